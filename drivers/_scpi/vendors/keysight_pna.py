"""Keysight PNA, PNA-X, PNA-L, E5080 and Streamline. Based on Keysight's VNA Help."""

import re
from dataclasses import replace
from typing import ClassVar

from ....network._support.arrays import ComplexArray
from ..._errors import CommandRefusedError
from ..._types import Capabilities
from ..messages import number, unquoted
from ..own_channel import SELECT, TRACE, OwnChannel
from ..saved_settings import Setting

_UNCORRECTED = (
    Setting("SENS{c}:CORR", "0"),
    Setting("SENS{c}:AVER", "0"),
    Setting("SENS{c}:CORR:EXT", "0"),
    Setting("CALC{c}:FSIM:STAT", "0", optional=True),
)
# Any calibration on the host needs receivers that do not change their gain.
_FROZEN_GAIN = Setting("SYST:FCOR:CHAN{c}:RFR:STAT", "0")
# This one takes only the words OFF and AUTO.
_NO_FACTORY_CORRECTION = Setting("SYST:FCOR:CHAN{c}:COUP:STAT", "OFF")


class Pna(OwnChannel):
    """The PNA models, which all address a measurement by selecting it."""

    vendor = "Keysight"
    products = r"(KEYSIGHT|AGILENT).*,(N52\d\d|E83\d\d|E880\d|N338\d|[MP]937\dA)"
    limits: ClassVar = {
        "min_frequency": ("SYST:CAP:FREQ:MIN?", 300e3),
        "max_frequency": ("SYST:CAP:FREQ:MAX?", 110e9),
        "max_points": ("SYST:CAP:POIN:MAX?", 16001),
        "ports": ("SYST:CAP:HARD:PORT:INT:COUN?", 2),
    }
    # For old firmware, which has no list of them; every model has these.
    bandwidths = (10.0, 30.0, 100.0, 300.0, 1e3, 3e3, 10e3, 30e3)
    power_range = (-100.0, 30.0)
    power_coupling = "SOUR{c}:POW:COUP?"
    has_switch_terms = True
    min_points = 1

    define = f"CALC{{c}}:PAR:DEF:EXT {TRACE},'{{name}}'"
    catalogue = "SYST:CHAN:CAT?"
    traces = "CALC{c}:PAR:CAT:EXT?"
    delete = "SYST:CHAN:DEL {c}"
    active = "SYST:ACT:CHAN?"
    selection = Setting(
        "the active trace", optional=True, query="SYST:ACT:MEAS?", command="CALC{c}:PAR:SEL {}"
    )
    hold = idle = Setting("SENS{c}:SWE:MODE", "HOLD")
    needed = (
        Setting("TRIG:SOUR", "IMM"),
        # ACT triggers only a displayed channel, and setting ALL would end point triggering.
        Setting("TRIG:SCOP", "CURR", others=("ALL",), optional=True),
        Setting("FORM", "REAL,64"),
        Setting("FORM:BORD", "SWAP"),
    )
    raw = (
        *_UNCORRECTED,
        replace(_FROZEN_GAIN, optional=True),
        replace(_NO_FACTORY_CORRECTION, optional=True),
    )
    raw_if_borrowed = (
        Setting("SENS{c}:OFFS:STAT", "0", optional=True),
        Setting("SENS{c}:FOM:STAT", "0", optional=True),
    )
    trigger = ("SENS{c}:SWE:MODE SING",)
    data = (SELECT, "CALC{c}:DATA? SDATA")
    local = "SYST:LOC"

    def describe(self) -> Capabilities:
        capabilities = super().describe()
        query = "SYST:CAP:IFBW:CAT?"
        if catalogue := self.scpi.probe(query):
            choices = sorted(number(item, query) for item in unquoted(catalogue))
            return replace(capabilities, bandwidths=tuple(choices))
        return capabilities

    def channel_numbers(self, catalogue: str) -> list[int]:
        return [round(number(item, self.catalogue)) for item in unquoted(catalogue)]

    def take_channel(self) -> None:
        super().take_channel()
        self.scpi.tell(self.fill(SELECT, t=1))

    def parameter(self, path: tuple[int, int]) -> str:
        if self.setup.switch_terms:
            return f"a{path[0]}/b{path[0]},{path[1]}"
        return super().parameter(path)

    def stimulus_queries(self) -> list[str]:
        queries = [self.fill("CALC{c}:X?"), self.fill("SENS{c}:X?")]
        is_recent = re.match(r"N52\d\dB|[MP]9|P50|E508", self.identity.model)
        return queries if is_recent else queries[::-1]


class Streamline(Pna):
    """The E5080, the USB and the PXI models, which address a measurement by its number.

    Where that is refused, the PNA's commands are tried.
    """

    products = r"(KEYSIGHT|AGILENT).*,(E508\d|P50\d\d|P93\d\d|M9[48]\d\d)"
    raw = (
        *_UNCORRECTED,
        replace(_FROZEN_GAIN, optional=True),
        replace(_NO_FACTORY_CORRECTION, doubt="switch terms may not fit the data"),
    )

    def take_channel(self) -> None:
        super().take_channel()
        # Keysight's help asks for it on these models.
        if re.match(r"E5080B|P50|M980", self.identity.model):
            self.apply(_FROZEN_GAIN)
        numbers = []
        for trace in range(1, len(self.setup.paths) + 1):
            self.scpi.tell(self.fill(SELECT, t=trace))
            numbers.append(round(self.ask_optional("CALC{c}:PAR:MNUM?", 0)))
        self._numbers = numbers if all(numbers) else []

    def stimulus_queries(self) -> list[str]:
        by_number = [self.fill("CALC{c}:MEAS{m}:X?", m=first) for first in self._numbers[:1]]
        return by_number + super().stimulus_queries()

    def read_trace(self, trace: int, path: tuple[int, int], points: int) -> ComplexArray:
        if self._numbers:
            query = self.fill("CALC{c}:MEAS{m}:DATA:SDATA?", m=self._numbers[trace - 1])
            try:
                return self.read_numbers(query, 2 * points).view(complex)
            except CommandRefusedError:
                self._numbers = []
        return super().read_trace(trace, path, points)
