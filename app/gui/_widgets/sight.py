"""Whether a widget can be seen, and work that is done only while it can."""

from collections.abc import Callable

from PyQt6.QtCore import QEvent, QObject, QTimer
from PyQt6.QtWidgets import QWidget

# Nobody reads text faster than this, however fast the sweeps come.
_READING_INTERVAL_MS = 100
_MAY_COME_INTO_SIGHT = (QEvent.Type.Show, QEvent.Type.Move, QEvent.Type.Resize)


def is_in_sight(widget: QWidget) -> bool:
    """Qt calls a widget visible even while its window is minimised."""
    window = widget.window()
    return widget.isVisible() and not (window and window.isMinimized())


class PacedUpdate(QObject):
    """Updates a widget's text for new sweeps: ten times a second at most, and only in sight.

    The first request after a pause is met at once, and the last one is never lost.
    """

    def __init__(self, widget: QWidget, update: Callable[[], object]) -> None:
        super().__init__(widget)  # pyright: ignore[reportArgumentType]
        self._widget, self._update = widget, update
        self._due = False
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.timeout.connect(self._update_if_due)
        widget.installEventFilter(self)  # pyright: ignore[reportArgumentType]

    def request(self) -> None:
        self._due = True
        if not self._pause.isActive():
            self._update_if_due()

    def eventFilter(self, a0: QObject | None, a1: QEvent | None) -> bool:
        # Not at once, since the update itself may be what moves the widget.
        if self._due and a1 and a1.type() in _MAY_COME_INTO_SIGHT:
            self._pause.start(0)
        return False

    def _update_if_due(self) -> None:
        widget = self._widget
        # A splitter folds a widget away by moving it beyond its own edge.
        if self._due and is_in_sight(widget) and widget.geometry().bottom() >= 0:
            self._due = False
            self._pause.start(_READING_INTERVAL_MS)
            self._update()
