"""One interface to every analyzer: connect to it, and measure fresh, uncorrected sweeps.

`connect` returns an `Instrument`, and `Instrument.sweep` returns a `Network`. To add support for
another analyzer, write a subclass of `Driver`.
"""

from ..network._internal import Sweep
from ._connect import connect
from ._discovery import Found, find_instruments
from ._doctor.checks import Check
from ._doctor.report import Report, Transcript, check_instrument
from ._driver import Driver
from ._errors import BadReplyError, LinkError, NoAnswerError, RefusedError, WrongInstrumentError
from ._instrument import Instrument
from ._transport.link import Link
from ._types import Capabilities, Identity, Progress, Readback, Scan, Setup

__all__ = [
    "BadReplyError",
    "Capabilities",
    "Check",
    "Driver",
    "Found",
    "Identity",
    "Instrument",
    "Link",
    "LinkError",
    "NoAnswerError",
    "Progress",
    "Readback",
    "RefusedError",
    "Report",
    "Scan",
    "Setup",
    "Sweep",
    "Transcript",
    "WrongInstrumentError",
    "check_instrument",
    "connect",
    "find_instruments",
]
