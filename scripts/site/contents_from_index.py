"""Make the site's navigation from the lists in docs/index.md.

So that page is the one table of contents, and stays plain Markdown for the window's Help.
"""

import re

from sphinx.application import Sphinx


def _add_contents(app: Sphinx, name: str, source: list[str]) -> None:
    if name != app.config.root_doc:
        return
    groups = {}
    for section in source[0].split("\n## ")[1:]:
        links = re.findall(r"^- \[(.*?)\]\((.*?)\.md\)", section, re.MULTILINE)
        groups[section.partition("\n")[0]] = [f"{title} <{page}>" for title, page in links]
    groups["Reference"].append("reference/api/index")
    source[0] += "- [](reference/api/index)\n"
    for caption, pages in groups.items():
        source[0] += "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", *pages])
        source[0] += "\n```\n"


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", _add_contents)
    return {"parallel_read_safe": True}
