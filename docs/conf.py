"""The site that `make docs` builds. Its source is the repository, so that links work in both."""

import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx

project = html_title = "Striate"
extensions = ["myst_parser", "sphinx.ext.autodoc"]
root_doc = "README"
include_patterns = ["README.md", "docs/**", "protocol/SPEC.md"]
exclude_patterns = [".venv", "build"]
myst_heading_anchors = 4
smartquotes = False  # it would turn a flag's two hyphens into a dash
highlight_language = "text"
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"
toc_object_entries_show_parents = "hide"
html_theme = "furo"
html_show_copyright = html_copy_source = False


def add_navigation(app: Sphinx, name: str, source: list[str]) -> None:
    """The sidebar is the README's table of pages."""
    if name == root_doc:
        for part, links in re.findall(r"(?m)^\| (.*?) \| (\[.*)", source[0].split("## Manual")[1]):
            pages = "\n".join(re.findall(r"\((\S+)\.md\)", links))
            source[0] += f'\n```{{toctree}}\n:hidden:\n:caption: "{part}"\n\n{pages}\n```\n'


def add_front_page(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_navigation)
    app.connect("build-finished", add_front_page)
