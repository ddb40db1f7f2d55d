"""Names in a command that we suggest, which the user copies into a shell."""

import os
import re
import shlex
import sys


def quoted(path: str | os.PathLike[str]) -> str:
    """A file's name as one word of a command, for this system's shell."""
    name = os.fspath(path)
    if name.startswith("-"):  # it would be read as an option
        name = f".{os.sep}{name}"
    return quoted_for_windows(name) if sys.platform == "win32" else shlex.quote(name)


def quoted_for_windows(name: str) -> str:
    """cmd.exe knows only double quotes, which no Windows file name can hold."""
    if re.fullmatch(r"[\w.:/\\+-]+", name):
        return name
    # Even between quotes, cmd.exe replaces %NAME%. It leaves %"NAME"% alone, and the quotes vanish.
    return '"' + re.sub(r"(?<=%)(\w+)(?=%)", r'"\1"', name) + '"'
