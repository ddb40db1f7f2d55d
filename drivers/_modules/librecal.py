"""The LibreCAL, on its serial port, for any analyzer. Based on its firmware's source."""

import contextlib
import dataclasses
import re
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from ...network import Cancelled, InstrumentError, Network
from ...network._internal import Sweep
from ...network._support.arrays import ComplexArray, RealArray
from .._acquisition.retry import ATTEMPTS
from .._errors import BadReplyError, LinkError, NoAnswerError, excerpt
from .._instrument import Instrument
from .._transport.serial import SerialLink
from .._types import Identity
from .module import CalibrationModule, ModuleError, ModuleState, Warmth, in_order_of

_Result = TypeVar("_Result")

_PORTS = (1, 2, 3, 4)
_IDENTITY = re.compile(r"LibreCAL(?:,LibreCAL,|_)([^,]+)(?:,.*)?")
_OPTION_LINE = re.compile(r"# *GHZ +S +RI +R +50(\.0*)?")
_WHOLE_FILES_FROM = (0, 2, 1)
_MOST_POINTS = 100_000
_HIGHEST_GIGAHERTZ = 1000
# The module heats itself to 35 °C, and cannot cool.
_TOO_HOT = 37.0
# A port is found if its reading changes by this much, and ten times more than for any other state.
_LEAST_MOVE, _MARGIN = 0.01, 10
_PROBE_POINTS = 11
_THRU_DELAY, _THRU_DELAY_TOLERANCE = 498e-12, 17e-12


class LibreCal(CalibrationModule):
    """Only the factory's data is used. Its maker states no power limit."""

    def __init__(self, address: str, instrument: Instrument, timeout: float) -> None:
        self._link, self._instrument = SerialLink(address, timeout), instrument
        self._switched: set[int] = set(_PORTS)
        self._in_step = False
        try:
            self.identity = self._attempt(self._identify)
        except BaseException:
            self._link.close()
            raise

    def find_ports(
        self, sweep: Sweep, ports: Sequence[int], cancel: threading.Event | None
    ) -> dict[int, int]:
        """Switch each port of the module to a short in turn, and see which reflection changes."""
        # At the low end of the sweep, the cables lose least and the ports leak least.
        stop = sweep.start + (sweep.stop - sweep.start) / 10
        is_wide = stop > sweep.start + 1e3
        probe = Sweep(sweep.start, stop, _PROBE_POINTS) if is_wide else Sweep(stop, stop, 1)
        probe = dataclasses.replace(probe, bandwidth=sweep.bandwidth, power=sweep.power)

        def sweep_with(*commands: str) -> ComplexArray:
            self._switch(*commands)
            return self._instrument.sweep(probe, ports=ports, cancel=cancel).s

        all_open = [f"{port} OPEN" for port in _PORTS]
        before = sweep_with(*all_open)
        noise = _moved(sweep_with(), before)
        moves = {port: _moved(sweep_with(*all_open, f"{port} SHORT"), before) for port in _PORTS}
        one_path = self._instrument.capabilities.one_path
        found = {
            port: _clear_winner({each: move[i, i] for each, move in moves.items()}, noise[i, i])
            for i, port in enumerate(ports)
            if port == 1 or not one_path
        }
        if one_path and found[1] and len(ports) > 1:
            # A one-path analyzer measures no reflection at port 2, so we search for the thru
            # instead.
            others = [port for port in _PORTS if port != found[1]]
            passed = {
                port: _moved(sweep_with(*all_open, f"{found[1]} THROUGH {port}"), before)[1, 0]
                for port in others
            }
            found[ports[1]] = _clear_winner(passed, noise[1, 0])
        return {port: own for port, own in found.items() if own}

    def warmth(self) -> Warmth:
        def ask() -> Warmth:
            if self._ask(":TEMP:STABLE?", "TRUE|FALSE") == "TRUE":
                return "ready"
            return "hot" if float(self._ask(":TEMP?", r"-?\d+(?:\.\d*)?")) > _TOO_HOT else "cold"

        return self._attempt(ask)

    def reflections(self, port: int) -> tuple[ModuleState, ...]:
        return tuple(ModuleState(name, (port,)) for name in ("short", "open", "load"))

    def definitions(
        self, states: Sequence[ModuleState], sweep: Sweep, cancel: threading.Event | None
    ) -> list[Network]:
        def stop_if_asked() -> None:
            if cancel and cancel.is_set():
                raise Cancelled("the calibration was cancelled")

        self._link.on_wait = stop_if_asked
        try:
            return [in_order_of(state, self._stored(state)) for state in states]
        finally:
            self._link.on_wait = None

    def select(self, state: ModuleState) -> None:
        first, *second = state.ports
        wanted = f"{first} THROUGH {second[0]}" if second else f"{first} {state.name.upper()}"
        self._switch(*(f"{port} NONE" for port in sorted(self._switched)), wanted)
        self._switched = set(state.ports)

    def doubts(self, states: Sequence[ModuleState]) -> list[str]:
        """One batch left the factory with wrong phases in its thrus, which their delay shows."""
        if all(len(state.ports) == 1 for state in states):
            return []
        thru = self._stored(self.thru(1, 2))
        band = (thru.f >= 1e9) & (thru.f <= 3e9)
        if band.sum() < 3:
            return []
        slope = np.polyfit(thru.f[band], np.unwrap(np.angle(thru.s[band, 1, 0])), 1)[0]
        delay = -slope / (2 * np.pi)
        if abs(delay - _THRU_DELAY) <= _THRU_DELAY_TOLERANCE:
            return []
        return [
            f"the LibreCAL's data gives its thru a delay of {1e12 * delay:.0f} ps, where 498 ps "
            "is usual; one batch has wrong thru phases, and its maker offers corrected data"
        ]

    def close(self) -> None:
        with contextlib.suppress(InstrumentError):
            self._switch(*(f"{port} NONE" for port in _PORTS))
        self._link.close()

    def _attempt(self, action: Callable[[], _Result]) -> _Result:
        """Retry after a fault. The port is reopened, as later replies would be one command late."""
        tries = 0
        while True:
            try:
                if not self._in_step:
                    self._get_in_step()
                self._in_step = False
                result = action()
                self._in_step = True
                return result
            except (BadReplyError, NoAnswerError, LinkError) as fault:
                if (tries := tries + 1) == ATTEMPTS:
                    raise ModuleError(
                        f"cannot use a LibreCAL at {self._link.address}: {fault}"
                    ) from fault

    def _get_in_step(self) -> None:
        self._link.open()
        self._link.write(b"*IDN?\r\n")
        deadline = self._link.deadline()
        try:
            while not _IDENTITY.fullmatch(line := self._line()):
                if line == "ERROR" or self._link.now() > deadline:
                    raise BadReplyError(f"*IDN? was answered with {excerpt(line)}")
        except NoAnswerError as silence:
            raise NoAnswerError(
                "nothing there answers like a LibreCAL; check the port"
            ) from silence

    def _identify(self) -> Identity:
        serial = _IDENTITY.sub(r"\1", self._ask("*IDN?", _IDENTITY.pattern))
        return Identity("", "LibreCAL", serial, self._ask(":FIRMWARE?", r"\d{1,9}(\.\d{1,9}){2}"))

    def _line(self) -> str:
        return self._link.read_until(b"\n").decode("latin-1").strip()

    def _ask(self, command: str, expected: str) -> str:
        """Every command gets a reply. The reply to a setting is an empty line."""
        self._link.write(f"{command}\r\n".encode())
        if not re.fullmatch(expected, reply := self._line(), re.ASCII):
            raise BadReplyError(f"{command} was answered with {excerpt(reply)}")
        return reply

    def _switch(self, *settings: str) -> None:
        """Apply each setting, which is a port and its state, and read it back."""

        def send() -> None:
            for setting in settings:
                port, _, state = setting.partition(" ")
                self._switched.add(int(port))
                self._ask(f":PORT {setting}", "")
                self._ask(f":PORT? {port}", state)

        self._attempt(send)

    def _stored(self, state: ModuleState) -> Network:
        kind = "THROUGH" if len(state.ports) > 1 else state.name.upper()
        name = f"P{''.join(map(str, sorted(state.ports)))}_{kind}"
        size = len(state.ports)
        table = self._attempt(lambda: self._table(name, 1 + 2 * size**2))
        # A thru's columns are S11, S21, S12, S22.
        s = (table[:, 1::2] + 1j * table[:, 2::2]).reshape(-1, size, size).transpose(0, 2, 1)
        return Network((1e9 * table[:, 0]).round(), s, name=name)

    def _table(self, name: str, columns: int) -> RealArray:
        count = int(self._ask(f":COEFF:NUM? FACTORY {name}", r"\d{1,5}"))
        if not count:
            raise ModuleError(
                f"the LibreCAL has no factory data for {name}; use other ports of the module"
            )
        query = f":COEFF:GET? FACTORY {name}"
        if tuple(map(int, self.identity.firmware.split("."))) >= _WHOLE_FILES_FROM:
            rows = self._file(query)
        else:
            rows = [self._ask(f"{query} {index}", ".*") for index in range(count)]
        try:
            table = np.loadtxt([row.replace(",", " ") for row in rows] or ["?"], ndmin=2)
        except ValueError as error:
            raise BadReplyError(f"{query} gave data that is not numbers") from error
        if table.shape != (count, columns) or not (np.abs(table[:, 1:]) < 2).all():
            raise BadReplyError(f"{query} did not give {count} rows of S-parameters")
        if not ((table[:, 0] >= 0) & (table[:, 0] < _HIGHEST_GIGAHERTZ)).all():
            raise BadReplyError(f"{query} gave an impossible frequency")
        if not (np.diff(table[:, 0]) >= 0).all():
            raise BadReplyError(f"the frequencies of {query} do not rise")
        return table

    def _file(self, query: str) -> list[str]:
        self._ask(query, "START")
        rows: list[str] = []
        while (line := self._line()) != "END":
            line = line.partition("!")[0].strip()
            other_format = line.startswith("#") and not _OPTION_LINE.fullmatch(line.upper())
            if other_format or line == "ERROR" or len(rows) > _MOST_POINTS:
                raise BadReplyError(f"{query} gave {excerpt(line)}")
            if line and not line.startswith("#"):
                rows.append(line)
        return rows


def _moved(now: ComplexArray, before: ComplexArray) -> RealArray:
    return np.median(np.abs(now - before), axis=0)


def _clear_winner(moves: dict[int, float], noise: float) -> int:
    """The port that moved the reading far more than the others did; 0 if there is none."""
    *others, winner = sorted(moves, key=lambda port: moves[port])
    return (
        winner if moves[winner] > max(_LEAST_MOVE, _MARGIN * max(noise, moves[others[-1]])) else 0
    )
