"""The random errors between an analyzer's receivers and the end of its test cable."""

from dataclasses import dataclass

import numpy as np

from ...network import Network, cascade
from ...network._internal import two_by_two
from ...network._support.arrays import ComplexArray, RealArray
from .devices import coax, delayed


def graded(quality: float, poor: float, good: float) -> float:
    """A figure between that of a poor NanoVNA (quality 0) and a good PNA (quality 1)."""
    return poor * (good / poor) ** quality


def rising(f: RealArray, top: float) -> RealArray:
    """A curve from 0 at DC through 1 at `top`. It levels off, so models stay valid above `top`."""
    return 2 * f / (f + top)


@dataclass(frozen=True)
class Echo:
    """A small reflection that grows with frequency: the sum of a near and a far one."""

    size: float
    top: float
    phases: tuple[complex, complex]
    delays: tuple[float, float]

    @classmethod
    def drawn(cls, rng: np.random.Generator, size: float, top: float) -> "Echo":
        first, second = np.exp(2j * np.pi * rng.random(2))
        delays = rng.uniform(0.1, 0.4) / top, rng.uniform(0.8, 1.6) / top
        return cls(size * rng.uniform(0.6, 1.0), top, (first, second), delays)

    def __call__(self, f: RealArray) -> ComplexArray:
        near = 0.75 * self.phases[0] * delayed(f, self.delays[0])
        far = 0.25 * self.phases[1] * delayed(f, self.delays[1])
        return self.size * (0.3 + 0.7 * rising(f, self.top)) * (near + far)


class FrontEnd:
    """One port: the error box, the test cable and the mismatched connector at its end."""

    def __init__(self, rng: np.random.Generator, quality: float, top: float, cable: float) -> None:
        self._top = top
        self._cable = cable
        self._cable_loss_db = graded(quality, 0.8, 0.25)
        self._directivity = Echo.drawn(rng, graded(quality, 0.16, 0.03), top)
        self._source_match = Echo.drawn(rng, graded(quality, 0.2, 0.06), top)
        self.termination = Echo.drawn(rng, graded(quality, 0.18, 0.08), top)
        self._connector = graded(quality, 0.06, 0.02) * rng.uniform(0.6, 1.0)
        self._gains = rng.uniform(0.85, 1.0, 2) * np.exp(1j * rng.uniform(-0.3, 0.3, 2))
        self._delays = rng.uniform(0.1e-9, 0.3e-9, 2)
        self._roll_off = graded(quality, 0.15, 0.08) * rng.uniform(0.6, 1.0, 2)
        self._step = rng.uniform(0.9, 0.95) * np.exp(1j * rng.uniform(0.08, 0.2))
        self.drift = np.exp(2j * np.pi * rng.random(2))

    def network(self, f: RealArray, band: RealArray) -> Network:
        """Port 1 faces the receivers and port 2 the device. Each band has its own gain."""
        x = rising(f, self._top)
        outward, inward = (
            gain * np.exp(-roll_off * x) * delayed(f, delay)
            for gain, roll_off, delay in zip(self._gains, self._roll_off, self._delays, strict=True)
        )
        step = self._step**band
        box = two_by_two(self._directivity(f) * step, inward * step, outward, self._source_match(f))
        through = coax(f, self._cable, self._cable_loss_db)
        y = 2j * self._connector * x
        connector = two_by_two(-y / (2 + y), 2 / (2 + y), 2 / (2 + y), -y / (2 + y))
        return cascade(
            *(Network(f, s) for s in (box, two_by_two(0, through, through, 0), connector))
        )


def contact(f: RealArray, top: float, flaws: RealArray) -> Network:
    """A mated connector pair whose small series impedance and phase differ from the nominal."""
    x = rising(f, top)
    z = 2 * (flaws[0] * (0.5 + 0.5 * x) + 1j * flaws[1] * x)
    turn = np.exp(0.5j * flaws[2] * x)
    reflection, through = z / (2 + z), 2 / (2 + z) * turn
    return Network(f, two_by_two(reflection * turn**2, through, through, reflection))
