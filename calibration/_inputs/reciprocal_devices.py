"""Switch terms from the sweeps of reciprocal devices, for scripts."""

import warnings
from collections.abc import Iterable

import numpy as np

from ...network import InputError, Network, VnaBenchWarning
from ...network._internal import corrected_by_vnabench, label, require_same_grid
from .._methods.shared.switch_terms import switch_terms_of


def find_switch_terms(networks: Iterable[Network]) -> tuple[Network, Network]:
    """Determine an analyzer's switch terms from the raw sweeps of reciprocal devices.

    The S-parameters of the devices do not have to be known, but their reflections must differ. If
    they are too similar in only a part of the sweep, a `VnaBenchWarning` is issued.

    Args:
        networks: The raw sweeps of three or more reciprocal two-ports, measured in both directions
            at the same frequencies.

    Returns:
        The forward (a2/b2) and the reverse (a1/b1) switch term, as one-port networks.

    Raises:
        InputError: A sweep is not a raw, complete two-port.
        CalibrationError: There are too few devices, or they are too similar.
    """
    sweeps = list(networks) if isinstance(networks, Iterable) else []
    if not sweeps or not all(isinstance(sweep, Network) for sweep in sweeps):
        raise InputError("give a list of the raw sweeps of three or more reciprocal two-ports")
    for number, sweep in enumerate(sweeps, 1):
        name = label(sweep, f"device {number}")
        if sweep.ports != 2 or not sweep.measured.all():
            raise InputError(f"{name} must be a two-port that was measured in both directions")
        if corrected_by_vnabench(sweep):
            raise InputError(f"{name} is corrected; switch terms need raw sweeps")
        require_same_grid(sweeps[0], sweep)
    f, z0 = sweeps[0].f, sweeps[0].z0[0]
    devices = {f"device {number}": sweep.s for number, sweep in enumerate(sweeps, 1)}
    with np.errstate(all="ignore"):
        forward, reverse, caveats = switch_terms_of(f, devices)
    for caveat in caveats:
        warnings.warn(caveat, VnaBenchWarning, stacklevel=2)
    return (
        Network(f, forward, z0, name="switch_forward", caveats=caveats),
        Network(f, reverse, z0, name="switch_reverse", caveats=caveats),
    )
