"""Conversions between the units of kit data sheets and SI units."""

import math
from collections.abc import Sequence
from typing import Literal

from ...network import InputError
from ...network._support.validation import SPEED_OF_LIGHT

Units = Literal["keysight", "anritsu", "rs"]

_DB_PER_NEPER = 20 / math.log(10)
_FEMTO, _PICO = -15, -12


def capacitances(values: Sequence[float], units: Units = "keysight") -> tuple[float, ...]:
    """C0 to C3 in SI, from 1e-15 F, 1e-27 F/Hz, … or from R&S's fF, fF/GHz, …"""
    return _polynomial(values, _FEMTO, units, +1)


def inductances(values: Sequence[float], units: Units = "keysight") -> tuple[float, ...]:
    """L0 to L3 in SI, from 1e-12 H, 1e-24 H/Hz, … or from R&S's pH, pH/GHz, …"""
    return _polynomial(values, _PICO, units, +1)


def sheet_capacitances(values: Sequence[float], units: Units = "keysight") -> tuple[float, ...]:
    return _polynomial(values, _FEMTO, units, -1)


def sheet_inductances(values: Sequence[float], units: Units = "keysight") -> tuple[float, ...]:
    return _polynomial(values, _PICO, units, -1)


def shifted(value: float, decades: int) -> float:
    """Multiply by a power of ten in decimal, so that 29.243 survives a round trip exactly."""
    if not math.isfinite(value):
        return value
    digits, exponent = f"{value:.14e}".split("e")
    return float(f"{digits}e{int(exponent) + decades}")


def delay_of_length(millimetres: float) -> float:
    """The one-way delay of an offset that is given as a length in air."""
    return millimetres * 1e-3 / SPEED_OF_LIGHT


def loss_of_decibels(db_per_root_ghz: float, delay: float, z0: float, *, crossings: int) -> float:
    """Convert dB/√GHz to Ω/s. The wave crosses a reflect's offset twice, and a thru once."""
    if not db_per_root_ghz:
        return 0.0
    if delay <= 0:
        raise InputError("a loss in dB/√GHz needs an offset with a length")
    return 2 * z0 * db_per_root_ghz / (_DB_PER_NEPER * crossings * delay)


def _polynomial(
    values: Sequence[float], decades: int, units: Units, direction: int
) -> tuple[float, ...]:
    # Keysight's higher coefficients are in thousandths of R&S's "per GHz".
    thousandths = 0 if units == "rs" else 3
    return tuple(
        shifted(value, direction * (decades - 9 * order - (thousandths if order else 0)))
        for order, value in enumerate(values)
    )
