"""The forms of an address, and how to distinguish an address from a file name."""

import os
import re
import stat
from pathlib import PurePath
from typing import Literal

from ..network import InputError

AddressKind = Literal["auto", "simulator", "serial", "prologix", "visa", "plug-in"]

SIMULATOR_PREFIX = "sim:"
FORMS = (
    "give a serial port (COM3, /dev/ttyACM0), socket://HOST:PORT, a VISA resource "
    "(TCPIP::HOST::5025::SOCKET, TCPIP::HOST::hislip0::INSTR, GPIB0::16::INSTR), "
    "prologix:PORT,16 for a GPIB adapter, sim:MODEL for a simulator, or auto"
)

_PATH = r"\.{0,2}/.+"
_WINDOWS_DRIVE = r"[a-z]:(\\|/(?!/))"
# The first pattern that matches decides.
_PATTERNS: dict[AddressKind, str] = {
    "auto": "auto",
    "simulator": f"{SIMULATOR_PREFIX}.*",
    "serial": rf"COM\d+|\\\\\.\\.+|{_PATH}|(socket|rfc2217)://[^\s/]+:\d{{1,5}}",
    "prologix": "prologix:.*",
    "visa": r"(TCPIP|USB|GPIB|ASRL|VXI|PXI|visa://)[^\s:]*::[ -~]+",
    "plug-in": rf"(?!{_WINDOWS_DRIVE})[^\s:/\\]+:.*",
}
_BARE_HOST = re.compile(r"\d+(\.\d+){3}")


def address_kind(text: str) -> AddressKind | None:
    """Which form of address this has, if any. Nothing is opened or looked up."""
    for kind, pattern in _PATTERNS.items():
        if re.fullmatch(pattern, text.strip(), re.IGNORECASE):
            return kind
    return None


def is_simulated(address: str) -> bool:
    """Whether the address names one of our simulators."""
    return address_kind(address) == "simulator"


def is_on_gpib(address: str) -> bool:
    """Whether the address uses GPIB, through an adapter, a card or a LAN gateway."""
    return bool(re.search(r"^prologix:|^GPIB|[:/](gpib|hpib)\d*(,|::)", address, re.IGNORECASE))


def adapter_and_gpib_address(address: str) -> tuple[str, int]:
    """The two parts of `prologix:COM4,16`."""
    port, _, number = (part.strip() for part in address.partition(":")[2].rpartition(","))
    if address_kind(port) != "serial" or not re.fullmatch("[012]?[0-9]|30", number):
        raise InputError(
            f"{address!r} must name the adapter's port and then a GPIB address from 0 to 30, as "
            "in prologix:COM4,16 or prologix:socket://HOST:1234,16"
        )
    return port, int(number)


def means_instrument(text: str) -> bool:
    """Whether an argument that may be a file or an address is meant as an address.

    An existing file always has priority. A mistyped address, such as a bare host, counts as an
    address, so that the user is shown the right forms.
    """
    mode = _file_mode(text)
    if stat.S_ISREG(mode) or stat.S_ISDIR(mode):
        return False
    text = text.strip()
    has_no_suffix = not PurePath(text).suffix
    if re.fullmatch(_PATH, text):
        return has_no_suffix or text.startswith("/dev/") or stat.S_ISCHR(mode)
    return has_no_suffix or bool(address_kind(text) or _BARE_HOST.fullmatch(text))


def anonymous(address: str) -> str:
    """An address of the same kind that names no host, port or serial number."""
    kind = address_kind(address)
    if is_on_gpib(address):
        return "prologix:/dev/instrument,16" if kind == "prologix" else "GPIB0::16::INSTR"
    if kind == "visa":
        if address.upper().endswith("::SOCKET"):
            return "TCPIP::instrument::5025::SOCKET"
        return f"TCPIP::instrument::{'hislip0' if 'hislip' in address.lower() else 'inst0'}::INSTR"
    return "/dev/instrument" if kind == "serial" else f"{address.partition(':')[0]}:"


def _file_mode(text: str) -> int:
    """0 where there is no such file, or where the text cannot be a file's name."""
    try:
        return os.stat(text).st_mode  # noqa: PTH116 - Path("") would be the current folder
    except (OSError, ValueError):
        return 0
