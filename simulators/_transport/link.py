"""An instrument's end of a connection. Every wait ends at once when the cable is pulled."""

import select
import socket
import threading
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

_CHUNK = 65536


class Closed(Exception):
    """The connection is over."""


class Cleared(Exception):
    """The client has cleared the device, which abandons the present message."""


class Plug:
    """A stop signal for all threads of a server, which `select` can wait on."""

    def __init__(self) -> None:
        self._signal, self._handle = socket.socketpair()
        self.waiting: set[threading.Thread] = set()

    def pull(self) -> None:
        self._handle.close()

    def close(self) -> None:
        self._signal.close()

    def wait(
        self, readers: Sequence[Any] = (), writers: Sequence[Any] = (), timeout: float | None = None
    ) -> list[Any]:
        """Return the readers and writers that are ready, or nothing after the time-out."""
        self.waiting.add(threading.current_thread())
        readable, writable, _ = select.select([self._signal, *readers], writers, [], timeout)
        self.waiting.discard(threading.current_thread())
        if self._signal in readable:
            raise Closed
        return readable + writable


def has_input(*sources: Any) -> bool:
    try:
        return bool(select.select([each for each in sources if each is not None], [], [], 0)[0])
    except (OSError, ValueError):  # closed meanwhile by its own thread
        return False


class ClientLink(ABC):
    """Bytes to and from a client."""

    # True where the protocol marks the end of each message, as HiSLIP does and a socket does not.
    framed = False

    def __init__(self, plug: Plug) -> None:
        self.plug = plug
        self.busy = True

    @abstractmethod
    def read(self, timeout: float | None = None) -> bytes:
        """Return the available bytes, or nothing after the time-out."""

    @abstractmethod
    def write(self, data: bytes, *, end: bool = True) -> None:
        """Send all of ``data``; ``end`` says that it completes a reply."""

    @abstractmethod
    def drop(self) -> None:
        """Close the connection to the client."""

    @abstractmethod
    def close(self) -> None:
        """Free what the link holds."""

    @abstractmethod
    def has_input(self) -> bool:
        """Whether bytes are waiting to be read."""

    def sleep(self, seconds: float) -> None:
        self.plug.wait(timeout=max(seconds, 0))

    def await_input(self, sources: Sequence[Any], timeout: float | None) -> list[Any]:
        self.busy = False
        ready = self.plug.wait(sources, timeout=timeout)
        self.busy = True
        return ready


class SocketLink(ClientLink):
    """One TCP connection."""

    def __init__(self, plug: Plug, connection: socket.socket) -> None:
        super().__init__(plug)
        self.connection = connection
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def read(self, timeout: float | None = None) -> bytes:
        return self.receive() if self.await_input([self.connection], timeout) else b""

    def receive(self, flags: int = 0) -> bytes:
        """Read the bytes that have arrived. Call it only after `select` has reported input."""
        try:
            data = self.connection.recv(_CHUNK, flags)
        except OSError as error:
            raise Closed from error
        if not data:
            raise Closed
        return data

    def write(self, data: bytes, *, end: bool = True) -> None:
        rest = memoryview(data)
        while rest:
            try:
                rest = rest[self.connection.send(rest) :]
            except BlockingIOError:
                self.plug.wait(writers=[self.connection])
            except OSError as error:
                raise Closed from error

    def sleep(self, seconds: float) -> None:
        if self.has_input():
            self.receive(socket.MSG_PEEK)  # notices a client that has gone
        super().sleep(seconds)

    def drop(self) -> None:
        raise Closed

    def close(self) -> None:
        self.connection.close()

    def has_input(self) -> bool:
        return has_input(self.connection)
