import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

from support.distortion import Analyzer, line, matrices, probed_standards
from vnabench.calibration import METHODS, Kit, Load, Procedure, Short, Thru, solve
from vnabench.network import (
    CalibrationError,
    Network,
    VnaBenchWarning,
    cascade,
    deembed,
    series_element,
)

F = np.linspace(1e9, 6e9, 41)
IDEAL = Kit.preset("ideal")
MIXED = Kit.preset("85033e-plug").with_port2("85032f-socket")
GAMMA = 2 + 2j * np.pi * F * 1.5 / 299_792_458
THEORY = {
    "short": -0.6881443298969072 + 0.25917525773195876j,
    "open": 0.9176923076923077 - 0.36153846153846153j,
    "load": 0.05 + 0.02j,
}


def adapter(f):
    """Lossy, mismatched, reciprocal and not symmetric."""
    through = line(f, 0.7, 150e-12)
    return matrices(f, line(f, 0.2, 40e-12), through, through, line(f, -0.1, 90e-12))


def trl_standards(analyzer, lengths, reflect=-0.95):
    measured = {"thru": analyzer.through(1), "reflect": analyzer.reflects(reflect)}
    for number, length in enumerate(lengths, 1):
        measured[f"line{number if number > 1 else ''}"] = analyzer.through(np.exp(-GAMMA * length))
    return measured | analyzer.switch_terms()


def recover(method, analyzer, device):
    """The device as the method gives it back, and the part of it that the method is for."""
    kit = MIXED.with_standard("thru", Network(F, adapter(F)))
    raw = analyzer.raw(device)
    standards = analyzer.standards(kit) | {"isolation": analyzer.reflects(0)}
    if method == "sol":
        cal = solve(method, analyzer.standards(kit, thru=False), kit, port=2)
        return cal.correct(analyzer.reflects(device[:, 0, 0])), device[:, :1, :1]
    if method == "one-path":
        sweeps = [analyzer.raw(s, forward_only=True) for s in (device, device[:, ::-1, ::-1])]
        return solve(method, standards, kit).correct(*sweeps), device
    if method == "solt":
        return solve(method, standards, kit).correct(raw), device
    if method == "unknown-thru":
        return solve(method, standards | analyzer.switch_terms(), MIXED).correct(raw), device
    if method == "lrm":
        standards["reflect"] = analyzer.reflects(line(F, -0.9, 120e-12))
        del standards["short"], standards["open"], standards["isolation"]
        return solve(method, standards | analyzer.switch_terms(), kit).correct(raw), device
    if method == "lrrm":
        thru = Thru(delay=8e-12, loss=5e9)
        measured = probed_standards(analyzer, thru.network(F).s)
        return solve(method, measured, IDEAL.with_standard("thru", thru)).correct(raw), device
    lengths = [0.014] if method == "trl" else [0.014, 0.033, 0.09]
    measured = trl_standards(analyzer, lengths, line(F, -0.9, 120e-12))
    return solve(method, measured, line_lengths=lengths).correct(raw), device


@pytest.mark.parametrize(
    "method", ["sol", "one-path", "solt", "unknown-thru", "trl", "multiline-trl", "lrm", "lrrm"]
)
@given(seed=st.integers(0, 2**32))
def test_a_distorted_device_comes_back(method, seed):
    analyzer = Analyzer(F, seed, leakage=0.01 * (method in ("one-path", "solt", "unknown-thru")))
    got, device = recover(method, analyzer, analyzer.random_device())
    np.testing.assert_allclose(got.s, device, atol=1e-10)
    assert [step.operation for step in got.history] == ["corrected"]
    assert not got.caveats


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("OSL", "sol"),
        ("osm", "sol"),
        ("TOSM", "solt"),
        ("Solr", "unknown-thru"),
        ("UOSM", "unknown-thru"),
        ("TRM", "lrm"),
        ("LRRM", "lrrm"),
    ],
)
def test_methods_answer_to_their_other_names(name, method):
    assert Procedure(name).method is METHODS[method]


def test_three_term_check_values():
    cal = solve("sol", {name: Network([1e9], [m]) for name, m in THEORY.items()})
    port = cal.port(1)
    found = [port.directivity[0], port.source_match[0], port.tracking[0]]
    assert found == pytest.approx([0.05 + 0.02j, 0.1 - 0.05j, 0.8 - 0.3j], abs=1e-15)
    reading = 0.3329268292682927 + 0.29967479674796754j
    assert cal.correct(Network([1e9], [reading])).s.item() == pytest.approx(0.2 + 0.4j, abs=1e-15)
    assert port.distort(np.array([0.2 + 0.4j]))[0] == pytest.approx(reading, abs=1e-15)


def test_swapping_an_ideal_short_and_open_only_negates_two_terms():
    cal = solve("sol", {name: Network([1e9], [m]) for name, m in THEORY.items()})
    swapped = cal.relabelled({"short": "open", "open": "short"}).port(1)
    assert swapped.source_match == pytest.approx(-cal.port(1).source_match)
    assert swapped.tracking == pytest.approx(-cal.port(1).tracking)


def test_any_three_known_standards():
    analyzer = Analyzer(F)
    known = {"a": line(F, 0.5, 1e-10), "b": line(F, -0.9, 1e-10), "c": 0.1j + 0 * F}
    kit = {name: Network(F, gamma) for name, gamma in known.items()}
    cal = solve("sol", {name: analyzer.reflects(gamma) for name, gamma in known.items()}, kit)
    np.testing.assert_allclose(cal.correct(analyzer.reflects(0.3)).s, 0.3, atol=1e-13)


def test_least_squares_agrees_with_scikit_rf_and_shows_the_misfit():
    analyzer, rng = Analyzer(F), np.random.default_rng(1)
    kit = IDEAL.with_standard("offset", Short(delay=30e-12)).with_standard("r", Load(resistance=75))
    known = {name: standard.network(F) for name, standard in kit.standards.items()}
    measured = {name: analyzer.reflects(n.s[:, 0, 0]).subnetwork(1) for name, n in known.items()}
    assert max(np.abs(r).max() for r in solve("sol", measured, kit).residuals.values()) < 1e-13
    noisy = {k: n.replace(s=n.s + 1e-3 * rng.normal(size=n.s.shape)) for k, n in measured.items()}
    cal = solve("sol", noisy, kit)
    peer = skrf.calibration.OnePort(*([n.to_skrf() for n in x.values()] for x in (noisy, known)))
    for ours, theirs in (("directivity",) * 2, ("tracking", "reflection tracking")):
        np.testing.assert_allclose(getattr(cal.port(1), ours), peer.coefs[theirs], atol=1e-12)
    for ours, theirs in zip(cal.residuals.values(), peer.residual_ntwks, strict=True):
        np.testing.assert_allclose(ours, theirs.s[:, 0, 0], atol=1e-12)


def test_twelve_terms_agree_with_scikit_rf():
    analyzer, kit = Analyzer(F, 3, leakage=0.01), MIXED.with_standard("thru", Thru(delay=5e-11))
    measured = analyzer.standards(kit)
    ideals = [
        skrf.network.two_port_reflect(
            *(kit.standard(n + port).network(F).to_skrf() for port in ("", "2"))
        )
        for n in ("short", "open", "load")
    ] + [kit.standard("thru").network(F).to_skrf()]
    sweeps = [network.to_skrf() for network in measured.values()]
    peer = skrf.calibration.SOLT(sweeps, ideals, isolation=sweeps[2])
    terms = solve("solt", measured | {"isolation": measured["load"]}, kit).terms
    assert len(terms) == 12
    for name, term in terms.items():
        np.testing.assert_allclose(term.s[:, 0, 0], peer.coefs[name.replace("_", " ")], atol=1e-12)


def test_a_defined_thru_measures_as_its_delay():
    analyzer, kit = Analyzer(F), IDEAL.with_standard("thru", Thru(delay=100e-12))
    measured = analyzer.standards(kit)
    s21 = solve("solt", measured, kit).correct(measured["thru"]).parameter("S21")
    assert np.angle(s21[0], deg=True) == pytest.approx(-36)


def test_skipped_isolation_is_zero():
    analyzer = Analyzer(F, leakage=0.01)
    cal = solve("solt", analyzer.standards(IDEAL))
    assert "forward_isolation" not in cal.terms
    assert np.abs(cal.correct(analyzer.reflects(0)).parameter("S21")).min() > 1e-4


@pytest.mark.parametrize("method", ["one-path", "solt"])
def test_one_sweep_of_a_one_path_instrument_is_labelled_partly_corrected(method):
    analyzer, resistor = Analyzer(F, 2), series_element(F, 200).s
    cal, forward = (
        solve(method, analyzer.standards(IDEAL)),
        analyzer.raw(resistor, forward_only=True),
    )
    partly = cal.correct(forward)
    assert partly.history[0].operation == "partly corrected"
    assert partly.parameters == ("S11", "S21")
    assert "turned round" in partly.caveats[0]
    # Enhanced response leaves exactly the echo between the device and port 2.
    load_match = cal.terms["forward_load_match"].s[:, 0, 0]
    np.testing.assert_allclose(partly.parameter("S21"), (1 / 3) / (1 - 2 / 3 * load_match))
    with pytest.warns(VnaBenchWarning, match="assumed to be symmetric"):
        np.testing.assert_allclose(cal.correct(forward, forward).parameter("S21"), 1 / 3)


def test_a_long_lossy_unknown_thru_has_no_sign_flips():
    f = np.linspace(10e6, 20e9, 10_000)
    analyzer, through = Analyzer(f), line(f, 10 ** (-np.sqrt(f / 1e10)), 20e-9)
    measured = analyzer.standards(IDEAL, thru=False) | analyzer.switch_terms()
    cal = solve("unknown-thru", measured | {"thru": analyzer.through(through)})
    np.testing.assert_allclose(cal.solved_standards["thru"].parameter("S21"), through, atol=1e-10)
    np.testing.assert_allclose(cal.correct(analyzer.through(1)).parameter("S21"), 1, atol=1e-10)


def test_trl_with_an_open_as_its_reflect_and_a_line_past_half_a_wave():
    analyzer = Analyzer(F)
    with pytest.warns(VnaBenchWarning, match=r"180° at 3 GHz to 3\.625 GHz"):
        cal = solve(
            "trl", trl_standards(analyzer, [0.03], 0.9), reflect="open", line_lengths=[0.03]
        )
    np.testing.assert_allclose(cal.solved_standards["reflect"].s, 0.9, atol=1e-9)
    np.testing.assert_allclose(cal.propagation_constant, GAMMA, atol=1e-8)


def test_trl_on_perfect_ports():
    analyzer = Analyzer(F, switch=0, mismatch=0)
    analyzer.r, analyzer.out, analyzer.back = 0 * analyzer.r, np.eye(2)[None], np.eye(2)[None]
    device = analyzer.random_device()
    cal = solve("trl", trl_standards(analyzer, [0.014]))
    np.testing.assert_allclose(cal.correct(analyzer.raw(device)).s, device, atol=1e-12)


def test_multiline_finds_the_propagation_constant_with_repeated_and_unordered_lines():
    lengths = [0.09, 0.014, 0.014, -0.004]
    cal = solve("multiline-trl", trl_standards(Analyzer(F), lengths), line_lengths=lengths)
    np.testing.assert_allclose(cal.propagation_constant, GAMMA, atol=1e-9)


def test_response_normalises_what_it_was_given_and_no_more():
    analyzer = Analyzer(F, mismatch=0, switch=0)
    measured, device = analyzer.standards(IDEAL), analyzer.random_device()
    got = solve("response", {"thru": measured["thru"]}).correct(analyzer.raw(device))
    assert got.parameters == ("S12", "S21")
    assert got.history[0].operation == "partly corrected"
    np.testing.assert_allclose(got.parameter("S21"), device[:, 1, 0])
    cal = solve("response", {name: measured[name].subnetwork(1) for name in ("short", "load")})
    np.testing.assert_allclose(cal.correct(analyzer.reflects(0.4j)).s, 0.4j)
    with pytest.raises(CalibrationError, match="short or open, to go with load"):
        solve("response", {"load": measured["load"]})


def test_error_boxes_de_embed_like_the_correction():
    analyzer = Analyzer(F, switch=0)
    cal, device = solve("solt", analyzer.standards(IDEAL)), analyzer.random_device()
    left, right = cal.error_box(1), cal.error_box(2).subnetwork(2, 1)
    np.testing.assert_allclose(deembed(analyzer.raw(device), left, right).s, device, atol=1e-11)
    seen = cascade(left, Network(F, 0.5 + 0 * F))
    np.testing.assert_allclose(seen.s, analyzer.reflects(0.5).s[:, :1, :1], atol=1e-13)


def test_solt_needs_only_seven_connections():
    steps = Procedure("solt").steps
    order = ["short", "open", "load", "short2", "open2", "load2", "isolation", "thru"]
    assert [step.name for step in steps] == order
    assert steps[3].instruction == "Connect the short to port 2."


def test_response_reads_both_ports_of_a_two_port_short():
    analyzer = Analyzer(F, mismatch=0)
    measured = {name: analyzer.standards(IDEAL)[name] for name in ("short", "load")}
    got = solve("response", measured).correct(analyzer.reflects(0.2, 0.7j))
    np.testing.assert_allclose(got.parameter("S22"), 0.7j)


@pytest.mark.parametrize("name", METHODS)
def test_a_methods_traits_agree_with_its_steps(name):
    method = METHODS[name]
    options = {"line_lengths": (0.01, 0.03)} if name == "multiline-trl" else {}
    steps = Procedure(name, **options).steps
    assert method.uses_kit == any(step.definition for step in steps)
    assert not (method.needs_device_reversal and method.needs_reverse)


def test_a_sweep_that_is_solved_in_parts_gives_the_device_at_every_point():
    f = np.linspace(1e6, 6e9, 20_003)
    turn = np.exp(-2j * np.pi * f * 1e-9)

    def reading(gamma):
        return Network(f, 0.05 * turn + 0.8 * turn**3 * gamma / (1 - 0.2 * turn**2 * gamma))

    calibration = solve("sol", {"short": reading(-1), "open": reading(1), "load": reading(0)})
    corrected = calibration.correct(reading(0.5 * turn))
    np.testing.assert_allclose(corrected.parameter("S11"), 0.5 * turn, atol=1e-12)
    assert not calibration.findings
