"""The base of a LAN gateway and a GPIB adapter: they pass whole messages, and buffer a reply."""

import math
import time
from abc import abstractmethod
from typing import Any

from .link import ClientLink


class MessageSession(ClientLink):
    """A client as the instrument sees it. Its requests are handled while the instrument waits."""

    framed = True

    def __init__(self, link: ClientLink, instrument: Any) -> None:
        super().__init__(link.plug)
        self._link = link
        self._instrument = instrument
        self._received, self._input, self._output = bytearray(), bytearray(), bytearray()
        self._output_ends = False

    @abstractmethod
    def _service_client(self, until: float, *, idle: bool) -> None:
        """Handle one request of the client, or wait for one until the time `until`."""

    def read(self, timeout: float | None = None) -> bytes:
        while not self._input:
            self._service_client(math.inf, idle=True)
        if self._output:
            self._output.clear()
            self._instrument.reply_was_lost()
        data, self._input = bytes(self._input), bytearray()
        return data

    def write(self, data: bytes, *, end: bool = True) -> None:
        self._output += data
        self._output_ends = end

    def sleep(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            self._service_client(end, idle=False)

    def close(self) -> None:
        self._link.close()

    def has_input(self) -> bool:
        return self._link.has_input()
