"""The part of a limit's range in which a caveat marks the trace as spoiled."""

import numpy as np

from ...network import Caveat, Network
from ...network._internal import describe_frequencies, within_ranges
from ...network._support.arrays import BoolArray
from .limit import Limit
from .verdict import BLOCKING


def spoiled_points(limit: Limit, network: Network, inside: BoolArray) -> tuple[BoolArray, str]:
    """The spoiled points among those `inside` the limit, and the reason if there are any."""
    spoiled, kinds = np.zeros_like(inside), []
    for caveat in (caveat for caveat in network.caveats if caveat.ranges):
        marked = within_ranges(caveat.ranges, network.f)
        if limit.quantity == "group delay":
            # Group delay is calculated from the neighbouring points.
            marked = np.convolve(marked, np.ones(3))[1:-1] > 0
        if (marked & inside).any():
            spoiled |= marked & inside
            kinds.append(caveat.kind)
    if not kinds:
        return spoiled, ""
    # Only a mistake is "FAIL: calibration finding"; the rest is "FAIL: not checked".
    kind = next((kind for kind in kinds if kind in BLOCKING), kinds[0])
    cause = BLOCKING.get(kind, "a caveat marks the trace as spoiled")
    return spoiled, Caveat(
        f"inconclusive: {cause} {describe_frequencies(network.f, spoiled)}", kind
    )
