"""An analysis with its options, as a value that commands, limits and the window can hold."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...network import InputError, Network, format_frequency, parse_frequency
from ...network._support.mappings import without_none
from ...network._support.validation import real_number

# Loaded when it is first needed, so that the window starts without it.
if TYPE_CHECKING:
    from ...analysis import AnalysisKind, AnalysisOption, AnalysisResult, TraceUncertainty


@dataclass(frozen=True, init=False)
class Analysis:
    """A request for an analysis: its kind, its options and the frequency span.

    Each option can be a value, or text as a user would type it:

        Analysis("part", at="10 MHz")

    Args:
        kind: A key of `vnabench.analysis.KINDS`, such as `"antenna"`.
        start: The lowest frequency to analyse, in hertz or as text; by default the sweep's start.
        stop: The highest frequency to analyse; by default the sweep's stop.
        **options: The options of this kind of analysis.

    Raises:
        InputError: The kind or an option is unknown, or a value is not valid.
    """

    kind: str
    start: float | None
    stop: float | None
    options: tuple[tuple[str, Any], ...]

    def __init__(
        self,
        kind: str,
        /,
        *,
        start: float | str | None = None,
        stop: float | str | None = None,
        **options: Any,
    ) -> None:
        from ...analysis import KINDS

        if (name := str(kind).strip().lower()) not in KINDS:
            raise InputError(f"there is no analysis {kind!r}; use {', '.join(KINDS)}")
        known, given = {each.name: each for each in KINDS[name].options}, without_none(options)
        if unknown := sorted(given.keys() - known.keys()):
            raise InputError(
                f"the {name} analysis has no option {unknown[0]}; it has {', '.join(known)}"
            )
        values = tuple((key, _value(known[key], given[key])) for key in known if key in given)
        vars(self).update(kind=name, start=_end(start), stop=_end(stop), options=values)

    @property
    def definition(self) -> "AnalysisKind":
        """The definition of this kind of analysis: its title, options and figures."""
        from ...analysis import KINDS

        return KINDS[self.kind]

    def run(
        self, network: Network, uncertainty: "TraceUncertainty | None" = None
    ) -> "AnalysisResult":
        """Analyse a network and return the result.

        If you give the network's `uncertainty`, the figures also get uncertainties.

        Raises:
            InputError: This analysis cannot be done on this network.
        """
        from ...analysis import analyze

        span = {"start": self.start, "stop": self.stop}
        return analyze(self.kind, network, uncertainty=uncertainty, **span, **dict(self.options))

    def typed(self) -> dict[str, str]:
        """Return the span and the options as text that `Analysis` reads back as the same values."""
        types = {each.name: each.type for each in self.definition.options}
        given = without_none({"start": self.start, "stop": self.stop, **dict(self.options)})
        return {name: _text(types.get(name, "frequency"), value) for name, value in given.items()}


def _end(value: float | str | None) -> float | None:
    if isinstance(value, str):
        return parse_frequency(value)
    hertz = None if value is None else real_number("an end of the span", value)
    if hertz and hertz < 0:
        raise InputError("an end of the span is negative; a frequency must be 0 Hz or more")
    # Saved as text, it must be readable again.
    return hertz and parse_frequency(repr(hertz))


def _value(option: "AnalysisOption", value: Any) -> Any:
    try:
        if option.type == "band" and isinstance(value, list | tuple):
            value = ":".join(map(str, value))
        return option.parse(str(value))
    except InputError as error:
        raise InputError(f"{option.name}: {error}") from error


def _text(kind: str, value: Any) -> str:
    if kind == "band":
        return ":".join(_text("frequency", end) for end in value)
    if kind == "frequency":
        return format_frequency(value, 14)
    return f"{value:.14g}" if isinstance(value, float) else str(value)
