"""The switches and standards inside a module. None is ideal, and no two ports are alike."""

import itertools
import time
from dataclasses import dataclass

import numpy as np

from ...network import InputError
from ...network._internal import two_by_two
from ...network._support.arrays import ComplexArray, RealArray
from .._physics.bench import PhysicalBench, note_switching
from .._physics.devices import Device, delayed

# A state's Γ at the switch, and its extra delay relative to the nearest state, in seconds.
_Termination = tuple[complex, float]
_SWITCHED_OFF: _Termination = (0.8, 3e-12)
_THRU_DELAY = 498e-12


@dataclass(frozen=True, kw_only=True)
class ModuleModel:
    """One product.

    Attributes:
        loss_db: The loss from a connector to its switch, at `max_frequency`.
        own_usb: It has its own serial port, and is not controlled through the analyzer.
    """

    product: str
    ports: int
    min_frequency: float
    max_frequency: float
    states: dict[str, _Termination]
    loss_db: float
    own_usb: bool = False
    firmware: str = ""


class ModuleHardware:
    """A module whose port ``cables[n]`` is cabled to the analyzer's port n + 1; 0 is no cable."""

    def __init__(
        self, model: ModuleModel, bench: PhysicalBench, cables: tuple[int, ...], warm_up: float
    ) -> None:
        used = [port for port in cables if port]
        if len(cables) > bench.ports or not all(port in range(1, model.ports + 1) for port in used):
            raise InputError(
                f"the {model.product} has ports 1 to {model.ports} and the bench 1 to "
                f"{bench.ports}, so the cables cannot go to {cables}"
            )
        if len(set(used)) < len(used):
            raise InputError(f"two cables cannot go to one port of the module, as in {cables}")
        self.model, self._bench, self._cables = model, bench, cables
        self._warm_at = time.monotonic() + warm_up
        # For each port that is switched on: a state's name, or the port that a thru leads to.
        self.switches: dict[int, str | int] = {}

    @property
    def seconds_until_warm(self) -> float:
        return max(self._warm_at - time.monotonic(), 0)

    def attach(self) -> None:
        """Connect the cables."""
        places = [place for place, port in enumerate(self._cables, 1) if port]
        if places:
            self._bench.attach(Device(self._name, len(places), self._seen_by_cables), places)

    def port_at(self, analyzer_port: int) -> int:
        """The module port on an analyzer port, or 0 if there is none or it was disconnected."""
        cabled = dict(enumerate(self._cables, 1)).get(analyzer_port, 0)
        return cabled if self._name in self._bench.attached else 0

    def switch(self, switches: dict[int, str | int]) -> None:
        self.switches = switches
        note_switching(self._bench)

    def reflection(self, f: RealArray, port: int, state: str) -> ComplexArray:
        gamma, further = self.model.states.get(state, _SWITCHED_OFF)
        beyond = gamma * delayed(f, 2 * further) * self._path(f, port) ** 2
        return self._mismatch(f, port) + beyond

    def thru(self, f: RealArray, first: int, second: int) -> ComplexArray:
        """The S of a thru state, which is not flush, not matched and not symmetric."""
        extra = _THRU_DELAY - self._delay(1) - self._delay(2)
        through = self._path(f, first) * self._path(f, second) * delayed(f, extra)
        ends = (self._mismatch(f, port) + 0.02 * port * through**2 for port in (first, second))
        return two_by_two(next(ends), through, through, next(ends))

    @property
    def _name(self) -> str:
        return f"the {self.model.product}"

    def _seen_by_cables(self, f: RealArray) -> ComplexArray:
        ports, switches = [port for port in self._cables if port], self.switches
        s = np.zeros((len(f), len(ports), len(ports)), complex)
        for row, column in itertools.product(range(len(ports)), repeat=2):
            state = switches.get(ports[row], "")
            if isinstance(state, str) and row == column:
                s[:, row, row] = self.reflection(f, ports[row], state)
            elif isinstance(state, int) and (row == column or state == ports[column]):
                s[:, row, column] = self.thru(f, ports[row], state)[:, 0, int(row != column)]
        # The stored data is valid only after the module has warmed up.
        s *= 0.98 if self.seconds_until_warm else 1
        return s

    def _delay(self, port: int) -> float:
        return 150e-12 + 9e-12 * port

    def _path(self, f: RealArray, port: int) -> ComplexArray:
        loss_db = self.model.loss_db * (0.4 + 0.6 * f / self.model.max_frequency) + 0.03 * port
        return 10 ** (-loss_db / 20) * delayed(f, self._delay(port))

    def _mismatch(self, f: RealArray, port: int) -> ComplexArray:
        return 0.06j * f / self.model.max_frequency * delayed(f, 25e-12 * port)
