"""The menu bar and the keyboard shortcuts."""

import functools
import platform
from collections.abc import Callable
from typing import TYPE_CHECKING

from PyQt6.QtCore import QT_VERSION_STR
from PyQt6.QtGui import QAction, QActionGroup, QKeySequence
from PyQt6.QtWidgets import QMainWindow, QMenu

from ....network import InputError
from .._state import Session
from .._state.dialogs import CALIBRATIONS
from .._theme import THEMES, apply_theme
from .._widgets.basic import finish_typing
from .sidebar import PLACES
from .toolbar import SweepBar

if TYPE_CHECKING:
    from .._pages.plots import PlotPage

_NUMBERED = [name for name in PLACES if name != "analyse"][:10]


class Menus:
    def __init__(
        self,
        window: QMainWindow,
        session: Session,
        sweep_bar: SweepBar,
        plots: "Callable[[], PlotPage]",
    ) -> None:
        self._window, self._session, self._plots = window, session, plots
        self._file(self._menu("&File"))
        self._instrument(self._menu("&Instrument"), sweep_bar)
        self._calibration(self._menu("&Calibration"), sweep_bar)
        self._view(self._menu("&View"))
        self._help(self._menu("&Help"))

    def _file(self, menu: QMenu) -> None:
        files, add = self._session.saving, functools.partial(self._add, menu)
        add("&Open…", self._session.opening.ask, "Ctrl+O")
        menu.addSeparator()
        add("&Save Touchstone…", files.save_sweep, "Ctrl+S")
        add("Save &raw Touchstone…", lambda: files.save_sweep(raw=True))
        add("Save &CSV…", files.save_csv, "Ctrl+Shift+S")
        add("Save &PNG…", lambda: self._save_picture(".png"), "Ctrl+E")
        add("Save S&VG…", lambda: self._save_picture(".svg"))
        add("Save an &HTML report…", self._save_report, "Ctrl+P")
        menu.addSeparator()
        add("Set-&ups…", lambda: self._session.go("setups"))
        menu.addSeparator()
        add("&Quit", self._window.close, "Ctrl+Q")

    def _instrument(self, menu: QMenu, sweep_bar: SweepBar) -> None:
        session, add = self._session, functools.partial(self._add, menu)
        link, settings = session.link, session.settings

        def switch_rf_off() -> None:
            settings.rf_off_on_stop = not settings.rf_off_on_stop
            if link.mode == "stopped":
                link.stop()

        def connected() -> bool:
            return link.connection is not None

        add("&Connect…", lambda: session.go("start"))
        add("&Disconnect", link.disconnect_instrument, enabled=lambda: link.state != "none")
        menu.addSeparator()
        add("&Run or stop", sweep_bar.run_or_stop, "F5", enabled=connected)
        add("&Single sweep", sweep_bar.run_once, "F6", enabled=connected)
        add(
            "RF &off on Stop",
            switch_rf_off,
            checked=lambda: settings.rf_off_on_stop,
            enabled=lambda: bool(link.connection and link.connection.capabilities.rf_off),
        )

    def _calibration(self, menu: QMenu, sweep_bar: SweepBar) -> None:
        session, add = self._session, functools.partial(self._add, menu)
        display, files = session.display, session.saving

        def two_ports() -> None:
            from ..._workflow.compatibility import best_two_port_method

            session.calibrate(best_two_port_method(session.link.require().capabilities).name)

        def calibrated() -> bool:
            return display.calibration is not None

        add("&Calibrate", session.calibrate, "Ctrl+K")
        add("Calibrate &two ports", two_ports, "Ctrl+Shift+K")
        menu.addSeparator()
        add("&Open a calibration…", lambda: session.opening.ask(CALIBRATIONS))
        add("&Save it as…", lambda: files.save_calibration(display.calibration), enabled=calibrated)
        add("Turn it o&ff", lambda: session.in_force.use(None), enabled=calibrated)
        add(
            "Show &raw data",
            sweep_bar.switch_raw,
            "Ctrl+R",
            checked=lambda: display.active.show_raw,
        )

    def _view(self, menu: QMenu) -> None:
        session, plots, add = self._session, self._plots, functools.partial(self._add, menu)
        for digit, name in zip("1234567890", _NUMBERED, strict=True):
            add(PLACES[name].title, functools.partial(session.go, name), f"Ctrl+{digit}")
        add("A&nalyse", lambda: session.go("analyse"), "Ctrl+Y")
        add("&Log", lambda: session.go("log"), "Ctrl+L")
        menu.addSeparator()
        add("&Keep as a memory", session.display.keep, "Ctrl+M")
        add("Type a marker's &frequency", lambda: plots().table.type_frequency(), "Ctrl+G")
        add("&Autoscale", lambda: plots().area.autoscale())
        add("&Reset the layout", lambda: plots().area.reset_layout())
        add(
            "Show the &uncertainty",
            lambda: plots().area.show_uncertainty(not plots().area.scene.uncertainty),
            "Ctrl+U",
            checked=lambda: plots().area.scene.uncertainty,
        )
        menu.addSeparator()
        add("Shade the &bands", self._switch_bands, checked=lambda: session.settings.shade_bands)
        add("Colours, sizes and bands…", lambda: session.go("preferences"))
        themes = QActionGroup(menu)
        for theme in THEMES:
            themes.addAction(
                add(
                    f"{theme.capitalize()} theme",
                    functools.partial(self._set_theme, theme),
                    checked=lambda theme=theme: session.settings.theme == theme,
                )
            )

    def _help(self, menu: QMenu) -> None:
        self._add(menu, "&Manual", lambda: self._session.go("manual"), "F1")
        self._add(menu, "&About vnabench", self._tell_version)

    def _tell_version(self) -> None:
        from importlib.metadata import version

        python = platform.python_version()
        text = f"vnabench {version('vnabench')}, on Python {python} and Qt {QT_VERSION_STR}"
        self._session.notices.say(text)

    def _switch_bands(self) -> None:
        settings = self._session.settings
        settings.shade_bands = not settings.shade_bands
        self._session.preferences_changed.emit()

    def _set_theme(self, theme: str) -> None:
        vars(self._session.settings).update(theme=theme)
        apply_theme(theme, self._session.settings.appearance)

    def _save_picture(self, ending: str) -> None:
        session, area = self._session, self._plots().area
        if not area.isVisible():
            raise InputError("the plots are not on the screen; show them first")
        if path := session.saving.ask_where("the plots", ending, "plots"):
            area.export(path)
            session.notices.say(f"Saved the plots as {path}")

    def _save_report(self) -> None:
        area = self._plots().area
        views = list(dict.fromkeys(tile.settings.view for tile in area.tiles))
        self._session.saving.save_report(
            views, [marker.frequency for marker in area.markers], self._session.analysing.request
        )

    def _menu(self, title: str) -> QMenu:
        menu = QMenu(title, self._window)
        if bar := self._window.menuBar():
            bar.addMenu(menu)
        return menu

    def _add(
        self,
        menu: QMenu,
        text: str,
        act: Callable[[], object],
        keys: str = "",
        *,
        checked: Callable[[], bool] | None = None,
        enabled: Callable[[], bool] | None = None,
    ) -> QAction:
        """Add an action. Its state is updated when the menu opens; its shortcut is always
        enabled.
        """
        action, session = QAction(text, menu), self._session
        action.setShortcut(QKeySequence(keys))
        action.setAutoRepeat(False)
        action.triggered.connect(lambda: finish_typing(self._window))
        action.triggered.connect(lambda: session.notices.attempt(act))
        action.triggered.connect(session.storage.save_soon)
        if checked:
            action.setCheckable(True)
            menu.aboutToShow.connect(lambda: action.setChecked(checked()))
        if enabled:
            menu.aboutToShow.connect(lambda: action.setEnabled(enabled()))
        if enabled and keys:
            menu.aboutToHide.connect(lambda: action.setEnabled(True))
        menu.addAction(action)
        return action
