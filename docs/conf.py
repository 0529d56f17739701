"""Sphinx settings: sphinx-build -W docs site"""

import grs80

project, release = "grs80", grs80.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"]
html_theme = "furo"
default_role = "code"
myst_heading_anchors = 3
napoleon_use_param = False  # keeps "lat, lon" together with their one description
autodoc_typehints = "none"
autodoc_preserve_defaults = True
autodoc_member_order = "bysource"
# The copy button leaves out the prompts, and what is printed.
copybutton_prompt_text, copybutton_prompt_is_regexp = r">>> |\.\.\. |\$ ", True
