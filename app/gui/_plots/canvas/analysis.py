"""Painting what an analysis has found: its fit, its marks and spans, and the path of a match."""

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPolygonF

from ...._plotting.annotations import Overlay
from ...._plotting.palette import Palette
from .backdrop import CENTRED, pen, tint
from .geometry import Geometry

_MARK = 4.5


def paint_analysis(
    painter: QPainter, overlay: Overlay, geometry: Geometry, colours: Palette, taken: list[QRectF]
) -> None:
    """Labels are left out if they would cover one of the `taken` rectangles."""
    if not (overlay.lines or overlay.paths or overlay.marks or overlay.spans):
        return
    mapping, ink = geometry.mapping, colours.curve(2)
    rect, taken = mapping.rect, list(taken)

    def write(text: str, *centres: QPointF) -> None:
        for centre in centres:
            box = QRectF(0, 0, geometry.width(text) + 4, geometry.line)
            box.moveCenter(centre)
            if rect.contains(box) and not any(map(box.intersects, taken)):
                painter.fillRect(box, tint(colours.plot, 0.75))
                painter.setPen(QColor(ink))
                painter.drawText(box, CENTRED, text)
                taken.append(box)
                return

    def beside(text: str, dot: QPointF) -> None:
        across, up = geometry.width(text) / 2 + 9, geometry.line
        places = ((-across, 0), (across, 0), (0, up), (0, -up), (-across, -up), (across, -up))
        write(text, *(dot + QPointF(*place) for place in places))

    painter.save()
    painter.setClipRect(rect)
    painter.setFont(geometry.font)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for _, start, stop in overlay.spans:
        left, right = (mapping.point(hertz, 0).x() for hertz in (start, stop))
        painter.fillRect(
            QRectF(left, rect.top(), max(right - left, 1), rect.height()), tint(ink, 0.12)
        )
    for lines, style in (
        (overlay.lines, Qt.PenStyle.DashLine),
        (overlay.paths, Qt.PenStyle.SolidLine),
    ):
        painter.setPen(pen(ink, 1 if lines is overlay.lines else 2, style))
        for _, x, y in lines:
            for run in np.ma.clump_unmasked(np.ma.masked_invalid(y)):
                painter.drawPolyline(mapping.polygon(x[run], y[run]))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(ink))
    dots = [(text, mapping.point(x, y)) for text, x, y in overlay.marks if np.isfinite(y)]
    corners = (QPointF(_MARK, 0), QPointF(0, _MARK), QPointF(-_MARK, 0), QPointF(0, -_MARK))
    for _, dot in dots:
        painter.drawPolygon(QPolygonF([dot + corner for corner in corners]))
    for _, x, y in overlay.paths:
        painter.drawEllipse(mapping.point(x[-1], y[-1]), 3, 3)
    for text, x, y in overlay.paths:
        beside(text, mapping.point(x[len(x) // 2], y[len(y) // 2]))
    for text, dot in dots:
        beside(text, dot)
    for text, start, stop in overlay.spans:
        write(
            text,
            QPointF(mapping.point((start + stop) / 2, 0).x(), rect.top() + geometry.line / 2 + 1),
        )
    painter.restore()
