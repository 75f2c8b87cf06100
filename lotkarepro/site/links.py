"""Give every link to an entry its address, and keep every published anchor alive."""

import re
from functools import cache
from html import escape
from typing import Any

import yaml
from sphinx.application import Sphinx
from sphinx.util import logging

from lotkarepro import _sources
from lotkarepro.ledger import transcription
from lotkarepro.ledger.tables import prose

_ENTRY_LINK = re.compile(r"\[([^\[\]]+)\]\(#(\w+--[\w-]+)\)")


def to_entries(markdown: str) -> str:
    """Rewrite ``[text](#id)``, for an entry's id, as the ledger writes its own links."""
    return _ENTRY_LINK.sub(r'<a data-to="\2">\1</a>', markdown)


@cache
def _entries() -> dict[str, transcription.Entry]:
    papers = map(transcription.load, transcription.paper_keys())
    return {entry.anchor: entry for paper in papers for entry in paper.entries}


def _moved(page: str) -> dict[str, tuple[str, str]]:
    """Each anchor that a page has given up, with its target and a name for that."""
    listed = yaml.safe_load((_sources.ROOT / "book" / "anchors.yml").read_text("utf-8"))
    moved = {old: (new, "its new place") for old, new in listed.get(page, {}).items()}
    for key in transcription.paper_keys():
        if page == _sources.page(_sources.chapter(key)):
            apparatus = _sources.page(_sources.apparatus(key))
            own = {anchor: e for anchor, e in _entries().items() if e.paper == key}
            moved |= {a: (f"{apparatus}#{a}", e.name.replace("$", "")) for a, e in own.items()}
    return moved


def _resolve(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    if doctree is None:
        return

    def address(target: str) -> str:
        other, _, anchor = target.rpartition("#")
        path = app.builder.get_relative_uri(page, other or page)
        return escape(f"{path}#{anchor}" if anchor else path or "#")

    def href(found: re.Match[str]) -> str:
        key, anchor = found[1].partition("--")[0], found[1] if "--" in found[1] else ""
        if anchor and anchor not in _entries():
            logging.getLogger(__name__).warning("no entry is %r", anchor, location=page)
            return ""
        target = f"{_sources.page(_sources.apparatus(key))}#{anchor}"
        return f'href="{address(target)}"'

    body = re.sub(r'data-to="([^"]+)"', href, context["body"])
    present = set(re.findall(r' id="([^"]+)"', body))
    # The style sheet shows only the one that was asked for, and book.js follows its link.
    context["body"] = body + "".join(
        f'<p class="moved" id="{old}">See <a href="{address(target)}">{prose(name)}</a>.</p>'
        for old, (target, name) in _moved(page).items()
        if old not in present
    )


def setup(app: Sphinx) -> None:
    _entries.cache_clear()
    app.connect("html-page-context", _resolve)
