"""One S-parameter in order of frequency, and interpolated readings of it."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...network import InputError, Network, format_frequency
from ...network._internal import entry_of, label, name_in
from ...network._support.arrays import ComplexArray, RealArray
from ...network._support.validation import real_number
from .estimate import Estimate
from .least_squares import Stretch

# With fewer points, the shape of a trace cannot be separated from its noise.
FEWEST_POINTS = 11
_DIFFERENCE_ORDER = 6
# The median size of such a difference, for noise of 1 in the real and in the imaginary part.
_MEDIAN_DIFFERENCE = math.sqrt(math.comb(12, 6) * 2 * math.log(2))
_ROUNDING = 1e-12
_REACHES = (6, 12, 24, 48, 96, 192)


class Samples:
    """One S-parameter in order of frequency, without repeated frequencies and without 0 Hz."""

    def __init__(self, network: Network, parameter: str) -> None:
        values = network.parameter(parameter)
        self.row, self.column = entry_of(network, parameter)
        self.parameter = name_in(network, self.row, self.column)
        self.z0 = float(network.z0[self.column])
        f, first = np.unique(network.f, return_index=True)
        self.f: RealArray = f[f > 0]
        self.s: ComplexArray = values[first[f > 0]]
        if not len(self.f):
            raise InputError(f"{label(network)} has no point above 0 Hz")
        self.size: RealArray = np.abs(self.s)

    @property
    def is_reflection(self) -> bool:
        return self.row == self.column

    @property
    def middle(self) -> float:
        return float(self.f[0] + self.f[-1]) / 2

    @cached_property
    def noise(self) -> float:
        """The standard deviation of the noise in the real part, from the trace's roughness."""
        return float(np.median(self._roughness)) + _ROUNDING

    def noise_near(self, index: int, reach: int = 20) -> float:
        """The noise near one point. It is limited, so that a sharp resonance is not noise."""
        near = self._roughness[max(index - reach - 3, 0) : index + reach]
        median = float(np.partition(near, len(near) // 2)[len(near) // 2])
        return min(median, 10 * self.noise) + _ROUNDING

    def scatter_of(self, estimate: Estimate) -> float:
        """The standard deviation that this parameter's noise gives to a real estimate."""
        weights = np.zeros(len(self.f), complex)
        for dependence, slope in estimate.slopes.items():
            if dependence.parameter == self.parameter:
                if not math.isfinite(slope.real):
                    return math.inf
                weights[np.searchsorted(self.f, dependence.f)] += slope.real * dependence.weights
        return self.noise_near(int(np.abs(weights).argmax())) * float(np.linalg.norm(weights))

    def stands_out(self, estimate: Estimate, times: float = 3) -> bool:
        """Whether a real estimate differs from 0 by more than `times` standard deviations."""
        return abs(float(estimate)) > times * self.scatter_of(estimate)

    @property
    def whole(self) -> Stretch:
        return Stretch(self.parameter, self.f, self.s)

    def inside(self, what: str, frequency: float) -> float:
        """Check that a frequency given by the user lies inside the sweep, and return it."""
        value, low, high = real_number(what, frequency), float(self.f[0]), float(self.f[-1])
        if not low * (1 - 1e-9) <= value <= high * (1 + 1e-9):
            raise InputError(
                f"{what}, {format_frequency(value)}, is outside the sweep, which runs from "
                f"{format_frequency(low)} to {format_frequency(high)}"
            )
        return min(max(value, low), high)

    def nearest(self, frequency: float) -> int:
        return int(np.abs(self.f - frequency).argmin())

    def step_at(self, frequency: float) -> float:
        """The distance between the points around a frequency."""
        above = min(max(int(self.f.searchsorted(frequency)), 1), len(self.f) - 1)
        return float(self.f[above] - self.f[above - 1])

    def at(self, frequency: float) -> Estimate:
        """The value that a marker would read: interpolated, and not smoothed."""
        return self._polynomial(frequency, 3, 5).value(frequency)

    def is_coarse_at(self, frequency: float) -> bool:
        """Whether interpolation is unreliable here, because the points are too far apart."""
        fine, rough = self._polynomial(frequency, 3, 5), self._polynomial(frequency, 1, 1)
        difference = abs(fine.value(frequency).value - rough.value(frequency).value)
        on_a_point = abs(self.f[self.nearest(frequency)] - frequency) <= 1e-9 * frequency
        return difference > 0.02 or (len(self.f) < 4 and not on_a_point)

    def around(self, frequency: float) -> "LocalPolynomial":
        """A cubic through as many points as it fits within their noise.

        Half of the widest range that fits is used, so that the bias is far below the noise.
        """
        index = self.nearest(frequency)
        noise = self.noise_near(index, 40)
        chosen = narrower = None
        for reach in _REACHES:
            if reach > len(self.f):
                break
            fit = self._polynomial(frequency, reach, 3)
            if fit.scatter > noise * (1.15 + 1 / reach**0.5):
                break
            chosen, narrower = narrower, fit
        return chosen or self._polynomial(frequency, 3, 3 if narrower else 5)

    def crossing(self, index: int, level: Estimate | float) -> Estimate:
        """The frequency at which |S| passes `level`, between a point and the next one."""
        low, high = self.size[index : index + 2]
        share = (float(level) - low) / (high - low) if high != low else 0.5
        guess = float(self.f[index] + np.clip(share, 0, 1) * (self.f[index + 1] - self.f[index]))
        fit = self.around(guess)
        found = fit.root(lambda f: np.abs(fit.curve(f)) - float(level), guess)
        value = fit.value(found)
        direction = value.value / max(abs(value.value), _ROUNDING)
        rate = (direction.conjugate() * fit.slope(found).value).real
        return (abs(value) - level).through(found, -1 / rate if rate else np.nan)

    def top(self, index: int, *, highest: bool = True) -> Estimate:
        """The largest or smallest |S| near a point, without its frequency."""
        fit = self.around(float(self.f[index]))
        return abs(fit.value(fit.extreme(highest)))

    def extreme(self, index: int, *, highest: bool) -> tuple[Estimate, Estimate]:
        """The frequency of the peak or dip of |S| near a point, and S there."""
        found = float(self.f[index])
        fit = self.around(found)
        for _ in range(2):
            found = fit.extreme(highest)
            if abs(self.nearest(found) - index) <= max(fit.points // 6, 1):
                break
            fit = self.around(found)
        value, slope = fit.value(found), fit.slope(found)
        # The slope of |S|² is zero there, so an error in that slope shifts the frequency.
        bend = abs(slope.value) ** 2 + (value.value.conjugate() * fit.bend(found)).real
        frequency = (value.conjugate() * slope).real.through(found, -1 / bend if bend else np.nan)
        return frequency, value + frequency.through(0, slope.value)

    def _polynomial(self, frequency: float, reach: int, degree: int) -> "LocalPolynomial":
        above = int(np.searchsorted(self.f, frequency))
        first = max(min(above - reach, len(self.f) - 2 * reach), 0)
        return LocalPolynomial(self, slice(first, first + 2 * reach), degree)

    @cached_property
    def phase_slope(self) -> float:
        """The phase slope, in radians per hertz, of a cable in front of the device.

        It is 0 unless removing this slope makes the trace smoother.
        """
        if len(self.f) < FEWEST_POINTS:
            return 0.0
        steps = self.s[1:] * self.s[:-1].conj()
        rate = float(np.median(np.angle(steps) / np.diff(self.f)))
        turned = self.s * np.exp(-1j * rate * (self.f - self.f[0]))
        with_it, without = (np.median(np.abs(np.diff(s, 2))) for s in (turned, self.s))
        return rate if with_it < without / 2 else 0.0

    @cached_property
    def without_delay(self) -> ComplexArray:
        return self.s * np.exp(-1j * self.phase_slope * (self.f - self.f[0]))

    @cached_property
    def _roughness(self) -> RealArray:
        if len(self.f) < FEWEST_POINTS:
            return np.zeros(len(self.f))
        return np.abs(np.diff(self.without_delay, _DIFFERENCE_ORDER)) / _MEDIAN_DIFFERENCE


class LocalPolynomial:
    """A least-squares polynomial through part of a trace, with the cable's phase slope removed."""

    def __init__(self, samples: Samples, stretch: slice, degree: int) -> None:
        self._samples, self._f = samples, samples.f[stretch]
        self.points = len(self._f)
        self._centre = float(self._f[0] + self._f[-1]) / 2
        self._scale = float(self._f[-1] - self._f[0]) / 2 or 1.0
        self._powers = np.arange(min(degree, self.points - 1) + 1)
        self._basis = np.vander(self._x(self._f), len(self._powers), increasing=True)
        if len(self._powers) == self.points:
            self._solver = np.linalg.inv(self._basis)
        else:
            self._solver = np.linalg.inv(self._basis.T @ self._basis) @ self._basis.T
        self._values = samples.without_delay[stretch]
        self._coefficients = self._solver @ self._values

    @property
    def scatter(self) -> float:
        """The standard deviation of the real part about the polynomial."""
        left = self._values - self._basis @ self._coefficients
        return math.sqrt(np.vdot(left, left).real / max(2 * (self.points - len(self._powers)), 1))

    def curve(self, f: RealArray) -> ComplexArray:
        """The polynomial without the cable's phase. Its magnitude is the trace's magnitude."""
        return np.vander(self._x(f), len(self._powers), increasing=True) @ self._coefficients

    def values(self, f: RealArray) -> ComplexArray:
        return self.curve(f) * self._delay_factor(f)

    def value(self, frequency: float) -> Estimate:
        return self._estimate(frequency, self._row(frequency, 0))

    def slope(self, frequency: float) -> Estimate:
        """dS/df."""
        rate = 1j * self._samples.phase_slope
        return self._estimate(frequency, self._row(frequency, 1) + rate * self._row(frequency, 0))

    def bend(self, frequency: float) -> complex:
        """d²S/df²."""
        rate = 1j * self._samples.phase_slope
        value, slope, bend = (self._row(frequency, n) @ self._coefficients for n in range(3))
        return complex((bend + 2 * rate * slope + rate**2 * value) * self._delay_factor(frequency))

    def root(self, function: Callable[[RealArray], RealArray], guess: float) -> float:
        """The zero of `function` in this range that is nearest to `guess`; `guess` if none."""
        f = np.linspace(self._f[0], self._f[-1], 400)
        values = function(f)
        changes = np.flatnonzero((values[1:] > 0) != (values[:-1] > 0))
        if not len(changes):
            return guess
        k = changes[np.abs(f[changes] - guess).argmin()]
        return float(f[k] + (f[k + 1] - f[k]) * values[k] / (values[k] - values[k + 1]))

    def extreme(self, highest: bool) -> float:
        """The frequency of the largest or smallest magnitude in this stretch."""
        f = np.linspace(self._f[0], self._f[-1], 400)
        power = np.abs(self.curve(f)) ** 2 * (-1 if highest else 1)
        k = int(power.argmin())
        if k in (0, len(f) - 1):
            return float(f[k])
        before, here, after = power[k - 1 : k + 2]
        bend = before - 2 * here + after
        return float(f[k] + ((f[1] - f[0]) * (before - after) / (2 * bend) if bend else 0))

    def _x(self, f: RealArray) -> RealArray:
        return (f - self._centre) / self._scale

    def _row(self, frequency: float, derivative: int) -> RealArray:
        powers, x = self._powers, (frequency - self._centre) / self._scale
        factor = (1, powers, powers * (powers - 1))[derivative]
        return factor * x ** np.maximum(powers - derivative, 0) / self._scale**derivative

    def _delay_factor(self, f: RealArray | float) -> ComplexArray:
        return np.exp(1j * self._samples.phase_slope * (f - self._samples.f[0]))

    def _estimate(self, frequency: float, row: RealArray | ComplexArray) -> Estimate:
        row = row * self._delay_factor(frequency)
        weights = row @ self._solver / self._delay_factor(self._f)
        value = complex(row @ self._coefficients)
        return Estimate.linear(value, self._samples.parameter, self._f, weights)


def reflection_of(network: Network, parameter: str | None) -> Samples:
    """The reflection that the user named, or else the first one that was measured."""
    return _chosen(network, parameter, reflection=True)


def transmission_of(network: Network, parameter: str | None) -> Samples:
    """The transmission that the user named, or else S21, or else the first that was measured."""
    return _chosen(network, parameter, reflection=False)


def passes_signal(network: Network, least: float = 1e-3) -> bool:
    """Whether a transmission was measured, and is more than noise and leakage."""
    if not measured_names(network, reflection=False):
        return False
    through = transmission_of(network, None)
    return bool(through.size.max() > max(9 * through.noise, least))


def measured_names(network: Network, *, reflection: bool) -> list[str]:
    """The names of the measured entries, column by column, so that S21 comes before S12."""
    entries = np.argwhere(network.measured.T).tolist()
    return [
        name_in(network, row, column) for column, row in entries if (row == column) == reflection
    ]


def _chosen(network: Network, parameter: str | None, *, reflection: bool) -> Samples:
    wanted = "a reflection, such as S11" if reflection else "a transmission, such as S21"
    if parameter is None:
        names = measured_names(network, reflection=reflection)
        if not names:
            held = ", ".join(network.parameters)
            raise InputError(f"this analysis needs {wanted}, but {label(network)} holds {held}")
        parameter = names[0]
    samples = Samples(network, parameter)
    if samples.is_reflection != reflection:
        raise InputError(f"this analysis needs {wanted}, not {samples.parameter}")
    return samples
