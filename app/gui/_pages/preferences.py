"""The user's own colours, line width and text size, and the bands that are shaded."""

import functools
from dataclasses import replace
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QIcon, QPixmap
from PyQt6.QtWidgets import QHeaderView, QPushButton, QTableWidget, QTableWidgetItem

from ....network import format_frequency
from ....network._support.units import parse_frequency_beside
from ..._plotting.bands import OWN, REGIONS, BandPreset, Region, bands_of
from .._state import Session
from .._state.core.workspace import Appearance
from .._theme import apply_theme, colours
from .._widgets.basic import StateWidget, heading, prose, tick
from .._widgets.layouts import column, form, holder, row

_WIDTHS = {1.0: "Thin", 1.7: "Normal", 2.5: "Thick", 3.5: "Very thick"}
_TEXT_SIZES = {percent: f"{percent} %" for percent in (90, 100, 115, 130, 150)}
_USES = ("S11", "S21", "S12", "S22", "5th", "6th", "7th")
_BAND_HINT = "Double-click to edit. The band limits in your country may differ."


class PreferencesPage(StateWidget):
    def __init__(self, session: Session) -> None:
        super().__init__(session, session.preferences_changed)
        self.swatches = [self._swatch(slot, use) for slot, use in enumerate(_USES)]
        self.line_width = self.choice("Line width", _WIDTHS, lambda w: self._look(line_width=w))
        self.text_size = self.choice("Text size", _TEXT_SIZES, lambda p: self._look(text_percent=p))
        self.region = self.choice("Region", REGIONS, self._set_region)
        self.shade = tick("Shade the bands on the plots", lambda on: self._set(shade_bands=on))
        self.bands = QTableWidget(0, 3)
        self.bands.setAccessibleName("Bands")
        self.bands.setHorizontalHeaderLabels(["Band", "From", "To"])
        across, down = self.bands.horizontalHeader(), self.bands.verticalHeader()
        # A header without sections is false.
        if across is not None and down is not None:
            across.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
            down.hide()
        self.bands.itemChanged.connect(self._edited)
        look = column(
            heading("Plots", 1.3),
            prose("The colours of the curves, in this theme:"),
            row(*self.swatches[:4]),
            row(*self.swatches[4:], None),
            form([("Line width", self.line_width), ("Text size", self.text_size)]),
            row(self.button("Back to the usual look", self._reset_look), None),
            None,
        )
        bands = column(
            heading("Bands", 1.3),
            row(self.region, self.shade),
            self.bands,
            prose(_BAND_HINT),
            row(
                self.button("Add the present sweep", self._add),
                self.button("Remove", self._remove),
                self.button("Reset", lambda: self._set_region(session.settings.region)),
                None,
            ),
        )
        row(holder(look), holder(bands), on=self, margin=14, gap=24).setStretch(1, 1)

    def reflect(self) -> None:
        settings = self.session.settings
        for slot, swatch in enumerate(self.swatches):
            patch = QPixmap(14, 14)
            patch.fill(QColor(colours().curve(slot)))
            swatch.setIcon(QIcon(patch))
        self.line_width.show_value(settings.appearance.line_width)
        self.text_size.show_value(settings.appearance.text_percent)
        self.region.show_value(settings.region)
        self.shade.setChecked(settings.shade_bands)
        self.bands.blockSignals(True)
        self.bands.setRowCount(len(settings.bands_in_use))
        for index, band in enumerate(settings.bands_in_use):
            texts = band.name, format_frequency(band.low, 10), format_frequency(band.high, 10)
            for place, text in enumerate(texts):
                if (item := self.bands.item(index, place)) is None:
                    self.bands.setItem(index, place, item := QTableWidgetItem())
                item.setData(Qt.ItemDataRole.DisplayRole, text)
        self.bands.blockSignals(False)

    def _swatch(self, slot: int, use: str) -> QPushButton:
        made = self.button(use, functools.partial(self._choose_colour, slot))
        made.setAccessibleName(f"Colour of {use}")
        return made

    def _choose_colour(self, slot: int) -> None:
        if chosen := self.session.dialogs.colour(colours().curve(slot)):
            own, theme = self.session.settings.appearance.colours, colours().name
            self._look(colours={**own, theme: {**own.get(theme, {}), slot: chosen}})

    def _look(self, **changes: Any) -> None:
        self._set(appearance=replace(self.session.settings.appearance, **changes))

    def _reset_look(self) -> None:
        self._set(appearance=Appearance())

    def _set(self, **changes: Any) -> None:
        settings = self.session.settings
        vars(settings).update(changes)
        apply_theme(settings.theme, settings.appearance)
        self.session.preferences_changed.emit()

    def _set_region(self, region: Region) -> None:
        """The bands that the user has added are kept."""
        own = [band for band in self.session.settings.bands_in_use if band.group == OWN]
        self._set(region=region, bands=[*own, *bands_of(region)] if own else None)

    def _add(self) -> None:
        sweep = self.session.link.sweep
        self._set(bands=[BandPreset("My band", sweep.start, sweep.stop), *self._bands()])
        self.bands.setCurrentCell(0, 0)

    def _remove(self) -> None:
        self._set(bands=[b for i, b in enumerate(self._bands()) if i != self.bands.currentRow()])

    def _edited(self, item: QTableWidgetItem) -> None:
        bands, text = self._bands(), item.text().strip()
        band, field = bands[item.row()], ("name", "low", "high")[item.column()]

        def change() -> None:
            value = text if field == "name" else parse_frequency_beside(text, getattr(band, field))
            bands[item.row()] = replace(band, **{field: value})
            self._set(bands=bands)

        self.session.notices.attempt(change)
        self.reflect()

    def _bands(self) -> list[BandPreset]:
        return list(self.session.settings.bands_in_use)
