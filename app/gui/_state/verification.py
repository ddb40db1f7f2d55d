"""Verifying the active calibration."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PyQt6.QtCore import QObject, pyqtSignal

from ....calibration import (
    METHODS,
    Calibration,
    Procedure,
    Step,
    Verification,
    verify_device,
    verify_drift,
    verify_tcheck,
)
from ....calibration._internal import as_reference
from ....network import InputError
from .core.workspace import Settings
from .display import Display
from .instrument_worker import InstrumentWorker
from .jobs import Job
from .notices import Notices, caveats_only
from .simulated_bench import SimulatedBench, simulator_of


class Verifying(QObject):
    changed = pyqtSignal(arguments=[])

    def __init__(
        self,
        link: InstrumentWorker,
        simulated: SimulatedBench,
        settings: Settings,
        notices: Notices,
        display: Display,
    ) -> None:
        super().__init__()
        self.busy = False
        self._link, self._simulated, self._settings = link, simulated, settings
        self._notices, self._display = notices, display
        self._last: tuple[Calibration, Verification] | None = None
        self._link.opened.connect(self._finish)

    @property
    def result(self) -> Verification | None:
        """The last verdict, if it belongs to the active calibration."""
        last = self._last
        return last[1] if last and last[0] is self._display.calibration else None

    @property
    def standards(self) -> list[Step]:
        if (calibration := self._display.calibration) is None:
            return []
        steps = Procedure.reopen(calibration).steps
        done = calibration.measured
        return [s for s in steps if s.name in done and not s.follows and s.name != "isolation"]

    def forget(self) -> None:
        """Clear the verdict, so that it is not shown beside a different check."""
        self._last = None
        self.changed.emit()

    def device(self, reference: Path, port: int | None, uncertainty: float | None) -> None:
        two_port = as_reference(reference).network.ports > 1
        options: dict[str, Any] = {"uncertainty": uncertainty, "port": None if two_port else port}
        options |= self._display.live.processing.assumptions
        self._run(
            lambda cal, raw, reverse: verify_device(
                cal, raw, reference, reverse=reverse, **options
            ),
            both_ways=two_port,
        )

    def tee(self) -> None:
        self._run(verify_tcheck, both_ways=True)

    def standard(self, step: str) -> None:
        self._run(lambda cal, raw, _: verify_drift(cal, raw, step), step=step)

    def _run(
        self, judge: Callable[..., Verification], *, both_ways: bool = False, step: str = ""
    ) -> None:
        calibration, source = self._display.calibration, self._display.source
        if calibration is None:
            raise InputError("there is no calibration to verify")
        if self.busy:
            return
        held = None
        if both_ways and METHODS[calibration.method].needs_device_reversal:
            if source is None or source.reverse is None:
                raise InputError(
                    "this check needs both directions; measure the device under Reverse first"
                )
            held = source
        itself, repeats = step and self._simulated.connects_itself, self._settings.repeats

        def work(job: Job) -> tuple[Calibration, Verification]:
            with caveats_only(), contextlib.ExitStack() as afterwards:
                if held:
                    return calibration, judge(calibration, held.raw, held.reverse)
                if itself:
                    afterwards.enter_context(simulator_of(job).set_aside())
                    job.bench.connect_standard(Procedure.reopen(calibration), step)
                sweeps = [
                    job.bench.measure_raw(calibration, progress=job.progress, cancel=job.cancel)[0]
                    for _ in range(repeats)
                ]
                return calibration, judge(calibration, sweeps, None)

        self._link.perform(work, self._finish, lambda _: self._finish())
        self._notices.dismiss()
        self.busy, self._last = True, None
        self.changed.emit()

    def _finish(self, last: tuple[Calibration, Verification] | None = None) -> None:
        self.busy, self._last = False, last
        self.changed.emit()
