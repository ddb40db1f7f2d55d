"""Make autodoc read our docstrings as Markdown, and keep the signatures short."""

from typing import Any

from docutils.nodes import Node
from docutils.utils import new_document
from myst_parser.parsers.sphinx_ import MystParser
from numpy.typing import ArrayLike
from sphinx.application import Sphinx
from sphinx.ext.napoleon import Config, GoogleDocstring
from sphinx.util.docutils import SphinxDirective
from sphinx.util.typing import stringify_annotation

from vnabench.network._support.arrays import ComplexArray, RealArray

_ALIASES = {"ArrayLike": ArrayLike, "ComplexArray": ComplexArray, "RealArray": RealArray}


class Markdown(SphinxDirective):
    has_content = True

    def run(self) -> list[Node]:
        document = new_document(self.get_source_info()[0], self.state.document.settings)
        MystParser().parse("\n".join(self.content), document)
        return list(document.children)


def _as_markdown(app: Sphinx, kind: str, name: str, thing: Any, _: Any, lines: list[str]) -> None:
    if any(lines):
        # For a property, napoleon would take the words before the first colon as its type.
        fields = GoogleDocstring(lines, Config(napoleon_use_ivar=True), what="function").lines()
        lines[:] = [".. markdown::", "", *(f"   {line}" for line in fields), ""]


def _with_aliases(app: Sphinx, *arguments: Any) -> tuple[str, str] | None:
    """Python expands a type alias, and some fill three lines. Put their names back."""
    signature, returned = (text or "" for text in arguments[-2:])
    if not signature:
        return None
    for name, alias in _ALIASES.items():
        expanded = stringify_annotation(alias, "smart")
        signature, returned = signature.replace(expanded, name), returned.replace(expanded, name)
    return signature, returned


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("markdown", Markdown)
    app.connect("autodoc-process-docstring", _as_markdown)
    app.connect("autodoc-process-signature", _with_aliases)
    return {"parallel_read_safe": True}
