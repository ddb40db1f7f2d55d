"""Serving an instrument on loopback or a pseudo-terminal, at an address that stays the same."""

import contextlib
import logging
import socket
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...network import InputError
from .._base import Emulator
from .link import ClientLink, Closed, Plug, SocketLink, has_input
from .serial import PtyLink, SocketSerialLink

HOST = "127.0.0.1"
_LONGEST_WORK, _LONGEST_STALL, _POLL = 5.0, 0.1, 0.0005

_log = logging.getLogger(__name__)


class Server:
    """The threads and sockets behind one address. A ``protocol`` wraps the instrument's bytes."""

    def __init__(self, port: int, *, pty: bool, protocol: Callable[[Emulator], Any] | None) -> None:
        self._protocol = protocol
        self._folder = tempfile.TemporaryDirectory(prefix="vnabench-") if pty else None
        self._listener = None if pty else _bound(port)
        self.port: int = self._listener.getsockname()[1] if self._listener else 0
        self.path = Path(self._folder.name, "tty") if self._folder else None
        self._plug: Plug | None = None
        self._threads: list[threading.Thread] = []
        self._links: dict[ClientLink, threading.Thread] = {}
        self._accepting = False

    def start(self, emulator: Emulator) -> None:
        self._plug = plug = Plug()
        serve = self._protocol(emulator).serve if self._protocol else emulator.serve
        if self.path:
            self._serve(PtyLink(plug, self.path, emulator.greeting), serve)
        elif listener := self._listener:
            listener.listen()
            if emulator.serial_port:
                self._serve(SocketSerialLink(plug, listener, emulator.greeting), emulator.serve)
            else:
                self._thread(lambda: self._accept(plug, listener, serve, emulator)).start()

    def stop(self) -> None:
        """End every connection and refuse new ones, but keep the address reserved."""
        if self._end_threads() and self._listener:
            self._listener.close()
            self._listener = _bound(self.port)

    def close(self) -> None:
        self._end_threads()
        if self._listener:
            self._listener.close()
        if self._folder:
            self._folder.cleanup()

    def settle(self) -> None:
        """Wait until all commands that clients have sent are executed, even those with no reply.

        It does not wait for the end of a long sweep, nor for a client to read its reply.
        """
        deadline, stalled_for = time.monotonic() + _LONGEST_WORK, 0.0
        while (plug := self._plug) and time.monotonic() < deadline and stalled_for < _LONGEST_STALL:
            # Read the flags in this order: each is set before the previous one is cleared.
            arriving = has_input(self._listener) or self._accepting
            links = dict(self._links)
            working = [link for link in links if link.has_input() or link.busy]
            if not (arriving or working):
                return
            if working and all(link.busy and links[link] in plug.waiting for link in working):
                stalled_for += _POLL
            time.sleep(_POLL)

    def _end_threads(self) -> bool:
        plug, self._plug = self._plug, None
        if plug is None:
            return False
        plug.pull()
        # The first thread is the only one that starts others.
        for thread in self._threads[:1]:
            thread.join()
        for thread in self._threads:
            thread.join()
        self._threads = []
        plug.close()
        return True

    def _accept(
        self,
        plug: Plug,
        listener: socket.socket,
        serve: Callable[[ClientLink], None],
        emulator: Emulator,
    ) -> None:
        while plug.wait([listener]):
            self._accepting = True
            with contextlib.suppress(OSError):  # the client may have hung up already
                link = SocketLink(plug, listener.accept()[0])
                if emulator.single_client:
                    self._evict()
                self._serve(link, serve)
            self._accepting = False

    def _evict(self) -> None:
        for link in list(self._links):
            if isinstance(link, SocketLink):
                with contextlib.suppress(OSError):
                    link.connection.shutdown(socket.SHUT_RDWR)

    def _serve(self, link: ClientLink, serve: Callable[[ClientLink], None]) -> None:
        def session() -> None:
            try:
                while True:
                    try:
                        serve(link)
                    except InputError as error:
                        _log.warning(
                            "the simulator cannot measure, and closes the connection: %s", error
                        )
                        link.drop()
            finally:
                del self._links[link]
                link.close()

        self._links[link] = thread = self._thread(session)
        thread.start()

    def _thread(self, work: Callable[[], None]) -> threading.Thread:
        def run() -> None:
            with contextlib.suppress(Closed):
                work()

        thread = threading.Thread(target=run, name="vnabench simulator", daemon=True)
        self._threads = [*(each for each in self._threads if each.is_alive()), thread]
        return thread


def _bound(port: int) -> socket.socket:
    listener = socket.socket()
    try:
        if sys.platform != "win32":  # on Windows it would let two servers share a port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((HOST, port))
    except (OSError, OverflowError, TypeError) as error:
        listener.close()
        raise InputError(
            f"cannot serve on port {port!r}: {error}; choose another, or 0 for any free one"
        ) from error
    listener.setblocking(False)
    return listener
