"""The nominal data of common cables.

The values are the makers' data for the named products, as quoted by the tables of cable
calculators.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType


@dataclass(frozen=True)
class CablePreset:
    """The nominal data of one type of cable: an entry of `CABLES`.

    Attributes:
        description: the dielectric, and the product that the data belongs to.
        impedance: the characteristic impedance in ohms.
        velocity_factor: the speed of a wave in the cable, divided by the speed of light. A real
            cable may differ by a few per cent.
    """

    description: str
    impedance: float
    velocity_factor: float


CABLES: Mapping[str, CablePreset] = MappingProxyType(
    {
        "RG-58": CablePreset("solid polyethylene, Belden 8259", 50, 0.66),
        "RG-58-foam": CablePreset("foam, Belden 8219", 53.5, 0.73),
        "RG-8X": CablePreset("foam, Belden 9258", 50, 0.82),
        "RG-174": CablePreset("solid polyethylene, Belden 8216", 50, 0.66),
        "RG-213": CablePreset("solid polyethylene, Belden 8267", 50, 0.66),
        "RG-316": CablePreset("solid PTFE", 50, 0.695),
        "RG-400": CablePreset("solid PTFE", 50, 0.695),
        "RG-402": CablePreset("solid PTFE, semi-rigid", 50, 0.695),
        "LMR-200": CablePreset("foam, Times Microwave", 50, 0.83),
        "LMR-240": CablePreset("foam, Times Microwave", 50, 0.84),
        "LMR-400": CablePreset("foam, Times Microwave", 50, 0.85),
        "LDF4-50A": CablePreset("foam, Andrew Heliax, half an inch", 50, 0.88),
        "RG-6-foam": CablePreset("foam, Belden 9290", 75, 0.81),
        "RG-11-foam": CablePreset("foam, Belden 8213", 75, 0.84),
        "RG-59": CablePreset("solid polyethylene, Belden 8241", 75, 0.66),
        "RG-59-foam": CablePreset("foam, Belden 8212", 75, 0.78),
    }
)
