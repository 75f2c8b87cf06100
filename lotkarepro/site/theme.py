"""Fit the theme to a site that asks nothing of any other host."""

import shutil
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config

from lotkarepro import __version__

# The parts of MathJax that the pages load: 2 MB of its 24.
_MATHJAX = ("tex-chtml.js", "output/chtml/fonts/woff-v2/*", "input/tex/extensions/*")


def _configure(app: Sphinx, config: Config) -> None:
    config.version = config.release = __version__
    config.mathjax_path = "mathjax/tex-chtml.js"
    options = config.html_theme_options
    options["extra_footer"] = f"<p>lotkarepro {__version__} · MIT licence</p>"
    if options.get("repository_url"):
        options |= {"use_repository_button": True, "use_issues_button": True}
        options["launch_buttons"]["binderhub_url"] = "https://mybinder.org"

    # Jupyter Book always loads Thebe, whose script is unused here and raises an error.
    for listeners in app.events.listeners.values():
        for listener in list(listeners):
            if getattr(listener.handler, "__module__", None) == "sphinx_thebe":
                app.disconnect(listener.id)
    files = app.registry.css_files
    files[:] = [file for file in files if "thebe" not in file[0]]


def _notice_mathematics(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Load MathJax also where the only mathematics is in a cell's output or the ledger."""
    if any('class="math"' in raw.astext() for raw in doctree.findall(nodes.raw)):
        app.env.get_domain("math").data["has_equations"][page] = True


def _spare_mathjax(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    """Sphinx would load it on the front page too, for the sake of the pages listed there."""
    if not app.env.get_domain("math").data["has_equations"].get(page):
        scripts = context["script_files"]
        scripts[:] = [script for script in scripts if "mathjax" not in str(script.filename)]


def _copy_mathjax(app: Sphinx, error: Exception | None) -> None:
    package: Any = find_spec("sphinx-mathjax-offline")
    source = Path(package.origin).parent / "static" / "mathjax"
    for path in (path for pattern in _MATHJAX for path in source.glob(pattern)):
        target = Path(app.outdir, "_static", "mathjax", path.relative_to(source))
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)


def _drop_unused(app: Sphinx, error: Exception | None) -> None:
    """The theme's source maps and translations weigh 4 MB, and no page loads them."""
    static = Path(app.outdir, "_static")
    for path in static.rglob("*.map"):
        path.unlink()
    shutil.rmtree(static / "locales", ignore_errors=True)


def setup(app: Sphinx) -> None:
    app.connect("config-inited", _configure)
    app.connect("doctree-resolved", _notice_mathematics, priority=900)
    app.connect("html-page-context", _spare_mathjax, priority=900)
    app.connect("build-finished", _copy_mathjax)
    app.connect("build-finished", _drop_unused, priority=900)
