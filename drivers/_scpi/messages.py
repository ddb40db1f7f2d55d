"""SCPI messages: queries, the error queue and blocks of numbers."""

import contextlib
import math
import re
from collections.abc import Iterator

import numpy as np

from ...network._support.arrays import RealArray
from .._errors import BadReplyError, CommandRefusedError, NoAnswerError, excerpt
from .._transport.link import Link

# Anritsu's entries have no number.
_ERROR = re.compile(r"([+-]?\d{1,12}) *, *[\"'A-Za-z].*|[A-Za-z]+ .*")
_NUMBER = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?")
_QUERY_ERROR = re.compile(r"-4\d\d\b")
_QUOTED = re.compile(r"\"[^\"]*\"|'[^']*'")
# The bits of the event status register for device, execution and command errors.
_ERROR_BITS = 0b111000
_LONGEST_QUEUE = 100
_CHARACTERS_PER_NUMBER = 40


class Messenger:
    """Sends one command or query per message, so that an error has only one possible cause.

    Attributes:
        refused: the instrument's own error for each command that it has refused.
        has_error_queue: without a queue, the event status register shows that there was an error.
    """

    has_error_queue = True

    def __init__(self, link: Link) -> None:
        self.link = link
        self.refused: dict[str, str] = {}

    def send(self, command: str) -> None:
        self.link.write(command.encode("latin-1") + b"\n")

    def ask(self, query: str) -> str:
        """Send a query that must work. If there is no reply, read the instrument's errors."""
        if query in self.refused and not query.startswith("*"):
            # This avoids a second time-out.
            if (reply := self.probe(query)) is None:
                raise self.refusal(query)
            return reply
        with self._explaining_silence(query):
            return self.exchange(query)

    def exchange(self, query: str) -> str:
        """The reply, or NoAnswerError; nothing else is sent."""
        self.send(query)
        try:
            reply = self.read_line()
        except NoAnswerError:
            raise self._silence(query) from None
        # The owner's names for channels and traces may be in any alphabet.
        if not _QUOTED.sub("", reply).isascii() or min(reply) < " ":
            raise BadReplyError(f"{query} was answered with {excerpt(reply)}")
        return reply

    def read_line(self, most: int = 1 << 16) -> str:
        # The line feed after a block is not waited for, as some instruments send none.
        while not (line := self.link.read_until(b"\n", most=most).strip()):
            continue
        self.link.finish_message()
        return line.decode("latin-1")

    def ask_number(self, query: str) -> float:
        return number(self.ask(query), query)

    def probe(self, query: str) -> str | None:
        """The reply, or None for a query that the instrument does not know.

        An unknown query gets no reply at all. Sending it after `*OPC?` in one message avoids a
        time-out.
        """
        root = ":" if ":" in query else ""
        try:
            # Some parsers drop the whole message.
            with self._explaining_silence(query):
                reply = self.exchange(f"*OPC?;{root}{query}")
            done, _, answer = reply.partition(";")
            if done.lstrip("+") != "1":
                raise BadReplyError(f"{query} was answered with {excerpt(reply)}")
            if not answer:
                if self.was_refused(query):
                    return None
                # Other parsers answer only the first query of a message.
                with self._explaining_silence(query):
                    answer = self.exchange(query)
        except CommandRefusedError:
            return None
        self.refused.pop(query, None)
        return answer.strip()

    def require_probing(self) -> None:
        """Without `*OPC?`, every probed query would seem to be unknown."""
        self.ask("*OPC?")

    def was_refused(self, query: str) -> bool:
        """Whether the query was refused.

        The -4xx errors follow any lost reply, and do not count.
        """
        if errors := [entry for entry in self.errors() if not _QUERY_ERROR.match(entry)]:
            self.refused[query] = "; ".join(errors)
        return bool(errors)

    def refusal(self, command: str) -> CommandRefusedError:
        """The error for a command in `refused`."""
        return CommandRefusedError(command, self.refused[command])

    def tell(self, command: str) -> None:
        """Send a command, and raise an error if it is refused."""
        if not self.offer(command):
            raise self.refusal(command)

    def offer(self, command: str) -> bool:
        """Send a command that the instrument may lack, and return whether it was accepted."""
        self.refused.pop(command, None)
        if answer := self.try_out(command):
            self.refused[command] = answer
        return not answer

    def try_out(self, command: str) -> str:
        """Send a command that may be refused.

        Returns the instrument's error, or an empty string.
        """
        self.send(command)
        return "; ".join(self.errors())

    def find_error_queue(self) -> None:
        """Empty the queue, or find out that `SYST:ERR?` is unknown."""
        try:
            self.errors()
        except NoAnswerError:
            if not self.has_error_queue:
                raise
            # The register may hold old errors, so it is cleared before the second try.
            self._register_errors()
            try:
                self.errors()
            except NoAnswerError:
                if not (errors := self._register_errors()):
                    raise
                self.has_error_queue, self.refused["SYST:ERR?"] = False, errors[0]

    def errors(self) -> list[str]:
        """Empty the whole error queue."""
        if not self.has_error_queue:
            return self._register_errors()
        errors: list[str] = []
        while len(errors) < _LONGEST_QUEUE:
            entry = self.exchange("SYST:ERR?")
            if not (code := _ERROR.fullmatch(entry)):
                raise BadReplyError(f"SYST:ERR? was answered with {excerpt(entry)}")
            if entry.lower() == "no error" or (code[1] and int(code[1]) == 0):
                return errors
            errors.append(entry)
        raise BadReplyError(f"the error queue does not empty: {excerpt(errors[-1])}")

    def ask_binary(self, query: str, count: int) -> RealArray:
        """`count` little-endian 64-bit floats, read by their declared length."""
        self.send(query)
        with self._explaining_silence(query):
            while (mark := self.link.read(1)).isspace():
                continue
        digits = self.link.read(1)
        if mark != b"#" or not digits.isdigit():
            raise BadReplyError(f"{query} was answered with {excerpt(mark + digits)}, not a block")
        # A block that begins #0 declares no length.
        length = self.link.read(int(digits)) or b"%d" % (8 * count)
        if not length.isdigit() or int(length) != 8 * count:
            raise BadReplyError(f"{query} gave {excerpt(length)} bytes instead of {8 * count}")
        payload = self.link.read(8 * count)
        self.link.finish_message()
        return np.frombuffer(payload, "<f8")

    def ask_text(self, query: str, count: int) -> RealArray:
        """`count` numbers between commas; LibreVNA adds brackets."""
        self.send(query)
        with self._explaining_silence(query):
            reply = self.read_line(_CHARACTERS_PER_NUMBER * count + 100)
        try:
            numbers = np.array(reply.replace("[", "").replace("]", "").split(","), float)
        except ValueError as error:
            raise BadReplyError(f"{query} gave {excerpt(reply)}, not a list of numbers") from error
        if len(numbers) != count:
            raise BadReplyError(f"{query} gave {len(numbers)} numbers instead of {count}")
        return numbers

    def read_events(self) -> int:
        """The event status register, which reading clears."""
        return round(number(self.exchange("*ESR?"), "*ESR?"))

    def _register_errors(self) -> list[str]:
        events = self.read_events()
        return [f"an error (*ESR? gave {events})"] if events & _ERROR_BITS else []

    @contextlib.contextmanager
    def _explaining_silence(self, query: str) -> Iterator[None]:
        """An instrument does not answer a query that it refuses, but it records an error."""
        try:
            yield
        except NoAnswerError:
            try:
                # A late reply could be mistaken for an error, but then the identity would not come
                # next.
                refused = self.was_refused(query) and self.exchange("*IDN?").count(",") >= 3
            except (NoAnswerError, BadReplyError):
                raise self._silence(query) from None
            if refused:
                raise self.refusal(query) from None
            raise NoAnswerError(
                f"{self.link.address} gave no reply to {query!r}, and reports no error; check "
                "that it shows no dialog, or allow a longer time-out"
            ) from None

    def _silence(self, query: str) -> NoAnswerError:
        return NoAnswerError(
            f"{self.link.address} does not answer {query!r}; check that the instrument is "
            "switched on, shows no dialog or keypad, and is not in use by another program"
        )


def number(reply: str, query: str) -> float:
    if not _NUMBER.fullmatch(reply) or math.isinf(float(reply)):
        raise BadReplyError(f"{query} was answered with {excerpt(reply)}, not a number")
    return float(reply)


def same_value(a: str, b: str) -> bool:
    """Whether two spellings mean one value: `ON` and `+1`, or `LIN` and `LINear`."""
    return _canonical(a) == _canonical(b) or _abbreviates(*sorted((a, b), key=len))


def unquoted(reply: str) -> list[str]:
    """The items of a catalogue such as `"1,2"`."""
    return [item.strip() for item in reply.strip("'\"").split(",") if item.strip()]


def _abbreviates(short: str, long: str) -> bool:
    return len(short) >= 3 and long.isalpha() and long.upper().startswith(short.upper())


def _canonical(value: str) -> list[str | float]:
    booleans = {"ON": 1.0, "TRUE": 1.0, "OFF": 0.0, "FALSE": 0.0}
    return [
        float(item) if _NUMBER.fullmatch(item) else booleans.get(item, item)
        for item in unquoted(value.upper())
    ]
