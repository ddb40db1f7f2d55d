"""The echoes in a trace: the peaks of its band-pass impulse response."""

from typing import NamedTuple

import numpy as np

from .estimate import Estimate
from .features import peaks
from .samples import Samples

_OVERSAMPLING = 8
# The side lobes of this window are below 0.2 %. Its main lobe ends 2.7 cells from the peak.
_KAISER_BETA = 8
_SIDE_LOBES = 0.01
_ABOVE_FLOOR = 5


class EchoPeak(NamedTuple):
    """One echo. `time` is in seconds, and `size` is its mean magnitude over the sweep."""

    time: float
    size: float


class Echoes:
    """The echoes of one trace. For a reflection, all times are round-trip times.

    Attributes:
        cell: the time resolution, 1/span. Echoes that are closer together merge.
        longest: the alias-free range. Later echoes appear earlier by this time.
        noise: the noise of one point's real part, estimated from the floor between the echoes.
        found: the echoes in order of time. An echo at the port may have a slightly negative time.
    """

    def __init__(self, samples: Samples) -> None:
        self._samples, f = samples, samples.f
        steps = np.diff(f)
        self.cell, self.longest = 1 / float(f[-1] - f[0]), 1 / float(steps.max())
        even = np.linspace(f[0], f[-1], len(f))
        window = np.kaiser(len(f), _KAISER_BETA)
        window /= window.sum()
        s = np.interp(even, f, samples.without_delay) * np.exp(
            1j * samples.phase_slope * (even - f[0])
        )
        length = 1 << (_OVERSAMPLING * len(f)).bit_length()
        response = np.abs(np.fft.ifft(s * window, length)) * length
        tick = 1 / (length * float(even[1] - even[0]))
        before = min(round(3 * self.cell / tick), length // 4)
        response = np.roll(response, before)
        floor = float(np.median(response))
        self.noise = floor / float(np.linalg.norm(window) * np.sqrt(2 * np.log(2)))
        least = max(_ABOVE_FLOOR * floor, _SIDE_LOBES * response.max(), 1e-9)
        self.found = [
            EchoPeak((index - before) * tick, float(response[index]))
            for index, _ in peaks(response, least / 2)
            if response[index] > least
        ]
        self._weights = np.interp(f, even, window) * np.gradient(f) / (even[1] - even[0])

    def mean(self, time: float = 0.0) -> complex:
        """The response at a time."""
        return complex(self._kernel(time) @ self._samples.s)

    def refined(self, echo: EchoPeak) -> tuple[Estimate, Estimate]:
        """The time of an echo's peak, interpolated between the time samples, and its size."""
        samples, time = self._samples, Estimate(echo.time)
        rate: np.ndarray = 2j * np.pi * (samples.f - samples.middle)
        value = Estimate(0)
        for _ in range(2):
            kernel = self._kernel(float(time))
            value, slope = (
                Estimate.linear(complex(row @ samples.s), samples.parameter, samples.f, row)
                for row in np.array([kernel, kernel * rate], complex)
            )
            bend = (
                abs(slope.value) ** 2
                + (value.value.conjugate() * (kernel * rate**2 @ samples.s)).real
            )
            if bend >= 0:
                break
            time = float(time) - (value.conjugate() * slope).real / float(bend)
        return time, abs(value)

    def _kernel(self, time: float) -> np.ndarray:
        samples = self._samples
        return self._weights * np.exp(2j * np.pi * time * (samples.f - samples.middle))
