"""The S-matrix as a grid, from which a plot's parameters are picked."""

from collections.abc import Callable, Sequence

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QKeyEvent, QMouseEvent
from PyQt6.QtWidgets import QAbstractItemView, QMenu, QTableWidget, QTableWidgetItem, QWidgetAction

from .....network._internal import parsed_name
from ..._theme import plain_label
from ..._widgets.layouts import column, holder

_MOST_CELLS_IN_SIGHT = 10
_SCROLL_BAR = 16
_HELP = "Click to show one parameter. Ctrl+click adds or removes one. Drag to select a block."

# A row or a column: the mode's letter, which single-ended data lacks, and the port's number.
_Side = tuple[str, int]


class ParameterGrid(QTableWidget):
    """Rows receive and columns drive. `choose` gets each new selection at once."""

    def __init__(
        self,
        measured: Sequence[str],
        offered: Sequence[str],
        shown: Sequence[str],
        choose: Callable[[tuple[str, ...]], None],
        finish: Callable[[], object],
    ) -> None:
        places = {name: _sides(name) for name in measured}
        sides = sorted({side for both in places.values() for side in both}, key=_order)
        super().__init__(len(sides), len(sides))
        self._finish = finish
        self.setObjectName("parameterGrid")
        self.setAccessibleName("S-parameters")
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        names = {(sides.index(to), sides.index(by)): name for name, (to, by) in places.items()}
        for row in range(len(sides)):
            for place in range(len(sides)):
                name = names.get((row, place), "")
                cell = QTableWidgetItem(name)
                cell.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                if name not in offered:
                    cell.setFlags(Qt.ItemFlag.NoItemFlags)
                self.setItem(row, place, cell)
                cell.setSelected(name in shown)
        self._fit(max(measured, key=len), len(sides))
        self.itemSelectionChanged.connect(lambda: choose(self._picked(offered)))

    def mouseReleaseEvent(self, e: QMouseEvent | None) -> None:
        super().mouseReleaseEvent(e)
        if e and not e.modifiers() and (cell := self.itemAt(e.pos())) and cell.isSelected():
            self._finish()

    def keyPressEvent(self, e: QKeyEvent | None) -> None:
        if e and e.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._finish()
        else:
            super().keyPressEvent(e)

    def _picked(self, offered: Sequence[str]) -> tuple[str, ...]:
        picked = {cell.text() for cell in self.selectedItems()}
        return tuple(name for name in offered if name in picked)

    def _fit(self, longest: str, count: int) -> None:
        metrics = self.fontMetrics()
        width, height = metrics.horizontalAdvance(longest) + 26, metrics.height() + 12
        for header, size in ((self.horizontalHeader(), width), (self.verticalHeader(), height)):
            if header:
                header.hide()
                header.setDefaultSectionSize(size)
        cells = min(count, _MOST_CELLS_IN_SIGHT)
        rim = 2 * self.frameWidth() + 2 + (_SCROLL_BAR if count > cells else 0)
        self.setFixedSize(cells * width + rim, cells * height + rim)


def add_parameter_grid(menu: QMenu, grid: ParameterGrid) -> None:
    hint = plain_label(_HELP, "muted", wrap=True)
    hint.setFixedWidth(max(grid.width(), 180))
    action = QWidgetAction(menu)
    action.setDefaultWidget(content := holder(column(grid, hint, margin=6, gap=4)))
    content.setFocusProxy(grid)
    content.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    menu.addAction(action)


def _sides(parameter: str) -> tuple[_Side, _Side]:
    name = parsed_name(parameter)
    return (name.modes[:1], name.receiver), (name.modes[1:], name.source)


def _order(side: _Side) -> tuple[int, int]:
    return ["", "d", "c", "s"].index(side[0]), side[1]
