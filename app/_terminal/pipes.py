"""Printing to a pipe whose reader, such as `head` or `more`, may have gone."""

import errno
import os
import sys
from pathlib import Path
from typing import TextIO


def write(stream: TextIO | None, text: str) -> None:
    """Without a reader the text is dropped: the work and its exit status are still wanted."""
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        if not is_closed_pipe(error):
            raise
        discard_output(stream)


def is_closed_pipe(error: BaseException) -> bool:
    """Whether a write failed on a closed pipe. Windows reports that as an invalid argument."""
    invalid = sys.platform == "win32" and getattr(error, "errno", None) == errno.EINVAL
    return invalid or isinstance(error, BrokenPipeError)


def discard_output(stream: TextIO) -> None:
    """Also what is still in the stream's buffer, which Python would try to write at exit."""
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
