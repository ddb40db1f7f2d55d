"""The bench window. Importing this loads no Qt."""

from collections.abc import Sequence

__all__ = ["run"]


def run(targets: Sequence[str]) -> int:
    """Show the window until it is closed, and return the exit status.

    Args:
        targets: Files to open, and at most one instrument address.

    Raises:
        InputError: A target is not a file or an address, or there is no display, or PyQt6 or its
            system libraries are missing. The message says what to install.
    """
    from .._storage.wildcards import matching_files
    from ._startup.preflight import require_desktop, split_targets

    address, files = split_targets(matching_files(targets))
    require_desktop()
    from ._startup.launch import launch

    return launch(address, files)
