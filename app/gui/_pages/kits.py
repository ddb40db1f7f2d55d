"""The kit editor."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from PyQt6.QtWidgets import QTabBar

from ....calibration import (
    PRESETS,
    Calibration,
    DataStandard,
    Kit,
    Load,
    Open,
    Short,
    SlidingLoad,
    Standard,
    Thru,
)
from ....calibration._internal import REFLECTS, SECOND_PORT, as_kit
from ....network import InputError, Network
from ....network._internal import Sweep
from ....network._support.units import parse_quantity
from ..._storage import calibration_store
from .._plots import CurvePlot, Line
from .._state import Session
from .._state.core.kit_editor import UNITS, keep_kit, known_kits
from .._state.dialogs import KITS, SWEEPS
from .._state.notices import caveats_only, sentence
from .._widgets.basic import StateWidget, heading, literal, number, prose, tell, tick
from .._widgets.layouts import column, form, holder, row, scrolled
from .characterise import CharacteriseForm
from .standard_form import StandardForm

_CIRCUITS = {"short": Short, "open": Open, "load": Load, "thru": Thru}
_PLOTTED_POINTS = 201
# The usual band, in multiples of the cut-off.
_WAVEGUIDE_BAND = (1.25, 1.9)
_SIDE_LETTERS = 56


class KitsPage(StateWidget):
    """Unsaved edits of a kit are kept while another kit is shown, until the window closes."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, session.display.changed)
        self._key = "generic-sma"
        self._saved = self.kit = PRESETS[self._key]
        self._edits: dict[str, Kit] = {}
        self._names: list[str] = []
        self.chooser = self.choice("Kit", known_kits(), self._choose)
        self.chooser.setMinimumContentsLength(20)
        self.name = self.entry("Name", lambda text: self._edit(name=text or self._saved.name))
        self.z0 = self.entry("Impedance", lambda text: self._edit(z0=parse_quantity(text, "Ω")))
        self.units = self.choice("Units", UNITS, lambda _: None)
        self.second = tick("Port 2 has other standards", self._split_ports)
        self.sliding = tick("Sliding load", self._switch_sliding_load)
        self.offset_short = tick("Offset short in place of the open", self._switch_offset_short)
        self.tabs = QTabBar()
        self.tabs.setExpanding(False)
        self.tabs.currentChanged.connect(self.reflect_if_seen)
        self.form = StandardForm(session, self._set_standard)
        self.data = self.button("", self._switch_data)
        self.summary, self.source = prose(tone=""), prose()
        self.smith, self.phase = CurvePlot("smith"), CurvePlot("unwrapped-phase")
        self.save = self.button("Save", self._save, "Save it with your own kits", tone="primary")
        self.revert = self.button("Revert", lambda: self._set(self._saved))
        self.solve = self.button(
            "Solve again", self._solve_again, "Solve the active calibration with this kit"
        )
        self.characterising = CharacteriseForm(session, lambda: self._characterise(False))
        self._lay_out()
        session.kits_changed.connect(self._kit_added)

    @property
    def _standard(self) -> str:
        return self._names[max(self.tabs.currentIndex(), 0)]

    def reflect(self) -> None:
        kit = self.kit
        self.chooser.show_value(self._key)
        self.name.show_value(kit.name)
        self.z0.show_value(f"{number(kit.z0)} Ω")
        self._show_tabs()
        standard = kit.standard(self._standard)
        self.form.show_standard(standard, self.units.value, kit.z0)
        by_data = isinstance(standard, DataStandard)
        self.data.setText("Use a circuit" if by_data else "Use a data file…")
        self.data.setEnabled(self._standard not in (*kit.sliding_loads, *kit.extras * by_data))
        self.sliding.setChecked(bool(kit.sliding_loads))
        self.offset_short.setChecked(not kit.defines("open"))
        self.summary.setText(sentence(str(standard)))
        tell(self.source, kit.source)
        for button in (self.save, self.revert):
            button.setEnabled(kit != self._saved)
        self.solve.setEnabled(self.session.display.calibration is not None)
        self._plot(standard)

    def _lay_out(self) -> None:
        session = self.session
        load = self.button("Import…", lambda: session.opening.ask(KITS))
        export = self.button(
            "Export…", lambda: session.saving.write("the kit", ".toml", self.kit.save, "kit")
        )
        measure = self.button(
            "Characterise…", lambda: self._characterise(True), "Define a kit by measuring it"
        )
        buttons = (self.save, self.revert, self.solve, measure, load, export)
        header = form([("Name", self.name), ("Impedance", self.z0), ("Data sheet", self.units)])
        ticks = (row(self.second, self.sliding, None), self.offset_short)
        side = column(header, *ticks, self.tabs, self.form, row(self.data, None), None)
        side.setContentsMargins(0, 0, 8, 0)
        self._editor = holder(side)
        self.characterising.hide()
        left = scrolled(holder(column(self._editor, self.characterising)))
        left.setFixedWidth(_SIDE_LETTERS * self.fontMetrics().horizontalAdvance("0"))
        right = column(self.summary, self.smith, self.phase, self.source, gap=6)
        right.setStretch(1, 3)
        right.setStretch(2, 2)
        self.phase.setMinimumHeight(80)
        top = row(heading("Kits"), self.chooser, None, *buttons)
        self._preview = holder(right)
        body = row(left, self._preview, None)
        body.setStretch(1, 1000)
        column(top, body, on=self, margin=10).setStretch(1, 1)

    def _characterise(self, on: bool) -> None:
        self._editor.setVisible(not on)
        self._preview.setVisible(not on)
        self.characterising.setVisible(on)
        (self.characterising if on else self).setFocus()

    def _show_tabs(self) -> None:
        kit = self.kit
        split = any(name in kit.standards for name in SECOND_PORT)
        self.second.setChecked(split)
        names = [
            *REFLECTS,
            *(SECOND_PORT if split else ()),
            "thru",
            *kit.extras,
            *kit.sliding_loads,
        ]
        names = [name for name in names if kit.defines(name)]
        if names != self._names:
            self._names = names
            self.tabs.blockSignals(True)
            while self.tabs.count():
                self.tabs.removeTab(0)
            for name in names:
                title = f"{name[:-1]} 2" if name in SECOND_PORT else name.replace("_", " ")
                self.tabs.addTab(literal(title.capitalize()))
            self.tabs.blockSignals(False)

    def _plot(self, standard: Standard) -> None:
        top = self.kit.max_frequency or self.session.link.sweep.stop
        bottom = top / _PLOTTED_POINTS
        if cutoff := getattr(standard, "cutoff", None):
            bottom, top = (share * cutoff for share in _WAVEGUIDE_BAND)
        f = Sweep(bottom, top, _PLOTTED_POINTS).frequencies
        with caveats_only():
            network = standard.network(
                standard.data.f if isinstance(standard, DataStandard) else f, self.kit.z0
            )
        names = ("S21", "S11") if standard.ports == 2 else ("S11",)
        lines = [Line(name, network.f, network.parameter(name), z0=self.kit.z0) for name in names]
        self.smith.set_view("polar" if standard.ports == 2 else "smith")
        self.phase.set_view("db" if "load" in self._standard else "unwrapped-phase")
        self.smith.set_lines(lines)
        self.phase.set_lines(lines[:1])

    def _set(self, kit: Kit) -> None:
        self.kit = self._edits[self._key] = kit
        self.reflect_if_seen()

    def _edit(self, **changes: Any) -> None:
        """An edited preset gets another name, and its source says that it was edited."""
        kit = replace(self.kit, **changes)
        if self._key in PRESETS and kit != self._saved:
            name = f"{kit.name}, edited" if kit.name == self._saved.name else kit.name
            kit = replace(kit, name=name, source=f"Edited from the preset {self._saved.name}.")
        self._set(kit)

    def _set_standard(self, standard: Standard) -> None:
        self._edit(standards={**self.kit.standards, self._standard: standard})

    def _split_ports(self, split: bool) -> None:
        kit = self.kit
        standards = {name: each for name, each in kit.standards.items() if name not in SECOND_PORT}
        second = {name: kit.standard(name) for name in SECOND_PORT if split and kit.defines(name)}
        standards.pop("sliding_load2", None)
        if split and "sliding_load" in kit.sliding_loads:
            second["sliding_load2"] = kit.standard("sliding_load")
        self._edit(standards=standards | second)

    def _switch_sliding_load(self, on: bool) -> None:
        kit = self.kit
        standards = {n: each for n, each in kit.standards.items() if n not in kit.sliding_loads}
        names = ["sliding_load", "sliding_load2"][: 1 + self.second.isChecked()] if on else []
        self._edit(standards=standards | {name: SlidingLoad() for name in names})

    def _switch_offset_short(self, on: bool) -> None:
        left_out = ("open", "open2") if on else ("offset_short",)
        standards = {
            name: each for name, each in self.kit.standards.items() if name not in left_out
        }
        cutoff = getattr(standards.get("short"), "cutoff", None)
        added = {"offset_short": Short(cutoff=cutoff)} if on else {"open": Open()}
        self._edit(standards=added | standards)

    def _switch_data(self) -> None:
        if isinstance(self.kit.standard(self._standard), DataStandard):
            self._set_standard(_CIRCUITS[self._standard.removesuffix("2")]())
        elif path := self.session.dialogs.open("The standard's data", SWEEPS):
            self._set_standard(DataStandard(Network.load(path)))

    def _choose(self, key: str) -> None:
        self._saved = as_kit(key)
        self._key = key
        self._set(self._edits.get(key, self._saved))

    def _kit_added(self, key: str) -> None:
        self.chooser.offer(known_kits())
        self._edits.pop(key, None)
        self.session.notices.attempt(lambda: self._choose(key))

    def _save(self) -> None:
        path = keep_kit(self.kit, replacing=self._key)
        self._edits.pop(self._key, None)
        self.session.kits_changed.emit(str(path))
        self.session.notices.say(f"Saved {path}; you can now choose it when you calibrate")

    def _solve_again(self) -> None:
        session, kit = self.session, self.kit
        old = session.display.calibration
        if old is None:
            raise InputError("there is no calibration to solve again")

        def work() -> tuple[Calibration, Path]:
            with caveats_only():
                new = old.with_kit(kit)
                _ = new.findings
            return new, calibration_store.add_to_library(new)

        def done(made: tuple[Calibration, Path]) -> None:
            session.display.set_calibration(*made)
            session.library_changed.emit()
            session.notices.say(f"Solved again with {kit.name}, and saved in the library")

        session.errands.submit(work, done)
