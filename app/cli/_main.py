"""The list of commands, and the reporting of their errors and warnings."""

import contextlib
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, NoReturn

import typer

from .._stop_signals import stopping_with
from .._terminal.encoding import make_printing_safe
from .._terminal.pipes import discard_output, is_closed_pipe
from ._commands import (
    analyze,
    assemble,
    calibrate,
    characterise,
    convert,
    correct,
    demo,
    doctor,
    gui,
    info,
    kit,
    list_instruments,
    measure,
    peaks,
    plot,
    simulate,
    solve,
    verify,
)
from ._options.groups import flattened
from ._output import BAD_INPUT, INSTRUMENT_TROUBLE, INTERRUPTED, OUR_FAULT, note, say

_COMMANDS = {
    "gui": gui.gui,
    "demo": demo.demo,
    "list": list_instruments.list_instruments,
    "info": info.info,
    "doctor": doctor.doctor,
    "calibrate": calibrate.calibrate,
    "measure": measure.measure,
    "analyze": analyze.analyze,
    "solve": solve.solve,
    "correct": correct.correct,
    "assemble": assemble.assemble,
    "verify": verify.verify,
    "convert": convert.convert,
    "peaks": peaks.peaks,
    "plot": plot.plot,
    "report": plot.report,
    "kit": kit.kit,
    "characterise": characterise.characterise,
    "simulate": simulate.simulate,
}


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
            _application(words[0])(words, prog_name="vnabench")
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
    if first_word in _COMMANDS or first_word.startswith("-"):
        return False
    if any(mark in first_word for mark in "./\\:"):
        return True
    from ...drivers._internal import address_kind

    return address_kind(first_word) is not None


def _application(first_word: str) -> typer.Typer:
    application = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        # Formatting the help with rich would take longer than all the rest of starting up.
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
        epilog=(
            "Exit status: 0 done; 1 done, but a limit, check or verification failed; 2 bad usage "
            "or input; 3 instrument error."
        ),
    )
    application.callback()(_overview)
    for name, command in _COMMANDS.items():
        # Only the command that runs needs its options built; the rest are just listed.
        application.command(name)(flattened(command, with_options=name == first_word))
    return application


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"vnabench {version('vnabench')}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version)
    ] = False,
    debug: Annotated[
        bool, typer.Option("--debug", help="Show tracebacks and the instrument's traffic.")
    ] = False,
) -> None:
    """Control and calibrate vector network analyzers.

    Without a command, or with only an address or files, the window opens. An address is a serial
    port (COM3, /dev/ttyACM0), a VISA resource, auto, or a simulator such as sim:nanovna-h4.
    """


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
