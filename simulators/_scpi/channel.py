"""A channel: its settings, its traces, and the sweep that it holds or is taking."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...network._support.arrays import RealArray, frozen
from .._physics.reading import ReceiverReading
from .syntax import ScpiError

Values = dict[str, Any]
Wave = tuple[str, int]
_S_PARAMETER = re.compile(r"S0?([1-9])_?0?([1-9])")


@dataclass(frozen=True)
class Quantity:
    """What a trace measures: a wave such as `("b", 2)`, or the ratio of two waves."""

    source: int
    wave: Wave
    over: Wave | None = None
    scattering: bool = False

    @property
    def ports(self) -> set[int]:
        return {self.source, self.wave[1], (self.over or self.wave)[1]}


def s_parameter(name: str) -> Quantity:
    match = _S_PARAMETER.fullmatch(name.upper())
    if match is None:
        raise ScpiError(-224)
    receiver, source = int(match[1]), int(match[2])
    return Quantity(source, ("b", receiver), ("a", source), scattering=True)


@dataclass
class Run:
    """Triggered sweeps that are under way."""

    starts: float
    ends: float
    lags: bool
    awaited_by_opc: bool
    readings: dict[int, ReceiverReading]


@dataclass(eq=False)
class Channel:
    """One stimulus and the traces that share it.

    Attributes:
        held: the last complete sweep for each driving port.
        averaged: the number of sweeps since averaging restarted.
        armed: it waits for one trigger although it is not continuous.
        mode: the family's word for how it was last triggered.
    """

    settings: Values
    ports: dict[int, Values]
    traces: dict[int, Values] = field(default_factory=dict)
    segments: list[Values] = field(default_factory=list)
    selected: int | None = None
    held: dict[int, ReceiverReading] = field(default_factory=dict)
    run: Run | None = None
    averaged: int = 0
    armed: bool = False
    mode: str = ""
    whole_hertz: bool = False
    changed_at: float = -np.inf
    swept_at: float = -np.inf
    _grid: tuple[Any, RealArray] | None = None

    def state(self) -> Values:
        parts = {"ports": self.ports, "traces": self.traces, "segments": self.segments}
        return self.settings | parts | {"selected": self.selected}

    def frequencies(self) -> RealArray:
        settings = self.settings
        kind, rows = settings["type"], [(settings["start"], settings["stop"], settings["points"])]
        if "SEGM" in kind:
            rows = [(s["start"], s["stop"], s["points"]) for s in self.segments if s["on"]] or rows
        elif kind not in ("LIN", "LOG"):
            rows = [(settings["cw"], settings["cw"], settings["points"])]
        if self._grid is None or self._grid[0] != (kind, rows):
            spaced = np.geomspace if kind == "LOG" else np.linspace
            f = np.concatenate([spaced(*row) for row in rows])
            self._grid = (kind, rows), frozen(f.round() if self.whole_hertz else f)
        return self._grid[1]
