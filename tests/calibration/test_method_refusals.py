"""What the methods refuse, and what they warn of."""

import warnings

import numpy as np
import pytest

from support.distortion import Analyzer, line
from vnabench.calibration import Kit, Procedure, Short, solve
from vnabench.network import (
    CalibrationError,
    InputError,
    Network,
    VnaBenchWarning,
)

F = np.linspace(1e9, 6e9, 41)
IDEAL = Kit.preset("ideal")


def test_an_unknown_thru_too_long_for_the_grid_asks_for_its_delay():
    analyzer, through = Analyzer(F), line(F, 0.9, 6.1e-9)
    measured = analyzer.standards(IDEAL, thru=False) | analyzer.switch_terms()
    measured["thru"] = analyzer.through(through)
    with pytest.warns(VnaBenchWarning, match="sign of S21 and S12 is uncertain"):
        solve("unknown-thru", measured)
    solved = solve("unknown-thru", measured, thru_delay=6e-9).solved_standards["thru"]
    np.testing.assert_allclose(solved.parameter("S21"), through, atol=1e-10)


def test_missing_switch_terms_are_a_caveat_and_half_of_them_an_error():
    analyzer = Analyzer(F, switch=0)
    with pytest.warns(VnaBenchWarning, match="without switch terms"):
        solve("unknown-thru", analyzer.standards(IDEAL))
    with pytest.raises(CalibrationError, match="needs switch_reverse"):
        solve("unknown-thru", analyzer.standards(IDEAL) | {"switch_forward": Network(F, 0 * F)})


@pytest.mark.parametrize(
    ("method", "change", "options", "message"),
    [
        ("sol", {"thru": None, "open": "short"}, {}, "short and open are identical at every"),
        ("sol", {"thru": None, "load": None}, {}, "sol still needs load"),
        ("sol", {}, {}, "sol has no step 'thru'"),
        ("sol", {"thru": None}, {"port": 3}, "must hold port 3"),
        ("sol", {"thru": None}, {"thru_delay": 1e-10}, "sol has no option 'thru_delay'"),
        ("solt", {"thru": "load"}, {}, "thru's transmission is zero"),
        ("solt", {"isolation": "thru"}, {}, "transmission equals the isolation"),
        ("solt", {}, {"port": 1}, "solt takes 2 to 8 port"),
        ("unknown-thru", {}, {"thru_delay": 77}, "thru delay must be from"),
        ("solx", {}, {}, "there is no method 'solx'"),
        ("multiline-trl", {}, {}, "needs the line lengths"),
        (
            "trl",
            dict.fromkeys(("open", "load", "short")) | {"line": "thru", "reflect": "short"},
            {},
            "thru and line are identical",
        ),
    ],
)
def test_an_unusable_set_is_refused_by_name(method, change, options, message):
    standards = Analyzer(F).standards(IDEAL)
    measured = standards | {step: standards.get(source) for step, source in change.items()}
    with pytest.raises(InputError, match=message):
        solve(method, {step: sweep for step, sweep in measured.items() if sweep}, **options)


def test_standards_on_different_grids_are_refused():
    measured = Analyzer(F).standards(IDEAL, thru=False)
    measured["open"] = measured["open"].cropped(stop=5e9).replace(name="open.s2p")
    with pytest.raises(
        CalibrationError, match=r"open \('open.s2p'\) are on different .* 33 points"
    ):
        solve("sol", measured)


def test_definitions_that_meet_are_refused_at_those_frequencies():
    kit = IDEAL.with_standard("short", Short(delay=125e-12))
    with pytest.raises(CalibrationError, match="of short and open are the same at 2 GHz and 6 GHz"):
        solve("sol", Analyzer(F).standards(kit, thru=False), kit)


def test_a_forward_only_thru_cannot_make_an_solt():
    analyzer = Analyzer(F)
    measured = analyzer.standards(IDEAL) | {"thru": analyzer.raw(1 - np.eye(2), forward_only=True)}
    with pytest.raises(CalibrationError, match=r"no measured S12, S22; .* use one-path"):
        solve("solt", measured)


def test_a_misplaced_load_is_warned_of_without_asking():
    measured = Analyzer(F).standards(IDEAL, thru=False)
    with pytest.warns(VnaBenchWarning, match="finding.*load"):
        solve("sol", measured | {"open": measured["load"], "load": measured["open"]})


def noisy(measured, size, seed):
    rng = np.random.default_rng(seed)
    return {
        name: sweep.replace(s=sweep.s + size * rng.normal(size=(*sweep.s.shape, 2)) @ [1, 1j])
        for name, sweep in measured.items()
    }


@pytest.mark.parametrize("seed", range(8))
def test_noise_where_the_lines_are_too_short_flips_no_reflection(seed):
    f, lengths = np.linspace(300e3, 20e9, 201), [0.003, 0.011, 0.04]
    analyzer = Analyzer(f, seed)
    measured = {"thru": analyzer.through(1), "reflect": analyzer.reflects(line(f, -1, 40e-12))}
    for name, length in zip(("line", "line2", "line3"), lengths, strict=True):
        measured[name] = analyzer.through(line(f, 1, length / 2e8))
    with pytest.warns(VnaBenchWarning, match="every pair of lines"):
        cal = solve(
            "multiline-trl",
            noisy(measured, 1e-4, seed) | analyzer.switch_terms(),
            line_lengths=lengths,
        )
    assert (
        np.abs(cal.solved_standards["reflect"].parameter("S11") - line(f, -1, 40e-12))[3:].max()
        < 0.1
    )


def test_a_reflect_far_from_its_estimate_in_a_narrow_band_is_a_finding():
    f = np.linspace(10e9, 11e9, 21)
    analyzer, reflect = Analyzer(f), line(f, -1, 28e-12)
    measured = {"thru": analyzer.through(1), "reflect": analyzer.reflects(reflect)}
    measured |= {"line": analyzer.through(line(f, 1, 24e-12)), **analyzer.switch_terms()}
    with pytest.warns(VnaBenchWarning, match="sign of S11 and S22 is uncertain"):
        procedure = Procedure.reopen(solve("trl", measured))
    procedure.use_options(reflect_delay=13e-12)
    np.testing.assert_allclose(procedure.solve().solved_standards["reflect"].s[:, 0, 0], reflect)


def waveguide(f):
    return np.exp(-0.05j * np.sqrt((2 * np.pi * f / 299_792_458) ** 2 - 137.4**2))


@pytest.mark.parametrize(
    ("f", "through", "rough_delay"),
    [
        (np.linspace(10e9, 10.01e9, 21), lambda f: line(f, 1, 77e-12), 72e-12),
        (np.array([5e9]), lambda f: line(f, 1, 100e-12), 90e-12),
        (np.linspace(8.2e9, 12.4e9, 101), waveguide, 100e-12),
        (np.linspace(0.1e9, 4e9, 40), lambda f: line(f, 1, 4.8e-9), 5e-9),
    ],
    ids=["narrow", "one point", "waveguide", "coarse"],
)
@pytest.mark.parametrize("seed", range(3))
def test_an_unknown_thru_whose_sign_cannot_be_known_says_so(f, through, rough_delay, seed):
    analyzer = Analyzer(f, seed)
    measured = analyzer.standards(IDEAL, thru=False) | {"thru": analyzer.through(through(f))}
    measured = noisy(measured, 1e-3, seed) | analyzer.switch_terms()
    with pytest.warns(VnaBenchWarning, match="sign of S21 and S12 is uncertain"):
        solve("unknown-thru", measured)
    solved = solve("unknown-thru", measured, thru_delay=rough_delay).solved_standards["thru"]
    assert np.abs(solved.parameter("S21") - through(f)).max() < 0.2


@pytest.mark.parametrize(
    "f", [np.linspace(10e9, 20e9, 201), np.r_[np.linspace(1e9, 2e9, 51), np.linspace(8e9, 9e9, 51)]]
)
@pytest.mark.parametrize("rough_delay", [None, 0.9e-9, 0.95e-9])
def test_a_rough_thru_delay_does_not_overrule_good_data(f, rough_delay):
    analyzer, through = Analyzer(f), line(f, 1, 1e-9)
    measured = analyzer.standards(IDEAL, thru=False) | analyzer.switch_terms()
    with warnings.catch_warnings(action="ignore" if rough_delay is None else "error"):
        cal = solve(
            "unknown-thru", measured | {"thru": analyzer.through(through)}, thru_delay=rough_delay
        )
    np.testing.assert_allclose(cal.solved_standards["thru"].parameter("S21"), through)


def test_a_swap_on_one_port_reaches_the_trace_unasked():
    analyzer = Analyzer(F)
    measured = analyzer.standards(IDEAL)
    measured |= {"short2": measured["open"], "open2": measured["short"]}
    with pytest.warns(VnaBenchWarning, match="the calibration has a finding"):
        assert solve("solt", measured).correct(measured["thru"]).caveats


def test_an_amplifier_that_was_not_turned_round():
    analyzer = Analyzer(F, mismatch=0.1, switch=0)
    forward = analyzer.raw([[0.1, 0.01], [3, 0.1]], forward_only=True)
    again = noisy({"sweep": forward}, 1e-3, 0)["sweep"]
    with pytest.warns(VnaBenchWarning, match="was it turned round"):
        solve("one-path", analyzer.standards(IDEAL)).correct(forward, again)


def test_ports_are_given_in_rising_order():
    with pytest.raises(InputError, match="rising"):
        solve("solt", Analyzer(F).standards(IDEAL), ports=(2, 1))
