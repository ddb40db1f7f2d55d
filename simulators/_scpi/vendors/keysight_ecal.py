"""The PNA's commands for an ECal module on its USB, after Keysight's VNA Help."""

import numpy as np

from ..._modules.hardware import ModuleHardware
from ..instrument import DataReply
from ..settings import number
from ..syntax import Call, ScpiError, command
from .keysight_pna_stimulus import PnaStimulus

_KIT = "SENSe<c>:CORRection:CKIT:ECAL<m>"
_CONTROL = "CONTrol:ECAL:MODule<m>:PATH"
_LETTERS = "ABCD"


class EcalHost(PnaStimulus):
    """An analyzer that holds at most one module, as number 1."""

    ecal: ModuleHardware | None = None

    @command(f"{_KIT}:LIST?")
    def list_modules(self, call: Call) -> int:
        return int(self.ecal is not None)

    @command(f"{_KIT}:INFormation?")
    def module_information(self, call: Call) -> str:
        model = self._module(call).model
        connectors = (f"Port{x}Connector: APC 3.5 female" for x in _LETTERS[: model.ports])
        return self.quoted(
            f"ModelNumber: {model.product}, SerialNumber: 01386, ConnectorType: 35F35F, "
            f"{', '.join(connectors)}, MinFreq: {model.min_frequency:.0f}, "
            f"MaxFreq: {model.max_frequency:.0f}, NumberOfPoints: 250, Calibrated: July 4 2022"
        )

    @command(f"{_KIT}:ORIent?")
    def module_orientation(self, call: Call) -> int:
        self.channel(call)
        return self._module(call).port_at(round(number(call.argument())))

    @command(f"{_KIT}:TEMPerature:CONDition?")
    def module_condition(self, call: Call) -> str:
        return "COLD" if self._module(call).seconds_until_warm else "NOM"

    @command(f"{_CONTROL}:COUNt?", f"{_KIT}:PATH:COUNt?")
    def count_states(self, call: Call) -> int:
        return len(self._module(call).model.states) if len(self._path(call)) == 1 else 2

    @command(f"{_CONTROL}:STATe")
    def set_state(self, call: Call) -> None:
        """Set a path's state. The paths are not independent: the other ports lose their states."""
        ports, state = self._path(call), self._state(call)
        thru: dict[int, str | int] = dict(zip(ports, ports[::-1], strict=True))
        self._module(call).switch({ports[0]: state} if len(ports) == 1 else thru)

    @command(f"{_KIT}:PATH:DATA?")
    def state_data(self, call: Call) -> DataReply:
        """In columns, on the channel's frequencies, and in the format chosen for SnP files."""
        module, ports, state = self._module(call), self._path(call), self._state(call)
        f = self.channel(call).frequencies()
        if f.min() < module.model.min_frequency or f.max() > module.model.max_frequency:
            raise ScpiError(-222)
        if len(ports) == 1:
            parameters = [module.reflection(f, ports[0], state)]
        else:
            parameters = list(module.thru(f, *ports).transpose(2, 1, 0).reshape(4, -1))
        columns = [f]
        for s in parameters:
            size, angle = np.abs(s), np.angle(s, deg=True)
            forms = {"RI": (s.real, s.imag), "MA": (size, angle)}
            columns += forms.get(self.settings["snp format"], (20 * np.log10(size), angle))
        return DataReply(self.array(np.concatenate(columns)))

    def _module(self, call: Call) -> ModuleHardware:
        if self.ecal is None or call["m"] != 1:
            raise ScpiError(-241, "Hardware missing")
        return self.ecal

    def _path(self, call: Call) -> list[int]:
        known = _LETTERS[: self._module(call).model.ports]
        ports = [known.find(letter) + 1 for letter in call.argument().upper()]
        if len(ports) > 2 or 0 in ports or ports != sorted(set(ports)):
            raise ScpiError(-224)
        return ports

    def _state(self, call: Call) -> str:
        """A transmission path's second state, the attenuator, is not simulated."""
        state = str(round(number(call.argument(1))))
        if state not in (self._module(call).model.states if len(self._path(call)) == 1 else ("1",)):
            raise ScpiError(-222)
        return state
