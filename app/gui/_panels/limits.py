"""The limit lines: their verdicts, and a form to add or change one."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem

from ....analysis import KINDS
from ....network import InputError, format_frequency
from ....network._support.units import parse_frequency_beside
from ..._limits import FigureLimit, Limit, LimitResult, Limits
from ..._limits.evaluate import details_of, has_findings
from ..._limits.limit import QUANTITIES, Bound, TypedBound, format_value
from ..._plotting.traces import measured_parameters, printable
from ..._processing.analysis_request import Analysis
from .._plots import PlotArea
from .._state import Session
from .._state.dialogs import LIMITS
from .._theme import colours
from .._widgets.basic import Choice, OneLine, StateWidget, ValueField, number, tick
from .._widgets.layouts import column, form, holder, row

_USUAL = ("S11", "S21", "S12", "S22")


class LimitsPanel(StateWidget):
    def __init__(self, session: Session, _: PlotArea) -> None:
        display = session.display
        super().__init__(session, display.changed)
        self.title = OneLine("heading")
        self.list = QListWidget()
        self.list.setAccessibleName("Limits")
        self.list.setWordWrap(True)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setMinimumHeight(96)
        self.list.setMaximumHeight(280)
        self.list.currentRowChanged.connect(self._fill_form)
        self.parameter = Choice("Parameter", {}, lambda _: self._offer_quantities())
        self.quantity = Choice("Quantity", {name: name for name in QUANTITIES}, lambda _: None)
        self.start, self.stop = ValueField("From", "the start"), ValueField("To", "the stop")
        self.least, self.most = (
            ValueField("At least", "anything"),
            ValueField("At most", "anything"),
        )
        for bound in (self.least, self.most):
            bound.setToolTip("One value, or a slope such as -10 to -20")
        self.change = self.button("Change", lambda: self._put(self.list.currentRow()))
        self.remove = self.button("Remove", self._remove)
        self.save = self.button("Save…", self._save)
        self.clear = self.button("Clear", lambda: self._keep([], "all limits"))
        self.guard = tick(
            "Guard band",
            lambda on: display.adjust(guard_band=on),
            "The whole 95 % interval must meet each limit",
        )
        self.accept = tick(
            "Judge despite the finding",
            lambda on: display.edit(accept_findings=on),
            "Without this, no limit passes while the calibration shows a mistake",
        )
        self._lay_out()
        session.limit_wanted.connect(self._propose)
        display.drawn.connect(self.reflect_soon)

    def reflect(self) -> None:
        display, limits, report = self.session.display, self._limits(), self.session.display.report
        names = (*measured_parameters(display.traces), *_USUAL, *(x.parameter for x in limits))
        kinds = {name: kind.title for name, kind in KINDS.items()}
        self.parameter.offer({name: name for name in names if name not in kinds} | kinds)
        if self.list.count() != len(limits):
            self.list.clear()
            self.list.addItems([""] * len(limits))
        results = () if report is None else report.results
        for index, limit in enumerate(limits):
            if item := self.list.item(index):
                _fill(item, limit, results[index] if len(results) == len(limits) else None)
        self.title.say(f"Limits on {display.active.name}", "heading")
        self.accept.setVisible(report is not None and has_findings(report))
        self.accept.setChecked(display.active.processing.accept_findings)
        self.guard.setChecked(display.guard_band)
        self._enable()

    def _lay_out(self) -> None:
        rows = [
            ("Limit on", holder(row(self.parameter, self.quantity))),
            *(
                (each.accessibleName(), each)
                for each in (self.start, self.stop, self.least, self.most)
            ),
        ]
        add = self.button("Add", lambda: self._put(None), tone="primary")
        load = self.button("Open…", lambda: self.session.opening.ask(LIMITS))
        layout = column(
            self.title,
            self.list,
            self.accept,
            form(rows),
            row(add, self.change, self.remove),
            self.guard,
            row(load, self.save, self.clear),
            None,
            on=self,
            margin=10,
        )
        layout.setStretch(1, 100)

    def _limits(self) -> list[Limit | FigureLimit]:
        return list(self.session.display.limits or ())

    def _set(self, limits: list[Limit | FigureLimit]) -> None:
        old = self.session.display.limits
        new = Limits(limits, name=old.name if old else "") if limits else None
        self.session.notices.dismiss()
        self.session.display.adjust(limits=new)

    def _offer_quantities(self) -> None:
        if kind := KINDS.get(self.parameter.value):
            self.quantity.offer({name: figure.title for name, figure in kind.figures.items()})
        else:
            self.quantity.offer({name: name for name in QUANTITIES})

    def _propose(self, kind: str) -> None:
        self.parameter.show_value(kind)
        self._offer_quantities()
        self.quantity.show_value(KINDS[kind].main_figures[0])
        self.least.setFocus()

    def _put(self, index: int | None) -> None:
        limits = self._limits()
        old = None if index is None else limits[index]
        subject, quantity, name = self.parameter.value, self.quantity.value, old.name if old else ""
        start, stop = self._frequency(self.start), self._frequency(self.stop)
        if subject in KINDS:
            # A new limit takes the options that are set under Analyse; a changed one keeps its own.
            kept = (
                old.analysis if isinstance(old, FigureLimit) and old.parameter == subject else None
            )
            options = dict((kept or self.session.analysing.request_for(subject)).options)
            analysis = Analysis(subject, start=start, stop=stop, **options)
            is_frequency = KINDS[subject].figures[quantity].unit == "Hz"
            least, most = (
                self._frequency(field) if is_frequency else field.text().strip() or None
                for field in (self.least, self.most)
            )
            limit = FigureLimit(analysis, quantity, min=least, max=most, name=name)
        else:
            least, most = _typed(self.least.text()), _typed(self.most.text())
            limit = Limit(subject, quantity, start, stop, min=least, max=most, name=name)
        place = len(limits) if index is None else index
        self._set([*limits[:place], limit, *limits[place + 1 :]])
        self.list.setCurrentRow(place)
        self.list.setFocus()

    def _frequency(self, field: QLineEdit) -> float | None:
        """A bare number has the unit of the middle of the sweep."""
        session, text = self.session, field.text().strip()
        f = (
            session.display.traces[0].f
            if session.display.traces
            else session.link.sweep.frequencies
        )
        return parse_frequency_beside(text, float(f[len(f) // 2])) if text else None

    def _remove(self) -> None:
        limits = self._limits()
        removed = limits.pop(self.list.currentRow())
        self._keep(limits, f"the limit {printable(str(removed))}")

    def _keep(self, limits: list[Limit | FigureLimit], removed: str) -> None:
        display, old = self.session.display, self.session.display.limits
        self._set(limits)
        undo = {"Undo": lambda: display.adjust(limits=old)}
        self.session.notices.say(f"Removed {removed}", topic="undo", actions=undo)

    def _save(self) -> None:
        limits = self.session.display.limits
        if limits is None:
            raise InputError("there are no limits to save")
        self.session.saving.write("the limits", ".toml", limits.save, "limits")

    def _enable(self) -> None:
        for button in (self.change, self.remove):
            button.setEnabled(self.list.currentRow() >= 0)
        for button in (self.save, self.clear):
            button.setEnabled(self.list.count() > 0)

    def _fill_form(self, index: int) -> None:
        self._enable()
        if 0 <= index < len(limits := self._limits()):
            limit = limits[index]
            self.parameter.show_value(limit.parameter)
            self._offer_quantities()
            self.quantity.show_value(limit.quantity)
            span = limit if isinstance(limit, Limit) else limit.analysis
            for field, hertz in ((self.start, span.start), (self.stop, span.stop)):
                field.setText("" if hertz is None else format_frequency(hertz, 12))
            unit = limit.unit if isinstance(limit, FigureLimit) else ""
            self.least.setText(_shown(limit.min, unit))
            self.most.setText(_shown(limit.max, unit))


def _fill(item: QListWidgetItem, limit: Limit | FigureLimit, result: LimitResult | None) -> None:
    text = printable(str(limit))
    if result is not None:
        mark = "✓" if result.passed else "✗"
        text = f"{mark} {text}\n{result.verdict.upper()}: {printable(details_of(result))}"
    item.setText(text)
    failed = result is not None and not result.passed
    item.setForeground(QColor(colours().bad if failed else colours().text))


def _typed(text: str) -> TypedBound | None:
    return list(text.split(" to ")) if " to " in text else text.strip() or None


def _shown(bound: Bound | None, unit: str) -> str:
    if unit and isinstance(bound, float):
        return format_value(bound, unit, 10)
    return " to ".join(map(number, bound)) if isinstance(bound, tuple) else number(bound)
