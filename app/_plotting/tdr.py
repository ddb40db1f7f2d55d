"""The time-domain view: its settings, its curves and its gate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from ...network import Caveat, InputError, Network, TimeResponse, time_domain
from ...network._internal import derived, impulse_width, is_raw, not_among
from ...network._support.arrays import RealArray
from ...network._support.units import format_quantity
from ...network._support.validation import SPEED_OF_LIGHT, checked_velocity_factor
from .._processing.gate import Gate
from .scale import Range, Scaling, round_step
from .traces import Trace, is_reflection
from .views import Curve, pairs

TimeMode = Literal["auto", "impedance", "step", "impulse", "band-pass"]

TIME_MODES: dict[TimeMode, str] = {
    "auto": "Automatic",
    "impedance": "Impedance",
    "step": "Low-pass step",
    "impulse": "Low-pass impulse",
    "band-pass": "Band-pass",
}
_FAINTEST_ECHO = 0.003
_FEWEST_SAMPLES_SHOWN = 100
_BEFORE_ARITHMETIC = Caveat(
    "the TDR shows the trace at the input of the gate, before the trace arithmetic", "gated"
)
_RAW = Caveat("uncorrected data: the instrument's own echoes and delay are included", "raw")


@dataclass(frozen=True, kw_only=True)
class TimeSettings:
    """The mode `auto` is the step response where the sweep allows it, and otherwise band-pass."""

    mode: TimeMode = "auto"
    window: str = "normal"
    velocity_factor: float = 0.66
    axis: Literal["distance", "time"] = "distance"

    def __post_init__(self) -> None:
        checked_velocity_factor(self.velocity_factor)
        impulse_width(self.window)

    @property
    def units(self) -> tuple[str, str]:
        """The units of the horizontal and the vertical axis."""
        return "m" if self.axis == "distance" else "s", "Ω" if self.mode == "impedance" else ""

    @property
    def scaling(self) -> Scaling:
        """The open end of a cable must not flatten the steps before it."""
        if self.mode == "impedance":
            return Scaling(ceiling=lambda low: max(4 * low, 280))
        return Scaling()

    def per_second(self, parameter: str) -> float:
        """How far along the horizontal axis one second of delay lies."""
        if self.axis == "time":
            return 1.0
        return SPEED_OF_LIGHT * self.velocity_factor / (2 if is_reflection(parameter) else 1)


def with_side(gate: Gate, side: Literal["start", "stop"], seconds: float, trace: Trace) -> Gate:
    """One side of a gate moved, but no closer to the other than the trace's span can resolve."""
    if side == "start":
        return replace(gate, start=min(seconds, gate.stop - _narrowest_gate(trace)))
    return replace(gate, stop=max(seconds, gate.start + _narrowest_gate(trace)))


def gate_around(trace: Trace, parameter: str, seconds: float) -> Gate:
    """A first gate, with room for one echo."""
    half = 1.5 * _narrowest_gate(trace)
    return Gate(seconds - half, seconds + half, parameter)


def time_curves(
    settings: TimeSettings, parameters: Sequence[str], traces: Sequence[Trace]
) -> tuple[list[Curve], list[str], str]:
    """The curves, the warnings about them, and the range and resolution as text."""
    drawn: list[Curve] = []
    doubts: list[str] = []
    owners: dict[str, dict[str, None]] = {}
    summary = ""
    for trace, parameter, name in pairs(parameters, traces):
        if trace.planned is not None:
            doubts.append("waiting for the sweep to finish")
            continue
        network = trace.ungated or trace.network
        try:
            response = trace.remembered(
                ("time", parameter, settings.mode, settings.window),
                partial(_response, network, parameter, settings),
            )
            y = response.impedance if settings.mode == "impedance" else response.values
        except InputError as error:
            doubts.append(str(error))
            continue
        caveats = list(not_among(response.caveats, network.caveats))
        if is_raw(network):
            caveats[:1] = [_RAW]
        later_steps = {step.operation for step in trace.network.history[len(network.history) :]}
        if later_steps & {"subtracted", "divided"}:
            caveats.append(_BEFORE_ARITHMETIC)
        for caveat in caveats:
            owners.setdefault(caveat, {})[trace.label] = None
        x = response.time * settings.per_second(parameter)
        drawn.append(Curve(trace, parameter, name, x, y, stepped=response.mode == "step"))
        summary = summary or _summary(response, settings)
    for text, labels in owners.items():
        doubts.append(text if len(labels) == len(traces) else f"{', '.join(labels)}: {text}")
    return drawn, list(dict.fromkeys(doubts)), summary


def strongest_echo(curve: Curve, settings: TimeSettings) -> int:
    """The index of the highest peak, or of the middle of the steepest step."""
    return int(_echoes(curve, settings).argmax())


def echo_span(
    drawn: Sequence[Curve], settings: TimeSettings, current: Range | None = None
) -> Range:
    """A round span that contains every clear echo. `current` is kept while it is suitable."""
    if not drawn:
        return current or (0.0, 1.0)
    last = 0.0
    for curve in drawn:
        echoes = _echoes(curve, settings)
        floor = max(_FAINTEST_ECHO * echoes.max(), 8 * np.median(echoes))
        standing = curve.x[echoes > floor]
        end = standing[-1] if standing.size else curve.x[-1]
        last = max(last, float(end), _FEWEST_SAMPLES_SHOWN * float(curve.x[1] - curve.x[0]))
    whole = max(float(curve.x[-1]) for curve in drawn)
    if current and last <= current[1] <= min(5 * last, whole):
        return current
    stop = min(round_step(1.3 * last), whole)
    return -0.05 * stop, stop


def _narrowest_gate(trace: Trace) -> float:
    return 2.001 * impulse_width("normal") / float(np.ptp(trace.grid))


def _echoes(curve: Curve, settings: TimeSettings) -> RealArray:
    if curve.stepped:
        z0 = curve.trace.z0(curve.parameter)
        return np.abs(np.gradient(1 / (curve.y + z0) if settings.mode == "impedance" else curve.y))
    return np.abs(curve.y)


def _response(network: Network, parameter: str, settings: TimeSettings) -> TimeResponse:
    # The view itself says that data is raw, so the transform need not warn at every sweep.
    quiet = derived(network, network.s, acquisition=None)
    transform = partial(time_domain, quiet, parameter, window=settings.window)
    if settings.mode == "impulse" or settings.mode == "band-pass":
        return transform(mode=settings.mode)
    try:
        return transform(mode="step")
    except InputError:
        if settings.mode != "auto":
            raise
        return transform(mode="band-pass")


def _summary(response: TimeResponse, settings: TimeSettings) -> str:
    unit = settings.units[0]
    scale = settings.per_second(response.parameter)
    mode = "impedance" if settings.mode == "impedance" else response.mode
    return (
        f"{TIME_MODES[mode]} · range {format_quantity(response.time[-1] * scale, unit, 3)} · "
        f"resolution {format_quantity(response.time_resolution * scale, unit, 2)} · "
        f"velocity\N{NO-BREAK SPACE}factor\N{NO-BREAK SPACE}{settings.velocity_factor:g}"
    )
