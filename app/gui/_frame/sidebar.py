"""The sidebar at the left of the window, and the list of pages."""

import importlib
from typing import NamedTuple

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtWidgets import QSizePolicy, QToolButton, QWidget

from .._state import Session
from .._widgets.basic import StateWidget
from .._widgets.controls import button
from .._widgets.layouts import column, row


class Place(NamedTuple):
    """A page, or with `beside_plots` a panel. Its class is imported when it is first shown.

    With an `icon`, it has a button in the sidebar. With `under`, it is a tab of that page.
    """

    title: str
    tip: str
    view: str = ""
    beside_plots: bool = False
    icon: str = ""
    under: str = ""

    def build(self, session: Session, *more: object) -> QWidget:
        module, _, name = self.view.rpartition(".")
        return getattr(importlib.import_module(f"..{module}", __package__), name)(session, *more)


def _panel(title: str, tip: str, view: str, icon: str) -> Place:
    return Place(title, tip, f"_panels.{view}", beside_plots=True, icon=icon)


PLACES = {
    "start": Place("Connect", "Instruments and simulators", "_pages.start.StartPage", icon="plug"),
    "plots": Place("Plots", "The plots without a side panel", beside_plots=True, icon="smith"),
    "analyse": _panel(
        "Analyse", "Antenna, match, part, filter, cable (Ctrl+Y)", "analyse.AnalysePanel", "lens"
    ),
    "traces": _panel(
        "Traces", "Memories, files, and N-ports from port pairs", "traces.TracesPanel", "layers"
    ),
    "pairs": Place(
        "N-port",
        "A device with more ports than the analyzer, pair by pair",
        "_panels.port_pairs.PairsPanel",
        True,
        under="traces",
    ),
    "fixture": _panel(
        "Fixture", "Port extension, de-embedding, impedance", "fixture.FixturePanel", "fixture"
    ),
    "limits": _panel("Limits", "Limit lines, with PASS or FAIL", "limits.LimitsPanel", "limits"),
    "budget": Place(
        "Budget",
        "Where the uncertainty comes from",
        "_panels.budget.BudgetPanel",
        True,
        under="verify",
    ),
    "verify": _panel(
        "Verify", "Check the calibration; the uncertainty budget", "verify.VerifyPanel", "shield"
    ),
    "reverse": _panel(
        "Reverse",
        "Turn the device round to get all four S-parameters",
        "reverse.ReversePanel",
        "swap",
    ),
    "library": Place(
        "Library", "Calibrations, kits and set-ups", "_pages.library.LibraryPage", icon="books"
    ),
    "kits": Place(
        "Kits", "The definitions of the standards", "_pages.kits.KitsPage", under="library"
    ),
    "wizard": Place("Calibrate", "", "_wizard.page.WizardPage"),
    "log": _panel("Log", "Every message so far (Ctrl+L)", "log.LogPanel", "lines"),
    "setups": Place(
        "Set-ups",
        "Save and restore the settings of a job",
        "_pages.setups.SetupsPage",
        under="library",
    ),
    "preferences": Place(
        "Preferences",
        "Colours, sizes and bands",
        "_pages.preferences.PreferencesPage",
        under="library",
    ),
    "manual": Place("Manual", "", "_pages.manual.ManualPage"),
}

_TAB_TITLES = {"library": "Calibrations", "verify": "Checks"}


class Tabs(StateWidget):
    """The pages that share one button of the side bar."""

    def __init__(self, session: Session, head: str) -> None:
        super().__init__(session, session.moved)
        self.setObjectName("tabs")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self._buttons = {}
        for name in (head, *(name for name, place in PLACES.items() if place.under == head)):
            title = _TAB_TITLES.get(name, PLACES[name].title)
            made = button(PLACES[name].tip, lambda name=name: self._go(name), text=title)
            made.setCheckable(True)
            self._buttons[name] = made
        row(*self._buttons.values(), None, on=self, margin=4, gap=2)

    def reflect(self) -> None:
        for name, each in self._buttons.items():
            each.setChecked(name == self.session.page)

    def _go(self, name: str) -> None:
        self.session.go(name)
        self.reflect()


class Sidebar(StateWidget):
    def __init__(self, session: Session) -> None:
        super().__init__(session, session.moved, session.display.changed, session.link.changed)
        self.setObjectName("sidebar")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.buttons = {name: self._button(name) for name, place in PLACES.items() if place.icon}
        column(*self.buttons.values(), None, on=self, margin=4, gap=1)

    def reflect(self) -> None:
        session = self.session
        for name, each in self.buttons.items():
            each.setChecked(name in (session.page, PLACES[session.page].under))
        self.buttons["reverse"].setVisible(session.reversal.possible or session.page == "reverse")

    def _button(self, name: str) -> QToolButton:
        place = PLACES[name]
        made = button(place.tip, lambda: self._go(name), text=place.title, icon=place.icon)
        made.setCheckable(True)
        made.setIconSize(QSize(18, 18))
        made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        made.setSizePolicy(QSizePolicy.Policy.Minimum, QSizePolicy.Policy.Preferred)
        made.setMinimumHeight(36)
        return made

    def _go(self, name: str) -> None:
        """A second click closes a panel."""
        again = name == self.session.page and PLACES[name].beside_plots
        self.session.go("plots" if again else name)
        self.reflect()
