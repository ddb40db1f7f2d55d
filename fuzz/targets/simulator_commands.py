"""What the simulators hear. Each input goes to a new instrument, without a socket."""

import contextlib
import functools
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

from ..target import Target, labelled, split_label
from .conversations import FAMILIES, Exchanges, recorded, units
from .instrument_replies import ecal_exchanges

_MOST_WAITS = 300
_MOST_OUTPUT = 2**17


@functools.cache
def _link_class() -> Any:
    from vnabench.simulators._transport.link import ClientLink, Closed

    class ScriptedClient(ClientLink):
        """Sends a line at a time, and hangs up once the instrument is slow or talks too much."""

        def __init__(self, commands: bytes) -> None:
            super().__init__(mock.NonCallableMock())
            self.clock = 1000.0
            self._lines = iter(commands.split(b"\n"))
            self._waits = self._output = 0

        def read(self, timeout: float | None = None) -> bytes:
            self.clock += 0.1
            if (line := next(self._lines, None)) is None:
                raise Closed
            return line + b"\n"

        def write(self, data: bytes, *, end: bool = True) -> None:
            self._output += len(data)
            if self._output > _MOST_OUTPUT:
                raise Closed

        def sleep(self, seconds: float) -> None:
            self.clock += max(seconds, 0.02)
            self._waits += 1
            if self._waits > _MOST_WAITS:
                raise Closed

        def drop(self) -> None:
            raise Closed

        def close(self) -> None:
            pass

        def has_input(self) -> bool:
            return False

    return ScriptedClient


def _serve(data: bytes, folder: Path) -> None:
    from vnabench.simulators._transport.link import Closed

    label, commands = split_label(data)
    link = _link_class()(commands)
    with mock.patch("time.monotonic", lambda: link.clock), contextlib.suppress(Closed):
        _listener(*[*label.split(), "", "", ""][:3]).serve(link)


def _listener(model: str, variant: str, way: str) -> Any:
    """The instrument, or the module or the protocol that ``way`` names."""
    from vnabench.simulators import PhysicalBench
    from vnabench.simulators._base import Surroundings
    from vnabench.simulators._catalogue import find_unit
    from vnabench.simulators._faults import Faults
    from vnabench.simulators._modules import module
    from vnabench.simulators._transport import hislip, prologix, vxi11

    unit = find_unit(model, variant)
    bench = PhysicalBench(max_frequency=unit.max_frequency, ports=unit.ports)
    emulator = unit.emulator(unit, Surroundings(bench, Faults(0), timed=False))
    if way == "librecal":
        with mock.patch.object(module, "Server"):
            return module.SimulatedModule(emulator, way, None, 0)._librecal
    if way == "ecal":
        module.SimulatedModule(emulator, "n4691b", None, 0)
    if way in prologix.ADAPTERS and emulator.vxi11:
        return prologix.GpibAdapter(prologix.ADAPTERS[way], emulator)
    if way == "hislip" and emulator.hislip:
        return hislip.Hislip(emulator)
    return vxi11.Vxi11(emulator) if way == "vxi11" and emulator.vxi11 else emulator


def _commands(label: str, exchanges: Exchanges) -> bytes:
    sent = (command for command, _ in exchanges if command != b"SYST:ERR?\n")
    return labelled(label, b"".join(sent))


def _hislip(kind: int, payload: bytes = b"") -> bytes:
    return struct.pack("!2sBBIQ", b"HS", kind, 0, 0, len(payload)) + payload


def _vxi11(procedure: int, *words: int, data: bytes = b"") -> bytes:
    record = struct.pack(f"!{10 + len(words)}I", 1, 0, 2, 0x0607AF, 1, procedure, *[0] * 4, *words)
    return (2**31 + len(record + data)).to_bytes(4) + record + data


def _scpi_seeds(folder: Path) -> Iterator[bytes]:
    yield labelled("pna n5222b hislip", _hislip(0) + _hislip(7, b"*IDN?") + _hislip(8))
    write, read = _vxi11(11, 1, 0, 0, 8, 8, data=b"*IDN?   "), _vxi11(12, 1, 99, 200, 0, 0, 0)
    yield labelled("pna n5222b vxi11", _vxi11(10) + write + read + _vxi11(13) + _vxi11(15))
    yield from _recorded_seeds("scpi")
    yield _commands("pna n5222b ecal", ecal_exchanges())


def _other_seeds(folder: Path) -> Iterator[bytes]:
    lines = ["*IDN?", ":PORT 1 THROUGH 2", ":PORT? 1", ":TEMP?", ":COEFF:GET? FACTORY P1_OPEN 3"]
    yield labelled("nanovna-h4 1.2.52 librecal", "\r\n".join(lines))
    lines = ["++ver", "++addr 16", "++auto 0", "++eoi 1", "POIN 3;POIN?", "++spoll", "++read eoi"]
    yield labelled("hp8753 8753e prologix", "\n".join([*lines, "++clr"]))
    for family in FAMILIES.keys() - {"scpi"}:
        yield from _recorded_seeds(family)


def _recorded_seeds(family: str) -> Iterator[bytes]:
    from vnabench.simulators import Simulator

    for model, variant in units(family):
        with Simulator(model, variant=variant) as simulator:
            yield _commands(f"{model} {variant}", recorded(simulator))


_OTHERS = ("_hp8753/*", "_nanovna/*", "_modules/*", "_transport/prologix")
TARGETS = {
    "scpi-simulators": Target(
        _serve,
        _scpi_seeds,
        ("simulators/_scpi/**/*.py", "simulators/_transport/hislip.py", "simulators/*/vxi11.py"),
    ),
    "other-simulators": Target(_serve, _other_seeds, tuple(f"simulators/{x}.py" for x in _OTHERS)),
}
