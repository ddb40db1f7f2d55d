"""How a fully corrected one-port or two-port follows the terms and the readings, in closed form.

Correcting once more for each of them gives the same numbers, but takes several times as long.
A term's change is counted in units of its `term_scale`.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from ...network._support.arrays import ComplexArray
from .._correction.apply import Subject
from .._correction.error_model import ErrorModel
from .influences import Changes, Target

RawEntry = tuple[Target, tuple[int, ...]]

_RAW, _REVERSE = ("sweep", "raw"), ("sweep", "reverse")
# For a drive's reflection and for its transmission: the offset, the tracking and the match.
_REFLECTION_TERMS = ("directivity", "reflection_tracking", "source_match")
_TRANSMISSION_TERMS = ("isolation", "transmission_tracking", "load_match")


class Response(NamedTuple):
    """How the result follows the terms and the readings of one drive, to first order.

    Attributes:
        change: What changes of some terms do, or `None` if this drive has none of those terms.
        readings: For each raw entry, the name of its directivity or isolation, and its gain (1 over
            the tracking). A change of the reading acts as −gain times that change of the term.
        spread: Turns a change, or a sum of them, into the shape `(parameters, points)`. Until
            then, a two-port's change has two rows in place of four, which halves the work.
    """

    change: Callable[[Changes], ComplexArray | None]
    readings: Mapping[RawEntry, tuple[str, ComplexArray]]
    spread: Callable[[ComplexArray], ComplexArray] = np.asarray


def combined(slopes: Mapping[str, ComplexArray], changes: Changes) -> ComplexArray | None:
    """Σ slope·change, or `None` if nothing changes that has a slope."""
    return total(slopes[name] * change for name, change in changes.items() if name in slopes)


def total(parts: Iterable[ComplexArray | None]) -> ComplexArray | None:
    """The sum of those that exist. It overwrites the first, because fresh memory is slow."""
    result = None
    for part in parts:
        if part is not None:
            result = part if result is None else np.add(result, part, out=result)
    return result


def closed_form_responses(subject: Subject, model: ErrorModel, s: ComplexArray) -> list[Response]:
    """`s` is the corrected device. Empty for more than two ports, and for a partial correction."""
    if subject.index is not None:
        return _one_port(model, subject.index, s[:, 0, 0])
    if len(subject.indices) != 2:
        return []
    first, second = subject.indices
    both_ways = model.drive(second, first).load_match is not None
    if subject.reverse is not None and not both_ways:
        return _two_port(subject, model, s, [(first, second), (first, second)])
    if subject.reverse is None and both_ways and subject.measured.all():
        return _two_port(subject, model, s, [(first, second), (second, first)])
    return []


def _one_port(model: ErrorModel, index: int, gamma: ComplexArray) -> list[Response]:
    """−δΓ = (1 − r′·Γ)²·δr/tt′ + Γ·(1 − r′·Γ)·δtt′/tt′ + Γ²·δr′"""
    drive, names, gamma = model.drive(index), model.drive_names(index), gamma[None]
    if drive.error_network is None:
        return []
    echoes = 1 - drive.error_network.source_match * gamma
    minus_gamma = -gamma
    slopes = {
        names["directivity"]: -echoes * echoes,
        names["source_match"]: minus_gamma * gamma,
        names["reflection_tracking"]: minus_gamma * echoes,
    }
    reading = names["directivity"], drive.reflection_gain
    return [Response(partial(combined, slopes), {(_RAW, ()): reading})]


def _two_port(
    subject: Subject, model: ErrorModel, s: ComplexArray, paths: list[tuple[int, int]]
) -> list[Response]:
    """The correction is S = B·A⁻¹, so δS = (δB − S·δA)·A⁻¹. `paths` has each column's drive.

    A drive moves only its own column of δB − S·δA.
    """
    drives = [model.drive(*path) for path in paths]
    # For each column: where its reflection and its transmission were read.
    places: list[tuple[RawEntry, RawEntry]] = [((_RAW, (0, 0)), (_RAW, (1, 0)))]
    if subject.reverse is None:
        places.append(((_RAW, (1, 1)), (_RAW, (0, 1))))
    else:
        places.append(((_REVERSE, (0, 0)), (_REVERSE, (1, 0))))
    (m11, m21), (m22, m12) = (
        [getattr(subject, name)[:, *entry] for (_, name), entry in pair] for pair in places
    )
    b11, b21, a11, a21 = drives[0].waves(m11, m21, slice(None))
    b22, b12, a22, a12 = drives[1].waves(m22, m12, slice(None))
    inverse = np.array([[a22, -a12], [-a21, a11]])
    inverse *= np.reciprocal(a11 * a22 - a12 * a21)
    columns, found = np.ascontiguousarray(s.transpose(2, 1, 0)), []
    for near, (reflected, passed) in enumerate(((b11, b21), (b22, b12))):
        drive, names = drives[near], model.drive_names(*paths[near])
        waves = [
            _Wave(row, b, drive.terms[terms[-1]], columns[row], [names[each] for each in terms])
            for row, b, terms in (
                (near, reflected, _REFLECTION_TERMS),
                (1 - near, passed, _TRANSMISSION_TERMS),
            )
        ]
        readings = {
            places[near][0]: (names["directivity"], drive.reflection_gain),
            places[near][1]: (names["isolation"], drive.transmission_gain),
        }
        found.append(
            Response(partial(_column, waves), readings, partial(_times_row, inverse[near]))
        )
    return found


class _Wave(NamedTuple):
    """One entry `b` of B. The same entry of A is `match`·b, plus 1 on the diagonal."""

    row: int
    b: ComplexArray
    match: ComplexArray
    column_of_s: ComplexArray
    names: list[str]

    def change(self, changes: Changes) -> ComplexArray | None:
        """This entry's share of δB − S·δA."""
        if changes.keys().isdisjoint(self.names):
            return None
        offset, tracking, match = map(changes.get, self.names)
        fall_of_b = 0 if tracking is None else self.b * tracking
        if offset is not None:
            fall_of_b += offset
        fall_of_a = self.match * fall_of_b
        if match is not None:
            fall_of_a -= self.b * match
        column = self.column_of_s * fall_of_a
        column[self.row] -= fall_of_b
        return column


def _column(waves: list[_Wave], changes: Changes) -> ComplexArray | None:
    return total(wave.change(changes) for wave in waves)


def _times_row(row: ComplexArray, column: ComplexArray) -> ComplexArray:
    return (column[:, None] * row).reshape(4, -1)
