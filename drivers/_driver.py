"""The part of an instrument that differs from protocol to protocol."""

from abc import ABC, abstractmethod

from ..network._support.arrays import ComplexArray, RealArray
from ._errors import RefusedError
from ._transport.link import Link
from ._types import Capabilities, Identity, Readback, Scan, Setup


class Driver(ABC):
    """The base class of a driver, which implements one protocol over a `Link`.

    A driver does not retry, segment or average; `Instrument` does that. After a fault, a method
    raises `BadReplyError`, `NoAnswerError` or `LinkError`. The `Instrument` then calls `resync`, or
    reopens the link and calls `identify`. It then starts again with `prepare`.

    Attributes:
        link: the connection to the instrument.
        min_points: the smallest number of points in one scan.
        log_scans: true if a scan may be logarithmic.
        whole_hertz: true if the frequencies must be whole hertz.
        brief_scans: true to split slow scans into short ones, because a scan cannot be aborted.
        paths_in_turn: true if each path needs its own sweep, even with the same source port.
        scan_period: the start and end of the last scan, as times from `link.now()`, without the
            time for setup and data transfer. If `measure` sets it, a zero-span sweep takes its
            times from it. It is reset to `None` before each scan.
    """

    min_points: int = 2
    log_scans: bool = False
    whole_hertz: bool = False
    brief_scans: bool = False
    paths_in_turn: bool = False
    scan_period: tuple[float, float] | None = None

    def __init__(self, link: Link) -> None:
        self.link = link

    @abstractmethod
    def identify(self) -> Identity:
        """Synchronise with a newly opened link, and return the identity of the instrument."""

    @abstractmethod
    def describe(self) -> Capabilities:
        """Return what the instrument can do. This must not change a setting or start a sweep."""

    @abstractmethod
    def prepare(self, setup: Setup) -> Readback:
        """Apply every setting that raw data depends on, and return the settings now in effect.

        The first call must record the previous settings for `restore`.
        """

    @abstractmethod
    def measure(self, scan: Scan) -> tuple[RealArray, ComplexArray]:
        """Measure one fresh scan.

        Returns:
            The measured frequencies in hertz, and the complex data, shaped `(points, paths)`. The
            paths are those of the `Setup`, in the same order.
        """

    @abstractmethod
    def restore(self) -> None:
        """Restore the settings that the first `prepare` found, even if it was interrupted."""

    @abstractmethod
    def seconds_per_point(self) -> float:
        """Return the approximate time for one point with the prepared settings, in seconds."""

    def resync(self) -> bool:
        """Synchronise with the instrument after a fault.

        Return false if this needs a new connection. The default always returns false.
        """
        return False

    def tolerance(self, scan: Scan) -> float:
        """Return the largest rounding error of this scan's frequencies, in hertz."""
        return 1.0 + 1e-9 * scan.stop

    def doubts(self, f: RealArray) -> tuple[str, ...]:
        """Return the caveats for a sweep of the frequencies `f`.

        Plain text becomes a `Caveat` of the kind `"instrument"`.
        """
        return ()

    def rf_off(self) -> None:
        """Switch the source off until the next `prepare` or `restore`.

        Raises:
            RefusedError: the instrument cannot do this. The default always raises it.
        """
        raise RefusedError("this instrument cannot switch its source off")

    def patience(self, points: int) -> float:
        """Return the seconds to allow for measuring `points` points: three times the estimate."""
        return 3 * points * self.seconds_per_point()
