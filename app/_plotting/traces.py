"""A network as the window, the commands and the report show it."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import numpy as np

from ...network import InputError, Network, decibels
from ...network._internal import (
    Ranges,
    entry_of,
    grid_tolerance,
    parsed_name,
    ranges_of,
    within_ranges,
)
from ...network._support.arrays import ComplexArray, RealArray, frozen, stretches
from .._limits import LimitReport

if TYPE_CHECKING:
    from ...analysis import AnalysisResult

T = TypeVar("T")


class UncertaintySource(Protocol):
    """What the display asks of a calibration's `Uncertainty`."""

    def ellipse(self, parameter: str, /) -> tuple[RealArray, RealArray, RealArray]: ...

    def interval(self, parameter: str, quantity: Any, /) -> tuple[RealArray, RealArray]: ...


@dataclass(frozen=True, eq=False)
class Trace:
    """A network and the information that is shown with it. Its arrays are sorted by frequency.

    Attributes:
        uncertainty: The uncertainty of `network` at each point.
        report: The result of the limit test.
        colours: The palette slot of each parameter, if the trace has its own colours.
        stale: The instrument has stopped sending sweeps, so the data may be out of date.
        planned: The frequencies of the whole sweep, while `network` has only the first points.
        ungated: The network before the gate. The time-domain view shows this one.
    """

    label: str
    network: Network
    uncertainty: UncertaintySource | None = None
    _: KW_ONLY
    report: LimitReport | None = None
    analysis: "AnalysisResult | None" = None
    colours: Mapping[str, int] = field(default_factory=dict)
    stale: bool = False
    planned: RealArray | None = None
    ungated: Network | None = None
    _remembered: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def f(self) -> RealArray:
        return self.network.f[self._order]

    @property
    def in_time(self) -> bool:
        """Whether it is a zero span, which is drawn against time."""
        return self.network.times is not None

    @property
    def x(self) -> RealArray:
        """The x values: the frequencies, or the times in seconds of a zero span."""
        return self.f if self.network.times is None else self.network.times

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        """The measured entries in the instruments' order: S11, S21, S12, S22."""
        return _in_column_order(self.network.parameters)

    @property
    def grid(self) -> RealArray:
        """The frequencies that the axis must cover, including those that are not yet swept."""
        return self.f if self.planned is None else self.planned

    @property
    def state(self) -> str:
        """What has been done to the data, in words: `raw`, `corrected, interpolated`."""
        steps: list[str] = list(dict.fromkeys(step.operation for step in self.network.history))
        if not self.network.corrected:
            steps.insert(0, "raw" if self.network.acquisition else "no calibration recorded")
        return ", ".join(steps)

    @cached_property
    def spoiled(self) -> Ranges:
        """The bands that its caveats mark as spoiled, each reaching halfway to the next point."""
        ranges = tuple(each for caveat in self.network.caveats for each in caveat.ranges)
        if not ranges:
            return ()
        f = np.unique(self.f)
        edges = np.concatenate([f[:1], (f[1:] + f[:-1]) / 2, f[-1:]]).tolist()
        runs = ranges_of(np.arange(len(f), dtype=float), within_ranges(ranges, f))
        return tuple((edges[int(first)], edges[int(last) + 1]) for first, last in runs)

    def values(self, parameter: str) -> ComplexArray:
        return self.network.parameter(parameter)[self._order]

    def decibels(self, parameter: str) -> RealArray:
        if self.network.ports != 2:
            return decibels(self.values(parameter))
        return self._two_port_decibels[entry_of(self.network, parameter)][self._order]

    def z0(self, parameter: str) -> float:
        """The reference impedance of the port that receives."""
        return float(self.network.z0[entry_of(self.network, parameter)[0]])

    def interval(self, parameter: str, quantity: str) -> tuple[RealArray, RealArray] | None:
        """The lower and upper end of the 95 % interval, if the uncertainty is known."""
        if (uncertainty := self.uncertainty) is None:
            return None
        lower, upper = self.remembered(
            ("interval", parameter, quantity), lambda: uncertainty.interval(parameter, quantity)
        )
        return lower[self._order], upper[self._order]

    def axes(self, parameter: str) -> tuple[RealArray, ...]:
        """The semi-major and semi-minor axis and the angle of the 95 % region at each point."""
        if (uncertainty := self.uncertainty) is None:
            raise InputError("the trace has no uncertainty")
        parts = self.remembered(("ellipse", parameter), lambda: uncertainty.ellipse(parameter))
        return tuple(part[self._order] for part in parts)

    def ellipse(self, parameter: str, index: int) -> ComplexArray | None:
        """The outline of the 95 % region around one point, if the uncertainty is known."""
        if self.uncertainty is None:
            return None
        major, minor, angle = (part[index] for part in self.axes(parameter))
        if not np.isfinite([major, minor, angle]).all():
            return None
        turn = np.linspace(0, 2 * np.pi, 49)
        outline = major * np.cos(turn) + 1j * minor * np.sin(turn)
        return self.values(parameter)[index] + outline * np.exp(1j * angle)

    def remembered(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Something costly that depends only on this trace and `key`, computed once."""
        if key not in self._remembered:
            self._remembered[key] = compute()
        return self._remembered[key]

    def nearest(self, frequency: float) -> int | None:
        """The index of the closest measured point; `None` beyond the ends of the sweep.

        In zero span that is the last point, which is the newest.
        """
        f = self.f
        above = int(f.searchsorted(frequency))
        if 0 < above < len(f):
            return above - int(frequency - f[above - 1] < f[above] - frequency)
        end = len(f) - 1 if self.in_time else min(above, len(f) - 1)
        tolerance = self.remembered("tolerance", lambda: grid_tolerance(f))
        return end if abs(f[end] - frequency) <= tolerance[end] else None

    @cached_property
    def _two_port_decibels(self) -> RealArray:
        """All four in one pass through memory, which takes no longer than two one by one."""
        s = self.network.s
        levels = np.empty((2, 2, len(s)))
        for part in stretches(len(s)):
            levels[..., part] = decibels(s[part]).transpose(1, 2, 0)
        return frozen(levels)

    @cached_property
    def _order(self) -> slice | np.ndarray:
        f = self.network.f
        return slice(None) if (f[1:] >= f[:-1]).all() else np.argsort(f, kind="stable")


def is_reflection(parameter: str) -> bool:
    return parsed_name(parameter).is_reflection


def measured_parameters(traces: Sequence[Trace]) -> tuple[str, ...]:
    """Every entry that at least one of the traces has measured."""
    if len(traces) == 1:
        return traces[0].parameters
    return tuple(sorted({name for trace in traces for name in trace.parameters}, key=_by_column))


def spoiled_bands(traces: Iterable[Trace]) -> Ranges:
    """The frequency bands to shade on a plot of these traces."""
    return tuple(sorted({band for trace in set(traces) for band in trace.spoiled}))


def printable(text: str, most: int | None = None) -> str:
    """Text from outside the program, on one line and cut to `most` characters."""
    if not text.isprintable():
        text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if most is None or len(text) <= most else text[: most - 1] + "…"


@lru_cache(maxsize=32)
def _in_column_order(parameters: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(sorted(parameters, key=_by_column))


def _by_column(parameter: str) -> tuple[int, ...]:
    return parsed_name(parameter).order
