import contextlib
import dataclasses
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings

from support.damage import damaged
from vnabench.app._limits import Limit, Limits
from vnabench.network import FileError, InputError, Network, VnaBenchWarning

STORED = Path(__file__).parents[1] / "stored" / "limits-v1.toml"
FILTER = Limits(
    [
        Limit("S21", "dB", 430e6, 440e6, min=-1.5, name="Passband"),
        Limit("S21", "dB", 460e6, 500e6, max=(-20, -40)),
        Limit("S11", "VSWR", max=1.5),
        Limit("S21", "group delay", 433.92e6, 435e6, min=2.5e-9, max=40e-9),
    ],
    name="70 cm filter",
)


def cable(f=None):
    """Forward only: a delay of 2 ns, a loss of 1 dB per 100 MHz, and a reflection of 0.2."""
    f = np.linspace(100e6, 500e6, 41) if f is None else np.asarray(f)
    s = np.zeros((len(f), 2, 2), complex)
    s[:, 0, 0] = 0.2
    s[:, 1, 0] = 10 ** (-f / 100e6 / 20) * np.exp(-2j * np.pi * f * 2e-9)
    return Network(f, s, measured=[[1, 0], [1, 0]])


def result(limit, network=None, **options):
    return Limits([limit]).check(network or cable(), **options).worst


@pytest.mark.parametrize(
    ("limit", "margin", "frequency"),
    [
        (Limit("S21", "dB", "100M", "0,3 GHz", min="-3,5 dB"), 0.5, 300e6),
        (Limit("s21", "DB", 200e6, max=-2.25), -0.25, 200e6),
        (Limit("S21", "dB", 100e6, 500e6, min=(-3, -5.25), max=0), 0.25, 500e6),
        (Limit("S21", "insertion_loss", stop="400 MHz", max=3), -1, 400e6),
        (Limit("S11", "return loss", "250M", "250M", min=10), 3.9794, 250e6),
        (Limit("S11", "vswr", max="2:1"), 0.5, None),
        (Limit("S11", "magnitude", max=0.15), -0.05, None),
        (Limit("S21", "group delay", min="1.5 ns", max="3 ns"), 0.5e-9, None),
        (Limit("S21", "phase", 240e6, 260e6, min="170°", max="190 deg"), 2.8, None),
        (Limit("S21", "phase", 100e6, 500e6, min=(-77, -363), max=(-60, -350)), 3, 500e6),
    ],
    ids=str,
)
def test_margins_against_a_known_cable(limit, margin, frequency):
    worst = result(limit)
    assert worst.margin == pytest.approx(margin, rel=1e-5)
    assert worst.verdict == ("pass" if margin > 0 else "fail")
    assert frequency in (None, worst.frequency)
    assert abs(worst.value - worst.bound) == pytest.approx(abs(margin), rel=1e-5)


@pytest.mark.parametrize(
    ("limit", "problem"),
    [
        (Limit("S22", "dB", max=-10), "no measured S22"),
        (Limit("S31", "dB", max=-10), "no measured S31"),
        (Limit("S11", "dB", "50M", "200M", max=-10), "does not cover"),
        (Limit("S11", "dB", "200M", "501M", max=-10), "does not cover"),
        (Limit("S11", "dB", "1G", max=-10), "does not cover"),
        (Limit("S11", "dB", 430, 440, max=-10), "does not cover"),
        (Limit("S11", "dB", "201M", "209M", max=-10), "no point"),
    ],
    ids=str,
)
def test_what_was_not_measured_never_passes(limit, problem):
    report = Limits([Limit("S11", "dB", max=-10), limit]).check(cable())
    assert not report
    assert (report.worst.limit, report.worst.verdict) == (limit, "unchecked")
    assert problem in report.worst.problem


def test_a_hole_in_a_segmented_sweep_does_not_pass():
    network = cable([1e6, 2e6, 3e6, 101e6, 102e6, 103e6])
    assert "between 3 MHz and 101 MHz" in str(
        result(Limit("S11", "dB", 2e6, 102e6, max=0), network)
    )
    assert result(Limit("S11", "dB", 1e6, 3e6, max=0), network).passed
    assert result(Limit("S11", "dB", 1e6, 1e9, max=0), cable(np.geomspace(1e6, 1e9, 5))).passed


def test_a_failure_in_the_covered_part_is_still_a_failure():
    assert result(Limit("S11", "dB", "50M", "200M", max=-20)).verdict == "fail"


def test_rounded_and_unordered_frequencies_count():
    network = cable([3e6 - 0.4, 1e6 + 0.4, 2e6])
    assert result(Limit("S21", "dB", 1e6, 3e6, min=-1), network).frequency == 3e6 - 0.4
    assert result(Limit("S21", "dB", 1e6, 3e6, min=-1), network).passed


@pytest.mark.parametrize(
    "limit", [{"quantity": "dB", "min": -5.2}, {"quantity": "insertion loss", "max": 5.2}]
)
@pytest.mark.parametrize(
    ("below", "verdict", "margin"),
    [(0.1, "pass", 0.1), (0.5, "uncertain", -0.3), (np.nan, "unchecked", 0.2)],
)
def test_uncertainty_is_a_guard_band(limit, below, verdict, margin):
    def interval(parameter, quantity):
        assert (parameter, quantity) == ("S21", "dB")
        return -cable().f / 100e6 - below, -cable().f / 100e6 + 3

    worst = result(Limit("S21", **limit), interval=interval)
    assert (worst.verdict, worst.margin) == (verdict, pytest.approx(margin))


def test_an_interval_cannot_rescue_a_failing_trace():
    limit = Limit("S11", "magnitude", max=0.1)
    assert result(limit, interval=lambda *_: np.zeros((2, 41))).margin == pytest.approx(-0.1)
    with pytest.raises(InputError, match="one per point"):
        result(limit, interval=lambda *_: (0, 1))


def test_the_worst_is_found_across_units():
    limits = [Limit("S21", "group delay", max="4 ns"), Limit("S21", "dB", min=-5.5)]
    assert Limits(limits).check(cable()).worst.limit == limits[1]


def test_the_report_is_strict_json_even_for_an_open():
    network = Network([1e6], [1.01], caveats=["interpolated"])
    report = Limits([Limit("S11", "VSWR", max=2), Limit("S11", "VSWR", min=2)]).check(network)
    content = json.loads(json.dumps(report.to_dict(), allow_nan=False))
    assert [entry["verdict"] for entry in content["results"]] == ["fail", "pass"]
    assert (content["passed"], content["caveats"]) == (False, ["interpolated"])
    assert (content["worst"]["frequency"], content["worst"]["bound"]) == (1e6, 2)
    assert str(report).splitlines()[0] == "FAIL  S11 VSWR ≤ 2 (margin -∞ at 1 MHz)"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"max": None}, "min, max or both"),
        ({"min": 0}, "min is above max"),
        ({"max": float("nan")}, "finite"),
        ({"max": "-10 dBm"}, "unknown unit"),
        ({"max": (1, 2, 3)}, "one value, or two"),
        ({"max": (-1, -2)}, "sloped"),
        ({"start": "430", "stop": "44"}, "above stop"),
        ({"quantity": "gain"}, "unknown; use dB"),
        ({"quantity": "VSWR", "max": 0.5}, "is impossible for"),
        ({"quantity": "VSWR", "max": 2, "parameter": "S21"}, "no VSWR"),
        ({"quantity": "group delay", "max": 2.5}, "2.5 seconds"),
        ({"quantity": "phase"}, "a min and a max"),
    ],
)
def test_senseless_limits_are_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        dataclasses.replace(Limit("S11", "dB", max=-10), **changes)


@pytest.mark.parametrize(
    ("quantity", "bound"), [("dB", {"max": 10}), ("return loss", {"min": -10})]
)
def test_a_wrong_sign_is_pointed_out(quantity, bound):
    with pytest.warns(VnaBenchWarning, match="check its sign"):
        Limit("S11", quantity, **bound)


def test_version_1_still_opens():
    assert Limits.load(STORED) == FILTER


def test_a_saved_file_reads_back_equal(tmp_path):
    odd = Limit("S10,2", "dB", 0, 1e9 / 3, min=0, name='"\n[[limit]]\nmax = [1,5] # Ω')
    limits = Limits([*FILTER, odd], name="a\\b")
    limits.save(tmp_path / "limits.toml")
    assert Limits.load(tmp_path / "limits.toml") == limits
    assert 'start = "433.92 MHz"' in (tmp_path / "limits.toml").read_text("utf-8")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("version = 1", "version = 3\nmasks = 1", "newer vnabench"),
        ("max = 1.5", "maxx = 1.5", "line 19: limit 3: .*'maxx' is unknown; did you mean max"),
        ("max = 1.5", "max = 1.5\nMax = 2", "given twice"),
        ("max = 1.5", "max = 1,5", "line 22: .*decimals with a point"),
        ("max = 1.5", "max = [1,5]", "line 22: .*one number or two"),
        ("max = 1.5", "max = true", "finite number"),
        ('"430 MHz"', '"1,430 MHz"', "could mean"),
        ('quantity = "VSWR"', "", "needs a line such as quantity"),
        ("[[limit]]", "[[limits]]", "did you mean limit"),
        (STORED.read_text(), "", "contains no limit"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_file_is_refused(tmp_path, old, new, cause):
    (tmp_path / "limits.toml").write_text(STORED.read_text().replace(old, new))
    with pytest.raises(FileError, match=cause):
        Limits.load(tmp_path / "limits.toml")


@pytest.mark.filterwarnings("ignore::vnabench.network.VnaBenchWarning")
@settings(max_examples=100)
@given(damaged(STORED.read_bytes()))
def test_damage_gives_only_our_own_errors(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "limits.toml"
    path.write_bytes(content)
    with contextlib.suppress(FileError):
        json.dumps(Limits.load(path).check(cable()).to_dict(), allow_nan=False)


@pytest.mark.parametrize("stop", ["1e99", '"1e99"'])
def test_a_stored_limit_with_a_huge_stop_still_opens(tmp_path, stop):
    path = tmp_path / "open-ended.toml"
    path.write_text(f'[[limit]]\nparameter = "S11"\nquantity = "dB"\nmax = -3\nstop = {stop}\n')
    assert Limits.load(path).check(Network([1e6, 2e6], [0.5, 0.5])).verdict == "unchecked"
