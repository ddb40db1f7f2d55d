"""Putting widgets in rows, columns, forms and cards."""

from collections.abc import Iterable

from PyQt6.QtCore import QEvent, QSize, Qt
from PyQt6.QtWidgets import (
    QBoxLayout,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLayout,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from .._theme import plain_label, set_tone
from .._theme.look import Tone

Part = QWidget | QLayout | None


def column(*parts: Part, on: QWidget | None = None, margin: int = 0, gap: int = 8) -> QBoxLayout:
    """`None` adds stretchable space."""
    return _filled(QVBoxLayout(on), parts, margin, gap)


def row(*parts: Part, on: QWidget | None = None, margin: int = 0, gap: int = 6) -> QBoxLayout:
    return _filled(QHBoxLayout(on), parts, margin, gap)


def form(rows: Iterable[tuple[str, QWidget]] = ()) -> QFormLayout:
    layout = QFormLayout()
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    layout.setVerticalSpacing(5)
    layout.setHorizontalSpacing(10)
    for title, widget in rows:
        layout.addRow(plain_label(title, "muted"), widget)
    return layout


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def card(layout: QLayout, tone: Tone = "muted", margin: int = 10) -> QFrame:
    frame = QFrame()
    layout.setContentsMargins(margin + 2, margin, margin + 2, margin)
    frame.setLayout(layout)
    set_tone(frame, tone)
    return frame


def scrolled(widget: QWidget) -> QScrollArea:
    area = _Scrolled()
    area.setWidget(widget)
    area.setWidgetResizable(True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
    return area


def empty(layout: QLayout) -> None:
    """Remove the widgets of a layout."""
    while layout.count() and (item := layout.takeAt(0)):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


class _Scrolled(QScrollArea):
    def event(self, a0: QEvent | None) -> bool:
        if a0 and a0.type() == QEvent.Type.LayoutRequest:
            self.updateGeometry()
        return super().event(a0)

    def sizeHint(self) -> QSize:
        inner = self.widget()
        if inner is None or not inner.hasHeightForWidth():
            return super().sizeHint()
        return QSize(inner.sizeHint().width(), inner.heightForWidth(self.width()))


def _filled(layout: QBoxLayout, parts: Iterable[Part], margin: int, gap: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(gap)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout
