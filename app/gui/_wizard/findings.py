"""The findings with their remedies, and the offer to resume an unfinished calibration."""

import functools

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFrame, QPushButton

from ....calibration import Finding, Procedure
from .._state import Session
from .._state.core.wizard_run import Standing
from .._state.notices import sentence
from .._theme.look import Tone
from .._widgets.basic import StateWidget, literal, prose
from .._widgets.layouts import card, column, empty, row

_MOST_REDO_BUTTONS = 2
# The options that fix these findings. Measuring again would not help.
_FIXED_BY = {"thru-phase": "Thru delay", "reflect-phase": "Reflect and Reflect delay"}


class Findings(StateWidget):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._wizard = session.wizard
        self._column = column(on=self, gap=4)
        self._shown: tuple[object, ...] = ()

    @property
    def count(self) -> int:
        return self._column.count()

    def reflect(self) -> None:
        wizard = self._wizard
        standing = wizard.standing
        findings = standing.findings if standing else ()
        if (shown := (findings, wizard.unfinished, wizard.problem)) == self._shown:
            return
        self._shown = shown
        empty(self._column)
        if wizard.problem:
            self._column.addWidget(_card(wizard.problem, "warning"))
        if wizard.unfinished:
            self._column.addWidget(self._offer(wizard.unfinished))
        for finding in findings:
            if standing:
                self._column.addWidget(self._finding(finding, standing))

    def _offer(self, procedure: Procedure) -> QFrame:
        done = ", ".join(procedure.step(name).title.lower() for name in procedure.measured)
        return _card(
            f"There is an unfinished calibration: {procedure.method.title}, {procedure.sweep}. "
            f"Already measured: {done}.",
            "muted",
            self.button("Resume", self._wizard.resume),
            self.button("Discard", self._wizard.discard_unfinished),
        )

    def _finding(self, finding: Finding, standing: Standing) -> QFrame:
        wizard, buttons = self._wizard, []
        text = f"{sentence(finding.evidence)} {sentence(finding.remedy)}"
        if option := _FIXED_BY.get(finding.kind):
            return _card(
                f"{text} Set {option} on the left; the sweeps are kept.",
                "warning",
                detail=finding.detail,
            )
        if finding.relabel:
            moves = ", ".join(f"{old} becomes {new}" for old, new in finding.relabel)
            relabel = functools.partial(wizard.relabel, finding)
            buttons.append(self.button("Relabel", relabel, f"Without measuring again: {moves}"))
        suspects = [step for step in standing.steps if step.name in finding.steps]
        for step in suspects if len(suspects) <= _MOST_REDO_BUTTONS else ():
            select = functools.partial(wizard.select, step.name)
            buttons.append(self.button(f"Redo {literal(step.title.lower())}", select))
        tone = "bad" if finding.kind == "unsolvable" else "warning"
        return _card(text, tone, *buttons, detail=finding.detail)


def _card(text: str, tone: Tone, *buttons: QPushButton, detail: str = "") -> QFrame:
    words = prose(text, "")
    words.setAlignment(Qt.AlignmentFlag.AlignVCenter)
    line = row(words, *buttons)
    line.setStretch(0, 1)
    return card(column(line, prose(sentence(detail)), gap=2) if detail else line, tone, margin=6)
