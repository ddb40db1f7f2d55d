"""The Fixture panel's parts for boards, wafers and differential pairs."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from PyQt6.QtWidgets import QMenu

from ....network._internal import pairs_text, parse_pairs
from .._state import Session
from .._state.dialogs import SWEEPS
from .._widgets.basic import OneLine, StateWidget, heading, prose, tell, with_icon
from .._widgets.controls import command, menu_button
from .._widgets.layouts import column, form, holder, row

_USUAL_PAIRS = {
    2: {"1,2": "one balanced port"},
    3: {"2,3": "a balun from port 1", "1,2": "a balun from port 3"},
    4: {"1,3 2,4": "lines from 1 to 2 and 3 to 4", "1,2 3,4": "lines from 1 to 3 and 2 to 4"},
}


def change_fixture(session: Session, **changes: Any) -> None:
    session.display.edit(fixture=replace(session.display.active.fixture, **changes))


class PairFields(StateWidget):
    def __init__(self, session: Session) -> None:
        super().__init__(session, session.display.changed)
        self.pairs = self.entry("Differential pairs", self._take, "single-ended")
        self.pairs.setToolTip("The positive and the negative port of each pair, such as 1,3 2,4")
        self.usual = menu_button("Usual pairs of ports", self._offer, text="Choose")
        rows = [("Pairs", holder(row(self.pairs, self.usual, gap=4)))]
        column(heading("Mixed mode"), form(rows), on=self, gap=4)

    def reflect(self) -> None:
        active = self.session.display.active
        own = active.source.raw.pairs if active.source else ()
        self.pairs.show_value(pairs_text(active.fixture.pairs))
        self.pairs.setPlaceholderText(
            f"{pairs_text(own)}, from the file" if own else "single-ended"
        )
        self.setEnabled(not own or bool(active.fixture.pairs))

    def _take(self, text: str) -> None:
        change_fixture(self.session, pairs=parse_pairs(text) if text else ())

    def _offer(self, menu: QMenu) -> None:
        active = self.session.display.active
        ports = active.shown.outcome.network.ports if active.shown else 2
        titles = {"": "Single-ended"}
        for text, meaning in _USUAL_PAIRS[min(max(ports, 2), 4)].items():
            titles[text] = f"{text}\t{meaning}"
        for text, title in titles.items():
            chosen = text == pairs_text(active.fixture.pairs)
            command(menu, title, lambda typed=text: self._take(typed), checked=chosen)


class BoardFields(StateWidget):
    def __init__(self, session: Session) -> None:
        super().__init__(session, session.display.changed)
        self.thru = _PartFile(
            session, "two_x_thru", "2x-thru", "Both halves of the fixture, joined"
        )
        self.open = _PartFile(session, "open_dummy", "open dummy", "The pads without the device")
        self.short = _PartFile(session, "short_dummy", "short dummy", "The leads joined to ground")
        self.check = prose()
        column(
            heading("On a board"),
            form([("2x-thru", self.thru)]),
            self.check,
            heading("On a wafer"),
            form([("Open dummy", self.open), ("Short dummy", self.short)]),
            on=self,
            gap=4,
        )

    def reflect(self) -> None:
        active = self.session.display.active
        history = active.shown.outcome.network.history if active.shown else ()
        checks = [step.detail for step in history if step.operation == "split"]
        tell(self.check, checks[-1] if checks and active.fixture.two_x_thru else "")
        self.short.setEnabled(active.fixture.open_dummy is not None)


class _PartFile(StateWidget):
    """One of a `Fixture`'s measured parts, by the name of its `field`."""

    def __init__(self, session: Session, field: str, title: str, tip: str) -> None:
        super().__init__(session, session.display.changed)
        self._field, self._title = field, title
        self.file = OneLine()
        choose = self.button(f"Choose the {title}", self._choose, tip)
        self.clear = self.button(f"Remove the {title}", lambda: self._set(None))
        parts = self.file, with_icon(choose, "open"), with_icon(self.clear, "close")
        row(*parts, on=self, gap=4).setStretch(0, 1)

    def reflect(self) -> None:
        part = getattr(self.session.display.active.fixture, self._field)
        self.file.say(part.name if part else "no file", "" if part else "muted")
        self.clear.setEnabled(part is not None)

    def _choose(self) -> None:
        if path := self.session.dialogs.open(f"Choose the {self._title}", SWEEPS):
            self._set(path)

    def _set(self, path: Path | None) -> None:
        changes = {self._field: path and self.session.display.files.load(path)}
        if self._field == "open_dummy" and path is None:
            changes["short_dummy"] = None
        change_fixture(self.session, **changes)
