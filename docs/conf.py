"""Sphinx's settings. Its source folder is the whole checkout, so that links work both there and in the site."""

import ucbench

project = "ucbench"
release = ucbench.__version__
root_doc = "docs/index"
include_patterns = ["README.md", "docs/*.md", "reports/*/report.md"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_heading_anchors = 3
smartquotes = False  # they would turn an option's two hyphens into a dash
highlight_language = "text"

autodoc_default_options = {"members": True, "undoc-members": True}
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"
default_role = "code"  # docstrings quote names in single backticks
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"ucbench {release}"
html_show_copyright = False
html_copy_source = False
