"""A full two-port on a one-path instrument: one sweep each way round."""

import contextlib

from PyQt6.QtCore import QObject, pyqtSignal

from ....network import InputError, Network
from ....network._internal import Sweep
from .core.presenting import SweepSource
from .display import Display
from .instrument_worker import InstrumentWorker
from .jobs import Job
from .notices import caveats_only
from .simulated_bench import SimulatedBench, simulator_of


class Reversal(QObject):
    """`forward` is the first sweep, while the second is awaited."""

    changed = pyqtSignal(arguments=[])

    def __init__(self, link: InstrumentWorker, display: Display, simulated: SimulatedBench) -> None:
        super().__init__()
        self.forward: Network | None = None
        self.busy = False
        self._link, self._display, self._simulated = link, display, simulated
        self._begun_with: tuple[object, ...] = ()
        link.changed.connect(self._check)
        display.changed.connect(self._check)
        simulated.handled.connect(self._taken_over)

    @property
    def possible(self) -> bool:
        calibration = self._display.calibration
        if calibration is None or self._link.connection is None:
            return False
        from ....calibration import METHODS

        return METHODS[calibration.method].needs_device_reversal

    def measure(self) -> None:
        """Take the next of the two sweeps."""
        from ..._workflow.compatibility import require_covered

        link, calibration = self._link, self._display.calibration
        if calibration is None or not self.possible:
            raise InputError("turning the device round needs a one-path calibration")
        if self.busy:
            return
        sweep, ports = link.sweep, calibration.ports
        require_covered(calibration, sweep)
        turn = self.forward is not None and self._simulated.connects_itself
        self.busy, self._begun_with = True, (conditions := self._conditions())
        link.perform(
            lambda job: _sweep(job, sweep, ports, turn),
            lambda raw: self._take(raw) if conditions == self._conditions() else None,
            lambda _: self._set(self.forward),
        )
        self.changed.emit()

    def cancel(self) -> None:
        if self.busy:
            self._link.cancel_jobs()
        self._set(None)

    def _take(self, raw: Network) -> None:
        if not self.busy:
            return
        if self.forward is None:
            self._set(raw)
            return
        self._link.stop()
        self._display.set_raw(False, self._display.live)
        self._display.take(SweepSource(self.forward, raw))
        self._display.activate(self._display.live)
        self._set(None)

    def _conditions(self) -> tuple[object, ...]:
        return self._link.connection, self._link.sweep, self._display.calibration

    def _check(self) -> None:
        """Cancel if the settings change, because both sweeps need the same settings."""
        if (self.busy or self.forward) and self._conditions() != self._begun_with:
            self.cancel()

    def _taken_over(self) -> None:
        """If the user has turned the device round, the simulator must not turn it back."""
        if self.busy or self.forward is not None:
            self._simulated.set_automatic(False)

    def _set(self, forward: Network | None) -> None:
        self.forward, self.busy = forward, False
        self.changed.emit()


def _sweep(job: Job, sweep: Sweep, ports: tuple[int, ...], turn: bool) -> Network:
    with caveats_only(), simulator_of(job).set_aside() if turn else contextlib.nullcontext():
        if turn:
            simulator_of(job).turn_round()
        return job.bench.sweep(sweep, ports=ports, progress=job.progress, cancel=job.cancel)
