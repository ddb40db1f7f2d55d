"""Linear propagation (GUM): each influence's effect on the result, to first order."""

import functools
import operator
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from ...network._support.arrays import ComplexArray
from .correction_derivatives import Slopes, closed_form_slopes
from .influences import DEVICE, DRIFT, SWEEP_NOISE, displaced
from .measurement import Measurement
from .moments import Effect, Moments
from .term_sensitivities import NUDGE, TERM_NUDGE, TermEffect


def summed(measurement: Measurement, found: Iterable[Effect]) -> Moments:
    moments = Moments(int(measurement.device.measured.sum()), measurement.device.points)
    for effect in found:
        moments.add(effect)
    return moments


def effects(measurement: Measurement) -> Iterator[Effect]:
    """Yield the effects one at a time, to limit the memory of a long sweep."""
    terms, s = measurement.terms, measurement.device.s
    stated = measurement.repeatability is not None or measurement.drift is not None
    if not (stated or terms.effects or measurement.deviations):
        return
    closed = closed_form_slopes(measurement.subject, terms.model, s)
    if measurement.fixture:
        closed = [_behind_fixture(measurement, slopes) for slopes in closed]
    drives = closed or [_nudged_slopes(measurement)]
    for name, changes in terms.standards():
        for slopes in drives:
            if (slope := _combined(changes, slopes.terms)) is not None:
                slopes.terms[name] = slope
    yield from _through_terms(terms.effects, drives)
    yield from _through_readings(measurement, closed) if closed else noise_effects(measurement)
    if (size := measurement.repeatability) is not None:
        scaled = (
            effect._replace(changes={name: each * size for name, each in effect.changes.items()})
            for effect in terms.connection_effects
        )
        yield from _through_terms(scaled, drives)
    for influence in measurement.connections():
        moved = displaced({DEVICE: s}, [(influence, NUDGE)])[DEVICE]
        yield Effect(influence.source, True, _slope(measurement, moved, NUDGE))
    drifts = measurement.drifts.items()
    yield from _through_terms((TermEffect(DRIFT, True, {name: by}) for name, by in drifts), drives)


def noise_effects(measurement: Measurement) -> Iterator[Effect]:
    """The effects of noise in the device's own sweeps. They are available with every method."""
    for influence in measurement.noise:
        sweeps = displaced(measurement.sweeps, [(influence, NUDGE)])
        moved = measurement.corrected(measurement.terms.model, sweeps)
        yield Effect(influence.source, True, _slope(measurement, moved, NUDGE))


def _behind_fixture(measurement: Measurement, slopes: Slopes) -> Slopes:
    """To first order a fixture is linear, so one small change for each row of a slope is enough."""
    s = measurement.device.s
    rates = []
    for unit in np.eye(s.shape[-1], dtype=complex):
        change = slopes.spread(np.repeat(unit[:, None], len(s), axis=1))
        moved = s + TERM_NUDGE * change.T.reshape(s.shape)
        rates.append(_slope(measurement, moved, TERM_NUDGE))
    return slopes._replace(spread=lambda slope: _sum(map(np.multiply, rates, slope)))


def _nudged_slopes(measurement: Measurement) -> Slopes:
    """The slope of the result against each term, by correcting again with that term changed."""
    slopes = {}
    for name in measurement.term_names:
        moved = measurement.corrected(measurement.terms.nudged[name], measurement.sweeps)
        slopes[name] = _slope(measurement, moved, TERM_NUDGE)
    return Slopes(slopes, {})


def _through_terms(found: Iterable[TermEffect], drives: list[Slopes]) -> Iterator[Effect]:
    for source, circular, changes in found:
        parts = [
            slopes.spread(total)
            for slopes in drives
            if (total := _combined(changes, slopes.terms)) is not None
        ]
        if parts:
            yield Effect(source, circular, _sum(parts))


def _through_readings(measurement: Measurement, drives: list[Slopes]) -> Iterator[Effect]:
    for entry, deviation in measurement.deviations.items():
        slopes = next(each for each in drives if entry in each.readings)
        slope, gain = slopes.readings[entry]
        yield Effect(SWEEP_NOISE, True, slopes.spread(slope * (gain * -deviation)))


def _combined(
    changes: Mapping[str, np.ndarray], slopes: Mapping[str, ComplexArray]
) -> ComplexArray | None:
    """Σ slope·change, or `None` if the result depends on nothing that changes."""
    names = [name for name in changes if name in slopes]
    return _sum(slopes[name] * changes[name] for name in names) if names else None


def _sum(arrays: Iterable[ComplexArray]) -> ComplexArray:
    """The sum overwrites the first array, because fresh memory is slow."""
    return functools.reduce(operator.iadd, arrays)


def _slope(measurement: Measurement, moved: ComplexArray, step: float) -> ComplexArray:
    """How the result changes per unit, if `moved` is the corrected device after this step."""
    slope = measurement.result(moved) - measurement.nominal
    slope *= 1 / step
    return slope
