"""`Bench`: a connected instrument, with the methods that calibrate it."""

import contextlib
import threading
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..calibration import Calibration, Characterisation, Procedure, Step, characterise_kit
from ..calibration._internal import (
    REFLECTS,
    KitLike,
    finding_caveats,
    require_good_calibration,
    require_vcal_name,
)
from ..drivers import Sweep
from ..network import InputError, Network, VnaBenchWarning
from ..network._support.atomic_write import PathLike, check_writable
from ._measuring_bench import OnProgress, _MeasuringBench, progress_shares
from ._storage import calibration_store
from ._workflow.calibration_run import CalibrationRun, check_repeats, optional_steps
from ._workflow.compatibility import (
    needs_every_thru,
    obstacle,
    provide_switch_terms,
    require_made_by_hand,
    require_same_conditions,
    require_storable,
)
from ._workflow.kit_measurement import kit_steps, measure_kit
from ._workflow.module_calibration import WARM_UP_SECONDS, ModuleRun
from ._workflow.prompts import wait_for_user


class Bench(_MeasuringBench):
    """A connected analyzer that you can calibrate and measure with.

    Create one with `Bench.open`. When you call `close`, or leave the `with` block, the instrument
    gets its earlier settings back.

    Attributes:
        instrument: The driver of the analyzer.
        simulator: The simulator, or `None` for a real instrument.
    """

    _last_simulated: Calibration | None = None

    def calibrate(
        self,
        method: str,
        sweep: Sweep,
        kit: KitLike = "ideal",
        *,
        connect: Callable[[Step], object] | None = None,
        optional: Iterable[str] | None = None,
        repeats: int = 3,
        bare_port: bool | Callable[[Step], bool] = False,
        **options: Any,
    ) -> Calibration:
        """Measure every standard and return the solved calibration.

        This calls `begin` and then `complete`. See those methods for the arguments and errors.
        """
        procedure = self.begin(method, sweep, kit, **options)
        return self.complete(
            procedure, connect=connect, optional=optional, repeats=repeats, bare_port=bare_port
        )

    def calibrate_with_module(
        self,
        module: str,
        sweep: Sweep,
        method: str | None = None,
        *,
        repeats: int = 3,
        warm_up: float = WARM_UP_SECONDS,
        save: PathLike | None = None,
        progress: Callable[[str, float], object] | None = None,
        cancel: threading.Event | None = None,
        **options: Any,
    ) -> Calibration:
        """Calibrate with an electronic calibration module, and return the calibration.

        The data that is stored in the module is used as the kit.

        Args:
            module: The serial port of a LibreCAL, `"instrument"` for an ECal on the analyzer's USB
                port, `"auto"` for either, or `"sim:librecal"`.
            sweep: The frequencies and settings to calibrate.
            method: The calibration method. The default is SOL if one cable is connected to the
                module, and otherwise SOLT or one-path.
            repeats: The number of sweeps of each standard.
            warm_up: The longest time to wait for a cold module, in seconds. If it is still cold
                after this time, the calibration gets a caveat.
            save: A `.vcal` file to save the calibration in.
            progress: Called with a description of the current task and its progress from 0 to 1.
            cancel: Set this event to stop.
            **options: Passed to `begin`, for example `ports`.

        Raises:
            InputError: The module is not on the required ports, or cannot do this method, frequency
                range or power.
            InstrumentError: The analyzer or the module cannot be used.
            Cancelled: `cancel` was set.
        """
        if save is not None:
            require_vcal_name(save)
        run = ModuleRun(
            bench=self,
            method=method,
            options=options,
            repeats=repeats,
            warm_up=warm_up,
            progress=progress,
            cancel=cancel,
        )
        return self.complete(run.measure(module, sweep), save=save)

    def begin(
        self,
        method: str,
        sweep: Sweep,
        kit: KitLike = "ideal",
        *,
        draft: PathLike | bool = True,
        earlier: Calibration | bool = True,
        **options: Any,
    ) -> Procedure:
        """Start a calibration and return its `Procedure`. Nothing is measured yet.

        Args:
            method: The name of the calibration method, such as `"sol"` or `"solt"`.
            sweep: The frequencies and settings to calibrate.
            kit: The calibration kit.
            draft: The file in which each finished step is saved immediately. `True` uses the user's
                vnabench folder, where `unfinished` finds it. `False` saves no draft.
            earlier: A calibration to compare with, in order to detect a swapped short and open.
                `True` uses this instrument's last calibration without findings. `False` makes no
                comparison.
            **options: Passed to `Procedure`, for example `kit2`, `ports` or `thrus`.

        Raises:
            InputError: This instrument cannot do the method or the sweep.
        """
        if not isinstance(sweep, Sweep):
            raise InputError(f"give a Sweep, such as Sweep(1e6, 900e6, 401), not {sweep!r}")
        if sweep.zero_span:
            # In zero span, the error terms of one frequency correct every point.
            sweep = replace(sweep, points=1)
        procedure = Procedure(method, sweep, kit, **options)
        if options.get("thrus") is None and needs_every_thru(
            procedure, self.instrument.capabilities
        ):
            procedure.use_options(thrus="full")
        self._require_suitable(procedure)
        if not isinstance(draft, bool):
            check_writable(draft)
            procedure.draft = Path(draft)
        elif draft:
            procedure.draft = calibration_store.new_draft(self.identity)
        procedure.earlier = self._previous_calibration() if earlier is True else earlier or None
        return procedure

    def unfinished(self) -> Procedure | None:
        """Return the last interrupted calibration of this instrument, or `None`.

        Pass the result to `complete` to continue it.
        """
        return calibration_store.unfinished(self.identity)

    def reopen(self, calibration: Calibration | PathLike) -> Procedure:
        """Return a `Procedure` in which steps of a calibration can be measured again.

        Args:
            calibration: A calibration, or the file of a finished or unfinished one.

        Raises:
            InputError: This instrument cannot do that calibration, or it was made with an
                electronic module.
            FileError: The file cannot be read.
        """
        if isinstance(calibration, Calibration):
            procedure = Procedure.reopen(calibration)
        else:
            procedure = Procedure.load(calibration)
        require_made_by_hand(procedure)
        self._require_suitable(procedure)
        procedure.draft = calibration_store.new_draft(self.identity)
        return procedure

    def complete(
        self,
        procedure: Procedure,
        *,
        connect: Callable[[Step], object] | None = None,
        optional: Iterable[str] | None = None,
        repeats: int = 3,
        bare_port: bool | Callable[[Step], bool] = False,
        save: PathLike | None = None,
        hands_free: Callable[[Step, str], object] | None = None,
        review: Callable[[Step, Procedure], object] | None = None,
        progress: Callable[[Step, float], object] | None = None,
        cancel: threading.Event | None = None,
    ) -> Calibration:
        """Measure the remaining steps of a procedure, and return the solved calibration.

        Each finding (a problem that the checks detect) is issued as a `VnaBenchWarning`.

        Args:
            procedure: The result of `begin`, `unfinished` or `reopen`.
            connect: Called before each step. It must return when the standard is connected. By
                default, the user is asked in the terminal, and a simulator connects the kit's
                standards itself.
            optional: The optional steps to measure as well, such as `["isolation"]`.
            repeats: The number of sweeps of each standard. Use 2 or more to estimate the noise.
            bare_port: Finish with a sweep of the ports with nothing connected. This detects a
                swapped short and open. `True` calls `connect` with a step named `"nothing"`. If you
                give a function, it is called with that step instead, and only if the check is
                needed. The function can return false to skip the check.
            save: A `.vcal` file for the result. It is written before the draft is removed.
            hands_free: Give a function to capture each standard as soon as it is connected and
                stable. The function is called with the expected step and a message for the user.
                `connect` is then called only for steps that cannot be recognised from the sweep. It
                may also be called once at the start, with a step named `"nothing"`, to ask for bare
                ports.
            review: Called after each step. It can read `procedure.verdict`, and can call
                `procedure.discard` to have a step measured again.
            progress: Called with the step and its progress from 0 to 1.
            cancel: Set this event to stop.

        Raises:
            CalibrationError: The standards cannot be solved.
            InstrumentError: The instrument does not answer correctly.
            Cancelled: `cancel` was set.
        """
        self._require_suitable(procedure)
        if save is not None:
            require_vcal_name(save)
        check_repeats(repeats, hands_free=hands_free is not None)
        wanted = optional_steps(procedure, optional)
        connecting_simulator = self.simulator if connect is None else None

        def connect_by_default(step: Step) -> None:
            if connecting_simulator and step.standard == "nothing":
                for port in step.at:
                    connecting_simulator.attach("nothing", port)
            elif connecting_simulator:
                self.connect_standard(procedure, step.name)
            else:
                wait_for_user(step.instruction)

        run = CalibrationRun(
            recorder=self,
            procedure=procedure,
            optional=wanted,
            connect=connect or connect_by_default,
            # Hands-free mode is not needed when the simulator connects the standards.
            announce=None if connecting_simulator else hands_free,
            review=review,
            progress=progress,
            repeats=repeats,
            cancel=cancel,
            bare_port=bare_port,
        )
        with connecting_simulator.set_aside() if connecting_simulator else contextlib.nullcontext():
            run.run()
        calibration = procedure.solve()
        if save is not None:
            calibration.save(save)
        calibration_store.drop_draft(procedure)
        for caveat in finding_caveats(calibration.findings, calibration.caveats):
            warnings.warn(caveat, VnaBenchWarning, stacklevel=2)
        if not calibration.findings:
            self.remember(calibration)
        return calibration

    def capture(
        self,
        procedure: Procedure,
        step: str,
        *,
        repeats: int = 3,
        progress: OnProgress | None = None,
        cancel: threading.Event | None = None,
    ) -> None:
        """Measure the standard that is connected now, and record it as the named step.

        It takes `repeats` new sweeps. If the step is a thru and the method needs switch terms, they
        are measured too.

        Raises:
            CalibrationError: The instrument's settings have changed since another step.
        """
        chosen, sweep = procedure.step(step), _sweep_of(procedure)
        check_repeats(repeats)
        require_storable(procedure, sweep.points, repeats)
        sweeps = [
            self.sweep(sweep, ports=chosen.ports, progress=share, cancel=cancel)
            for share in progress_shares(progress, 0 if chosen.kind == "switch" else repeats)
        ]
        self.record(procedure, step, sweeps, cancel=cancel)

    def record(
        self,
        procedure: Procedure,
        step: str,
        sweeps: Sequence[Network],
        *,
        cancel: threading.Event | None = None,
    ) -> None:
        """Record existing sweeps as the named step.

        This is like `capture`, but uses the sweeps that a `Watcher` has just taken. The standard
        must still be connected, because any switch terms are measured now.
        """
        chosen = procedure.step(step)
        if chosen.kind != "switch":
            require_same_conditions(procedure, step, sweeps[0])
            procedure.record(step, sweeps)
        switches = [s.name for s in procedure.steps if s.kind == "switch" and s.at == chosen.at]
        if switches and chosen.standard == "thru":
            sweep = _sweep_of(procedure)
            terms = self.instrument.switch_terms(sweep, ports=chosen.at, cancel=cancel)
            for name, term in zip(switches, terms, strict=True):
                procedure.record(name, self._marked_if_simulated(term))

    def capture_bare_ports(
        self,
        procedure: Procedure,
        *,
        ports: Iterable[int] | None = None,
        cancel: threading.Event | None = None,
    ) -> None:
        """Sweep the ports with nothing connected, to check for a swapped short and open.

        The sweep is recorded in `procedure`. By default it is used for the ports whose short and
        open are not yet confirmed.
        """
        sweep = self.preview(procedure, cancel=cancel)
        for port in procedure.unconfirmed if ports is None else ports:
            procedure.record_bare_port(sweep, port=port)

    def preview(
        self,
        procedure: Procedure,
        *,
        progress: OnProgress | None = None,
        cancel: threading.Event | None = None,
    ) -> Network:
        """Return one raw sweep with the procedure's settings and ports, without recording it."""
        sweep = _sweep_of(procedure)
        return self.sweep(sweep, ports=procedure.ports, progress=progress, cancel=cancel)

    def connect_standard(self, procedure: Procedure, step: str) -> None:
        """On a simulator, connect the standard of the named step, exactly as the kit defines it.

        Raises:
            InputError: The instrument is not a simulator.
        """
        from ._workflow.simulation import connect_standard

        if self.simulator is None:
            raise InputError("only a simulator can connect its standards itself")
        connect_standard(self.simulator, procedure, procedure.step(step))

    def remember(self, calibration: Calibration) -> None:
        """Store a correct calibration as the reference for this instrument's next calibration.

        `complete` does this automatically for a calibration without findings.
        """
        # Simulators can share a serial number, but each has its own error terms.
        if self.simulator:
            self._last_simulated = calibration
        else:
            calibration_store.remember(self.identity, calibration)

    def characterise_kit(
        self,
        calibration: Calibration,
        standards: Sequence[str] = REFLECTS,
        *,
        connect: Callable[[Step], object] | None = None,
        repeats: int = 3,
        **options: Any,
    ) -> Characterisation:
        """Measure the standards of a kit, and create definitions for them from the results.

        Args:
            calibration: A calibration that was made with a better kit.
            standards: The names of the standards to measure; by default the short, open and load.
            connect: Called before each standard, as in `complete`.
            repeats: The number of sweeps of each standard.
            **options: Passed to `vnabench.calibration.characterise_kit`.

        Returns:
            The `Characterisation`, which contains the new kit.
        """
        require_good_calibration(calibration, fit=bool(options.get("fit")))
        steps = kit_steps(calibration, standards, options.get("port"))
        measured = measure_kit(self, steps, calibration.sweep, connect, repeats)
        return characterise_kit(calibration, measured, **options)

    def _previous_calibration(self) -> Calibration | None:
        return (
            self._last_simulated if self.simulator else calibration_store.remembered(self.identity)
        )

    def _require_suitable(self, procedure: Procedure) -> None:
        instrument = self.instrument
        if reason := obstacle(procedure.method, instrument.identity, instrument.capabilities):
            raise InputError(reason)
        instrument.check(_sweep_of(procedure), ports=procedure.ports)
        provide_switch_terms(procedure, instrument.identity, instrument.capabilities)


def _sweep_of(procedure: Procedure) -> Sweep:
    if procedure.sweep is None:
        raise InputError("this procedure has no sweep; start it with Bench.begin")
    return procedure.sweep
