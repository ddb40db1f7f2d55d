"""Calibrating from the wizard with an electronic module, which does all the steps."""

from pathlib import Path

from PyQt6.QtCore import QObject, pyqtSignal

from ....calibration import Calibration
from ....drivers import Progress
from ....network import CalibrationError, FileError
from ..._storage import calibration_store
from ..._workflow.module_calibration import ModuleRun
from .core.workspace import Settings
from .instrument_worker import InstrumentWorker
from .jobs import Job
from .notices import Notices, caveats_only
from .wizard import Calibrating


class ModuleCalibrating(QObject):
    """Runs the wizard's method, ports and sweep on whichever module is plugged in.

    Attributes:
        doing: what it is busy with, in words; empty when it is not running.
        made: its latest calibration.
    """

    _said = pyqtSignal(str, arguments=["words"])

    def __init__(
        self, link: InstrumentWorker, wizard: Calibrating, settings: Settings, notices: Notices
    ) -> None:
        super().__init__()
        self._link, self._wizard, self._settings, self._notices = link, wizard, settings, notices
        self._words = ""
        self.made: Calibration | None = None
        self._said.connect(self._show)
        link.opened.connect(self._forget)

    @property
    def doing(self) -> str:
        return self._words if self._wizard.measuring else ""

    def start(self) -> None:
        wizard, sweep, repeats = self._wizard, self._link.sweep, self._settings.repeats
        if wizard.measuring:
            return
        method, options = wizard.plan.method, dict(wizard.plan.options)
        if wizard.standing:
            options["ports"] = wizard.standing.ports

        def work(job: Job) -> tuple[Calibration, Path | FileError]:
            def report(words: str, fraction: float) -> None:
                self._said.emit(words)
                job.progress(Progress(fraction))

            run = ModuleRun(
                bench=job.bench,
                method=method,
                options=options,
                repeats=repeats,
                progress=report,
                cancel=job.cancel,
            )
            with caveats_only():
                return _kept(job, run.measure("auto", sweep).solve())

        wizard.hands_free.stop()
        self._notices.dismiss()
        wizard.measuring, self._words = True, "Looking for a module"
        self._link.perform(work, lambda made: self._finish(*made), lambda _: self._stop())
        wizard.changed.emit()

    def _show(self, words: str) -> None:
        if self._words and words != self._words:
            self._words = words
            self._wizard.changed.emit()

    def _forget(self) -> None:
        self._words = ""

    def _stop(self) -> None:
        self._wizard.measuring, self._words = False, ""
        self._wizard.changed.emit()

    def _finish(self, calibration: Calibration, place: Path | FileError) -> None:
        self.made = calibration
        self._stop()
        self._wizard.cancel()
        self._wizard.finished.emit(calibration, place)


def _kept(job: Job, calibration: Calibration) -> tuple[Calibration, Path | FileError]:
    """A calibration with a mistake is not applied, because no step can be repeated by hand."""
    if mistakes := [finding for finding in calibration.findings if finding.is_mistake]:
        raise CalibrationError(
            f"the module's calibration was not applied, because {mistakes[0].evidence}; check "
            "its cables and connectors, and try again"
        )
    if not calibration.findings:
        job.bench.remember(calibration)
    try:
        return calibration, calibration_store.add_to_library(calibration)
    except FileError as error:
        return calibration, error
