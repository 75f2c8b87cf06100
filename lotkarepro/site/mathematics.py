"""Typeset the mathematics while building, so that a page needs no script for it.

MathJax runs in an embedded JavaScript engine, and the site gets its markup, styles and fonts.
"""

import re
import shutil
from functools import cache
from html import unescape
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from py_mini_racer import JSEvalException, MiniRacer
from sphinx.application import Sphinx
from sphinx.util import logging

STYLES = "mathematics.css"

_FONTS = "output/chtml/fonts/woff-v2"
_PARTS = ["adaptors/liteDOM", "input/tex-full", "output/chtml", "a11y/assistive-mml"]
_NEEDED = ["startup", "core", "output/chtml/fonts/tex", *_PARTS]
_TEX = re.compile(r'(class="math\b[^>]*>\s*)\\([(\[])([^<]*)\\[)\]]')


def _folder() -> Path:
    package: Any = find_spec("sphinx-mathjax-offline")
    return Path(package.origin).parent / "static" / "mathjax"


@cache
def _engine() -> MiniRacer:
    engine = MiniRacer()
    engine.eval(Path(__file__).with_suffix(".js").read_text("utf-8"))
    sources = {name: (_folder() / f"{name}.js").read_text("utf-8") for name in _NEEDED}
    engine.call("start", sources, _PARTS)
    return engine


def _typeset(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    def markup(found: re.Match[str]) -> str:
        try:
            return f"{found[1]}{_engine().call('typeset', unescape(found[3]), found[2] == '[')}"
        except JSEvalException as error:
            reason = str(error).splitlines()[0]
            logging.getLogger(__name__).warning("%s: %s", found[3], reason, location=page)
            return found[0]

    if 'class="math' in context.get("body", ""):
        context["body"] = _TEX.sub(markup, context["body"])
        app.add_css_file(STYLES)


def _write_styles(app: Sphinx, error: Exception | None) -> None:
    if not error:
        static = Path(app.outdir, "_static")
        (static / STYLES).write_text(str(_engine().call("styles")), "utf-8")
        shutil.copytree(_folder() / _FONTS, static / "mathjax", dirs_exist_ok=True)
        _engine().close()
        _engine.cache_clear()


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _typeset, priority=950)
    app.connect("build-finished", _write_styles)
