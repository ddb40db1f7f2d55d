"""Distinguishes the text shell from the binary protocol, with bytes that are harmless to both."""

from .._driver import Driver
from .._errors import BadReplyError, excerpt
from .._transport.link import Link
from .console import PROMPT
from .shell import ShellDriver
from .v2 import INDICATION, RESET, V2Driver


def recognise(link: Link) -> Driver:
    """A shell ignores the NULs and sends a prompt after CR. A V2 answers CR with "2"."""
    link.write(RESET + b"\r")
    heard = link.read(1)
    deadline = link.deadline()
    while not heard.endswith(PROMPT):
        more = link.read_available()
        if not more and heard.endswith(INDICATION):
            return V2Driver(link)
        heard += more
        if link.now() > deadline:
            raise BadReplyError(f"it sent {excerpt(heard)}, which no NanoVNA does")
    return ShellDriver(link, heard.decode("latin-1"))
