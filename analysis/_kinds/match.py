"""The L networks that match a device at one frequency."""

import numpy as np

from ...network import InputError, Network, format_frequency
from ...network._support.validation import whole_number
from .._annotations import ModelCurve, SmithPath
from .._draft import Draft, figure_of
from .._figure import Figure, FigureTable
from .._fitting.estimate import Estimate, impedance_of, vswr_of
from .._fitting.features import band_edges, run_around
from .._fitting.samples import Samples, reflection_of
from .._kind import AnalysisKind, AnalysisOption, FigureDefinition, above, chosen, parameter_option
from .._matching.l_networks import Design, l_networks, smith_paths
from .._matching.match_network import VALUE_SERIES, MatchNetwork, scattering
from .._result import AnalysisResult

_VALUES = AnalysisOption(
    "values",
    "choice",
    "Values",
    "Use the exact values, or the nearest values of a standard series.",
    choices=VALUE_SERIES,
    default="exact",
)
MATCH = AnalysisKind(
    name="match",
    title="Match",
    help="Designs every L network that matches the device at one frequency.",
    options=(
        AnalysisOption(
            "at",
            "frequency",
            "Frequency",
            "The frequency to match at. By default it is the middle of the sweep.",
            "Hz",
        ),
        AnalysisOption(
            "solution", "integer", "Network", "The number of the network to show.", default=1
        ),
        _VALUES,
        AnalysisOption("inductor_q", "number", "Q of coils", "By default they have no loss."),
        AnalysisOption("capacitor_q", "number", "Q of capacitors", "By default they have no loss."),
        parameter_option("the first reflection"),
    ),
    figures={
        "frequency": FigureDefinition("Frequency", "Hz", 7),
        "resistance": FigureDefinition("Resistance", "Ω"),
        "reactance": FigureDefinition("Reactance", "Ω"),
        "vswr": FigureDefinition("VSWR without the network", positive=True),
        "matched_vswr": FigureDefinition("VSWR with the network", positive=True),
        "bandwidth": FigureDefinition("Bandwidth at VSWR 2", "Hz", positive=True),
        "loss": FigureDefinition("Loss in the network", "dB", 3),
    },
    main_figures=("vswr",),
    batch_figures=("vswr", "resistance", "reactance"),
    before_match=True,
)

_COLUMNS = {
    "number": "No.",
    "first": "At the source",
    "first_value": "Exact",
    "first_standard": "{series}",
    "second": "At the device",
    "second_value": "Exact",
    "second_standard": "{series}",
    "standard_vswr": "VSWR with {series}",
}
_ALREADY_MATCHED = 0.005


def match(
    network: Network,
    *,
    at: float | None = None,
    solution: int = 1,
    values: str = "exact",
    inductor_q: float | None = None,
    capacitor_q: float | None = None,
    parameter: str | None = None,
) -> AnalysisResult:
    """Design every L network that matches a device to the reference impedance at one frequency.

    The networks are in `networks` of the result, with the low-pass networks first. The table
    `"networks"` also gives the nearest standard values: E12 if `values` is `"E12"`, otherwise E24.

    Args:
        network: the corrected trace of the device.
        at: the frequency in hertz; by default the middle of the sweep.
        solution: the number, from 1, of the network that becomes `chosen_network`. If there are
            fewer networks, the last one is chosen and a caveat says so.
        values: the part values of the chosen network: `"exact"`, `"E12"` or `"E24"`.
        inductor_q: the Q of every coil; by default coils have no loss. The exact values take this
            loss into account.
        capacitor_q: the Q of every capacitor, used in the same way.
        parameter: the reflection to match; by default the first one that was measured.

    Raises:
        InputError: an argument is not valid, or the network does not have the reflection.
    """
    samples = reflection_of(network, parameter)
    frequency = samples.middle if at is None else samples.inside("the frequency to match", at)
    solution, values = whole_number("the number of the network", solution), chosen(_VALUES, values)
    q = {"L": _checked_q("coils", inductor_q), "C": _checked_q("capacitors", capacitor_q)}
    series = "E24" if values == "exact" else values
    columns = {key: heading.format(series=series) for key, heading in _COLUMNS.items()}
    draft = Draft(MATCH, network, samples)
    draft.tables["networks"] = FigureTable("Networks", columns, ())
    draft.check_reading_at(frequency)
    draft.mark("Match", frequency)
    gamma = samples.at(frequency)
    where = format_frequency(frequency)
    if 1 - abs(gamma.value) < max(3 * samples.noise_near(samples.nearest(frequency)), 1e-9):
        draft.wrong_device(
            f"the device absorbs no measurable power at {where}, so no network can match it"
        )
        return draft.result()
    z = impedance_of(gamma, samples.z0)
    draft.add(frequency=frequency, resistance=z.real, reactance=z.imag, vswr=vswr_of(gamma))
    designs = l_networks(z, samples.z0, frequency, q)
    if abs(gamma.value) < _ALREADY_MATCHED:
        draft.summary = f"The device is already matched at {where}."
        draft.advise("no network is needed, as the VSWR is below 1.01")
        return draft.result()
    if not designs:
        draft.unsettled("no L network can match this device with parts of such a low Q")
        return draft.result()
    rows = [
        {"number": str(number), **_row(design, series, gamma, frequency, samples.z0)}
        for number, design in enumerate(designs, 1)
    ]
    draft.tables["networks"] = FigureTable("Networks", columns, tuple(rows))
    draft.networks = tuple(design.network for design in designs)
    if solution > len(designs):
        draft.advise(f"there is no network {solution} here, so network {len(designs)} is shown")
    draft.chosen_network = draft.networks[min(solution, len(designs)) - 1].rounded(values)
    draft.summary = f"To match at {where}, from the source: {draft.chosen_network}."
    _predict(draft, draft.chosen_network, gamma, frequency)
    return draft.result()


def _checked_q(parts: str, q: float | None) -> float | None:
    if q is not None and above(f"the Q of the {parts}", q) < 1:
        raise InputError(f"the Q of the {parts} must be at least 1, not {q:g}")
    return q


def _matched(
    network: MatchNetwork, gamma: Estimate, frequency: float, z0: float
) -> tuple[Estimate, Estimate]:
    """The reflection at the source, and the wave that reaches the device."""
    s11, s21, s22 = (complex(s[0]) for s in scattering(network, np.array([frequency]), z0))
    wave = s21 / (1 - s22 * gamma)
    return s11 + s21 * gamma * wave, wave


def _row(
    design: Design, series: str, gamma: Estimate, frequency: float, z0: float
) -> dict[str, Figure | str]:
    standard = design.network.rounded(series)
    cells: dict[str, Figure | str | None] = {}
    for key, part, value in zip(("first", "second"), standard.parts, design.values, strict=False):
        definition = FigureDefinition(f"{part.place} {part.kind}", part.unit)
        cells[key] = definition.title
        cells[f"{key}_value"] = figure_of(definition, value)
        cells[f"{key}_standard"] = figure_of(definition, part.value)
    reflected, _ = _matched(standard, gamma, frequency, z0)
    cells["standard_vswr"] = figure_of(MATCH.figures["matched_vswr"], vswr_of(reflected))
    return {key: cell for key, cell in cells.items() if cell}


def _predict(draft: Draft, network: MatchNetwork, gamma: Estimate, frequency: float) -> None:
    samples = draft.samples
    reflected, wave = _matched(network, gamma, frequency, samples.z0)
    draft.add(matched_vswr=vswr_of(reflected))
    if any(part.q for part in network.parts):
        taken = abs(wave * wave) * (1 - abs(gamma * gamma)) / (1 - abs(reflected * reflected))
        draft.add(loss=-taken.decibels() / 2)
    for part, arc in smith_paths(network, gamma.value, samples.z0, frequency):
        draft.paths.append(SmithPath(str(part), arc))
    device = Network(samples.f, samples.s, samples.z0)
    matched = Samples(network.apply(device), "S11")
    draft.curves.append(ModelCurve("With the network", matched.f, matched.s))
    index, inside = matched.nearest(frequency), matched.size < 1 / 3
    first, last = run_around(inside, index)
    if abs(reflected.value) >= 1 / 3:
        draft.unsettled("there is no bandwidth, as the VSWR with these values is above 2")
        return
    if first == 0 or last == len(inside) - 1:
        draft.unsettled(
            "the bandwidth is left out, as the VSWR with the network is still below 2 at an edge "
            "of the sweep; calibrate and sweep a wider span"
        )
        return
    if not inside[index] or last - first < 3:
        draft.unresolved("the bandwidth is left out, as too few points lie in it")
        return
    edges = []
    for edge in filter(None, band_edges(matched, first, last, 1 / 3)):
        # The edge was found on the predicted trace, but it depends on the measured one.
        at, step = float(edge), 1e-3 * samples.step_at(float(edge))
        fit = samples.around(at)
        here, beside = (
            abs(_matched(network, fit.value(f), f, samples.z0)[0]) for f in (at, at + step)
        )
        edges.append(here.through(at, float(step / (here - beside))))
    draft.add(bandwidth=edges[1] - edges[0])
    draft.shade("VSWR ≤ 2 with the network", *edges)
