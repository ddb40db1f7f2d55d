"""Analyzers that let us add a channel, so that the owner's channels keep their settings."""

import contextlib
import itertools
import re
from abc import abstractmethod
from typing import ClassVar

from .._errors import CommandRefusedError, twice
from .borrowed_channel import BorrowedChannel
from .messages import unquoted
from .saved_settings import Setting

_TRACE_PREFIX = "vnabench"
TRACE = f"'{_TRACE_PREFIX}_{{c}}_{{t}}'"
SELECT = f"CALC{{c}}:PAR:SEL {TRACE}"
_DELETE_TRACE = "CALC{c}:PAR:DEL"
_SELECTED = Setting("CALC{c}:PAR:SEL", optional=True)
_UNKNOWN_HEADER = re.compile(r"-113\b")


class OwnChannel(BorrowedChannel):
    """A dialect that measures in a channel of its own, and deletes it afterwards.

    If the firmware cannot list or delete channels, we add traces to the active channel instead.

    Attributes:
        define: creates a trace. The first trace also creates the channel.
        catalogue: lists the channels.
        traces: lists a channel's traces.
        selection: the user's selection, which changes when we select our traces.
        hold: stops a channel from sweeping by itself.
        raw_if_borrowed: settings that would alter the data, but are off in a new channel.
    """

    define: ClassVar[str]
    catalogue: ClassVar[str]
    traces: ClassVar[str]
    delete: ClassVar[str]
    selection: ClassVar[Setting]
    hold: ClassVar[Setting]
    raw_if_borrowed: ClassVar[tuple[Setting, ...]] = ()

    _borrows: bool | None = None
    _made = False
    _owners_channel = 0
    _owners_trace = ""
    _has_traces = False

    @abstractmethod
    def channel_numbers(self, catalogue: str) -> list[int]:
        """The numbers in a reply to `catalogue`."""

    def channels(self) -> list[int]:
        """The numbers of the channels that exist."""
        return self.channel_numbers(self.scpi.ask(self.catalogue))

    def take_channel(self) -> None:
        self.release_channel()
        is_listed = self._borrows is False or self.scpi.probe(self.catalogue) is not None
        existing = twice("listing the channels", self.channels) if is_listed else []
        free = next(number for number in itertools.count(1) if number not in existing)
        if self._borrows is None:
            self._borrows = not is_listed or self._is_unknown(self.delete.format(c=free))
        if not self._owners_channel:
            active = round(self.ask_optional(self.active, 0))
            is_real = active in existing or not is_listed
            self._owners_channel = (active if is_real else 0) or min(existing, default=0)
        if self._borrows:
            self._borrow_channel(existing)
        else:
            self._make_channel(free, existing)
        self.watch_if_known(self.fill(self.traces))

    def choose_channel(self) -> None:
        self.channel = self._owners_channel or 1

    def define_traces(self) -> None:
        self._has_traces = True
        for trace, path in enumerate(self.setup.paths, 1):
            self.scpi.tell(self.fill(self.define, t=trace, name=self.parameter(path)))
            if trace == 1:
                self.apply(self.hold)

    def release_channel(self) -> None:
        if self._borrows:
            self._remove_traces()
        # After a restart, a channel of that number may be somebody else's.
        elif self._made and self.channel in self.channels():
            is_ours = True
            with contextlib.suppress(CommandRefusedError):
                is_ours = any(map(_is_ours, self._catalogue_of_traces()))
            if is_ours:
                self.scpi.tell(self.fill(self.delete))
        self._made = False

    def enforce(self, setting: Setting) -> bool:
        if self._borrows or "{c}" not in setting.header:
            return super().enforce(setting)
        filled = setting.on_channel(self.channel)
        try:
            return self.saved_settings.enforce(filled)
        except CommandRefusedError as refusal:
            # In our own channel nothing has to be put back, so it can be set without being read.
            # The hold is the exception: on some models it applies to all channels.
            if refusal.command != filled.question or setting == self.hold:
                raise
            self.scpi.tell(filled.order(filled.value))
            self.shortfalls.add(refusal, "that setting was sent but is unconfirmed")
            return False

    def owners_value(self, header: str) -> str:
        if self._borrows:
            return super().owners_value(header)
        setting = Setting(header).on_channel(self._owners_channel or self.channel)
        return self.scpi.ask(setting.question)

    def keep_owners_value(self, header: str) -> None:
        if self._borrows:
            super().keep_owners_value(header)

    def _make_channel(self, number: int, existing: list[int]) -> None:
        if self._owners_channel:
            selection = self.selection.on_channel(self._owners_channel)
            if self.saved_settings.note(selection) is None and len(existing) > 1:
                refusal = self.scpi.refusal(selection.question)
                self.shortfalls.add(refusal, "another trace may be left active")
        # A new channel starts sweeping at the preset power, which may harm the device.
        if self.output:
            doubt = "the source was at its preset power for a moment"
            self.apply(Setting(self.output.header, "0", doubt=doubt))
        self._hold(existing)
        self.channel, self._made = number, True
        self.define_traces()
        self.apply_needed(*self.needed)

    def _borrow_channel(self, existing: list[int]) -> None:
        self.choose_channel()
        catalogue = self._catalogue_of_traces()
        names = catalogue[::2]
        # A program that was killed may have left its traces, and their names would be refused.
        self._delete_our_traces(catalogue)
        deletion = self.fill(f"{_DELETE_TRACE} {TRACE}", t=1)
        # We do not add traces that we could not delete again.
        if self._is_unknown(deletion):
            raise self.scpi.refusal(deletion)
        if not self._owners_trace:
            selected = self.saved_settings.read(_SELECTED.on_channel(self.channel)) or ""
            owners = [name for name in names if not _is_ours(name)]
            choices = [name for name in owners if name.upper() == selected[1:-1].upper()]
            self._owners_trace = next(iter(choices + owners), "")
        # The correction can be read and set only while a trace is selected.
        self._select_owners_trace()
        self._hold(existing)
        self.apply(self.hold)
        for setting in self.raw_if_borrowed:
            if self.apply(setting):
                self.watch(setting.on_channel(self.channel).question, setting.value)
        super().take_channel()
        # Old firmware may store the correction state separately for each trace.
        for trace in range(1, len(self.setup.paths) + 1):
            self.scpi.tell(self.fill(SELECT, t=trace))
            self.apply(self.raw[0])
        # The owner's traces make their ports drive too.
        self.other_sources = min(len(names), 3)

    def _hold(self, channels: list[int]) -> None:
        for channel in channels:
            with self.shortfalls.tolerated(f"channel {channel} was not put on hold"):
                self.saved_settings.borrow(self.hold.on_channel(channel))

    def _remove_traces(self) -> None:
        if self._has_traces:
            self._delete_our_traces(self._catalogue_of_traces())
            self._select_owners_trace()
            self._has_traces = False

    def _catalogue_of_traces(self) -> list[str]:
        """Each name is followed by its parameter."""
        reply = twice("listing the traces", lambda: self.scpi.ask(self.fill(self.traces)))
        return unquoted(reply)

    def _delete_our_traces(self, names: list[str]) -> None:
        for name in filter(_is_ours, names):
            self.scpi.tell(f"{self.fill(_DELETE_TRACE)} '{name}'")

    def _select_owners_trace(self) -> None:
        if self._owners_trace:
            name = self._owners_trace.replace("'", "''")
            self.scpi.offer(f"{self.fill(_SELECTED.header)} '{name}'")

    def _is_unknown(self, deletion: str) -> bool:
        """Test a delete command on something that does not exist.

        The error shows if it is known.
        """
        answer = self.scpi.try_out(deletion)
        if is_unknown := bool(_UNKNOWN_HEADER.match(answer)):
            self.scpi.refused[deletion] = answer
        return is_unknown


def _is_ours(name: str) -> bool:
    return bool(re.fullmatch(rf"{_TRACE_PREFIX}_\d+_\d+", name, re.IGNORECASE))
