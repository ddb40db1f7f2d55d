"""The Analyse panel: a button for each kind of analysis, and the live result."""

import functools
from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import QSignalBlocker
from PyQt6.QtGui import QHideEvent, QShowEvent
from PyQt6.QtWidgets import QGridLayout, QLabel, QToolButton

from ....analysis import KINDS, AnalysisResult
from ..._plotting.views import VIEWS
from ..._reports.tables import save_table
from .._plots import PlotArea
from .._state import Session
from .._state.notices import sentence
from .._theme import plain_label, plain_tooltip
from .._widgets.basic import OneLine, StateWidget, prose, tell, tick
from .._widgets.controls import button
from .._widgets.layouts import column, empty, holder, row
from .analysis_options import OptionForm
from .schematic import Schematic

_KINDS_IN_A_ROW = 4
# This many options are shown above the result, and the rest below it.
_FIRST_OPTIONS = 2


class AnalysePanel(StateWidget):
    def __init__(self, session: Session, area: PlotArea) -> None:
        model = self._model = session.analysing
        super().__init__(session, model.changed, session.display.changed, session.link.changed)
        self._area = area
        self.kinds = {name: self._kind_button(name) for name in KINDS}
        choice = QGridLayout()
        choice.setSpacing(3)
        for index, each in enumerate(self.kinds.values()):
            choice.addWidget(each, *divmod(index, _KINDS_IN_A_ROW))
        self._first_options, self._more_options = column(), column()
        self._forms_for = ""
        self._revealed: object = None
        self.summary, self.doubts = prose(tone="heading"), prose(tone="warning")
        self.schematic = Schematic()
        self.preview = tick("Preview it on the trace", self._attempt(model.preview_match))
        self._figures, self.omitted = column(gap=2), prose(tone="warning")
        self._cells: dict[str, tuple[OneLine, QLabel]] = {}
        self.zoom = self.button("Zoom in", model.zoom_in, "Sweep again around the resonance")
        self.unzoom = self.button(
            "Zoom out", model.zoom_out, "Go back to the sweep before the zoom"
        )
        self.add = self.button("Add to the batch", model.add_to_batch, "To compare several devices")
        self.save = self.button("Save the table…", self._save_table)
        self.clear = self.button("End the batch", model.clear_batch)
        self.limit = self.button("Set a limit…", self._set_a_limit, "PASS or FAIL on a figure")
        self._actions = holder(
            column(
                row(self.zoom, self.unzoom),
                row(self.limit, self.add),
                row(self.save, self.clear),
                gap=4,
            )
        )
        answer = self.summary, self.schematic, self.preview, self.doubts, self._figures
        parts = choice, self._first_options, *answer, self.omitted, self._actions
        column(*parts, self._more_options, None, on=self, margin=8, gap=6)
        area.markers.changed.connect(self._follow_marker)
        area.markers.swept.connect(self._follow_marker)

    def showEvent(self, a0: QShowEvent | None) -> None:
        self._follow_marker()
        self._model.show(True)
        super().showEvent(a0)

    def hideEvent(self, a0: QHideEvent | None) -> None:
        self._model.show(False)

    def reflect(self) -> None:
        model, display = self._model, self.session.display
        kind, result = model.stored.kind, model.result
        for name, each in self.kinds.items():
            each.setChecked(name == kind)
        if kind != self._forms_for:
            self._make_forms(kind)
        stale = display.stale and display.active is display.live
        if not kind:
            tell(self.summary, "What is connected to the analyzer? Choose above.", "muted")
        elif result is None:
            waiting = "Working…" if display.shown else "There is no trace yet."
            tell(
                self.summary,
                sentence(model.problem) or waiting,
                "bad" if model.problem else "muted",
            )
        else:
            tell(self.summary, result.summary, "muted" if stale else "heading")
        # The trace's own caveats are in the notes above the plots.
        own = (
            [each for each in result.caveats if each not in result.trace.caveats] if result else []
        )
        doubts = ["the trace is stale"] if stale and result else []
        doubts += [each for each in own if each.kind != "uncertainty"]
        omitted = (each for each in own if each.kind == "uncertainty")
        tell(self.omitted, "\n".join(f"⚠ {sentence(each)}" for each in omitted))
        tell(self.doubts, "\n".join(f"⚠ {sentence(doubt)}" for doubt in doubts))
        self._show_figures(result)
        self.schematic.show_network(result and result.chosen_network)
        previewed = display.active.processing.match is not None
        self.preview.setVisible(bool(kind) and KINDS[kind].before_match)
        with QSignalBlocker(self.preview):
            self.preview.setChecked(previewed)
        self._actions.setVisible(bool(kind))
        self.zoom.setVisible(
            display.active is display.live and self.session.link.connection is not None
        )
        self.zoom.setText("Zooming…" if model.zooming else "Zoom in")
        self.unzoom.setVisible(model.before_zoom is not None)
        self.save.setVisible(model.table is not None)
        self.clear.setVisible(bool(model.batch))
        self._reveal(result)

    def _kind_button(self, name: str) -> QToolButton:
        made = button("", functools.partial(self._choose, name), text=KINDS[name].title)
        made.setObjectName("kind")
        made.setToolTip(plain_tooltip(KINDS[name].help))
        made.setCheckable(True)
        made.setMinimumWidth(self.fontMetrics().horizontalAdvance("Resonator") + 8)
        return made

    def _choose(self, name: str) -> None:
        self._revealed = None
        self._model.choose(name)
        self.reflect()

    def _attempt(self, act: Callable[[bool], None]) -> Callable[[bool], object]:
        return lambda on: self.session.notices.attempt(lambda: act(on))

    def _make_forms(self, kind: str) -> None:
        self._forms_for, options = kind, KINDS[kind].options if kind else ()
        for layout, some in (
            (self._first_options, options[:_FIRST_OPTIONS]),
            (self._more_options, options[_FIRST_OPTIONS:]),
        ):
            empty(layout)
            layout.addWidget(form := OptionForm(self.session, some))
            form.show()

    def _show_figures(self, result: AnalysisResult | None) -> None:
        figures = result.figures.values() if result else ()
        texts = {figure.title: str(figure) for figure in figures}
        if result and result.residual is not None:
            texts["Residual of the fit"] = f"{result.residual:.2g}"
        if list(texts) != list(self._cells):
            empty(self._figures)
            self._cells = {title: (OneLine(), plain_label()) for title in texts}
            for title, (name, value) in self._cells.items():
                name.say(title, "muted")
                line = row(name, value)
                line.setStretch(0, 1)
                self._figures.addWidget(made := holder(line))
                made.show()
        for title, text in texts.items():
            self._cells[title][1].setText(text)

    def _reveal(self, result: AnalysisResult | None) -> None:
        """Make sure that a plot shows the analysis's annotations. This is done once for each
        choice.
        """
        if (
            result is None
            or not result.figures
            or self._revealed == (result.kind, result.parameter)
        ):
            return
        self._revealed = result.kind, result.parameter
        units = {curve.unit for curve in result.annotations.derived}
        views = [name for name, view in VIEWS.items() if view.shows_derived and view.unit in units]
        for view in ("smith",) if result.annotations.paths else views or ("db",):
            self._area.reveal(view, result.parameter)

    def _follow_marker(self) -> None:
        marker = self._area.markers.placed
        self._model.set_marker(marker and marker.frequency)

    def _set_a_limit(self) -> None:
        self.session.go("limits")
        self.session.limit_wanted.emit(self._model.stored.kind)

    def _save_table(self) -> None:
        if table := self._model.table:

            def save(path: Path) -> None:
                save_table(path, table)

            self.session.saving.write("the table", ".csv", save, self._model.stored.kind)
