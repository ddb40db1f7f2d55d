"""The model of a uniform line, measured in transmission or from one end.

ρ is the mismatch of the line's impedance, and g is the propagation factor of the whole path:

    S11 = (ρ + g)/(1 + ρ·g)             reflection (g is for the round trip)
    S21 = (1 − ρ²)·g/(1 − ρ²·g²)        transmission

The loss is a + b·√f + c·f. The phase is linear in f, plus a term in √f for the skin effect.
"""

from dataclasses import dataclass

import numpy as np

from ...network._support.arrays import ComplexArray, RealArray
from .estimate import Estimate
from .least_squares import Fit, fitted
from .samples import Samples

_BLOCKS = 12


@dataclass(frozen=True, eq=False)
class LineFit:
    """A fitted line. `terms` holds three loss terms, the phase at mid-sweep, and its slope."""

    samples: Samples
    fit: Fit
    terms: list[Estimate]
    mismatch: Estimate

    @property
    def time(self) -> Estimate:
        """The mean group delay of the whole path."""
        return self.terms[4] / (np.pi * float(np.ptp(self.samples.f)))

    @property
    def phase_at_dc(self) -> float:
        """The linear part of the phase, extrapolated to 0 Hz, in radians."""
        return float(2 * np.pi * self.samples.middle * self.time - self.terms[3])

    def nepers(self, frequency: float) -> Estimate:
        u = float(_root_scale(self.samples.f, np.array(frequency)))
        return self.terms[0] + self.terms[1] * u + self.terms[2] * u**2

    def fitted_nepers(self) -> RealArray:
        u = _root_scale(self.samples.f, self.samples.f)
        return np.asarray(np.polyval(self.fit.parameters[2::-1], u), float)

    def measured_nepers(self) -> RealArray:
        """The measured loss at each point, with the mismatch of the line's impedance removed."""
        rho, s = float(self.mismatch), self.samples.s
        with np.errstate(all="ignore"):
            if self.samples.is_reflection:
                size = np.abs((s - rho) / (1 - rho * s))
            else:
                size = np.abs(s / self.fit.values) * np.exp(-self.fitted_nepers())
        return -np.log(np.clip(np.nan_to_num(size), 1e-15, 1e15))


def fit_line(
    samples: Samples, time: float, mismatch: Estimate, *, fit_mismatch: bool, bend: bool
) -> LineFit | None:
    """Fit a line, starting from the delay `time`. With `fit_mismatch`, `mismatch` is a guess."""
    f = samples.f
    u, x = _root_scale(f, f), (f - samples.middle) / (np.ptp(f) / 2)
    one = np.ones(len(f))
    curved = [1j * (u - np.polyval(np.polyfit(x, u, 1), x))] if bend else []
    columns = np.array([one, u, u**2, 1j * one, 1j * x, *curved])

    def parts(p: RealArray, rho: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """S, and its derivatives with respect to the terms and to ρ."""
        g = np.exp(-(p[: len(columns)] @ columns), dtype=complex)
        if samples.is_reflection:
            loop = 1 / (1 + rho * g)
            by_g, by_rho = (1 - rho**2) * loop**2, (1 - g**2) * loop**2
            return (rho + g) * loop, -g * by_g * columns, by_rho
        loop = 1 / (1 - (rho * g) ** 2)
        by_g = (1 - rho**2) * (1 + (rho * g) ** 2) * loop**2
        return (1 - rho**2) * g * loop, -g * by_g * columns, -2 * rho * g * (1 - g**2) * loop**2

    def model(p: RealArray) -> tuple[ComplexArray, ComplexArray]:
        s, by_terms, by_rho = parts(p, p[-1] if fit_mismatch else float(mismatch))
        return s, np.vstack([by_terms, by_rho]) if fit_mismatch else by_terms

    start = _start(samples, time, float(mismatch), u, x)
    further = ([0] if bend else []) + ([float(mismatch)] if fit_mismatch else [])
    fit = fitted(model, np.array([*start, *further]), samples.whole)
    if fit is None:
        return None
    if fit_mismatch:
        return LineFit(samples, fit, fit.estimates[:5], fit.estimates[-1])
    # An error in the given mismatch changes the terms like the opposite error in the trace.
    with np.errstate(all="ignore"):
        moves = -(fit.gain @ parts(fit.parameters, float(mismatch))[2]).real
    terms = [
        term + mismatch.through(0, move) for term, move in zip(fit.estimates, moves, strict=True)
    ]
    return LineFit(samples, fit, terms[:5], mismatch)


def mismatch_through(reflected: Samples, through: Samples) -> tuple[Estimate, float]:
    """ρ from S11 = ρ·(1 − g·S21) and S21 = g·(1 − ρ·S11), and the residual in S11."""
    s11, s21, rho = reflected.s, through.s, 0.0
    shape = weights = np.zeros_like(s11)
    for _ in range(30):
        shape = 1 - s21**2 / (1 - rho * s11)
        weights = shape.conj() / (np.vdot(shape, shape).real + 1e-300)
        before, rho = rho, float(np.clip((weights @ s11).real, -0.95, 0.95))
        if abs(rho - before) < 1e-9:
            break
    residual = float(np.sqrt(np.mean(np.abs(s11 - rho * shape) ** 2)))
    return Estimate.linear(rho, reflected.parameter, reflected.f, weights).real, residual


def _root_scale(sweep: RealArray, f: RealArray) -> RealArray:
    """√f, scaled to run from −1 to 1 over the sweep."""
    low, high = np.sqrt(sweep[[0, -1]])
    return (2 * np.sqrt(f) - low - high) / (high - low)


def _start(samples: Samples, time: float, rho: float, u: RealArray, x: RealArray) -> list[float]:
    """Starting values, from the means of a few blocks of points after the delay is removed."""
    s, slope = samples.s, np.pi * time * float(np.ptp(samples.f))
    with np.errstate(all="ignore"):
        g = np.nan_to_num((s - rho) / (1 - rho * s)) if samples.is_reflection else s
    starts = np.unique(np.linspace(0, len(s), _BLOCKS, endpoint=False).astype(int))
    counts = np.diff([*starts, len(s)])
    means, u, x = (np.add.reduceat(v, starts) / counts for v in (g * np.exp(1j * slope * x), u, x))
    size, mean = np.clip(np.abs(means), 1e-9, 1e9), means.sum()
    trust = size / size.max() + 1e-3
    loss = np.polyfit(u, -np.log(size), 2, w=trust)
    tilt, offset = np.polyfit(x, -np.angle(means * mean.conjugate()), 1, w=trust)
    return [*loss[::-1], offset - np.angle(mean), slope + tilt]
