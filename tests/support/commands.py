"""Running the `vnabench` command, in this process or in its own."""

import contextlib
import io
import json
import os
import signal
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

from vnabench.app.cli import main

COMMAND = [sys.executable, "-m", "vnabench.app"]
WINDOWS = sys.platform == "win32"
STOP_SIGNALS = ["SIGINT", "SIGBREAK" if WINDOWS else "SIGTERM"]
# On Windows only a console sends Ctrl-C and Ctrl-Break, and it would stop the tests as well.
_SIGNALS_ITSELF = """
import os, pathlib, runpy, signal, threading, time
def wait():
    order = pathlib.Path(os.environ["VNABENCH_HOME"], "signal")
    while not (order.exists() and order.stat().st_size):
        time.sleep(0.02)
    signal.raise_signal(getattr(signal, order.read_text()))
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=wait, daemon=True).start()
runpy.run_module("vnabench.app", run_name="__main__")
"""


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    def refused(self, cause, status=2):
        """Assert one error line that names the cause, and no result."""
        errors = [line for line in self.err.splitlines() if line.startswith("error: ")]
        assert (self.status, len(errors), self.out) == (status, 1, ""), self
        assert cause in errors[0]


def run(*words, stdin=None):
    """Lists among the words are spliced in, and text with spaces stays one word."""
    flat = [str(w) for word in words for w in (word if isinstance(word, list) else [word])]
    out, err = io.StringIO(), io.StringIO()
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        mock.patch.object(sys, "stdin", stdin or io.StringIO()),
    ):
        try:
            main(flat)
        except SystemExit as end:
            return Ran(end.code or 0, out.getvalue(), err.getvalue())


def ok(*words, **options):
    ran = run(*words, **options)
    assert ran.status == 0, ran
    return ran


def start(*words, program=COMMAND, **options):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([*program, *map(str, words)], encoding="utf-8", **pipes | options)


def start_stoppable(*words):
    """For `send_signal`. A shell may have started the tests with Ctrl-C ignored."""
    if WINDOWS:
        return start(*words, program=[sys.executable, "-c", _SIGNALS_ITSELF])
    return start(*words, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))


def send_signal(process, name):
    if WINDOWS:
        Path(os.environ["VNABENCH_HOME"], "signal").write_text(name)
    else:
        process.send_signal(getattr(signal, name))


class Operator(io.TextIOBase):
    """Standard input from somebody who does something at the bench before each line."""

    def __init__(self, *turns, terminal=False):
        self._turns, self._terminal = list(turns), terminal

    def isatty(self):
        return self._terminal

    def readline(self, size=-1):
        if not self._turns:
            return ""
        turn = self._turns.pop(0)
        if isinstance(turn, str):
            return f"{turn}\n"
        turn()
        return "\n"
