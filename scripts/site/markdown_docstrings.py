"""Let autodoc read docstrings as Markdown, which is what editors show them as."""

from typing import Any

from docutils.nodes import Node
from docutils.utils import new_document
from myst_parser.parsers.sphinx_ import MystParser
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective


class Markdown(SphinxDirective):
    has_content = True

    def run(self) -> list[Node]:
        document = new_document(self.get_source_info()[0], self.state.document.settings)
        MystParser().parse("\n".join(self.content), document)
        return list(document.children)


def _as_markdown(app: Sphinx, kind: str, name: str, thing: Any, _: Any, lines: list[str]) -> None:
    if any(lines):
        lines[:] = [".. markdown::", "", *(f"   {line}" for line in lines), ""]


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("markdown", Markdown)
    # After napoleon, which has the default priority of 500.
    app.connect("autodoc-process-docstring", _as_markdown, priority=600)
    return {"parallel_read_safe": True}
