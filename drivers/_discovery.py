"""Finding instruments without talking to them."""

import re
import warnings
from dataclasses import dataclass
from typing import Any

from ._errors import LinkError
from ._transport.visa_library import DEFAULT_VISA

_USB_FAMILIES = {
    (0x0483, 0x5740): "NanoVNA (text shell)",
    (0x04B4, 0x0008): "NanoVNA V2 or LiteVNA",
}
# The LibreCAL's usual ID, its original ID, and the ID that it uses to imitate a Siglent module.
_LIBRECAL_IDS = {(0x1209, 0x4122), (0x0483, 0x4122), (0xF4EC, 0x1600)}
# Windows may give the IDs only inside the hardware ID.
_HARDWARE_ID = re.compile(r"(?i)VID(?:_|:PID=)([0-9A-F]{4})(?:&PID_|:)([0-9A-F]{4})")


@dataclass(frozen=True)
class Found:
    """A possible analyzer that `find_instruments` found.

    Attributes:
        address: the address to pass to `connect`.
        description: the product or its family, for the user.
    """

    address: str
    description: str


def find_instruments(*, network: bool = False, visa_library: str = DEFAULT_VISA) -> list[Found]:
    """List the USB serial ports that look like a NanoVNA. No port is opened.

    Args:
        network: true to also list what VISA finds on the LAN, USB and GPIB. This sends a network
            broadcast. Instruments that offer only a raw socket cannot be found.
        visa_library: the VISA library for that search, as for `connect`.

    Raises:
        LinkError: the VISA search failed.
    """
    return _usb_ports() + (_visa_resources(visa_library) if network else [])


def only_instrument() -> str:
    """The address that `auto` stands for."""
    found = find_instruments()
    if not found:
        raise LinkError(
            "found no NanoVNA on USB; check the cable and the power switch, or give an address"
        )
    if len(found) > 1:
        addresses = ", ".join(each.address for each in found)
        raise LinkError(f"found {len(found)} instruments ({addresses}); give the address of one")
    return found[0].address


def librecal_ports() -> list[str]:
    """The USB serial ports that look like a LibreCAL; no port is opened."""
    from serial.tools import list_ports

    return sorted(port.device for port in list_ports.comports() if _usb_ids(port) in _LIBRECAL_IDS)


def _usb_ids(port: Any) -> tuple[int, int]:
    if port.vid is None and (match := _HARDWARE_ID.search(port.hwid or "")):
        return int(match[1], 16), int(match[2], 16)
    return port.vid or 0, port.pid or 0


def _usb_ports() -> list[Found]:
    from serial.tools import list_ports

    found = []
    for port in sorted(list_ports.comports(), key=lambda port: port.device):
        ids, product = _usb_ids(port), port.product or ""
        if ids in _USB_FAMILIES and "tinysa" not in f"{product} {port.description}".lower():
            named = "vna" in product.lower()
            found.append(Found(port.device, product if named else _USB_FAMILIES[ids]))
    return found


def _visa_resources(library: str) -> list[Found]:
    from ._transport.visa import resource_manager

    manager = resource_manager(library)
    try:
        with warnings.catch_warnings():
            # pyvisa-py warns about each optional package that would widen its search.
            warnings.simplefilter("ignore", UserWarning)
            addresses = manager.list_resources()
    except Exception as error:
        raise LinkError(f"the VISA search failed: {error}; give the address instead") from error
    return [
        Found(address, "VISA instrument")
        for address in sorted(addresses)
        if not address.upper().startswith("ASRL")
    ]
