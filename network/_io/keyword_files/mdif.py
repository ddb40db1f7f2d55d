"""Reading MDIF, both the general form and the `ACDATA` form.

`VAR` lines identify the blocks, and `%` lines name a block's columns. The general form is in hertz,
with real and imaginary parts. The other has an option line, as in Touchstone.
"""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..._errors import FileError, InputError
from ..._network import Network
from ..._support.arrays import RealArray
from ..._support.atomic_write import PathLike
from ..._support.text_files import quoted
from ..blocks import Block, block_comments, block_name, chosen_block
from ..data_formats import UNITS, decode_points, refuse_rows, spelled
from ..named_arrays import Key, array_key, needed_keys, network_of_arrays
from ..number_rows import IntArray
from ..touchstone.header import OptionLine, parse_options
from .sections import KeywordLine, cut_short, keyword_lines, rows_between

_VARIABLE = re.compile(r"([^=]+?)(?:\(\w+\))?\s*+=(.*)")
_COLUMN = re.compile(r"(.+?)(?:\((real|complex|int|integer|string|[kmg]?hz|[0-3])\))?", re.I)
_HALF = re.compile(r"[ns]([1-9][1-9]|[0-9]+_[0-9]+)([xyri])", re.IGNORECASE)
_FREQUENCY = re.compile(r"(?:.*\.)?f(?:req(?:uency)?)?", re.IGNORECASE)
_NOISE_BLOCKS = ("NDATA", "NOISE")
_TWO_PORT = ["F", "S11", "S21", "S12", "S22"]
_MOST_VARIABLES = 100
_LONGEST_NAME = 500


@dataclass
class _Columns:
    """`pairs` gives the first of each array's two columns."""

    width: int = 0
    frequency: int | None = None
    unit: str | None = None
    pairs: dict[Key, int] = field(default_factory=dict)
    needs_options: bool = False
    twice: str = ""


@dataclass
class _Section:
    """Everything from a `BEGIN` to its `END`. The numbers start below the line `above`."""

    begin: KeywordLine
    above: KeywordLine
    end: KeywordLine
    variables: dict[str, str]
    names: list[str] = field(default_factory=list)
    option_line: KeywordLine | None = None

    @cached_property
    def columns(self) -> _Columns:
        if self.begin.rest.upper() in _NOISE_BLOCKS:
            return _Columns()
        return _columns(self.names or (_TWO_PORT if self.option_line else []))


def read_mdif(path: PathLike, text: str, z0: ArrayLike | None, block: Block | None) -> Network:
    sections, comments = _sections(path, text)
    sweeps = [s for s in sections if s.columns.frequency is not None and s.columns.pairs]
    if not sweeps:
        raise FileError(
            path,
            "is MDIF, but no block holds complex S, Y or Z-parameters against frequency; export "
            "the S-parameters",
        )
    blocks = [{"name": section.begin.rest} | section.variables for section in sweeps]
    index = chosen_block(path, blocks, block)
    section, columns = sweeps[index], sweeps[index].columns
    if columns.twice:
        raise FileError(path, f"has two columns {quoted(columns.twice)}", section.begin.number)
    options = _options(path, section)
    if section.option_line:
        ohms = list(options.resistance)
        if z0 is not None and set(np.ravel(z0)) != set(options.resistance):
            raise FileError(
                path, "gives its own reference impedance, which contradicts the option z0"
            )
        z0 = ohms
    table, lines = _table(path, text, section)
    kept = [columns.frequency, *(at + half for at in columns.pairs.values() for half in (0, 1))]
    f, values = decode_points(path, table[:, kept], lines, options.unit, options.form)
    has_noise = any(each.begin.rest.upper() in _NOISE_BLOCKS for each in sections)
    return network_of_arrays(
        path,
        f,
        dict(zip(columns.pairs, values.T, strict=True)),
        z0=z0,
        name=block_name(path, blocks, index),
        comments=comments + block_comments(section.variables),
        doubts=["the file's noise data was not read"] if has_noise else [],
    )


def _sections(path: PathLike, text: str) -> tuple[list[_Section], list[str]]:
    sections: list[_Section] = []
    comments: list[str] = []
    variables: dict[str, str] = {}
    section, previous_end = None, 0
    for line in keyword_lines(path, text):
        follows_numbers = bool(text[previous_end : line.start].strip())
        previous_end = line.end
        if section is None and follows_numbers and sections:
            raise FileError(
                path, "there are numbers above this line, outside any block", line.number
            )
        if line.text.startswith("!") or line.keyword == "REM":
            if not sections:
                comments.append(line.text.removeprefix("!").strip())
        elif line.keyword == "VAR":
            variable = _VARIABLE.fullmatch(line.rest[:_LONGEST_NAME])
            if variable is None or len(variables) == _MOST_VARIABLES:
                cause = f"{quoted(line.text)} cannot be used; write it like 'VAR Vg = -1'"
                raise FileError(path, cause, line.number)
            # A variable keeps its value until a later line changes it.
            variables = variables | {variable[1].strip(): variable[2].strip(' \t"')}
            if section:
                section.variables, section.above = variables, _heading(path, text, section, line)
        elif line.keyword == "BEGIN":
            if section:
                raise cut_short(path, section.begin, "END")
            section = _Section(line, line, line, variables)
        elif section is None:
            if sections and not line.text.startswith("#"):
                raise FileError(path, f"{quoted(line.text)} is outside any block", line.number)
        elif line.keyword == "END":
            section.end = line
            sections.append(section)
            section = None
        # Some programs wrap the names without starting each line with a %.
        elif line.text.startswith("%") or (section.names and _HALF.fullmatch(line.keyword)):
            names = line.text.removeprefix("%").partition("!")[0]
            section.names += re.sub(r",[ \t]+", ",", names).split()
            section.above = _heading(path, text, section, line)
        elif line.text.startswith("#"):
            if section.option_line:
                raise FileError(path, "the block has two option lines; keep one", line.number)
            section.option_line = line
    if section:
        raise cut_short(path, section.begin, "END")
    if text[previous_end:].strip() and sections:
        raise FileError(path, "numbers follow the last END", sections[-1].end.number)
    return sections, list(filter(None, comments))


def _heading(path: PathLike, text: str, section: _Section, line: KeywordLine) -> KeywordLine:
    """Check that no numbers precede this heading line. Blocks without a network are exempt."""
    between = text[section.above.end : line.start]
    if re.search(r"^[ \t]*+[-+.0-9]", between, re.M) and _columns(section.names[:200]).pairs:
        raise FileError(path, f"{quoted(line.text)} is not allowed among the numbers", line.number)
    return line


def _columns(names: list[str]) -> _Columns:
    columns = _Columns()
    words = iter(names)
    for word in words:
        match = _COLUMN.fullmatch(word[:_LONGEST_NAME])
        name, form = (match[1], (match[2] or "").lower()) if match else (word, "")
        key, is_pair = array_key(name), form in ("complex", "3")
        if (half := _HALF.fullmatch(name)) and half[2] in "xXrR":
            second = name[:-1].lower() + ("y" if half[2] in "xX" else "i")
            if not next(words, "").lower().startswith(second):
                return _Columns()
            key, form = array_key(f"S{half[1]}"), ""
        if key and not form:
            is_pair = columns.needs_options = True
        if key and is_pair and columns.pairs.setdefault(key, columns.width) != columns.width:
            columns.twice = name
        if columns.frequency is None and _FREQUENCY.fullmatch(name):
            columns.frequency, columns.unit = columns.width, spelled(form, UNITS)
        columns.width += 2 if is_pair else 1
    columns.pairs = {key: columns.pairs[key] for key in needed_keys(columns.pairs)}
    return columns


def _options(path: PathLike, section: _Section) -> OptionLine:
    line, columns = section.option_line, section.columns
    if line is None:
        if columns.needs_options:
            cause = "the block has no option line to give its unit and format; export it again"
            raise FileError(path, cause, section.begin.number)
        return OptionLine(unit=columns.unit or "Hz", form="RI")
    # Also written as "# AC ( GHZ S MA R 50 FC 1 0 )". "FC 1 0" means no frequency conversion.
    words = re.sub(r"(?i)\bAC\b|[()]|\bFC\s+1(?:\.0*)?\s+0(?:\.0*)?(?![0-9.])", " ", line.text)
    try:
        options = parse_options(words.partition("!")[0])
    except InputError as error:
        raise FileError(path, str(error), line.number) from error
    if options.kind != "S" or any(key[0] in ("Y", "Z") for key in columns.pairs):
        cause = "only S-parameters are read from a block with an option line; export those"
        raise FileError(path, cause, line.number)
    if columns.unit not in (None, options.unit):
        raise FileError(path, "the option line and the columns name different units", line.number)
    return options


def _table(path: PathLike, text: str, section: _Section) -> tuple[RealArray, IntArray]:
    """One row for each point, and its first line. A point may wrap, but must end with a line."""
    width = section.columns.width
    rows = rows_between(path, text, section.above, section.end, width)
    if not rows.counts.size:
        raise FileError(path, "the block holds no data", section.begin.number)
    place = (rows.counts.cumsum() - rows.counts) % width
    broken = place + rows.counts > width
    broken[-1] |= rows.values.size % width != 0
    # Every point must wrap in the same way, so that short rows cannot add up to a false point.
    if not broken.any():
        lines_per_point = np.diff(np.flatnonzero(place == 0), append=len(place))
        broken[place == 0] = lines_per_point != lines_per_point[0]
    refuse_rows(path, rows.lines, broken, f"a point needs {width} numbers; the row is damaged")
    return rows.values.reshape(-1, width), rows.lines[place == 0]
