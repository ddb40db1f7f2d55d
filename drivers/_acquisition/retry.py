"""Retrying from a known state, and reconnecting."""

import logging
from collections.abc import Callable
from typing import TypeVar

from .._driver import Driver
from .._errors import BadReplyError, LinkError, NoAnswerError, RefusedError, WrongInstrumentError
from .._types import Identity, Readback, Setup
from .stale_data import Freshness

ATTEMPTS = 3
# A garbled command is refused too, so a refusal is retried like any other fault.
FAULTS = (BadReplyError, NoAnswerError, LinkError, RefusedError)

_log = logging.getLogger("vnabench.drivers")
_Result = TypeVar("_Result")


class Conversation:
    """Runs a driver's methods, and repairs the connection after a fault."""

    def __init__(self, driver: Driver, identity: Identity) -> None:
        self.driver = driver
        self.identity = identity
        self.freshness = Freshness()
        self._in_step = True
        self._linked = True
        self._prepared: tuple[Setup, Readback] | None = None

    def attempt(self, action: Callable[[], _Result]) -> _Result:
        """Run `action` and return its result. Retry a few times after a fault."""
        tries = 0
        while True:
            try:
                self._repair()
                # Any interruption of the action, including Ctrl-C, leaves the link out of step.
                self._in_step = False
                result = action()
                self._in_step = True
                return result
            except FAULTS as fault:
                _log.info("%s: %s", self.driver.link.address, fault)
                tries += 1
                if isinstance(fault, LinkError):
                    self._linked = False
                if tries < ATTEMPTS:
                    continue
                if isinstance(fault, BadReplyError):
                    raise BadReplyError(
                        f"the {self.identity} gave no usable reply in {ATTEMPTS} tries: {fault}; "
                        "check the cable, and run 'vnabench doctor'"
                    ) from fault
                raise

    def prepare(self, setup: Setup) -> Readback:
        """Set the instrument up, unless it already has this setup. Call this within `attempt`."""
        if self._prepared is None or self._prepared[0] != setup:
            self._prepared = None
            self._prepared = setup, self.driver.prepare(setup)
        return self._prepared[1]

    def forget_setup(self) -> None:
        self._prepared = None

    def drop_link(self) -> None:
        """Make the next attempt begin with a new connection."""
        self._linked = False

    def _repair(self) -> None:
        if self._in_step and self._linked:
            return
        self._prepared = None
        linked, self._linked = self._linked, False
        if not (linked and self.driver.resync()):
            self._reopen()
        self._linked = True

    def _reopen(self) -> None:
        link = self.driver.link
        try:
            link.open()
        except LinkError:
            # A replugged USB device takes a moment to come back.
            link.pause(link.timeout / 4)
            link.open()
        found = self.driver.identify()
        # Asking twice distinguishes a different instrument from a garbled reply.
        if found != self.identity and (found := self.driver.identify()) != self.identity:
            link.close()
            raise WrongInstrumentError(
                f"the instrument at {link.address} is now {_in_full(found)}, not "
                f"{_in_full(self.identity)}; plug the first one in again, or connect to the new "
                "one and calibrate"
            )


def _in_full(identity: Identity) -> str:
    details = {"serial": identity.serial, "firmware": identity.firmware}
    known = ", ".join(f"{name} {value}" for name, value in details.items() if value)
    return f"{identity} ({known})" if known else str(identity)
