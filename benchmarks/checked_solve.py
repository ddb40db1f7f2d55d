"""What a user waits for after the last standard: the solve, every check, and the first uncertainty.

Every timed call starts again from the raw sweeps, so nothing is kept from an earlier call.
"""

import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from _timing import duration, heading, report

from vnabench.calibration import Calibration, Kit, solve
from vnabench.network import Network
from vnabench.simulators import PhysicalBench

POINTS = 10_001
ROUNDS = 15
REFLECTS = ("short", "open", "load")
# A preset, and how often each standard is swept. The window and the commands sweep three times.
CHECKED_CASES = (("ideal", 1), ("85033e-plug", 1), ("ideal", 3), ("85033e-plug", 3))
# Of the presets, only the generic kit states its uncertainty. Repeats add that of the noise.
UNCERTAINTY_CASES = (("ideal", 1), ("generic-sma", 1), ("ideal", 3), ("generic-sma", 3))

# Prepares what is not timed, and returns the call that is.
Contender = Callable[[], Callable[[], object]]


@dataclass
class Job:
    """Noisy sweeps of a kit's standards and of a device, from a simulated bench."""

    method: str
    kit: Kit
    sweeps: dict[str, list[Network]]
    device: Network
    truth: Network

    @property
    def title(self) -> str:
        count = len(self.sweeps["short"])
        sweeps = "1 sweep" if count == 1 else f"{count} sweeps"
        return f"{self.method.upper()}, {self.kit.name} kit, {sweeps} of each"


def make_job(method: str, preset: str, repeats: int, points: int = POINTS) -> Job:
    f, kit = np.linspace(1e6, 3e9, points), Kit.preset(preset)
    bench = PhysicalBench(seed=1, quality=0.5, noise=2e-4, leakage=1e-4)
    ports = (1,) if method == "sol" else (1, 2)

    def sweep() -> Network:
        return bench.measure(f).subnetwork(*ports)

    sweeps = {}
    for name in REFLECTS:
        for port in ports:
            bench.attach(lambda f, name=name: kit.standard(name).network(f).s, port)
        sweeps[name] = [sweep() for _ in range(repeats)]
    if method == "solt":
        bench.attach(lambda f: kit.standard("thru").network(f).s)
        sweeps["thru"] = [sweep() for _ in range(repeats)]
    bench.attach("resistor")
    return Job(method, kit, sweeps, sweep(), bench.truth(f).subnetwork(*ports))


def checked_solve(job: Job) -> Calibration:
    """With the averaging of the repeats, the kit's models, the findings and the caveats."""
    measured = {name: each if len(each) > 1 else each[0] for name, each in job.sweeps.items()}
    calibration = solve(job.method, measured, job.kit)
    assert not calibration.findings
    assert not calibration.caveats
    return calibration


def libvna_solver(job: Job) -> Callable[[], object]:
    """libvna checks nothing. It is given the mean sweeps and the standards' values ready-made."""
    from libvna.cal import Calset, CalType, Solver

    f, ports = job.device.f, job.device.ports
    raw = {name: np.mean([n.s for n in each], axis=0) for name, each in job.sweeps.items()}
    values = {name: job.kit.standard(name).network(f).s[:, 0, 0].copy() for name in REFLECTS}
    # It is quicker with one number than with a table, so a constant standard is given as one.
    known = {name: v[0] if (v == v[0]).all() else (f, v) for name, v in values.items()}

    def run() -> object:
        calset = Calset()
        solver = Solver(calset, CalType.E12, ports, ports, f)
        for name in REFLECTS:
            if ports == 1:
                solver.add_single_reflect(raw[name], known[name])
            else:
                solver.add_double_reflect(raw[name], known[name], known[name])
        if ports == 2:
            solver.add_through(raw["thru"])
        solver.solve()
        solver.add_to_calset("bench")
        return calset

    return run


def best_times(*contenders: Contender) -> list[float]:
    """The contenders take turns, so that a busy moment of the machine is no one's alone."""
    best = [np.inf] * len(contenders)
    for _ in range(ROUNDS):
        for index, prepare in enumerate(contenders):
            call = prepare()
            start = time.perf_counter()
            call()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def require_the_device(job: Job, corrected: np.ndarray, rows: slice = slice(None)) -> None:
    np.testing.assert_allclose(corrected, job.truth.s[rows], rtol=0, atol=0.02)


def against_libvna(job: Job) -> None:
    peer = libvna_solver(job)
    ours, theirs = best_times(lambda: lambda: checked_solve(job), lambda: peer)
    require_the_device(job, checked_solve(job).correct(job.device).s)
    # libvna needs seconds to correct a whole sweep.
    calset, some = peer(), slice(None, None, 100)
    corrected = calset.calibrations[0].apply(job.device.f[some], job.device.s[some].copy())  # pyright: ignore[reportAttributeAccessIssue]
    require_the_device(job, np.asarray(corrected.data_array), some)
    report(job.title, theirs / ours, f"{duration(ours)} against {duration(theirs)}", at_least=1.5)


def first_uncertainty(job: Job) -> None:
    """The bare solve is our own, from one sweep of each standard and without the findings."""
    single = {name: each[0] for name, each in job.sweeps.items()}

    def on_a_new_calibration() -> Callable[[], object]:
        calibration = checked_solve(job)
        return lambda: calibration.uncertainty(job.device)

    def with_covariance() -> Callable[[], object]:
        calibration = checked_solve(job)
        return lambda: calibration.covariance(job.device)

    first, bare = best_times(
        on_a_new_calibration, lambda: lambda: solve(job.method, single, job.kit)
    )
    result = checked_solve(job).uncertainty(job.device)
    require_the_device(job, result.network.s)
    if not result.incomplete:
        # The simulated standards are exactly as defined, so the truth is well inside.
        error = np.abs(result.network.parameter("S11") - job.truth.parameter("S11"))
        assert (error < result.ellipse("S11")[0]).mean() > 0.95
    report(job.title, first / bare, f"{duration(first)} against {duration(bare)}", at_most=5)
    if not result.incomplete:
        # Ellipses and bands do not need it, so a long sweep finds it only when it is asked for.
        (whole,) = best_times(with_covariance)
        report("  with the whole covariance matrix", whole / bare, duration(whole))


def main() -> None:
    warnings.simplefilter("ignore")
    heading(f"Solving {POINTS:,} points with every check: times faster than libvna's bare solve")
    for method in ("sol", "solt"):
        for preset, repeats in CHECKED_CASES:
            against_libvna(make_job(method, preset, repeats))
    heading(f"The first uncertainty at {POINTS:,} points, beyond the checks, in bare solves")
    for preset, repeats in UNCERTAINTY_CASES:
        first_uncertainty(make_job("solt", preset, repeats))


if __name__ == "__main__":
    main()
