"""Turning a scene and one tile's settings into a picture."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from PyQt6.QtCore import Qt

from .....network import InputError
from ...._limits.evaluate import tone_of
from ...._plotting.annotations import overlay_of
from ...._plotting.markers import Marker, find_band
from ...._plotting.readouts import format_axis_value
from ...._plotting.scale import Range, Scaling, autoscale, frequency_span, is_logarithmic
from ...._plotting.selection import in_sight
from ...._plotting.smith_grid import common_z0, polar_radius, smith_radius
from ...._plotting.tdr import echo_span, strongest_echo, time_curves
from ...._plotting.traces import is_reflection, measured_parameters, printable, spoiled_bands
from ...._plotting.views import VIEWS, Curve, concerns, curves, limit_lines, report_for, selected
from ...._plotting.zero_span import limit_levels, time_span
from ..._theme import colours
from ..scene import Scene
from ..settings import TileSettings
from .picture import Bracket, Flag, Frame, GateSpan, Key, LimitStroke, Picture, Stroke

_LONGEST_NAME = 36


def compose(scene: Scene, settings: TileSettings, previous: Frame | None) -> Picture:
    """The scales of the `previous` frame are kept for as long as they suit the data."""
    return _Composer(scene, settings, previous).picture()


class _Composer:
    def __init__(self, scene: Scene, settings: TileSettings, previous: Frame | None) -> None:
        self.scene, self.settings, self.colours = scene, settings, colours()
        self.previous = previous if previous and not previous.message else None
        self.view = VIEWS[settings.view]
        self.parameters = in_sight(settings.view, settings.parameters, scene.traces)
        self.overlay = overlay_of(scene.analysis, scene.traces, settings.view, self.parameters)
        self.unfinished = any(trace.planned is not None for trace in scene.traces)

    def picture(self) -> Picture:
        scene, settings = self.scene, self.settings
        summary = ""
        if self.view.against == "time":
            drawn, doubts, summary = time_curves(settings.time, self.parameters, scene.traces)
        else:
            drawn, doubts = curves(
                settings.view, self.parameters, scene.traces, bands=scene.uncertainty
            )
        strokes = [self._stroke(curve) for curve in drawn]
        scales = {"plane": self._round, "frequency": self._axes, "time": self._time}
        frame = Frame(
            colours=self.colours,
            legend=self._legend(strokes),
            badges=self._badges(),
            footnote=summary,
            message="" if drawn else self._why_empty(doubts),
            **scales[self.view.against](drawn),
        )
        # An empty plot gives its reason itself.
        doubts = [f"{self.view.title}: {doubt}" for doubt in doubts if drawn]
        if self.view.against == "time":
            return Picture(
                frame, strokes, self._cursor(strokes), [], self._gate_span(drawn), doubts
            )
        flags = [flag for marker in scene.markers for flag in self._flags(marker, strokes)]
        return Picture(
            frame, strokes, flags, self._brackets(strokes), doubts=doubts, analysis=self.overlay
        )

    def _stroke(self, curve: Curve) -> Stroke:
        slot = self.scene.colours.slot(curve.trace, curve.parameter)
        pens, dotted = Qt.PenStyle, self.colours.repeats(slot)
        styles = (pens.DotLine, pens.DashDotLine) if dotted else (pens.SolidLine, pens.DashLine)
        style = (*styles, pens.DashDotDotLine)[curve.part or int(curve.trace in self.scene.dashed)]
        return Stroke(curve, self.colours.curve(slot), style)

    def _legend(self, strokes: Sequence[Stroke]) -> tuple[Key, ...]:
        keys = []
        # A state that all the traces share is shown once, at the end.
        traces = {stroke.curve.trace for stroke in strokes}
        alike = len(traces) > 1 and len({trace.state for trace in traces}) == 1
        for index, (curve, colour, style) in enumerate(strokes):
            trace, name = curve.trace, curve.name
            if self.scene.plain and len(trace.parameters) == 1:
                name = f"{name.partition(curve.parameter)[0]}{trace.label}"
            keys.append(Key(printable(name, _LONGEST_NAME), colour, style))
            last = index + 1 == len(strokes) or not (
                alike or strokes[index + 1].curve.trace is trace
            )
            if last and not self.scene.plain:
                partly = any(s.operation == "partly corrected" for s in trace.network.history)
                corrected = trace.network.corrected and not partly
                doubtful = not corrected and (trace.network.acquisition or trace.network.history)
                state = f"all: {trace.state}" if alike else trace.state
                if self.scene.named and len(self.scene.traces) == 1:
                    state = f"{printable(trace.label, _LONGEST_NAME)}: {state}"
                keys.append(Key(state, self.colours.warning if doubtful else self.colours.muted))
        fitted = dict.fromkeys(label for label, _, _ in self.overlay.lines)
        keys += [Key(label, self.colours.curve(2), Qt.PenStyle.DashLine) for label in fitted]
        return tuple(keys)

    def _badges(self) -> tuple[Key, ...]:
        scene, badges = self.scene, []
        if any(trace.stale for trace in scene.traces):
            badges.append(Key("STALE", self.colours.warning))
        view, names = self.settings.view, self.parameters
        if (report := report_for(view, names, scene.report)) is not None:
            tone = "warning" if report.passed and scene.traces[0].stale else tone_of(report)
            badges.append(Key(report.headline, getattr(self.colours, tone)))
        elif self.unfinished and any(concerns(each, view, names) for each in scene.limits or ()):
            badges.append(Key("sweeping", self.colours.muted))
        return tuple(badges)

    def _why_empty(self, doubts: Sequence[str]) -> str:
        if not self.scene.traces:
            return self.scene.empty_text
        if doubts:
            return printable(doubts[0][:1].upper() + doubts[0][1:])
        wanted = self.settings.parameters
        if not wanted:
            return "Choose an S-parameter above"
        missing = " or ".join(wanted) if isinstance(wanted, tuple) else wanted
        if not selected(self.settings.view, "all", self.scene.traces):
            missing = self.view.usual_selection
        held = ", ".join(measured_parameters(self.scene.traces))
        return f"No {missing} to show: the data contains {held}"

    def _round(self, drawn: Sequence[Curve]) -> dict[str, Any]:
        settings = self.settings
        largest = max((float((c.x * c.x + c.y * c.y).max()) for c in drawn), default=1.0) ** 0.5
        current = self.previous.radius if self.previous else None
        if self.unfinished and current:
            largest = max(largest, current)
        radius = (polar_radius if settings.view == "polar" else smith_radius)(largest, current)
        return {
            "chart": settings.view,
            "radius": radius,
            "x_range": settings.x_range or (-radius, radius),
            "y_range": settings.y_range or (-radius, radius),
            "grid": settings.grid,
            "vswr_circles": settings.vswr_marks,
            "z0": common_z0([(curve.trace, curve.parameter) for curve in drawn]),
        }

    def _axes(self, drawn: Sequence[Curve]) -> dict[str, Any]:
        scene, settings = self.scene, self.settings
        grids = [trace.grid for trace in dict.fromkeys(curve.trace for curve in drawn)]
        log = bool(grids) and is_logarithmic(grids[0]) if settings.log is None else settings.log
        whole = frequency_span(grids, log=log)
        span = settings.x_range or whole
        if log and span[0] <= 0:
            span = whole
        lines = limit_lines(settings.view, self.parameters, scene.limits, whole)
        across = "s" if drawn and drawn[0].trace.in_time else "Hz"
        if across == "s":
            whole = time_span(scene.traces, self.previous.x_range if self.previous else None)
            span, log = settings.x_range or whole, False
            lines = limit_levels(
                settings.view, self.parameters, scene.limits, drawn[0].trace, whole
            )
        report = scene.report if lines else None
        limit_strokes = tuple(
            LimitStroke(
                tuple(line.x.tolist()),
                tuple(line.y.tolist()),
                line.upper,
                self.colours.bad if line.fails(report) else self.colours.text,
            )
            for line in lines
        )
        levels = [limit.y[end] for limit in limit_strokes for end in (0, -1)]
        return {
            "x_range": span,
            "y_range": self._heights(drawn, span, self.view.scaling, self.view.unit, levels),
            "units": (across, self.view.unit),
            "log": log,
            "labelled": bool(drawn),
            "limit_strokes": limit_strokes,
            "bands": tuple(
                b for b in scene.bands if drawn and b.high > span[0] and b.low < span[1]
            ),
            "guides": self._vswr_lines(),
            "spoiled": spoiled_bands(curve.trace for curve in drawn),
        }

    def _vswr_lines(self) -> tuple[tuple[float, str], ...]:
        level = self.view.vswr_level
        if level is None or not any(map(is_reflection, self.parameters)):
            return ()
        return tuple((level(ratio), f"VSWR {ratio:g}") for ratio in self.settings.vswr_marks)

    def _time(self, drawn: Sequence[Curve]) -> dict[str, Any]:
        time = self.settings.time
        span = self.settings.x_range or echo_span(
            drawn, time, self.previous.x_range if self.previous else None
        )
        if self.settings.x_range is None and (gate_span := self._gate_span(drawn)):
            # Both sides of the gate stay within reach.
            margin = 0.05 * (gate_span.stop - gate_span.start)
            span = (
                span[0] if span[0] < gate_span.start else gate_span.start - margin,
                span[1] if span[1] > gate_span.stop else gate_span.stop + margin,
            )
        return {
            "x_range": span,
            "y_range": self._heights(drawn, span, time.scaling, time.units[1]),
            "units": time.units,
            "labelled": bool(drawn),
        }

    def _heights(
        self,
        drawn: Sequence[Curve],
        span: Range,
        scaling: Scaling,
        unit: str,
        levels: Sequence[float] = (),
    ) -> Range:
        return self.settings.y_range or autoscale(
            scaling,
            unit,
            [c.y[c.x.searchsorted(span[0]) : c.x.searchsorted(span[1], "right")] for c in drawn],
            include=levels,
            current=self.previous.y_range if self.previous else None,
            grow_only=self.unfinished,
        )

    def _flags(self, marker: Marker, strokes: Sequence[Stroke]) -> list[Flag]:
        """A dot on every curve. The tag goes on the marker's own parameter, where that is shown."""
        flags: list[Flag] = []
        active, on_plane = marker.number == self.scene.active_marker, self.view.against == "plane"
        for curve, colour, _ in sorted(
            strokes, key=lambda s: s.curve.parameter != marker.parameter
        ):
            index = curve.trace.nearest(marker.frequency)
            if index is None:
                continue
            x, y = float(curve.x[index]), float(curve.y[index])
            text = "" if flags else str(marker.number)
            if text and active and not on_plane:
                part = curve.name.partition(curve.parameter)[0]
                text = f"{marker.name} · {part}{format_axis_value(y, self.view.unit)}"
            uncertain = on_plane and self.scene.uncertainty
            ellipse = curve.trace.ellipse(curve.parameter, index) if uncertain else None
            # In a gap of the curve, the marker is drawn at the lower edge.
            y = -math.inf if math.isnan(y) else y
            flags.append(Flag(marker.number, x, y, colour, text, active, ellipse))
        return flags[::-1]

    def _brackets(self, strokes: Sequence[Stroke]) -> list[Bracket]:
        brackets = []
        for marker in self.scene.markers if self.settings.view == "db" else ():
            own = next((s for s in strokes if s.curve.parameter == marker.parameter), None)
            if marker.band and own:
                # The marker's readout says why there is no band.
                with suppress(InputError):
                    band = find_band(
                        own.curve.trace, marker.parameter, marker.frequency, marker.band
                    )
                    brackets.append(Bracket(band.low, band.high, band.level_db, own.colour))
        return brackets

    def _cursor(self, strokes: Sequence[Stroke]) -> list[Flag]:
        if not strokes:
            return []
        (curve, colour, _), time = strokes[0], self.settings.time
        if self.settings.cursor is None:
            index = strongest_echo(curve, time)
        else:
            place = self.settings.cursor * time.per_second(curve.parameter)
            index = int(np.abs(curve.x - place).argmin())
        x, y = float(curve.x[index]), float(curve.y[index])
        text = " · ".join(map(format_axis_value, (x, y), time.units))
        return [Flag("cursor", x, y, colour, text, active=True)]

    def _gate_span(self, drawn: Sequence[Curve]) -> GateSpan | None:
        gate = self.scene.gate
        gated = [c.parameter for c in drawn if gate and gate.parameter in (None, c.parameter)]
        if gate is None or not gated:
            return None
        scale = self.settings.time.per_second(gated[0])
        return GateSpan(gate.start * scale, gate.stop * scale, gate.reject)
