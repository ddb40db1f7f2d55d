"""A picture of what to connect where."""

from dataclasses import dataclass

from PyQt6.QtCore import QPointF, QRectF, QSize, Qt
from PyQt6.QtGui import QBrush, QColor, QPainter, QPainterPath, QPaintEvent, QPen
from PyQt6.QtWidgets import QSizePolicy, QWidget

from ..._plotting.traces import printable
from .._theme import colours

_WIDTH, _HEIGHT = 360, 176
_AXIS = 122
_LARGEST_SCALE = 1.9
_TWO_PORTS = ("thru", "line", "reciprocal", "device", "reversed")
_CAPTIONS = {
    "reciprocal": "Passive device",
    "isolation": "Load",
    "device": "Device, forward",
    "reversed": "Device, turned round",
}


@dataclass(frozen=True)
class Hookup:
    """A standard, `"device"` or `"reversed"`, `at` some of the `ports` drawn."""

    part: str
    at: tuple[int, ...]
    ports: tuple[int, ...] = (1, 2)


class Drawing(QWidget):
    """The connection diagram. Its origin is in the middle, so that port 2 mirrors port 1."""

    def __init__(self) -> None:
        super().__init__()
        self.hookup: Hookup | None = None
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(180, 90)

    def show_hookup(self, hookup: Hookup | None) -> None:
        if hookup != self.hookup:
            self.hookup = hookup
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(_WIDTH, _HEIGHT)

    def paintEvent(self, a0: QPaintEvent | None) -> None:
        painter = QPainter(self)
        painter.fillRect(self.rect(), QColor(colours().plot))
        if hookup := self.hookup:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            scale = min(self.width() / _WIDTH, self.height() / _HEIGHT, _LARGEST_SCALE)
            painter.translate(self.width() / 2, (self.height() - _HEIGHT * scale) / 2)
            painter.scale(scale, scale)
            (_paint_many if len(hookup.ports) > 2 else _paint)(painter, hookup)
        painter.end()


def _paint(painter: QPainter, hookup: Hookup) -> None:
    palette, part = colours(), hookup.part
    caption = _CAPTIONS.get(part, printable(part, 14).capitalize())
    for side, port in zip((-1, 1), hookup.ports, strict=False):
        _cable(painter, side, palette.text if port in hookup.at else palette.axis)
    _analyzer(painter, hookup)
    if part in _TWO_PORTS:
        _two_port(painter, part)
        _text(painter, 0, _AXIS + 36, caption, palette.accent, 14, bold=True)
        return
    for side, port in zip((-1, 1), hookup.ports, strict=False):
        if port in hookup.at:
            _one_port(
                painter, side, "load" if part == "isolation" or part.startswith("slide") else part
            )
            _text(painter, side * 42, _AXIS + 36, caption, palette.accent, 14, bold=True)


def _paint_many(painter: QPainter, hookup: Hookup) -> None:
    """The ports in a row along the analyzer, and the standard below those that it is on."""
    palette, part, count = colours(), hookup.part, len(hookup.ports)
    pitch = min(80, (_WIDTH - 30) / count)
    places = {port: (index - (count - 1) / 2) * pitch for index, port in enumerate(hookup.ports)}
    _ink(painter, palette.muted, 1.5, palette.panel)
    painter.drawRoundedRect(QRectF(-pitch * count / 2, 8, pitch * count, 40), 8, 8)
    for port, x in places.items():
        used = port in hookup.at
        name = f"Port {port}" if count <= 5 else str(port)
        _text(painter, x, 28, name, palette.text if used else palette.muted, 14, bold=used)
        colour = palette.text if used else palette.axis
        _ink(painter, colour, 4)
        painter.drawLine(QPointF(x, 50), QPointF(x, 74))
        _ink(painter, colour, 1.5, palette.control)
        painter.drawRoundedRect(QRectF(x - 9, 74, 18, 20), 2, 2)
    if not (ends := [places[port] for port in hookup.at]):
        return
    if part in _TWO_PORTS:
        joint = QPainterPath(QPointF(ends[0], 100))
        joint.cubicTo(ends[0], 150, ends[-1], 150, ends[-1], 100)
        _ink(painter, palette.accent, 6)
        painter.drawPath(joint)
    for x in () if part in _TWO_PORTS else ends:
        # The cap is drawn lying down, to the left of the middle of the axis.
        painter.save()
        painter.translate(x, 96)
        painter.rotate(90)
        painter.scale(0.75, 0.75)
        painter.translate(74, -_AXIS)
        _one_port(painter, -1, "load" if part == "isolation" else part)
        painter.restore()
    caption = _CAPTIONS.get(part, printable(part, 14).capitalize())
    _text(painter, (ends[0] + ends[-1]) / 2, _AXIS + 38, caption, palette.accent, 14, bold=True)


def _analyzer(painter: QPainter, hookup: Hookup) -> None:
    palette = colours()
    _ink(painter, palette.muted, 1.5, palette.panel)
    painter.drawRoundedRect(QRectF(-104, 10, 208, 62), 8, 8)
    _ink(painter, palette.border, 1, palette.plot)
    painter.drawRoundedRect(QRectF(-42, 18, 84, 46), 3, 3)
    dip = QPainterPath(QPointF(-35, 28))
    dip.cubicTo(-8, 28, -4, 32, 0, 56)
    dip.cubicTo(4, 32, 8, 28, 35, 28)
    _ink(painter, palette.curve(0), 1.5)
    painter.drawPath(dip)
    for side, port in zip((-1, 1), hookup.ports, strict=False):
        used = port in hookup.at
        colour = palette.text if used else palette.muted
        _text(painter, side * 73, 41, f"Port {port}", colour, 12, bold=used)
        _ink(painter, palette.muted, 1.5, palette.control)
        painter.drawRect(QRectF(side * 104, 34, side * 10, 14).normalized())


def _cable(painter: QPainter, side: int, colour: str) -> None:
    path = QPainterPath(QPointF(side * 114, 41))
    path.cubicTo(side * 180, 41, side * 180, _AXIS, side * 114, _AXIS)
    path.lineTo(side * 98, _AXIS)
    _ink(painter, colour, 4)
    painter.drawPath(path)
    _ink(painter, colour, 1.5, colours().control)
    painter.drawRoundedRect(QRectF(side * 98, _AXIS - 9, -side * 22, 18).normalized(), 2, 2)
    for x in (83, 91):
        painter.drawLine(side * x, _AXIS - 9, side * x, _AXIS + 9)


def _body(painter: QPainter, rect: QRectF) -> None:
    tint = QColor(colours().accent)
    tint.setAlpha(36)
    _ink(painter, colours().accent, 2)
    painter.setBrush(tint)
    painter.drawRoundedRect(rect.normalized(), 6, 6)
    _ink(painter, colours().accent, 2)


def _one_port(painter: QPainter, side: int, standard: str) -> None:
    """A cap with its circuit: two conductors, and what joins them."""
    _body(painter, QRectF(side * 74, _AXIS - 21, -side * 64, 42))
    end = side * 30
    for y in (_AXIS - 13, _AXIS + 13):
        painter.drawLine(side * 66, y, end, y)
        if standard == "open":
            painter.drawEllipse(QPointF(end - side * 3, y), 3, 3)
    if standard == "short":
        painter.drawLine(end, _AXIS - 13, end, _AXIS + 13)
    elif standard == "load":
        painter.drawLine(end, _AXIS - 13, end, _AXIS - 8)
        painter.drawLine(end, _AXIS + 13, end, _AXIS + 8)
        painter.drawRect(end - 4, _AXIS - 8, 8, 16)
    elif standard != "open":
        _text(painter, end, _AXIS, "Γ", colours().accent, 15, bold=True)


def _two_port(painter: QPainter, part: str) -> None:
    _body(painter, QRectF(-74, _AXIS - 19, 148, 38))
    if part == "thru":
        for y in (_AXIS - 7, _AXIS + 7):
            painter.drawLine(-64, y, 64, y)
    elif part == "line":
        wave = QPainterPath(QPointF(-64, _AXIS))
        wave.lineTo(-48, _AXIS)
        for x in range(-48, 48, 32):
            wave.cubicTo(x + 16, _AXIS - 34, x + 16, _AXIS + 34, x + 32, _AXIS)
        wave.lineTo(64, _AXIS)
        painter.drawPath(wave)
    elif part == "reciprocal":
        painter.drawLine(-64, _AXIS, -20, _AXIS)
        painter.drawRect(-20, _AXIS - 7, 40, 14)
        painter.drawLine(20, _AXIS, 64, _AXIS)
    else:
        way = -1 if part == "reversed" else 1
        painter.drawLine(-24, _AXIS, 24, _AXIS)
        for rise in (-7, 7):
            painter.drawLine(way * 24, _AXIS, way * 15, _AXIS + rise)
        for side, end in ((-way, "1"), (way, "2")):
            _text(painter, side * 56, _AXIS, end, colours().accent, 15, bold=True)


def _ink(painter: QPainter, colour: str, width: float, fill: str | None = None) -> None:
    painter.setPen(QPen(QColor(colour), width, cap=Qt.PenCapStyle.RoundCap))
    painter.setBrush(QBrush(QColor(fill)) if fill else QBrush())


def _text(
    painter: QPainter, x: float, y: float, text: str, colour: str, size: int, *, bold: bool
) -> None:
    font = painter.font()
    font.setPixelSize(size)
    font.setBold(bold)
    painter.setFont(font)
    painter.setPen(QColor(colour))
    painter.drawText(QRectF(x - 120, y - 12, 240, 24), Qt.AlignmentFlag.AlignCenter, text)
