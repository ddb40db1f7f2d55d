"""The plots above their marker table, joined to the session."""

from typing import TYPE_CHECKING

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QHideEvent, QShowEvent
from PyQt6.QtWidgets import QSplitter, QWidget

from ....network import InputError
from .._plots import MarkerTable, PlotArea
from .._state import Session
from .._widgets.sight import is_in_sight
from .result_table import ResultTable

if TYPE_CHECKING:
    from ....calibration import Calibration


class PlotPage(QSplitter):
    def __init__(self, session: Session) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._session = session
        area = self.area = PlotArea()
        self.table = MarkerTable(area.markers)
        self.addWidget(area)
        self.addWidget(self.table)
        self.results = ResultTable(session.analysing)
        self.addWidget(self.results)
        self.results.hide()
        self.setStretchFactor(0, 1)
        self.setCollapsible(0, False)
        area.setMinimumSize(200, 140)
        self._dragged = self._outdated = False
        self.splitterMoved.connect(self._split_dragged)
        if rows := self.table.table.model():
            rows.rowsInserted.connect(self._fit_the_table)
        display = session.display
        area.gate_changed.connect(lambda gate: display.edit(gate=gate))
        area.changed.connect(lambda: display.adjust(uncertainty=area.scene.uncertainty))
        area.changed.connect(session.storage.save_soon)
        self._restore()
        session.storage.setup_used.connect(self._restore)
        session.calibrated.connect(self._show_calibrated)
        for signal, show in (
            (display.drawn, self._note_new_traces),
            (display.changed, self._show_steps),
            (session.link.changed, self._show_link),
            (session.analysing.changed, self._show_analysis),
            (session.preferences_changed, self._show_bands),
        ):
            signal.connect(show)
            show()

    def take_keys(self) -> None:
        (self.area.maximised or self.area.tiles[0]).setFocus()

    def catch_up(self) -> None:
        """Out of sight, the tiles and the markers do not follow the sweeps until this is called."""
        if self._outdated:
            self._outdated = False
            self._show_traces()

    def showEvent(self, a0: QShowEvent | None) -> None:
        self._session.display.set_in_sight(True)
        self.catch_up()
        super().showEvent(a0)

    def hideEvent(self, a0: QHideEvent | None) -> None:
        self._session.display.set_in_sight(False)

    def _note_new_traces(self) -> None:
        self._outdated = True
        if is_in_sight(self):
            self.catch_up()

    def _split_dragged(self) -> None:
        self._dragged = True

    def _fit_the_table(self) -> None:
        """Make the marker table grow with its rows, until the user sets its height."""
        wanted, sizes = self.table.sizeHint().height(), self.sizes()
        if not self._dragged and 0 < sizes[1] < wanted:
            self.setSizes([sum(sizes) - wanted, wanted, 0])

    def _restore(self) -> None:
        try:
            if (stored := self._session.storage.workspace.plots) is not None:
                self.area.restore(stored)
        except InputError as error:
            self._session.notices.warn(f"{error}; the default plots are shown")

    def _show_traces(self) -> None:
        """New parameters may create new tiles, and the keyboard focus must stay in the plots."""
        focused = self._has_keys()
        display = self._session.display
        self.area.scene.named = display.active is not display.live
        self.area.scene.active_has_sweep = display.shown is not None
        self.area.set_traces(display.traces, display.report)
        if focused and not self._has_keys():
            self.take_keys()

    def _has_keys(self) -> bool:
        window = self.window()
        return window is not None and QWidget.isAncestorOf(self.area, window.focusWidget())

    def _show_steps(self) -> None:
        display = self._session.display
        self.area.set_limits(display.limits)
        self.area.show_gate(display.active.processing.gate)

    def _show_analysis(self) -> None:
        """An analysis's table replaces the marker table. It stays while a new result is
        calculated.
        """
        model = self._session.analysing
        self.area.set_analysis(model.result)
        if model.result is None and model.request and not model.problem:
            return
        tabled, total = self.results.reflect(), sum(self.sizes())
        low = self.results if tabled else self.table
        wanted = low.sizeHint().height()
        if low.isHidden() or (tabled and not self._dragged and low.height() < wanted):
            self.results.setVisible(tabled)
            self.table.setVisible(not tabled)
            self.setSizes([total - wanted, 0 if tabled else wanted, wanted if tabled else 0])

    def _show_bands(self) -> None:
        settings = self._session.settings
        self.area.set_bands(settings.bands_in_use if settings.shade_bands else ())

    def _show_calibrated(self, calibration: "Calibration") -> None:
        if len(calibration.ports) > 1:
            self.area.reveal_transmission()

    def _show_link(self) -> None:
        link = self._session.link
        if link.connection is None:
            words = "Connect an instrument, or drop a file here"
        elif link.state == "lost":
            words = "Waiting for the instrument…"
        elif link.mode == "stopped":
            words = "Press Run (F5) to sweep, or Calibrate"
        else:
            words = "Waiting for the first sweep…"
        if words != self.area.scene.empty_text:
            self.area.set_empty_text(words)
