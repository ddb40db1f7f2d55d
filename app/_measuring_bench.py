"""An instrument, and taking raw and corrected sweeps with it."""

import contextlib
import functools
import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

from ..calibration import METHODS, Calibration
from ..calibration._internal import (
    REVERSAL_METHODS,
)
from ..drivers import Identity, Instrument, Progress, Sweep, connect
from ..drivers._internal import is_simulated
from ..network import CalibrationError, Fixture, InputError, Network
from ..network._internal import derived
from ._processing.chain import Outcome, Processing
from ._workflow.compatibility import (
    require_covered,
)
from ._workflow.prompts import wait_for_user
from ._workflow.timed_series import series

if TYPE_CHECKING:
    from ..analysis import Zoom
    from ..simulators import Simulator

OnProgress = Callable[[Progress], None]

TURN_ROUND = "Turn the device round, so that its other port is connected to port 1."


class _MeasuringBench:
    """The part of `Bench` that connects and measures."""

    def __init__(self, instrument: Instrument, simulator: "Simulator | None" = None) -> None:
        self.instrument = instrument
        self.simulator = simulator
        self._closers = contextlib.ExitStack()

    @classmethod
    def open(cls, address: "str | Simulator", **options: Any) -> Self:
        """Connect to an analyzer.

        Args:
            address: A serial port, a VISA resource, `"auto"`, `"sim:MODEL"` or a `Simulator`.
            **options: `timeout` and `visa_library`, as for `vnabench.drivers.connect`.

        Raises:
            InputError: The address or an option is not valid.
            InstrumentError: No supported analyzer answers at the address.
        """
        if isinstance(address, str) and not is_simulated(address):
            return cls(connect(address, **options))
        from ..simulators import Simulator
        from ._workflow.simulation import start_simulator

        with contextlib.ExitStack() as started:
            if isinstance(address, str):
                address = started.enter_context(start_simulator(address))
            if not isinstance(address, Simulator):
                raise InputError(f"an address must be text, such as 'COM3', not {address!r}")
            # A simulator must not depend on the library that pyvisa is configured for.
            options.setdefault("visa_library", "@py")
            bench = cls(connect(address.address, **options), address)
            bench._closers = started.pop_all()
            return bench

    @property
    def identity(self) -> Identity:
        """The identity of the instrument.

        For a simulator, the vendor starts with "Simulated", so that its data cannot be mistaken for
        a real measurement.
        """
        own = self.instrument.identity
        return replace(own, vendor=f"Simulated {own.vendor}".strip()) if self.simulator else own

    def close(self) -> None:
        """Restore the instrument's settings and disconnect. Stop a simulator that `open`
        started.
        """
        with self._closers:
            self.instrument.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def sweep(
        self,
        sweep: Sweep,
        *,
        ports: Iterable[int] | None = None,
        progress: OnProgress | None = None,
        cancel: threading.Event | None = None,
    ) -> Network:
        """Take one new sweep and return the raw (uncorrected) S-parameters.

        Args:
            sweep: The frequencies and settings.
            ports: The ports to measure; by default 1 and 2, or 1 on a one-port instrument.
            progress: Called with a `Progress` while the sweep runs.
            cancel: Set this event to stop.

        Raises:
            InputError: The instrument cannot do this sweep.
            InstrumentError: The instrument does not answer correctly.
            Cancelled: `cancel` was set.
        """
        if ports is None:
            ports = (1, 2)[: self.instrument.capabilities.ports]
        return self._marked_if_simulated(
            self.instrument.sweep(sweep, ports=ports, progress=progress, cancel=cancel)
        )

    def measure(
        self,
        calibration: Calibration,
        sweep: Sweep | None = None,
        *,
        reverse: bool | Callable[[], object] = False,
        fixture: Fixture | None = None,
        progress: OnProgress | None = None,
        cancel: threading.Event | None = None,
    ) -> Network:
        """Take one new sweep and return the corrected S-parameters.

        Args:
            calibration: The calibration to apply.
            sweep: The frequencies and settings; by default those of the calibration.
            reverse: Take a second sweep with the device turned round, to get a full two-port on a
                one-path instrument. `True` asks the user to turn the device. If you give a
                function, it is called instead, and must return when the device has been turned.
            fixture: A fixture to remove after the correction.
            progress: Called with a `Progress` while the sweep runs.
            cancel: Set this event to stop.

        Raises:
            CalibrationError: The sweep goes outside the calibrated span, or the calibration method
                cannot use `reverse`.
            InstrumentError: The instrument does not answer correctly.
            Cancelled: `cancel` was set.
        """
        raws = self.measure_raw(
            calibration, sweep, reverse=reverse, progress=progress, cancel=cancel
        )
        return Processing(calibration=calibration, fixture=fixture).run(*raws).network

    def measure_raw(
        self,
        calibration: Calibration,
        sweep: Sweep | None = None,
        *,
        reverse: bool | Callable[[], object] = False,
        progress: OnProgress | None = None,
        cancel: threading.Event | None = None,
    ) -> tuple[Network, Network | None]:
        """Take the same sweeps as `measure`, and return them without correction.

        Returns:
            The forward sweep and the reversed sweep. The second is `None` without `reverse`.
        """
        if not isinstance(calibration, Calibration):
            raise InputError("give a Calibration; Calibration.load reads one from a file")
        sweep = sweep or calibration.sweep
        require_covered(calibration, sweep)
        if reverse and not METHODS[calibration.method].takes_reversed_sweep:
            raise CalibrationError(
                f"turning the device round needs a {REVERSAL_METHODS} calibration"
            )
        shares, ports = progress_shares(progress, 2 if reverse else 1), calibration.ports
        forward = self.sweep(sweep, ports=ports, progress=next(shares), cancel=cancel)
        if not reverse:
            return forward, None
        with contextlib.ExitStack() as afterwards:
            if callable(reverse):
                reverse()
            elif self.simulator:
                afterwards.enter_context(self.simulator.set_aside())
                self.simulator.turn_round()
            else:
                wait_for_user(TURN_ROUND)
            return forward, self.sweep(sweep, ports=ports, progress=next(shares), cancel=cancel)

    def zoom_in(
        self,
        processing: Processing,
        sweep: Sweep,
        *,
        progress: OnProgress | None = None,
        cancel: threading.Event | None = None,
    ) -> "tuple[Outcome, Zoom]":
        """Sweep repeatedly, with narrower spans around the resonance that the analysis finds.

        It stops when the resonance is resolved, or when a narrower span would not help. The
        narrower sweeps stay inside the calibrated span.

        Returns:
            The `Outcome` of the last sweep, and a `Zoom` that says why it stopped.

        Raises:
            InputError: `processing` has no analysis.
        """
        from ._workflow.zooming import zoomed

        ports = processing.calibration and processing.calibration.ports
        take = functools.partial(self.sweep, ports=ports, progress=progress, cancel=cancel)
        return zoomed(take, sweep, processing)

    def series(
        self,
        sweep: Sweep,
        *,
        count: int | None = None,
        every: float = 0.0,
        ports: Iterable[int] | None = None,
        patience: float | None = None,
        cancel: threading.Event | None = None,
    ) -> Iterator[Network]:
        """Yield raw sweeps at regular intervals.

        If the connection is lost, it issues a warning and tries again.

        Args:
            sweep: The frequencies and settings.
            count: The number of sweeps. With `None`, the series does not end.
            every: The time from the start of one sweep to the start of the next, in seconds.
            ports: The ports to measure, as in `sweep`.
            patience: How long to keep trying after an instrument error, in seconds. The default is
                ten intervals, but at least one minute.
            cancel: Set this event to stop.

        Raises:
            InstrumentError: The instrument still fails after `patience` seconds.
            Cancelled: `cancel` was set.
        """
        chosen = None if ports is None else tuple(ports)
        take = functools.partial(self.sweep, sweep, ports=chosen, cancel=cancel)
        return series(take, count, every, patience, cancel)

    def _marked_if_simulated(self, raw: Network) -> Network:
        if not (self.simulator and raw.acquisition):
            return raw
        acquisition = replace(raw.acquisition, instrument=str(self.identity), simulated=True)
        return derived(raw, raw.s, acquisition=acquisition)


def progress_shares(progress: OnProgress | None, count: int) -> Iterator[OnProgress | None]:
    """Yield a callback for each of `count` sweeps that reports the overall progress."""
    for index in range(count):
        yield progress and (
            lambda part, done=index: progress(
                Progress((done + part.fraction) / count, part.partial)
            )
        )
