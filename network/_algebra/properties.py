"""How far a network is from reciprocal, lossless, passive or symmetric, at each frequency."""

import numpy as np

from .._errors import InputError
from .._network import Network, label, require_complete
from .._support.arrays import RealArray
from .matrices import product


def reciprocity_error(network: Network) -> RealArray:
    """Return the largest entry of |S − Sᵀ| at each frequency. It is 0 for a reciprocal network.

    Raises:
        InputError: an S-parameter was not measured.
    """
    require_complete(network, "a test of reciprocity", mixed_mode=True)
    return np.abs(network.s - network.s.mT).max(axis=(1, 2))


def losslessness_error(network: Network) -> RealArray:
    """Return the largest entry of |S†S − I| at each frequency. It is 0 for a lossless network.

    Raises:
        InputError: an S-parameter was not measured.
    """
    require_complete(network, "a test of losslessness", mixed_mode=True)
    power = product(network.s.conj().mT, network.s)
    return np.abs(power - np.eye(network.ports)).max(axis=(1, 2))


def passivity_error(network: Network) -> RealArray:
    """Return how much the largest singular value of S exceeds 1, at each frequency.

    It is 0 for a passive network.

    Raises:
        InputError: an S-parameter was not measured.
    """
    require_complete(network, "a test of passivity", mixed_mode=True)
    return np.maximum(np.linalg.svd(network.s, compute_uv=False)[:, 0] - 1, 0)


def symmetry_error(network: Network) -> RealArray:
    """Return |S11 − S22| at each frequency. It is 0 for a symmetric two-port.

    With 2n ports, S11 and S22 are the blocks of the first and the last n ports, and the largest
    difference is returned.

    Raises:
        InputError: an S-parameter was not measured, the data is mixed-mode, or the two sides differ
            in their number of ports or their reference impedances.
    """
    require_complete(network, "a test of symmetry")
    side, odd = divmod(network.ports, 2)
    if odd or (network.z0[:side] != network.z0[side:]).any():
        raise InputError(
            f"symmetry needs two sides with equal ports and reference impedances, but "
            f"{label(network)} has z0 = {network.z0.tolist()}"
        )
    return np.abs(network.s[:, :side, :side] - network.s[:, side:, side:]).max(axis=(1, 2))
