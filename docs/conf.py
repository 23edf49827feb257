"""The manual: `sphinx-build -W docs docs/_build`."""

from sklearn_rankdepth import __version__

project = "sklearn-rankdepth"
author = "The sklearn-rankdepth developers"
copyright = "2026, the sklearn-rankdepth developers"
release = __version__

extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.viewcode",
    "sphinx_gallery.gen_gallery",
]
html_theme = "furo"
html_title = project
templates_path = ["_templates"]
exclude_patterns = ["_build", "_templates"]
myst_heading_anchors = 3
default_role = "literal"

autodoc_typehints = "none"
autodoc_default_options = {
    "members": True,
    "inherited-members": "BaseEstimator,ValueError",
    # scikit-learn's own plumbing, whose docstrings link into its manual.
    "exclude-members": "get_metadata_routing,set_output,set_fit_request,"
    "set_partial_fit_request,set_score_request",
}
numpydoc_show_class_members = False
numpydoc_class_members_toctree = False

sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "gallery",
    "ignore_pattern": r"(^|[/\\])_[^/\\]*$|benchmarks",
    "within_subsection_order": "FileNameSortKey",
    "download_all_examples": False,
    "notebook_extensions": set(),
}
