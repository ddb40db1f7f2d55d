"""The noise of raw sweeps, from their repeats. Each variance is that of Re, and equally of Im."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...network import Acquisition, CalibrationError
from ...network._internal import band_edges_of
from ...network._support.arrays import ComplexArray, RealArray
from .._inputs.calibration_inputs import Record
from .._inputs.standard_sweeps import Reading, locate_ports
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


def scatter_of(f: RealArray, repeats: ComplexArray, edges: tuple[float, ...]) -> Scatter | None:
    """Estimate the scatter of `repeats`, shaped `(sweeps, points)`. `None` if they are identical.

    Three sweeps give a point only four degrees of freedom, so each point is pooled with its
    neighbours in the same band. Student's factor ν/(ν − 2) allows for the remaining uncertainty.
    """
    if (repeats[1:] == repeats[0]).all():
        return None
    mean = repeats.mean(axis=0)
    each = 2 * (len(repeats) - 1)
    squares = (np.abs(repeats - mean) ** 2).sum(axis=0)
    count = _pooled(f, np.ones(len(f)), edges)
    freedom = each * count
    variance = _pooled(f, squares, edges) / np.maximum(freedom - 2, 1)
    return Scatter(variance, _pooled(f, np.abs(mean) ** 2, edges) / count, freedom)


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
        variance, level, freedom = (np.array(part) for part in zip(*seen, strict=True))
        mean, apart = variance.mean(axis=0), level - level.mean(axis=0)
        spread = np.maximum((apart**2).sum(axis=0), np.finfo(float).tiny ** 0.5)
        slope = (apart * variance).sum(axis=0) / spread
        doubt = mean * np.sqrt(2 / (freedom.min(axis=0) * spread))
        slope = np.where(slope > _SIGNIFICANT * doubt, slope, 0)
        weakest = (level.argmin(axis=0), np.arange(level.shape[1]))
        floor = np.maximum(variance[weakest] - slope * level[weakest], 0)
        return cls(np.where(slope > 0, floor, mean), slope)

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
        self._edges = band_edges_of(record.acquisition)
        own: dict[tuple[str, Entry], Scatter | None] = {}
        seen: dict[Path, list[Scatter]] = {}
        for name, reading in record.readings.items():
            repeats = reading.pick(reading.capture.sweeps)
            for entry, path in _entries(reading):
                own[name, entry] = scatter = self._scatter(repeats[:, :, *entry])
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

    def _scatter(self, repeats: ComplexArray) -> Scatter | None:
        return scatter_of(self._record.f, repeats, self._edges)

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
            if scatter := self._scatter(load.sweeps[:, :, at[far], at[near]]):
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


def _pooled(f: RealArray, values: RealArray, edges: tuple[float, ...]) -> RealArray:
    """The sum over each point's neighbourhood, which ends at a band switch."""
    reach = min(max(len(f) // 20, _FEWEST_NEIGHBOURS), _MOST_NEIGHBOURS)
    band = np.searchsorted(sorted(edges), f, side="right")
    pieces = np.split(values, np.flatnonzero(np.diff(band)) + 1)
    window = np.ones(2 * reach + 1)
    return np.concatenate([np.convolve(piece, window)[reach:-reach] for piece in pieces])
