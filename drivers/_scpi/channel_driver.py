"""Changes a channel's settings so that they can be restored, even if commands are refused."""

from abc import abstractmethod
from typing import ClassVar

from ...network import InputError
from .._driver import Driver
from .._errors import CommandRefusedError, RefusedError
from .._transport.link import Link
from .._types import Identity
from .messages import Messenger, number, same_value
from .saved_settings import SavedSettings, Setting
from .shortfalls import Shortfalls

_POWER_ROUNDING = 0.051


class ChannelDriver(Driver):
    """What every dialect is built on. In the commands, `{c}` stands for `channel`.

    Attributes:
        watched: the replies that must be the same after each sweep, by query.
    """

    bandwidth: ClassVar[str] = "SENS{c}:BWID"

    def __init__(self, link: Link, identity: Identity) -> None:
        super().__init__(link)
        self.identity = identity
        self.scpi = self.make_messenger()
        self.saved_settings = SavedSettings(self.scpi)
        self.shortfalls = Shortfalls()
        self.channel = 1
        self.watched: dict[str, str] = {}
        self._last_sweep_failed = False

    def make_messenger(self) -> Messenger:
        return Messenger(self.link)

    @abstractmethod
    def owners_value(self, header: str) -> str:
        """The bandwidth or power that the owner had chosen."""

    @abstractmethod
    def keep_owners_value(self, header: str) -> None:
        """Save a setting of our channel before it changes, if it must be restored later."""

    def fill(self, template: str, **fields: object) -> str:
        return template.format(c=self.channel, **fields)

    def apply(self, setting: Setting) -> bool:
        """Enforce a setting, to be restored later. Returns false if it could not be applied."""
        shortfalls, filled = self.shortfalls, setting.on_channel(self.channel)
        with shortfalls.tolerated(setting.doubt) if setting.doubt else shortfalls.required():
            if self.enforce(setting):
                return True
            if setting.doubt:
                raise self.scpi.refusal(filled.question)
            if setting.if_unknown:
                shortfalls.add(self.scpi.refusal(filled.question), setting.if_unknown)
        return False

    def enforce(self, setting: Setting) -> bool:
        """False if the instrument lacks the setting."""
        return self.saved_settings.borrow(setting.on_channel(self.channel))

    def apply_needed(self, *settings: Setting) -> None:
        for setting in settings:
            if not self.apply(setting) and setting.optional:
                self.shortfalls.lacking.append(setting.on_channel(self.channel).question)

    def order(self, command: str) -> None:
        """Send a command of the sweep. After a failure each is checked, to name the one refused."""
        if self.shortfalls.obstacles is not None:
            with self.shortfalls.required():
                self.require_restorable(command.split()[0])
                self.scpi.tell(command)
        elif self._last_sweep_failed:
            self.scpi.tell(command)
        else:
            self.scpi.send(command)

    def set_level(self, header: str, value: float | None) -> float | None:
        """Set the bandwidth or a power, and return the value that the instrument reports."""
        name = "IF bandwidth" if header == self.bandwidth else "power"
        command, refusal = self.fill(header), None
        with self.shortfalls.tolerated(f"the {name} is not known, and was left as it was"):
            self.keep_owners_value(header)
            wanted = self.owners_value(header) if value is None else f"{value:.12g}"
            # On some instruments, setting even the same power ends an automatic mode.
            if value is not None or not same_value(self.scpi.ask(f"{command}?"), wanted):
                refusal = self._send_level(command, wanted, name)
            if refusal:
                self.shortfalls.add(refusal, f"the {name} was left as it was")
            elif self.scpi.probe(f"{command}?") is None:
                self.shortfalls.add(self.scpi.refusal(f"{command}?"), f"the {name} is unconfirmed")
                return value
            level = number(self.watch(f"{command}?"), f"{command}?")
            if refusal and name == "power" and level > float(wanted) + _POWER_ROUNDING:
                raise RefusedError(
                    f"{refusal.cause}, and its {level:g} dBm could harm the device; set the power "
                    "by hand, and ask for that power"
                )
            return level
        return None

    def watch(self, query: str, value: str = "") -> str:
        """Read a value that must not change afterwards, for example at the front panel."""
        self.watched[query] = value or self.scpi.ask(query)
        return self.watched[query]

    def watch_if_known(self, query: str) -> str | None:
        with self.shortfalls.tolerated("a change of that setting would go unnoticed"):
            return self.watch(query)
        return None

    def ask_optional(self, query: str, assumed: float) -> float:
        reply = self.scpi.probe(self.fill(query)) if query else None
        return assumed if reply is None else number(reply, query)

    def require_restorable(self, *headers: str) -> None:
        """A survey continues past a setting that it cannot restore, but must not change it."""
        if self.shortfalls.obstacles is not None:
            for command in self.scpi.refused:
                if command.split()[0].rstrip("?") in headers:
                    raise self.scpi.refusal(command)

    def takes_its_own_value(self, header: str) -> bool:
        present = self.scpi.probe(f"{header}?")
        return present is not None and not self.scpi.try_out(f"{header} {present}")

    def _send_level(self, command: str, wanted: str, name: str) -> CommandRefusedError | None:
        """The refusal, if the command itself is refused and not only this value."""
        order = f"{command} {wanted}"
        # Sending it twice distinguishes a refusal from a garbled command.
        if not (self.scpi.try_out(order) and (answer := self.scpi.try_out(order))):
            return None
        if self.takes_its_own_value(command):
            raise InputError(
                f"the {self.identity.model} does not accept {'a' if name == 'power' else 'an'} "
                f"{name} of {wanted} ({answer})"
            )
        self.scpi.refused[order] = answer
        return self.scpi.refusal(order)
