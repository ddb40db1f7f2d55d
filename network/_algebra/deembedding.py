"""De-embedding: removing known networks from the ports of a measured network."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .._errors import InputError
from .._network import (
    Network,
    derived,
    label,
    parameter_names,
    require_complete,
    require_same_grid,
    require_single_ended,
)
from .._provenance import Applied
from .._support.arrays import BoolArray, ComplexArray, RealArray, frozen
from .interconnect import blocks, merged_caveats, require_same_impedance
from .matrices import inverse, product, refuse_where

# A loss of 200 dB each way. Only rounding error passes through more loss than this.
_GREATEST_GAIN = 1e10


@dataclass(frozen=True, eq=False)
class Layer:
    """A known network F in front of some ports. The first half of its ports faces the analyzer.

    The inner waves follow from the outer waves: b′ = F12⁻¹·(b − F11·a) and a′ = F21·a + F22·b′.
    """

    ports: slice
    f11: ComplexArray
    f12_inverse: ComplexArray
    f21: ComplexArray
    f22: ComplexArray

    @classmethod
    def of(cls, s: ComplexArray, first_port: int, f: RealArray, name: str) -> "Layer":
        """The layer that covers the ports starting at the index `first_port`."""
        count = s.shape[-1] // 2
        f11, f12, f21, f22 = (np.ascontiguousarray(block) for block in blocks(s, count))
        (f12_inverse, no_return), (f21_inverse, no_entry) = inverse(f12), inverse(f21)
        gain = np.maximum(np.abs(f12_inverse), np.abs(f21_inverse)).max(axis=(1, 2))
        blocked = no_return | no_entry | (gain > _GREATEST_GAIN)
        why = "the device behind it cannot be measured there; leave those frequencies out"
        refuse_where(f, blocked, f"{name} does not transmit both ways", why)
        return cls(slice(first_port, first_port + count), f11, f12_inverse, f21, f22)


def deembed(network: Network, left: Network | None = None, right: Network | None = None) -> Network:
    """Remove known fixtures from a measured network. This is the inverse of `cascade`.

    The result is the X for which `network` equals `cascade(left, X, right)`. A fixture with 2n
    ports covers n ports of the network. No transfer matrix is used, so the device itself does not
    need to transmit.

    Args:
        network: the measurement of the device with its fixtures.
        left: the fixture on the first ports. Its port 1 faces the analyzer.
        right: the fixture on the last ports. Its port 1 faces the **device**.

    Raises:
        InputError: the ports, frequencies or reference impedances do not agree, a needed
            S-parameter was not measured, or a fixture does not transmit in both directions.
    """
    sides = {name: part for name, part in (("left", left), ("right", right)) if part is not None}
    if not sides:
        return network
    require_single_ended(network, "de-embedding")
    if any(part.ports % 2 for part in sides.values()):
        raise InputError("a fixture needs as many ports towards the device as away from it")
    if sum(part.ports // 2 for part in sides.values()) > network.ports:
        raise InputError(
            f"{label(network)} is a {network.ports}-port, and has too few ports for these fixtures"
        )
    layers, z0, details = [], network.z0.copy(), []
    for side, part in sides.items():
        require_complete(part, "de-embedding")
        require_same_grid(network, part)
        count = part.ports // 2
        first, turn = (0, 0) if side == "left" else (network.ports - count, count)
        order = np.roll(np.arange(part.ports), turn)
        for offset in range(count):
            require_same_impedance(network, first + offset, part, order[offset])
        s = part.s[:, order[:, None], order]
        layers.append(Layer.of(s, first, network.f, label(part, f"the {side} fixture")))
        z0[first : first + count] = part.z0[order[count:]]
        details.append(f"{label(part, 'a fixture')} on the {side}")
    covered = [index for layer in layers for index in range(network.ports)[layer.ports]]
    if missing := entries_lacking(network.measured, covered):
        raise InputError(f"de-embedding needs {missing}, which {label(network)} has not measured")
    return derived(
        network,
        peeled(network.s, layers, network.f) * network.measured,
        z0=frozen(z0),
        history=(*network.history, Applied("de-embedded", ", ".join(details))),
        caveats=merged_caveats([network, *sides.values()]),
    )


def peeled(s: ComplexArray, layers: Sequence[Layer], f: RealArray) -> ComplexArray:
    """The matrices, shaped (..., points, ports, ports), behind the layers: S′ = B′·A′⁻¹."""
    incident, outgoing = inner_waves(s, layers)
    inverted, singular = inverse(incident, np.abs(incident) + _outer_share(s, layers))
    refuse_infinite(f, singular)
    return product(outgoing, inverted)


def inner_waves(s: ComplexArray, layers: Sequence[Layer]) -> tuple[ComplexArray, ComplexArray]:
    """The waves a′ and b′ behind the layers; column j holds those for a unit wave into port j."""
    identity = np.eye(s.shape[-1], dtype=complex)
    incident, outgoing = np.broadcast_to(identity, s.shape).copy(), s.astype(complex)
    for layer in layers:
        ports = layer.ports
        outgoing[..., ports, ports] -= layer.f11
        outgoing[..., ports, :] = product(layer.f12_inverse, outgoing[..., ports, :])
        incident[..., ports, :] = product(layer.f22, outgoing[..., ports, :])
        incident[..., ports, ports] += layer.f21
    return incident, outgoing


def refuse_infinite(f: RealArray, where: BoolArray) -> None:
    """Refuse a result that only a device with infinite gain could give."""
    why = "no passive device gives this measurement; check the fixture and the impedances"
    refuse_where(f, where, "the S-parameters would be infinite", why)


def entries_lacking(measured: BoolArray, ports: Iterable[int]) -> str:
    """The unmeasured entries that are needed to remove a reflection at these port indices."""
    needed = measured.copy()
    for port in ports:
        needed[:, port] |= measured.any(axis=1)
        needed[port, :] |= measured.any(axis=0)
        needed[port, port] = True
    return ", ".join(parameter_names(needed & ~measured))


def _outer_share(s: ComplexArray, layers: Sequence[Layer]) -> RealArray:
    """The magnitude of the term F21·a. It shows whether a′ is small because of cancellation."""
    size = np.zeros(s.shape[-3:])
    for layer in layers:
        size[:, layer.ports, layer.ports] = np.abs(layer.f21)
    return size
