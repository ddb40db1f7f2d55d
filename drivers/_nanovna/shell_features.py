"""Probes what a text shell can do, because different vendors' version numbers overlap."""

import contextlib
import re
from dataclasses import dataclass

from .._errors import WrongInstrumentError
from .._types import Capabilities, Identity
from .console import Console, UnknownCommandError

BANDWIDTH_REPLY = r"bandwidth (\d+) \((\d+) ?Hz\)"
LISTED_BANDWIDTHS = (10.0, 30.0, 100.0, 300.0, 1000.0)
SLOWEST_DIVIDER = 512
_BANDWIDTH_BASES = (4000, 2000, 1000, 8000)
_OFFERED_BANDWIDTHS = (*LISTED_BANDWIDTHS, 2000.0, 4000.0)
# On the original firmware even a bare 'scan' waits for the running sweep: 21 s at 10 Hz.
_TIMEOUTS_PER_PANEL_SWEEP = 10


@dataclass(frozen=True)
class _ClosedModel:
    """A device whose firmware is not published."""

    top: float
    points: tuple[int, int]
    # The SV and JNCRadio units name masks in their usage line, but fail on them.
    probed: bool


# Longer names come first, as one may begin with another.
_CLOSED_MODELS = {
    "NanoVNA-F_V3": _ClosedModel(6e9, (51, 801), True),
    "NanoVNA-F_V2": _ClosedModel(3e9, (11, 101), True),
    "NanoVNA-F": _ClosedModel(1.5e9, (101, 101), True),
    "JNCRadio_VNA_3G": _ClosedModel(3e9, (11, 1001), False),
    "SV4401A": _ClosedModel(4.4e9, (101, 1001), False),
    "SV6301A": _ClosedModel(6.3e9, (101, 1001), False),
}


@dataclass(frozen=True, kw_only=True)
class Features:
    """What one firmware offers.

    Attributes:
        masks: `scan` can print its own data.
        binary: `scan` can also send binary data that bypasses the calibration.
        current: `scan` also bypasses the electrical delay, and a new sweep does not make the
            firmware reload its saved calibration.
        bandwidth_base: the bandwidth is this value divided by a divider; `None` if the bandwidth
            comes from a list.
        rating: the span that the hardware is made for, within the firmware's limits.
    """

    capabilities: Capabilities
    commands: frozenset[str]
    closed: bool
    masks: bool
    binary: bool
    current: bool
    min_points: int
    bandwidth_base: int | None
    rating: tuple[float, float]

    @property
    def may_transform(self) -> bool:
        """Whether a scan may give a time trace, while TRANSFORM is on at the panel."""
        return self.closed or not self.masks

    @property
    def caveats(self) -> tuple[str, ...]:
        """Caveats for settings of this firmware that may alter the data, and that we cannot
        check.
        """
        if self.closed:
            return (
                "the instrument's correction was switched off, but its firmware is not published, "
                "so it is unconfirmed that the data is fully raw",
            )
        settings = {} if self.current else {"edelay": "ELECTRICAL DELAY"}
        if self.may_transform:
            settings["transform"] = "TRANSFORM"
        return tuple(
            f"this firmware has no '{command}' command, so it is unconfirmed that {setting} is "
            "off; check that on the instrument, or update the firmware"
            for command, setting in settings.items()
            if command not in self.commands
        )


def refuse_tinysa(text: str) -> None:
    if "tinysa" in text.lower():
        raise WrongInstrumentError(
            "this is a tinySA, a spectrum analyzer; connect a vector network analyzer"
        )


def read_identity(console: Console) -> Identity:
    info = console.ask_past_leftovers("info")
    refuse_tinysa(info)
    version = console.ask_if_known("version").strip()
    refuse_tinysa(version)
    model = next((name for name in _CLOSED_MODELS if name in info), None)
    if model is None:
        board = re.search(r"NanoVNA-H( ?4)?", info)
        model = "NanoVNA" if board is None else "NanoVNA-H4" if board[1] else "NanoVNA-H"
    serial = re.search(r"\b(?:SN|S/N|Serial(?: number)?): *(\w+)", info)
    if serial is None and model in _CLOSED_MODELS:
        serial = re.fullmatch(r"\s*(\w+)\s*", console.ask_if_known("SN"))
    return Identity("", model.replace("_", " "), serial[1] if serial else "", version)


def probe(console: Console, identity: Identity) -> Features:
    """Ask only questions that start no sweep and change nothing."""
    listing = console.ask("help")
    commands = frozenset(re.findall(r"\w+", listing))
    closed = _CLOSED_MODELS.get(identity.model.replace(" ", "_"))
    # The effect of a bare 'scan' on closed firmware is unknown, but its help shows the usage.
    usage = listing if closed else _ask_scan(console, "scan") if "scan" in commands else ""
    if "scan" not in commands or not (closed or "usage" in usage.lower()):
        raise WrongInstrumentError(
            f"the firmware of this {identity} has no usable 'scan' command, so it cannot give a "
            "sweep that is sure to be fresh; update the firmware"
        )
    masks = "mask" in usage and (closed is None or closed.probed)
    binary = "scan_bin" in commands and not closed
    fewest, most = _point_limits(console, closed)
    base, bandwidths = None, ()
    if "bandwidth" in commands and not closed:
        with contextlib.suppress(UnknownCommandError):
            base, bandwidths = _bandwidths(console)
    if closed:
        limits = rating = (50e3, closed.top)
    elif binary or base:
        limits, rating = (800.0, 2.7e9), (10e3, 1.5e9)
    elif identity.model == "NanoVNA":
        limits, rating = (50e3, 2.7e9 if masks else 1.5e9), (50e3, 900e6)
    else:
        limits = rating = (10e3, 1.5e9)
    capabilities = Capabilities(
        min_frequency=limits[0],
        max_frequency=limits[1],
        max_points=most,
        one_path=True,
        bandwidths=bandwidths,
        power_range=(0, 3) if "power" in commands and not closed else None,
        power_unit="level",
        band_edges=() if closed else _band_edges(console, commands, limits[1], bool(base)),
    )
    return Features(
        capabilities=capabilities,
        commands=commands,
        closed=bool(closed),
        masks=masks,
        binary=binary,
        # No reply shows which bypass bits are supported, but 's21offset' is newer than all of them.
        current=binary and "s21offset" in commands,
        min_points=fewest,
        bandwidth_base=base,
        rating=rating,
    )


def _ask_scan(console: Console, command: str) -> str:
    return console.ask(command, _TIMEOUTS_PER_PANEL_SWEEP * console.link.timeout)


def _point_limits(console: Console, closed: _ClosedModel | None) -> tuple[int, int]:
    fewest, most = closed.points if closed else (2, 101)
    if closed is None or closed.probed:
        refusal = _ask_scan(console, "scan 1000000 2000000 9999")
        if limits := re.search(r"exceeds range (?:(\d{1,6}) ?- ?)?(\d{1,6})\b", refusal):
            return max(int(limits[1] or 0), fewest), int(limits[2])
    return fewest, most


def _bandwidths(console: Console) -> tuple[int | None, tuple[float, ...]]:
    reply = console.match("bandwidth", rf"{BANDWIDTH_REPLY}|usage.*")
    if reply[1] is None:
        return None, LISTED_BANDWIDTHS
    divider, hertz = int(reply[1]) + 1, int(reply[2])
    base = next((base for base in _BANDWIDTH_BASES if base // divider == hertz), hertz * divider)
    reachable = {base // round(base / wanted) for wanted in _OFFERED_BANDWIDTHS if wanted <= base}
    return base, tuple(sorted(map(float, reachable)))


def _band_edges(
    console: Console, commands: frozenset[str], top: float, inclusive: bool
) -> tuple[float, ...]:
    """Where the source moves to its next harmonic; newer firmware ends a band on the threshold."""
    threshold = 300_000_000
    if "threshold" in commands:
        with contextlib.suppress(UnknownCommandError):
            threshold = int(console.match("threshold", r".*current: (\d+)")[1])
    edges = (float(multiple * threshold + inclusive) for multiple in (1, 3, 5, 7))
    return tuple(edge for edge in edges if edge < top)
