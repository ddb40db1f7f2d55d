"""What an analysis draws on one view, in the units of that view."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ...network import InputError, Network
from ...network._internal import entry_of
from ...network._support.arrays import ComplexArray, RealArray
from .traces import Trace, is_reflection
from .views import VIEWS, curves

if TYPE_CHECKING:
    from ...analysis import AnalysisResult


@dataclass(frozen=True, eq=False)
class Overlay:
    """`lines` are fitted or predicted curves, and `paths` the arcs of a match."""

    lines: list[tuple[str, RealArray, RealArray]] = field(default_factory=list)
    paths: list[tuple[str, RealArray, RealArray]] = field(default_factory=list)
    marks: list[tuple[str, float, float]] = field(default_factory=list)
    spans: list[tuple[str, float, float]] = field(default_factory=list)


def overlay_of(
    result: "AnalysisResult | None", traces: Sequence[Trace], view: str, parameters: Sequence[str]
) -> Overlay:
    """The result belongs to the first of the traces."""
    chosen, overlay = VIEWS[view], Overlay()
    if result is None or chosen.against == "time" or result.parameter not in parameters:
        return overlay
    name, notes = result.parameter, result.annotations
    for model in notes.curves:
        drawn = curves(view, [name], [_as_trace(result, model.f, model.s)])[0]
        overlay.lines.extend((model.label, curve.x, curve.y) for curve in drawn)
    # A match is designed on the trace without its network. While the trace is drawn with that
    # network, the marks must still lie on it.
    previewed = traces and _match_count(traces[0].network) > _match_count(result.trace)
    marked = traces[0].network if previewed else result.trace
    for mark in notes.marks:
        place = _place(marked, name, view, mark.frequency, mark.value)
        overlay.marks.append((mark.label, *place))
    if chosen.against == "frequency":
        overlay.spans.extend((span.label, span.start, span.stop) for span in notes.spans)
    elif is_reflection(name):
        overlay.paths.extend((path.label, path.gamma.real, path.gamma.imag) for path in notes.paths)
    if chosen.shows_derived:
        suited = (each for each in notes.derived if each.unit == chosen.unit)
        overlay.lines.extend((each.label, each.f, each.values) for each in suited)
    return overlay


def _match_count(network: Network) -> int:
    return sum(step.operation == "matched" for step in network.history)


def _place(network: Network, name: str, view: str, f: float, value: complex) -> tuple[float, float]:
    if VIEWS[view].against == "plane":
        return value.real, value.imag
    # Some views, such as group delay, need the neighbouring points too.
    trace = Trace("", network)
    try:
        return f, float(np.interp(f, trace.f, VIEWS[view].parts[0].values(trace, name)))
    except InputError:
        return f, np.nan


def _as_trace(result: "AnalysisResult", f: RealArray, values: ComplexArray) -> Trace:
    ports, entry = result.trace.ports, entry_of(result.trace, result.parameter)
    s, measured = np.zeros((len(f), ports, ports), complex), np.zeros((ports, ports), bool)
    s[:, *entry], measured[entry] = values, True
    return Trace("", Network(f, s, result.trace.z0, measured=measured, pairs=result.trace.pairs))
