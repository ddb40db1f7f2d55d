"""The connection to an instrument. One thread owns the bench, and the window never waits for it."""

import contextlib
import functools
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from PyQt6.QtCore import QObject, QTimer, pyqtSignal

from ....network import InputError, InstrumentError, Network
from ....network._internal import Sweep
from .core.workspace import FIRST_SWEEP, Settings
from .jobs import Connection, Job, Preview, within
from .notices import Notices, caveats_only
from .worker_thread import Failed, Runner

if TYPE_CHECKING:
    from ....drivers import Progress
    from ..._bench import Bench

_Result = TypeVar("_Result")

_RETRY_MS = 700
_SHORTEST_PERIOD = 0.02
_RECENT_KEPT = 6
_RESTORING_SECONDS = 30


class InstrumentWorker(QObject):
    """`outdated` signals that earlier sweeps no longer match the settings or the connections."""

    changed = pyqtSignal(arguments=[])
    opened = pyqtSignal(arguments=[])
    swept = pyqtSignal(object, arguments=["raw"])
    filling = pyqtSignal(object, arguments=["part"])
    progressed = pyqtSignal(float, arguments=["fraction"])
    outdated = pyqtSignal(arguments=[])

    def __init__(self, settings: Settings, notices: Notices) -> None:
        super().__init__()
        self.state: Literal["none", "connecting", "connected", "lost"] = "none"
        self.address = ""
        self.connection: Connection | None = None
        self.sweep = FIRST_SWEEP
        self.mode: Literal["stopped", "single", "continuous"] = "stopped"
        self.seconds_per_sweep: float | None = None
        self.rf_is_off = False
        self.jobs = 0
        self._settings, self._notices = settings, notices
        self._ports: tuple[int, ...] = ()
        self._preview: Preview | None = None
        self._runner = Runner("bench", notices.fail)
        self._bench: Bench | None = None
        # Each run of sweeps has its own event. Once that is set, none of its sweeps is delivered.
        self._live = threading.Event()
        self._cancel = threading.Event()
        self._turn = 0
        self._retry = QTimer(self)
        self._retry.setSingleShot(True)
        self._retry.timeout.connect(self._reconnect)

    @property
    def ports(self) -> tuple[int, ...]:
        """The calibration's ports, where the instrument has them, or else the first two."""
        able = self.require().capabilities
        fits = self._ports and max(self._ports) <= able.ports
        if fits and (1 in self._ports or not able.one_path):
            return self._ports
        return (1, 2)[: able.ports]

    def require(self) -> Connection:
        if self.connection is None:
            raise InputError("no instrument is connected; choose one under Connect")
        return self.connection

    def open(self, address: str) -> None:
        from ....drivers._internal import is_simulated
        from ..._bench import Bench

        address = address.strip()
        simulated = is_simulated(address)
        paced = f"{address},timed" if simulated and "timed" not in address else address
        options = {} if simulated else self._settings.connect_options

        def job() -> Connection:
            bench = self._bench = Bench.open(paced, **options)
            vna = bench.instrument
            return Connection(address, bench.identity, vna.capabilities, vna.check, bench.simulator)

        self.disconnect_instrument()
        self._notices.dismiss()
        self.state, self.address = "connecting", address
        self._runner.submit(job, self._if_current(self._opened), self._if_current(self._not_opened))
        self.changed.emit()

    def disconnect_instrument(self) -> None:
        self._turn += 1
        self._halt()
        self._retry.stop()
        self._runner.submit(self._close_bench)
        self.state, self.connection, self.jobs, self._preview = "none", None, 0, None
        self.rf_is_off = False
        self._notices.dismiss("link")
        self.outdated.emit()
        self.changed.emit()

    def close(self) -> bool:
        """Restore the instrument, and wait for that. False if it takes too long."""
        self.disconnect_instrument()
        return self._runner.close(_RESTORING_SECONDS)

    def set_sweep(self, sweep: Sweep) -> None:
        if self.connection:
            self.connection.check(sweep)
        if sweep != self.sweep:
            self.sweep, self.seconds_per_sweep = sweep, None
            self.start_afresh()

    def set_ports(self, ports: tuple[int, ...]) -> None:
        if ports != self._ports:
            self._ports = ports
            self._resume()

    def set_preview(self, preview: Preview | None) -> None:
        self._preview = preview
        self.start_afresh()

    def start_afresh(self) -> None:
        """Discard the current sweep, because the settings or the connections have changed."""
        self.outdated.emit()
        self._resume()

    def run(self, mode: Literal["single", "continuous"] = "continuous") -> None:
        self.require()
        self.mode = mode
        self._resume()

    def stop(self) -> None:
        self._halt()
        connection = self.connection
        if self._settings.rf_off_on_stop and connection and connection.capabilities.rf_off:
            self.perform(lambda job: job.bench.instrument.rf_off(), self._rf_went_off)
        self.changed.emit()

    def cancel_jobs(self) -> None:
        self._cancel.set()
        self._cancel = threading.Event()

    def perform(
        self,
        work: Callable[[Job], _Result],
        done: Callable[[_Result], object] | None = None,
        failed: Failed | None = None,
    ) -> None:
        """Run a job on the bench. Live sweeps stop, and start again afterwards."""
        self.require()
        self._live.set()
        self.jobs += 1
        cancel = self._cancel

        def finish(report: Callable[[Any], object] | None, outcome: object) -> None:
            self.jobs -= 1
            try:
                if report:
                    report(outcome)
            finally:
                self._resume()

        def fail(error: Exception) -> None:
            self._failed(error)
            if failed:
                failed(error)

        def progress(step: "Progress") -> None:
            self._post(cancel, "progress", lambda: self.progressed.emit(step.fraction))
            self.rf_is_off = False

        self._runner.submit(
            lambda: work(Job(self._own_bench(), cancel, progress)),
            self._if_current(functools.partial(finish, done)),
            self._if_current(functools.partial(finish, fail)),
        )
        self.changed.emit()

    def _if_current(self, report: Callable[[Any], object]) -> Callable[[Any], object]:
        """Ignore results that come from an earlier connection."""
        turn = self._turn
        return lambda outcome: turn == self._turn and report(outcome)

    def _opened(self, connection: Connection) -> None:
        self.state, self.connection = "connected", connection
        self.sweep, self.seconds_per_sweep = within(self.sweep, connection), None
        recent = [connection.address, *self._settings.recent]
        self._settings.recent = list(dict.fromkeys(recent))[:_RECENT_KEPT]
        # A real instrument does not sweep until asked, as its power could damage the device.
        self.mode = "continuous" if connection.simulator else "stopped"
        self.opened.emit()
        self._resume()

    def _not_opened(self, error: Exception) -> None:
        self.state = "none"
        self._notices.fail(error)
        self.changed.emit()

    def _halt(self) -> None:
        self.mode = "stopped"
        self._live.set()
        self.cancel_jobs()

    def _resume(self) -> None:
        self._live.set()
        if self.state == "connected" and self.mode != "stopped" and not self.jobs:
            live = self._live = threading.Event()
            self.rf_is_off = False
            ports = self._preview.ports if self._preview else self.ports
            once = self.mode == "single"
            self._runner.submit(
                functools.partial(self._sweep_on, live, self.sweep, ports, self._preview, once),
                failed=lambda error: live.is_set() or self._sweep_failed(error),
            )
        self.changed.emit()

    def _arrived(self, raw: Network, seconds: float, seen: object) -> None:
        self.seconds_per_sweep = seconds
        if self.mode == "single":
            self.stop()
        if self._preview:
            self._preview.take(raw, seen)
        else:
            self.swept.emit(raw)

    def _sweep_failed(self, error: Exception) -> None:
        self._failed(error)
        if self.state != "lost":
            self.mode = "stopped"
        self.outdated.emit()
        self.changed.emit()

    def _failed(self, error: Exception) -> None:
        from ....drivers import RefusedError

        if not isinstance(error, InstrumentError) or isinstance(error, RefusedError):
            self._notices.fail(error)
            return
        self.state, self.rf_is_off = "lost", False
        text = f"Lost the {self.require().identity}; reconnecting: {error}"
        self._notices.say(text, "bad", topic="link")
        self._retry.start(_RETRY_MS)
        self.outdated.emit()

    def _reconnect(self) -> None:
        def back(_: None) -> None:
            self.state = "connected"
            self._retry.stop()
            self._notices.dismiss("link")

        if self.jobs:
            self._retry.start(_RETRY_MS)
        else:
            self.perform(lambda job: job.bench.instrument.reconnect(), back)

    def _rf_went_off(self, _: None) -> None:
        self.rf_is_off = True

    # The rest runs in the bench's thread.

    def _own_bench(self) -> "Bench":
        if self._bench is None:
            raise InputError("no instrument is connected; choose one under Connect")
        return self._bench

    def _close_bench(self) -> None:
        bench, self._bench = self._bench, None
        if bench:
            # The simulator stops here, so a warning that it was not restored does not matter.
            with caveats_only() if bench.simulator else contextlib.nullcontext():
                bench.close()

    def _post(self, run: threading.Event, topic: str, report: Callable[[], object]) -> None:
        self._runner.post_newest(topic, lambda: run.is_set() or report())

    def _sweep_on(
        self,
        live: threading.Event,
        sweep: Sweep,
        ports: tuple[int, ...],
        preview: Preview | None,
        once: bool,
    ) -> None:
        def progress(step: "Progress") -> None:
            self._post(live, "progress", lambda: self.progressed.emit(step.fraction))
            if step.partial is not None and step.fraction < 1 and preview is None:
                self._post(live, "part", lambda: self.filling.emit(step.partial))

        while not live.is_set():
            began = time.monotonic()
            with caveats_only():
                raw = self._own_bench().sweep(sweep, ports=ports, progress=progress, cancel=live)
                seen = preview.inspect(raw) if preview and preview.inspect else None
            seconds = max(time.monotonic() - began, _SHORTEST_PERIOD)
            self._post(live, "sweep", functools.partial(self._arrived, raw, seconds, seen))
            if once:
                return
            live.wait(began + _SHORTEST_PERIOD - time.monotonic())
