"""The analysis of the active trace. It runs in another thread, and only while it is visible."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from PyQt6.QtCore import QObject, pyqtSignal

from ....network import InputError
from ....network._internal import Sweep
from ..._processing.analysis_request import Analysis
from ..._processing.chain import before_match
from .core.presenting import Shown
from .core.workspace import StoredAnalysis
from .display import Display
from .instrument_worker import InstrumentWorker
from .notices import Notices, caveats_only
from .worker_thread import Runner

if TYPE_CHECKING:
    from ....analysis import AnalysisResult, FigureTable

# An option of this name follows the marker that the user has placed, while nothing is typed in it.
AT_THE_MARKER = "at"


class Analysing(QObject):
    """`result` is the analysis of the active trace. If it is `None`, `problem` may say why."""

    changed = pyqtSignal(arguments=[])

    def __init__(self, link: InstrumentWorker, display: Display, notices: Notices) -> None:
        super().__init__()
        self.stored = StoredAnalysis()
        self.result: AnalysisResult | None = None
        self.problem = ""
        self.batch: dict[str, AnalysisResult] = {}
        self.before_zoom: Sweep | None = None
        self._link, self._display, self._notices = link, display, notices
        self._runner = Runner("analysis", notices.fail)
        self._in_sight = False
        self._marker: float | None = None
        self._subject: object = None
        self._was_stale, self._fresh_starts = False, 0
        self._analysed: Shown | None = None
        self._asked: Analysis | None = None
        self._zoom_awaits: Sweep | None = None
        display.drawn.connect(self._follow)

    @property
    def request(self) -> Analysis | None:
        """The analysis to run; `None` while the page is hidden."""
        return self.request_for(self.stored.kind) if self._in_sight and self.stored.kind else None

    @property
    def busy(self) -> bool:
        return bool(self._runner.pending)

    @property
    def zooming(self) -> bool:
        return self._zoom_awaits is not None

    @property
    def table(self) -> "FigureTable | None":
        """The batch if there is one, or else the result's own table if it has several rows."""
        if self.batch and self.request:
            from ....analysis import batch_table

            return batch_table(self.batch)
        tables = self.result.tables.values() if self.result else ()
        return next((table for table in tables if len(table.rows) > 1), None)

    def request_for(self, kind: str) -> Analysis:
        """An `Analysis` of this kind, with the options that the user has set for it."""
        options: dict[str, Any] = dict(self.stored.options.get(kind, {}))
        if any(option.name == AT_THE_MARKER for option in Analysis(kind).definition.options):
            options.setdefault(AT_THE_MARKER, self._marker)
        return Analysis(kind, **options)

    def restore(self, stored: StoredAnalysis) -> None:
        try:
            for kind in filter(None, (stored.kind, *stored.options)):
                Analysis(kind, **stored.options.get(kind, {}))
        except InputError as error:
            self._notices.warn(f"the analysis settings could not be restored: {error}")
        else:
            self.stored, self.batch, self.before_zoom = stored, {}, None
            self._follow()

    def show(self, in_sight: bool) -> None:
        self._in_sight = in_sight
        self._follow()

    def choose(self, kind: str) -> None:
        if kind != self.stored.kind:
            self.stored, self.batch = replace(self.stored, kind=kind), {}
            self._follow()

    def set_option(self, name: str, value: Any) -> None:
        """Set an option; `None` selects its default. An invalid value changes nothing."""
        kind, options = self.stored.kind, self.stored.options
        typed = Analysis(kind, **{**options.get(kind, {}), name: value}).typed()
        self.stored = replace(self.stored, options={**options, kind: typed})
        self._follow()
        if self._display.active.processing.match and Analysis(kind).definition.before_match:
            self.preview_match(True)

    def set_marker(self, frequency: float | None) -> None:
        if frequency != self._marker:
            self._marker = frequency
            self._follow()

    def preview_match(self, on: bool) -> None:
        """Make the chosen network a step of the active trace. Its values then stay as they are."""
        network = None
        if on and (request := self.request):
            with caveats_only():
                result = request.run(before_match(self._display.require_whole().outcome).network)
            if (network := result.chosen_network) is None:
                self.changed.emit()
                raise InputError("there is no network to preview")
        self._display.edit(match=network)

    def add_to_batch(self) -> None:
        if self.result is None or not self.result.figures:
            raise InputError("there are no figures to add")
        active = self._display.active
        if active.role == "live" and self._display.stale:
            raise InputError("the trace is from before the last change; sweep again")
        if active.role == "live" and any(r.trace is self.result.trace for r in self.batch.values()):
            raise InputError("this sweep is in the batch already; sweep the next device")
        self.batch[f"No. {len(self.batch) + 1}" if active.role == "live" else active.label] = (
            self.result
        )
        self.changed.emit()

    def clear_batch(self) -> None:
        self.batch = {}
        self.changed.emit()

    def zoom_in(self) -> None:
        """Sweep again around the resonance, until it is resolved."""
        link, display = self._link, self._display
        if link.connection is None or display.active is not display.live:
            raise InputError("only the live trace can be swept again; connect an instrument")
        if self.result is None or display.stale or display.held:
            raise InputError("there is no current result to zoom in on; press Run")
        self._zoom_on(self.result)

    def zoom_out(self) -> None:
        self._zoom_awaits, sweep, self.before_zoom = None, self.before_zoom, None
        if sweep:
            self._sweep(sweep)
        self.changed.emit()

    def close(self) -> None:
        self._runner.close(5)

    def _zoom_on(self, result: "AnalysisResult") -> None:
        from ..._workflow.zooming import next_zoom

        link, self._zoom_awaits = self._link, None
        before = link.sweep
        zoom, sweep = next_zoom(result, before, self._display.calibration)
        if zoom.state == "sweep":
            self._sweep(sweep)
            self.before_zoom, self._zoom_awaits = self.before_zoom or before, link.sweep
        self._notices.say(zoom.reason, "good" if zoom.state in ("sweep", "resolved") else "warning")
        self.changed.emit()

    def _sweep(self, sweep: Sweep) -> None:
        self._link.set_sweep(sweep)
        if self._link.mode == "stopped" and self._link.connection:
            self._link.run("single")

    def _follow(self) -> None:
        request, active = self.request, self._display.active
        shown = active.shown if request else None
        if self._zoom_awaits != self._link.sweep or active.role != "live" or request is None:
            self._zoom_awaits = None
        # The old figures stay visible only while a newer sweep of the same subject is analysed.
        stale = active is self._display.live and self._display.stale
        self._fresh_starts += self._was_stale and not stale
        self._was_stale = stale
        whole = shown is not None and shown.source.planned is None
        subject = (self.stored, whole, self._fresh_starts, active, active.in_force)
        if subject != self._subject:
            self._subject, self._analysed = subject, None
            self._report(None)
        new = self._analysed is not shown or self._asked != request
        if request and shown and whole and new and not self.busy:
            self._submit(request, shown)

    def _submit(self, request: Analysis, shown: Shown) -> None:
        subject, first = self._subject, self.result is None
        self._analysed, self._asked = shown, request

        def report(result: "AnalysisResult | None", problem: str = "") -> None:
            if subject == self._subject:
                self._report(result, problem)

        def work() -> "AnalysisResult":
            outcome = (
                before_match(shown.outcome) if request.definition.before_match else shown.outcome
            )
            with caveats_only():
                result = request.run(outcome.network)
                if not (outcome.has_uncertainty and self._display.uncertainty):
                    return result
                if first:
                    self._runner.post_newest("figures", lambda: report(result))
                return result.with_uncertainty(outcome.uncertainty)

        def done(result: "AnalysisResult") -> None:
            report(result)
            fresh = not self._display.is_outdated(shown.source)
            if self.zooming and fresh and subject == self._subject:
                self._notices.attempt(lambda: self._zoom_on(result))
            self._follow()

        def failed(error: Exception) -> None:
            self._zoom_awaits = None
            report(None, str(error))
            if not isinstance(error, InputError):
                self._notices.fail(error)
            self._follow()

        self._runner.submit(work, done, failed)

    def _report(self, result: "AnalysisResult | None", problem: str = "") -> None:
        self.result, self.problem = result, problem
        self.changed.emit()
