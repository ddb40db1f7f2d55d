"""Painting a frame: the grid, its labels, the limit lines, the legend and the footnote."""

from collections.abc import Iterable

from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen

from .....network._support.arrays import ComplexArray
from ...._plotting.smith_grid import Grid, Label, polar_grid, smith_grid, vswr_circle
from .geometry import SWATCH, WRAPPED, Geometry, Mapping
from .picture import Frame, LimitStroke

CENTRED = Qt.AlignmentFlag.AlignCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_LIMIT_SHADE_WIDTH = 7


def pen(colour: str, width: float = 1, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return QPen(QColor(colour), width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.BevelJoin)


def tint(colour: str, opacity: float) -> QColor:
    translucent = QColor(colour)
    translucent.setAlphaF(opacity)
    return translucent


def paint_backdrop(painter: QPainter, frame: Frame, geometry: Geometry) -> None:
    painter.fillRect(geometry.whole, QColor(frame.colours.plot))
    painter.setFont(geometry.font)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.save()
    (_paint_round if frame.is_round else _paint_axes)(painter, frame, geometry)
    painter.restore()
    _paint_words(painter, frame, geometry)


def paint_pill(painter: QPainter, rect: QRectF, text: str, fill: str, ink: str, rim: str) -> None:
    painter.setPen(pen(rim))
    painter.setBrush(QColor(fill))
    painter.drawRoundedRect(rect, 4, 4)
    painter.setPen(QColor(ink))
    painter.drawText(rect, CENTRED, text)


def _paint_axes(painter: QPainter, frame: Frame, geometry: Geometry) -> None:
    mapping, colours, line = geometry.mapping, frame.colours, geometry.line
    rect = mapping.rect
    # Half-pixel places keep hairlines sharp.
    columns = [(int(mapping.point(x, 0).x()) + 0.5, text) for x, text in geometry.x_ticks]
    rows = [(int(mapping.point(1, y).y()) + 0.5, text) for y, text in geometry.y_ticks]
    painter.setPen(pen(colours.grid))
    for x, _ in columns:
        painter.drawLine(QLineF(x, rect.top(), x, rect.bottom()))
    for y, _ in rows:
        painter.drawLine(QLineF(rect.left(), y, rect.right(), y))
    painter.setPen(pen(colours.border))
    painter.drawRect(rect.translated(0.5, 0.5))
    painter.setPen(QColor(colours.muted))
    free_from = 0.0
    for x, text in columns if frame.labelled else ():
        width = geometry.width(text)
        left = min(x - width / 2, geometry.whole.right() - width - 3)
        if text and left >= free_from:
            painter.drawText(QRectF(left, rect.bottom() + 5, width, line), CENTRED, text)
            free_from = left + width + 6
    for y, text in rows if frame.labelled else ():
        painter.drawText(QRectF(0, y - line / 2, rect.left() - 5, line), _RIGHT, text)
    painter.setClipRect(rect)
    geometry.labels = []
    for band in frame.bands:
        left, right = (mapping.point(hertz, 0).x() for hertz in (band.low, band.high))
        strip = QRectF(left, rect.top(), max(right - left, 1), rect.height()) & rect
        painter.fillRect(strip, tint(colours.good, 0.13))
        _caption(
            painter,
            geometry,
            band.name,
            QPointF(strip.center().x(), rect.bottom() - line / 2),
            colours.good,
        )
    for level, text in frame.guides:
        y = int(mapping.point(1, level).y()) + 0.5
        painter.setPen(pen(colours.muted, 1, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(rect.left(), y, rect.right(), y))
        _caption(painter, geometry, text, QPointF(rect.right(), y - line / 2), colours.muted)
    for band in frame.spoiled:
        left, right = (mapping.point(end, 0).x() for end in band)
        # A single point of a long sweep would otherwise be invisible.
        shaded = QRectF(left - 1, rect.top(), right - left + 2, rect.height())
        painter.fillRect(shaded, tint(colours.warning, 0.16))
    for limit in frame.limit_strokes:
        _paint_limit(painter, limit, mapping)


def _caption(painter: QPainter, geometry: Geometry, text: str, at: QPointF, colour: str) -> None:
    """Draw a caption in the plot, unless it would overlap another."""
    plot, rect = geometry.mapping.rect, QRectF(0, 0, geometry.width(text) + 6, geometry.line)
    rect.moveCenter(at)
    rect.moveLeft(max(plot.left(), min(rect.left(), plot.right() - rect.width())))
    if plot.contains(rect) and not any(map(rect.intersects, geometry.labels)):
        painter.setPen(QColor(colour))
        painter.drawText(rect, CENTRED, text)
        geometry.labels.append(rect)


def _paint_limit(painter: QPainter, limit: LimitStroke, mapping: Mapping) -> None:
    line = mapping.polygon(limit.x, limit.y)
    if line.boundingRect().width() < 8:
        # A limit at one frequency would otherwise be invisible.
        line.prepend(line.first() - QPointF(4, 0))
        line.append(line.last() + QPointF(4, 0))
    shade = pen(limit.colour, _LIMIT_SHADE_WIDTH)
    shade.setColor(tint(limit.colour, 0.22))
    painter.setPen(shade)
    painter.drawPolyline(line.translated(0, _LIMIT_SHADE_WIDTH / (-2 if limit.upper else 2)))
    painter.setPen(pen(limit.colour, 1.5))
    painter.drawPolyline(line)


def _paint_round(painter: QPainter, frame: Frame, geometry: Geometry) -> None:
    mapping, colours = geometry.mapping, frame.colours
    painter.setClipRect(mapping.rect)
    grids = _grids(frame, geometry)
    rim = grids[0].strong[0]
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(tint(colours.text, 0.022))
    painter.drawPolygon(mapping.polygon(rim.real, rim.imag))
    inks = (pen(colours.border), pen(colours.border, style=Qt.PenStyle.DashLine))
    for grid, ink in zip(grids, inks, strict=False):
        _paint_lines(painter, mapping, grid.lines, ink)
    _paint_lines(painter, mapping, grids[0].strong, pen(colours.axis))
    labels = grids[0].labels
    for ratio in frame.vswr_circles:
        circle = vswr_circle(ratio)
        _paint_lines(painter, mapping, [circle], pen(colours.muted, 1.2, Qt.PenStyle.DashLine))
        labels = [Label(-1j * abs(circle[0]), f"VSWR {ratio:g}", -1j), *labels]
    painter.setPen(QColor(colours.muted))
    _paint_labels(painter, geometry, labels if geometry.has_labels else ())
    if frame.chart == "smith" and frame.z0 is None:
        corner = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignBottom
        painter.drawText(mapping.rect.adjusted(8, 0, 0, -2), corner, "normalised: Z0 differs")


def _grids(frame: Frame, geometry: Geometry) -> list[Grid]:
    reach = (frame.x_range[1] - frame.x_range[0]) / 2
    if frame.chart == "polar":
        return [polar_grid(frame.radius, reach=reach)]
    centre = complex(sum(frame.x_range), sum(frame.y_range)) / 2
    kinds = {"impedance": (False,), "admittance": (True,), "both": (False, True)}[frame.grid]
    pixels = geometry.radius_pixels
    return [
        smith_grid(frame.z0, admittance=kind, centre=centre, reach=reach, pixels=pixels)
        for kind in kinds
    ]


def _paint_lines(
    painter: QPainter, mapping: Mapping, lines: Iterable[ComplexArray], ink: QPen
) -> None:
    painter.setPen(ink)
    for line in lines:
        painter.drawPolyline(mapping.polygon(line.real, line.imag))


def _paint_labels(painter: QPainter, geometry: Geometry, labels: Iterable[Label]) -> None:
    """Draw each label that is fully visible and does not overlap a more important one."""
    taken = geometry.labels = []
    for at, text, towards in labels:
        rect = QRectF(0, 0, geometry.width(text) + 5, geometry.line)
        # Pushing the box out until its edge meets the point keeps it off the rim.
        push = towards / max(abs(towards.real), abs(towards.imag))
        offset = QPointF(push.real * (rect.width() / 2 + 1), -push.imag * (rect.height() / 2 + 1))
        rect.moveCenter(geometry.mapping.point(at.real, at.imag) + offset)
        if geometry.mapping.rect.contains(rect) and not any(map(rect.intersects, taken)):
            painter.drawText(rect, CENTRED, text)
            taken.append(rect)


def _paint_words(painter: QPainter, frame: Frame, geometry: Geometry) -> None:
    colours = frame.colours

    def elided(text: str, rect: QRectF) -> str:
        return geometry.metrics.elidedText(text, Qt.TextElideMode.ElideRight, rect.width())

    for key, rect in geometry.legend:
        if key.style:
            painter.setPen(pen(key.colour, 2, key.style))
            middle = round(rect.center().y())
            painter.drawLine(QLineF(rect.left(), middle, rect.left() + SWATCH - 5, middle))
            rect = rect.adjusted(SWATCH, 0, 0, 0)
        painter.setPen(QColor(colours.text if key.style else key.colour))
        painter.drawText(rect, _LEFT, elided(key.text, rect))
    painter.setPen(QColor(colours.muted))
    painter.drawText(geometry.footnote, _LEFT, elided(frame.footnote, geometry.footnote))
    if frame.message:
        flags = CENTRED.value | WRAPPED
        room = geometry.mapping.rect.adjusted(24, 0, -24, 0)
        rect = geometry.metrics.boundingRect(room, flags, frame.message)
        paint_pill(
            painter, rect.adjusted(-12, -7, 12, 7), "", colours.panel, colours.text, colours.border
        )
        painter.drawText(room, flags, frame.message)
    painter.setFont(geometry.bold)
    for badge, rect in geometry.badges:
        paint_pill(painter, rect, badge.text, badge.colour, colours.plot, badge.colour)
