"""The processing that an instrument applies to raw data, which a driver must switch off."""

import numpy as np

from ...network._support.arrays import ComplexArray, RealArray
from .devices import delayed


def user_corrected(f: RealArray, raw: ComplexArray, reflection: bool) -> ComplexArray:
    """Apply a calibration that somebody once made with other cables."""
    tracking = 0.9 * delayed(f, 1.7e-9)
    if not reflection:
        return raw / tracking
    reflected = raw - 0.04j * delayed(f, 0.3e-9)
    return reflected / (tracking + 0.07 * delayed(f, 0.9e-9) * reflected)


def factory_corrected(raw: ComplexArray, reflection: bool) -> ComplexArray:
    """A linear correction. Twelve terms can remove it, but the switch terms no longer fit."""
    return (raw - 0.01j) / 0.93 if reflection else raw / (0.88 - 0.05j)


def gain_ranged(raw: ComplexArray) -> ComplexArray:
    """A receiver that changes its gain for weak signals, which no calibration can correct."""
    return np.where(np.abs(raw) < 0.3, raw * (1.02 + 0.03j), raw)


def advanced(f: RealArray, s: ComplexArray, delay: float) -> ComplexArray:
    """Take out an electrical delay or a port extension."""
    return s * delayed(f, -delay) if delay else s
