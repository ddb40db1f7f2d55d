"""A quick check of the solution, cheap enough to run after every solve.

The full checks run automatically only if this check finds something or cannot decide.
"""

import itertools
import math

import numpy as np

from ...network._support.arrays import BoolArray, ComplexArray, RealArray
from .._correction.error_model import Drive, ErrorModel
from .._inputs.calibration_inputs import Record
from .._inputs.settings_diff import changes_between_steps
from .._methods.base import Solution
from .._methods.shared.links import tracking_beyond
from .many_thrus import MOST_TRIP_MISFIT

_POINTS = 32
# A real port's match is 0.01 to 0.7. A repeated standard or a misplaced load gives 1 or more.
_IMPLAUSIBLE_MATCH = 0.9
_LEAST_TRANSMISSION = 0.03
# Fractions of the tracking: below the first it may be noise, and leakage stays below the second.
_FAINT = 0.03
_MOST_LEAKAGE = 0.03


def needs_full_checks(record: Record, solution: Solution) -> bool:
    return _holds_more_evidence(record, solution) or _looks_wrong(record, solution)


def _holds_more_evidence(record: Record, solution: Solution) -> bool:
    """Whether repeats, extra or unknown standards could reveal a mistake that the terms hide."""
    captures = list(record.captures.values())
    first = captures[0].mean.acquisition
    at = [each.step.at for each in record.readings.values() if each.step.kind == "reflection"]
    return (
        bool(solution.solved_standards)
        or any(at.count(port) > 3 for port in at)
        or any(len(capture.sweeps) > 1 for capture in captures)
        or any(changes_between_steps(first, capture.mean.acquisition) for capture in captures)
    )


def _looks_wrong(record: Record, solution: Solution) -> bool:
    if record.method_definition.only_normalises:
        return _normalises_to_nothing(record)
    # A sweep that was cut short ends in zeros.
    if not all(np.any(reading.values[-1]) for reading in record.readings.values()):
        return True
    model, terms = solution.model, solution.model.terms
    if any(_reaches(t, _IMPLAUSIBLE_MATCH) for name, t in terms.items() if "match" in name):
        return True
    names = [name for name in terms if name.endswith("reflection_tracking")]
    sizes = np.abs([_few(terms[name]) for name in names])
    if (sizes.min(axis=1) < _FAINT * sizes.max(axis=1)).any():
        return True
    if _ports_look_joined(record, sizes.min(axis=0)):
        return True
    if model.drive(0).load_match is None:
        return False
    pairs = itertools.combinations(range(model.ports), 2)
    if any(_thru_looks_wrong(model.drive(a, b), model.drive(b, a)) for a, b in pairs):
        return True
    return model.ports > 2 and _too_few_thrus(record, model.mapped(_few))


def _reaches(term: ComplexArray, size: float) -> bool:
    """Whether any magnitude exceeds `size`. It tries the real and imaginary parts first."""
    parts = np.ascontiguousarray(term).view(float)
    return bool(max(parts.max(), -parts.min()) * 2**0.5 > size and np.abs(term).max() > size)


def _ports_look_joined(record: Record, tracking: RealArray) -> bool:
    limit = _MOST_LEAKAGE * tracking
    # One sweep may serve several steps.
    apart = {
        id(reading.capture): reading.capture.mean
        for reading in record.readings.values()
        if reading.step.kind == "reflection" or reading.step.standard == "isolation"
    }
    return any(
        _mostly(abs(_few(sweep.s)[:, np.tri(sweep.ports, k=-1, dtype=bool)]).max(axis=1) > limit)
        for sweep in apart.values()
        if sweep.ports > 1
    )


def _thru_looks_wrong(forward: Drive, reverse: Drive) -> bool:
    def passed(drive: Drive) -> ComplexArray:
        terms = drive.terms
        return _few(terms["transmission_tracking"]) / _few(terms["reflection_tracking"])

    ahead = passed(forward)
    if (abs(ahead) < _LEAST_TRANSMISSION).any():
        return True
    # Apart from the switch terms, the product of the two transmission trackings equals the product
    # of the two reflection trackings.
    return reverse.load_match is not None and _mostly(abs(ahead * passed(reverse) - 1) > 0.2)


def _too_few_thrus(record: Record, model: ErrorModel) -> bool:
    thrus = [reading.step for reading in record.readings.values() if reading.step.is_thru]
    for thru in thrus if len(thrus) < math.comb(model.ports, 2) else ():
        pair = model.among([record.options.ports.index(port) for port in thru.at])
        ahead, back = pair.drive(0), pair.drive(1)
        trip = ahead.terms["transmission_tracking"] * back.terms["transmission_tracking"]
        trip /= tracking_beyond(ahead, back) * tracking_beyond(back, ahead)
        if (abs(trip - 1) > MOST_TRIP_MISFIT).mean() > 0.1:
            return True
    return False


def _normalises_to_nothing(record: Record) -> bool:
    """Check the sweeps directly, as no match is solved: they must differ, and the thru transmit."""
    readings = record.readings.values()
    for a, b in itertools.combinations(readings, 2):
        if a.step.kind == b.step.kind == "reflection" and a.step.at == b.step.at:
            first, second = _few(a.values), _few(b.values)
            if _mostly(abs(first - second) < abs(first + second)):
                return True
    thru = record.readings.get("thru")
    return thru is not None and bool((abs(_few(thru.values)[:, 1, 0]) < _LEAST_TRANSMISSION).any())


def _few(values: ComplexArray) -> ComplexArray:
    """A few points, counted from the highest frequency, where a sweep fails first."""
    return values[:: -len(values) // _POINTS]


def _mostly(true: BoolArray) -> bool:
    return 2 * int(np.count_nonzero(true)) > len(true)
