"""Any VISA resource, through pyvisa.

A VISA read that times out drops what it had received, so long waits cannot simply be cut into short
reads. Where pyvisa-py talks through a socket, we watch that socket and ask only for bytes that are
there, which also shows a closed peer. Its VXI-11 client is read directly. Elsewhere we wait for the
first byte alone. This uses the internals of pyvisa-py, so pyproject.toml limits its version.
"""

import contextlib
import os
import select
import socket
import sys
import time
import traceback
from collections.abc import Iterator
from typing import Any

import pyvisa
import serial
from pyvisa import rname
from pyvisa.constants import RENLineOperation, ResourceAttribute, StatusCode
from pyvisa_py.protocols.rpc import RPCError

from ...network import VnaBenchError
from .._errors import BadReplyError, LinkError
from .link import POLL_SECONDS, Link
from .permissions import usb_remedy
from .serial import explain_port_error
from .usbtmc import clear_usb_device
from .visa_library import chosen_library
from .vxi11 import Vxi11Channel

_LARGEST_READ = 1 << 18
# Even a slow GPIB adapter transfers this much within the time allowed for cancelling.
_LARGEST_BLIND_READ = 1 << 15
_FIRST_BYTE_SECONDS = 0.25
_PORT_MAPPER = 111
# Windows tries a closed port several times, for about 2 s, before it reports the refusal.
_REFUSAL_SECONDS = 3.0
_REFUSED = (
    "the connection was refused; check the port number, and that the instrument's "
    "socket, HiSLIP or VXI-11 server is switched on"
)
_EXTRAS = {
    "USB": 'USB needs libusb and pip install "vnabench[usb]", or a vendor\'s VISA',
    "GPIB": "GPIB needs the card's driver and pip install \"vnabench[gpib]\", or a vendor's VISA",
}
_EXTRAS_OF_THE_BUNDLE = {
    "USB": "check the address and the cable; USB needs libusb, or a vendor's VISA (@ivi)",
    "GPIB": "GPIB needs a vendor's VISA (@ivi), or a Prologix adapter",
}


def resource_manager(library: str) -> Any:
    """pyvisa shares one manager per library with the user's own code, so it is never closed."""
    try:
        library = chosen_library(library)
        manager = pyvisa.ResourceManager(library)
    except Exception as error:
        # pyvisa and the system each repeat the path before the cause.
        cause = _first_line(error).rpartition(f"{library}: ")[2]
        raise LinkError(
            f"cannot load the VISA library {library!r}: {cause}; "
            "install it, or use the built-in '@py'"
        ) from error
    return manager


class VisaLink(Link):
    """A VISA session."""

    def __init__(self, address: str, timeout: float, library: str) -> None:
        super().__init__(address, timeout)
        self._library = library
        self._framed = not address.upper().endswith("::SOCKET") and address[:4].upper() != "ASRL"
        self._resource: Any = None
        self._session: Any = None
        self._socket: socket.socket | None = None
        self._vxi11: Vxi11Channel | None = None
        self._in_message = False
        self._used = False

    def connect(self) -> None:
        manager = resource_manager(self._library)
        self._in_message = False
        began = time.monotonic()
        try:
            self._resource = manager.open_resource(
                self.address, open_timeout=round(1000 * self.timeout)
            )
            self._resource.timeout = 1000 * self.timeout
            self._find_socket()
            if self._framed and self._used:
                self._clear()
        # pyvisa-py raises plain Exception, among many others.
        except Exception as error:
            self.close()
            cause = _root_cause(error)
            _close_abandoned_sockets(cause)
            timed_out = time.monotonic() - began > 0.9 * self.timeout
            explanation = self._explain(cause, timed_out)
            raise LinkError(f"cannot open {self.address}: {explanation}") from error
        self._used = True

    def close(self) -> None:
        resource, self._resource, self._socket = self._resource, None, None
        channel, self._vxi11 = self._vxi11, None
        if channel is not None:
            channel.leave()
        if resource is not None:
            if self.address.upper().startswith("GPIB"):
                # An HP 8753 has no command that gives its front panel back.
                with contextlib.suppress(Exception):
                    resource.control_ren(RENLineOperation.address_gtl)
            with contextlib.suppress(Exception):
                resource.close()

    def send(self, data: bytes) -> None:
        with self._guarded(), self._vxi11.call() if self._vxi11 else contextlib.nullcontext():
            self._in_message = False
            if self._socket is None:
                self._resource.timeout = 1000 * self.timeout
            self._resource.write_raw(data)

    def receive(self, wanted: int | None) -> bytes:
        with self._guarded():
            if self._socket is not None:
                return self._receive_arrived(self._socket)
            if self._vxi11 is not None:
                data, ended = self._vxi11.read()
                self._in_message = not ended and (self._in_message or bool(data))
                return data
            return self._receive_blindly(wanted)

    def message_is_open(self) -> bool:
        return self._framed and self._in_message

    def _clear(self) -> None:
        """A device clear ends a pending query, which would otherwise stay after the session
        closes.
        """
        try:
            self._resource.clear()
        except pyvisa.VisaIOError as error:
            if error.error_code != StatusCode.error_nonsupported_operation:
                raise
            clear_usb_device(self._session, self.timeout)

    def _receive_arrived(self, stream: socket.socket) -> bytes:
        if not select.select([stream], [], [], POLL_SECONDS)[0]:
            return b""
        count = len(stream.recv(_LARGEST_READ, socket.MSG_PEEK))
        if not count:
            raise ConnectionResetError("the instrument closed the connection")
        if self._framed:
            count = min(count, max(self._session.interface._payload_remaining, 1))
        data, status = self._read(count)
        self._in_message = status != StatusCode.success_termination_character_read
        return data

    def _receive_blindly(self, wanted: int | None) -> bytes:
        # Each line feed inside a binary block would end a read, and cost a round trip.
        by_line = wanted is None and not self._framed
        self._resource.set_visa_attribute(ResourceAttribute.termchar_enabled, by_line)
        self._resource.timeout = 1000 * (self.timeout if self._in_message else _FIRST_BYTE_SECONDS)
        # If messages have end marks, reading to the end leaves no line feed in the instrument.
        most = min(wanted, _LARGEST_BLIND_READ) if wanted and not self._framed else None
        count = (most or _LARGEST_BLIND_READ) if self._in_message else 1
        data, status = self._read(count)
        if data:
            # Over USB, pyvisa-py reports the end of a message after every read.
            cut = len(data) == count and not data.endswith(b"\n")
            self._in_message = cut or status == StatusCode.success_max_count_read
        return data

    def _read(self, count: int) -> tuple[bytes, StatusCode]:
        resource = self._resource
        try:
            with resource.ignore_warning(StatusCode.success_max_count_read):
                data, status = resource.visalib.read(resource.session, count)
        except pyvisa.VisaIOError as error:
            if error.error_code != StatusCode.error_timeout:
                raise
            if self._in_message or self._socket is not None:
                raise BadReplyError("the reply broke off") from error
            return b"", StatusCode.error_timeout
        return bytes(data), status

    def _find_socket(self) -> None:
        sessions = getattr(self._resource.visalib, "sessions", {})
        self._session = sessions.get(self._resource.session)
        if Vxi11Channel.fits(self._session):
            self._vxi11 = Vxi11Channel(self._session)
        stream = getattr(self._session, "interface", None)
        if hasattr(stream, "_payload_remaining"):
            stream = getattr(stream, "_sync", None)
        if isinstance(stream, socket.socket):
            # pyvisa-py opens a refused port without complaint.
            if number := stream.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                raise OSError(number, os.strerror(number))
            # Without this, a write that follows a write stalls for 45 ms.
            stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._session.max_recv_size = _LARGEST_READ
            self._socket = stream

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        # pyvisa-py turns a failed USB write into a ValueError.
        except (OSError, EOFError, RuntimeError, ValueError, RPCError, pyvisa.Error) as error:
            raise LinkError(
                f"lost the link to {self.address} ({_first_line(error)}); "
                "check the cable and the power"
            ) from error

    def _explain(self, cause: BaseException, timed_out: bool) -> str:
        if isinstance(cause, ConnectionRefusedError):
            return _REFUSED
        # A vendor's VISA knows forms of address that pyvisa does not.
        with contextlib.suppress(ValueError):
            match rname.parse_resource_name(self.address):
                case rname.ASRLInstr(board=port) if isinstance(cause, serial.SerialException):
                    return explain_port_error(port, cause)
                case rname.USBInstr(manufacturer_id=vendor, model_code=product):
                    if remedy := usb_remedy(int(vendor, 0), int(product, 0)):
                        return f"permission denied; {remedy}"
                case rname.TCPIPSocket() | rname.TCPIPInstr() as name if timed_out:
                    if not isinstance(cause, OSError) and _refuses_on_windows(name):
                        return _REFUSED
                    return (
                        f"there was no answer in {self.timeout:g} s; check the address and the "
                        "cable, and that the instrument is switched on"
                    )
        extras = _EXTRAS_OF_THE_BUNDLE if getattr(sys, "frozen", False) else _EXTRAS
        advice = (text for bus, text in extras.items() if self.address.upper().startswith(bus))
        return f"{_first_line(cause)}; {next(advice, 'check the address and the cable')}"


def _refuses_on_windows(name: rname.TCPIPSocket | rname.TCPIPInstr) -> bool:
    """On Windows, pyvisa-py does not see a refusal and waits until its time-out. So ask again."""
    if sys.platform != "win32":
        return False
    host, _, vxi11_port = name.host_address.partition(",")
    port = name.port if isinstance(name, rname.TCPIPSocket) else vxi11_port or _PORT_MAPPER
    try:
        socket.create_connection((host, int(port)), _REFUSAL_SECONDS).close()
    except OSError as error:
        return isinstance(error, ConnectionRefusedError)
    return False


def _root_cause(error: BaseException) -> BaseException:
    """The system error that VISA has wrapped in its own error; `error` itself if there is none."""
    deeper: BaseException | None = error
    # The causes of one of our own errors belong to an earlier attempt.
    while deeper and not isinstance(deeper, OSError | VnaBenchError):
        deeper = deeper.__cause__ or deeper.__context__
    return deeper if isinstance(deeper, OSError) else error


def _close_abandoned_sockets(error: BaseException) -> None:
    """When it fails to connect, pyvisa-py leaves its sockets to the garbage collector."""
    for frame, _ in traceback.walk_tb(error.__traceback__):
        for name in ("_sync", "_async", "sock"):
            if isinstance(stream := getattr(frame.f_locals.get("self"), name, None), socket.socket):
                stream.close()


def _first_line(error: BaseException) -> str:
    return (str(error).strip() or type(error).__name__).splitlines()[0].rstrip(".")
