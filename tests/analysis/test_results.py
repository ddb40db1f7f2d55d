"""What all kinds share: the registry, the result, bad input and the wrong sort of device."""

import inspect
import json
from datetime import UTC, datetime

import numpy as np
import pytest

from support.analyses import benchmark, kinds, noisy, swept, through
from vnabench import analysis
from vnabench.analysis import KINDS, AnalysisOption, Figure, analyze, batch_table, zoom_in
from vnabench.drivers import Sweep
from vnabench.network import Acquisition, Caveat, InputError, Network, series_element

CASES = pytest.mark.parametrize("case", benchmark.CASES, ids=lambda case: case.kind)
F = np.linspace(1e6, 900e6, 201)


@pytest.mark.parametrize("kind", KINDS.values(), ids=list(KINDS))
def test_a_kind_declares_what_its_function_takes(kind):
    _, *taken = inspect.signature(getattr(analysis, kind.name)).parameters.values()
    assert {p.name: p.default for p in taken} == {o.name: o.default for o in kind.options}
    assert {*kind.main_figures, *kind.batch_figures} <= kind.figures.keys()


@CASES
def test_the_json_and_the_annotations(case):
    result = case.analysed(case.perfect())
    found = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert (found["kind"], "networks" in found) == (case.kind, case.kind == "match")
    name = benchmark.true_main_figures()[case.kind][0]
    main = result.main_figure
    assert found["figures"][name] == {"value": main.value, "uncertainty": None, "unit": main.unit}
    assert result.summary in str(result)
    assert result.annotations.marks
    assert all(case.span[0] <= mark.frequency <= case.span[1] for mark in result.annotations.marks)
    if result.residual is not None:
        (curve,) = result.annotations.curves
        truth = swept(case.device, curve.f[0], curve.f[-1], 2).parameter(result.parameter)
        np.testing.assert_allclose(curve.s[[0, -1]], truth, atol=1e-6)


@CASES
def test_the_traces_caveats_pass_and_raw_data_is_pointed_out(case):
    taken = Acquisition(instrument="x", time=datetime.now(UTC), sweep=Sweep(1e6, 2e6, 2))
    trace = case.perfect().replace(acquisition=taken, caveats=[Caveat("doubt", "gated")])
    assert [caveat.kind for caveat in case.analysed(trace).caveats[:2]] == ["gated", "raw"]


@CASES
def test_the_order_of_the_points_does_not_matter(case):
    trace = case.perfect()
    order = np.random.default_rng(0).permutation(np.r_[: trace.points, 5, 5])
    shuffled = trace.replace(f=trace.f[order], s=trace.s[order])
    assert case.analysed(shuffled).figures == case.analysed(trace).figures


WRONG = {
    "noise": noisy(Network(F, np.zeros((201, 2, 2))), 0.3),
    "weak noise": noisy(Network(F, np.zeros((201, 2, 2))), 1e-4),
    "zeros": Network(F, np.zeros((201, 2, 2))),
    **{name: noisy(swept(name, 1e6, 900e6), 2e-4) for name in ("thru", "attenuator", "resistor")},
}


@pytest.mark.parametrize("kind", ["antenna", "crystal", "resonator", "filter", "cable"])
@pytest.mark.parametrize("name", WRONG)
def test_a_featureless_device_gives_no_figures(kind, name):
    result = analyze(kind, WRONG[name])
    assert (result.figures, result.summary, result.main_figure) == ({}, "", None)
    assert kinds(result) <= {"wrong-device", "unsettled"}
    assert result.caveats
    assert zoom_in(result).state == "nothing"


@pytest.mark.parametrize(
    ("kind", "device", "span", "options"),
    [
        ("antenna", "cable", (1e6, 900e6), {}),
        ("match", "open", (1e6, 900e6), {}),
        ("part", "open", (1e6, 900e6), {}),
        ("part", "thru", (1e6, 900e6), {}),
        ("crystal", "filter", (300e6, 600e6), {}),
        ("crystal", "antenna", (300e6, 600e6), {"connection": "reflection"}),
        ("crystal", "crystal", (9.99e6, 10.04e6), {"connection": "shunt"}),
        ("resonator", "filter", (300e6, 600e6), {}),
        ("resonator", "cable", (1e6, 900e6), {}),
        ("cable", "antenna", (380e6, 480e6), {}),
        ("cable", "filter", (300e6, 600e6), {}),
        ("cable", "amplifier", (1e6, 900e6), {}),
        ("cable", "coil", (1e6, 900e6), {}),
    ],
)
def test_another_sort_of_device_gives_no_figures(kind, device, span, options):
    result = analyze(kind, noisy(swept(device, *span), 2e-4), **options)
    assert result.figures == {}
    assert result.caveats


@pytest.mark.parametrize("kind", ["part", "match"])
def test_a_reading_of_noise_is_not_given_in_silence(kind):
    assert "unresolved" in kinds(analyze(kind, WRONG["noise"]))


@pytest.mark.parametrize("kind", KINDS)
def test_odd_sweeps_give_a_result(kind):
    rng = np.random.default_rng(1)
    for points in (1, 2, 11, 40):
        for f in (np.linspace(0, 1e9, points + 1), np.geomspace(1e5, 1e9, points)):
            for scale in (1e-12, 1, 1e6):
                s = rng.choice([0.5, 1j, -1]) * swept("filter", 3e8, 6e8, len(f)).s * scale
                result = analyze(kind, Network(f, s))
                assert result.figures or result.caveats
                json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("kind", "options", "cause"),
    [
        ("dipole", {}, "no analysis 'dipole'; the kinds are antenna, match"),
        ("antenna", {"at": 1e6}, "has no option at"),
        ("antenna", {"band": (2e6, 1e6)}, "start below its end"),
        ("antenna", {"band": 2e6}, "lowest and the highest"),
        ("antenna", {"max_vswr": 1}, "above 1"),
        ("antenna", {"start": 2e9}, "no point in that span"),
        ("match", {"at": 2e9}, "2 GHz, is outside the sweep"),
        ("match", {"at": float("nan")}, "finite number"),
        ("match", {"values": "E96"}, "exact, E12, E24"),
        ("match", {"inductor_q": 0}, "Q of the coils"),
        ("part", {"connection": "series"}, "needs a transmission, such as S21"),
        ("crystal", {"connection": "parallel"}, "reflection, series, shunt"),
        ("resonator", {"parameter": "S21"}, "no measured S21"),
        ("filter", {"parameter": "S11"}, "not S11"),
        ("cable", {"length": 2, "velocity_factor": 0.66}, "not both"),
        ("cable", {"velocity_factor": 66}, "at most 1"),
        ("cable", {"preset": "string"}, "RG-58"),
    ],
)
def test_bad_input_names_its_cause(kind, options, cause):
    with pytest.raises(InputError, match=cause):
        analyze(kind, swept("antenna", 1e6, 900e6, 21), **options)


def test_options_read_what_users_type():
    def parsed(type, text, **more):
        return AnalysisOption("name", type, "Title", "Help", **more).parse(text)

    assert parsed("band", "144M:146 MHz") == (144e6, 146e6)
    assert parsed("frequency", "7,1M") == 7.1e6
    assert [parsed("number", text, unit="m") for text in ("2", "2 m", "50 mm")] == [2, 2, 0.05]
    assert parsed("choice", "e12", choices=("E12",)) == "E12"
    assert (parsed("parameter", "s21"), parsed("integer", "2")) == ("S21", 2)
    for type, text in (("band", "144M"), ("integer", "1.5"), ("parameter", "Z11")):
        with pytest.raises(InputError, match=text):
            parsed(type, text)


@pytest.mark.parametrize(
    ("figure", "text"),
    [
        (Figure("", 1.012345e-7, "H", 4.04e-10), "101.23 ± 0.40 nH"),
        (Figure("", 0.98, "Ω", 1.2), "1.0 ± 1.2 Ω"),
        (Figure("", 0.0, "F", 3e-14), "0 ± 30 fF"),
        (Figure("", 1.0381, "", 0.0123), "1.038 ± 0.012"),
        (Figure("", 62831.8, "", 1234), "62800 ± 1200"),
        (Figure("", 0.47213, "dB", None, 3), "0.472 dB"),
        (Figure("", 0.0, "dB"), "0 dB"),
    ],
)
def test_a_figure_as_text(figure, text):
    assert str(figure) == text


def test_a_batch_of_crystals_is_sorted_by_frequency():
    f = np.linspace(9.99e6, 10.04e6, 401)

    def crystal(series):
        motional = 12 + 2j * np.pi * 12e-3 * (f - series**2 / f)
        return analysis.crystal(series_element(f, 1 / (1 / motional + 2j * np.pi * f * 4e-12)))

    results = {"a": crystal(10_000_300), "dead": analysis.crystal(WRONG["thru"])}
    table = batch_table(results | {"b": crystal(9_999_950), "c": crystal(10_000_000)})
    assert [row["name"] for row in table.rows] == ["b", "c", "a", "dead"]
    assert [row["offset"].value for row in table.rows[:3]] == pytest.approx([-50, 0, 300], abs=0.01)
    assert table.rows[3].keys() == {"name", "notes"}
    assert "Motional inductance" in str(table)
    with pytest.raises(InputError, match="same kind"):
        batch_table(results | {"d": analysis.filter(WRONG["thru"])})


@pytest.mark.parametrize(
    ("kind", "device", "span"),
    [
        ("resonator", "resonator", (100e6, 200.3e6)),
        ("filter", "resonator", (140e6, 150.03e6)),
        ("antenna", "multiband-antenna", (1e6, 60e6)),
    ],
)
def test_zooming_ends_resolved_and_stays_inside(kind, device, span):
    zoom = zoom_in(analyze(kind, swept(device, *span, 101)))
    assert zoom.state == "sweep"
    for _ in range(4):
        assert span[0] <= zoom.start < zoom.stop <= span[1]
        zoom = zoom_in(analyze(kind, swept(device, zoom.start, zoom.stop, 101)), within=span)
    assert zoom.state == "resolved"


def test_zooming_stops_at_steps_of_one_hertz():
    f = 1e7 + np.arange(101.0)
    result = analysis.resonator(through(f, 0.5 / (1 + 1j * (f - f[50]) / 0.3)))
    assert zoom_in(result).state == "limit"


def test_an_uncertainty_below_one_hertz_has_no_prefix():
    assert str(analysis.Figure("f", 10e6 + 3.46, "Hz", 0.92, 9)) == "10.00000346 MHz ± 0.92 Hz"
