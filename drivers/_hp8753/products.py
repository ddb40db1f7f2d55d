"""What each product can do. None of them can be asked for its limits."""

import re
from dataclasses import dataclass
from typing import Self

from .._types import Capabilities

_IDENTITY = re.compile(
    r"(?:(?:HEWLETT|AGILENT)[^,]*, *)?(?:HP)? ?(8753|8719|8720|8722)([A-E][ST]?)"
    r" *,([^,]*),([^,]*)",
    re.IGNORECASE,
)
_TOP_FREQUENCY = {"8719": 13.51e9, "8720": 20.05e9, "8722": 40e9}
_BANDWIDTHS = (10.0, 30.0, 100.0, 300.0, 1000.0, 3000.0)
# The widest range in the family. The actual level is read back.
_POWER_RANGE = (-85.0, 25.0)
# The only numbers of points that every product accepts for a plain sweep.
POINT_COUNTS = (3, 11, 51, 101, 201, 401, 801, 1601)


@dataclass(frozen=True)
class Product:
    """A product number, such as 8753, and its letters, such as ES."""

    number: str
    letters: str
    serial: str
    firmware: str

    @classmethod
    def from_identity(cls, reply: str) -> Self | None:
        found = _IDENTITY.fullmatch(reply.strip())
        return found and cls(found[1], found[2].upper(), found[3].strip(), found[4].strip())

    @property
    def is_early(self) -> bool:
        """The A, B and C models report no serial number or options, and have no source switch."""
        return self.letters < "D"

    @property
    def may_sweep_lists(self) -> bool:
        """From firmware 7 on, a list is swept as a ramp unless it is told to step."""
        return self.letters >= "E" or (not self.is_early and self.firmware.lstrip("0") >= "7")

    @property
    def has_reliable_lists(self) -> bool:
        """An 8720B is reported to hang after a long list."""
        return self.number == "8753" or self.letters > "B"

    @property
    def has_frequency_offset(self) -> bool:
        return self.number == "8753" and self.letters > "A"

    @property
    def resolution(self) -> float:
        """The step of the source in hertz, without the option for a finer one."""
        return 100e3 if self.number != "8753" and self.is_early else 1.0

    def may_lack_test_set(self, options: str | None) -> bool:
        """Option 011 leaves only the inputs R, A and B, which is all that an early 8753 has."""
        return self.number == "8753" if options is None else "011" in options

    def capabilities(self, options: str | None, *, has_test_set: bool) -> Capabilities:
        """Where the options are unknown, the range is the widest that the product may have."""
        if self.number == "8753":
            low = 300e3 if self.is_early or self.letters == "ET" else 30e3
            to_6_ghz = self.letters > "A" if options is None else "006" in options
            high = 6e9 if to_6_ghz else 3e9
        else:
            low, high = 130e6 if self.letters <= "B" else 50e6, _TOP_FREQUENCY[self.number]
        faster = () if self.is_early else (3700.0, 6000.0) if self.letters >= "E" else (3700.0,)
        return Capabilities(
            uncorrected=True,
            min_frequency=low,
            max_frequency=high,
            max_points=POINT_COUNTS[-1],
            one_path=self.letters == "ET" or not has_test_set,
            rf_off=not self.is_early,
            bandwidths=(*_BANDWIDTHS, *faster),
            power_range=_POWER_RANGE,
        )
