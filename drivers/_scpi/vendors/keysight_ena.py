"""Keysight ENA: the E5071C, E5072A, E5061B and E5063A."""

from ..._types import Identity
from ..borrowed_channel import SERVICE_LIMITS, BorrowedChannel
from ..saved_settings import Setting

BUS_TRIGGER = (
    Setting("TRIG:SOUR", "BUS"),
    Setting("INIT{c}:CONT", "0"),
    Setting("TRIG:POIN", "0", optional=True),
)
SELECTED_TRACE = Setting(
    "the active trace",
    optional=True,
    query="SERV:CHAN{c}:TRAC:ACT?",
    command="CALC{c}:PAR{}:SEL",
)
SELECT_AND_READ = ("CALC{c}:PAR{t}:SEL", "CALC{c}:DATA:SDAT?")
READ_RAW = ("SENS{c}:DATA:RAWD? {name}",)
UNCORRECTED = (Setting("SENS{c}:CORR:STAT", "0"), Setting("SENS{c}:AVER", "0"))
# With a frequency offset, the receivers are not tuned to the frequencies of the sweep.
UNSHIFTED = (*UNCORRECTED, Setting("SENS{c}:OFFS", "0", optional=True))
NO_EXTENSION = Setting(
    "SENS{c}:CORR:EXT",
    "0",
    optional=True,
    if_unknown="it could not be confirmed that the port extension is switched off",
)
UNEXTENDED = (NO_EXTENSION, Setting("CALC{c}:FSIM:STAT", "0", optional=True))


class Ena(BorrowedChannel):
    """The models with a raw array, taken before correction, port extension and fixtures."""

    vendor = "Keysight"
    products = r"(KEYSIGHT|AGILENT).*,E507(1C|2A)"
    limits = SERVICE_LIMITS
    power_range = (-85.0, 20.0)
    power_coupling = "SOUR{c}:POW:PORT:COUP?"

    active, scope = "SERV:CHAN:ACT?", "TRIG:SCOP"
    needed = (*BUS_TRIGGER, Setting("FORM:DATA", "REAL"), Setting("FORM:BORD", "SWAP"))
    raw = UNSHIFTED
    # Of the trigger commands, only TRIG:SING makes *OPC? wait.
    trigger = ("INIT{c}", "TRIG:SING")
    data = READ_RAW

    @classmethod
    def speaks_for(cls, identity: Identity) -> bool:
        # It is unconfirmed that early firmware has the raw array; reading a trace works on all.
        early = cls.data == READ_RAW and identity.firmware.startswith("A.0")
        return super().speaks_for(identity) and not early


class SmallEna(Ena):
    """The models whose data is read from a trace, with all that could alter it switched off."""

    products = r"(KEYSIGHT|AGILENT).*,E50[67]\d"
    selected = SELECTED_TRACE
    raw = (*UNSHIFTED, *UNEXTENDED)
    data = SELECT_AND_READ

    def is_one_path(self) -> bool:
        # These two are also sold with a transmission/reflection test set.
        return self.identity.model.startswith(("E5061", "E5062")) and self.refuses_s22()
