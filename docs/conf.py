"""The site that `make docs` builds, in build/site."""

import sys
from pathlib import Path

import gpusubtree

sys.path.insert(0, str(Path(__file__).with_name("theme")))

project, release = "gpusubtree", gpusubtree.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "commands", "formulas"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes_action = "qe"  # no dashes, or the two hyphens of a flag in a help text would become one

default_role = "py:obj"
add_module_names = False
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_use_param = napoleon_use_rtype = napoleon_attr_annotations = False

html_theme = "furo"
html_title = project
html_show_copyright = False
html_static_path = ["theme/site.css"]
html_css_files = ["site.css"]
html_math_renderer = "mathml"


def _for_the_reference(app, kind, name, thing, options, lines):
    if kind == "module":  # whose docstring is for readers of the source
        lines.clear()
    elif kind in ("attribute", "property") and lines:  # Napoleon takes "x: y" to give y the type x
        lines[0] = lines[0].replace(": ", " \N{EN DASH} ")


def setup(app):
    app.connect("autodoc-process-docstring", _for_the_reference, priority=400)
