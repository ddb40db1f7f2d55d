"""A coil, a capacitor, a choke or a resistor: its value, its loss and its self-resonance."""

import numpy as np

from ...network import Network, format_frequency
from ...network._support.units import format_quantity
from ...network._support.wording import in_prose
from .._annotations import ModelCurve
from .._draft import Draft
from .._fitting.circuits import CIRCUITS, best_circuit
from .._fitting.connection import (
    CONNECTIONS,
    IN_WORDS,
    NOT_ONE_PART,
    PartConnection,
    connected,
    departures,
    fitting_connection,
)
from .._fitting.estimate import Estimate
from .._fitting.samples import (
    FEWEST_POINTS,
    Samples,
    measured_names,
    passes_signal,
    transmission_of,
)
from .._kind import AnalysisKind, AnalysisOption, FigureDefinition, chosen, parameter_option
from .._result import AnalysisResult

_CONNECTION = AnalysisOption(
    "connection",
    "choice",
    "Connection",
    "On one port, in series between two ports, or from a thru to ground. By default it is "
    "detected from the trace.",
    choices=("auto", *CONNECTIONS),
    default="auto",
)
PART = AnalysisKind(
    name="part",
    title="Part",
    help="Measures a coil, a capacitor, a choke or a resistor, and fits its equivalent circuit.",
    options=(
        AnalysisOption(
            "at",
            "frequency",
            "Frequency",
            "The frequency at which to measure the part. By default it is where the reading is "
            "most accurate.",
            "Hz",
        ),
        _CONNECTION,
        parameter_option("the first reflection, or S21 for a part between two ports"),
    ),
    figures={
        "frequency": FigureDefinition("Frequency", "Hz", 7),
        "inductance": FigureDefinition("Inductance", "H", positive=True),
        "capacitance": FigureDefinition("Capacitance", "F", positive=True),
        "q": FigureDefinition("Q", positive=True),
        "resistance": FigureDefinition("Series resistance (ESR)", "Ω"),
        "reactance": FigureDefinition("Reactance", "Ω"),
        "impedance": FigureDefinition("|Z|", "Ω", positive=True),
        "self_resonance": FigureDefinition("Self-resonance", "Hz", 5, positive=True),
        "resonance_impedance": FigureDefinition("|Z| at self-resonance", "Ω", positive=True),
        "circuit_resistance": FigureDefinition("R of the circuit", "Ω", positive=True),
        "circuit_inductance": FigureDefinition("L of the circuit", "H", positive=True),
        "circuit_capacitance": FigureDefinition("C of the circuit", "F", positive=True),
    },
    main_figures=("inductance", "capacitance", "resistance"),
    batch_figures=("impedance", "inductance", "capacitance", "resistance", "q", "self_resonance"),
)

# Values of |Z|, divided by the reference impedance: the range in which a reflection is best, the
# ideal value for each connection, and the usable range of each connection.
_REFLECTION_RANGE = (0.2, 5)
_IDEAL_IMPEDANCE = {"reflection": 1, "series": 20, "shunt": 0.05}
_USABLE_RANGE = {"reflection": (0.05, 20), "series": (0.2, np.inf), "shunt": (0, 5)}
# The error in S that is assumed for a caveat when the trace has no uncertainty.
_GOOD_CALIBRATION = 0.002
_CLEARLY_REACTIVE = np.sin(np.radians(5))


def part(
    network: Network,
    *,
    at: float | None = None,
    connection: str = "auto",
    parameter: str | None = None,
) -> AnalysisResult:
    """Measure the impedance, first self-resonance and equivalent circuit of a two-terminal part.

    The figure `inductance` or `capacitance` is calculated from the reactance at one frequency, so
    it grows towards self-resonance. The figures whose names start with `circuit_` come from a fit
    over frequency, and do not grow in this way.

    `details` of the result holds the `connection` that was used and the `best_connection` for this
    impedance. If an equivalent circuit fits, it also holds `circuit`: `"series"`, `"parallel"`,
    `"coil"` or `"skin-effect coil"`.

    Args:
        network: the corrected trace.
        at: the frequency in hertz. By default it is the point, well below self-resonance, at which
            the connection is most accurate.
        connection: `"reflection"`, `"series"`, `"shunt"` or `"auto"`. `"auto"` chooses reflection
            unless a signal passes to another port. In that case S11 shows whether the part is in
            series or in shunt.
        parameter: the S-parameter to analyse; by default the first reflection, or S21 for a part
            between two ports.

    Raises:
        InputError: an argument is not valid, or the network does not have the S-parameter.
    """
    name = chosen(_CONNECTION, connection)
    link = connected(
        network, _likely_connection(network, parameter) if name == "auto" else name, parameter
    )
    samples = link.samples
    frequency = None if at is None else samples.inside("the frequency", at)
    draft = Draft(PART, network, samples)
    draft.details["connection"] = link.name
    _check_connection(draft, link)
    resonance = _self_resonance(link)
    frequency = frequency or _best_frequency(link, resonance)
    draft.check_reading_at(frequency)
    if not _read(draft, link, frequency):
        return draft.result()
    if resonance:
        draft.add(self_resonance=resonance[0])
        draft.mark("Self-resonance", resonance[0])
        peak = abs(link.impedance(resonance[1]))
        if _error_of(link, resonance[1]) < float(peak) / 2:
            draft.add(resonance_impedance=peak)
        else:
            draft.unsettled(
                "|Z| at self-resonance is left out, as it is outside the range of this connection"
            )
        if frequency > float(resonance[0]):
            draft.advise("this frequency is above the part's self-resonance")
    elif draft.figures.keys() & {"inductance", "capacitance"}:
        draft.unsettled("the self-resonance is left out, as the sweep does not pass through it")
    _fit_circuit(draft, link, frequency, float(resonance[0]) if resonance else None)
    return draft.result()


def _likely_connection(network: Network, parameter: str | None) -> str:
    if parameter is None:
        if measured_names(network, reflection=True) and not passes_signal(network):
            return "reflection"
    elif Samples(network, parameter).is_reflection:
        return "reflection"
    found = departures(network, transmission_of(network, parameter))
    return min(found, key=found.__getitem__) if found else "series"


def _check_connection(draft: Draft, link: PartConnection) -> None:
    network = draft.network
    if link.name == "reflection":
        if passes_signal(network):
            draft.advise(
                "a signal passes to another port, so the figures include that port's impedance; "
                "for a part between two ports, choose the series or the shunt connection"
            )
        return
    found = departures(network, link.samples)
    if found and found[link.name] > NOT_ONE_PART:
        if other := fitting_connection(found, link.name):
            remedy = f"it fits a part {IN_WORDS[other]}"
        else:
            remedy = "check the device, and calibrate at its terminals or use port extension"
        draft.poor_fit(
            f"the reflection does not fit a single part {IN_WORDS[link.name]}, so the figures may "
            f"be meaningless; {remedy}"
        )


def _self_resonance(link: PartConnection) -> tuple[Estimate, Estimate] | None:
    """The frequency at which the reactance first changes sign, and S there.

    S is real there in every connection, and unlike Z it is smooth.
    """
    samples = link.samples
    if len(samples.f) < FEWEST_POINTS:
        return None
    s, z = samples.s, link.impedance(samples.s)
    errors = 0.01 * (1 if samples.is_reflection else samples.size)
    clear = np.abs(s.imag) > np.maximum(6 * samples.noise, errors)
    points = np.flatnonzero(clear & (np.abs(z.imag) > _CLEARLY_REACTIVE * np.abs(z)))
    changes = np.flatnonzero(np.diff(s.imag[points] > 0))
    if not len(changes):
        return None
    first, last = points[changes[0] : changes[0] + 2]
    between = first + np.flatnonzero(np.diff(s.imag[first : last + 1] > 0))
    index = between[len(between) // 2]
    guess = float(samples.f[index] + samples.f[index + 1]) / 2
    fit = samples.around(guess)
    found = fit.root(lambda f: fit.values(f).imag, guess)
    value, slope = fit.value(found), fit.slope(found).value
    if not slope.imag:
        return None
    frequency = value.imag.through(found, -1 / slope.imag)
    return frequency, value + frequency.through(0, slope)


def _best_frequency(link: PartConnection, resonance: tuple[Estimate, Estimate] | None) -> float:
    """The frequency at which |Z| is nearest to the ideal value for the connection."""
    samples = link.samples
    usable = samples.f <= (max(float(resonance[0]) / 4, samples.f[0]) if resonance else np.inf)
    size = np.nan_to_num(np.abs(link.impedance(samples.s[usable])), nan=1e12)
    distance = np.abs(
        np.log(np.clip(size, 1e-12, 1e12) / (_IDEAL_IMPEDANCE[link.name] * samples.z0))
    )
    f, s = samples.f[usable], samples.s[usable]
    is_constant = np.ptp(distance) < 0.2 or np.std(s) < 3 * samples.noise
    return float(f[len(f) // 2] if is_constant else f[distance.argmin()])


def _error_of(link: PartConnection, s: Estimate) -> float:
    """The possible error of the impedance in ohms, from noise and from a good calibration."""
    samples = link.samples
    error = _GOOD_CALIBRATION * (1 if samples.is_reflection else abs(s.value)) + 3 * samples.noise
    below = abs(link.c * s.value + link.d) ** 2
    return error * abs(link.a * link.d - link.b * link.c) / below if below else np.inf


def _read(draft: Draft, link: PartConnection, frequency: float) -> bool:
    """Add the figures at one frequency. Returns false if there are none."""
    samples, s = link.samples, link.samples.at(frequency)
    where = format_frequency(frequency)
    draft.mark("Reading", frequency)
    for name, size in (("an open", link.c * s + link.d), ("a short", link.a * s + link.b)):
        if not samples.stands_out(abs(size), times=5):
            draft.wrong_device(
                f"at {where}, the part cannot be distinguished from {name} {IN_WORDS[link.name]}"
            )
            return False
    z, omega = link.impedance(s), 2 * np.pi * frequency
    r, x = z.real, z.imag
    draft.add(frequency=frequency, resistance=r, reactance=x, impedance=abs(z))
    if float(r) < 0 and samples.stands_out(r):
        draft.unsettled(
            "there is no Q, as the resistance is negative: the loss is smaller than the error of "
            "the calibration, or the device is active"
        )
    if not samples.stands_out(x):
        draft.unsettled("there is no L, C or Q, as the reactance is too small to measure")
        what = f"a resistance of {draft.figures['resistance']}"
    else:
        if float(x) > 0:
            draft.add(inductance=x / omega)
            what = f"an inductance of {format_quantity(float(x) / omega, 'H')}"
        else:
            draft.add(capacitance=-1 / (x * omega))
            what = f"a capacitance of {format_quantity(-1 / (float(x) * omega), 'F')}"
        if abs(float(x)) < float(r):
            what = f"{format_quantity(float(r), 'Ω')} in series with {what}"
        if not samples.stands_out(r):
            draft.unsettled("the Q is left out, as the loss is too small to see in the noise")
        elif float(r) > 0:
            draft.add(q=abs(x) / r)
            if _error_of(link, s) > float(r) / 2:
                draft.advise(
                    "the loss is so small that the resistance and the Q depend strongly on the "
                    "calibration"
                )
    draft.summary = f"At {where}, the part {IN_WORDS[link.name]} is {what}."
    _recommend(draft, link, abs(z.value) / samples.z0)
    return True


def _recommend(draft: Draft, link: PartConnection, size: float) -> None:
    """`size` is |Z| in units of the reference impedance."""
    low, high = _REFLECTION_RANGE
    best = "shunt" if size < low else "series" if size > high else "reflection"
    draft.details["best_connection"] = best
    least, most = _USABLE_RANGE[link.name]
    if not least <= size <= most:
        draft.advise(
            f"this connection is inaccurate for such a {'low' if size < least else 'high'} "
            f"impedance; connect the part {IN_WORDS[best]}"
        )
    elif best == link.name:
        draft.summary += " This connection suits it."
    else:
        draft.summary += f" It would be measured a little better {IN_WORDS[best]}."


def _fit_circuit(
    draft: Draft, link: PartConnection, frequency: float, resonance: float | None
) -> None:
    samples = link.samples
    # Three elements cannot describe the further resonances above the first one.
    stretch = samples.whole[samples.f <= (2 * resonance if resonance else np.inf)]
    if len(stretch.f) < FEWEST_POINTS or not (resonance or stretch.f[-1] > 1.5 * stretch.f[0]):
        draft.unsettled("there is no equivalent circuit, as it needs a wider sweep or more points")
        return
    circuit = best_circuit(link, stretch, frequency)
    spread = float(np.std(stretch.s))
    errors = 0.01 * (1 if samples.is_reflection else float(np.abs(stretch.s).mean()))
    if circuit:
        draft.residual = circuit.fit.residual
    if not circuit or circuit.fit.misfit(samples.noise) > 0.03 * spread + errors:
        draft.poor_fit(
            "no circuit of one R, one L and one C fits the sweep, which is usual for a ferrite "
            "or for a part behind a cable; the other figures are valid only at their own "
            "frequencies"
        )
        return
    draft.curves.append(ModelCurve("Equivalent circuit", stretch.f, circuit.fit.values))
    draft.details["circuit"] = circuit.name
    draft.add(**{f"circuit_{name}": value for name, value in circuit.elements.items()})
    if len(circuit.elements) > 1:
        draft.summary += f" Its circuit is {CIRCUITS[circuit.name]}."
    is_resistor = circuit.elements.keys() == {"resistance"}
    if is_resistor:
        return
    if unseen := [
        n for n in ("resistance", "inductance", "capacitance") if n not in circuit.elements
    ]:
        draft.unsettled(f"the sweep does not show the {in_prose(unseen)} of the equivalent circuit")
