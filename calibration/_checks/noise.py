"""Noise, movement between repeated sweeps, and too little signal."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from ...network._support.arrays import BoolArray, ComplexArray, RealArray
from ...network._support.wording import name_ports
from .._inputs.standard_sweeps import Reading, variance_about
from .._methods.base import Step
from .._methods.shared.plausibility import band_around
from .._methods.shared.switch_terms import RECIPROCAL
from .context import Evidence, WeakBand, in_decibels, listed, measure_again, names_of, quantile_of
from .finding import Finding
from .impossible_solution import impossible_band
from .port_fit import fitted
from .running_median import NEIGHBOURS, running_median

# Fractions of a full signal. A warming instrument drifts less than the first between two sweeps.
_LEAST_MOVEMENT = 0.002
_MOST_NOISE = 0.03
# Drift up to this size and this change of delay, in seconds, only limits the accuracy.
_SLIGHT_MOVEMENT = 0.004
_SLIGHT_DRIFT = 30e-15
# In a single trace ripple looks like noise, so allow more unless the signal has collapsed.
_MOST_ROUGHNESS = 0.2
_COLLAPSED = 0.02
_VANISHED = 0.01
_NOTCH = 0.1
# Noise alone gives neither a source match this low nor a transmission this high.
_REAL_MATCH = 0.8
_REAL_THRU = 0.15
_FEWEST_POINTS = 5

Limit = RealArray | float
Traces = Sequence[ComplexArray | None]


def scatter(sweeps: ComplexArray) -> RealArray:
    """The standard deviation of repeated sweeps at each point."""
    return np.sqrt(variance_about(sweeps.mean(axis=0), sweeps))


def movement(sweeps: ComplexArray, level: RealArray) -> BoolArray:
    """Where repeated sweeps differ by something other than noise.

    Noise is independent from point to point. Movement shifts neighbouring points in the same way,
    so the same sweep deviates at all of them.
    """
    if len(sweeps) < 2:
        return np.zeros(sweeps.shape[1], bool)
    return _movement(sweeps, scatter(sweeps) / level)


def _movement(sweeps: ComplexArray | list[ComplexArray], size: RealArray) -> BoolArray:
    """``size`` is the scatter of the sweeps, as a fraction of a full signal."""
    points = len(size)
    moving = np.zeros(points, bool)
    if size.max() <= _LEAST_MOVEMENT:
        return moving
    # Long segments reveal slight movement. Short segments reveal movement in part of the band.
    stretches = [
        slice(start, stop)
        for parts in (1, 2, 4, 8)
        if points >= parts * _FEWEST_POINTS
        for start, stop in itertools.pairwise(np.linspace(0, points, parts + 1).astype(int))
        if quantile_of(size[start:stop], 0.7) > _LEAST_MOVEMENT
    ]
    if stretches:
        pattern = np.array(sweeps)
        pattern -= pattern.mean(axis=0)
        pattern *= 1 / np.maximum(np.linalg.norm(pattern, axis=0), 1e-300)
        for stretch in stretches:
            moving[stretch] |= _orderly(pattern[:, stretch])
    return moving


def _orderly(pattern: ComplexArray) -> bool:
    freedom, points = len(pattern) - 1, pattern.shape[1]
    neighbours = abs(np.vdot(pattern[:, :-1], pattern[:, 1:])) / (points - 1)
    if neighbours > _by_chance(0.55 * (points - 1) * freedom):
        return True
    if freedom < 2:
        return False
    shared = np.linalg.eigvalsh(pattern @ pattern.conj().T)[-1] / points
    return (shared * freedom - 1) / (freedom - 1) > _by_chance(points)


def _by_chance(samples: float) -> float:
    """The coherence that noise reaches about once in a million trials, but at least 0.4."""
    return max(float(np.sqrt(1 - np.exp(-14 / samples))), 0.4)


def unsteady(evidence: Evidence) -> Iterator[Finding]:
    harmless = _SLIGHT_MOVEMENT + 2 * np.pi * evidence.f * _SLIGHT_DRIFT
    slight: dict[Step, tuple[BoolArray, float]] = {}
    for step in evidence.trusted():
        moving, size = np.zeros(len(evidence.f), bool), np.zeros(len(evidence.f))
        for way in evidence.used(step):
            if (variance := evidence.variance(step, *way)) is None:
                continue
            own_size = np.sqrt(variance) / evidence.level
            if (here := _movement(evidence.each_repeat(step, *way), own_size)).any():
                moving |= here
                size = np.maximum(size, own_size)
        if not moving.any():
            continue
        if quantile_of((size / harmless)[moving], 0.8) < 1:
            slight[step] = moving, size[moving].max()
            continue
        moving |= running_median(size) > _LEAST_MOVEMENT
        both = step.kind != "reflection" and len(evidence.ports) == 2
        where = "both ports" if both else name_ports(step.at)
        if not moving.all():
            evidence.leave_out(moving, step.at)
        yield evidence.finding(
            moving,
            kind="unsteady",
            steps=(step.name,),
            evidence=f"a connector was loose or a cable moved during {step.name}",
            remedy=f"tighten {where}, let the cable rest, and {measure_again([step])}",
            detail=_moved_by(size[moving].max()),
        )
    if slight:
        yield evidence.finding(
            np.any([moving for moving, _ in slight.values()], axis=0),
            kind="unsteady",
            steps=names_of(slight),
            evidence=f"a slight drift during {listed(slight)} limits the accuracy",
            remedy="for more accuracy, let the instrument warm up and the cables rest",
            detail=_moved_by(max(size for _, size in slight.values())),
            minor=True,
        )


def _moved_by(size: float) -> str:
    return f"the repeated sweeps differ by up to {in_decibels(size)} of a full signal"


def noise_of(reading: Reading) -> float | None:
    """The typical noise of one raw sweep of a step, if it was repeated."""
    sweeps = np.array([reading.pick(sweep) for sweep in reading.capture.sweeps])
    if len(sweeps) < 2:
        return None
    variance = np.var(sweeps - sweeps[0], axis=0, ddof=1).real
    return float(np.sqrt(np.mean(variance[variance > 0]))) if variance.any() else 0.0


def locate_weak_signal(evidence: Evidence) -> tuple[()]:
    """Record the weak bands without reporting them: a later check may find their cause."""
    for steps, noise, limit in _relative_noise(evidence):
        marked = (noise > limit) & ~evidence.left_out
        if not marked.any():
            continue
        as_faint = marked
        if steps[0].kind == "reflection":
            # Noise may look smooth for a few points, but the signal is no larger there.
            swing = evidence.swing(steps)
            as_faint = swing < min(_COLLAPSED * swing.max(), 2 * quantile_of(swing[marked]))
        evidence.weak.append(WeakBand(steps, band_around(marked, as_faint), noise))
    return ()


def weak_signal(evidence: Evidence) -> Iterator[Finding]:
    trusted = set(evidence.trusted())
    bands = [band for band in evidence.weak if trusted.issuperset(band.steps)]
    if not bands:
        return
    # An impossible solution next to a weak band has the same cause.
    impossible, _ = impossible_band(evidence)
    bands = [
        band._replace(marked=band_around(band.marked, impossible & ~_clear_of(band.marked)))
        for band in bands
    ]
    for steps, marked, _ in bands:
        evidence.leave_out(marked)
        if steps[0].kind == "reflection":
            port = steps[0].at[0]
            evidence.usable_at[port] = evidence.usable_at[port] & _clear_of(marked)
        evidence.usable = evidence.usable & _clear_of(marked)
    steps = dict.fromkeys(step for band in bands for step in band.steps)
    worst = max(quantile_of(band.noise[band.marked], 0.9) for band in bands)
    seen = f"the noise reaches {in_decibels(min(worst, 1))} of the signal"
    if np.isinf(worst):
        seen = f"the signal is below {in_decibels(_VANISHED)} of its largest"
    yield evidence.finding(
        np.any([band.marked for band in bands], axis=0),
        kind="weak-signal",
        steps=names_of(steps),
        evidence="there is too little signal",
        remedy=(
            "leave those frequencies out, narrow the IF bandwidth, raise the power, or remove "
            "attenuation"
        ),
        detail=f"in {listed(steps)}, {seen}",
    )


def _clear_of(weak: BoolArray, margin: int = 2) -> BoolArray:
    """The points well outside a weak band, whose edges are nearly as bad as the band."""
    return np.convolve(np.pad(weak, margin), np.ones(2 * margin + 1), "valid") == 0


def above_noise(sweeps: ComplexArray, signal: RealArray, factor: float) -> bool:
    """Whether most of a signal is at least `factor` times the estimated noise of `sweeps`."""
    if len(sweeps) > 1 and sweeps.any():
        noise, _ = _noise_from_repeats(signal, [scatter(sweeps) ** 2 / len(sweeps)])
    else:
        noise, _ = _noise_from_roughness(signal, [sweeps], np.zeros(len(signal), bool))
    return quantile_of(noise) * factor < 1


def _relative_noise(evidence: Evidence) -> Iterator[tuple[list[Step], RealArray, Limit]]:
    """For each port and each path that may be noisy: its steps, relative noise, and limit."""
    for port in evidence.ports:
        steps = evidence.reflections(port)
        if len(steps) < (2 if evidence.record.method_definition.only_normalises else 3):
            continue
        swing = evidence.swing(steps)
        if variances := _variances_of_means(evidence, steps, (port, port)):
            yield steps, *_noise_from_repeats(swing, variances)
        elif not _is_smooth(swing):
            traces = [evidence.repeats(step, port, port) for step in steps]
            yield steps, *_noise_from_roughness(swing, traces, _is_a_port(evidence, steps))
    reflections = evidence.trusted("reflection")
    compared = any(step.standard != "load" and not step.position for step in reflections)
    for step in evidence.paths():
        # Without repeats of its own, a path's noise shows in the leakage of the other steps.
        repeated = len(evidence.record.captures[step.name].sweeps) > 1
        witnesses = [step] if repeated else [step, *reflections]
        for way, values in evidence.transmissions(step).items():
            signal = np.abs(values)
            if variances := _variances_of_means(evidence, witnesses, way):
                yield [step], *_noise_from_repeats(signal, variances)
            elif not _is_smooth(signal):
                # A pad that gives the switch terms is meant to lose about 15 dB.
                least = _REAL_THRU / (5 if step.standard == RECIPROCAL else 1)
                strong = compared & (running_median(signal / evidence.reach) > least)
                traces = [evidence.repeats(each, *way) for each in witnesses]
                yield [step], *_noise_from_roughness(signal, traces, strong)


def _variances_of_means(
    evidence: Evidence, steps: Sequence[Step], way: tuple[int, int]
) -> list[RealArray]:
    """The variances of one raw parameter, from the steps that have repeated sweeps of it."""
    found = []
    for step in steps:
        sweeps, variance = evidence.each_repeat(step, *way), evidence.variance(step, *way)
        if variance is not None and any(sweep[0] or sweep.any() for sweep in sweeps):
            found.append(variance / len(sweeps))
    return found


def _is_a_port(evidence: Evidence, steps: list[Step]) -> BoolArray:
    """Where three sweeps, in some order, give a possible port at all the neighbouring points."""
    if len(steps) < 3:
        return evidence.swing(steps) > _REAL_THRU * evidence.level
    raw, known = [evidence.raw(s) for s in steps[:3]], [evidence.known(s) for s in steps[:3]]
    possible = [
        _clear_of(~(np.abs(fitted(order, known).source_match) < _REAL_MATCH), NEIGHBOURS // 2)
        for order in itertools.permutations(raw)
    ]
    return np.max(possible, axis=0)


def _noise_from_repeats(signal: RealArray, variances: list[RealArray]) -> tuple[RealArray, Limit]:
    """The noise-to-signal ratio and its limit."""
    noise, signal = np.sqrt(np.mean(variances, axis=0)), np.maximum(signal, 1e-300)
    relative = running_median(noise / signal)
    if (notch := _in_a_notch(signal)).any():
        relative = np.where(notch, running_median(noise) / signal, relative)
    return relative, _MOST_NOISE


def _is_smooth(signal: RealArray) -> bool:
    """Whether the signal alone shows that ``_noise_from_roughness`` stays within its limit.

    Outside a notch, that function never gives more than the signal's own roughness.
    """
    signal = np.maximum(signal, 1e-300)
    if len(signal) < 2 * NEIGHBOURS or _in_a_notch(signal).any():
        return False
    limit = np.where(signal < _COLLAPSED * signal.max(), _MOST_NOISE, _MOST_ROUGHNESS)
    return bool((_own_roughness(signal) <= limit).all())


def _noise_from_roughness(
    signal: RealArray, traces: Traces, real: BoolArray
) -> tuple[RealArray, Limit]:
    """An upper bound of the noise-to-signal ratio, from the smoothest trace.

    Error terms may be rough themselves, so roughness does not count where the signal is ``real``.
    """
    signal = np.maximum(signal, 1e-300)
    if len(signal) < 2 * NEIGHBOURS:
        # Too few points to estimate the noise. Only a signal that has nearly vanished is detected.
        return np.where(signal < _VANISHED * signal.max(), np.inf, 0), _MOST_ROUGHNESS
    # A magnitude holds about half of the noise, and stays smooth however fast the phase turns.
    rough = [np.minimum(_roughness(s[0]), 2 * _roughness(np.abs(s[0]))) for s in _present(traces)]
    bounds = np.array(rough).reshape(-1, len(signal)) / running_median(signal)
    collapsed = signal < _COLLAPSED * signal.max()
    noise = np.min([_own_roughness(signal), *bounds], axis=0)
    if rough and (notch := _in_a_notch(signal)).any():
        noise, collapsed = np.where(notch, np.min(rough, axis=0) / signal, noise), collapsed | notch
    return np.where(real & ~collapsed, 0, noise), np.where(collapsed, _MOST_NOISE, _MOST_ROUGHNESS)


def _in_a_notch(signal: RealArray) -> BoolArray:
    """The points of a dip that is so narrow that smoothing removes it."""
    if signal.min() > _NOTCH * signal.max():
        return np.zeros(len(signal), bool)
    return signal < _NOTCH * running_median(signal)


def _present(traces: Traces) -> list[ComplexArray]:
    return [sweeps for sweeps in traces if sweeps is not None and sweeps.any()]


def _own_roughness(signal: RealArray) -> RealArray:
    """An upper bound of the noise, as a fraction of this signal."""
    return 3 * _roughness(np.log(signal))


def _roughness(values: np.ndarray) -> RealArray:
    """The third difference of white noise has 20 times its variance."""
    third = np.abs(np.diff(values, 3))
    return running_median(np.concatenate([third[:1], third, third[-1:], third[-1:]])) / np.sqrt(20)
