"""Faults that can be injected into an instrument's replies."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from types import MappingProxyType

import numpy as np

from ._transport.link import ClientLink

FAULTS: Mapping[str, str] = MappingProxyType(
    {
        "silence": "a reply is never sent",
        "closed": "the link closes part-way through a reply",
        "short": "a reply loses its end, or a part of its middle",
        "garbled": "a part of a reply is overwritten with bytes FF",
        "late": "a reply comes after a delay",
        "split": "a reply comes in pieces",
        "unterminated": "a SCPI block comes without its final line feed",
        "lagging-done": "a sweep starts after a delay, while the polled flag still says done",
        "odd-settings": "the instrument gets unusual settings, as another program might leave them",
        "paused": "the front panel stops sweeping",
    }
)
"""The faults that `Simulator.inject` can cause: a short description for each name."""
_REPLY_FAULTS = ("silence", "closed", "short", "garbled", "late", "split")
# USB and TCP check every packet, so whole packets are damaged and not single digits.
_LOST_BYTES = 128
_GARBLED_BYTES = 16
_PAUSE_BETWEEN_PIECES = 0.002


@dataclass
class Fault:
    name: str
    times: float
    data_only: bool
    after: int
    delay: float


class Faults:
    """The faults still to happen, in the order in which they were injected."""

    def __init__(self, seed: int) -> None:
        self._rng = np.random.default_rng(seed)
        self._waiting: list[Fault] = []
        self._lock = threading.Lock()

    def add(self, fault: Fault) -> None:
        with self._lock:
            self._waiting.append(fault)

    def clear(self) -> None:
        with self._lock:
            self._waiting.clear()

    @property
    def pending(self) -> tuple[str, ...]:
        with self._lock:
            return tuple(fault.name for fault in self._waiting)

    @property
    def mute(self) -> bool:
        """Whether the next reply of any kind will be lost, together with its echo."""
        with self._lock:
            return any(
                fault.name == "silence" and not fault.data_only and not fault.after
                for fault in self._waiting
            )

    def take(self, *names: str, data: bool = True) -> Fault | None:
        """Use up the first of these faults that is due."""
        with self._lock:
            for fault in self._waiting:
                if fault.name not in names or (fault.data_only and not data):
                    continue
                if fault.after:
                    fault.after -= 1
                    continue
                fault.times -= 1
                self._waiting = [each for each in self._waiting if each.times > 0]
                return fault
        return None

    def send(self, link: ClientLink, reply: bytes, *, data: bool = False) -> None:
        """Send one reply with the next fault applied. `data` is true if it holds measurements."""
        fault = self.take(*_REPLY_FAULTS, data=data)
        match fault:
            case None:
                link.write(reply)
            case Fault(name="closed"):
                link.write(reply[: self._rng.integers(len(reply))], end=False)
                link.drop()
            case Fault(name="short"):
                shortened = self._shortened(reply)
                link.write(shortened, end=len(reply) - len(shortened) == _LOST_BYTES)
            case Fault(name="garbled"):
                link.write(self._garbled(reply))
            case Fault(name="late"):
                link.sleep(fault.delay)
                link.write(reply)
            case Fault(name="split"):
                self._write_in_pieces(link, reply)

    def _shortened(self, reply: bytes) -> bytes:
        if len(reply) > 4 * _LOST_BYTES and self._rng.random() < 0.5:
            cut = self._rng.integers(_LOST_BYTES, len(reply) - 2 * _LOST_BYTES)
            return reply[:cut] + reply[cut + _LOST_BYTES :]
        return reply[: self._rng.integers(max(len(reply) - 1, 1))]

    def _garbled(self, reply: bytes) -> bytes:
        size = min(_GARBLED_BYTES, max(len(reply) - 1, 1))
        start = self._rng.integers(max(len(reply) - size, 1))
        return reply[:start] + b"\xff" * size + reply[start + size :]

    def _write_in_pieces(self, link: ClientLink, reply: bytes) -> None:
        # The cuts near the ends fall inside a block's header and inside the prompt.
        cuts = {0, 1, *self._rng.integers(len(reply), size=3).tolist(), len(reply) - 1, len(reply)}
        for start, end in pairwise(sorted(cuts)):
            link.write(reply[start:end], end=end == len(reply))
            link.sleep(_PAUSE_BETWEEN_PIECES)
