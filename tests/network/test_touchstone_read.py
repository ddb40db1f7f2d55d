import json
import warnings

import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose, assert_array_equal

from vnabench.network import FileError, Network, VnaBenchWarning

OPTIONS = "# MHz S RI R 50\n"
ROWS = "1.5 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8\n2.5 -0.1 -0.2 -0.3 -0.4 -0.5 -0.6 -0.7 -0.8\n"
CLEAN = "! 25 °C\n" + OPTIONS + ROWS
FIRST = np.array([[0.1 + 0.2j, 0.5 + 0.6j], [0.3 + 0.4j, 0.7 + 0.8j]])
V2 = f"[Version] 2.0\n{OPTIONS}[Number of Ports] 2\n[Two-Port Data Order] 21_12\n"


@pytest.fixture
def load(tmp_path):
    def load(content, name="dut.s2p"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return Network.load(tmp_path / name)

    return load


def test_real_files_behave_as_expected(data):
    expected = json.loads((data / "touchstone" / "expected.json").read_bytes())
    assert len(expected) == 40
    doubted = set()
    for name, entry in expected.items():
        path = data / "touchstone" / name
        if entry["expect"] == "error":
            with pytest.raises(FileError, match=rf"{name}, line \d+"):
                Network.load(path)
            continue
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            network = Network.load(path)
        assert len(caught) == len(network.caveats), name
        if network.caveats:
            doubted.add(name.split("_")[0])
        noise_points = len(network.noise.f) if network.noise else 0
        counts = entry["ports"], entry["points"], entry["noise_points"]
        assert (network.ports, network.points, noise_points) == counts, name
        assert (network.name, network.z0.tolist()) == (name, entry["z0"])
        assert_allclose(network.f[[0, -1]], [entry["f_first"], entry["f_last"]], rtol=1e-12)
        first = np.array(entry["s_first"]) @ [1, 1j]
        assert_allclose(network.s[0], first, atol=1e-12, err_msg=name)
        if entry["scikit_rf"] == "agrees":
            assert_allclose(network.s, skrf.io.Touchstone(path).s, atol=1e-9, err_msg=name)
    assert doubted == {"hfss", "picovna"}


def test_calibration_sets_are_read_as_they_are(data):
    networks = [Network.load(path) for path in (data / "calsets").rglob("*.s?p")]
    assert len(networks) > 80
    reply = Network.load(data / "calsets" / "sol-fieldfox" / "2022_319_14_S.s1p")
    assert (reply.points, reply.f[0], reply.f[-1]) == (151, 40e6, 200e6)
    assert np.angle(reply.s[0, 0, 0], deg=True) == pytest.approx(109.117001492948)
    assert reply.comments[0].startswith("Agilent N9923A")


FORMS = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "dos": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old mac": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "lower case": CLEAN.lower(),
    "tabs": CLEAN.replace(" ", "\t"),
    "hard spaces": CLEAN.replace(" ", "\u00a0"),
    "typographic minus": CLEAN.replace("-", "−"),
    "empty rows": CLEAN.replace("\n", "\n \n\n"),
    "decimal commas": CLEAN.replace(".", ","),
    "semicolons": CLEAN.replace(".", ",").replace(" ", ";"),
    "commas between": OPTIONS + ROWS.replace(" ", ", "),
    "signs and bare points": OPTIONS + ROWS.replace(" 0.", " +."),
    "fortran": OPTIONS + ROWS.replace("1.5", "0.15D+01"),
    "option order": "#r50 ri MHZ\n" + ROWS,
    "title": "Filter 2, 2024-05-01\n[draft]\n# measured on Monday\n" + CLEAN,
    "title in a frame": "#\n# Antenna\n#\n" + CLEAN,
    "plain title in a frame": "#\n2 m antenna\n#\n" + CLEAN,
    "frame below": OPTIONS + "#\n# Antenna\n#\n" + ROWS,
    "spreadsheet": f'"! a, b",,\n,,\n"{OPTIONS.strip()}",,\n' + ROWS.replace(" ", ","),
    "option line repeated": OPTIONS + ROWS.replace("\n", "\n" + OPTIONS),
    "remarks": OPTIONS + ROWS.replace("\n", " ! 1,5 # [x]\n"),
    "wrapped": OPTIONS + ROWS.replace("0.4 ", "0.4\n"),
    "instrument's reply": f"BEGIN\n#3123{CLEAN}\nEND\n",
    "version 2.1": V2.replace("2.0", "2.1")
    + f"[Begin Information]\n[Any] 1\n[End Information]\n[NETWORK DATA]\n{ROWS}[End]\n! bye",
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_forms_equal_the_clean_one(load, form):
    network = load(FORMS[form])
    assert_array_equal(network.f, [1.5e6, 2.5e6])
    assert_array_equal(network.s, [FIRST, -FIRST])
    assert not network.caveats


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("", None, "is empty"),
        (b"PK\x03\x04\x00\x00", None, "binary"),
        (CLEAN + "\0" * 9, None, "binary"),
        (OPTIONS, None, "no data"),
        (ROWS, 1, "before any option line"),
        ("#\n# Antenna\n#\n" + ROWS, 4, "before any option line"),
        (OPTIONS + "# GHz, as I was told\n" + ROWS, 2, "unknown word"),
        (CLEAN.replace("RI", "RX"), 2, "unknown word 'RX'"),
        (CLEAN.replace("MHz", "Mz"), 2, "unknown word 'Mz'"),
        (CLEAN.replace("RI", "RI DB"), 2, "both RI and DB"),
        (CLEAN.replace("R 50", "R"), 2, "followed by a resistance"),
        (CLEAN.replace("R 50", "R 0"), 2, "above 0"),
        (CLEAN.replace("R 50", "R 50 60 70"), None, "3 reference"),
        (CLEAN + "# GHz S RI R 50\n" + ROWS, 5, "contradicts"),
        (CLEAN.replace(" 0.8", ""), 3, "needs 9 numbers, but this one has 8"),
        (CLEAN.replace(" 0.7 0.8", ""), 3, "has 7"),
        (CLEAN.replace("-0.8", "-0.8 1 1"), 4, "has 11"),
        (CLEAN + "3.5 0.1 0.2 0.3 0.4", 5, "has 5"),
        (CLEAN + "0.5 0.1 -0.2 0.3 0.4", 5, "has 5"),
        (OPTIONS + "1 0 0\n2 0 0\n3 0 0\n", 2, "not have the stated number of ports"),
        *[
            (CLEAN.replace("-0.3", word), 4, "not a number")
            for word in ("O.3", "nan", "1_0", "0,3", "0.3.1", "1e", "٣", "null", "[1]")
        ],
        (CLEAN.replace("-0.3", "1e999"), 4, "too large"),
        (CLEAN.replace("2.5", "-2.5"), 4, "frequency is negative"),
        (CLEAN.replace("RI", "MA"), 4, "magnitude is negative"),
        (OPTIONS + "1,500 0 0 1 0 1 0 0 0\n", 2, "decimals or thousands"),
        (f"BEGIN\n{CLEAN}", None, "no END"),
        (V2.replace("2.0", "3.0") + ROWS, 1, "version '3.0' is unknown"),
        (V2 + "[Mixed-Mode Order] D1,2 X1,2\n" + ROWS, 5, "not a mode"),
        (V2 + "[Number of Frequencies] 3\n" + ROWS, None, "is 3, but there are 2"),
        (V2 + "[Reference] 50\n[Network Data]\n" + ROWS, None, "1 reference"),
        (V2 + "[Matrix Format] Diagonal\n" + ROWS, 5, "Diagonal"),
        (V2 + "[End]\n".join([ROWS, ROWS]), 7, "more data follows"),
        (V2 + ROWS + "[Noise Data]\n1 2 0.3 4\n", 8, "noise row needs 5"),
        (V2.partition("[Two")[0] + ROWS, None, "Two-Port Data Order"),
    ],
)
def test_damage_is_refused_with_line_and_cause(load, content, line, cause):
    with pytest.raises(FileError, match=cause) as caught:
        load(content)
    assert caught.value.path.endswith("dut.s2p")
    assert caught.value.line == line


def test_line_numbers_hold_deep_in_a_long_file(load):
    rows = [f"{n} 0.123456789 0.123456789 ! note\n" for n in range(30_000)]
    rows[25_000] = "1 x 0\n"
    with pytest.raises(FileError, match="line 25002: 'x'"):
        load(OPTIONS + "".join(rows), "dut.s1p")


def test_spaced_thousands_are_not_taken_for_surplus_columns(load):
    with pytest.raises(FileError, match="needs 3 numbers"):
        load("# Hz S RI\n1 000 000 0.1 0.2\n2 000 000 0.1 0.2\n", "dut.s1p")


def test_surplus_columns_leave_a_caveat(load):
    with pytest.warns(VnaBenchWarning, match="last 6 were not read"):
        network = load(CLEAN, "dut.s1p")
    assert network.s[0, 0, 0] == FIRST[0, 0]
    assert "were not read" in network.caveats[0]


def test_port_impedances_equal_to_the_reference_need_no_caveat(load):
    assert not load(OPTIONS + ROWS.replace("\n", "\n! Port Impedance50 0 50 0\n")).caveats


def test_points_keep_their_order(load):
    assert (load(OPTIONS + ROWS + ROWS).f / 1e6).tolist() == [1.5, 2.5, 1.5, 2.5]


def test_frequencies_are_scaled_exactly(load):
    assert load("# GHz S RI\n0.0041 0 0\n1.001 0 0\n", "a.s1p").f.tolist() == [4.1e6, 1.001e9]


def test_ports_are_counted_where_the_name_does_not_say(load):
    assert_array_equal(load(CLEAN, "dut.txt").s[0], FIRST)


@pytest.mark.parametrize(
    ("row", "measured"),
    [
        ("1 1 0 1 0 0 0 0 0", ("S11", "S21")),
        ("1 1 0 0 0 0 0 0 0", ("S11",)),
        ("1 0 0 1 0 0 0 0 0", ("S11", "S12", "S21", "S22")),
        ("1 1 0 0 0 0 0 1 0", ("S11", "S12", "S21", "S22")),
    ],
)
def test_forward_only_sweeps_are_recognised(load, row, measured):
    assert load(OPTIONS + row).parameters == measured


@pytest.mark.parametrize(
    ("kind", "normalised", "plain"),
    [
        ("Y", "0.25 0 -0.25 0 -0.25 0 0.25 0", "0.005 0 -0.005 0 -0.005 0 0.005 0"),
        ("H", "4 0 -1 0 1 0 0 0", "200 0 -1 0 1 0 0 0"),
        ("G", "0 0 1 0 -1 0 4 0", "0 0 1 0 -1 0 200 0"),
    ],
)
def test_a_series_200_ohms_in_other_parameters(load, kind, normalised, plain):
    for content in (f"{OPTIONS}1 {normalised}", f"{V2}1 {plain}"):
        network = load(content.replace(" S ", f" {kind} "))
        assert_allclose(network.s[0], np.array([[2, 1], [1, 2]]) / 3, atol=1e-14)


def test_noise_resistance_is_in_ohms_in_both_versions(data):
    for name in ("v1_noise_defaults.s2p", "v2_noise.ts"):
        noise = Network.load(data / "touchstone" / name).noise
        assert_allclose(noise.resistance, [19, 20])
        assert_array_equal(noise.f, [4e9, 18e9])
        assert_array_equal(noise.minimum_figure_db, [0.7, 2.7])
        assert noise.optimum_reflection[0] == pytest.approx(0.64 * np.exp(1j * np.radians(69)))


def test_noise_follows_the_reference_of_port_1(load):
    with pytest.warns(VnaBenchWarning, match="converted to port 1's 75"):
        network = load(f"{V2}[Reference] 75 75\n{ROWS}[Noise Data]\n1 2 0.2 0 10\n")
    assert network.noise.optimum_reflection[0] == pytest.approx(0)
