"""What every module offers, whatever its number of ports."""

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self

from ...network import Network
from ...network._internal import Sweep
from .._errors import RefusedError
from .._types import Identity

Warmth = Literal["cold", "ready", "hot"]


class ModuleError(RefusedError):
    """The module cannot be used, but the analyzer is still connected."""


@dataclass(frozen=True)
class ModuleState:
    """One standard, on one port of the module or between two. `ports` orders its data."""

    name: str
    ports: tuple[int, ...]


class CalibrationModule(ABC):
    """An electronic calibration module. We only switch it and read it, and never write to it.

    Attributes:
        power_limit: the power in dBm above which its switches compress, if its maker states it.
    """

    identity: Identity
    min_frequency: float = 0.0
    max_frequency: float = math.inf
    power_limit: float | None = None

    @abstractmethod
    def find_ports(
        self, sweep: Sweep, ports: Sequence[int], cancel: threading.Event | None
    ) -> dict[int, int]:
        """The module port that is connected to each of these analyzer ports, where there is one."""

    @abstractmethod
    def warmth(self) -> Warmth:
        """The module's temperature state. Its data is valid only at its working temperature."""

    @abstractmethod
    def reflections(self, port: int) -> tuple[ModuleState, ...]:
        """The one-port states of one of its ports; at least three."""

    @abstractmethod
    def definitions(
        self, states: Sequence[ModuleState], sweep: Sweep, cancel: threading.Event | None
    ) -> list[Network]:
        """The module's own data for these states, all on one grid if a port has more than three."""

    @abstractmethod
    def select(self, state: ModuleState) -> None:
        """Switch to a state. The states of the other ports are then unknown."""

    @abstractmethod
    def close(self) -> None:
        """Release it; never raises."""

    def thru(self, first: int, second: int) -> ModuleState:
        return ModuleState("thru", (first, second))

    def port_name(self, port: int) -> str:
        """What is printed beside the connector."""
        return str(port)

    def highest_safe_power(self) -> float | None:
        """The analyzer's own power, limited to `power_limit`; `None` to leave it unchanged."""
        return None

    def doubts(self, states: Sequence[ModuleState]) -> list[str]:
        """Caveats for a calibration that uses these states."""
        return []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def in_order_of(state: ModuleState, network: Network) -> Network:
    """Reverse a thru's data for crossed cables. A module stores it with the lower port first."""
    if list(state.ports) == sorted(state.ports):
        return network
    return network.replace(s=network.s[:, ::-1, ::-1])
