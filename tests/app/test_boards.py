"""Boards, wafers and differential pairs through the chain and the commands."""

import numpy as np
import pytest

import vnabench.network as vn
from support.boards import F, save_board, save_wafer, skewed_pair
from support.commands import ok, run
from vnabench.app import Bench, Limit, Limits, Processing
from vnabench.drivers import Sweep
from vnabench.network import Fixture, InputError, Network

pytestmark = [
    pytest.mark.filterwarnings("ignore::vnabench.network.VnaBenchWarning"),
    pytest.mark.usefixtures("in_an_empty_folder"),
]


def test_convert_removes_a_2x_thru_and_pads(tmp_path):
    device = save_board(tmp_path)
    assert "near the edge" in ok("convert", "board.s2p", "a.s2p", "--2x-thru", "thru.s2p").err
    assert np.abs(Network.load("a.s2p").s - device.s)[F < 3e9].max() < 0.02
    run("convert", "board.s2p", "b.s2p", "--2x-thru", "board.s2p", "--pairs", "1,1").refused(
        "twice"
    )
    run("convert", "board.s2p", "thru.s2p", "--2x-thru", "thru.s2p", "--force").refused("thru.s2p")
    device = save_wafer(tmp_path)
    ok("convert", "wafer.s2p", "c.s2p", "--open-dummy", "open.s2p", "--short-dummy", "short.s2p")
    np.testing.assert_allclose(Network.load("c.s2p").s, device.s, atol=1e-12)
    run("convert", "wafer.s2p", "d.s2p", "--2x-thru", "open.s2p").refused("too lossy")


def test_no_limit_passes_in_the_edge_of_the_band(tmp_path):
    save_board(tmp_path)
    fixture = Fixture(two_x_thru=Network.load("thru.s2p"))
    for stop, verdict in ((3e9, "pass"), (4e9, "unchecked")):
        limits = Limits([Limit("S21", "dB", 1e8, stop, min=-3)])
        outcome = Processing(fixture=fixture, limits=limits).run(Network.load("board.s2p"))
        assert outcome.limit_report.verdict == verdict


def test_the_commands_work_in_mixed_mode(tmp_path):
    skewed_pair().save("pair.s4p")
    ok("convert", "pair.s4p", "mixed.s4p", "--pairs", "1,3:2,4")
    np.testing.assert_allclose(
        np.abs(Network.load("mixed.s4p").parameter("Scd21")), np.sin(np.pi * F * 2e-11), atol=1e-8
    )
    facts = ok("info", "mixed.s4p", "--json").json
    assert (facts["pairs"], facts["parameters"][0]) == ([[1, 3], [2, 4]], "Sdd11")
    ok("convert", "mixed.s4p", "back.s4p", "--single-ended")
    np.testing.assert_allclose(Network.load("back.s4p").s, skewed_pair().s, atol=1e-12)
    ok("convert", "mixed.s4p", "dd.s2p", "--mode", "differential")
    assert Network.load("dd.s2p").z0.tolist() == [100, 100]
    run("convert", "mixed.s4p", "x.s4p", "--z0", "45").refused("mixed mode")
    Limits([Limit("scd21", "dB", max=-20)]).save("limits.toml")
    options = ["--limits", "limits.toml", "--view", "db:Sdd21,Scd21", "--marker", "1G"]
    ran = run("report", "pair.s4p", "-o", "a.html", "--pairs", "1,3", "--pairs", "2,4", options)
    assert (ran.status, "Scd21 ≤" in ran.out) == (1, True)
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "Reciprocity</th><td>100.00 % (good)" in page
    assert "−24.04 dB" in page
    run("plot", "mixed.s4p", "-o", "a.svg", "--view", "db:S21").refused("contains only Sdd11")
    run("plot", "mixed.s4p", "-o", "a.svg", "--divide-by", "pair.s4p").refused("same pairs")
    delay = ok("analyze", "cable", "mixed.s4p", "--parameter", "Sdd21", "--json").json
    assert delay["figures"]["delay"]["value"] == pytest.approx(5.1e-10, rel=0.01)


def test_info_grades_the_data():
    thru = vn.line(F, delay=1e-9)
    thru.replace(s=thru.s * 1.01).save("a.s2p")
    quality = ok("info", "a.s2p", "--json").json["quality"]
    assert quality["passivity"] == {"percent": pytest.approx(90.01), "grade": "inconclusive"}
    assert "90.01 % (inconclusive)" in ok("info", "a.s2p").out


def test_an_offset_leaves_a_change_of_mode_at_one_pair_alone():
    mixed = vn.to_mixed_mode(Network(F, np.tile(np.arange(16).reshape(4, 4) ** 2, (200, 1, 1))))
    result = Processing(offset_db=20).run(mixed).network
    gains = [result.parameter(n)[0] / mixed.parameter(n)[0] for n in ("Scd11", "Scd21", "Sdd21")]
    np.testing.assert_allclose(gains, [1, 10, 10])


def test_the_uncertainty_follows_the_pads_the_2x_thru_and_the_pair(tmp_path):
    save_board(tmp_path)
    save_wafer(tmp_path)
    with Bench.open("sim:pna,attach=attenuator") as bench:
        cal = bench.calibrate("solt", Sweep(1e8, 3e9, 5), "generic-sma")
        raw = bench.measure_raw(cal)[0]
    thru, open, short = (Network.load(f"{name}.s2p") for name in ("thru", "open", "short"))
    fixture = Fixture(two_x_thru=thru, open_dummy=open, short_dummy=short, pairs=((1, 2),))
    before = Processing(calibration=cal).run(raw)
    after = Processing(calibration=cal, fixture=fixture).run(raw)

    def parts(s):
        return fixture.apply(before.network.replace(s=s)).s.reshape(5, -1).view(float)

    nudges = 1e-7 * np.eye(8).view(complex).reshape(8, 2, 2)
    slopes = np.stack([parts(before.network.s + n) - parts(before.network.s) for n in nudges], -1)
    expected = 1e14 * slopes @ before.uncertainty.covariance @ slopes.mT
    np.testing.assert_allclose(after.uncertainty.covariance, expected, atol=1e-3 * expected.max())
    low, high = after.uncertainty.interval("Sdd11", "resistance")
    ohms = vn.impedance(after.network.parameter("Sdd11"), 100).real
    assert ((low < ohms) & (ohms < high)).all()
    assert any("assumed to be exact" in each for each in after.uncertainty.omitted)
    with pytest.raises(InputError, match="is raw; correct it first"):
        Processing(calibration=cal, fixture=Fixture(two_x_thru=raw)).run(raw)
