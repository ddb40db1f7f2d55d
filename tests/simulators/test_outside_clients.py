"""Clients that other people wrote, for real instruments, take a sweep from the simulators.

Each is given the address: none of them searches for instruments.
"""

import sys

import numpy as np
import pytest
import pyvisa
import skrf

F = np.linspace(100e6, 1.1e9, 101)
GRID = skrf.Frequency.from_f(F, unit="Hz")
posix_only = pytest.mark.skipif(
    sys.platform == "win32",
    reason="this client needs a serial port, and Windows has no pseudo-terminals",
)


def assert_raw(sim, s, entries=np.s_[:, :], tolerance=1e-10):
    assert np.abs(np.asarray(s) - sim.bench.measure(F).s[:, *entries]).max() < tolerance
    assert sim.rejected == ()


@pytest.fixture
def scikit_rf(cleanup, monkeypatch):
    # It opens with an infinite time-out, which pyvisa-py turns into a number too large for Windows.
    open_resource = pyvisa.ResourceManager.open_resource
    monkeypatch.setattr(
        pyvisa.ResourceManager,
        "open_resource",
        lambda manager, address, **options: open_resource(
            manager, address, **options | {"timeout": 5000}
        ),
    )

    def open_vna(driver, address):
        vna = driver(address)
        cleanup.callback(vna._resource.close)
        return vna

    return open_vna


@pytest.mark.parametrize("link", [{}, {"hislip": True}, {"vxi11": True}], ids=str)
def test_scikit_rf_pna(simulate, scikit_rf, link):
    from skrf.vi.vna.keysight import PNA

    sim = simulate("pna", **link)
    pna = scikit_rf(PNA, sim.address)
    pna.write("SENS1:CORR OFF;CORR:EXT OFF;:CALC1:PAR:MOD S21")
    pna.ch1.frequency = GRID
    assert_raw(sim, pna.ch1.get_active_trace().s[:, 0, 0], np.s_[1, 0])


def test_scikit_rf_pna_two_port(simulate, scikit_rf):
    """Only the reflections: it reads S21 as S12, against the order in Keysight's help."""
    from skrf.vi.vna.keysight import PNA

    sim = simulate("pna", hislip=True)
    pna = scikit_rf(PNA, sim.address)
    pna.write("SENS1:CORR OFF;CORR:EXT OFF")
    pna.ch1.frequency = GRID
    assert_raw(sim, pna.ch1.get_snp_network((1, 2)).s[:, [0, 1], [0, 1]], ([0, 1], [0, 1]))


def test_scikit_rf_rohde_schwarz(simulate, scikit_rf):
    from skrf.vi.vna.rohde_schwarz import ZVA

    sim = simulate("znb", variant="zva67", hislip=True)
    zva = scikit_rf(ZVA, sim.address)
    zva.write("SENS1:CORR OFF;CORR:FACT OFF;EDEL1 0")
    zva.ch1.frequency = GRID
    assert_raw(sim, zva.ch1.get_snp_network((1, 2)).s)


def test_scikit_rf_copper_mountain(simulate, scikit_rf):
    from skrf.vi.vna import ValuesFormat
    from skrf.vi.vna.cmt.cobalt import Cobalt

    sim = simulate("cmt", hislip=True)
    cmt = scikit_rf(Cobalt, sim.address)
    cmt.write("SENS1:CORR:STAT OFF;EXT OFF;:SYST:CORR OFF")
    cmt.query_format = ValuesFormat.BINARY_64
    cmt.ch1.frequency = GRID
    assert_raw(sim, cmt.ch1.get_snp_network((1, 2)).s)


def test_scikit_rf_fieldfox(simulate, scikit_rf):
    from skrf.vi.vna import ValuesFormat
    from skrf.vi.vna.keysight import FieldFox

    sim = simulate("fieldfox")
    fieldfox = scikit_rf(FieldFox, sim.address)
    fieldfox.write("SENS:CORR 0;CORR:EXT 0")
    fieldfox.query_format = ValuesFormat.BINARY_64
    fieldfox.frequency = GRID
    assert_raw(sim, fieldfox.get_snp_network(restore_settings=False).s)


@posix_only
def test_scikit_rf_nanovna_v2(simulate, scikit_rf):
    from skrf.vi.vna.nanovna import NanoVNAv2

    # This client reads on into the second sweep, so it gets firmware whose sweeps are all alike.
    sim = simulate("nanovna-v2", variant="averaging", pty=True)
    nanovna = scikit_rf(NanoVNAv2, f"ASRL{sim.address}::INSTR")
    nanovna.frequency = GRID
    assert_raw(sim, np.hstack([each.s[:, 0] for each in nanovna.get_s11_s21()]), np.s_[:, 0], 1e-6)


@posix_only
@pytest.mark.parametrize(
    ("model", "variant", "driver", "switches"),
    [
        ("nanovna-h4", None, "NanoVNA_H4", ["edelay s21 0", "s21offset 0"]),
        ("nanovna", "0.4.0", "NanoVNA", []),
    ],
)
def test_pynanovna(simulate, cleanup, model, variant, driver, switches):
    from pynanovna.hardware.Hardware import Interface, get_VNA

    sim = simulate(model, variant=variant, pty=True)
    port = Interface("serial", "NanoVNA")
    port.port = sim.address
    vna = get_VNA(cleanup.enter_context(port))
    assert type(vna).__name__ == driver
    port.write("".join(f"{line}\r" for line in ["cal off", "edelay 0", *switches]).encode())
    vna.set_sweep(int(F[0]), int(F[-1]))
    f = np.array(vna.read_frequencies())
    s = [[complex(*map(float, row.split())) for row in vna.read_values(f"data {n}")] for n in "01"]
    assert np.abs(f - F).max() < 100
    assert_raw(sim, np.transpose(s), np.s_[:, 0], 1e-5)


def test_pymeasure_ena(simulate, cleanup):
    from pymeasure.instruments.agilent import AgilentE5062A

    sim = simulate("ena", variant="e5061b", hislip=True)
    ena = AgilentE5062A(sim.address, visa_library="@py", read_termination="\n")
    cleanup.callback(ena.adapter.close)
    ena.write("SENS1:CORR:STAT OFF;EXT OFF;:SYST:CORR OFF")
    channel = ena.channels[1]
    channel.start_frequency, channel.stop_frequency, channel.scan_points = F[0], F[-1], len(F)
    channel.traces[1].parameter, channel.trace_format = "S21", "POL"
    ena.trigger_source, channel.trigger_continuous = "BUS", False
    ena.abort()
    channel.trigger_initiate()
    ena.trigger_single()
    ena.wait_for_complete()
    real, imaginary = channel.data
    assert np.array_equal(channel.frequencies, F)
    assert_raw(sim, real + 1j * imaginary, np.s_[1, 0])


@pytest.mark.filterwarnings("ignore:It is not known whether this device support SCPI")
def test_pymeasure_anritsu(simulate, cleanup):
    """It has no call that reads a trace, so that is read through its adapter."""
    from pymeasure.instruments.anritsu import AnritsuMS4642B

    sim = simulate("vectorstar")
    options = {
        "read_termination": "\n",
        "write_termination": "\n",
        "active_channels": 1,
        "traces_per_channel": 4,
    }
    vna = AnritsuMS4642B(sim.address, visa_library="@py", installed_ports="auto", **options)
    cleanup.callback(vna.adapter.close)
    vna.write(":CALC1:REF:EXT:PORT1:TIM 0")
    channel = vna.ch_1
    channel.frequency_start, channel.frequency_stop, channel.number_of_points = F[0], F[-1], len(F)
    channel.calibration_enabled, channel.hold_function = False, "HOLD"
    channel.tr_3.measurement_parameter = "S21"
    channel.tr_3.activate()
    vna.datablock_numeric_format = "8byte"
    vna.trigger_single()
    assert vna.check_errors() == []
    values = vna.adapter.connection.query_binary_values(
        ":CALC1:DATA:SDAT?", "d", container=np.array
    )
    assert_raw(sim, values.view(complex), np.s_[1, 0])


@pytest.fixture
def qcodes_instrument(cleanup):
    import qcodes

    if qcodes.config.telemetry.enabled:
        pytest.skip("QCoDeS is set up to send telemetry")

    def open_instrument(driver, sim, **options):
        instrument = driver("vna", sim.address, visalib="@py", **options)
        cleanup.callback(instrument.close)
        return instrument

    return open_instrument


def test_qcodes_znb(simulate, qcodes_instrument):
    from qcodes.instrument_drivers.rohde_schwarz import RohdeSchwarzZNB8

    sim = simulate("znb", hislip=True, error_boxes=False)
    znb = qcodes_instrument(RohdeSchwarzZNB8, sim, init_s_params=False)
    znb.add_channel("S21")
    znb.rf_on()
    channel = znb.channels[0]
    channel.start(F[0]), channel.stop(F[-1]), channel.npts(len(F))
    size, phase = channel.trace_mag_phase()
    assert_raw(sim, size * np.exp(1j * phase), np.s_[1, 0])


def test_qcodes_copper_mountain(simulate, qcodes_instrument):
    from qcodes.instrument_drivers.CopperMountain import CopperMountainM5180

    sim = simulate("cmt")
    cmt = qcodes_instrument(CopperMountainM5180, sim)
    cmt.write("SENS1:CORR:STAT OFF;EXT OFF;:SYST:CORR OFF")
    cmt.start(F[0]), cmt.stop(F[-1]), cmt.number_of_points(len(F))
    cmt.trigger_source("bus")
    f, *columns = cmt.get_s_parameters()
    s = 10 ** (np.array(columns[::2]) / 20) * np.exp(1j * np.array(columns[1::2]))
    assert np.array_equal(f, F)
    assert_raw(sim, s.T.reshape(-1, 2, 2))
