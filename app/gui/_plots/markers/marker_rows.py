"""The rows of the marker table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from PyQt6.QtCore import QEvent, QModelIndex, Qt
from PyQt6.QtGui import QColor, QFont, QHelpEvent, QIcon, QKeyEvent, QPixmap, QResizeEvent
from PyQt6.QtWidgets import QApplication, QToolTip, QTreeWidget, QTreeWidgetItem

from .....network._internal import is_raw
from ...._plotting.readouts import MARKER_COLUMNS, read_column, read_marker, read_markers
from ...._plotting.traces import printable
from ..._theme import colours, plain_tooltip
from .marker_set import MarkerSet

# Where the table is too narrow, it takes these steps in turn before it scrolls sideways.
_TIGHT, _FEWER_INTERVALS, _NO_LABELS, _WORDS_BELOW = 1, 2, 3, 4


class _Row(NamedTuple):
    """A readout, or with a single cell a remark on the one above."""

    number: int
    colour: str
    cells: tuple[str, ...]
    tip: str


class MarkerRows(QTreeWidget):
    """Only cells whose text has changed are touched, and columns only grow, so nothing jitters."""

    def __init__(self, markers: MarkerSet) -> None:
        super().__init__()
        self._markers = markers
        self._rows: list[_Row] = []
        self._entries: list[QTreeWidgetItem] = []
        self._widths: list[int] = []
        self._brevity = 0
        self._fitted_to: tuple[object, ...] = (0,)
        self.setObjectName("markerRows")
        self.setAccessibleName("Markers")
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        if header := self.header():
            header.setMinimumSectionSize(1)
            header.setSectionsMovable(False)
        self.setMinimumHeight(3 * self.fontMetrics().height() + 4)
        self.currentItemChanged.connect(self._activate)

    @property
    def texts(self) -> list[tuple[str, ...]]:
        """The text of each row: a cell for each column of a readout, or one cell for a remark."""
        return [
            tuple(item.text(column) for column in range(len(row.cells)))
            for item, row in zip(self._entries, self._rows, strict=True)
        ]

    def read(self) -> None:
        scene = self._markers.scene
        case = (self.width(), len(scene.traces), len(scene.markers), scene.columns, colours())
        if case != self._fitted_to:
            self._fitted_to, self._brevity, self._rows = case, 0, []
            font = QFont(QApplication.font())
            font.setPointSizeF(font.pointSizeF() * colours().text_scale)
            self.setFont(font)
        elif not scene.markers:
            return
        self.blockSignals(True)
        self._fill(self._wanted())
        while self._too_wide() and self._brevity < _WORDS_BELOW:
            self._brevity += 1
            self._rows = []
            self._fill(self._wanted())
        self._select_active()
        self.blockSignals(False)

    def resizeEvent(self, e: QResizeEvent | None) -> None:
        super().resizeEvent(e)
        if self.width() != self._fitted_to[0]:
            self.read()

    def viewportEvent(self, event: QEvent | None) -> bool:
        """A row's tooltip is its whole readout, whatever the table has had to leave out."""
        if not isinstance(event, QHelpEvent):
            return super().viewportEvent(event)
        index = self.indexAt(event.pos()).row()
        tip = plain_tooltip(self._rows[index].tip) if index >= 0 else ""
        QToolTip.showText(event.globalPos(), tip, self)
        return True

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        action = self._markers.shortcut(event) if event else None
        if action:
            self._markers.attempt(action)
        else:
            super().keyPressEvent(event)

    def _too_wide(self) -> bool:
        bar = self.verticalScrollBar()
        room = self.width() - 2 * self.frameWidth() - (bar.sizeHint().width() if bar else 0)
        return sum(self._widths) > room

    def _wanted(self) -> list[_Row]:
        scene, palette, rows = self._markers.scene, colours(), []
        for marker, trace, readout in read_markers(scene.traces, scene.markers):
            colour = palette.muted
            if marker.parameter in trace.parameters:
                colour = palette.curve(scene.colours.slot(trace, marker.parameter))
            label = [printable(trace.label, 40)] if len(scene.traces) > 1 else []
            words = ["stale"] if trace.stale else []
            words += ["raw"] if is_raw(trace.network) else []
            words += [f"tracks the {marker.tracking}"] if marker.tracking else []
            tip, remarks = f"{readout}   {', '.join(label + words)}", readout.remarks
            usual = readout.columns
            if self._brevity >= _FEWER_INTERVALS:
                brief = read_marker(replace(trace, uncertainty=None), replace(marker, band=None))
                # An L or a C must not be shown if the interval says that X may be 0.
                usual = brief.columns | {"db": readout.db, "element": readout.element}
            if self._brevity >= _NO_LABELS:
                # The colour swatch and the tooltip still identify the trace.
                label = []
            if self._brevity >= _WORDS_BELOW and words:
                words, remarks = [], (", ".join(words), *remarks)
            values = (
                usual[c] if c in usual else read_column(trace, marker, c) for c in scene.columns
            )
            cells = (f"{marker.name}  {marker.parameter}", readout.frequency, *values)
            rows.append(_Row(marker.number, colour, (*cells, ", ".join(label + words)), tip))
            rows += [_Row(marker.number, palette.muted, (f"      {r}",), r) for r in remarks]
        return rows

    def _fill(self, rows: list[_Row]) -> None:
        shapes = [[(r.number, r.colour, len(r.cells)) for r in each] for each in (rows, self._rows)]
        if shapes[0] != shapes[1] or not rows:
            self._rebuild(rows)
        for item, row, old in zip(self._entries, rows, self._rows, strict=True):
            for column, (text, before) in enumerate(zip(row.cells, old.cells, strict=True)):
                if text != before:
                    self._write(item, column, text, spanned=len(row.cells) == 1)
        self._rows = rows

    def _rebuild(self, rows: Sequence[_Row]) -> None:
        self.clear()
        self._entries = [QTreeWidgetItem(self) for _ in rows]
        self._rows = [row._replace(cells=("",) * len(row.cells)) for row in rows]
        for index, (item, row) in enumerate(zip(self._entries, rows, strict=True)):
            item.setData(0, Qt.ItemDataRole.UserRole, row.number)
            if len(row.cells) == 1:
                self.setFirstColumnSpanned(index, QModelIndex(), True)
                item.setForeground(0, QColor(row.colour))
            else:
                item.setIcon(0, _swatch(row.colour))
        titles = [
            "Marker",
            "Frequency",
            *map(MARKER_COLUMNS.__getitem__, self._markers.scene.columns),
            "",
        ]
        self.setColumnCount(len(titles))
        self.setHeaderLabels(titles)
        self._widths = [self._width_of(title) for title in titles]
        for column, width in enumerate(self._widths):
            self.setColumnWidth(column, width)

    def _write(self, item: QTreeWidgetItem, column: int, text: str, *, spanned: bool) -> None:
        item.setText(column, text)
        width = self._width_of(text) + (0 if column else 18)
        if not spanned and width > self._widths[column]:
            self._widths[column] = width
            self.setColumnWidth(column, width)

    def _width_of(self, text: str) -> int:
        padding = 12 if self._brevity >= _TIGHT else 18
        return self.fontMetrics().horizontalAdvance(text) + padding if text else 1

    def _select_active(self) -> None:
        active, current = self._markers.scene.active_marker, self.currentItem()
        if current is None or current.data(0, Qt.ItemDataRole.UserRole) != active:
            numbers = [row.number for row in self._rows]
            self.setCurrentItem(self._entries[numbers.index(active)] if active in numbers else None)

    def _activate(self, item: QTreeWidgetItem | None) -> None:
        if item:
            self._markers.activate(item.data(0, Qt.ItemDataRole.UserRole))


def _swatch(colour: str) -> QIcon:
    swatch = QPixmap(10, 10)
    swatch.fill(QColor(colour))
    icon = QIcon(swatch)
    icon.addPixmap(swatch, QIcon.Mode.Selected)
    return icon
