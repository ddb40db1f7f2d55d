"""The measured sweeps in the form that the checks need, and the checks' shared state."""

import itertools
from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

from ...network import CalibrationError, decibels
from ...network._internal import describe_frequencies
from ...network._support.arrays import BoolArray, ComplexArray, RealArray, frozen
from ...network._support.wording import in_prose
from .._correction.error_model import ErrorModel, ErrorNetwork
from .._inputs.calibration_inputs import Record
from .._inputs.standard_sweeps import locate_ports
from .._kits.kit import entry_for, evaluate
from .._methods.base import Solution, Step
from .finding import Finding, confined_to

# A full signal, as a multiple of what a load usually reads.
_USUAL_DIRECTIVITY = 30

# A band needs at least this many points and this fraction of the sweep.
_FEWEST_POINTS = 5
_LEAST_SHARE = 0.05


class WeakBand(NamedTuple):
    """The frequencies at which a port or a path has too little signal, and the relative noise."""

    steps: list[Step]
    marked: BoolArray
    noise: RealArray


class Evidence:
    """The input of every check. All arrays are on `f`, which rises and has no duplicates.

    Attributes:
        rows: Selects the points of `f` from an array on the record's own grid.
        steps: The measured steps, oldest first.
        weak: The bands with too little signal. They are found first, so that no check reports
            noise as a mistake.
        left_out: True where a finding already says that the result is invalid.
        usable: False where `left_out` is true, and wherever else no check is possible.
        usable_at: Like `usable`, for the reflections of one port. A weak thru does not affect it.
        confirmed: The ports whose short and open an earlier calibration confirms.
    """

    def __init__(
        self, record: Record, solution: Solution | None = None, f: RealArray | None = None
    ) -> None:
        self.record = record
        self.ports = record.options.ports
        self.f, self.rows = _rising(record.f if f is None else f)
        self.steps = {name: record.step(name) for name in record.captures}
        self.weak: list[WeakBand] = []
        self.left_out: BoolArray = np.zeros(len(self.f), bool)
        self.usable: BoolArray = np.ones(len(self.f), bool)
        self.usable_at = dict.fromkeys(self.ports, self.usable.copy())
        self.confirmed: set[int] = set()
        self._solution = solution
        self._aside: set[str] = set()
        self._definitions: dict[str, ComplexArray] = {}
        self._places: dict[tuple[str, int, int], tuple[int, int] | None] = {}
        self._swings: dict[tuple[str, ...], RealArray] = {}

    @property
    def solution(self) -> Solution | None:
        """The solver's result, or `None` once any step is suspect."""
        return None if self._aside else self._solution

    def solved_port(self, steps: Sequence[Step]) -> ErrorNetwork | None:
        """The solver's own fit of a port, if it was made from exactly these fixed standards."""
        used = [s for s in self.steps.values() if s.kind == "reflection" and s.at == steps[0].at]
        if (
            self._solution is None
            or not self.record.method_definition.has_only_known_standards
            or names_of(used) != names_of(steps)
            or any(step.position for step in used)
        ):
            return None
        port = self._solution.model.drive(self.ports.index(steps[0].at[0])).error_network
        if port is None:
            return None
        terms = port.directivity, port.source_match, port.tracking
        return ErrorNetwork(*(term[self.rows] for term in terms))

    @property
    def poor_lines(self) -> BoolArray:
        """Where the solver has said that the lines or the thru have an unsuitable length."""
        findings = self._solution.findings if self._solution else ()
        kinds = ("line-phase", "thru-length")
        poor = (each.covers(self.f) for each in findings if each.kind in kinds)
        return next(poor, np.zeros(len(self.f), bool))

    def set_aside(self, names: Iterable[str]) -> None:
        self._aside.update(names)

    def leave_out(self, marked: BoolArray, ports: Iterable[int] = ()) -> None:
        """Exclude a band from later checks, and also from the reflection checks of `ports`."""
        self.left_out = self.left_out | marked
        self.usable = self.usable & ~marked
        for port in ports:
            self.usable_at[port] = self.usable_at[port] & ~marked

    def with_signal(self, steps: Iterable[Step]) -> BoolArray:
        """Where these steps have enough signal. All true if that leaves too few points."""
        steps, strong = set(steps), ~self.left_out
        for band in self.weak:
            if steps.intersection(band.steps):
                strong &= ~band.marked
        return strong if self.is_a_band(strong) else np.ones_like(strong)

    def is_a_band(self, marked: BoolArray) -> bool:
        return marked.sum() >= max(_FEWEST_POINTS, _LEAST_SHARE * len(self.f))

    def is_confined(self, bad: BoolArray, figure: RealArray, good: float) -> bool:
        """Whether a fault ends sharply and leaves a band in which `figure` is clearly good.

        A wrong standard or kit affects every frequency, although it is more visible at some.
        """
        rest = self.usable & ~bad
        return self.is_a_band(rest) and quantile_of(figure[rest], 0.9) < good

    def finding(self, marked: BoolArray, **fields: Any) -> Finding:
        """A finding for the marked points."""
        return confined_to(Finding(**fields), self.f, marked)

    def trusted(self, kind: str | None = None) -> list[Step]:
        """The measured steps that no finding has named, oldest first."""
        steps = (step for name, step in self.steps.items() if name not in self._aside)
        return [step for step in steps if kind in (None, step.kind)]

    def reflections(self, port: int) -> list[Step]:
        """The trusted standards on a port that the kit defines.

        A sliding load counts once, and only where the port has too few standards without it.
        """
        steps = [s for s in self.trusted("reflection") if s.at == (port,) and s.definition]
        fixed = [step for step in steps if not step.position]
        if len(fixed) >= 3 or any(step.standard == "load" for step in fixed):
            return fixed
        return fixed + [step for step in steps if step.position][:1]

    def paths(self) -> list[Step]:
        """The trusted thru and lines."""
        return [step for step in self.trusted("transmission") if step.standard != "isolation"]

    def others(self, port: int) -> list[int]:
        return [each for each in self.ports if each != port]

    def repeats(self, step: Step, to: int, source: int) -> ComplexArray | None:
        """One raw parameter, shaped (repeats, points), if the step's sweeps hold it."""
        each = self.each_repeat(step, to, source)
        return np.array(each) if each else None

    def each_repeat(self, step: Step, to: int, source: int) -> list[ComplexArray]:
        """The rows of `repeats`, without a copy. Empty if the sweeps do not hold the parameter."""
        where, capture = self._locate(step, to, source), self.record.captures[step.name]
        return [] if where is None else [self._of(sweep, where) for sweep in capture.sweeps]

    def entry(self, step: Step, to: int, source: int) -> ComplexArray | None:
        """The mean of ``repeats``."""
        where = self._locate(step, to, source)
        return None if where is None else self._of(self.record.captures[step.name].mean.s, where)

    def variance(self, step: Step, to: int, source: int) -> RealArray | None:
        """The variance of ``repeats``, if there is more than one."""
        where, capture = self._locate(step, to, source), self.record.captures[step.name]
        if where is None or len(capture.sweeps) < 2:
            return None
        return self._of(capture.variance, where)

    def raw(self, step: Step) -> ComplexArray:
        """The values that the solver uses for a step. For a sliding load, an approximation."""
        if step.position:
            same_load = [s for s in self.steps.values() if s.position and s.at == step.at]
            values = [self.record.readings[each.name].values for each in same_load]
            return np.mean(values, axis=0)[self.rows]
        return self.record.readings[step.name].values[self.rows]

    def used(self, step: Step) -> list[tuple[int, int]]:
        """The parameters of a step's sweep that matter, as ports (to, source)."""
        pairs = [(to, source) for source in step.at for to in step.at]
        if step.standard == "isolation":
            pairs = [(to, source) for to, source in pairs if to != source]
        return [] if step.kind == "switch" else [p for p in pairs if self._locate(step, *p)]

    def transmissions(self, step: Step) -> dict[tuple[int, int], ComplexArray]:
        """What passed between a step's ports, or to and from its one port, as far as measured."""
        ways = itertools.permutations(step.at if len(step.at) > 1 else self.ports, 2)
        ways = (way for way in ways if not set(way).isdisjoint(step.at))
        found = {(to, source): self.entry(step, to, source) for source, to in ways}
        return {way: values for way, values in found.items() if values is not None}

    def known(self, step: Step) -> ComplexArray:
        """The kit's definition of a step, or the estimate of an unknown reflect."""
        if step.definition is None:
            estimate = self.record.options.reflect_estimate(self.f)
            return -estimate if step.standard == "open" else estimate
        # The ports often share one standard, so evaluate it only once.
        entry = entry_for(self.record.kit, step.definition)
        if entry not in self._definitions:
            self._definitions[entry] = evaluate(self.record.kit, step.definition, self.f)
        return self._definitions[entry]

    @cached_property
    def level(self) -> RealArray:
        """The magnitude of a full raw signal: the largest that any standard gave.

        While only loads are measured, it is estimated from their reflection.
        """
        steps = [step for step in self.steps.values() if step.kind != "switch"]
        if all(step.standard in ("load", "isolation") or step.position for step in steps):
            found, factor = [self.entry(s, p, p) for s in steps for p in s.at], _USUAL_DIRECTIVITY
        else:
            found, factor = [self.entry(s, *way) for s in steps for way in self.used(s)], 1
        if not (present := [values for values in found if values is not None]):
            return np.full(len(self.f), np.inf)
        return np.maximum(factor * largest(map(np.abs, present)), 1e-300)

    def swing(self, steps: Sequence[Step]) -> RealArray:
        """Half the largest difference between the raw reflections. A swap does not change it."""
        if (names := names_of(steps)) not in self._swings:
            pairs = itertools.combinations([self.raw(step) for step in steps], 2)
            self._swings[names] = frozen(largest(np.abs(a - b) for a, b in pairs) / 2)
        return self._swings[names]

    @cached_property
    def reach(self) -> RealArray:
        """The approximate raw transmission of a thru.

        Behind attenuators it is far below `level`, which is then only the directivity.
        """
        ports = [[s for s in self.steps.values() if s.at == (p,)] for p in self.ports]
        swings = [self.swing(steps) for steps in ports if len(steps) > 2]
        if not swings:
            return self.level
        return np.clip(np.prod(swings, axis=0) ** (1 / len(swings)), 1e-6 * self.level, self.level)

    @cached_property
    def earlier(self) -> tuple[BoolArray, ErrorModel] | None:
        """The points that an earlier calibration of this instrument covers, and its terms there."""
        earlier = self.record.earlier
        if earlier is None or self.record.second_tier:
            return None
        return earlier.on(self.f) if earlier.fits(self.record.acquisition) else None

    def earlier_port(self, port: int) -> tuple[BoolArray, ErrorNetwork] | None:
        if self.earlier is None or self.record.earlier is None:
            return None
        (inside, model), ports = self.earlier, self.record.earlier.ports
        network = model.drive(ports.index(port)).error_network if port in ports else None
        return None if network is None else (inside, network)

    def where(self, marked: BoolArray) -> str:
        return describe_frequencies(self.f, marked)

    def typical(self, values: RealArray, quantile: float = 0.5) -> float:
        """A quantile over the usable points."""
        if self.usable.any() and not self.usable.all():
            values = values[self.usable]
        return quantile_of(values, quantile)

    def widespread(self, marked: BoolArray, share: float = 0.1) -> bool:
        """Whether more than a few isolated points are marked."""
        judged = max(self.usable.sum(), len(self.f) / 3)
        return (marked & self.usable).sum() > share * judged

    def _of(self, s: np.ndarray, where: tuple[int, int]) -> np.ndarray:
        return s[..., where[0], where[1]][..., self.rows]

    def _locate(self, step: Step, to: int, source: int) -> tuple[int, int] | None:
        if (key := (step.name, to, source)) not in self._places:
            self._places[key] = self._place_of(step, to, source)
        return self._places[key]

    def _place_of(self, step: Step, to: int, source: int) -> tuple[int, int] | None:
        network = self.record.captures[step.name].mean
        if step.kind == "switch":
            return None
        # A sweep with as many ports as the step contains only the step's own ports.
        held = step.at if network.ports == len(step.at) else self.ports
        if to not in held or source not in held:
            return None
        try:
            row, column = (locate_ports(network, (p,), held, "")[0] for p in (to, source))
        except CalibrationError:
            return None
        return (row, column) if network.measured[row, column] else None


def _rising(f: RealArray) -> tuple[RealArray, np.ndarray | slice]:
    """Nearly every grid rises already. Its rows are then a slice, which copies nothing."""
    if (f[1:] > f[:-1]).all():
        return f, slice(None)
    return np.unique(f, return_index=True)


def largest(traces: Iterable[RealArray]) -> RealArray:
    """The largest of the traces at each point."""
    return reduce(np.maximum, traces)


def quantile_of(values: RealArray, quantile: float = 0.5) -> float:
    """A quantile in which NaN sorts last and counts as infinite."""
    rank = round(quantile * (len(values) - 1))
    value = float(np.partition(values, rank)[rank])
    return np.inf if np.isnan(value) else value


def listed(steps: Iterable[Step]) -> str:
    return in_prose(names_of(steps))


def names_of(steps: Iterable[Step]) -> tuple[str, ...]:
    return tuple(step.name for step in steps)


def in_decibels(ratio: float) -> str:
    """A ratio as text, such as `−54 dB`."""
    level = decibels(np.clip(np.nan_to_num(ratio), 1e-10, 1e10))
    return f"{round(float(level))} dB".replace("-", "−")


def measure_again(steps: Sequence[Step]) -> str:
    return f"measure {listed(steps)} again"


def swapped(steps: list[Step], seen: str) -> Finding:
    first, second = names_of(steps)
    return Finding(
        kind="swapped",
        steps=(first, second),
        evidence=f"it seems that {listed(steps)} are swapped",
        detail=seen,
        remedy=f"relabel the sweeps, or {measure_again(steps)}",
        relabel=((first, second), (second, first)),
    )
