import numpy as np
import pytest

from support.algebra import acquisition, close, constant
from support.traces import delayed
from vnabench.network import InputError, Network, VnaBenchWarning, cascade, line, resample
from vnabench.network._frequency.interpolation import interpolate_smoothly, too_coarse

KNOWN, WANTED = np.linspace(1e6, 900e6, 101), np.linspace(1e6, 900e6, 1001)


def error_terms(f, metres):
    """Directivity, source match and tracking of a bridge, a cable and a poor connector."""
    bridge = constant([[0.05, 0.9], [0.9, 0.1j]], f=f)
    cable = line(f, length=metres, velocity_factor=0.66, loss_db=0.5 * metres)
    s = cascade(bridge, cable, constant([[0.1, 0.99], [0.99, -0.1]], f=f)).s
    return np.stack([s[:, 0, 0], s[:, 1, 1], s[:, 0, 1] * s[:, 1, 0]], axis=1)


def linear(f, terms, onto):
    return np.stack([np.interp(onto, f, column) for column in terms.T], axis=1)


def polar(f, terms, onto):
    angles = linear(f, np.unwrap(np.angle(terms), axis=0), onto)
    return linear(f, abs(terms), onto) * np.exp(1j * angles)


def corrected(terms, raw):
    directivity, match, tracking = terms.T
    return (raw - directivity) / (tracking + match * (raw - directivity))


@pytest.mark.parametrize("band_edges", [(), (300e6,)])
def test_far_better_than_linear_or_polar_interpolation(band_edges):
    gamma, (directivity, match, tracking) = 0.5 * delayed(WANTED, 1e-9), error_terms(WANTED, 1).T
    raw, terms = directivity + tracking * gamma / (1 - match * gamma), error_terms(KNOWN, 1)
    smooth = interpolate_smoothly(KNOWN, terms, WANTED, band_edges=band_edges)
    ours, straight, round_ = (
        abs(corrected(found, raw) - gamma).max()
        for found in (smooth, linear(KNOWN, terms, WANTED), polar(KNOWN, terms, WANTED))
    )
    assert ours < min(straight / 50, round_ / 2)


def test_real_noise_does_not_make_it_the_worst(data):
    names = ("cal_short_raw", "cal_open_raw", "cal_match_raw", "dut_raw_21")
    sweeps = [Network.load(data / f"calsets/onepath-nanovna-v2/{name}.s2p") for name in names]
    short, open_, load, raw = (sweep.s[:4391, 0, 0] for sweep in sweeps)
    f, a, b = sweeps[0].f[:4391], open_ - load, short - load
    terms = np.stack([load, (a + b) / (a - b), -2 * a * b / (a - b)], axis=1)
    ours, *others = (
        abs(corrected(method(f[::10], terms[::10], f), raw) - corrected(terms, raw))
        for method in (interpolate_smoothly, linear, polar)
    )
    for summary in (np.max, np.linalg.norm, np.median):
        assert summary(ours) < max(map(summary, others))


@pytest.mark.parametrize(
    "f",
    [
        KNOWN,
        np.geomspace(1e6, 900e6, 60),
        np.concatenate([np.linspace(1e6, 1e8, 50), np.linspace(2e8, 9e8, 8)]),
    ],
)
def test_each_column_keeps_its_own_delay_on_any_grid(f):
    def lines(f):
        return np.stack([delayed(f, 30e-9), delayed(f, -4e-9), 0 * f, 1 + 0 * f], 1).reshape(
            -1, 2, 2
        )

    close(interpolate_smoothly(f, lines(f), WANTED[::-1]), lines(WANTED[::-1]), 1e-8)


def test_noise_on_a_very_fine_segment_invents_no_turns():
    f = np.concatenate([1e6 + np.arange(20), KNOWN[1:]])
    noisy = delayed(f, 5e-9) * (1 + 1e-3j * np.random.default_rng(0).normal(size=len(f)))
    close(interpolate_smoothly(f, noisy, WANTED), delayed(WANTED, 5e-9), 0.01)


@pytest.mark.parametrize("points", range(2, 13))
def test_few_points(points):
    f, onto = KNOWN[:points], np.linspace(KNOWN[0], KNOWN[points - 1], 30)
    close(interpolate_smoothly(f, delayed(f, 3e-9), onto), delayed(onto, 3e-9))
    assert not too_coarse(f, delayed(f, 3e-9), onto).any()


def test_known_points_are_taken_exactly():
    values = np.random.default_rng(0).normal(size=101) + 0j
    assert (interpolate_smoothly(KNOWN, values, KNOWN + 0.4) == values).all()
    assert (interpolate_smoothly(KNOWN, values, WANTED)[::10] == values).all()
    assert interpolate_smoothly(KNOWN[:1], [2j], KNOWN[:1]) == 2j


@pytest.mark.parametrize("edge", [300e6, KNOWN[40], WANTED[333]])
def test_a_band_switch_is_not_smeared(edge):
    def stepped(f):
        return np.where(f >= edge, 0.5j * delayed(f, 12e-9), delayed(f, 10e-9))

    close(
        interpolate_smoothly(KNOWN, stepped(KNOWN), WANTED, band_edges=[edge, 2e9]), stepped(WANTED)
    )
    assert not too_coarse(KNOWN, stepped(KNOWN), WANTED, band_edges=[edge]).any()
    flagged = WANTED[too_coarse(KNOWN, stepped(KNOWN), WANTED)]
    assert edge - 40e6 < flagged.min() < edge < flagged.max() < edge + 40e6


def test_three_metres_of_cable_are_too_coarse_and_one_is_not():
    assert not too_coarse(KNOWN, error_terms(KNOWN, 1), WANTED).any()
    flagged = too_coarse(KNOWN, error_terms(KNOWN, 3), WANTED)
    assert (flagged == (np.arange(1001) % 10 != 0)).all()


def test_a_column_of_faint_noise_is_not_too_coarse_but_a_lone_point_is():
    noise = 1e-4 * np.exp(2j * np.pi * np.random.default_rng(0).random(101))
    assert not too_coarse(KNOWN, noise, WANTED).any()
    assert too_coarse(KNOWN, noise, WANTED, band_edges=[895e6]).sum() == 5


def test_resampling_is_recorded_only_where_it_interpolates():
    cable = line(KNOWN[::-1], delay=5e-9)
    result = resample(cable, WANTED)
    close(result, line(WANTED, delay=5e-9))
    assert [str(step) for step in result.history] == [
        "interpolated (from 1 MHz to 900 MHz, 101 points)"
    ]
    assert resample(cable, KNOWN[::2]).history == ()
    with pytest.warns(VnaBenchWarning, match="too fast"):
        assert "more points" in resample(line(KNOWN, delay=30e-9), WANTED).caveats[0]


def test_resampling_respects_the_instruments_bands():
    raw = Network(KNOWN, KNOWN >= 300e6, acquisition=acquisition(band_edges=(300e6,)))
    close(resample(raw, WANTED).parameter("S11"), WANTED >= 300e6)


@pytest.mark.parametrize(
    ("f", "onto", "edges", "message"),
    [
        (KNOWN, [5e8, 901e6], (), "no values at 901 MHz.*never extrapolated"),
        (KNOWN, [0.9e6], (), "no values at 900 kHz"),
        (KNOWN, [3.5e6], (3e6, 4e6), "no point between the band switches at 3 MHz and 4 MHz"),
        ([1e6, 2e6, 2e6, 3e6], [1.5e6], (), "repeat or decrease at 2 MHz"),
        ([3e6, 2e6, 1e6], [2e6], (), "repeat or decrease"),
    ],
)
def test_bad_input(f, onto, edges, message):
    with pytest.raises(InputError, match=message):
        interpolate_smoothly(f, np.ones(len(f)), onto, band_edges=edges)
