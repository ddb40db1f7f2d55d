"""Checking the calibration: against a known device, by T-check, or for repeatability."""

from pathlib import Path

from ....network import InputError
from ....network._support.units import parse_quantity
from .._plots import PlotArea
from .._state import Session
from .._state.dialogs import SWEEPS
from .._state.notices import sentence
from .._theme import set_tone
from .._theme.look import Tone
from .._widgets.basic import Choice, OneLine, StateWidget, heading, prose, tell, with_icon
from .._widgets.layouts import card, column, form, holder, row

_TONES: dict[str, Tone] = {"pass": "good", "inconclusive": "warning", "fail": "bad"}
_CHECKS = {
    "device": (
        "Known device",
        "Connect a device that has known data and is not one of the standards. Only this check "
        "shows accuracy.",
    ),
    "t-check": (
        "T-check",
        "Connect the ports through a tee, with any lossy load on its third arm.",
    ),
    "repeatability": (
        "Repeatability",
        "Connect one of the standards again. This shows drift and repeatability, not accuracy: a "
        "wrong standard repeats just as well. Offset standards appear as arcs, not dots.",
    ),
}


class VerifyPanel(StateWidget):
    def __init__(self, session: Session, _: PlotArea) -> None:
        model = self._model = session.verifying
        super().__init__(session, model.changed, session.display.changed, session.link.changed)
        self._reference: Path | None = None
        self.check = self.choice("Check", {}, lambda _: None)
        self.standard = Choice("Standard", {}, lambda _: model.forget())
        self.port = Choice("Port", {}, lambda _: model.forget())
        self.file = OneLine()
        self._uncertainty: float | None = None
        self.uncertainty = self.entry("Its uncertainty", self._take_uncertainty, "as the file says")
        self.uncertainty.setToolTip(
            "The standard uncertainty of the real and imaginary parts of the known data"
        )
        files = row(self.file, with_icon(self.button("Choose its data", self._choose), "open"))
        files.setStretch(0, 1)
        self._files = holder(files)
        self._form = form(
            [
                *(("Check", self.check), ("Standard", self.standard), ("Its data", self._files)),
                *(("Uncertainty", self.uncertainty), ("Port", self.port)),
            ]
        )
        self.explanation, self.summary, self.notes = prose(), prose(tone=""), prose()
        self.measure = self.button("Measure and judge", self._measure, tone="primary")
        self._card = card(column(self.summary))
        parts = (self._form, self.explanation, self.measure, self._card, self.notes)
        column(heading("Verify the calibration"), *parts, None, on=self, margin=10)

    def reflect(self) -> None:
        session, result = self.session, self._model.result
        calibration = session.display.calibration
        ports = calibration.ports if calibration else ()
        self.check.offer({k: v[0] for k, v in _CHECKS.items() if k != "t-check" or len(ports) > 1})
        self.standard.offer({step.name: step.title for step in self._model.standards})
        self.port.offer({port: str(port) for port in ports})
        check = self.check.value
        result = result if result is not None and result.kind == check else None
        self._form.setRowVisible(self.standard, check == "repeatability")
        for widget in (self._files, self.uncertainty):
            self._form.setRowVisible(widget, check == "device")
        self._form.setRowVisible(self.port, check == "device" and len(ports) > 1)
        self.file.say(*(self._reference.name, "") if self._reference else ("no file", "muted"))
        ready = calibration is not None and session.link.connection is not None
        self.explanation.setText(
            _CHECKS[check][1] if ready else "This needs an instrument and a calibration."
        )
        self.measure.setEnabled(ready and not self._model.busy)
        self._card.setVisible(result is not None)
        tell(self.notes, "" if result is None else "\n\n".join(map(sentence, result.notes)))
        if result is not None:
            self.summary.setText(sentence(result.summary))
            set_tone(self._card, _TONES[result.verdict])

    def _take_uncertainty(self, text: str) -> None:
        self._uncertainty = parse_quantity(text) if text else None
        self._model.forget()

    def _choose(self) -> None:
        if path := self.session.dialogs.open("The device's data", SWEEPS):
            self._reference = path
            self._model.forget()

    def _measure(self) -> None:
        if self.check.value == "repeatability":
            self._model.standard(self.standard.value)
        elif self.check.value == "t-check":
            self._model.tee()
        elif self._reference is None:
            raise InputError("choose the file with the device's known data first")
        else:
            self._model.device(self._reference, self.port.value, self._uncertainty)
