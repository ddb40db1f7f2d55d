"""Waiting until a triggered sweep is over."""

from collections.abc import Callable

from .._errors import BadReplyError, NoAnswerError
from .messages import Messenger
from .saved_settings import Setting

_POLL_SECONDS = 0.005
_OPERATION_COMPLETE = 1


class SweepEnd:
    """Waits for the reply to `*OPC?`. If that reply is lost once, it polls from then on.

    Over USB, each short read that times out is aborted, and an instrument may drop its answer then.
    """

    def __init__(self, scpi: Messenger) -> None:
        self._scpi = scpi
        self._polls = False

    def wait(self, idle: Setting | None) -> None:
        """Wait for the sweep. If `*OPC?` is not enough, also wait until `idle` has its value."""
        if self._polls:
            self._poll_event_register()
        else:
            self._ask()
        if idle:
            self._until(lambda: idle.is_met_by(self._scpi.ask(idle.question)))

    def _ask(self) -> None:
        try:
            if self._scpi.ask_number("*OPC?") != 1:
                raise BadReplyError("*OPC? was not answered with 1")
        except NoAnswerError:
            # Without an error queue, polling would erase the errors in the register.
            self._polls = self._scpi.has_error_queue
            raise

    def _poll_event_register(self) -> None:
        # If polling fails too, the next try asks again.
        self._polls = False
        self._scpi.read_events()
        self._scpi.send("*OPC")
        self._until(lambda: bool(self._scpi.read_events() & _OPERATION_COMPLETE))
        self._polls = True

    def _until(self, is_over: Callable[[], bool]) -> None:
        link = self._scpi.link
        deadline = link.deadline()
        while not is_over():
            if link.now() > deadline:
                raise NoAnswerError(
                    "the instrument does not finish its sweep; check that it is not waiting for "
                    "a trigger and shows no dialog"
                )
            link.pause(_POLL_SECONDS)
