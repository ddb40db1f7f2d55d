"""vnabench gui"""

from typing import Annotated

import typer

from .._window import open_window


def gui(
    *,
    targets: Annotated[
        list[str] | None,
        typer.Argument(help="An instrument, and files to open.", metavar="[ADDRESS | FILE...]"),
    ] = None,
) -> None:
    """Open the window."""
    raise typer.Exit(open_window(targets or []))
