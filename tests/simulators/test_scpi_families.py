"""Each family's own way to raw data, and its traps."""

import json
import time
from types import SimpleNamespace

import numpy as np
import pytest

from vnabench.simulators._scpi import analyzer

F = np.linspace(100e6, 1e9, 10)
SWEEP = "SENS:FREQ:STAR 100e6;STOP 1e9;:SENS:SWE:POIN 10"


def raw(wire, row=1, column=0):
    return wire.sim.bench.measure(F).s[:, row, column]


def is_linear_in(trace, truth):
    """Whether the two differ by one factor only, as a factory correction leaves them."""
    return np.abs(trace / truth - trace[0] / truth[0]).max() < 1e-9


def forward_switch_term(wire):
    return wire.sim.bench.switch_terms(F)[0].s[:, 0, 0]


@pytest.mark.parametrize(
    ("model", "trigger", "switches"),
    [
        ("pna", "CALC:PAR:MOD S21;:SENS:SWE:MODE SING", ["SENS:CORR OFF", "SENS:CORR:EXT OFF"]),
        ("ena", "TRIG:SOUR BUS;SING", ["SENS:CORR:STAT OFF", "SENS:CORR:EXT OFF"]),
        ("cmt", "TRIG:SOUR BUS;SEQ:SING", ["SENS:CORR:STAT OFF", "SENS:CORR:EXT OFF"]),
        ("sna", "TRIG:SOUR MAN;SING", ["SENS:CORR:STAT OFF", "SENS:CORR:EXT OFF"]),
        ("znb", "INIT:CONT OFF;:INIT", ["SENS:CORR:STAT OFF", "SENS:CORR:EDEL1 0"]),
        ("fieldfox", "INIT:CONT 0;IMM", ["SENS:CORR:USER 0", "SENS:CORR:EXT 0"]),
        (
            "vectorstar",
            "SENS:HOLD:FUNC SING;:TRIG:SING",
            ["SENS:CORR:STAT 0", "CALC:REF:EXT:PORT1:TIM 0"],
        ),
    ],
)
def test_data_is_spoilt_until_the_owners_processing_is_off(connect, model, trigger, switches):
    wire = connect(model)
    named = model in ("pna", "znb")
    read = "CALC:DATA? SDATA" if named else "CALC:DATA:SDATA?"
    wire.query(f"{SWEEP};{'' if named else ':CALC:PAR1:DEF S21;'}:{trigger};*OPC?")
    for switch in switches:
        assert not is_linear_in(wire.trace(read), raw(wire))
        wire.write(switch)
    assert is_linear_in(wire.trace(read), raw(wire))
    assert wire.sim.rejected == ()


class TestPna:
    def own_channel(self, wire, parameter):
        wire.write(f"CALC2:PAR:DEF:EXT 'mine','{parameter}';:CALC2:PAR:SEL 'mine';:SENS2:CORR OFF")
        wire.query(SWEEP.replace("SENS", "SENS2") + ";MODE SING;*OPC?")
        return wire.trace("CALC2:DATA? SDATA")

    def test_a_channel_comes_and_goes_without_a_trace(self, connect):
        wire = connect("pna")
        found = wire.sim.state()
        assert np.abs(self.own_channel(wire, "S12") - raw(wire, 0, 1)).max() < 1e-11
        assert wire.query("SYST:CHAN:CAT?;:CALC2:PAR:MNUM?;CAT:EXT?") == '"1,2";+2;"mine,S12"'
        assert np.abs(wire.trace('CALC2:MEAS2:DATA:RAW? "S12"') - raw(wire, 0, 1)).max() < 1e-11
        wire.write("CALC:PAR:EXT 'mine',S11;:CALC:PAR:SEL 'MINE';:SYST:CHAN:DEL 2")
        assert wire.errors() == [104, 107]
        assert wire.sim.state() == found

    @pytest.mark.parametrize("ratio", ["a2/b2,1", "a2b2,1", "R2/B, 1"])
    def test_switch_terms(self, connect, ratio):
        wire = connect("pna")
        assert np.abs(self.own_channel(wire, ratio) - forward_switch_term(wire)).max() < 1e-11

    def test_the_e5080_ranges_its_gain_and_corrects_its_couplers(self, connect):
        wire = connect("pna", variant="e5080b")
        wire.sim.attach("filter")
        assert not is_linear_in(self.own_channel(wire, "S21"), raw(wire))
        ranged_no_more = wire.trace("SYST:FCOR:CHAN2:RFR:STAT OFF;:CALC2:DATA? RDATA")
        assert is_linear_in(ranged_no_more, raw(wire)) and not np.allclose(
            ranged_no_more, raw(wire)
        )
        assert np.allclose(wire.trace("SYST:FCOR:CHAN2:COUP OFF;:CALC2:DATA? SDATA"), raw(wire))

    def test_ports_three_and_four_exist_on_a_four_port_only(self, connect):
        wire = connect("pna", variant="4-port")
        wire.sim.attach("amplifier", (3, 4))
        assert np.abs(self.own_channel(wire, "S43") - raw(wire, 3, 2)).max() < 1e-11
        old = connect("pna", variant="e8362c")
        old.write("CALC:PAR:EXT 'x',S43;:SYST:CAP:HARD:PORT:COUN?;:CALC:MEAS1:X?")
        assert old.errors() == [-224, -113, -113]

    def test_snp_data_is_in_the_order_of_a_touchstone_file(self, connect):
        wire = connect("pna")
        wire.query(f"{SWEEP};MODE SING;*OPC?;:SENS:CORR OFF;CORR:EXT OFF")
        rows = wire.numbers('MMEM:STOR:TRAC:FORM:SNP RI;:CALC:DATA:SNP:PORT? "1,2"').reshape(9, -1)
        assert np.allclose(rows[[0, 3, 5]], [F, raw(wire).real, raw(wire, 0, 1).real])

    def test_a_manual_trigger_holds_a_single_sweep_back(self, connect):
        wire = connect("pna")
        assert wire.query("INIT:CONT OFF;:SENS:SWE:MODE SING;MODE?;:TRIG:SOUR?") == "SING;MAN"
        assert wire.query("INIT;*OPC?;:SENS:SWE:MODE?") == "+1;HOLD"

    def test_a_long_sweep_comes_as_one_block(self, connect):
        wire = connect("pna", error_boxes=False)
        wire.query("SENS:SWE:POIN 100001;TYPE LOG;MODE SING;:FORM REAL,64;*OPC?")
        f, s = wire.block("CALC:X?", ">f8"), wire.block("CALC:DATA? RDATA", ">c16")
        assert np.allclose(f, np.geomspace(10e6, 26.5e9, 100_001))
        assert np.array_equal(s, wire.sim.truth(f).s[:, 0, 0])


class TestEnaAndItsFollowers:
    def test_only_trigger_single_holds_back_opc(self, connect):
        wire = connect("ena")
        wire.query(f"{SWEEP};:TRIG:SOUR BUS;:INIT:CONT OFF;:INIT;:TRIG:SING;*OPC?")
        old = wire.query("SENS:DATA:RAWD? S11")
        wire.sim.attach("short")
        assert wire.query("INIT;:TRIG;*OPC?;:SENS:DATA:RAWD? S11") == f"+1;{old}"
        wire.write("ABOR;:TRIG:SING;:INIT;:INIT")
        assert wire.errors() == [-211, -213]

    def test_a_hidden_channel_does_not_sweep(self, connect):
        wire = connect("ena")
        read = "TRIG:SOUR BUS;SING;*WAI;:CALC2:DATA:SDAT?"
        assert not wire.trace(read).any()
        assert wire.trace(f"DISP:SPL D12;:{read}").all()

    def test_segments_and_the_six_digit_header(self, connect):
        wire = connect("ena")
        wire.write("SENS:SEGM:DATA 5,0,0,0,0,0,2,1e6,2e6,2,5e6,5e6,1;:SENS:SWE:TYPE SEGM")
        assert wire.numbers("SENS:FREQ:DATA?").tolist() == [1e6, 2e6, 5e6]
        wire.write("FORM:DATA REAL;:SENS:FREQ:DATA?")
        assert wire.take(8) == b"#6000024"

    def test_a_port_that_no_trace_drives_keeps_old_data(self, connect):
        wire = connect("cmt")
        read = "TRIG:SING;*WAI;:SENS:DATA:RAWD? S22"
        old = wire.query(f"{SWEEP};:TRIG:SOUR BUS;:{read}")
        wire.sim.attach("short", 2)
        assert wire.query(f"SENS:CORR:STAT OFF;:{read}") == old
        assert wire.query(f"CALC:PAR:COUN 4;:{read}") != old

    def test_copper_mountain_has_receivers_and_no_binary_on_a_socket(self, connect):
        wire = connect("cmt")
        assert wire.query("*IDN?").startswith("CMT, M5180, ")
        wire.query(f"{SWEEP};:FORM:DATA REAL;:TRIG:SOUR BUS;SING;*OPC?")
        ratio = wire.trace("SENS:DATA:RAWD? R21") / wire.trace("SENS:DATA:RAWD? T21")
        assert np.abs(ratio - forward_switch_term(wire)).max() < 1e-10

    def test_siglent_spells_frequency_its_own_way(self, connect):
        wire = connect("sna")
        assert float(wire.query(":SERVICE:SWEEP:FREQENCY:MAXIMUM?")) == 8.5e9
        read = "TRIG:SING;*WAI;:SENS:DATA:RAWD? S22"
        assert np.abs(wire.trace(f"{SWEEP};:SENS:CORR OFF;:TRIG:SOUR BUS;:{read}")).max() < 1e-10
        assert np.abs(wire.trace(f"CALC:PAR2:DEF S22;:DISP:WIND:TRAC2 1;:{read}")).min() > 0.01
        wire.write("SENS:SWE:GRO:COUN 2")
        assert wire.errors() == [-113]


class TestRohdeSchwarz:
    def test_ucd_is_for_waves_and_ratios_only(self, connect):
        wire = connect("znb")
        wire.write("CALC:PAR:SDEF 'r','B2D1/A1D1';SDEF 'g','A2D1/B2D1SAM'")
        wire.query(f"{SWEEP};:INIT:CONT OFF;:INIT;*OPC?")
        assert np.abs(wire.trace("CALC:DATA? UCD") - forward_switch_term(wire)).max() < 1e-11
        assert np.abs(wire.trace("CALC:DATA:TRAC? 'r',UCD") - raw(wire)).max() < 1e-11
        factory = wire.trace("CALC:DATA:TRAC? 'Trc1',NCD")
        assert is_linear_in(factory, raw(wire)) and not np.allclose(factory, raw(wire))
        assert wire.query("CALC:DATA:TRAC? 'Trc1',UCD;:SYST:ERR:ALL?") == '-221,"Settings conflict"'

    def test_a_new_channel_holds_no_data_and_can_be_removed(self, connect, monkeypatch):
        wire = connect("znb")
        # The new channel sweeps freely, so on a busy machine it could have data when it is read.
        now = time.monotonic()
        monkeypatch.setattr(analyzer, "time", SimpleNamespace(monotonic=lambda: now))
        found = wire.sim.state()
        assert (wire.numbers("CALC2:PAR:SDEF 'x','S11';:CALC2:DATA? SDAT") == 9.91e37).all()
        assert wire.query("CONF:CHAN:CAT?;:INST:NSEL?") == "'1,Ch1,2,Ch2';2"
        wire.write("CONF:CHAN2 OFF")
        wire.write("@LOC")
        assert wire.sim.state() == found
        assert wire.sim.rejected == ()

    def test_the_zva_and_the_one_way_znd(self, connect):
        zva = connect("znb", variant="zva67")
        assert zva.query("CALC:PAR:CAT?") == "'TRC1,S21'"
        zva.write("CALC2:PAR:SDEF 'x','S11';:INIT2:CONT OFF;:INIT:CONT:ALL ON;:CALC:DATA? NCD")
        assert (zva.query("INIT1:CONT?"), zva.errors()) == ("0", [-113, -224])
        znd = connect("znb", variant="znd")
        znd.write("CALC:PAR:SDEF 'x','S22'")
        assert znd.errors() == [-224]


def test_the_fieldfox_knows_no_sweep_outside_its_na_mode(connect):
    wire = connect("fieldfox")
    wire.write("INST 'SA';:CALC:PAR:COUN 4;:INST 'NA';:CALC:PAR:COUN 4;:SENS:SWE:TYPE LOG")
    assert wire.errors() == [-113, -113]
    assert wire.query("SENS:CORR:USER 0;:SENS:CORR?;:INST?;*OPT?") == '1;"NA";"210,211"'


class TestAnritsu:
    def test_its_greeting_and_its_error_text(self, connect):
        assert (
            connect("vectorstar", variant="ms4644b").query("SYST:ERR?")
            == "100 Connection accepted No Error"
        )

    @pytest.mark.parametrize(("form", "header"), [(0, b"#216"), (1, b"#9000000016"), (2, b"")])
    def test_block_headers(self, connect, form, header):
        wire = connect("vectorstar")
        wire.write(f"SENS:SWE:POIN 2;:FORM:DATA REAL;:FDH{form};:SENS:FREQ:DATA?")
        assert wire.rest() == header + np.array([70e3, 20e9], "<f8").tobytes() + b"\n"

    def test_the_shockline_wraps_text_in_a_block(self, connect):
        wire = connect("vectorstar", variant="shockline")
        wire.write(f"{SWEEP};:CALC:PAR1:DEF USR,A2,B2,PORT1;:TRIG:SING")
        rows = wire.block("CALC:DATA:SDAT?", "S1").tobytes().split(b"\n")
        s = np.array([row.split(b",") for row in rows], float).view(complex)[:, 0]
        assert np.abs(s - forward_switch_term(wire)).max() < 1e-11

    def test_a_reference_plane_has_loss_and_phase(self, connect):
        wire = connect("vectorstar")
        plain = wire.trace(f"{SWEEP};:SENS:HOLD:FUNC HOLD;:TRIG:SING;:CALC:DATA:SDAT?")
        moved = wire.trace("CALC:REF:EXT:PORT1:LOS 10;PHA 45;:CALC:DATA:SDAT?")
        assert np.allclose(moved, 10j * plain)

    def test_setting_the_most_points_reboots_it(self, connect):
        with pytest.raises(ConnectionResetError):
            connect("vectorstar").query("SYST:POIN:MAX 100000;*OPC?")


class TestLibreVna:
    def trace(self, wire, name):
        rows = np.array(json.loads(f"[{wire.query(f'VNA:TRAC:DATA? {name}')}]"))
        assert np.array_equal(rows[:, 0], F)
        return rows[:, 1] + 1j * rows[:, 2]

    def test_raw_data_costs_the_calibration_unless_it_is_saved(self, connect):
        wire = connect("librevna", variant="calibrated")
        found = wire.sim.state()
        wire.write("VNA:FREQ:START 100e6;STOP 1e9;:VNA:ACQ:POINTS 10;SINGLE TRUE")
        assert wire.query("VNA:TRAC:NEW x;PARAM x S21;:VNA:ACQ:FIN?") == "TRUE"
        assert np.abs(self.trace(wire, "X") - raw(wire)).max() > 0.1
        assert wire.query("VNA:CAL:SAVE kept;RESET;ACTIVE?") == "None"
        assert np.abs(self.trace(wire, "X") - raw(wire)).max() < 1e-5
        assert np.abs(self.trace(wire, "S21") - raw(wire)).max() > 0.1
        assert wire.query("VNA:CAL:LOAD? kept.cal") == "TRUE"
        wire.write("VNA:TRAC:DEL X;:VNA:FREQ:START 1e5;STOP 6e9;:VNA:ACQ:POINTS 501")
        assert wire.query("VNA:TRAC:DATA? S11") == "EMPTY"
        wire.write("VNA:ACQ:SINGLE FALSE;RUN")
        assert wire.sim.state() == found

    @pytest.mark.parametrize(
        "message",
        [
            "VNA:FREQ:STAR 1e6",
            "VNA:ACQ:POIN?",
            "SYST:ERR?",
            "VNA:FREQ:STOP 1GHz",
            "VNA:TRAC:PARAM S11,S21",
        ],
    )
    def test_a_failure_only_sets_a_bit(self, connect, message):
        wire = connect("librevna")
        wire.write(message)
        wire.write("*ESR?;*ESR?")
        assert wire.rest() == b"32\n0\n"

    def test_zero_span_is_shown_against_time(self, connect):
        wire = connect("librevna")
        wire.query("VNA:FREQ:START 1e9;STOP 1e9;*OPC?")
        assert wire.query("VNA:TRAC:DATA? 0").startswith("[0.0000,")

    def test_a_second_client_evicts_the_first(self, connect):
        first = connect("librevna")
        first.query("*IDN?")
        assert connect(first.sim).query("*IDN?").startswith("LibreVNA,LibreVNA-GUI,")
        with pytest.raises(ConnectionError):
            first.query("*IDN?")
