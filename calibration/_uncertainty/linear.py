"""Linear propagation (GUM): each influence's effect on the result, to first order."""

from collections.abc import Iterable, Iterator, Mapping

from ...network._support.arrays import ComplexArray
from .influences import DEVICE, DRIFT, displaced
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
    nominal = measurement.result(s)
    slopes = {}
    for name in measurement.term_names:
        moved = measurement.corrected(terms.nudged[name], measurement.sweeps)
        slopes[name] = _slope(measurement.result(moved), nominal, TERM_NUDGE)
    yield from _through_terms(terms.effects, slopes)
    yield from noise_effects(measurement)
    if (size := measurement.repeatability) is not None:
        scaled = {name: slope * size for name, slope in slopes.items()}
        yield from _through_terms(terms.connection_effects, scaled)
    for influence in measurement.connections():
        moved = displaced({DEVICE: s}, [(influence, NUDGE)])[DEVICE]
        yield Effect(influence.source, True, _slope(measurement.result(moved), nominal, NUDGE))
    for name, size in measurement.drifts.items():
        yield Effect(DRIFT, True, slopes[name] * size)


def noise_effects(measurement: Measurement) -> Iterator[Effect]:
    """The effects of noise in the device's own sweeps. They are available with every method."""
    nominal = measurement.result(measurement.device.s)
    for influence in measurement.noise:
        sweeps = displaced(measurement.sweeps, [(influence, NUDGE)])
        moved = measurement.corrected(measurement.terms.model, sweeps)
        yield Effect(influence.source, True, _slope(measurement.result(moved), nominal, NUDGE))


def _through_terms(
    found: Iterable[TermEffect], slopes: Mapping[str, ComplexArray]
) -> Iterator[Effect]:
    for source, circular, changes in found:
        names = [name for name in changes if name in slopes]
        if names:
            total = slopes[names[0]] * changes[names[0]]
            for name in names[1:]:
                total += slopes[name] * changes[name]
            yield Effect(source, circular, total)


def _slope(moved: ComplexArray, nominal: ComplexArray, step: float) -> ComplexArray:
    slope = moved - nominal
    slope *= 1 / step
    return slope
