"""The drift check: does one of the calibration's own standards still read the same?"""

import numpy as np

from ...network import InputError
from ...network._internal import describe_frequencies
from ...network._support.arrays import RealArray
from .._calibration import Calibration, corrector_of
from .._inputs.standard_sweeps import Measured
from .._methods.base import Step
from .._uncertainty.device_sweeps import measurement_of
from .._uncertainty.linear import noise_effects, summed
from .._uncertainty.measurement import Measurement
from .comparison import WIDEST_UNCERTAINTY
from .own_standards import as_calibrated, repeatability_notes, resembled
from .reference import Reference, aligned
from .result import Figures, Judged, Verification, checked_tolerance, farthest, verification

DRIFT_TOLERANCE = 0.01


def verify_drift(
    calibration: Calibration,
    raw: Measured,
    step: str,
    *,
    tolerance: float = DRIFT_TOLERANCE,
    second_tier: bool = False,
) -> Verification:
    """Check for drift by measuring one of the calibration's own standards again.

    This shows repeatability, not accuracy. The check passes if the corrected value has changed by
    no more than `tolerance` at every frequency, after allowing for the measured noise.

    Args:
        calibration: The calibration to check.
        raw: The new raw sweep, or a list of repeated sweeps.
        step: The step whose standard is connected, such as `"load"`, `"short2"` or `"thru"`.
        tolerance: The largest allowed change, as a linear value: 0.01 is −40 dB.
        second_tier: Accept a sweep that is already corrected.

    Raises:
        InputError: The calibration has no such standard, or the sweep lacks its parameters.
        CalibrationError: The sweep cannot be corrected with this calibration.
    """
    readings = corrector_of(calibration).record.readings
    steps = {name: each.step for name, each in readings.items() if each.step.kind != "switch"}
    if step not in steps:
        raise InputError(f"the calibration has no standard {step!r}; it has {', '.join(steps)}")
    port = steps[step].at
    measurement, _ = measurement_of(corrector_of(calibration), raw, None, port, second_tier)
    return repeated(calibration, measurement, steps[step], tolerance)


def repeated(
    calibration: Calibration, measurement: Measurement, step: Step, tolerance: float
) -> Verification:
    tolerance = checked_tolerance(tolerance)
    now, then = measurement.device, as_calibrated(calibration, step)
    if now.parameters != then.parameters:
        raise InputError(f"a sweep of the {step.name} must hold {', '.join(then.parameters)}")
    points, s, _, _ = aligned(Reference(then), now.f)
    change = np.abs(now.s[points] - s)[:, now.measured].T
    allowance = farthest(change.size) * _noise(measurement, step)[:, points]
    figures = Figures("change", now.f[points], change, tolerance + allowance, now.parameters)
    notes = [] if figures.within else [_remedy(calibration, measurement, step)]
    if not change.any():
        notes.append("nothing at all has changed, so this is probably the calibration's own sweep")
    if (noisy := allowance.max(axis=0) > tolerance).any():
        notes.append(
            "noise hides changes as large as the tolerance "
            f"{describe_frequencies(figures.f, noisy)}"
        )
    reads = "reads as it did" if figures.within else "no longer reads as it did"
    finding = f"the {step.title.lower()} {reads} (repeatability, not accuracy): {figures.worst()}"
    notes += repeatability_notes(step)
    blind = allowance.max(axis=0) > max(tolerance, WIDEST_UNCERTAINTY)
    judged = Judged("repeatability", figures.within, finding, figures, blind)
    return verification(calibration, judged, now, notes)


def _noise(measurement: Measurement, step: Step) -> RealArray:
    """The standard deviation of the change. The calibration's noise is assumed to be as now."""
    moments = summed(measurement, noise_effects(measurement))
    now = np.array([moments.of(i).axes()[0] for i in range(len(measurement.device.parameters))])
    sweeps_then = len(measurement.terms.record.captures[step.name].sweeps)
    return now * np.sqrt(1 + len(measurement.repeats["raw"]) / sweeps_then)


def _remedy(calibration: Calibration, measurement: Measurement, step: Step) -> str:
    other = resembled(calibration, step.at, measurement.device)
    if other and other.name != step.name:
        return (
            f"it reads like the calibration's {other.title.lower()}; either that standard is "
            "connected now, or the two were swapped during the calibration"
        )
    return "tighten the connection and try again; if it still fails, calibrate again"
