"""The layout of a canvas, and the conversion between values and pixels."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PyQt6.QtCore import QPointF, QRectF, QSize, Qt
from PyQt6.QtGui import QFont, QFontMetricsF, QPolygonF

from .....network._support.arrays import RealArray
from ...._plotting.scale import Range, ticks
from .picture import Frame, Key

PAD = 8.0
SWATCH = 20.0
KEY_GAP = 12.0
WRAPPED = Qt.TextFlag.TextWordWrap.value

# Heights in lines of text: of a low tile, and of the smallest radius that has room for labels.
_LOW_LINES = 15
_LABELLED_RADIUS_LINES = 4
# Far outside any plot, but near enough for the painter's integers.
_FAR_PIXELS = 1e5


@dataclass(frozen=True)
class Mapping:
    """`x_range` and `y_range` fill `rect`; with `log`, the first holds exponents."""

    rect: QRectF
    x_range: Range
    y_range: Range
    log: bool = False

    def across(self, x: ArrayLike) -> RealArray:
        """Values as they lie along the horizontal axis."""
        return np.log10(np.maximum(x, 1e-30)) if self.log else np.asarray(x)

    def point(self, x: float, y: float) -> QPointF:
        (x0, x_scale), (y0, y_scale) = self._scales
        left = ((math.log10(max(x, 1e-30)) if self.log else x) - x0) * x_scale
        top = (y - y0) * y_scale
        return QPointF(*(min(max(part, -_FAR_PIXELS), _FAR_PIXELS) for part in (left, top)))

    def polygon(self, x: ArrayLike, y: ArrayLike) -> QPolygonF:
        """The pixels of a line. A line that goes far outside gets extra points at the border."""
        across = self.across(x)
        if not len(across):
            return QPolygonF()
        # The pixels are written straight into Qt's memory, as nearly every line needs no more.
        polygon = _polygon_of_size(len(across))
        points = as_array(polygon)
        (x0, x_scale), (y0, y_scale) = self._scales
        np.multiply(across - x0, x_scale, out=points[:, 0])
        np.multiply(np.subtract(y, y0), y_scale, out=points[:, 1])
        if (np.abs(points) > _FAR_PIXELS).any():
            points = _cut_at_border(points)
            polygon = _polygon_of_size(len(points))
            as_array(polygon)[:] = points
        return polygon

    def along(self, point: QPointF) -> tuple[float, float]:
        """A pixel's place within `x_range` and `y_range`."""
        (left, right), (bottom, top), rect = self.x_range, self.y_range, self.rect
        return (
            left + (point.x() - rect.left()) / rect.width() * (right - left),
            bottom + (rect.bottom() - point.y()) / rect.height() * (top - bottom),
        )

    def value(self, point: QPointF) -> tuple[float, float]:
        x, y = self.along(point)
        return 10 ** min(x, 30) if self.log else x, y

    @cached_property
    def _scales(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """For each axis, the value at pixel 0 and the pixels for each unit."""
        (left, right), (bottom, top), rect = self.x_range, self.y_range, self.rect
        x_scale, y_scale = rect.width() / (right - left), rect.height() / (bottom - top)
        return (left - rect.left() / x_scale, x_scale), (top - rect.top() / y_scale, y_scale)


def _polygon_of_size(points: int) -> QPolygonF:
    polygon = QPolygonF()
    polygon.resize(points)
    return polygon


def _cut_at_border(points: RealArray) -> RealArray:
    """Move far points to the border, after adding the places where each segment crosses it.

    Without those places, a moved point would change the slope of the part that is visible.
    """
    points = points.clip(-(_FAR_PIXELS**3), _FAR_PIXELS**3)
    start, step = points[:-1], np.diff(points, axis=0)
    with np.errstate(all="ignore"):
        low, high = (-_FAR_PIXELS - start) / step, (_FAR_PIXELS - start) / step
    enter = np.fmin(low, high).max(axis=1).clip(0, 1)
    leave = np.fmax(low, high).min(axis=1).clip(0, 1)
    shares = np.stack([np.minimum(enter, leave), np.maximum(enter, leave)], axis=1)
    crossings = start[:, None] + shares[:, :, None] * step[:, None]
    cut = np.concatenate([start[:, None], crossings], axis=1).reshape(-1, 2)
    return np.concatenate([cut, points[-1:]]).clip(-_FAR_PIXELS, _FAR_PIXELS)


def as_array(polygon: QPolygonF) -> RealArray:
    """The polygon's own memory. A QPointF for each point would take far longer to make."""
    memory: Any = polygon.data()
    memory.setsize(2 * len(polygon) * np.dtype(float).itemsize)
    return np.frombuffer(memory).reshape(-1, 2)


class Geometry:
    """The places of a frame's legend, badges, footnote, ticks and plot, for one size of canvas."""

    def __init__(self, frame: Frame, size: QSize, font: QFont) -> None:
        self.font, self.bold = QFont(font), QFont(font)
        if font.pointSizeF() > 0:
            self.font.setPointSizeF(max(0.9 * font.pointSizeF(), 8) * frame.colours.text_scale)
            self.bold.setPointSizeF(self.font.pointSizeF())
        self.bold.setBold(True)
        self.metrics, self.bold_metrics = QFontMetricsF(self.font), QFontMetricsF(self.bold)
        self.line = math.ceil(self.metrics.height())
        self.whole = QRectF(0, 0, size.width(), size.height())
        self.badges = self._badges(frame)
        beside = self._legend_beside(frame)
        self.legend = beside or self._legend(frame)
        foot = self.line + 2 if frame.footnote else 0
        self.footnote = QRectF(PAD, size.height() - foot, size.width() - 2 * PAD, foot)
        above = self.badges + ([] if beside else self.legend)
        top = max((rect.bottom() for _, rect in above), default=0) + 4
        left = max((rect.right() for _, rect in beside), default=0)
        bottom = self.footnote.top() - 2
        room = QRectF(left, top, size.width() - left, max(bottom - top, 3 * self.line))
        self.radius_pixels = 0.0
        self.has_labels = True
        # Where the round chart's labels were painted, so that tags can keep clear of them.
        self.labels: list[QRectF] = []
        self.x_ticks: list[tuple[float, str]] = []
        self.y_ticks: list[tuple[float, str]] = []
        self.mapping = self._round(frame, room) if frame.is_round else self._axes(frame, room)

    def width(self, text: str) -> float:
        return math.ceil(self.metrics.horizontalAdvance(text))

    def _badges(self, frame: Frame) -> list[tuple[Key, QRectF]]:
        placed, right = [], self.whole.right() - PAD - 4
        for badge in reversed(frame.badges):
            width = math.ceil(self.bold_metrics.horizontalAdvance(badge.text)) + 14
            placed.append((badge, QRectF(right - width, 2, width, self.line + 4)))
            right -= width + 5
        return placed

    def _legend_beside(self, frame: Frame) -> list[tuple[Key, QRectF]]:
        """A round chart in a low tile has room to spare at its side, and none above it."""
        whole, step = self.whole, self.line + 2
        widths = [self.width(key.text) + (SWATCH if key.style else 0) + 1 for key in frame.legend]
        fits = max(widths, default=0) + 2 * PAD + whole.height() < whole.width()
        low = len(widths) * step < whole.height() < _LOW_LINES * self.line
        if not (frame.is_round and fits and low):
            return []
        return [
            (key, QRectF(PAD + 2, 4 + row * step, width, self.line))
            for row, (key, width) in enumerate(zip(frame.legend, widths, strict=True))
        ]

    def _legend(self, frame: Frame) -> list[tuple[Key, QRectF]]:
        right = min((rect.left() for _, rect in self.badges), default=self.whole.right()) - PAD
        rows = max(1, int(self.whole.height() / 4 / self.line))
        placed: list[tuple[Key, QRectF]] = []
        x, row = PAD + 2, 0
        for index, key in enumerate(frame.legend):
            width = self.width(key.text) + (SWATCH if key.style else 0) + 1
            # Keep a trace's state on the row of its last curve, or it would seem to be the next
            # trace's.
            state = [k.text for k in frame.legend[index + 1 : index + 2] if k.style is None]
            if placed and x + width + sum(KEY_GAP + self.width(text) + 1 for text in state) > right:
                x, row, right = PAD + 2, row + 1, self.whole.right() - PAD
            if row == rows:
                hidden = sum(key.style is not None for key in frame.legend[index - 1 :])
                last = placed[-1][1]
                last.setRight(right)
                return [*placed[:-1], (Key(f"+{hidden} more", frame.colours.muted), last)]
            placed.append(
                (key, QRectF(x, 4 + row * (self.line + 2), min(width, right - x), self.line))
            )
            x += width + KEY_GAP
        return placed

    def _round(self, frame: Frame, room: QRectF) -> Mapping:
        """One scale for both axes, so that circles stay round. The rim's labels get a margin."""
        (left, right), (bottom, top) = frame.x_range, frame.y_range
        beside, above = self.width("+j250") + 6, self.line + 5
        self.radius_pixels = min(room.width() / 2 - beside, room.height() / 2 - above)
        if self.radius_pixels < _LABELLED_RADIUS_LINES * self.line:
            self.has_labels = False
            self.radius_pixels = max(min(room.width(), room.height()) / 2 - 3, 10)
        scale = max(right - left, top - bottom) / 2 / self.radius_pixels
        x, y = (left + right) / 2, (bottom + top) / 2
        wide, high = scale * max(room.width(), 1) / 2, scale * room.height() / 2
        return Mapping(room, (x - wide, x + wide), (y - high, y + high))

    def _axes(self, frame: Frame, room: QRectF) -> Mapping:
        height = max(room.height() - self.line - 11, 10)
        self.y_ticks = ticks(frame.y_range, min(height / (1.5 * self.line), 12), frame.units[1])
        if len(self.y_ticks) * self.line > height + self.line:
            # A very low plot keeps its grid, and only the labels that have room.
            last = len(self.y_ticks) - 1
            self.y_ticks = [(y, t * (i in (0, last))) for i, (y, t) in enumerate(self.y_ticks)]
        widest = max(self.width(text) for _, text in [*self.y_ticks, (0, "−100 dB")])
        left = PAD + (widest + 5 if frame.labelled else 4)
        rect = QRectF(left, room.top() + 4, max(room.width() - left - PAD - 4, 10), height)
        most = rect.width() / (self.width("000 MHz") + 14)
        for _ in range(3):
            self.x_ticks = ticks(frame.x_range, min(most, 14), frame.units[0], log=frame.log)
            widest = max((self.width(text) for _, text in self.x_ticks), default=0)
            most = min(most, rect.width() / (widest + 14))
        low, high = frame.x_range
        span = (math.log10(low), math.log10(high)) if frame.log else (low, high)
        return Mapping(rect, span, frame.y_range, frame.log)
