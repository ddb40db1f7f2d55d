"""The list of commands, as one typer application."""

from typing import Annotated

import typer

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
from ._output import say

COMMANDS = {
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


def application_for(first_word: str) -> typer.Typer:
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
    for name, command in COMMANDS.items():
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
