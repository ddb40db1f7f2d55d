"""The parts of IEEE 488.2 and SCPI that every instrument has: messages, common commands, errors."""

import functools
import time
from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar

from .._base import Emulator, Surroundings, Unit
from .._transport.link import ClientLink
from .settings import Scope, SettingSpec, count
from .syntax import Call, ScpiError, Tree, command, header_and_arguments, take_message

_QUEUE_LENGTH = 100
_POLL = 0.02
_OPERATION_COMPLETE = 1
_EVENT_BITS = {1: 32, 2: 16, 3: 8, 4: 4}
_REGISTER = count(0, 255)


@dataclass(frozen=True, kw_only=True)
class ScpiUnit(Unit):
    """One SCPI product.

    Attributes:
        clamps: Values out of range are silently set to the nearest limit, instead of refused.
        lacks: The product does not know the family's headers that contain one of these strings.
        traits: Other differences from its family. Each family defines its own names.
    """

    maker: str
    bandwidths: tuple[float, ...]
    power_range: tuple[float, float]
    options: str = "0"
    clamps: bool = False
    lacks: tuple[str, ...] = ()
    traits: tuple[str, ...] = ()


class DataReply(bytes):
    """A reply that holds measurements."""


class ScpiInstrument(Emulator):
    """Runs the commands that its subclasses declare, as ``SETTINGS`` and with ``@command``."""

    SETTINGS: ClassVar[tuple[SettingSpec, ...]] = ()
    no_error: ClassVar[str] = '+0,"No error"'
    quote: ClassVar[str] = '"'
    separator: ClassVar[bytes] = b";"
    id_separator: ClassVar[str] = ","
    plus_sign: ClassVar[bool] = True
    hislip = vxi11 = True
    unit: ScpiUnit

    def __init__(self, unit: ScpiUnit, surroundings: Surroundings) -> None:
        super().__init__(unit, surroundings)
        self.errors: list[ScpiError] = []
        self.events = 0
        self.framed = False
        self._masks = {"*ESE": 0, "*SRE": 0}
        self._signal_completion = False
        self._tree = _tree(type(self), unit.lacks)
        self.settings = self.defaults("instrument")

    @abstractmethod
    def values(self, scope: Scope, call: Call) -> dict[str, Any]:
        """The settings that a command's suffixes point to."""

    @abstractmethod
    def advance(self, *, awaited: bool = False) -> None:
        """Bring the sweeps up to the present. An instant sweep ends as soon as it is awaited."""

    @abstractmethod
    def pending_until(self) -> float | None:
        """The time at which the sweeps that delay `*OPC?` will end."""

    def defaults(self, scope: Scope) -> dict[str, Any]:
        return {each.name: each.default for each in _settings(type(self)) if each.scope == scope}

    def store(self, values: dict[str, Any], name: str, value: Any, call: Call) -> None:
        values[name] = value

    def serve(self, link: ClientLink) -> None:
        text = ""
        while True:
            text += link.read().decode("latin-1")
            while message := take_message(text):
                commands, text = message
                self._answer(link, commands)

    def quoted(self, text: object) -> str:
        return self.quote + str(text).replace(self.quote, self.quote * 2) + self.quote

    def listed(self, items: Iterable[object], empty: str = "") -> str:
        return self.quoted(",".join(map(str, items)) or empty)

    def spell(self, value: bool | int | float) -> str:
        """A number as this family writes it."""
        if isinstance(value, bool):
            return str(int(value))
        return self._signed(value) if isinstance(value, int) else self.spell_all([value])

    def spell_all(self, values: list[float]) -> str:
        text = ",".join(["%+.11E" if self.plus_sign else "%.11E"] * len(values)) % tuple(values)
        return text.replace("E+", "E+0").replace("E-", "E-0")

    def spell_error(self, error: ScpiError) -> str:
        return f'{self._signed(error.code)},"{error.message}"'

    def complain(self, error: ScpiError, culprit: str) -> None:
        self.surroundings.rejected.append(f"{culprit}: {error}")
        self.events |= _EVENT_BITS.get(-error.code // 100, 8)
        if len(self.errors) < _QUEUE_LENGTH:
            self.errors.append(error)
        else:
            self.errors[-1] = ScpiError(-350)

    def parse(self, pieces: list[str]) -> tuple[str, list[str]]:
        return header_and_arguments(pieces)

    def reply_was_lost(self) -> None:
        with self.lock:
            self.complain(ScpiError(-410), "a message before the last reply was read")

    def nothing_to_read(self) -> None:
        with self.lock:
            self.complain(ScpiError(-420, "Query UNTERMINATED"), "a read with no query before it")

    def _signed(self, whole: int) -> str:
        return f"{whole:+d}" if self.plus_sign else str(whole)

    def _answer(self, link: ClientLink, commands: list[list[str]]) -> None:
        path: list[str] = []
        replies: list[bytes] = []
        # Advance once per message, so that a busy computer cannot insert a sweep between its
        # commands.
        with self.lock:
            self.advance()
        for pieces in commands:
            header, arguments = self.parse(pieces)
            nodes = header.removeprefix(":").removesuffix("?").split(":")
            if not header.startswith(("*", "@")):
                nodes = nodes if header.startswith(":") else path + nodes
                path = nodes[:-1]
            reply = self._run(nodes, header.endswith("?"), Call({}, arguments, link))
            if reply is not None:
                replies.append(reply)
        if replies:
            faults = self.surroundings.faults
            data = any(isinstance(reply, DataReply) for reply in replies)
            bare = replies[-1].startswith(b"#") and faults.take("unterminated", data=data)
            faults.send(link, self.separator.join(replies) + (b"" if bare else b"\n"), data=data)

    def _run(self, nodes: list[str], query: bool, call: Call) -> bytes | None:
        logged = f"{':'.join(nodes)}{'?' * query} {','.join(call.arguments)}".rstrip()
        self.surroundings.commands.append(logged)
        with self.lock:
            try:
                handler, call.suffixes = self._tree.find(nodes, query)
                self.framed = call.link.framed
                reply = handler(self, call)
            except ScpiError as error:
                self.complain(error, logged)
                return None
        if reply is None or isinstance(reply, bytes):
            return reply
        return (reply if isinstance(reply, str) else self.spell(reply)).encode("latin-1", "replace")

    @command("*IDN?")
    def identify(self, call: Call) -> str:
        unit = self.unit
        return self.id_separator.join([unit.maker, unit.product, unit.serial, unit.firmware])

    @command("*WAI")
    def wait(self, call: Call) -> None:
        self.advance(awaited=True)
        while (end := self.pending_until()) is not None:
            self.idle(call.link, min(end - time.monotonic(), _POLL))
            self.advance(awaited=True)

    @command("*OPC?")
    def operation_complete(self, call: Call) -> int:
        self.wait(call)
        return 1

    @command("*OPC")
    def signal_completion(self, call: Call) -> None:
        self._signal_completion = True

    @command("*CLS")
    def clear_status(self, call: Call) -> None:
        self.errors.clear()
        self.events, self._signal_completion = 0, False

    @command("*ESR?")
    def event_status(self, call: Call) -> int:
        self._note_completion()
        events, self.events = self.events, 0
        return events

    @command("*STB?")
    def status_byte(self, call: Call | None = None) -> int:
        self._note_completion()
        status = 4 * bool(self.errors) + 32 * bool(self.events & self._masks["*ESE"])
        return status + 64 * bool(status & self._masks["*SRE"])

    @command("*ESE")
    def enable_events(self, call: Call) -> None:
        self._masks["*ESE"] = int(_REGISTER.parse(call.argument(), self))

    @command("*ESE?")
    def enabled_events(self, call: Call) -> int:
        return self._masks["*ESE"]

    @command("*SRE")
    def enable_requests(self, call: Call) -> None:
        self._masks["*SRE"] = int(_REGISTER.parse(call.argument(), self))

    @command("*SRE?")
    def enabled_requests(self, call: Call) -> int:
        return self._masks["*SRE"]

    @command("SYSTem:ERRor[:NEXT]?")
    def next_error(self, call: Call) -> str:
        return self.spell_error(self.errors.pop(0)) if self.errors else self.no_error

    def _note_completion(self) -> None:
        if self._signal_completion:
            self.advance(awaited=True)
            if self.pending_until() is None:
                self.events |= _OPERATION_COMPLETE
                self._signal_completion = False


@functools.cache
def _settings(family: type) -> list[SettingSpec]:
    return [each for base in reversed(family.__mro__) for each in vars(base).get("SETTINGS", ())]


@functools.cache
def _tree(family: type, lacks: tuple[str, ...]) -> Tree:
    """A subclass's headers replace its bases', and an overriding method keeps their headers."""
    entries = {}
    for base in reversed(family.__mro__):
        for setting in vars(base).get("SETTINGS", ()):
            entries |= {setting.pattern: setting.write, f"{setting.pattern}?": setting.read}
        for name, member in vars(base).items():
            entries |= dict.fromkeys(getattr(member, "patterns", ()), getattr(family, name, None))
    tree = Tree()
    for pattern, handler in entries.items():
        if not any(missing in pattern for missing in lacks):
            tree.add(pattern, handler)
    return tree
