"""One rule tells addresses from files, for the drivers, the commands and the window."""

import os
import sys
from pathlib import Path

import pytest

from vnabench.app.cli._main import _is_for_the_window
from vnabench.app.gui._startup.preflight import split_targets
from vnabench.drivers._address import address_kind, means_instrument
from vnabench.network import FileError

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")

ADDRESSES = {
    "auto": ["auto", "AUTO", " auto "],
    "simulator": ["sim:pna", "SIM:nanovna-h4", " sim:pna", "sim:pna,attach=data/filter.s2p"],
    "serial": [
        *("COM3", "com12", r"\\.\COM10", "/dev/ttyACM9", "/dev/cu.usbmodem4001"),
        *("/dev/serial/by-id/usb-NanoVNA_4.0-if00", "./vna", "../vna", "/run/absent/vna"),
        *("socket://127.0.0.1:5000", "rfc2217://localhost:4000"),
    ],
    "visa": [
        *("TCPIP::127.0.0.1::5025::SOCKET", "tcpip0::localhost::hislip0::INSTR", "ASRL3::INSTR"),
        *("GPIB0::16::INSTR", "USB0::0x2A8D::0x5C18::MY1::INSTR", "ASRL/dev/ttyUSB0::INSTR"),
        "visa://localhost/GPIB0::16::INSTR",
    ],
    "plug-in": ["acme:", "acme:unit.lan", "my-vna.2:usb", "x:unit.lan", "x://unit.lan", "8753:1"],
}


@pytest.mark.parametrize(
    ("text", "kind"), [(text, kind) for kind, texts in ADDRESSES.items() for text in texts]
)
def test_an_address_is_one_everywhere(text, kind):
    assert address_kind(text) == kind
    assert means_instrument(text)
    assert _is_for_the_window(text)
    assert split_targets([text]) == (text, [])


@pytest.mark.parametrize(
    ("text", "meant_as_address", "for_the_window"),
    [
        ("absent.s2p", False, True),
        ("./absent.s2p", False, True),
        ("/data/absent.vcal", False, True),
        ("data/12:30.s1p", False, True),
        (r"C:\data\absent.s1p", False, True),
        ("c:/data/absent.s1p", False, True),
        ("x" * 5000 + ".s1p", False, True),
        ("127.0.0.1", True, True),
        ("ttyACM0", True, False),
        ("calbrate", True, False),
    ],
    ids=lambda value: str(value)[:20],
)
def test_absent_files_and_mistyped_addresses(text, meant_as_address, for_the_window):
    assert means_instrument(text) == meant_as_address
    assert _is_for_the_window(text) == for_the_window
    with pytest.raises(FileError, match="neither a file nor"):
        split_targets([text])


@pytest.mark.parametrize("name", ["auto", "COM3", "sim:pna", "12:30.s1p", "./sweep"])
def test_a_file_that_exists_wins(name):
    if sys.platform == "win32" and (":" in name or name == "COM3"):
        pytest.skip("Windows allows no file named COM3, and no colon in a name")
    Path(name).touch()
    assert not means_instrument(name)
    assert _is_for_the_window(name)
    assert split_targets([name]) == ("", [Path(name)])


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
def test_a_link_to_a_serial_port_is_an_address_whatever_its_name():
    ends = os.openpty()
    try:
        Path("vna.port").symlink_to(os.ttyname(ends[1]))
        assert split_targets(["./vna.port"]) == ("./vna.port", [])
    finally:
        for end in ends:
            os.close(end)
