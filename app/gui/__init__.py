"""The bench window. Importing this loads no Qt."""

from collections.abc import Sequence

__all__ = ["run"]


def run(targets: Sequence[str]) -> int:
    """Show the window until it is closed, and return the exit status.

    ``targets`` are files to open and at most one instrument's address. Without a display, PyQt6 or
    its system libraries, this raises an ``InputError`` that says what to install.
    """
    from .._storage.wildcards import matching_files
    from ._startup.preflight import require_desktop, split_targets

    address, files = split_targets(matching_files(targets))
    require_desktop()
    from ._startup.launch import launch

    return launch(address, files)
