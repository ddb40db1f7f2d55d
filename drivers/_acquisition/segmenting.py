"""Splitting a sweep into scans that an instrument can measure."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...network._internal import Sweep
from ...network._support.arrays import RealArray
from .._driver import Driver
from .._types import Scan

_LONGEST_SCAN_SECONDS = 2.0


@dataclass(frozen=True)
class Piece:
    """A scan, of which every `stride`-th point is kept, up to `points` points."""

    scan: Scan
    points: int
    stride: int = 1

    @property
    def kept(self) -> slice:
        return slice(0, self.points * self.stride, self.stride)


def plan(sweep: Sweep, driver: Driver, max_points: int) -> list[Piece]:
    """The scans of a sweep, in rising order. Their frequencies depend on the request alone."""
    log = sweep.spacing == "log" and driver.log_scans
    if sweep.spacing == "log" and not log:
        runs = _cut(sweep.frequencies, min(max_points, _nearly_linear_points(sweep)))
    elif sweep.segments:
        runs = [run for part in sweep.segments for run in _cut(np.linspace(*part), max_points)]
    else:
        runs = _cut(sweep.frequencies, max_points)
    if driver.whole_hertz:
        runs = [np.linspace(round(run[0]), round(run[-1]), len(run)) for run in runs]
    if driver.brief_scans:
        most = max(round(_LONGEST_SCAN_SECONDS / driver.seconds_per_point()), driver.min_points)
        runs = [part for run in runs for part in _cut_exactly(run, most)]
    return [piece for run in runs for piece in _pieces(run, log, driver.min_points, max_points)]


def _nearly_linear_points(sweep: Sweep) -> int:
    """How many points of a log sweep one linear scan can replace.

    Over n steps of ratio e^d, the linear scan deviates by (nd)²/8. We allow a quarter of a step.
    """
    if sweep.points < 3:
        return 2
    step = math.log(sweep.stop / sweep.start) / (sweep.points - 1)
    return max(2, 1 + int(math.sqrt(2 / step)))


def _cut(f: RealArray, most: int) -> list[RealArray]:
    count = math.ceil(len(f) / most)
    bounds = [len(f) * index // count for index in range(count + 1)]
    return [f[first:end] for first, end in itertools.pairwise(bounds)]


def _cut_exactly(run: RealArray, most: int) -> list[RealArray]:
    """Cut a run only if its step is whole hertz, so that no point moves."""
    exact = len(run) > most and (run[-1] - run[0]) % (len(run) - 1) == 0
    return _cut(run, most) if exact else [run]


def _pieces(run: RealArray, log: bool, fewest: int, most: int) -> Iterator[Piece]:
    """Measure a run that has too few points more densely. Split it if no density fits."""
    points = len(run)
    while points > 1:
        stride = max(1, math.ceil((fewest - 1) / (points - 1)))
        if (scanned := (points - 1) * stride + 1) <= most:
            yield Piece(
                Scan(float(run[0]), float(run[points - 1]), scanned, log=log), points, stride
            )
            yield from _pieces(run[points:], log, fewest, most)
            return
        points -= 1
    if points:
        yield Piece(Scan(float(run[0]), float(run[0]), fewest), 1)
        yield from _pieces(run[1:], log, fewest, most)
