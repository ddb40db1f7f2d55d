"""The text of marker readouts."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...network import InputError, decibels, equivalent_lc, format_frequency, impedance, phase, vswr
from ...network._support.units import format_quantity
from .markers import Marker, find_band
from .scale import common_prefix, minus
from .traces import Trace, is_reflection
from .views import VIEWS
from .zero_span import describe_course

_UNKNOWN = "unknown"
_HIGHEST_VSWR = 1000
_HIGHEST_OHMS = 1e9
_FLOOR_DB = float(decibels(0))
# A reactance below this fraction of |Z| is only noise, and would be shown as farads.
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True, kw_only=True)
class Readout:
    """One marker on one trace. What does not apply is empty; `±` is the 95 % interval."""

    marker: str
    parameter: str
    frequency: str
    impedance: str = ""
    element: str = ""
    db: str = ""
    vswr: str = ""
    phase: str = ""
    remarks: tuple[str, ...] = ()

    @property
    def columns(self) -> dict[str, str]:
        values = (self.impedance, self.element, self.db, self.vswr, self.phase)
        return dict(zip(USUAL_COLUMNS, values, strict=True))

    def __str__(self) -> str:
        values = (self.frequency, self.impedance, self.element, self.db, self.vswr, self.phase)
        return "   ".join(filter(None, (self.marker, self.parameter, *values, *self.remarks)))


_READOUT_COLUMNS = {
    "z": "Impedance",
    "element": "L or C",
    "db": "Magnitude",
    "vswr": "VSWR",
    "phase": "Phase",
}
USUAL_COLUMNS = tuple(_READOUT_COLUMNS)
# The marker table's choice: the fields of a readout, and then views.
MARKER_COLUMNS = _READOUT_COLUMNS | {
    name: view.title for name, view in VIEWS.items() if view.parts and view.as_column
}


def read_marker(trace: Trace, marker: Marker, others: Sequence[Marker] = ()) -> Readout:
    """Read the measured point nearest to the marker; `others` hold its reference."""
    name = marker.parameter
    blank = Readout(
        marker=marker.name, parameter=name, frequency=format_frequency(marker.frequency)
    )
    if name not in trace.parameters:
        return replace(blank, remarks=(f"{name} was not measured",))
    index = trace.nearest(marker.frequency)
    if index is None:
        why = "outside the sweep" if trace.planned is None else "not swept yet"
        return replace(blank, remarks=(why,))
    f, s = float(trace.f[index]), complex(trace.values(name)[index])

    def ends(quantity: str) -> tuple[float, float] | None:
        interval = trace.interval(name, quantity)
        return None if interval is None else (float(interval[0][index]), float(interval[1][index]))

    reference = next((other for other in others if other.number == marker.reference), None)
    remarks = [_difference(trace, name, index, reference)] if reference else []
    if trace.in_time:
        remarks.append(describe_course(trace, name))
    readout = replace(
        blank,
        frequency=format_frequency(f),
        db=_format_db(float(decibels(s)), ends("db")),
        phase=format_uncertain(float(phase(s)), ends("phase"), 1) + "°" if s else "",
        remarks=(*remarks, *_band(trace, marker)),
    )
    if not is_reflection(name):
        return readout
    z, ratio = complex(impedance(s, trace.z0(name))), float(vswr(s))
    resistance, reactance = ends("resistance"), ends("reactance")
    if resistance and math.isinf(resistance[1]):
        # It may be an open, so only the lower bound of |Z| is known.
        ohms = format_measure(abs(z), ends("impedance"), "Ω")
    else:
        ohms = format_impedance(z, resistance, reactance)
    # While X may be 0, it is neither an L nor a C.
    undecided = reactance is not None and reactance[0] <= 0 <= reactance[1]
    return replace(
        readout,
        impedance=ohms,
        element="" if undecided else format_element(f, z),
        vswr=format_vswr(ratio, ends("vswr")),
        remarks=readout.remarks + (("|Γ| is above 1",) if abs(s) > 1.001 else ()),
    )


def read_column(trace: Trace, marker: Marker, view: str) -> str:
    """The values of a view's curves at a marker, as text; empty if they do not apply."""
    index, name, chosen = trace.nearest(marker.frequency), marker.parameter, VIEWS[view]
    if index is None or name not in trace.parameters or not chosen.suits(name):
        return ""
    texts = []
    for part in chosen.parts:
        try:
            values = trace.remembered((part, name), functools.partial(part.values, trace, name))
        except InputError:
            continue
        band = part.interval(trace, name)
        ends = band and (float(band[0][index]), float(band[1][index]))
        # If the reactance may be 0, it is unknown whether this is an L or a C.
        if chosen.unit in ("H", "F") and ends and not 0 < ends[0] <= ends[1] < math.inf:
            continue
        if not math.isnan(value := float(values[index])):
            texts.append(f"{part.name} {format_measure(value, ends, chosen.unit)}".strip())
    return ", ".join(texts)


def read_markers(
    traces: Sequence[Trace], markers: Sequence[Marker]
) -> list[tuple[Marker, Trace, Readout]]:
    """Each marker on each trace that has its parameter. If none has, the first trace is used."""
    return [
        (marker, trace, read_marker(trace, marker, markers))
        for marker in markers
        for trace in [t for t in traces if marker.parameter in t.parameters] or traces[:1]
    ]


def read_frequencies(trace: Trace, frequencies: Sequence[float]) -> list[Readout]:
    """A numbered marker at each frequency, on every parameter of the trace."""
    return [
        read_marker(trace, Marker(number, frequency, name))
        for number, frequency in enumerate(frequencies, 1)
        for name in trace.parameters
    ]


def format_uncertain(value: float, ends: tuple[float, float] | None, decimals: int) -> str:
    """`−29.4 ± 0.9`, or `−41.0 +3.1/−4.9` if the interval is asymmetric.

    An interval with one end reads `more than 106`, and one with none `unknown`.
    """
    if ends is None or math.isnan(ends[0]) or math.isnan(ends[1]):
        return _fixed(value, decimals)
    if math.isinf(ends[0]) != math.isinf(ends[1]):
        words, end = ("more", ends[0]) if math.isinf(ends[1]) else ("less", ends[1])
        return f"{words} than {_fixed(end, 0 if abs(end) >= 10 else decimals)}"
    if math.isinf(ends[0]):
        return _fixed(value, decimals) if ends[0] == ends[1] else _UNKNOWN
    if math.isinf(value):
        return _fixed(value, decimals)
    down, up = max(value - ends[0], 0), max(ends[1] - value, 0)
    least = min(down, up) or max(down, up)
    if 0 < least < math.inf:
        decimals = min(max(-math.floor(math.log10(least / 3)), 0), decimals + 2)
    if max(down, up) <= 1.3 * min(down, up):
        return f"{_fixed(value, decimals)} ± {_fixed(max(down, up), decimals)}"
    return f"{_fixed(value, decimals)} +{_fixed(up, decimals)}/−{_fixed(down, decimals)}"


def format_measure(value: float, ends: tuple[float, float] | None, unit: str) -> str:
    """A value and its interval with one SI prefix: `47.3 ± 0.4 nH`."""
    bounded = ends is None or all(map(math.isfinite, ends))
    shown = [abs(x) for x in ((value,) if bounded else ends or ()) if math.isfinite(x)]
    size, suffix = common_prefix(shown[0] if shown else 1, unit)
    scaled = shown[0] / size if shown else 1
    decimals = max(0, 3 - math.floor(math.log10(scaled))) if scaled >= 1e-3 else 3
    text = format_uncertain(
        value / size, ends and (ends[0] / size, ends[1] / size), min(decimals, 4)
    )
    return text if text == _UNKNOWN else text + suffix


def format_impedance(
    z: complex,
    resistance: tuple[float, float] | None = None,
    reactance: tuple[float, float] | None = None,
) -> str:
    """`48.7 + j3.1 Ω`; with intervals, `±` is the wider of the two."""
    if not abs(z) < _HIGHEST_OHMS:
        return "∞ Ω"
    size, unit = (1e6, "MΩ") if abs(z) >= 1e6 else (1e3, "kΩ") if abs(z) >= 1e3 else (1, "Ω")
    decimals = 3 if abs(z) < size else 2 if abs(z) < 10 * size else 1
    x = round(z.imag / size, decimals)
    text = f"{_fixed(z.real / size, decimals)} {'−' if x < 0 else '+'} j{abs(x):.{decimals}f}"
    if resistance is None or reactance is None:
        return f"{text} {unit}"
    errors = [abs(end - z.real) for end in resistance] + [abs(end - z.imag) for end in reactance]
    if any(map(math.isnan, errors)):
        return f"{text} {unit}"
    return f"{text} ± {_fixed(max(*errors, size * 10.0**-decimals) / size, decimals)} {unit}"


def format_element(f: float, z: complex) -> str:
    """The series inductance or capacitance that has this reactance; empty where there is none."""
    if not f or not abs(z) < _HIGHEST_OHMS or abs(z.imag) <= _NEGLIGIBLE * max(abs(z), 1):
        return ""
    value, inductive = equivalent_lc(f, z)
    return format_quantity(float(value), "H" if inductive else "F", 3)


def format_vswr(ratio: float, ends: tuple[float, float] | None = None) -> str:
    if ends and ends[0] <= _HIGHEST_VSWR < ends[1]:
        return format_uncertain(ratio, (ends[0], math.inf), 2)
    if ratio > _HIGHEST_VSWR:
        return "∞" if math.isinf(ratio) else f"> {_HIGHEST_VSWR}"
    return format_uncertain(ratio, ends, 2 if ratio < 100 else 0) + ("" if ends else ":1")


def format_axis_value(value: float, unit: str) -> str:
    """One point of a curve, in the unit of its axis."""
    if math.isnan(value):
        return "–"
    if unit in ("dB", "°"):
        return _format_db(value) if unit == "dB" else _fixed(value, 1) + "°"
    return minus(format_quantity(value, unit) if unit else f"{value:z.3f}".replace("inf", "∞"))


def _format_db(value: float, ends: tuple[float, float] | None = None) -> str:
    if ends is not None:
        ends = _unfloored(ends[0]), ends[1]
    return format_uncertain(_unfloored(value), ends, 2) + " dB"


def _unfloored(db: float) -> float:
    """Arrays store a magnitude of 0 as a floor in dB. Show it as −∞, not as a number."""
    return -math.inf if db <= _FLOOR_DB else db


def _fixed(value: float, decimals: int) -> str:
    return minus(f"{value:z.{decimals}f}").replace("inf", "∞")


def _difference(trace: Trace, parameter: str, index: int, reference: Marker) -> str:
    there = trace.nearest(reference.frequency)
    if there is None or reference.parameter not in trace.parameters:
        return f"Δ{reference.name}: no reading"
    here, base = trace.values(parameter)[index], trace.values(reference.parameter)[there]
    hertz = float(trace.f[index] - trace.f[there])
    words = f"Δ{reference.name}: {'+' if hertz >= 0 else ''}{format_frequency(hertz)}"
    if here and base:
        words += f", {decibels(here) - decibels(base):+z.2f} dB"
        words += f", {phase(here * base.conjugate()):+z.1f}°"
    return minus(words)


def _band(trace: Trace, marker: Marker) -> tuple[str, ...]:
    if marker.band is None:
        return ()
    try:
        band = find_band(trace, marker.parameter, marker.frequency, marker.band)
    except InputError as error:
        return (f"{marker.band}: {error}",)
    q = "" if band.q is None else f", Q {band.q:.{0 if band.q >= 100 else 2}f}"
    edges = f"{format_frequency(band.low, 6)} to {format_frequency(band.high, 6)}"
    return (f"{band.kind}: {format_frequency(band.width, 4)} wide{q} ({edges})",)
