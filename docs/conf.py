"""The site's settings. Its source folder is the repository, so links lead where they do there."""

import sys
from pathlib import Path

import srgmlab

sys.path.insert(0, str(Path(__file__).parent / "_site"))

project = html_title = "srgmlab"
author = "The srgmlab developers"
copyright = f"2026 {author}"
version = release = srgmlab.__version__

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "site_pages",
    "site_reference",
    "site_formulas",
    "site_offline",
]

root_doc = "README"
include_patterns = [
    "README.md",
    "CONTRIBUTING.md",
    "data/README.md",
    "docs/*.md",
    "docs/reference/**",
    "notebooks/*.ipynb",
    "papers_repro/*/reproduce.ipynb",
]
exclude_patterns = [".*", "build", "dist", "out", "tests"]

myst_enable_extensions = ["dollarmath", "amsmath", "strikethrough"]
myst_dmath_allow_digits = False
myst_dmath_double_inline = True
myst_fence_as_directive = ["math"]
myst_heading_anchors = 6
smartquotes = False  # which would turn the -- of an option into a dash

nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide the code"
# A widget needs a kernel and scripts from another host, so its stored picture is shown.
nb_ipywidgets_js = {}
nb_mime_priority_overrides = [("html", "application/vnd.jupyter.widget-view+json", None)]

default_role = "code"
autodoc_typehints = "none"  # the docstrings give the types
autosummary_generate = False
numpydoc_show_class_members = False
numpydoc_class_members_toctree = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_static_path = ["_site/static"]
html_css_files = ["site.css"]
html_math_renderer = "svg"
html_copy_source = False
html_show_search_summary = False  # a page opened as a file may not fetch other pages
