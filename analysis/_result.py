"""The result of an analysis."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..network import Caveat, Network
from ..network._internal import merged
from ._annotations import Annotations
from ._figure import Figure, FigureTable, aligned, written
from ._kind import AnalysisKind
from ._matching.match_network import MatchNetwork
from ._uncertainty import TraceUncertainty, half_widths


class Focus(NamedTuple):
    """A narrow feature of a trace, and the span that the analysis needs around it.

    If the feature lies between two points, `width` is only a guess of about one step.
    """

    centre: float
    width: float
    start: float
    stop: float
    points_across: int


@dataclass(frozen=True, eq=False, kw_only=True)
class AnalysisResult:
    """The result of one analysis of one trace. `str()` gives the whole result as plain text.

    Attributes:
        kind: the name of the analysis, a key of `KINDS`.
        trace: the network that was analysed.
        parameter: the S-parameter that was analysed, such as `"S11"`.
        summary: the answer in one or two sentences. It is empty if there is no answer.
        figures: the figures by name, in the order in which to show them. If the sweep cannot
            determine a figure, that figure is missing and a caveat says why. A device of the wrong
            type gives no figures.
        details: results that are keywords for programs, such as `{"type": "band-pass"}`.
        caveats: the caveats of the trace, followed by those of the analysis. The analysis adds the
            kinds `"wrong-device"`, `"unsettled"` (a figure is left out), `"unresolved"` (too few
            points), `"poor-fit"`, `"advice"`, `"raw"` and `"uncertainty"`.
        tables: the tables by name, such as `"resonances"`.
        residual: the root mean square of |measured S − fitted S|, or `None` if nothing was fitted.
        annotations: the marks, spans and curves to add to the plots.
        networks: for `match`, the matching networks with exact values, in the same order as in the
            table `"networks"`.
        chosen_network: for `match`, the network that the figures and annotations describe. Its
            values are rounded as the options ask. Use its `apply` method to preview the match.
    """

    kind: str
    trace: Network
    parameter: str
    summary: str
    figures: Mapping[str, Figure]
    details: Mapping[str, str]
    caveats: tuple[Caveat, ...]
    tables: Mapping[str, FigureTable]
    residual: float | None
    annotations: Annotations
    networks: tuple[MatchNetwork, ...]
    chosen_network: MatchNetwork | None
    _definition: AnalysisKind = field(repr=False)
    _focus: Focus | None = field(repr=False)

    @property
    def title(self) -> str:
        """The title of this kind of analysis, such as `"Antenna"`."""
        return self._definition.title

    @property
    def main_figure(self) -> Figure | None:
        """The figure to show if there is room for only one, or `None` if it is missing."""
        names = [name for name in self._definition.main_figures if name in self.figures]
        return self.figures[names[0]] if names else None

    def with_uncertainty(self, uncertainty: TraceUncertainty) -> "AnalysisResult":
        """Return a copy with an uncertainty on each measured figure, including those in tables.

        Nothing is fitted again, and any thread may call this method. A figure whose uncertainty is
        too large for it to be meaningful is left out, with a caveat. A figure that the user gave,
        such as the frequency of a match, keeps the uncertainty `None`.

        Raises:
            InputError: `uncertainty.network` is neither the analysed trace nor a trace from which
                the analysed trace was cropped.
        """
        rows = [self.figures, *(row for table in self.tables.values() for row in table.rows)]
        cells = [cell for row in rows for cell in row.values() if isinstance(cell, Figure)]
        estimates = [cell._estimate for cell in cells if cell._estimate is not None]
        widths = half_widths(estimates, self.trace, uncertainty).tolist()
        width_of = dict(zip(estimates, widths, strict=True))

        def width(cell: Figure | str) -> float | None:
            if isinstance(cell, str) or cell._estimate is None:
                return None
            return width_of[cell._estimate] or None

        def updated(row: Mapping[str, Any]) -> dict[str, Any]:
            return {
                name: cell
                if isinstance(cell, str)
                else dataclasses.replace(cell, uncertainty=width(cell))
                for name, cell in row.items()
                if not self._is_lost(name, cell, width(cell))
            }

        figures = updated(self.figures)
        caveats = [
            _lost(name, figure, width(figure) or 0)
            for name, figure in self.figures.items()
            if name not in figures
        ]
        if uncertainty.incomplete and figures:
            text = f"the uncertainties are too small, as they leave out {uncertainty.omitted[0]}"
            caveats.append(Caveat(text, "uncertainty"))
        tables = {
            name: dataclasses.replace(table, rows=tuple(map(updated, table.rows)))
            for name, table in self.tables.items()
        }
        main_is_lost = any(
            n in self.figures.keys() - figures for n in self._definition.main_figures
        )
        return dataclasses.replace(
            self,
            summary="" if main_is_lost else self.summary,
            figures=figures,
            tables=tables,
            caveats=merged((*self.caveats, *caveats)),
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values for `json.dumps`. All numbers are finite.

        The keys are `kind`, `caveats` (sentences), `caveat_kinds` (one for each caveat), `figures`,
        `parameter`, `summary`, `details`, `residual` and `tables`. A match also has `networks`.
        """
        found = {
            "kind": self.kind,
            "caveats": [str(caveat) for caveat in self.caveats],
            "caveat_kinds": [caveat.kind for caveat in self.caveats],
            "figures": {name: figure.to_dict() for name, figure in self.figures.items()},
            "parameter": self.parameter,
            "summary": self.summary,
            "details": dict(self.details),
            "residual": self.residual,
            "tables": {name: table.to_list() for name, table in self.tables.items()},
        }
        if "networks" in self.tables:
            found["networks"] = [network.to_dict() for network in self.networks]
        return found

    def text(self, *, caveats: bool = True) -> str:
        """Return the summary, figures and tables as text, with the caveats if `caveats` is true."""
        lines = [f"{self.title}, from {self.parameter}. {self.summary}".strip()]
        rows = [[figure.title, str(figure)] for figure in self.figures.values()]
        if self.residual is not None:
            rows.append(["Residual of the fit", f"{self.residual:.2g}"])
        lines += aligned(rows)
        lines += [f"\n{table}" for table in self.tables.values() if table.rows]
        if self.chosen_network:
            lines.append(f"\n{self.chosen_network.schematic()}")
        if caveats and self.caveats:
            lines += ["", *(f"Note: {caveat}" for caveat in self.caveats)]
        return "\n".join(lines)

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        return f"<AnalysisResult {self.kind}: {', '.join(self.figures) or 'no figures'}>"

    def _is_lost(self, name: str, cell: Figure | str, width: float | None) -> bool:
        if isinstance(cell, str) or width is None:
            return False
        definition = self._definition.figures.get(name)
        positive = definition is not None and definition.positive
        return not math.isfinite(width) or (positive and width >= cell.value)


def _lost(name: str, figure: Figure, width: float) -> Caveat:
    text = f"“{figure.title}” is left out, as its uncertainty is larger than its value"
    if name.rpartition("_")[2] in ("q", "vswr") and math.isfinite(width):
        # Q and VSWR divide by a small loss. The interval is symmetric in that loss, not in them.
        text += f"; it is more than {written(figure.value / (1 + width / figure.value), '', 2)}"
    return Caveat(text, "unsettled")
