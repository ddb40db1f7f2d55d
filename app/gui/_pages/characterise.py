"""The part of the Kits page that measures a kit with the active calibration."""

from collections.abc import Callable
from pathlib import Path

from ....calibration import Calibration, Characterisation, Step, characterise_kit
from ....calibration._internal import REFLECTS, require_good_calibration
from ....network import InputError, Network
from ..._workflow.kit_measurement import kit_steps, sweeps_of
from .._state import Session
from .._state.core.kit_editor import keep_kit
from .._state.dialogs import SWEEPS
from .._state.jobs import Job
from .._state.notices import caveats_only, sentence
from .._widgets.basic import (
    StateWidget,
    finish_typing,
    heading,
    press_with_space,
    prose,
    tell,
    tick,
)
from .._widgets.layouts import column, form, row

_FORMS = {False: "Data", True: "Fitted coefficients"}
_ASSUMPTIONS = ("repeatability", "drift")


class CharacteriseForm(StateWidget):
    """`leave` is called when the kit is saved, or the user goes back."""

    def __init__(self, session: Session, leave: Callable[[], object]) -> None:
        super().__init__(session, session.display.changed, session.link.changed)
        self._leave, self._name, self._busy = leave, "My kit", False
        self._sweeps: dict[str, list[Network]] = {}
        self._taken_with: Calibration | None = None
        self.name = self.entry("Name of the new kit", self._rename)
        self.fit = self.choice("Save as", _FORMS, lambda _: None)
        self.thru = tick("It has a thru", lambda _: self.reflect())
        self.basis, self.progress, self.instruction = prose(), prose(tone=""), prose(tone="heading")
        self.measure = self.button("", self._measure, tone="primary")
        self.file = self.button("From a file…", self._from_file, "A raw sweep of this standard")
        self.save = self.button("Save the kit", self._save, tone="primary")
        self.undo = self.button("Undo the last", self._undo)
        column(
            heading("Characterise a kit"),
            self.basis,
            form([("Name", self.name), ("Save as", self.fit)]),
            self.thru,
            self.progress,
            self.instruction,
            row(self.measure, self.file, self.save, None),
            row(self.undo, self.button("Back to the editor", leave), None),
            None,
            on=self,
        )
        press_with_space(self.measure, self)

    def reflect(self) -> None:
        calibration, obstacle = self.session.display.calibration, self._obstacle()
        if calibration is not self._taken_with:
            self._sweeps, self._taken_with = {}, calibration
        self.name.show_value(self._name)
        self.thru.setVisible(calibration is not None and len(calibration.ports) == 2)
        steps, step = self._steps(), self._next()
        tell(self.basis, "" if obstacle else f"Its standards are corrected with {calibration}.")
        marks = (f"{'✓' if each.name in self._sweeps else '○'} {each.title}" for each in steps)
        tell(self.progress, "    ".join(marks))
        self.instruction.setText(
            sentence(obstacle) or (step.instruction if step else "All standards are measured.")
        )
        self.measure.setText(f"Measure the {step.title.lower()} (Space)" if step else "")
        for button in (self.measure, self.file):
            button.setVisible(step is not None)
        if self._busy:
            self.setFocus()
        self.measure.setEnabled(not self._busy and self.session.link.connection is not None)
        self.save.setVisible(bool(steps) and step is None)
        for button in (self.file, self.save):
            button.setEnabled(not self._busy)
        self.undo.setEnabled(bool(self._sweeps) and not self._busy)

    def _obstacle(self) -> str:
        if (calibration := self.session.display.calibration) is None:
            return "first calibrate with a better kit, on the connector that the new kit fits"
        try:
            require_good_calibration(calibration)
        except InputError as error:
            return str(error)
        return ""

    def _steps(self) -> tuple[Step, ...]:
        calibration = self.session.display.calibration
        if calibration is None or self._obstacle():
            return ()
        with_thru = self.thru.isChecked() and len(calibration.ports) == 2
        return kit_steps(calibration, [*REFLECTS, "thru"] if with_thru else REFLECTS)

    def _next(self) -> Step | None:
        return next((step for step in self._steps() if step.name not in self._sweeps), None)

    def _rename(self, name: str) -> None:
        self._name = name or self._name
        self.reflect()

    def _set_busy(self, busy: bool) -> None:
        self._busy = busy
        self.reflect_if_seen()

    def _measure(self) -> None:
        finish_typing(self)
        step, calibration, sweeps = self._next(), self._taken_with, self._sweeps
        if step is None or calibration is None:
            return
        simulated, sweep = self.session.simulated.connects_itself, calibration.sweep

        def work(job: Job) -> list[Network]:
            with caveats_only():
                return sweeps_of(job.bench, step, sweep, simulated=simulated, cancel=job.cancel)

        def done(taken: list[Network]) -> None:
            sweeps[step.name] = taken
            self._set_busy(False)

        self.session.link.perform(work, done, lambda _: self._set_busy(False))
        self._set_busy(True)

    def _from_file(self) -> None:
        step = self._next()
        if step and (path := self.session.dialogs.open(f"The raw sweep: {step.title}", SWEEPS)):
            self._sweeps[step.name] = [Network.load(path)]
            self.reflect()

    def _undo(self) -> None:
        self._sweeps.popitem()
        self.reflect()

    def _save(self) -> None:
        finish_typing(self)
        session, calibration, name, fit = self.session, self._taken_with, self._name, self.fit.value
        if calibration is None:
            return
        sweeps = {step.name: self._sweeps[step.name] for step in self._steps()}
        stated = session.display.live.processing.assumptions
        assumptions = {key: stated.get(key) for key in _ASSUMPTIONS}

        def work() -> tuple[Characterisation, Path]:
            with caveats_only():
                result = characterise_kit(calibration, sweeps, name=name, fit=fit, **assumptions)
            if wrong := [caveat for caveat in result.caveats if caveat.kind == "wrong-device"]:
                raise InputError(wrong[0])
            return result, keep_kit(result.kit)

        def done(made: tuple[Characterisation, Path]) -> None:
            result, path = made
            self._sweeps = {}
            self._set_busy(False)
            self._leave()
            session.kits_changed.emit(str(path))
            text = "; ".join(
                [f"saved {name}; you can now choose it when you calibrate", *result.caveats]
            )
            if result.caveats:
                session.notices.say(text, "warning")
            else:
                session.notices.say(text)

        def failed(error: Exception) -> None:
            self._set_busy(False)
            session.notices.fail(error)

        self._set_busy(True)
        session.errands.submit(work, done, failed)
