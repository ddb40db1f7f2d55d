"""Linear propagation (GUM): each influence's effect on the result, to first order."""

import functools
from collections.abc import Iterable, Iterator

import numpy as np

from ...network._support.arrays import ComplexArray
from .correction_derivatives import Response, closed_form_responses, combined, total
from .influences import DEVICE, DRIFT, SWEEP_NOISE, Changes, displaced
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
    closed = closed_form_responses(measurement.subject, terms.model, s)
    if measurement.fixture:
        closed = [_behind_fixture(measurement, response) for response in closed]
    drives = _with_standards(closed or [_nudged(measurement)], terms.standards())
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


def _behind_fixture(measurement: Measurement, response: Response) -> Response:
    """To first order a fixture is linear, so one small step for each row of a change is enough."""
    s = measurement.device.s
    rates = []
    for unit in np.eye(s.shape[-1], dtype=complex):
        change = response.spread(np.repeat(unit[:, None], len(s), axis=1))
        moved = s + TERM_NUDGE * change.T.reshape(s.shape)
        rates.append(_slope(measurement, moved, TERM_NUDGE))
    return response._replace(
        spread=lambda change: functools.reduce(np.add, map(np.multiply, rates, change))
    )


def _nudged(measurement: Measurement) -> Response:
    """The slope of the result against each term, by correcting again with that term changed."""
    slopes = {}
    for name in measurement.term_names:
        moved = measurement.corrected(measurement.terms.nudged[name], measurement.sweeps)
        slopes[name] = _slope(measurement, moved, TERM_NUDGE)
    return Response(functools.partial(combined, slopes), {})


def _with_standards(
    drives: list[Response], standards: Iterable[tuple[str, Changes]]
) -> list[Response]:
    """Responses that take the errors of these standards as well as changes of the terms."""
    slopes: list[dict[str, ComplexArray]] = [{} for _ in drives]
    for name, changes in standards:
        for drive, own in zip(drives, slopes, strict=True):
            if (slope := drive.change(changes)) is not None:
                own[name] = slope

    def extended(drive: Response, own: dict[str, ComplexArray]) -> Response:
        return drive._replace(change=lambda by: total([drive.change(by), combined(own, by)]))

    return list(map(extended, drives, slopes))


def _through_terms(found: Iterable[TermEffect], drives: list[Response]) -> Iterator[Effect]:
    for source, circular, changes in found:
        parts = ((drive, drive.change(changes)) for drive in drives)
        change = total(drive.spread(part) for drive, part in parts if part is not None)
        if change is not None:
            yield Effect(source, circular, change)


def _through_readings(measurement: Measurement, drives: list[Response]) -> Iterator[Effect]:
    for entry, deviation in measurement.deviations.items():
        drive = next(each for each in drives if entry in each.readings)
        name, gain = drive.readings[entry]
        yield from _through_terms(
            [TermEffect(SWEEP_NOISE, True, {name: gain * -deviation})], [drive]
        )


def _slope(measurement: Measurement, moved: ComplexArray, step: float) -> ComplexArray:
    """How the result changes per unit, if `moved` is the corrected device after this step."""
    slope = measurement.result(moved) - measurement.nominal
    slope *= 1 / step
    return slope
