"""Files whose numbers are not what they seem, and sound files that look like them."""

import numpy as np
import pytest

from vnabench.network import FileError, Network, VnaBenchWarning, resample
from vnabench.network._internal import same_grid

pytestmark = pytest.mark.filterwarnings("error::vnabench.network.VnaBenchWarning")

ALL = "S11 S12 S21 S22"
TIME = "not frequency"


@pytest.fixture
def load(tmp_path):
    def load(text, name="dut.s2p", **options):
        (tmp_path / name).write_text(text, "utf-8")
        return Network.load(tmp_path / name, **options)

    return load


def two_port(row, comments="", points=3):
    """In dB. ``a`` and ``b`` are pairs that change from row to row, and ``t`` is a delay."""
    rows = [
        f"{n} " + row.format(a=f"-{n + 2} {7 * n}", b=f"-{n + 9} -{n}", t=f"0 -{n}", n=n)
        for n in range(1, points + 1)
    ]
    return f"{comments}\n# GHz S DB R 50\n" + "\n".join(rows) + "\n"


@pytest.mark.parametrize(
    ("row", "measured"),
    [
        ("{a} -200 45 -200 45 {b}", "S11 S22"),
        ("-200 45 {a} {a} -200 45", "S12 S21"),
        ("-200 0 {a} {b} -200 0", "S12 S21"),
        ("-200 0 -200 0 -200 0 {a}", "S22"),
        ("-100 0 {a} -100 0 -100 0", "S21"),
        ("{a} {b} 0 0 0 0", "S11 S21"),
        ("0 0 -9{n} 5 0 0 0 0", "S21"),
        ("{a} {b} -999 0 -999 0", "S11 S21"),
        ("-200 0 {a} {a} -200 0", "S12 S21"),
        ("{a} {b} -99 0 -99 0", "S11 S21"),
        ("-inf 0 {a} -inf 0 -inf 0", "S21"),
        ("-inf 0 -inf 0 -inf 0 {a}", "S22"),
        # An ideal thru, line, filter, isolator, amplifier, attenuator, and an open beside a load.
        ("-200 0 0 0 0 0 -200 0", ALL),
        ("-200 0 {t} {t} -200 0", ALL),
        ("-120 0 {a} {a} -120 0", ALL),
        ("-inf 0 {a} {a} -inf 0", ALL),
        ("-200 0 {t} -200 0 -200 0", ALL),
        ("-inf 0 {t} -inf 0 -inf 0", ALL),
        ("-30 0 {a} -30 0 -30 0", ALL),
        ("{a} -inf 0 -inf 0 0 0", ALL),
    ],
)
def test_fillers_are_unmeasured_and_ideal_values_are_not(load, row, measured):
    assert " ".join(load(two_port(row)).parameters) == measured


def test_an_analyzer_never_measures_exactly_zero(load):
    network = load(two_port("-inf 0 {t} -inf 0 -inf 0", "!Correction: S21(Off)"))
    assert network.parameters == ("S21",)


def test_our_own_file_holds_what_was_saved(load, tmp_path):
    s = np.full((3, 2, 2), 1e-10 + 0j)
    s[:, 0, 0] = [0.1, 0.2, 0.3]
    Network([1, 2, 3], s, comments=["CORRECTED.DATA"]).save(tmp_path / "ours.s2p")
    network = Network.load(tmp_path / "ours.s2p")
    assert (network.measured.all(), network.corrected) == (True, False)


@pytest.mark.parametrize(
    ("comments", "corrected"),
    [
        ("!Correction: S11(Full 2 Port(1,2))\n!S21(Full 2 Port(1,2))", True),
        ("!Correction: S11(Full 2 Port SOLT,1,2) S21(Full 2 Port SOLT,1,2)", True),
        ("!Correction: S11(ON U)", True),
        ("!Freq\tS11:SOLT2(ON)\tS21:SOLT2(ON)", True),
        ("! Freq\tS11:dB/Ang(F2)\tS21:dB/Ang(F2)", True),
        ("! CORRECTED.DATA", True),
        ("!Calibration ON (Full Solt 2-Port)", True),
        ("!Correction: S11(Off)\n!S21(Off)", False),
        ("!Correction: S11(Rdy)", False),
        ("!Freq\tS11:NONE(--)\tS21:SOLT2(OFF)", False),
        ("! RAW.DATA", False),
        ("! Calibration on wafer, to be corrected later", False),
        ("! freq S11(dB) S11(deg)", False),
    ],
)
def test_a_header_about_correction_is_believed(load, tmp_path, comments, corrected):
    network = load(two_port("{a} {b} {b} {a}", comments))
    network.save(tmp_path / "again.csv")
    assert network.corrected == Network.load(tmp_path / "again.csv").corrected == corrected


def test_a_correction_of_only_some_parameters_is_marked(load):
    network = load(
        two_port("{a} {b} -200 0 -200 0", "!Freq S11:SOLT1(ON) S21:NONE(--) S22:NONE(--)")
    )
    assert [caveat.kind for caveat in network.caveats] == ["partly-corrected"]
    assert network.caveats[0].endswith("off for S21")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (two_port("{a} {b} {b} {a}", "! freq[Hz] db:Sdd11 ang:Sdd11"), "mixed-mode"),
        (two_port("{a} {b} {b} {a}", "!Balanced Topology: BAL"), "mixed-mode"),
        (two_port("{a} -{n} 0 {b} {a}", points=11), "phase of S21 is 0"),
        ("! RAW.DATA\n# Hz S RI\n0 0 1 0 1 0 1 0 1\n0.5 0 1 0 1 0 1 0 1\n", "may be time"),
    ],
)
def test_doubtful_touchstone_gets_a_caveat(load, text, words):
    with pytest.warns(VnaBenchWarning, match=words):
        assert len(load(text).caveats) == 1


@pytest.mark.parametrize("remark", ["Balanced ports?: No", "Sdd21 = (S21 - S23 - S41 + S43)/2"])
def test_a_remark_on_balanced_ports_is_no_sign(load, remark):
    assert not load(two_port("{a} {b} {b} {a}", f"! {remark}")).caveats


@pytest.mark.parametrize(
    "text",
    [
        "# s S dB R 50\n0 -1 0\n",
        "# ms S dB R 50\n0 -1 0\n",
        "# dBm S dB R 50\n-20 -1 0\n",
        "!CW Time Sweep\n!CW Freq: 1000000 Hz\n# S DB R 50\n0 -1 0\n1 -1 0\n",
        "!S1P File: Measurement: S11:CW Time Sweep\n# Hz S DB\n0 -1 0\n1 -1 0\n",
    ],
)
def test_a_sweep_of_time_or_power_is_refused(load, text):
    with pytest.raises(FileError, match=TIME):
        load(text, "dut.s1p")


@pytest.mark.parametrize("first", ["Time (s)", "t", "Stimulus(dBm)", "Index", "# time[s]", "x [m]"])
def test_the_option_unit_does_not_make_another_axis_a_frequency(load, first):
    for options in ({}, {"unit": "Hz"}):
        with pytest.raises(FileError, match=TIME):
            load(f"{first},re,im\n1,0,0.5\n", "dut.csv", **options)


def test_a_frequency_under_another_heading(load):
    assert load(",Fréquence (MHz),re,im\n1,7,0,0.5\n", "a.csv").f[0] == 7e6
    with pytest.warns(VnaBenchWarning, match="'x' was assumed to be the frequency"):
        assert load("x,re,im\n7,0,0.5\n", "dut.csv", unit="MHz").f[0] == 7e6


@pytest.mark.parametrize("form", ["RI", "DB"])
def test_a_filler_phase_is_no_phase(load, form):
    rows = "1,-3,0\n2,-4,0\n3,-5,0\n"
    with pytest.warns(VnaBenchWarning, match="phase of S21 is 0"):
        load(rows, "dut.csv", unit="Hz", form=form, parameters=["S21"])
    with pytest.raises(FileError, match="without its phase"):
        load(f"Frequency, Formatted Data, Formatted Data\n{rows}", "a.csv", unit="Hz", form=form)


def test_traces_with_nothing_between_them_get_a_caveat(load):
    with pytest.warns(VnaBenchWarning, match="start again at point 3"):
        load("f (Hz),re,im\n" + "1,0,1\n2,0,1\n" * 2, "dut.csv")


def test_an_empty_row_after_every_row_or_inside_one_sweep_is_no_new_trace(load):
    assert load("f (Hz),re,im\n\n1,0,1\n\n3,0,1\n\n2,0,1\n", "a.csv").points == 3
    assert load("f (Hz),re,im\n1,0,1\n2,0,1\n\n2,0,1\n3,0,1\n", "a.csv").points == 4


@pytest.mark.parametrize(
    "f", [np.linspace(13e9, 13.5e9, 1601), np.geomspace(1e4, 67e9, 201), np.array([13.5e9])]
)
def test_single_precision_leaves_the_grid_the_same(f):
    rounded = f.astype(np.float32).astype(float)
    assert same_grid(f, rounded)
    assert same_grid(rounded, f)
    assert not same_grid(f, f * (1 + 1e-6))
    assert np.array_equal(resample(Network(f, np.cos(f)), rounded).s[:, 0, 0], np.cos(f))


def test_a_narrow_sweep_that_is_moved_by_a_step_is_another_grid():
    f = 100e6 + np.arange(11.0)
    assert not same_grid(f, f + 1)


def test_a_siglent_smith_trace_of_unknown_meaning_is_not_said_to_lack_its_phase(load):
    head = "Machine Module SVA\nTrace Name,A\nMeas Type,S11\nFormat,Smith,G+jB\nTrace Data\n"
    with pytest.raises(FileError, match="not certain what the two values are"):
        load(head + "Frequency,Formatted Data\n1e6,0.01,0.02\n2e6,0.02,0.01\n", "dut.csv")
