"""The wizard's state. The procedure itself stays in the bench's thread."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from PyQt6.QtCore import QObject, pyqtSignal

from ....calibration import Calibration, Finding, Procedure, Watch
from ....calibration._internal import earlier_was_swapped, record_of
from ....network import FileError, InputError, Network, VnaBenchError
from ..._storage import calibration_store
from ..._workflow.assumed_kit import assumed_kit_doubt
from ..._workflow.bare_port import CONFIRMED, EARLIER_SWAPPED
from ..._workflow.compatibility import proposed_kit
from .core.kit_choice import chosen_kit, remember_kit
from .core.wizard_run import DeviceAside, Plan, Standing, Walkthrough
from .core.workspace import Settings
from .hands_free import HandsFree
from .instrument_worker import InstrumentWorker
from .jobs import Job, Preview
from .navigation import Navigation
from .notices import Notices, caveats_only, sentence
from .simulated_bench import SimulatedBench
from .worker_thread import Failed


class Calibrating(QObject):
    """Without a `standing`, `problem` says why the plan cannot begin.

    Leaving the wizard's page keeps the steps, and gives the sweeps back to the plots.
    """

    changed = pyqtSignal(arguments=[])
    previewed = pyqtSignal(arguments=[])
    finished = pyqtSignal(object, object, arguments=["calibration", "place"])

    def __init__(
        self,
        link: InstrumentWorker,
        simulated: SimulatedBench,
        settings: Settings,
        notices: Notices,
        navigation: Navigation,
    ) -> None:
        super().__init__()
        self._link, self._simulated, self._settings = link, simulated, settings
        self._notices, self._navigation = notices, navigation
        self.hands_free = HandsFree(link, settings, lambda: self._own_walk().procedure, self._watch)
        self._forget()
        self._navigation.moved.connect(self._moved)
        self._link.changed.connect(self._link_changed)
        self._link.outdated.connect(self._drop_preview)
        self._simulated.handled.connect(self._taken_over)
        self._simulated.changed.connect(self._automatic_changed)

    @property
    def begun(self) -> bool:
        return self.measuring or bool(self.standing and self.standing.verdicts)

    @property
    def kit_doubt(self) -> str:
        """The warning about a kit that the user has not chosen; empty if there is none."""
        standing = self.standing
        if not (standing and standing.sweep and self.plan.kit_assumed):
            return ""
        return assumed_kit_doubt(standing.method, standing.kit, standing.sweep.stop)

    def enter(self, method: str | None = None) -> None:
        """Show the wizard. An unfinished calibration goes on, unless another method is named."""
        link = self._link
        if self._active and method in (None, self.plan.method):
            return
        self._activate()
        if self.standing and self.begun and method in (None, self.plan.method):
            link.set_sweep(self.standing.sweep or link.sweep)
            link.perform(lambda job: self._own_walk().watch_afresh())
            # The kit may have been edited meanwhile.
            self.choose()
            return
        connection = link.require()
        chosen = chosen_kit(self._settings, connection.identity, connection.capabilities)
        kit = chosen or proposed_kit(connection.capabilities)
        self.plan = Plan(method=method or Plan.method, kit=kit, kit_assumed=not chosen)
        link.cancel_jobs()
        self._begin()
        link.perform(lambda job: job.bench.unfinished(), self._offer)

    def choose(self, **changes: Any) -> None:
        """Change the plan. Once a step is measured, its method and its ports stay."""
        if "kit" in changes:
            changes["kit_assumed"] = False
        before, plan = self.plan, replace(self.plan, **changes)
        if isinstance(changes.get("kit"), str):
            remember_kit(self._settings, self._link.require().identity, changes["kit"])
        self.plan = plan
        if not self.begun:
            self._begin()
            return

        def refused(_: Exception) -> None:
            self.plan = before
            self._act(lambda walk, job: walk.follow(before), failed=lambda _: self._look_again())

        self._act(lambda walk, job: walk.follow(plan), failed=refused)

    def keep_kit(self) -> None:
        """Record that the user has confirmed the proposed kit."""
        self.choose(kit=self.plan.kit)

    def start_again(self) -> None:
        """Throw the steps so far away."""
        self._link.cancel_jobs()
        self._link.perform(lambda job: calibration_store.drop_draft(self._own_walk().procedure))
        self._begin()

    def look_at_bare_ports(self) -> None:
        """Run the bare-port check. The user has confirmed that the doubtful ports are bare."""
        if not self.measuring:
            self._capture(lambda walk, job: walk.look_at_bare_ports(job.cancel), looking=True)

    def resume(self) -> None:
        if procedure := self.unfinished:
            self._take_up(lambda job: procedure)

    def discard_unfinished(self) -> None:
        if self.unfinished:
            calibration_store.drop_draft(self.unfinished)
        self._offer(None)

    def reopen(self, calibration: Calibration) -> None:
        """Measure steps of a finished calibration again."""
        self._link.require()
        self._activate()
        self._take_up(lambda job: job.bench.reopen(calibration))

    def select(self, step: str) -> None:
        if not self.measuring:
            self._act(lambda walk, job: walk.select(step))

    def measure(self) -> None:
        # A key pressed during a capture must not record the same standard for the next step.
        if self.measuring or self.problem or self.hands_free.state == "starting":
            return
        if self.hands_free.state == "awaits bare ports":
            self.hands_free.start(bare=True)
            return
        repeats = self._settings.repeats
        self._capture(lambda walk, job: walk.measure(repeats, job.progress, job.cancel))

    def relabel(self, finding: Finding) -> None:
        self._act(lambda walk, job: walk.relabel(finding), self._apply_if_ready)

    def discard_step(self) -> None:
        self._act(lambda walk, job: walk.discard())

    def set_hands_free(self, on: bool) -> None:
        simulated = self._simulated
        self.hands_free.stop()
        if on and self.standing:
            if bare := simulated.connects_itself:
                for port in self.standing.ports:
                    simulated.attach("nothing", port)
            self.hands_free.start(bare=bare)
        self._watch()

    def apply(self) -> None:
        def work(job: Job) -> tuple[Calibration, Path | FileError, bool]:
            walk = self._own_walk()
            with caveats_only():
                if itself and not walk.procedure.findings:
                    walk.look_at_bare_ports(job.cancel, simulated=True)
                return *walk.finish(), earlier_was_swapped(record_of(walk.procedure))

        itself = self._simulated.connects_itself
        if not self.measuring:
            self.measuring = True
            self._link.perform(work, lambda made: self._applied(*made), self._interrupted)
            self.changed.emit()

    def cancel(self) -> None:
        """The steps so far stay on disk."""
        self._navigation.go("plots")
        self.standing = None

    def _forget(self) -> None:
        self.plan = Plan()
        self.standing: Standing | None = None
        self.unfinished: Procedure | None = None
        self.live: Network | None = None
        self.problem = ""
        self.hands_free.stop()
        self.measuring = self._active = self._was_automatic = self.look_failed = False
        self._connection, self._sweep = self._link.connection, self._link.sweep
        self._aside = DeviceAside()
        self._walk: Walkthrough | None = None

    def _activate(self) -> None:
        self._sweep, self._active = self._link.sweep, True
        self._was_automatic = self._simulated.connects_itself
        self._link.set_preview(Preview(self._link.ports, self._take_preview))
        self._link.perform(lambda job, aside=self._aside: aside.take_off(job.bench))
        self._protect_module()
        self._link.run()
        self._navigation.go("wizard")

    def _protect_module(self) -> None:
        """The preview waits for this job, so it never starts at a power that could damage a
        module.
        """
        from ....drivers._internal import danger_to_module

        def done(danger: str) -> None:
            if danger:
                self._link.stop()
                self._notices.warn(f"the preview is stopped, because {danger}; lower the power")

        power = self._link.sweep.power
        self._link.perform(lambda job: danger_to_module(job.bench.instrument, power), done)

    def _begin(self) -> None:
        plan, sweep = self.plan, self._link.sweep
        self._sweep, self.problem = sweep, ""

        def begin(job: Job) -> Procedure:
            procedure = job.bench.begin(plan.method, sweep, plan.standards(), **plan.options)
            procedure.kit_assumed = plan.kit_assumed
            return procedure

        self._open(begin)

    def _take_up(self, find: Callable[[Job], Procedure]) -> None:
        def adopt(standing: Standing) -> None:
            self.plan = Plan(
                method=standing.method.name,
                kit=standing.kit,
                kit_assumed=standing.kit_assumed,
                options=standing.options,
            )
            self._notices.attempt(lambda: self._link.set_sweep(standing.sweep or self._sweep))

        self.unfinished = None
        self._open(find, adopt)

    def _open(
        self, find: Callable[[Job], Procedure], then: Callable[[Standing], None] | None = None
    ) -> None:
        itself = self._simulated.connects_itself

        def work(job: Job) -> Standing | str:
            self._walk = None
            try:
                walk = self._walk = Walkthrough(job.bench, find(job))
            except InputError as error:
                return str(error)
            return _standing(walk, itself)

        def done(outcome: Standing | str) -> None:
            if isinstance(outcome, str):
                self.standing, self.problem = None, sentence(outcome)
                self.hands_free.stop()
                self.changed.emit()
                return
            if self.hands_free.on:
                self.hands_free.start()
            self._stand(outcome, then)

        self._link.perform(work, done)
        self.changed.emit()

    def _act(
        self,
        action: Callable[[Walkthrough, Job], object],
        then: Callable[[Standing], None] | None = None,
        failed: Failed | None = None,
    ) -> None:
        itself = self._simulated.connects_itself

        def work(job: Job) -> Standing:
            walk = self._own_walk()
            with caveats_only():
                action(walk, job)
            return _standing(walk, itself)

        self._link.perform(
            work, lambda standing: self._stand(standing, then), failed or self._interrupted
        )

    def _capture(
        self, action: Callable[[Walkthrough, Job], object], *, looking: bool = False
    ) -> None:
        def done(standing: Standing) -> None:
            self.measuring, self.unfinished = False, None
            self.look_failed = looking and bool(standing.look_at) and not standing.looked
            self._apply_if_ready(standing)

        self.measuring, self.hands_free.message, self.hands_free.asking = True, "", False
        self._notices.dismiss()
        self._act(action, done)
        self.changed.emit()

    def _stand(self, standing: Standing, then: Callable[[Standing], None] | None = None) -> None:
        self.standing, self.problem = standing, ""
        if then:
            then(standing)
        self._watch()

    def _interrupted(self, error: Exception) -> None:
        """An error such as a full disk can come after the sweep is recorded, so refresh the
        steps.
        """
        self.measuring = False
        if isinstance(error, VnaBenchError):
            self._look_again()
        self.changed.emit()

    def _look_again(self) -> None:
        if self.standing:
            self._link.perform(lambda job: _standing(self._own_walk(), False), self._stand)

    def _apply_if_ready(self, standing: Standing) -> None:
        if standing.ready_to_apply and self._active:
            self.apply()

    def _applied(
        self, calibration: Calibration, place: Path | FileError, earlier_swapped: bool
    ) -> None:
        self.measuring, self.standing = False, None
        self._navigation.go("plots")
        self.finished.emit(calibration, place)
        if earlier_swapped:
            self._notices.warn(f"calibrated, and saved; {CONFIRMED}; {EARLIER_SWAPPED}")

    def _offer(self, procedure: Procedure | None) -> None:
        self.unfinished = None if self.begun else procedure
        self.changed.emit()

    def _own_walk(self) -> Walkthrough:
        if self._walk is None:
            raise InputError("the calibration cannot begin with these options")
        return self._walk

    def _watch(self) -> None:
        if self._active and self.standing:
            # A simulator that connects the standards itself is never bare in between.
            watcher, by_hand = self.hands_free.watcher, not self._simulated.connects_itself

            def inspect(raw: Network) -> Watch | None:
                if by_hand and self._walk:
                    self._walk.between_steps.feed(raw)
                return watcher.feed(raw) if watcher else None

            self._link.set_preview(Preview(self.standing.ports, self._take_preview, inspect))
        self.changed.emit()

    def _take_preview(self, raw: Network, watch: Watch | None) -> None:
        self.live = raw
        self.previewed.emit()
        if watch is None or self.measuring or self.standing is None:
            return
        step = watch.step
        if step and watch.state == "ready":
            self._capture(lambda walk, job: walk.record(step, watch, job.cancel))
        elif watch.message != self.hands_free.message:
            self.hands_free.message, self.hands_free.asking = watch.message, watch.state == "ask"
            if step and step != self.standing.current:
                self.select(step.name)
            self.changed.emit()

    def _drop_preview(self) -> None:
        if self.live is not None:
            self.live = None
            self.previewed.emit()

    def _moved(self) -> None:
        if self._active and self._navigation.page != "wizard":
            self._active = False
            self.hands_free.stop()
            self._link.cancel_jobs()
            self._link.perform(lambda job, aside=self._aside: aside.put_back())
            self._link.set_preview(None)

    def _link_changed(self) -> None:
        if self._link.connection is not self._connection:
            active = self._active
            self._forget()
            if active:
                self._navigation.go("start")
        elif self._active and not self.begun and self._link.sweep != self._sweep:
            self._begin()

    def _taken_over(self) -> None:
        if self._active:
            self._simulated.set_automatic(False)

    def _automatic_changed(self) -> None:
        automatic, before = self._simulated.connects_itself, self._was_automatic
        self._was_automatic = automatic
        if self._active and self.standing and automatic and not before:
            self.hands_free.stop()
            self._act(lambda walk, job: None)
        elif self._active and automatic != before:
            self._watch()


def _standing(walk: Walkthrough, connect: bool) -> Standing:
    with caveats_only():
        standing = walk.standing()
        if connect:
            walk.connect_standard()
        return standing
