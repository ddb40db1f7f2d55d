"""What the column headings of a CSV sweep mean."""

import re
from dataclasses import dataclass

from ..._errors import InputError
from ..._network import parameter_name
from ..._support.text_files import quoted
from ..data_formats import UNITS, spelled
from ..instrument_comments import not_a_frequency_sweep

Entry = tuple[int, int]

# The column that our own files have in zero span.
TIME_HEADING = "Time (s)"

_PARAMETER = re.compile(
    r"(?:(?<![a-z])|(?<=re|im|db))s[\[(_ ]?(?:([1-9][0-9]{0,3})[,_] ?([1-9][0-9]{0,3})"
    r"|([1-9])([1-9]))(?![0-9])"
)
_WORD = re.compile(r"[^\W\d_]+|°")
_FREQUENCY = re.compile(r"(?:f|freq\w*|stimulus)?([kmgt]?hz)?")
# The first match is used, so a unit overrides a general word, as in "Magnitude (dB)".
_PARTS = {
    "dB": {"db", "logmag", "log"},
    "rad": {"rad", "radian", "radians"},
    "deg": {"deg", "degree", "degrees", "°", "º"},
    "re": {"re", "real"},
    "im": {"im", "imag", "imaginary"},
    "mag": {"mag", "magnitude", "linmag", "lin", "linear", "abs"},
    "angle": {"phase", "ang", "angle", "arg"},
}
# Any other word may change the meaning, as in "Z real" or "Return loss (dB)".
_KNOWN_WORDS = {
    "s",
    "gamma",
    "γ",
    "reflection",
    "trc",
    "trace",
    "ch",
    "part",
    "in",
    "of",
    "u",
    "emw",
}.union(*_PARTS.values())
# Each way to give a complex value: the form, its two parts, and whether the headings are enough to
# identify it.
_PAIRS = (
    ("RI", "re", "im", True),
    ("DB", "dB", "deg", True),
    ("MA", "mag", "deg", True),
    ("DB", "dB", "rad", True),
    ("MA", "mag", "rad", True),
    ("DB", "dB", "angle", False),
    ("MA", "mag", "angle", False),
)
_FORM_OPTION = (
    "form='RI', 'DB' or 'MA' (real and imaginary, or dB or magnitude and degrees), but only if "
    "the pairs are S-parameters"
)
_UNCERTAINTY = re.compile(r"(?<![a-z(\[])u ?\(")
_OTHER_QUANTITY = re.compile(
    r"(?<![a-z])(?:k?ohms?|v?swr|impedance|admittance|resistance|reactance|conductance|susceptance"
    r"|siemens|delay|dbm|[rx][sp]|[yz][\[(_]?[1-9][,_]?[1-9]|zo?|active[yz])(?![a-z])"
    r"|[ΩΩ]|[(\[]m?s[)\]]",
    re.IGNORECASE,
)
_OTHER_AXES = {
    "time": r"time|zeit|delay|^t$|sec(?:onds?)?|[mµunp]s|(?<=[(\[/])s",
    "power": r"power|dbm",
    "distance": r"distance|length|(?<=[(\[/])(?:[cm]?m|ft)",
    "an angle": r"theta|phi",
    "a count": r"index|points?|sample|trigger|^n[or]?",
}


@dataclass(frozen=True)
class Stated:
    """The options with which the caller describes a file that does not describe itself."""

    unit: str | None = None
    form: str | None = None
    entries: tuple[Entry, ...] | None = None


@dataclass(frozen=True)
class Pair:
    """The two columns that hold one S-parameter."""

    entry: Entry
    form: str
    columns: tuple[int, int]
    radians: bool = False


@dataclass(frozen=True)
class Columns:
    frequency: int
    unit: str
    pairs: list[Pair]
    unread: list[str]
    other_frequencies: dict[int, str]
    by_position: bool = False

    @property
    def indices(self) -> list[int]:
        """The columns to read: the frequency, the pairs, and any further frequencies."""
        in_pairs = (index for pair in self.pairs for index in pair.columns)
        return [self.frequency, *in_pairs, *self.other_frequencies]


def is_frequency(heading: str) -> bool:
    words = _WORD.findall(heading.lower())
    rest = [word for word in words if word != "in"]
    return bool(rest) and all(_FREQUENCY.fullmatch(word) for word in rest)


def entries_named(text: str) -> set[Entry]:
    """The S-parameters that a text mentions."""
    numbers = ([int(n) - 1 for n in groups if n] for groups in _PARAMETER.findall(text.lower()))
    return {(row, column) for row, column in numbers}


def holds_a_pair(headings: list[str], *, or_half: bool = False) -> bool:
    """Whether the headings name both parts of a complex value."""
    parts = set(map(_part, headings)) - {None}
    return bool(or_half and parts) or any(
        {first, second} <= parts for _, first, second, _ in _PAIRS
    )


def understand(headings: list[str], title: str, stated: Stated) -> Columns:
    """Interpret the headings, which are empty if there are none. `title` is the text above them."""
    frequency = _frequency_column(headings, title)
    unit = _unit(headings[frequency], stated.unit)
    others = {index: heading for index, heading in enumerate(headings) if index != frequency}
    repeats = {index: others.pop(index) for index in list(others) if is_frequency(others[index])}
    in_title = entries_named(title)
    unnamed = stated.entries or tuple(in_title if len(in_title) == 1 else [(0, 0)])
    by_position = not any(map(_part, others.values()))
    if not by_position:
        pairs, unread = _by_heading(others, unnamed[0], stated.form)
    else:
        pairs, unread = _by_position(others, unnamed, stated, unit is None), []
    if unit is None:
        raise InputError(
            "the frequency's unit is not stated; put it in the heading, as in 'Frequency (MHz)', "
            "or give Network.load the option unit='Hz', 'kHz', 'MHz' or 'GHz'"
        )
    if stated.entries and stated.entries != tuple(pair.entry for pair in pairs):
        names = ", ".join(parameter_name(*pair.entry) for pair in pairs)
        raise InputError(f"the headings give {names}, which contradicts the option parameters")
    units = {index: _unit(heading, None) or unit for index, heading in repeats.items()}
    return Columns(frequency, unit, pairs, unread, units, by_position)


def _frequency_column(headings: list[str], title: str) -> int:
    """The column with a frequency heading or unit; otherwise the first one, if it can be
    frequency.
    """
    for fits in (is_frequency, lambda heading: re.search(r"\b[kmg]?hz\b", heading, re.I)):
        if found := [index for index, heading in enumerate(headings) if fits(heading)]:
            return found[0]
    first = headings[0]
    if not any(headings):
        # Headings that follow a comment sign were read as the last line of the title.
        cells = re.split(r"[,;\t|]| +(?![(\[ ])", title.rpartition("\n")[2].strip())
        cells = [cell for cell in cells if cell]
        is_heading = len(cells) == len(headings) and any(map(_part, cells))
        first = cells[0] if is_heading else ""
    for quantity, sign in _OTHER_AXES.items():
        if re.search(rf"(?<![a-z])(?:{sign})(?![a-z0-9])", first.lower()):
            raise InputError(f"by its heading {quoted(first)}, {not_a_frequency_sweep(quantity)}")
    if _part(first):
        raise InputError(
            "no column has a frequency heading; give one a heading like 'Frequency (MHz)'"
        )
    return 0


def _unit(heading: str, stated: str | None) -> str | None:
    written = set(re.findall(r"[kmgt]?hz", heading.lower()))
    if not written:
        return stated
    unit = spelled(written.pop(), UNITS)
    if unit is None or written:
        raise InputError(f"{quoted(heading)} must name one of the units {', '.join(UNITS)}")
    if stated not in (None, unit):
        raise InputError(f"the heading says {unit}, which contradicts the option unit={stated!r}")
    return unit


def _part(heading: str) -> str | None:
    heading = heading.lower().strip()
    words = set(_WORD.findall(_PARAMETER.sub(" ", heading)))
    if not words <= _KNOWN_WORDS or _UNCERTAINTY.search(heading):
        return None
    if heading.startswith("ang:"):  # Rohde & Schwarz's heading for degrees
        return "deg"
    part = next((part for part, signs in _PARTS.items() if words & signs), None)
    return "mag" if part is None and heading.count("|") == 2 else part


def _by_heading(
    headings: dict[int, str], entry: Entry, form: str | None
) -> tuple[list[Pair], list[str]]:
    """A heading without a parameter's name, such as "Phase (deg)", belongs to the one before it."""
    found: dict[Entry, dict[str, int]] = {}
    for index, heading in headings.items():
        entry = min(entries_named(heading), default=entry)
        if part := _part(heading):
            part = "dB" if part == "mag" and form == "DB" else part
            if found.setdefault(entry, {}).setdefault(part, index) != index:
                raise InputError(
                    f"{quoted(headings[found[entry][part]])} and {quoted(heading)} both give "
                    f"{parameter_name(*entry)}; remove one, or name each column's parameter"
                )
    pairs = [pair for entry, parts in found.items() if (pair := _pair(entry, parts, form))]
    if not pairs:
        raise InputError(
            f"the columns {quoted(', '.join(headings.values()))} give no S-parameter"
            f"{f' as {form}' if form else ''}; each needs a real and an imaginary part, or dB or "
            "magnitude with a phase"
        )
    understood = {index for pair in pairs for index in found[pair.entry].values()}
    return pairs, [name for index, name in headings.items() if name and index not in understood]


def _pair(entry: Entry, parts: dict[str, int], stated: str | None) -> Pair | None:
    for form, first, second, proven in _PAIRS:
        if first in parts and second in parts and stated in (None, form):
            if not (proven or stated):
                # Many programs say "magnitude" for decibels.
                choice = "" if form == "DB" else " for a magnitude in dB, or form='MA' if linear"
                raise InputError(
                    f"the phase of {parameter_name(*entry)} has no unit; add (deg) or (rad) to its "
                    "heading and (dB) to any column in dB, or if it is in degrees give "
                    f"Network.load the option form='DB'{choice}"
                )
            return Pair(entry, form, (parts[first], parts[second]), radians=second == "rad")
    return None


def _by_position(
    headings: dict[int, str], entries: tuple[Entry, ...], stated: Stated, lacks_unit: bool
) -> list[Pair]:
    indices = list(headings)
    if len(indices) % 2 or not indices:
        raise InputError(
            f"a sweep needs a frequency and then pairs of numbers, but there are "
            f"{len(indices) + 1} columns; a trace without its phase is not enough"
        )
    if other := next(filter(_OTHER_QUANTITY.search, headings.values()), None):
        raise InputError(
            f"the column {quoted(other)} is not an S-parameter; export S-parameters, or an "
            "impedance under the headings 'R (ohm)' and 'X (ohm)'"
        )
    named = [entries_named(f"{headings[i]} {headings[j]}") for i, j in _in_twos(indices)]
    if any(len(names) > 1 for names in named):
        raise InputError(
            "the headings give each S-parameter only one column; a trace without its phase is not "
            "enough, so export real and imaginary parts, or Touchstone"
        )
    if all(len(names) == 1 for names in named):
        entries = tuple(names.pop() for names in named)
    needed = ["unit='Hz', 'kHz', 'MHz' or 'GHz'"] if lacks_unit else []
    if not stated.form:
        needed.append(_FORM_OPTION)
    if len(set(entries)) != len(indices) // 2:
        needed.append(f"parameters=['S11', …], naming all {len(indices) // 2} pairs in order")
    if needed or not stated.form:
        raise InputError(
            "the columns' meaning is not stated; give them headings like 'Frequency (Hz), S11 "
            f"(real), S11 (imag)', or give Network.load the options {'; '.join(needed)}"
        )
    return [Pair(e, stated.form, pair) for e, pair in zip(entries, _in_twos(indices), strict=True)]


def _in_twos(indices: list[int]) -> list[tuple[int, int]]:
    return list(zip(indices[::2], indices[1::2], strict=True))
