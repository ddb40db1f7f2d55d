"""Translates the headings of particular programs into the headings that `columns.py` reads.

An empty heading marks a column that only repeats what others hold, such as the SWR.
"""

import re
from dataclasses import dataclass, field

from ..._errors import InputError
from ..._support.text_files import quoted
from ..blocks import Variables
from .columns import Entry, Stated, entries_named, holds_a_pair, is_frequency

_LIBREVNA_PARTS = {
    "Real": "real",
    "Imaginary": "imag",
    "Magnitude": "dB",
    "Magnitude (linear)": "mag",
    "Phase": "deg",
    "Unwrapped Phase": "deg",
}
_LIBREVNA = re.compile(
    r"(.+)_(Real|Imaginary|(?:Unwrapped )?Phase|Magnitude(?: \(\w+\))?|VSWR|Resistance|Reactance"
    r"|Impedance \(absolute\)|Capacitance|Inductance|Quality Factor|Group delay)"
)
_LOSS = re.compile(r"(return|transmission|insertion)[ _]?loss[\W_]*(?:in )?dB\W*", re.IGNORECASE)
_PHASE = re.compile(r"phase[\W_]*(?:deg|rad)?\W*", re.IGNORECASE)
_TRANSMISSION = re.compile("transmission|insertion", re.IGNORECASE)
_VNAJ_DERIVED = {"rs", "xs", "swr", "|z|", "theta", "r", "x", "groupdelay", "magnitude"}

_SOLVER_PARTS = {"re": "real", "im": "imag", "mag": "mag", "db": "dB", "db20": "dB"}
# `Table` replaces a comma between two indices with an underscore.
_SOLVER = re.compile(
    r"(re|im|mag|db|db20|c?ang_deg|c?ang_rad)\(([SYZ])t?"
    r"\((?:([0-9]+)_ ?([0-9]+)|([^(),]+),([^(),]+))"
    r"\)\) ?\[(\w*)\](?: - (.*))?",
    re.IGNORECASE,
)
_SOLVER_VARIABLE = re.compile(r"(\$?\w+) ?\[(\w*)\]")
_SOLVER_VALUES = re.compile(r"([$\w]+)='([^']*)'")

_UNIT = re.compile(r"(?<![^\W_])([kMmuµ]?)((?i:ohms?|sie(?:mens)?)|[ΩΩ]|(?<=[(\[/ mu])S)(?![^\W_])")
_PREFIXES = {"": 1.0, "k": 1e3, "M": 1e6, "m": 1e-3, "u": 1e-6, "µ": 1e-6}
_IMMITTANCE = re.compile(
    r"(?:(?<![a-z])|(?<=re|im))(?:([yz])(?:in|[\[(_ ]?([1-9])[,_]? ?([1-9]))?"
    r"|(impedance|admittance))(?![a-z0-9])",
    re.IGNORECASE,
)
_SERIES_PARTS: dict[str, str] = dict.fromkeys(("r", "rs", "resistance"), "real")
_SERIES_PARTS |= dict.fromkeys(("x", "xs", "reactance"), "imag")


@dataclass
class TableLayout:
    """What a table holds.

    Attributes:
        kind: `S`, `Y` or `Z`. The translated headings say S in all three cases.
        scales: the factor that converts a column to ohms or siemens.
        losses: the columns of decibels that may have either sign.
        variables: the columns that hold variables of a design, with their names and units.
        variations: for each block, the design's variables and the headings that belong to them.
    """

    headings: list[str]
    kind: str = "S"
    scales: dict[int, float] = field(default_factory=dict)
    losses: list[int] = field(default_factory=list)
    variables: dict[int, tuple[str, str]] = field(default_factory=dict)
    variations: list[tuple[Variables, list[str]]] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)


def layout_of(headings: list[str], stated: Stated, *, ends_in_delimiter: bool) -> TableLayout:
    if ends_in_delimiter and (layout := _librevna(headings, stated)):
        return layout
    if layout := _field_solver(headings):
        return layout
    if holds_a_pair(headings):
        return TableLayout(headings)
    return _losses(headings, stated) or _immittances(headings) or TableLayout(headings)


def _librevna(headings: list[str], stated: Stated) -> TableLayout | None:
    """`Frequency,S21_Magnitude,S21_Phase,`, in hertz, decibels and degrees."""
    matches = [match for heading in headings[1:] if (match := _LIBREVNA.fullmatch(heading))]
    if headings[0] != "Frequency" or not 0 < len(matches) == len(headings) - 1:
        return None
    traces = list(dict.fromkeys(match[1] for match in matches))
    named = [entries_named(trace) for trace in traces]
    entries = [min(each) for each in named if len(each) == 1]
    if len(set(entries)) != len(traces):
        entries = list(stated.entries or ())
    if len(set(entries)) != len(traces):
        raise InputError(
            f"the names of the traces ({quoted(', '.join(traces))}) do not identify a different "
            "S-parameter for each; rename them, or give Network.load the option "
            "parameters=['S11', …]"
        )
    names = dict(zip(traces, map(_name, entries), strict=True))
    plain = [f"Frequency ({stated.unit or 'Hz'})"]
    seen: set[str] = set()
    for match in matches:
        heading = f"{names[match[1]]} {part}" if (part := _LIBREVNA_PARTS.get(match[2])) else ""
        plain.append("" if heading in seen else heading)
        seen.add(heading)
    if not holds_a_pair(plain):
        raise InputError(
            "this is a LibreVNA table, but a trace without its phase is not enough; export the "
            "columns Real and Imaginary, or Touchstone"
        )
    return TableLayout(plain)


def _losses(headings: list[str], stated: Stated) -> TableLayout | None:
    """vna/J's `Return Loss(dB),Phase(deg)`, and the same with a transmission."""
    layout = TableLayout(list(headings))
    for index, heading in enumerate(headings):
        if match := _LOSS.fullmatch(heading):
            entry = (0, 0) if match[1].lower() == "return" else (1, 0)
            if stated.entries and len(stated.entries) == 1:
                is_reflection = stated.entries[0][0] == stated.entries[0][1]
                entry = stated.entries[0] if is_reflection == (entry == (0, 0)) else entry
            layout.headings[index] = f"{_name(entry)} dB"
            layout.losses.append(index)
        elif heading.lower() in _VNAJ_DERIVED:
            layout.headings[index] = ""
    if len(layout.losses) == 1:
        name = layout.headings[layout.losses[0]].split()[0]
        layout.headings = [
            f"{name} {each}" if _PHASE.fullmatch(each) else each for each in layout.headings
        ]
        return layout if holds_a_pair(layout.headings) else None
    # If two losses come before one phase, it is unknown which loss the phase belongs to.
    paired = all(holds_a_pair(layout.headings[index : index + 2]) for index in layout.losses)
    return layout if layout.losses and paired else None


def _field_solver(headings: list[str]) -> TableLayout | None:
    """Ansys's `re(Y(1,2)) []` and `dB(St(In,Out)) [] - w='2mm'`."""
    found = {i: match for i, each in enumerate(headings) if (match := _SOLVER.fullmatch(each))}
    if not found:
        return None
    kinds = [match[2].upper() for match in found.values()]
    layout = TableLayout(list(headings), next((k for k in "SZY" if kinds.count(k) > 1), kinds[0]))
    found = {index: match for index, match in found.items() if match[2].upper() == layout.kind}
    ends = {index: _ports_of(match) for index, match in found.items()}
    numbers = _port_numbers({name for pair in ends.values() for name in pair}, layout)
    variations: dict[str, list[int]] = {}
    for index, match in found.items():
        function, unit = match[1].lower(), match[7]
        part = _SOLVER_PARTS.get(function) or (unit if unit in ("deg", "rad") else function[-3:])
        layout.headings[index] = f"S{numbers[ends[index][0]]}_{numbers[ends[index][1]]} {part}"
        if function in ("re", "im", "mag") and unit:
            layout.scales[index] = _scale(f"[{unit}]", layout.kind, match[0])
        variations.setdefault(match[8] or "", []).append(index)
    if not holds_a_pair(layout.headings):
        raise InputError(
            f"{quoted(headings[min(found)])} is a trace without its phase, which is not enough; "
            "export re() and im() of each parameter, or Touchstone"
        )
    for index, heading in enumerate(headings):
        variable = _SOLVER_VARIABLE.fullmatch(heading)
        if variable and index < min(found) and not is_frequency(heading):
            layout.variables[index], layout.headings[index] = (variable[1], variable[2]), ""
    for values, own in variations.items():
        hidden = found.keys() - own
        its_headings = ["" if i in hidden else each for i, each in enumerate(layout.headings)]
        layout.variations.append((dict(_SOLVER_VALUES.findall(values)), its_headings))
        if len(layout.variations) * len(headings) > 10_000_000:
            raise InputError("the table has too many variations of the design; export fewer")
    return layout


def _ports_of(match: re.Match[str]) -> list[str]:
    """The port names of a heading. The first mode of a port is named like the port itself."""
    return [name.strip().removesuffix(":1") for name in match.groups()[2:6] if name]


def _port_numbers(names: set[str], layout: TableLayout) -> dict[str, int]:
    numbered = all(re.fullmatch("[1-9][0-9]{0,3}", name) for name in names)
    if numbered and (layout.kind == "S" or len(names) > 1):
        return {name: int(name) for name in names}
    ordered = sorted(names, key=lambda name: re.sub("[0-9]+", lambda n: n[0].zfill(9), name))
    layout.comments += [f"port {number} is {name}" for number, name in enumerate(ordered, 1)]
    return {name: number for number, name in enumerate(ordered, 1)}


def _immittances(headings: list[str]) -> TableLayout | None:
    """`R,X` as antenna analyzers write it, `Z real (ohm)`, `|Z|` or `im:Y21`."""
    # In a table with a transmission, R and X describe a series part, not the port.
    if any(map(_TRANSMISSION.search, headings)):
        return None
    for kind in "ZY":
        layout = TableLayout(list(headings), kind)
        for index, heading in enumerate(headings):
            bare = _UNIT.sub("", heading)
            match = _IMMITTANCE.search(bare)
            part = _SERIES_PARTS.get(re.sub(r"[\s()\[\]/]", "", bare).lower())
            if part and kind == "Z":
                layout.headings[index] = f"S11 {part}"
            elif match and (match[1] or ("Y" if match[4][0] in "aA" else "Z")).upper() == kind:
                name = f" S{match[2] or 1}{match[3] or 1} "
                layout.headings[index] = bare[: match.start()] + name + bare[match.end() :]
            else:
                continue
            if _UNIT.search(heading):
                layout.scales[index] = _scale(heading, kind, heading)
        changed = [new != old for new, old in zip(layout.headings, headings, strict=True)]
        if any(changed) and holds_a_pair(layout.headings):
            for index, heading in enumerate(headings):
                if changed[index] and not holds_a_pair([layout.headings[index]], or_half=True):
                    layout.headings[index] = heading
            return layout
    return None


def _scale(text: str, kind: str, heading: str) -> float:
    unit = _UNIT.search(text)
    if unit is None or kind == "S" or (unit[2][0] in "sS") != (kind == "Y"):
        raise InputError(f"the unit of {quoted(heading)} is not valid for {kind}-parameters")
    return _PREFIXES[unit[1]]


def _name(entry: Entry) -> str:
    return f"S{entry[0] + 1}_{entry[1] + 1}"
