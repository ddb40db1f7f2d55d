"""The only way from the commands to the window. It does not need typer."""

from collections.abc import Sequence


def open_window(targets: Sequence[str]) -> int:
    from ..gui import run

    return run(targets)
