"""Anritsu VectorStar and ShockLine."""

from dataclasses import replace
from typing import ClassVar

from ..._types import Readback, Setup
from ..borrowed_channel import BorrowedChannel
from ..messages import number
from ..saved_settings import Setting
from .keysight_ena import SELECT_AND_READ, UNSHIFTED

_TWO_LEVELS = ("HIGH", "LOW")
# In dBm: about halfway between those two levels.
_LOWEST_FOR_HIGH = -10.0


class Anritsu(BorrowedChannel):
    """The VectorStar. It does not report its frequency limits, so each sweep is read back."""

    vendor = "Anritsu"
    products = r"ANRITSU.*,(MS464\d|ME78[2-9]\d)[A-Z]"
    # Setting the largest number of points would reboot the instrument; it is only ever read.
    limits: ClassVar = {
        "min_frequency": ("", 40e3),
        "max_frequency": ("", 220e9),
        "max_points": ("SYST:POIN:MAX?", 16001),
        "ports": ("SYST:PORT:COUN?", 2),
    }
    power_range = (-60.0, 30.0)
    has_switch_terms = True

    spacing = "SENS{c}:SWE:TYP"
    power = "SOUR{c}:POW:PORT"
    sweep_time = abort = ""
    output = None
    selected = Setting(
        "the active trace", optional=True, query="CALC{c}:PAR:SEL?", command="CALC{c}:PAR{}:SEL"
    )
    needed = (
        Setting("SENS{c}:HOLD:FUNC", "HOLD"),
        # The VectorStar calls the internal trigger AUTO, and the ShockLine INT.
        Setting("TRIG:SOUR", "AUTO", others=("INT",)),
        Setting("FORM:DATA", "REAL"),
        Setting("FORM:BORD", "SWAP"),
        Setting("the block header", "1", optional=True, query="FDHX?", command="FDH{}"),
        Setting("SENS{c}:SWE:CW", "0", optional=True),
    )
    raw = UNSHIFTED
    trigger = ("SENS{c}:HOLD:FUNC SING", "TRIG:SING")
    data = SELECT_AND_READ
    local = "RTL"

    def prepare(self, setup: Setup) -> Readback:
        readback = super().prepare(setup)
        doubt = (
            "the instrument's correction was switched off, but it is unconfirmed that no "
            "reference-plane extension or embedded network is left in the data"
        )
        if setup.switch_terms:
            doubt += ", or that switch terms fit S-parameters that the factory may have corrected"
        return replace(readback, caveats=(*readback.caveats, doubt))

    def take_channel(self) -> None:
        super().take_channel()
        # The reference plane is moved either port by port or trace by trace.
        ports = sorted({port for path in self.setup.paths for port in path})
        headers = [
            *(f"REF:EXT:PORT{port}:{part}" for port in ports for part in ("TIM", "LOS", "PHA")),
            *(
                f"PAR{trace}:REF:EXT:{part}"
                for trace in range(1, len(self.setup.paths) + 1)
                for part in ("DIST", "LOS", "PHA")
            ),
            "FSIM:NETW",
        ]
        for header in headers:
            self.apply(Setting(f"CALC{{c}}:{header}", "0", optional=True))

    def parameter(self, path: tuple[int, int]) -> str:
        if self.setup.switch_terms:
            return f"USR,A{path[0]},B{path[0]},PORT{path[1]}"
        return super().parameter(path)

    def set_power(self, power: float | None) -> float | None:
        """Each port has its own power; the first one's is reported."""
        sources = sorted({source for _, source in self.setup.paths})
        levels = [self.set_level(f"{self.power}{source}", power) for source in sources]
        return levels[0]


class ShockLine(Anritsu):
    """Some models take a power in dBm, and others have only two levels."""

    products = r"ANRITSU.*,MS46\d{3}"

    def set_power(self, power: float | None) -> float | None:
        sources = sorted({source for _, source in self.setup.paths})
        for headers in (["SOUR{c}:POW"], [f"{self.power}{source}" for source in sources]):
            reply = self.scpi.probe(self.fill(f"{headers[0]}?")) or ""
            if reply.upper() in _TWO_LEVELS:
                for header in headers:
                    self._choose_level(header, power)
                return self._effective_power(sources[0])
        return super().set_power(power)

    def _choose_level(self, header: str, power: float | None) -> None:
        if power is None:
            level = Setting(header, self.owners_value(header))
        elif power < _LOWEST_FOR_HIGH:
            # The higher level could harm the device, so a refusal of this level is an error.
            level = Setting(header, "LOW")
        else:
            level = Setting(header, "HIGH", doubt="the power was left as it was")
        self.apply(level)
        self.watch(self.fill(f"{header}?"))

    def _effective_power(self, port: int) -> float | None:
        query = self.fill(f"SOUR{{c}}:EFF:POW:PORT{port}?")
        with self.shortfalls.tolerated("the power is known only as HIGH or LOW"):
            return number(self.scpi.ask(query), query)
        return None
