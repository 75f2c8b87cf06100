"""Fit the theme to a light site that asks nothing of any other host."""

import json
import re
import shutil
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

from lotkarepro import __version__
from lotkarepro.site import edition

# Where `make pdf` puts its link. A site built without a browser has no PDF to link to.
PDF_LINK = "<!-- pdf -->"

_UNUSED = re.compile("thebe|mathjax|sphinx-design|design-tabs", re.IGNORECASE)
_round = partial(BracketStyle, left="(", right=")")


@dataclass
class _RoundBrackets(AuthorYearReferenceStyle):
    bracket_parenthetical: BracketStyle = field(default_factory=partial(_round, sep="; "))
    bracket_textual: BracketStyle = field(default_factory=_round)


def json_script(data: Any, attributes: str = "") -> str:
    text = json.dumps(data, separators=(",", ":"), ensure_ascii=False).replace("<", r"\u003c")
    return f'<script type="application/json"{attributes}>{text}</script>'


def _configure(app: Sphinx, config: Config) -> None:
    config.version = config.release = __version__
    options = config.html_theme_options
    options["extra_footer"] = f"<p>{edition.name()} · MIT licence{PDF_LINK}</p>"
    if "github.com/" in options.get("repository_url", ""):
        options |= {"use_repository_button": True, "use_issues_button": True}
        options["launch_buttons"]["binderhub_url"] = "https://mybinder.org"
        options["launch_buttons"]["colab_url"] = "https://colab.research.google.com"
    else:  # the buttons serve GitHub only
        options |= {"repository_url": "", "launch_buttons": {}}


def _drop_unused(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    """Drop the scripts and styles that Jupyter Book always loads, and that no page uses."""
    for assets in context["script_files"], context["css_files"]:
        assets[:] = [a for a in assets if not _UNUSED.search(f"{a.filename}{a.attributes}")]


def _mend_markup(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    if doctree is not None:
        # sphinx-exercise can only count through the whole book, so titles carry the numbers.
        body = re.sub(r"Exercise \((\d+\. [^<]+)\)<", r"Exercise \1<", context["body"])
        # docutils gives the bibliography a role that its entries do not suit.
        context["body"] = body.replace('role="list" class="citation', 'class="citation')


def _trim_static(app: Sphinx, error: Exception | None) -> None:
    if error:
        return
    static = Path(app.outdir, "_static")
    # This script draws in 1.5 MB the icons that the theme also has as a font.
    (static / "scripts" / "fontawesome.js").write_text("")
    # No page loads the source maps and translations, which weigh 4 MB.
    for path in static.rglob("*.map"):
        path.unlink()
    shutil.rmtree(static / "locales", ignore_errors=True)


def setup(app: Sphinx) -> None:
    register_plugin("sphinxcontrib.bibtex.style.referencing", "round", _RoundBrackets)
    app.connect("config-inited", _configure)
    app.connect("html-page-context", _drop_unused, priority=900)
    app.connect("html-page-context", _mend_markup)
    app.connect("build-finished", _trim_static, priority=900)
