"""How a fully corrected one-port or two-port follows the terms and the readings, in closed form.

Correcting once more for each of them gives the same numbers, but takes several times as long.
A term's change is counted in units of its `term_scale`.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...network._support.arrays import ComplexArray
from .._correction.apply import Subject
from .._correction.error_model import ErrorModel
from .influences import Target

RawEntry = tuple[Target, tuple[int, ...]]

_RAW, _REVERSE = ("sweep", "raw"), ("sweep", "reverse")
_REFLECTION_TERMS = ("directivity", "reflection_tracking", "source_match")
_TRANSMISSION_TERMS = ("isolation", "transmission_tracking", "load_match")


class Slopes(NamedTuple):
    """The slopes of the result against the terms and the readings of one drive.

    Attributes:
        terms: The slope against each term, by its name.
        readings: A reading acts against its directivity or isolation. Each pair holds the slope
            against that term, and the gain (1 over the tracking). The slope is −slope·gain.
        spread: Turns a slope, or a sum of slopes, into the shape `(parameters, points)`. Until
            then, a two-port's slope has two rows in place of four, which halves the work.
    """

    terms: dict[str, ComplexArray]
    readings: dict[RawEntry, tuple[ComplexArray, ComplexArray]]
    spread: Callable[[ComplexArray], ComplexArray] = np.asarray


def closed_form_slopes(subject: Subject, model: ErrorModel, s: ComplexArray) -> list[Slopes]:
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


def _one_port(model: ErrorModel, index: int, gamma: ComplexArray) -> list[Slopes]:
    """−δΓ = (1 − r′·Γ)²·δr/tt′ + Γ·(1 − r′·Γ)·δtt′/tt′ + Γ²·δr′"""
    drive, names, gamma = model.drive(index), model.drive_names(index), gamma[None]
    if drive.error_network is None:
        return []
    echoes = 1 - drive.error_network.source_match * gamma
    minus_gamma, by_directivity = -gamma, -echoes * echoes
    terms = {
        names["directivity"]: by_directivity,
        names["source_match"]: minus_gamma * gamma,
        names["reflection_tracking"]: minus_gamma * echoes,
    }
    return [Slopes(terms, {(_RAW, ()): (by_directivity, drive.reflection_gain)})]


def _two_port(
    subject: Subject, model: ErrorModel, s: ComplexArray, paths: list[tuple[int, int]]
) -> list[Slopes]:
    """The correction is S = B·A⁻¹, so δS = (δB − S·δA)·A⁻¹. `paths` has each column's drive.

    A drive moves only its own column of δB − S·δA. The slopes here are those of that column.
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
        slopes = Slopes({}, {}, partial(_times_row, inverse[near]))
        for row, wave, place, gain, (offset, tracking, match) in (
            (near, reflected, places[near][0], drive.reflection_gain, _REFLECTION_TERMS),
            (1 - near, passed, places[near][1], drive.transmission_gain, _TRANSMISSION_TERMS),
        ):
            # The directivity or isolation lowers the entry of B by 1, and that of A by the match.
            by_offset = columns[row] * drive.terms[match]
            by_offset[row] -= 1
            slopes.terms[names[offset]] = by_offset
            slopes.terms[names[tracking]] = by_offset * wave
            slopes.terms[names[match]] = columns[row] * -wave
            slopes.readings[place] = by_offset, gain
        found.append(slopes)
    return found


def _times_row(row: ComplexArray, column: ComplexArray) -> ComplexArray:
    return (column[:, None] * row).reshape(4, -1)
