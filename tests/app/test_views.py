import itertools

import numpy as np
import pytest

from support.displayed import ONE_PATH, F, corrected, device, raw
from vnabench.app._limits import Limit, Limits
from vnabench.app._plotting.palette import PALETTES, ColourBook
from vnabench.app._plotting.scale import Scaling, autoscale, thinned, ticks
from vnabench.app._plotting.smith_grid import smith_grid
from vnabench.app._plotting.tdr import TimeSettings, strongest_echo, time_curves
from vnabench.app._plotting.traces import Trace
from vnabench.app._plotting.views import default_plots, limit_lines, selected
from vnabench.network import Applied

# Machado, Oliveira and Fernandes (2009): protanopia and deuteranopia, on linear RGB.
SIGHTS = [
    np.eye(3),
    [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
]
XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def linear(colour):
    value = np.array(list(bytes.fromhex(colour[1:]))) / 255
    return np.where(value <= 0.04045, value / 12.92, ((value + 0.055) / 1.055) ** 2.4)


def contrast(a, b):
    darker, lighter = sorted(XYZ[1] @ linear(colour) + 0.05 for colour in (a, b))
    return lighter / darker


def lab(colour, sight):
    x, y, z = np.cbrt(XYZ @ (sight @ linear(colour)).clip(0, 1) / XYZ.sum(axis=1))
    return np.array([116 * y, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("palette", PALETTES.values(), ids=PALETTES)
def test_colours_are_legible_and_distinct_to_colour_blind_readers(palette):
    assert min(contrast(colour, palette.plot) for colour in palette.curves) >= 3
    words = (palette.text, palette.muted, palette.good, palette.warning, palette.bad)
    assert min(contrast(word, palette.panel) for word in words) >= 4.5
    for sight, (a, b) in itertools.product(SIGHTS, itertools.combinations(palette.curves, 2)):
        assert np.linalg.norm(lab(a, sight) - lab(b, sight)) > 15, (a, b)


def test_a_curve_keeps_its_colour_while_others_come_and_go():
    memory = Trace("memory", device("antenna"), colours={"S11": 5})
    live, other = Trace("live", device("filter")), Trace("other", device("antenna"))
    for traces in ([live, other, memory], [live, memory]):
        book = ColourBook(traces)
        assert book.slot(memory, "S11") == 5
        assert [book.slot(live, name) for name in live.parameters] == [0, 1, 2, 3]
    assert ColourBook([live, other, memory]).slot(other, "S11") == 4


def test_the_state_tells_raw_from_unknown_and_from_partly_corrected():
    steps = [Applied("partly corrected"), Applied("interpolated")]
    assert Trace("", raw("antenna")).state == "raw"
    assert Trace("", raw("antenna").replace(acquisition=None)).state == "no calibration recorded"
    assert (
        Trace("", raw("antenna").replace(history=steps)).state == "partly corrected, interpolated"
    )


def test_only_measured_entries_are_offered():
    traces = [Trace("", device("filter", measured=ONE_PATH))]
    plots = [(view, selected(view, choice, traces)) for view, choice in default_plots(traces)]
    assert plots == [("smith", ("S11",)), ("db", ("S11",)), ("db", ("S21",))]
    assert selected("db", ("S22", "S12"), traces) == ()


@pytest.mark.parametrize("admittance", [False, True])
@pytest.mark.parametrize("zoom", [{}, {"pixels": 500}, {"centre": 0.2 - 0.1j, "reach": 0.05}])
def test_each_smith_label_tells_the_truth_about_its_place(admittance, zoom):
    labels = smith_grid(75, admittance=admittance, **zoom).labels
    assert len(labels) > 15
    for at, text, _ in (label for label in labels if label.text not in ("0", "∞")):
        z = 75 * (1 + at) / (1 - at)
        value = 1000 / z if admittance else z
        number = float(text.split()[0].replace("−", "-").replace("j", ""))
        assert number == pytest.approx(
            value.imag if "j" in text else value.real, rel=5e-3, abs=1e-9
        )


@pytest.mark.parametrize(
    ("span", "unit", "log", "labels"),
    [
        ((433.9e6, 433.94e6), "Hz", False, ["433.90 MHz", "433.92 MHz", "433.94 MHz"]),
        ((1e6, 9e8), "Hz", False, ["200 MHz", "400 MHz", "600 MHz", "800 MHz"]),
        ((-180, 180), "°", False, ["−180°", "0°", "180°"]),
        ((-1e-9, 1.2e-9), "s", False, ["−1 ns", "0 ns", "1 ns"]),
        ((5e5, 2e8), "Hz", True, ["1 MHz", "10 MHz", "100 MHz"]),
    ],
)
def test_ticks_are_round_and_tell_their_neighbours_apart(span, unit, log, labels):
    assert [text for _, text in ticks(span, 3, unit, log=log) if text] == labels


def test_the_scale_settles_under_noise_and_follows_a_new_device():
    noise, scale, seen = np.random.default_rng(1), None, []
    for _ in range(300):
        floor = 20 * np.log10(np.abs(1e-3 * noise.normal(size=(401, 2)) @ [1, 1j]))
        scale = autoscale(Scaling(), "dB", [np.append(floor, 0)], current=scale)
        seen.append(scale)
    assert sum(a != b for a, b in itertools.pairwise(seen)) <= 3
    bottom, top = autoscale(Scaling(), "dB", [np.array([-6.2, -5.9])], current=scale)
    assert -8 < bottom < -6.2 < -5.9 < top < -4


def test_thinning_keeps_every_spike_and_invents_no_point():
    x = np.arange(100_001.0)
    y = np.sin(x / 9000)
    y[[777, 54_321]] = 9, -9
    few_x, few_y = thinned(x, y, 1000, log=False)
    assert len(few_x) <= 2002
    assert {0, 777, 54_321, 100_000} <= set(few_x)
    assert np.array_equal(few_y, y[few_x.astype(int)])


def test_a_loss_limit_is_turned_over_on_the_db_view():
    limits = Limits([Limit("S11", "return loss", min=14), Limit("S11", "VSWR", max=2)])
    (line,) = limit_lines("db", ["S11"], limits, (1e6, 9e8))
    assert (line.upper, set(line.y), line.x[0], line.x[-1]) == (True, {-14}, 1e6, 9e8)


@pytest.mark.parametrize("mode", ["auto", "impedance", "impulse", "band-pass"])
def test_the_end_of_two_metres_of_cable_is_found_at_two_metres(mode):
    settings = TimeSettings(mode=mode)
    (curve,), doubts, summary = time_curves(settings, ["S11"], [Trace("", device("cable"))])
    assert curve.x[strongest_echo(curve, settings)] == pytest.approx(2, abs=0.02)
    assert doubts == []
    assert "range 39.6 m · resolution" in summary


def test_the_time_domain_warns_of_raw_data_and_suits_a_narrow_sweep():
    assert "uncorrected" in time_curves(TimeSettings(), ["S11"], [Trace("", raw("cable"))])[1][0]
    narrow = [Trace("", corrected(F + 2e9, device("cable").s))]
    assert time_curves(TimeSettings(), ["S11"], narrow)[2].startswith("Band-pass")
    drawn, doubts, _ = time_curves(TimeSettings(mode="step"), ["S11"], narrow)
    assert not drawn
    assert "starts near 0 Hz" in doubts[0]


@pytest.mark.parametrize("spacing", [np.linspace, np.geomspace])
@pytest.mark.parametrize("log", [False, True])
def test_thinning_keeps_the_extremes_of_every_place_and_each_gap(spacing, log):
    x, y = spacing(1e4, 1e9, 30_011), np.random.default_rng(0).normal(size=30_011)
    y[20_000] = np.nan
    few_x, few_y = thinned(x, y, 300, log=log)
    assert len(few_x) < len(x) / 3
    assert list(few_x[np.isnan(few_y)]) == [x[20_000]]
    # A point that is left out has a higher and a lower one within two columns.
    across, kept = (np.log(x), np.log(few_x)) if log else (x, few_x)
    reach = 2 * np.ptp(across) / 300
    for place in across[::97]:
        here, near = y[abs(across - place) < reach / 4], few_y[abs(kept - place) < reach]
        assert np.nanmin(near) <= np.nanmin(here) and np.nanmax(near) >= np.nanmax(here)
