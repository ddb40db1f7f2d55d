"""Numbers that carry their first derivatives with respect to the trace that they came from.

A figure is computed once, in ordinary arithmetic. Its uncertainty then follows for any errors of
the trace, with no second fit.
"""

import cmath
from dataclasses import dataclass

import numpy as np

from ...network._support.arrays import ComplexArray, RealArray


@dataclass(frozen=True, eq=False)
class Dependence:
    """A real number that changes by Re Σ weights·δS, summed over the frequencies `f`."""

    parameter: str
    f: RealArray
    weights: ComplexArray


class Estimate:
    """A real or complex value, with its derivative with respect to each `Dependence`."""

    __slots__ = ("slopes", "value")
    # Makes numpy scalars use the operators of this class.
    __array_ufunc__ = None

    def __init__(self, value: complex, slopes: dict[Dependence, complex] | None = None) -> None:
        self.value = complex(value)
        self.slopes = slopes or {}

    @classmethod
    def linear(
        cls, value: complex, parameter: str, f: RealArray, weights: ComplexArray
    ) -> "Estimate":
        """A complex value that changes by Σ weights·δS."""
        real, imaginary = Dependence(parameter, f, weights), Dependence(parameter, f, -1j * weights)
        return cls(value, {real: 1, imaginary: 1j})

    def __float__(self) -> float:
        return self.value.real

    def through(self, value: complex, slope: complex) -> "Estimate":
        """Apply the chain rule: a function of this number, given its value and its derivative."""
        return Estimate(value, {key: slope * own for key, own in self.slopes.items()})

    @property
    def real(self) -> "Estimate":
        return Estimate(self.value.real, {key: own.real for key, own in self.slopes.items()})

    @property
    def imag(self) -> "Estimate":
        return (self * -1j).real

    def conjugate(self) -> "Estimate":
        slopes = {key: own.conjugate() for key, own in self.slopes.items()}
        return Estimate(self.value.conjugate(), slopes)

    def sqrt(self) -> "Estimate":
        root = cmath.sqrt(self.value)
        return self.through(root, 0.5 / root if root else 0)

    def log(self) -> "Estimate":
        value = self.value or 1e-15
        return self.through(cmath.log(value), 1 / value)

    def decibels(self) -> "Estimate":
        return self.log().real * (20 / np.log(10))

    def __abs__(self) -> "Estimate":
        size = abs(self.value)
        return self.through(size, self.value.conjugate() / size if size else 1).real

    def __neg__(self) -> "Estimate":
        return self * -1

    def __add__(self, other: "Estimate | complex") -> "Estimate":
        if not isinstance(other, Estimate):
            return Estimate(self.value + other, self.slopes)
        slopes = dict(self.slopes)
        for key, slope in other.slopes.items():
            slopes[key] = slopes.get(key, 0) + slope
        return Estimate(self.value + other.value, slopes)

    def __sub__(self, other: "Estimate | complex") -> "Estimate":
        return self + -other

    def __rsub__(self, other: complex) -> "Estimate":
        return -self + other

    def __mul__(self, other: "Estimate | complex") -> "Estimate":
        if not isinstance(other, Estimate):
            return self.through(self.value * other, complex(other))
        return self * other.value + other.through(0, self.value)

    def __truediv__(self, other: "Estimate | complex") -> "Estimate":
        return self * (1 / other)

    def __rtruediv__(self, other: complex) -> "Estimate":
        if not self.value:
            return Estimate(np.nan)
        quotient = other / self.value
        return self.through(quotient, -quotient / self.value)

    __radd__ = __add__
    __rmul__ = __mul__


def impedance_of(gamma: Estimate, z0: float) -> Estimate:
    return z0 * (1 + gamma) / (1 - gamma)


def vswr_of(gamma: Estimate) -> Estimate:
    """The VSWR, or NaN for total reflection."""
    size = abs(gamma)
    return (1 + size) / (1 - size) if float(size) < 1 else Estimate(np.nan)
