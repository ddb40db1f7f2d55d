"""Fitting a port's error terms to the available standards, and recognising raw reflections."""

from collections.abc import Sequence

import numpy as np

from ...network._support.arrays import ComplexArray, RealArray
from .._correction.error_model import ErrorNetwork
from .._kits.circuit_models import Open
from .._kits.standards import values_of
from .._methods.base import Step
from .._methods.sol import fit_port
from .context import Evidence, quantile_of

# A real port's source match is 0.01 to 0.7.
IMPOSSIBLE_MATCH = 0.95
# The largest distance from its definition at which an earlier calibration recognises a standard.
RECOGNISED = 0.08
# A standard must be defined this far from the bare port to be distinguished from it.
UNLIKE_BARE = 0.25
BARE_PORT = Open(c=(25e-15,))
# The round-trip delay of 10 m of cable.
_LONGEST_DELAY = 100e-9


def bare_port(evidence: Evidence) -> ComplexArray:
    """Roughly the Γ of a connector with nothing on it."""
    return values_of(BARE_PORT, evidence.f, evidence.record.kit.z0)


def fitted(raw: Sequence[ComplexArray], known: Sequence[ComplexArray]) -> ErrorNetwork:
    """Fit a port to its standards. Two give no source match; one gives only the tracking."""
    zero = np.zeros_like(raw[0])
    if len(raw) == 1:
        return ErrorNetwork(zero, zero, raw[0] / known[0])
    if len(raw) == 2:
        tracking = (raw[0] - raw[1]) / (known[0] - known[1])
        return ErrorNetwork(raw[0] - tracking * known[0], zero, tracking)
    return fit_port(list(raw), list(known))


def fitted_to(evidence: Evidence, steps: Sequence[Step]) -> ErrorNetwork:
    return fitted([evidence.raw(step) for step in steps], [evidence.known(step) for step in steps])


def kit_allowance(evidence: Evidence, steps: list[Step]) -> RealArray:
    """Three times the largest uncertainty that the kit states for these steps."""
    standards = [evidence.record.kit.standard(step.definition or "") for step in steps]
    stated = [
        (each.uncertainty or 0)
        + (each.uncertainty_per_ghz / 1e9 + 4 * np.pi * each.delay_uncertainty) * evidence.f
        for each in standards
    ]
    return 3 * np.max(stated, axis=0)


def reflects(known: ComplexArray) -> bool:
    return quantile_of(np.abs(known)) > 0.5


def distance(a: ComplexArray, b: ComplexArray) -> float:
    """The distance between two traces, ignoring a few outliers."""
    return quantile_of(np.abs(a - b), 0.85)


def is_plain_delay(
    f: RealArray, ratio: ComplexArray, *other_grids: RealArray, longest: float = _LONGEST_DELAY
) -> bool:
    """Whether `ratio` is clearly a pure delay (or none), so that its phase is 0 at 0 Hz.

    A swapped short and open put that phase at 180°. The extrapolation to 0 Hz is trusted if the
    ratio stays at 1. Otherwise it needs an octave or more (which excludes waveguide), and grids on
    which no delay up to `longest` can alias to a different result.
    """
    turns = np.angle(ratio[1:] * ratio[:-1].conj())
    if len(f) > 2 and np.ptp(np.diff(f)) < 1e-3 * (f[1] - f[0]):
        # On an even grid a delay turns the phase by the same angle at every step.
        usual = np.angle(np.exp(1j * turns).sum())
        turns = np.angle(np.exp(1j * (turns - usual)))
    else:
        usual = 0.0
    count = 1 + int(np.argmin(np.append(np.abs(turns) < 2.5, False)))
    if count < 5:
        return False
    x = f[:count] / f[count - 1]
    phase = np.angle(ratio[0]) + np.append(0, np.cumsum(usual + turns[: count - 1]))
    slope = np.mean((x - x.mean()) * phase) / x.var()
    at_dc = phase.mean() - slope * x.mean()
    ripple = np.std(phase - slope * x)
    if not (ripple * max(x.mean() / x.std(), 1.5) < 0.5 and np.cos(at_dc) > 0.75):
        return False
    if distance(ratio, np.ones(1, complex)) < RECOGNISED:
        return True
    return x[0] <= 0.5 and all(_free_of_aliases(grid, longest) for grid in (f, *other_grids))


def _free_of_aliases(f: RealArray, longest: float) -> bool:
    if len(f) < 2:
        return False
    spacing = f[1] - f[0]
    whole_turns = np.arange(1, int(min(longest * spacing, 1000)) + 1)
    return bool((np.cos(2 * np.pi * whole_turns * f[0] / spacing) > 0.3).all())


def continues_earlier(evidence: Evidence, port: int, tracking: ComplexArray) -> bool:
    """Whether a tracking equals that of the earlier calibration, except for a change of cable."""
    if (found := evidence.earlier_port(port)) is None or evidence.record.earlier is None:
        return False
    inside, earlier = found
    usable = evidence.usable[inside]
    ratio = tracking[inside] / earlier.tracking
    return is_plain_delay(evidence.f[inside][usable], ratio[usable], evidence.record.earlier.f)


def recognised(evidence: Evidence, port: int, raw: ComplexArray, known: ComplexArray) -> bool:
    """Whether a sweep, corrected by the earlier calibration, is this standard on any cable."""
    if (found := evidence.earlier_port(port)) is None or evidence.record.earlier is None:
        return False
    inside, earlier = found
    seen, known = earlier.correct(raw[inside]), known[inside]
    if not reflects(known):
        return distance(seen, known) < RECOGNISED / 2
    ratio = seen / known
    strong = quantile_of(np.abs(ratio)) > 0.4
    return strong and is_plain_delay(evidence.f[inside], ratio, evidence.record.earlier.f)


def earlier_misfit(evidence: Evidence, step: Step) -> RealArray | None:
    """The distance of a step from its definition, with the earlier calibration, within its span."""
    if (found := evidence.earlier_port(step.at[0])) is None:
        return None
    inside, earlier = found
    return np.abs(earlier.correct(evidence.raw(step)[inside]) - evidence.known(step)[inside])


def standards_for(evidence: Evidence, port: int) -> list[Step]:
    """Every reflection step of a port that can be taken, measured or not."""
    kit = evidence.record.kit
    steps = [s for s in evidence.record.steps if s.kind == "reflection" and s.at == (port,)]
    steps = [step for step in steps if step.position < 2]
    return [step for step in steps if step.definition is None or kit.defines(step.definition)]


def earlier_title(evidence: Evidence) -> str:
    earlier = evidence.record.earlier
    return f"the earlier calibration ({earlier.title})" if earlier else ""
