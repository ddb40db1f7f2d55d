"""Fitting a model with real parameters to complex S-parameters."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...network._support.arrays import ComplexArray, RealArray
from .estimate import Dependence, Estimate

# Maps the parameters to the model's values and to their derivatives, shaped (parameters, points).
Model = Callable[[RealArray], tuple[ComplexArray, ComplexArray]]
_MOST_EVALUATIONS = 40


@dataclass(frozen=True, eq=False)
class Stretch:
    """The points of one S-parameter that are fitted."""

    parameter: str
    f: RealArray
    s: ComplexArray

    def __getitem__(self, kept: slice | np.ndarray) -> "Stretch":
        return Stretch(self.parameter, self.f[kept], self.s[kept])


@dataclass(frozen=True, eq=False)
class Fit:
    """The result of a fit. `weights` multiply the squared distances."""

    stretch: Stretch
    parameters: RealArray
    values: ComplexArray
    derivatives: ComplexArray
    weights: RealArray

    @cached_property
    def residual(self) -> float:
        """The root mean square distance, weighted as in the fit."""
        distances = np.abs(self.stretch.s - self.values)
        return math.sqrt(np.average(distances**2, weights=self.weights))

    def misfit(self, noise: float) -> float:
        """The part of the residual that noise does not explain."""
        return math.sqrt(max(self.residual**2 - 3 * noise**2, 0))

    @cached_property
    def gain(self) -> ComplexArray:
        """The sensitivity of the fit: the parameters change by Re(gain · δS)."""
        scale = np.linalg.norm(self.derivatives, axis=1, keepdims=True) + 1e-300
        unit = self.derivatives / scale
        weighted = unit.conj() * self.weights
        return np.linalg.pinv((weighted @ unit.T).real, hermitian=True) @ weighted / scale

    @cached_property
    def estimates(self) -> list[Estimate]:
        name, f = self.stretch.parameter, self.stretch.f
        return [
            Estimate(value, {Dependence(name, f, weights): 1})
            for value, weights in zip(self.parameters.tolist(), self.gain, strict=True)
        ]


def fitted(
    model: Model, start: RealArray, stretch: Stretch, weights: RealArray | None = None
) -> Fit | None:
    """A Levenberg–Marquardt fit, or `None` if the model gives no finite values."""
    from scipy.optimize import leastsq

    weights = np.ones(len(stretch.f)) if weights is None else weights
    root = np.sqrt(weights)
    latest: dict[bytes, tuple[ComplexArray, ComplexArray]] = {}

    def evaluated(parameters: RealArray) -> tuple[ComplexArray, ComplexArray]:
        if (key := parameters.tobytes()) not in latest:
            latest.clear()
            latest[key] = model(parameters)
        return latest[key]

    def distances(parameters: RealArray) -> RealArray:
        found = ((evaluated(parameters)[0] - stretch.s) * root).view(float)
        return found if np.isfinite(found).all() else np.full(len(found), 1e100)

    def derivatives(parameters: RealArray) -> RealArray:
        return np.ascontiguousarray(evaluated(parameters)[1] * root).view(float)

    if 2 * len(stretch.f) <= len(start) or not np.isfinite(start).all():
        return None
    with np.errstate(all="ignore"):
        found = leastsq(
            distances,
            start,
            Dfun=derivatives,
            col_deriv=True,
            full_output=True,
            ftol=1e-7,
            xtol=1e-10,
            maxfev=_MOST_EVALUATIONS,
        )[0]
        values, slopes = evaluated(found)
        if not (np.abs(values).max() < 1e100 and np.abs(slopes).max() < 1e100):
            return None
    return Fit(stretch, found, values, slopes, weights)


def real_solution(columns: ComplexArray, target: ComplexArray) -> RealArray:
    """The real x that minimises |x·columns − target|. The columns may differ greatly in size."""
    scale = np.linalg.norm(columns, axis=1) + 1e-300
    unit = columns / scale[:, None]
    normal = (unit.conj() @ unit.T).real
    if not (np.isfinite(normal).all() and np.isfinite(target).all()):
        return np.full(len(columns), np.nan)
    return np.linalg.lstsq(normal, (unit.conj() @ target).real)[0] / scale
