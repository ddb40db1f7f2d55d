"""The first step of the chain: the correction, with the caveats that its result must carry."""

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...network import CalibrationError, Caveat, Network, VnaBenchWarning
from ...network._internal import derived, not_among

if TYPE_CHECKING:
    from ...calibration import Calibration

_SIMULATED = "the calibration was made on a simulator, but this sweep is from an instrument"


def corrected(
    calibration: "Calibration",
    raw: Network,
    reverse: Network | None,
    *,
    port: int | tuple[int, ...] | None,
    second_tier: bool,
) -> Network:
    from ...calibration._internal import corrector_of

    new = _simulator_caveats(calibration, raw)
    network = calibration.correct(raw, reverse, port=port, second_tier=second_tier)
    # The calibration's findings are copied to the trace, so that they are saved with it.
    new += corrector_of(calibration).findings_missing_from(network)
    for caveat in new:
        warnings.warn(caveat, VnaBenchWarning, stacklevel=4)
    return with_caveats(network, new)


def with_caveats(network: Network, caveats: Sequence[Caveat]) -> Network:
    new = not_among(caveats, network.caveats)
    return derived(network, network.s, caveats=(*network.caveats, *new)) if new else network


def _simulator_caveats(calibration: "Calibration", raw: Network) -> tuple[Caveat, ...]:
    """A simulator's error terms are not valid for a real instrument."""
    made_on, taken_on = calibration.acquisition, raw.acquisition
    if not (made_on and taken_on and made_on.simulated) or taken_on.simulated:
        return ()
    if made_on.serial != taken_on.serial:
        raise CalibrationError(f"{_SIMULATED}; calibrate this instrument")
    # With the same serial number it may be that simulator, reached by its network address.
    return (Caveat(f"{_SIMULATED}; calibrate this instrument", "simulated-calibration"),)
