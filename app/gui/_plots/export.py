"""Saving the plots, as they are on the screen, as a PNG or an SVG file."""

import math
from collections.abc import Sequence
from pathlib import Path

from PyQt6.QtCore import QBuffer, QIODevice, QPoint, QRect, QRectF, QSize, Qt
from PyQt6.QtGui import QColor, QFont, QImage, QPaintDevice, QPainter
from PyQt6.QtWidgets import QWidget

from ....network import FileError
from ....network._support.atomic_write import PathLike, write_atomically
from ..._plotting.views import VIEWS
from .._theme import colours
from .canvas.geometry import PAD, WRAPPED
from .canvas.picture import Key
from .splitters import GAP
from .tile.tile import Tile

_PNG_SCALE = 2


def export_plots(
    path: PathLike, root: QWidget, tiles: Sequence[Tile], notes: Sequence[Key]
) -> None:
    """Titles take the place of the headers' controls, and `notes` follow below the plots."""
    kind = Path(path).suffix.lower()
    if kind not in (".png", ".svg"):
        raise FileError(path, "is not the name of an image file; end it in .png or .svg")
    room = QRect(0, 0, root.width() - 2 * int(PAD), 10_000)
    heights = [root.fontMetrics().boundingRect(room, WRAPPED, note.text).height() for note in notes]
    foot = sum(heights) + GAP + 2 * int(PAD) if notes else 0
    size = QSize(root.width(), root.height() + foot)
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    device = _svg(buffer, size, root) if kind == ".svg" else _image(size, root)
    painter = QPainter(device)
    try:
        painter.fillRect(QRect(QPoint(), size), QColor(colours().window))
        for tile in tiles:
            _paint_tile(painter, tile, root)
        _paint_notes(painter, root, foot, list(zip(notes, heights, strict=True)))
    finally:
        painter.end()
    if isinstance(device, QImage):
        device.save(buffer, "PNG")
    write_atomically(path, buffer.data().data())


def _image(size: QSize, root: QWidget) -> QImage:
    scale = max(_PNG_SCALE, math.ceil(root.devicePixelRatioF()))
    image = QImage(size * scale, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(scale)
    return image


def _svg(buffer: QBuffer, size: QSize, root: QWidget) -> QPaintDevice:
    from PyQt6.QtSvg import QSvgGenerator

    # Only version 1.1 can clip a curve to its plot.
    generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    generator.setOutputDevice(buffer)
    generator.setResolution(root.logicalDpiX())
    generator.setSize(size)
    generator.setViewBox(QRect(QPoint(), size))
    generator.setTitle("vnabench")
    generator.setDescription("")
    return generator


def _paint_tile(painter: QPainter, tile: Tile, root: QWidget) -> None:
    corner = QWidget.mapTo(tile, root, QPoint())
    painter.save()
    painter.translate(corner)
    painter.fillRect(tile.rect(), QColor(colours().plot))
    font = QFont(tile.font())
    font.setBold(True)
    painter.setFont(font)
    painter.setPen(QColor(colours().text))
    header = QRectF(PAD + 2, 0, tile.width() - 2 * PAD, tile.canvas.y())
    painter.drawText(header, Qt.AlignmentFlag.AlignVCenter, VIEWS[tile.settings.view].title)
    painter.translate(tile.canvas.pos())
    tile.canvas.paint_to(painter)
    painter.restore()


def _paint_notes(
    painter: QPainter, root: QWidget, foot: int, notes: Sequence[tuple[Key, int]]
) -> None:
    top = root.height() + GAP
    painter.fillRect(QRect(0, top, root.width(), foot), QColor(colours().plot))
    painter.setFont(root.font())
    for note, height in notes:
        painter.setPen(QColor(note.colour))
        painter.drawText(QRectF(PAD, top + PAD, root.width() - 2 * PAD, height), WRAPPED, note.text)
        top += height
