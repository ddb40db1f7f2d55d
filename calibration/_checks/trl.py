"""Mistakes with the lines and the reflect of TRL."""

import itertools
from collections.abc import Iterator

import numpy as np

from ...network._support.arrays import BoolArray, ComplexArray
from ...network._support.validation import SPEED_OF_LIGHT
from .._methods.base import Solution, Step
from .._methods.shared.plausibility import LINE_GAIN, Bounds, impossible_points
from .._methods.shared.reflect_sign import phase_line
from .._methods.shared.trl_math import line_names
from .context import Evidence, in_decibels, listed, measure_again, names_of, quantile_of, swapped
from .duplicate_standards import ALIKE
from .finding import Finding
from .port_fit import continues_earlier, earlier_title

# The phase difference over the sweep, in radians, that makes the order of two lines certain.
_LEAST_PARTING = 0.3
# Ripple in a solved line's phase that a narrow sweep does not show, in radians.
_LINE_RIPPLE = 0.003
_LEAST_REFLECTION = 0.5
_LINES_MATCH = Bounds(0.6, 0.7)
# The reciprocity error of real lines is about half of this.
_LEAST_ONE_WAY = 0.01


def _lengths(evidence: Evidence) -> dict[Step, float]:
    """The length of each trusted path relative to the thru. An unstated length counts as longer."""
    lengths = evidence.record.options.line_lengths or (1.0,)
    stated = {"thru": 0.0} | dict(zip(line_names(len(lengths)), lengths, strict=True))
    return {step: stated[step.name] for step in evidence.paths() if step.name in stated}


def repeated_lines(evidence: Evidence) -> Iterator[Finding]:
    lengths = _lengths(evidence)
    for a, b in itertools.combinations(lengths, 2):
        if lengths[a] == lengths[b] or not {a, b} <= set(evidence.paths()):
            continue
        ratio = (evidence.raw(a)[:, 1, 0] / evidence.raw(b)[:, 1, 0])[evidence.with_signal([a, b])]
        gap = quantile_of(np.abs(ratio - 1), 0.9)
        if gap < ALIKE and not _expected_alike(evidence, lengths[a] - lengths[b], ratio):
            yield Finding(
                kind="same-standard",
                steps=(a.name, b.name),
                evidence=f"{a.name} and {b.name} transmit the same",
                detail=(
                    f"they differ by {in_decibels(gap)}: the same standard was connected for "
                    "both, or their lengths are too similar for these frequencies"
                ),
                remedy=f"{measure_again([b])}; if it was the right one, {measure_again([a])}",
            )


def _expected_alike(evidence: Evidence, difference: float, ratio: ComplexArray) -> bool:
    """Whether the stated lengths explain the small difference between two lines."""
    if not evidence.record.options.line_lengths:
        return False
    in_air = 2 * np.pi * evidence.f[-1] * abs(difference) / SPEED_OF_LIGHT
    return in_air / 2 < quantile_of(np.abs(np.angle(ratio)), 0.9)


def lines_out_of_order(evidence: Evidence) -> Iterator[Finding]:
    """The longer a line, the faster its phase falls with frequency."""
    lengths = _lengths(evidence)
    strong = evidence.with_signal(lengths)
    if evidence.solution and len(lengths) == 2:
        # Outside its band a line's phase is arbitrary, and there is no other line to compare with.
        strong = strong & (_with_good_lines(evidence, evidence.solution) | evidence.poor_lines)
    f = evidence.f[strong]
    if len(lengths) < 2 or len(f) < 5:
        return
    reference = evidence.raw(next(iter(lengths)))[strong, 1, 0]
    lags = {}
    for step in lengths:
        phase = np.unwrap(np.angle(evidence.raw(step)[strong, 1, 0] / reference))
        if not np.abs(np.diff(phase)).max() < 1.5:
            return
        lags[step] = -np.polyfit(f / np.ptp(f), phase, 1)[0]
    pairs = zip(
        sorted(lags, key=lambda s: lags[s]), sorted(lags, key=lambda s: lengths[s]), strict=True
    )
    moves = {step: real for step, real in pairs if lengths[step] != lengths[real]}
    parting = min((abs(lags[step] - lags[real]) for step, real in moves.items()), default=0.0)
    if parting < _LEAST_PARTING or set(moves) != set(moves.values()):
        return
    steps = list(moves)
    complete = len(lengths) == 1 + max(len(evidence.record.options.line_lengths), 1)
    yield Finding(
        # If only lines are involved, the lengths may have been given in the wrong order instead.
        kind="swapped" if "thru" in names_of(steps) else "line-length",
        steps=names_of(steps),
        evidence=f"it seems that {listed(steps)} are swapped",
        detail=(
            f"the standard that should be shorter lags by {np.degrees(parting):.0f}° more over "
            "the sweep"
        ),
        remedy=f"check the lengths, and {'relabel or ' if complete else ''}{measure_again(steps)}",
        relabel=tuple((step.name, real.name) for step, real in moves.items()) if complete else (),
    )


def line_leads(evidence: Evidence) -> Iterator[Finding]:
    """Find a single line that solves as shorter than the thru, in a narrow band.

    There the raw sweeps do not show the order. A line of 70° that is swapped with the thru looks
    like a line of 290°; only the slope of its phase differs.
    """
    solution, lengths = evidence.solution, _lengths(evidence)
    if solution is None or len(lengths) != 2 or "line" not in solution.solved_standards:
        return
    judged = _with_good_lines(evidence, solution)
    if judged.sum() < 5:
        return
    f, line = evidence.f[judged], solution.solved_standards["line"][evidence.rows, 1, 0][judged]
    lag = -np.unwrap(np.angle(line)) * np.sign(sum(lengths.values()))
    if np.abs(np.diff(lag)).max() > 1.5:
        return
    slope, level = np.polyfit(f - f.mean(), lag, 1)
    ripple = np.std(lag - slope * (f - f.mean()), ddof=2) + _LINE_RIPPLE
    turn, spread = slope * f.mean(), 3 * ripple * f.mean() / np.ptp(f)
    # The line lags by `behind`, or leads by the rest of a turn. The slope must exclude one case.
    behind = level % (2 * np.pi)
    may_lag, may_lead = turn + spread > behind / 2, turn - spread < (behind - 2 * np.pi) / 2
    seen = f"the line solves as {360 - np.degrees(behind):.0f}° shorter than the thru"
    if may_lead and not may_lag and behind > np.pi:
        yield swapped(list(lengths), seen)
    elif may_lead and behind > np.pi:
        yield evidence.finding(
            np.ones_like(judged),
            kind="line-length",
            steps=names_of(lengths),
            evidence="the thru and the line may be swapped, which would make the result wrong",
            remedy="check that the line is the longer one, or sweep a wider span",
            detail=f"{seen}, or {np.degrees(behind):.0f}° longer",
            minor=True,
        )


def swapped_switch_terms(evidence: Evidence) -> Iterator[Finding]:
    """Lines are reciprocal, so with the right switch terms all have the same S21/S12.

    That ratio is M21·(1 − M22·Γf) / (M12·(1 − M11·Γr)).
    """
    steps = sorted(evidence.trusted("switch"), key=lambda step: step.name)
    lines = np.array([evidence.raw(step) for step in evidence.paths()])
    if len(evidence.ports) > 2 or len(steps) < 2 or len(lines) < 2 or len(evidence.f) < 5:
        return

    def miss(forward: Step, reverse: Step) -> float:
        ahead = lines[..., 1, 0] * (1 - lines[..., 1, 1] * evidence.raw(forward))
        ratios = ahead / (lines[..., 0, 1] * (1 - lines[..., 0, 0] * evidence.raw(reverse)))
        return evidence.typical(np.abs(ratios[1:] / ratios[0] - 1).mean(axis=0))

    given, exchanged = miss(*steps), miss(*steps[::-1])
    if given > max(_LEAST_ONE_WAY, 3 * exchanged):
        seen = (
            f"the reciprocity error of the lines is {given:.1%}, and {exchanged:.1%} after "
            "relabelling"
        )
        yield swapped(steps, seen)


def wrong_reflect(evidence: Evidence) -> Iterator[Finding]:
    solution = evidence.solution
    if solution is None or "reflect" not in solution.solved_standards:
        return
    steps = [step for step in evidence.trusted("reflection") if step.standard == "reflect"]
    if not (judged := _with_good_lines(evidence, solution)).any():
        return
    reflect = solution.solved_standards["reflect"][evidence.rows]
    departure, declared = reflect / evidence.known(steps[0]), evidence.record.options.reflect
    size = quantile_of(np.abs(reflect[judged]))
    ports = [solution.model.drive(index).terms for index in (0, 1)]
    remedy = f"put the same full reflection on each port, and {measure_again(steps)}"
    if size < _LEAST_REFLECTION:
        seen = "the reflect is too weak"
        detail = f"it solves to a magnitude of {size:.2g}, where a short or an open has 1"
    elif (line := phase_line(evidence.f[judged], departure[judged] ** 2)).is_crossed:
        seen = "it seems that the reflect is a short on one port and an open on the other"
        detail = (
            f"extrapolated to 0 Hz, its phase is {abs(np.degrees(line.at_dc)):.0f}° from the "
            f"{declared}"
        )
    elif any(
        continues_earlier(evidence, port, -terms["reflection_tracking"][evidence.rows])
        for port, terms in zip(evidence.ports, ports, strict=True)
    ):
        other = "open" if declared == "short" else "short"
        seen = f"it seems that the reflect is not the {declared} that was declared"
        detail = f"the tracking differs by 180° from {earlier_title(evidence)} even at 0 Hz"
        remedy = f"the reflect was nearer to the {other}, so solve again with that as the reflect"
    else:
        return
    yield Finding(
        kind="wrong-reflect", steps=names_of(steps), evidence=seen, remedy=remedy, detail=detail
    )


def _with_good_lines(evidence: Evidence, solution: Solution) -> BoolArray:
    """Where the lines give plausible ports. Only there can a bad result be due to the reflect."""
    lines = [s[evidence.rows, 1, 0] for s in solution.solved_standards.values() if s.ndim == 3]
    first, second = (solution.model.drive(index).terms["source_match"] for index in (0, 1))
    # The reflect only divides this product between the two ports.
    match = np.sqrt(np.abs(first * second))[evidence.rows]
    sizes = [(match, _LINES_MATCH), *((np.abs(line), LINE_GAIN) for line in lines)]
    return evidence.usable & ~impossible_points(sizes, evidence.f) & ~evidence.poor_lines
