"""Running each trace's processing, in another thread where its uncertainty would take long."""

import weakref
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..._limits import Limits
from ..._plotting.palette import of_the_same_kind, with_colours
from ..._plotting.selection import leading_parameters
from ..._processing.chain import changed, why_uncertainty_ends
from .core.presenting import Shown, SweepSource, present
from .core.window_trace import WindowTrace
from .notices import Notices, caveats_only
from .worker_thread import Runner

# Beyond this many values, the uncertainty takes long enough to make the window stutter.
_MOST_VALUES_IN_LINE = 5000


class Presenter:
    """Sets `shown` of the traces, and then calls `draw`."""

    def __init__(
        self,
        traces: Callable[[], Sequence[WindowTrace]],
        draw: Callable[[], None],
        notices: Notices,
    ) -> None:
        self.limits: Limits | None = None
        self.guard_band = False
        self.uncertainty = True
        self.in_sight = True
        self._traces, self._draw, self._notices = traces, draw, notices
        self._runner = Runner("uncertainty", notices.fail)
        self._working: weakref.WeakSet[WindowTrace] = weakref.WeakSet()
        self._overtaken: weakref.WeakSet[WindowTrace] = weakref.WeakSet()
        self._postponed: weakref.WeakSet[WindowTrace] = weakref.WeakSet()

    @property
    def busy(self) -> bool:
        return bool(self._runner.pending)

    def follow(self, trace: WindowTrace) -> None:
        """Show a new sweep. A large one appears when its uncertainty is ready."""
        source = trace.source
        if source is None or not self._is_slow(trace, source):
            self.drop_pending(trace)
            self._show(trace, source and self._work(trace, source)())
        elif trace not in self._working:
            self._submit(trace, source)

    def redo(self, trace: WindowTrace) -> None:
        """Show a change of the processing at once, and any slow uncertainty later."""
        self.drop_pending(trace)
        if trace.source and self._is_slow(trace, trace.source):
            self._show(trace, self._work(trace, trace.source, quick=True)())
        self.follow(trace)

    def set_in_sight(self, in_sight: bool) -> None:
        """Out of sight, every sweep is still processed and judged, but gets no uncertainty."""
        self.in_sight = in_sight
        for trace in self._traces() if in_sight else ():
            if trace in self._postponed:
                self.redo(trace)

    def complete(self, trace: WindowTrace) -> None:
        """Work out now the uncertainty that was postponed while the plots were out of sight."""
        if trace.shown and trace in self._postponed:
            self.drop_pending(trace)
            self._show(trace, self._work(trace, trace.shown.source, complete=True)())

    def drop_pending(self, trace: WindowTrace) -> None:
        """Discard the result that is being calculated for this trace, as it is out of date."""
        if trace in self._working:
            self._overtaken.add(trace)

    def close(self) -> None:
        self._runner.close(5)

    def _is_slow(self, trace: WindowTrace, source: SweepSource) -> bool:
        wanted = (self.uncertainty and self.in_sight) or (
            self.guard_band and self.limits is not None
        )
        steps, raw = trace.in_force, source.raw
        if not (wanted and steps.calibration and steps.calibration.has_uncertainty):
            return False
        large = raw.points * np.count_nonzero(raw.measured) > _MOST_VALUES_IN_LINE
        return bool(large) and source.planned is None and not why_uncertainty_ends(steps)

    def _work(
        self,
        trace: WindowTrace,
        source: SweepSource,
        *,
        quick: bool = False,
        complete: bool = False,
    ) -> Callable[[], Shown]:
        # A guard band has no verdict until the uncertainty is known.
        limits = None if quick and self.guard_band else self.limits
        guard_band = self.guard_band and limits is not None
        processing = changed(trace.in_force, limits=limits, guard_band=guard_band)
        name, uncertain = trace.name, self.uncertainty and not quick
        self._postponed.discard(trace)
        if uncertain and not (self.in_sight or complete):
            self._postponed.add(trace)
            uncertain = False

        def work() -> Shown:
            with caveats_only():
                return present(source, processing, name, uncertain=uncertain)

        return work

    def _submit(self, trace: WindowTrace, source: SweepSource) -> None:
        def done(shown: Shown) -> None:
            overtaken = trace in self._overtaken
            self._working.discard(trace)
            self._overtaken.discard(trace)
            # Draw the result even if a newer sweep has arrived, as long as the steps are the same.
            if not overtaken:
                self._show(trace, shown)
            if overtaken or trace.source is not source:
                self.follow(trace)

        def failed(error: Exception) -> None:
            self._working.discard(trace)
            self._notices.fail(error)
            self.uncertainty = self.guard_band = False
            self.follow(trace)

        self._working.add(trace)
        self._runner.submit(self._work(trace, source), done, failed)

    def _show(self, trace: WindowTrace, shown: Shown | None) -> None:
        if shown is not None:
            names = shown.trace.parameters
            # Going into mixed mode, or out of it, frees the colours of the other names.
            trace.colours = of_the_same_kind(trace.colours, names[0])
            taken = [slot for other in self._traces() for slot in _slots_kept(other)]
            usual = trace.role == "live" or not taken
            names = (*leading_parameters(names), *names)
            trace.colours = with_colours(trace.colours, names, taken, usual=usual)
            shown = replace(shown, trace=replace(shown.trace, colours=trace.colours))
        trace.shown = shown
        self._draw()


def _slots_kept(trace: WindowTrace) -> list[int]:
    """A four-port would use up the palette, so only its leading parameters reserve a colour."""
    names = trace.shown.trace.parameters if trace.shown else ()
    minor = set(names).difference(leading_parameters(names))
    return [slot for name, slot in trace.colours.items() if name not in minor]
