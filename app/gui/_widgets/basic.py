"""The basic widgets that the pages are made of."""

from collections.abc import Callable, Mapping
from typing import Any

from PyQt6.QtCore import QEvent, QSize, Qt, QTimer, pyqtBoundSignal, pyqtSignal
from PyQt6.QtGui import (
    QFocusEvent,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QShortcut,
    QShowEvent,
    QWheelEvent,
)
from PyQt6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QLabel,
    QLineEdit,
    QPushButton,
    QWidget,
)

from ....network import VnaBenchError
from ....network._support.units import parse_quantity
from ..._plotting.traces import printable
from .._state import Session
from .._theme import plain_label, plain_tooltip, set_icon, set_tone
from .._theme.look import Tone
from .sight import is_in_sight

_READING_MS = 300
_BRIEF_ABSENCES = (Qt.FocusReason.ActiveWindowFocusReason, Qt.FocusReason.PopupFocusReason)


class StateWidget(QWidget):
    """Draws the session in `reflect`, which is not called while it is hidden."""

    def __init__(self, session: Session, *signals: pyqtBoundSignal) -> None:
        super().__init__()
        self.session = session
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.timeout.connect(self.reflect_if_seen)
        for signal in signals:
            signal.connect(self.reflect_if_seen)

    def reflect(self) -> None:
        raise NotImplementedError

    def reflect_if_seen(self) -> None:
        if is_in_sight(self):
            self.reflect()

    def reflect_soon(self) -> None:
        """Redraw after a delay, for values that change faster than anyone can read them."""
        if not self._pause.isActive() and is_in_sight(self):
            self._pause.start(_READING_MS)

    def showEvent(self, a0: QShowEvent | None) -> None:
        self.reflect()

    def changeEvent(self, a0: QEvent | None) -> None:
        """Colours that `reflect` took from the old theme may be invisible in the new one."""
        super().changeEvent(a0)
        if a0 and a0.type() == QEvent.Type.StyleChange:
            self.reflect_if_seen()

    def button(
        self, text: str, act: Callable[[], object], tip: str = "", *, tone: Tone = ""
    ) -> QPushButton:
        """A button that shows an error from its action as a banner."""
        return push(text, lambda: self.session.notices.attempt(act), tip, tone=tone)

    def entry(self, name: str, take: Callable[[str], object], blank: str = "") -> "Entry":
        return Entry(self.session, name, take, blank)

    def choice(
        self, name: str, titles: Mapping[Any, str], choose: Callable[[Any], object]
    ) -> "Choice":
        def chosen(value: object) -> None:
            self.session.notices.attempt(lambda: choose(value))
            self.reflect_if_seen()

        return Choice(name, titles, chosen)


class ValueField(QLineEdit):
    """The first click selects the value, so typing replaces it. The next places the cursor."""

    def __init__(self, name: str, blank: str = "") -> None:
        super().__init__()
        self._untouched = True
        self.setAccessibleName(name)
        self.setPlaceholderText(blank)
        self.textEdited.connect(self._touch)

    def focusOutEvent(self, a0: QFocusEvent | None) -> None:
        if a0 is not None and a0.reason() not in _BRIEF_ABSENCES:
            self._untouched = True
        super().focusOutEvent(a0)

    def mousePressEvent(self, a0: QMouseEvent | None) -> None:
        super().mousePressEvent(a0)
        if self._untouched:
            self.selectAll()
        self._touch()

    def _touch(self) -> None:
        self._untouched = False


class Entry(ValueField):
    """Typed text goes to `take`. Invalid text stays in the field, in red, and a banner says why."""

    def __init__(
        self, session: Session, name: str, take: Callable[[str], object], blank: str = ""
    ) -> None:
        super().__init__(name, blank)
        self._notices, self._take = session.notices, take
        self._value = ""
        self._refused = False
        self.editingFinished.connect(self._finish)
        self.returnPressed.connect(self._leave)

    def show_value(self, text: str) -> None:
        """Show a value, unless the user is typing or still has to correct the text."""
        changed, self._value = text != self._value, text
        if not self.isModified() and (changed or not self._refused):
            self._mark(refused=False)
            if text != self.text():
                selected = self.hasSelectedText()
                self.setText(text)
                self.setCursorPosition(0)
                if selected:
                    self.selectAll()

    def event(self, a0: QEvent | None) -> bool:
        """Until something has been typed, Space is left to a page that measures with it."""
        space = isinstance(a0, QKeyEvent) and a0.key() == Qt.Key.Key_Space
        if space and a0 and a0.type() == QEvent.Type.ShortcutOverride and not self.isModified():
            return False
        return super().event(a0)

    def mousePressEvent(self, a0: QMouseEvent | None) -> None:
        # Refused text is there to be corrected, not replaced.
        self._untouched &= not self._refused
        super().mousePressEvent(a0)

    def _finish(self) -> None:
        if not self.isModified():
            return
        self.setModified(False)
        self._mark(refused=False)
        try:
            self._take(self.text().strip())
        except VnaBenchError as error:
            self._mark(refused=True)
            self._notices.say(f"{self.accessibleName()}: {error}", "bad", topic="entry")

    def _leave(self) -> None:
        """Enter releases the keyboard focus, so that Space measures."""
        self._finish()
        if not self._refused and (window := self.window()):
            window.setFocus()

    def _mark(self, *, refused: bool) -> None:
        if self._refused and not refused:
            self._notices.dismiss("entry")
        self._refused = refused
        set_tone(self, "bad" if refused else "")


class Choice(QComboBox):
    """Values with their titles. `choose` is called only when the user makes the choice."""

    def __init__(
        self, name: str, titles: Mapping[Any, str], choose: Callable[[Any], object]
    ) -> None:
        super().__init__()
        self._titles: list[tuple[Any, str]] = []
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setMaxVisibleItems(16)
        self.activated.connect(lambda _: choose(self.value))
        self.offer(titles)

    @property
    def value(self) -> Any:
        return self._titles[self.currentIndex()][0] if self._titles else None

    def offer(self, titles: Mapping[Any, str]) -> None:
        if list(titles.items()) != self._titles:
            kept, self._titles = self.value, list(titles.items())
            self.clear()
            self.addItems(printable(title, 80) for title in titles.values())
            self.show_value(kept)

    def show_value(self, value: object) -> None:
        values = [each for each, _ in self._titles]
        if value in values:
            self.setCurrentIndex(values.index(value))

    def showPopup(self) -> None:
        if view := self.view():
            view.setMinimumWidth(view.sizeHintForColumn(0) + 24)
        super().showPopup()

    def wheelEvent(self, e: QWheelEvent | None) -> None:
        """Scrolling a page must not change a setting by accident."""
        if e:
            e.ignore()


def finish_typing(within: QWidget) -> None:
    """Take what is typed but not yet entered, before an action that depends on it."""
    if isinstance(entry := within.focusWidget(), Entry):
        entry.editingFinished.emit()


class OneLine(QLabel):
    """Plain text that is cut short where it does not fit, and given whole in its tooltip."""

    clicked = pyqtSignal(arguments=[])

    def __init__(self, tone: Tone = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        set_tone(self, tone)

    def say(self, text: str, tone: Tone = "") -> None:
        set_tone(self, tone)
        if (text := printable(text)) != self.text():
            self.setText(text)
            self.setToolTip(plain_tooltip(text))

    @property
    def is_cut(self) -> bool:
        return self.fontMetrics().horizontalAdvance(self.text()) > self.contentsRect().width()

    def mousePressEvent(self, ev: QMouseEvent | None) -> None:
        self.clicked.emit()

    def minimumSizeHint(self) -> QSize:
        return QSize(20, super().minimumSizeHint().height())

    def paintEvent(self, a0: QPaintEvent | None) -> None:
        room = self.contentsRect()
        text = self.fontMetrics().elidedText(
            self.text(), Qt.TextElideMode.ElideRight, room.width() + 1
        )
        painter = QPainter(self)
        painter.drawText(room, int(self.alignment()), text)
        painter.end()


def push(text: str, act: Callable[[], object], tip: str = "", *, tone: Tone = "") -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(plain_tooltip(tip))
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    made.setAutoDefault(True)
    made.clicked.connect(lambda: act())
    set_tone(made, tone)
    return made


def press_with_space(button: QPushButton, page: QWidget) -> None:
    """Space presses the button while the page is visible. A held key presses it only once."""
    space = QShortcut(QKeySequence(Qt.Key.Key_Space), page)
    space.setAutoRepeat(False)
    space.activated.connect(button.click)


def with_icon(button: QPushButton, icon: str) -> QPushButton:
    """Show an icon in place of the button's text."""
    button.setAccessibleName(button.text())
    button.setToolTip(button.toolTip() or button.text())
    button.setText("")
    button.setFixedWidth(32)
    set_icon(button, icon)
    return button


def tick(text: str, act: Callable[[bool], object], tip: str = "") -> QCheckBox:
    made = QCheckBox(text)
    made.setToolTip(plain_tooltip(tip))
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    made.clicked.connect(lambda on: act(on))
    return made


def heading(text: str, scale: float = 1.0) -> QLabel:
    label = plain_label(text, "heading", wrap=scale > 1)
    font = label.font()
    font.setPointSizeF(font.pointSizeF() * scale)
    label.setFont(font)
    return label


def prose(text: str = "", tone: Tone = "muted") -> QLabel:
    """Wrapped text, which even a long name cannot make wider than its column."""
    label = plain_label(text, tone, wrap=True)
    label.setMinimumWidth(1)
    label.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop)
    return label


def tell(label: QLabel, text: str, tone: Tone | None = None) -> None:
    """Set a label's text, and hide the label if the text is empty."""
    label.setText(text)
    label.setVisible(bool(text))
    if tone is not None:
        set_tone(label, tone)


def literal(text: str) -> str:
    """Escape outside text for a button or a menu, where & would mark a shortcut key."""
    return printable(text, 70).replace("&", "&&")


def number(value: float | None) -> str:
    return "" if value is None else f"{value:.10g}"


def parse_delay(text: str) -> float:
    """Seconds; a bare number is in picoseconds, as the entries say."""
    seconds = parse_quantity(text, "s")
    return parse_quantity(f"{text} ps", "s") if text[-1].isdigit() else seconds
