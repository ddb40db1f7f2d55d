"""One standard's figures, as its data sheet gives them."""

import functools
from collections.abc import Callable

from PyQt6.QtWidgets import QGridLayout, QWidget

from ....calibration import Standard, Thru
from ....calibration._internal import Units
from ....network import InputError
from ....network._support.units import parse_quantity
from .._state import Session
from .._state.core.kit_editor import Row, edited, rows_of, values_of
from .._theme import plain_label
from .._widgets.basic import Entry, number
from .._widgets.layouts import empty


class StandardForm(QWidget):
    """`take` is given the standard after each edit."""

    def __init__(self, session: Session, take: Callable[[Standard], None]) -> None:
        super().__init__()
        self._session, self._take = session, take
        self._shown: tuple[Standard, Units, float] = (Thru(), "keysight", 50.0)
        self._entries: dict[Row, Entry] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(3)
        self._grid.setColumnStretch(1, 1)

    def show_standard(self, standard: Standard, units: Units, z0: float) -> None:
        self._shown = standard, units, z0
        rows = rows_of(standard, units)
        if rows != tuple(self._entries):
            self._entries = {}
            empty(self._grid)
            for index, each in enumerate(rows):
                take = functools.partial(self._edit, each)
                entry = self._entries[each] = Entry(self._session, each.title, take, each.blank)
                self._grid.addWidget(plain_label(each.title, "muted"), index, 0)
                self._grid.addWidget(entry, index, 1)
                self._grid.addWidget(plain_label(each.unit, "muted"), index, 2)
        values = values_of(standard, units, z0)
        for each, entry in self._entries.items():
            entry.show_value(number(values.get(each.key)))

    def _edit(self, changed: Row, text: str) -> None:
        standard, units, z0 = self._shown
        if text[-1:].isalpha():
            raise InputError(f"give a plain number; its unit is {changed.unit}")
        value = parse_quantity(text) if text else None
        if changed in self._entries:
            self._take(edited(standard, changed.key, value, units, z0))
