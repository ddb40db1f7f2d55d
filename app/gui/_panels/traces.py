"""The list of traces, and what can be done with the active one."""

import functools

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QListWidget, QListWidgetItem

from ....network._internal import corrected_by_vnabench
from ....network._support.units import parse_quantity
from ..._processing.conditioning import Hold
from ..._reports.summaries import describe_network, in_words
from .._plots import PlotArea
from .._state import Session
from .._state.core.window_trace import WindowTrace
from .._state.dialogs import SWEEPS
from .._theme import plain_tooltip
from .._widgets.basic import StateWidget, heading, prose
from .._widgets.layouts import column, form, row
from .._widgets.sight import PacedUpdate

_FACTS = ("Parameters", "Start", "Stop", "Points", "Applied", "Instrument", "Measured")
_ARITHMETIC = {"subtract": "Subtract", "divide_by": "Divide by"}
_SMOOTHINGS = {None: "off", **{n: f"over {n} points" for n in (3, 5, 9, 15, 31, 61)}}
_HOLDS = {None: "off", "maximum": "the maximum", "minimum": "the minimum"}
_HINT = (
    "Keep the trace as a memory to compare against, or drop Touchstone and CSV files anywhere on "
    "the window."
)
# A memory keeps the trace that it was divided by, even if that trace has been removed.
_AS_KEPT = "as kept"


class TracesPanel(StateWidget):
    def __init__(self, session: Session, _: PlotArea) -> None:
        display = session.display
        super().__init__(session, display.changed)
        self._listed: list[WindowTrace] = []
        self.list = QListWidget()
        self.list.setAccessibleName("Traces")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setMinimumHeight(80)
        self.list.setMaximumHeight(130)
        self.list.itemChanged.connect(self._edited)
        self.list.itemSelectionChanged.connect(self._chosen)
        self.facts = prose()
        self.correct = self.button(
            "Correct", display.correct, "Correct this raw sweep with the active calibration"
        )
        self.save = self.button("Save…", session.saving.save_sweep, "Ctrl+S")
        self.remove = self.button("Remove", lambda: display.remove(display.active))
        self._operands = {
            name: self.choice(title, {}, functools.partial(self._combine, name))
            for name, title in _ARITHMETIC.items()
        }
        self.offset = self.entry("Offset", self._take_offset, "0 dB")
        self.offset.setToolTip("Added to the transmissions. Enter 30 dB for a 30 dB attenuator.")
        self.smoothing = self.choice("Smoothing", _SMOOTHINGS, lambda n: display.edit(smoothing=n))
        self.hold = self.choice("Hold", _HOLDS, lambda kind: display.edit(hold=kind and Hold(kind)))
        self.hold.setToolTip("Choose it again to restart the hold")
        steps = (*self._operands.values(), self.offset, self.smoothing, self.hold)
        column(
            heading("Traces"),
            row(
                self.button("Keep as a memory", display.keep, "Ctrl+M", tone="primary"),
                self.button("Add a file…", lambda: session.opening.ask(SWEEPS)),
            ),
            self.list,
            row(self.correct, self.save, self.remove),
            form((each.accessibleName(), each) for each in steps),
            self.facts,
            None,
            on=self,
            margin=10,
        )
        display.drawn.connect(PacedUpdate(self, self._describe).request)

    def reflect(self) -> None:
        display = self.session.display
        active, self._listed = display.active, display.listed
        self.list.blockSignals(True)
        if len(self._listed) != self.list.count():
            self.list.clear()
            self.list.addItems([""] * len(self._listed))
        for index, trace in enumerate(self._listed):
            if item := self.list.item(index):
                _fill(item, trace)
        self.list.setCurrentRow(self._listed.index(active))
        self.list.blockSignals(False)
        self._offer_operands(active)
        steps = active.processing
        self.offset.show_value(f"{steps.offset_db:g} dB" if steps.offset_db else "")
        self.smoothing.show_value(steps.smoothing)
        self.hold.show_value(steps.hold and steps.hold.extreme)
        self.hold.setEnabled(active is display.live)
        source, calibration = active.source, display.calibration
        raw = source is not None and not corrected_by_vnabench(source.raw)
        self.correct.setEnabled(raw and calibration not in (None, active.processing.calibration))
        self.save.setEnabled(source is not None)
        self.remove.setEnabled(active is not display.live)
        self._describe()

    def _offer_operands(self, active: WindowTrace) -> None:
        others = [trace for trace in self.session.display.others if trace is not active]
        for name, choice in self._operands.items():
            used = getattr(active.processing, name)
            titles: dict[object, str] = {None: "nothing", **{t: t.label for t in others}}
            current = used and next((t for t in others if t.label == used.name), _AS_KEPT)
            if used and (current is _AS_KEPT or active.role == "memory"):
                current, titles[_AS_KEPT] = _AS_KEPT, f"{used.name}, as it was"
            choice.offer(titles)
            choice.show_value(current)
            choice.setEnabled(len(titles) > 1)

    def _take_offset(self, text: str) -> None:
        self.session.display.edit(offset_db=parse_quantity(text or "0", "dB") or None)

    def _combine(self, operation: str, other: WindowTrace | str | None) -> None:
        if not isinstance(other, str):
            self.session.display.combine(operation, other)

    def _describe(self) -> None:
        display = self.session.display
        if display.shown is None or not display.others:
            self.facts.setText(_HINT)
        else:
            rows = in_words(describe_network(display.shown.outcome.network))
            self.facts.setText("\n".join(f"{key}: {text}" for key, text in rows if key in _FACTS))

    def _chosen(self) -> None:
        """Do not activate a hidden trace, because the click may be meant for its check box."""
        for item in self.list.selectedItems():
            if (trace := self._listed[self.list.row(item)]).visible:
                self.session.display.activate(trace)
            else:
                self.reflect_soon()

    def _edited(self, item: QListWidgetItem) -> None:
        display, trace = self.session.display, self._listed[self.list.row(item)]
        visible = item.checkState() == Qt.CheckState.Checked
        if visible != trace.visible:
            self.session.notices.attempt(lambda: display.set_visible(trace, visible))
        else:
            display.rename(trace, item.text())


def _fill(item: QListWidgetItem, trace: WindowTrace) -> None:
    item.setText(trace.name)
    item.setCheckState(Qt.CheckState.Checked if trace.visible else Qt.CheckState.Unchecked)
    if trace.role == "live":
        item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
        item.setToolTip("")
    else:
        item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        item.setToolTip(plain_tooltip(f"{trace.path or trace.label}\nDouble-click to rename it."))
