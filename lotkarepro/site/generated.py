"""The ``{ledger}`` directive, for a part of a page that is written from the ledger."""

import re
from functools import cache
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from lotkarepro import _sources
from lotkarepro.site import errata, reports, running
from lotkarepro.site.theme import json_script

_REPORTS = {**reports.REPORTS, **errata.REPORTS}


class _Pending(nodes.General, nodes.Element):
    """Holds a report's place until every notebook has run."""


class _LedgerDirective(SphinxDirective):
    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        if self.arguments[0] not in _REPORTS:
            raise self.error(f"there is no report named {self.arguments[0]!r}")
        return [_Pending(report=self.arguments[0])]


@cache
def _book(app: Sphinx) -> reports.Book:
    return reports.Book(running.records(), app.config)


def _fill(app: Sphinx, doctree: nodes.document, page: str) -> None:
    for pending in list(doctree.findall(_Pending)):
        html = f'<div class="comparison">{_REPORTS[pending["report"]](_book(app))}</div>'
        pending.replace_self(nodes.raw("", html, format="html"))


def _offer_citations(app: Sphinx, page: str, template: str, context: Any, tree: Any) -> None:
    """Give a page the citation of each entry that it shows."""
    shown = set(re.findall(r'<t[rd][^>]* id="(\w+--[^"]+)"', context.get("body", "")))
    if shown:
        book = _book(app)
        pages = {
            k: context["pathto"](_sources.page(_sources.apparatus(k))) for k in book.papers
        }
        cited = {r["id"]: book.citation(r) for r in book.records if r["id"] in shown}
        context["body"] += json_script({"pages": pages, "entries": cited}, ' id="citations"')
        app.add_js_file("entries.js", loading_method="defer")


def setup(app: Sphinx) -> None:
    app.add_directive("ledger", _LedgerDirective)
    app.connect("doctree-resolved", _fill)
    app.connect("html-page-context", _offer_citations)
