"""Open-short and open-only de-embedding of the pads and leads on a wafer.

The pads are an admittance matrix Yp across the ports, and the leads an impedance matrix Zs behind
it. The open dummy gives Yp, and the short dummy gives Zs = (Y_short − Yp)⁻¹. At the device,

    I′ = I − Yp·V        V′ = V − Zs·I′

Working on V and I needs no Y or Z of the device, so it may be a thru, an open or a short.
See Koolen, Geelen and Versleijen, Proc. IEEE BCTM (1991), 188.
"""

import warnings
from dataclasses import dataclass

import numpy as np

from .._algebra.deembedding import refuse_infinite
from .._algebra.interconnect import merged_caveats, require_same_impedance
from .._algebra.matrices import inverse, product, refuse_where
from .._caveat import Caveat, merged
from .._errors import InputError, VnaBenchWarning
from .._frequency.ranges import describe_ranges, ranges_of
from .._network import Network, derived, label, require_complete, require_same_grid
from .._provenance import Applied
from .._support.arrays import ComplexArray, RealArray

# Zs·Yp is the square of the electrical length in radians, so this is a twelfth of a wavelength.
_LONGEST_LUMPED = 0.27
_SWAPPED_REFLECTION = 0.5


def open_short(network: Network, open: Network, short: Network | None = None) -> Network:
    """Remove the pads and leads from an on-wafer measurement by open-short de-embedding.

    All the networks must have the same ports, frequencies and reference impedances. Where the pads
    and leads are longer than λ/12, the result has a caveat and a `VnaBenchWarning` is given.

    Args:
        network: the measurement of the device with its pads.
        open: the open dummy: the same layout without the device.
        short: the short dummy: the same layout with the device's terminals connected to ground.
            Without it, only the pads are removed.

    Raises:
        InputError: the networks do not agree, an S-parameter was not measured, or the dummies seem
            to be swapped.
    """
    pads = Pads.of(network, open, short)
    for doubt in pads.doubts:
        warnings.warn(doubt, VnaBenchWarning, stacklevel=2)
    parts = [network, open, *([short] if short else [])]
    return derived(
        network,
        pads(network.s),
        history=(*network.history, pads.step),
        caveats=merged((*merged_caveats(parts), *pads.doubts)),
    )


@dataclass(frozen=True, eq=False)
class Pads:
    """Yp and Zs, normalised to the reference impedances; a function from S arrays to S arrays."""

    f: RealArray
    admittance: ComplexArray
    impedance: ComplexArray
    step: Applied
    doubts: tuple[Caveat, ...]

    @classmethod
    def of(cls, network: Network, open: Network, short: Network | None) -> "Pads":
        """The pads, prepared for sweeps like `network`."""
        require_complete(network, "removing the pads")
        _check_dummies(network, open, short)
        f, identity = network.f, np.eye(network.ports)
        inverted, singular = inverse(identity + open.s, identity + np.abs(open.s))
        refuse_where(
            f, singular, "the open dummy is a short circuit", "check that you gave the right file"
        )
        admittance = product(identity - open.s, inverted)
        impedance, names = np.zeros_like(admittance), f"open {label(open, 'dummy')}"
        if short is not None:
            voltage, current = identity + short.s, identity - short.s
            inner = current - product(admittance, voltage)
            inverted, singular = inverse(inner, identity + np.abs(short.s))
            why = "check which file is which"
            refuse_where(f, singular, "the short dummy passes no more current than the open", why)
            impedance = product(voltage, inverted)
            names += f" and short {label(short, 'dummy')}"
        too_long = np.abs(product(impedance, admittance)).max(axis=(1, 2)) > _LONGEST_LUMPED
        doubts = ()
        if ranges := ranges_of(f, too_long):
            text = (
                f"the pads and leads are longer than λ/12 {describe_ranges(ranges)}, so open-short "
                "de-embedding is not accurate there; use TRL on the wafer"
            )
            doubts = (Caveat(text, "fixture", ranges),)
        return cls(f, admittance, impedance, Applied("de-embedded", f"pads: {names}"), doubts)

    def __call__(self, s: ComplexArray) -> ComplexArray:
        """`s` is shaped (..., points, ports, ports)."""
        identity = np.eye(s.shape[-1])
        voltage = identity + s
        current = identity - s - product(self.admittance, voltage)
        voltage = voltage - product(self.impedance, current)
        inverted, singular = inverse(voltage + current, np.abs(voltage) + np.abs(current))
        refuse_infinite(self.f, singular)
        return product(voltage - current, inverted)


def _check_dummies(network: Network, open: Network, short: Network | None) -> None:
    for role, dummy, sign in (("open", open, 1), ("short", short, -1)):
        if dummy is None:
            continue
        if dummy.ports != network.ports:
            raise InputError(
                f"the {role} dummy is a {dummy.ports}-port, but {label(network, 'the device')} "
                f"is a {network.ports}-port; measure both with the same ports"
            )
        require_complete(dummy, "removing the pads")
        require_same_grid(network, dummy)
        for index in range(network.ports):
            require_same_impedance(network, index, dummy, index)
        lowest = sign * dummy.s[dummy.f.argmin()].diagonal().real
        if lowest.min() < -_SWAPPED_REFLECTION:
            raise InputError(
                f"the {role} dummy looks like {'a short' if sign > 0 else 'an open'} at port "
                f"{lowest.argmin() + 1}; check which file is which"
            )
