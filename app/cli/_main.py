"""Running a command line, and reporting its errors and warnings."""

import contextlib
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

from .._stop_signals import stopping_with
from .._terminal.encoding import make_printing_safe
from .._terminal.pipes import discard_output, is_closed_pipe
from ._output import BAD_INPUT, INSTRUMENT_TROUBLE, INTERRUPTED, OUR_FAULT, note
from ._window import open_window


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a `vnabench` command line, and exit with its status.

    Args:
        arguments: The words after `vnabench`; by default those in `sys.argv`.
    """
    words = list(sys.argv[1:] if arguments is None else arguments)
    debug = "--debug" in words
    words = [word for word in words if word != "--debug"]
    if not words or _is_for_the_window(words[0]):
        words.insert(0, "gui")
    make_printing_safe()
    # Other ways to stop the program act as Ctrl-C does.
    with stopping_with(signal.default_int_handler), _plain_warnings(debug):
        try:
            _run(words)
        except SystemExit as end:
            if end.code == INTERRUPTED:
                note("stopped")
            raise
        except Exception as error:
            if is_closed_pipe(error) and {"-h", "--help"} & set(words):  # typer prints the help
                discard_output(sys.stdout)
                sys.exit(0)
            if debug:
                raise
            sys.exit(_report(error))
    sys.exit(0)


def _is_for_the_window(first_word: str) -> bool:
    """Whether it is a path or an address, and not a command, an option or a typing mistake."""
    if first_word == "gui" or first_word.startswith("-"):
        return False
    if any(mark in first_word for mark in "./\\:"):
        return True
    from ._command_list import COMMANDS

    if first_word in COMMANDS:
        return False
    from ...drivers._internal import address_kind

    return address_kind(first_word) is not None


def _run(words: list[str]) -> None:
    if words[0] == "gui" and not any(word.startswith("-") for word in words):
        # With no option to parse, the window need not wait for typer and the other commands.
        try:
            sys.exit(open_window(words[1:]))
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)
    from ._command_list import application_for

    application_for(words[0])(words, prog_name="vnabench")


def _report(error: Exception) -> int:
    from ...network import Cancelled, InstrumentError, VnaBenchError

    if isinstance(error, VnaBenchError):
        note(f"error: {error}")
        for remark in getattr(error, "__notes__", ()):
            note(remark)
        if isinstance(error, Cancelled):
            return INTERRUPTED
        return INSTRUMENT_TROUBLE if isinstance(error, InstrumentError) else BAD_INPUT
    if isinstance(error, OSError | MemoryError):
        note(f"error: {error or 'out of memory'}")
        return BAD_INPUT
    note(
        f"error: vnabench itself failed ({error!r}); run it again with --debug, and report the "
        "output"
    )
    return OUR_FAULT


@contextlib.contextmanager
def _plain_warnings(debug: bool) -> Iterator[None]:
    """Show each warning once, as one line, whatever filters the environment sets."""
    shown: set[str] = set()

    def show(message: Warning | str, *origin: Any, **keywords: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            note(f"warning: {message}")

    if debug:
        import logging

        logging.basicConfig(format="%(relativeCreated)8.0f ms  %(message)s")
        logging.getLogger("vnabench").setLevel(logging.DEBUG)
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show
        yield
