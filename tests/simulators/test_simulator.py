import os
import random
import re
import socket
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
import serial

import vnabench.simulators
from vnabench.network import InputError, Network
from vnabench.simulators import MODELS, VARIANTS, Simulator
from vnabench.simulators._transport import serial as serial_links
from vnabench.simulators._transport.link import Plug, SocketLink

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
pytestmark = pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")


def test_the_models():
    assert " ".join(MODELS) == (
        "nanovna nanovna-h nanovna-h4 nanovna-f-v2 nanovna-v2 litevna "
        "pna ena znb cmt sna fieldfox vectorstar librevna hp8753"
    )


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("nanovna-h5", {}, "no simulated 'nanovna-h5'; choose from nanovna, "),
        ("pna", {"variant": "x"}, "no variant 'x'; choose from n5222b"),
        ("pna", {"pty": True}, "no serial port"),
        ("nanovna", {"hislip": True}, "does not speak HiSLIP"),
        ("pna", {"port": 70000}, "cannot serve on port 70000"),
    ],
)
def test_bad_arguments(model, options, message):
    with pytest.raises(InputError, match=message):
        Simulator(model, **options)


def test_a_busy_port_is_named(simulate):
    sim = simulate("pna")
    assert sim.address == f"TCPIP::127.0.0.1::{sim.port}::SOCKET"
    with pytest.raises(InputError, match=f"cannot serve on port {sim.port}"):
        Simulator("ena", port=sim.port)


@pytest.mark.parametrize(
    ("model", "long_job"),
    [
        ("pna", b"SENS:BWID 1;SWE:MODE SING;*OPC?\n"),
        ("pna", b"SENS:SWE:POIN 20001" + b";:SENS:X?" * 20 + b"\n"),
        ("nanovna-h4", b"bandwidth 511\rscan 1000000 2000000 401 7\r"),
        ("nanovna-v2", bytes.fromhex("1830ff") * 100),
    ],
    ids=["waiting", "unread reply", "scanning", "streaming"],
)
def test_closing_in_the_middle_of_a_job_leaves_no_thread_or_port(connect, model, long_job):
    threads = set(threading.enumerate())
    wire = connect(model, timed=True)
    wire.send(long_job)
    assert wire.sim.commands
    wire.sim.close()
    wire.sim.close()
    assert set(threading.enumerate()) <= threads
    Simulator(model, port=wire.sim.port).close()
    with pytest.raises(InputError, match="closed"):
        wire.sim.plug_in()


def test_a_pulled_cable_keeps_the_address_and_the_settings(connect):
    wire = connect("pna")
    sim = wire.sim
    wire.query("SENS:SWE:POIN 7;*OPC?")
    sim.unplug()
    with pytest.raises(ConnectionError):
        wire.query("*IDN?")
    with pytest.raises((ConnectionRefusedError, TimeoutError)):
        socket.create_connection(("127.0.0.1", sim.port), timeout=0.2)
    sim.plug_in()
    assert connect(sim).query("SENS:SWE:POIN?") == "+7"


def test_another_unit_can_take_the_address(simulate, connect):
    sim = simulate("pna")
    sim.attach("nothing")
    before = sim.bench.measure([1e9]).s
    sim.swap("MY2")
    assert connect(sim).query("*IDN?").split(",")[1:3] == ["N5222B", "MY2"]
    assert abs(sim.bench.measure([1e9]).s - before).max() > 0.01
    sim.swap(model="znb")
    assert connect(sim).query("*IDN?").startswith("Rohde")
    with pytest.raises(InputError, match="cannot have the address"):
        sim.swap(model="nanovna")


def test_a_serial_reply_goes_to_whoever_has_the_port_by_then(connect):
    first = connect("nanovna-h4")
    first.sim.inject("late", on="any", delay=0.1)
    first.send(b"version\r")
    first.until(b"\r\n")
    first.socket.close()
    assert connect(first.sim).until(b"ch> ") == b"1.2.52\r\nch> "


@posix_only
def test_a_pseudo_terminal_comes_back_under_the_same_name(simulate):
    descriptors = len(os.listdir("/dev/fd"))  # noqa: PTH208
    sim = simulate("nanovna-v2", pty=True)
    for _ in range(2):
        with serial.Serial(sim.address, timeout=2) as port:
            port.write(b"\r")
            assert port.read(1) == b"2"
            sim.unplug()
            with pytest.raises(serial.SerialException):
                port.read(1)
        assert not Path(sim.address).exists()
        sim.plug_in()
    sim.close()
    assert not Path(sim.address).parent.exists()
    assert len(os.listdir("/dev/fd")) <= descriptors  # noqa: PTH208


def test_beyond_an_attached_network_the_port_is_bare(connect):
    wire = connect("pna", error_boxes=False)
    wire.sim.attach(Network([1e9, 2e9], [0.5, 0.5]))
    s = wire.trace("SENS:FREQ:STAR 1e9;STOP 3e9;:SENS:SWE:POIN 3;MODE SING;*WAI;:CALC:DATA? RDATA")
    assert abs(s) == pytest.approx([0.5, 0.5, 1])


def test_a_function_that_fails_in_a_sweep_closes_the_link_and_is_logged(connect, caplog):
    wire = connect("nanovna-h4")
    wire.sim.attach(lambda f: np.where(f < 200e6, 0.5, np.nan))
    with pytest.raises(ConnectionError):
        wire.run("scan 1000000 900000000 11 7")
    assert "not finite for 1 MHz to 900 MHz" in caplog.text
    assert connect(wire.sim).run("version") == "1.2.52\r\n"


def test_noise_repeats_with_the_seed_however_long_the_instrument_has_run(connect):
    def sweep(idle):
        wire = connect("pna", noise=None)
        time.sleep(idle)
        wire.query("CALC:DATA? RDATA")
        return wire.query("SENS:SWE:MODE SING;*WAI;:CALC:DATA? RDATA")

    assert sweep(0) == sweep(0.06)


def scpi_nonsense(rng):
    source = "".join(
        path.read_text("utf-8")
        for path in sorted(Path(vnabench.simulators.__file__).parent.glob("_scpi/**/*.py"))
    )
    source = source.replace("{SENSE}", "SENS").replace("{_CALC}", "CALC")
    found = re.findall(r'"([A-Z]{3}[\w<>\[\]]*:[\w:<>\[\]]+\??)"', source)
    headers = [re.sub(r"\[.*?\]|<.>", "", header) for header in found if "MAXimum" not in header]
    values = [
        "",
        "0",
        "1",
        "2",
        "-3",
        "1e9",
        "1e999",
        "ON",
        "S21",
        "'a'",
        "'",
        "SDATA",
        "MAX",
        "#12ab",
        "LOG",
        "SING",
        "µ",
    ]
    for header in headers * 2:
        arguments = rng.choice(", ").join(rng.choices(values, k=rng.choice([0, 1, 1, 2, 3])))
        yield f"{header}{rng.choice(['', '', '?'])} {arguments}\n".encode()


def shell_nonsense(rng):
    names = [
        "scan",
        "scan_bin",
        "data",
        "sweep",
        "cal",
        "edelay",
        "bandwidth",
        "power",
        "save",
        "s21offset",
        "frequencies",
        "resume",
    ]
    values = [
        "0",
        "1",
        "2",
        "101",
        "255",
        "-1",
        "1e99",
        "4294967295",
        "99999999999",
        "s21",
        "span",
        "µ",
    ]
    for _ in range(100):
        yield (
            " ".join([rng.choice(names), *rng.choices(values, k=rng.randrange(5))]).encode() + b"\r"
        )


@pytest.mark.parametrize(
    ("model", "variant"),
    [(model, VARIANTS[model][-1]) for model in MODELS]
    + [("nanovna-h4", None), ("nanovna-v2", None)],
)
def test_it_outlives_nonsense(connect, model, variant):
    wire, rng = connect(model, variant=variant, error_boxes=False), random.Random(model)
    if model in ("nanovna-v2", "litevna"):
        nonsense, probe, answer = (
            [bytes(rng.choices(b"\0\1\x10\x12\x20\x21\x22\x23\x30", k=300))],
            bytes(16) + b"\x20\x26\0\r",
            b"2",
        )
    elif model == "hp8753":
        words = [b"STAR", b"POIN", b"SADD", b"LISFREQ", b"OUTPRAW2", b"INPULEAS", b"1E99", b"-0"]
        words += [b"EDITLIST", b"SDON", b"SING", b"OUTPFORM", b"?", b";", b";", b";", b"\n"]
        nonsense = [b"++auto 0\n++addr 16\n", *rng.choices(words, k=600), b"\n++clr\n"]
        probe, answer = b"OUTPIDEN\n++read eoi\n", b",0,1.01\n"
    elif model.startswith("nanovna"):
        nonsense, probe, answer = shell_nonsense(rng), b"alive\r", b"alive\r\n"
    else:
        nonsense, probe, answer = scpi_nonsense(rng), b"*IDN?\n", wire.query("*IDN?")[-12:].encode()
    wire.send(b"".join(nonsense))
    wire.rest()
    wire.send(probe)
    assert wire.until(answer)


def test_turning_round_swaps_the_ports(simulate):
    sim = simulate("nanovna-h4")
    before = sim.truth([1e8]).s
    sim.turn_round()
    assert np.array_equal(sim.truth([1e8]).s, before[:, ::-1, ::-1])
    assert before[0, 1, 0] != before[0, 0, 1]


def test_what_was_set_aside_comes_back_even_after_an_error(simulate):
    sim = simulate("nanovna-h4")
    before, words = sim.truth([1e8]).s, sim.attached
    with pytest.raises(InputError), sim.set_aside():
        sim.attach("short")
        assert sim.truth([1e8]).s[0, 0, 0] == -1
        sim.attach("no such device")
    assert np.array_equal(sim.truth([1e8]).s, before)
    assert sim.attached == words


def test_a_serial_client_that_is_being_accepted_counts_as_input(monkeypatch):
    """Its command must not be missed while it is neither at the listener nor known to the link."""
    plug, seen = Plug(), []
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        socket.create_connection(listener.getsockname()) as client,
    ):
        link = serial_links.SocketSerialLink(plug, listener, b"")
        client.sendall(b"pause\r")

        def accepted(*arguments):
            seen.append(link.has_input())
            return SocketLink(*arguments)

        monkeypatch.setattr(serial_links, "SocketLink", accepted)
        assert link.read(5) == b"pause\r"
        assert (seen, link.has_input()) == ([True], False)
        link.close()
    plug.pull()
    plug.close()
