"""What the drivers hear. An input lists the replies to each command, and no port is opened."""

import collections
import functools
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

from ..target import Target, labelled, split_label
from .conversations import FAMILIES, Exchanges, listen, recorded, units, use_instrument, use_module

_SEPARATOR = b"\x1e\xfe"
_KEY_LENGTH = 3


def _key(command: bytes) -> bytes:
    """It holds no digits or letters, which would draw the changes away from the replies."""
    return bytes(byte | 128 for byte in zlib.crc32(command).to_bytes(4)[:_KEY_LENGTH])


def _script(label: str, exchanges: Exchanges) -> bytes:
    replies = collections.defaultdict(list)
    for command, reply in exchanges:
        replies[_key(command)].append(bytes(reply))
    entries = (
        key + reply
        for key, each in replies.items()
        for reply in (each if len(set(each)) > 1 else filter(None, each[:1]))
    )
    return labelled(label, _SEPARATOR.join(entries))


@functools.cache
def _link_class() -> Any:
    from vnabench.drivers._transport.link import Link

    class ScriptedLink(Link):
        """Gives each command's replies in turn. Its clock runs ever faster during a silence."""

        def __init__(self, address: str, script: bytes) -> None:
            super().__init__(address, 1.0)
            self._replies = collections.defaultdict(collections.deque)
            for entry in script.split(_SEPARATOR):
                self._replies[entry[:_KEY_LENGTH]].append(entry[_KEY_LENGTH:])
            self._unread, self._clock, self._step = b"", 0.0, 0.05

        def now(self) -> float:
            return self._clock

        def pause(self, seconds: float) -> None:
            self._clock += max(seconds, 0.05)

        def connect(self) -> None:
            self._unread = b""
            self.send(b"")

        def close(self) -> None:
            pass

        def send(self, data: bytes) -> None:
            self._step = 0.05
            if replies := self._replies[_key(data)]:
                self._unread += replies[0]
                replies.rotate(-1)

        def receive(self, wanted: int | None) -> bytes:
            data, self._unread = self._unread, b""
            self._clock += 0.01 if data else self._step
            self._step = min(2 * self._step, 1e4)
            return data

    return ScriptedLink


def _converse(data: bytes, folder: Path) -> None:
    from vnabench.drivers import _detect
    from vnabench.drivers._connect import open_instrument
    from vnabench.drivers._modules import librecal
    from vnabench.drivers._nanovna import detect as nanovna
    from vnabench.drivers._transport.prologix import PrologixLink

    label, script = split_label(data)
    link = _link_class()("GPIB0::16::INSTR" if label == "hp8753" else "script", script)
    if label == "librecal":
        with mock.patch.object(librecal, "SerialLink", lambda *_: link):
            return use_module(librecal.LibreCal("script", mock.Mock(), 1.0))
    if label == "adapter":
        port, link = link, PrologixLink("prologix:script,16", 3.0, "script", 16)
        vars(link).update(_port=port, now=port.now, pause=port.pause)
    recognise = nanovna.recognise if label == "nanovna" else _detect.recognise
    with open_instrument(link, recognise) as instrument:
        return (_use_ecal if label == "ecal" else use_instrument)(instrument)


def _use_ecal(instrument: Any) -> None:
    from vnabench.drivers._modules.keysight_ecal import KeysightEcal

    use_module(KeysightEcal(instrument))


def _family_seeds(family: str, folder: Path) -> Iterator[bytes]:
    from vnabench.simulators import Simulator

    for model, variant in units(family):
        with Simulator(model, variant=variant) as simulator:
            yield _script(family, recorded(simulator))
    if family == "hp8753":
        with Simulator("hp8753") as simulator:
            yield _script("adapter", recorded(simulator, at_adapter=True))


def librecal_exchanges(model: str) -> Exchanges:
    from vnabench.drivers._modules import librecal
    from vnabench.simulators import Simulator

    with Simulator("nanovna-h4") as simulator:
        link = librecal.SerialLink(simulator.add_module(model).address, 3.0)
        exchanges = listen(link)
        with mock.patch.object(librecal, "SerialLink", lambda *_: link):
            use_module(librecal.LibreCal(link.address, mock.Mock(), 3.0))
    return exchanges


def ecal_exchanges() -> Exchanges:
    from vnabench.simulators import Simulator

    with Simulator("pna") as simulator:
        simulator.add_module("n4691b")
        return recorded(simulator, _use_ecal)


def _module_seeds(folder: Path) -> Iterator[bytes]:
    yield _script("ecal", ecal_exchanges())
    exchanges = librecal_exchanges("librecal")
    # Three rows of each table are enough.
    for command, reply in exchanges:
        if b"NUM?" in command:
            reply[:] = b"3\r\n"
        elif b"GET?" in command:
            lines = reply.splitlines(keepends=True)
            heading = [line for line in lines[:-1] if not line[:1].isdigit()]
            reply[:] = b"".join([*heading, *lines[-4:]])
    yield _script("librecal", exchanges)


_SHARED = ("drivers/_acquisition/*.py", "drivers/_transport/prologix.py")
TARGETS = {
    f"{family}-replies": Target(
        _converse,
        functools.partial(_family_seeds, family),
        (*_SHARED, f"drivers/_{family}/**/*.py"),
    )
    for family in FAMILIES
}
TARGETS["module-replies"] = Target(_converse, _module_seeds, ("drivers/_modules/*.py",))
