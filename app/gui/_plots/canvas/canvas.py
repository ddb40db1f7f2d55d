"""The surface of one plot. It builds its picture only when painted, so hidden it costs nothing."""

import math
from dataclasses import replace

from PyQt6.QtCore import QEvent, QPointF, QSize, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPixmap, QWheelEvent
from PyQt6.QtWidgets import QSizePolicy, QToolTip, QWidget

from ...._plotting.scale import Range
from ..._theme import colours, plain_tooltip
from ..scene import Scene
from ..settings import TileSettings, is_drawable
from .backdrop import paint_backdrop
from .compose import compose
from .curves import Lines
from .geometry import Geometry, Mapping
from .overlay import grips, paint_overlay
from .picture import Frame, Handle, Picture, Plotted

_ZOOM_PER_NOTCH = 1.25
_ROUND_REACHES = (1e-5, 100.0)
_LEAST_DRAG = 4


class Canvas(QWidget):
    """The wheel zooms, and a drag moves a handle or pans. Signals give places in axis units."""

    settings_changed = pyqtSignal(arguments=[])
    dragged = pyqtSignal(object, float, float, arguments=["handle", "x", "y"])
    grabbed = pyqtSignal(object, arguments=["handle"])
    double_clicked = pyqtSignal(float, float, arguments=["x", "y"])

    def __init__(self, shown: Scene, settings: TileSettings) -> None:
        super().__init__()
        self.pictures_made = 0
        self._shown, self._settings = shown, settings
        self._drawn: tuple[Picture, Geometry] | None = None
        self._steady: Frame | None = None
        self._outdated = True
        self._held: tuple[Handle, QPointF] | None = None
        self._panning: tuple[QPointF, Frame, Mapping] | None = None
        self._lines: Lines | None = None
        self._backdrop: QPixmap | None = None
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    @property
    def settings(self) -> TileSettings:
        return self._settings

    @property
    def picture(self) -> Picture:
        return self._prepared()[0]

    def configure(self, settings: TileSettings) -> None:
        if settings == self._settings:
            return
        if replace(settings, cursor=None) != replace(self._settings, cursor=None):
            self._steady = None
        self._settings = settings
        self.refresh()
        self.settings_changed.emit()

    def autoscale(self) -> None:
        self.refresh(rescale=True)
        self.configure(replace(self._settings, x_range=None, y_range=None))

    def refresh(self, *, rescale: bool = False) -> None:
        """Note that the scene has changed."""
        self._outdated = True
        self._steady = None if rescale else self._steady
        self.update()

    def plotted(self) -> list[Plotted]:
        return self._lines_of(*self._prepared()).plotted()

    def pixel(self, x: float, y: float) -> QPointF:
        """Where a place in axis units lies on the canvas."""
        return self._prepared()[1].mapping.point(x, y)

    def paint_to(self, painter: QPainter) -> None:
        """Draw what the screen shows on another device."""
        picture, geometry = self._prepared()
        painter.save()
        paint_backdrop(painter, picture.frame, geometry)
        painter.restore()
        painter.save()
        self._lines_of(picture, geometry).paint(painter, on_screen=False)
        paint_overlay(painter, picture, geometry)
        painter.restore()

    def sizeHint(self) -> QSize:
        return QSize(280, 220)

    def paintEvent(self, a0: QPaintEvent | None) -> None:
        picture, geometry = self._prepared()
        backdrop = self._backdrop_of(picture, geometry)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, backdrop)
            self._lines_of(picture, geometry).paint(painter, on_screen=True)
            paint_overlay(painter, picture, geometry)

    def event(self, a0: QEvent | None) -> bool:
        if isinstance(a0, QHelpEvent) and self._drawn:
            # Words that had to be cut short are given in full.
            picture, geometry = self._drawn
            y, rect, frame = a0.pos().y(), geometry.mapping.rect, picture.frame
            legend = "\n".join(key.text for key in frame.legend)
            text = legend if y < rect.top() else frame.footnote if y > rect.bottom() else ""
            QToolTip.showText(a0.globalPos(), plain_tooltip(text), self)
            return True
        return super().event(a0)

    def mousePressEvent(self, a0: QMouseEvent | None) -> None:
        if a0 is None or a0.button() != Qt.MouseButton.LeftButton:
            return
        picture, geometry = self._prepared()
        handle = self._handle_at(a0.position())
        if handle is None:
            self._panning = a0.position(), picture.frame, geometry.mapping
            return
        # A marker that is grabbed by its tag must not jump to the pointer.
        dots = [self.pixel(flag.x, flag.y) for flag in picture.flags if flag.handle == handle]
        offsets = [dot - a0.position() for dot in dots]
        self._held = handle, min(offsets, key=QPointF.manhattanLength, default=QPointF())
        self.grabbed.emit(handle)

    def mouseMoveEvent(self, a0: QMouseEvent | None) -> None:
        if a0 is None:
            return
        if self._held:
            handle, offset = self._held
            self.dragged.emit(handle, *self._prepared()[1].mapping.value(a0.position() + offset))
        elif self._panning:
            self._pan(*self._panning, a0.position())
        elif self._handle_at(a0.position()) is None:
            self.unsetCursor()
        else:
            free = self.picture.frame.is_round
            shape = Qt.CursorShape.SizeAllCursor if free else Qt.CursorShape.SizeHorCursor
            self.setCursor(shape)

    def mouseReleaseEvent(self, a0: QMouseEvent | None) -> None:
        self._held = self._panning = None

    def mouseDoubleClickEvent(self, a0: QMouseEvent | None) -> None:
        mapping = self._prepared()[1].mapping
        left = a0 is not None and a0.button() == Qt.MouseButton.LeftButton
        if a0 and left and mapping.rect.contains(a0.position()):
            self.double_clicked.emit(*mapping.value(a0.position()))

    def wheelEvent(self, a0: QWheelEvent | None) -> None:
        """Zoom about the pointer; with Ctrl, or over the vertical axis, zoom that axis instead."""
        picture, geometry = self._prepared()
        frame, mapping = picture.frame, geometry.mapping
        if a0 is None or not picture.strokes:
            return
        factor = _ZOOM_PER_NOTCH ** (-a0.angleDelta().y() / 120)
        x, y = mapping.along(a0.position())
        vertical = a0.position().x() < mapping.rect.left() or bool(
            a0.modifiers() & Qt.KeyboardModifier.ControlModifier
        )
        across = _scaled(frame.x_range if frame.is_round else mapping.x_range, x, factor)
        upwards = _scaled(frame.y_range, y, factor)
        if frame.is_round:
            if _ROUND_REACHES[0] < across[1] - across[0] < _ROUND_REACHES[1]:
                self._rescale(frame, across, upwards)
        else:
            self._rescale(frame, None if vertical else across, upwards if vertical else None)
        a0.accept()

    def _backdrop_of(self, picture: Picture, geometry: Geometry) -> QPixmap:
        ratio = self.devicePixelRatioF()
        if self._backdrop is None or self._backdrop.devicePixelRatio() != ratio:
            size = geometry.whole.size() * ratio
            self._backdrop = QPixmap(math.ceil(size.width()), math.ceil(size.height()))
            self._backdrop.setDevicePixelRatio(ratio)
            self._backdrop.fill(QColor(picture.frame.colours.plot))
            self._lines = None
            with QPainter(self._backdrop) as painter:
                paint_backdrop(painter, picture.frame, geometry)
        return self._backdrop

    def _lines_of(self, picture: Picture, geometry: Geometry) -> Lines:
        if self._lines is None:
            self._lines = Lines(picture, geometry.mapping, self.devicePixelRatioF())
        return self._lines

    def _prepared(self) -> tuple[Picture, Geometry]:
        old, size = self._drawn, self.size()
        resized = old is None or old[1].whole.size().toSize() != size
        if old and not (self._outdated or old[0].frame.colours is not colours()):
            if not resized:
                return old
            picture = old[0]
        else:
            picture = compose(self._shown, self._settings, self._steady)
            self.pictures_made += 1
            before, now = self._steady, picture.frame
            if before and not now.message and before.units[0] != now.units[0]:
                # The span has become zero or has opened again, so a zoom no longer applies.
                self._settings = replace(self._settings, x_range=None)
                picture = compose(self._shown, self._settings, None)
                self.settings_changed.emit()
        self._outdated = False
        self._steady = self._steady if picture.frame.message else picture.frame
        if old is None or resized or picture.frame != old[0].frame:
            geometry = Geometry(picture.frame, size, self.font())
            self._backdrop = None
        else:
            geometry = old[1]
        self._drawn, self._lines = (picture, geometry), None
        return self._drawn

    def _handle_at(self, point: QPointF) -> Handle | None:
        return next((key for key, rect in grips(*self._prepared()) if rect.contains(point)), None)

    def _pan(self, start: QPointF, frame: Frame, mapping: Mapping, now: QPointF) -> None:
        if frame.message or (now - start).manhattanLength() < _LEAST_DRAG:
            return
        (x0, y0), (x1, y1) = mapping.along(start), mapping.along(now)
        left, right = frame.x_range if frame.is_round else mapping.x_range
        across = left + x0 - x1, right + x0 - x1
        upwards = frame.y_range[0] + y0 - y1, frame.y_range[1] + y0 - y1
        # An automatic vertical scale stays automatic, unless it is the axis itself that is dragged.
        on_axis = start.x() < mapping.rect.left()
        vertical = frame.is_round or on_axis or self._settings.y_range is not None
        self._rescale(frame, None if on_axis else across, upwards if vertical else None)

    def _rescale(self, frame: Frame, across: Range | None, upwards: Range | None) -> None:
        if across and frame.log:
            across = 10 ** max(across[0], -3), 10 ** min(across[1], 14)
        if across and frame.units[0] == "Hz" and across[0] < 0:
            across = 0.0, across[1] - across[0]
        if all(span is None or is_drawable(span) for span in (across, upwards)):
            old = self._settings
            self.configure(
                replace(old, x_range=across or old.x_range, y_range=upwards or old.y_range)
            )


def _scaled(span: Range, about: float, factor: float) -> Range:
    return about + (span[0] - about) * factor, about + (span[1] - about) * factor
