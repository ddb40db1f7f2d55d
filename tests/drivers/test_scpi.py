"""The SCPI families' traps."""

import dataclasses

import numpy as np
import pytest

from support.instruments import (
    HASTY,
    PATIENT,
    SWEEP,
    Tap,
    assert_true_to_device,
    by_hand,
    connected,
    server,
    simulated,
)
from vnabench.drivers import (
    BadReplyError,
    LinkError,
    RefusedError,
    Sweep,
    WrongInstrumentError,
    connect,
)
from vnabench.drivers._scpi.detect import recognise
from vnabench.drivers._transport.visa import VisaLink
from vnabench.network import InputError, VnaBenchWarning
from vnabench.simulators._scpi.analyzer import Analyzer

PNA_DATA = rb"DATA\? SDATA"
links = pytest.mark.parametrize("link", [{}, {"hislip": True}, {"vxi11": True}], ids=str)


def block(numbers, order="<", header=b"#3176"):
    return header + np.asarray(numbers, f"{order}f8").tobytes() + b"\n"


def sweep_with(model, replies, timeout=PATIENT):
    with simulated(model) as simulator, Tap(simulator.address, replies, timeout).connect() as vna:
        return vna.sweep(SWEEP)


@pytest.mark.parametrize(
    ("reply", "dialect", "serial"),
    [
        ("Keysight Technologies,N5247A,US51370533,A.10.49.04", "Pna", "US51370533"),
        ("Keysight Technologies,E5080A,MY1,A.12", "Streamline", "MY1"),
        ("Keysight Technologies,P5004B,MY61400324,A.19.30.21", "Streamline", "MY61400324"),
        ("Agilent Technologies,E5071C,MY46524088,B.13.01", "Ena", "MY46524088"),
        ("Agilent Technologies,E5071C,MY3,A.08.00", "SmallEna", "MY3"),
        ("Keysight Technologies,E5063A,MY2,A.05", "SmallEna", "MY2"),
        (
            "Agilent Technologies,N9918A,MY53103462,A.07.50,2014-05-14.13:27",
            "FieldFox",
            "MY53103462",
        ),
        ("Rohde-Schwarz,ZNA67-4Port,1332450064101810,2.73", "Znb", "1332450064101810"),
        ("Rohde&Schwarz,ZVA67-4Port,1312700403101122,3.80", "Zva", "1312700403101122"),
        ("Rohde&Schwarz,ZVL-6,100001/006,3.32", "Zvl", "100001/006"),
        ("CMT, M5180, 23047001, 25.3.1/2", "CopperMountain", "23047001"),
        ("Planar, TR1300/1, 1, 19.3", "CopperMountainOnePath", "1"),
        (
            "Welcome to the SCPI instrument\r\n>>Siglent Technologies,SNA5014A,S1,V1",
            "Siglent",
            "S1",
        ),
        ("100 Connection accepted ANRITSU,MS4647B,1416530,V2023.9.1", "Anritsu", "1416530"),
        ("ANRITSU,MS46122B,2543302,V2025.4.3,V2.3.20", "ShockLine", "2543302"),
        ("LibreVNA,LibreVNA-GUI,2060,1.6.4", "LibreVna", "2060"),
    ],
)
def test_the_dialect_follows_the_product_number(reply, dialect, serial):
    with server(lambda _: reply.encode() + b"\r\n") as port:
        link = VisaLink(f"TCPIP::127.0.0.1::{port}::SOCKET", PATIENT, "@py")
        link.open()
        driver = recognise(link)
        link.close()
    assert (type(driver).__name__, driver.identity.serial) == (dialect, serial)


@pytest.mark.parametrize(
    "reply",
    [
        "Siglent Technologies,SVA1015X,SVA1XEAC4R0005,3.2.2",
        "Keysight Technologies,34465A,MY1,A.03",
    ],
)
def test_other_instruments_are_refused_by_name(reply):
    with (
        server(lambda _: reply.encode() + b"\n") as port,
        pytest.raises(WrongInstrumentError, match=reply.split(",")[1]) as refusal,
    ):
        connect(f"TCPIP::127.0.0.1::{port}::SOCKET")
    assert "Anritsu, LibreVNA)" in str(refusal.value)


@links
def test_100001_points_full_of_line_feeds(link):
    awkward = np.frombuffer(b"\n\n\n\n\n\n\xd0\x3f")[0]
    with connected("pna", **link) as (simulator, vna):
        simulator.attach(lambda f: np.full(len(f), awkward * (1 + 1j)))
        sweep = Sweep(1e9, 26e9 + 1, 100_001)
        network = vna.sweep(sweep)
    np.testing.assert_allclose(network.s, awkward * (1 + 1j), rtol=1e-14)
    # As 32-bit floats, the frequencies would be up to a kilohertz off.
    np.testing.assert_allclose(network.f, sweep.frequencies, rtol=0, atol=0.01)


@links
@pytest.mark.parametrize("fault", ["unterminated", "split"])
def test_odd_blocks_need_no_retry(fault, link):
    with connected("pna", **link) as (simulator, vna):
        simulator.inject(fault, times=4)
        assert_true_to_device(simulator, vna.sweep(SWEEP, ports=(1, 2)))
        assert sum("SWE:MODE SING" in command for command in simulator.commands) == 1


@pytest.mark.parametrize("header", [b"#3176", b"#9000000176", b"#0"])
def test_each_form_of_block_header(header):
    network = sweep_with("pna", {PNA_DATA: block(np.arange(22) / 32, header=header)})
    assert network.s.ravel().view(float).tolist() == (np.arange(22) / 32).tolist()


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (block([0.1] * 21 + [9.91e37]), "missing at 120 MHz"),
        (block([np.nan] * 22), "missing at every frequency"),
        (block(np.linspace(0.1, 0.9, 22), ">"), "overflows"),
        (block([0.1] * 11, header=b"#288"), "'88' bytes instead of 176"),
        (block([0.1] * 22)[:-2] + b"\n", "missing at 120 MHz"),
        (b"+1.0E-001,+2.0E-001\n", "not a block"),
    ],
    ids=["missing", "nan", "byte-order", "float32", "one-byte-short", "text"],
)
def test_bad_blocks_are_refused(reply, message):
    with pytest.raises(BadReplyError, match=message):
        sweep_with("pna", {PNA_DATA: reply})


def test_a_stimulus_in_the_wrong_byte_order_is_refused():
    with pytest.raises(BadReplyError, match="instead of 20 MHz"):
        sweep_with("pna", {rb":X\?": block(SWEEP.frequencies, ">", b"#288")})


def test_points_that_a_siglent_has_not_swept_are_refused():
    with pytest.raises(BadReplyError, match="not been swept"):
        sweep_with("sna", {b"RAWD": b"0.1," * 20 + b"1e-12,0\n"})


@pytest.mark.parametrize(
    ("model", "change"),
    [
        ("pna", "SENS2:SWE:POIN 5"),
        ("pna", "FORM:BORD NORM"),
        ("pna", "SYST:CHAN:DEL 2"),
        ("ena/e5061b", "SENS1:CORR:STAT ON"),
        ("ena", "SENS1:FREQ:STOP 1e9"),
        ("ena", "SENS1:BWID 10"),
        ("fieldfox", "SENS:CORR:USER 1"),
        ("fieldfox", "CALC:PAR1:DEF S21"),
        ("vectorstar", "CALC1:PAR1:DEF S22"),
        ("znb", "CALC2:PAR:MEAS 'vnabench_2_1','B2D1/A1D1'"),
    ],
)
def test_a_change_at_the_front_panel_does_not_get_into_the_data(model, change):
    with connected(model, HASTY) as (simulator, vna):
        first = vna.sweep(SWEEP)
        rejected = simulator.rejected
        by_hand(simulator, change)
        assert simulator.rejected == rejected
        network = vna.sweep(SWEEP)
        assert_true_to_device(simulator, network)
    assert np.array_equal(network.f, first.f)
    assert network.acquisition.sweep == first.acquisition.sweep


@pytest.mark.parametrize("model", ["pna", "znb"])
def test_a_new_channel_takes_the_owners_power(model):
    with connected(model) as (simulator, vna):
        by_hand(simulator, "SOUR1:POW -23")
        assert vna.sweep(SWEEP).acquisition.sweep.power == -23


@pytest.mark.parametrize("model", ["pna/e5080b", "pna/p5004b"])
def test_gain_ranging_is_frozen(model):
    with connected(model) as (simulator, vna):
        vna.sweep(SWEEP)
        assert "SYST:FCOR:CHAN2:RFR:STAT 0" in simulator.commands


@pytest.mark.parametrize("model", ["pna", "ena", "znb", "sna", "cmt"])
def test_a_power_out_of_reach_is_an_error_or_a_caveat(model):
    with connected(model) as (_, vna):
        most = vna.capabilities.power_range[1]
        try:
            network = vna.sweep(dataclasses.replace(SWEEP, power=most))
        except InputError as error:
            assert f"does not accept a power of {most:g}" in str(error)
        else:
            used = network.acquisition.sweep.power
            assert used == most or f"{used:g} dBm instead of" in network.caveats[0]


def test_unknown_queries_cost_no_time_out_and_leave_no_error():
    with simulated("pna/e8362c") as simulator:
        tap = Tap(simulator.address, timeout=60)
        with tap.connect() as vna:
            assert vna.capabilities.ports == 2
            tap.link.write(b"SYST:ERR?\n")
            assert b"No error" in tap.link.read_until(b"\n")


def test_a_parser_that_drops_a_message_with_an_unknown_query():
    with simulated("pna") as simulator:
        tap = Tap(simulator.address, timeout=HASTY)
        tap.replies[rb"IFBW:CAT"] = lambda _: tap.link.send(b"NO:SUCH?\n") or b""
        with tap.connect() as vna:
            assert_true_to_device(simulator, vna.sweep(SWEEP))


def test_a_correction_that_will_not_go_off_is_an_error():
    with pytest.raises(RefusedError, match="keeps SENS1:CORR:STAT at 1"):
        sweep_with("ena/e5061b", {b"CORR:STAT 0": b""})


@pytest.mark.parametrize("model", ["cmt/tr1300", "znb/znd", "fieldfox/one-path"])
def test_one_path_units_say_so(model):
    with connected(model) as (_, vna):
        assert vna.sweep(SWEEP, ports=(1, 2)).parameters == ("S11", "S21")


def test_librevnas_own_calibration_is_never_erased():
    with connected("librevna/calibrated") as (simulator, vna):
        before = simulator.state()
        with pytest.raises(RefusedError, match="untick Calibration"):
            vna.sweep(SWEEP)
        vna.close()
        assert simulator.state() == before
        assert not any("RESET" in command for command in simulator.commands)


def test_librevna_without_a_device():
    with pytest.raises(LinkError, match="has no device"):
        sweep_with("librevna", {rb"^\*IDN": b"LibreVNA,LibreVNA-GUI,Not connected,1.6.4\n"})


def test_librevna_too_old_to_report_errors():
    with pytest.raises(WrongInstrumentError, match="update the program"):
        sweep_with("librevna", {rb"^\*ESR": b"ERROR\n"})


def test_librevna_is_sent_whole_hertz():
    with connected("librevna") as (simulator, vna):
        vna.sweep(Sweep(20e6 + 0.4, 1e8 / 3, 11, bandwidth=333.3))
        numbers = [c for c in simulator.commands if "FREQ:" in c or "ACQ:IFBW" in c]
    assert "VNA:ACQ:IFBW 333" in numbers
    assert not any("." in command for command in numbers)


@pytest.mark.parametrize("model", ["ena", "fieldfox", "vectorstar"])
def test_a_correction_that_a_new_sweep_switches_off_is_still_restored(model, monkeypatch):
    store = Analyzer.store

    def store_and_drop(analyzer, values, name, value, call):
        if name in ("type", "start", "stop", "points") and values[name] != value:
            values["correction"] = False
        store(analyzer, values, name, value, call)

    with connected(model) as (simulator, vna):
        simulator.inject("odd-settings")
        monkeypatch.setattr(Analyzer, "store", store_and_drop)
        vna.sweep(SWEEP)
        vna.close()
        assert simulator.state()["channels"][1]["correction"]


@pytest.mark.parametrize(
    ("model", "commands"),
    [
        ("pna", ["CALC2:PAR:DEF:EXT 'Dämpfung','S21'", "CALC2:PAR:SEL 'Dämpfung'"]),
        ("znb", ["CALC2:PAR:SDEF 'Dämpfung','S21'"]),
        ("librevna", ["VNA:TRAC:NEW Dämpfung"]),
    ],
)
def test_the_owners_active_trace_comes_back_whatever_its_name(model, commands):
    with connected(model) as (simulator, vna):
        by_hand(simulator, *commands)
        before = simulator.state()
        assert_true_to_device(simulator, vna.sweep(SWEEP), 3e-5)
        vna.close()
        assert simulator.state() == before


@pytest.mark.parametrize("model", ["pna", "znb"])
def test_a_new_channels_preset_power_never_reaches_the_device(model):
    with connected(model) as (simulator, vna):
        vna.sweep(dataclasses.replace(SWEEP, power=-30))
        steps = [c for c in simulator.commands if "?" not in c]
    made = next(index for index, command in enumerate(steps) if "vnabench" in command)
    assert steps.index("OUTP 0") < made < steps.index("SOUR2:POW -30") < steps.index("OUTP 1")


def test_a_channel_that_cannot_be_deleted_keeps_nothing_else_from_being_restored():
    with simulated("pna") as simulator:
        before, tap = simulator.state(), Tap(simulator.address)
        with pytest.warns(VnaBenchWarning, match="CHAN:DEL"), tap.connect() as vna:
            vna.sweep(SWEEP)
            tap.replies[b"CHAN:DEL"] = lambda _: tap.link.send(b"NO:SUCH\n") or b""
        after = simulator.state()
    del after["channels"][2]
    assert after == before


def test_answers_in_the_long_form():
    assert sweep_with("sna", {rb"SWE:TYPE\?": b"LINear\n"}).points == 11


def test_a_parser_that_heeds_only_the_first_query():
    with simulated("sna") as simulator, Tap(simulator.address, {b";": b"1\n"}).connect() as vna:
        assert vna.capabilities.max_frequency < 26.5e9
        assert_true_to_device(simulator, vna.sweep(SWEEP))


def test_a_step_that_is_rounded_to_whole_hertz():
    sweep = Sweep(20e6, 20e6 + 1090, 101)
    f = 20e6 + 10 * np.arange(101)
    with simulated("vectorstar") as simulator:
        tap = Tap(simulator.address, {rb"FREQ:DATA\?": block(f, header=b"#3808")})
        with tap.connect() as vna:
            assert np.array_equal(vna.sweep(sweep).f, f)


def test_a_lost_reply_over_vxi11_is_not_taken_for_a_missing_setting():
    with simulated("pna/e5080b", vxi11=True) as simulator:
        tap = Tap(simulator.address, timeout=HASTY)
        with tap.connect() as vna:
            tap.replies[b"RFR:STAT"] = lambda _: tap.replies.clear() or b""
            assert_true_to_device(simulator, vna.sweep(SWEEP))
            assert "SYST:FCOR:CHAN2:RFR:STAT 0" in simulator.commands
        assert simulator.commands[-1] == "device_local"
