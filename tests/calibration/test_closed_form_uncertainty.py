"""The derivatives in closed form, against running the solver and the correction again."""

import numpy as np
import pytest

from support.uncertainty import benchmark
from vnabench.calibration import Thru, solve
from vnabench.calibration._uncertainty import linear, term_sensitivities
from vnabench.calibration._uncertainty.noise import Neighbourhoods
from vnabench.network import Network

pytestmark = pytest.mark.filterwarnings("ignore::vnabench.network.VnaBenchWarning")

MISMATCHED_THRU = Thru(
    delay=90e-12, loss=2e10, offset_z0=65, uncertainty=0.003, delay_uncertainty=1e-12
)
KIT = benchmark.KIT.with_standard("thru", MISMATCHED_THRU)


def with_leakage(job):
    """The job's sweeps as noisy repeats, with an isolation step where the method has one."""
    rng, measured = np.random.default_rng(0), dict(job.calibration.measured)
    if "thru" in measured:
        measured["isolation"] = measured["load"].replace(s=measured["load"].s + 0.02j)
    return {
        name: [sweep.replace(s=sweep.s + rng.normal(0, 1e-3, sweep.s.shape)) for _ in range(2)]
        for name, sweep in measured.items()
    }


@pytest.mark.parametrize(
    ("method", "case"),
    [
        ("sol", "plain"),
        ("sol", "fixture"),
        ("solt", "plain"),
        ("solt", "fixture"),
        ("solt", "port 2"),
        ("solt", "other grid"),
        ("one-path", "plain"),
        ("one-path", "turned"),
    ],
)
def test_every_effect_is_what_a_small_change_of_its_input_gives(method, case, monkeypatch):
    job = benchmark.make_job(method, 2, points=31, turned=case == "turned", kit=KIT)
    measured, sweeps, options = with_leakage(job), job.sweeps, dict(benchmark.STATED)
    if case == "fixture":
        options["fixture"] = benchmark.whole_chain(job.truth.f, job.truth.ports)
    elif case == "port 2":
        options["port"] = 2
    elif case == "other grid":
        sweeps = [Network(sweep.f[:-1] + 1e6, sweep.s[:-1]) for sweep in sweeps]

    def effects():
        return list(solve(method, measured, KIT).uncertainty(*sweeps, **options)._effects())

    closed = effects()
    monkeypatch.setattr(term_sensitivities, "has_closed_form", lambda record: False)
    monkeypatch.setattr(linear, "closed_form_responses", lambda *arguments: [])
    nudged = effects()
    assert len(closed) > 15
    for ours, theirs in zip(closed, nudged, strict=True):
        assert (ours.source, ours.circular) == (theirs.source, theirs.circular)
        # The change of 10⁻⁴ leaves an error of a few times that size.
        tolerance = 1e-3 * np.abs(theirs.change).max()
        np.testing.assert_allclose(ours.change, theirs.change, rtol=0, atol=tolerance)


@pytest.mark.parametrize(("points", "reach"), [(3, 5), (200, 10), (500, 20)])
def test_noise_is_pooled_with_the_neighbours_in_the_same_band(points, reach):
    rng, f = np.random.default_rng(points), np.arange(points, dtype=float)
    edge = points // 3
    # The lower band is far noisier, which must not reach the upper one, even by rounding.
    repeats = rng.standard_normal((3, points, 2)).view(complex)[..., 0] * np.where(
        f < edge, 1, 1e-9
    )
    squares = 2 * repeats.var(axis=0, ddof=1)
    near = (np.abs(f - f[:, None]) <= reach) & ((f < edge) == (f < edge)[:, None])
    scatter = Neighbourhoods(f, (edge,)).scatter_of(repeats)
    np.testing.assert_allclose(scatter.variance, near @ squares / (4 * near.sum(axis=1) - 2))


def test_a_long_sweep_has_the_covariance_that_its_ellipses_show():
    job = benchmark.make_job("solt", 3, points=4001)
    result = job.calibration.uncertainty(*job.sweeps)
    major, minor, _ = result.ellipse("S21")
    # A 95 % ellipse reaches √(−2·ln 0.05) standard deviations.
    expected = np.linalg.eigvalsh(result.covariance[:, 4:6, 4:6]) * -2 * np.log(0.05)
    np.testing.assert_allclose(np.stack([minor, major], -1) ** 2, expected, rtol=1e-3)
