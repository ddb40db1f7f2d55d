"""A limit on one figure of an analysis, such as an antenna's resonance or a coil's Q."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...network import InputError, parse_frequency
from ...network._support.units import parse_quantity
from ...network._support.validation import real_number
from .._processing.analysis_request import Analysis
from .limit import format_value


@dataclass(frozen=True, init=False)
class FigureLimit:
    """A limit on one figure of an analysis, such as the resonant frequency of an antenna.

    Args:
        analysis: A kind of analysis such as `"antenna"`, or an `Analysis` with its options.
        figure: The name of the figure in the result, such as `"resonance"`.
        min: The lowest allowed value, in the figure's unit or as text such as `"433 MHz"`.
        max: The highest allowed value. Give `min`, `max` or both.
        name: A name to show in reports.

    Raises:
        InputError: The analysis or the figure is unknown, or the bounds are not valid.
    """

    analysis: Analysis
    figure: str
    min: float | None
    max: float | None
    name: str

    def __init__(
        self,
        analysis: Analysis | str,
        figure: str,
        *,
        min: float | str | None = None,
        max: float | str | None = None,
        name: str = "",
    ) -> None:
        analysis = analysis if isinstance(analysis, Analysis) else Analysis(analysis)
        figures = analysis.definition.figures
        if (key := str(figure).strip().lower().replace(" ", "_").replace("-", "_")) not in figures:
            raise InputError(
                f"the {analysis.kind} analysis has no figure {figure!r}; use {', '.join(figures)}"
            )
        least, most = (_bound(each, figures[key].unit) for each in (min, max))
        if least is None and most is None:
            raise InputError("a limit needs min, max or both")
        if least is not None and most is not None and least > most:
            raise InputError("min is above max, so nothing could pass")
        vars(self).update(analysis=analysis, figure=key, min=least, max=most, name=str(name))

    @property
    def parameter(self) -> str:
        """The kind of analysis. It takes the place of the S-parameter of a `Limit` in reports."""
        return self.analysis.kind

    @property
    def quantity(self) -> str:
        """The name of the figure. It takes the place of the quantity of a `Limit` in reports."""
        return self.figure

    @property
    def unit(self) -> str:
        """The unit of `min`, `max` and the margin."""
        return self.analysis.definition.figures[self.figure].unit

    def __str__(self) -> str:
        kind = self.analysis.definition
        bounds = " and ".join(
            f"{sign} {format_value(bound, self.unit, 7)}"
            for sign, bound in (("≥", self.min), ("≤", self.max))
            if bound is not None
        )
        given = ", ".join(f"{name} {text}" for name, text in self.analysis.typed().items())
        text = f"{kind.title}: {kind.figures[self.figure].title} {bounds}"
        text += f", with {given}" if given else ""
        return f"{self.name}: {text}" if self.name else text


def figure_limit_table(limit: FigureLimit) -> dict[str, Any]:
    """The limit as a table for a file. The options of the analysis are keys of the same table."""
    own = {"name": limit.name or None, "analysis": limit.analysis.kind, "figure": limit.figure}
    table = own | {"min": limit.min, "max": limit.max} | limit.analysis.typed()
    return {key: value for key, value in table.items() if value is not None}


def figure_limit_from(table: Mapping[str, Any]) -> FigureLimit:
    rest = {key.lower(): value for key, value in table.items()}
    own = {key: rest.pop(key) for key in ("min", "max", "name") if key in rest}
    kind, figure = rest.pop("analysis"), rest.pop("figure", None)
    if figure is None:
        raise InputError('it needs a line such as figure = "resonance"')
    return FigureLimit(Analysis(kind, **rest), figure, **own)


def _bound(value: float | str | None, unit: str) -> float | None:
    if not isinstance(value, str):
        return None if value is None else real_number("a bound", value)
    if unit == "Hz":
        return parse_frequency(value)
    # Units such as dB/100 m and % take no prefix.
    return parse_quantity(value.strip().removesuffix(unit) if unit[:1] in "d%" else value, unit)
