"""Every error that vnabench raises on purpose. A message says what happened and what to do."""

import os


class VnaBenchError(Exception):
    """The base class of every error that vnabench raises on purpose."""


class InputError(VnaBenchError, ValueError):
    """An argument, a setting or a combination of data cannot be used."""


class FileError(InputError):
    """A file is missing, damaged or ambiguous, or cannot be written.

    Attributes:
        path: the path of the file.
        cause: the message without the path and the line.
        line: the number of the line with the problem, counted from 1, or `None`.
    """

    def __init__(self, path: str | os.PathLike[str], cause: str, line: int | None = None) -> None:
        super().__init__(os.fspath(path), cause, line)
        self.path = os.fspath(path)
        self.cause = cause
        self.line = line

    def __str__(self) -> str:
        place = self.path if self.line is None else f"{self.path}, line {self.line}"
        return f"{place}: {self.cause}"


class CalibrationError(InputError):
    """The standards cannot be solved, or a calibration does not fit the data."""


class InstrumentError(VnaBenchError):
    """An instrument cannot be reached, or does not answer as it should."""


class Cancelled(VnaBenchError):
    """The user stopped the operation."""


class VnaBenchWarning(UserWarning):
    """A warning that a result was produced, but may be less reliable than usual."""


def no_such_file(path: str | os.PathLike[str]) -> FileError:
    return FileError(path, "there is no such file; check the name and the folder")


def out_of_memory(path: str | os.PathLike[str]) -> FileError:
    return FileError(path, "is too large for the available memory")


def not_a_file(path: str | os.PathLike[str], *, is_folder: bool) -> FileError:
    kind = "a folder" if is_folder else "not an ordinary file"
    return FileError(path, f"is {kind}; give a file name")
