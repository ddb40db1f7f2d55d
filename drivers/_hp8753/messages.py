"""Commands, queries and blocks, and how to detect that the analyzer has refused one.

An unknown command sets a bit in the event status register, which stays set until a device clear.
The error queue has the error text, but it also holds harmless cautions.
"""

import contextlib
import re
from collections.abc import Iterator

from .._errors import BadReplyError, NoAnswerError, RefusedError, excerpt
from .._transport.link import Link

_NUMBER = re.compile(r"[+-]? *(?:\d{1,30}(?:\.\d*)?|\.\d+)(?:E[+-]?\d{1,2})?")
_ERROR = re.compile(r"([^,]+),(.*)")
_EXECUTION_ERROR, _SYNTAX_ERROR = 16, 32
# The error numbers for a syntax error and for a block that was not accepted.
_REFUSALS = (33, 34, 35)
_LONGEST_QUEUE = 30


class HpMessenger:
    """Sends one command per message, so that an error has one possible cause.

    Attributes:
        unknown: the queries that this analyzer has been found to lack.
    """

    def __init__(self, link: Link) -> None:
        self.link = link
        self.unknown: set[str] = set()

    def clear_errors(self) -> None:
        """Clear the errors that earlier commands left, including other programs' commands."""
        try:
            stuck = "ESR?" not in self.unknown and self._events() & _SYNTAX_ERROR
        except NoAnswerError:
            if not _has_refusal(self._queue()):
                raise
            self.unknown.add("ESR?")
            stuck = True
        if stuck:
            self.clear_device()
        self.errors()

    def clear_device(self) -> None:
        """Reopening a GPIB link sends a device clear."""
        self.link.open()

    def send(self, command: str) -> None:
        self.link.write(f"{command};\n".encode())

    def offer(self, command: str) -> RefusedError | None:
        """Send a command that may be refused. Returns the error instead of raising it."""
        self.send(command)
        return self.refusal(command)

    def tell(self, command: str) -> None:
        """Send a command, and raise an error if it is refused."""
        if refusal := self.offer(command):
            raise refusal

    def ask(self, query: str) -> str:
        with self._explaining_silence(query):
            return self._exchange(query)

    def probe(self, query: str) -> str | None:
        """The reply, or `None` if the analyzer lacks the query.

        Finding that out takes a time-out.
        """
        if query not in self.unknown:
            try:
                return self.ask(query)
            except RefusedError:
                self.unknown.add(query)
        return None

    def probe_number(self, query: str) -> float | None:
        reply = self.probe(query)
        return None if reply is None else number(reply, query)

    def ask_block(self, query: str, size: int | None = None) -> bytes:
        """A block is `#A`, a 16-bit length and the bytes. No line feed follows."""
        self.send(query)
        with self._explaining_silence(query):
            head = self.link.read(4)
        length = int.from_bytes(head[2:])
        if head[:2] != b"#A":
            raise BadReplyError(f"{query} was answered with {excerpt(head)}, not a block")
        if size not in (None, length):
            raise BadReplyError(f"{query} gave {length} bytes instead of {size}")
        payload = self.link.read(length)
        self.link.finish_message()
        return payload

    def send_block(self, command: str, payload: bytes, seconds: float) -> RefusedError | None:
        """Send a block that may be refused. The analyzer may need `seconds` to process it."""
        self.link.write(f"{command};#A".encode() + len(payload).to_bytes(2) + payload + b";\n")
        self.link.allow(seconds)
        try:
            return self.refusal(command)
        finally:
            self.link.allow(0)

    def errors(self) -> list[str]:
        """Empty the error queue, if there is one."""
        if "OUTPERRO" not in self.unknown:
            try:
                return self._queue()
            except NoAnswerError:
                if "ESR?" in self.unknown or not self._events() & self._events() & _SYNTAX_ERROR:
                    raise
                self.unknown.add("OUTPERRO")
                self.clear_device()
        return []

    def refusal(self, command: str) -> RefusedError | None:
        """The error for the command that was just sent, if the analyzer refused it."""
        if "ESR?" in self.unknown:
            if not _has_refusal(entries := self.errors()):
                return None
        elif self._events() & (_SYNTAX_ERROR | _EXECUTION_ERROR):
            entries = self.errors()
        else:
            return None
        self.clear_device()
        words = "; ".join(dict.fromkeys(entries)) or "an unspecified error"
        return RefusedError(
            f"the analyzer refused {command!r} with {words}; run 'vnabench doctor' and report it"
        )

    @contextlib.contextmanager
    def _explaining_silence(self, query: str) -> Iterator[None]:
        """An unknown query gets no reply at all."""
        try:
            yield
        except NoAnswerError as silence:
            self.link.allow(0)
            # A late reply could be mistaken for the status once, but the syntax bit stays set.
            stuck = "ESR?" in self.unknown or self._events() & _SYNTAX_ERROR
            if stuck and (refusal := self.refusal(query)):
                raise refusal from silence
            raise

    def _exchange(self, query: str) -> str:
        self.send(query)
        reply = self.link.read_until(b"\n").decode("latin-1").strip()
        self.link.finish_message()
        if not (reply.isascii() and reply.isprintable()):
            raise BadReplyError(f"{query} was answered with {excerpt(reply)}")
        return reply

    def _events(self) -> int:
        return int(number(self._exchange("ESR?"), "ESR?"))

    def _queue(self) -> list[str]:
        entries: list[str] = []
        while len(entries) < _LONGEST_QUEUE:
            reply = self._exchange("OUTPERRO")
            if not (entry := _ERROR.fullmatch(reply)):
                raise BadReplyError(f"OUTPERRO was answered with {excerpt(reply)}")
            if not (code := int(number(entry[1], "OUTPERRO"))):
                return entries
            entries.append(f"{code},{entry[2].strip()}")
        raise BadReplyError(f"the error queue does not empty: {excerpt(entries[-1])}")


def number(reply: str, query: str) -> float:
    """Counts come as floats too, and there may be blanks after the sign."""
    if not _NUMBER.fullmatch(reply.strip()):
        raise BadReplyError(f"{query} was answered with {excerpt(reply)}, not a number")
    return float(reply.replace(" ", ""))


def _has_refusal(entries: list[str]) -> bool:
    return any(int(entry.partition(",")[0]) in _REFUSALS for entry in entries)
