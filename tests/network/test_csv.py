import csv
import io

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from vnabench.network import Applied, FileError, Network, NoiseParameters, VnaBenchWarning
from vnabench.network._support.csv_escape import csv_line

HEAD = "Frequency (MHz),S11 (real),S11 (imag)\n"
ROWS = "1.5,0,0.1\n2500,-0.01,0\n"
DB_ROWS = "1.5,-20,90\n2500,-40,180\n"
CLEAN = HEAD + ROWS
UNNAMED = "f (MHz),dB,deg\n" + DB_ROWS
TWO_AXES = "f (MHz),S11 re,S11 im,f ({}),S21 re,S21 im\n1.5,0,0,{},1,0\n"


def german(text):
    return text.replace(",", ";").replace(".", ",")


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        (tmp_path / "dut.csv").write_text(content, "utf-8")
        return Network.load(tmp_path / "dut.csv", **options)

    return load


FORMS = {
    "Keysight": "!CSV A.01.01\n!Maker,N5222B,1,A.13\n\nBEGIN CH1_DATA\n"
    "Freq(Hz),S11(DB),S11(DEG)\n1500000,-20,90\n2500000000,-40,180\nEND\n\n",
    "Keysight, worded": "Freq(MHz),S11 Log Mag(dB),S11 Phase(°)\n" + DB_ROWS,
    "R&S": "# Version 1.00\n#\nfreq[Hz];re:Trc1_S11;im:Trc1_S11;\n1.5E6;0;0.1;\n2.5E9;-1E-2;0;\n",
    "R&S in dB": german("freq[MHz],db:Trc1_S11,ang:Trc1_S11\n" + DB_ROWS),
    "numpy": "# f_MHz re im\n" + ROWS.replace(",", " "),
    "indices": "Freq/MHz, S[1,1]re, S[1,1]im\n" + ROWS,
    "magnitude": "f (MHz),|S11|,Phase (deg)\n1.5,0.1,90\n2500,0.01,180\n",
    "radians": f"f (MHz),dB(S11),arg (rad)\n1.5,-20,{np.pi / 2}\n2500,-40,{np.pi}\n",
    "units below": "f,dB,Phase\nMHz,,deg\n" + DB_ROWS,
    "titles": "Antenna 2,,\nSpan,1.5,2500\nFrequency sweep\n,,\n" + CLEAN + ",,\n",
    "decimal commas": "sep=;\n" + german(CLEAN),
    "quoted decimal commas": HEAD + '"1,5",0,"0,1"\n2500,"-0,01",0\n',
    "tabs": CLEAN.replace(",", "\t"),
    "columns reordered": "im,re,f (MHz)\n0.1,0,1.5\n0,-0.01,2500\n",
    "first column empty": "," + CLEAN.replace("\n", "\n,"),
    "headings repeated": CLEAN.replace("\n2500", f"\n{HEAD}2500"),
    "remark between rows": CLEAN.replace("\n2500", "\n! S21 dips here\n2500"),
    "return loss as S11": "Return loss, 50 ohm transmission line\n" + UNNAMED,
    "reference of 50": "Reference impedance: 50 ohm\nRef level: 10\n" + UNNAMED,
    "grouped": 'f (kHz),re,im\n"1,500",0,0.1\n"2,500,000",-0.01,0\n',
    "grouped by points": "f (kHz);re;im\n1.500;0;0,1\n2.500.000;−0,01;0\n",
    "three decimals": "f (MHz);re;im\n1,500;0;0,100\n2500;-0,010;0\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_forms_give_the_same_sweep(load, form):
    network = load(FORMS[form])
    assert_array_equal(network.f, [1.5e6, 2.5e9])
    assert_allclose(network.s, [[[0.1j]], [[-0.01]]], atol=1e-15)
    assert (network.name, network.caveats) == ("dut.csv", ())


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        (ROWS, 1, "unit='Hz'.*form='RI'"),
        ("Frequency,re,im\n" + ROWS, 1, "option unit="),
        ("f (MHz),a,b\n" + ROWS, 1, "options form="),
        ("f (MHz),SWR,Rp\n" + ROWS, 1, "'SWR' is not an S-parameter"),
        ("f (MHz),dB,phase\n" + DB_ROWS, 1, "no unit.*form='DB'"),
        ("f (MHz),Level (dBm),Phase (deg)\n" + DB_ROWS, 1, "give no S-parameter"),
        ("f (MHz),S11 (dB)\n1,-3\n", 1, "with a phase"),
        ("f (MHz),re,im,re,im\n1,0,0,0,0\n", 1, "both give S11"),
        ("f (MHz),mag,deg\n" + DB_ROWS, 2, "magnitude is negative"),
        (HEAD + "1.0,,\n" + ROWS, 2, "cell is empty"),
        (HEAD + "x,y,0.1\n" + ROWS, 2, "'x' is not a number"),
        (CLEAN + "#N/A,0,0\n", 4, "not a number"),
        (CLEAN + "3000,0.1\n", 4, "2 cells where 3"),
        (HEAD + "1,5,0,0,1\n", 2, "5 cells where 3"),
        (german(CLEAN) + "3000;0.25;0\n", 4, "different decimal mark"),
        (german(CLEAN) + "3.000;0;0\n", 4, "decimals or thousands"),
        (german(HEAD) + "1,500;0;1\n", 2, "decimals or thousands"),
        (f"BEGIN CH1_DATA\n{CLEAN}", None, "no END"),
        (
            f"BEGIN CH1_DATA\n{CLEAN}END\nBEGIN CH2_DATA\n{CLEAN}END\n",
            6,
            "each channel in its own file",
        ),
        (f"! S11\n{UNNAMED}! S21\n{UNNAMED}", 5, "another trace seems to start at '! S21'"),
        (CLEAN + CLEAN, 4, "another trace"),
        (f"{CLEAN}\n{ROWS}", 4, "another trace seems to start after this empty row"),
        (f"{CLEAN},,\n2,0,0\n", 4, "another trace"),
        (f"{CLEAN}# Trace 2\n2,0,0\n", 4, "another trace"),
        (f"{UNNAMED}! S21\n3000,-1,0\n", 4, "another trace"),
        (TWO_AXES.format("MHz", 1.5001), 2, "frequency columns differ"),
        (TWO_AXES.format("GHz", 1.5), 2, "frequency columns differ"),
        ("Impedance of antenna (ohm)\nf (MHz),Real,Imag\n1,48,3\n", 2, "not S11"),
        ("Y11\n" + UNNAMED, 2, "not S11"),
        ("Insertion loss\n" + UNNAMED, 2, "not S11"),
        ("Return loss\n" + UNNAMED.replace("-", ""), 2, "change the sign"),
        ("S21, insertion loss\n" + UNNAMED.replace("-", ""), 2, "change the sign"),
        ("VSWR\nf (MHz),mag,deg\n1,1.2,0\n", 2, "export S11"),
        ("S21 (S11 was not calibrated)\n" + UNNAMED, 2, "names S11 and S21"),
        ("RG-59, Z0 = 75\n" + CLEAN, 2, "reference impedance unclear"),
        ("Z0,50,75\n" + CLEAN, 2, "reference impedance unclear"),
        ("Z0 = 50+j3\n" + CLEAN, 2, "reference impedance unclear"),
        ("Port 1 impedance: 50\nPort 2 impedance: 75\n" + CLEAN, 3, "unclear"),
        ("Dear reader\n", None, "no rows of numbers"),
    ],
)
def test_what_is_unclear_is_refused_with_line_and_remedy(load, content, line, cause):
    with pytest.raises(FileError, match=cause) as caught:
        load(content)
    assert caught.value.line == line


def test_options_settle_what_the_file_leaves_open(load):
    network = load(DB_ROWS, unit="kHz", form="DB", z0=75)
    assert (network.f[0], network.z0[0]) == (1500, 75)
    assert network.s[0, 0, 0] == pytest.approx(0.1j)
    with pytest.raises(FileError, match="parameters="):
        load("1,0.1,0,0.2,0\n", unit="Hz", form="RI")
    network = load("1,0.1,0,0.2,0\n", unit="Hz", form="RI", parameters=["S21", "S11"])
    assert network.s[0, :, 0].tolist() == [0.2, 0.1]


@pytest.mark.parametrize(
    "options", [{"unit": "GHz"}, {"form": "DB"}, {"parameters": ["S21"]}], ids=str
)
def test_an_option_cannot_overrule_the_headings(load, options):
    with pytest.raises(FileError, match=r"contradicts|as DB"):
        load(CLEAN, **options)


def test_a_damaged_first_row_is_not_taken_for_a_title(load):
    with pytest.raises(FileError, match="line 1"):
        load("1.0,x,y\n" + ROWS, unit="Hz", form="RI")


def test_a_transmission_is_not_taken_for_a_reflection(load):
    assert load(CLEAN.replace("S11", "S21")).parameters == ("S21",)
    assert load("Trace: S21\nf (MHz),re,im\n" + ROWS).parameters == ("S21",)


@pytest.mark.parametrize(
    "title",
    [
        "! Reference impedance: 75 ohm",
        "Z0,75",
        "Z0 (Ω);75,0",
        "# Zref = 7.5E+01",
        "Filter, normalized to 75 Ohms",
        "75-ohm system",
    ],
)
def test_a_reference_in_the_title_is_read(load, title):
    network = load(f"{title}\n{UNNAMED}")
    assert (network.z0.tolist(), network.caveats) == ([75], ())
    with pytest.raises(FileError, match="z0 contradicts"):
        load(f"{title}\n{UNNAMED}", z0=50)


def test_options_settle_an_unclear_title(load):
    network = load("S21 and S11 of RG-59, Z0 = 75\n" + UNNAMED, z0=50, parameters=["S21"])
    assert (network.parameters, network.z0[0], network.caveats) == (("S21",), 50, ())


def test_another_resistance_in_the_title_leaves_a_caveat(load):
    with pytest.warns(VnaBenchWarning, match="mentions '75 ohm'"):
        assert load("Splitter, 75 ohm\n" + CLEAN).z0[0] == 50


def test_comments_in_our_own_file_change_nothing(tmp_path):
    Network([1], [2], comments=["Z0 = 75", "Return loss"]).save(tmp_path / "dut.csv", form="DB")
    network = Network.load(tmp_path / "dut.csv")
    assert (network.z0[0], network.caveats) == (50, ())


def test_an_assumed_reflection_well_above_1_leaves_a_caveat(load):
    with pytest.warns(VnaBenchWarning, match="median magnitude is 50"):
        assert load("f (MHz),re,im\n1,30,40\n").caveats
    assert not load(HEAD + "1,30,40\n").caveats


@pytest.mark.parametrize(("unit", "f"), [("MHz", 1.5), ("kHz", 1500)])
def test_each_trace_may_repeat_the_frequencies(load, unit, f):
    network = load(TWO_AXES.format(unit, f))
    assert (network.parameters, network.f.tolist()) == (("S11", "S21"), [1.5e6])


def test_unread_columns_leave_a_caveat(load):
    with pytest.warns(VnaBenchWarning, match=r"were not read: 'S21 \(dB\), Note'"):
        network = load(HEAD.strip() + ",S21 (dB),Note\n1,0.5,0,-3,good\n")
    assert network.parameters == ("S11",)
    assert network.caveats


def test_real_tables_without_a_unit(data):
    path = data / "calsets" / "sol-fieldfox" / "reference" / "s11amb.csv"
    network = Network.load(path, unit="MHz", form="RI")
    assert (network.points, network.f[0], network.f[-1]) == (151, 40e6, 200e6)
    assert network.s[0, 0, 0] == -1.7726577333382297e-03 - 1.8020443071338232e-03j
    path = data / "calsets" / "solt-unknownthru-2p92mm" / "reference" / "mismatch_female.csv"
    with pytest.warns(VnaBenchWarning, match="were not read: 'CV"):
        assert Network.load(path, unit="Hz").s[1, 0, 0] == 8.806423e-02 - 1.966572e-03j


@pytest.mark.parametrize("form", ["RI", "MA", "DB"])
@pytest.mark.parametrize("ports", [1, 2, 11])
def test_round_trip(tmp_path, ports, form):
    s = np.random.default_rng(0).normal(size=(3, ports, 2 * ports)).view(complex)
    network = Network([1.234e6, 1e6, 7e9 / 3], s, 50 + np.arange(ports))
    network.save(tmp_path / "dut.csv", form=form, unit="MHz")
    loaded = Network.load(tmp_path / "dut.csv")
    assert_allclose(loaded.f, network.f, rtol=1e-15)
    assert_allclose(loaded.s, s, rtol=0, atol=1e-12)
    assert_array_equal(loaded.z0, network.z0)


def test_only_measured_entries_get_columns(tmp_path):
    network = Network([1e6], [[[0.1, 0.2], [0.3j, 0.4]]], measured=[[1, 0], [1, 0]])
    network.save(tmp_path / "dut.csv")
    assert (tmp_path / "dut.csv").read_text().splitlines()[-2:] == [
        "Frequency (Hz),S11 (real),S11 (imag),S21 (real),S21 (imag)",
        "1000000.0,0.1,0.0,0.0,0.3",
    ]


def test_losing_noise_data_is_announced(tmp_path):
    network = Network([1], np.eye(2)[None], noise=NoiseParameters([1], [1], [0], [9]))
    with pytest.warns(VnaBenchWarning, match="noise data"):
        network.save(tmp_path / "dut.csv")


@pytest.mark.parametrize("delimiter", ",;\t")
def test_users_text_never_becomes_a_formula(tmp_path, delimiter):
    text = '=1+1,=2;@A1\t+3\n-4",=5'
    network = Network([1], [0], comments=[text], caveats=[text], history=[Applied("gated", text)])
    network.save(tmp_path / "dut.csv")
    content = (tmp_path / "dut.csv").read_text() + csv_line([text, " =6"])
    cells = [cell for row in csv.reader(io.StringIO(content), delimiter=delimiter) for cell in row]
    assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))]


def test_numbers_stay_numbers_in_a_row():
    assert csv_line(["-x", np.float64(-0.1), 3]) == "'-x,-0.1,3\n"
