"""The table in which a segmented sweep is typed."""

import itertools
from dataclasses import dataclass
from typing import Any

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QDialog, QLabel, QLineEdit, QWidget

from ....network import InputError, VnaBenchError, format_frequency, parse_frequency
from ....network._internal import Sweep
from ....network._support.units import parse_quantity
from .._state import Session
from .._theme import plain_label
from .._widgets.basic import prose, push, tell
from .._widgets.controls import button
from .._widgets.layouts import column, holder, row, scrolled

_COLUMNS = ("Start", "Stop", "Points")
_HELP = "Each segment is linear, and has its own number of points. Segments must not overlap."
_NUMBER_WIDTH, _BUTTON_WIDTH = 22, 26


@dataclass(frozen=True, eq=False)
class _SegmentRow:
    widget: QWidget
    number: QLabel
    entries: tuple[QLineEdit, ...]


class SegmentEditor(QDialog):
    """Opens with the current sweep, and changes nothing until Apply. Empty rows are ignored."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Segments")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._session = session
        self._rows: list[_SegmentRow] = []
        self._list = column(gap=4)
        self._message = prose(_HELP)
        headings = row(*(plain_label(name, "muted") for name in _COLUMNS))
        headings.setContentsMargins(_NUMBER_WIDTH + 10, 0, _BUTTON_WIDTH + 6, 0)
        add, cancel = push("Add a segment", self._add_empty), push("Cancel", self.close)
        apply = push("Apply", self._apply, tone="primary")
        self._scroller = scrolled(holder(column(self._list, None)))
        actions = row(add, None, cancel, apply)
        column(headings, self._scroller, self._message, actions, on=self, margin=12).setStretch(
            1, 1
        )
        apply.setDefault(True)
        self._buttons = add, cancel, apply
        sweep = session.link.sweep
        for start, stop, points in sweep.segments or [(sweep.start, sweep.stop, sweep.points)]:
            self._add(format_frequency(start, 12), format_frequency(stop, 12), str(points))
        self._rows[0].entries[0].setFocus()
        self.resize(480, 320)

    def _add(self, *texts: str) -> None:
        entries = tuple(QLineEdit(text) for text in texts)
        number = plain_label("", "muted")
        added = _SegmentRow(QWidget(), number, entries)
        number.setFixedWidth(_NUMBER_WIDTH)
        remove = button("Remove this segment", lambda: self._remove(added), icon="close")
        remove.setFixedWidth(_BUTTON_WIDTH)
        remove.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        row(number, *entries, remove, on=added.widget)
        self._list.addWidget(added.widget)
        self._rows.append(added)
        self._renumber()

    def _add_empty(self) -> None:
        self._add("", "", "101")
        self._rows[-1].widget.show()
        self._focus(self._rows[-1].entries[0])

    def _remove(self, gone: _SegmentRow) -> None:
        self._rows.remove(gone)
        gone.widget.hide()
        gone.widget.deleteLater()
        self._renumber()

    def _renumber(self) -> None:
        for number, each in enumerate(self._rows, 1):
            each.number.setText(str(number))
            for name, entry in zip(_COLUMNS, each.entries, strict=True):
                entry.setAccessibleName(f"{name} of segment {number}")
        order = [*(entry for each in self._rows for entry in each.entries), *self._buttons]
        for earlier, later in itertools.pairwise(order):
            QWidget.setTabOrder(earlier, later)

    def _focus(self, entry: QLineEdit) -> None:
        entry.setFocus()
        QTimer.singleShot(0, self._show_focus)

    def _show_focus(self) -> None:
        if focused := self.focusWidget():
            self._scroller.ensureWidgetVisible(focused)

    def _apply(self) -> None:
        link = self._session.link
        try:
            if self._session.sweep_is_locked:
                raise InputError("the sweep cannot change during a calibration")
            pieces = sorted(filter(None, map(self._typed, self._rows)))
            old = link.sweep
            link.set_sweep(
                Sweep.segmented(
                    pieces, bandwidth=old.bandwidth, power=old.power, averages=old.averages
                )
            )
        except VnaBenchError as error:
            tell(self._message, str(error)[:1].upper() + str(error)[1:], "bad")
        else:
            self.close()

    def _typed(self, typed: _SegmentRow) -> tuple[float, float, int] | None:
        start, stop, points = (entry.text().strip() for entry in typed.entries)
        if not (start or stop):
            return None
        try:
            ends = parse_frequency(start), parse_frequency(stop)
            count: Any = parse_quantity(points)
            return Sweep.segmented([(*ends, count)]).segments[0]
        except InputError as error:
            self._focus(typed.entries[0])
            raise InputError(f"segment {self._rows.index(typed) + 1}: {error}") from error
