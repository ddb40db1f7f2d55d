"""One sweep as the receivers saw it."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ...network._support.arrays import ComplexArray, RealArray


@dataclass(frozen=True, eq=False)
class ReceiverReading:
    """Waves relative to the driving port's incident wave. Ports count from 1.

    Noise is generated when a wave is first read, so unused waves cost nothing.

    Attributes:
        clean: b(receiver) / a(source) without noise, shaped (points, receiver, source).
        terminations: a / b of each port while another one drives, shaped (ports, points).
        noise: the standard deviation of the real and of the imaginary part.
    """

    f: RealArray
    clean: ComplexArray
    terminations: ComplexArray
    noise: RealArray | None
    seed: int
    _drawn: dict[tuple[int, int, int], ComplexArray] = field(default_factory=dict)

    def outgoing(self, port: int, source: int) -> ComplexArray:
        """The b wave, which is also the raw S-parameter."""
        return self._noisy(self.clean[:, port - 1, source - 1], (0, port, source))

    def incident(self, port: int, source: int) -> ComplexArray:
        """The a wave."""
        if port == source:
            return np.ones(len(self.f), complex)
        returned = self.terminations[port - 1] * self.clean[:, port - 1, source - 1]
        return self._noisy(returned, (1, port, source))

    def at(self, index: NDArray[np.int_], seed: int) -> "ReceiverReading":
        """These points, which may repeat, each with noise of its own."""
        noise = None if self.noise is None else self.noise[index]
        return ReceiverReading(
            self.f[index], self.clean[index], self.terminations[:, index], noise, seed
        )

    def without_source(self) -> "ReceiverReading":
        """Only the noise, as with the RF output off."""
        return replace(self, clean=np.zeros_like(self.clean), _drawn={})

    def blended(self, older: "ReceiverReading | None", weight: float) -> "ReceiverReading":
        """A running average in which this sweep has ``weight``, and older ones the rest."""
        if weight >= 1 or older is None or older.clean.shape != self.clean.shape:
            return self
        clean = weight * self.clean + (1 - weight) * older.clean
        noise = self.noise
        if noise is not None and older.noise is not None:
            noise = np.hypot(weight * noise, (1 - weight) * older.noise)
        return replace(self, clean=clean, noise=noise, _drawn={})

    def _noisy(self, wave: ComplexArray, key: tuple[int, int, int]) -> ComplexArray:
        if self.noise is None:
            return wave
        if key not in self._drawn:
            rng = np.random.default_rng((self.seed, *key))
            noisy = rng.standard_normal(2 * len(wave)).view(complex)
            noisy *= self.noise
            noisy += wave
            self._drawn[key] = noisy
        return self._drawn[key]


def ratio(numerator: ComplexArray, denominator: ComplexArray) -> ComplexArray:
    """The quotient of two waves; 0 where a noise-free receiver sees nothing at all."""
    quotient = np.zeros(len(numerator), complex)
    return np.divide(numerator, denominator, out=quotient, where=denominator != 0)
