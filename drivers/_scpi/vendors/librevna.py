"""The LibreVNA, through the SCPI server of LibreVNA-GUI. Based on that program's source."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from ....network._support.arrays import ComplexArray, RealArray
from ..._errors import BadReplyError, LinkError, RefusedError, WrongInstrumentError, twice
from ..._types import Capabilities, Identity, Scan
from ..borrowed_channel import BorrowedChannel
from ..messages import Messenger, number
from ..saved_settings import Setting

_TRACE_PREFIX = "VNABENCH"
_CALIBRATION = "VNA:CAL:ACTIVE?"
_TRACE_LIST = "VNA:TRAC:LIST?"
_USUAL_LIMITS = {"MINIFBW": 10.0, "MAXIFBW": 50e3, "MINPOW": -40.0, "MAXPOW": 0.0}


class _Running(Setting):
    """Read with one header, but set with two."""

    def order(self, value: str) -> str:
        return self.header if value == "TRUE" else "VNA:ACQ:STOP"


class _LibreMessenger(Messenger):
    """There is no error queue, and each query of a message is answered on a line of its own."""

    has_error_queue = False

    def read_events(self) -> int:
        if (events := self.exchange("*ESR?")) == "ERROR":
            raise WrongInstrumentError(
                "this LibreVNA-GUI is too old to report its errors with *ESR?; update the program "
                "to 1.6.0 or later"
            )
        return round(number(events, "*ESR?"))

    def require_probing(self) -> None:
        """Nothing to check: probing uses `*IDN?`, which has already been answered."""

    def probe(self, query: str) -> str | None:
        reply = self.exchange(f"{query};*IDN?")
        if reply.startswith("LibreVNA,"):
            if not self.was_refused(query):
                raise BadReplyError(f"{query} was neither answered nor refused")
            return None
        self.read_line()
        self.refused.pop(query, None)
        return reply


class LibreVna(BorrowedChannel):
    """Adds traces of its own to the program's one sweep."""

    vendor = ""
    products = r"LIBREVNA,"
    lacks_factory_correction = True
    limits: ClassVar = {
        "min_frequency": ("DEV:INF:LIM:MINF?", 100e3),
        "max_frequency": ("DEV:INF:LIM:MAXF?", 6e9),
        "max_points": ("DEV:INF:LIM:MAXP?", 4501),
        "ports": ("", 2),
    }

    start, stop, points = "VNA:FREQ:START", "VNA:FREQ:STOP", "VNA:ACQ:POINTS"
    spacing, bandwidth, power = "VNA:SWEEPTYPE", "VNA:ACQ:IFBW", "VNA:STIM:LVL"
    sweep_time = abort = ""
    output = None
    stimulus = ""
    mode, mode_change_seconds = Setting("DEV:MODE", "VNA"), 0
    needed = (Setting("VNA:SWEEP", "FREQUENCY"),)
    raw = (Setting("VNA:ACQ:AVG", "1"),)
    # From 1.6.2 the program counts as running for a moment after a sweep, and ignores a trigger.
    trigger = ("VNA:ACQ:STOP", "VNA:ACQ:SINGLE TRUE")
    idle = Setting("VNA:ACQ:FIN", "TRUE")

    # Some releases refuse a frequency or a bandwidth that has decimals.
    whole_hertz = True

    _top = 6e9
    _in_use = _has_traces = False

    def make_messenger(self) -> Messenger:
        return _LibreMessenger(self.link)

    def identify(self) -> Identity:
        if self._in_use:
            # The program would send the answer to an abandoned *OPC? to the next client.
            self.scpi.send("*CLS")
        identity = super().identify()
        if identity.serial == "Not connected":
            raise LinkError("LibreVNA-GUI has no device; plug it in and choose Device, Connect to")
        return replace(identity, model="LibreVNA")

    def describe(self) -> Capabilities:
        capabilities = super().describe()
        self._top = capabilities.max_frequency
        narrowest, widest, weakest, strongest = (
            self.ask_optional(f"DEV:INF:LIM:{limit}?", assumed)
            for limit, assumed in _USUAL_LIMITS.items()
        )
        choices = tuple(choice for choice in self.bandwidths if narrowest <= choice <= widest)
        return replace(capabilities, bandwidths=choices, power_range=(weakest, strongest))

    def take_channel(self) -> None:
        self._require_no_calibration()
        if not self._in_use:
            was_running = self.saved_settings.note(_Running("VNA:ACQ:RUN")) == "TRUE"
            self.saved_settings.note(Setting("VNA:ACQ:SINGLE"))
            # Check that the sweep can be restarted before we stop it.
            if was_running:
                self.scpi.tell("VNA:ACQ:RUN")
            self.scpi.tell("VNA:ACQ:STOP")
        self._in_use = True
        super().take_channel()

    def define_traces(self) -> None:
        self._delete_traces()
        self._has_traces = True
        for trace, path in enumerate(self.setup.paths, 1):
            self.scpi.tell(f"VNA:TRAC:NEW {_TRACE_PREFIX}{trace}")
            self.scpi.tell(f"VNA:TRAC:PARAM {_TRACE_PREFIX}{trace} {self.parameter(path)}")
        # The program drives both ports unless its preferences say otherwise.
        self.other_sources = 1

    def stop_sweeping(self) -> None:
        # A new trigger does not restart a single sweep that is under way.
        if self._in_use:
            self.scpi.tell("VNA:ACQ:STOP")

    def release_channel(self) -> None:
        # If closing is retried, it must not stop the user's sweep that was already restored.
        self._in_use = False
        if self._has_traces:
            self._delete_traces()
            self._has_traces = False

    def set_level(self, header: str, value: float | None) -> float | None:
        whole = header == self.bandwidth and value is not None
        return super().set_level(header, round(value or 0) if whole else value)

    def tune(self, scan: Scan) -> None:
        # With no span, the program would give times in place of frequencies.
        if scan.start == scan.stop:
            start = min(scan.start, self._top - 1)
            scan = replace(scan, start=start, stop=start + 1)
        super().tune(scan)

    def read_sweep(self, scan: Scan, f: RealArray | None) -> tuple[RealArray, ComplexArray]:
        self._require_no_calibration()
        tables = []
        for trace in range(1, len(self.setup.paths) + 1):
            name = f"{_TRACE_PREFIX}{trace}"
            self._switch_de_embedding_off(name)
            numbers = self.scpi.ask_text(f"VNA:TRAC:DATA? {name}", 3 * scan.points)
            tables.append(numbers.reshape(-1, 3))
        rows = np.stack(tables, axis=1)
        if (rows[:, :, 0] != rows[:, :1, 0]).any():
            raise BadReplyError("the traces have different frequencies")
        return rows[:, 0, 0], rows[:, :, 1:].copy().view(complex)[:, :, 0]

    def _switch_de_embedding_off(self, name: str) -> None:
        state = "FALSE"
        with self.shortfalls.tolerated("it could not be confirmed that nothing is de-embedded"):
            state = self.scpi.ask(f"VNA:TRAC:DEEMB:ACT? {name}")
        if state != "FALSE":
            self.scpi.tell(f"VNA:TRAC:DEEMB:ACT {name} FALSE")

    def _delete_traces(self) -> None:
        for name in twice("listing the traces", self._trace_names):
            if name.upper().startswith(_TRACE_PREFIX):
                self.scpi.tell(f"VNA:TRAC:DEL {name}")

    def _trace_names(self) -> list[str]:
        """The trace names, in any alphabet. An empty list gives no reply, so *IDN? follows."""
        self.scpi.send(f"{_TRACE_LIST};*IDN?")
        if (names := self.scpi.read_line()).startswith("LibreVNA,"):
            if self.scpi.was_refused(_TRACE_LIST):
                raise self.scpi.refusal(_TRACE_LIST)
            return []
        self.scpi.read_line()
        return names.split(",")

    def _require_no_calibration(self) -> None:
        if (active := self.scpi.ask(_CALIBRATION)).lower() != "none":
            raise RefusedError(
                f"LibreVNA-GUI is applying its own calibration ({active}), and the only remote way "
                "to stop that would erase it; untick Calibration in its toolbar, and sweep again"
            )
