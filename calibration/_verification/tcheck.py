"""The T-check: a two-port calibration against a lossless tee with a load on its third arm."""

import numpy as np

from ...network import CalibrationError, Network
from ...network._internal import describe_frequencies
from .._calibration import Calibration, corrector_of
from .._inputs.standard_sweeps import Measured
from .._uncertainty.device_sweeps import measurement_of
from .ports_in_use import pair_in_use
from .result import Figures, Judged, Verification, checked_tolerance, verification

# A fraction of the power. A tee with a matched load absorbs 4/9; near 0, the figure is 0/0.
_LEAST_ABSORBED = 0.02
_BLIND_SPOTS = (
    "a T-check cannot detect lossless errors, such as a load of the wrong impedance, a shifted "
    "reference plane, or a swapped short and open; a device with known data shows those"
)


def verify_tcheck(
    calibration: Calibration,
    raw: Measured,
    reverse: Measured | None = None,
    *,
    tolerance: float = 0.1,
    second_tier: bool = False,
) -> Verification:
    """Check a two-port calibration with a lossless tee that has a load on its third arm.

    The load does not have to be known, but it must absorb power. The rows of the S matrix of a
    lossless three-port are orthonormal, so for any such load

        c = |S11·S21* + S12·S22*| / √((1 − |S11|² − |S12|²)·(1 − |S21|² − |S22|²)) = 1

    The check passes if |c − 1| is at most `tolerance` at every frequency. It cannot detect lossless
    errors, such as a shifted reference plane or a swapped short and open.

    Args:
        calibration: The calibration to check.
        raw: The raw sweep of the tee, or a list of repeated sweeps.
        reverse: For a one-path instrument, the raw sweep with the tee turned round.
        tolerance: The largest allowed |c − 1|.
        second_tier: Accept a sweep that is already corrected.

    Raises:
        CalibrationError: The four S-parameters cannot all be fully corrected.
    """
    tolerance = checked_tolerance(tolerance)
    pair = pair_in_use(calibration, raw)
    tee = measurement_of(corrector_of(calibration), raw, reverse, pair, second_tier)[0].device
    if tee.ports != 2 or not tee.measured.all() or not _fully_corrected(tee):
        raise CalibrationError(
            "the T-check needs all four S-parameters fully corrected; use a two-port calibration, "
            "and on a one-path instrument measure the tee turned round as well"
        )
    absorbed = 1 - (np.abs(tee.s) ** 2).sum(axis=2)
    overlap = np.abs((tee.s[:, 0] * tee.s[:, 1].conj()).sum(axis=1))
    deviation = np.abs(overlap / np.sqrt(np.maximum(absorbed, _LEAST_ABSORBED).prod(axis=1)) - 1)
    lossless = (absorbed < _LEAST_ABSORBED).any(axis=1)
    deviation[lossless] = np.maximum(deviation[lossless], 1)
    figures = Figures("T-check deviation", tee.f, deviation[None], tolerance)
    notes = []
    if lossless.any():
        notes.append(
            f"the device absorbs almost no power {describe_frequencies(tee.f, lossless)}; check "
            "that it is a tee, with a load on its third arm"
        )
    elif not figures.within:
        notes.append(
            "loss in the tee or its adapters also causes this; if there is none, recalibrate"
        )
    notes.append(_BLIND_SPOTS)
    reads = "reads" if figures.within else "does not read"
    finding = f"the tee {reads} as lossless: {figures.worst()}"
    return verification(
        calibration, Judged("t-check", figures.within, finding, figures), tee, notes
    )


def _fully_corrected(network: Network) -> bool:
    corrections = [step.operation for step in network.history if "corrected" in step.operation]
    return corrections[-1] == "corrected"
