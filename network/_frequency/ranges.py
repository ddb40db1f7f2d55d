"""Frequency ranges, which say where a finding or a caveat applies."""

from collections.abc import Iterable

import numpy as np

from .._caveat import Caveat, Ranges
from .._support.arrays import BoolArray, RealArray
from .._support.units import format_frequency
from .grid import grid_tolerance


def ranges_of(f: RealArray, marked: BoolArray) -> Ranges:
    """The first and the last frequency of each run of marked points."""
    order = np.argsort(f, kind="stable")
    edges = np.flatnonzero(np.diff(marked[order], prepend=False, append=False))
    rising = f[order]
    return tuple(zip(rising[edges[::2]].tolist(), rising[edges[1::2] - 1].tolist(), strict=True))


def within_ranges(ranges: Ranges, f: RealArray) -> BoolArray:
    """Which frequencies lie in one of the ranges, including the ends."""
    if not ranges or not len(f):
        return np.zeros(len(f), bool)
    starts, stops = np.sort(np.array(ranges), axis=0).T
    slack = grid_tolerance(f)
    return np.searchsorted(starts, f + slack, "right") > np.searchsorted(stops, f - slack, "left")


def describe_ranges(ranges: Ranges) -> str:
    """`at 1 GHz`, `at 1 GHz to 2 GHz` or `in places between 1 GHz and 5 GHz`."""
    first, last = format_frequency(ranges[0][0]), format_frequency(ranges[-1][1])
    if len(ranges) > 1:
        return f"in places between {first} and {last}"
    return f"at {first}" if first == last else f"at {first} to {last}"


def after_interpolation(
    caveats: Iterable[Caveat], known: RealArray, f: RealArray
) -> tuple[Caveat, ...]:
    """Widen each range to the points of `f` that were interpolated from an affected point."""

    def widened(caveat: Caveat) -> Caveat:
        grid = np.unique(known)
        share = np.interp(f, grid, within_ranges(caveat.ranges, grid).astype(float))
        marked = within_ranges(caveat.ranges, f)
        # A point that equals a good point, apart from rounding, is not affected by its neighbour.
        touched = (share > 1e-3) | marked
        if (touched == marked).all():
            return caveat
        return Caveat(caveat, caveat.kind, ranges_of(f, touched))

    return tuple(widened(caveat) if caveat.ranges else caveat for caveat in caveats)


def after_mixing(caveats: Iterable[Caveat], f: RealArray) -> tuple[Caveat, ...]:
    """Widen the ranges to the whole sweep, after a step that mixes frequencies, such as a gate."""
    return tuple(
        Caveat(caveat, caveat.kind, [(f.min(), f.max())])
        if within_ranges(caveat.ranges, f).any()
        else caveat
        for caveat in caveats
    )
