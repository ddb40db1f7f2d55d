"""Testing the figures of analyses against limits."""

import functools
import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from ...network import InputError, Network
from .evaluate import LimitResult
from .figure_limit import FigureLimit

if TYPE_CHECKING:
    from ...analysis import AnalysisResult, TraceUncertainty
    from .._processing.analysis_request import Analysis

# With one of these caveats the figures may be very wrong, so they cannot pass a limit.
_UNTRUSTED = ("wrong-device", "poor-fit", "unresolved")


def figure_judge(
    network: Network,
    uncertainty: "TraceUncertainty | None",
    guard_band: bool,
    accept_findings: bool,
) -> Callable[[FigureLimit], LimitResult]:
    """Return a function that tests one limit. Each analysis runs only once."""

    @functools.cache
    def run(analysis: "Analysis") -> "AnalysisResult":
        return analysis.run(network, uncertainty)

    matched = any(step.operation == "matched" for step in network.history)

    def judge(limit: FigureLimit) -> LimitResult:
        if matched and limit.analysis.definition.before_match:
            # It would design a second network for a trace that is matched already.
            problem = (
                "this figure is for the device without a match; switch the matching network off"
            )
            return LimitResult(limit, "unchecked", problem=problem)
        try:
            return _judged(limit, run(limit.analysis), guard_band, accept_findings)
        except InputError as error:
            return LimitResult(limit, "unchecked", problem=str(error))

    return judge


def _judged(
    limit: FigureLimit, result: "AnalysisResult", guard_band: bool, accept_findings: bool
) -> LimitResult:
    doubts = [caveat for caveat in result.caveats if caveat.kind in _UNTRUSTED]
    if (figure := result.figures.get(limit.figure)) is None:
        why = doubts or [caveat for caveat in result.caveats if caveat.kind == "unsettled"]
        problem = why[0] if why else ("the analysis does not give this figure for this trace")
        return LimitResult(limit, "unchecked", problem=problem)
    # A figure may depend on any point that was analysed.
    low, high = result.trace.f.min(), result.trace.f.max()
    spoiled = [c for c in result.caveats if any(a <= high and b >= low for a, b in c.ranges)]
    if spoiled and not accept_findings:
        problem = f"leave the spoiled frequencies out with start and stop: {spoiled[0]}"
        return LimitResult(limit, "unchecked", problem=problem)
    least = -math.inf if limit.min is None else limit.min
    most = math.inf if limit.max is None else limit.max
    room, bound = min((figure.value - least, least), (most - figure.value, most))
    problem: str = doubts[0] if doubts else ""
    if guard_band and figure.uncertainty is None:
        problem = problem or "the uncertainty of this figure is unknown"
    margin = room - (figure.uncertainty or 0) * guard_band
    if room < 0:
        verdict = "fail"
    else:
        verdict = "unchecked" if problem else "uncertain" if margin < 0 else "pass"
    return LimitResult(limit, verdict, margin, None, figure.value, bound, problem, bool(spoiled))
