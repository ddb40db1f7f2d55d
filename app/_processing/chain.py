"""The processing chain that the window, the commands, the report and scripts all use.

raw → correction → fixture → gate → trace arithmetic → smoothing, hold → plots, limits and files
"""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from ...network import Caveat, Fixture, InputError, Network
from ...network._internal import instrument_ports, is_raw, label
from ...network._support.arrays import RealArray
from ...network._support.atomic_write import PathLike, write_atomically
from .._limits import LimitReport, Limits
from .._plotting.traces import Trace
from .analysis_request import Analysis
from .arithmetic import aligned, divided, reciprocals, subtracted
from .conditioning import Hold, checked_offset, checked_smoothing, offset, offset_factors, smoothed
from .correction import corrected, with_caveats
from .gate import Gate

# The window opens a file without loading these packages.
if TYPE_CHECKING:
    from ...analysis import AnalysisResult, MatchNetwork
    from ...calibration import Calibration, Uncertainty

_Outcome = TypeVar("_Outcome", bound="Outcome")

_RAW_JUDGED = Caveat("the limits are judged on raw data, as there is no calibration", "raw")
_ENDS_UNCERTAINTY = {
    "gate": "a gate, which mixes the frequencies",
    "smoothing": "smoothing, which mixes the frequencies",
    "hold": "a hold, which mixes several sweeps",
}


@dataclass(frozen=True, kw_only=True)
class Processing:
    """The steps that turn a raw sweep into a result. Every step is optional.

    `run` applies the steps in the order of the attributes below.

    Attributes:
        calibration: The calibration that corrects the sweep.
        fixture: The fixture to remove after the correction.
        gate: A time gate.
        subtract: A trace to subtract from each S-parameter, as complex numbers.
        divide_by: A trace to divide each S-parameter by.
        offset_db: A gain in dB to add to every transmission, such as 30 for a 30 dB attenuator.
        match: A matching network to put in front of the first port.
        smoothing: The number of neighbouring points to average. It must be odd.
        hold: A maximum or minimum hold over all the sweeps that are processed.
        analysis: The analysis to run on the result.
        limits: The limits to test the result against.
        guard_band: If true, a limit passes only if the whole 95 % interval meets it.
        accept_findings: If true, limits can pass even if the checks found a mistake in the
            calibration.
        port: Correct only the reflection at this port, or a device on only these ports.
        second_tier: If true, sweeps that are already corrected are accepted.
        assumptions: Additional keyword arguments for `Calibration.uncertainty`.

    Raises:
        InputError: A value is not valid, or `guard_band` is set without limits or without a
            calibration that gives an uncertainty.
    """

    calibration: "Calibration | None" = None
    fixture: Fixture | None = None
    gate: Gate | None = None
    subtract: Network | None = None
    divide_by: Network | None = None
    offset_db: float | None = None
    match: "MatchNetwork | None" = None
    smoothing: int | None = None
    hold: Hold | None = None
    analysis: Analysis | None = None
    limits: Limits | None = None
    guard_band: bool = False
    accept_findings: bool = False
    port: int | tuple[int, ...] | None = None
    second_tier: bool = False
    assumptions: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        kinds = {"gate": Gate, "subtract": Network, "divide_by": Network, "hold": Hold}
        for name, kind in (kinds | {"analysis": Analysis}).items():
            if not isinstance(given := getattr(self, name), kind | None):
                raise InputError(f"{name} must be a {kind.__name__}, not {given!r}")
        if self.offset_db is not None:
            checked_offset(self.offset_db)
        if self.smoothing is not None:
            checked_smoothing(self.smoothing)
        if self.guard_band and self.limits is None:
            raise InputError("a guard band needs limits")
        if self.guard_band:
            _require_calibrated_uncertainty(self.calibration)

    def require_uncertainty(self) -> "Calibration":
        """Check that the result can have an uncertainty, and return the calibration.

        Raises:
            InputError: There is no calibration, its method gives no uncertainty, or the uncertainty
                cannot be calculated through one of the steps.
        """
        calibration = _require_calibrated_uncertainty(self.calibration)
        if reason := why_uncertainty_ends(self):
            raise InputError(f"{reason}; leave that step out to get the uncertainty")
        return calibration

    def run(self, raw: Network, reverse: Network | None = None) -> "Outcome":
        """Process one sweep and return its `Outcome`.

        Args:
            raw: The sweep.
            reverse: The sweep with the device turned round, for a one-path calibration.

        Raises:
            CalibrationError: The calibration does not fit the sweep.
            InputError: Another step cannot be applied to this sweep.
        """
        if reverse is not None and self.calibration is None:
            raise InputError("a reversed sweep needs a one-path calibration")
        network, reached = raw, {}
        for name, step in STEPS.items():
            reached[name], network = network, step(self, network, reverse)
        return remembering(Outcome(self, raw, reverse, network), reached)


@dataclass(frozen=True, eq=False)
class Outcome:
    """The result of `Processing.run` for one sweep.

    The uncertainty, the analysis and the limit test are calculated when you first use them.

    Attributes:
        processing: The steps that were applied.
        raw: The sweep before processing.
        reverse: The sweep with the device turned round, or `None`.
        network: The processed S-parameters.
    """

    processing: Processing
    raw: Network
    reverse: Network | None
    network: Network

    @property
    def has_uncertainty(self) -> bool:
        """Whether the calibration gives an uncertainty that is valid after all later steps."""
        calibration = self.processing.calibration
        return bool(
            calibration
            and calibration.has_uncertainty
            and not why_uncertainty_ends(self.processing)
        )

    @cached_property
    def uncertainty(self) -> "Uncertainty":
        """The uncertainty of `network`.

        Raises:
            InputError: `has_uncertainty` is false.
        """
        from ...calibration._internal import carried_to

        steps, network = self.processing, self.network
        if steps.match and (unmatched := before_match(self)) is not self:
            steps.require_uncertainty()
            return carried_to(
                unmatched.uncertainty, network, steps.match.slopes(unmatched.network), ()
            )
        before_arithmetic = steps.require_uncertainty().uncertainty(
            self.raw,
            self.reverse,
            fixture=steps.fixture or None,
            port=steps.port,
            second_tier=steps.second_tier,
            **steps.assumptions,
        )
        factors = steps.divide_by and reciprocals(aligned(steps.divide_by, network), network)
        if steps.offset_db:
            gains = np.broadcast_to(offset_factors(network, steps.offset_db), network.s.shape)
            factors = np.asarray(gains * (1 if factors is None else factors), complex)
        exact = [
            f"the errors of {label(other, 'the other trace')}, which is taken as exact"
            for other in filter(None, (steps.subtract, steps.divide_by))
        ]
        return carried_to(before_arithmetic, network, factors, exact)

    @cached_property
    def analysis(self) -> "AnalysisResult | None":
        """The result of the analysis, or `None` if there is no analysis.

        The figures have uncertainties if `has_uncertainty` is true.
        """
        if (request := self.processing.analysis) is None:
            return None
        subject = before_match(self) if request.definition.before_match else self
        return request.run(
            subject.network, subject.uncertainty if subject.has_uncertainty else None
        )

    @cached_property
    def limit_report(self) -> LimitReport | None:
        """The result of the limit test, or `None` if there are no limits."""
        limits = self.processing.limits
        if limits is None:
            return None
        accept = self.processing.accept_findings
        if not self.processing.guard_band:
            return limits.check(self.network, accept_findings=accept)
        network = _with_uncertainty_notes(self, every=True)
        uncertainty = self.uncertainty if self.has_uncertainty else None
        return limits.check(
            network, interval=self._interval, accept_findings=accept, uncertainty=uncertainty
        )

    @property
    def passed(self) -> bool:
        """Whether every limit passed. It is also true if there are no limits."""
        return self.limit_report is None or self.limit_report.passed

    def save_plot(
        self,
        path: PathLike,
        *,
        views: Sequence[str] | None = None,
        markers: Sequence[float] = (),
        title: str = "",
    ) -> None:
        """Save plots of the result as a PNG, SVG or PDF file. No display is needed.

        Args:
            path: The file. Its extension selects the format.
            views: Names such as `"smith"` and `"db"`; `vnabench plot --help` lists them all.
                `"db:S21,S31"` shows only those parameters.
            markers: Marker frequencies in hertz.
            title: The heading above the plots.

        Raises:
            FileError: The extension is unknown, or the file cannot be written.
            InputError: A view is unknown or cannot show this data.
        """
        from .._plotting.figure import save_figure

        save_figure(path, [trace_of(self)], views=views, markers=markers, title=title)

    def save_report(
        self,
        path: PathLike,
        *,
        views: Sequence[str] | None = None,
        markers: Sequence[float] = (),
        title: str = "",
    ) -> None:
        """Save a report as one self-contained HTML page.

        It contains the plots, markers, limits and uncertainty, and the details of the measurement
        and the calibration. The arguments are the same as for `save_plot`.
        """
        from .._reports.html import report_page

        uncertainty = self.uncertainty if self.has_uncertainty else None
        calibration = self.processing.calibration
        page = report_page(trace_of(self), calibration, uncertainty, views, markers, title)
        write_atomically(path, page)

    def _interval(self, parameter: str, quantity: str) -> tuple[RealArray, RealArray]:
        # Group delay depends on neighbouring points, but the uncertainty is for single points.
        if quantity == "group delay" or not self.has_uncertainty:
            unknown = np.full(self.network.points, np.nan)
            return unknown, unknown
        return self.uncertainty.interval(parameter, quantity.lower())


def trace_of(outcome: Outcome, *, with_uncertainty: bool = True) -> Trace:
    """An outcome as it is drawn, with its verdict, and its uncertainty wherever there is one."""
    return Trace(
        outcome.raw.name,
        _with_uncertainty_notes(outcome) if with_uncertainty else outcome.network,
        outcome.uncertainty if with_uncertainty and outcome.has_uncertainty else None,
        report=outcome.limit_report,
        analysis=outcome.analysis,
    )


def remembering(outcome: _Outcome, reached: Mapping[str, Network]) -> _Outcome:
    """Store in the outcome the trace before the matching network, which is needed to design it."""
    if outcome.processing.match is not None:
        steps = changed(outcome.processing, match=None, smoothing=None, hold=None, analysis=None)
        vars(outcome)["_unmatched"] = Outcome(steps, outcome.raw, outcome.reverse, reached["match"])
    return outcome


def before_match(outcome: Outcome) -> Outcome:
    return vars(outcome).get("_unmatched", outcome)


def with_analysis(outcome: _Outcome, analysis: Analysis | None) -> _Outcome:
    """A copy of the outcome with another analysis. The other cached results are kept."""
    result = copy.copy(outcome)
    vars(result).update(processing=changed(outcome.processing, analysis=analysis))
    vars(result).pop("analysis", None)
    return result


def changed(processing: Processing, **changes: Any) -> Processing:
    """`dataclasses.replace` without the checks. A guard band with no uncertainty cannot pass."""
    result = object.__new__(type(processing))
    vars(result).update(vars(processing), **changes)
    return result


def why_uncertainty_ends(processing: Processing) -> str:
    """Why the uncertainty cannot be calculated through the chain; empty if it can."""
    calibration = processing.calibration
    if (
        processing.match
        and calibration
        and len(calibration.ports) > 1
        and not isinstance(processing.port, int)
    ):
        return (
            "the uncertainty after a matching network is available only with a one-port calibration"
        )
    ends = (why for step, why in _ENDS_UNCERTAINTY.items() if getattr(processing, step))
    return next((f"the uncertainty is not available after {why}" for why in ends), "")


def _correct(processing: Processing, raw: Network, reverse: Network | None) -> Network:
    calibration = processing.calibration
    if calibration is None:
        if processing.limits and is_raw(raw):
            return with_caveats(raw, [_RAW_JUDGED])
        return raw
    return corrected(
        calibration, raw, reverse, port=processing.port, second_tier=processing.second_tier
    )


def _remove_fixture(processing: Processing, network: Network, _: Network | None) -> Network:
    if not processing.fixture:
        return network
    calibration, on = processing.calibration, instrument_ports(network)
    # The fixture's port 1 is the result's first port, which may not be the intended port.
    if calibration and processing.port is None and on and on[0] != calibration.ports[0]:
        raise InputError(
            f"{label(network, 'the sweep')} has only port {on[0]}, so it is unclear which part of "
            f"the fixture to use; add --port {on[0]} or port={on[0]}"
        )
    return processing.fixture.apply(network)


def _gate(processing: Processing, network: Network, _: Network | None) -> Network:
    return processing.gate.apply(network) if processing.gate else network


def _subtract(processing: Processing, network: Network, _: Network | None) -> Network:
    return subtracted(network, processing.subtract) if processing.subtract else network


def _divide(processing: Processing, network: Network, _: Network | None) -> Network:
    return divided(network, processing.divide_by) if processing.divide_by else network


def _offset(processing: Processing, network: Network, _: Network | None) -> Network:
    return offset(network, processing.offset_db) if processing.offset_db else network


def _match(processing: Processing, network: Network, _: Network | None) -> Network:
    return processing.match.apply(network) if processing.match else network


def _smooth(processing: Processing, network: Network, _: Network | None) -> Network:
    return smoothed(network, processing.smoothing) if processing.smoothing else network


def _hold(processing: Processing, network: Network, _: Network | None) -> Network:
    return processing.hold.apply(network) if processing.hold else network


# In order, by their names in Processing. Each also gets the sweep of the device turned round.
STEPS: dict[str, Callable[[Processing, Network, Network | None], Network]] = {
    "calibration": _correct,
    "fixture": _remove_fixture,
    "gate": _gate,
    "subtract": _subtract,
    "divide_by": _divide,
    "offset_db": _offset,
    "match": _match,
    "smoothing": _smooth,
    "hold": _hold,
}


def _require_calibrated_uncertainty(calibration: "Calibration | None") -> "Calibration":
    if calibration is None:
        raise InputError("an uncertainty needs a calibration")
    if not calibration.has_uncertainty:
        from ...calibration import METHODS

        able = ", ".join(name for name, method in METHODS.items() if method.has_uncertainty)
        raise InputError(f"uncertainty is not available for {calibration.method}, only for {able}")
    return calibration


def _with_uncertainty_notes(outcome: Outcome, *, every: bool = False) -> Network:
    """The result, with a caveat if it has no uncertainty or a large source is left out.

    With `every`, small sources that are left out also give a caveat.
    """
    calibration = outcome.processing.calibration
    if calibration is None or not calibration.has_uncertainty:
        return outcome.network
    if not outcome.has_uncertainty:
        return with_caveats(
            outcome.network, [Caveat(why_uncertainty_ends(outcome.processing), "uncertainty")]
        )
    uncertainty = outcome.uncertainty
    if not (uncertainty.omitted if every else uncertainty.incomplete):
        return outcome.network
    return with_caveats(outcome.network, [omissions_note(uncertainty)])


def omissions_note(uncertainty: "Uncertainty") -> Caveat:
    return Caveat(f"the uncertainty leaves out {'; '.join(uncertainty.omitted)}", "uncertainty")
