"""The common interface to every analyzer."""

import atexit
import contextlib
import dataclasses
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Self, TypeVar

from ..network import Cancelled, InputError, InstrumentError, Network, VnaBenchWarning
from ..network._internal import Sweep
from ._acquisition.retry import Conversation
from ._acquisition.sweep_run import SweepRun
from ._acquisition.validation import check_capabilities, check_ports, check_sweep
from ._acquisition.zero_span import averaged, readings_for
from ._driver import Driver
from ._types import Capabilities, Identity, Progress, Setup

_OPEN: "set[Instrument]" = set()
_Result = TypeVar("_Result")


class Instrument:
    """A connected analyzer that measures fresh, raw sweeps. Use `connect` to get one.

    No setting of the instrument changes before the first sweep. `close` restores the settings that
    were changed. It is called automatically at the end of a `with` block, or when the program ends.
    """

    def __init__(self, driver: Driver) -> None:
        self._link = driver.link
        self._conversation = Conversation(driver, driver.identify())
        self._capabilities = driver.describe()
        check_capabilities(self._capabilities)
        self._lock = threading.RLock()
        self._closing = threading.Event()
        self._closed = False
        self._changed = False
        atexit.register(self.close)
        _OPEN.add(self)

    @property
    def address(self) -> str:
        """The address at which the instrument is connected."""
        return self._link.address

    @property
    def identity(self) -> Identity:
        """The maker, model, serial number and firmware of the instrument."""
        return self._conversation.identity

    @property
    def capabilities(self) -> Capabilities:
        """What this instrument can do, such as its frequency range and its number of ports."""
        return self._capabilities

    def check(self, sweep: Sweep, *, ports: Iterable[int] = (1,)) -> None:
        """Check a sweep against `capabilities`, without sending anything to the instrument.

        Raises:
            InputError: the instrument cannot measure this sweep or these ports.
        """
        self._checked(sweep, ports)

    def sweep(
        self,
        sweep: Sweep,
        *,
        ports: Iterable[int] = (1,),
        progress: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
    ) -> Network:
        """Measure one fresh, uncorrected sweep.

        Faults are retried, over a new connection if necessary.

        Args:
            sweep: the frequencies and settings.
            ports: the instrument's ports to measure. They become ports 1, 2, … of the result.
            progress: a function that is called with a `Progress`, in the calling thread.
            cancel: an event that another thread can set to stop the sweep.

        Returns:
            The raw S-parameters, at the frequencies that the instrument really used. A one-path
            instrument measures only those with port 1 as the source.

        Raises:
            InputError: the instrument cannot measure this sweep or these ports.
            InstrumentError: the retries failed, or the instrument has been closed.
            Cancelled: `cancel` was set, or another thread closed the instrument.
        """
        ports = self._checked(sweep, ports)
        drives = (1,) if self.capabilities.one_path else ports
        paths = tuple((receiver, source) for source in drives for receiver in ports)
        setup = Setup(paths=paths, bandwidth=sweep.bandwidth, power=sweep.power)
        return self._run(sweep, setup, ports, progress, cancel)

    def switch_terms(
        self,
        sweep: Sweep,
        *,
        ports: Iterable[int] = (1, 2),
        progress: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
    ) -> tuple[Network, Network]:
        """Measure the switch terms between two ports. A thru must be connected.

        The arguments and errors are the same as for `sweep`. `InputError` is also raised if the
        instrument cannot measure switch terms.

        Returns:
            Two one-port networks. The forward term is a2/b2 while the first port is the source. The
            reverse term is a1/b1 while the second port is the source.
        """
        if not self.capabilities.switch_terms:
            raise InputError(
                f"the {self.identity} cannot measure switch terms; use a method that needs none, "
                "such as solt"
            )
        ports = self._checked(sweep, ports)
        if len(ports) != 2:
            raise InputError(f"switch terms need exactly two ports, not {ports}")
        setup = Setup(
            paths=((ports[1], ports[0]), (ports[0], ports[1])),
            switch_terms=True,
            bandwidth=sweep.bandwidth,
            power=sweep.power,
        )
        both = self._run(sweep, setup, ports, progress, cancel)
        return _entry(both, "S21", 2, "switch_forward"), _entry(both, "S12", 1, "switch_reverse")

    def reconnect(self) -> None:
        """Close and reopen the connection, and check that the instrument is the same.

        Raises:
            LinkError: the connection cannot be opened.
            WrongInstrumentError: a different instrument answers.
        """
        with self._exclusive_access():
            self._conversation.drop_link()
            self._conversation.attempt(lambda: None)

    def rf_off(self) -> None:
        """Switch the source off until the next sweep, or until `close`.

        Raises:
            InputError: the instrument cannot switch its source off.
        """
        if not self.capabilities.rf_off:
            raise InputError(f"the {self.identity} cannot switch its source off")
        with self._exclusive_access():
            self._changed = True
            self._conversation.forget_setup()
            self._conversation.attempt(self._conversation.driver.rf_off)

    def close(self) -> None:
        """Restore the settings of the instrument, and close the connection.

        A sweep in another thread is cancelled. If the settings cannot be restored, a
        `VnaBenchWarning` is given. If you press Ctrl-C once while it is closing, the instrument is
        still restored.
        """
        if trouble := self._release():
            self._warn_not_restored(trouble)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Instrument: {self.identity} at {self.address}>"

    def _checked(self, sweep: Sweep, ports: Iterable[int]) -> tuple[int, ...]:
        if not isinstance(sweep, Sweep):
            raise InputError(f"give a Sweep, such as Sweep(1e6, 900e6, 401), not {sweep!r}")
        if not isinstance(ports, Iterable):
            raise InputError(f"give the ports as a tuple, such as (1,) or (1, 2), not {ports!r}")
        name, ports = str(self.identity), tuple(ports)
        check_ports(name, self.capabilities, ports)
        check_sweep(name, self.capabilities, sweep, self._conversation.driver.whole_hertz)
        return tuple(int(port) for port in ports)

    def _run(
        self,
        sweep: Sweep,
        setup: Setup,
        ports: tuple[int, ...],
        progress: Callable[[Progress], None] | None,
        cancel: threading.Event | None,
    ) -> Network:
        in_groups = sweep.zero_span and sweep.averages > 1

        def stop_if_asked() -> None:
            if self._closing.is_set() or (cancel is not None and cancel.is_set()):
                raise Cancelled("the sweep was cancelled")

        def report(step: Progress) -> None:
            if in_groups and step.partial:
                step = Progress(step.fraction, averaged(step.partial, sweep))
            if progress:
                progress(step)
            # The callback itself may have closed the instrument.
            if step.fraction < 1:
                stop_if_asked()

        def on_wait() -> None:
            stop_if_asked()
            run.report_waiting()

        run = SweepRun(
            self._conversation,
            self.capabilities,
            readings_for(sweep) if in_groups else sweep,
            setup,
            ports,
            report if progress else None,
        )
        with self._exclusive_access():
            stop_if_asked()
            self._changed = True
            self._link.on_wait = on_wait
            try:
                network = run.run()
            finally:
                self._link.on_wait = None
        return (in_groups and averaged(network, sweep)) or network

    @contextlib.contextmanager
    def _exclusive_access(self) -> Iterator[None]:
        with self._lock:
            if self._closed:
                raise InstrumentError(f"the {self.identity} has been closed; connect again")
            yield

    def _release(self) -> InstrumentError | None:
        self._closing.set()
        with self._lock:
            if self._closed:
                return None
            self._closed = True
            self._link.on_wait = None
            atexit.unregister(self.close)
            try:
                if self._changed:
                    self._restore()
            except InstrumentError as error:
                return error
            finally:
                self._link.close()
                _OPEN.discard(self)
        return None

    def _restore(self) -> None:
        """Restore the instrument, even after one Ctrl-C. A second Ctrl-C stops the attempt."""
        conversation = self._conversation
        try:
            conversation.attempt(conversation.driver.restore)
        except KeyboardInterrupt:
            try:
                conversation.attempt(conversation.driver.restore)
            except (KeyboardInterrupt, InstrumentError) as error:
                self._warn_not_restored(str(error) or "closing was interrupted")
            raise

    def _warn_not_restored(self, cause: object) -> None:
        warnings.warn(
            f"the settings of the {self.identity} were not restored, so check its sweep and its "
            f"correction before you use it by hand: {cause}",
            VnaBenchWarning,
            stacklevel=3,
        )


def release(instrument: Instrument) -> InstrumentError | None:
    """Close an instrument, and return the error that prevented restoring it, if any."""
    return instrument._release()


@contextlib.contextmanager
def lent_driver(instrument: Instrument) -> Iterator[Driver]:
    """Direct access to the synchronised driver. Closing still restores the instrument."""
    with instrument._exclusive_access():
        conversation = instrument._conversation
        conversation.attempt(lambda: None)
        instrument._changed = True
        try:
            yield conversation.driver
        finally:
            conversation.drop_link()


def driver_of(instrument: Instrument) -> Driver:
    return instrument._conversation.driver


def close_all_instruments() -> None:
    """Restore every instrument that is open, from any thread, as the process is about to end."""
    for instrument in list(_OPEN):
        instrument.close()


def converse(instrument: Instrument, action: Callable[[Conversation], _Result]) -> _Result:
    """Run an action between two sweeps, with the same retries and restoring as a sweep."""
    with instrument._exclusive_access():
        instrument._changed = True
        return instrument._conversation.attempt(lambda: action(instrument._conversation))


def _entry(both: Network, parameter: str, port: int, name: str) -> Network:
    """One switch term as a one-port, at the port where it is measured."""
    acquisition = both.acquisition
    if acquisition:
        acquisition = dataclasses.replace(acquisition, ports=(acquisition.ports[port - 1],))
    return Network(
        both.f, both.parameter(parameter), name=name, caveats=both.caveats, acquisition=acquisition
    )
