"""The text shell that most NanoVNAs have: its line editor, its echo and its prompt."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from .._base import Emulator, Surroundings, Unit
from .._transport.link import ClientLink

PROMPT = b"ch> "
_MOST_ARGUMENTS = 4
_INTEGER = re.compile(r"\+?(0x[0-9a-fA-F]+|0o[0-7]+|0b[01]+|[0-9]+)")
_FLOAT = re.compile(r"[+-]?[0-9]+(\.[0-9]*)?([eE][+-]?[0-9]{1,2})?")

Output = str | bytes | None
Command = Callable[[list[str]], Output]


@dataclass(frozen=True, kw_only=True)
class ShellUnit(Unit):
    """How one firmware's shell differs from the others.

    Attributes:
        info: the lines that ``info`` prints; none where the command is missing.
        mask_bits: the bits of ``scan``'s mask that have an effect; 0 where it takes no mask.
        lacks: commands that the family has, but not this firmware.
        unknown: the answer to an unknown command.
        transforms_scans: with TRANSFORM on at the panel, a scan too ends in the inverse FFT.
        unsigned_power: ``power`` cannot be read, and takes −1 for 0.
        truncates: the type in which an old firmware computes and rounds down its frequencies.
    """

    one_path: bool = True
    info: tuple[str, ...] = ()
    mask_bits: int = 0
    lacks: tuple[str, ...] = ()
    line_limit: int = 47
    unknown: str = "{}?"
    empty_line_is_unknown: bool = False
    line_feed_ends_line: bool = False
    frequency_bits: int = 32
    decimals: int = 9
    decimal_comma: bool = False
    threshold: int = 300_000_000
    transforms_scans: bool = False
    unsigned_power: bool = False
    truncates: type | None = None
    banner: str = "NanoVNA Shell"


class Refusal(Exception):
    """A command's error message, which the shell prints like any other output."""


class Shell(Emulator):
    """Reads a line at a time and runs it."""

    serial_port = True
    immune_to = ("unterminated", "lagging-done")
    drops_typeahead = False  # whether input that arrives during a command is lost
    unit: ShellUnit

    def __init__(self, unit: ShellUnit, surroundings: Surroundings) -> None:
        super().__init__(unit, surroundings)
        self.greeting = f"\r\n{unit.banner}\r\n".encode() + PROMPT
        self.line = bytearray()
        self.sent_data = False
        self.busy_for = 0.0
        self.commands = {
            name: command for name, command in self.table().items() if name not in unit.lacks
        }

    def table(self) -> dict[str, Command]:
        return {
            "version": lambda _: lines(self.unit.firmware),
            "info": lambda _: lines(*self.unit.info),
            "help": self.help,
        }

    def help(self, arguments: list[str]) -> Output:
        return lines(" ".join(["Commands:", *self.commands]))

    def serve(self, link: ClientLink) -> None:
        endings = b"\r\n" if self.unit.line_feed_ends_line else b"\r"
        while True:
            echo = bytearray()
            for byte in link.read():
                if byte not in endings:
                    echo += self._edit(byte)
                    continue
                self._echo(link, bytes(echo) + b"\r\n")
                echo.clear()
                self._answer(link)
                if self.drops_typeahead:
                    break
            self._echo(link, bytes(echo))

    def _edit(self, byte: int) -> bytes:
        if byte in (0x08, 0x7F):
            erased = bool(self.line)
            del self.line[-1:]
            return b"\x08 \x08" if erased else b""
        if byte < 0x20 or len(self.line) >= self.unit.line_limit:
            return b""
        self.line.append(byte)
        return bytes([byte])

    def _echo(self, link: ClientLink, echo: bytes) -> None:
        if echo and not self.surroundings.faults.mute:
            link.write(echo)

    def _answer(self, link: ClientLink) -> None:
        line, self.line = self.line.decode("latin-1"), bytearray()
        self.sent_data, self.busy_for = False, 0.0
        with self.lock:
            try:
                output = self._run(line) or b""
            except Refusal as refusal:
                self.surroundings.rejected.append(f"{line}: {refusal}")
                output = lines(str(refusal))
        if self.timed:
            link.sleep(self.busy_for)
        reply = output.encode("latin-1") if isinstance(output, str) else output
        self.surroundings.faults.send(link, reply + PROMPT, data=self.sent_data)

    def _run(self, line: str) -> Output:
        words = [word for word in line.split(" ") if word]
        if not words:
            return lines("?") if self.unit.empty_line_is_unknown else None
        self.surroundings.commands.append(line)
        name, *arguments = words
        if len(arguments) > _MOST_ARGUMENTS:
            raise Refusal(f"too many arguments, max {_MOST_ARGUMENTS}")
        if name not in self.commands:
            raise Refusal(self.unit.unknown.format(name))
        return self.commands[name](arguments)


def lines(*texts: object) -> str:
    return "".join(f"{text}\r\n" for text in texts)


def integer(text: str, bits: int = 32) -> int:
    """Parse an integer as the firmware does: stop at the first invalid character, and wrap."""
    match = _INTEGER.match(text)
    if match is None:
        return 0
    digits = match[1]
    return (int(digits) if digits.isdigit() else int(digits, 0)) % 2**bits


def real(text: str) -> float:
    match = _FLOAT.match(text.replace(",", "."))
    return max(min(float(match[0]), 3e38), -3e38) if match else 0.0
