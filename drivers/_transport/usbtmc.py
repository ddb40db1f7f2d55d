"""The device clear of USBTMC 1.0 (section 4.2.1.6), which pyvisa-py does not send.

Without it, an instrument finishes a cancelled sweep before it takes the next command.
"""

import contextlib
import time
from typing import Any

# A class request to the interface, from device to host.
_REQUEST_TYPE = 0xA1
_INITIATE_CLEAR, _CHECK_CLEAR_STATUS = 5, 6
_SUCCESS, _PENDING = 1, 2
_DATA_IS_WAITING = 1
_POLL_SECONDS = 0.01


def clear_usb_device(session: Any, seconds: float) -> None:
    """Clear the device of a pyvisa-py session, if it is on USB and accepts the request."""
    tmc: Any = getattr(session, "interface", None)
    if not hasattr(tmc, "usb_dev"):
        return
    milliseconds, deadline = round(1000 * seconds), time.monotonic() + seconds

    def request(code: int, length: int) -> Any:
        number = tmc.usb_intf.bInterfaceNumber
        return tmc.usb_dev.ctrl_transfer(_REQUEST_TYPE, code, 0, number, length, milliseconds)

    # pyusb's errors are OSErrors. If a device refuses, the identity query synchronises it.
    with contextlib.suppress(OSError, IndexError):
        if request(_INITIATE_CLEAR, 1)[0] != _SUCCESS:
            return
        while (status := request(_CHECK_CLEAR_STATUS, 2))[0] == _PENDING:
            if time.monotonic() > deadline:
                break
            if status[1] & _DATA_IS_WAITING:
                tmc.usb_recv_ep.read(tmc.usb_recv_ep.wMaxPacketSize, milliseconds)
            else:
                time.sleep(_POLL_SECONDS)
        tmc.usb_send_ep.clear_halt()
