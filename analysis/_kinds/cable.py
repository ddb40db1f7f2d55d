"""A cable's length, impedance and loss, and the faults along it."""

import math

import numpy as np

from ...network import InputError, Network
from ...network._internal import name_in
from ...network._support.units import format_quantity
from ...network._support.validation import SPEED_OF_LIGHT, checked_velocity_factor
from .._annotations import DerivedCurve, ModelCurve
from .._cable_presets import CABLES
from .._draft import Draft
from .._figure import FigureTable
from .._fitting.echoes import Echoes, EchoPeak
from .._fitting.estimate import Estimate, impedance_of
from .._fitting.line import LineFit, fit_line, mismatch_through
from .._fitting.samples import Samples, passes_signal, reflection_of, transmission_of
from .._kind import AnalysisKind, AnalysisOption, FigureDefinition, above, chosen, parameter_option
from .._result import AnalysisResult

_PRESET = AnalysisOption(
    "preset",
    "choice",
    "Cable",
    "A common type of cable. It sets the velocity factor.",
    choices=tuple(CABLES),
)
CABLE = AnalysisKind(
    name="cable",
    title="Cable",
    help="Measures a cable's length or velocity factor, its impedance and loss, and finds faults.",
    options=(
        _PRESET,
        AnalysisOption(
            "velocity_factor",
            "number",
            "Velocity factor",
            "Give the velocity factor to find the length.",
        ),
        AnalysisOption(
            "length", "number", "Length", "Give the length to find the velocity factor.", "m"
        ),
        AnalysisOption(
            "at",
            "frequency",
            "Frequency",
            "The frequency at which the loss is given. By default it is the middle of the sweep.",
            "Hz",
        ),
        parameter_option("S21 if a signal passes, or else the first reflection"),
    ),
    figures={
        "length": FigureDefinition("Length", "m", positive=True),
        "velocity_factor": FigureDefinition("Velocity factor", positive=True),
        "delay": FigureDefinition("Delay, one way", "s", 5, positive=True),
        "impedance": FigureDefinition("Impedance", "Ω", positive=True),
        "frequency": FigureDefinition("Frequency of the loss", "Hz", 7),
        "loss": FigureDefinition("Loss, one way", "dB", 3),
        "loss_per_100m": FigureDefinition("Loss per 100 m", "dB/100 m", 3),
        "fault_distance": FigureDefinition("Distance to the first fault", "m", positive=True),
        "fault_delay": FigureDefinition("Delay to the first fault", "s", positive=True),
        "fault_reflection": FigureDefinition("Reflection of the first fault", digits=2),
    },
    main_figures=("delay", "fault_delay"),
    batch_figures=("delay", "length", "impedance", "loss"),
)

_DB_PER_NEPER = 20 / math.log(10)
# The least number of phase turns over the sweep that is needed to find a delay, to find an
# impedance, and to separate an echo from the port.
_LEAST_TURNS, _TURNS_FOR_IMPEDANCE, _TURNS_APART = 0.01, 0.5, 2.5
# Residuals, as fractions of the reflected or transmitted wave.
_DOUBTFUL, _NO_SHORT_LINE, _NO_LINE = 0.05, 0.05, 0.4
_LEAST_FAULT, _LEAST_ECHO = 0.03, 0.01
_MOST_FAULTS = 10
_IMPEDANCES = (10, 800)
# Loss in dB per second of delay, at 100 MHz. RG-174 loses 55 dB/µs, and thick hard line 5 dB/µs.
_LOSS_OF_THIN_CABLE, _LOSS_OF_THICK_CABLE = 62e6, 5e6


def cable(
    network: Network,
    *,
    preset: str | None = None,
    velocity_factor: float | None = None,
    length: float | None = None,
    at: float | None = None,
    parameter: str | None = None,
) -> AnalysisResult:
    """Find the length or velocity factor of a cable, its impedance, its loss and its faults.

    Measure the cable between two ports, or from one end with the far end open or shorted. From one
    end, the strongest echo is taken as the far end, and the table `"faults"` lists the earlier
    echoes. `details["far_end"]` is `"open"` or `"short"` if the sweep shows which it is.
    `annotations.derived` holds the measured and the fitted loss against frequency.

    Args:
        network: the corrected trace.
        preset: a name in `CABLES`. Its velocity factor is used unless `velocity_factor` or `length`
            is given.
        velocity_factor: the known velocity factor, to find the figure `length`.
        length: the known length in metres, to find the figure `velocity_factor`.
        at: the frequency of the figure `loss`, in hertz; by default the middle of the sweep.
        parameter: the S-parameter to analyse; by default S21 if a signal passes between the ports,
            otherwise the first reflection.

    Raises:
        InputError: an argument is not valid, both `velocity_factor` and `length` are given, or the
            network does not have the S-parameter.
    """
    if velocity_factor is not None and length is not None:
        raise InputError(
            "give the velocity factor or the length, not both; each is calculated from the other"
        )
    factor = None if preset is None else CABLES[chosen(_PRESET, preset)].velocity_factor
    if velocity_factor is not None:
        factor = checked_velocity_factor(velocity_factor)
    if length is not None:
        length, factor = above("the length", length), None
    if parameter is not None:
        samples = Samples(network, parameter)
    elif passes_signal(network) or not network.measured.diagonal().any():
        samples = transmission_of(network, None)
    else:
        samples = reflection_of(network, None)
    frequency = samples.middle if at is None else samples.inside("the frequency", at)
    draft = Draft(CABLE, network, samples)
    if not draft.has_enough_points():
        return draft.result()
    echoes = Echoes(samples)
    if not (end := _far_end(draft, echoes)):
        return draft.result()
    line = _line(draft, echoes, end)
    ways = 2 if samples.is_reflection else 1
    faults = [e for e in echoes.found if _is_fault(e, end, echoes)] if ways == 2 else []
    apart = ways == 2 and end.time > _TURNS_APART * echoes.cell
    speed = Estimate(factor * SPEED_OF_LIGHT) if factor else None
    if line and not (ways == 2 and _loses_at_dc(line)):
        delay = line.time / ways
        speed = _describe_length(draft, delay, factor, length, echoes.longest / ways)
        _describe_loss(draft, line, frequency, speed and speed * delay, echoes.noise)
        _check_end(draft, line)
        _check_aliasing(draft, line, echoes)
    elif line:
        draft.unsettled(
            "the length and the loss are left out, as the echo is weak even at low frequencies: "
            "it comes from a fault or a load, and not from an open or a short"
        )
        faults.append(end)
    elif apart:
        draft.poor_fit(
            "the trace does not fit a uniform cable, so only its echoes are given: a fault "
            "reflects strongly, or the far end is neither open nor shorted"
        )
        faults.append(end)
    else:
        draft.wrong_device("the trace does not look like a cable")
        return draft.result()
    if faults:
        _describe_faults(draft, echoes, faults, speed)
    return draft.result()


def _far_end(draft: Draft, echoes: Echoes) -> EchoPeak | None:
    reflection = draft.samples.is_reflection
    found = [echo for echo in echoes.found if echo.size > (_LEAST_ECHO if reflection else 1e-4)]
    if not found:
        hint = "leave the far end open, or short it" if reflection else "check the connections"
        draft.wrong_device(f"the trace shows no echo of a cable; {hint}")
        return None
    strongest = max(found, key=lambda echo: echo.size)
    # The mismatch at the port may be stronger than the echo of a lossy cable's end.
    distant = [echo for echo in found if echo.time > _TURNS_APART * echoes.cell]
    if reflection and distant and abs(strongest.time) < echoes.cell / 2:
        return max(distant, key=lambda echo: echo.size)
    return strongest


def _is_fault(echo: EchoPeak, end: EchoPeak, echoes: Echoes) -> bool:
    return echo.size > _LEAST_FAULT and echoes.cell < echo.time < end.time


def _line(draft: Draft, echoes: Echoes, end: EchoPeak) -> LineFit | None:
    """Fit the line and add its impedance to the figures. `None` if the trace is not a cable."""
    samples, network = draft.samples, draft.network
    time = end.time
    if time < _TURNS_APART * echoes.cell:
        # The echoes of a short line merge, so its delay is taken from the unwrapped phase.
        steps = np.angle(samples.s[1:] * samples.s[:-1].conj())
        if np.abs(steps).max() < 1:
            time = -float(steps.sum()) / (2 * np.pi) * echoes.cell
    turns = time / echoes.cell
    mismatch, known, off = Estimate(0), False, 0.0
    if samples.is_reflection:
        known = turns >= _TURNS_FOR_IMPEDANCE
        if turns > _TURNS_APART:
            mismatch = Estimate(np.clip(echoes.mean().real, -0.9, 0.9))
    elif network.measured[samples.column, samples.column]:
        reflected = Samples(network, name_in(network, samples.column, samples.column))
        mismatch, off = mismatch_through(reflected, samples)
        known = True
    free = known and samples.is_reflection
    line = fit_line(samples, time, mismatch, fit_mismatch=free, bend=turns > _TURNS_APART)
    if line is None:
        return None
    draft.residual = line.fit.residual
    nepers = np.clip(line.fitted_nepers(), -20, 100)
    share = line.fit.misfit(echoes.noise) / math.sqrt(np.mean(np.exp(-2 * nepers)))
    turns = float(line.time) / echoes.cell
    impedance = impedance_of(line.mismatch, samples.z0)
    if not (
        turns > _LEAST_TURNS
        and samples.stands_out(line.time)
        and max(share, off) < (_NO_LINE if turns > _TURNS_APART else _NO_SHORT_LINE)
        and _IMPEDANCES[0] < float(impedance) < _IMPEDANCES[1]
        and _is_loss_of_a_cable(samples, nepers, echoes.noise)
    ):
        return None
    draft.curves.append(ModelCurve("Fit", samples.f, line.fit.values))
    if max(share, off) > _DOUBTFUL:
        draft.poor_fit(
            f"the trace differs from a uniform cable by {100 * max(share, off):.0f} %, so the "
            "impedance and the loss are approximate; a connector or a fault reflects"
        )
    if known:
        draft.add(impedance=impedance)
    else:
        cause = "the cable is too short for this span" if samples.is_reflection else "it needs S11"
        draft.unsettled(
            f"the impedance is left out, as {cause}; the other figures are valid only for a cable "
            f"of {samples.z0:g} Ω"
        )
    return line


def _is_loss_of_a_cable(samples: Samples, nepers: np.ndarray, noise: float) -> bool:
    """A cable has no gain. Its loss never falls with frequency, and grows at most linearly."""
    seen = np.exp(-nepers) > noise
    f, nepers = samples.f[seen], nepers[seen]
    if not len(f):
        return False
    spare = 0.1 + 0.05 * nepers.max()
    fall = (np.maximum.accumulate(nepers) - nepers).max()
    fastest = (max(nepers[0], 0) + spare) * f / f[0]
    return bool(nepers.min() > -spare and fall < spare and (nepers <= fastest).all())


def _describe_length(
    draft: Draft, delay: Estimate, factor: float | None, length: float | None, longest: float
) -> Estimate | None:
    """Add the delay and length figures. Returns the speed in m/s, if it is known."""
    draft.add(delay=delay)
    draft.summary = f"A cable with a delay of {format_quantity(float(delay), 's')}."
    reach = f"a delay of {format_quantity(longest, 's', 3)}"
    speed = None
    if factor:
        speed = Estimate(factor * SPEED_OF_LIGHT)
        draft.add(length=speed * delay, velocity_factor=factor)
        draft.summary = f"A cable of {format_quantity(float(speed * delay), 'm')}."
        reach = format_quantity(float(speed) * longest, "m", 3)
    elif not length:
        draft.unsettled("to find the length, give the velocity factor or the type of cable")
    elif (found := length / delay / SPEED_OF_LIGHT).value.real > 1.02:
        draft.unsettled(
            "the velocity factor is left out, as it would be above 1: the cable is broken before "
            "its end, or is shorter than the given length, or the sweep has too few points"
        )
    else:
        speed = length / delay
        draft.add(length=length, velocity_factor=found)
        draft.summary = f"A cable with a velocity factor of {float(found):.3f}."
        if float(found) < 0.45:
            draft.advise("this velocity factor is lower than that of any common cable")
    if float(delay) < longest:
        draft.summary += f" Beyond {reach}, a cable would read too short in this sweep."
    return speed


def _describe_loss(
    draft: Draft, line: LineFit, frequency: float, length: Estimate | None, noise: float
) -> None:
    samples = draft.samples
    scale = _DB_PER_NEPER / (2 if samples.is_reflection else 1)
    if _loses_at_dc(line):
        draft.advise(
            "the loss is high even at low frequencies; there may be an attenuator or a fault"
        )
    for label, nepers in (("Loss", line.measured_nepers()), ("Fitted loss", line.fitted_nepers())):
        draft.derived.append(DerivedCurve(label, "dB", samples.f, scale * nepers))
    nepers = line.nepers(frequency)
    if float(nepers) > -math.log(noise + 1e-15):
        draft.unsettled("the loss is left out, as the signal is below the noise at this frequency")
        return
    draft.mark("Loss", frequency)
    draft.add(frequency=frequency, loss=nepers * scale)
    if length:
        draft.add(loss_per_100m=nepers * scale * 100 / length)
    if samples.is_reflection and not _starts_near_dc(samples) and float(nepers) * scale > 2:
        draft.advise("this loss is right only if the far end is open or shorted")


def _starts_near_dc(samples: Samples) -> bool:
    """Whether the sweep starts low enough to extrapolate to 0 Hz."""
    return bool(samples.f[-1] > 4 * samples.f[0])


def _loses_at_dc(line: LineFit) -> bool:
    """Whether the loss at 0 Hz is too high for a cable."""
    samples = line.samples
    at_dc, at_top = float(line.nepers(0)), float(line.nepers(float(samples.f[-1])))
    return _starts_near_dc(samples) and at_dc > 0.15 + 0.2 * at_top


def _check_end(draft: Draft, line: LineFit) -> None:
    """Identify the far end from the phase at 0 Hz, where the cable itself adds no phase."""
    samples = draft.samples
    if not _starts_near_dc(samples):
        return
    turn = np.exp(1j * line.phase_at_dc)
    sign = -1 if samples.is_reflection and turn.real < 0 else 1
    # The skin effect adds as much phase (in radians) as loss (in nepers).
    if abs(np.angle(sign * turn)) > 0.3 + 0.4 * float(line.nepers(float(samples.f[-1]))):
        draft.poor_fit(
            "the phase does not fit a uniform cable, so the length may be wrong: the far end is "
            "neither open nor shorted, or the sweep needs more points for such a long cable"
        )
    elif samples.is_reflection:
        draft.details["far_end"] = "open" if sign > 0 else "short"


def _check_aliasing(draft: Draft, line: LineFit, echoes: Echoes) -> None:
    """Warn of aliasing: a cable beyond the alias-free range reads short, with its full loss."""
    middle, time = draft.samples.middle, float(line.time)
    loss = _DB_PER_NEPER * float(line.nepers(middle)) * math.sqrt(100e6 / middle)
    if loss > max(_LOSS_OF_THIN_CABLE * time, _LOSS_OF_THICK_CABLE * (time + echoes.longest)):
        draft.unresolved(
            "the loss is very high for this length, so the cable may be far longer than it "
            "reads; use more points or a narrower span, and check that the length does not change"
        )


def _describe_faults(
    draft: Draft, echoes: Echoes, faults: list[EchoPeak], speed: Estimate | None
) -> None:
    rows = []
    for fault in sorted(sorted(faults, key=lambda echo: -echo.size)[:_MOST_FAULTS]):
        time, size = echoes.refined(fault)
        distance = speed and speed * time / 2
        rows.append({"fault_distance": distance, "fault_delay": time / 2, "fault_reflection": size})
    draft.add(**rows[0])
    columns = {
        "fault_distance": "Distance",
        "fault_delay": "Delay",
        "fault_reflection": "Reflection",
    }
    draft.tables["faults"] = FigureTable("Faults", columns, tuple(map(draft.cells, rows)))
    if first := draft.figures.get("fault_distance") or draft.figures.get("fault_delay"):
        draft.summary = f"Something reflects after {first}. {draft.summary}".strip()
