"""The built-in kits, in the units of their data sheets."""

from collections.abc import Mapping
from types import MappingProxyType

from .circuit_models import Load, Open, Short
from .datasheet_units import capacitances, inductances
from .kit import Kit

_VIA_SCIKIT_RF = (
    "Keysight's standard definitions as quoted in scikit-rf's tutorial 'SOLT Calibration Standards "
    "Creation'; not checked against Keysight's own document."
)
_VIA_UNATTRIBUTED_TABLE = (
    "The plug's coefficients, from Keysight by way of scikit-rf's tutorial 'SOLT Calibration "
    "Standards Creation'. The open's delay and the short's impedance come from one unattributed "
    "public table: check them against your kit's data sheet."
)
_GENERIC_SMA = (
    "The unmarked SMA plugs that come with NanoVNAs. The open's 13.67 fF on an SMA socket is the "
    "preliminary figure in scikit-rf's tutorial 'SOLT Calibration Standards Creation'. The "
    "uncertainties are our estimates, not measurements: a 1 % resistor with parasitics, and "
    "reference planes that are good to about half a millimetre."
)


def _keysight_85033e(sex: str, open_loss: float) -> Kit:
    c = capacitances([49.433, -310.13, 23.168, -0.15966])
    inductance = inductances([2.0765, -108.54, 2.1705, -0.01])
    standards = {
        "short": Short(l=inductance, delay=31.785e-12, loss=2.36e9),
        "open": Open(c=c, delay=29.243e-12, loss=open_loss),
        "load": Load(),
    }
    return Kit(f"85033E {sex}", standards, source=_VIA_SCIKIT_RF, max_frequency=9e9)


def _keysight_85032f(sex: str, open_delay: float, short_z0: float, source: str) -> Kit:
    c = capacitances([89.939, 2536.8, -264.99, 13.4])
    inductance = inductances([3.3998, -496.4808, 34.8314, -0.7847])
    standards = {
        "short": Short(l=inductance, delay=45.955e-12, loss=1.087e9, offset_z0=short_z0),
        "open": Open(c=c, delay=open_delay, loss=0.93e9),
        "load": Load(),
    }
    return Kit(f"85032F {sex}", standards, source=source, max_frequency=9e9)


def _generic_sma() -> Kit:
    standards = {
        "short": Short(uncertainty=0.002, uncertainty_per_ghz=0.001, delay_uncertainty=1.5e-12),
        "open": Open(
            c=capacitances([13.67]),
            uncertainty=0.002,
            uncertainty_per_ghz=0.001,
            delay_uncertainty=2e-12,
        ),
        "load": Load(uncertainty=0.004, uncertainty_per_ghz=0.006),
    }
    return Kit(
        "generic SMA",
        standards,
        source=_GENERIC_SMA,
        max_frequency=6.3e9,
        uncertainty_estimated=True,
    )


PRESETS: Mapping[str, Kit] = MappingProxyType(
    {
        "ideal": Kit(
            "ideal",
            {"short": Short(), "open": Open(), "load": Load()},
            source="Γ is exactly −1, +1 and 0, and the thru is flush.",
        ),
        "generic-sma": _generic_sma(),
        "85033e-plug": _keysight_85033e("plug", 2.2e9),
        "85033e-socket": _keysight_85033e("socket", 2.3e9),
        "85032f-plug": _keysight_85032f("plug", 40.856e-12, 49.992, _VIA_SCIKIT_RF),
        "85032f-socket": _keysight_85032f("socket", 41.17e-12, 49.99, _VIA_UNATTRIBUTED_TABLE),
    }
)
"""The built-in kits by name. Each kit's `source` says where its numbers come from."""
