"""The reply to `*IDN?`, which varies more in practice than the standard allows."""

import re

from .._errors import BadReplyError, WrongInstrumentError, excerpt
from .._types import Identity
from .messages import Messenger

# Anritsu's socket greets before its first reply; Siglent's telnet port prompts.
_GREETING = re.compile(r"^(?:100 Connection accepted|>>)\s*")
# Without a device clear, the reply to *OPC? of a cancelled sweep may still arrive.
_OWED_ANSWER = re.compile(r"\+?1")
_MOST_BANNER_LINES = 4


def read_identity(scpi: Messenger) -> Identity:
    line = scpi.exchange("*IDN?")
    for _ in range(_MOST_BANNER_LINES):
        fields = [field.strip() for field in _GREETING.sub("", line).strip('"').split(",")]
        if len(fields) >= 4:
            return Identity(fields[0], fields[1], fields[2], ", ".join(fields[3:]))
        if fields == ["LibreVNA-GUI"]:
            raise WrongInstrumentError(
                "this LibreVNA-GUI is too old to report its errors; update it to 1.6.0 or later"
            )
        if not (_GREETING.match(line) or "welcome" in line.lower() or _OWED_ANSWER.fullmatch(line)):
            break
        line = scpi.read_line()
    raise BadReplyError(f"*IDN? was answered with {excerpt(line)}")
