"""Text that opens over the page below a line, so that nothing has to make room for it."""

from collections.abc import Iterable

from PyQt6.QtCore import QEvent, QObject, QPoint, Qt
from PyQt6.QtGui import QKeySequence, QShortcut
from PyQt6.QtWidgets import QFrame, QWidget

from .layouts import column, empty, holder, scrolled

_WIDEST_LETTERS = 100
_MARGIN = 6


class DropDown(QFrame):
    """A drop-down that does not take the focus, so Space still measures. Escape closes it."""

    def __init__(self, anchor: QWidget) -> None:
        super().__init__(anchor.window())
        self.setObjectName("dropDown")
        self._anchor = anchor
        self._rows = column(margin=_MARGIN, gap=4)
        self._content = holder(self._rows)
        column(scrolled(self._content), on=self, margin=1)
        QShortcut(QKeySequence(Qt.Key.Key_Escape), self).activated.connect(self.hide)
        anchor.installEventFilter(self)
        self.hide()

    def open_with(self, rows: Iterable[QWidget]) -> None:
        for other in (self.parentWidget() or self).findChildren(DropDown):
            if other is not self:
                other.hide()
        empty(self._rows)
        for each in rows:
            self._rows.addWidget(each)
            each.show()
        self._place()
        self.show()
        self.raise_()

    def eventFilter(self, a0: QObject | None, a1: QEvent | None) -> bool:
        if a1 and a1.type() == QEvent.Type.Hide:
            self.hide()
        elif a1 and a1.type() in (QEvent.Type.Move, QEvent.Type.Resize) and self.isVisible():
            self._place()
        return False

    def _place(self) -> None:
        anchor, window = self._anchor, self.parentWidget() or self
        corner = anchor.mapTo(window, QPoint(anchor.width(), anchor.height()))
        widest = _WIDEST_LETTERS * self.fontMetrics().averageCharWidth()
        width = min(widest, corner.x() - _MARGIN)
        height = (
            max(self._rows.totalHeightForWidth(width - 2), self._rows.minimumSize().height()) + 4
        )
        room = window.height() - corner.y() - 6 * _MARGIN
        self.setGeometry(corner.x() - width, corner.y() + 2, width, min(height, room))
