"""Where a network came from and what has been done to it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from ._sweep import Sweep

Operation = Literal[
    "corrected",
    "partly corrected",
    "corrected by the instrument",
    "assembled",
    "interpolated",
    "port extension",
    "de-embedded",
    "embedded",
    "split",
    "renormalised",
    "mixed mode",
    "single-ended",
    "one mode",
    "gated",
    "divided",
    "subtracted",
    "offset",
    "matched",
    "smoothed",
    "held",
]


@dataclass(frozen=True)
class Applied:
    """One step in the `history` of a network.

    Attributes:
        operation: a fixed keyword for programs, such as `"corrected"` or `"gated"`.
        detail: a description of the step for the user. It may be empty.
    """

    operation: Operation
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.operation} ({self.detail})" if self.detail else self.operation


@dataclass(frozen=True, kw_only=True)
class Acquisition:
    """The record of how an instrument measured a sweep.

    Attributes:
        instrument: the name of the instrument.
        serial: its serial number, or an empty string.
        time: the date and time of the measurement.
        sweep: the requested sweep, with the IF bandwidth and power that the instrument reported.
        power_unit: the unit of `sweep.power`.
        ports: the instrument's port for each of the network's ports.
        band_edges: the frequencies in hertz at which the instrument switches bands, so that the raw
            response jumps. Each is the lowest frequency of the band above it.
        simulated: true if the instrument is known to be a simulator.
    """

    instrument: str
    serial: str = ""
    time: datetime
    sweep: Sweep
    power_unit: str = "dBm"
    ports: tuple[int, ...] = (1,)
    band_edges: tuple[float, ...] = ()
    simulated: bool = False


def band_edges_of(acquisition: Acquisition | None) -> tuple[float, ...]:
    """The instrument's band switches; empty if it is not known how the data was measured."""
    return acquisition.band_edges if acquisition else ()
