"""Using the plots as a person would."""

import pytest
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtGui import QColor, QWheelEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QMenu, QVBoxLayout, QWidget

from vnabench.app.gui._plots import MarkerTable, PlotArea
from vnabench.app.gui._theme import apply_theme

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def area(qtbot):
    """A visible plot area, with its marker table as ``area.table``."""
    apply_theme("dark")
    window, area = QWidget(), PlotArea()
    area.table = MarkerTable(area.markers)
    column = QVBoxLayout(window)
    column.addWidget(area, 1)
    column.addWidget(area.table)
    window.resize(1024, 600)
    qtbot.addWidget(window)
    window.show()
    settle()
    yield area
    window.hide()


def settle():
    for _ in range(3):
        QApplication.processEvents()


def drag(tile, start, end):
    """From one place to another, each in the units of the axes."""
    settle()
    surface, (start, end) = tile.canvas, (tile.canvas.pixel(*p) for p in (start, end))
    QTest.mousePress(surface, LEFT, pos=start.toPoint())
    QTest.mouseMove(surface, end.toPoint())
    QTest.mouseRelease(surface, LEFT, pos=end.toPoint())


def wheel(tile, at, notches):
    settle()
    nothing = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    turn = QPoint(0, 120 * notches)
    event = QWheelEvent(tile.canvas.pixel(*at), QPointF(), QPoint(), turn, *nothing, False)
    QApplication.sendEvent(tile.canvas, event)


def choose(button, title):
    """Pick an entry of a button's menu, or of one of its submenus."""
    menu = button.menu()
    menu.aboutToShow.emit()
    menus = [
        menu,
        *(action.menu() for action in menu.actions() if isinstance(action.menu(), QMenu)),
    ]
    next(a for each in menus for a in each.actions() if a.text().startswith(title)).trigger()


def enter(entry, text):
    entry.selectAll()
    QTest.keyClicks(entry, text)
    QTest.keyClick(entry, Qt.Key.Key_Return)


def has_colour(image, point, colour, reach=2):
    """Whether a pixel near ``point`` is close to ``colour``."""
    wanted, (x, y) = QColor(colour).getRgb(), (round(point.x()), round(point.y()))
    around = range(-reach, reach + 1)
    pixels = (image.pixelColor(x + dx, y + dy).getRgb() for dx in around for dy in around)
    return any(max(abs(a - b) for a, b in zip(p, wanted, strict=True)) < 110 for p in pixels)
