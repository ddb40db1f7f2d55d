"""What the plots show: the live trace, the memories and the files, of which one is active."""

import itertools
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PyQt6.QtCore import QObject, pyqtSignal

from ....network import InputError, Network
from ....network._internal import derived
from ..._limits import LimitReport, Limits
from ..._plotting.traces import Trace
from ..._processing.chain import Processing
from .core.presenting import Shown, SweepSource, present
from .core.trace_files import TraceFiles
from .core.window_trace import WindowTrace
from .notices import Notices, caveats_only
from .presenter import Presenter

if TYPE_CHECKING:
    from ....calibration import Calibration

_ARITHMETIC = ("subtract", "divide_by")


class Display(QObject):
    """`drawn` signals new `traces`, and `changed` signals any other change.

    `switching` comes just before another trace becomes active.

    Saving, the limits and the panels act on the `active` trace. `calibration`, `source`,
    `stale` and `held` are always those of the live one.
    """

    drawn = pyqtSignal(arguments=[])
    changed = pyqtSignal(arguments=[])
    switching = pyqtSignal(arguments=[])

    def __init__(self, notices: Notices) -> None:
        super().__init__()
        self.live = WindowTrace("Live", "live")
        self.others: list[WindowTrace] = []
        self.traces: list[Trace] = []
        self.files = TraceFiles()
        self.calibration_file: Path | None = None
        self._notices = notices
        self._presenter = Presenter(lambda: [self.live, *self.others], self._draw, notices)
        self._chosen = self.live
        self._connected = False
        self._outdated: list[SweepSource] = []
        self._next: Trace | None = None

    @property
    def listed(self) -> list[WindowTrace]:
        """All the traces. The live one is left out of a window that has only files."""
        offline = self.others and not (self._connected or self.live.source)
        return [*([] if offline else [self.live]), *self.others]

    @property
    def active(self) -> WindowTrace:
        listed = self.listed
        if self._chosen in listed:
            return self._chosen
        return next((trace for trace in reversed(listed) if trace.visible), listed[-1])

    @property
    def shown(self) -> Shown | None:
        return self.active.shown

    @property
    def report(self) -> LimitReport | None:
        """The verdict on the active trace, if there are limits and its sweep is whole."""
        return self.shown and self.shown.trace.report

    @property
    def limits(self) -> Limits | None:
        return self._presenter.limits

    @property
    def guard_band(self) -> bool:
        return self._presenter.guard_band

    @property
    def uncertainty(self) -> bool:
        return self._presenter.uncertainty

    @property
    def calibration(self) -> "Calibration | None":
        return self.live.processing.calibration

    @property
    def source(self) -> SweepSource | None:
        return self.live.source

    @property
    def stale(self) -> bool:
        """Whether the live trace on the screen is from before a change on the bench."""
        return self.live.shown is not None and self.live.shown.source in self._outdated

    @property
    def held(self) -> bool:
        """Whether the live trace is a full two-port from a forward and a reversed sweep."""
        return self.source is not None and self.source.reverse is not None

    def is_outdated(self, source: SweepSource) -> bool:
        """Whether a live sweep is from before the last change on the bench."""
        return source in self._outdated

    def require_whole(self) -> Shown:
        active = self.active
        self._presenter.complete(active)
        if active.shown is None:
            remedy = "choose another trace" if self.others else "open a file"
            raise InputError(f"the live trace has no sweep yet; press Run, or {remedy}")
        if active.shown.source.planned is not None:
            raise InputError("the sweep is not finished; wait until it ends")
        return active.shown

    def set_connected(self, connected: bool) -> None:
        if connected != self._connected:
            self._connected = connected
            # The live trace may have left the list, and it may have been the only visible one.
            self.active.visible = True
            self._redraw()

    def set_in_sight(self, in_sight: bool) -> None:
        """Say whether the plots can be seen. Correction, hold and limits go on either way."""
        self._presenter.set_in_sight(in_sight)

    def take(self, source: SweepSource) -> None:
        """A new sweep for the live trace."""
        first = self.live.source is None
        self.live.source, self._next = source, None
        self._presenter.follow(self.live)
        if first:
            self.changed.emit()

    def take_next(self, part: SweepSource) -> None:
        """Draw the beginning of a slow sweep over the whole one before it."""
        if not self._presenter.in_sight:
            return
        with caveats_only():
            trace = present(part, self.live.in_force, "Next sweep", uncertain=False).trace
        self._next = replace(trace, network=trace.network.replace(caveats=()))
        self._draw()

    def mark_stale(self) -> None:
        """Mark the live trace as stale. A held result never becomes stale."""
        if self.source and self.source not in self._outdated and not self.held:
            # A large sweep may still be on its way to the screen, behind an older one.
            self._outdated = [self.source, *([self.live.shown.source] if self.live.shown else [])]
            self._next = None
            self._presenter.drop_pending(self.live)
            self._draw()

    def clear(self) -> None:
        self.live.source = None
        self._notices.dismiss("undo")
        self._redo(self.live)

    def activate(self, trace: WindowTrace) -> None:
        if trace is not self.active:
            self.switching.emit()
        if trace is not self._chosen or not trace.visible:
            self._chosen, trace.visible = trace, True
            self._redraw()

    def adjust(self, **changes: Any) -> None:
        """Change what all traces share: `limits`, `guard_band` or `uncertainty`."""
        if any(getattr(self._presenter, name) != value for name, value in changes.items()):
            self._notices.dismiss("undo")
            vars(self._presenter).update(changes)
            self._redo(self.live, *self.others)

    def edit(self, trace: WindowTrace | None = None, **changes: Any) -> None:
        """Change some fields of a trace's `Processing`; by default, of the active one's."""
        trace = trace or self.active
        if any(getattr(trace.processing, name) != value for name, value in changes.items()):
            self._notices.dismiss("undo")
            trace.processing = replace(trace.processing, **changes)
            self._redo(trace)

    def set_calibration(self, calibration: "Calibration | None", file: Path | None = None) -> None:
        self.calibration_file, self.live.show_raw = file, False
        self.live.processing = replace(
            self.live.processing, calibration=calibration, accept_findings=False
        )
        self._notices.dismiss("undo")
        self._redo(self.live)

    def set_raw(self, raw: bool, trace: WindowTrace | None = None) -> None:
        trace = trace or self.active
        trace.show_raw = raw
        self._redo(trace)

    def switch_fixture(self, on: bool) -> None:
        self.active.fixture_on = on
        self._redo(self.active)

    def before_fixture(self) -> Network:
        source, steps = self.require_whole().source, self.active.in_force
        with caveats_only():
            corrected = Processing(calibration=steps.calibration)
            return present(source, corrected, "", uncertain=False).trace.network

    def add(self, trace: WindowTrace) -> None:
        """Add a trace. A file that is opened again replaces its earlier trace."""
        older = next((t for t in self.others if trace.path and t.path == trace.path), None)
        if older:
            self._notices.dismiss("undo")
            trace.label, trace.colours = older.label, older.colours
            self.others[self.others.index(older)] = trace
        else:
            trace.label = self._unused_label(trace.label)
            self.others.append(trace)
        self._redo(trace)

    def keep(self) -> None:
        """Put the active trace into a memory, with the steps that it has now."""
        shown, taken = self.require_whole(), {trace.label for trace in self.others}
        source, steps = shown.source, self.active.in_force
        if steps.hold:
            # A held trace comes from many raw sweeps, so the result itself is stored.
            source, steps = SweepSource(shown.outcome.network), Processing()
        label = next(name for n in itertools.count(1) if (name := f"Memory {n}") not in taken)
        self.add(WindowTrace(label, "memory", source, steps))

    def correct(self) -> None:
        """Apply the active calibration to the active file or memory. An error changes nothing."""
        if self.calibration is None:
            raise InputError("there is no calibration to correct with; open one, or calibrate")
        source = self.require_whole().source
        with caveats_only():
            Processing(calibration=self.calibration).run(source.raw, source.reverse)
        self.active.show_raw = False
        assumptions = self.live.processing.assumptions
        self.edit(calibration=self.calibration, assumptions=assumptions, accept_findings=False)

    def combine(self, operation: str, other: WindowTrace | None) -> None:
        """Set the active trace's `subtract` or `divide_by` to another trace, as it is shown."""
        if other and self.active.role == "file" and other in self._built_on(self.active):
            raise InputError(
                f"{other.label} is itself calculated from {self.active.label}; remove that step "
                "first, or keep one of them as a memory"
            )
        self.edit(None, **{operation: other and _as_operand(other)})

    def renew_arithmetic(self) -> None:
        """Update the trace arithmetic after steps were restored, as its operands may have
        changed.
        """
        for trace in self.others:
            self._pass_on(trace)
        self.changed.emit()

    def lose_file(self, path: Path) -> None:
        """A file has been overwritten, so the trace that was read from it becomes a memory.

        If it were read again at the next start, its steps would be applied a second time.
        """
        self.files.forget(path)
        for trace in self.others:
            if trace.path and trace.path.resolve() == path.resolve():
                trace.role, trace.path = "memory", None
        self.changed.emit()

    def set_visible(self, trace: WindowTrace, visible: bool) -> None:
        """The active trace is saved and tested, so it must be visible."""
        in_sight = [other for other in self.listed if other.visible and other is not trace]
        if not visible and trace is self.active:
            if not in_sight:
                self.changed.emit()
                raise InputError("the only visible trace cannot be hidden; remove it instead")
            self._chosen = in_sight[0]
        trace.visible = visible
        self._redraw()

    def rename(self, trace: WindowTrace, label: str) -> None:
        if label.strip() not in ("", trace.label):
            users = self._users_of(trace)
            trace.label = self._unused_label(label.strip())
            self._notices.dismiss("undo")
            self._presenter.redo(trace)
            self._give(users, _as_operand(trace), (trace,))
        self.changed.emit()

    def remove(self, trace: WindowTrace) -> None:
        self.others.remove(trace)
        if trace is self._chosen:
            self._chosen = self.live
        self.active.visible = True
        self._notices.dismiss("undo")
        self._give(self._users_of(trace), None, (trace,))
        self._redraw()

    def close(self) -> None:
        self._presenter.close()

    def _redo(self, *traces: WindowTrace) -> None:
        self._next = None
        for trace in traces:
            self._presenter.redo(trace)
        if len(traces) == 1:
            self._pass_on(traces[0])
        self.changed.emit()

    def _users_of(self, operand: WindowTrace) -> list[tuple[WindowTrace, str]]:
        """The traces that use this one in their arithmetic, with the operation. Memories
        are fixed.
        """
        followers = [t for t in (self.live, *self.others) if t.role != "memory"]
        return [
            (trace, operation)
            for trace, operation in itertools.product(followers, _ARITHMETIC)
            if (used := getattr(trace.processing, operation)) and used.name == operand.label
        ]

    def _built_on(self, trace: WindowTrace) -> list[WindowTrace]:
        """The trace, and all that follow it, directly or through others."""
        found = [trace]
        for each in found:
            found += {user for user, _ in self._users_of(each)}.difference(found)
        return found

    def _pass_on(self, trace: WindowTrace, behind: tuple[WindowTrace, ...] = ()) -> None:
        if trace is not self.live:
            self._give(self._users_of(trace), _as_operand(trace), (*behind, trace))

    def _give(
        self,
        users: list[tuple[WindowTrace, str]],
        operand: Network | None,
        behind: tuple[WindowTrace, ...],
    ) -> None:
        """`behind` lists the traces that are already updated, to prevent a loop."""
        for user, operation in users:
            if user not in behind:
                user.processing = replace(user.processing, **{operation: operand})
                self._presenter.redo(user)
                self._pass_on(user, behind)

    def _unused_label(self, label: str) -> str:
        taken = {trace.label for trace in (self.live, *self.others)}
        numbered = (f"{label} ({number})" for number in itertools.count(2))
        return next(name for name in itertools.chain([label], numbered) if name not in taken)

    def _redraw(self) -> None:
        self._draw()
        self.changed.emit()

    def _draw(self) -> None:
        """The active trace comes first: it lies on top, and the markers search it."""
        active, self.traces = self.active, []
        for each in sorted(self.listed, key=lambda trace: trace is not active):
            if each.shown and each.visible:
                stale = each is self.live and self.stale
                self.traces.append(
                    replace(each.shown.trace, stale=True) if stale else each.shown.trace
                )
            if each is self.live and each.visible and self._next:
                self.traces.append(self._next)
        self.drawn.emit()


def _as_operand(trace: WindowTrace) -> Network | None:
    if trace.shown is None:
        return None
    network = trace.shown.outcome.network
    return derived(network, network.s, name=trace.label)
