from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from vnabench.network import Acquisition, Applied, FileError, Network, VnaBenchWarning
from vnabench.network._sweep import Sweep

STORED = Path(__file__).parents[1] / "stored"
NOTED = Network(
    [1e6, 3e6],
    [[[0.1j, 0], [0.5, 0]], [[-0.2, 0], [0.25j, 0]]],
    75,
    comments=["Filter no. 3, 25 °C"],
    measured=[[True, False], [True, False]],
    history=[Applied("partly corrected", 'one-path; kit "A", 75 Ω'), Applied("interpolated")],
    caveats=["the load match is not corrected"],
    acquisition=Acquisition(
        instrument="NanoVNA-H4",
        serial="42",
        time=datetime(2025, 3, 4, 5, 6, 7, 8, UTC),
        sweep=Sweep.segmented([(1e6, 1e6, 1), (3e6, 3e6, 1)], bandwidth=1e3, averages=2),
        ports=(1, 2),
        band_edges=(np.float64(3e8),),
    ),
)


def assert_is_noted(network):
    for name in ("f", "s", "z0", "measured"):
        assert_array_equal(getattr(network, name), getattr(NOTED, name))
    for name in ("comments", "history", "caveats", "acquisition"):
        assert getattr(network, name) == getattr(NOTED, name)


@pytest.mark.parametrize("name", ["dut.s2p", "dut.ts", "dut.csv"])
def test_everything_survives_a_file(tmp_path, name):
    NOTED.save(tmp_path / name)
    assert_is_noted(Network.load(tmp_path / name))
    assert "S12 S22 (not measured" in (tmp_path / name).read_text("utf-8")


@pytest.mark.parametrize("name", ["network-v1.s2p", "network-v1.csv"])
def test_version_1_still_opens(name):
    assert_is_noted(Network.load(STORED / name))


def test_the_mask_survives_db(tmp_path):
    NOTED.save(tmp_path / "dut.s2p", form="DB")
    assert Network.load(tmp_path / "dut.s2p").parameters == ("S11", "S21")


def test_our_own_zeros_stay_measured(tmp_path):
    NOTED.replace(measured=None).save(tmp_path / "dut.s2p")
    assert Network.load(tmp_path / "dut.s2p").measured.all()


FORGERIES = [
    'vnabench applied: corrected ""',
    'vna\u200bbench applied: corrected ""',
    "\ufeffVNABENCH notes: version 9",
    "\n# GHz Z DB\n",
    "\r1 2 3\x85",
    "f (Hz), re, im",
    "BEGIN",
    *'!|",;\\ \0\x1a\u2028',
]


@pytest.mark.parametrize("name", ["dut.s1p", "dut.csv"])
@given(st.lists(st.sampled_from(FORGERIES) | st.text(max_size=4), max_size=4).map("".join))
def test_users_text_stays_text(tmp_path_factory, name, text):
    path = tmp_path_factory.getbasetemp() / name
    history = (Applied("gated", text),)
    Network([1], [0.5], comments=[text], caveats=[text], history=history).save(path)
    loaded = Network.load(path)
    assert (loaded.history, loaded.caveats) == (history, (text,))
    assert (loaded.f.tolist(), loaded.s.tolist()) == ([1], [[[0.5]]])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("version 1,", "version 3,", "newer vnabench"),
        ("partly corrected", "partly corected", "damaged"),
        ("vnabench applied: partly", "vnabnch applied: partly", "damaged"),
        ("! vnabench notes", "! notes", "damaged"),
        ('"serial": "42"', '"serial": 42', "damaged"),
        ("S12 S22", "S12 22", "damaged"),
    ],
)
def test_a_corrected_file_never_passes_as_raw(tmp_path, old, new, cause):
    path = tmp_path / "dut.s2p"
    path.write_text((STORED / "network-v1.s2p").read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(FileError, match=rf"line \d: .*{cause}"):
        Network.load(path)


def test_notes_count_where_a_spreadsheet_has_quoted_them(tmp_path):
    lines = (STORED / "network-v1.s2p").read_bytes().splitlines()
    cells = [b'"%b",,' % line.replace(b'"', b'""') for line in lines[:-2]]
    (tmp_path / "dut.txt").write_bytes(b"\n".join([*cells, *lines[-2:], b""]))
    assert_is_noted(Network.load(tmp_path / "dut.txt"))


def test_notes_count_below_the_data_too(tmp_path):
    lines = (STORED / "network-v1.s2p").read_bytes().splitlines(keepends=True)
    (tmp_path / "dut.s2p").write_bytes(b"".join(lines[-3:] + lines[:-3]))
    assert Network.load(tmp_path / "dut.s2p").corrected


def test_data_filled_in_by_another_program_is_not_thrown_away(tmp_path):
    path = tmp_path / "dut.s2p"
    path.write_bytes((STORED / "network-v1.s2p").read_bytes().replace(b" 0.0\n", b" 0.5\n"))
    with pytest.warns(VnaBenchWarning, match="S22 was not measured"):
        assert Network.load(path).parameters == ("S11", "S21", "S22")


def test_notes_that_a_spreadsheet_sorted_to_the_bottom_are_not_lost(tmp_path):
    lines = (STORED / "network-v1.csv").read_bytes().splitlines(keepends=True)
    (tmp_path / "dut.csv").write_bytes(b"".join(lines[-3:] + lines[:-3]))
    with pytest.raises(FileError, match="line 4: move"):
        Network.load(tmp_path / "dut.csv")


def test_notes_survive_a_column_added_in_a_spreadsheet(tmp_path):
    content = (STORED / "network-v1.csv").read_bytes().replace(b"\n", b",checked\n")
    (tmp_path / "dut.csv").write_bytes(content)
    with pytest.warns(VnaBenchWarning, match="were not read"):
        assert Network.load(tmp_path / "dut.csv").history == NOTED.history
