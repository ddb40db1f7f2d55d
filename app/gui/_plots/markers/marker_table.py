"""The markers' readouts, under the controls that place them."""

from typing import Any

from PyQt6.QtCore import QEvent, QSize
from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QMenu, QVBoxLayout, QWidget

from .....network import format_frequency
from .....network._support.units import parse_frequency_beside
from ...._plotting.markers import BAND_KINDS, Peak, Search
from ...._plotting.readouts import MARKER_COLUMNS, format_axis_value
from ...._plotting.traces import is_reflection, measured_parameters
from ..._theme import plain_label, set_tone
from ..._widgets.basic import ValueField
from ..._widgets.controls import bar, button, choices, combo, command, menu_button, submenu
from ..._widgets.sight import PacedUpdate, is_in_sight
from .marker_rows import MarkerRows
from .marker_set import MarkerSet

_MOST_ROWS_UNASKED = 4
_MOST_PEAKS = 12
_NEXT: dict[Search, str] = {
    "peak left": "Next peak to the left",
    "peak right": "Next peak to the right",
    "dip left": "Next dip to the left",
    "dip right": "Next dip to the right",
}
_TRACKING = {None: "No tracking", "minimum": "Track the minimum", "maximum": "Track the maximum"}


class MarkerTable(QWidget):
    """Give it a `PlotArea`'s `markers`. The controls act on the active marker."""

    def __init__(self, markers: MarkerSet) -> None:
        super().__init__()
        self._markers = markers
        self._reading = PacedUpdate(self, self._read)
        self.table = MarkerRows(markers)
        self.problem = plain_label(tone="bad", wrap=True)
        self.problem.setObjectName("plotNotes")
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        self._bar = self._controls()
        for widget in (self._bar, self.problem, self.table):
            column.addWidget(widget)
        self.problem.hide()
        self.table.itemDoubleClicked.connect(self.type_frequency)
        markers.changed.connect(self._edited)
        markers.swept.connect(self._reading.request)
        markers.refused.connect(self._complain)

    def rows(self) -> list[tuple[str, ...]]:
        """The table's text for the newest sweep: many cells for a readout, one for a remark."""
        self._read()
        return self.table.texts

    def type_frequency(self) -> None:
        """Put the keyboard in the active marker's frequency."""
        self.frequency.setFocus()
        self.frequency.selectAll()

    def sizeHint(self) -> QSize:
        """Room for the rows, so that a small screen gives the rest to the plots."""
        line = self.fontMetrics().height()
        rows = min(max(self.table.topLevelItemCount(), 2), _MOST_ROWS_UNASKED)
        return QSize(600, self._bar.sizeHint().height() + (rows + 1) * (line + 6) + 8)

    def showEvent(self, a0: QShowEvent | None) -> None:
        self._read()

    def changeEvent(self, a0: QEvent | None) -> None:
        if a0 and a0.type() == QEvent.Type.StyleChange:
            self._reading.request()

    def _controls(self) -> QWidget:
        markers, widget = self._markers, QWidget()
        self.add_button = button(
            "Add a marker (M)", lambda: markers.attempt(markers.add), icon="add"
        )
        self.remove_button = button("Remove this marker (Delete)", self._remove, icon="remove")
        self.frequency = ValueField("Marker frequency", "433.92M")
        self.frequency.setToolTip("Type a frequency. A marker reads the nearest measured point.")
        self.frequency.setMaximumWidth(self.fontMetrics().horizontalAdvance("000.000000 MHz") + 20)
        self.frequency.returnPressed.connect(self._take_frequency)
        self.parameter = combo(
            "What this marker reads", {}, lambda name: self._edit(parameter=name)
        )
        self.minimum_button = button(
            "Go to the minimum", lambda: self._search("minimum"), text="Min"
        )
        self.maximum_button = button(
            "Go to the maximum", lambda: self._search("maximum"), text="Max"
        )
        self.search_button = menu_button(
            "Peaks, dips and tracking", self._fill_search, text="Search"
        )
        self.delta_button = menu_button(
            "Show the difference from another marker", self._fill_delta, text="Delta"
        )
        self.band_button = menu_button("Bandwidth and Q", self._fill_band, text="Bandwidth")
        self._for_active = (
            self.parameter,
            self.minimum_button,
            self.maximum_button,
            self.search_button,
            self.delta_button,
            self.band_button,
        )
        row = bar(widget)
        row.setContentsMargins(4, 4, 4, 2)
        row.setSpacing(4)
        for control in (self.add_button, self.remove_button, self.frequency, *self._for_active):
            row.addWidget(control)
        row.addStretch()
        self.columns_button = menu_button("Choose the columns", self._fill_columns, icon="options")
        row.addWidget(self.columns_button)
        return widget

    def _fill_search(self, menu: QMenu) -> None:
        for kind, title in _NEXT.items():
            command(menu, title, lambda k=kind: self._search(k))
        for title, dips in (("All peaks", False), ("All dips", True)):
            self._fill_peaks(submenu(menu, title), self._markers.peaks(dips=dips))
        menu.addSeparator()
        if active := self._markers.active:
            choices(menu, _TRACKING, active.tracking, lambda kind: self._edit(tracking=kind))

    def _fill_peaks(self, menu: QMenu, peaks: list[Peak]) -> None:
        markers, listed = (
            self._markers,
            sorted(peaks[:_MOST_PEAKS], key=lambda peak: peak.frequency),
        )
        menu.setEnabled(bool(peaks))
        for peak in listed:
            text = f"{format_frequency(peak.frequency)}\t{format_axis_value(peak.db, 'dB')}"
            command(menu, text, lambda f=peak.frequency: self._edit(frequency=f, tracking=None))
        if len(peaks) > len(listed):
            command(menu, f"and {len(peaks) - len(listed)} smaller ones", tuple, enabled=False)

        def mark_all() -> None:
            for peak in listed:
                if all(marker.frequency != peak.frequency for marker in markers):
                    markers.add(peak.frequency)

        menu.addSeparator()
        command(menu, "Put a marker on each", lambda: markers.attempt(mark_all))

    def _fill_columns(self, menu: QMenu) -> None:
        markers = self._markers
        for name, title in MARKER_COLUMNS.items():
            shown = name in markers.scene.columns
            command(menu, title, lambda name=name: markers.toggle_column(name), checked=shown)

    def _fill_delta(self, menu: QMenu) -> None:
        if active := self._markers.active:
            others = {m.number: f"Against {m.name}" for m in self._markers if m is not active}
            choices(
                menu, {None: "Off", **others}, active.reference, lambda n: self._edit(reference=n)
            )
            command(
                menu,
                "Add a marker against this one",
                lambda: self._markers.attempt(self._add_delta),
            )

    def _fill_band(self, menu: QMenu) -> None:
        if active := self._markers.active:
            reflection = is_reflection(active.parameter)
            kinds = {k: title for k, title in BAND_KINDS.items() if reflection or "VSWR" not in k}
            choices(menu, {None: "Off", **kinds}, active.band, lambda kind: self._edit(band=kind))

    def _add_delta(self) -> None:
        reference = self._markers.scene.active_marker
        self._markers.edit(self._markers.add().number, reference=reference)

    def _remove(self) -> None:
        if active := self._markers.active:
            self._markers.remove(active.number)

    def _edit(self, **changes: Any) -> None:
        if active := self._markers.active:
            self._markers.edit(active.number, **changes)

    def _search(self, kind: Search) -> None:
        if active := self._markers.active:
            self._markers.attempt(lambda: self._markers.search(active.number, kind))

    def _take_frequency(self) -> None:
        markers = self._markers

        def take() -> None:
            traces = markers.scene.traces
            usual = float(traces[0].f[-1]) if traces else 0
            shown = markers.active.frequency if markers.active else usual
            frequency = parse_frequency_beside(self.frequency.text(), shown)
            if markers.active:
                markers.move(markers.active.number, frequency)
            else:
                markers.add(frequency)

        if markers.attempt(take):
            self.frequency.selectAll()
        else:
            set_tone(self.frequency, "bad")

    def _complain(self, message: str) -> None:
        self.problem.setText(message)
        self.problem.show()

    def _edited(self) -> None:
        self.problem.hide()
        set_tone(self.frequency, "")
        self.frequency.setModified(False)
        if is_in_sight(self):
            self._read()

    def _read(self) -> None:
        self.table.read()
        active, names = self._markers.active, measured_parameters(self._markers.scene.traces)
        self.add_button.setEnabled(bool(names))
        for control in (self.remove_button, *self._for_active):
            control.setEnabled(active is not None)
        # A sweep must not wipe out what is being typed.
        text = format_frequency(active.frequency, 10) if active else ""
        if not self.frequency.isModified() and text != self.frequency.text():
            self.frequency.setText(text)
        names = tuple(dict.fromkeys((*names, active.parameter) if active else names)) or ("S11",)
        if names != tuple(map(self.parameter.itemText, range(self.parameter.count()))):
            self.parameter.clear()
            for name in names:
                self.parameter.addItem(name, name)
        self.parameter.setCurrentIndex(names.index(active.parameter) if active else 0)
