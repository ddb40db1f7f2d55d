"""An analysis's table, such as the resonances or a batch, below the plots."""

from PyQt6.QtCore import QSize
from PyQt6.QtWidgets import QTreeWidget, QTreeWidgetItem

from ..._plotting.traces import printable
from .._state.analysing import Analysing

# The option of a match that numbers the network to show.
_SOLUTION = "solution"


class ResultTable(QTreeWidget):
    def __init__(self, model: Analysing) -> None:
        super().__init__()
        self._model = model
        self._shape: object = None
        self.setObjectName("markerRows")
        self.setAccessibleName("Results")
        self.setRootIsDecorated(False)
        self.itemClicked.connect(self._choose)
        self.itemActivated.connect(self._choose)

    def sizeHint(self) -> QSize:
        rows = min(self.topLevelItemCount(), 4) + 1
        return QSize(600, rows * (self.fontMetrics().height() + 6) + 16)

    def reflect(self) -> bool:
        """Update the table. Return false if there is no table to show."""
        if (table := self._model.table) is None:
            return False
        rows, headings = table.text_rows(), list(table.columns.values())
        if rebuilt := (headings, len(rows)) != self._shape:
            self._shape = headings, len(rows)
            self.clear()
            self.setColumnCount(len(headings))
            self.setHeaderLabels(headings)
            self.addTopLevelItems(QTreeWidgetItem() for _ in rows)
        for index, cells in enumerate(rows):
            for column, text in enumerate(cells) if (item := self.topLevelItem(index)) else ():
                item.setText(column, printable(text))  # pyright: ignore[reportOptionalMemberAccess]
        for column, heading in enumerate(headings):
            wanted = (
                max(self.sizeHintForColumn(column), self.fontMetrics().horizontalAdvance(heading))
                + 10
            )
            # Columns only grow, so that nothing jitters from sweep to sweep.
            self.setColumnWidth(
                column, wanted if rebuilt else max(wanted, self.columnWidth(column))
            )
        if self._lists_networks() and (request := self._model.request):
            chosen = min(dict(request.options).get(_SOLUTION, 1), len(rows))
            self.setCurrentItem(self.topLevelItem(chosen - 1))
        return True

    def _lists_networks(self) -> bool:
        return bool(self._model.result and self._model.result.networks and not self._model.batch)

    def _choose(self, item: QTreeWidgetItem) -> None:
        if self._lists_networks():
            self._model.set_option(_SOLUTION, self.indexOfTopLevelItem(item) + 1)
