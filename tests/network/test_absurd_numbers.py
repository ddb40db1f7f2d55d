"""Numbers that are finite, but so large or so small that any arithmetic on them overflows."""

import numpy as np
import pytest

from support.foreign_files import SWEEPS
from vnabench.analysis import MatchPart
from vnabench.app import Analysis
from vnabench.drivers import Sweep
from vnabench.network import (
    FileError,
    InputError,
    Network,
    VnaBenchWarning,
    format_frequency,
    parse_frequency,
)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.s2p", "# MHz S RI R 50\n1 0 0 9.91e37 0 1 0 0 0\n", "S21 at 1 MHz .* missing point"),
        ("a.csv", "Freq (MHz),S11 dB,S11 deg\n1,900,0\n", "S11 at 1 MHz is far too large"),
        ("a.csv", SWEEPS["siglent.csv"].replace("2.0e+06", "1e999"), "frequency is infinite"),
        ("a.s1p", "# Hz S RI R 50\n1e155 0.5 0\n", r"1e\+155 Hz is far too high"),
        ("a.s1p", "# MHz S RI R 1e-300\n1 0.5 0\n", "too close to 0"),
    ],
)
def test_a_file_is_refused(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(FileError, match=cause):
        Network.load(tmp_path / name)


@pytest.mark.parametrize("name", ["a.s1p", "a.csv"])
@pytest.mark.parametrize("huge", [9.91e37, -1e300j])
def test_a_missing_point_is_left_out_with_a_caveat(tmp_path, name, huge):
    Network([1e6, 2e6, 3e6], [0.5, huge, 0.25]).save(tmp_path / name)
    with pytest.warns(VnaBenchWarning, match="S11 at 2 MHz is far too large"):
        network = Network.load(tmp_path / name)
    assert network.f.tolist() == [1e6, 3e6]
    assert network.s.ravel() == pytest.approx([0.5, 0.25])
    assert [caveat.kind for caveat in network.caveats] == ["file"]


def test_a_huge_impedance_is_an_open(tmp_path):
    (tmp_path / "a.s1p").write_text("# MHz Z RI R 50\n1 1e40 0\n")
    assert Network.load(tmp_path / "a.s1p").s[0, 0, 0] == pytest.approx(1)


@pytest.mark.parametrize(
    ("use", "cause"),
    [
        (lambda: parse_frequency("1e300"), "too large"),
        (lambda: parse_frequency("1e-999"), "too close to 0"),
        (lambda: Sweep(1, 10**400), "stop frequency is far too large"),
        (lambda: Network([1], [0], 1e-300), "cannot be a reference impedance"),
        (lambda: MatchPart("series", "L", 1e-8, 5e-324), "Q of a part is too close to 0"),
        (lambda: Analysis("antenna", start=-1), "is negative"),
        (lambda: Analysis("antenna", start=1e-160), "too close to 0"),
        (lambda: Network([0, 5e-324, 1e6], [0, 0, 0]), "too close to 0 Hz"),
        (lambda: Sweep(1, 10**30), "stop frequency is far too large"),
        (lambda: Network([10**400], [0]), "frequencies"),
        (lambda: Network([1], [0]).parameter("S1," + "1" * 5000), "S-parameter"),
    ],
)
def test_a_typed_number_is_refused(use, cause):
    with pytest.raises(InputError, match=cause):
        use()


def test_a_table_of_many_unmeasured_entries_is_read_back(tmp_path):
    measured = np.eye(140, dtype=bool)
    Network([1e6], [0.5 * measured], measured=measured).save(tmp_path / "a.csv")
    assert np.array_equal(Network.load(tmp_path / "a.csv").measured, measured)


@pytest.mark.parametrize("hertz", [0.5, 1e-3, 2e-7])
def test_a_frequency_below_one_hertz_is_not_read_back_as_megahertz(hertz):
    assert parse_frequency(format_frequency(hertz)) == hertz


def test_a_long_run_of_digits_is_refused_without_trying_every_split():
    with pytest.raises(InputError, match="is not a frequency"):
        parse_frequency("1" * 200_000 + " 1")
