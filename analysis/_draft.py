"""Collects the figures, caveats and annotations of a result while an analysis runs."""

import math
from collections.abc import Mapping

from ..network import Caveat, Network
from ..network._internal import is_raw, merged
from ._annotations import (
    Annotations,
    DerivedCurve,
    FrequencyMark,
    FrequencySpan,
    ModelCurve,
    SmithPath,
)
from ._figure import Figure, FigureTable
from ._fitting.estimate import Estimate
from ._fitting.samples import FEWEST_POINTS, Samples
from ._kind import AnalysisKind, FigureDefinition
from ._matching.match_network import MatchNetwork
from ._result import AnalysisResult, Focus

_RAW = Caveat(
    "the data is not calibrated, so the figures include the errors of instrument and cables",
    "raw",
)


class Draft:
    def __init__(self, kind: AnalysisKind, network: Network, samples: Samples) -> None:
        self.kind, self.network, self.samples = kind, network, samples
        self.summary = ""
        self.figures: dict[str, Figure] = {}
        self.details: dict[str, str] = {}
        self.caveats = [*network.caveats]
        if is_raw(network) and not any(caveat.kind == "raw" for caveat in self.caveats):
            self.caveats.append(_RAW)
        steps = {step.operation for step in network.history}
        if "subtracted" in steps or ("divided" in steps and samples.is_reflection):
            self.advise("the figures describe the result of the trace arithmetic, not the device")
        if "held" in steps:
            self.advise("the trace is held, so the figures mix several sweeps; switch the hold off")
        if "matched" in steps:
            self.advise(
                "the figures describe the device together with the calculated matching network"
            )
        self.tables: dict[str, FigureTable] = {}
        self.residual: float | None = None
        self.marks: list[FrequencyMark] = []
        self.spans: list[FrequencySpan] = []
        self.curves: list[ModelCurve] = []
        self.paths: list[SmithPath] = []
        self.derived: list[DerivedCurve] = []
        self.networks: tuple[MatchNetwork, ...] = ()
        self.chosen_network: MatchNetwork | None = None
        self.focus: Focus | None = None

    def add(self, **values: Estimate | float | None) -> None:
        """Add figures by name. `None` is skipped; the caller must explain why it is missing."""
        for name, value in values.items():
            if value is None:
                continue
            definition = self.kind.figures[name]
            if figure := figure_of(definition, value):
                self.figures[name] = figure
            else:
                self.unsettled(
                    f"“{definition.title}” is left out, as the sweep gives no valid value for it"
                )

    def cells(self, values: Mapping[str, Estimate | float | None]) -> dict[str, Figure | str]:
        """One row of a table, made of figures that this kind of analysis defines."""
        found = {n: figure_of(self.kind.figures[n], v) for n, v in values.items() if v is not None}
        return {name: figure for name, figure in found.items() if figure}

    def mark(self, label: str, frequency: Estimate | float) -> None:
        at = float(frequency)
        if self.samples.f[0] <= at <= self.samples.f[-1]:
            self.marks.append(FrequencyMark(label, at, self.samples.at(at).value))

    def shade(self, label: str, start: Estimate | float, stop: Estimate | float) -> None:
        f = self.samples.f
        low, high = max(float(start), float(f[0])), min(float(stop), float(f[-1]))
        if low < high:
            self.spans.append(FrequencySpan(label, low, high))

    def focus_on(self, centre: float, width: float, reach: float = 3) -> None:
        """Set the span at which zooming ends: `reach` widths on each side of the centre."""
        across = int(width / self.samples.step_at(centre))
        self.focus = Focus(centre, width, centre - reach * width, centre + reach * width, across)

    def unsettled(self, text: str) -> None:
        self.caveats.append(Caveat(text, "unsettled"))

    def unresolved(self, text: str) -> None:
        self.caveats.append(Caveat(text, "unresolved"))

    def poor_fit(self, text: str) -> None:
        self.caveats.append(Caveat(text, "poor-fit"))

    def advise(self, text: str) -> None:
        self.caveats.append(Caveat(text, "advice"))

    def wrong_device(self, text: str) -> None:
        self.caveats.append(Caveat(text, "wrong-device"))

    def has_enough_points(self) -> bool:
        """Whether the trace has enough points. Adds a caveat if it does not."""
        if len(self.samples.f) < FEWEST_POINTS:
            self.unresolved(
                f"this analysis needs at least {FEWEST_POINTS} points at different frequencies"
            )
        return len(self.samples.f) >= FEWEST_POINTS

    def check_reading_at(self, frequency: float) -> None:
        """Add a caveat if the value of the trace at this frequency is not reliable."""
        samples = self.samples
        if samples.noise_near(samples.nearest(frequency)) > 0.03:
            self.unresolved(
                "the trace jumps from point to point, so the figures may be meaningless; it is "
                "noise, or it has too few points"
            )
        elif samples.is_coarse_at(frequency):
            self.unresolved(
                "the trace changes quickly between the points near this frequency, so the "
                "figures are approximate; sweep a narrower span"
            )

    def result(self) -> AnalysisResult:
        drawn = (self.marks, self.spans, self.curves, self.paths, self.derived)
        return AnalysisResult(
            kind=self.kind.name,
            trace=self.network,
            parameter=self.samples.parameter,
            summary=self.summary,
            figures={
                name: self.figures[name] for name in self.kind.figures if name in self.figures
            },
            details=self.details,
            caveats=merged(self.caveats),
            tables=self.tables,
            residual=self.residual,
            annotations=Annotations(*map(tuple, drawn)),  # pyright: ignore[reportArgumentType]
            networks=self.networks,
            chosen_network=self.chosen_network,
            _definition=self.kind,
            _focus=self.focus,
        )


def figure_of(definition: FigureDefinition, value: Estimate | float) -> Figure | None:
    """The figure with this value, or `None` if the value is not valid for it."""
    number = float(value)
    if not math.isfinite(number) or (definition.positive and number <= 0):
        return None
    estimate = value if isinstance(value, Estimate) else None
    return Figure(
        definition.title, number + 0.0, definition.unit, None, definition.digits, estimate
    )
