"""Sweeps at regular intervals, for unattended measurements."""

import itertools
import math
import threading
import time
import warnings
from collections.abc import Callable, Iterator

from ...drivers import WrongInstrumentError
from ...network import Cancelled, InputError, InstrumentError, Network, VnaBenchWarning

_LEAST_PATIENCE = 60.0
_PAUSE_BETWEEN_TRIES = 0.5


def series(
    take: Callable[[], Network],
    count: int | None,
    every: float,
    patience: float | None,
    cancel: threading.Event | None,
) -> Iterator[Network]:
    """Call `take` on a fixed schedule, which a slow sweep or an outage does not shift."""
    if count is not None and count < 1:
        raise InputError(f"a series needs at least 1 sweep, not {count}")
    for what, seconds in (("interval", every), ("patience", patience or 0)):
        if not 0 <= seconds < 1e9:
            raise InputError(f"the {what} must be 0 s or more, not {seconds:g}")
    patience = max(_LEAST_PATIENCE, 10 * every) if patience is None else patience
    return _scheduled(take, count, every, patience, cancel or threading.Event())


def _scheduled(
    take: Callable[[], Network],
    count: int | None,
    every: float,
    patience: float,
    cancel: threading.Event,
) -> Iterator[Network]:
    start = due = time.monotonic()
    for _ in itertools.count() if count is None else range(count):
        _wait(due - time.monotonic(), cancel)
        network = _take_with_retries(take, patience, cancel)
        if every:
            # Skip the times that were missed, so that no burst of sweeps follows.
            due = max(
                due + every, start + every * math.ceil((time.monotonic() - start) / every - 0.5)
            )
        yield network


def _take_with_retries(
    take: Callable[[], Network], patience: float, cancel: threading.Event
) -> Network:
    lost = None
    while True:
        try:
            return take()
        except WrongInstrumentError:
            raise
        except InstrumentError as error:
            if lost is None:
                lost = time.monotonic()
                warnings.warn(
                    f"at {time.strftime('%H:%M:%S')}, {error}; trying again for {patience:g} s",
                    VnaBenchWarning,
                    stacklevel=3,
                )
            if time.monotonic() - lost >= patience:
                raise
        _wait(_PAUSE_BETWEEN_TRIES, cancel)


def _wait(seconds: float, cancel: threading.Event) -> None:
    """Wait in short intervals, because Ctrl-C does not interrupt a long wait on Windows."""
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        if cancel.wait(min(left, 0.2)):
            raise Cancelled("the series was cancelled")
