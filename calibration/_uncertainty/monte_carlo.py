"""Monte Carlo propagation: each trial draws every influence and solves the calibration again."""

import dataclasses

import numpy as np

from ...network._support.arrays import ComplexArray
from .._correction.error_model import ErrorModel
from .._correction.interpolation import term_scale
from .influences import DEVICE, Influence, displaced
from .measurement import Measurement
from .moments import Moments
from .term_sensitivities import end_to_end

_POINTS_AT_ONCE = 20_000


def tried(measurement: Measurement, trials: int, seed: int) -> Moments:
    """The moments about the corrected value, so that a bias counts as well."""
    rng, device = np.random.default_rng(seed), measurement.device
    influences = _influences(measurement)
    nominal = measurement.result(device.s)[:, None]
    moments = Moments(len(nominal), device.points)
    batch = max(_POINTS_AT_ONCE // device.points, 1)
    for done in range(0, trials, batch):
        s = _trials(measurement, influences, min(batch, trials - done), rng)
        moments.add_trials(measurement.result(s) - nominal, 1 / trials)
    return moments


def _influences(measurement: Measurement) -> list[Influence]:
    found = [*measurement.terms.influences(), *measurement.noise, *measurement.connections()]
    if (size := measurement.repeatability) is not None:
        for unit in measurement.terms.connections():
            shifts = {target: (shift.T * size).T for target, shift in unit.shifts.items()}
            found.append(dataclasses.replace(unit, shifts=shifts))
    return found


def _trials(
    measurement: Measurement, influences: list[Influence], count: int, rng: np.random.Generator
) -> ComplexArray:
    """Corrected matrices, shaped (trials, points, ports, ports)."""

    def draw() -> ComplexArray:
        return rng.standard_normal((count, 2)).view(complex)

    terms, shape = measurement.terms, measurement.device.s.shape
    draws = [(influence, draw()) for influence in influences]
    changes = terms.changes(displaced(terms.values, draws))
    for name, size in measurement.drifts.items():
        changes[name] = changes[name] + draw() * size
    nominal = terms.model.terms
    model = {
        name: end_to_end(term + changes[name] * term_scale(nominal, name), term.shape, count)
        for name, term in nominal.items()
    }
    sweeps = {
        target: end_to_end(values, measurement.sweeps[target].shape, count)
        for target, values in displaced(measurement.sweeps, draws).items()
    }
    s = measurement.corrected(ErrorModel.from_terms(model), sweeps).reshape(count, *shape)
    return displaced({DEVICE: s}, draws)[DEVICE]
