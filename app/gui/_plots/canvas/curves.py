"""The curves of a canvas: which of their points are drawn, and with what pen."""

import functools
import math
from typing import NamedTuple

import numpy as np
from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtGui import QPainter, QPainterPath, QPen, QPolygonF

from .....network._support.arrays import RealArray
from ...._plotting.palette import LINE_WIDTH
from ...._plotting.scale import thinned
from .backdrop import pen
from .geometry import Mapping, as_array
from .picture import Frame, Picture, Plotted, Stroke

# With more points a curve is drawn thin, and then also without smoothing. Both are faster.
_MOST_POINTS_WIDE = 600
_MOST_POINTS_SMOOTH = 4000
_MOST_POINTS_UNTHINNED = 12_000
# In pixels. Hairlines that lie further apart would not merge into one line.
_HAIRLINE_SPACING = 0.8
_FAR_HEIGHTS = 1000
_DOT = 6


class _Line(NamedTuple):
    stroke: Stroke
    x: RealArray
    y: RealArray
    width: float
    smooth: bool


class Lines:
    """The strokes of one picture, ready to be painted."""

    def __init__(self, picture: Picture, mapping: Mapping, pixel_ratio: float) -> None:
        self._mapping, self._pixel_ratio = mapping, pixel_ratio
        self._is_round = picture.frame.is_round
        self._lines: list[_Line] = []
        wanted = picture.frame.colours.line_width
        for stroke in picture.strokes:
            x, y, count = _points(stroke, picture.frame, mapping, pixel_ratio)
            # Thick lines that the user has asked for are kept, however many the points.
            width = wanted if count <= _MOST_POINTS_WIDE or wanted > LINE_WIDTH else 1.0
            self._lines.append(_Line(stroke, x, y, width, count <= _MOST_POINTS_SMOOTH))

    def plotted(self) -> list[Plotted]:
        bottom, top = self._mapping.y_range
        # Draw an infinite value beyond the edge, so that it does not look like a gap in the data.
        far = _FAR_HEIGHTS * (top - bottom)
        return [
            Plotted(
                curve.trace.label,
                curve.parameter,
                curve.name,
                x,
                y if self._is_round else y.clip(bottom - far, top + far),
                curve.band,
                colour,
            )
            for (curve, colour, _), x, y, _, _ in self._lines
        ]

    def paint(self, painter: QPainter, *, on_screen: bool) -> None:
        """The first stroke lies on top."""
        specks: list[tuple[QPointF, str]] = []
        painter.save()
        painter.setClipRect(self._mapping.rect)
        for line in reversed(self._lines):
            curve, colour, style = line.stroke
            polygon = self._mapping.polygon(line.x, line.y)
            shape = _without_gaps(polygon) if curve.has_gaps else polygon
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, line.smooth or not on_screen)
            if on_screen:
                self._paint_as_hairlines(painter, line, shape)
            else:
                painter.setPen(pen(colour, line.width, style))
                _draw(painter, shape)
            if shape is polygon and _is_speck(polygon):
                specks.append((polygon.first(), colour))
        painter.restore()
        for point, colour in specks:
            if self._mapping.rect.contains(point):
                _paint_dot(painter, point, colour)

    def _paint_as_hairlines(
        self, painter: QPainter, line: _Line, shape: QPolygonF | QPainterPath
    ) -> None:
        """Qt draws a pen of one pixel 30 to 100 times as fast as a wider one.

        So a wide line is drawn as several hairlines, each shifted a little.
        """
        pixels = line.width * (self._pixel_ratio if line.smooth else 1)
        painter.setPen(_hairline(line.stroke.colour, line.stroke.style, pixels))
        for shift in _shifts(pixels, self._pixel_ratio):
            _draw(painter, shape if shift.isNull() else shape.translated(shift))


def _points(
    stroke: Stroke, frame: Frame, mapping: Mapping, pixel_ratio: float
) -> tuple[RealArray, RealArray, int]:
    """Those to draw, and how many they were before thinning."""
    curve = stroke.curve
    if frame.is_round:
        return curve.x, curve.y, len(curve.x)
    part = curve.within(frame.x_range)
    x, y = curve.x[part], curve.y[part]
    count, columns = len(x), math.ceil(mapping.rect.width() * pixel_ratio)
    if count > _MOST_POINTS_UNTHINNED:
        x, y = thinned(x, y, columns, log=mapping.log)
    return x, y, count


def _without_gaps(polygon: QPolygonF) -> QPainterPath:
    path = QPainterPath()
    if polygon.isEmpty():
        return path
    y = as_array(polygon)[:, 1]
    runs = np.flatnonzero(np.diff(np.isnan(y), prepend=True, append=True)).reshape(-1, 2)
    for first, end in runs[runs[:, 1] - runs[:, 0] > 1].tolist():
        path.addPolygon(polygon.mid(first, end - first))
    return path


def _is_speck(polygon: QPolygonF) -> bool:
    """A curve that stays within a pixel or two, such as a load's, would not be seen."""
    size = polygon.boundingRect().size()
    return not polygon.isEmpty() and max(size.width(), size.height()) < 2


def _paint_dot(painter: QPainter, point: QPointF, colour: str) -> None:
    ink = pen(colour, _DOT)
    ink.setCapStyle(Qt.PenCapStyle.RoundCap)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(ink)
    painter.drawPoint(point)


def _draw(painter: QPainter, shape: QPolygonF | QPainterPath) -> None:
    if isinstance(shape, QPolygonF):
        painter.drawPolyline(shape)
    else:
        painter.strokePath(shape, painter.pen())


@functools.lru_cache(maxsize=64)
def _hairline(colour: str, style: Qt.PenStyle, pixels: float) -> QPen:
    """With the dashes that a pen `pixels` wide would have."""
    ink = pen(colour, 1, style)
    ink.setCosmetic(True)
    if pixels > 1 and style != Qt.PenStyle.SolidLine:
        # The shifts make each dash longer and each gap shorter.
        spread, pattern = pixels - 1, enumerate(ink.dashPattern())
        ink.setDashPattern([n * pixels + (spread if gap % 2 else -spread) for gap, n in pattern])
    return ink


@functools.lru_cache(maxsize=16)
def _shifts(pixels: float, pixel_ratio: float) -> list[QPointF]:
    """Places on a circle, from which hairlines together make a line `pixels` wide."""
    radius = (pixels - 1) / 2
    if radius <= 0:
        return [QPointF()]
    count = max(3, math.ceil(math.tau * radius / _HAIRLINE_SPACING)) | 1
    angles = (math.tau * (index + 0.125) / count for index in range(count))
    return [QPointF(math.cos(a), math.sin(a)) * (radius / pixel_ratio) for a in angles]
