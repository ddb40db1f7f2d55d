"""The wizard's questions: which kit is used, and the bare-port check."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFrame, QLabel, QPushButton

from ..._workflow import bare_port
from .._state import Session
from .._state.notices import sentence
from .._widgets.basic import StateWidget, prose
from .._widgets.layouts import card, column, row


class Questions(StateWidget):
    def __init__(self, session: Session) -> None:
        wizard = self._wizard = session.wizard
        super().__init__(session, wizard.changed)
        self._kit_words, self._look_words = prose("", ""), prose("", "")
        self._look = self.button("Nothing connected", wizard.look_at_bare_ports)
        self._kit_card = _card(self._kit_words, self.button("This is my kit", wizard.keep_kit))
        self._look_card = _card(self._look_words, self._look)
        column(self._look_card, self._kit_card, on=self, gap=4)

    def reflect(self) -> None:
        wizard = self._wizard
        doubt, ports = wizard.kit_doubt, wizard.standing.look_at if wizard.standing else ()
        self._kit_card.setVisible(bool(doubt))
        self._kit_words.setText(f"{sentence(doubt)} Choose your kit on the left.")
        self._look_card.setVisible(bool(ports))
        self._look.setEnabled(not wizard.measuring)
        why = "A sweep of the bare port can decide this."
        if wizard.standing and wizard.standing.looked:
            why = "If something was connected during the bare-port check, repeat the check."
        asked = f"{why} Take everything off {bare_port.off_ports(ports)}."
        self._look_words.setText(sentence(bare_port.UNCLEAR) if wizard.look_failed else asked)


def _card(words: QLabel, button: QPushButton) -> QFrame:
    words.setAlignment(Qt.AlignmentFlag.AlignVCenter)
    line = row(words, button)
    line.setStretch(0, 1)
    return card(line, "warning", margin=6)
