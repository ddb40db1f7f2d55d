"""CITIfile, MDIF and the tables of particular programs."""

import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose
from skrf.networkSet import NetworkSet

from support.foreign_files import SWEEPS, siglent
from vnabench.network import FileError, Network, VnaBenchWarning

WITH_BLOCKS = ["biases.cti", "biases.mdf", "solver-rows.csv", "solver-columns.csv"]
FIRST = [0.6j, -0.2]


@pytest.fixture
def load(tmp_path):
    def load(text, name="sweep.dat", **options):
        (tmp_path / name).write_text(text, "utf-8")
        return Network.load(tmp_path / name, **options)

    return load


@pytest.mark.filterwarnings("ignore:.*u.Real")
@pytest.mark.parametrize("name", SWEEPS)
def test_each_format_is_known_by_its_content(load, name):
    network = load(SWEEPS[name], block=1 if name in WITH_BLOCKS else None)
    assert network.f.tolist() == [1e6, 2e6]
    assert_allclose(network.s[:, 0, 0], FIRST, atol=1e-6)
    assert len(network.caveats) == (name == "metas.txt")


@pytest.mark.parametrize("name", WITH_BLOCKS)
def test_a_block_is_chosen_by_number_by_variable_or_in_the_name(load, tmp_path, name):
    with pytest.raises(FileError, match=r"holds 2 sweeps \(1: Vg = -1; 2: Vg = 0\)"):
        load(SWEEPS[name])
    chosen = [load(SWEEPS[name], block=block) for block in (2, "2", "vg = 0.0", {"Vg": 0})]
    for network in [*chosen, Network.load(tmp_path / "sweep.dat#2")]:
        assert_allclose(network.s[:, 0, 0], [0.5, 0.5j], atol=1e-6)
        assert network.name == "sweep.dat (Vg = 0)"
    for block in (0, 3, "Vg=5", "Vx=0"):
        with pytest.raises(FileError, match="has no block"):
            load(SWEEPS[name], block=block)


@pytest.mark.parametrize("ports", [1, 2, 4])
def test_mdif_that_scikit_rf_wrote(tmp_path, ports):
    s = np.random.default_rng(ports).uniform(-0.5, 0.5, (2, 5, ports, 2 * ports)).view(complex)
    grid = skrf.Frequency(1, 2, 5, "GHz")
    theirs = [skrf.Network(frequency=grid, s=s[i], name="n", params={"v": i}) for i in (0, 1)]
    NetworkSet(theirs).write_mdif(str(tmp_path / "set.mdf"))
    network = Network.load(tmp_path / "set.mdf", block=2)
    assert_allclose(network.f, grid.f)
    assert_allclose(network.s, s[1], atol=1e-12)


@pytest.mark.parametrize("kind", "YZ")
def test_y_and_z_become_s_as_in_scikit_rf(load, kind):
    s = np.random.default_rng(1).uniform(-0.4, 0.4, (1, 2, 4)).view(complex)
    values = getattr(skrf.network, f"s2{kind.lower()}")(s, 75).ravel()
    entries = ["1,1", "1,2", "2,1", "2,2"]
    row = [f"{part:.15g}" for value in values for part in (value.real, value.imag)]
    headings = ",".join(f'"{p}({kind}({e})) []"' for e in entries for p in ("re", "im"))
    names = " ".join(f"{kind}[{entry}](complex)" for entry in entries)
    for text in (
        f'"Freq [GHz]",{headings}\n1,{",".join(row)}\n',
        f"BEGIN a\n% freq(real) {names}\n1e9 {' '.join(row)}\nEND\n",
    ):
        assert_allclose(load(text, z0=75).s, s, atol=1e-12)


@pytest.mark.parametrize(
    "headings",
    ["R,X", "Rs (ohm),Xs (ohm)", "Z real,Z imag", "Re(Zin) [Ω],Im(Zin) [Ω]", "re:Z11,im:Z11"],
)
def test_an_impedance_is_converted_whatever_the_options(load, headings):
    for options in ({}, {"form": "RI", "parameters": ["S11"]}):
        network = load(f"Impedance\nf (MHz),{headings}\n1,50,50\n", **options)
        assert network.s[0, 0, 0] == pytest.approx(0.2 + 0.4j)


@pytest.mark.parametrize(
    "traces",
    [
        [("Smith,Real/Imag", "0, 0.6", "-0.2, 0")],
        [("Polar,Lin/Phase", "0.6, 90", "0.2, 180")],
        [("Smith,R+jX", "23.529412, 44.117647", "33.333333, 0")],
        [("SWR", 4, 1.5), ("Real", 0, -0.2), ("Imag", 0.6, 0)],
    ],
)
def test_siglent_display_formats(load, traces):
    assert_allclose(load(siglent(*traces)).s[:, 0, 0], FIRST, atol=1e-6)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (siglent(("Smith,Real/Imag", "0,0.6", "0,0"), ("Polar,Real/Imag", "0,1", "0,1")), "differ"),
        (SWEEPS["wrapped.mdf"].replace("50 0", "48 -3"), "export it renormalised"),
        (SWEEPS["wrapped.mdf"] + "BEGIN NDATA\n%F nfmin n11x n11y rn\n1 1 0 0 1\nEND\n", "noise"),
        ("Frequency(Hz),Transmission Loss(dB),Phase(deg)\n1,20,5\n", "taken as a loss"),
    ],
)
def test_what_is_left_open_gives_a_caveat(load, text, words):
    with pytest.warns(VnaBenchWarning, match=words):
        assert load(text).caveats[0].kind == "file"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SWEEPS["biases.cti"].removesuffix("END\n"), "has no END"),
        (SWEEPS["biases.cti"].replace("0.5,0\n", ""), "needs 4 values, but has 3"),
        (SWEEPS["biases.cti"].replace("0.6, 90", "0,6, 90"), "line 23: .*two numbers"),
        (SWEEPS["biases.cti"].replace("S[1,1] MAGANGLE", "E[1] RI"), "error terms"),
        (SWEEPS["biases.cti"].replace("freq", "power"), "lists no frequencies"),
        (SWEEPS["biases.mdf"].replace("2 0.2 180", "2 0.2"), "line 8: a point needs 3"),
        (SWEEPS["biases.mdf"].replace("# AC", "! AC"), "no option line"),
        (SWEEPS["biases.mdf"].replace("FC 1 0", "FC 2 0"), "unknown word 'FC'"),
        (SWEEPS["biases.mdf"].removesuffix("END\n"), "has no END"),
        (SWEEPS["wrapped.mdf"].replace("S[1,1]", "Y[2,1]"), r"Y\(1,1\) is missing"),
        (siglent(("Log Mag", -3, -4)), "without its phase"),
        (siglent(("Smith,G+jB", "0.01,0", "0.02,0")), "Real/Imag"),
        (SWEEPS["librevna.csv"].replace("S11", "Trace"), "option parameters"),
        ("Frequency,S21_Magnitude,\n1,3,\n", "without its phase"),
        (SWEEPS["solver-rows.csv"].replace("mSie", "nH"), "unit of"),
        ("f (Hz),Transmission,Angle 1,Rs,Xs\n1,-3,5,50,0\n", "no S-parameter"),
        ('"Freq [GHz]","dB(S(1,1)) []"\n1,-3\n', r"'dB\(S.*without its phase"),
        ('"Freq [GHz]","re(Zo(1)) []","im(Zo(1)) []"\n1,48,1\n', "is not an S-parameter"),
        ("f (Hz),G (S),B (S)\n1,0.01,0.002\n", "is not an S-parameter"),
        ("f (Hz),S11,S21\n1,-3,-4\n", "only one column"),
        ("BEGIN_HEADER\n ICCAP_INPUTS\n", "IC-CAP.*export the data as Touchstone"),
        ("# Calibration data for NanoVNA-Saver\n1 1 0 1 0 0 0\n", "calibration, not a sweep"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(load, text, cause):
    with pytest.raises(FileError, match=cause):
        load(text, block=1)


def test_a_binary_format_is_named(tmp_path):
    (tmp_path / "a.csv").write_bytes(b"PK\x03\x04\0\0 xl/workbook.xml")
    with pytest.raises(FileError, match=r"workbook.*save the sheet as CSV"):
        Network.load(tmp_path / "a.csv")


@pytest.mark.parametrize(("quote", "delimiter"), [("", "\t"), ('"', ",")])
def test_a_librevna_table_is_read_after_a_spreadsheet_saved_it(tmp_path, quote, delimiter):
    rows = (line.split(",") for line in SWEEPS["librevna.csv"].splitlines())
    lines = (delimiter.join(f"{quote}{cell}{quote}" for cell in row) + "\n" for row in rows)
    (tmp_path / "saved.csv").write_text("".join(lines))
    assert Network.load(tmp_path / "saved.csv").s.ravel() == pytest.approx([0.6j, -0.2], abs=1e-6)
