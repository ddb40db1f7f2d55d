"""Quantities that follow from one S-parameter at one frequency, with their intervals."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...network import impedance
from ...network._internal import entry_of
from ...network._support.arrays import ComplexArray, RealArray
from .traces import Trace

# The ratio of the 95 % coverage factors in one dimension and in two.
_PLANE_TO_LINE = 1.959964 / 2.447747
_RIM = np.exp(2j * np.pi * np.arange(16) / 16)


@dataclass(frozen=True)
class DerivedQuantity:
    """A real function of the impedance Z and the angular frequency ω; NaN where it does not apply.

    Attributes:
        connection: how Z follows from the S-parameter.
        pole: the value of the S-parameter at which the quantity has no bound.
        at_edge: its limit at the edge of the valid range, such as X = 0 for a series C.
    """

    of: Callable[[ComplexArray, RealArray], RealArray]
    connection: Callable[[ComplexArray, float, float], ComplexArray]
    pole: complex | None = None
    at_edge: float = np.inf
    signed: bool = False

    def values(self, trace: Trace, parameter: str) -> RealArray:
        return self._at(trace.values(parameter), trace, parameter)

    def interval(self, trace: Trace, parameter: str) -> tuple[RealArray, RealArray] | None:
        """The 95 % interval: the extremes on the rim of the region around each point."""
        if trace.uncertainty is None:
            return None
        return trace.remembered((self, parameter), lambda: self._interval(trace, parameter))

    def _interval(self, trace: Trace, parameter: str) -> tuple[RealArray, RealArray]:
        s, (major, minor, angle) = trace.values(parameter), trace.axes(parameter)
        turn = _PLANE_TO_LINE * np.exp(1j * angle)
        rim = s + turn * (np.outer(np.real(_RIM), major) + 1j * np.outer(np.imag(_RIM), minor))
        found = self._at(rim, trace, parameter)
        found[np.isnan(found)] = self.at_edge
        lower, upper = found.min(axis=0), found.max(axis=0)
        if self.pole is not None:
            offset = (self.pole - s) / turn
            inside = np.hypot(offset.real / (major + 1e-15), offset.imag / (minor + 1e-15)) <= 1
            upper[inside] = np.inf
            lower[inside & self.signed] = -np.inf
        return lower, upper

    def _at(self, s: ComplexArray, trace: Trace, parameter: str) -> RealArray:
        z0 = (float(trace.network.z0[port]) for port in entry_of(trace.network, parameter))
        with np.errstate(all="ignore"):
            return np.asarray(self.of(self.connection(s, *z0), 2 * np.pi * trace.f), dtype=float)


def _reflected(s11: ComplexArray, z0: float, _: float) -> ComplexArray:
    return impedance(s11, z0)


def _in_series(s21: ComplexArray, z2: float, z1: float) -> ComplexArray:
    """S21 = 2·√(Z1·Z2)/(Z1 + Z2 + Z)."""
    return np.where(s21 == 0, np.inf, 2 * np.sqrt(z1 * z2) / s21 - z1 - z2)


def _in_shunt(s21: ComplexArray, z2: float, z1: float) -> ComplexArray:
    """The dual of the series connection: the same equation in admittances."""
    return _inverse(_in_series(s21, 1 / z2, 1 / z1))


def _inverse(z: ComplexArray) -> ComplexArray:
    return np.where(np.isinf(z), 0, np.where(z == 0, np.inf, 1 / z))


def _positive(values: RealArray) -> RealArray:
    return np.where((values > 0) & np.isfinite(values), values, np.nan)


def _parts(connection: Callable[..., ComplexArray], pole: complex) -> tuple[DerivedQuantity, ...]:
    """|Z|, R and X."""
    return (
        DerivedQuantity(lambda z, _: np.abs(z), connection, pole),
        DerivedQuantity(lambda z, _: z.real, connection, pole, signed=True),
        DerivedQuantity(lambda z, _: z.imag, connection, pole, signed=True),
    )


SERIES_THROUGH = _parts(_in_series, 0)
SHUNT_THROUGH = _parts(_in_shunt, 1)
MAGNITUDE_OF_Z = _parts(_reflected, 1)[0]
CONDUCTANCE = DerivedQuantity(lambda z, _: _inverse(z).real, _reflected, -1, signed=True)
SUSCEPTANCE = DerivedQuantity(lambda z, _: _inverse(z).imag, _reflected, -1, signed=True)
SERIES_L = DerivedQuantity(lambda z, w: _positive(z.imag / w), _reflected, 1, at_edge=0)
SERIES_C = DerivedQuantity(lambda z, w: _positive(-1 / (w * z.imag)), _reflected)
PARALLEL_L = DerivedQuantity(lambda z, w: _positive(-1 / (w * _inverse(z).imag)), _reflected)
PARALLEL_C = DerivedQuantity(
    lambda z, w: _positive(_inverse(z).imag / w), _reflected, -1, at_edge=0
)
# A negative resistance has no Q.
Q = DerivedQuantity(lambda z, _: np.abs(z.imag) / _positive(z.real), _reflected)
