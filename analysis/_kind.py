"""The description of a kind of analysis. Front ends build their forms and options from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..network import InputError, parse_frequency
from ..network._internal import parsed_name
from ..network._support.size_limits import LARGEST_NUMBER
from ..network._support.units import parse_quantity
from ..network._support.validation import real_number

OptionType = Literal["frequency", "band", "number", "integer", "choice", "parameter"]


@dataclass(frozen=True)
class AnalysisOption:
    """The description of one keyword argument of an analysis. Every option may be omitted.

    Attributes:
        name: the keyword, such as `"velocity_factor"`. On the command line this is
            `--velocity-factor`.
        type: `"frequency"` (in hertz), `"band"` (two frequencies), `"number"` (in `unit`),
            `"integer"`, `"choice"` (one of `choices`) or `"parameter"` (a name such as S21).
        title: a short label for a form.
        help: one or two sentences that explain the option and its default.
        unit: the unit of the value, or an empty string.
        choices: the allowed values of a `"choice"`.
        default: the value that is used if the option is omitted. It is `None` if the analysis
            chooses the value itself or does not need one.
    """

    name: str
    type: OptionType
    title: str
    help: str
    unit: str = ""
    choices: tuple[str, ...] = ()
    default: float | str | None = None

    def parse(self, text: str) -> float | str | tuple[float, float]:
        """Convert text that a user typed to a value of this option.

        A band is written like `144M:146M`.

        Raises:
            InputError: the text is not a valid value of this type.
        """
        match self.type:
            case "frequency":
                return parse_frequency(text)
            case "band":
                low, colon, high = text.partition(":")
                if not colon:
                    raise InputError(f"{text!r} is not a band; write it like 144M:146M")
                return parse_frequency(low), parse_frequency(high)
            case "number":
                return parse_quantity(text, self.unit)
            case "integer":
                if not (number := parse_quantity(text)).is_integer():
                    raise InputError(f"{text!r} is not a whole number")
                return int(number)
            case "choice":
                return chosen(self, text)
            case "parameter":
                return str(parsed_name(text))


@dataclass(frozen=True)
class FigureDefinition:
    """The description of a figure that an analysis can give, such as a figure to set a limit on.

    Attributes:
        title: the name to show to the user.
        unit: the unit, as in `Figure`.
        digits: the number of significant digits to show when there is no uncertainty.
        positive: true if only values above 0 are meaningful. Such a figure is left out of a result
            if it is not above 0, or if its uncertainty is at least as large as its value.
    """

    title: str
    unit: str = ""
    digits: int = 4
    positive: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class AnalysisKind:
    """The description of one kind of analysis: an entry of `KINDS`.

    Run the analysis with `analyze(kind.name, network, **options)`.

    Attributes:
        name: the key in `KINDS`, such as `"antenna"`.
        title: one word for a menu, such as `"Antenna"`.
        help: a sentence that says what the analysis finds.
        options: the keyword arguments that the analysis accepts.
        figures: every figure that it can give, by name, in the same order as in a result.
        main_figures: names in `figures`. The first of them that a result has is its main figure.
        batch_figures: the names of the figures that `batch_table` shows.
        before_match: true if the analysis designs a matching network. It must then be given the
            trace without a calculated matching network.
    """

    name: str
    title: str
    help: str
    options: tuple[AnalysisOption, ...]
    figures: Mapping[str, FigureDefinition]
    main_figures: tuple[str, ...]
    batch_figures: tuple[str, ...]
    before_match: bool = False


def chosen(option: AnalysisOption, text: object) -> str:
    """One of the option's choices, given in any letter case."""
    for choice in option.choices:
        if isinstance(text, str) and choice.lower() == text.strip().lower():
            return choice
    raise InputError(f"{option.name} must be one of {', '.join(option.choices)}; not {text!r}")


def above(what: str, value: object, least: float = 0) -> float:
    """A finite number that is larger than `least`."""
    number = real_number(what, value)
    if number <= least:
        raise InputError(f"{what} must be above {least:g}, not {number:g}")
    if 0 < number < 1 / LARGEST_NUMBER:
        raise InputError(f"{what} is too close to 0")
    return number


def checked_band(band: tuple[float, float]) -> tuple[float, float]:
    if np.shape(band) != (2,):
        raise InputError(
            f"a band must be two frequencies, the lowest and the highest, not {band!r}"
        )
    low, high = (above("the edge of a band", edge) for edge in band)
    if low >= high:
        raise InputError("a band must start below its end")
    return low, high


def parameter_option(default: str) -> AnalysisOption:
    help = f"The S-parameter to analyse. By default it is {default}."
    return AnalysisOption("parameter", "parameter", "Parameter", help)
