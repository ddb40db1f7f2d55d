"""The NanoVNA's text shell: the original firmware, the H and H4, and the F, SV and JNCRadio units.

It follows `main.c` of ttrftech/NanoVNA and of DiSlord/NanoVNA-D.
"""

import contextlib
import enum
import math
import struct
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...network import format_frequency
from ...network._internal import describe_frequencies
from ...network._support.arrays import ComplexArray, RealArray
from .._driver import Driver
from .._errors import BadReplyError, RefusedError, excerpt, twice
from .._transport.link import Link
from .._types import Capabilities, Identity, Readback, Scan, Setup
from .console import PROMPT, Console, UnknownCommandError, refuse_unknown, table
from .shell_features import (
    BANDWIDTH_REPLY,
    LISTED_BANDWIDTHS,
    SLOWEST_DIVIDER,
    Features,
    probe,
    read_identity,
    refuse_tinysa,
)

_CAL_STATUS = r"(?:(?:load|open|short|thru|isoln|Es|Er|Et|cal'ed)\s*)*"
_STRONGEST_DRIVE = 3
_AUTOMATIC_DRIVE = 255
# A correction or a change of power changes some point of a raw sweep by far more than this.
_STEADY = 0.01
# The original firmware looks for a waiting command this often.
_COMMAND_POLL_SECONDS = 0.1


class _Mask(enum.IntFlag):
    FREQUENCY = 0x01
    S11 = 0x02
    S21 = 0x04
    NO_CALIBRATION = 0x08
    NO_DELAY = 0x10
    NO_S21_OFFSET = 0x20
    BINARY = 0x80


_RAW_BINARY = _Mask.NO_CALIBRATION | _Mask.NO_DELAY | _Mask.NO_S21_OFFSET | _Mask.BINARY


@dataclass(frozen=True)
class _Panel:
    """The user's settings. `None` marks a setting that we do not change or cannot read."""

    sweep: str | None
    corrected: bool | None
    delay: str | None
    divider: int | None
    power: int | None
    # The commands that should have reported one of these settings, but were unknown.
    unreadable: tuple[str, ...]


class ShellDriver(Driver):
    """Measures only with `scan`. After `sweep`, the data could be old or only partly new."""

    whole_hertz = True
    _features: Features

    def __init__(self, link: Link, greeting: str) -> None:
        super().__init__(link)
        refuse_tinysa(greeting)
        self._console = Console(link)
        self._identity: Identity | None = None
        self._touched = False
        self._found: _Panel | None = None
        self._receivers: list[int] = []
        self._bandwidth: float | None = None
        self._bandwidth_set = self._power_set = False
        self._has_power = False
        self._automatic_drive = _AUTOMATIC_DRIVE
        self._drive: int | None = None
        self._timed_point: float | None = None
        self._known_raw: dict[Scan, ComplexArray] = {}

    def identify(self) -> Identity:
        if self._identity:
            self._console.resync()
        identity = twice("'info'", lambda: read_identity(self._console))
        self._identity = self._identity or identity
        return identity

    def describe(self) -> Capabilities:
        identity = self._identity or self.identify()
        self._features = twice("probing the firmware", lambda: probe(self._console, identity))
        self.min_points = self._features.min_points
        self._has_power = self._features.capabilities.power_range is not None
        return self._features.capabilities

    def resync(self) -> bool:
        self._console.resync()
        return True

    def prepare(self, setup: Setup) -> Readback:
        self._require_means_to_restore()
        self._touched = True
        # Without 'pause', each later command waits for a whole sweep, which may be slow.
        with contextlib.suppress(UnknownCommandError):
            self._console.tell("pause")
        self._bandwidth = self._timed_point = None
        found = self._found = self._found or twice("reading the settings", self._read_panel)
        if found.unreadable:
            raise UnknownCommandError(found.unreadable[0])
        self._receivers = [receiver for receiver, _ in setup.paths]
        self._known_raw.clear()
        if not self._features.binary:
            self._console.tell("cal off", self._panel_sweep_seconds())
            if self._is_corrected():
                raise RefusedError("the instrument keeps its correction on; switch it off by hand")
        if found.delay is not None and float(self._console.ask_number("edelay")):
            self._console.tell("edelay 0")
            if float(self._console.ask_number("edelay")):
                raise RefusedError("the instrument keeps its electrical delay; clear it by hand")
        self._bandwidth = self._set_bandwidth(setup.bandwidth, found)
        self.brief_scans = self._bandwidth is not None
        power = self._set_power(setup.power, found)
        return Readback(bandwidth=self._bandwidth, power=power, caveats=self._features.caveats)

    def measure(self, scan: Scan) -> tuple[RealArray, ComplexArray]:
        channels = sorted(self._receivers)
        mask = _Mask.FREQUENCY | _Mask.S11 | (_Mask.S21 if 2 in channels else 0)
        command = f"scan {scan.start:.0f} {scan.stop:.0f} {scan.points}"
        if self._features.may_transform and "transform" in self._features.commands:
            # The mode cannot be read, and the user can still change it on the touch screen.
            self._console.tell("transform off")
        began = self.link.now()
        if self._features.binary:
            f, values = self._scan_binary(command, scan, mask | _RAW_BINARY, len(channels))
        elif self._features.masks:
            rows = table(self._scan_text(f"{command} {mask:d}", scan), 1, 2 * len(channels))
            f, values = rows[:, 0], rows[:, 1:].copy().view(complex)
        else:
            f, values = self._scan_then_fetch(command, scan, channels)
        self._timed_point = (self.link.now() - began) / scan.points
        if self._features.closed and not values[:, 0].all():
            raise BadReplyError("some rows hold zeros instead of data")
        self._confirm_settings(scan, values)
        return f, values[:, [channels.index(receiver) for receiver in self._receivers]]

    def restore(self) -> None:
        if not self._touched:
            return
        if self._found is None and not (self._features.current or self._features.closed):
            # We were interrupted after 'pause', but still need to know whether the correction is
            # on.
            self._found = twice("reading the settings", self._read_panel)
        refused = []
        if found := self._found:
            # With correction on, 'sweep' and 'resume' make older firmware reload its saved
            # calibration.
            if found.corrected:
                self._console.tell("cal off", self._panel_sweep_seconds())
            if found.delay is not None and not self._restore_delay(found.delay):
                refused.append(f"'edelay {found.delay}'")
            self._bandwidth = self._set_bandwidth(None, found)
            self._set_power(None, found)
            if found.sweep is not None and not self._restore_sweep(found.sweep):
                refused.append(f"'sweep {found.sweep}'")
        try:
            self._console.tell("resume")
        except UnknownCommandError:
            refused.append("'resume'")
        if found and found.corrected:
            self._console.tell("cal on", self._panel_sweep_seconds())
        if refused:
            raise RefusedError(f"the instrument did not accept {' and '.join(refused)}")

    def seconds_per_point(self) -> float:
        if self._bandwidth:
            channels = len(self._receivers) if self._features.binary else 2
            return channels / self._bandwidth + (0.0015 if self._features.binary else 0.004)
        if self._features.closed or self._features.capabilities.bandwidths:
            # The bandwidth cannot be read, so assume a narrow one until a scan has been timed.
            return max(self._timed_point or self.link.timeout / 40, 0.006)
        return 0.006

    def tolerance(self, scan: Scan) -> float:
        # Old firmware works out the grid in 32-bit floats, and the F in units of 100 Hz.
        return 1.0 if self._features.binary else 100 + 2e-7 * scan.stop

    def doubts(self, f: RealArray) -> tuple[str, ...]:
        low, high = self._features.rating
        beyond = (f < low) | (f > high)
        if not beyond.any():
            return ()
        return (
            f"the instrument is made for {format_frequency(low)} to {format_frequency(high)}, so "
            f"expect high noise {describe_frequencies(f, beyond)}",
        )

    def _start_scan(self, command: str, scan: Scan, count: int) -> bytes:
        """The first bytes of the reply. They come once the whole scan has been measured."""
        self._console.send(command)
        began = self.link.now()
        self.link.allow(self.patience(scan.points))
        first = self.link.read(count)
        self.link.allow(0)
        self.scan_period = began, self.link.now()
        return first

    def _scan_text(self, command: str, scan: Scan) -> str:
        first = self._start_scan(command, scan, len(PROMPT))
        reply = "" if first == PROMPT else first.decode("latin-1") + self._console.reply()
        refuse_unknown(command, reply)
        return reply

    def _scan_binary(
        self, command: str, scan: Scan, mask: int, channels: int
    ) -> tuple[RealArray, ComplexArray]:
        header = self._start_scan(f"{command} {mask:d}", scan, 4)
        if header != struct.pack("<HH", mask, scan.points):
            said = header + self.link.read_available()
            raise BadReplyError(f"{command!r} was answered with {excerpt(said)}")
        row = np.dtype([("f", "<u4"), ("s", "<c8", (channels,))])
        rows = np.frombuffer(self.link.read(scan.points * row.itemsize), row)
        if self.link.read(len(PROMPT)) != PROMPT:
            raise BadReplyError("the data of a scan did not end where it should")
        with np.errstate(invalid="ignore"):
            return rows["f"].astype(float), rows["s"].astype(complex)

    def _scan_then_fetch(
        self, command: str, scan: Scan, channels: list[int]
    ) -> tuple[RealArray, ComplexArray]:
        if reply := self._scan_text(command, scan).strip():
            raise BadReplyError(f"{command!r} was answered with {excerpt(reply)}")
        f = table(self._console.ask("frequencies"), 1, 0)[:, 0]
        columns = [table(self._console.ask(f"data {port - 1}"), 0, 2) for port in channels]
        # The original firmware always prints 101 rows. After a shorter scan, the rest are old.
        for rows in (f, *columns):
            if len(rows) not in (scan.points, max(scan.points, 101)):
                raise BadReplyError(f"received {len(rows)} points instead of {scan.points}")
        return f[: scan.points], np.hstack([rows[: scan.points] for rows in columns]).view(complex)

    def _confirm_settings(self, scan: Scan, values: ComplexArray) -> None:
        """Detect changes on the touch screen.

        A query can take 0.1 s, so ask only if data changed.
        """
        known = self._known_raw.get(scan)
        if known is None or known.shape != values.shape or np.abs(values - known).max() > _STEADY:
            if not self._features.binary and self._is_corrected(after_scan=True):
                raise BadReplyError("the instrument's own correction came on during the sweep")
            if self._drive is not None and self._read_power() != self._drive:
                raise BadReplyError("the instrument's power was changed during the sweep")
            if len(self._known_raw) > 1000:
                self._known_raw.clear()
            self._known_raw[scan] = values

    def _restore_delay(self, delay: str) -> bool:
        if self._console.ask_number("edelay") != delay:
            self._console.tell(f"edelay {delay}")
        return math.isclose(float(self._console.ask_number("edelay")), float(delay), rel_tol=1e-5)

    def _restore_sweep(self, sweep: str) -> bool:
        """Set only what changed, as a new sweep can harm the original firmware's calibration."""
        if (now := self._read_sweep()) == sweep:
            return True
        *ends, points = sweep.split()
        # Zeros leave both ends unchanged, which also keeps a display of centre and span.
        keep = now.split()[:2] == ends and not self._features.closed
        self._console.ask(f"sweep 0 0 {points}" if keep else f"sweep {sweep}")
        if self._features.binary and self._read_sweep() != sweep:
            # Only a scan sets fewer than 21 points, and with this mask it measures nothing.
            self._console.ask(f"scan {sweep} 0")
        return self._read_sweep() == sweep

    def _require_means_to_restore(self) -> None:
        """Refuse firmware that lacks a command for restoring, before anything is changed."""
        features = self._features
        for command in ("sweep", "resume", *(() if features.current else ("cal",))):
            if command not in features.commands and not features.closed:
                raise UnknownCommandError(command)

    def _read_panel(self) -> _Panel:
        features, console = self._features, self._console
        sweep = corrected = divider = power = delay = None
        unreadable: list[str] = []

        @contextlib.contextmanager
        def reading(command: str) -> Iterator[None]:
            try:
                yield
            except UnknownCommandError:
                unreadable.append(command)

        if "edelay" in features.commands and not features.current:
            with reading("edelay"):
                delay = console.ask_number("edelay", optional=features.closed) or None
        if features.bandwidth_base:
            divider = int(console.match("bandwidth", BANDWIDTH_REPLY)[1]) + 1
        try:
            power = self._read_power() if self._has_power else None
        except UnknownCommandError:
            self._has_power = False
        with reading("sweep"):
            sweep = self._read_sweep()
        if not features.current:
            with reading("cal"):
                corrected = self._is_corrected()
        return _Panel(sweep, corrected, delay, divider, power, tuple(unreadable))

    def _read_sweep(self) -> str:
        numbers = self._console.match("sweep", r"(-?\d+) +(-?\d+) +(\d+)").groups()
        # The original firmware prints frequencies above 2.147 GHz as negative.
        return " ".join(str(int(number) % 2**32) for number in numbers)

    def _read_power(self) -> int | None:
        reply = self._console.match("power", r"(usage[^\r]*)?\s*(?:power: (-?\d+))?")
        usage, level = reply.groups()
        # Some firmware reads the level as unsigned, and would take −1 for the weakest drive.
        self._automatic_drive = -1 if "-1" in (usage or "") else _AUTOMATIC_DRIVE
        return None if level is None else int(level)

    def _panel_sweep_seconds(self) -> float:
        """'cal' waits for the running sweep, which older firmware does not abort."""
        return self.patience(self._features.capabilities.max_points)

    def _is_corrected(self, *, after_scan: bool = False) -> bool:
        """A scan leaves the panel paused, so there is then no sweep to wait for."""
        seconds = _COMMAND_POLL_SECONDS if after_scan else self._panel_sweep_seconds()
        return "cal'ed" in self._console.match("cal", _CAL_STATUS, seconds)[0]

    def _set_bandwidth(self, hertz: float | None, found: _Panel) -> float | None:
        if (base := self._features.bandwidth_base) and found.divider:
            # The argument is the divider minus one: 'bandwidth 1000' would select 8 Hz.
            divider = found.divider if hertz is None else _divider(base, hertz)
            reply = self._console.match(f"bandwidth {divider - 1}", BANDWIDTH_REPLY)
            return float(reply[2])
        if not self._features.capabilities.bandwidths or not (hertz or self._bandwidth_set):
            return None
        # This firmware does not report its bandwidth, so we restore its start-up value.
        wanted = hertz or LISTED_BANDWIDTHS[-1]
        listed = min(LISTED_BANDWIDTHS, key=lambda choice: abs(np.log(choice / wanted)))
        self._bandwidth_set = True
        self._console.tell(f"bandwidth {listed:.0f}")
        return listed

    def _set_power(self, level: float | None, found: _Panel) -> float | None:
        if not self._has_power:
            return None
        wanted = found.power if level is None else round(level)
        if wanted is not None or self._power_set:
            self._power_set = True
            self._console.ask(f"power {self._automatic_drive if wanted is None else wanted}")
        self._drive = None if found.power is None else wanted
        if self._drive is not None and self._read_power() != wanted:
            raise RefusedError(f"the instrument did not accept 'power {wanted}'")
        return wanted if wanted is not None and 0 <= wanted <= _STRONGEST_DRIVE else None


def _divider(base: int, hertz: float) -> int:
    """The divider nearest to `hertz`. The firmware reports bandwidths rounded down."""
    exact = int(base // hertz)
    divider = exact if exact and base // exact == hertz else round(base / hertz)
    return min(max(divider, 1), SLOWEST_DIVIDER)
