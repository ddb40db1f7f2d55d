"""A crystal's equivalent circuit: R, L and C in series, with the holder's capacitance across."""

import numpy as np

from ...network import Network, format_frequency
from ...network._support.arrays import ComplexArray, RealArray
from .._annotations import ModelCurve
from .._draft import Draft
from .._fitting.connection import (
    CONNECTIONS,
    IN_WORDS,
    PartConnection,
    connected,
    departures,
    fitting_connection,
)
from .._fitting.least_squares import Fit, fitted
from .._fitting.q_circle import (
    FEWEST_ACROSS,
    Bump,
    QCircle,
    fit_circle,
    stretch_around,
    strongest_bump,
)
from .._fitting.samples import Samples, passes_signal
from .._kind import AnalysisKind, AnalysisOption, FigureDefinition, above, chosen, parameter_option
from .._result import AnalysisResult

_CONNECTION = AnalysisOption(
    "connection",
    "choice",
    "Connection",
    "In series between two ports, on one port, or from a thru to ground.",
    choices=CONNECTIONS,
    default="series",
)
CRYSTAL = AnalysisKind(
    name="crystal",
    title="Crystal",
    help="Fits a crystal's motional R, L and C and the capacitance of its holder.",
    options=(
        _CONNECTION,
        AnalysisOption(
            "termination",
            "number",
            "Fixture impedance",
            "The impedance on each side of the crystal, if a fixture changes it.",
            "Ω",
        ),
        parameter_option("S21, or the first reflection if the crystal is on one port"),
    ),
    figures={
        "series_resonance": FigureDefinition("Series resonance", "Hz", 9),
        "parallel_resonance": FigureDefinition("Parallel resonance", "Hz", 8),
        "resistance": FigureDefinition("Motional resistance", "Ω", positive=True),
        "inductance": FigureDefinition("Motional inductance", "H", 5, positive=True),
        "capacitance": FigureDefinition("Motional capacitance", "F", 5, positive=True),
        "holder_capacitance": FigureDefinition("Holder capacitance", "F", positive=True),
        "q": FigureDefinition("Q", positive=True),
    },
    main_figures=("series_resonance",),
    batch_figures=("series_resonance", "resistance", "inductance", "holder_capacitance", "q"),
)

# Residuals, as fractions of the circle's diameter. A calibration error keeps the trace circular,
# but moves the circle away from the circuit's prediction. So the second pair of limits is wider.
_DOUBTFUL_CIRCLE, _NO_CIRCLE = 0.01, 0.04
_DOUBTFUL_CIRCUIT, _WRONG_CIRCUIT = 0.03, 0.15
# The widest relative bandwidth. It accepts ceramic resonators, but not coils or antennas.
_WIDEST_SHARE = 0.02
_SLOWER = "sweep more slowly, with a narrower IF bandwidth or a narrower span"


def crystal(
    network: Network,
    *,
    connection: str = "series",
    termination: float | None = None,
    parameter: str | None = None,
) -> AnalysisResult:
    """Fit the Butterworth–Van Dyke equivalent circuit to the strongest resonance of a crystal.

    The fit uses the complex data. If the trace is not a circle, for example because the sweep was
    too fast, the result has no figures and has a `"poor-fit"` caveat. To compare several crystals,
    pass their results to `batch_table`.

    Args:
        network: the corrected trace.
        connection: `"series"` (between two ports), `"reflection"` (on one port) or `"shunt"` (from
            a thru to ground).
        termination: the impedance on each side of the crystal, in ohms. Give it for a fixture with
            pads or transformers that was calibrated with a wire link in its socket. By default it
            is the reference impedance of the ports.
        parameter: the S-parameter to analyse; by default S21, or the first reflection if
            `connection` is `"reflection"`.

    Raises:
        InputError: an argument is not valid, or the network does not have the S-parameter.
    """
    if termination is not None:
        termination = above("the fixture's impedance", termination)
    link = connected(network, chosen(_CONNECTION, connection), parameter, termination)
    draft = Draft(CRYSTAL, network, link.samples)
    if (
        draft.has_enough_points()
        and _connection_fits(draft, link)
        and (circle := _circle(draft, link))
    ):
        _fit_circuit(draft, link, circle)
    return draft.result()


def _connection_fits(draft: Draft, link: PartConnection) -> bool:
    """Check the connection with S11. In S21, a series crystal's notch resembles a shunt crystal."""
    if link.name == "reflection":
        if passes_signal(draft.network):
            draft.advise(
                "a signal passes to another port, so the resistance includes that port's impedance"
            )
    elif other := fitting_connection(departures(draft.network, link.samples), link.name):
        draft.wrong_device(
            f"the reflection fits a part {IN_WORDS[other]}; choose the {other} connection"
        )
        return False
    return True


def _circle(draft: Draft, link: PartConnection) -> QCircle | None:
    """The circle of the resonance. If there is none, adds a caveat and returns `None`."""
    samples, in_series = link.samples, link.name == "series"
    bump = strongest_bump(samples, peak=in_series, dip=not in_series)
    if bump is None:
        draft.wrong_device(
            f"the sweep shows no resonance of a crystal {IN_WORDS[link.name]}; check the "
            "connection, and sweep about 0.5 % around the frequency marked on the crystal"
        )
        return None
    draft.focus_on(bump.frequency, bump.width, reach=4)
    where = format_frequency(bump.frequency, 8)
    if bump.points < FEWEST_ACROSS:
        draft.mark("Resonance", bump.frequency)
        draft.unresolved(f"too few points lie in the resonance near {where}; zoom in")
        return None
    if bump.width > _WIDEST_SHARE * bump.frequency:
        draft.focus = None
        draft.wrong_device(f"the resonance near {where} is far too broad for a crystal")
        return None
    circle = fit_circle(samples.whole, bump, "circle")
    share = np.inf
    if circle:
        draft.residual = circle.fit.residual
        share = circle.fit.misfit(samples.noise) / abs(circle.diameter.value)
    if circle is None or share > _NO_CIRCLE:
        draft.mark("Resonance", bump.frequency)
        if _spirals(samples, bump):
            cause = "it spirals, because the crystal was swept too fast and was still ringing"
        else:
            cause = (
                "the sweep was too fast, or a second resonance is near, or this is not a crystal"
            )
        draft.poor_fit(f"no figures are given, as the trace is not a circle: {cause}; {_SLOWER}")
        return None
    if share > _DOUBTFUL_CIRCLE:
        draft.poor_fit(
            f"the trace differs from a circle by {100 * share:.1f} % of its diameter, so it may "
            f"have been swept too fast; {_SLOWER}, and check whether the figures change"
        )
    return circle


def _spirals(samples: Samples, bump: Bump) -> bool:
    """Detect ringing: the direction turns once at most on a circle, many times on a spiral."""
    steps = np.diff(stretch_around(samples.whole, bump.frequency, bump.width).s)
    steps = steps[np.abs(steps) > max(20 * samples.noise, 0.05 * np.abs(steps).max())]
    return bool(np.abs(np.angle(steps[1:] * steps[:-1].conj())).sum() > 5 * np.pi)


def _fit_circuit(draft: Draft, link: PartConnection, circle: QCircle) -> None:
    samples = link.samples
    centre, width = float(circle.frequency), float(circle.width)

    def circuit(p: RealArray, f: RealArray) -> tuple[ComplexArray, ComplexArray]:
        """`p` holds the offset of the series resonance from `centre`, R, L and the holder's C."""
        resonance = centre + p[0]
        per_henry = 2j * np.pi * (f - resonance) * (f + resonance) / f
        motional = 1 / (p[1] + p[2] * per_henry)
        s, by_y = link.from_admittance(motional + 2j * np.pi * f * p[3])
        by_z = -by_y * motional**2
        by_resonance = by_z * (-4j * np.pi * p[2] * resonance / f)
        return s, np.array([by_resonance, by_z, by_z * per_henry, by_y * 2j * np.pi * f])

    whole = samples.whole[np.abs(samples.f - centre) < max(0.05 * centre, 5 * width)]
    fit = fitted(lambda p: circuit(p, whole.f), _start(link, circle), whole)
    # Ringing could be mistaken for a spurious response or for a calibration error.
    is_round = circle.fit.misfit(samples.noise) <= _DOUBTFUL_CIRCLE * abs(circle.diameter.value)
    if fit and is_round and (spurious := _spurious(fit, samples, centre, width)).any():
        kept = whole[~spurious]
        worst = whole.f[np.argmax(np.abs(whole.s - fit.values) * spurious)]
        draft.advise(
            f"a spurious response near {format_frequency(worst)} is left out of the fit; it may "
            "still shift the holder's capacitance"
        )
        fit = fitted(lambda p: circuit(p, kept.f), fit.parameters, kept)
    share = np.inf
    if fit:
        near = 1 / (1 + (2 * (fit.stretch.f - centre) / width) ** 2)
        on_circle = Fit(fit.stretch, fit.parameters, fit.values, fit.derivatives, near)
        draft.residual = on_circle.residual
        share = on_circle.misfit(samples.noise) / abs(circle.diameter.value)
    if fit is None or share > _WRONG_CIRCUIT or fit.parameters[2] <= 0:
        draft.wrong_device(
            f"the trace is a circle, but does not fit a crystal {IN_WORDS[link.name]}; check the "
            "connection, and calibrate at the crystal's terminals"
        )
        return
    if is_round and share > _DOUBTFUL_CIRCUIT:
        draft.poor_fit(
            f"the fitted circuit differs from the trace by {100 * share:.0f} % of the circle's "
            "diameter; calibrate at the crystal's terminals"
        )
    around = np.clip(centre + width / 2 * np.tan(np.linspace(-1.5, 1.5, 200)), *whole.f[[0, -1]])
    f = np.union1d(whole.f, around)
    draft.curves.append(ModelCurve("Fit", f, circuit(fit.parameters, f)[0]))
    _describe(draft, fit, centre, width)


def _start(link: PartConnection, circle: QCircle) -> RealArray:
    """Starting values. The admittance is a circle too: Y = Y∞ + 1/(R + j·4πL·(f − fs))."""
    centre, half = float(circle.frequency), float(circle.width) / 2
    detuned, diameter = circle.detuned.value, circle.diameter.value
    with np.errstate(all="ignore"):
        far = np.complex128(link.a * detuned + link.b)
        pole = 1j * half * (1 + link.a * diameter / far)
        residue = -1j * half * diameter * (link.c * link.b - link.a * link.d) / far**2
        inductance = 1 / (4 * np.pi * abs(residue))
        holder = ((link.c * detuned + link.d) / far).imag / (2 * np.pi * centre)
    return np.array([pole.real, 4 * np.pi * inductance * pole.imag, inductance, holder])


def _spurious(fit: Fit, samples: Samples, centre: float, width: float) -> np.ndarray:
    """The points, away from the main resonance, that lie far off the fit."""
    distances = np.abs(fit.stretch.s - fit.values)
    away = np.abs(fit.stretch.f - centre) > 3 * width
    if not away.any():
        return away
    usual = max(samples.noise, float(np.median(distances[away])))
    return away & (distances > max(6 * usual, 0.01))


def _describe(draft: Draft, fit: Fit, centre: float, width: float) -> None:
    samples = draft.samples
    offset, resistance, inductance, holder = fit.estimates
    series = centre + offset
    omega = 2 * np.pi * series
    capacitance = 1 / (omega * omega * inductance)
    draft.add(series_resonance=series, inductance=inductance, capacitance=capacitance)
    draft.summary = f"A crystal with its series resonance at {format_frequency(float(series), 9)}."
    draft.mark("Series resonance", series)
    draft.focus_on(centre, width, reach=4)
    if float(resistance) > 0 and samples.stands_out(resistance):
        draft.add(resistance=resistance, q=omega * inductance / resistance)
    else:
        draft.unsettled(
            "the resistance and the Q are left out, as the loss is too small to measure"
        )
    if not (float(holder) > 5 * float(capacitance) and samples.stands_out(holder)):
        draft.unsettled(
            "the holder's capacitance and the parallel resonance are left out, as the sweep shows "
            "no capacitance across the resonator; if it is a crystal, sweep a wider span"
        )
        return
    parallel = series * (1 + capacitance / holder).sqrt().real
    draft.add(holder_capacitance=holder, parallel_resonance=parallel)
    draft.mark("Parallel resonance", parallel)
    if float(parallel) > samples.f[-1]:
        draft.advise(
            "the parallel resonance is above the sweep, so its frequency and the holder's "
            "capacitance are less certain than the other figures"
        )
    end = float(parallel) + max(0.15 * float(parallel - series), 4 * width)
    if draft.focus and end - draft.focus.start < len(samples.f) * width / 12:
        draft.focus = draft.focus._replace(stop=end)
