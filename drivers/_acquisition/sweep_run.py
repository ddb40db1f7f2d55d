"""One sweep from start to end: its scans, averages, checks and progress."""

import dataclasses
from collections.abc import Callable
from datetime import datetime

import numpy as np

from ...network import Acquisition, Network
from ...network._internal import (
    Sweep,
    as_caveats,
    describe_frequencies,
    wild_point_caveats,
    without_wild_points,
)
from ...network._support.arrays import ComplexArray, RealArray
from .._errors import BadReplyError
from .._types import Capabilities, Progress, Readback, Scan, Setup
from .retry import Conversation
from .segmenting import Piece, plan
from .validation import altered_settings, check_reading

_REPORT_SECONDS = 0.1
_LEAST_TIME_STEP = 1e-9
_PATHS_IN_TURN = (
    "the analyzer may measure the S-parameters one after the other, so each may cover only a "
    "part of the time shown"
)
# Scans are averaged in groups of about this many, so that a long average needs little memory.
_SCANS_KEPT = 16


class SweepRun:
    """Measures `setup.paths` into the entries of a network whose ports are `ports`."""

    def __init__(
        self,
        conversation: Conversation,
        capabilities: Capabilities,
        sweep: Sweep,
        setup: Setup,
        ports: tuple[int, ...],
        progress: Callable[[Progress], None] | None,
    ) -> None:
        self._conversation = conversation
        self._driver = conversation.driver
        self._capabilities = capabilities
        self._sweep = sweep
        self._setup = setup
        self._ports = ports
        self._progress = progress
        self._f = np.empty(sweep.points)
        self._values = np.empty((sweep.points, len(setup.paths)), complex)
        self._times = np.empty(sweep.points) if sweep.zero_span else None
        self._mended, self._disputed = np.zeros((2, sweep.points), bool)
        self._finished = self._repeats = 0
        self._readback = Readback()
        self._period = (0.0, 0.0)
        self._fraction = 0.0
        self._reported = self._partial_shown = -np.inf
        # For the current scan: its start time, its expected seconds, the progress at its start, and
        # its share of the progress.
        self._under_way: tuple[float, float, float, float] | None = None

    def run(self) -> Network:
        self._readback = self._conversation.attempt(lambda: self._conversation.prepare(self._setup))
        for piece in plan(self._sweep, self._driver, self._capabilities.max_points):
            self._measure_piece(piece)
        doubled = np.diff(self._f, prepend=0) <= 0
        if doubled.any() and not self._sweep.zero_span:
            raise BadReplyError(
                f"the {self._conversation.identity} cannot tune to separate points "
                f"{describe_frequencies(self._f, doubled)}; ask for fewer points or a wider span"
            )
        network = self._network()
        self._report(1.0, network)
        return network

    def report_waiting(self) -> None:
        """Estimate the progress from the clock, as an instrument is silent while it scans."""
        now = self._driver.link.now()
        if self._under_way and now - max(self._reported, self._under_way[0]) >= _REPORT_SECONDS:
            began, seconds, fraction, share = self._under_way
            self._report(fraction + share * min((now - began) / seconds, 0.95), None)

    def _measure_piece(self, piece: Piece) -> None:
        sweep, link = self._sweep, self._driver.link
        share = piece.points / sweep.points / sweep.averages
        place = slice(self._finished, self._finished + piece.points)
        self._values[place] = 0
        scans: list[ComplexArray] = []
        for index in range(sweep.averages):
            seconds = piece.scan.points * self._driver.seconds_per_point()
            fraction = self._finished / sweep.points + index * share
            self._under_way = (link.now(), seconds, fraction, share)
            f, values = self._conversation.attempt(lambda: self._measure_scan(piece.scan))
            self._f[place] = f[piece.kept]
            scans.append(values[piece.kept])
            left = sweep.averages - index - 1
            if not left or min(len(scans), left) >= _SCANS_KEPT:
                self._add_to_average(place, np.array(scans))
                scans.clear()
            if left:
                self._report(fraction + share, None)
        if self._times is not None:
            self._times[place] = self._reading_times(piece.scan)[piece.kept]
        self._under_way = None
        self._finished += piece.points
        if self._progress and self._finished < sweep.points:
            # Building a network for each of thousands of scans would take quadratic time.
            due = link.now() - self._partial_shown >= _REPORT_SECONDS
            self._report(self._finished / sweep.points, self._network() if due else None)

    def _add_to_average(self, place: slice, scans: ComplexArray) -> None:
        scans, mended, disputed = without_wild_points(scans)
        self._values[place] += scans.sum(axis=0) / self._sweep.averages
        self._mended[place] |= mended
        self._disputed[place] |= disputed

    def _measure_scan(self, scan: Scan) -> tuple[RealArray, ComplexArray]:
        now, before = self._conversation.prepare(self._setup), self._readback
        if (now.bandwidth, now.power) != (before.bandwidth, before.power):
            raise BadReplyError("the bandwidth or the power changed in the middle of the sweep")
        began, self._driver.scan_period = self._driver.link.now(), None
        f, values = self._driver.measure(scan)
        self._period = self._driver.scan_period or (began, self._driver.link.now())
        check_reading(scan, len(self._setup.paths), self._driver.tolerance(scan), f, values)
        self._conversation.freshness.require_own_data(f, values)
        if self._conversation.freshness.repeats(values):
            self._repeats += 1
            if self._repeats == 1:
                raise BadReplyError("the data is the same as in the previous sweep")
        return f, values

    def _reading_times(self, scan: Scan) -> RealArray:
        """No instrument gives time stamps, so the points are spread evenly over the last scan."""
        began, ended = self._period
        return began + (ended - began) * (np.arange(scan.points) + 0.5) / scan.points

    def _report(self, fraction: float, partial: Network | None) -> None:
        if self._progress:
            self._fraction = max(self._fraction, fraction)
            self._reported = self._driver.link.now()
            if partial is not None:
                self._partial_shown = self._reported
            self._progress(Progress(self._fraction, partial))

    def _network(self) -> Network:
        size, f = len(self._ports), self._f[: self._finished]
        rows, columns = np.array(
            [[self._ports.index(port) for port in path] for path in self._setup.paths]
        ).T
        s = np.zeros((len(f), size, size), complex)
        s[:, rows, columns] = self._values[: len(f)]
        measured = np.zeros((size, size), bool)
        measured[rows, columns] = True
        found, able, identity = self._readback, self._capabilities, self._conversation.identity
        acquisition = Acquisition(
            instrument=str(identity),
            serial=identity.serial,
            time=datetime.now().astimezone(),
            sweep=dataclasses.replace(self._sweep, bandwidth=found.bandwidth, power=found.power),
            power_unit=able.power_unit,
            ports=self._ports,
            band_edges=able.band_edges,
        )
        doubts = [
            *found.caveats,
            *altered_settings(self._sweep, found, able),
            *self._driver.doubts(f),
            *wild_point_caveats(f, self._mended[: len(f)], self._disputed[: len(f)], "instrument"),
        ]
        if self._repeats > 1:
            doubts.append(
                "the data equals the previous sweep's to the last digit, so it may be old"
            )
        times = None
        if self._times is not None:
            # Some instruments keep a span of a hertz or two, and a coarse clock may not advance.
            f, elapsed = np.full(len(f), f[0]), self._times[: len(f)] - self._times[0]
            times = np.maximum.accumulate(elapsed) + _LEAST_TIME_STEP * np.arange(len(f))
            paths = self._setup.paths
            if len(paths if self._driver.paths_in_turn else {source for _, source in paths}) > 1:
                doubts.append(_PATHS_IN_TURN)
        caveats = as_caveats(doubts, "instrument")
        return Network(
            f, s, measured=measured, caveats=caveats, acquisition=acquisition, times=times
        )
