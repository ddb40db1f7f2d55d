"""Opening the instrument at an address."""

import math
import numbers
from collections.abc import Callable

from ..network import InputError
from ._acquisition.retry import ATTEMPTS
from ._address import FORMS, adapter_and_gpib_address, address_kind, is_simulated
from ._driver import Driver
from ._errors import BadReplyError, LinkError
from ._instrument import Instrument
from ._transport.link import Link
from ._transport.visa_library import DEFAULT_VISA

DEFAULT_TIMEOUT = 3.0
ENTRY_POINTS = "vnabench.drivers"

Recogniser = Callable[[Link], Driver]


def connect(
    address: str, *, visa_library: str = DEFAULT_VISA, timeout: float = DEFAULT_TIMEOUT
) -> Instrument:
    """Connect to an analyzer. Use the result in a `with` block, or close it afterwards.

    Args:
        address: a serial port (`COM3`, `/dev/ttyACM0`), a `socket://HOST:PORT` URL, a VISA resource
            (`TCPIP::HOST::5025::SOCKET`), or `"auto"` for the only NanoVNA on USB.
            `prologix:COM4,16` means GPIB address 16 through a Prologix or AR488 adapter.
        visa_library: `"@py"` for pyvisa-py, `"@ivi"` for a vendor's VISA, or the path of a library.
            By default it is the library that pyvisa is configured for, if there is one.
        timeout: how many seconds to wait for a reply, in addition to the time that a sweep needs.

    Raises:
        InputError: an argument is not valid.
        LinkError: the address is not recognised, or cannot be opened.
        NoAnswerError: nothing answers at the address.
        BadReplyError: the replies are not those of an analyzer.
        WrongInstrumentError: there is no driver for the instrument.
    """
    return open_instrument(*route(address, visa_library, timeout))


def route(address: str, visa_library: str, timeout: float) -> tuple[Link, Recogniser]:
    """The unopened link for an address, and the function that chooses its driver."""
    if not isinstance(timeout, numbers.Real) or not 0 < timeout < math.inf:
        raise InputError(f"the time-out must be a number of seconds above 0, not {timeout!r}")
    if not isinstance(address, str):
        raise InputError(f"an address must be text, not {address!r}; {FORMS}")
    address = address.strip()
    if address_kind(address) == "auto":
        from ._discovery import only_instrument

        address = only_instrument()
    kind = address_kind(address)
    if kind == "serial":
        from ._nanovna.detect import recognise
        from ._transport.serial import SerialLink

        return SerialLink(address, timeout), recognise
    if kind == "visa":
        from ._detect import recognise
        from ._transport.visa import VisaLink

        return VisaLink(address, timeout, visa_library), recognise
    if kind == "prologix":
        from ._detect import recognise
        from ._transport.prologix import PrologixLink

        return PrologixLink(address, timeout, *adapter_and_gpib_address(address)), recognise
    driver = _plug_in(address, timeout)

    def plugged_in(link: Link) -> Driver:
        driver.link = link
        return driver

    return driver.link, plugged_in


def open_instrument(link: Link, recognise: Recogniser) -> Instrument:
    """Open a link and identify the instrument. Silence is not retried: the address may be wrong."""
    tries = 1
    while True:
        try:
            link.open()
            return Instrument(recognise(link))
        except BaseException as error:
            link.close()
            if not isinstance(error, BadReplyError):
                raise
            if tries == ATTEMPTS:
                raise BadReplyError(
                    f"{link.address} does not answer like an analyzer: {error}; check the address"
                ) from error
        tries += 1


def _plug_in(address: str, timeout: float) -> Driver:
    """The driver of another package, whose entry point is named like the address's prefix."""
    from importlib.metadata import entry_points

    scheme, colon, _ = address.partition(":")
    for entry in entry_points(group=ENTRY_POINTS):
        if colon and entry.name == scheme:
            try:
                make = entry.load()
            except Exception as error:
                raise LinkError(
                    f"cannot load the driver for {scheme}: addresses ({entry.value}): {error}; "
                    "install its package again"
                ) from error
            return make(address, timeout)
    if is_simulated(address):
        raise LinkError(f"{address!r} is a simulator; open it with vnabench.app.Bench.open")
    raise LinkError(f"{address!r} is not an instrument's address; {FORMS}")
