"""Network files: the reader and the writer for each format, and the options that each takes."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from numpy.typing import ArrayLike

from .._errors import FileError, InputError, out_of_memory
from .._network import Network, parameter_index
from .._support.atomic_write import PathLike, atomic_writer
from .._support.size_limits import MAX_FILE_BYTES, MAX_LINES, MAX_NUMBERS, MAX_POINTS, MAX_PORTS
from .._support.text_files import read_text
from .blocks import Block, chosen_block, split_block
from .csv.columns import Stated
from .csv.read import read_csv
from .csv.write import csv_content
from .data_formats import FORMS, KINDS, MATRICES, UNITS, chosen
from .recognition import (
    CITIFILE,
    MDIF,
    SIGLENT_CSV,
    SWEEP_TABLE,
    TOUCHSTONE,
    FileFormat,
    format_in_name,
    format_of,
    format_of_text,
    require_readable,
)
from .touchstone.read import ports_in_name, read_touchstone
from .touchstone.write import need_for_version_2, touchstone_content

_REPLY_START = re.compile(r"\s*(BEGIN[ \t]*\n\s*)?(?:#([1-9])([0-9]+))?", re.IGNORECASE)
_VERSIONS = {"1": 1, "1.0": 1, "1.1": 1, "2": 2, "2.0": 2, "2.1": 2.1}


def read_network(
    path: PathLike,
    *,
    unit: str | None = None,
    form: str | None = None,
    parameters: Iterable[str] | None = None,
    z0: ArrayLike | None = None,
    block: Block | None = None,
) -> Network:
    path, in_name = split_block(path)
    block = in_name or block
    names = re.split(r"\s+|,\s*(?=[Ss])", parameters) if isinstance(parameters, str) else parameters
    stated = Stated(
        None if unit is None else chosen("unit", unit, UNITS),
        None if form is None else chosen("form", form, FORMS),
        tuple(map(parameter_index, names)) if names else None,
    )
    try:
        text, found = _text_and_format(path)
        # The rarer readers are imported late, to keep a command's start quick.
        if found is SIGLENT_CSV:
            from .csv.siglent import read_siglent

            chosen_block(path, [{}], block)
            return read_siglent(path, text, stated, z0)
        if found not in (TOUCHSTONE, CITIFILE, MDIF):
            return read_csv(path, text, stated, z0, block)
        if stated != Stated() or (found is TOUCHSTONE and z0 is not None):
            title = "Touchstone" if found is TOUCHSTONE else found and found.title
            raise FileError(
                path, f"is {title}, which describes itself; the options are only for CSV"
            )
        if found is TOUCHSTONE:
            chosen_block(path, [{}], block)
            return read_touchstone(path, _unwrapped(path, text))
        from .keyword_files.citifile import read_citifile
        from .keyword_files.mdif import read_mdif

        return (read_citifile if found is CITIFILE else read_mdif)(path, text, z0, block)
    except MemoryError:
        raise out_of_memory(path) from None


def write_network(
    network: Network,
    path: PathLike,
    *,
    form: str = "RI",
    unit: str = "Hz",
    kind: str | None = None,
    version: float | None = None,
    matrix: str = "full",
) -> None:
    form, unit = chosen("form", form, FORMS), chosen("unit", unit, UNITS)
    matrix = chosen("matrix", matrix, MATRICES)
    check_ending(path, network.ports, zero_span=network.times is not None)
    if network.points > MAX_POINTS or 2 * network.s.size + network.points > MAX_NUMBERS:
        raise _too_large(path)
    kind = _kind(path, kind)
    if Path(path).suffix.lower() == ".csv":
        if (kind, version, matrix) != ("S", None, "full"):
            raise FileError(path, "the options kind, version and matrix are for Touchstone only")
        _write(path, csv_content(network, form=form, unit=unit))
        return
    version = _version(network, path, version, kind, matrix)
    _write(
        path,
        touchstone_content(
            network, version=version, kind=kind, form=form, unit=unit, matrix=matrix
        ),
    )


def check_ending(path: PathLike, ports: int, *, zero_span: bool = False) -> None:
    """Refuse a file name that cannot hold this many ports. Callers can check before a sweep."""
    ending, named = Path(path).suffix, ports_in_name(path)
    if ports > MAX_PORTS:
        raise FileError(path, f"cannot hold {ports} ports: the limit is {MAX_PORTS}")
    if zero_span and ending.lower() != ".csv":
        raise FileError(path, "only CSV can hold the times of a zero span; end the name in .csv")
    if named is None and ending.lower() not in (".ts", ".csv"):
        raise FileError(path, f"the name must end in .s{ports}p, .ts or .csv")
    if named not in (None, ports):
        kept = "1" if named == 1 else "1, 2" if named == 2 else "…"
        part = f", or save .subnetwork({kept})" if 0 < named < ports else ""
        raise FileError(path, f"a {ports}-port does not fit {ending}; use .s{ports}p{part}")


def has_touchstone_ending(path: PathLike) -> bool:
    return format_in_name(path) is TOUCHSTONE


def _text_and_format(path: PathLike) -> tuple[str, FileFormat | None]:
    try:
        text = read_text(path)
    except FileError:
        require_readable(path, format_of(path), "sweep")
        raise
    if not text or text.isspace():
        raise FileError(path, "is empty")
    found = format_of_text(text)
    require_readable(path, found, "sweep")
    # A Touchstone file with a mistyped option line may also have a line of headings.
    if found is None or (found is SWEEP_TABLE and has_touchstone_ending(path)):
        found = format_in_name(path)
    return text, found


def _unwrapped(path: PathLike, text: str) -> str:
    """An instrument's reply without its `BEGIN` and `END` lines and its SCPI block prefix."""
    match = _REPLY_START.match(text)
    if match is None or not (match[1] or match[2]):
        return text
    start, end = match.end(), len(text)
    if match[2]:
        start = min(start, match.start(3) + int(match[2]))
    if match[1]:
        end = len(text.rstrip()) - len("END")
        if text[end : end + len("END")].upper() != "END":
            raise FileError(path, "starts with BEGIN but has no END; it was cut short")
    return "\n" * text.count("\n", 0, start) + text[start:end]


def _kind(path: PathLike, kind: str | None) -> str:
    named = Path(path).suffix[1].upper() if ports_in_name(path) else "S"
    kind = chosen("kind", kind or named, KINDS)
    if named not in ("S", kind):
        raise FileError(
            path, f"the ending says {named}-parameters, not {kind}; change the ending or the kind"
        )
    return kind


def _version(
    network: Network, path: PathLike, version: float | None, kind: str, matrix: str
) -> float:
    need = need_for_version_2(network, matrix)
    if not ports_in_name(path):
        need = "its number of ports in a .ts file"
    if version is None:
        # Programs disagree on how version 1 normalises Y, H and G; version 2 has plain units.
        return 2 if need or kind not in "SZ" else 1
    number = _VERSIONS[chosen("version", version, _VERSIONS)]
    if need and number == 1:
        raise InputError(f"Touchstone version 1 cannot hold {need}; save it as version 2")
    return number


def _write(path: PathLike, pieces: Iterator[bytes]) -> None:
    lines = 0
    with atomic_writer(path) as stream:
        for piece in pieces:
            stream.write(piece)
            lines += piece.count(b"\n")
            if stream.tell() > MAX_FILE_BYTES or lines > MAX_LINES:
                raise _too_large(path)


def _too_large(path: PathLike) -> FileError:
    return FileError(
        path,
        f"would be too large to read again (the limits are {MAX_POINTS:,} points, "
        f"{MAX_NUMBERS:,} numbers, {MAX_LINES:,} lines and {MAX_FILE_BYTES // 2**20} MiB); "
        "save it in parts",
    )
