"""Attach controls to the figures whose notebooks sent data for them."""

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from lotkarepro.site import running
from lotkarepro.site.theme import json_script

_MARK = "responsive-figure"


def _embed_data(app: Sphinx, doctree: nodes.document, page: str) -> None:
    handed = running.notebooks[page].result().handed if page in running.notebooks else {}
    for figure in doctree.findall(nodes.figure):
        for name in figure["ids"]:
            if data := handed.get(f"figure.{name}"):
                figure["classes"].append(_MARK)
                figure.insert(1, nodes.raw("", json_script(data), format="html"))


def _load_script(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    if _MARK in context.get("body", ""):
        app.add_js_file("figures.js", loading_method="defer")


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", _embed_data)
    app.connect("html-page-context", _load_script)
