"""The Q circle of one resonance, fitted as in NPL report MAT 58 (A. P. Gregory, 2021).

    S = (detuned + slope·x + diameter/(1 + j·x)) · exp(−j·2π·delay·(f − f₀))

with x = Q·(f/f₀ − f₀/f). The plain circle is the report's NLQFIT6; the delay makes it NLQFIT7, and
the slope NLQFIT8. Each point has the weight 1/(1 + x²), so that equal arcs count equally.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...network._support.arrays import ComplexArray, RealArray
from .estimate import Estimate
from .features import ABOVE_NOISE, peaks, run_around
from .least_squares import Fit, Stretch, fitted
from .samples import Samples

MODELS = ("circle", "line", "leakage")
FEWEST_ACROSS = 3
# Points further than this many widths from the resonance are not fitted.
_REACH = 5
_FEWEST_FITTED = 6


class Bump(NamedTuple):
    """A peak or a dip of the magnitude. Its width is measured at half its height, in power."""

    frequency: float
    width: float
    points: int


@dataclass(frozen=True, eq=False)
class QCircle:
    """A fitted circle. Its frequency and width are scaled by `guess` to limit rounding errors."""

    fit: Fit
    model: str
    guess: Bump

    @property
    def frequency(self) -> Estimate:
        return self.guess.frequency + self.fit.estimates[0] * self.guess.width

    @property
    def width(self) -> Estimate:
        return self.fit.estimates[1] * self.guess.width

    @property
    def detuned(self) -> Estimate:
        return self.fit.estimates[2] + 1j * self.fit.estimates[3]

    @property
    def diameter(self) -> Estimate:
        return self.fit.estimates[4] + 1j * self.fit.estimates[5]

    @property
    def arc(self) -> float:
        """How much of the circle the fitted points cover, in degrees."""
        ends = 2 * (self.fit.stretch.f[[0, -1]] - float(self.frequency)) / float(self.width)
        return float(np.degrees(2 * np.ptp(np.arctan(ends))))

    def curve(self, f: RealArray) -> ComplexArray:
        return _circle(self.fit.parameters, f, self.guess, self.model)[0]


def strongest_bump(samples: Samples, *, peak: bool = True, dip: bool = True) -> Bump | None:
    """The most prominent peak or dip, or `None` if there is none above the noise."""
    signs = [sign for sign, wanted in ((1, peak), (-1, dip)) if wanted]
    found = [
        (height, index, sign)
        for sign in signs
        for index, height in peaks(sign * samples.size, max(ABOVE_NOISE * samples.noise, 1e-9))
    ]
    if not found:
        return None
    height, index, sign = max(found)
    size, f = samples.size, samples.f
    halfway = np.hypot(size[index], size[index] - sign * height) / np.sqrt(2)
    first, last = run_around(sign * size >= sign * halfway, index)
    width = float(f[last] - f[first]) + samples.step_at(f[index])
    return Bump(float(f[index]), width, last - first + 1)


def stretch_around(whole: Stretch, centre: float, width: float) -> Stretch:
    middle = int(np.searchsorted(whole.f, centre))
    first, end = np.searchsorted(whole.f, [centre - _REACH * width, centre + _REACH * width])
    return whole[max(min(first, middle - _FEWEST_FITTED), 0) : max(end, middle + _FEWEST_FITTED)]


def fit_circle(whole: Stretch, guess: Bump, model: str) -> QCircle | None:
    """Fit the circle. Returns `None` if the fit finds no resonance inside the sweep."""
    stretch = stretch_around(whole, guess.frequency, guess.width)
    parameters = _start(stretch, guess, model)
    fit, before = None, np.full(2, np.inf)
    # The points and their weights depend on the result, so the fit is repeated until it converges.
    for _ in range(5):
        centre, width = guess.frequency + parameters[0] * guess.width, parameters[1] * guess.width
        if not (width > 0 and whole.f[0] <= centre <= whole.f[-1]):
            return None
        if np.abs(parameters[:2] - before).max() < 2e-3 * parameters[1] and fit:
            break
        stretch, before = stretch_around(whole, centre, width), parameters[:2]
        weights = 1 / (1 + (2 * (stretch.f - centre) / width) ** 2)
        f = stretch.f
        fit = fitted(lambda p, f=f: _circle(p, f, guess, model), parameters, stretch, weights)
        if fit is None:
            return None
        parameters = fit.parameters
    return QCircle(fit, model, guess) if fit and parameters[1] > 0 else None


def _circle(
    p: RealArray, f: RealArray, guess: Bump, model: str
) -> tuple[ComplexArray, ComplexArray]:
    centre, width = guess.frequency + p[0] * guess.width, p[1] * guess.width
    x = (f - centre) * (f + centre) / (f * width)
    lorentz = 1 / (1 + 1j * x)
    diameter = complex(p[4], p[5])
    values = complex(p[2], p[3]) + diameter * lorentz
    by_x = -1j * diameter * lorentz**2
    one, offset = np.ones(len(f)), (f - guess.frequency) / guess.width
    further = []
    if model == "leakage":
        values = values + complex(p[6], p[7]) * x
        by_x = by_x + complex(p[6], p[7])
        further = [x, 1j * x]
    by_centre = by_x * (-2 * centre / (f * p[1]))
    slopes = np.array(
        [by_centre, -by_x * x / p[1], one, 1j * one, lorentz, 1j * lorentz, *further], complex
    )
    if model != "line":
        return values, slopes
    turn = np.exp(-1j * p[6] * offset)
    return values * turn, np.asarray(np.vstack([slopes, -1j * offset * values]) * turn, complex)


def _start(stretch: Stretch, guess: Bump, model: str) -> RealArray:
    """Starting values from a linear fit of S·(1 + c·u) = a + b·u.

    The `"line"` model tries several delays and takes the best one.
    """
    offset = (stretch.f - guess.frequency) / guess.width
    rates = np.zeros(1)
    if model == "line":
        steps = -np.angle(stretch.s[1:] * stretch.s[:-1].conj()) / np.diff(offset)
        rates = np.append(np.median(steps) + np.linspace(-8, 4, 25) / np.ptp(offset), 0)
    every = max(len(offset) // 100, 1)
    u = offset[::every]
    s = stretch.s[::every] * np.exp(1j * rates[:, None] * u)
    weights = 1 / (1 + 4 * u**2)
    columns = np.stack([np.ones_like(s), np.broadcast_to(u, s.shape), -u * s], axis=1) * weights
    normal = columns.conj() @ columns.transpose(0, 2, 1)
    a, b, c = (np.linalg.pinv(normal) @ (columns.conj() @ (s * weights)[..., None]))[..., 0].T
    with np.errstate(all="ignore"):
        left = np.abs((a[:, None] + b[:, None] * u) / (1 + c[:, None] * u) - s) ** 2 @ weights
        pole = -1 / c
        best = int(np.argmin(np.where((pole.imag > 0) & np.isfinite(left), left, np.inf)))
        detuned = b[best] / c[best]
        diameter = 1j * (a[best] - detuned) / (c[best] * pole[best].imag)
    further = {"circle": [], "line": [rates[best]], "leakage": [0, 0]}[model]
    shape = [pole[best].real, 2 * pole[best].imag]
    return np.array([*shape, detuned.real, detuned.imag, diameter.real, diameter.imag, *further])
