"""Attach controls to the figures whose notebooks sent data for them."""

import json
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from lotkarepro.ledger.collect import handover
from lotkarepro.site import running

_MARK = "responsive-figure"


def _embed_data(app: Sphinx, doctree: nodes.document, page: str) -> None:
    for figure in doctree.findall(nodes.figure):
        for name in figure["ids"]:
            if data := handover.receive(running.folder(app), "figure", name):
                text = json.dumps(data, separators=(",", ":")).replace("<", r"\u003c")
                script = f'<script type="application/json">{text}</script>'
                figure["classes"].append(_MARK)
                figure.insert(1, nodes.raw("", script, format="html"))


def _load_script(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    if doctree and any(_MARK in figure["classes"] for figure in doctree.findall(nodes.figure)):
        app.add_js_file("figures.js", loading_method="defer")


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", _embed_data)
    app.connect("html-page-context", _load_script)
