"""A module, cabled to a simulated analyzer."""

from collections.abc import Sequence
from typing import Self

from ...network import InputError
from .._base import Emulator, Surroundings, Unit
from .._faults import Faults
from .._scpi.vendors.keysight_ecal import EcalHost
from .._transport.server import HOST, Server
from .hardware import ModuleHardware, ModuleModel
from .librecal import LibreCalEmulator


def _librecal(firmware: str) -> ModuleModel:
    return ModuleModel(
        product="LibreCAL",
        ports=4,
        min_frequency=9e3,
        max_frequency=6e9,
        states={"OPEN": (1, 5e-12), "SHORT": (-0.93, 0), "LOAD": (0.03, 8e-12)},
        loss_db=1.5,
        own_usb=True,
        firmware=firmware,
    )


def _ecal(product: str, ports: int, top: float, *states: tuple[complex, float]) -> ModuleModel:
    return ModuleModel(
        product=product,
        ports=ports,
        min_frequency=300e3,
        max_frequency=top,
        states={str(number): state for number, state in enumerate(states, 1)},
        loss_db=2.0,
    )


# In some modules the states are arbitrary impedances with different offsets, so any two of them are
# equal at some frequency.
_MODELS = {
    "librecal": _librecal("0.3.0"),
    "librecal-0.2.0": _librecal("0.2.0"),
    "n4433a": _ecal("N4433A", 4, 20e9, (1, 2e-12), (-0.95, 0), (0.04, 5e-12), (0.4j, 9e-12)),
    "n4691b": _ecal("N4691B", 2, 26.5e9, (-0.9, 0), (0.05, 0), (0.9, 30e-12), (-0.85, 47e-12)),
    "n7550a": _ecal("N7550A", 2, 4e9, (0.05, 0), (-0.9, 0), (0.9, 20e-12), (-0.85, 90e-12)),
}
_SERIAL = "5mNkR0s+AAAA"


class SimulatedModule:
    """A simulated electronic calibration module. Get one from `Simulator.add_module`.

    Attributes:
        address: The address to give as the module of a calibration.
        closed: True after it has been unplugged.
    """

    def __init__(
        self, analyzer: Emulator, model: str, cables: Sequence[int] | None, warm_up: float
    ) -> None:
        if model not in _MODELS:
            raise InputError(f"there is no simulated {model!r}; choose from {', '.join(_MODELS)}")
        chosen = _MODELS[model]
        if cables is None:
            cables = range(1, min(chosen.ports, analyzer.bench.ports) + 1)
        self._hardware = ModuleHardware(chosen, analyzer.bench, tuple(cables), warm_up)
        self._analyzer = analyzer
        self.closed = False
        self._server: Server | None = None
        self._librecal: LibreCalEmulator | None = None
        if chosen.own_usb:
            self._server, self._librecal = Server(0, pty=False, protocol=None), self._firmware()
            self._server.start(self._librecal)
            self.address = f"socket://{HOST}:{self._server.port}"
        elif isinstance(analyzer, EcalHost):
            analyzer.ecal, self.address = self._hardware, "instrument"
        else:
            raise InputError(
                "an ECal module needs a Keysight PNA, E5080 or Streamline, not the "
                f"{analyzer.unit.product}; a LibreCAL works with any analyzer"
            )
        self.attach()

    def attach(self) -> None:
        """Connect the module to the analyzer's ports again, replacing whatever is there."""
        self._hardware.attach()

    @property
    def commands(self) -> tuple[str, ...]:
        """The commands received, oldest first. For an ECal, all commands of its analyzer."""
        if self._server:
            self._server.settle()
        return tuple((self._librecal or self._analyzer).surroundings.commands)

    def close(self) -> None:
        """Unplug the module's USB cable. It is safe to call twice."""
        self.closed = True
        if self._server:
            self._server.close()
        elif isinstance(self._analyzer, EcalHost) and self._analyzer.ecal is self._hardware:
            self._analyzer.ecal = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _firmware(self) -> LibreCalEmulator:
        model = self._hardware.model
        unit = Unit(
            emulator=LibreCalEmulator,
            product=model.product,
            firmware=model.firmware,
            serial=_SERIAL,
            min_frequency=model.min_frequency,
            max_frequency=model.max_frequency,
            max_points=0,
            quality=0,
        )
        surroundings = Surroundings(self._analyzer.bench, Faults(0), timed=False)
        return LibreCalEmulator(unit, surroundings, self._hardware)
