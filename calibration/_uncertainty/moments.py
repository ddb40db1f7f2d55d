"""The second moments of complex errors, which are equivalent to their real covariance."""

import copy
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ...network._support.arrays import BoolArray, ComplexArray, RealArray


class Effect(NamedTuple):
    """What one standard deviation of an influence does to the result: (parameters, points)."""

    source: str
    circular: bool
    change: ComplexArray


class Scatter2D(NamedTuple):
    """E|e|² and E[e²] of one complex error e, against frequency."""

    power: RealArray
    pseudo: ComplexArray

    @classmethod
    def of_covariance(cls, covariance: RealArray) -> "Scatter2D":
        """From matrices over Re and Im, shaped (points, 2, 2)."""
        xx, xy, yy = covariance[:, 0, 0], covariance[:, 0, 1], covariance[:, 1, 1]
        return cls(xx + yy, xx - yy + 2j * xy)

    def axes(self) -> tuple[RealArray, RealArray, RealArray]:
        """The standard deviations along the major and the minor axis, and the major's angle."""
        excess = np.abs(self.pseudo)
        major, minor = self.power + excess, np.maximum(self.power - excess, 0)
        return np.sqrt(major / 2), np.sqrt(minor / 2), np.angle(self.pseudo) / 2

    def along(self, direction: ComplexArray | complex) -> RealArray:
        """The standard deviation in the direction of a complex number of size 1."""
        excess = (self.pseudo * np.conj(direction) ** 2).real
        return np.sqrt(np.maximum(self.power + excess, 0) / 2)

    def distance(self, offset: ComplexArray) -> RealArray:
        """How many standard deviations an offset is from the centre (Mahalanobis)."""
        major, minor, angle = self.axes()
        turned = offset * np.exp(-1j * angle)
        # Smaller values are only rounding errors. This also avoids dividing by 0 for an exact
        # value.
        least = 1e-12
        return np.hypot(turned.real / (major + least), turned.imag / (minor + least))


class Moments:
    """Running sums of E[e·eᴴ] and E[e·eᵀ], each shaped (parameters, parameters, points).

    Only the diagonal and the entries above it are kept up to date. The others follow from them.
    """

    def __init__(self, parameters: int, points: int) -> None:
        self._hermitian: ComplexArray = np.zeros((parameters, parameters, points), complex)
        self._pseudo: ComplexArray = np.zeros((parameters, parameters, points), complex)

    def add(self, effect: Effect) -> None:
        change = effect.change
        conjugate = change.conj()
        if effect.circular:
            conjugate += conjugate
        for row, own in enumerate(change):
            self._hermitian[row, row:] += own * conjugate[row:]
            if not effect.circular:
                self._pseudo[row, row:] += own * change[row:]

    def add_trials(self, errors: ComplexArray, weight: float) -> None:
        """``errors`` is shaped (parameters, trials, points)."""
        self._hermitian += weight * np.einsum("atp,btp->abp", errors, errors.conj())
        self._pseudo += weight * np.einsum("atp,btp->abp", errors, errors)

    def scaled(self, factors: ComplexArray) -> "Moments":
        """The moments of each error times its factor. `factors` is `(parameters, points)`."""
        result = Moments(*factors.shape)
        result._hermitian = self._hermitian * factors[:, None] * factors.conj()
        result._pseudo = self._pseudo * factors[:, None] * factors
        return result

    def not_finite(self) -> BoolArray:
        return ~np.isfinite(np.trace(self._hermitian.real))

    def of(self, index: int) -> Scatter2D:
        return Scatter2D(self._hermitian[index, index].real, self._pseudo[index, index])

    def covariance(self) -> RealArray:
        """Shaped (points, 2k, 2k), over Re and Im of each parameter in turn."""
        count, _, points = self._hermitian.shape
        for row in range(count - 1):
            self._hermitian[row + 1 :, row] = self._hermitian[row, row + 1 :].conj()
            self._pseudo[row + 1 :, row] = self._pseudo[row, row + 1 :]
        h, p = self._hermitian.transpose(2, 0, 1), self._pseudo.transpose(2, 0, 1)
        real = np.empty((points, 2 * count, 2 * count))
        np.add(h.real, p.real, out=real[:, ::2, ::2])
        np.subtract(h.real, p.real, out=real[:, 1::2, 1::2])
        np.subtract(p.imag, h.imag, out=real[:, ::2, 1::2])
        real[:, 1::2, ::2] = real[:, ::2, 1::2].transpose(0, 2, 1)
        real *= 0.5
        return real


class OwnMoments(Moments):
    """Only the moments of each parameter by itself, as the cross moments grow as N⁴ for N ports.

    If the covariance is requested, the `effects` are computed a second time.
    """

    def __init__(
        self, parameters: int, points: int, effects: Callable[[], Iterable[Effect]]
    ) -> None:
        self._effects = effects
        self._factors: ComplexArray = np.ones((parameters, 1), complex)
        self._own = Scatter2D(
            np.zeros((parameters, points)), np.zeros((parameters, points), complex)
        )
        for effect in effects():
            self.add(effect)

    def add(self, effect: Effect) -> None:
        (power, pseudo), change = self._own, effect.change
        squares = np.abs(change)
        squares *= squares
        power += squares
        if effect.circular:
            power += squares
        else:
            pseudo += change * change

    def scaled(self, factors: ComplexArray) -> "OwnMoments":
        result = copy.copy(self)
        result._factors = self._factors * factors
        return result

    def not_finite(self) -> BoolArray:
        return ~np.isfinite(self._own.power.sum(axis=0))

    def of(self, index: int) -> Scatter2D:
        (power, pseudo), factor = self._own, self._factors[index]
        return Scatter2D(power[index] * np.abs(factor) ** 2, pseudo[index] * factor**2)

    def covariance(self) -> RealArray:
        whole = Moments(*self._own.power.shape)
        for effect in self._effects():
            whole.add(effect._replace(change=effect.change * self._factors))
        return whole.covariance()
