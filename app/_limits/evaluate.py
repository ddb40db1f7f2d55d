"""Testing a sweep against limit lines."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ...network import Caveat, InputError, Network, format_frequency
from ...network._internal import describe_frequencies, describe_grid, grid_tolerance
from ...network._support.arrays import BoolArray, RealArray
from .figure_limit import FigureLimit
from .limit import LOSSES, Limit, format_value
from .spoiled import spoiled_points
from .verdict import BLOCKING, HEADLINES, LimitVerdict

Interval = Callable[[str, str], tuple[ArrayLike, ArrayLike]]
ResultVerdict = Literal["pass", "fail", "uncertain", "unchecked"]

# A frequency step is a gap if it is this many times larger than its neighbours, and also covers
# more than a tenth of the limit's range.
_GAP = 10
# The margins that equal a relative change of 1 in the S-parameter: a neper and a radian.
_NATURAL_SIZES = {"dB": 20 / math.log(10), "°": math.degrees(1)}


@dataclass(frozen=True)
class LimitResult:
    """The result of one limit, at the point with the worst margin.

    Attributes:
        limit: The limit that was tested.
        verdict: `"pass"`, `"fail"`, `"uncertain"` (the trace meets the limit, but its uncertainty
            interval does not) or `"unchecked"` (the limit could not be checked).
        margin: The distance to the limit line, in the limit's unit. It is negative if the line is
            crossed.
        frequency: The frequency of the worst point, in hertz. It is `None` for a `FigureLimit`.
        value: The value of the trace or figure at that point.
        bound: The value of the limit line at that point.
        problem: The reason why the limit could not be checked completely, or an empty string.
        despite_finding: True if `accept_findings` caused points to be tested that a caveat marks as
            spoiled.
    """

    limit: Limit | FigureLimit
    verdict: ResultVerdict
    margin: float | None = None
    frequency: float | None = None
    value: float | None = None
    bound: float | None = None
    problem: str = ""
    despite_finding: bool = False

    @property
    def passed(self) -> bool:
        """True only for the verdict `"pass"`."""
        return self.verdict == "pass"

    def to_dict(self) -> dict[str, Any]:
        """Return the result as a dict for JSON.

        JSON has no infinity, so an infinite VSWR and its margin are `None`.
        """
        numbers = {name: getattr(self, name) for name in ("margin", "frequency", "value", "bound")}
        return {
            "limit": str(self.limit),
            "name": self.limit.name,
            "parameter": self.limit.parameter,
            "quantity": self.limit.quantity,
            "unit": self.limit.unit,
            "passed": self.passed,
            "verdict": self.verdict,
            **{name: n if n is None or math.isfinite(n) else None for name, n in numbers.items()},
            "problem": str(self.problem),
        }

    def __str__(self) -> str:
        return f"{self.verdict.upper()}  {self.limit} ({details_of(self)})"


@dataclass(frozen=True)
class LimitReport:
    """The results of a limit test. In an `if`, the report is true if every limit passed.

    Attributes:
        results: The result of each limit, in the order of the limits.
        guard_band: Whether the uncertainty was used as a guard band.
        caveats: The caveats of the network that was tested.
        raw: Whether that network is known to be uncorrected.
    """

    results: tuple[LimitResult, ...]
    guard_band: bool = False
    caveats: tuple[str, ...] = ()
    raw: bool = False

    @property
    def passed(self) -> bool:
        """Whether every limit passed."""
        return all(result.passed for result in self.results)

    @property
    def worst(self) -> LimitResult:
        """The worst result.

        The order from worst to best is fail, unchecked, uncertain and pass. Among results with the
        same verdict, the smallest margin is the worst. Margins in different units are compared as
        relative changes: 1 dB counts the same as 6.6°, or as 12 % of a bound.
        """
        return min(self.results, key=_severity)

    @property
    def verdict(self) -> LimitVerdict:
        """The overall verdict, as a fixed word for programs.

        It is `"pass"`, `"pass-despite-finding"`, `"fail"`, `"uncertain"`, `"unchecked"`, or
        `"finding"` if a problem with the calibration prevents a pass.
        """
        if self.passed:
            despite = any(result.despite_finding for result in self.results)
            return "pass-despite-finding" if despite or shows_mistake(self.caveats) else "pass"
        worst = self.worst
        withheld = worst.verdict == "unchecked" and shows_mistake([worst.problem])
        return "finding" if withheld else worst.verdict

    @property
    def headline(self) -> str:
        """The overall verdict as text for users, such as `PASS` or `FAIL: not checked`.

        For uncorrected data it ends with `(raw)`.
        """
        return HEADLINES[self.verdict] + (" (raw)" if self.raw else "")

    def to_dict(self) -> dict[str, Any]:
        """Return the report as a dict for JSON."""
        return {
            "passed": self.passed,
            "verdict": self.verdict,
            "headline": self.headline,
            "guard_band": self.guard_band,
            "worst": self.worst.to_dict(),
            "results": [result.to_dict() for result in self.results],
            "caveats": [str(caveat) for caveat in self.caveats],
        }

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        count = sum(result.passed for result in self.results)
        # The other headlines have a colon of their own.
        joint = ":" if self.passed or self.verdict == "fail" else ";"
        total = f"{self.headline}{joint} {count} of {len(self.results)} limits met"
        caveats = [f"caveat: {caveat}" for caveat in self.caveats]
        return "\n".join([*map(str, self.results), *caveats, total])


def details_of(result: LimitResult) -> str:
    """The margin and where it is, and why the limit is unchecked if it is."""
    details = [result.problem] if result.problem else []
    if result.margin is not None:
        margin, unit = format_value(result.margin, result.limit.unit), result.limit.unit
        if result.frequency is not None:
            details.insert(0, f"margin {margin} at {format_frequency(result.frequency)}")
        elif result.value is not None:
            details.insert(0, f"it is {format_value(result.value, unit, 6)}, margin {margin}")
    return "; ".join(details)


def in_one_line(report: LimitReport) -> str:
    """The headline and the worst limit."""
    return f"{report.headline}  {report.worst.limit} ({details_of(report.worst)})"


def tone_of(report: LimitReport) -> Literal["good", "warning", "bad"]:
    """The colour of a headline. A pass on raw data, or despite a finding, is a warning."""
    if not report.passed:
        return "bad"
    return "good" if report.verdict == "pass" and not report.raw else "warning"


def shows_mistake(caveats: Iterable[str]) -> bool:
    """Whether one of the caveats prevents limits from passing at all frequencies."""
    return any(isinstance(c, Caveat) and c.kind in BLOCKING and not c.ranges for c in caveats)


def has_findings(report: LimitReport) -> bool:
    """Whether accepting the findings could change the verdict."""
    spoiled = any(isinstance(each, Caveat) and each.ranges for each in report.caveats)
    return spoiled or shows_mistake(report.caveats)


def withheld(report: LimitReport, reason: Caveat) -> LimitReport:
    """The report with each pass turned into "unchecked". A failure stays a failure."""
    results = tuple(
        replace(result, verdict="unchecked", problem=reason) if result.passed else result
        for result in report.results
    )
    return replace(report, results=results)


def judge(
    limit: Limit, network: Network, interval: Interval | None, accept_findings: bool
) -> LimitResult:
    try:
        values = limit.values(network)
    except InputError as error:
        return LimitResult(limit, "unchecked", problem=str(error))
    inside, problem = _coverage(limit, network.f)
    if not inside.any():
        return LimitResult(limit, "unchecked", problem=problem)
    spoiled, reason = spoiled_points(limit, network, inside)
    if reason and not accept_findings:
        inside, problem = inside & ~spoiled, reason
        if not inside.any():
            return LimitResult(limit, "unchecked", problem=problem)
    lowest, highest = _spread(limit, values, interval) if interval else (values, values)
    if (unknown := inside & (np.isnan(lowest) | np.isnan(highest))).any():
        problem = f"the uncertainty is unknown {describe_frequencies(network.f, unknown)}"
        lowest, highest = np.fmin(lowest, values), np.fmax(highest, values)

    f, trace = network.f[inside], np.array([lowest, values, highest])[:, inside]
    lower, upper = limit.bounds(f)
    if limit.quantity == "phase":
        trace += 360 * np.round(((lower + upper) / 2 - trace[1]) / 360)
    room = _margins(limit, trace[0], trace[2], lower, upper)
    side, point = np.unravel_index(room.argmin(), room.shape)
    if (_margins(limit, trace[1], trace[1], lower, upper) < 0).any():
        verdict = "fail"
    else:
        verdict = "unchecked" if problem else "uncertain" if room.min() < 0 else "pass"
    worst = room[side, point], f[point], trace[1, point], (upper if side else lower)[point]
    margin, frequency, value, bound = map(float, worst)
    return LimitResult(
        limit, verdict, margin, frequency, value, bound, problem, bool(reason) and accept_findings
    )


def _coverage(limit: Limit, f: RealArray) -> tuple[BoolArray, str]:
    """The points within the limit's range, and why they are not enough, if they are not."""
    slack = grid_tolerance(f)
    start = f.min() if limit.start is None else limit.start
    stop = f.max() if limit.stop is None else limit.stop
    inside = (f + slack >= start) & (f - slack <= stop)
    if (f - slack).min() > start or (f + slack).max() < stop or start > stop + slack.max():
        return inside, f"the sweep ({describe_grid(f)}) does not cover the limit's range"
    if not inside.any():
        return inside, f"no point of the sweep ({describe_grid(f)}) lies in the limit's range"
    rising = np.unique(f)
    steps = np.diff(rising)
    if len(steps) > 1 and (limit.start, limit.stop) != (None, None):
        padded = np.pad(steps, 1)
        jumps = steps > _GAP * np.maximum(padded[:-2], padded[2:])
        gaps = jumps & (_GAP * np.diff(rising.clip(start, stop)) > stop - start)
        if gaps.any():
            ends = map(format_frequency, rising[gaps.argmax() :][:2])
            return inside, f"the sweep has no point between {' and '.join(ends)}"
    return inside, ""


def _spread(limit: Limit, values: RealArray, interval: Interval) -> tuple[RealArray, RealArray]:
    """The ends of the guard band, which never exclude the measured value itself."""
    is_loss = limit.quantity in LOSSES
    ends = interval(limit.parameter, "dB" if is_loss else limit.quantity)
    lower, upper = (np.asarray(end, dtype=float) for end in ends)
    if lower.shape != values.shape or upper.shape != values.shape:
        raise InputError(f"interval must give two arrays of {len(values)} values, one per point")
    candidates = np.array([values, -lower, -upper] if is_loss else [values, lower, upper])
    return candidates.min(axis=0), candidates.max(axis=0)


def _margins(
    limit: Limit, lowest: RealArray, highest: RealArray, lower: RealArray, upper: RealArray
) -> RealArray:
    """The distance to the lower line and to the upper one, shaped (2, points)."""
    room = np.full((2, len(lower)), np.inf)
    if limit.min is not None:
        room[0] = lowest - lower
    if limit.max is not None:
        room[1] = upper - highest
    return room


def _severity(result: LimitResult) -> tuple[int, float]:
    rank = ("fail", "unchecked", "uncertain", "pass").index(result.verdict)
    size = _NATURAL_SIZES.get(result.limit.unit) or abs(result.bound or result.value or 1)
    return rank, (result.margin or 0) / size
