"""Devices to attach: lumped and line models for any frequency, in a 50 Ω system."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from ...network._internal import two_by_two
from ...network._support.arrays import ComplexArray, RealArray
from ...network._support.validation import SPEED_OF_LIGHT

Z0 = 50.0
VELOCITY_FACTOR = 0.66

Response = Callable[[RealArray], ArrayLike]


@dataclass(frozen=True)
class Device:
    """A device that can be attached to a simulated bench.

    Call it with frequencies in hertz to get its S-parameters.

    Attributes:
        description: A short description.
        ports: The number of ports.
        response: A function that takes an array of frequencies in hertz. It returns the
            S-parameters in 50 Ω, shaped `(points, ports, ports)`. A one-port may return
            `(points,)`, and a constant device may return the value of a single point.
    """

    description: str
    ports: int
    response: Response

    def __call__(self, f: ArrayLike) -> ComplexArray:
        """Return the S-parameters at `f`, in hertz, shaped `(points, ports, ports)`."""
        frequencies = np.atleast_1d(np.asarray(f, float))
        s = np.asarray(self.response(frequencies), complex)
        shape = (len(frequencies), self.ports, self.ports)
        return np.broadcast_to(s.reshape(-1, self.ports, self.ports), shape)


def delayed(f: RealArray, delay: float) -> ComplexArray:
    return np.exp(-2j * np.pi * delay * f)


def coax(f: RealArray, length: float, loss_db: float) -> ComplexArray:
    """The transmission of a matched cable that loses ``loss_db`` per metre at 1 GHz."""
    loss = 10 ** (-loss_db * length * np.sqrt(f / 1e9) / 20)
    return loss * delayed(f, length / (VELOCITY_FACTOR * SPEED_OF_LIGHT))


def _matched(transmission: ArrayLike) -> ComplexArray:
    return two_by_two(0, transmission, transmission, 0)


def _reflection(admittance: ArrayLike) -> ComplexArray:
    y = Z0 * np.asarray(admittance)
    return np.asarray((1 - y) / (1 + y), complex)


def _bare_port(f: RealArray) -> ComplexArray:
    return _reflection(2j * np.pi * f * 30e-15)


def _antenna(f: RealArray) -> ComplexArray:
    """A series resonator with some capacitance across its feed, behind 4 cm of cable."""
    jw = 2j * np.pi * f
    inductance, resistance = 150e-9, 48.5
    capacitance = 1 / ((2 * np.pi * 430.93e6) ** 2 * inductance)
    element = jw * capacitance / (1 + jw * capacitance * (resistance + jw * inductance))
    return _reflection(element + jw * 0.8e-12 + 1 / 2500) * coax(f, 0.04, 1.0) ** 2


def _filter(f: RealArray) -> ComplexArray:
    """A Butterworth ladder of series, shunt and series resonators, each with a Q of 200."""
    centre, fraction = 435e6, 80 / 435
    x = np.maximum(f, 1.0) / centre
    z = (1j * (x - 1 / x) + 1 / 200) / fraction
    y = 2 * z
    a, b = 1 + z * y, z * (2 + z * y)
    total = 2 * a + b + y
    return two_by_two((b - y) / total, 2 / total, 2 / total, (b - y) / total)


def _amplifier(f: RealArray) -> ComplexArray:
    roll_off = 1 / (1 + 1j * f / 3e9)
    return two_by_two(
        -0.3 * delayed(f, 120e-12),
        0.03 * delayed(f, 260e-12),
        -1.78 * roll_off * delayed(f, 180e-12),
        0.22 * delayed(f, 75e-12),
    )


def _jw(f: RealArray) -> ComplexArray:
    """jω, with 1 µHz in place of 0 Hz, where a capacitor's impedance is infinite."""
    return 2j * np.pi * np.maximum(f, 1e-6)


def _tuned(f: RealArray, resonance: float, inductance: float, resistance: float) -> ComplexArray:
    """The impedance of R, L and C in series."""
    jw = _jw(f)
    return resistance + inductance * (jw + (2 * np.pi * resonance) ** 2 / jw)


def _in_series(z: ComplexArray) -> ComplexArray:
    through = 2 * Z0 / (2 * Z0 + z)
    return two_by_two(1 - through, through, through, 1 - through)


def _in_shunt(z: ComplexArray) -> ComplexArray:
    through = 2 * z / (2 * z + Z0)
    return two_by_two(through - 1, through, through, through - 1)


def _coil(f: RealArray) -> ComplexArray:
    return 1 / (1 / (1.5 + _jw(f) * 1e-6) + _jw(f) * 1e-12)


def _capacitor(f: RealArray) -> ComplexArray:
    return 0.2 + _jw(f) * 2e-9 + 1 / (_jw(f) * 100e-12)


def _choke(f: RealArray) -> ComplexArray:
    return 1 / (1 / 5000 + 1 / (_jw(f) * 100e-6) + _jw(f) * 2e-12)


def _crystal(f: RealArray) -> ComplexArray:
    return 1 / (1 / _tuned(f, 10e6, 12e-3, 12) + _jw(f) * 4e-12)


def _multiband_antenna(f: RealArray) -> ComplexArray:
    """Three dipoles on one feed point, behind 1 m of cable."""
    dipoles = ((7.1e6, 20e-6, 62), (14.2e6, 11e-6, 55), (28.4e6, 5e-6, 40))
    admittance = np.sum([1 / _tuned(f, *dipole) for dipole in dipoles], axis=0)
    return _reflection(admittance) * coax(f, 1.0, 0.5) ** 2


def _resonator(f: RealArray) -> ComplexArray:
    """A resonator with an unloaded Q of 2,500, and a loaded Q of 2,000 with two equal couplings."""
    inductance = 2500 * 400 / (2 * np.pi * 145e6)
    return _in_series(_tuned(f, 145e6, inductance, 400))


DEVICES: Mapping[str, Device] = MappingProxyType(
    {
        "nothing": Device("the bare port, with 30 fF of fringing capacitance", 1, _bare_port),
        "short": Device("an ideal short", 1, lambda f: -1),
        "open": Device("an ideal open", 1, lambda f: 1),
        "load": Device("an ideal 50 Ω load", 1, lambda f: 0),
        "thru": Device("an ideal thru of no length", 2, lambda f: _matched(1)),
        "antenna": Device("an antenna for 433.92 MHz", 1, _antenna),
        "filter": Device("a band-pass filter at 435 MHz, 80 MHz wide", 2, _filter),
        "cable": Device(
            "2 m of cable with an open end, velocity factor 0.66",
            1,
            lambda f: coax(f, 2.0, 0.5) ** 2,
        ),
        "attenuator": Device("a 6 dB attenuator", 2, lambda f: _matched(10 ** (-6 / 20))),
        "resistor": Device("200 Ω in series", 2, lambda f: two_by_two(2 / 3, 1 / 3, 1 / 3, 2 / 3)),
        "amplifier": Device("a mismatched amplifier with 5 dB of gain", 2, _amplifier),
        "mismatch": Device("a 100 Ω load, VSWR 2", 1, lambda f: 1 / 3),
        "line": Device(
            "a matched line of 100 ps, a quarter wave at 2.5 GHz",
            2,
            lambda f: _matched(np.exp(-0.004 * np.sqrt(f / 1e9)) * delayed(f, 100e-12)),
        ),
        "multiband-antenna": Device("an antenna for 7, 14 and 28 MHz", 1, _multiband_antenna),
        "coil": Device("a coil of 1 µH", 1, lambda f: _reflection(1 / _coil(f))),
        "coil-series": Device("a coil of 1 µH in series", 2, lambda f: _in_series(_coil(f))),
        "capacitor": Device("a capacitor of 100 pF", 1, lambda f: _reflection(1 / _capacitor(f))),
        "capacitor-shunt": Device(
            "a capacitor of 100 pF from a thru to ground", 2, lambda f: _in_shunt(_capacitor(f))
        ),
        "choke": Device("a choke in series, 5 kΩ at 11 MHz", 2, lambda f: _in_series(_choke(f))),
        "crystal": Device("a 10 MHz crystal in series", 2, lambda f: _in_series(_crystal(f))),
        "resonator": Device("a resonator at 145 MHz with a loaded Q of 2,000", 2, _resonator),
    }
)
"""The built-in devices that can be attached to a simulated bench, by name."""
