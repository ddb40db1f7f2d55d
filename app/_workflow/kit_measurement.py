"""Sweeping the standards of a kit that is to be characterised."""

import contextlib
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Protocol

from ...calibration import METHODS, Calibration, Kit, Load, Open, Short, Step, Thru
from ...calibration._internal import SECOND_PORT, THRU_REVERSED, USUAL_STANDARDS
from ...drivers import Sweep
from ...network import CalibrationError, InputError, Network
from .calibration_run import check_repeats
from .prompts import wait_for_user

if TYPE_CHECKING:
    from ...simulators import Simulator

# The standards that a simulator connects. They differ from every preset kit.
SIMULATED_KIT = Kit(
    "simulated cheap kit",
    {
        "short": Short(l=(25e-12,), delay=17e-12, loss=4e9),
        "open": Open(c=(48e-15,), delay=16e-12, loss=4e9),
        "load": Load(resistance=50.6, inductance=90e-12),
        "thru": Thru(delay=47e-12, loss=5e9, offset_z0=49.0),
    },
)


class Sweeper(Protocol):
    """What this needs of a `Bench`."""

    simulator: "Simulator | None"

    def sweep(
        self, sweep: Sweep, *, ports: Iterable[int] | None, cancel: threading.Event | None
    ) -> Network: ...


def kit_steps(
    calibration: Calibration, standards: Sequence[str], port: int | None = None
) -> tuple[Step, ...]:
    """What to connect for each of the standards; a one-path thru takes two steps."""
    ports, steps = calibration.ports, []
    if port not in (None, *ports):
        raise CalibrationError(f"the calibration does not have port {port}")
    for name in dict.fromkeys(standards):
        if name not in USUAL_STANDARDS:
            raise InputError(f"there is no standard {name!r}; use {', '.join(USUAL_STANDARDS)}")
        if name != "thru":
            kind, at = name.removesuffix("2"), port or ports[-1 if name in SECOND_PORT else 0]
            steps.append(_step(name, kind, (at,), f"Connect the new kit's {kind} to port {at}."))
            continue
        if len(ports) != 2:
            raise CalibrationError("measuring the thru needs a calibration of two ports")
        join = f"Join port {ports[0]} to port {ports[1]} with the new kit's thru."
        steps.append(_step(name, name, ports, join))
        if METHODS[calibration.method].needs_device_reversal:
            steps.append(_step(THRU_REVERSED, name, ports, "Turn the thru round."))
    return tuple(steps)


def sweeps_of(
    bench: Sweeper,
    step: Step,
    sweep: Sweep,
    *,
    simulated: bool,
    repeats: int = 3,
    cancel: threading.Event | None = None,
) -> list[Network]:
    """Repeated raw sweeps. With `simulated`, the simulator connects the standard for them."""
    check_repeats(repeats)
    with _attached(bench.simulator if simulated else None, step):
        return [bench.sweep(sweep, ports=step.ports, cancel=cancel) for _ in range(repeats)]


def measure_kit(
    bench: Sweeper,
    steps: Sequence[Step],
    sweep: Sweep,
    connect: Callable[[Step], object] | None,
    repeats: int,
) -> dict[str, list[Network]]:
    check_repeats(repeats)
    measured, simulated = {}, connect is None and bench.simulator is not None
    for step in steps:
        if connect:
            connect(step)
        elif not simulated:
            wait_for_user(step.instruction)
        measured[step.name] = sweeps_of(bench, step, sweep, simulated=simulated, repeats=repeats)
    return measured


def _step(name: str, standard: str, at: tuple[int, ...], instruction: str) -> Step:
    return Step(
        name=name,
        title=name.replace("_", " ").capitalize(),
        instruction=instruction,
        kind="reflection" if len(at) == 1 else "transmission",
        standard=standard,
        at=at,
        ports=at,
    )


@contextlib.contextmanager
def _attached(simulator: "Simulator | None", step: Step) -> Iterator[None]:
    if simulator is None:
        yield
        return
    from ...simulators import Device
    from .simulation import response_of

    standard = SIMULATED_KIT.standard(step.standard)
    with simulator.set_aside():
        simulator.attach(Device(step.standard, standard.ports, response_of(standard, 50)), step.at)
        yield
