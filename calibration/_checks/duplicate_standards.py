"""Checks for two standards that read the same on one port.

The causes are a standard that was left on, no standard, or a standard on another port.
"""

import dataclasses
import itertools
from collections.abc import Iterator

import numpy as np

from ...network._support.arrays import ComplexArray, RealArray
from ...network._support.wording import name_ports
from .._methods.base import Step
from .context import Evidence, in_decibels, largest, listed, measure_again, names_of, quantile_of
from .finding import Finding
from .noise import above_noise
from .port_fit import (
    IMPOSSIBLE_MATCH,
    UNLIKE_BARE,
    bare_port,
    distance,
    fitted_to,
    recognised,
    standards_for,
)

# Two readings are alike within this part of their own size, or of the widest gap among three.
# Short and load on a port with a source match of 0.8 are a tenth of that gap apart.
ALIKE = 0.03
_ALIKE_AMONG_THREE = 0.06
_CHANGED = 0.15
_PADDED_MATCH = 0.6
# The least noise, as a fraction of the difference between the standards, that hides them; and a
# multiple of the noise that only a real signal reaches.
_ONLY_NOISE = 0.2
_ABOVE_NOISE = 8


def repeated_reflections(evidence: Evidence) -> Iterator[Finding]:
    groups = [group for port in evidence.ports for group in _groups(evidence, port)]
    evidence.set_aside(step.name for group in groups for step in group)
    findings = [wrong_port(evidence, group) or _same(evidence, group) for group in groups]
    strays = [finding for finding in findings if finding.kind == "wrong-port"]
    if len(strays) == 2 and (moves := _crossed_over(evidence, strays)):
        both = name_ports([evidence.steps[finding.steps[0]].at[0] for finding in strays])
        both = both if len(evidence.ports) > 2 else "the two ports"
        yield dataclasses.replace(
            strays[0],
            steps=tuple(moves),
            evidence=f"{both} were swapped",
            remedy="relabel the sweeps",
            detail=f"{strays[0].detail}; and the reverse for {', '.join(strays[1].steps)}",
            relabel=tuple(moves.items()),
        )
        findings = [finding for finding in findings if finding not in strays]
    yield from findings


def _groups(evidence: Evidence, port: int) -> list[list[Step]]:
    """The groups of steps that read the same although the kit defines them differently."""
    steps = evidence.reflections(port)
    raw = {step: evidence.raw(step) for step in steps}
    gaps = {(a, b): np.abs(raw[a] - raw[b]) for a, b in itertools.combinations(steps, 2)}
    if not gaps:
        return []
    if _only_noise(evidence, steps):
        return [steps]
    among_three = _ALIKE_AMONG_THREE * largest(gaps.values())
    limit = np.maximum(ALIKE * largest(map(np.abs, raw.values())), among_three)
    pairs = _alike_pairs(evidence, steps, gaps, limit)
    # A pad only lowers the limit, so it need not be looked for unless some steps seem alike.
    if pairs and _padded(evidence, steps):
        pairs = _alike_pairs(evidence, steps, gaps, among_three)
    group_of = {step: {step} for step in steps}
    for a, b in pairs:
        merged = group_of[a] | group_of[b]
        group_of |= dict.fromkeys(merged, merged)
    distinct = {frozenset(group): None for group in group_of.values() if len(group) > 1}
    return [[step for step in steps if step in group] for group in distinct]


def _alike_pairs(
    evidence: Evidence,
    steps: list[Step],
    gaps: dict[tuple[Step, Step], RealArray],
    limit: RealArray,
) -> list[tuple[Step, Step]]:
    pairs = []
    for (a, b), gap in gaps.items():
        if (gap > limit).all():
            continue
        apart = np.abs(evidence.known(a) - evidence.known(b))
        telling = (apart > 0.1) & evidence.with_signal(steps)
        # Standards that are defined close together may read close together.
        alike = gap <= limit * np.minimum(apart, 1)
        if telling.any() and alike[telling].mean() > 0.7:
            pairs.append((a, b))
    return pairs


def _only_noise(evidence: Evidence, steps: list[Step]) -> bool:
    """Whether the steps differ only by noise, and the port works in no band."""
    band = next((band for band in evidence.weak if band.steps == steps), None)
    if band is None or band.marked.mean() < 0.5 or quantile_of(band.noise) < _ONLY_NOISE:
        return False
    swing, size = evidence.swing(steps), np.abs(evidence.raw(steps[0]))
    works = ~band.marked & (swing > _ABOVE_NOISE * quantile_of(swing[band.marked]))
    return quantile_of(swing / size) < _CHANGED and not evidence.is_a_band(works)


def _padded(evidence: Evidence, steps: list[Step]) -> bool:
    """Whether the steps differ little, but far more than noise, and give a plausible port."""
    port = steps[0].at[0]
    sweeps = evidence.repeats(steps[0], port, port)
    if len(steps) < 3 or sweeps is None or (len(sweeps) < 2 and len(evidence.f) < 5):
        return False
    match = quantile_of(np.abs(fitted_to(evidence, steps).source_match), 0.9)
    # In a single sweep, noise would make the source match impossible at some points.
    clear = len(sweeps) < 2 or above_noise(sweeps, evidence.swing(steps), 30)
    return match < _PADDED_MATCH and clear


def _same(evidence: Evidence, group: list[Step]) -> Finding:
    port = group[0].at[0]
    seen, detail = f"{listed(group)} read the same on port {port}", _how_closely(evidence, group)
    if len(group) > 2:
        return Finding(
            kind="nothing-connected",
            steps=names_of(group),
            evidence=seen,
            detail=f"changing the standard had no effect: {detail}",
            remedy=(
                f"check that the standards are connected to port {port}, that its cable is good "
                f"and that the source is on, and {measure_again(group)}"
            ),
        )
    right = [s for s in group if recognised(evidence, port, evidence.raw(s), evidence.known(s))]
    wrong = [step for step in group if step not in right] if len(right) == 1 else group
    cause = "the same standard was connected for both"
    if len(wrong) == 1:
        cause = f"the earlier calibration shows that the {right[0].standard} was connected for both"
    if any(step.standard == "open" and (len(wrong) > 1 or step in right) for step in group):
        cause += ", or nothing was connected, which reads like an open"
    first = wrong[-1]
    remedy = f"connect the {first.standard} to port {port} and {measure_again([first])}"
    if len(wrong) > 1:
        remedy += f"; if it was already connected, {measure_again(wrong[:1])}"
    return Finding(
        kind="same-standard",
        steps=names_of(group),
        evidence=seen,
        remedy=remedy,
        detail=f"{cause}; {detail}",
    )


def _how_closely(evidence: Evidence, group: list[Step]) -> str:
    gap = np.abs(evidence.raw(group[0]) - evidence.raw(group[-1])) / evidence.level
    if not gap.any():
        return "the sweeps are identical"
    return f"they typically differ by {in_decibels(quantile_of(gap))} of a full signal"


def wrong_port(evidence: Evidence, suspects: list[Step]) -> Finding | None:
    """Find the suspect steps whose standard appeared on another port.

    Anything may be connected to the other port, so it counts only if it changed for this step.
    """
    others = evidence.others(suspects[0].at[0])
    return next(filter(None, (_went_on(evidence, suspects, other) for other in others)), None)


def _went_on(evidence: Evidence, suspects: list[Step], other: int) -> Finding | None:
    port = suspects[0].at[0]
    there = {s: v for s in suspects if (v := evidence.entry(s, other, other)) is not None}
    captures = evidence.record.captures
    twins = {s: twin for s in there if (twin := _twin(evidence, s, other)) is not None}
    twins = {s: t for s, t in twins.items() if captures.get(t.name) is not captures[s.name]}
    if not twins:
        return None
    judged = {s: _looks_like(evidence, twin, there[s]) for s, twin in twins.items()}
    # A port that looks like the open may just have been disconnected.
    telling = [s for s in twins if distance(evidence.known(s), bare_port(evidence)) > UNLIKE_BARE]
    strays = [s for s in telling if judged[s] and _arrived(evidence, s, other)]
    pairs = list(itertools.combinations(twins, 2))
    varied = bool(pairs) and all(_differ(evidence, there[a], there[b]) for a, b in pairs)
    certain = bool(strays) or len(twins) > 2
    if strays and not (varied and len(twins) > 2):
        seen = f"port {other} read as the {' and the '.join(s.standard for s in strays)}"
    elif varied and False not in judged.values():
        strays = list(twins)
        seen = f"port {other} changed"
    else:
        return None
    moves = tuple((step.name, twins[step].name) for step in strays)
    free = certain and not any(target in captures for _, target in moves)
    return Finding(
        kind="wrong-port",
        steps=names_of(strays),
        evidence=f"port {other} was used for {listed(strays)}, instead of port {port}",
        detail=f"during {listed(strays)}, {seen} and port {port} did not",
        remedy=(
            f"connect to port {port}, and {measure_again(strays)}"
            + (f"; relabelling keeps what was measured for port {other}" if free else "")
        ),
        relabel=moves if free else (),
    )


def _twin(evidence: Evidence, step: Step, other: int) -> Step | None:
    """The step that puts the same standard on the other port."""
    steps = standards_for(evidence, other)
    return next((twin for twin in steps if twin.standard == step.standard), None)


def _looks_like(evidence: Evidence, step: Step, raw: ComplexArray) -> bool | None:
    """Whether ``raw`` is the standard of ``step``, or ``None`` if its port is not known yet."""
    port = step.at[0]
    steps = evidence.reflections(port)
    if len(steps) >= 3:
        network = fitted_to(evidence, steps)
        if quantile_of(np.abs(network.source_match)) < IMPOSSIBLE_MATCH:
            return distance(network.correct(raw), evidence.known(step)) < _CHANGED
    return recognised(evidence, port, raw, evidence.known(step)) or None


def _arrived(evidence: Evidence, step: Step, port: int) -> bool:
    """Whether a port changed since the previous step. The first step is compared with the next."""
    readings = [evidence.entry(each, port, port) for each in evidence.steps.values()]
    index = list(evidence.steps).index(step.name)
    now = readings[index]
    beside = [v for v in (*readings[:index][::-1], *readings[index + 1 :]) if v is not None]
    return now is not None and (not beside or _differ(evidence, beside[0], now))


def _differ(evidence: Evidence, a: ComplexArray, b: ComplexArray) -> bool:
    return distance(a / evidence.level, b / evidence.level) > _CHANGED


def _crossed_over(evidence: Evidence, strays: list[Finding]) -> dict[str, str]:
    """The relabelling, if each port has exactly the sweeps that the other port lacks."""
    steps = [evidence.steps[name] for finding in strays for name in finding.steps]
    ports = steps[0].at[0], steps[-1].at[0]
    other = dict(zip(ports, ports[::-1], strict=True))
    moves = {s.name: twin.name for s in steps if (twin := _twin(evidence, s, other[s.at[0]]))}
    return moves if set(moves) == set(moves.values()) else {}
