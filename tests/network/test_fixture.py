import dataclasses
import pickle

import numpy as np
import pytest
import skrf

from support.algebra import (
    CORRECTED,
    FORWARD,
    F,
    acquisition,
    close,
    constant,
    peer,
    random_network,
)
from vnabench.network import (
    Fixture,
    InputError,
    Network,
    NoiseParameters,
    PortExtension,
    VnaBenchWarning,
    cascade,
    fit_port_extension,
    impedance,
    impedance_step,
    line,
    renormalise,
    series_element,
    shift_planes,
    shunt_element,
    termination,
)
from vnabench.network._fixture.fixture import chain_for

DEVICE = random_network(1).replace(history=CORRECTED)
LEFT, RIGHT = random_network(2), random_network(3)
EXTENSIONS = {1: PortExtension(1e-9, 0.5), 2: PortExtension(3e-9)}


def behind_fixtures(device):
    near, far = line(F, delay=1e-9, loss_db=0.5), line(F, delay=3e-9)
    return cascade(near, LEFT, device, RIGHT.subnetwork(2, 1), far)


def launch(f):
    return cascade(line(f, delay=1e-9, impedance=56), shunt_element(f, 1 / (2e-12j * np.pi * f)))


@pytest.mark.parametrize("measured", [None, FORWARD])
def test_one_and_three_nanoseconds(measured):
    device = DEVICE.replace(measured=measured)
    result = Fixture(extensions={1: PortExtension(1e-9), 2: PortExtension(3e-9)}).apply(device)
    delays = np.array([[2e-9, 4e-9], [4e-9, 6e-9]])
    close(result, device.s * np.exp(2j * np.pi * F[:, None, None] * delays))
    assert [str(step) for step in result.history[1:]] == [
        "port extension (port 1: 1 ns)",
        "port extension (port 2: 3 ns)",
    ]
    assert (result.parameters, result.caveats) == (device.parameters, ())
    close(shift_planes(result, {1: 1e-9, 2: 3e-9}), device)


@pytest.mark.parametrize("ports", [1, 2, 3, 5])
def test_renormalising_agrees_with_scikit_rf(ports):
    old, new = np.random.default_rng(ports).uniform(10, 200, (2, ports))
    network = random_network(ports, ports, old)
    expected = peer(network)
    expected.renormalize(np.tile(new, (len(F), 1)))
    close(renormalise(network, new), expected)


def test_renormalising_needs_no_z_matrix():
    close(renormalise(constant([[0, 1], [1, 0]]), [100, 50]), impedance_step(F, 100, 50))
    close(renormalise(series_element(F, 200), 75), series_element(F, 200, 75))


def test_a_new_impedance_reaches_the_data_the_record_and_the_file(tmp_path):
    result = renormalise(termination(F, 75), 75)
    close(result, 0)
    assert str(result.history[-1]) == "renormalised (50 Ω to 75 Ω)"
    result.save(tmp_path / "load.s1p")
    read = skrf.Network(tmp_path / "load.s1p")
    close(read.z0, 75)
    close(read.z, 75)


def test_renormalising_keeps_the_best_source_impedance_for_noise():
    noisy = DEVICE.replace(noise=NoiseParameters([1e8], [1.0], [0.3 + 0.2j], [20.0]))
    noise = renormalise(noisy, 75).noise
    close(impedance(noise.optimum_reflection, 75), impedance(0.3 + 0.2j))


def test_the_whole_chain_in_order():
    fixture = Fixture(extensions=EXTENSIONS, deembed={2: RIGHT, 1: LEFT}, z0=[75, 30])
    result = fixture.apply(behind_fixtures(DEVICE))
    expected = peer(DEVICE)
    expected.renormalize([75, 30])
    close(result, expected)
    assert result.z0.tolist() == [75, 30]
    assert [step.operation for step in result.history[-5:]] == (
        ["port extension"] * 2 + ["de-embedded"] * 2 + ["renormalised"]
    )


def test_nothing_to_do_changes_nothing():
    assert not Fixture()
    assert Fixture(z0=50).apply(DEVICE) is DEVICE


def test_the_array_form_takes_stacks_and_is_made_once_per_grid():
    fixture = Fixture(extensions=EXTENSIONS, deembed={1: LEFT, 2: RIGHT})
    devices = [random_network(seed) for seed in range(3)]
    sweeps = [behind_fixtures(device).replace(f=F.copy()) for device in devices]
    chain = chain_for(fixture, sweeps[0])
    assert chain_for(fixture, sweeps[1]) is chain
    close(chain(np.stack([sweep.s for sweep in sweeps])), [device.s for device in devices])
    close(fixture.apply(sweeps[0].cropped(2e8)), devices[0].cropped(2e8))
    with pytest.raises(InputError, match="75 Ω"):
        fixture.apply(sweeps[0].replace(z0=75))


def test_a_fixture_is_a_value():
    fixture = Fixture(extensions=EXTENSIONS, z0=75)
    fixture.apply(DEVICE)
    assert {pickle.loads(pickle.dumps(fixture))} == {fixture}
    assert dataclasses.replace(fixture, z0=30).apply(DEVICE).z0.tolist() == [30, 30]
    with pytest.raises(TypeError):
        fixture.extensions[1] = PortExtension(0)


def test_a_fixture_file_is_interpolated_within_its_span_only():
    stored = launch(np.linspace(1e6, 1e9, 101)).replace(name="launch", caveats=["simulated"])
    result = Fixture(deembed={1: stored}).apply(cascade(launch(F), DEVICE))
    close(result, DEVICE, 1e-6)
    assert str(result.history[-2]) == "interpolated ('launch' from 1 MHz to 1 GHz, 101 points)"
    assert result.caveats == ("'launch': simulated",)
    with pytest.raises(InputError, match=r"'launch'.*no values at 910 MHz to 1 GHz"):
        Fixture(deembed={1: stored.cropped(0, 905e6)}).apply(DEVICE)


def test_a_coarse_fixture_file_is_reported_on_every_sweep():
    fixture = Fixture(deembed={1: launch(np.linspace(1e6, 1e9, 5))})
    for _ in range(2):
        with pytest.warns(VnaBenchWarning, match="fixture on port 1.*too fast"):
            assert "too fast" in fixture.apply(DEVICE).caveats[0]


def test_a_forward_sweep_is_exact_on_port_one():
    forward = cascade(LEFT, DEVICE).replace(measured=FORWARD)
    result = Fixture(deembed={1: LEFT}, z0=[75, 50]).apply(forward)
    close(result, renormalise(DEVICE, [75, 50]).replace(measured=FORWARD))
    assert result.caveats == ()


@pytest.mark.parametrize(
    "options", [{"z0": 75}, {"deembed": {2: RIGHT}}, {"z0": [50, 75], "assume_symmetric": True}]
)
def test_a_forward_sweep_is_refused_on_port_two(options):
    with pytest.raises(InputError, match=r"needs S12, S22.*assume_symmetric"):
        Fixture(**options).apply(DEVICE.replace(measured=FORWARD))


def test_a_symmetric_device_may_be_assumed_and_the_result_says_so():
    forward = behind_fixtures(series_element(F, 200 + 30j)).replace(measured=FORWARD)
    fixture = Fixture(
        extensions=EXTENSIONS, deembed={1: LEFT, 2: RIGHT}, z0=300, assume_symmetric=True
    )
    result = fixture.apply(forward)
    close(result, series_element(F, 200 + 30j, 300).replace(measured=FORWARD))
    assert result.parameters == ("S11", "S21")
    assert "assumed to be symmetric" in result.caveats[0]


def test_a_raw_sweep_is_reported():
    with pytest.warns(VnaBenchWarning, match="uncorrected"):
        result = renormalise(LEFT.replace(acquisition=acquisition()), 75)
    assert "uncorrected" in result.caveats[0]


@pytest.mark.parametrize("end", [1, -1])
@pytest.mark.parametrize(
    "f", [np.linspace(1e6, 3e9, 201), np.geomspace(1e5, 3e9, 101), np.linspace(2.3e9, 2.5e9, 51)]
)
def test_the_fit_finds_delay_and_loss(f, end):
    gamma = end * np.exp(-4j * np.pi * f * 4.2e-9) * 10 ** (-(0.1 + 0.6 * np.sqrt(f / 1e9)) / 10)
    noisy = Network(f, gamma + np.random.default_rng(0).normal(0, 1e-4, len(f)))
    fitted = fit_port_extension(noisy)
    assert fitted.delay == pytest.approx(4.2e-9, abs=1e-14)
    assert (fitted.dc_loss_db, fitted.loss_db) == pytest.approx((0.1, 0.6), abs=0.02)
    close(Fixture(extensions={1: fitted}).apply(noisy), end, 1e-3)


def test_the_fit_on_port_two_without_loss():
    f = np.linspace(1e6, 1e9, 101)
    both = cascade(constant(-np.eye(2), f=f), line(f, delay=2e-9, loss_db=1))
    fitted = fit_port_extension(both, 2, standard="short", loss=False)
    assert (fitted.delay * 1e9, fitted.loss_db) == pytest.approx((2, 0))
    with pytest.warns(VnaBenchWarning, match="does not fit a matched line that is open at"):
        fit_port_extension(both, 2, standard="open")


def test_the_fit_doubts_what_it_cannot_know():
    f = np.linspace(1e7, 1e9, 100)
    with pytest.warns(VnaBenchWarning, match="whole turns"):
        fit_port_extension(Network(f, np.exp(-4j * np.pi * f * 30e-9)))
    with pytest.warns(VnaBenchWarning, match="uncorrected"):
        fit_port_extension(constant(1).replace(acquisition=acquisition()))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: PortExtension(120), "120e-12"),
        (lambda: PortExtension(np.nan), "finite"),
        (lambda: PortExtension(0, 1e6), "within 200 dB"),
        (lambda: PortExtension(0, loss_frequency=0), "above 0 Hz"),
        (lambda: Fixture(extensions={0: PortExtension(0)}), "from 1"),
        (lambda: Fixture(extensions={1: 1e-9}), "PortExtension"),
        (lambda: Fixture(deembed={1: constant(0)}), "must be a two-port"),
        (lambda: Fixture(deembed={1: LEFT.replace(measured=FORWARD)}), "S12, S22"),
        (lambda: Fixture(z0=-50), "above 0 Ω"),
        (lambda: Fixture(z0=50 + 5j), "real"),
        (lambda: Fixture(z0=[50, 50, 50]).apply(DEVICE), "each of the 2 ports"),
        (lambda: Fixture(extensions=EXTENSIONS).apply(constant(0)), "no port 2"),
        (lambda: Fixture(deembed={1: constant(np.eye(2))}).apply(DEVICE), "does not transmit"),
        (
            lambda: Fixture(extensions={1: PortExtension(0, 9, loss_frequency=1)}).apply(DEVICE),
            "too large",
        ),
        (lambda: renormalise(termination(F, -75), 75), "infinite at every frequency"),
        (lambda: shift_planes(DEVICE, 1e-9), "by port"),
        (lambda: fit_port_extension(constant(0.01)), "reflects too little"),
        (lambda: fit_port_extension(Network(1e6, 1)), "3 frequencies"),
        (lambda: fit_port_extension(DEVICE.replace(measured=FORWARD), 2), "no measured S22"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
