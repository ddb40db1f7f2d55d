"""The bar above the plots: the active trace, its processing steps, its verdict and its notes."""

import functools

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFrame, QLayout, QRadioButton, QSizePolicy, QWidget

from ..._limits import Limits
from ..._limits.evaluate import tone_of
from ..._plotting.traces import printable
from .._plots import PlotArea
from .._state import Session
from .._state.core.step_list import StepLabel, origin_of, steps_of
from .._state.core.window_trace import WindowTrace
from .._state.notices import sentence
from .._theme import plain_label, plain_tooltip
from .._widgets.basic import OneLine, StateWidget, literal, prose, tell
from .._widgets.controls import button
from .._widgets.drop_down import DropDown
from .._widgets.layouts import card, column, empty, row
from .._widgets.sight import PacedUpdate, is_in_sight
from .notice_line import NoticeLine

_MOST_NAMED = 4
_MOST_LIMITS = 12
_LONGEST_NAME = 22
# For all the names together. More would leave the messages no room on a small screen.
_MOST_LETTERS = 48
_PAGE_OF_STEP = {"fixture": "fixture", "match": "analyse"} | dict.fromkeys(
    ("subtract", "divide_by", "offset_db", "smoothing", "hold"), "traces"
)


class TraceBar(StateWidget):
    """Two lines of a fixed height, so that the plots keep their size when the text changes."""

    def __init__(self, session: Session, area: PlotArea) -> None:
        super().__init__(session, session.display.changed)
        self.setObjectName("traceBar")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._area = area
        self._traces, self._steps = row(gap=10), row(gap=4)
        self._listed: object = None
        self._stepped: object = None
        self._notes: list[str] = []
        self._note_list: DropDown | None = None
        self.verdict = plain_label()
        self.verdict.setObjectName("verdict")
        self.first_note = OneLine("warning")
        self.first_note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.first_note.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.first_note.clicked.connect(self._toggle_notes)
        self.notes = button("Show or hide the notes", self._toggle_notes)
        self.notes.setObjectName("notes")
        notices = NoticeLine(session)
        upper = row(self._traces, self.verdict, notices, gap=12)
        lower = row(self._steps, self.first_note, self.notes, gap=8)
        upper.setStretch(2, 1)
        lower.setStretch(1, 1)
        lower.addStrut(notices.maximumHeight() - 2)
        column(upper, lower, on=self, gap=2).setContentsMargins(8, 3, 4, 3)
        self.setFixedHeight(2 * notices.maximumHeight() + 7)
        self._paced = PacedUpdate(self, self._show_active)
        session.display.drawn.connect(self._drawn)
        area.changed.connect(self.reflect_soon)

    def reflect(self) -> None:
        self._show_active()
        self._show_verdict()
        self._show_notes(self._area.notes)

    def _drawn(self) -> None:
        """The verdict always belongs to the sweep on the screen. The rest may follow later."""
        if is_in_sight(self):
            self._show_verdict()
            self._paced.request()
            self.reflect_soon()

    def _show_active(self) -> None:
        display = self.session.display
        active = display.active
        listed = [(trace, trace.name, trace is active) for trace in display.listed]
        if listed != self._listed:
            self._listed = listed
            self._show_traces(display.listed, active)
        stepped = (active, origin_of(active), steps_of(active), active.show_raw, display.limits)
        if stepped != self._stepped:
            self._stepped = stepped
            self._show_steps(*stepped[1:])

    def _show_verdict(self) -> None:
        display = self.session.display
        if (report := display.report) is None:
            tell(self.verdict, "")
            return
        # A bare PASS beside a message would seem to belong to that message.
        text = f"Limits: {report.headline}"
        if display.active is display.live and display.stale:
            tell(self.verdict, f"{text}, stale", "warning" if report.passed else "bad")
        else:
            tell(self.verdict, text, tone_of(report))

    def _show_traces(self, traces: list[WindowTrace], active: WindowTrace) -> None:
        named = traces[:_MOST_NAMED]
        if active not in named:
            named[-1] = active
        while sum(min(len(trace.name), _LONGEST_NAME) for trace in named) > _MOST_LETTERS:
            named.remove(next(trace for trace in reversed(named) if trace is not active))
        parts: list[QWidget] = [self._choice(trace, trace is active) for trace in named]
        if hidden := len(traces) - len(named):
            show_all = functools.partial(self.session.go, "traces")
            parts.append(button("List all the traces", show_all, text=f"+{hidden}"))
        _refill(self._traces, parts)

    def _choice(self, trace: WindowTrace, active: bool) -> QRadioButton:
        room = _LONGEST_NAME * self.fontMetrics().averageCharWidth()
        name = printable(trace.name)
        made = QRadioButton(
            literal(self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, room))
        )
        made.setAccessibleName(name)
        made.setToolTip(
            plain_tooltip(f"{name}\nSave, the limits and the panels apply to the selected trace.")
        )
        made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        made.setAutoExclusive(False)
        made.setChecked(active)
        made.clicked.connect(lambda: (made.setChecked(True), self.session.display.activate(trace)))
        return made

    def _show_steps(
        self, origin: str, steps: list[StepLabel], set_aside: bool, limits: Limits | None
    ) -> None:
        start = OneLine("muted")
        start.say(origin, "muted")
        parts: list[QWidget] = [start]
        for step in steps:
            parts += [plain_label("▸", "muted"), self._chip(step, set_aside)]
        if limits:
            parts += [plain_label("▸", "muted"), self._limits_chip(limits)]
        _refill(self._steps, parts)

    def _limits_chip(self, limits: Limits) -> QFrame:
        """Limits outlive the job that they were typed for, so the bar says which are active."""
        text, names = OneLine(), [printable(str(limit)) for limit in limits]
        text.say(f"limit: {names[0]}" if len(names) == 1 else f"{len(names)} limits")
        text.setToolTip(
            plain_tooltip("\n".join([*names[:_MOST_LIMITS], "Click to see the limits."]))
        )
        text.clicked.connect(lambda: self.session.go("limits"))
        line = row(text)
        chip = card(line, "muted")
        line.setContentsMargins(6, 0, 6, 0)
        return chip

    def _chip(self, step: StepLabel, set_aside: bool) -> QFrame:
        session, text = self.session, OneLine()
        text.say(step.text, "bad" if step.problem else "muted" if set_aside else "")
        if why_not := step.problem or ("not applied while Raw is pressed" if set_aside else ""):
            font = text.font()
            font.setStrikeOut(True)
            text.setFont(font)
            text.setToolTip(plain_tooltip(f"{step.text}\n{sentence(why_not)}"))
        if page := _PAGE_OF_STEP.get(step.field):
            text.clicked.connect(lambda: session.go(page))
        remove = button("Remove this step", lambda: session.remove_step(step), text="×")
        remove.setAccessibleName(f"Remove {printable(step.text)}")
        line = row(text, remove, gap=0)
        chip = card(line, "bad" if step.problem else "muted")
        line.setContentsMargins(6, 0, 0, 0)
        return chip

    def _show_notes(self, notes: list[str]) -> None:
        self.notes.setVisible(bool(notes))
        if notes == self._notes:
            return
        self._notes = notes
        self.first_note.say(notes[0] if notes else "", "warning")
        self.notes.setText(f"⚠ {len(notes)} note{'s' if len(notes) > 1 else ''}")
        if self._note_list and self._note_list.isVisible():
            self._open_notes()

    def _toggle_notes(self) -> None:
        if self._note_list and self._note_list.isVisible():
            self._note_list.hide()
        else:
            self._open_notes()

    def _open_notes(self) -> None:
        self._note_list = self._note_list or DropDown(self)
        self._note_list.open_with(prose(f"⚠ {sentence(note)}", "warning") for note in self._notes)
        self._note_list.setVisible(bool(self._notes))


def _refill(layout: QLayout, widgets: list[QWidget]) -> None:
    empty(layout)
    for widget in widgets:
        layout.addWidget(widget)
        # Without this, Qt would show it one frame late.
        widget.show()
