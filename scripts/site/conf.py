"""Sphinx's settings for the manual's site, which `make docs` builds."""

import sys
from importlib.metadata import version as installed_version
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

project = "vnabench"
release = installed_version("vnabench")

extensions = ["myst_parser", "sphinx.ext.autodoc", "contents_from_index", "api_reference"]
myst_heading_anchors = 4
# The sections "Args:" and "Raises:" of a docstring become field lists.
myst_enable_extensions = ["fieldlist"]

autodoc_default_options = {
    "members": True,
    "inherited-members": "BaseException, str, tuple, Struct",
    "no-value": True,
    "member-order": "groupwise",
}
autodoc_preserve_defaults = True
add_module_names = False
maximum_signature_line_length = 88
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"
# Quotes and dashes stay as they are written, so that they can be typed.
smartquotes = False

html_theme = "furo"
html_title = "vnabench"
html_show_copyright = False
html_copy_source = False
