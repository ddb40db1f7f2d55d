"""The style sheet: flat controls, hairline borders and one accent."""

from pathlib import Path
from string import Template

from PyQt6.QtGui import QColor

from ..._plotting.palette import Palette

_SHEET = Template("""
QMainWindow { background: $panel; }
QSplitter::handle, QMainWindow::separator, #plotArea { background: $window; }
QMainWindow::separator { width: 4px; height: 4px; }
QSplitter::handle:hover, QMainWindow::separator:hover { background: $axis; }
QToolTip { background: $control; color: $text; border: 1px solid $axis; padding: 4px 6px; }

QToolBar { background: $panel; border: none; border-bottom: 1px solid $border;
    padding: 4px 6px; spacing: 4px; }
QToolBar::separator { background: $border; width: 1px; margin: 5px 4px; }
QStatusBar { background: $panel; border-top: 1px solid $border; }
QStatusBar::item { border: none; }
QMenuBar { background: $panel; }
QMenuBar::item { padding: 4px 9px; background: transparent; border-radius: 4px; }
QMenuBar::item:selected { background: $hover; }
QMenu { background: $control; border: 1px solid $border; padding: 4px; }
QMenu::item { padding: 5px 22px 5px 10px; border-radius: 4px; }
QMenu::item:selected { background: $accent_tint; }
QMenu::item:disabled { color: $axis; }
QMenu::separator { height: 1px; background: $border; margin: 4px 6px; }
QMenu::indicator { width: 12px; height: 12px; left: 5px; border: 1px solid $axis;
    border-radius: 3px; }
QMenu::indicator:exclusive { border-radius: 7px; }

QPushButton { background: $control; border: 1px solid $border; border-radius: 5px;
    padding: 5px 14px; }
QToolButton { background: transparent; border: 1px solid transparent; border-radius: 5px;
    padding: 3px 5px; }
QPushButton:hover, QToolButton:hover { background: $hover; }
QPushButton:pressed, QToolButton:pressed { background: $border; }
QPushButton:checked, QToolButton:checked { background: $accent_tint; color: $accent; }
QPushButton:focus, QToolButton:focus { border-color: $accent; outline: none; }
QPushButton[tone="primary"], QToolButton[tone="primary"] { background: $accent;
    color: $on_accent; border-color: $accent; font-weight: 600; padding: 5px 14px; }
QPushButton[tone="primary"]:hover, QPushButton[tone="primary"]:focus,
QToolButton[tone="primary"]:hover { border-color: $text; }
QPushButton:disabled, QPushButton[tone="primary"]:disabled, QToolButton[tone="primary"]:disabled {
    background: $panel; color: $axis; border-color: $border; }
QToolButton[popupMode="InstantPopup"] { padding-right: 15px; }
QToolButton::menu-indicator, QPushButton::menu-indicator { image: url("$folder/down.svg");
    subcontrol-position: right center; width: 10px; height: 10px; right: 4px; }

QLineEdit, QAbstractSpinBox, QComboBox { background: $control; border: 1px solid $border;
    border-radius: 5px; padding: 3px 6px; selection-background-color: $accent;
    selection-color: $on_accent; }
QLineEdit:hover, QAbstractSpinBox:hover, QComboBox:hover { border-color: $axis; }
QLineEdit:focus, QAbstractSpinBox:focus, QComboBox:focus { border-color: $accent; }
QLineEdit:disabled, QAbstractSpinBox:disabled, QComboBox:disabled { background: $panel;
    color: $axis; }
QLineEdit[tone="bad"], QComboBox[tone="bad"] { border-color: $bad; background: $bad_tint; }
QComboBox { combobox-popup: 0; }
QComboBox::drop-down { border: none; width: 18px; }
QComboBox::down-arrow, QAbstractSpinBox::down-arrow { image: url("$folder/down.svg");
    width: 10px; height: 10px; }
QAbstractSpinBox::up-arrow { image: url("$folder/up.svg"); width: 10px; height: 10px; }
QAbstractSpinBox::up-button, QAbstractSpinBox::down-button { border: none; width: 16px; }
QComboBox QAbstractItemView { background: $control; border: 1px solid $border; padding: 2px; }

QCheckBox, QRadioButton { spacing: 7px; }
QCheckBox::indicator, QRadioButton::indicator, QAbstractItemView::indicator { width: 14px;
    height: 14px; border: 1px solid $axis; border-radius: 4px; background: $control; }
QRadioButton::indicator { border-radius: 8px; }
QCheckBox::indicator:checked, QRadioButton::indicator:checked, QMenu::indicator:checked,
QAbstractItemView::indicator:checked { background: $accent; border-color: $accent;
    image: url("$folder/tick-$name.svg"); }
QCheckBox::indicator:focus, QRadioButton::indicator:focus { border-color: $text; }
QCheckBox::indicator:checked:disabled { background: $axis; border-color: $axis; }

QAbstractItemView, QPlainTextEdit, QTextEdit { background: $plot; border: 1px solid $border;
    outline: none; selection-background-color: $selection; selection-color: $text; }
QTreeView::item, QListView::item { padding: 2px 4px; }
QTreeView::item:selected, QListView::item:selected { background: $selection; color: $text; }
QAbstractItemView QLineEdit { padding: 0 2px; border-radius: 0; min-height: 1.15em; }
QHeaderView { border: none; }
QHeaderView::section { background: $plot; color: $muted; border: none;
    border-bottom: 1px solid $border; padding: 2px 7px; }
QScrollArea { border: none; }
QScrollBar { background: transparent; }
QScrollBar:vertical { width: 10px; }
QScrollBar:horizontal { height: 10px; }
QScrollBar::handle { background: $axis; border-radius: 3px; margin: 2px; }
QScrollBar::handle:vertical { min-height: 24px; }
QScrollBar::handle:horizontal { min-width: 24px; }
QScrollBar::add-line, QScrollBar::sub-line { width: 0; height: 0; }
QScrollBar::add-page, QScrollBar::sub-page { background: none; }

QTabWidget::pane { border: none; border-top: 1px solid $border; }
QTabBar { qproperty-drawBase: 0; }
QTabBar::tab { background: transparent; color: $muted; padding: 6px 12px;
    border-bottom: 2px solid transparent; }
QTabBar::tab:selected { color: $text; border-bottom-color: $accent; }
QTabBar::tab:hover { color: $text; }
QProgressBar { background: $border; border: none; border-radius: 3px; max-height: 6px;
    color: transparent; }
QProgressBar::chunk { background: $accent; border-radius: 3px; }

QLabel[tone="heading"] { font-weight: 600; }
QLabel[tone="muted"] { color: $muted; }
QLabel[tone="good"] { color: $good; }
QLabel[tone="warning"] { color: $warning; }
QLabel[tone="bad"] { color: $bad; }
.QFrame[tone="muted"] { background: $plot; border: 1px solid $border; border-radius: 6px; }
.QFrame[tone="good"] { background: $good_tint; border: 1px solid $good; border-radius: 6px; }
.QFrame[tone="warning"] { background: $warning_tint; border: 1px solid $warning;
    border-radius: 6px; }
.QFrame[tone="bad"] { background: $bad_tint; border: 1px solid $bad; border-radius: 6px; }

#plotBar { background: $plot; }
#plotBar QToolButton { padding: 2px 3px; color: $muted; }
#plotBar QToolButton:disabled { color: $axis; }
#plotBar QToolButton:checked { color: $accent; }
#plotBar QToolButton[popupMode="InstantPopup"] { padding-right: 15px; }
#plotBar QComboBox, #plotBar QLineEdit { padding: 2px 6px; }
#plotBar #viewChoice { background: transparent; border-color: transparent; font-weight: 600; }
#plotBar #viewChoice:hover, #plotBar #viewChoice:focus { background: $hover; }
#kind { border-color: $border; padding: 3px 0; }
#kind:checked { border-color: $accent; }
#tabs { border-bottom: 1px solid $border; }
#tabs QToolButton { padding: 3px 10px; }
#traceBar { background: $panel; border-bottom: 1px solid $border; }
#traceBar QToolButton, #noticeLine QToolButton { padding: 0 4px; }
#traceBar #notes { color: $warning; background: $warning_tint; }
#traceBar #verdict { font-weight: 600; }
#noticeAction { color: $accent; font-weight: 600; }
#dropDown { background: $panel; border: 1px solid $axis; border-radius: 4px; }
#sidebar { background: $panel; border-right: 1px solid $border; }
#sidebar QToolButton { padding: 3px 2px 2px; }
#parameterGrid { gridline-color: $border; }
#parameterGrid::item:selected { background: $accent; color: $on_accent; }
#parameterGrid::item:disabled { color: $axis; }
#markerRows { border: none; }
#markerRows::item { padding: 2px 1px; }
#markerRows QHeaderView::section { padding: 2px 4px; }
#plotNotes { background: $plot; padding: 3px 8px; }
""")


def style_sheet(colours: Palette) -> str:
    tints = {
        f"{name}_tint": _mixed(getattr(colours, name), colours.plot, 0.16)
        for name in ("accent", "good", "warning", "bad")
    }
    return _SHEET.substitute(
        vars(colours) | tints,
        hover=_mixed(colours.text, colours.control, 0.08),
        selection=_mixed(colours.accent, colours.plot, 0.13),
        folder=Path(__file__).parent.as_posix(),
    )


def _mixed(top: str, bottom: str, share: float) -> str:
    above, below = QColor(top).rgb().to_bytes(4)[1:], QColor(bottom).rgb().to_bytes(4)[1:]
    mixed = (round(share * a + (1 - share) * b) for a, b in zip(above, below, strict=True))
    return f"#{bytes(mixed).hex()}"
