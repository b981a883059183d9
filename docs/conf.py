"""Sphinx's settings for the site that `make docs` builds from the Markdown pages."""

import sys
from pathlib import Path

import thalweg

sys.path.insert(0, str(Path(__file__).parent / "_site"))

project = "thalweg"
release = thalweg.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "breathe",
    # These are in _site/.
    "front_page",
    "reference_pages",
    "python_reference",
    "code_links",
    "mathml",
]
exclude_patterns = ["_site"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
highlight_language = "text"
# Quotes stay straight, since those in docstrings enclose Python's strings.
smartquotes_action = "D"

# The docstrings give each type in words, which read better than the annotations.
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_param = False
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

breathe_default_project = "thalweg"
breathe_domain_by_extension = {"h": "c", "hpp": "cpp"}
c_id_attributes = ["THALWEG_OPTIONAL"]
# Every header opens the namespace thalweg again.
suppress_warnings = ["duplicate_declaration.cpp"]
breathe_show_include = False
breathe_order_parameters_first = True
breathe_default_members = ("members", "undoc-members")

html_theme = "furo"
html_title = f"thalweg {release}"
html_static_path = ["_site/static"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"
html_show_copyright = False
html_copy_source = False
copybutton_prompt_text = ">>> "
copybutton_selector = "div:not(.highlight-output) > div.highlight > pre"
