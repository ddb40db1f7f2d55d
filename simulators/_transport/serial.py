"""Serial ports. The firmware does not notice when a client connects or disconnects."""

import contextlib
import os
import socket
import sys
from pathlib import Path

from ...network import InputError
from .link import ClientLink, Closed, Plug, SocketLink, has_input


class SocketSerialLink(ClientLink):
    """A serial port that pyserial reaches as ``socket://``. A new client replaces the last."""

    def __init__(self, plug: Plug, listener: socket.socket, greeting: bytes) -> None:
        super().__init__(plug)
        self._listener = listener
        self._greeting = greeting
        self._client: SocketLink | None = None
        self._unread = b""
        self._accepting = False

    def read(self, timeout: float | None = None) -> bytes:
        while not self._unread:
            connections = [self._client.connection] if self._client else []
            if not self.await_input([self._listener, *connections], timeout):
                break
            self._service_client()
        data, self._unread = self._unread, b""
        return data

    def write(self, data: bytes, *, end: bool = True) -> None:
        self._service_client()
        if self._client:
            try:
                self._client.write(data)
            except Closed:
                self.drop()

    def drop(self) -> None:
        client, self._client = self._client, None
        if client:
            client.close()

    def close(self) -> None:
        self.drop()

    def has_input(self) -> bool:
        # In the order in which a new client moves on, so that it cannot slip between two looks.
        if has_input(self._listener) or self._accepting:
            return True
        client = self._client
        return bool(client and client.has_input())

    def _service_client(self) -> None:
        """Read what the client has sent, and accept a new client."""
        try:
            while self._client and self._client.has_input():
                self._unread += self._client.receive()
        except Closed:
            self.drop()
        if has_input(self._listener):
            self._accepting = True
            self.drop()
            with contextlib.suppress(OSError, Closed):  # it may have hung up already
                self._client = SocketLink(self.plug, self._listener.accept()[0])
                greeting, self._greeting = self._greeting, b""
                self._client.write(greeting)
            self._accepting = False


class PtyLink(ClientLink):
    """A pseudo-terminal behind a symbolic link, so that its name stays the same after a replug."""

    def __init__(self, plug: Plug, path: Path, greeting: bytes) -> None:
        super().__init__(plug)
        self._path = path
        self._open()
        self.write(greeting)

    def read(self, timeout: float | None = None) -> bytes:
        return os.read(self._master, 4096) if self.await_input([self._master], timeout) else b""

    def write(self, data: bytes, *, end: bool = True) -> None:
        rest = memoryview(data)
        while rest:
            try:
                rest = rest[os.write(self._master, rest) :]
            except BlockingIOError:
                self.plug.wait(writers=[self._master])

    def drop(self) -> None:
        old = self._master, self._slave
        self._open()
        for descriptor in old:
            os.close(descriptor)

    def close(self) -> None:
        self._path.unlink(missing_ok=True)
        os.close(self._master)
        os.close(self._slave)

    def has_input(self) -> bool:
        return has_input(self._master)

    def _open(self) -> None:
        if sys.platform == "win32":
            raise InputError("Windows has no pseudo-terminals; serve on a TCP port instead")
        import tty

        # Holding the client's end open too keeps the port alive between clients.
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        staged = self._path.with_suffix(".new")
        staged.symlink_to(os.ttyname(self._slave))
        staged.replace(self._path)
