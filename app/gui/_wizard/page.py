"""The wizard's page."""

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QGridLayout, QProgressBar, QSizePolicy

from ....network import Network
from ..._workflow.bare_port import off_ports
from .._plots import CurvePlot, Line
from .._state import Session
from .._state.core.wizard_run import Standing
from .._state.notices import sentence
from .._widgets.basic import StateWidget, heading, press_with_space, prose, tell, tick
from .._widgets.layouts import column, holder, row, scrolled
from .._widgets.sight import is_in_sight
from .checklist import Checklist
from .connection_diagram import Drawing, Hookup
from .findings import Findings
from .questions import Questions
from .setup import SetupForm

_SIDE_LETTERS = 40
_FINDINGS_LINES = 10


class WizardPage(StateWidget):
    def __init__(self, session: Session) -> None:
        wizard = self._wizard = session.wizard
        super().__init__(session, wizard.changed)
        self.checklist, self.findings = Checklist(wizard), Findings(session)
        self.instruction, self.hint = heading("", 1.35), prose()
        self.drawing = Drawing()
        self.smith = CurvePlot("smith", empty_text="Waiting for a sweep…")
        self.magnitude = CurvePlot("db")
        self.progress = QProgressBar()
        room = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        room.setRetainSizeWhenHidden(True)
        self.progress.setSizePolicy(room)
        self.measure = self.button("Measure (Space)", wizard.measure, tone="primary")
        self.yes = self.button("Yes", wizard.measure, "Measure it now (Space)", tone="primary")
        self.no = self.button("No", wizard.hands_free.decline, "Wait until the trace changes")
        self.apply = self.button("Apply", wizard.apply)
        self.module = self.button(
            "Use module", session.module.start, "Let a LibreCAL or an ECal module do all the steps"
        )
        self.hands_free = tick(
            "&Hands-free",
            wizard.set_hands_free,
            "Measure each standard as soon as it is connected and stable",
        )
        self.discard = self.button("Clear step", wizard.discard_step, "Delete this step's sweeps")
        self.again = self.button("Start again", wizard.start_again, "Delete all the measured steps")
        self._lay_out()
        wizard.previewed.connect(self._draw)
        session.link.progressed.connect(self._show_progress)
        press_with_space(self.measure, self)

    def reflect(self) -> None:
        wizard = self._wizard
        standing, measuring = wizard.standing, wizard.measuring
        if measuring:
            # Otherwise the focus would move from a disabled control to a field, which would take
            # Space.
            self.setFocus()
        doing = self.session.module.doing
        # The kit and the steps on the left do not apply to a module.
        self._side.setVisible(not doing)
        if self.checklist.reflect():
            QTimer.singleShot(0, self._show_current_step)
        self.findings.reflect()
        self._findings_area.setVisible(bool(self.findings.count))
        self.hands_free.setChecked(wizard.hands_free.on)
        self.hands_free.setEnabled(not (wizard.problem or doing))
        self.measure.setEnabled(not (measuring or wizard.problem))
        for answer in (self.yes, self.no):
            answer.setVisible(wizard.hands_free.asking and not measuring)
        self.module.setVisible(not wizard.begun)
        self.again.setEnabled(wizard.begun)
        self.apply.setVisible(bool(standing and standing.solvable))
        self.apply.setEnabled(not measuring)
        self.progress.setValue(0)
        self.progress.setVisible(measuring)
        done = bool(standing and standing.current.name in standing.verdicts)
        self.discard.setEnabled(done and not measuring)
        self.measure.setText("Measure again (Space)" if done else "Measure (Space)")
        if doing:
            self.instruction.setText(f"{doing}…")
            self.drawing.show_hookup(Hookup("", ()))
        elif standing is None:
            self.instruction.setText("Choose the method and its options.")
            self.drawing.show_hookup(Hookup("", ()))
        else:
            step, ports = standing.current, standing.ports
            drawn = ports if len(ports) > 1 else (1, max(*ports, 2))
            instruction, hookup = step.instruction, Hookup(step.standard, step.at, drawn)
            if wizard.hands_free.state == "awaits bare ports":
                instruction = f"Take everything off {off_ports(ports)}."
                hookup = Hookup("", (), drawn)
                self.measure.setText("Nothing connected (Space)")
            self.instruction.setText(instruction)
            self.drawing.show_hookup(hookup)
            self.apply.setText("Apply anyway" if standing.findings else "Apply")
        tell(self.hint, self._hint(standing) if standing else "")
        self._draw()

    def _show_current_step(self) -> None:
        """Scroll to the current step. Before the first step, keep the method and kit visible."""
        if self._wizard.begun and (item := self.checklist.currentItem()):
            middle = self.checklist.y() + self.checklist.visualItemRect(item).center().y()
            self._side.ensureVisible(0, middle, 0, 2 * self.fontMetrics().height())

    def _hint(self, standing: Standing) -> str:
        if self._wizard.measuring:
            return "Measuring: keep the cables still."
        if self._wizard.hands_free.state == "awaits bare ports":
            return (
                "Hands-free needs a sweep with nothing connected first, to recognise the first "
                "standard."
            )
        if message := self._wizard.hands_free.message:
            words = message.removesuffix(standing.current.instruction)
            return f"Hands-free: {words or 'it is measured as soon as it is connected and stable.'}"
        if left := len(standing.remaining):
            return f"{left} step{'s' if left > 1 else ''} to go, in any order. {standing.sweep}."
        if standing.lacks:
            return sentence(f"it still needs {standing.lacks}")
        if standing.findings:
            return "Every step is measured, but something looks wrong. Fix it before you apply it."
        return "Every step is measured. Apply it, or choose a step to measure again."

    def _lay_out(self) -> None:
        side = column(
            heading("Calibrate"),
            SetupForm(self.session),
            self.checklist,
            row(self.discard, self.again),
            margin=10,
        )
        side.setStretch(2, 1)
        left = self._side = scrolled(holder(side))
        left.setFixedWidth(_SIDE_LETTERS * self.fontMetrics().horizontalAdvance("0"))
        pictures = QGridLayout()
        pictures.setSpacing(4)
        pictures.addWidget(self.drawing, 0, 0)
        pictures.addWidget(self.magnitude, 1, 0)
        pictures.addWidget(self.smith, 0, 1, 2, 1)
        self.magnitude.setMinimumHeight(70)
        self.drawing.setMinimumHeight(70)
        for index in (0, 1):
            pictures.setRowStretch(index, 1)
            pictures.setColumnStretch(index, 1)
        self._findings_area = scrolled(self.findings)
        self._findings_area.setMaximumHeight(_FINDINGS_LINES * self.fontMetrics().height())
        self._findings_area.setMinimumHeight(40)
        cancel = self.button("Cancel", self._wizard.cancel, "The finished steps are kept")
        buttons = row(
            self.measure, self.apply, self.module, self.hands_free, self.progress, cancel, gap=8
        )
        buttons.setStretch(4, 1)
        hint = row(self.hint, self.yes, self.no)
        hint.setStretch(0, 1)
        words, questions = column(self.instruction, hint, gap=2), Questions(self.session)
        right = column(words, pictures, self._findings_area, questions, buttons, margin=10)
        right.setStretch(1, 1)
        row(left, right, on=self, gap=0)

    def _show_progress(self, fraction: float) -> None:
        if self._wizard.measuring:
            self.progress.setValue(round(100 * fraction))

    def _draw(self) -> None:
        """Draw the raw parameter of the current step, and its expected value."""
        if not is_in_sight(self):
            return
        standing, live, lines = self._wizard.standing, self._wizard.live, []
        view = "smith"
        if self.session.module.doing:
            live = None
        if standing:
            step = standing.current
            receiver, source = step.at[-1], step.at[0]
            if line := _line(f"raw S{receiver}{source}", live, standing.ports, receiver, source):
                lines.append(line)
                expected = _line(
                    "roughly expected", standing.expected, step.ports, receiver, source
                )
                lines += [expected._replace(dashed=True)] if expected else []
            view = "smith" if receiver == source else "polar"
        elif live is not None:
            lines.append(Line("raw reflection", live.f, live.s[:, 0, 0]))
        self.smith.set_view(view)
        self.smith.set_lines(lines)
        # The expected reflection is accurate only to a few hundredths, which looks wrong in dB.
        self.magnitude.set_lines(lines[:1] if view == "smith" else lines)


def _line(
    label: str, network: Network | None, ports: tuple[int, ...], receiver: int, source: int
) -> Line | None:
    if network is None or network.ports != len(ports):
        return None
    at = ports.index(receiver), ports.index(source)
    return Line(label, network.f, network.s[:, at[0], at[1]]) if network.measured[at] else None
