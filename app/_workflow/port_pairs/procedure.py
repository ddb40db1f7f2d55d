"""Measuring an N-port in pairs. The window, the command and scripts all use this procedure."""

import contextlib
import itertools
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from ....calibration import METHODS, Calibration, Uncertainty
from ....calibration._internal import CombinedUncertainty
from ....network import (
    Assembly,
    CalibrationError,
    Caveat,
    FileError,
    InputError,
    Network,
    VnaBenchWarning,
    assemble_pairs,
)
from ....network._internal import (
    Sweep,
    checked_port_count,
    corrected_by_vnabench,
    joined,
    load_matrix,
    pair_name,
    require_same_grid,
)
from ....network._support.atomic_write import PathLike
from ....network._support.wording import in_prose, name_ports
from ..._processing.chain import Outcome, Processing
from ..._storage.file_type import is_sweep_name
from ..._storage.output_paths import make_folder
from ..compatibility import require_covered
from ..prompts import wait_for_user
from .steps import PairStep, is_step_name, load_step, pair_step, pairs_in_order, ports_in

if TYPE_CHECKING:
    from ..._bench import Bench
    from ..._measuring_bench import OnProgress

_FEWEST_POINTS_FOR_NOISE = 20


class PairProcedure:
    """The measurement of an N-port device on a two-port analyzer, one pair of ports at a time.

    Call `measure` to do all steps, or `record` each step in any order and then call `assemble`.

    Args:
        ports: The number of ports of the device.
        calibration: A two-port calibration. With a one-path calibration, each pair is measured in
            both directions. Without a calibration, the sweeps must already be corrected.
        loads: Also measure the load that terminates each port, and correct for it.
        folder: Each sweep is saved in this folder immediately. Sweeps that are already in the
            folder count as finished steps.

    Raises:
        InputError: The number of ports is not supported.
        CalibrationError: The calibration is not a one-path or full two-port calibration.
    """

    def __init__(
        self,
        ports: int,
        calibration: Calibration | None = None,
        *,
        loads: bool = False,
        folder: PathLike | None = None,
    ) -> None:
        self.ports, self.calibration = checked_port_count(ports), calibration
        self._both_ways = calibration is not None and _needs_both_ways(calibration)
        self._analyzer = calibration.ports if calibration else (1, 2)
        self._loads = loads
        self._sweeps: dict[tuple[int, ...], Network] = {}
        self.folder: Path | None = None
        if folder is not None:
            for name, path in sweeps_kept_in(folder).items():
                self.record(name, Network.load(path))
            self.folder = Path(folder)

    @property
    def steps(self) -> tuple[PairStep, ...]:
        """All steps, in an order that moves only one cable at a time. The loads come first."""
        loads = range(1, self.ports + 1) if self._loads else ()
        pairs = pairs_in_order(self.ports, both_ways=self._both_ways)
        return (
            *(load_step(port, self._analyzer) for port in loads),
            *(pair_step(pair, self.ports, self._analyzer) for pair in pairs),
        )

    @property
    def pending(self) -> tuple[PairStep, ...]:
        """The steps that have no sweep yet."""
        done = set(self._sweeps)
        if not self._both_ways:
            done |= {ports[::-1] for ports in done}
        return tuple(step for step in self.steps if step.ports not in done)

    @property
    def measured(self) -> Mapping[str, Network]:
        """The recorded sweep of each finished step, by the name of the step."""
        return MappingProxyType({self._step(key).name: each for key, each in self._sweeps.items()})

    def step(self, name: str) -> PairStep:
        """Return the step with this name, such as `"1-3"`, `"3-1"` or `"load2"`.

        Raises:
            InputError: There is no such step.
        """
        ports = ports_in(name)
        if max(ports) > self.ports:
            raise InputError(f"a {self.ports}-port has no step {name}")
        return self._step(ports)

    def record(self, step: str, sweep: Network) -> None:
        """Record the sweep of the named step. It replaces any earlier sweep of that step.

        Raises:
            InputError: The sweep has the wrong number of ports, or other frequencies than the other
                steps. Or the pair is already recorded in the other direction, and the calibration
                does not need both.
        """
        ports = self.step(step).ports
        if not isinstance(sweep, Network) or not len(ports) <= sweep.ports <= 2:
            raise InputError(f"the step {step} needs a {len(ports)}-port sweep, not {sweep!r}")
        if len(ports) == 2 and not self._both_ways and ports[::-1] in self._sweeps:
            raise InputError(
                f"{step} and {self._step(ports[::-1]).name} are the same pair; give it once, or "
                "give the one-path calibration that needs it both ways round"
            )
        if others := [each for key, each in self._sweeps.items() if key != ports]:
            require_same_grid(others[0], sweep)
        # Store it in memory first, so that a full disk does not lose the sweep.
        self._sweeps[ports] = sweep
        if self.folder is not None:
            _save(self.folder, step, sweep)

    def keep_in(self, folder: PathLike) -> None:
        """Save the recorded sweeps in `folder`, and save each later sweep there too."""
        for step, sweep in self.measured.items():
            _save(folder, step, sweep)
        self.folder = Path(folder)

    def measure(
        self,
        bench: "Bench",
        sweep: Sweep | None = None,
        *,
        connect: Callable[[PairStep], object] | None = None,
        device: Network | None = None,
        progress: "OnProgress | None" = None,
        cancel: threading.Event | None = None,
    ) -> Assembly:
        """Measure the pending steps, and return the assembled N-port.

        Args:
            bench: The connected analyzer.
            sweep: The frequencies and settings; by default those of the earlier steps, or else
                those of the calibration.
            connect: Called before each step. It must return when the connection is made. By
                default, the user is asked in the terminal, and a simulator makes the connections
                itself.
            device: The N-port that a simulator connects; by default a resistive splitter.
            progress: Called with a `Progress` during each sweep.
            cancel: Set this event to stop. The finished steps are kept.

        Raises:
            InputError: There is no calibration, or it does not cover the sweep.
            InstrumentError: The instrument does not answer correctly.
            Cancelled: `cancel` was set.
        """
        sweep = self.checked_sweep(sweep)
        if device is not None and (connect or not bench.simulator):
            raise InputError("a device is only for a simulator that makes its own connections")
        for step in self.pending:
            if connect:
                connect(step)
            elif not bench.simulator:
                wait_for_user(step.instruction)
            simulated = bench.simulator and not connect
            with self.simulating(bench, step, device) if simulated else contextlib.nullcontext():
                raw = self.sweep_of(bench, step, sweep, progress=progress, cancel=cancel)
            self.record(step.name, raw)
        return self.assemble()

    def checked_sweep(self, sweep: Sweep | None = None) -> Sweep:
        """Return the sweep settings for the next step.

        These are `sweep` if it is given, or else the settings of the earlier steps or of the
        calibration.

        Raises:
            InputError: There is no calibration.
            CalibrationError: The sweep goes outside the calibrated span.
        """
        if self.calibration is None:
            raise InputError("measuring the pairs needs a two-port calibration")
        earlier = next((each.acquisition for each in self._sweeps.values()), None)
        sweep = sweep or (earlier.sweep if earlier else self.calibration.sweep)
        require_covered(self.calibration, sweep)
        return sweep

    def sweep_of(self, bench: "Bench", step: PairStep, sweep: Sweep, **options: Any) -> Network:
        """Return one raw sweep of the ports that a step needs, without recording it.

        The `options` are passed to `Bench.sweep`.
        """
        return bench.sweep(sweep, ports=self._analyzer[: len(step.ports)], **options)

    @contextlib.contextmanager
    def simulating(
        self, bench: "Bench", step: PairStep, device: Network | None = None
    ) -> Iterator[None]:
        """On a simulator, make the connection of a step for the duration of a `with` block.

        `device` is the simulated N-port; by default a resistive splitter.

        Raises:
            InputError: The bench is not a simulator, or `device` has the wrong number of ports.
        """
        from ....simulators._internal import idle_load, on_two_ports, resistive_splitter

        if bench.simulator is None:
            raise InputError("only a simulator can connect the pairs itself")
        whole = resistive_splitter(self.ports) if device is None else device
        if whole.ports != self.ports:
            raise InputError(f"the simulated device has {whole.ports} ports, not {self.ports}")
        is_load = len(step.ports) == 1
        seen = idle_load(step.ports[0]) if is_load else on_two_ports(whole, step.ports)
        with bench.simulator.set_aside():
            bench.simulator.attach(seen, self._analyzer[: len(step.ports)])
            yield

    def assemble(self) -> Assembly:
        """Correct the recorded sweeps, and return the assembled N-port.

        Each caveat of the result is also issued as a `VnaBenchWarning`. The recorded sweeps are
        kept, even after an error.

        Raises:
            InputError: A step has not been measured yet.
        """
        assembly = self._assembled(self._corrected())
        for caveat in assembly.network.caveats:
            warnings.warn(caveat, VnaBenchWarning, stacklevel=2)
        return assembly

    def uncertainty(self, **assumptions: Any) -> Uncertainty:
        """Return the uncertainty of the assembled N-port.

        Args:
            **assumptions: `repeatability` and `drift`, as for `Calibration.uncertainty`.

        Raises:
            InputError: A step has not been measured yet, or there is no calibration that gives an
                uncertainty.
        """
        if stray := assumptions.keys() - {"repeatability", "drift"}:
            raise InputError(f"the uncertainty of an assembled N-port takes no {min(stray)}")
        Processing(calibration=self.calibration).require_uncertainty()
        outcomes = self._corrected(assumptions)
        network = self._assembled(outcomes).network
        parts = {key: o.uncertainty for key, o in outcomes.items() if o.has_uncertainty}
        given = {key: outcome.network.s for key, outcome in outcomes.items()}

        def combine(values: Mapping[Any, np.ndarray]) -> np.ndarray:
            pairs, loads = _pairs_and_loads({**given, **values})
            return joined(network.f, pairs, load_matrix(loads, network.points, self.ports))[0]

        unknown = tuple(port for port in range(1, self.ports + 1) if (port,) not in parts)
        left_out = [f"the errors of the idle loads of {name_ports(unknown)}"] if unknown else []
        return CombinedUncertainty(parts, combine, network, left_out)

    def _step(self, ports: tuple[int, ...]) -> PairStep:
        if len(ports) == 1:
            return load_step(ports[0], self._analyzer)
        return pair_step((ports[0], ports[1]), self.ports, self._analyzer)

    def _corrected(self, assumptions: Mapping[str, Any] | None = None) -> dict[Any, Outcome]:
        if missing := [step.name for step in self.pending]:
            both_ways = "; a one-path calibration needs each pair both ways round"
            why = both_ways if self._both_ways else ""
            kept = f". The other sweeps are kept in {self.folder}" if self.folder else ""
            raise InputError(f"the {self.ports}-port still needs {in_prose(missing)}{why}{kept}")
        steps = Processing(calibration=self.calibration, assumptions=assumptions or {})
        outcomes = {}
        for ports, sweep in self._sweeps.items():
            if len(ports) == 1 and (corrected_by_vnabench(sweep) or not self.calibration):
                outcomes[ports] = Processing().run(sweep.subnetwork(1))
            elif len(ports) == 1:
                outcomes[ports] = replace(steps, port=self._analyzer[0]).run(sweep)
            elif not self._both_ways:
                outcomes[ports] = steps.run(sweep)
            elif ports[0] < ports[1]:
                outcomes[ports] = steps.run(sweep, self._sweeps[ports[::-1]])
        return outcomes

    def _assembled(self, outcomes: Mapping[Any, Outcome]) -> Assembly:
        pairs, loads = _pairs_and_loads({key: each.network for key, each in outcomes.items()})
        assembly = assemble_pairs(pairs, loads, ports=self.ports)
        caveats = (*self._unmoved(), *assembly.network.caveats)
        return replace(assembly, network=assembly.network.replace(caveats=caveats))

    def _unmoved(self) -> list[Caveat]:
        """Detect cables that were not moved. With a symmetric device, the reflections do not show
        it.
        """
        order = [step.ports for step in self.steps if step.ports in self._sweeps]
        alike = [
            f"{pair_name(second)} reads the same as {pair_name(first)}"
            for first, second in itertools.pairwise(order)
            if len(first) == len(second) == 2
            and _differ_by_noise(self._sweeps[first], self._sweeps[second])
        ]
        if not alike:
            return []
        return [Caveat(f"{in_prose(alike)}; were the cables moved between them?", "assumed")]


def sweeps_kept_in(folder: PathLike) -> dict[str, Path]:
    """The files that are named after a step, such as `1-3.s2p` and `load3.s1p`."""
    found: dict[str, Path] = {}
    for path in sorted(Path(folder).glob("*")):
        if is_step_name(path.stem) and is_sweep_name(path):
            if path.stem in found:
                raise FileError(path, f"is a second file for the step {path.stem}; remove one")
            found[path.stem] = path
    return found


def _save(folder: PathLike, step: str, sweep: Network) -> None:
    sweep.save(make_folder(folder) / f"{step}.s{sweep.ports}p")


def _pairs_and_loads(parts: Mapping[Any, Any]) -> tuple[dict[Any, Any], dict[int, Any]]:
    pairs = {ports: each for ports, each in parts.items() if len(ports) == 2}
    return pairs, {ports[0]: each for ports, each in parts.items() if len(ports) == 1}


def _needs_both_ways(calibration: Calibration) -> bool:
    if not isinstance(calibration, Calibration):
        raise InputError("give a Calibration; Calibration.load reads one from a file")
    method = METHODS[calibration.method]
    if len(calibration.ports) != 2 or not method.takes_reversed_sweep:
        raise CalibrationError(
            f"the pairs need a one-path or a full calibration of two ports, but this is "
            f"{method.title} of {name_ports(calibration.ports)}"
        )
    return method.needs_device_reversal


def _differ_by_noise(first: Network, second: Network) -> bool:
    """Whether the difference is random from point to point. A new connection adds a smooth one."""
    gap = (first.s - second.s)[:, :, 0]
    if not gap.any() or first.points < _FEWEST_POINTS_FOR_NOISE:
        return not gap.any()
    power, of_steps = np.mean(np.abs(gap) ** 2), np.mean(np.abs(np.diff(gap, axis=0)) ** 2) / 2
    return bool(power < 1.3 * of_steps and power < 1e-4 * np.mean(np.abs(first.s[:, :, 0]) ** 2))
