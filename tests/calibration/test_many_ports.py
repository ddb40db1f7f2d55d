import itertools
import warnings

import numpy as np
import pytest
import skrf

from support import calsets
from support.distortion import line, matrices
from support.many_ports import ManyPorts, pairs_of
from vnabench.calibration import Calibration, Kit, Load, Procedure, Thru, solve, verify_tcheck
from vnabench.network import CalibrationError, FileError, InputError, Network

F = np.linspace(0.1e9, 6e9, 60)
FOUR = (1, 2, 3, 4)
IDEAL = Kit.preset("ideal")
PLUG, SOCKET = Kit.preset("85033e-plug"), Kit.preset("85032f-socket")
FLUSH = matrices(F, 0, 1, 1, 0)


def standards(analyzer, method, plan="star", kit=IDEAL):
    pairs = pairs_of(plan, analyzer.count) if isinstance(plan, str) else plan
    if method == "solt":
        return analyzer.reflects(kit) | analyzer.thrus(pairs, kit)
    return analyzer.reflects(kit) | analyzer.thrus(pairs) | analyzer.switch_terms()


def by_port(measured, count=4):
    """Each reflect as a one-port under its own step's name."""
    return measured | {
        f"{name}{port if port > 1 else ''}": measured[name].subnetwork(port)
        for name, port in itertools.product(("short", "open", "load"), range(1, count + 1))
    }


def quietly(*args, **options):
    with warnings.catch_warnings(action="ignore"):
        return solve(*args, **options)


@pytest.mark.parametrize("plan", ["star", "chain", "full"])
@pytest.mark.parametrize("count", [3, 4, 8])
@pytest.mark.parametrize("method", ["solt", "unknown-thru"])
def test_a_distorted_device_comes_back(method, count, plan):
    seed = [count, *f"{method} {plan}".encode()]
    analyzer = ManyPorts(F[:24], count, seed, leakage=0.01)
    kit = PLUG.with_port(2, SOCKET).with_port(count, SOCKET)
    kit = kit.with_standard("thru12", Network(analyzer.f, analyzer.adapter()))
    measured = standards(analyzer, method, plan, kit)
    device = analyzer.random_device()
    cal = solve(method, measured | {"isolation": measured["load"]}, kit, ports=range(1, count + 1))
    got = cal.correct(analyzer.raw(device))
    np.testing.assert_allclose(got.s, device, atol=1e-10)
    assert ([step.operation for step in got.history], got.caveats) == (["corrected"], ())


def test_every_set_of_thrus_that_links_four_ports_will_do_and_no_other():
    analyzer = ManyPorts(F[:12], 4)
    device, everything = analyzer.random_device(), standards(analyzer, "solt", "full")
    raw, solved = analyzer.raw(device), 0
    for left_out in itertools.combinations([n for n in everything if "thru" in n], 3):
        measured = {name: each for name, each in everything.items() if name not in left_out}
        if lonely := [port for port in "1234" if all(port in name for name in left_out)]:
            with pytest.raises(CalibrationError, match=f"a thru that links port {lonely[0]} to"):
                solve("solt", measured)
        else:
            np.testing.assert_allclose(solve("solt", measured).correct(raw).s, device, atol=1e-10)
            solved += 1
    assert solved == 16


def test_one_ports_and_two_ports_from_files_give_what_scikit_rf_gives():
    analyzer = ManyPorts(F, 4, 3)
    measured, raw = standards(analyzer, "solt"), analyzer.raw(analyzer.random_device())
    small = by_port(measured) | {
        f"thru1{port}": measured[f"thru1{port}"].subnetwork(1, port) for port in (2, 3, 4)
    }
    cal = solve("solt", small)
    assert (cal.ports, cal.findings) == (FOUR, ())

    def theirs(s):
        return skrf.Network(f=F, s=s, f_unit="Hz")

    ideals = [analyzer.diagonal([gamma] * 4) for gamma in (-1, 1, 0)]
    for port in (1, 2, 3):
        ideals.insert(port - 1, thru := np.zeros((len(F), 4, 4), complex))
        thru[:, 0, port] = thru[:, port, 0] = 1
    order = ["thru12", "thru13", "thru14", "short", "open", "load"]
    peer = skrf.calibration.MultiportSOLT(
        skrf.calibration.SOLT, [theirs(measured[n].s) for n in order], [*map(theirs, ideals)]
    )
    np.testing.assert_allclose(cal.correct(raw).s, peer.apply_cal(theirs(raw.s)).s, atol=1e-9)


@pytest.mark.parametrize("method", ["solt", "unknown-thru"])
def test_real_sweeps_give_their_answer_on_a_pair_of_three_ports(data, method):
    """There is no raw set of three ports, so the real port 2 serves as port 3 too."""
    two = calsets.coax_two_port(data, method)
    measured = {name: two.measured[name].subnetwork(1) for name in ("short", "open", "load")}
    for name, port in itertools.product(("short", "open", "load"), "23"):
        measured[name + port] = two.measured[name + "2"].subnetwork(2)
    for name, pair in itertools.product(
        ("thru{}", "switch{}_forward", "switch{}_reverse"), (12, 13)
    ):
        if name.format("") in two.measured:
            measured[name.format(pair)] = two.measured[name.format("")]
    cal = solve(method, measured, two.kit)
    load = calsets.loader(data, "solt-unknownthru-2p92mm")
    got = cal.correct(load("thru_S_param_100.s2p"), port=(1, 3))
    expected = load(f"expected/thru_100.{method.replace('-', '')}.s2p")
    np.testing.assert_allclose(got.s, expected.s, atol=1e-9)
    assert cal.findings == ()


def test_with_all_thrus_each_path_keeps_its_own_terms():
    """Behind a switch matrix, a port's load match depends on which port drives."""
    rng, analyzer = np.random.default_rng(1), ManyPorts(F, 3, mismatch=0.2)
    tracking = np.exp(2j * np.pi * rng.random((len(F), 3, 3)))
    match, directivity = analyzer.random_device(0.2), analyzer.r

    def raw(s):
        seen = [
            np.linalg.solve(np.eye(3) - s * match[:, None, :, k], s[:, :, [k]]) for k in range(3)
        ]
        return Network(F, directivity + tracking * np.concatenate(seen, -1))

    analyzer.raw = raw
    device = analyzer.random_device()
    cal = quietly("solt", standards(analyzer, "solt", "full"))
    with warnings.catch_warnings(action="ignore"):
        np.testing.assert_allclose(cal.correct(raw(device)).s, device, atol=1e-10)
    np.testing.assert_allclose(cal.terms["port3_to_port2_load_match"].s[:, 0, 0], match[:, 1, 2])


def test_a_device_on_some_of_the_ports_and_on_another_grid():
    analyzer = ManyPorts(F, 4, 5)
    cal, adapter = solve("solt", standards(analyzer, "solt")), analyzer.adapter()
    raw = analyzer.between((2, 4), adapter)
    np.testing.assert_allclose(cal.correct(raw, port=(2, 4)).s, adapter, atol=1e-10)
    np.testing.assert_allclose(
        cal.correct(raw.subnetwork(2, 4), port=(2, 4)).s, adapter, atol=1e-10
    )
    np.testing.assert_allclose(cal.correct(raw, port=3).s, 1, atol=1e-10)
    fewer = cal.correct(Network(F[5:20], raw.s[5:20]))
    np.testing.assert_allclose(fewer.subnetwork(2, 4).s, adapter[5:20], atol=1e-10)
    with pytest.raises(CalibrationError, match="does not say which of ports 1, 2, 3 and 4"):
        cal.correct(raw.subnetwork(2, 4))
    with pytest.raises(CalibrationError, match="in rising order"):
        cal.correct(raw, port=(4, 2))
    partly = cal.correct(raw.replace(measured=np.arange(4) == np.ones((4, 1))))
    assert [caveat.kind for caveat in partly.caveats] == ["partly-corrected"]
    tee = analyzer.between((3, 4), matrices(F, -1 / 3, 2 / 3, 2 / 3, -1 / 3))
    assert verify_tcheck(cal, tee).passed


def test_the_error_boxes_of_any_two_ports_give_the_transmission_between_them():
    analyzer = ManyPorts(F, 3, 2)
    cal = solve("solt", standards(analyzer, "solt", "chain"))
    passed = cal.error_box(2).s[:, 1, 0] * cal.error_box(3).s[:, 0, 1]
    np.testing.assert_allclose(passed, analyzer.out[:, 1, 1] * analyzer.back[:, 2, 2])


@pytest.mark.parametrize("count", [3, 4, 5, 8])
@pytest.mark.parametrize("plan", ["star", "chain", "full"])
def test_each_thru_keeps_one_end_of_the_last(count, plan):
    pending = Procedure("unknown-thru", ports=range(1, count + 1), thrus=plan).pending
    assert [s.at for s in pending[: 3 * count]] == [(p + 1,) for p in range(count) for _ in "sol"]
    thrus = [step.at for step in pending[3 * count :]]
    assert sorted(thrus) == pairs_of(plan, count)
    assert all(set(one) & set(other) for one, other in itertools.pairwise(thrus))


def test_steps_are_numbered_by_place_and_titled_by_port():
    procedure = Procedure("solt", kit=[PLUG, SOCKET, PLUG], ports=(1, 3, 4), thrus=[(4, 3), (1, 3)])
    assert [(s.name, s.title) for s in procedure.pending[-3:]] == [
        ("load3", "Load 4"),
        ("thru12", "Thru 1–3"),
        ("thru23", "Thru 3–4"),
    ]
    opens = [procedure.kit.standard(name) for name in ("open", "open2", "open3")]
    assert opens == [kit.standard("open") for kit in (PLUG, SOCKET, PLUG)]


def test_unlinked_ports_get_one_message_and_the_steps_are_kept(tmp_path):
    analyzer = ManyPorts(F, 4)
    measured = by_port(standards(analyzer, "solt", [(1, 2), (3, 4)]))
    procedure = Procedure("solt", ports=FOUR, draft=tmp_path / "draft.vcal")
    for name, sweep in measured.items():
        procedure.record(name, sweep)
    message = "solt still needs a thru that links ports 3 and 4 to ports 1 and 2, such as thru13$"
    with pytest.raises(CalibrationError, match=message):
        procedure.solve()
    resumed = Procedure.load(tmp_path / "draft.vcal")
    assert (len(resumed.measured), [step.name for step in resumed.pending]) == (14, ["thru13"])
    resumed.record("thru24", analyzer.between((2, 4), FLUSH))
    assert (resumed.pending, resumed.solve().findings) == ((), ())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"thrus": [(1, 2), (2, 3)]}, "add a thru that links port 4 to ports 1, 2 and 3"),
        ({"thrus": [(1, 2)]}, "add 2 thrus that link ports 3 and 4 to ports 1 and 2"),
        ({"thrus": [(1, 5)]}, "pairs among ports 1, 2, 3 and 4"),
        ({"thrus": [(1, 1)]}, "pairs among"),
        ({"thrus": [12]}, "pairs among"),
        ({"thrus": "ring"}, "star, chain, full"),
        ({"ports": range(1, 10)}, "2 to 8 port"),
        ({"kit": [PLUG, SOCKET]}, "one for each of ports 1, 2, 3 and 4"),
    ],
)
def test_a_plan_that_cannot_work_is_refused_before_the_first_step(options, message):
    with pytest.raises(InputError, match=message):
        Procedure("solt", **{"ports": FOUR} | options)


def test_switch_terms_go_with_every_thru_or_with_none():
    measured = standards(ManyPorts(F, 3), "unknown-thru")
    del measured["switch3"]
    with pytest.raises(CalibrationError, match=r"still needs switch13_forward$"):
        solve("unknown-thru", measured)


def test_the_file_keeps_the_plan_the_kits_and_the_earlier_calibration(tmp_path):
    analyzer = ManyPorts(F[:12], 8)
    kit = PLUG.with_port(5, SOCKET).with_standard("thru13", Thru(delay=50e-12))
    measured = standards(analyzer, "unknown-thru", "full", kit)
    cal = solve("unknown-thru", measured, kit)
    procedure = Procedure.reopen(solve("unknown-thru", measured, kit, earlier=cal))
    procedure.use_options(thrus=pairs_of("chain", 8))
    procedure.save(tmp_path / "eight.vcal")
    raw, loaded = analyzer.raw(analyzer.random_device()), Calibration.load(tmp_path / "eight.vcal")
    assert np.array_equal(loaded.correct(raw).s, cal.correct(raw).s)
    assert Procedure.load(tmp_path / "eight.vcal").steps == procedure.steps
    kit.save(tmp_path / "kit.toml")
    assert Kit.load(tmp_path / "kit.toml").standard("thru13") == Thru(delay=50e-12)
    with pytest.raises(FileError, match="at most two ports"):
        solve("solt", standards(analyzer, "solt")).save(tmp_path / "saver.cal")


def test_a_load_resistance_for_one_of_many_ports():
    kit = IDEAL.with_load_resistance(51, port=3)
    loads = [kit.standard(name) for name in ("load", "load2", "load3", "load4")]
    assert [load.resistance for load in loads] == [None, None, 51, None]
    mismatch = IDEAL.with_standard("load3", Load(resistance=100)).with_load_resistance(51)
    assert mismatch.standard("load3").resistance == 100


def only_finding(method, measured, kit=IDEAL):
    cal = quietly(method, measured, kit)
    (finding,) = cal.findings
    return cal, finding


@pytest.mark.parametrize("port", [1, 3])
@pytest.mark.parametrize(("method", "plan"), [("solt", "star"), ("unknown-thru", "chain")])
def test_a_swapped_short_and_open_names_its_port(method, plan, port):
    analyzer = ManyPorts(F, 4, port, mismatch=0.2)
    measured = by_port(standards(analyzer, method, plan))
    short, open_ = (f"{name}{port if port > 1 else ''}" for name in ("short", "open"))
    cal, finding = only_finding(method, measured | {short: measured[open_], open_: measured[short]})
    assert (finding.kind, finding.steps) == ("swapped", (short, open_))
    assert cal.relabelled(finding.relabel).findings == ()


def test_a_thru_on_the_wrong_pair_names_both_pairs():
    analyzer = ManyPorts(F, 4)
    measured = standards(analyzer, "solt") | {"thru14": analyzer.between((3, 4), FLUSH)}
    measured = {
        name: each.replace(s=each.s + 1e-5 * analyzer.random_device())
        for name, each in measured.items()
    }
    cal, finding = only_finding("solt", measured)
    assert finding.evidence == "thru14 joined ports 3 and 4 instead of ports 1 and 4"
    assert "calibration-mistake" in {caveat.kind for caveat in cal.caveats}
    assert cal.relabelled(finding.relabel).findings == ()


def test_a_wrong_thru_and_a_dead_one_name_their_pair():
    analyzer = ManyPorts(F, 4)
    measured = standards(analyzer, "solt", "chain")
    cable = matrices(F, 0, line(F, 1, 300e-12), line(F, 1, 300e-12), 0)
    _, finding = only_finding("solt", measured | {"thru23": analyzer.between((2, 3), cable)})
    assert finding.evidence == "thru23, between ports 2 and 3, does not fit the other standards"
    _, finding = only_finding("solt", measured | {"thru34": analyzer.between((3, 4), FLUSH / 1e4)})
    assert (finding.kind, finding.steps) == ("no-transmission", ("thru34",))
    with pytest.raises(CalibrationError, match="in thru34, the thru's transmission is zero"):
        solve("solt", measured | {"thru34": measured["open"]})


def test_spare_thrus_show_the_one_that_is_not_reciprocal():
    analyzer = ManyPorts(F, 4)
    one_way = matrices(F, 0, line(F, 0.9, 50e-12), line(F, 0.9, 250e-12), 0)
    measured = standards(analyzer, "unknown-thru", "full")
    cal, finding = only_finding(
        "unknown-thru", measured | {"thru24": analyzer.between((2, 4), one_way)}
    )
    assert (finding.kind, finding.steps) == ("wrong-thru", ("thru24",))
    assert [caveat.kind for caveat in cal.caveats] == ["calibration-mistake"]


@pytest.mark.parametrize("method", ["solt", "unknown-thru"])
def test_the_uncertainty_is_the_scatter_of_calibrations_with_such_errors(method):
    f, rng = F[:11], np.random.default_rng(0)
    analyzer, noise = ManyPorts(f, 3, mismatch=0.2), 1e-3
    kit = IDEAL.with_standard("load", Load(uncertainty=2e-3))
    exact, device = standards(analyzer, method, "chain"), analyzer.random_device()
    raw = analyzer.raw(device)

    def noisy(sweep, size):
        return Network(f, sweep.s + size * rng.standard_normal((*sweep.s.shape, 2)) @ [1, 1j])

    def repeated(sweep):
        return [noisy(sweep, 3 * noise) for _ in range(9)]

    cal = solve(method, {name: repeated(each) for name, each in exact.items()}, kit)
    result = cal.uncertainty(repeated(raw))
    stated = np.einsum("pii->i", result.covariance) / len(f)
    major, minor, _ = result.ellipse("S13")
    own = result.covariance[:, 4, 4] + result.covariance[:, 5, 5]
    np.testing.assert_allclose(major**2 + minor**2, 2.4477**2 * own, rtol=3e-3)
    errors = []
    for _ in range(50):
        load = analyzer.raw(analyzer.diagonal([2e-3 * rng.standard_normal(2) @ [1, 1j]] * 3))
        measured = {name: noisy(each, noise) for name, each in (exact | {"load": load}).items()}
        errors.append(solve(method, measured).correct(noisy(raw, noise)).s - device)
    seen = np.mean(np.abs(errors) ** 2, axis=(0, 1)).ravel()
    np.testing.assert_allclose(np.sqrt(stated.reshape(-1, 2).sum(axis=1) / seen), 1, atol=0.2)
