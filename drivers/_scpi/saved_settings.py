"""Saves the user's settings of an instrument, and restores them afterwards."""

from dataclasses import dataclass, replace
from typing import Self

from .._errors import CommandRefusedError, RefusedError, twice
from .messages import Messenger, same_value


@dataclass(frozen=True)
class Setting:
    """A value that is set with `header value` and read with `header?`.

    Attributes:
        value: the value that we need, spelt as the instrument reports it; empty if it varies.
        others: equally good values, which are tried in turn if `value` is refused.
        optional: some units lack this setting, and then it cannot affect the data.
        doubt: the consequence of a refusal, for a setting that fresh, raw data does not need.
        if_unknown: a caveat for an optional setting that may exist under another name.
        query: the query, if it is not `header?`.
        command: the command, if it is not `header value`. `{}` stands for the value.
    """

    header: str
    value: str = ""
    optional: bool = False
    doubt: str = ""
    if_unknown: str = ""
    query: str = ""
    command: str = ""
    others: tuple[str, ...] = ()

    def on_channel(self, channel: int) -> Self:
        templates = {"header": self.header, "query": self.query, "command": self.command}
        filled = {name: text.replace("{c}", str(channel)) for name, text in templates.items()}
        return replace(self, **filled)

    @property
    def question(self) -> str:
        return self.query or f"{self.header}?"

    def is_met_by(self, value: str) -> bool:
        return any(same_value(value, good) for good in (self.value, *self.others))

    def order(self, value: str) -> str:
        if self.command:
            # The value becomes part of a header, which takes no sign.
            return self.command.format(value.lstrip("+"))
        return f"{self.header} {value}"


class SavedSettings:
    """Keeps the value that each setting had when first seen, across faults and reconnections."""

    def __init__(self, messenger: Messenger) -> None:
        self._messenger = messenger
        self._found: dict[str, tuple[Setting, str | None]] = {}

    def note(self, setting: Setting) -> str | None:
        """The owner's value, or None if the instrument lacks the setting."""
        if setting.header not in self._found:
            value = twice(setting.question, lambda: self.read(setting))
            self._found[setting.header] = setting, value
        return self._found[setting.header][1]

    def noted(self, setting: Setting) -> str | None:
        """The owner's value if it is known already; the instrument is not asked."""
        return self._found.get(setting.header, (setting, None))[1]

    def read(self, setting: Setting) -> str | None:
        if setting.optional or setting.doubt:
            return self._messenger.probe(setting.question)
        return self._messenger.ask(setting.question)

    def borrow(self, setting: Setting) -> bool:
        """Save a setting and then enforce it; false if the instrument lacks it."""
        return self.note(setting) is not None and self.enforce(setting)

    def enforce(self, setting: Setting) -> bool:
        """Set a value and read it back; false if the instrument lacks the setting."""
        value = self.read(setting)
        if value is not None and not setting.is_met_by(value):
            orders = [setting.order(good) for good in (setting.value, *setting.others)]
            if not any(self._messenger.offer(order) for order in orders):
                raise self._messenger.refusal(orders[0])
            value = self._messenger.ask(setting.question)
            if not setting.is_met_by(value):
                raise RefusedError(
                    f"the instrument keeps {setting.header} at {value}, where raw sweeps need "
                    f"{setting.value}; change it by hand"
                )
        return value is not None

    def give_back(self) -> None:
        """Restore the settings in reverse order, and forget each one once it is restored.

        If one setting blocks another, as a start blocks a lower stop, the blocked one is retried.
        """
        blocked: dict[str, str] = {}
        for header in reversed(list(self._found)):
            tried = {each: self._put_back(each) for each in (header, *blocked)}
            blocked = {each: obstacle for each, obstacle in tried.items() if obstacle}
        if blocked:
            raise RefusedError("; ".join(blocked.values()))

    def _put_back(self, header: str) -> str:
        """Restore one setting. Returns the reason for a failure, or an empty string."""
        setting, value = self._found[header]
        try:
            if value is not None and self._differs(setting, value):
                order = setting.order(value)
                answer = self._messenger.try_out(order)
                if self._differs(setting, value):
                    if answer:
                        raise CommandRefusedError(order, answer)
                    return f"the instrument did not accept {order!r}"
        except CommandRefusedError as refusal:
            return refusal.cause
        del self._found[header]
        return ""

    def _differs(self, setting: Setting, value: str) -> bool:
        now = self.read(setting)
        if now is None or same_value(now, value):
            return False
        # A single sweep that was under way has ended by now.
        return not (now == "HOLD" and value in ("SING", "GRO"))
