"""Reading over pyvisa-py's VXI-11 client, beneath its VISA layer.

That layer drops the bytes of a read that times out, hides the end of a message that comes with the
last byte asked for, and spins until its time-out when the instrument has closed the connection.
"""

import contextlib
import socket
from collections.abc import Iterator
from typing import Any

from pyvisa_py.protocols import vxi11

_LARGEST_READ = 1 << 18
_READ_MILLISECONDS = 200
_LOCAL_MILLISECONDS = 500


class _Stream(socket.socket):
    def recv(self, size: int, flags: int = 0, /) -> bytes:
        if data := super().recv(size, flags):
            return data
        raise ConnectionResetError("the instrument closed the connection")


class Vxi11Channel:
    """The core channel of an open pyvisa-py session."""

    def __init__(self, session: Any) -> None:
        self._client, self._link = session.interface, session.link
        self._client.sock = _Stream(fileno=self._client.sock.detach())
        self._usable = True

    @staticmethod
    def fits(session: Any) -> bool:
        return isinstance(getattr(session, "interface", None), vxi11.CoreClient)

    def read(self) -> tuple[bytes, bool]:
        """What arrives within a moment, and whether it ends a message."""
        with self.call():
            error, reason, data = self._client.device_read(
                self._link, _LARGEST_READ, _READ_MILLISECONDS, 0, 0, 0
            )
            if error not in (vxi11.ErrorCodes.no_error, vxi11.ErrorCodes.io_timeout):
                raise OSError(f"a VXI-11 read failed with error {error}")
        return bytes(data), bool(reason & vxi11.RX_END)

    def leave(self) -> None:
        """Unlock the front panel. After a failed call, shut the socket down instead."""
        if self._usable:
            with contextlib.suppress(Exception), self.call():
                self._client.device_local(self._link, 0, 0, _LOCAL_MILLISECONDS)
        if not self._usable:
            with contextlib.suppress(OSError):
                self._client.sock.shutdown(socket.SHUT_RDWR)

    @contextlib.contextmanager
    def call(self) -> Iterator[None]:
        """A call that is interrupted, also by Ctrl-C, leaves the connection unusable."""
        self._usable = False
        yield
        self._usable = True
