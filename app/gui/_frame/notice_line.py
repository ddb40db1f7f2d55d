"""The notice line. It shows the newest notice, and a click shows all of them."""

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QFrame, QSizePolicy, QToolButton

from ..._plotting.traces import printable
from .._state import Session
from .._state.notices import Notice
from .._theme import set_tone
from .._widgets.basic import OneLine, StateWidget, prose
from .._widgets.controls import button
from .._widgets.drop_down import DropDown
from .._widgets.layouts import card, empty, row

_LONGEST = 600
_MOST_LINES = 3


class NoticeLine(StateWidget):
    """An error that is too long for the line opens automatically, as its remedy is at the end."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, session.notices.changed)
        self.text = OneLine()
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.text.clicked.connect(self._toggle)
        self.more = button("Show every message in full", self._toggle)
        self._buttons = row(gap=2)
        line = row(self.text, self._buttons, self.more, gap=2)
        line.setStretch(0, 1)
        self._card = card(line)
        self._card.setObjectName("noticeLine")
        line.setContentsMargins(8, 0, 1, 0)
        row(self._card, on=self)
        self.setFixedHeight(self.fontMetrics().height() + 10)
        self._list: DropDown | None = None
        self._newest: Notice | None = None
        self._settled = QTimer(self)
        self._settled.setSingleShot(True)
        self._settled.timeout.connect(self._open_long_error)

    def reflect(self) -> None:
        shown = self.session.notices.shown
        topic, notice = next(reversed(shown.items()), ("", None))
        self._card.setVisible(notice is not None)
        self.more.setText(f"+{len(shown) - 1} more")
        self.more.setVisible(len(shown) > 1)
        if notice is self._newest:
            if self._list and self._list.isVisible():
                self._open()
            return
        self._newest = notice
        empty(self._buttons)
        if self._list:
            self._list.hide()
        if notice:
            self.text.say(printable(notice.text, _LONGEST))
            set_tone(self._card, notice.tone)
            for each in self._buttons_of(topic, notice):
                self._buttons.addWidget(each)
                each.show()
            self._settled.start(0)

    def _open_long_error(self) -> None:
        if self._newest and self._newest.tone == "bad" and self.isVisible() and self.text.is_cut:
            self._open()

    def _toggle(self) -> None:
        if self._list and self._list.isVisible():
            self._list.hide()
        else:
            self._open()

    def _open(self) -> None:
        self._list = self._list or DropDown(self)
        shown = reversed(self.session.notices.shown.items())
        self._list.open_with(self._in_full(topic, notice) for topic, notice in shown)

    def _in_full(self, topic: str, notice: Notice) -> QFrame:
        # A command that the user must copy has a line of its own.
        lines = notice.text.split("\n", _MOST_LINES - 1)
        text = prose("\n".join(printable(line, _LONGEST) for line in lines), "")
        text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        text.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        line = row(text, *self._buttons_of(topic, notice))
        line.setStretch(0, 1)
        return card(line, notice.tone, margin=4)

    def _buttons_of(self, topic: str, notice: Notice) -> list[QToolButton]:
        notices = self.session.notices
        made = [
            button("", lambda act=act: notices.attempt(act), text=title)
            for title, act in notice.actions.items()
        ]
        for each in made:
            each.setObjectName("noticeAction")
        if topic != "link":
            made.append(button("Dismiss", lambda: notices.dismiss(topic), icon="close"))
        return made
