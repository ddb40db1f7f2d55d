"""The views of a trace, and the curves and limit lines that each view draws."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeGuard

import numpy as np

from ...network import InputError, decibels, group_delay, impedance, phase, unwrapped_phase, vswr
from ...network._internal import parsed_name
from ...network._support.arrays import ComplexArray, RealArray
from .._limits import FigureLimit, Limit, LimitReport, Limits
from .._limits.limit import LOSSES
from . import quantities
from .quantities import DerivedQuantity
from .scale import Scaling
from .traces import Trace, is_reflection, measured_parameters

Group = Literal["reflection", "transmission", "all"]
Selection = Group | tuple[str, ...]


@dataclass(frozen=True)
class Part:
    """One curve of a view. Its values are NaN where it does not apply.

    `quantity` gives its interval, if it has one; a name is that of `Uncertainty.interval`.
    """

    values: Callable[[Trace, str], RealArray]
    quantity: str | DerivedQuantity = ""
    name: str = ""

    def interval(self, trace: Trace, parameter: str) -> tuple[RealArray, RealArray] | None:
        if isinstance(self.quantity, DerivedQuantity):
            return self.quantity.interval(trace, parameter)
        return trace.interval(parameter, self.quantity) if self.quantity else None


@dataclass(frozen=True)
class View:
    """The definition of a view, for the window, the figures and the commands.

    Attributes:
        against: The horizontal axis. A view of the complex plane is kept round.
        limits: The quantities whose limits are drawn on it.
        vswr_level: Converts a VSWR to the view's unit, if the view can show a VSWR line.
        as_column: The marker table offers it as a column.
        shows_derived: An analysis draws its own curves of this unit here.
    """

    title: str
    against: Literal["plane", "frequency", "time"]
    unit: str = ""
    parts: tuple[Part, ...] = ()
    reflection_only: bool = False
    scaling: Scaling = field(default_factory=Scaling)
    limits: tuple[str, ...] = ()
    transmission_only: bool = False
    vswr_level: Callable[[float], float] | None = None
    as_column: bool = True
    shows_derived: bool = False

    def suits(self, parameter: str) -> bool:
        return not (self.transmission_only if is_reflection(parameter) else self.reflection_only)

    @property
    def usual_selection(self) -> Group:
        if self.reflection_only:
            return "reflection"
        return "transmission" if self.transmission_only else "all"


@dataclass(frozen=True, eq=False)
class Curve:
    """The points of one curve.

    The parts of one view share a colour, and `part` numbers them, so each can have its own line
    style. On a `stepped` curve an echo is a step, not a peak. `y` is NaN in a gap.
    """

    trace: Trace
    parameter: str
    name: str
    x: RealArray
    y: RealArray
    band: tuple[RealArray, RealArray] | None = None
    part: int = 0
    stepped: bool = False

    @cached_property
    def has_gaps(self) -> bool:
        return math.isnan(self.y.min())

    @cached_property
    def spoiled_runs(self) -> list[slice]:
        """The points in each of its trace's spoiled bands, for a chart with no frequency axis."""
        f = self.trace.f
        return [
            slice(int(f.searchsorted(low)), int(f.searchsorted(high, "right")))
            for low, high in self.trace.spoiled
        ]

    def within(self, span: tuple[float, float]) -> slice:
        """The points in a span of rising `x`, and one more to either side."""
        if span[0] <= self.x[0] and self.x[-1] <= span[1]:
            return slice(None)
        first, last = self.x.searchsorted(span)
        return slice(max(first - 1, 0), last + 1)


@dataclass(frozen=True, eq=False)
class LimitLine:
    """One side of a limit in a view's own unit. The trace must stay below an `upper` line."""

    limit: Limit
    x: RealArray
    y: RealArray
    upper: bool

    def fails(self, report: LimitReport | None) -> bool:
        results = () if report is None else report.results
        return any(result.limit is self.limit and not result.passed for result in results)


def _impedance(trace: Trace, parameter: str) -> ComplexArray:
    return impedance(trace.values(parameter), trace.z0(parameter))


def _one_way_loss(trace: Trace, parameter: str) -> RealArray:
    """A reflection from an open or shorted cable has passed through it twice."""
    return -decibels(trace.values(parameter)) / (2 if is_reflection(parameter) else 1)


def _group_delay(trace: Trace, parameter: str) -> RealArray:
    return group_delay(trace.f, trace.values(parameter))


_DB = Part(Trace.decibels, "db")
_PHASE = Part(lambda trace, name: phase(trace.values(name)), "phase")
_UNWRAPPED = Part(lambda trace, name: unwrapped_phase(trace.x, trace.values(name)))
_VSWR = Part(lambda trace, name: vswr(trace.values(name)), "vswr")
_R = Part(lambda trace, name: _impedance(trace, name).real, "resistance", "R")
_X = Part(lambda trace, name: _impedance(trace, name).imag, "reactance", "X")
_LINEAR = Part(lambda trace, name: np.abs(trace.values(name)), "magnitude")
_REAL = Part(lambda trace, name: trace.values(name).real, "real", "Re")
_IMAGINARY = Part(lambda trace, name: trace.values(name).imag, "imaginary", "Im")
_WITH_POLES = Scaling(outlier_percent=10)


def _gamma_of(ratio: float) -> float:
    return (ratio - 1) / (ratio + 1)


def _derived(
    title: str, unit: str, parts: dict[str, DerivedQuantity], *, through: bool = False
) -> View:
    """A view of the impedance calculated from a reflection or, with `through`, a transmission."""
    return View(
        title,
        "frequency",
        unit,
        tuple(Part(each.values, each, name) for name, each in parts.items()),
        reflection_only=not through,
        transmission_only=through,
        scaling=_WITH_POLES,
    )


def _from_s21(title: str, parts: Sequence[DerivedQuantity]) -> View:
    return _derived(title, "Ω", dict(zip(("|Z|", "R", "X"), parts, strict=True)), through=True)


VIEWS = {
    "smith": View("Smith", "plane", reflection_only=True),
    "polar": View("Polar", "plane"),
    "db": View(
        "Magnitude",
        "frequency",
        "dB",
        (_DB,),
        limits=("dB", "magnitude", *LOSSES),
        vswr_level=lambda ratio: float(decibels(_gamma_of(ratio))),
        as_column=False,
    ),
    "phase": View(
        "Phase",
        "frequency",
        "°",
        (_PHASE,),
        scaling=Scaling(fixed=(-180, 180)),
        limits=("phase",),
        as_column=False,
    ),
    "unwrapped-phase": View("Unwrapped phase", "frequency", "°", (_UNWRAPPED,)),
    "group-delay": View(
        "Group delay",
        "frequency",
        "s",
        (Part(_group_delay),),
        scaling=Scaling(outlier_percent=2),
        limits=("group delay",),
    ),
    "vswr": View(
        "VSWR",
        "frequency",
        parts=(_VSWR,),
        reflection_only=True,
        scaling=Scaling(floor=1, ceiling=lambda low: max(9.5, min(3 * low, 1000))),
        limits=("VSWR",),
        vswr_level=float,
        as_column=False,
    ),
    "rx": View(
        "R and X",
        "frequency",
        "Ω",
        (_R, _X),
        reflection_only=True,
        scaling=_WITH_POLES,
        as_column=False,
    ),
    "impedance": _derived("|Z|", "Ω", {"": quantities.MAGNITUDE_OF_Z}),
    "admittance": _derived(
        "Admittance", "S", {"G": quantities.CONDUCTANCE, "B": quantities.SUSCEPTANCE}
    ),
    "series-l": _derived("Series L", "H", {"": quantities.SERIES_L}),
    "series-c": _derived("Series C", "F", {"": quantities.SERIES_C}),
    "parallel-l": _derived("Parallel L", "H", {"": quantities.PARALLEL_L}),
    "parallel-c": _derived("Parallel C", "F", {"": quantities.PARALLEL_C}),
    "q": _derived("Q", "", {"": quantities.Q}),
    "series-through": _from_s21("Z, series through", quantities.SERIES_THROUGH),
    "shunt-through": _from_s21("Z, shunt through", quantities.SHUNT_THROUGH),
    "loss": View("One-way loss", "frequency", "dB", (Part(_one_way_loss),), shows_derived=True),
    "linear": View("Linear magnitude", "frequency", "", (_LINEAR,), vswr_level=_gamma_of),
    "real-imaginary": View("Real and imaginary", "frequency", "", (_REAL, _IMAGINARY)),
    "tdr": View("TDR", "time"),
}


def checked_view(name: str) -> str:
    """The key in `VIEWS` for a name as someone typed it."""
    key = name.strip().lower().replace("_", "-").replace(" ", "-")
    if key not in VIEWS:
        raise InputError(f"there is no view {name!r}; use {', '.join(VIEWS)}")
    return key


def view_choice(text: str) -> str | tuple[str, Selection]:
    """A typed view, with its parameters if any follow it, as in `db:Sdd21,Scd21`."""
    view, colon, names = text.partition(":")
    if not colon:
        return checked_view(view)
    listed = re.split(r"[\s,]+(?=[Ss])", names.strip())
    return checked_view(view), tuple(str(parsed_name(name)) for name in listed)


def default_plots(traces: Sequence[Trace]) -> list[tuple[str, Selection]]:
    """Smith beside dB for the reflections, and dB for the transmissions where there are any."""
    kinds = {is_reflection(name) for name in measured_parameters(traces)} or {True}
    plots: list[tuple[str, Selection]] = []
    if True in kinds:
        plots.extend((view, "reflection") for view in ("smith", "db"))
    if False in kinds:
        plots.append(("db", "transmission"))
    return plots


def selected(view: str, selection: Selection, traces: Sequence[Trace]) -> tuple[str, ...]:
    """The chosen parameters that were measured and that the view can show."""
    names = tuple(filter(VIEWS[view].suits, measured_parameters(traces)))
    if isinstance(selection, tuple):
        return tuple(name for name in names if name in selection)
    wanted = selection == "reflection"
    return tuple(name for name in names if selection == "all" or is_reflection(name) == wanted)


def pairs(parameters: Sequence[str], traces: Sequence[Trace]) -> list[tuple[Trace, str, str]]:
    """Each trace with each of the parameters that it has measured, and the legend's name for it."""
    return [
        (trace, name, f"{name} {trace.label}" if len(traces) > 1 else name)
        for trace in traces
        for name in parameters
        if name in trace.parameters
    ]


def curves(
    view: str, parameters: Sequence[str], traces: Sequence[Trace], *, bands: bool = True
) -> tuple[list[Curve], list[str]]:
    """The curves of a polar or frequency view, and the reasons for any that are left out."""
    drawn: list[Curve] = []
    problems: list[str] = []
    for trace, parameter, name in pairs(parameters, traces):
        if VIEWS[view].against == "plane":
            s = trace.values(parameter)
            drawn.append(Curve(trace, parameter, name, s.real, s.imag))
        elif trace.in_time != traces[0].in_time:
            axis = "time" if traces[0].in_time else "frequency"
            problems.append(f"{trace.label} is left out, because the axis of this plot is {axis}")
            continue
        for index, part in enumerate(VIEWS[view].parts):
            try:
                y = part.values(trace, parameter)
            except InputError as error:
                problems.append(str(error))
                continue
            if math.isnan(y[0]) and np.isnan(y).all():
                problems.append(f"{name} has no {VIEWS[view].title} anywhere in this sweep")
                continue
            band = part.interval(trace, parameter) if bands else None
            if band and (gaps := np.isnan(y)).any():
                band = np.where(gaps, -np.inf, band[0]), np.where(gaps, -np.inf, band[1])
            title = f"{part.name} {name}".strip()
            drawn.append(Curve(trace, parameter, title, trace.x, y, band, part=index))
    return drawn, list(dict.fromkeys(problems))


def limit_view(limit: Limit | FigureLimit) -> str:
    """The view that a limit is drawn on; empty for a `FigureLimit`."""
    return next((name for name in VIEWS if concerns(limit, name, [limit.parameter])), "")


def concerns(limit: Limit | FigureLimit, view: str, parameters: Sequence[str]) -> TypeGuard[Limit]:
    return (
        isinstance(limit, Limit)
        and limit.parameter in parameters
        and limit.quantity in VIEWS[view].limits
    )


def limit_lines(
    view: str, parameters: Sequence[str], limits: Limits | None, span: tuple[float, float]
) -> list[LimitLine]:
    """The limits that belong on this view. One without ends of its own runs across `span`."""
    lines = []
    for limit in limits or ():
        if not concerns(limit, view, parameters):
            continue
        start = span[0] if limit.start is None else limit.start
        stop = span[1] if limit.stop is None else limit.stop
        # A straight limit is a curve on a logarithmic axis.
        x = np.geomspace(start, stop, 33) if min(start, stop) > 0 else np.linspace(start, stop, 33)
        for upper, y in zip((False, True), limit.bounds(x), strict=True):
            if not np.isfinite(y).all():
                continue
            if limit.quantity in LOSSES:
                y, upper = -y, not upper
            elif limit.quantity == "magnitude":
                y = decibels(y)
            elif limit.quantity == "phase":
                y = y - 360 * np.round(y.mean() / 360)
            lines.append(LimitLine(limit, x, y, upper))
    return lines


def report_for(
    view: str, parameters: Sequence[str], report: LimitReport | None
) -> LimitReport | None:
    """The verdict of just those limits that are drawn on this view, if any are."""
    if report is None:
        return None
    own = tuple(result for result in report.results if concerns(result.limit, view, parameters))
    return replace(report, results=own) if own else None
