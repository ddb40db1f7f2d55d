"""The loaded and the unloaded Q of one resonance."""

import numpy as np

from ...network import InputError, Network, format_frequency
from ...network._support.validation import real_number
from .._annotations import ModelCurve
from .._draft import Draft
from .._fitting.features import ABOVE_NOISE
from .._fitting.least_squares import Stretch
from .._fitting.q_circle import FEWEST_ACROSS, MODELS, Bump, QCircle, fit_circle, strongest_bump
from .._fitting.samples import Samples, passes_signal, reflection_of, transmission_of
from .._kind import AnalysisKind, AnalysisOption, FigureDefinition, above, chosen, parameter_option
from .._result import AnalysisResult

_TYPE = AnalysisOption(
    "type",
    "choice",
    "Type",
    "How the resonator is coupled. By default it is detected from the trace.",
    choices=("auto", "reflection", "transmission", "notch"),
    default="auto",
)
_MODEL = AnalysisOption(
    "model",
    "choice",
    "Model",
    "A plain circle, a circle behind a line, or a circle with leakage that changes with "
    "frequency. By default it is the simplest model that fits.",
    choices=("auto", *MODELS),
    default="auto",
)
RESONATOR = AnalysisKind(
    name="resonator",
    title="Resonator",
    help="Fits the circle of one resonance to find its loaded and unloaded Q.",
    options=(
        parameter_option("S21 if a signal passes, or else the first reflection"),
        _TYPE,
        _MODEL,
        AnalysisOption(
            "thru",
            "number",
            "|S21| of a thru",
            "For an uncalibrated transmission: the |S21| that you measure with a thru in place "
            "of the resonator.",
            default=1,
        ),
        AnalysisOption(
            "delay",
            "number",
            "Cable delay",
            "A known delay to remove before the fit.",
            "s",
            default=0,
        ),
    ),
    figures={
        "frequency": FigureDefinition("Resonance", "Hz", 9),
        "loaded_q": FigureDefinition("Loaded Q", digits=5, positive=True),
        "unloaded_q": FigureDefinition("Unloaded Q", digits=5, positive=True),
        "bandwidth": FigureDefinition("Bandwidth", "Hz", positive=True),
        "coupling": FigureDefinition("Coupling factor", positive=True),
        "diameter": FigureDefinition("Diameter of the circle", positive=True),
    },
    main_figures=("loaded_q",),
    batch_figures=("frequency", "loaded_q", "unloaded_q"),
)

# Residuals, as fractions of the circle's diameter.
_GOOD_ENOUGH, _DOUBTFUL, _NO_CIRCLE = 1e-4, 0.01, 0.05
# A model with more terms is used only if it reduces the residual by this factor.
_WORTH_MORE_TERMS = 1.5
_LEAST_ARC = 90
_LOWEST_Q = 2
_ENOUGH_ACROSS = 5


def resonator(
    network: Network,
    *,
    parameter: str | None = None,
    type: str = "auto",
    model: str = "auto",
    thru: float = 1,
    delay: float = 0,
) -> AnalysisResult:
    """Find the loaded and unloaded Q of the strongest resonance in a trace.

    The method is the weighted complex fit of NPL report MAT 58. `details` of the result holds the
    `type` and the `model` that were used.

    Args:
        network: the trace.
        parameter: the S-parameter to analyse; by default S21 if a signal passes between the ports,
            otherwise the first reflection.
        type: `"reflection"`, `"transmission"` (a peak), `"notch"` (a dip in transmission), or
            `"auto"` to detect the type from the trace.
        model: `"circle"` (NLQFIT6), `"line"` (NLQFIT7, which also fits a delay), `"leakage"`
            (NLQFIT8) or `"auto"`. `"auto"` uses `"line"` for a reflection, and the simplest model
            that fits for a transmission.
        thru: |S21| measured with a thru in place of the resonator. It scales the circle of a
            transmission.
        delay: a known delay in seconds, which is removed from the trace before the fit.

    Raises:
        InputError: an argument is not valid, or the network does not have the S-parameter.
    """
    type, model = chosen(_TYPE, type), chosen(_MODEL, model)
    thru, delay = above("|S21| of the thru", thru), real_number("the delay", delay)
    samples = _samples(network, parameter, type)
    draft = Draft(RESONATOR, network, samples)
    if not draft.has_enough_points():
        return draft.result()
    peak = not samples.is_reflection and type != "notch"
    bump = strongest_bump(samples, peak=peak, dip=type != "transmission")
    if bump is None:
        draft.wrong_device("the sweep shows no resonance above the noise")
        return draft.result()
    draft.focus_on(bump.frequency, bump.width)
    if bump.points < FEWEST_ACROSS:
        draft.mark("Resonance", bump.frequency)
        draft.unresolved(
            f"too few points lie in the resonance near {format_frequency(bump.frequency)}; zoom in"
        )
        return draft.result()

    def turn(f: np.ndarray) -> np.ndarray:
        return np.exp(2j * np.pi * delay * (f - bump.frequency))

    whole = Stretch(samples.parameter, samples.f, samples.s * turn(samples.f))
    circle = _best_circle(samples, whole, bump, model)
    if circle is None:
        draft.wrong_device("the trace does not form the circle of a resonance")
        return draft.result()
    f = circle.fit.stretch.f
    f = np.union1d(f, np.linspace(f[0], f[-1], 200))
    draft.curves.append(ModelCurve("Fit", f, circle.curve(f) / turn(f)))
    draft.residual = circle.fit.residual
    if _is_resonance(draft, circle):
        _describe(draft, circle, type, thru)
    return draft.result()


def _samples(network: Network, parameter: str | None, type: str) -> Samples:
    if type == "reflection":
        return reflection_of(network, parameter)
    if type != "auto":
        return transmission_of(network, parameter)
    if parameter is not None:
        return Samples(network, parameter)
    if passes_signal(network) or not network.measured.diagonal().any():
        return transmission_of(network, None)
    try:
        # A loosely coupled resonator transmits very little signal.
        through = transmission_of(network, None)
    except InputError:
        return reflection_of(network, None)
    return through if strongest_bump(through, dip=False) else reflection_of(network, None)


def _best_circle(samples: Samples, whole: Stretch, bump: Bump, model: str) -> QCircle | None:
    if model != "auto" or samples.is_reflection:
        return fit_circle(whole, bump, "line" if model == "auto" else model)
    best = None
    for each in MODELS:
        circle = fit_circle(whole, bump, each)
        if circle and (not best or circle.fit.residual * _WORTH_MORE_TERMS < best.fit.residual):
            best = circle
        if best and best.fit.misfit(samples.noise) < _GOOD_ENOUGH * abs(best.diameter.value):
            break
    return best


def _is_resonance(draft: Draft, circle: QCircle) -> bool:
    """Whether the circle is a usable resonance. Adds a caveat if it is not, or is doubtful."""
    samples, size = draft.samples, abs(circle.diameter.value)
    centre, width = float(circle.frequency), float(circle.width)
    noise = samples.noise_near(samples.nearest(centre), len(circle.fit.stretch.f) // 2)
    share = circle.fit.misfit(min(noise, 2 * samples.noise)) / max(size, 1e-300)
    if size < ABOVE_NOISE * samples.noise or centre < _LOWEST_Q * width:
        draft.wrong_device("the trace has no resonance that is sharp and strong enough to fit")
        return False
    if share > _NO_CIRCLE:
        draft.poor_fit(
            f"no Q is given, as the trace differs from a circle by {100 * share:.0f} % of its "
            "diameter; analyse a narrower span with only one resonance, or sweep more slowly"
        )
        return False
    if circle.arc < _LEAST_ARC:
        draft.unsettled(
            "no Q is given, as the sweep covers too little of the resonance; sweep a wider span"
        )
        return False
    draft.focus_on(centre, width)
    if share > _DOUBTFUL:
        draft.poor_fit(
            f"the trace differs from a circle by {100 * share:.1f} % of its diameter, so the Q is "
            "less certain than it seems; another resonance may be near, or the sweep may be too "
            "fast"
        )
    if width < _ENOUGH_ACROSS * samples.step_at(centre):
        draft.unresolved("only a few points lie in the resonance; zoom in")
    return True


def _describe(draft: Draft, circle: QCircle, type: str, thru: float) -> None:
    detuned, diameter = circle.detuned, circle.diameter
    if draft.samples.is_reflection:
        type = "reflection"
    elif type == "auto":
        type = "notch" if abs(detuned.value) > abs((detuned + diameter).value) else "transmission"
    scaled = abs(diameter) / (thru if type == "transmission" else abs(detuned))
    # The fraction of the total loss that is inside the resonator.
    own = 1 - scaled / (2 if type == "reflection" else 1)
    loaded = circle.frequency / circle.width
    draft.details |= {"type": type, "model": circle.model}
    draft.add(frequency=circle.frequency, loaded_q=loaded, bandwidth=circle.width, diameter=scaled)
    if float(own) > 1e-6 and draft.samples.stands_out(own):
        draft.add(unloaded_q=loaded / own, coupling=1 / own - 1)
    else:
        draft.unsettled(
            "the unloaded Q is left out, as the resonator's own loss is too small compared with "
            "the coupling loss; couple it more loosely"
        )
    centre, width = float(circle.frequency), float(circle.width)
    draft.mark("Resonance", centre)
    draft.shade("Bandwidth", centre - width / 2, centre + width / 2)
    seen = "as a notch" if type == "notch" else f"in {type}"
    draft.summary = f"A resonance at {format_frequency(centre, 9)}, seen {seen}."
