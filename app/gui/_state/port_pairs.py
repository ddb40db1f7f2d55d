"""An N-port from its pairs of ports, as the window walks through them."""

import contextlib
from datetime import datetime
from pathlib import Path

from PyQt6.QtCore import QObject, pyqtSignal

from ....calibration import Uncertainty
from ....network import Assembly, FileError, InputError, Network, VnaBenchError
from ....network._internal import is_raw
from ..._storage.output_paths import unused
from ..._storage.user_folder import home
from ..._workflow.port_pairs.procedure import PairProcedure, sweeps_kept_in
from ..._workflow.port_pairs.steps import PairStep, ports_in
from .core.presenting import SweepSource
from .core.window_trace import WindowTrace
from .display import Display
from .instrument_worker import InstrumentWorker
from .jobs import Job
from .notices import caveats_only
from .simulated_bench import SimulatedBench
from .worker_thread import Runner


class PairWalk(QObject):
    """`obstacle` says why there is no `procedure`. `assembly` is the finished result."""

    changed = pyqtSignal(arguments=[])

    def __init__(
        self, link: InstrumentWorker, display: Display, simulated: SimulatedBench, errands: Runner
    ) -> None:
        super().__init__()
        self.ports, self.loads, self.busy, self.obstacle = 3, False, False, ""
        self.procedure: PairProcedure | None = None
        self.assembly: Assembly | None = None
        self._link, self._display = link, display
        self._simulated, self._errands = simulated, errands
        self._chosen: PairStep | None = None
        self._trace: WindowTrace | None = None
        display.changed.connect(self._follow_calibration)
        self.start_again()

    @property
    def begun(self) -> bool:
        return self.busy or bool(self.procedure and self.procedure.measured)

    @property
    def step(self) -> PairStep | None:
        """The step that the user chose, or else the next pending step."""
        return self._chosen or next(iter(self.procedure.pending if self.procedure else ()), None)

    def choose(self, step: PairStep) -> None:
        self._chosen = step
        self.changed.emit()

    def start_again(self, *, ports: int | None = None, loads: bool | None = None) -> None:
        """The sweeps so far stay in their folder."""
        if self.busy:
            self._link.cancel_jobs()
        self.ports, self.loads = ports or self.ports, self.loads if loads is None else loads
        calibration, procedure = self._display.calibration, None
        self.obstacle = "calibrate two ports first; on a NanoVNA, use one-path"
        if calibration is not None:
            try:
                procedure = PairProcedure(self.ports, calibration, loads=self.loads)
            except InputError as error:
                self.obstacle = str(error)
        self._adopt(procedure)

    def measure(self) -> None:
        procedure, step, link = self.procedure, self.step, self._link
        if procedure is None or step is None or self.busy:
            return
        link.require()
        sweep = procedure.checked_sweep(None if procedure.measured else link.sweep)
        if procedure.calibration is not self._display.calibration:
            raise InputError(
                "the calibration has changed since the first pair; press Start again. If the "
                "set-up is the same, press Open folder to continue with the measured pairs"
            )
        if procedure.folder is None:
            procedure.keep_in(unused(home() / "pairs" / f"{datetime.now():%Y-%m-%d %H-%M-%S}"))
        simulated = self._simulated.connects_itself

        def work(job: Job) -> Network:
            bench = job.bench
            attached = procedure.simulating(bench, step) if simulated else contextlib.nullcontext()
            with caveats_only(), attached:
                return procedure.sweep_of(
                    bench, step, sweep, progress=job.progress, cancel=job.cancel
                )

        def done(raw: Network) -> None:
            if procedure is self.procedure:
                self.busy, self._chosen = False, None
                try:
                    procedure.record(step.name, raw)
                finally:
                    self._assemble()

        self.busy = True
        link.perform(work, done, lambda _: self._rest())
        self.changed.emit()

    def open_folder(self, folder: Path) -> None:
        """Take the sweeps in a folder, which is left as it is. The rest can then be measured."""
        with caveats_only():
            sweeps = {step: Network.load(path) for step, path in sweeps_kept_in(folder).items()}
        if not sweeps:
            raise FileError(folder, "contains no file named after a pair, such as 1-2.s2p")
        ports = max(self.ports, *(max(ports_in(step)) for step in sweeps))
        raw = any(is_raw(each) or not each.measured.all() for each in sweeps.values())
        if raw and self._display.calibration is None:
            raise FileError(folder, "contains raw sweeps; open their calibration first")
        procedure = PairProcedure(
            ports, self._display.calibration if raw else None, loads=self.loads
        )
        for step, sweep in sweeps.items():
            procedure.record(step, sweep)
        self.ports = ports
        self._adopt(procedure)
        self._assemble()

    def _adopt(self, procedure: PairProcedure | None) -> None:
        self.procedure, self._calibration = procedure, self._display.calibration
        self.assembly = self._chosen = self._trace = None
        self._rest()

    def _rest(self) -> None:
        self.busy = False
        self.changed.emit()

    def _follow_calibration(self) -> None:
        if not self.begun and self._calibration is not self._display.calibration:
            self.start_again()

    def _assemble(self) -> None:
        procedure = self.procedure
        self.assembly = None
        self.changed.emit()
        if procedure is None or procedure.pending:
            return

        def work() -> tuple[Assembly, Uncertainty | None]:
            with caveats_only():
                assembly, uncertainty = procedure.assemble(), None
                # Not every calibration has one.
                with contextlib.suppress(VnaBenchError):
                    uncertainty = procedure.uncertainty(**assumptions)
            return assembly, uncertainty

        def done(made: tuple[Assembly, Uncertainty | None]) -> None:
            if procedure is self.procedure:
                self._show(*made)

        stated = self._display.live.processing.assumptions
        assumptions = {key: value for key, value in stated.items() if key != "trials"}
        self._errands.submit(work, done)

    def _show(self, assembly: Assembly, uncertainty: Uncertainty | None) -> None:
        """Show the assembled trace. It replaces the earlier one if a pair was measured again."""
        display, network = self._display, assembly.network
        if self._trace is not None and self._trace in display.others:
            display.remove(self._trace)
        source = SweepSource(network, uncertainty=uncertainty)
        self.assembly, self._trace = assembly, WindowTrace(network.name, "memory", source)
        display.add(self._trace)
        display.activate(self._trace)
        # The live trace shows only the last pair, so hide it. Run shows it again.
        display.set_visible(display.live, False)
        self.changed.emit()
