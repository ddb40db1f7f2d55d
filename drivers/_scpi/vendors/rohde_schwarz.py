"""Rohde & Schwarz ZNB, ZNA, ZNL, ZND, ZVA and ZVL."""

import re
from typing import ClassVar

from ..messages import number, unquoted
from ..own_channel import SELECT, TRACE, OwnChannel
from ..saved_settings import Setting

_MAKER = r"ROHDE.*,"
_SINGLE_SWEEPS = (
    Setting("INIT:SCOP", "SING", optional=True),
    Setting("TRIG{c}:SOUR", "IMM"),
    Setting("SENS{c}:SWE:COUN", "1", doubt="each trigger may take several sweeps"),
    Setting("FORM", "REAL,64"),
)


class Znb(OwnChannel):
    """Measures ratios of waves, the only traces that can be read without the factory calibration.

    Switch terms would not fit S-parameters that include the factory calibration.
    """

    vendor = "Rohde & Schwarz"
    products = _MAKER + r"ZN[ABC]"
    limits: ClassVar = {
        "min_frequency": ("SYST:FREQ? MIN", 5e3),
        "max_frequency": ("SYST:FREQ? MAX", 110e9),
        "max_points": ("SENS:SWE:POIN? MAX", 5001),
        "ports": ("INST:PORT:COUN?", 2),
    }
    power_range = (-100.0, 30.0)
    has_switch_terms = True

    define = f"CALC{{c}}:PAR:SDEF {TRACE},'{{name}}'"
    catalogue = "CONF:CHAN:CAT?"
    traces = "CALC{c}:PAR:CAT?"
    delete = "CONF:CHAN{c} OFF"
    active = "INST:NSEL?"
    selection = Setting("INST:NSEL", optional=True)
    hold = Setting("INIT{c}:CONT", "0")
    needed = (*_SINGLE_SWEEPS, Setting("FORM:BORD", "SWAP"))
    raw = (Setting("SENS{c}:CORR:STAT", "0"), Setting("SENS{c}:AVER", "0"))
    abort = ""
    trigger = ("INIT{c}",)
    stimulus = "CALC{c}:DATA:STIM?"
    data = (SELECT, "CALC{c}:DATA? UCD")
    local = "@LOC"

    def channel_numbers(self, catalogue: str) -> list[int]:
        return [round(number(item, self.catalogue)) for item in unquoted(catalogue)[::2]]

    def parameter(self, path: tuple[int, int]) -> str:
        receiver, source = path
        if self.setup.switch_terms:
            return f"A{receiver}D{source}/B{receiver}D{source}"
        if self.has_switch_terms:
            return f"B{receiver}D{source}/A{source}D{source}"
        return super().parameter(path)


class Znl(Znb):
    """The small models give S-parameters with only the factory calibration applied."""

    products = _MAKER + r"ZN[LD]"
    has_switch_terms = False
    # The ZNL has only this byte order, and so lacks the setting.
    needed = (*_SINGLE_SWEEPS, Setting("FORM:BORD", "SWAP", optional=True))
    data = (SELECT, "CALC{c}:DATA? NCD")

    def is_one_path(self) -> bool:
        if not self.identity.model.upper().startswith("ZND"):
            return False
        return not re.search(r"K[56]\b", self.scpi.probe("*OPT?") or "")


class Zva(Znb):
    """The older models have no raw array, but can switch the factory's calibration off."""

    products = _MAKER + r"ZV[ABT]"
    raw = (
        *Znb.raw,
        Setting("SENS{c}:CORR:FACT", "0", doubt="the factory's calibration may be in the data"),
    )
    raw_if_borrowed = tuple(
        Setting(f"SENS{{c}}:CORR:EDEL{port}", "0", optional=True) for port in range(1, 5)
    )
    data = (SELECT, "CALC{c}:DATA? SDAT")


class Zvl(Zva):
    """It has no ratios of waves, so its S-parameters are read with the user's correction off."""

    products = _MAKER + r"ZVL"
    limits: ClassVar = Znb.limits | {
        "max_frequency": ("SYST:FREQ? MAX", 15e9),
        "max_points": ("SENS:SWE:POIN? MAX", 4001),
    }
    has_switch_terms = False
    # Without the spectrum analyzer option, there may be no other mode.
    mode = Setting("INST:SEL", "NWA", optional=True)
    raw = Znb.raw
