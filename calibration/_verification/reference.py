"""The reference data of a verification device, and its alignment with a sweep."""

import os
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...network import CalibrationError, Caveat, InputError, Network
from ...network._internal import (
    describe_frequencies,
    describe_grid,
    grid_tolerance,
    label,
    matching_points,
    prefixed,
    resampled_quietly,
    within_span,
)
from ...network._support.arrays import BoolArray, ComplexArray, RealArray
from ...network._support.atomic_write import PathLike
from .reference_file import read_with_covariance

_ENOUGH_SHARED = 20
_ENOUGH_OF_THE_SPAN = 0.8


@dataclass(frozen=True, eq=False)
class Reference:
    """``covariance`` is over Re and Im of each entry of S: (points, ports, ports, 2, 2)."""

    network: Network
    covariance: RealArray | None = None


class Aligned(NamedTuple):
    """A reference at those ``points`` of a sweep that can be compared with it."""

    points: BoolArray
    s: ComplexArray
    covariance: RealArray | None
    notes: list[str]


def as_reference(given: Network | PathLike) -> Reference:
    if isinstance(given, Network):
        return Reference(given)
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"the reference must be a Network or a file's path, not {given!r}")
    found = read_with_covariance(given)
    return Reference(*found) if found else Reference(Network.load(given))


def aligned(reference: Reference, f: RealArray) -> Aligned:
    """The reference at the shared frequencies if there are enough, or else interpolated."""
    known_f, rows = np.unique(reference.network.f, return_index=True)
    known = reference.network.replace(f=known_f, s=reference.network.s[rows])
    name = label(known, "the reference")
    shared = matching_points(known_f, f)[1]
    inside = within_span(known_f, f)
    if not inside.any():
        raise CalibrationError(
            f"{name} ({describe_grid(known_f)}) and the sweep ({describe_grid(f)}) have no span "
            "in common; check the reference and its frequency unit"
        )
    notes: list[str] = [*prefixed(f"in {name}", known.caveats)]
    if not inside.all():
        notes.append(f"not checked {describe_frequencies(f, ~inside)}, where {name} has no data")
    points = shared if _are_enough(f[shared], f[inside], known_f) else inside
    moved = resampled_quietly(known, f[points])
    if not shared[points].all():
        why = f"only {shared.sum()} of its frequencies are in the sweep"
        notes.append(Caveat(f"{name} was interpolated, as {why}", "interpolated"))
        notes += moved.caveats[len(known.caveats) :]
    elif points.sum() < inside.sum():
        notes.append(f"compared at the {points.sum()} frequencies that {name} and the sweep share")
    if reference.covariance is None:
        return Aligned(points, moved.s, None, notes)
    covariance = np.apply_along_axis(
        lambda column: np.interp(f[points], known_f, column), 0, reference.covariance[rows]
    )
    return Aligned(points, moved.s, covariance, notes)


def _are_enough(shared: RealArray, inside: RealArray, known: RealArray) -> bool:
    """Whether the shared frequencies represent the common span: all, or many and well spread."""
    slack = grid_tolerance(known)
    offered = (known >= inside.min() - slack) & (known <= inside.max() + slack)
    wanted = min(len(inside), max(offered.sum() / 4, _ENOUGH_SHARED))
    return bool(len(shared) >= wanted and np.ptp(shared) >= _ENOUGH_OF_THE_SPAN * np.ptp(inside))
