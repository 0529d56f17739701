"""Sphinx settings: sphinx-build -W docs site"""

import sys
from pathlib import Path

import grs80

DOCS = Path(__file__).resolve().parent
sys.path += [str(DOCS), str(DOCS.parent / "tools")]

project, release = "grs80", grs80.__version__
copyright = "2026 The grs80 developers. MIT licence"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton", "_manual"]
html_theme, html_title = "furo", f"grs80 {release}"
html_static_path, html_css_files = ["_static"], ["manual.css"]
html_copy_source = False
default_role = "code"
myst_heading_anchors = 3
napoleon_use_param = False  # keeps "lat, lon" together with their one description
napoleon_use_rtype = False
autodoc_typehints = "none"
autodoc_preserve_defaults = True
autodoc_member_order = "bysource"
toc_object_entries_show_parents = "hide"
# The copy button leaves out the prompts, and what is printed.
copybutton_prompt_text, copybutton_prompt_is_regexp = r">>> |\.\.\. |\$ ", True
