"""Conversion between single-ended and mixed-mode (differential and common) S-parameters.

For a pair of ports p and n, a_d = (a_p − a_n)/√2 and a_c = (a_p + a_n)/√2, and likewise for b.
With these rows in the orthogonal matrix M, S_mixed = M·S·Mᵀ. The differential mode is referred to
2·Z0 and the common mode to Z0/2. See Bockelman and Eisenstadt, IEEE Trans. MTT 43 (1995), 1530.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .._errors import InputError
from .._network import Network, derived, label, require_complete
from .._parameter_names import Pairs, checked_pairs, modal_ports, pairs_text
from .._provenance import Applied
from .._support.arrays import ComplexArray, RealArray, frozen

_IMPEDANCE_RATIOS = {"d": 2.0, "c": 0.5, "s": 1.0}
_WEIGHTS = {"d": (0.5**0.5, -(0.5**0.5)), "c": (0.5**0.5, 0.5**0.5), "s": (1.0,)}


def to_mixed_mode(network: Network, pairs: Iterable[Iterable[int]] = ((1, 3), (2, 4))) -> Network:
    """Convert a single-ended network to mixed-mode S-parameters, such as Sdd21.

    The ports of the result are ordered d1, d2, …, c1, c2, …, followed by the ports that are not in
    a pair. The differential mode is referred to 2·Z0, and the common mode to Z0/2.

    Args:
        network: a single-ended network in which every S-parameter was measured.
        pairs: the positive and the negative port of each pair, counted from 1.

    Raises:
        InputError: the network or the pairs are not valid, or the two ports of a pair have
            different reference impedances.
    """
    checked = pairs_for(network, pairs)
    return derived(
        network,
        in_modes(network.s, checked),
        z0=modal_impedances(network.z0, checked),
        pairs=checked,
        history=(*network.history, pairing_step(checked)),
    )


def to_single_ended(network: Network) -> Network:
    """Convert a mixed-mode network to single-ended ports: the inverse of `to_mixed_mode`.

    Raises:
        InputError: the network is already single-ended, or an S-parameter was not measured.
    """
    _require_mixed_mode(network)
    require_complete(network, "conversion to single-ended ports", mixed_mode=True)
    matrix, history = _mode_matrix(network.pairs, network.ports), network.history
    if history[-1:] == (pairing_step(network.pairs),):
        history = history[:-1]
    elif history:
        history += (Applied("single-ended", f"from the pairs {pairs_text(network.pairs)}"),)
    s = matrix.T @ network.s @ matrix
    return derived(network, s, z0=port_impedances(network), pairs=(), history=history)


def one_mode(network: Network, mode: str = "differential") -> Network:
    """Return one mode of a mixed-mode network, as a network with one port for each pair.

    The other mode and the single-ended ports are assumed to be matched. The result can be cascaded,
    de-embedded and renormalised like any other network.

    Args:
        network: a mixed-mode network.
        mode: `"differential"` for Sdd, or `"common"` for Scc.

    Raises:
        InputError: the network is single-ended, or the mode is unknown.
    """
    if mode not in ("differential", "common"):
        raise InputError(f"the mode must be 'differential' or 'common', not {mode!r}")
    _require_mixed_mode(network)
    count = len(network.pairs)
    rows = slice(0, count) if mode == "differential" else slice(count, 2 * count)
    return network.replace(
        s=network.s[:, rows, rows],
        z0=network.z0[rows],
        measured=network.measured[rows, rows],
        pairs=(),
        acquisition=network.acquisition and replace(network.acquisition, ports=()),
        history=(*network.history, Applied("one mode", mode)),
    )


def pairs_for(network: Network, pairs: Iterable[Iterable[int]]) -> Pairs:
    """Check that the network can be converted with these pairs, and return the pairs."""
    if network.pairs:
        raise InputError(
            f"{label(network)} is in mixed mode already, with the pairs {pairs_text(network.pairs)}"
        )
    if not (checked := checked_pairs(pairs, network.ports)):
        raise InputError("mixed mode needs at least one pair of ports")
    require_complete(network, "mixed mode")
    return checked


def pairing_step(pairs: Pairs) -> Applied:
    return Applied("mixed mode", f"pairs {pairs_text(pairs)}")


def in_modes(s: ComplexArray, pairs: Pairs) -> ComplexArray:
    """M·S·Mᵀ, for matrices shaped (..., ports, ports)."""
    matrix = _mode_matrix(pairs, s.shape[-1])
    # One large product is much faster than many small ones.
    return (s.reshape(-1, matrix.size) @ np.kron(matrix, matrix).T).reshape(s.shape)


def modal_impedances(z0: RealArray, pairs: Pairs) -> RealArray:
    """The reference impedance of each mixed-mode row, from the impedances of the ports."""
    for positive, negative in pairs:
        one, other = z0[positive - 1], z0[negative - 1]
        if not np.isclose(one, other, rtol=1e-9, atol=0):
            raise InputError(
                f"the ports of the pair {positive},{negative} are referred to {one:.10g} Ω and "
                f"{other:.10g} Ω; renormalise them to one impedance"
            )
    rows = modal_ports(pairs, len(z0))
    return frozen(np.array([z0[row.ports[0] - 1] * _IMPEDANCE_RATIOS[row.mode] for row in rows]))


def port_impedances(network: Network) -> RealArray:
    """The inverse of `modal_impedances`. For single-ended data it is simply `z0`."""
    z0 = np.empty(network.ports)
    for row, ohms in zip(modal_ports(network.pairs, network.ports), network.z0, strict=True):
        z0[np.subtract(row.ports, 1)] = ohms / _IMPEDANCE_RATIOS[row.mode]
    return frozen(z0)


def _mode_matrix(pairs: Pairs, ports: int) -> RealArray:
    matrix = np.zeros((ports, ports))
    for index, row in enumerate(modal_ports(pairs, ports)):
        matrix[index, np.subtract(row.ports, 1)] = _WEIGHTS[row.mode]
    return matrix


def _require_mixed_mode(network: Network) -> None:
    if not network.pairs:
        raise InputError(f"{label(network)} is single-ended: it has no pairs of ports")
