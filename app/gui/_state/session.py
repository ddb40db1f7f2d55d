"""The one object that holds the window's state."""

import contextlib
import gc
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PyQt6.QtCore import QObject, QTimer, pyqtSignal

from ....network import FileError, Network
from .analysing import Analysing
from .autosave import Storage
from .calibration_in_force import CalibrationInForce
from .core.presenting import SweepSource
from .core.step_list import StepLabel
from .core.workspace import Settings, StoredFile
from .dialogs import Dialogs
from .display import Display
from .instrument_worker import InstrumentWorker
from .navigation import Navigation
from .notices import Notices
from .opening import Opening
from .reversal import Reversal
from .saving import Saving
from .simulated_bench import SimulatedBench
from .worker_thread import Runner

if TYPE_CHECKING:
    from ....calibration import Calibration
    from .bare_port_look import BarePortLook
    from .module_calibration import ModuleCalibrating
    from .port_pairs import PairWalk
    from .verification import Verifying
    from .wizard import Calibrating

_SLOW_SWEEP_SECONDS = 3
_TICK_MS = 250


class Session(QObject):
    """Creates and connects the parts of the state, and does the jobs that involve several."""

    kits_changed = pyqtSignal(str, arguments=["newest"])
    preferences_changed = pyqtSignal(arguments=[])
    calibrated = pyqtSignal(object, arguments=["calibration"])
    limit_wanted = pyqtSignal(str, arguments=["kind"])
    library_changed = pyqtSignal(arguments=[])

    def __init__(self, dialogs: Dialogs | None = None) -> None:
        super().__init__()
        self._look: BarePortLook | None = None
        notices = self.notices = Notices()
        self._cleanup = contextlib.ExitStack()
        self._cleanup.enter_context(notices.catching_warnings())
        settings_file = StoredFile("settings", Settings)
        self.settings = settings_file.content
        self.dialogs = dialogs or Dialogs(self.settings)
        self.errands = Runner("files", notices.fail)
        self._navigation = Navigation(notices)
        self.go, self.moved = self._navigation.go, self._navigation.moved
        link = self.link = InstrumentWorker(self.settings, notices)
        display = self.display = Display(notices)
        self.in_force = CalibrationInForce(link, display, notices)
        self.simulated = SimulatedBench(link, notices)
        self.reversal = Reversal(link, display, self.simulated)
        self.analysing = Analysing(link, display, notices)
        for_files = self.dialogs, self.errands, notices, self._navigation, display
        self.opening, self.saving = Opening(*for_files, self.in_force), Saving(*for_files)
        self.storage = Storage(
            settings_file, self.errands, notices, link, display, self.in_force, self.analysing
        )
        self.preferences_changed.connect(self.storage.save_soon)
        self.opening.kit_added.connect(self.kits_changed)
        link.opened.connect(self._connected)
        link.changed.connect(lambda: display.set_connected(link.connection is not None))
        link.swept.connect(self._swept)
        link.filling.connect(self._filling)
        link.outdated.connect(display.mark_stale)
        self._collect_garbage_here()

    @property
    def page(self) -> str:
        return self._navigation.page

    @cached_property
    def wizard(self) -> "Calibrating":
        from .wizard import Calibrating

        wizard = Calibrating(
            self.link, self.simulated, self.settings, self.notices, self._navigation
        )
        wizard.finished.connect(self._use_new_calibration)
        return wizard

    @cached_property
    def module(self) -> "ModuleCalibrating":
        from .module_calibration import ModuleCalibrating

        return ModuleCalibrating(self.link, self.wizard, self.settings, self.notices)

    @cached_property
    def verifying(self) -> "Verifying":
        from .verification import Verifying

        return Verifying(self.link, self.simulated, self.settings, self.notices, self.display)

    @cached_property
    def pairs(self) -> "PairWalk":
        from .port_pairs import PairWalk

        return PairWalk(self.link, self.display, self.simulated, self.errands)

    @property
    def sweep_is_locked(self) -> bool:
        """Whether the sweep cannot be changed, as all steps of a calibration need the same
        sweep.
        """
        return self.page == "wizard" and self.wizard.begun

    def start(self, address: str = "", files: Sequence[Path] = ()) -> None:
        """Bring back the workspace's files, and then open what was asked for."""
        self.storage.restore_files()
        self.opening.open(files)
        if address:
            # After the files, so that a calibration among them gives the sweep.
            self.errands.submit(lambda: address, self.link.open)

    def run(self, *, once: bool = False) -> None:
        """Start sweeping, and make the live trace the active one."""
        self.link.run("single" if once else "continuous")
        self.display.activate(self.display.live)

    def calibrate(self, method: str | None = None) -> None:
        self.link.require()
        self.wizard.enter(method)

    def remove_step(self, step: StepLabel) -> None:
        """Take a step off the active trace, and offer to put it back."""
        display, trace = self.display, self.display.active
        old, file = getattr(trace.processing, step.field), display.calibration_file
        accepted = trace.processing.accept_findings

        def put(value: Any) -> None:
            if step.field == "calibration" and trace is display.live:
                sweep = self.link.sweep
                self.in_force.use(value, value and file)
                self.link.set_sweep(sweep)
            display.edit(trace, accept_findings=accepted, **{step.field: value})

        def undo() -> None:
            put(old)
            display.renew_arithmetic()

        put(step.removal)
        text = f"Removed from {trace.name}: {step.text}"
        self.notices.say(text, topic="undo", actions={"Undo": undo})

    def close(self) -> list[str]:
        """Restore the instrument. What goes wrong is returned, as no window is left to show it."""
        self.notices.warnings.clear()
        with self._cleanup:
            self.storage.close()
            restored = self.link.close()
            self.simulated.close()
            self.analysing.close()
            self.display.close()
            self.errands.close(10)
        late = (
            []
            if restored
            else ["the instrument did not answer, so its settings may not be restored"]
        )
        return [*self.notices.warnings, *late]

    def _use_new_calibration(self, calibration: "Calibration", place: Path | FileError) -> None:
        """Apply the wizard's result. `place` is its file, or the error from saving it."""
        from ....calibration import Procedure
        from .bare_port_look import BarePortLook

        def revised(looked_at: "Calibration") -> None:
            self.in_force.use(looked_at, self.display.calibration_file)
            self.library_changed.emit()

        if self.display.held:
            # Its sweeps were taken on the set-up as it was before.
            self.display.clear()
        self.in_force.use(calibration, None if isinstance(place, FileError) else place)
        # A user who applies a calibration despite its findings has accepted them.
        accepted = any(finding.is_mistake for finding in calibration.findings)
        self.display.edit(self.display.live, accept_findings=accepted)
        self.library_changed.emit()
        self.calibrated.emit(calibration)
        self.run()
        actions = {"Verify it": lambda: self.go("verify")}
        if self.reversal.possible:
            actions["Measure both directions"] = lambda: self.go("reverse")
        if isinstance(place, FileError):
            save = {"Save it elsewhere": lambda: self.saving.save_calibration(calibration)}
            text = f"the calibration is applied, but not saved: {place}"
            self.notices.say(text, "bad", topic="unsaved", actions=save)
        elif calibration.findings:
            text = (
                "the calibration is applied despite its findings; every trace shows them as a "
                "warning"
            )
            self.notices.say(text, "warning", actions=actions)
        elif calibration is not self.module.made and Procedure.reopen(calibration).unconfirmed:
            self._look = BarePortLook(
                self.link, self.display, self.notices, calibration, place, actions, revised
            )
        else:
            self.notices.say("Calibrated, and saved in the library", actions=actions)

    def _connected(self) -> None:
        self.display.clear()
        self.display.activate(self.display.live)
        self.go("plots")
        self.in_force.meet_instrument()

    def _swept(self, raw: Network) -> None:
        self.display.take(SweepSource(raw))
        if self._look:
            self._look.feed(raw)

    def _filling(self, part: Network) -> None:
        display, planned = self.display, self.link.sweep.frequencies
        whole = display.source and display.source.planned is None
        if not whole or display.stale or display.held:
            display.take(SweepSource(part, planned=planned))
        elif (self.link.seconds_per_sweep or 0) > _SLOW_SWEEP_SECONDS:
            display.take_next(SweepSource(part, planned=planned))

    def _collect_garbage_here(self) -> None:
        """Collect only in the window's thread, as Qt crashes if another thread frees a widget."""

        def collect() -> None:
            counts = zip(gc.get_count(), (700, 10, 100), strict=True)
            due = [age for age, (count, most) in enumerate(counts) if count > most]
            if due:
                gc.collect(due[-1])

        timer = QTimer(self)
        timer.timeout.connect(collect)
        timer.start(_TICK_MS)
        self._cleanup.callback(timer.stop)
        if gc.isenabled():
            gc.disable()
            self._cleanup.callback(gc.enable)
