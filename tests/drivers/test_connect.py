import errno
import logging
import socket
import sys
import textwrap
from types import SimpleNamespace

import pytest
import pyvisa
import serial
from serial.tools import list_ports

from support.instruments import HASTY, SWEEP, assert_true_to_device, connected, server, simulated
from vnabench.drivers import (
    BadReplyError,
    Found,
    LinkError,
    NoAnswerError,
    check_instrument,
    connect,
    find_instruments,
)
from vnabench.network import InputError
from vnabench.simulators import MODELS

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
ADDRESSES = ["socket://127.0.0.1:{}", "TCPIP::127.0.0.1::{}::SOCKET"]
PLUG_IN = """
    import numpy as np
    from vnabench.drivers import Capabilities, Driver, Identity, Link, Readback

    class Echo(Link):
        waiting = b""
        def connect(self): pass
        def close(self): pass
        def send(self, data): self.waiting += data
        def receive(self, wanted):
            data, self.waiting = self.waiting, b""
            return data

    class Acme(Driver):
        def identify(self): return Identity("Acme", "One")
        def describe(self): return Capabilities(min_frequency=1, max_frequency=1e9, max_points=5)
        def prepare(self, setup):
            self.paths = len(setup.paths)
            return Readback()
        def measure(self, scan):
            self.link.write(scan.frequencies.tobytes())
            f = np.frombuffer(self.link.read(8 * scan.points))
            return f, np.outer(f / 1e9, np.ones(self.paths, complex))
        def restore(self): pass
        def seconds_per_point(self): return 0.001

    def make(address, timeout):
        return Acme(Echo(address, timeout))
"""


def usb_port(device, vid=0x0483, pid=0x5740, product=None, hwid=""):
    details = {"description": "", "serial_number": "400", "location": "1-2"}
    return SimpleNamespace(device=device, vid=vid, pid=pid, product=product, hwid=hwid, **details)


@pytest.fixture
def ports(monkeypatch):
    found = []
    monkeypatch.setattr(list_ports, "comports", lambda: found)
    return found


@pytest.fixture
def searches(monkeypatch):
    """Stands in for VISA's search, which would broadcast."""
    calls = []
    answer = ("ASRL1::INSTR", "TCPIP::192.0.2.1::INSTR")
    monkeypatch.setattr(
        pyvisa.ResourceManager, "list_resources", lambda self: calls.append(self) or answer
    )
    return calls


@pytest.mark.parametrize(
    "address", ["", "nanovna", "192.0.2.1", "pna.lab:5025", "socket://", "COM", "a\nb"]
)
def test_a_wrong_address_says_which_forms_exist(address):
    with pytest.raises(
        LinkError, match=r"not an instrument's address.*COM3.*socket://.*TCPIP.*auto"
    ):
        connect(address)


@pytest.mark.parametrize(
    ("address", "message"),
    [("sim:pna", "Bench.open"), ("TCPIP::127.0.0.1::x::y::z::SOCKET", "cannot open")],
)
def test_addresses_that_are_nearly_right(address, message):
    with pytest.raises(LinkError, match=message):
        connect(address)


@pytest.mark.parametrize(("address", "timeout"), [(None, 1), ("COM3", 0), ("COM3", float("nan"))])
def test_bad_arguments(address, timeout):
    with pytest.raises(InputError):
        connect(address, timeout=timeout)


def test_a_missing_visa_library(tmp_path):
    with pytest.raises(LinkError, match="cannot load the VISA library"):
        connect("TCPIP::127.0.0.1::1::SOCKET", visa_library=str(tmp_path / "libvisa.so"))


@pytest.mark.parametrize(
    "form", [*ADDRESSES, "TCPIP::127.0.0.1::hislip0,{}::INSTR", "TCPIP::127.0.0.1,{}::inst0::INSTR"]
)
def test_a_refused_port(form):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with pytest.raises(LinkError, match="connection was refused"):
            connect(form.format(unheard.getsockname()[1]))


@pytest.mark.parametrize("form", ADDRESSES)
def test_a_silent_instrument(form):
    with server(lambda _: b"") as port, pytest.raises(NoAnswerError, match="switched on"):
        connect(form.format(port), timeout=HASTY)


@pytest.mark.parametrize("form", ADDRESSES)
def test_something_that_is_no_analyzer(form):
    with (
        server(lambda _: b"400 Bad Request\r\n") as port,
        pytest.raises(BadReplyError, match="does not answer like an analyzer"),
    ):
        connect(form.format(port), timeout=HASTY / 2)


@pytest.mark.usefixtures("in_an_empty_folder")
def test_a_missing_port_and_a_file_that_is_no_port(tmp_path):
    with pytest.raises(LinkError, match="no such port"):
        connect("COM250" if sys.platform == "win32" else "./ttyACM0")
    (tmp_path / "sweep.s1p").write_text("data")
    with pytest.raises(LinkError, match="not a serial port"):
        connect("./sweep.s1p")
    assert (tmp_path / "sweep.s1p").read_text() == "data"


@posix_only
def test_a_busy_port():
    with (
        connected("nanovna-h4", pty=True) as (simulator, _),
        pytest.raises(LinkError, match="busy; close the other program"),
    ):
        connect(simulator.address)


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (serial.SerialException(errno.EACCES, "could not open port"), "permission denied; "),
        (serial.SerialException("could not open port 'COM3': PermissionError(13, 'x')"), "busy"),
        (
            serial.SerialException("could not open port 'COM3': FileNotFoundError(2, 'x')"),
            "no such",
        ),
    ],
)
def test_what_each_system_says_of_a_port(monkeypatch, ports, error, message):
    def refuse(*arguments, **options):
        raise error

    monkeypatch.setattr(serial, "serial_for_url", refuse)
    with pytest.raises(LinkError, match=message):
        connect("COM3")


@posix_only
def test_a_replugged_device_is_followed_to_its_new_name(ports):
    with simulated("nanovna-h4", pty=True) as first, simulated("nanovna-h4", pty=True) as second:
        ports.append(usb_port(first.address))
        with connect(first.address) as vna:
            ports[:] = [usb_port(second.address)]
            first.close()
            assert_true_to_device(second, vna.sweep(SWEEP))
            assert vna.address == second.address


@pytest.mark.parametrize("model", MODELS)
def test_connecting_changes_nothing_and_starts_no_sweep(model):
    with simulated(model) as simulator:
        connect(simulator.address).close()
        commands = simulator.commands
    harmless = {"", "info", "version", "SN", "help", "scan", "bandwidth", "threshold"}
    harmless.add("scan 1000000 2000000 9999")
    harmless |= {"OUTPERRO", "OUTPSERN", "OUTPOPTS", "device_local"}
    assert all(
        "?" in each or each in harmless or each[:2] in ("00", "0d", "10", "12") for each in commands
    )


def test_every_exchange_is_logged(caplog):
    with caplog.at_level(logging.DEBUG, "vnabench.drivers"), connected("nanovna-h4"):
        assert "send 5 bytes b'info\\r'" in caplog.text
        assert "Board: NanoVNA-H 4" in caplog.text


def test_usb_nanovnas_are_found_and_the_network_is_left_alone(ports, searches):
    ports += [
        usb_port("COM3", product="NanoVNA-H4"),
        usb_port("COM4", None, None, hwid=r"PORTS\VID_04B4&PID_0008\DEMO"),
        usb_port("COM5", product="tinySA4"),
        usb_port("COM6", 0x0403, 0x6001),
    ]
    assert find_instruments() == [
        Found("COM3", "NanoVNA-H4"),
        Found("COM4", "NanoVNA V2 or LiteVNA"),
    ]
    assert not searches
    assert [each.address for each in find_instruments(network=True)[2:]] == [
        "TCPIP::192.0.2.1::INSTR"
    ]


def test_auto_takes_the_one_instrument(ports, searches):
    with pytest.raises(LinkError, match="found no NanoVNA"):
        connect("auto")
    with simulated("nanovna-v2") as simulator:
        ports.append(usb_port(simulator.address))
        with connect("auto") as vna:
            assert vna.address == simulator.address
        ports.append(usb_port("COM9"))
        with pytest.raises(LinkError, match=r"found 2 instruments \(COM9, socket"):
            connect("auto")
    assert not searches


def test_another_package_adds_a_driver(tmp_path, monkeypatch):
    (tmp_path / "acme_vna.py").write_text(textwrap.dedent(PLUG_IN))
    metadata = tmp_path / "acme_vna-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: acme-vna\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text(
        "[vnabench.drivers]\nacme = acme_vna:make\nbroken = absent_module:make\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    with connect("acme:bench-1") as vna:
        network = vna.sweep(SWEEP)
    assert network.s.ravel() == pytest.approx(SWEEP.frequencies / 1e9)
    assert check_instrument("acme:bench-1").transcript.replay().passed
    with pytest.raises(LinkError, match="cannot load the driver for broken:"):
        connect("broken:1")
