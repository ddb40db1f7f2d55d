"""The instruments that can be simulated."""

from collections.abc import Mapping
from types import MappingProxyType

from ..network import InputError
from ._base import Unit
from ._hp8753.models import HP_ANALYZERS
from ._nanovna.models import NANOVNAS
from ._scpi.models import ANALYZERS

_UNITS = NANOVNAS | ANALYZERS | HP_ANALYZERS
_DESCRIPTIONS = {
    "nanovna": "the original NanoVNA: text shell, 101 points",
    "nanovna-h": "NanoVNA-H: text shell with binary scan, 101 points",
    "nanovna-h4": "NanoVNA-H4: text shell with binary scan, 401 points",
    "nanovna-f-v2": "NanoVNA-F V2: text shell, to 3 GHz",
    "nanovna-v2": "NanoVNA V2 (S-A-A-2): binary protocol, to 3 GHz",
    "litevna": "LiteVNA: binary protocol, to 6.3 GHz",
    "pna": "Keysight PNA N5222B, 10 MHz to 26.5 GHz",
    "ena": "Keysight ENA E5071C, 9 kHz to 8.5 GHz",
    "znb": "Rohde & Schwarz ZNB8, 9 kHz to 8.5 GHz",
    "cmt": "Copper Mountain M5180, 300 kHz to 18 GHz",
    "sna": "Siglent SNA5012A, 9 kHz to 8.5 GHz",
    "fieldfox": "Keysight FieldFox N9918A, 30 kHz to 26.5 GHz",
    "vectorstar": "Anritsu VectorStar MS4642B, 70 kHz to 20 GHz",
    "librevna": "LibreVNA behind its GUI's SCPI server, 100 kHz to 6 GHz",
    "hp8753": "HP 8753E behind a GPIB adapter, 30 kHz to 6 GHz",
}

MODELS: Mapping[str, str] = MappingProxyType({model: _DESCRIPTIONS[model] for model in _UNITS})
"""The instruments that can be simulated: a short description for each model name."""
VARIANTS: Mapping[str, tuple[str, ...]] = MappingProxyType(
    {model: tuple(variants) for model, variants in _UNITS.items()}
)
"""The products or firmware versions of each model in `MODELS`. The first is the default."""


def find_unit(model: str, variant: str | None) -> Unit:
    if model not in MODELS:
        raise InputError(f"there is no simulated {model!r}; choose from {', '.join(MODELS)}")
    variants = VARIANTS[model]
    if variant is not None and variant not in variants:
        raise InputError(
            f"the {model} has no variant {variant!r}; choose from {', '.join(variants)}"
        )
    return _UNITS[model][variant or variants[0]]
