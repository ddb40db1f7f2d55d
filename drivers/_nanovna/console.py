"""The framing of the NanoVNA's text shell: echo, lines and prompt."""

import re

import numpy as np

from ...network._support.arrays import RealArray
from .._errors import BadReplyError, RefusedError, excerpt
from .._transport.link import Link

PROMPT = b"ch> "
_LONGEST_REPLY = 1 << 18
_INFINITY = "\x19"
_TOO_MANY_DIGITS = re.compile(r"[0-9]{30}")
_NUMBER = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?")


class UnknownCommandError(RefusedError):
    """The firmware does not have a command."""

    def __init__(self, command: str, reply: str = "") -> None:
        answer = f" (it answered {excerpt(reply)})" if reply else ""
        super().__init__(
            f"the instrument does not know the command {command!r}{answer}; update its firmware"
        )


def refuse_unknown(command: str, reply: str) -> None:
    name = re.escape(command.partition(" ")[0])
    if re.match(rf"\s*(?:{name} ?\?|Command not recognised)", reply):
        raise UnknownCommandError(command, reply.strip())


class Console:
    """One command at a time, each ended by CR alone and read up to its prompt."""

    def __init__(self, link: Link) -> None:
        self.link = link
        self._markers = 0

    def send(self, command: str) -> None:
        """Send a command and read its echo, but not its reply."""
        self.link.write(command.encode() + b"\r")
        echo = self.link.read_until(b"\r\n")
        if echo != command.encode():
            raise BadReplyError(f"{command!r} was echoed as {excerpt(echo)}")

    def reply(self) -> str:
        return self.link.read_until(PROMPT, most=_LONGEST_REPLY).decode("latin-1")

    def ask(self, command: str, seconds: float = 0) -> str:
        """The reply to a command that takes up to `seconds`; its echo always comes at once."""
        self.send(command)
        self.link.allow(seconds)
        reply = self.reply()
        self.link.allow(0)
        refuse_unknown(command, reply)
        return reply

    def ask_if_known(self, command: str) -> str:
        """The reply, or nothing where the firmware lacks the command."""
        try:
            return self.ask(command)
        except UnknownCommandError:
            return ""

    def ask_past_leftovers(self, command: str) -> str:
        """Like `ask`, but skips any banners and old replies that come first."""
        self.link.write(command.encode() + b"\r")
        self.link.read_until(command.encode() + b"\r\n", most=_LONGEST_REPLY)
        return self.reply()

    def tell(self, command: str, seconds: float = 0) -> None:
        """A command that is silent when it works."""
        if reply := self.ask(command, seconds).strip():
            raise BadReplyError(f"{command!r} was answered with {excerpt(reply)}")

    def match(self, command: str, pattern: str, seconds: float = 0) -> re.Match[str]:
        reply = self.ask(command, seconds).strip()
        if not _TOO_MANY_DIGITS.search(reply) and (
            found := re.fullmatch(pattern, reply, re.DOTALL)
        ):
            return found
        raise BadReplyError(f"{command!r} was answered with {excerpt(reply)}")

    def ask_number(self, command: str, *, optional: bool = False) -> str:
        """A number in the form that the shell accepts. If `optional`, it may be empty."""
        nothing = r"|(?i:usage.*)|" if optional else ""
        return (self.match(command, f"({_NUMBER.pattern}){nothing}")[1] or "").replace(",", ".")

    def resync(self) -> None:
        """End any half-sent line, then skip everything up to the echo of a new marker word."""
        self.link.write(b"\r")
        self.link.read_until(PROMPT, most=_LONGEST_REPLY)
        self._markers += 1
        self.ask_past_leftovers(f"sync{self._markers}")
        self.link.allow(0)


def table(text: str, integers: int, floats: int) -> RealArray:
    """Rows of whole numbers followed by decimals, which may be written with a comma."""
    if _INFINITY in text:
        raise BadReplyError("the data overflows")
    text = text.replace(",", ".")
    cells = [r"[0-9]+"] * integers + [r"-?[0-9]+\.[0-9]+"] * floats
    rows = re.match(rf"(?: *{' +'.join(cells)} *\r\n)*", text)
    if rest := text[rows.end() if rows else 0 :].strip():
        raise BadReplyError(f"{excerpt(rest)} is not a row of data")
    return np.array(text.split(), float).reshape(-1, len(cells))
