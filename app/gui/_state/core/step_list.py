"""A short label for each processing step of a trace, and how to remove the step."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from .....network import Fixture, Network
from .....network._internal import pairs_text, ports_of
from .....network._support.units import format_quantity
from ...._processing.gate import Gate
from .window_trace import WindowTrace


class StepLabel(NamedTuple):
    """`field` is the step's name in `Processing`, and `removal` its value without the step.

    `problem` says why the step could not be applied.
    """

    text: str
    field: str
    removal: Any = None
    problem: str = ""


def steps_of(trace: WindowTrace) -> list[StepLabel]:
    processing, steps = trace.processing, []
    if calibration := processing.calibration:
        from .....calibration import METHODS
        from ...._reports.summaries import age_of

        title = METHODS[calibration.method].title
        steps.append(StepLabel(f"{title}, {age_of(calibration)}", "calibration"))
    if trace.fixture_on and processing.fixture is not None:
        steps += _fixture_steps(trace.fixture, trace.shown and trace.shown.outcome.network)
    if processing.gate:
        steps.append(StepLabel(_gate_text(processing.gate), "gate"))
    if processing.subtract:
        steps.append(StepLabel(f"− {processing.subtract.name}", "subtract"))
    if processing.divide_by:
        steps.append(StepLabel(f"÷ {processing.divide_by.name}", "divide_by"))
    if processing.offset_db:
        steps.append(StepLabel(f"offset {processing.offset_db:+g} dB", "offset_db"))
    if processing.match:
        steps.append(StepLabel(f"match: {processing.match}", "match"))
    if processing.smoothing:
        steps.append(StepLabel(f"smooth {processing.smoothing} points", "smoothing"))
    if processing.hold:
        steps.append(StepLabel(f"{processing.hold.extreme} hold", "hold"))
    skipped = trace.shown.outcome.skipped if trace.shown else {}
    return [step._replace(problem=skipped.get(step.field, "")) for step in steps]


def origin_of(trace: WindowTrace) -> str:
    """The state of the data before the first step, as text."""
    if trace.source is None:
        return "no sweep yet"
    raw = trace.source.raw
    done = list(dict.fromkeys(step.operation for step in raw.history))
    if raw.acquisition and not raw.corrected:
        return ", ".join(["raw", *done])
    if "assembled" in done and trace.role == "memory":
        return ", ".join(done)
    return f"as in the file: {', '.join(done)}" if done else "as in the file"


def _fixture_steps(fixture: Fixture, result: Network | None) -> Iterator[StepLabel]:
    """Parts on a port that the trace lacks do not alter it."""
    ports = ports_of(result) if result else (*fixture.extensions, *fixture.deembed)

    def where(port: int) -> str:
        return "" if set(ports) == {1} else f"port {port} "

    for port, extension in fixture.extensions.items():
        if port in ports:
            loss = f", {extension.loss_db:.3g} dB" if extension.loss_db else ""
            text = (
                f"{where(port) or 'port '}extension {format_quantity(extension.delay, 's')}{loss}"
            )
            rest = replace(fixture, extensions=_without(fixture.extensions, port))
            yield StepLabel(text, "fixture", rest)
    for port, part in fixture.deembed.items():
        if port in ports:
            rest = replace(fixture, deembed=_without(fixture.deembed, port))
            yield StepLabel(f"{where(port)}de-embed {part.name}", "fixture", rest)
    if thru := fixture.two_x_thru:
        yield StepLabel(f"2x-thru {thru.name}", "fixture", replace(fixture, two_x_thru=None))
    if pads := fixture.open_dummy:
        text = f"open-short {pads.name}" if fixture.short_dummy else f"open only {pads.name}"
        yield StepLabel(text, "fixture", replace(fixture, open_dummy=None, short_dummy=None))
    if isinstance(fixture.z0, float):
        yield StepLabel(f"refer to {fixture.z0:g} Ω", "fixture", replace(fixture, z0=None))
    if fixture.pairs:
        yield StepLabel(f"pairs {pairs_text(fixture.pairs)}", "fixture", replace(fixture, pairs=()))


def _without(parts: Mapping[int, Any], port: int) -> dict[int, Any]:
    return {other: part for other, part in parts.items() if other != port}


def _gate_text(gate: Gate) -> str:
    times = " to ".join(format_quantity(time, "s", 3) for time in (gate.start, gate.stop))
    words = ["gate", gate.parameter, "without" if gate.reject else None, times]
    return " ".join(filter(None, words))
