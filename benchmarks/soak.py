"""A seeded soak of injected faults, on every simulated model and its variants and links.

Every sweep must be right or end in a named error, in bounded time, and nothing may be left
behind. The simulators serve the attached device as it is, and it changes before every sweep, so
that old data shows as plainly as damaged data.

The faults come in sessions, each with a connection and a random stream of its own. A session
mostly waits for time-outs, so many run side by side, in separate processes.
"""

import os

# Before numpy is loaded: its threads would spin in every process.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
import contextlib
import faulthandler
import gc
import math
import multiprocessing
import socket
import sys
import threading
import time
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from vnabench.drivers import Instrument, RefusedError, Sweep, WrongInstrumentError, connect
from vnabench.network import Cancelled, InputError, InstrumentError
from vnabench.simulators import MODELS, VARIANTS, Simulator

# The time-out is short only while a fault is in force. Whatever must succeed gets a long one, so
# that a busy machine cannot fail it.
HASTY, PATIENT = 0.1, 10.0
# A unit with 1,001 points is given 18 s to end its own sweep, at each of three tries.
LONGEST_SWEEP_SECONDS = 120
FAULTS_PER_SESSION = 25
PRECISION = 1e-5
# These stand for a hand at the front panel, whose changes are not ours to undo.
PANEL_FAULTS = ("odd-settings", "paused")
LASTING_FAULTS = ("silence", "closed", "short", "garbled")


@dataclass
class Tally:
    """What struck, what came of it, and whatever must not happen."""

    faults: Counter[str] = field(default_factory=Counter)
    units: set[str] = field(default_factory=set)
    refused: set[str] = field(default_factory=set)
    recovered: int = 0
    named_errors: int = 0
    slowest: float = 0.0
    cpu_seconds: float = 0.0
    problems: list[str] = field(default_factory=list)

    def add(self, other: "Tally") -> None:
        self.faults += other.faults
        self.units |= other.units
        self.refused |= other.refused
        self.recovered += other.recovered
        self.named_errors += other.named_errors
        self.slowest = max(self.slowest, other.slowest)
        self.cpu_seconds += other.cpu_seconds
        self.problems += other.problems


@dataclass(frozen=True)
class Session:
    """So many faults on one model. All else follows from ``seed`` and ``number``."""

    model: str
    faults: int
    seed: int
    number: int


def soak(
    faults: int,
    seed: int = 0,
    per_session: int = FAULTS_PER_SESSION,
    *,
    models: Sequence[str] = tuple(MODELS),
    jobs: int = 1,
    only: int | None = None,
) -> Tally:
    """The models take turns. ``only`` runs just the session with that number."""
    sessions = [
        Session(models[number % len(models)], min(per_session, faults - done), seed, number)
        for number, done in enumerate(range(0, faults, per_session))
        if only in (None, number)
    ]
    if jobs == 1 or len(sessions) < 2:
        return _summed(map(run_session, sessions))
    # A session without faults loads each driver, which a forked process then need not do again.
    for model in models:
        run_session(Session(model, 0, seed, 0))
    gc.freeze()
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else None)
    with ProcessPoolExecutor(min(jobs, len(sessions)), context) as pool:
        return _summed(pool.map(_run_watched, sessions))


def _summed(tallies: Iterable[Tally]) -> Tally:
    total = Tally()
    for tally in tallies:
        total.add(tally)
        # A long run may be stopped, so a problem is told at once.
        for problem in tally.problems:
            print(f"  {problem}", flush=True)
    return total


def _run_watched(session: Session) -> Tally:
    """A hang that not even a cancel ends shows where it is, and ends the whole soak."""
    faulthandler.dump_traceback_later(10 * LONGEST_SWEEP_SECONDS, exit=True)
    try:
        return run_session(session)
    finally:
        faulthandler.cancel_dump_traceback_later()


def run_session(session: Session) -> Tally:
    rng, tally = np.random.default_rng([session.seed, session.number]), Tally()
    threads, files, began = threading.active_count(), _open_files(), time.process_time()
    variants = VARIANTS[session.model]
    unit = session.model
    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        try:
            # Some variants exist in order to be refused. The first one never does.
            for variant in (str(rng.choice(variants)), variants[0]):
                unit = f"{session.model}/{variant}"
                with _simulator(session.model, variant, rng) as simulator:
                    if _Trials(simulator, rng, tally).run(session.faults):
                        tally.units.add(unit)
                        break
                    tally.refused.add(unit)
            else:
                tally.problems.append("the model was refused")
        except Exception as error:
            tally.problems.append(f"the session ended with {error!r}")
    tally.problems += [str(complaint.message) for complaint in complaints]
    if threading.active_count() > threads:
        tally.problems.append(f"threads were left: {threading.enumerate()}")
    if (left_open := _open_files() - files) > 0:
        tally.problems.append(f"{left_open} ports or files were left open")
    tally.problems = [f"session {session.number}, {unit}: {each}" for each in tally.problems]
    tally.cpu_seconds = time.process_time() - began
    return tally


def _simulator(model: str, variant: str, rng: np.random.Generator) -> Simulator:
    seed, link = int(rng.integers(1 << 30)), str(rng.choice(["hislip", "vxi11", ""]))
    options = {"variant": variant, "seed": seed, "noise": 0, "error_boxes": False}
    if link:
        with contextlib.suppress(InputError):  # the model has no such link
            return Simulator(model, **options, **{link: True})
    return Simulator(model, **options)


class _Deadline(threading.Event):
    """A cancel that sets itself."""

    def __init__(self, seconds: float) -> None:
        super().__init__()
        self._end = time.monotonic() + seconds

    def is_set(self) -> bool:
        return time.monotonic() > self._end


class _Trials:
    """One connection, and the faults that it suffers."""

    instrument: Instrument
    request: Sweep | None = None

    def __init__(self, simulator: Simulator, rng: np.random.Generator, tally: Tally) -> None:
        self.simulator, self.rng, self.tally = simulator, rng, tally
        self.what = "before any fault"
        # Half of the sessions leave the panel alone, so that restoring is checked.
        self.touches_panel = rng.random() < 0.5
        # An analyzer's four traces are the dearest to set up after each fault.
        self.ports = (1, 2) if rng.random() < 0.5 else (1,)
        self.choices = [
            fault
            for fault in (*simulator.faults, "unplugged")
            if self.touches_panel or fault not in PANEL_FAULTS
        ]

    def run(self, faults: int) -> bool:
        """False if the driver refuses this unit."""
        before = self.simulator.state()
        try:
            self.instrument = connect(self.simulator.address, timeout=PATIENT)
        except (WrongInstrumentError, RefusedError):
            return False
        with self.instrument:
            if error := self.sweep(PATIENT):
                if isinstance(error, RefusedError):
                    return False
                raise error
            while self.tally.faults.total() < faults:
                self.trial()
            self.instrument._link.timeout = PATIENT
        if not self.touches_panel and self.simulator.state() != before:
            self.tally.problems.append("it was not restored")
        return True

    def trial(self) -> None:
        """Inject one fault, and sweep until it has struck and a sweep has succeeded."""
        simulator, tally = self.simulator, self.tally
        fault, most_sweeps = self.inject()
        self.what = f"fault {tally.faults.total() + 1} ({fault})"
        for _ in range(most_sweeps):
            if (outcome := self.sweep(HASTY)) or not simulator.pending_faults:
                break
        struck = outcome is not None or not simulator.pending_faults
        simulator.clear_faults()
        simulator.plug_in()
        if not struck:
            # Some faults get no chance on some links, as a lost line feed after a text reply.
            if fault not in LASTING_FAULTS:
                self.choices.remove(fault)
            return
        tally.faults[fault] += 1
        if outcome is None:
            tally.recovered += 1
        else:
            tally.named_errors += 1
            if error := self.sweep(PATIENT):
                tally.problems.append(f"{self.what}: no recovery once it was gone: {error}")

    def inject(self) -> tuple[str, int]:
        """The fault, and the number of sweeps within which it must have run out."""
        simulator, rng = self.simulator, self.rng
        fault = str(rng.choice(self.choices))
        if fault == "unplugged":
            simulator.unplug()
            if rng.random() < 0.7:
                simulator.plug_in()
            return fault, 1
        anywhere = rng.random() < 0.5
        after = int(rng.integers(12 if anywhere else 2))
        simulator.inject(
            fault,
            times=[1, 1, 1, 1, 2, 2, math.inf if fault in LASTING_FAULTS else 3][rng.integers(7)],
            on="any" if anywhere else "data",
            after=after,
            delay=float(rng.uniform(0.3, 3) * HASTY),
        )
        return fault, after + 3

    def sweep(self, timeout: float) -> InstrumentError | None:
        rng, able, tally = self.rng, self.instrument.capabilities, self.tally
        gains = rng.uniform(0.1, 0.9, (2, 2))
        delays = rng.uniform(0.1e-9, 2e-9, (2, 2))
        self.simulator.attach(lambda f: gains * np.exp(-2j * np.pi * f[:, None, None] * delays))
        # Setting a grid is much of an analyzer's traffic, so most sweeps keep the last one.
        if self.request is None or rng.random() < 0.3:
            start, span = max(20e6, able.min_frequency), (100e6, 500e6)[rng.integers(2)]
            # A wide bandwidth keeps the deadlines short. Not every unit has its family's widest.
            widest = max((hertz for hertz in able.bandwidths if hertz <= 10e3), default=None)
            self.request = Sweep(start, start + span, (21, 51)[rng.integers(2)], bandwidth=widest)
        sweep = self.request
        self.instrument._link.timeout, began = timeout, time.monotonic()
        try:
            network = self.instrument.sweep(
                sweep, ports=self.ports, cancel=_Deadline(LONGEST_SWEEP_SECONDS)
            )
        except InstrumentError as error:
            return error
        except Cancelled as error:
            raise TimeoutError(f"{self.what}: a sweep hung") from error
        finally:
            tally.slowest = max(tally.slowest, time.monotonic() - began)
        truth = self.simulator.truth(network.f).subnetwork(*self.ports).s
        # The oldest firmware works out its frequencies in 32-bit floats.
        rounding = 2e-7 * (sweep.stop - sweep.start)
        if network.points != sweep.points or np.abs(network.f - sweep.frequencies).max() > rounding:
            tally.problems.append(f"{self.what}: wrong frequencies")
        elif np.abs((network.s - truth) * network.measured).max() > PRECISION:
            tally.problems.append(f"{self.what}: wrong data")
        return None


def _open_files() -> int:
    """Sockets count as files. Windows has no list of them, so there Python's sockets count."""
    if sys.platform == "win32":
        return sum(
            issubclass(type(each), socket.socket) and each.fileno() >= 0
            for each in gc.get_objects()
        )
    return len(list(Path("/dev/fd").iterdir()))


def main() -> int:
    from _timing import duration, heading, report

    parser = argparse.ArgumentParser(description="Inject faults, and check every sweep.")
    parser.add_argument("faults", type=int, nargs="?", default=1000)
    parser.add_argument("seed", type=int, nargs="?", default=0)
    usual_jobs = min(12 * (os.cpu_count() or 1), 48)
    parser.add_argument("--jobs", type=int, default=usual_jobs, help="sessions side by side")
    parser.add_argument("--models", nargs="+", choices=MODELS, default=tuple(MODELS), metavar="M")
    parser.add_argument("--session", type=int, help="repeat just this session of the same run")
    asked = parser.parse_args()

    heading(f"Soak: {asked.faults:,} injected faults across {len(asked.models)} models")
    began = time.monotonic()
    tally = soak(asked.faults, asked.seed, models=asked.models, jobs=asked.jobs, only=asked.session)
    kinds = ", ".join(f"{count} {fault}" for fault, count in tally.faults.most_common())
    report("faults recovered from unaided", tally.recovered, kinds, unit="")
    report("faults that ended in a named error", tally.named_errors, unit="")
    refused = f"refused by the driver: {', '.join(sorted(tally.refused)) or 'none'}"
    report("variants soaked", len(tally.units), refused, unit="")
    times = (
        f"slowest sweep {duration(tally.slowest)}; {duration(time.monotonic() - began)} in all, "
        f"and {duration(tally.cpu_seconds)} of CPU"
    )
    report("wrong sweeps, hangs, leaks", len(tally.problems), times, at_most=0, unit="")
    return 1 if tally.problems else 0


if __name__ == "__main__":
    sys.exit(main())
