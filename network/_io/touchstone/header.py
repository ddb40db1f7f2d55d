"""The header of a Touchstone file: the option line and the keywords of version 2."""

import functools
import math
import re
from dataclasses import dataclass, field

import numpy as np

from ..._errors import FileError, InputError
from ..._support.atomic_write import PathLike
from ..._support.size_limits import MAX_HEADER_LINES, MAX_NUMBERS, MAX_POINTS, MAX_PORTS
from ..._support.text_files import filled_lines, quoted
from ..._support.units import parse_quantity
from ..data_formats import FORMS, KINDS, MATRICES, UNITS, spelled
from ..instrument_comments import not_a_frequency_sweep
from ..mode_order import Descriptor, descriptors
from ..number_rows import IntArray, too_many_points

_KEYWORD = re.compile(r"\[([^\]]*)\](.*)")
_QUOTED_CELL = re.compile(r'\s*"([#!\[].*)"[\s,;]*')
_NUMBERS = re.compile(r"[-+−]?[.,]?[0-9][-+−0-9.,;eEdD\s]*")
_ROW = re.compile(r"[-+−]?[.,]?[0-9][-+−0-9.,eEdD]*(?:[\s;,]+[-+−]?[.]?[0-9]\S*){2}")
_OTHER_AXES: dict[str, str] = dict.fromkeys(("sec", "ms", "us", "µs", "ns", "ps"), "time")
_OTHER_AXES |= {"dbm": "power", "deg": "phase"}


@dataclass(frozen=True)
class OptionLine:
    """The option line, with the standard's defaults."""

    unit: str = "GHz"
    kind: str = "S"
    form: str = "MA"
    resistance: tuple[float, ...] = (50.0,)


@dataclass
class Header:
    """Everything above the data. The data begins at the offset `end`."""

    options: OptionLine | None = None
    version_2: bool = False
    ports: int | None = None
    points: int | None = None
    noise_points: int | None = None
    by_column: bool | None = None
    matrix: str = "full"
    reference: list[float] | None = None
    modes: list[Descriptor] | None = None
    comments: list[tuple[int, str]] = field(default_factory=list)
    end: int = 0


def entry_order(ports: int, matrix: str, by_column: bool) -> tuple[IntArray, IntArray]:
    """The row and the column of each pair of a point, in the order of the file."""
    if matrix != "full":
        rows, columns = np.tril_indices(ports) if matrix == "lower" else np.triu_indices(ports)
        return rows, columns
    rows, columns = np.divmod(np.arange(ports**2), ports)
    return (columns, rows) if by_column and ports == 2 else (rows, columns)


def read_header(path: PathLike, text: str) -> Header:
    header = Header(end=len(text))
    seen: set[str] = set()
    keyword = ""
    # A bare # is an option line with all the defaults, unless it is part of a frame around a title.
    only_bare = framed = False
    for count, (number, offset, line) in enumerate(filled_lines(path, text)):
        if count == MAX_HEADER_LINES:
            raise FileError(path, f"has more than {count:,} lines above its data", number)
        if cell := _QUOTED_CELL.fullmatch(line):
            line = cell[1].replace('""', '"')
        content, _, comment = line.partition("!")
        content = content.strip() if content.strip(" \t,;") else ""
        earlier = None if only_bare else header.options
        try:
            if not content:
                header.comments.append((number, comment))
            elif keyword == "begininformation" and split_keyword(content)[0] != "endinformation":
                header.comments.append((number, content))
            elif content.startswith("[") and (header.options or _is_known(content)):
                keyword, value = split_keyword(content)
                if keyword in seen:
                    raise InputError(f"{quoted(content)} repeats a keyword; keep one")
                seen.add(keyword)
                _take_keyword(header, keyword, value, content)
            elif content.rstrip(" \t,;") == "#":
                if not (header.options or framed):
                    header.options, only_bare = OptionLine(), True
            elif content.startswith("#") and _is_options(content, earlier):
                header.options = parse_options(content, earlier)
                only_bare = False
            elif content.startswith("#") or (only_bare and not _NUMBERS.fullmatch(content)):
                header.comments.append((number, line))
                header.options, only_bare, framed = earlier, False, True
            elif keyword == "reference" and len(header.reference or ()) < (
                header.ports or math.inf
            ):
                header.reference = [*(header.reference or ()), *_resistances(content.split())]
            elif keyword == "mixedmodeorder" and content[0].isalpha():
                header.modes = [*(header.modes or ()), *descriptors(content)]
            elif header.options:
                header.end = offset
                break
            elif _ROW.match(content) and _NUMBERS.fullmatch(content):
                raise InputError(
                    "data comes before any option line, so its unit and format are unknown; "
                    "find out what they are, and state them above it, as in '# Hz S RI R 50'"
                )
            else:
                header.comments.append((number, line))
        except InputError as error:
            raise FileError(path, str(error), number) from error
    if (header.points or 0) > MAX_POINTS or (
        (header.points or 0) * (header.ports or 1) ** 2 > MAX_NUMBERS
    ):
        raise too_many_points(path)
    return header


def parse_options(line: str, earlier: OptionLine | None = None) -> OptionLine:
    """An option line, with its words in any order. A second one must agree with the first."""
    words = re.sub(r"(?i)\bR\s*=?\s*(?=[0-9.])", "R ", line[1:].replace(";", " ")).split()
    words = [word.strip(",") for word in words if word.strip(",")]
    _require_frequency_axis([word.lower() for word in words])
    found: dict[str, object] = {}
    while words:
        word = words.pop(0)
        if word.upper() == "R":
            numbers = []
            while words and _NUMBERS.fullmatch(words[0]) and len(numbers) <= MAX_PORTS:
                numbers.append(words.pop(0))
            if not numbers:
                raise InputError("R on the option line must be followed by a resistance in ohms")
            name, value = "resistance", tuple(_resistances(numbers))
        elif option := _option(word):
            name, value = option
        elif "resistance" in found and word.lower() in ("ohm", "ohms", "ω"):
            continue
        else:
            raise InputError(
                f"the option line has the unknown word {quoted(word)}; "
                "write it like '# MHz S DB R 50'"
            )
        if found.setdefault(name, value) != value:
            raise InputError(f"the option line gives both {found[name]} and {value}; keep one")
    options = OptionLine(**found)  # pyright: ignore[reportArgumentType]
    if earlier not in (None, options):
        raise InputError("this option line contradicts the first; keep one, or split the file")
    return options


def split_keyword(line: str) -> tuple[str, str]:
    """`("numberofports", "2")` for `[Number of Ports] 2`."""
    match = _KEYWORD.match(line)
    return (re.sub(r"[\s_-]", "", match[1]).lower(), match[2].strip()) if match else ("", "")


def _require_frequency_axis(words: list[str]) -> None:
    """A PNA writes the unit of its sweep first. For seconds, the option line then has S twice."""
    if not words or any(word.endswith("hz") for word in words):
        return
    if words[0] == "s" and any(spelled(word, KINDS) for word in words[1:]):
        raise InputError(not_a_frequency_sweep("time in seconds"))
    if words[0] in _OTHER_AXES:
        raise InputError(not_a_frequency_sweep(_OTHER_AXES[words[0]]))


@functools.lru_cache(maxsize=64)
def _option(word: str) -> tuple[str, str] | None:
    for name, choices in (("unit", UNITS), ("kind", KINDS), ("form", FORMS)):
        if value := spelled(word, choices):
            return name, value
    return None


def _is_options(line: str, earlier: OptionLine | None) -> bool:
    """Whether this is the option line, perhaps mistyped, rather than a title after a `#`."""
    words = re.split(r"[\s,;]+", line[1:].strip(" \t,;"), maxsplit=8)
    known = [word for word in words if _option(word) or re.fullmatch(r"[Rr]?[0-9.]*", word)]
    if earlier and any(map(_option, words)):
        return True
    return 2 * len(known) > len(words) and any(re.search("[^0-9.]", word) for word in known)


def _is_known(line: str) -> bool:
    return split_keyword(line)[0].startswith(("version", "numberof", "twoport", "reference", "m"))


def _take_keyword(header: Header, keyword: str, value: str, line: str) -> None:
    if keyword == "version":
        if value.replace(",", ".") not in ("2", "2.0", "2.1"):
            raise InputError(
                f"Touchstone version {quoted(value)} is unknown; vnabench reads 2.0 and 2.1"
            )
        header.version_2 = True
    elif not header.version_2:
        raise InputError(f"{quoted(line)} needs the line '[Version] 2.0' above it")
    elif keyword == "numberofports":
        header.ports = _count(value)
    elif keyword == "numberoffrequencies":
        header.points = _count(value)
    elif keyword == "numberofnoisefrequencies":
        header.noise_points = _count(value)
    elif keyword in ("twoportdataorder", "twoportorder"):
        order = value.upper().replace("S", "")
        if order not in ("12_21", "21_12"):
            raise InputError(f"the two-port data order must be 12_21 or 21_12, not {quoted(value)}")
        header.by_column = order == "21_12"
    elif keyword == "matrixformat":
        if (matrix := spelled(value, MATRICES)) is None:
            raise InputError(f"the matrix format must be Full, Lower or Upper, not {quoted(value)}")
        header.matrix = matrix
    elif keyword == "reference":
        header.reference = _resistances(value.split())
    elif keyword == "mixedmodeorder":
        header.modes = descriptors(value)
    elif keyword not in ("networkdata", "begininformation", "endinformation") or value:
        raise InputError(f"{quoted(line)} is not a keyword line that is allowed here")


def _count(word: str) -> int:
    if not re.fullmatch("[0-9]{1,18}", word) or not int(word):
        raise InputError(f"{quoted(word)} is not a count; write a whole number from 1 up")
    return int(word)


def _resistances(words: list[str]) -> list[float]:
    if len(words) > MAX_PORTS:
        raise InputError(f"there are too many references: the limit is {MAX_PORTS} ports")
    for word in words:
        if len(word) > 60 or not _NUMBERS.fullmatch(word):
            raise InputError(f"{quoted(word)} is not a reference resistance in ohms")
    # A program with a decimal comma prints 50 Ω as 50,000. No real reference is 50 kΩ.
    ohms = [parse_quantity(word.strip(",;").replace(",", ".")) for word in words]
    if any(value <= 0 for value in ohms):
        raise InputError("a reference resistance must be above 0 Ω")
    return ohms
