"""Trace arithmetic: subtracting another trace, or dividing by one, as complex numbers."""

from dataclasses import replace

import numpy as np

from ...network import Applied, Caveat, InputError, Network
from ...network._internal import (
    derived,
    describe_frequencies,
    label,
    merged,
    pairs_text,
    ports_of,
    prefixed,
    resampled_quietly,
)
from ...network._support.arrays import ComplexArray

# −300 dB, which is how files in dB write a zero.
_ZERO = 1e-14


def subtracted(network: Network, other: Network) -> Network:
    other = aligned(other, network)
    s = network.s - other.s * network.measured
    return _combined(network, other, s, Applied("subtracted", _name(other)))


def divided(network: Network, other: Network) -> Network:
    other = aligned(other, network)
    s = network.s * reciprocals(other, network)
    return _combined(network, other, s, Applied("divided", f"by {_name(other)}"))


def reciprocals(other: Network, network: Network) -> ComplexArray:
    """1/S of an aligned trace, for each entry that `network` has measured; 0 elsewhere."""
    for name in network.parameters:
        if (zero := np.abs(other.parameter(name)) < _ZERO).any():
            raise InputError(
                f"cannot divide by {_name(other)}: its {name} is zero "
                f"{describe_frequencies(other.f, zero)}"
            )
    return np.divide(1, other.s, out=np.zeros_like(other.s), where=network.measured)


def aligned(other: Network, network: Network) -> Network:
    """The other trace on the network's ports and frequencies. Its history lists only this step."""
    if other.pairs != network.pairs or (other.pairs and other.ports != network.ports):
        raise InputError(
            f"{_name(other)} is {_modes(other)}, but the trace is {_modes(network)}; "
            "give both the same pairs"
        )
    if other.ports < network.ports:
        raise InputError(
            f"{_name(other)} is a {other.ports}-port, but the trace is a {network.ports}-port; "
            "use one with the same ports"
        )
    if other.ports > network.ports:
        own, others = ports_of(network), ports_of(other)
        if not set(own) <= set(others):
            raise InputError(f"{_name(other)} and the trace were measured on different ports")
        other = other.subnetwork(*(others.index(port) + 1 for port in own))
    if missing := [name for name in network.parameters if name not in other.parameters]:
        raise InputError(
            f"{_name(other)} has no measured {', '.join(missing)}, which the trace needs"
        )
    if not np.allclose(other.z0, network.z0, rtol=1e-9):
        raise InputError(
            f"{_name(other)} and the trace have different reference impedances; renormalise one "
            "of them first"
        )
    mixed = other.acquisition and network.acquisition and other.corrected != network.corrected
    state = "corrected, but the trace is raw" if other.corrected else "raw, unlike the trace"
    caveats = prefixed(_name(other), other.caveats)
    caveats += (Caveat(f"{_name(other)} is {state}", "raw"),) if mixed else ()
    return resampled_quietly(derived(other, other.s, history=(), caveats=caveats), network.f)


def _combined(network: Network, other: Network, s: ComplexArray, step: Applied) -> Network:
    moved = [replace(each, detail=f"{_name(other)} {each.detail}") for each in other.history]
    caveats = merged((*network.caveats, *other.caveats))
    return derived(network, s, history=(*network.history, *moved, step), caveats=caveats)


def _modes(network: Network) -> str:
    if not network.pairs:
        return "single-ended"
    return f"a mixed-mode {network.ports}-port with the pairs {pairs_text(network.pairs)}"


def _name(other: Network) -> str:
    return label(other, "the other trace")
