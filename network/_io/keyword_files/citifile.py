"""Reading a CITIfile.

A package declares its axes (`VAR`) and its arrays (`DATA`). The values of each follow in the
declared order. The frequency is in hertz. Each value of the other axes is a block.
"""

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..._errors import FileError
from ..._network import Network
from ..._support.arrays import ComplexArray, RealArray
from ..._support.atomic_write import PathLike
from ..._support.size_limits import MAX_HEADER_LINES, MAX_NUMBERS, MAX_POINTS
from ..._support.text_files import quoted
from ..blocks import Block, block_comments, block_name, chosen_block
from ..data_formats import decode_points, refuse_rows
from ..named_arrays import Key, array_key, check_size, needed_keys, network_of_arrays
from ..number_rows import too_many_points
from .sections import KeywordLine, cut_short, keyword_lines, rows_between

_FORMS = {"RI": "RI", "MA": "MA", "MAGANGLE": "MA", "DB": "DB", "DBANGLE": "DB"}
_CLOSING = {"BEGIN": "END", "VAR_LIST_BEGIN": "VAR_LIST_END", "SEG_LIST_BEGIN": "SEG_LIST_END"}
_AXIS = re.compile(r"(\S+)\s+\w+\s+([0-9]{1,12})")
_FREQUENCY = re.compile(r"(?:.*\.)?freq(?:uency)?", re.IGNORECASE)
_MOST_AXES = 20

# A run of numbers: its opening line, any keyword lines inside it, and its closing line.
Run = list[KeywordLine]


@dataclass
class _Package:
    line: int
    name: str = ""
    axes: list[tuple[str, int]] = field(default_factory=list)
    arrays: list[KeywordLine] = field(default_factory=list)
    axis_runs: list[Run] = field(default_factory=list)
    array_runs: list[Run] = field(default_factory=list)

    @property
    def frequency_axis(self) -> int | None:
        return next((i for i, axis in enumerate(self.axes) if _FREQUENCY.fullmatch(axis[0])), None)


def read_citifile(path: PathLike, text: str, z0: ArrayLike | None, block: Block | None) -> Network:
    packages, comments = _packages(path, text)
    blocks: list[dict[str, str]] = []
    places: list[tuple[_Package, tuple[int | slice, ...]]] = []
    for package in _with_networks(path, packages):
        for variables, place in _blocks(path, text, package, MAX_HEADER_LINES - len(blocks)):
            blocks.append(variables)
            places.append((package, place))
    index = chosen_block(path, blocks, block)
    package, place = places[index]
    axis = place.index(slice(None))
    f = _axis_values(path, text, package, axis)
    wanted = _wanted_arrays(path, package)
    check_size(path, len(f), 1 + max(max(key[1:]) for key in wanted))
    arrays = {key: _array(path, text, package, at, place) for key, at in wanted.items()}
    name, comments = block_name(path, blocks, index), comments + block_comments(blocks[index])
    return network_of_arrays(path, f, arrays, z0=z0, name=name, comments=comments, doubts=[])


def _packages(path: PathLike, text: str) -> tuple[list[_Package], list[str]]:
    packages: list[_Package] = []
    comments: list[str] = []
    lines = keyword_lines(path, text)
    for line in lines:
        if line.text.startswith(("!", "#")):
            comments.append(line.text[1:].strip())
        elif line.keyword == "CITIFILE":
            packages.append(_Package(line.number))
        elif not packages or line.keyword in ("COMMENT", "CONSTANT"):
            comments.append(line.text.removeprefix("COMMENT").strip())
        elif line.keyword == "NAME":
            packages[-1].name = line.rest
        elif line.keyword == "VAR" and (axis := _AXIS.fullmatch(line.rest)) and int(axis[2]):
            packages[-1].axes.append((axis[1], int(axis[2])))
        elif line.keyword == "DATA" and len(line.rest.split()) > 1:
            packages[-1].arrays.append(line)
        elif line.keyword in _CLOSING:
            runs = packages[-1].array_runs if line.keyword == "BEGIN" else packages[-1].axis_runs
            runs.append(_run(path, line, lines))
        else:
            cause = f"{quoted(line.text)} is not a line that a CITIfile can have here"
            raise FileError(path, cause, line.number)
    if not packages:
        raise FileError(path, "has no line such as 'CITIFILE A.01.00'; it is not a CITIfile")
    return packages, list(filter(None, comments))


def _run(path: PathLike, opening: KeywordLine, lines: Iterator[KeywordLine]) -> Run:
    run = [opening]
    for line in lines:
        if line.keyword in _CLOSING:
            break
        run.append(line)
        if line.keyword == _CLOSING[opening.keyword]:
            return run
    raise cut_short(path, opening, _CLOSING[opening.keyword])


def _with_networks(path: PathLike, packages: list[_Package]) -> list[_Package]:
    found = [package for package in packages if _wanted_arrays(path, package)]
    if not found:
        names = ", ".join(line.rest for package in packages for line in package.arrays)
        raise FileError(
            path,
            f"is a CITIfile with no complex S, Y or Z-parameters (it has {quoted(names)}); error "
            "terms, or a trace without its phase, are not enough, so save the S-parameters",
        )
    swept = [each for each in found if each.frequency_axis is not None and each.axis_runs]
    if not swept:
        raise FileError(
            path,
            "is a CITIfile that lists no frequencies, as from a memory trace or a sweep of time "
            "or power; save the data of a frequency sweep",
            found[0].line,
        )
    for package in swept:
        for what, declared, runs in (
            ("VAR", package.axes, package.axis_runs),
            ("DATA", package.arrays, package.array_runs),
        ):
            if len(declared) != len(runs):
                raise FileError(
                    path,
                    f"has {len(declared)} {what} lines, but values for {len(runs)}; the file is "
                    "damaged or was cut short",
                    package.line,
                )
    return swept


def _wanted_arrays(path: PathLike, package: _Package) -> dict[Key, int]:
    """The index, among the `DATA` lines, of each array that the network needs."""
    found: dict[Key, int] = {}
    for index, line in enumerate(package.arrays):
        name, form = line.rest.rsplit(maxsplit=1)
        key = array_key(f"{name}11" if name.upper() in ("S", "Y", "Z") else name)
        if key and form.upper() in _FORMS and found.setdefault(key, index) != index:
            raise FileError(path, f"declares {quoted(name)} twice; keep one", line.number)
    return {key: found[key] for key in needed_keys(found)}


def _blocks(
    path: PathLike, text: str, package: _Package, room: int
) -> Iterator[tuple[dict[str, str], tuple[int | slice, ...]]]:
    """Each block's variables, and its index into an array that has the shape of all the axes."""
    axis = package.frequency_axis or 0
    others = [index for index in range(len(package.axes)) if index != axis]
    if len(others) > _MOST_AXES or math.prod(package.axes[i][1] for i in others) > room:
        raise FileError(path, f"is too large: the limit is {MAX_HEADER_LINES:,} blocks")
    names = [package.axes[index][0] for index in others]
    values = [_axis_values(path, text, package, index) for index in others]
    for place in itertools.product(*(range(len(each)) for each in values)):
        variables = {n: f"{v[i]:.12g}" for n, v, i in zip(names, values, place, strict=True)}
        yield {"name": package.name} | variables, (*place[:axis], slice(None), *place[axis:])


def _axis_values(path: PathLike, text: str, package: _Package, axis: int) -> RealArray:
    (name, count), run = package.axes[axis], package.axis_runs[axis]
    if count > MAX_POINTS:
        raise too_many_points(path)
    if run[0].keyword == "VAR_LIST_BEGIN":
        rows = rows_between(path, text, run[0], run[-1], 1)
        refuse_rows(path, rows.lines, rows.counts != 1, "a row of this list needs one number")
        _check_count(path, run, name, count, rows.values.size)
        return rows.values
    segments = [_segment(path, line) for line in run[1:-1] if line.text[0] not in "!#"]
    _check_count(path, run, name, count, sum(points for _, _, points in segments))
    return np.concatenate([np.linspace(*segment) for segment in segments])


def _segment(path: PathLike, line: KeywordLine) -> tuple[float, float, int]:
    try:
        start, stop, points = map(float, line.rest.split())
        if line.keyword == "SEG" and abs(start) + abs(stop) < 1e100 and points == int(points) > 0:
            return start, stop, int(points)
    except (ValueError, OverflowError):
        pass
    cause = f"{quoted(line.text)} is not a segment; write SEG, the start, the stop and the points"
    raise FileError(path, cause, line.number)


def _array(
    path: PathLike, text: str, package: _Package, index: int, place: tuple[int | slice, ...]
) -> ComplexArray:
    (name, form), run = package.arrays[index].rest.rsplit(maxsplit=1), package.array_runs[index]
    shape = [count for _, count in package.axes]
    if 2 * math.prod(shape) > MAX_NUMBERS:
        raise too_many_points(path)
    rows = rows_between(path, text, run[0], run[-1], MAX_NUMBERS, commas_separate=True)
    cause = f"a row of {name} needs two numbers, with decimal points; a trace without its phase"
    refuse_rows(path, rows.lines, rows.counts != 2, f"{cause} is not enough")
    _check_count(path, run, name, math.prod(shape), len(rows.counts))
    pairs, lines = rows.values.reshape(*shape, 2)[place], rows.lines.reshape(shape)[place]
    table = np.column_stack([np.zeros(len(pairs)), pairs])
    return decode_points(path, table, lines, "Hz", _FORMS[form.upper()])[1][:, 0]


def _check_count(path: PathLike, run: Run, name: str, declared: int, found: int) -> None:
    if declared != found:
        cause = f"{quoted(name)} needs {declared:,} values, but has {found:,}; the file is damaged"
        raise FileError(path, cause, run[0].number)
