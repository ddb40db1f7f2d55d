"""Choosing the format of a calibration file."""

from pathlib import Path

from ...network import FileError
from ...network._internal import (
    LIBREVNA_CAL,
    NANOVNA_APP_CAL,
    SAVER_CAL,
    format_in_name,
    format_of,
    has_touchstone_ending,
    require_readable,
)
from ...network._support.atomic_write import PathLike
from .._inputs.calibration_inputs import Record


def read_record(path: PathLike) -> Record:
    found = format_of(path)
    require_readable(path, found, "calibration")
    found = found or format_in_name(path)
    if found in (SAVER_CAL, NANOVNA_APP_CAL):
        from .nanovna_saver import read_saver_file

        return read_saver_file(path, from_nanovna_app=found is NANOVNA_APP_CAL)
    if found is LIBREVNA_CAL:
        from .librevna import read_librevna_calibration

        return read_librevna_calibration(path)
    from .vcal import read_vcal

    return read_vcal(path)


def write_record(record: Record, path: PathLike) -> None:
    if _is_saver_file(path):
        from .nanovna_saver import write_saver_file

        write_saver_file(record, path)
    else:
        from .vcal import write_vcal

        require_vcal_name(path)
        write_vcal(record, path)


def require_vcal_name(path: PathLike) -> None:
    """Refuse a file name whose format would lose data, or which suggests another kind of file."""
    if _is_saver_file(path):
        raise FileError(
            path,
            "would keep only part of the calibration; save a .vcal file, and convert that to .cal",
        )
    if has_touchstone_ending(path) or Path(path).suffix.lower() in (".csv", ".toml", ".calkit"):
        raise FileError(path, "is not a name for a calibration; end it in .vcal")


def _is_saver_file(path: PathLike) -> bool:
    return Path(path).suffix.lower() == ".cal"
