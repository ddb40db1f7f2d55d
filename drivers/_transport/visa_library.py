"""Which VISA library to use where the user has named none."""

import os


class _Unchosen(str):
    """Equals the name of the built-in library, but shows that the user did not choose it."""


DEFAULT_VISA: str = _Unchosen("@py")


def chosen_library(library: str) -> str:
    """The library that was named; else that of pyvisa's own configuration; else the built-in one.

    A vendor's VISA is not taken just because it is installed, as pyvisa itself would do.
    """
    if not isinstance(library, _Unchosen):
        return library
    from pyvisa.util import read_user_library_path

    return os.environ.get("PYVISA_LIBRARY") or read_user_library_path() or str(library)
