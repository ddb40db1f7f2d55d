"""The result of a verification."""

import math
import numbers
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from ...network import Caveat, InputError, Network, format_frequency
from ...network._internal import describe_ranges, merged, ranges_of
from ...network._support.arrays import BoolArray, RealArray, frozen
from .._calibration import Calibration
from .._checks.finding import MISTAKE_CAVEAT

Kind = Literal["device", "t-check", "repeatability"]

# The probability with which each rule may fail a correct calibration.
FALSE_ALARMS = 0.005
# Where a finding of these kinds applies, the corrected values are meaningless. Any other finding is
# overruled by an independent device that agrees with its data.
_WORTHLESS = (
    "same-standard",
    "nothing-connected",
    "no-transmission",
    "ports-joined",
    "incomplete-sweep",
    "source-match",
    "weak-signal",
    "impossible-solution",
)
_NARROWER = "use the right kit and less noise, leave those frequencies out, or give a tolerance"


@dataclass(frozen=True, eq=False, kw_only=True)
class Verification:
    """The result of a verification: pass, fail or inconclusive, with the evidence.

    In an `if` statement it is true only if it passed.

    Attributes:
        kind: `"device"`, `"t-check"` or `"repeatability"`. The last does not verify accuracy.
        passed: True if the calibration passed.
        summary: One line that starts with PASS, FAIL or INCONCLUSIVE.
        quantity: The name of the quantity in `figure`, such as `"normalised error"`.
        f: The frequencies that were checked, in hertz.
        figure: The quantity at each frequency. With several parameters, the worst one.
        limit: The largest allowed `figure` at each frequency.
        notes: Other facts that matter, such as changed settings.
        network: The corrected sweep that was checked.
        inconclusive: True if the check cannot distinguish a good calibration from a bad one here.
            `passed` is then false.
    """

    kind: Kind
    passed: bool
    summary: str
    quantity: str
    f: RealArray
    figure: RealArray
    limit: RealArray
    notes: tuple[Caveat, ...]
    network: Network
    inconclusive: bool = False

    @property
    def verdict(self) -> Literal["pass", "fail", "inconclusive"]:
        """The result as `"pass"`, `"fail"` or `"inconclusive"`."""
        if self.inconclusive:
            return "inconclusive"
        return "pass" if self.passed else "fail"

    @property
    def worst(self) -> float:
        """The value of `figure` that is largest relative to its limit."""
        return float(self.figure[self._worst_point])

    @property
    def worst_frequency(self) -> float:
        """The frequency of `worst`, in hertz."""
        return float(self.f[self._worst_point])

    def to_dict(self) -> dict[str, Any]:
        """Return the result as a dictionary that can be written as JSON, without `network`."""
        return {
            "kind": self.kind,
            "passed": self.passed,
            "verdict": self.verdict,
            "summary": self.summary,
            "quantity": self.quantity,
            "worst": self.worst,
            "worst_frequency": self.worst_frequency,
            "notes": list(self.notes),
            "frequencies": self.f.tolist(),
            "figure": self.figure.tolist(),
            "limit": self.limit.tolist(),
        }

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return "\n".join([self.summary, *(f"note: {note}" for note in self.notes)])

    @property
    def _worst_point(self) -> int:
        return int(np.argmax(self.figure / self.limit))


class Figures(NamedTuple):
    """A quantity and its limits, shaped (parameters, points); ``names`` are the parameters'."""

    quantity: str
    f: RealArray
    values: RealArray
    limits: RealArray | float
    names: tuple[str, ...] = ()

    @property
    def within(self) -> bool:
        return bool((self.values <= self.limits).all())

    def worst(self) -> str:
        """``the difference reaches 0.012 in S21 at 1 GHz (limit 0.01)``."""
        limits = np.broadcast_to(self.limits, self.values.shape)
        row, point = np.unravel_index(np.argmax(self.values / limits), self.values.shape)
        where = f" in {self.names[row]}" if len(self.names) > 1 else ""
        return (
            f"the {self.quantity} reaches {self.values[row, point]:.3g}{where} at "
            f"{format_frequency(self.f[point])} (limit {limits[row, point]:.3g})"
        )


class Judged(NamedTuple):
    """The result of a check, before the calibration's findings are considered.

    Attributes:
        blind: The points at which the limit is so wide that a bad calibration would pass.
        tells_sign: The device is independent, and its sign would have revealed a swap.
    """

    kind: Kind
    passed: bool
    finding: str
    figures: Figures
    blind: BoolArray | None = None
    tells_sign: bool = False


def verification(
    calibration: Calibration, judged: Judged, network: Network, notes: list[str]
) -> Verification:
    """Build the result. The network's own caveats are the last notes."""
    figures = judged.figures
    limits = np.broadcast_to(figures.limits, figures.values.shape)
    worst = (np.argmax(figures.values / limits, axis=0), np.arange(len(figures.f)))
    obstacle = _obstacle(calibration, judged)
    summary = f"{'PASS' if judged.passed else 'FAIL'}: {judged.finding}"
    if obstacle:
        summary = f"INCONCLUSIVE: {obstacle}"
        notes = [f"the check alone says that {judged.finding}", *notes]
    return Verification(
        kind=judged.kind,
        passed=judged.passed and not obstacle,
        inconclusive=bool(obstacle),
        summary=summary,
        quantity=figures.quantity,
        f=frozen(figures.f.copy()),
        figure=frozen(figures.values[worst]),
        limit=frozen(limits[worst]),
        notes=merged([*notes, *network.caveats]),
        network=network,
    )


def _obstacle(calibration: Calibration, judged: Judged) -> str:
    """The reason why the check's own result is meaningless, or an empty string."""
    figures, f = judged.figures, judged.figures.f
    findings = [each for each in calibration.findings if each.covers(f).any()]
    findings.sort(key=lambda each: not each.is_mistake)
    worthless = [each for each in findings if each.kind in _WORTHLESS]
    if not judged.passed:
        spoiled = np.any([np.zeros(len(f), bool), *(each.covers(f) for each in worthless)], axis=0)
        beyond = ~(figures.values <= figures.limits).all(axis=0)
        findings = worthless if beyond.any() and spoiled[beyond].all() else []
    elif judged.tells_sign:
        findings = worthless
    if findings:
        return f"{MISTAKE_CAVEAT}{findings[0].evidence}; {findings[0].remedy}"
    if judged.passed and judged.blind is not None and judged.blind.any():
        where = describe_ranges(ranges_of(f, judged.blind))
        return (
            f"the uncertainty is so wide {where} that a bad calibration would pass too; {_NARROWER}"
        )
    return ""


def farthest(count: int) -> float:
    """The number of standard deviations within which `count` normal errors in a plane all stay.

    One error exceeds d with probability exp(−d²/2). The sum of these probabilities is an upper
    bound for any correlation.
    """
    return math.sqrt(2 * math.log(count / FALSE_ALARMS))


def checked_tolerance(tolerance: object) -> float:
    if not isinstance(tolerance, numbers.Real) or not 0 < float(tolerance) < 1:
        raise InputError(
            f"the tolerance must be above 0 and below 1, not {tolerance!r}; "
            "it is linear, so −40 dB or 1 % is 0.01"
        )
    return float(tolerance)
