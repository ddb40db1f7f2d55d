"""Keeping the settings and the workspace from one start to the next."""

import functools
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from PyQt6.QtCore import QObject, QTimer, pyqtSignal

from ....network import FileError, InputError
from ..._limits import FigureLimit, Limit, Limits
from ..._limits.figure_limit import figure_limit_from, figure_limit_table
from ..._processing.chain import Processing
from .analysing import Analysing
from .calibration_in_force import CalibrationInForce
from .core.setups import load_setup, save_setup
from .core.window_trace import WindowTrace
from .core.workspace import Settings, StoredFile, StoredTrace, Workspace
from .display import Display
from .instrument_worker import InstrumentWorker
from .notices import Notices, caveats_only
from .opening import import_calibration, load_calibration
from .worker_thread import Runner

_QUIET_MS = 1500


class Storage(QObject):
    """The window sets `looks` to a function that returns its own fields of the workspace."""

    setup_used = pyqtSignal(arguments=[])

    def __init__(
        self,
        settings: StoredFile[Settings],
        errands: Runner,
        notices: Notices,
        link: InstrumentWorker,
        display: Display,
        in_force: CalibrationInForce,
        analysing: Analysing,
    ) -> None:
        super().__init__()
        self.looks: Callable[[], dict[str, Any]] = dict
        self._settings, self._errands, self._notices = settings, errands, notices
        self._link, self._display, self._in_force = link, display, in_force
        self._analysing = analysing
        self._file = StoredFile("workspace", Workspace)
        self._restored = False
        self._problems: list[str] = []
        self._saved = ""
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self.save)
        for signal in (link.changed, display.changed, analysing.changed):
            signal.connect(self.save_soon)

    @property
    def workspace(self) -> Workspace:
        """The workspace as it was when the program started."""
        return self._file.content

    def restore(self) -> None:
        """Restore the parts that need no other file. Nothing is connected or swept."""
        stored = self.workspace
        try:
            limits = _limits_of(stored)
        except InputError as error:
            self._file.set_aside(str(error))
            stored, limits = Workspace(), None
            self._file.content = stored
        self._analysing.restore(stored.analysis)
        self._display.live.colours = dict(stored.live_colours)
        self._display.adjust(limits=limits, guard_band=stored.guard_band)
        self._link.set_sweep(stored.sweep or self._link.sweep)
        for problem in filter(None, (self._settings.problem, self._file.problem)):
            self._notices.warn(problem)

    def restore_files(self) -> None:
        stored, files = self.workspace, self._display.files
        submit = functools.partial(self._errands.submit, failed=self._missing)
        if stored.calibration or any(trace.steps.calibration for trace in stored.traces):
            import_calibration()
        submit(lambda: files.restored_steps(stored.live, self._problems), self._use_live_steps)
        if stored.calibration:
            file = Path(stored.calibration)
            submit(
                lambda: load_calibration(file),
                lambda calibration: self._in_force.resume(calibration, file, stored.calibrated_at),
            )
        for trace in stored.traces:
            submit(functools.partial(self._read_trace, trace), self._add)
        submit(lambda: None, self._finish_restoring)

    def save_setup(self, name: str) -> None:
        if self._display.calibration and not self._display.calibration_file:
            raise InputError("a set-up needs a calibration that is saved in a file; save it first")
        workspace = self._gather(with_traces=True)
        if workspace.live.subtract or workspace.live.divide_by:
            raise InputError(
                "a set-up cannot store other traces, so it cannot keep the trace arithmetic; "
                "switch that step off first"
            )
        save_setup(name, workspace)

    def use_setup(self, name: str) -> None:
        """Everything is read and checked first, so a set-up that cannot be used changes nothing."""
        stored, link, display = load_setup(name), self._link, self._display
        limits, problems = _limits_of(stored), []
        steps = display.files.restored_steps(stored.live, problems)
        if problems:
            raise InputError(f"the set-up {name} cannot be used: {problems[0]}")
        file = Path(stored.calibration) if stored.calibration else None
        calibration = file and load_calibration(file)
        self._in_force.use_with(stored.sweep or link.sweep, calibration, file, stored.calibrated_at)
        self._file.content = replace(stored, size=self.workspace.size)
        self._use_live_steps(steps)
        display.adjust(limits=limits, guard_band=stored.guard_band)
        display.activate(display.live)
        self._analysing.restore(stored.analysis)
        self.setup_used.emit()

    def save_soon(self) -> None:
        if not self._timer.isActive():
            self._timer.start(_QUIET_MS)

    def save(self) -> None:
        self._timer.stop()
        # The copies of the traces are of no use without the workspace that names them.
        with_traces = self._restored and self._file.writable
        try:
            settings, workspace = self._settings.content, self._gather(with_traces)
            if (state := repr((settings, workspace))) == self._saved:
                return
            self._settings.save(settings)
            self._file.save(workspace)
        except FileError as error:
            self._notices.say(f"the workspace cannot be saved: {error}", "warning", topic="disk")
            return
        self._saved = state
        if with_traces:
            self._display.files.remove_unused_copies()

    def close(self) -> None:
        """Stop saving, because the window that provides `looks` is closing."""
        self._timer.blockSignals(True)

    def _gather(self, with_traces: bool) -> Workspace:
        display, files = self._display, self._display.files
        workspace = replace(
            self.workspace,
            sweep=self._link.sweep,
            limits=tuple(map(_stored_limit, display.limits or ())),
            analysis=self._analysing.stored,
            guard_band=display.guard_band,
            **self.looks(),
        )
        if not with_traces:
            # If the window closes before the files are read, they must stay in the workspace.
            return workspace
        files.begin_saving()
        return replace(
            workspace,
            calibration=str(display.calibration_file or ""),
            calibrated_at=self._in_force.address,
            live=files.stored_steps(display.live),
            live_colours=dict(display.live.colours),
            traces=tuple(files.stored_trace(t, t.source) for t in display.others if t.source),
            active=display.active.label,
        )

    def _read_trace(self, stored: StoredTrace) -> WindowTrace:
        with caveats_only():
            return self._display.files.restored_trace(stored, self._problems)

    def _use_live_steps(self, processing: Processing) -> None:
        live = self._display.live
        live.fixture_on = self.workspace.live.fixture.enabled
        self._display.edit(live, **vars(processing) | {"calibration": live.processing.calibration})

    def _add(self, trace: WindowTrace) -> None:
        self._display.add(trace)
        if trace.label == self.workspace.active:
            self._display.activate(trace)

    def _finish_restoring(self, _: None) -> None:
        self._restored = True
        self._display.renew_arithmetic()
        if not self._display.active.visible:
            self._display.activate(self._display.active)
        for problem in self._problems:
            self._missing(problem)

    def _missing(self, cause: object) -> None:
        self._notices.warn(f"part of the workspace could not be restored: {cause}")


def _stored_limit(limit: Limit | FigureLimit) -> dict[str, Any]:
    return asdict(limit) if isinstance(limit, Limit) else figure_limit_table(limit)


def _limit(stored: dict[str, Any]) -> Limit | FigureLimit:
    return figure_limit_from(stored) if "analysis" in stored else Limit(**stored)


def _limits_of(stored: Workspace) -> Limits | None:
    try:
        with caveats_only():
            return Limits(map(_limit, stored.limits)) if stored.limits else None
    except TypeError as error:
        raise InputError(f"a limit is damaged: {error}") from error
