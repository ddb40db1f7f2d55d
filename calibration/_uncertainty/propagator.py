"""From a calibration and a ``Measurement`` to its ``Uncertainty``."""

import functools
import weakref

import numpy as np

from ...network import CalibrationError
from ...network._internal import describe_frequencies
from ...network._support.validation import whole_number
from .._correction.interpolation import OnGrid
from .._inputs.calibration_inputs import Record
from .._methods.registry import METHODS
from .linear import effects, summed
from .measurement import Measurement
from .moments import OwnMoments
from .monte_carlo import tried
from .noise import CalibrationNoise
from .result import Uncertainty
from .term_sensitivities import Terms

_FEWEST_TRIALS = 100
# From about this many points, the moments of a two-port no longer fit in the processor's cache.
_LONG_SWEEP = 4000


class Propagator:
    """Caches the calibration's part of the work for each grid whose terms are cached."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._noise = CalibrationNoise(record)
        self._terms: weakref.WeakKeyDictionary[OnGrid, Terms] = weakref.WeakKeyDictionary()

    def on(self, grid: OnGrid) -> Terms:
        if grid not in self._terms:
            self._terms[grid] = Terms(self._record, self._noise, grid.f, grid.model)
        return self._terms[grid]

    def __reduce__(self) -> tuple[type, tuple[Record]]:
        return Propagator, (self._record,)


def uncertainty_of(
    measurement: Measurement, trials: int | None = None, seed: int = 0
) -> Uncertainty:
    if not (method := measurement.terms.record.method).has_uncertainty:
        able = ", ".join(name for name, each in METHODS.items() if each.has_uncertainty)
        raise CalibrationError(f"uncertainty is not available for {method.name}, only for {able}")
    with np.errstate(all="ignore"):
        if trials is None and _covariance_can_wait(measurement):
            shape = len(measurement.device.parameters), measurement.device.points
            moments = OwnMoments(*shape, functools.partial(effects, measurement))
        elif trials is None:
            moments = summed(measurement, effects(measurement))
        else:
            whole_number("trials", trials, _FEWEST_TRIALS)
            whole_number("the seed", seed, 0)
            moments = tried(measurement, trials, seed)
    device = measurement.device
    if (broken := moments.not_finite()).any():
        raise CalibrationError(
            f"the uncertainty is infinite {describe_frequencies(device.f, broken)}; "
            "see the calibration's findings"
        )
    return Uncertainty(measurement, moments)


def _covariance_can_wait(measurement: Measurement) -> bool:
    """Whether to leave the moments between the parameters until the covariance is asked for.

    Plots need only each parameter's own moments. For the others, all effects must be found again.
    That is worth it for many ports, and for a long two-port sweep whose effects are quick to find.
    """
    device = measurement.device
    quick = measurement.terms.in_closed_form and not measurement.fixture
    return device.ports > 2 or (device.ports == 2 and device.points > _LONG_SWEEP and quick)
