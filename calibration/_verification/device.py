"""Verification against a device whose data is known."""

import dataclasses
from collections.abc import Sequence

from numpy.typing import ArrayLike

from ...network import Fixture, InputError, Network
from ...network._internal import instrument_ports, label, require_single_ended
from ...network._support.atomic_write import PathLike
from .._calibration import Calibration, corrector_of
from .._inputs.standard_sweeps import Capture, Measured
from .._uncertainty.device_sweeps import measurement_of
from .._uncertainty.measurement import Measurement
from .._uncertainty.propagator import uncertainty_of
from .comparison import (
    by_tolerance,
    by_uncertainty,
    compared,
    reference_spreads,
    require_an_uncertainty,
    signs_of_a_swap,
)
from .drift import DRIFT_TOLERANCE, repeated
from .own_standards import defined_as, repeatability_notes, resembled
from .ports_in_use import pair_in_use
from .reference import aligned, as_reference
from .result import Judged, Verification, checked_tolerance, verification


def verify_device(
    calibration: Calibration,
    raw: Measured,
    reference: Network | PathLike,
    *,
    reverse: Measured | None = None,
    port: int | Sequence[int] | None = None,
    uncertainty: float | None = None,
    tolerance: float | None = None,
    fixture: Fixture | None = None,
    repeatability: ArrayLike | None = None,
    drift: ArrayLike | None = None,
    second_tier: bool = False,
) -> Verification:
    """Verify a calibration by measuring a device whose data is known.

    The corrected sweep is compared with the reference data, using the uncertainties of both. With Δ
    for the difference as (Re, Im), and V for the covariances, the normalised error is

        E = √(Δᵀ·(V + V_reference)⁻¹·Δ) / 2.45

    E is 1 on the joint 95 % ellipse, so one point in twenty is above 1 by chance. The limits are
    therefore wider. There is one for any single point and one for the root mean square. A correct
    calibration exceeds each of them at most once in 200 verifications.

    If the device is one of the calibration's own standards, the result shows only repeatability.

    Args:
        calibration: The calibration to verify.
        raw: The raw sweep of the device, or a list of repeated sweeps.
        reference: The known data: a `Network`, a Touchstone or CSV file, or a CSV file with
            covariance (CV) columns.
        reverse: For a one-path instrument, the raw sweep with the device turned round.
        port: The port to which a one-port device is connected, or the ports of a larger one.
        uncertainty: The standard uncertainty of the real and of the imaginary part of the reference
            values.
        tolerance: The largest allowed |Δ|, as a linear value. If it is given, the uncertainties are
            not used.
        fixture: As for `Calibration.uncertainty`.
        repeatability: As for `Calibration.uncertainty`.
        drift: As for `Calibration.uncertainty`.
        second_tier: Accept a sweep that is already corrected.

    Raises:
        InputError: The reference has other ports or parameters than the sweep, or both
            `uncertainty` and `tolerance` are given.
        CalibrationError: The sweep and the reference have no span in common, or there is no
            uncertainty and no tolerance to judge by.
        FileError: The reference file cannot be read.
    """
    if tolerance is not None and uncertainty is not None:
        raise InputError("give the reference's uncertainty or a tolerance, not both")
    known = as_reference(reference)
    require_single_ended(known.network, "a verification")
    if port is None and known.network.ports == 1:
        port = _port_swept(calibration, raw)
    elif port is None and known.network.ports == 2:
        port = pair_in_use(calibration, raw)
    measurement, _ = measurement_of(
        corrector_of(calibration), raw, reverse, port, second_tier, fixture, repeatability, drift
    )
    measurement = _referred_like(known.network, measurement)
    ports, there = measurement.subject.ports, aligned(known, measurement.device.f)
    own = defined_as(calibration, ports, measurement.device.f[there.points], there.s)
    plain = not measurement.fixture and reverse is None
    if own and plain and uncertainty is None and known.covariance is None:
        # The kit's uncertainty cancels here. Including it would only hide a real change.
        return repeated(
            calibration, measurement, own, DRIFT_TOLERANCE if tolerance is None else tolerance
        )

    ours = uncertainty_of(measurement) if calibration.has_uncertainty else None
    comparison = compared(measurement.network, known.network, there)
    if tolerance is None:
        spreads = reference_spreads(comparison, there, uncertainty)
        require_an_uncertainty(comparison, measurement, ours, spreads)
        judged = by_uncertainty(comparison, ours, there, spreads)
    else:
        judged = by_tolerance(comparison, checked_tolerance(tolerance))
    own = own or resembled(calibration, ports, measurement.device)
    where = f" on port {ports[0]}" if len(ports) == 1 else ""
    remark = " (repeatability, not accuracy)" if own else ""
    finding = (
        f"the device{where} "
        f"{'agrees' if judged.passed else 'does not agree'} with "
        f"{label(known.network, 'its reference')}{remark}: "
        f"{judged.evidence}"
    )
    notes = [] if judged.passed else signs_of_a_swap(comparison)
    notes += (repeatability_notes(own) if own else []) + there.notes + judged.notes
    kind = "repeatability" if own else "device"
    tells_sign = judged.tells_sign and not own
    outcome = Judged(kind, judged.passed, finding, judged.figures, judged.blind, tells_sign)
    return verification(calibration, outcome, measurement.network, notes)


def _port_swept(calibration: Calibration, raw: Measured) -> int:
    swept = instrument_ports(Capture.of("the sweep", raw).mean) or ()
    return next((port for port in swept if port in calibration.ports), calibration.ports[0])


def _referred_like(reference: Network, measurement: Measurement) -> Measurement:
    """The measurement, renormalised to the impedance of the reference."""
    device, fixture = measurement.device, measurement.fixture
    if reference.ports != device.ports:
        raise InputError(
            f"{label(reference, 'the reference')} is a {reference.ports}-port, "
            f"but the corrected sweep is a {device.ports}-port"
        )
    require_single_ended(measurement.network, "a verification")
    if fixture or (reference.z0 != device.z0).any():
        fixture = dataclasses.replace(fixture, z0=tuple(reference.z0))
    return dataclasses.replace(measurement, fixture=fixture)
