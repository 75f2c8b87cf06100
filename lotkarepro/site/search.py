"""Teach the site's search what Sphinx leaves out: numbers, tables, and words without accents.

Sphinx has no hook for this, so its finished index is extended.
"""

import json
import re
import unicodedata
from pathlib import Path

from sphinx.application import Sphinx

from lotkarepro import _sources
from lotkarepro.ledger import transcription

_NUMBER = re.compile(r"-?\d+(?:[.,]\d+)?")


def _unaccented(word: str) -> str:
    letters = unicodedata.normalize("NFD", word)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _spellings(entry: transcription.Entry) -> set[str]:
    """The numbers in an entry, with either decimal mark and either minus sign."""
    text = "" if entry.kind == "formula" else f"{entry.printed} {entry.as_read or ''}"
    return {
        re.sub("[.,]", mark, number).replace("-", minus)
        for number in _NUMBER.findall(text)
        for mark in ".,"
        for minus in "-−"
    }


def _extend(app: Sphinx, error: Exception | None) -> None:
    if error:
        return
    path = Path(app.outdir, "searchindex.js")
    index = json.loads(path.read_text("utf-8").removeprefix("Search.setIndex(")[:-1])

    for paper in map(transcription.load, transcription.paper_keys()):
        chapter = index["docnames"].index(_sources.page(_sources.chapter(paper.key)))
        apparatus = index["docnames"].index(_sources.page(_sources.apparatus(paper.key)))
        for entry in paper.entries:
            for number in sorted(_spellings(entry)):
                index["alltitles"].setdefault(number, []).append([apparatus, entry.anchor])
        # A main index entry outranks any other match.
        exhibits = {figure.name: figure.target for figure in paper.figures} | {
            name: next(iter(place.entries.values())).anchor
            for name, place in paper.places.items()
            if place.rows
        }
        for name, anchor in exhibits.items():
            index["indexentries"].setdefault(name.lower(), []).append([chapter, anchor, True])

    for terms in index["terms"], index["titleterms"]:
        for word in [word for word in terms if _unaccented(word) != word]:
            # One page is stored as a number, and several as a list.
            found = [terms[word], terms.get(_unaccented(word), [])]
            pages = {n for some in found for n in (some if isinstance(some, list) else [some])}
            terms[_unaccented(word)] = sorted(pages)
    path.write_text(f"Search.setIndex({json.dumps(index, separators=(',', ':'))})", "utf-8")


def setup(app: Sphinx) -> None:
    app.connect("build-finished", _extend)
