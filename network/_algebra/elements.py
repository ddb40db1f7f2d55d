"""Ideal parts from which to build networks."""

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._fixture.port_extension import PortExtension
from .._network import Network
from .._support.arrays import ComplexArray, RealArray
from .._support.validation import (
    SPEED_OF_LIGHT,
    checked_frequencies,
    checked_impedances,
    checked_velocity_factor,
    real_number,
    whole_number,
)
from .interconnect import star_product
from .matrices import per_frequency, refuse_where, two_by_two
from .trace_formats import reflection


def termination(f: ArrayLike, z: ArrayLike, z0: float = 50) -> Network:
    """Make a one-port with the impedance `z`: Γ = (Z − Z0)/(Z + Z0).

    Args:
        f: the frequencies in hertz.
        z: the complex impedance in ohms: one value, or one for each frequency.
        z0: the reference impedance in ohms.
    """
    f = checked_frequencies(f)
    return Network(f, _reflection(f, z, checked_impedances(z0, 1)[0]), z0)


def series_element(f: ArrayLike, z: ArrayLike, z0: float = 50) -> Network:
    """Make a two-port with the impedance `z` in series: S11 = Z/(Z + 2·Z0), S21 = 1 − S11.

    Args:
        f: the frequencies in hertz.
        z: the complex impedance in ohms: one value, or one for each frequency.
        z0: the reference impedance in ohms.
    """
    f = checked_frequencies(f)
    s11 = (_reflection(f, z, 2 * checked_impedances(z0, 1)[0]) + 1) / 2
    return Network(f, two_by_two(s11, 1 - s11, 1 - s11, s11), z0)


def shunt_element(f: ArrayLike, z: ArrayLike, z0: float = 50) -> Network:
    """Make a two-port with the impedance `z` to ground: S11 = −Z0/(2·Z + Z0), S21 = 1 + S11.

    Args:
        f: the frequencies in hertz.
        z: the complex impedance in ohms: one value, or one for each frequency.
        z0: the reference impedance in ohms.
    """
    f = checked_frequencies(f)
    s11 = (_reflection(f, z, checked_impedances(z0, 1)[0] / 2) - 1) / 2
    return Network(f, two_by_two(s11, 1 + s11, 1 + s11, s11), z0)


def line(
    f: ArrayLike,
    *,
    delay: float | None = None,
    length: float | None = None,
    velocity_factor: float = 1.0,
    impedance: float | None = None,
    loss_db: float = 0.0,
    loss_frequency: float = 1e9,
    z0: float = 50,
) -> Network:
    """Make a two-port transmission line. Give either `delay` or `length`.

    Args:
        f: the frequencies in hertz.
        delay: the one-way delay in seconds.
        length: the physical length in metres.
        velocity_factor: the velocity factor, which is used only with `length`.
        impedance: the characteristic impedance of the line in ohms; by default `z0`.
        loss_db: the one-way loss of the whole line at `loss_frequency`. It grows with √f.
        loss_frequency: in hertz.
        z0: the reference impedance in ohms.

    Raises:
        InputError: both or neither of `delay` and `length` are given, or a value is not valid.
    """
    f, z0 = checked_frequencies(f), checked_impedances(z0, 1)[0]
    if length is not None and delay is None:
        speed = SPEED_OF_LIGHT * checked_velocity_factor(velocity_factor)
        delay = real_number("the length", length) / speed
    elif length is not None or delay is None or velocity_factor != 1:
        raise InputError("give a line either a delay, or a length and its velocity factor")
    passed = PortExtension(delay, loss_db, loss_frequency=loss_frequency).transmission(f)
    s = two_by_two(0, passed, passed, 0)
    if impedance is not None:
        own = checked_impedances(impedance, 1)[0]
        s = star_product(step_matrices(f, z0, own), s, 1, f)
        s = star_product(s, step_matrices(f, own, z0), 1, f)
    return Network(f, s, z0)


def impedance_step(f: ArrayLike, z1: float, z2: float) -> Network:
    """Make a connection of zero length between two different reference impedances.

        S11 = −S22 = (Z2 − Z1)/(Z2 + Z1)
        S21 = S12 = 2·√(Z1·Z2)/(Z1 + Z2)

    Args:
        f: the frequencies in hertz.
        z1: the reference impedance of port 1, in ohms.
        z2: the reference impedance of port 2, in ohms.
    """
    f, z0 = checked_frequencies(f), checked_impedances([z1, z2], 2)
    return Network(f, step_matrices(f, z0[0], z0[1]), z0)


def junction(f: ArrayLike, ports: int = 3, z0: float = 50) -> Network:
    """Make an ideal junction of n ports in parallel: S = 2/n − I. Three ports make a tee.

    Args:
        f: the frequencies in hertz.
        ports: the number of ports, n.
        z0: the reference impedance in ohms.
    """
    ports = whole_number("a junction's number of ports", ports)
    f = checked_frequencies(f)
    s = np.broadcast_to(2 / ports - np.eye(ports), (len(f), ports, ports))
    return Network(f, s, checked_impedances(z0, 1))


def step_matrices(f: RealArray, z1: float, z2: float) -> ComplexArray:
    """`impedance_step` as an array."""
    reflected = np.full(len(f), (z2 - z1) / (z2 + z1), complex)
    passed = 2 * np.sqrt(z1 * z2) / (z1 + z2)
    return two_by_two(reflected, passed, passed, -reflected)


def _reflection(f: RealArray, z: ArrayLike, against: float) -> ComplexArray:
    values = per_frequency(f, z, "the impedance", infinite=True)
    why = "its negative resistance cancels the reference impedance; choose another z0"
    refuse_where(f, values == -against, "the element has infinite S-parameters", why)
    return reflection(values, against)
