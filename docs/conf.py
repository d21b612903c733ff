"""Sphinx's settings for `make docs`. The pages are plain Markdown, and the reference comes from the code."""

import sys
from pathlib import Path

from calderon_exact import __version__

sys.path.insert(0, str(Path(__file__).parent / "extensions"))

project = "calderon-exact"
release = __version__
copyright = "The calderon-exact developers"

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"]
extensions += ["docstrings", "reference", "scripts"]  # our own
exclude_patterns = [".ipynb_checkpoints"]

myst_heading_anchors = 3  # so that links such as page.md#heading work as they do on GitHub
smartquotes = False  # they would turn --flag into a dash
nb_execution_mode = "force"  # the notebook is kept without its outputs
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 200  # seconds for a cell, on a busy machine

default_role = "code"  # docstrings write `name` as Markdown does
add_module_names = False
autodoc_typehints = "none"  # the docstrings give the types in a user's words
autodoc_preserve_defaults = True
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_param = False
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_show_sourcelink = False
copybutton_prompt_text = r">>> |\.\.\. "
copybutton_prompt_is_regexp = True
