"""Serial ports, and pyserial's URLs such as `socket://`."""

import contextlib
import errno
import socket
from typing import Any

import serial
from serial.tools import list_ports
from serial.urlhandler import protocol_socket

from .._errors import LinkError
from .link import POLL_SECONDS, Link
from .permissions import serial_port_remedy

_BAUD_RATE = 115200
_LARGEST_READ = 1 << 16


class _SocketPort(protocol_socket.Serial):
    """Replaces pyserial's class, which counts at most one waiting byte and closes slowly (0.3
    s).
    """

    _socket: Any

    def open(self) -> None:
        super().open()
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    @property
    def in_waiting(self) -> int:
        try:
            return len(self._socket.recv(_LARGEST_READ, socket.MSG_PEEK))
        except BlockingIOError:
            return 0

    def close(self) -> None:
        if getattr(self, "_socket", None):
            self._socket.close()
            self._socket = None
        self.is_open = False


class SerialLink(Link):
    """A port that pyserial opens in raw mode, for the exclusive use of this program."""

    _port: Any = None
    _usb_device: tuple[object, ...] | None = None

    def connect(self) -> None:
        options: dict[str, Any] = {"timeout": POLL_SECONDS, "write_timeout": self.timeout}
        try:
            if self.address.lower().startswith("socket://"):
                self._port = _SocketPort(self.address, **options)
            else:
                self._follow_usb_device()
                self._port = serial.serial_for_url(
                    self.address, _BAUD_RATE, exclusive=True, **options
                )
        except (OSError, ValueError) as error:
            cause = explain_port_error(self.address, error)
            raise LinkError(f"cannot open {self.address}: {cause}") from error

    def close(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            with contextlib.suppress(OSError):
                port.close()

    def send(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError as error:
            raise self._lost() from error

    def receive(self, wanted: int | None) -> bytes:
        try:
            first = self._port.read(1)
            return first + self._port.read(self._port.in_waiting) if first else b""
        except OSError as error:
            raise self._lost() from error

    def _follow_usb_device(self) -> None:
        """A device that is replugged while its port is open comes back under another name."""
        devices = {
            port.device: (port.vid, port.pid, port.serial_number, port.location)
            for port in list_ports.comports()
            if port.vid is not None
        }
        same = [name for name, device in devices.items() if device == self._usb_device]
        if self._usb_device is None:
            self._usb_device = devices.get(self.address)
        elif len(same) == 1:
            self.address = same[0]

    def _lost(self) -> LinkError:
        return LinkError(f"lost the link to {self.address}; check the cable and the power")


def explain_port_error(port: str, error: BaseException) -> str:
    """pyserial gives an error number on POSIX, and only words on Windows and for URLs."""
    number, text = getattr(error, "errno", None), str(error)
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return "the port is busy; close the other program that uses it, such as NanoVNA-Saver"
    if number in (errno.EACCES, errno.EPERM):
        return f"permission denied; {serial_port_remedy(port)}"
    if number in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in text:
        return "there is no such port; check the cable, and see 'vnabench list'"
    if number == errno.EISDIR or " configure port" in text:
        return "it is not a serial port; see 'vnabench list'"
    if isinstance(error.__context__, ConnectionRefusedError):
        return "the connection was refused; check the port number, and that the server is running"
    return f"{error.__context__ or error}; check the address"
