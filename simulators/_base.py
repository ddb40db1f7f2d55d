"""What every simulated instrument has in common."""

import threading
from abc import ABC, abstractmethod
from collections import deque
from dataclasses import dataclass, field
from typing import Any, ClassVar

from ._faults import Faults
from ._physics.bench import PhysicalBench
from ._transport.link import ClientLink

_LOG_LENGTH = 100_000
# Even an instant sweep takes this long, so a client that does not wait for it gets old data.
_MOMENT = 0.05


@dataclass(frozen=True, kw_only=True)
class Unit:
    """One product with one firmware."""

    emulator: type["Emulator"]
    product: str
    firmware: str
    min_frequency: float
    max_frequency: float
    max_points: int
    quality: float
    min_points: int = 1
    serial: str = ""
    ports: int = 2
    one_path: bool = False
    band_edges: tuple[float, ...] = ()


@dataclass(frozen=True)
class Surroundings:
    """The bench and faults of an instrument, and the log of the commands that it receives."""

    bench: PhysicalBench
    faults: Faults
    timed: bool
    commands: deque[str] = field(default_factory=lambda: deque(maxlen=_LOG_LENGTH))
    rejected: deque[str] = field(default_factory=lambda: deque(maxlen=_LOG_LENGTH))


class Emulator(ABC):
    """An instrument's firmware. Its state is kept between connections."""

    serial_port: ClassVar[bool] = False
    single_client: ClassVar[bool] = False
    hislip: ClassVar[bool] = False
    vxi11: ClassVar[bool] = False
    gpib_only: ClassVar[bool] = False
    # How many bytes it accepts from a GPIB adapter while it is busy; None for any number.
    input_buffer: ClassVar[int | None] = None
    immune_to: ClassVar[tuple[str, ...]] = ()
    greeting: bytes = b""

    def __init__(self, unit: Any, surroundings: Surroundings) -> None:
        self.unit = unit
        self.surroundings = surroundings
        self.bench = surroundings.bench
        self.timed = surroundings.timed
        self.lock = threading.Lock()

    @abstractmethod
    def serve(self, link: ClientLink) -> None:
        """Answer commands until the link raises ``Closed``."""

    @abstractmethod
    def state(self) -> dict[str, Any]:
        """The settings that a driver must restore."""

    @abstractmethod
    def leave_odd_settings(self) -> None:
        """Apply unusual settings, such as another program may leave behind."""

    @abstractmethod
    def pause(self) -> None:
        """Stop the front panel's sweep."""

    def duration(self, real: float) -> float:
        """The simulated duration of something that takes `real` seconds on the real instrument."""
        return real if self.timed else min(real, _MOMENT)

    def idle(self, link: ClientLink, seconds: float) -> None:
        """Wait in the middle of a command, and let other threads use the state meanwhile."""
        self.lock.release()
        try:
            link.sleep(seconds)
        finally:
            self.lock.acquire()
