"""What dragging and double-clicking on a canvas do to the markers, the cursor and the gate."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...._plotting.markers import closest_on_plane, stepped
from ...._plotting.tdr import with_side
from ...._plotting.views import VIEWS, Curve
from ...._processing.gate import Gate
from ..markers.marker_set import MarkerSet
from .canvas import Canvas
from .picture import Handle


class Pointing:
    def __init__(
        self, canvas: Canvas, markers: MarkerSet, set_gate: Callable[[Gate], None]
    ) -> None:
        self._canvas, self._markers, self._set_gate = canvas, markers, set_gate
        canvas.grabbed.connect(self._grab)
        canvas.dragged.connect(self._drag)
        canvas.double_clicked.connect(self._point_at)

    def _grab(self, handle: Handle) -> None:
        if isinstance(handle, int):
            self._markers.activate(handle)

    def _drag(self, handle: Handle, x: float, y: float) -> None:
        gate = self._markers.scene.gate
        if isinstance(handle, int):
            self._markers.attempt(lambda: self._drag_marker(handle, x, y))
        elif handle == "cursor":
            self._point_at(x, y)
        elif gate and (drawn := self._curves(gate.parameter or "")):
            place = float(min(max(x, drawn[0].x[0]), drawn[0].x[-1]))
            seconds = place / self._canvas.settings.time.per_second(drawn[0].parameter)
            self._set_gate(with_side(gate, handle, seconds, drawn[0].trace))

    def _drag_marker(self, number: int, x: float, y: float) -> None:
        marker = self._markers[number]
        if drawn := self._curves(marker.parameter):
            self._markers.move(number, self._closest(drawn, x, y, marker.frequency)[1])

    def _point_at(self, x: float, y: float) -> None:
        drawn, settings, markers = self._curves(), self._canvas.settings, self._markers
        if drawn and VIEWS[settings.view].against == "time":
            cursor = x / settings.time.per_second(drawn[0].parameter)
            self._canvas.configure(replace(settings, cursor=cursor))
        elif drawn:
            curve, frequency = self._closest(drawn, x, y, None)
            markers.attempt(lambda: markers.add(frequency, curve.parameter))

    def _closest(
        self, drawn: list[Curve], x: float, y: float, near: float | None
    ) -> tuple[Curve, float]:
        """The curve and the measured frequency that are closest to a position on the canvas."""
        on_plane = self._canvas.picture.frame.is_round
        pointer, found = self._canvas.pixel(x, y), []
        for curve in drawn:
            if on_plane:
                frequency = closest_on_plane(curve.trace, curve.parameter, complex(x, y), near)
            else:
                frequency = stepped(curve.trace, x, 0)
            index = curve.trace.nearest(frequency) or 0
            away = (
                self._canvas.pixel(float(curve.x[index]), float(np.nan_to_num(curve.y[index])))
                - pointer
            )
            # Against frequency, the height only decides between curves that both reach this far.
            distance = abs(away.x()) + abs(away.y()) * (1 if on_plane or near is None else 1e-3)
            found.append((distance, curve, frequency))
        return min(found, key=lambda candidate: candidate[0])[1:]

    def _curves(self, preferred: str = "") -> list[Curve]:
        """The curves of one parameter, or all of them where it is not shown."""
        drawn = [stroke.curve for stroke in self._canvas.picture.strokes]
        return [curve for curve in drawn if curve.parameter == preferred] or drawn
