"""Opening the calibration module at an address."""

from ...network import InputError, InstrumentError
from .._address import address_kind
from .._discovery import librecal_ports
from .._instrument import Instrument
from .module import CalibrationModule, ModuleError

ON_THE_ANALYZER = "instrument"
_TIMEOUT = 2.0


def open_module(address: str, instrument: Instrument) -> CalibrationModule:
    """`auto` is the only LibreCAL on USB, or else the module on the analyzer's own USB."""
    from .keysight_ecal import KeysightEcal
    from .librecal import LibreCal

    address = address.strip()
    if address.lower() == ON_THE_ANALYZER:
        return KeysightEcal(instrument)
    if address_kind(address) == "auto":
        if len(ports := librecal_ports()) > 1:
            raise ModuleError(f"found LibreCALs at {', '.join(ports)}; unplug all but one")
        try:
            return LibreCal(ports[0], instrument, _TIMEOUT) if ports else KeysightEcal(instrument)
        except ModuleError as error:
            if ports:
                raise
            raise ModuleError(f"found no LibreCAL on this computer's USB, and {error}") from error
    if address_kind(address) != "serial":
        raise InputError(
            f"{address!r} is not a module's address; give a LibreCAL's serial port, "
            f"{ON_THE_ANALYZER} for an ECal on the analyzer's USB, auto, or sim:librecal"
        )
    if address == instrument.address:
        raise InputError(f"{address} is the analyzer's own port; give the LibreCAL's port")
    return LibreCal(address, instrument, _TIMEOUT)


def danger_to_module(instrument: Instrument, power: float | None) -> str:
    """Why a sweep at this power could damage an ECal on the analyzer's USB; else empty."""
    from .keysight_ecal import KeysightEcal

    try:
        return KeysightEcal(instrument).danger(power)
    except (InstrumentError, InputError):
        # There is no module that we know. A fault of the analyzer shows in the sweep itself.
        return ""
