"""The options of `analyze`, which come from the kinds of analysis themselves."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from .common import parsed, text
from .groups import Deferred, OptionGroup

if TYPE_CHECKING:
    from ..._limits import FigureLimit
    from ..._processing.analysis_request import Analysis

_PLACEHOLDERS = {"frequency": "FREQ", "band": "LOW:HIGH", "integer": "N", "parameter": "S21"}


def _kind_argument() -> Any:
    from ....analysis import KINDS

    return Argument(help=f"One of {', '.join(KINDS)}.", metavar="KIND")


KindName = Annotated[str, Deferred(_kind_argument)]


class AnalysisOptions(OptionGroup):
    @classmethod
    def declared(cls) -> dict[str, tuple[Any, Any]]:
        """Kinds with an option of the same name share it, and its help text names each kind."""
        from ....analysis import KINDS

        helps: dict[str, dict[str, list[str]]] = {}
        placeholders = {}
        for kind in KINDS.values():
            for option in kind.options:
                choices = f" One of {', '.join(option.choices)}." if option.choices else ""
                users = helps.setdefault(option.name, {}).setdefault(option.help + choices, [])
                users.append(kind.name)
                placeholders[option.name] = _PLACEHOLDERS.get(option.type, "VALUE")
        found = {}
        for name, texts in helps.items():
            words = " ".join(f"For {', '.join(kinds)}: {help}" for help, kinds in texts.items())
            found[name] = Annotated[str | None, text(words, placeholders[name])], None
        return found

    def analysis(self, kind: str, **span: str | None) -> "Analysis":
        from ..._processing.analysis_request import Analysis

        return Analysis(kind, **span, **vars(self))


def figure_limits(analysis: "Analysis", typed: list[str] | None) -> "list[FigureLimit]":
    from ....network import InputError
    from ..._limits import FigureLimit

    def limit(words: str) -> FigureLimit:
        figure, _, bounds = words.partition("=")
        if bounds.count(":") != 1:
            raise InputError(f"write {words!r} like resonance=433M:435M, or vswr=:1.5")
        least, most = (bound.strip() or None for bound in bounds.split(":"))
        return FigureLimit(analysis, figure, min=least, max=most)

    return [parsed("--limit", limit, each) for each in typed or ()]
