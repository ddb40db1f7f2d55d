"""Working the window as its user does: by what is on the screen, with clicks and keys."""

import time
from pathlib import Path

import numpy as np
from PyQt6.QtCore import QEventLoop, QPoint, QRect, Qt, QTimer
from PyQt6.QtGui import QKeySequence
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QLabel,
    QLineEdit,
    QListWidget,
    QMenu,
    QRadioButton,
    QTreeWidget,
)

from vnabench.app.gui._main_window import MainWindow
from vnabench.app.gui._state import Session
from vnabench.network import Network

LEFT = Qt.MouseButton.LeftButton


class Answers:
    """Stands in for the file dialogs, and gives the paths that the test has put ready."""

    def __init__(self):
        self.paths = []

    def open(self, *_):
        return Path(self.paths.pop(0))

    save = folder = open

    def colour(self, _):
        return self.paths.pop(0)

    def open_many(self, *_):
        return [self.open()]


class User:
    def __init__(self, *files):
        self._answers = Answers()
        self.session = Session(self._answers)
        self.window = MainWindow(self.session)
        self.window.resize(1024, 600)
        self.window.show()
        self.window.activateWindow()
        self.session.start(files=files)
        self.actions = 0
        self.troubles = None
        self.until(self.window.isActiveWindow)

    @property
    def area(self):
        return self.window.plots().area

    def leave(self):
        if self.troubles is None:
            self.window.close()
            self.troubles = self.session.close()
            self.window.deleteLater()

    def until(self, condition, seconds=60):
        deadline = time.monotonic() + seconds
        while not (result := condition()):
            assert time.monotonic() < deadline, f"waited in vain; the window says: {self.text()}"
            loop = QEventLoop()
            QTimer.singleShot(3, loop.quit)
            loop.exec()
        return result

    def idle(self):
        session = self.session
        self.until(lambda: not (session.link.jobs or session.errands.pending))

    def text(self):
        labels = self.window.findChildren(QLabel)
        return "\n".join(label.text() for label in labels if label.isVisible())

    def sees(self, words):
        return self.until(lambda: words in self.text())

    def find(self, kind, name):
        """The enabled control in sight that has this name, or else this text."""

        def look():
            usable = [w for w in self.window.findChildren(kind) if w.isVisible() and w.isEnabled()]
            found = [w for w in usable if w.accessibleName() == name]
            if kind is QAbstractButton:
                found += [w for w in usable if w.text().replace("&", "") == name]
            return found[:1]

        return self.until(look)[0]

    def has(self, kind, name):
        widgets = self.window.findChildren(kind)
        return any(w.isVisible() and w.accessibleName() == name for w in widgets)

    def click(self, name, *, answer=None):
        self._answers.paths += [answer] if answer else []
        self.find(QAbstractButton, name)
        # A button that has only just appeared is not laid out yet.
        QApplication.processEvents()
        button = self.find(QAbstractButton, name)
        self.actions += 1
        QTest.mouseClick(button, LEFT, pos=QPoint(8, button.height() // 2))

    def press(self, keys, *, answer=None):
        self._answers.paths += [answer] if answer else []
        self.actions += 1
        self.window.activateWindow()
        self.until(self.window.isActiveWindow)
        combination = QKeySequence(keys)[0]
        target = QApplication.focusWidget() or self.window
        QTest.keyClick(target, combination.key(), combination.keyboardModifiers())

    def type(self, name, text):
        entry = self.find(QLineEdit, name)
        QTest.mouseClick(entry, LEFT)
        QTest.keyClick(entry, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        QTest.keyClick(entry, Qt.Key.Key_Backspace)
        QTest.keyClicks(entry, text)
        QTest.keyClick(entry, Qt.Key.Key_Return)

    def choose(self, name, title, *, answer=None):
        self._answers.paths += [answer] if answer else []
        box = self.find(QComboBox, name)
        self.until(lambda: box.findText(title) >= 0)
        QTest.keyClick(box, Qt.Key.Key_F4)
        QTest.keyClick(box.view(), Qt.Key.Key_Home)
        for _ in range(box.findText(title)):
            QTest.keyClick(box.view(), Qt.Key.Key_Down)
        QTest.keyClick(box.view(), Qt.Key.Key_Return)
        self.idle()

    def menu(self, title, *path, answer=None):
        """Walk down the menu of the menu bar, or of the button, with this title."""
        self._answers.paths += [answer] if answer else []
        bar = {a.text().replace("&", ""): a.menu() for a in self.window.menuBar().actions()}
        menu: QMenu = bar.get(title) or self.find(QAbstractButton, title).menu()
        menu.popup(self.window.pos())
        for wanted in path:
            titles = {a.text().replace("&", "").split("\t")[0]: a for a in menu.actions()}
            assert titles[wanted].isEnabled()
            menu.setActiveAction(titles[wanted])
            QTest.keyClick(menu, Qt.Key.Key_Return)
            menu = titles[wanted].menu()

    def connect(self, address, start="100M", stop="900M", points=21):
        """A simulator is exact and quick unless its address says otherwise."""
        if address.startswith("sim:"):
            address += "" if "noise" in address else ",noise=0"
            address += "" if "timed" in address else ",timed=off"
        self.click("Connect")
        self.type("Address", address)
        self.until(lambda: self.session.link.connection)
        for name, text in (("Start", start), ("Stop", stop), ("Points", str(points))):
            self.type(name, text)
        return self.session.link.connection.simulator

    def attach(self, device, port=1):
        self.menu(f"Port {port}", device)
        self.idle()

    def measure(self, steps=1):
        for _ in range(steps):
            self.idle()
            self.press("Space")
            self.idle()

    def calibrate(self, method=None, steps=3):
        self.click("Calibrate")
        if method:
            self.choose("Method", method)
        self.measure(steps)
        self.sees("Calibrated, and saved")

    def listed(self, name):
        rows = self.find(QListWidget, name)
        return [rows.item(index).text() for index in range(rows.count())]

    def active(self):
        """The name of the trace that is chosen above the plots."""
        choices = self.window.trace_bar.findChildren(QRadioButton)
        (name,) = [c.accessibleName() for c in choices if c.isVisible() and c.isChecked()]
        return name

    def removable(self):
        """The steps that are in sight above the plots, each with its cross."""
        buttons = self.window.trace_bar.findChildren(QAbstractButton)
        crosses = [b for b in buttons if b.isVisible() and b.text() == "×"]
        return [cross.accessibleName().removeprefix("Remove ") for cross in crosses]

    def open(self, path):
        self.press("Ctrl+O", answer=path)
        self.idle()

    def saved(self, path):
        """What Ctrl+S writes."""
        self.press("Ctrl+S", answer=path)
        self.idle()
        return Network.load(path)

    def steps(self):
        """The checklist's rows."""
        tree = self.find(QTreeWidget, "Steps")
        items = map(tree.topLevelItem, range(tree.topLevelItemCount()))
        return {item.text(0)[3:]: (item.text(0)[0], item.text(1)) for item in items}

    def select(self, step):
        self.idle()
        tree = self.find(QTreeWidget, "Steps")
        item = tree.topLevelItem(list(self.steps()).index(step))
        QTest.mouseClick(tree.viewport(), LEFT, pos=tree.visualItemRect(item).center())
        self.idle()

    def fresh(self):
        """Wait for a whole sweep of what is set and connected now, and return its trace."""
        area = self.area
        self.idle()
        self.until(
            lambda: area.traces and not area.traces[0].stale and area.traces[0].planned is None
        )
        return area.traces[0]

    def reported(self):
        """The verdict that an HTML report would give."""
        return self.session.display.shown.outcome.limit_report

    def assert_shows(self, truth, parameters=("S11",), tolerance=1e-5):
        """The curves on the screen are those of ``truth``: a network, or a simulator's device."""
        trace, area = self.fresh(), self.area
        truth = truth.truth(trace.f) if hasattr(truth, "truth") else truth
        for name in parameters:
            expected, curve = truth.parameter(name), area.plotted("db", name)
            np.testing.assert_allclose(curve.x, truth.f, atol=1)
            np.testing.assert_allclose(10 ** (curve.y / 20), abs(expected), atol=tolerance, rtol=0)
            drawn = area.plotted("smith", name).gamma if name[1] == name[2] else trace.values(name)
            np.testing.assert_allclose(drawn, expected, atol=tolerance, rtol=0)

    def assert_all_reachable(self):
        """The window is no larger than a small screen, and each button is in it or scrolls."""
        QApplication.processEvents()
        window = self.window
        assert (window.width(), window.height()) == (1024, 600), (self.session.page, window.size())

        def fits(button):
            place = QRect(button.mapTo(window, QPoint()), button.size())
            needed = button.fontMetrics().horizontalAdvance(button.text()) - 8
            return place.left() >= 0 and place.right() < 1024 and button.width() >= needed

        def cut_off():
            return [
                button.text()
                for button in window.findChildren(QAbstractButton)
                if button.isVisible() and button.text() and not self.area.isAncestorOf(button)
                if not fits(button)
            ]

        # A button that has only just appeared is laid out in a later turn of the event loop.
        for _ in range(10):
            if cut_off():
                QTest.qWait(20)
        assert cut_off() == []

    def click_tab(self, tabs, title):
        index = [tabs.tabText(i) for i in range(tabs.count())].index(title)
        QTest.mouseClick(tabs, LEFT, pos=tabs.tabRect(index).center())
