"""The noise of raw sweeps, from their repeats. Each variance is that of Re, and equally of Im."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from ...network import Acquisition, CalibrationError
from ...network._internal import band_edges_of
from ...network._support.arrays import ComplexArray, RealArray
from .._inputs.calibration_inputs import Record
from .._inputs.standard_sweeps import Capture, Reading, locate_ports, variance_about
from .._kits.kit import reflect_names

# The instrument's ports: the one that receives, and the one that drives.
Path = tuple[int, int]
Entry = tuple[int, ...]

_FEWEST_NEIGHBOURS, _MOST_NEIGHBOURS = 5, 20
_SIGNIFICANT = 3.0


class Scatter(NamedTuple):
    """One sweep's variance, the level |m|² at which it was seen, and its degrees of freedom."""

    variance: RealArray
    level: RealArray
    freedom: RealArray


class Neighbourhoods:
    """The points around each point of a sweep. A neighbourhood ends at a band switch.

    Three sweeps give a point only four degrees of freedom, so each point is pooled with its
    neighbours. Student's factor ν/(ν − 2) allows for the remaining uncertainty.
    """

    def __init__(self, f: RealArray, band_edges: tuple[float, ...]) -> None:
        self._f, self._edges = f, band_edges
        self._reach = min(max(len(f) // 20, _FEWEST_NEIGHBOURS), _MOST_NEIGHBOURS)
        # By the number of sweeps: the degrees of freedom, and the weight of a sum of variances.
        self._weights: dict[int, tuple[RealArray, RealArray]] = {}

    def scatter_of(self, repeats: ComplexArray) -> Scatter | None:
        """The scatter of `repeats`, shaped `(sweeps, points)`. `None` if they are identical."""
        if _are_identical(repeats):
            return None
        mean = repeats.mean(axis=0)
        return self._scatter(len(repeats), mean, variance_about(mean, repeats))

    def scatter_in(self, capture: Capture, row: int, column: int) -> Scatter | None:
        """The same for one entry of a capture, which knows its mean and its variance already."""
        if _are_identical([sweep[:, row, column] for sweep in capture.sweeps]):
            return None
        mean, variance = capture.mean.s[:, row, column], capture.variance[:, row, column]
        return self._scatter(len(capture.sweeps), mean, variance)

    def _scatter(self, sweeps: int, mean: ComplexArray, variance: RealArray) -> Scatter:
        if sweeps not in self._weights:
            freedom = 2 * (sweeps - 1) * self._counts
            self._weights[sweeps] = freedom, (sweeps - 1) / np.maximum(freedom - 2, 1)
        freedom, weight = self._weights[sweeps]
        level = self._sums(np.abs(mean) ** 2) / self._counts
        return Scatter(self._sums(variance) * weight, level, freedom)

    def _sums(self, values: RealArray) -> RealArray:
        sums = np.zeros(len(values))
        for band in self._bands:
            _add_running_sum(values[band], self._reach, sums[band])
        return sums

    @cached_property
    def _counts(self) -> RealArray:
        return self._sums(np.ones(len(self._f)))

    @cached_property
    def _bands(self) -> list[slice]:
        number = np.searchsorted(sorted(self._edges), self._f, side="right")
        starts = np.flatnonzero(np.diff(number)) + 1
        return list(itertools.starmap(slice, itertools.pairwise([0, *starts, len(number)])))


def _are_identical(repeats: Iterable[ComplexArray]) -> bool:
    """The first point settles nearly every case."""
    first, *others = repeats
    return all(each[0] == first[0] and (each == first).all() for each in others)


def _add_running_sum(values: RealArray, reach: int, total: RealArray) -> None:
    """Add the sum of each point and of `reach` points on each side, as far as there are any.

    It is put together from sums of 1, 2, 4, … points. That is quicker than a convolution. A
    difference of cumulative sums would lose the small values that follow large ones.
    """
    margin, width = np.zeros(reach), 2 * reach + 1
    sums, start = np.concatenate([margin, values, margin]), 0
    for length in (1 << bit for bit in range(width.bit_length())):
        if length > 1:
            sums = sums[: -length // 2] + sums[length // 2 :]
        if width & length:
            total += sums[start : start + len(values)]
            start += length


@dataclass(frozen=True, eq=False)
class NoiseLaw:
    """One sweep's variance as floor + slope·|m|²: the receiver's noise, and the trace's."""

    floor: RealArray
    slope: RealArray

    @classmethod
    def fitted(cls, seen: list[Scatter]) -> "NoiseLaw":
        """Fit the law.

        Keep the slope only if it is significant: a device with gain magnifies it.
        """
        variances, levels, freedoms = zip(*seen, strict=True)
        variance, level, freedom = (
            np.array(variances),
            np.array(levels),
            reduce(np.minimum, freedoms),
        )
        mean, apart = variance.mean(axis=0), level - level.mean(axis=0)
        spread = np.maximum(np.einsum("sp,sp->p", apart, apart), np.finfo(float).tiny ** 0.5)
        slope = np.einsum("sp,sp->p", apart, variance) / spread
        doubt = mean * np.sqrt(2 / (freedom * spread))
        slope = np.where(slope > _SIGNIFICANT * doubt, slope, 0)
        # Where there is a slope, the law goes through the scatter of the weakest signal.
        floor, (sloped,) = mean, np.nonzero(slope > 0)
        weakest = (level[:, sloped].argmin(axis=0), sloped)
        floor[sloped] = np.maximum(variance[weakest] - slope[sloped] * level[weakest], 0)
        return cls(floor, slope)

    def variance(self, raw: ComplexArray, gains: tuple[float, float] = (1.0, 1.0)) -> RealArray:
        return gains[0] * self.floor + gains[1] * self.slope * (raw.real**2 + raw.imag**2)


class CalibrationNoise:
    """The noise that a calibration's repeated sweeps show, on its own grid.

    Attributes:
        laws: The noise law of each path, for sweeps that were not repeated.
        of_means: The variance of each value that the solver reads, by step and entry.
        unknown: The steps whose noise is unknown.
    """

    def __init__(self, record: Record) -> None:
        self._record = record
        self._around = Neighbourhoods(record.f, band_edges_of(record.acquisition))
        own: dict[tuple[str, Entry], Scatter | None] = {}
        seen: dict[Path, list[Scatter]] = {}
        for name, reading in record.readings.items():
            for entry, path in _entries(reading):
                row, column = entry or (0, 0)
                place = reading.rows[row], reading.columns[column]
                own[name, entry] = scatter = self._around.scatter_in(reading.capture, *place)
                if scatter and path:
                    seen.setdefault(path, []).append(scatter)
        for path, scatter in self._quiet_paths():
            seen.setdefault(path, []).append(scatter)
        self.laws = {path: NoiseLaw.fitted(scatters) for path, scatters in seen.items()}
        # A path that no step has swept shares its receiver with one that a thru has.
        for (to, source), law in list(self.laws.items()):
            for other in record.options.ports:
                if to != source and other != to:
                    self.laws.setdefault((to, other), law)
        self.of_means: dict[tuple[str, Entry], RealArray] = {}
        for name, reading in record.readings.items():
            for entry, path in _entries(reading):
                if scatter := own[name, entry]:
                    self.of_means[name, entry] = scatter.variance / len(reading.capture.sweeps)
                elif path in self.laws:
                    self.of_means[name, entry] = self.laws[path].variance(reading.values[:, *entry])
        self.unknown = tuple(dict.fromkeys(key[0] for key in own if key not in self.of_means))

    def _quiet_paths(self) -> Iterator[tuple[Path, Scatter]]:
        """While a load is connected, the receivers of the other ports show their noise floor."""
        ports, captures = self._record.options.ports, self._record.captures
        if len(ports) < 2 or "isolation" in captures:
            return
        for near, far in itertools.permutations(range(len(ports)), 2):
            load = captures.get(reflect_names(near if len(ports) > 2 else 0)[-1])
            if load is None:
                continue
            try:
                at = locate_ports(load.mean, ports, ports, "the load")
            except CalibrationError:
                continue
            if scatter := self._around.scatter_in(load, at[far], at[near]):
                yield (ports[far], ports[near]), scatter


def noise_gains(then: Acquisition | None, now: Acquisition | None) -> tuple[float, float]:
    """The factors by which changed settings multiply a law's floor and its slope."""
    if then is None or now is None:
        return 1.0, 1.0
    old, new = then.sweep, now.sweep
    gain = old.averages / new.averages
    if old.bandwidth and new.bandwidth:
        gain *= new.bandwidth / old.bandwidth
    if old.power is None or new.power is None or {then.power_unit, now.power_unit} != {"dBm"}:
        return gain, gain
    return gain * 10 ** ((old.power - new.power) / 10), gain


def _entries(reading: Reading) -> Iterator[tuple[Entry, Path | None]]:
    """The entries of a step's data that a solver reads, and the path that each was taken on."""
    step = reading.step
    if step.kind != "transmission":
        yield (), None if step.kind == "switch" else (step.at[0], step.at[0])
        return
    for row, column in np.argwhere(reading.pick(reading.capture.mean.measured)).tolist():
        if row != column or step.name != "isolation":
            yield (row, column), (step.at[row], step.at[column])
