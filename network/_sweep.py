"""`Sweep`, the request to an instrument. It is here because drivers and calibrations use it."""

import itertools
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Literal, Self

import numpy as np

from ._errors import InputError
from ._frequency.grid import fine_tolerance, same_grid
from ._support.arrays import RealArray
from ._support.size_limits import MAX_AVERAGES, MAX_POINTS
from ._support.units import format_frequency
from ._support.validation import real_number, whole_number

Spacing = Literal["linear", "log", "segmented"]
Segment = tuple[float, float, int]


@dataclass(frozen=True)
class Sweep:
    """The frequencies to measure, and the instrument settings to use.

    If `stop` equals `start`, 1 point measures a single frequency. More points make a zero-span
    sweep, which reads this frequency repeatedly. A value that is not valid raises `InputError`.

    Attributes:
        start: the first frequency in hertz, above 0.
        stop: the last frequency in hertz.
        points: the number of points.
        spacing: `"linear"` or `"log"`. It is `"segmented"` in a sweep made by `segmented`.
        bandwidth: the IF bandwidth in hertz. With `None`, the instrument chooses it.
        power: the source power in the instrument's own unit: dBm, or a drive level on a NanoVNA.
            With `None`, the instrument chooses it.
        averages: the number of readings to average for each point.
        segments: the `(start, stop, points)` of each segment of a segmented sweep.
    """

    start: float
    stop: float
    points: int = 101
    _: KW_ONLY
    spacing: Spacing = "linear"
    bandwidth: float | None = None
    power: float | None = None
    averages: int = 1
    segments: tuple[Segment, ...] = ()

    def __post_init__(self) -> None:
        start, stop, points = _checked_span(self.start, self.stop, self.points)
        segments = tuple(_checked_segment(*segment) for segment in self.segments)
        checked = {
            "start": start,
            "stop": stop,
            "points": points,
            "segments": segments,
            "averages": _count("the number of averages", self.averages),
            "bandwidth": None
            if self.bandwidth is None
            else real_number("bandwidth", self.bandwidth),
            "power": None if self.power is None else real_number("power", self.power),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.averages > MAX_AVERAGES:
            raise InputError(
                f"the number of averages must be from 1 to {MAX_AVERAGES:,}, not {self.averages:,}"
            )
        if self.zero_span and points * self.averages > MAX_POINTS:
            raise InputError(
                f"in zero span, the points times the averages must be at most {MAX_POINTS:,}"
            )
        if self.zero_span and self.spacing == "log":
            object.__setattr__(self, "spacing", "linear")
        if self.bandwidth is not None and self.bandwidth <= 0:
            raise InputError(f"the IF bandwidth must be above 0 Hz, not {self.bandwidth:g}")
        if self.spacing not in ("linear", "log", "segmented"):
            raise InputError(f"spacing must be 'linear' or 'log', not {self.spacing!r}")
        if segments or self.spacing == "segmented":
            self._check_segments()

    @classmethod
    def segmented(
        cls,
        segments: Iterable[Segment],
        *,
        bandwidth: float | None = None,
        power: float | None = None,
        averages: int = 1,
    ) -> Self:
        """Make one sweep from several linear segments, each given as `(start, stop, points)`.

        The other arguments are the same as for `Sweep`.

        Raises:
            InputError: there is no segment, or a segment does not start above the previous one.
        """
        pieces = tuple(_checked_segment(*segment) for segment in segments)
        if not pieces:
            raise InputError("a segmented sweep needs at least one (start, stop, points)")
        return cls(
            min(piece[0] for piece in pieces),
            max(piece[1] for piece in pieces),
            sum(piece[2] for piece in pieces),
            spacing="segmented",
            segments=pieces,
            bandwidth=bandwidth,
            power=power,
            averages=averages,
        )

    @classmethod
    def from_frequencies(cls, f: RealArray) -> Self:
        """Make the simplest sweep (linear, log or segmented) that measures the frequencies `f`.

        Repeated frequencies and 0 Hz are left out.

        Raises:
            InputError: there is no frequency above 0 Hz.
        """
        f = np.unique(np.asarray(f, dtype=float))
        f = f[f > 0]
        if not f.size:
            raise InputError("a sweep needs a frequency above 0 Hz")
        for spacing in ("linear", "log"):
            sweep = cls(f[0], f[-1], len(f), spacing=spacing)
            if same_grid(sweep.frequencies, f):
                return sweep
        return cls.segmented(_linear_runs(f))

    @property
    def zero_span(self) -> bool:
        """Whether the sweep reads one frequency several times, to show it against time."""
        return self.start == self.stop and self.points > 1

    @property
    def frequencies(self) -> RealArray:
        """The requested frequencies in hertz.

        An instrument reports the ones that it really used.
        """
        if self.spacing == "log":
            return np.geomspace(self.start, self.stop, self.points)
        pieces = self.segments or ((self.start, self.stop, self.points),)
        return np.concatenate([np.linspace(*piece) for piece in pieces])

    def __str__(self) -> str:
        if self.start == self.stop:
            points = f"zero span, {self.points} points" if self.zero_span else "1 point"
            return f"{format_frequency(self.start)}, {points}"
        span = f"{format_frequency(self.start)} to {format_frequency(self.stop)}"
        spacing = "" if self.spacing == "linear" else f", {self.spacing}"
        return f"{span}, {self.points} points{spacing}"

    def _check_segments(self) -> None:
        for before, after in itertools.pairwise(self.segments):
            if after[0] <= before[1]:
                raise InputError(
                    "segments must be in increasing order and must not touch, but one ends at "
                    f"{format_frequency(before[1])} and the next starts at "
                    f"{format_frequency(after[0])}"
                )
        whole = self.segments and (
            self.segments[0][0],
            self.segments[-1][1],
            sum(segment[2] for segment in self.segments),
        )
        if self.spacing != "segmented" or whole != (self.start, self.stop, self.points):
            raise InputError("make a segmented sweep with Sweep.segmented([(start, stop, points)])")


def _checked_segment(start: float, stop: float, points: int) -> Segment:
    start, stop, points = _checked_span(start, stop, points)
    if start == stop and points > 1:
        raise InputError(
            f"a segment with no span, at {format_frequency(start)}, must have 1 point, not {points}"
        )
    return start, stop, points


def _checked_span(start: float, stop: float, points: int) -> Segment:
    start, stop = real_number("the start frequency", start), real_number("the stop frequency", stop)
    points = _count("the number of points", points)
    if start <= 0:
        raise InputError(f"a sweep must start above 0 Hz, not at {format_frequency(start)}")
    if points > MAX_POINTS:
        raise InputError(f"a sweep holds at most {MAX_POINTS:,} points, not {points:,}")
    if points == 1 and stop != start:
        raise InputError("a sweep of 1 point must start and stop at the same frequency")
    if stop < start:
        raise InputError(
            f"the stop frequency ({format_frequency(stop)}) must be above the start frequency "
            f"({format_frequency(start)})"
        )
    return start, stop, points


def _count(what: str, value: object) -> int:
    """A count may be written as a float, such as 1e4."""
    number = real_number(what, value)
    return whole_number(what, int(number) if number.is_integer() else value)


def _linear_runs(f: RealArray) -> list[Segment]:
    """Split increasing frequencies into segments wherever the step changes."""
    bends = np.flatnonzero(np.abs(np.diff(f, 2)) > 4 * fine_tolerance(f)[1:-1]) + 1
    runs: list[Segment] = []
    first = 0
    for last in [*bends.tolist(), len(f) - 1]:
        if last > first or last == len(f) - 1:
            runs.append((f[first], f[last], last - first + 1))
            first = last + 1
    return runs
