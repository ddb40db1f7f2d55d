"""From a sweep and its processing to the trace on the screen."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

from .....network import Caveat, InputError, Network
from .....network._support.arrays import RealArray
from ...._plotting.traces import Trace
from ...._processing.best_effort import BestEffort, run_what_fits
from ...._processing.chain import Processing, changed, omissions_note, trace_of
from ...._processing.correction import with_caveats

if TYPE_CHECKING:
    from .....calibration import Uncertainty

Correction = Literal["off", "exact", "interpolated", "out of range", "does not fit"]


@dataclass(frozen=True, eq=False)
class SweepSource:
    """A sweep before processing. While it is incomplete, `planned` has all its frequencies.

    `uncertainty` comes with a result that was corrected before it became a trace.
    """

    raw: Network
    reverse: Network | None = None
    planned: RealArray | None = None
    uncertainty: "Uncertainty | None" = None


@dataclass(frozen=True, eq=False)
class Shown:
    """A trace, and the outcome that it is drawn from, which is also what is saved and reported."""

    source: SweepSource
    trace: Trace
    outcome: BestEffort
    correction: Correction


def present(source: SweepSource, processing: Processing, label: str, *, uncertain: bool) -> Shown:
    """With `uncertain`, the trace has its uncertainty wherever there is one."""
    calibration, whole = processing.calibration, source.planned is None
    grid = source.raw.f if source.planned is None else source.planned
    correction: Correction = calibration.coverage(grid) if calibration else "off"
    refused = {}
    if not whole:
        processing = changed(
            processing, gate=None, smoothing=None, hold=None, limits=None, guard_band=False
        )
        # The first points may be inside the calibrated span, but must not be shown as corrected.
        if correction == "out of range":
            refused["calibration"] = "the sweep goes beyond the calibrated span"
    outcome = run_what_fits(processing, source.raw, source.reverse, refused)
    if "calibration" in outcome.skipped and correction != "out of range":
        correction = "does not fit"
    try:
        trace = trace_of(outcome, with_uncertainty=uncertain and whole)
    except InputError as error:
        trace, network = trace_of(outcome, with_uncertainty=False), outcome.network
        note = Caveat(f"no uncertainty is shown: {error}", "uncertainty")
        trace = replace(trace, network=with_caveats(network, [note]))
    if uncertain and source.uncertainty and trace.network.history == source.raw.history:
        trace = _with_own_uncertainty(trace, source.uncertainty)
    trace = replace(trace, label=label, planned=source.planned, ungated=outcome.ungated)
    return Shown(source, trace, outcome, correction)


def _with_own_uncertainty(trace: Trace, uncertainty: "Uncertainty") -> Trace:
    network = trace.network
    if uncertainty.incomplete:
        network = with_caveats(network, [omissions_note(uncertainty)])
    return replace(trace, network=network, uncertainty=uncertainty)
