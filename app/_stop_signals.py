"""Restoring the instruments when the program is told to stop, or its terminal closes."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

# Windows' CTRL_CLOSE_EVENT, CTRL_LOGOFF_EVENT and CTRL_SHUTDOWN_EVENT.
_CONSOLE_ENDINGS = (2, 5, 6)


@contextlib.contextmanager
def stopping_with(stop: Callable[[int, Any], object], *, ctrl_c: bool = False) -> Iterator[None]:
    """Make `stop` the handler of `kill`, of a closed terminal, and of Windows' Ctrl-Break.

    A closed Windows console sends no signal, so there the instruments are closed directly.
    """
    names = ("SIGTERM", "SIGBREAK", *(["SIGINT"] if ctrl_c else []))
    handlers = {getattr(signal, name): stop for name in names if hasattr(signal, name)}
    with contextlib.ExitStack() as undo:
        if sys.platform == "win32":
            undo.enter_context(_watching_the_console())
        elif signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as it is under nohup
            handlers[signal.SIGHUP] = _hang_up_handler(stop)
        if threading.current_thread() is threading.main_thread():
            for number, handler in handlers.items():
                undo.callback(signal.signal, number, signal.signal(number, handler))
        yield


def on_console_event(event: int) -> bool:
    """Windows calls this in a new thread, and ends the process when it returns, or after 5 s."""
    if event in _CONSOLE_ENDINGS:
        from ..drivers._internal import close_all_instruments

        close_all_instruments()
    return False  # so that the usual handlers run too


def _hang_up_handler(stop: Callable[[int, Any], object]) -> Callable[[int, Any], None]:
    terminals = [descriptor for descriptor in (1, 2) if os.isatty(descriptor)]

    def hang_up(number: int, frame: Any) -> None:
        # The shell and the system each send SIGHUP. The second must not interrupt the restore.
        signal.signal(number, signal.SIG_IGN)
        # Writing to a closed terminal raises an error.
        with Path(os.devnull).open("wb") as nowhere:
            for descriptor in terminals:
                os.dup2(nowhere.fileno(), descriptor)
        stop(number, frame)

    return hang_up


@contextlib.contextmanager
def _watching_the_console() -> Iterator[None]:
    import ctypes

    windows: Any = ctypes
    handler = windows.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)(on_console_event)
    windows.windll.kernel32.SetConsoleCtrlHandler(handler, True)
    try:
        yield
    finally:
        windows.windll.kernel32.SetConsoleCtrlHandler(handler, False)
