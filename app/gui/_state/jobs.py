"""What passes between the window and the thread that owns the bench."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from ....network import Acquisition, InputError, Network
from ....network._internal import Sweep
from .core.workspace import FIRST_SWEEP

if TYPE_CHECKING:
    from ....drivers import Capabilities, Identity, Progress
    from ....simulators import Simulator
    from ..._bench import Bench


@dataclass(frozen=True)
class Connection:
    """The facts about a bench that the window can use without asking the instrument."""

    address: str
    identity: "Identity"
    capabilities: "Capabilities"
    check: Callable[[Sweep], None]
    simulator: "Simulator | None"

    @property
    def name(self) -> str:
        return str(self.identity)

    def made(self, acquisition: Acquisition | None) -> bool:
        """Whether a sweep is known to come from this instrument."""
        signed = acquisition and (acquisition.instrument, acquisition.serial)
        return signed == (self.name, self.identity.serial)


@dataclass(frozen=True)
class Job:
    """The objects that a job uses in the bench's thread."""

    bench: "Bench"
    cancel: threading.Event
    progress: "Callable[[Progress], None]"


@dataclass(frozen=True)
class Preview:
    """Sweeps for the wizard and not for the plots. `inspect` runs in the bench's thread."""

    ports: tuple[int, ...]
    take: Callable[[Network, Any], object]
    inspect: Callable[[Network], object] | None = None


def within(sweep: Sweep, connection: Connection) -> Sweep:
    """The sweep, or as much of it as a newly connected instrument can do."""
    able = connection.capabilities
    # Power is in dBm on some instruments and a drive level on others, so it is not kept.
    bandwidth = sweep.bandwidth if sweep.bandwidth in able.bandwidths else None
    sweep = replace(sweep, bandwidth=bandwidth, power=None)
    for wish in (sweep, FIRST_SWEEP):
        start, stop = max(wish.start, able.min_frequency), min(wish.stop, able.max_frequency)
        try:
            connection.check(fitted := replace(wish, start=start, stop=stop))
        except InputError:
            continue
        return fitted
    return Sweep(able.min_frequency, able.max_frequency, FIRST_SWEEP.points)
