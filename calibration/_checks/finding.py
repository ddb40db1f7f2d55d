"""Findings about a calibration, and the verdict on one step."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...network import Caveat
from ...network._internal import (
    Ranges,
    describe_frequencies,
    describe_ranges,
    not_among,
    ranges_of,
    within_ranges,
)
from ...network._support.arrays import BoolArray, RealArray

MISTAKE_CAVEAT = "the calibration has a finding: "

_LIMITATIONS = (
    "weak-signal",
    "impossible-solution",
    "kit-alike",
    "missing-thrus",
    "thru-phase",
    "reflect-phase",
    "line-phase",
    "thru-length",
)


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A warning that something in a calibration looks wrong. The user may override it.

    Attributes:
        kind: A fixed identifier for programs, such as `"same-standard"`.
        steps: The names of the suspect steps.
        evidence: What is wrong, in one short sentence.
        remedy: What to do about it.
        relabel: Pairs of (step name, correct step name). Moving the sweeps in this way repairs the
            calibration without a new measurement. Empty if that is not possible.
        detail: The numbers that support the evidence.
        ranges: The first and last frequency of each affected band, in hertz. A mistake without
            ranges affects every frequency.
        minor: True if this case only limits the accuracy, although its kind is usually a mistake.
    """

    kind: str
    steps: tuple[str, ...]
    evidence: str
    remedy: str
    relabel: tuple[tuple[str, str], ...] = ()
    detail: str = ""
    ranges: Ranges = ()
    minor: bool = False

    @property
    def message(self) -> str:
        """The evidence, the remedy and the detail in one line."""
        detail = f" ({self.detail})" if self.detail else ""
        return f"{self.evidence}; {self.remedy}{detail}"

    @property
    def is_mistake(self) -> bool:
        """Whether a step is probably wrong.

        False if the finding only limits the accuracy or the usable frequency range.
        """
        return self.kind not in _LIMITATIONS and not self.minor

    def covers(self, f: ArrayLike) -> BoolArray:
        """Return a boolean array that is true at each affected frequency of `f`, in hertz."""
        f = np.atleast_1d(np.asarray(f, float))
        return within_ranges(self.ranges, f) if self.ranges else np.full(len(f), self.is_mistake)

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The result of checking one step of a `Procedure`.

    Attributes:
        ok: True if the step is measured and no finding names it.
        summary: A few words for a checklist, such as `"steady, noise −78 dB"`.
        findings: The findings that name the step.
    """

    ok: bool
    summary: str
    findings: tuple[Finding, ...] = ()

    def __str__(self) -> str:
        return self.summary


def confined_to(finding: Finding, f: RealArray, marked: BoolArray) -> Finding:
    """Limit a finding to the marked points, and add their frequency ranges to its sentence."""
    if marked.all() and finding.is_mistake:
        return finding
    ranges = ranges_of(f, marked)
    where = "over the whole sweep" if marked.all() else describe_ranges(ranges)
    points = describe_frequencies(f, marked) if len(ranges) > 1 else ""
    return replace(
        finding,
        evidence=f"{finding.evidence} {where}",
        detail="; ".join(filter(None, (finding.detail, points))),
        ranges=ranges,
    )


def finding_caveats(findings: Iterable[Finding], known: Collection[str]) -> tuple[Caveat, ...]:
    """Convert findings to caveats for a trace, except those that are already in `known`."""
    worded = (
        Caveat(MISTAKE_CAVEAT + each.message, "calibration-mistake", each.ranges)
        if each.is_mistake
        else Caveat(each.message, "calibration-limitation", each.ranges)
        for each in findings
    )
    return not_among(worded, known)
