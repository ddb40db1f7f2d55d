"""Analyzers with a fixed set of channels. We use the user's channel, and then restore it."""

from typing import ClassVar

from .dialect import Dialect
from .messages import same_value
from .saved_settings import Setting

SERVICE_LIMITS = {
    "min_frequency": ("SERV:SWE:FREQ:MIN?", 5.0),
    "max_frequency": ("SERV:SWE:FREQ:MAX?", 110e9),
    "max_points": ("SERV:SWE:POIN?", 1601),
    "ports": ("SERV:PORT:COUN?", 2),
}


class BorrowedChannel(Dialect):
    """A dialect that saves every setting of a channel before it changes it.

    Attributes:
        active: the query for the user's active channel, which is certain to be displayed.
        selected: the active trace, if reading the data changes it.
        scope: the setting that makes a trigger apply to the active channel or to all channels.
    """

    active: ClassVar[str] = ""
    selected: ClassVar[Setting | None] = None
    scope: ClassVar[str] = ""
    trace_count: ClassVar[str] = "CALC{c}:PAR:COUN"
    definition: ClassVar[str] = "CALC{c}:PAR{t}:DEF"

    _chosen = _is_active = _ends_are_tried = _selects_blindly = False

    def take_channel(self) -> None:
        self.choose_channel()
        # An instrument may switch its correction off when the sweep changes. So the correction is
        # saved first, and is therefore restored last.
        for setting in self.raw:
            with self.shortfalls.required():
                self.saved_settings.note(setting.on_channel(self.channel))
        self.apply_needed(*self.needed)
        if self.scope:
            scope = "ACT" if self._is_active else "ALL"
            self.apply_needed(Setting(self.scope, scope, optional=True))
        # In a segmented sweep, start and stop would read as the ends of the table.
        if self.spacing:
            self.apply(Setting(self.spacing, "LIN"))
        for header in (self.start, self.stop, self.points):
            with self.shortfalls.required():
                self.keep_owners_value(header)
        if not self._ends_are_tried:
            # Setting one end may move the other, so neither is changed unless both can be restored.
            for header in (self.start, self.stop):
                with self.shortfalls.required():
                    self.scpi.tell(f"{self.fill(header)} {self.owners_value(header)}")
            self._ends_are_tried = self.shortfalls.obstacles is None
        self.define_traces()

    def choose_channel(self) -> None:
        if not self._chosen:
            active = round(self.ask_optional(self.active, 0))
            self.channel, self._is_active, self._chosen = active or 1, active > 0, True

    def define_traces(self) -> None:
        """Traces are added but never removed, as that could delete the user's traces."""
        if self.selected:
            self._note_active_trace(self.selected.on_channel(self.channel))
        paths = self.setup.paths
        with self.shortfalls.required():
            self.show_traces(len(paths))
        for trace, path in enumerate(paths, 1):
            definition = Setting(self.fill(self.definition, t=trace), self.parameter(path))
            if self.apply(definition):
                self.watch(definition.question, definition.value)

    def show_traces(self, count: int) -> None:
        self.keep_owners_value(self.trace_count)
        shown = round(self.scpi.ask_number(self.fill(f"{self.trace_count}?")))
        if shown < count:
            self.enforce(Setting(self.trace_count, str(count)))
        self.other_sources = min(max(shown - count, 0), 3)

    def release_channel(self) -> None:
        """The saved settings cover everything except an active trace that could not be read."""
        if self.selected and self._selects_blindly:
            self.scpi.offer(self.selected.on_channel(self.channel).order("1"))

    def owners_value(self, header: str) -> str:
        return self.saved_settings.note(Setting(header).on_channel(self.channel)) or ""

    def keep_owners_value(self, header: str) -> None:
        self.owners_value(header)

    def refuses_s22(self, *, assumed: bool = False) -> bool:
        """Whether the test set drives port 1 only. Tries S22 on trace 4, and then restores it."""
        header = self.fill(self.definition, t=4)
        present = self.scpi.probe(f"{header}?")
        if present is None:
            return assumed
        if same_value(present, "S22"):
            return False
        refused = bool(self.scpi.try_out(f"{header} S22"))
        return self.scpi.offer(f"{header} {present}") and refused

    def _note_active_trace(self, selected: Setting) -> None:
        if self.saved_settings.note(selected) is None:
            self._selects_blindly = True
            refusal = self.scpi.refusal(selected.question)
            self.shortfalls.add(refusal, "trace 1 will be left as its active trace")
