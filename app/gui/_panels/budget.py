"""Where the uncertainty at the active marker comes from, and what it leaves out."""

from PyQt6.QtWidgets import QGridLayout, QProgressBar

from ....calibration import Budget
from ....network import InputError, format_frequency
from ....network._support.units import parse_quantity
from .._plots import PlotArea
from .._state import Session
from .._state.notices import caveats_only, sentence
from .._theme import plain_label
from .._widgets.basic import OneLine, StateWidget, heading, number, prose, tell, tick
from .._widgets.layouts import column, empty, form

_STATED = {
    "repeatability": ("Connectors", "Standard uncertainty of the Γ that each connection adds"),
    "drift": ("Drift", "Standard uncertainty of each error term's change since the calibration"),
}


class BudgetPanel(StateWidget):
    def __init__(self, session: Session, area: PlotArea) -> None:
        super().__init__(session, session.display.changed)
        self._area = area
        self.show_it = tick("Show it on the plots", area.show_uncertainty)
        self.subject, self.advice = prose(tone=""), prose(tone="")
        self.omitted = prose(tone="warning")
        self._sources = QGridLayout()
        self._sources.setVerticalSpacing(4)
        self._sources.setColumnStretch(0, 1)
        self._stated = {}
        for name, (title, tip) in _STATED.items():
            entry = self.entry(title, lambda text, name=name: self._state(name, text), "not stated")
            entry.setToolTip(f"{tip}, such as 0.001")
            self._stated[name] = entry
        column(
            heading("Uncertainty budget"),
            self.show_it,
            self.subject,
            self._sources,
            self.advice,
            self.omitted,
            form((_STATED[name][0], entry) for name, entry in self._stated.items()),
            None,
            on=self,
            margin=10,
        )
        self._working = False
        session.display.drawn.connect(self.reflect_soon)
        area.changed.connect(self.reflect_soon)

    def reflect(self) -> None:
        display, marker = self.session.display, self._area.markers.active
        self.show_it.setChecked(display.uncertainty)
        for name, entry in self._stated.items():
            entry.show_value(number(display.active.processing.assumptions.get(name)))
        shown = display.shown
        if shown is None or shown.trace.uncertainty is None:
            self._show(None)
        elif self._working:
            self.reflect_soon()
        else:
            uncertainty, names = shown.outcome.uncertainty, shown.trace.parameters
            name = marker.parameter if marker and marker.parameter in names else names[0]

            def work() -> Budget:
                with caveats_only():
                    return uncertainty.budget(name, at=marker.frequency if marker else None)

            self._working = True
            self.session.errands.submit(work, self._worked, self._failed)

    def _worked(self, budget: Budget) -> None:
        self._working = False
        shown = self.session.display.shown
        # The correction may have been switched off in the meantime.
        self._show(budget if shown and shown.trace.uncertainty is not None else None)

    def _failed(self, error: Exception) -> None:
        self._working = False
        self.session.notices.fail(error)

    def _show(self, budget: Budget | None) -> None:
        empty(self._sources)
        tell(self.advice, budget.advice if budget else "")
        left_out = "".join(f"\n• {what}" for what in budget.omitted) if budget else ""
        tell(self.omitted, left_out and f"Left out:{left_out}")
        if budget is None:
            self.subject.setText(sentence(self._why_not()))
            return
        where = f"at {format_frequency(budget.f[0])}" if len(budget.f) == 1 else "over the sweep"
        self.subject.setText(f"{budget.parameter} {where}: each source's share of the variance")
        for index, (source, share) in enumerate(budget.shares.items()):
            name, bar = OneLine(), QProgressBar()
            name.say(f"{source} (estimate)" if source in budget.estimated else source)
            bar.setValue(round(100 * share))
            figures = f"{100 * share:.0f} %, u = {budget.contributions[source].max():.2g}"
            self._sources.addWidget(name, 2 * index, 0)
            self._sources.addWidget(amount := plain_label(figures, "muted"), 2 * index, 1)
            self._sources.addWidget(bar, 2 * index + 1, 0, 1, 2)
            # Without this, Qt would show them one frame late, and they would flicker.
            for widget in (name, amount, bar):
                widget.show()

    def _why_not(self) -> str:
        display = self.session.display
        try:
            display.active.in_force.require_uncertainty()
        except InputError as error:
            return str(error)
        if not display.uncertainty:
            return "the uncertainty is switched off"
        return "the uncertainty needs a complete, corrected sweep"

    def _state(self, name: str, text: str) -> None:
        display = self.session.display
        stated = {
            key: value
            for key, value in display.active.processing.assumptions.items()
            if key != name
        }
        if text:
            stated[name] = parse_quantity(text)
            if not 0 <= stated[name] <= 0.5:
                raise InputError("give a reflection from 0 to 0.5, such as 0.001 for −60 dB")
        display.edit(assumptions=stated)
