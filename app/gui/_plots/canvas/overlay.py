"""Painting what lies over the curves: uncertainty, markers, bandwidths and the gate."""

import numpy as np
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter

from ...._plotting.palette import Palette
from ...._plotting.scale import envelope
from .analysis import paint_analysis
from .backdrop import paint_pill, pen, tint
from .geometry import Geometry, Mapping
from .picture import Bracket, Flag, GateSpan, Handle, LimitStroke, Picture, Stroke

Grips = list[tuple[Handle, QRectF]]

_REACH = 6
_LIMIT_MARGIN = 8
_PIXELS_PER_BAND_STEP = 2
_SPOILED_DOT = 9
_MOST_SPOILED_DOTS = 500


def paint_overlay(painter: QPainter, picture: Picture, geometry: Geometry) -> None:
    mapping, colours = geometry.mapping, picture.frame.colours
    painter.save()
    painter.setClipRect(mapping.rect)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    for stroke in picture.strokes:
        _paint_band(painter, stroke, mapping, picture)
    if picture.gate_span:
        _paint_gate(painter, picture.gate_span, mapping, colours)
    for flag in picture.flags:
        if flag.text and not picture.frame.is_round:
            x = mapping.point(flag.x, 0).x()
            painter.fillRect(
                _column(mapping, x, 0.5), tint(colours.muted, 0.3 + 0.25 * flag.active)
            )
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for stroke in picture.strokes if picture.frame.is_round else ():
        _paint_spoiled(painter, stroke, mapping, colours)
    for bracket in picture.brackets:
        _paint_bracket(painter, bracket, mapping)
    for flag in picture.flags:
        if flag.ellipse is not None:
            painter.setPen(pen(flag.colour))
            painter.setBrush(tint(flag.colour, 0.25))
            painter.drawPolygon(mapping.polygon(flag.ellipse.real, flag.ellipse.imag))
    painter.restore()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    placed = _placed(picture, geometry)
    taken = [*geometry.labels, *(tag for _, _, tag in placed if tag is not None)]
    paint_analysis(painter, picture.analysis, geometry, colours, taken)
    painter.setFont(geometry.bold)
    for flag, dot, tag in placed:
        painter.setPen(pen(flag.colour, 1.5))
        painter.setBrush(QColor(colours.plot))
        # A smaller dot keeps a small ellipse visible.
        radius = 3.2 if flag.ellipse is None else 1.8
        painter.drawEllipse(dot, radius, radius)
        if tag is not None:
            fill, ink = (flag.colour, colours.plot) if flag.active else (colours.plot, flag.colour)
            paint_pill(painter, tag, flag.text, fill, ink, flag.colour)


def _paint_spoiled(painter: QPainter, stroke: Stroke, mapping: Mapping, colours: Palette) -> None:
    """Dots, because a wide line through many noisy points is very slow to draw."""
    curve = stroke.curve
    if not curve.spoiled_runs:
        return
    points = np.r_[tuple(curve.spoiled_runs)]
    points = points[:: 1 + len(points) // _MOST_SPOILED_DOTS]
    ink = pen(colours.warning, _SPOILED_DOT)
    ink.setColor(tint(colours.warning, 0.3))
    ink.setCapStyle(Qt.PenCapStyle.RoundCap)
    painter.setPen(ink)
    painter.drawPoints(mapping.polygon(curve.x[points], curve.y[points]))


def grips(picture: Picture, geometry: Geometry) -> Grips:
    """The area in which each handle can be grabbed, in order of priority."""
    mapping = geometry.mapping
    placed = _placed(picture, geometry)[::-1]
    found: Grips = [(flag.handle, tag) for flag, _, tag in placed if tag is not None]
    for flag, dot, _ in placed:
        found.append((flag.handle, QRectF(dot, dot).adjusted(-_REACH, -_REACH, _REACH, _REACH)))
    if gate_span := picture.gate_span:
        found.append(("start", _column(mapping, mapping.point(gate_span.start, 0).x(), _REACH)))
        found.append(("stop", _column(mapping, mapping.point(gate_span.stop, 0).x(), _REACH)))
    if not picture.frame.is_round:
        found.extend((flag.handle, _column(mapping, dot.x(), _REACH)) for flag, dot, _ in placed)
    return found


def _placed(picture: Picture, geometry: Geometry) -> list[tuple[Flag, QPointF, QRectF | None]]:
    """The dot and the tag of each visible flag, with the active one last."""
    rect = geometry.mapping.rect.adjusted(-1, -1, 1, 1)
    placed: list[tuple[Flag, QPointF, QRectF | None]] = []
    tags = list(geometry.labels)
    strokes = picture.frame.limit_strokes if picture.flags else ()
    limits = [_around_limit(stroke, geometry.mapping) for stroke in strokes]
    # The active tag is the wide one, so it is placed first and the others avoid it.
    for flag in sorted(picture.flags, key=lambda flag: flag.active)[::-1]:
        dot = geometry.mapping.point(flag.x, flag.y)
        if flag.text and not picture.frame.is_round:
            # A marker above or below the scale is drawn at the edge, where it can be grabbed.
            dot.setY(min(max(dot.y(), rect.top() + 1), rect.bottom() - 1))
        if not rect.contains(dot):
            continue
        tag = _tag(flag, dot, geometry, tags, limits) if flag.text else None
        tags += [] if tag is None else [tag]
        placed.append((flag, dot, tag))
    return placed[::-1]


def _around_limit(limit: LimitStroke, mapping: Mapping) -> QRectF:
    line = mapping.polygon(limit.x, limit.y).boundingRect()
    return line.adjusted(-_LIMIT_MARGIN, -_LIMIT_MARGIN, _LIMIT_MARGIN, _LIMIT_MARGIN)


def _tag(
    flag: Flag, dot: QPointF, geometry: Geometry, taken: list[QRectF], limits: list[QRectF]
) -> QRectF:
    """A tag keeps clear of other tags, and then, if it can, of the limit lines."""
    rect, height = geometry.mapping.rect, geometry.line + 2
    width = max(geometry.bold_metrics.horizontalAdvance(flag.text) + 10, height)
    # A tag with a value is drawn beside its dot, so that it does not cover the peak or dip.
    left = dot.x() - width / 2 if width < 2 * height else dot.x() + 7
    if left + width > rect.right():
        left = min(dot.x() - 7, rect.right()) - width
    left = max(left, rect.left() + 1)
    choices = [
        QRectF(round(left) + 0.5, round(dot.y() + rise) + 0.5, round(width), height)
        for rise in (-height - 7, 7, -2 * height - 10, height + 10)
    ]
    # Beside the dot, for a plot too low to hold a tag above or below it.
    level = min(max(dot.y() - height / 2, rect.top()), rect.bottom() - height)
    sides = (left,) if width >= 2 * height else (dot.x() + 7, dot.x() - 7 - width)
    choices += [QRectF(round(x) + 0.5, round(level) + 0.5, round(width), height) for x in sides]
    inside = [tag for tag in choices if rect.top() <= tag.top() and tag.bottom() <= rect.bottom()]
    clear = [tag for tag in inside if not any(map(tag.intersects, taken))]
    best = [tag for tag in clear if not any(map(tag.intersects, limits))]
    return (best or clear or inside or choices[-1:])[0]


def _column(mapping: Mapping, x: float, reach: float) -> QRectF:
    return QRectF(x - reach, mapping.rect.top(), 2 * reach, mapping.rect.height())


def _paint_band(painter: QPainter, stroke: Stroke, mapping: Mapping, picture: Picture) -> None:
    curve = stroke.curve
    if curve.band is None:
        return
    part = curve.within(picture.frame.x_range)
    x, lower, upper = curve.x[part], curve.band[0][part], curve.band[1][part]
    # Where the uncertainty is unknown, the band fills the plot. No band would suggest that it is 0.
    bottom, top = mapping.y_range
    lower, upper = np.fmin(np.fmax(lower, bottom), top), np.fmax(np.fmin(upper, top), bottom)
    steps = int(mapping.rect.width() / _PIXELS_PER_BAND_STEP)
    x, lower, upper = envelope(x, lower, upper, steps, log=mapping.log)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(tint(stroke.colour, 0.2))
    painter.drawPolygon(mapping.polygon(np.append(x, x[::-1]), np.append(lower, upper[::-1])))


def _paint_bracket(painter: QPainter, bracket: Bracket, mapping: Mapping) -> None:
    ends = [mapping.point(x, bracket.level) for x in (bracket.low, bracket.high)]
    middle, half = (ends[0].x() + ends[1].x()) / 2, (ends[1].x() - ends[0].x()) / 2
    painter.fillRect(_column(mapping, middle, half), tint(bracket.colour, 0.08))
    painter.setPen(pen(bracket.colour))
    painter.drawLine(QLineF(*ends))
    for end in ends:
        painter.drawLine(QLineF(end - QPointF(0, 4), end + QPointF(0, 4)))


def _paint_gate(painter: QPainter, gate_span: GateSpan, mapping: Mapping, colours: Palette) -> None:
    rect = mapping.rect
    start, stop = (mapping.point(x, 0).x() for x in (gate_span.start, gate_span.stop))
    shaded = [(start, stop)] if gate_span.reject else [(rect.left(), start), (stop, rect.right())]
    for left, right in shaded:
        if right > left:
            painter.fillRect(
                QRectF(left, rect.top(), right - left, rect.height()), tint(colours.muted, 0.16)
            )
    for x in (start, stop):
        painter.fillRect(_column(mapping, x, 0.5), QColor(colours.text))
        painter.fillRect(QRectF(x - 2.5, rect.bottom() - 26, 5, 22), QColor(colours.text))
