"""A Keysight ECal module on the USB of a PNA, E5080 or Streamline. Based on Keysight's help."""

import dataclasses
import re
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from ...network import Network
from ...network._internal import Sweep
from ...network._support.arrays import ComplexArray, RealArray
from .._acquisition.retry import Conversation
from .._acquisition.segmenting import plan
from .._errors import BadReplyError, NoAnswerError, RefusedError, excerpt
from .._instrument import Instrument, converse, driver_of
from .._scpi.messages import number, unquoted
from .._scpi.saved_settings import Setting
from .._scpi.vendors.keysight_pna import Pna
from .._types import Identity, Setup
from .module import CalibrationModule, ModuleError, ModuleState, Warmth, in_order_of

_Result = TypeVar("_Result")

_LETTERS = "ABCD"
# The power in dBm at which each family begins to compress. The first match is used.
_POWER_LIMITS = {"N755": -15, "N756": -10, "N4431B": 7, "N443": -7, "N469": -5, "8509": 9}
# Stated for the N469x and the N755x, and assumed for the rest.
_DAMAGE_LEVEL = 10.0
_DATA_FORMAT = Setting("MMEM:STOR:TRAC:FORM:SNP", "RI")
# The analyzer reads a module's memory when it is first used, and sweeps to find its ports.
_MODULE_SECONDS = 30.0
_LONGEST_TEXT = 1 << 25


class KeysightEcal(CalibrationModule):
    """Only the factory's data, CHAR0, is used."""

    def __init__(self, instrument: Instrument) -> None:
        if not isinstance(driver := driver_of(instrument), Pna):
            raise ModuleError(
                f"the {instrument.identity} cannot run an ECal module for vnabench; that needs a "
                "Keysight PNA, E5080 or Streamline; a LibreCAL works with any analyzer"
            )
        self._instrument, self._pna = instrument, driver
        listed = self._ask("SENS:CORR:CKIT:ECAL:LIST?")
        numbers = [n for item in unquoted(listed) if (n := round(number(item, "ECAL:LIST?")))]
        if len(numbers) != 1:
            raise ModuleError(
                f"the {instrument.identity} has {len(numbers) or 'no'} ECal modules on its USB; "
                "plug in just one"
            )
        self._kit = f"SENS{{c}}:CORR:CKIT:ECAL{numbers[0]}"
        self._control = f"CONT:ECAL:MOD{numbers[0]}:PATH"
        query = f"{self._kit}:INF? CHAR0".replace("{c}", "")
        facts = dict(re.findall(r'(\w+): *([^,"]*)', self._ask(query, _MODULE_SECONDS)))
        model = facts.get("ModelNumber", "ECal")
        self.identity = Identity("Keysight", model, facts.get("SerialNumber", ""))
        self.min_frequency = number(facts.get("MinFreq", "0"), query)
        self.max_frequency = number(facts.get("MaxFreq", "1e13"), query)
        limits = (dbm for family, dbm in _POWER_LIMITS.items() if model.startswith(family))
        self.power_limit = float(next(limits, min(_POWER_LIMITS.values())))

    def highest_safe_power(self) -> float | None:
        return min(self._owners_power(), self.power_limit or 0.0)

    def danger(self, power: float | None) -> str:
        """Why this power (by default the analyzer's own) could damage the module, or empty."""
        power = self._owners_power() if power is None else power
        return f"{power:+g} dBm can damage the {self.identity}" if power >= _DAMAGE_LEVEL else ""

    def _owners_power(self) -> float:
        def read(conversation: Conversation) -> float:
            # The user's power may damage the module, so it is read but never applied.
            conversation.prepare(Setup(paths=((1, 1),), power=self.power_limit))
            return number(self._pna.owners_value(self._pna.power), "the power")

        return converse(self._instrument, read)

    def find_ports(
        self, sweep: Sweep, ports: Sequence[int], cancel: threading.Event | None
    ) -> dict[int, int]:
        def is_uncoupled(conversation: Conversation) -> bool:
            conversation.prepare(Setup(paths=((1, 1),), power=sweep.power))
            return self._pna.ports_have_own_power()

        if converse(self._instrument, is_uncoupled):
            raise ModuleError(
                "each port of the analyzer has its own power, which could be too high for the "
                f"{self.identity}; switch the analyzer's port power coupling on"
            )
        # The analyzer searches for the ports with our channel's settings, so within the power
        # limit.
        brief = Sweep(sweep.start, sweep.stop, min(sweep.points, 11), power=sweep.power)
        self._instrument.sweep(brief, ports=ports, cancel=cancel)
        found = {
            port: round(number(self._ask(f"{self._kit}:ORI? {port}", _MODULE_SECONDS), "ORI?"))
            for port in ports
        }
        return {port: own for port, own in found.items() if 1 <= own <= len(_LETTERS)}

    def warmth(self) -> Warmth:
        """Older modules and firmware report no temperature. They are treated as ready."""
        reply = self._talk(lambda pna: pna.scpi.probe(pna.fill(f"{self._kit}:TEMP:COND?"))) or ""
        return "cold" if reply == "COLD" else "hot" if reply == "HOT" else "ready"

    def reflections(self, port: int) -> tuple[ModuleState, ...]:
        query = f"{self._control}:COUN? {self.port_name(port)}"
        if not 3 <= (count := round(number(self._ask(query), query))) <= 20:
            raise ModuleError(f"{query} gave {count} states, which is not usable for a calibration")
        return tuple(ModuleState(str(state), (port,)) for state in range(1, count + 1))

    def thru(self, first: int, second: int) -> ModuleState:
        return ModuleState("1", (first, second))

    def port_name(self, port: int) -> str:
        return _LETTERS[port - 1]

    def definitions(
        self, states: Sequence[ModuleState], sweep: Sweep, cancel: threading.Event | None
    ) -> list[Network]:
        """The data comes at the channel's frequencies, so each scan is measured to set them."""
        most = self._instrument.capabilities.max_points
        grids, parts = [], []
        for piece in plan(sweep, self._pna, most):
            scan = piece.scan
            alone = Sweep(scan.start, scan.stop, scan.points, power=sweep.power)
            alone = dataclasses.replace(alone, bandwidth=sweep.bandwidth)
            if scan.log:
                alone = dataclasses.replace(alone, spacing="log")
            f = self._instrument.sweep(alone, cancel=cancel).f
            grids.append(f[piece.kept])
            parts.append([self._data(state, f)[piece.kept] for state in states])
        f = np.concatenate(grids)
        return [
            in_order_of(state, Network(f, np.concatenate(pieces), name=self._path(state)))
            for state, pieces in zip(states, zip(*parts, strict=True), strict=True)
        ]

    def select(self, state: ModuleState) -> None:
        def switch(pna: Pna) -> None:
            pna.scpi.tell(f"{self._control}:STAT {self._path(state)}")
            pna.scpi.ask("*OPC?")

        self._talk(switch)

    def close(self) -> None:
        """Do nothing: the analyzer owns the module, and its previous state cannot be read."""

    def _path(self, state: ModuleState) -> str:
        return f"{''.join(map(self.port_name, sorted(state.ports)))},{state.name}"

    def _talk(self, action: Callable[[Pna], _Result]) -> _Result:
        return converse(self._instrument, lambda _: action(self._pna))

    def _ask(self, query: str, seconds: float = 0.0) -> str:
        def ask(pna: Pna) -> str:
            pna.link.allow(seconds)
            reply = pna.scpi.probe(pna.fill(query))
            pna.link.allow(0)
            if reply is None:
                # Send it alone, to get the analyzer's own error message.
                pna.scpi.tell(pna.fill(query))
                raise BadReplyError(f"{pna.fill(query)} was not answered")
            return reply

        return self._talk(ask)

    def _data(self, state: ModuleState, f: RealArray) -> ComplexArray:
        size = len(state.ports)

        def read(pna: Pna) -> ComplexArray:
            pna.saved_settings.borrow(_DATA_FORMAT)
            query = pna.fill(f"{self._kit}:PATH:DATA? {self._path(state)},CHAR0")
            numbers, wanted = _numbers(pna, query), 2 * size**2 * len(f)
            # Keysight's help is inconsistent about whether the frequencies come first.
            stated, values = numbers[:-wanted], numbers[-wanted:]
            if len(numbers) not in (wanted, wanted + len(f)):
                raise BadReplyError(f"{query} gave {len(numbers)} numbers for {len(f)} points")
            on_grid = not len(stated) or np.allclose(stated, f, rtol=1e-6, atol=1)
            if not (on_grid and (np.abs(values) < 2).all()):
                raise BadReplyError(f"{query} gave no S-parameters for the sweep's frequencies")
            # Real and imaginary columns in turn; a thru's are S11, S21, S12, S22.
            columns = values.reshape(size, size, 2, len(f))
            return (columns[:, :, 0] + 1j * columns[:, :, 1]).transpose(2, 1, 0)

        return self._talk(read)


def _numbers(pna: Pna, query: str) -> RealArray:
    """Read all the numbers of a reply: a block of little-endian doubles, or text."""
    link = pna.link
    pna.scpi.send(query)
    try:
        while (mark := link.read(1)).isspace():
            continue
    except NoAnswerError:
        if errors := [entry for entry in pna.scpi.errors() if not entry.startswith("-4")]:
            raise RefusedError(f"the instrument refused {query!r} with {errors[0]}") from None
        raise
    try:
        if mark != b"#":
            return np.array((mark.decode() + pna.scpi.read_line(_LONGEST_TEXT)).split(","), float)
        payload = link.read(int(link.read(int(link.read(1)))))
        link.finish_message()
        return np.frombuffer(payload, "<f8")
    except ValueError as error:
        raise BadReplyError(f"{query} gave {excerpt(mark)}…, not numbers") from error
