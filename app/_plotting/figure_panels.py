"""Drawing one view on one pair of matplotlib axes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._limits import LimitReport, Limits
from .annotations import Overlay, overlay_of
from .markers import Marker
from .palette import LIGHT, ColourBook
from .scale import Range, autoscale, frequency_span, is_logarithmic, ticks
from .smith_grid import common_z0, polar_grid, polar_radius, smith_grid
from .tdr import TimeSettings, echo_span, time_curves
from .traces import Trace, printable, spoiled_bands
from .views import VIEWS, Curve, LimitLine, curves, limit_lines
from .zero_span import limit_levels, time_span

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FAR = 1e6


@dataclass(frozen=True)
class Panels:
    """The settings that all the plots of one figure share."""

    colours: ColourBook
    markers: Sequence[Marker] = ()
    limits: Limits | None = None
    report: LimitReport | None = None
    time: TimeSettings | None = None

    def draw(
        self,
        axes: "Axes",
        view: str,
        parameters: Sequence[str],
        traces: Sequence[Trace],
        title: str = "",
    ) -> list[str]:
        """Draw a view, and return its notes for the figure."""
        title = title or VIEWS[view].title
        if VIEWS[view].against == "time":
            settings = self.time or TimeSettings()
            drawn, notes, summary = time_curves(settings, parameters, traces)
            axes.set_xlabel(summary, color=LIGHT.muted, fontsize=8)
            span = echo_span(drawn, settings)
            heights = autoscale(settings.scaling, settings.units[1], [curve.y for curve in drawn])
            _frame(axes, span, heights, settings.units, log=False)
        else:
            drawn, notes = curves(view, parameters, traces)
            if VIEWS[view].against == "plane":
                notes += _round_frame(axes, view, drawn)
            else:
                self._frequency_frame(axes, view, parameters, traces, drawn)
        # The first curve matters most, so it is drawn last and lies on top.
        for curve in reversed(drawn):
            self._curve(axes, view, curve)
        _annotate(axes, overlay_of(traces[0].analysis, traces, view, parameters))
        axes.set_title(title, loc="left", fontsize=10.5, fontweight="bold", parse_math=False)
        _legend(axes, drawn, below=VIEWS[view].against == "plane")
        return notes

    def _frequency_frame(
        self,
        axes: "Axes",
        view: str,
        parameters: Sequence[str],
        traces: Sequence[Trace],
        drawn: Sequence[Curve],
    ) -> None:
        log = is_logarithmic(traces[0].grid)
        span = frequency_span((trace.grid for trace in traces if not trace.in_time), log=log)
        lines, across = limit_lines(view, parameters, self.limits, span), "Hz"
        if traces[0].in_time:
            span, across = time_span(traces), "s"
            lines = limit_levels(view, parameters, self.limits, traces[0], span)
        levels = [float(line.y[end]) for line in lines for end in (0, -1)]
        heights = autoscale(
            VIEWS[view].scaling, VIEWS[view].unit, [curve.y for curve in drawn], include=levels
        )
        _frame(axes, span, heights, (across, VIEWS[view].unit), log=log)
        for band in spoiled_bands(curve.trace for curve in drawn):
            axes.axvspan(*band, color=LIGHT.warning, alpha=0.16, lw=0.8, gid="spoiled")
        for line in lines:
            self._limit(axes, line, 0.03 * (heights[1] - heights[0]))

    def _limit(self, axes: "Axes", line: LimitLine, depth: float) -> None:
        colour = LIGHT.bad if line.fails(self.report) else LIGHT.muted
        axes.plot(
            line.x, line.y, color=colour, lw=1.2, marker="_" if line.x[0] == line.x[-1] else ""
        )
        forbidden = line.y + (depth if line.upper else -depth)
        axes.fill_between(line.x, line.y, forbidden, color=colour, alpha=0.18, lw=0)

    def _curve(self, axes: "Axes", view: str, curve: Curve) -> None:
        slot = self.colours.slot(curve.trace, curve.parameter)
        colour = LIGHT.curve(slot)
        style = (":" if LIGHT.repeats(slot) else "-", "--", "-.")[curve.part]
        low, high = axes.get_ylim()
        # Draw an infinite value beyond the edge, so that it does not look like a gap in the data.
        far = low - _FAR * (high - low), high + _FAR * (high - low)
        dot = "o" if np.ptp(curve.x) < 1e-9 and np.ptp(curve.y.clip(*far)) < 1e-9 else ""
        axes.plot(curve.x, curve.y.clip(*far), style + dot, color=colour, lw=1.5, gid="curve")
        for run in curve.spoiled_runs if VIEWS[view].against == "plane" else ():
            shape = "o" if len(curve.x[run]) == 1 else "-"
            shade = {"color": LIGHT.warning, "alpha": 0.3, "lw": 7, "ms": 7, "zorder": 1}
            axes.plot(curve.x[run], curve.y[run], shape, gid="spoiled", **shade)
        if curve.band:
            lower, upper = (end.clip(low, high) for end in curve.band)
            many = len(curve.x) > 2000
            axes.fill_between(curve.x, lower, upper, color=colour, alpha=0.2, lw=0, rasterized=many)
        for marker in self.markers if VIEWS[view].against != "time" else ():
            index = curve.trace.nearest(marker.frequency)
            if index is None or np.isnan(curve.y[index]):
                continue
            outline = curve.trace.ellipse(curve.parameter, index)
            if outline is not None and VIEWS[view].against == "plane":
                axes.fill(outline.real, outline.imag, fc=colour + "40", ec=colour, lw=0.8)
            at = curve.x[index], curve.y[index]
            axes.plot(*at, "o", ms=4, mfc=LIGHT.plot, mec=colour, zorder=4)
            axes.annotate(
                str(marker.number),
                at,
                xytext=(0, 8),
                textcoords="offset points",
                ha="center",
                color=LIGHT.on_accent,
                fontsize=7,
                fontweight="bold",
                bbox={"boxstyle": "round,pad=0.25", "fc": colour, "lw": 0},
            ).set_in_layout(False)


def _annotate(axes: "Axes", overlay: Overlay) -> None:
    """Draw the results of an analysis without changing the axis ranges."""
    ink, limits = LIGHT.curve(2), (axes.get_xlim(), axes.get_ylim())
    words = {"color": ink, "fontsize": 7.5, "xytext": (5, -10), "textcoords": "offset points"}
    for _, start, stop in overlay.spans:
        axes.axvspan(start, stop, color=ink, alpha=0.1, lw=0)
    for _, x, y in overlay.lines:
        axes.plot(x, y, "--", color=ink, lw=1)
    for text, x, y in overlay.paths:
        axes.plot(x, y, "-o", color=ink, lw=2, ms=4, markevery=[-1])
        axes.annotate(text, (x[len(x) // 2], y[len(y) // 2]), **words).set_in_layout(False)
    for text, x, y in overlay.marks:
        axes.plot(x, y, "D", color=ink, ms=4, zorder=4)
        axes.annotate(text, (x, y), **words).set_in_layout(False)
    axes.set(xlim=limits[0], ylim=limits[1])


def _frame(axes: "Axes", span: Range, heights: Range, units: tuple[str, str], *, log: bool) -> None:
    if log:
        axes.set_xscale("log")
    across = 18 * axes.get_position().width * axes.figure.bbox.width / axes.figure.dpi / 11
    axes.set_xticks(*zip(*ticks(span, across, units[0], log=log), strict=True))
    axes.set_yticks(*zip(*ticks(heights, 10, units[1]), strict=True))
    axes.minorticks_off()
    axes.set(xlim=span, ylim=heights, axisbelow=True)
    axes.grid(color=LIGHT.grid, lw=0.8)
    axes.tick_params(length=0, labelsize=8, labelcolor=LIGHT.muted, pad=5)
    for spine in axes.spines.values():
        spine.set_color(LIGHT.border)


def _round_frame(axes: "Axes", view: str, drawn: Sequence[Curve]) -> list[str]:
    largest = max((float(np.hypot(curve.x, curve.y).max()) for curve in drawn), default=1.0)
    z0 = common_z0([(curve.trace, curve.parameter) for curve in drawn])
    radius = max(largest, 1.0) if view == "smith" else polar_radius(largest)
    grid = smith_grid(z0) if view == "smith" else polar_grid(radius)
    for lines, colour in ((grid.lines, LIGHT.border), (grid.strong, LIGHT.axis)):
        for line in lines:
            axes.plot(line.real, line.imag, color=colour, lw=0.7, zorder=0)
    for at, text, towards in grid.labels:
        axes.annotate(
            text,
            (at.real, at.imag),
            xytext=(2 * towards.real, 2 * towards.imag),
            textcoords="offset points",
            ha=("right", "center", "left")[1 + round(towards.real)],
            va=("top", "center", "bottom")[1 + round(towards.imag)],
            color=LIGHT.muted,
            fontsize=7,
            zorder=1,
        )
    axes.set(xlim=(-1.12 * radius, 1.12 * radius), ylim=(-1.1 * radius, 1.1 * radius), aspect=1)
    axes.set_axis_off()
    mixed = view == "smith" and z0 is None
    return ["the reference impedances differ, so the Smith chart is normalised"] if mixed else []


def _legend(axes: "Axes", drawn: Sequence[Curve], *, below: bool) -> None:
    if not drawn:
        axes.text(0.5, 0.5, "nothing to show", transform=axes.transAxes, ha="center")
        return
    names = [printable(curve.name, 44) for curve in drawn]
    lines = [line for line in axes.lines if line.get_gid() == "curve"][::-1]
    columns = max(1, 44 // (max(map(len, names)) + 6))
    legend = axes.legend(
        lines,
        names,
        loc="upper center" if below else "lower right",
        bbox_to_anchor=(0.5, 0) if below else (1, 1),
        ncols=columns,
        frameon=False,
        fontsize=8,
        borderaxespad=0.1,
        handlelength=1.6,
        columnspacing=1.2,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
