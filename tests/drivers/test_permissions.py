"""The remedy for a port that Linux forbids. Tests may run as root, so the account is made up."""

import errno
import os
import sys
from types import SimpleNamespace

import pytest
import serial
from serial.tools import list_ports

from vnabench.drivers import LinkError, connect
from vnabench.drivers._transport import permissions

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="groups and udev are Linux's")


@pytest.fixture
def port(tmp_path, monkeypatch):
    """A NanoVNA's port of the group uucp, forbidden to the user `ham`."""
    node = tmp_path / "ttyACM0"
    node.touch()
    node.chmod(0o660)
    if node.stat().st_gid == 0:
        os.chown(node, -1, 14)

    def refuse(*_, **__):
        raise serial.SerialException(errno.EACCES, "could not open port")

    usb = {"vid": 0x0483, "pid": 0x5740, "serial_number": "400", "location": "1-2"}
    found = SimpleNamespace(device=str(node), product="NanoVNA-H", description="", **usb)
    group = SimpleNamespace(gr_gid=node.stat().st_gid, gr_name="uucp")
    monkeypatch.setattr(serial, "serial_for_url", refuse)
    monkeypatch.setattr(list_ports, "comports", lambda: [found])
    monkeypatch.setattr("grp.getgrall", lambda: [group])
    monkeypatch.setattr("pwd.getpwuid", lambda _: SimpleNamespace(pw_name="ham", pw_gid=-2))
    monkeypatch.setattr(os, "getgrouplist", lambda *_: [])
    monkeypatch.setattr(os, "access", lambda *_, **__: False)
    monkeypatch.delenv("SSH_CONNECTION", raising=False)
    return node


def refusal(address):
    with pytest.raises(LinkError, match="permission denied") as caught:
        connect(str(address))
    return str(caught.value)


@pytest.mark.parametrize("form", ["{}", "auto", "prologix:{},16", "ASRL{}::INSTR"])
def test_the_command_names_the_ports_own_group(port, form):
    _, command, afterwards = refusal(form.format(port)).splitlines()
    assert command.strip() == "sudo usermod -aG uucp ham"
    assert "log in again" in afterwards


def test_a_member_is_told_only_to_log_in_again(port, monkeypatch):
    monkeypatch.setattr(os, "getgrouplist", lambda *_: [port.stat().st_gid])
    said = refusal(port)
    assert "in the group uucp already" in said
    assert "sudo" not in said


def test_a_port_that_no_group_may_use_gets_a_udev_rule(port, monkeypatch):
    port.chmod(0o600)
    link = port.with_name("by-id")
    link.symlink_to(port)
    rule = 'SUBSYSTEM=="tty", ATTRS{idVendor}=="0483", ATTRS{idProduct}=="5740", TAG+="uaccess"'
    assert f"echo '{rule}' | sudo tee -a /etc/udev/rules.d/70-" in refusal(link)
    monkeypatch.setenv("SSH_CONNECTION", "remote")
    assert '"5740", MODE="0666"' in refusal(link)
    monkeypatch.setattr(list_ports, "comports", list)
    assert f" sudo chown ham {port}\n" in refusal(link)


def test_a_port_that_the_account_may_use_points_to_a_sandbox(port, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_, **__: True)
    assert "sandbox" in refusal(port)


def test_a_forbidden_usb_instrument_gets_a_udev_rule_with_its_ids(port, tmp_path, monkeypatch):
    device = tmp_path / "devices" / "3-1"
    device.mkdir(parents=True)
    facts = {"idVendor": "0957", "idProduct": "0d09", "busnum": "3", "devnum": "12"}
    for name, value in facts.items():
        (device / name).write_text(f"{value}\n")
    (tmp_path / "003").mkdir()
    (tmp_path / "003" / "012").touch()
    monkeypatch.setattr(permissions, "_USB_DEVICES", device.parent)
    monkeypatch.setattr(permissions, "_USB_NODES", tmp_path)
    monkeypatch.setattr("usb.core.find", lambda *_, **__: [])
    for address in ("USB0::0x0957::0x0D09::MY1::INSTR", "USB0::2391::3337::MY1::INSTR"):
        assert '"usb", ATTRS{idVendor}=="0957", ATTRS{idProduct}=="0d09"' in refusal(address)
    with pytest.raises(LinkError, match="libusb"):
        connect("USB0::0x0957::0x0D0A::MY1::INSTR")
