"""The small buttons, menus and entries of the bars."""

from collections.abc import Callable, Mapping
from typing import Any

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QAction, QActionGroup
from PyQt6.QtWidgets import QComboBox, QHBoxLayout, QMenu, QSizePolicy, QToolButton, QWidget

from .._theme import set_icon


def bar(widget: QWidget) -> QHBoxLayout:
    """Make a widget a row of controls on the plots' own background."""
    widget.setObjectName("plotBar")
    widget.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    row = QHBoxLayout(widget)
    row.setContentsMargins(4, 3, 4, 1)
    row.setSpacing(2)
    return row


def button(
    tip: str, act: Callable[[], object] | None, *, text: str = "", icon: str = ""
) -> QToolButton:
    made = QToolButton()
    made.setText(text)
    made.setToolTip(tip)
    made.setAccessibleName(text or tip)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if icon:
        made.setIconSize(QSize(16, 16))
        set_icon(made, icon)
    if act:
        made.clicked.connect(lambda: act())
    return made


def menu_button(
    tip: str, fill: Callable[[QMenu], None], *, text: str = "", icon: str = ""
) -> QToolButton:
    """A button whose menu is filled each time it opens, so it is never out of date."""
    made = button(tip, None, text=text, icon=icon)
    menu = QMenu(made)

    def refill() -> None:
        for child in menu.children():
            if isinstance(child, QMenu | QActionGroup):
                child.deleteLater()
        menu.clear()
        fill(menu)

    menu.aboutToShow.connect(refill)
    made.setMenu(menu)
    made.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return made


def command(
    menu: QMenu,
    text: str,
    act: Callable[[], object],
    *,
    checked: bool | None = None,
    enabled: bool = True,
) -> QAction:
    action = QAction(text, menu)
    action.setCheckable(checked is not None)
    action.setChecked(bool(checked))
    action.setEnabled(enabled)
    action.triggered.connect(lambda: act())
    menu.addAction(action)
    return action


def choices(
    menu: QMenu, titles: Mapping[Any, str], current: object, choose: Callable[[Any], object]
) -> None:
    """Add a group of menu items of which only one can be checked."""
    group = QActionGroup(menu)
    for value, title in titles.items():
        group.addAction(command(menu, title, lambda v=value: choose(v), checked=value == current))


def submenu(menu: QMenu, title: str) -> QMenu:
    made = QMenu(title, menu)
    menu.addMenu(made)
    return made


def combo(tip: str, titles: Mapping[Any, str], choose: Callable[[Any], object]) -> QComboBox:
    """A combo box. `choose` is called only when the user makes the choice."""
    made = QComboBox()
    made.setToolTip(tip)
    made.setAccessibleName(tip)
    made.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    made.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
    for value, title in titles.items():
        made.addItem(title, value)
    made.activated.connect(lambda index: choose(made.itemData(index)))
    return made
