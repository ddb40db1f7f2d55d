"""What the user must do when Linux forbids an instrument's serial port or USB device."""

import os
import shlex
import stat
import sys
from pathlib import Path

from serial.tools import list_ports

_USB_DEVICES, _USB_NODES = Path("/sys/bus/usb/devices"), Path("/dev/bus/usb")
# It must sort before 73-seat-late.rules, which acts on the tag "uaccess".
_RULES_FILE = "/etc/udev/rules.d/70-vnabench.rules"
_GROUP_READS_AND_WRITES = stat.S_IRGRP | stat.S_IWGRP
_IN_GENERAL = "ask an administrator for read and write access to the port"


def serial_port_remedy(port: str) -> str:
    if sys.platform != "linux":
        return _IN_GENERAL
    import grp
    import pwd

    node = Path(os.path.realpath(port))
    if node.name.startswith("usbtmc"):
        return (
            "this is not a serial port; give the instrument's VISA address, which begins with USB"
        )
    try:
        status, user = node.stat(), pwd.getpwuid(os.geteuid())
    except (OSError, KeyError):
        return _IN_GENERAL
    group = {each.gr_gid: each.gr_name for each in grp.getgrall()}.get(status.st_gid)
    group_may_use_it = status.st_mode & _GROUP_READS_AND_WRITES == _GROUP_READS_AND_WRITES
    if os.access(node, os.R_OK | os.W_OK):
        return (
            "your account may use the port, so a sandbox (Snap, Flatpak or a container) or a "
            "security policy blocks it; run vnabench outside the sandbox"
        )
    # Nobody should be told to join the group root.
    if group and status.st_gid != 0 and group_may_use_it:
        if status.st_gid in os.getgrouplist(user.pw_name, user.pw_gid):
            return (
                f"you are in the group {group} already, but this login began before you joined "
                "it; log out and log in again, or restart the computer"
            )
        command = shlex.join(["sudo", "usermod", "-aG", group, user.pw_name])
        return (
            f"the port belongs to the group {group}. To join that group, {_run(command)}"
            "Then log out and log in again."
        )
    for found in list_ports.comports():
        if Path(found.device) == node and found.vid is not None and found.pid is not None:
            return _udev_remedy("tty", found.vid, found.pid)
    command = shlex.join(["sudo", "chown", user.pw_name, str(node)])
    return (
        f"no group that you can join may use the port. To make it yours, {_run(command)}"
        "This lasts until the device is unplugged."
    )


def usb_remedy(vendor: int, product: int) -> str:
    """Empty unless such a device is plugged in and forbidden.

    pyvisa-py cannot read the serial number of such a device, and so reports that there is none.
    """
    for device in _USB_DEVICES.glob("*"):
        try:
            ids = [int((device / name).read_text(), 16) for name in ("idVendor", "idProduct")]
            bus, number = (int((device / name).read_text()) for name in ("busnum", "devnum"))
        except (OSError, ValueError):  # an interface, or a device that was just unplugged
            continue
        node = _USB_NODES / f"{bus:03}" / f"{number:03}"
        if ids == [vendor, product] and node.exists() and not os.access(node, os.R_OK | os.W_OK):
            return _udev_remedy("usb", vendor, product)
    return ""


def _udev_remedy(subsystem: str, vendor: int, product: int) -> str:
    # The tag gives access only to the user who sits at the computer.
    access = 'MODE="0666"' if "SSH_CONNECTION" in os.environ else 'TAG+="uaccess"'
    rule = (
        f'SUBSYSTEM=="{subsystem}", ATTRS{{idVendor}}=="{vendor:04x}", '
        f'ATTRS{{idProduct}}=="{product:04x}", {access}'
    )
    command = f"echo '{rule}' | sudo tee -a {_RULES_FILE}"
    return (
        f"the device needs a udev rule. To add it, {_run(command)}"
        "Then unplug the USB cable and plug it in again."
    )


def _run(command: str) -> str:
    """A command gets a line of its own, so that no quote or full stop is copied with it."""
    return f"run this command in a terminal:\n    {command}\n"
