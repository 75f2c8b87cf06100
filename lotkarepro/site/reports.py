"""The scoreboard, the errata and the other lists that are written from the ledger."""

from collections.abc import Callable, Iterable
from functools import partial

from lotkarepro.ledger import transcription
from lotkarepro.ledger.display import badge, beside, formula, sentence, signed
from lotkarepro.ledger.records import Record
from lotkarepro.ledger.scoreboard import COLUMNS, grouped, tally
from lotkarepro.ledger.tables import cell, prose, row, table

_HEADINGS = [
    '<span class="verdict">†&nbsp;after mending</span>'
    if name == "after mending"
    else badge(name)
    for name in COLUMNS
]


class Book:
    """The ledger, and the address of a paper's chapter or of a place in it."""

    def __init__(self, records: list[Record], address: Callable[..., str]) -> None:
        self.records, self._address = records, address
        self.by_paper = grouped(records, lambda record: record["paper"])
        self.papers = {key: transcription.load(key) for key in self.by_paper}

    def link(self, text: str, paper: str, anchor: str = "") -> str:
        return f'<a href="{self._address(paper, anchor)}">{prose(text)}</a>'

    def link_to(self, record: Record, text: str | None = None) -> str:
        return self.link(text or record["item"], record["paper"], record["anchor"])

    def place(self, record: Record) -> str:
        return f"{self.papers[record['paper']].name}, {record['place']}"

    def where(self, **wanted: object) -> list[Record]:
        return [r for r in self.records if all(r[name] == wanted[name] for name in wanted)]


def _counts(heading: str, records: Iterable[Record], css: str = "") -> str:
    return row(heading, (cell(str(count or "–")) for count in tally(records)), css)


def _places(records: Iterable[Record]) -> Iterable[list[Record]]:
    return grouped(records, lambda record: (record["paper"], record["place"])).values()


def totals(book: Book) -> str:
    rows = [
        _counts(book.link(book.papers[k].name, k), some) for k, some in book.by_paper.items()
    ]
    return table(["Paper", *_HEADINGS], [*rows, _counts("All", book.records, "total")])


def kinds(book: Book) -> str:
    names = {kind: f"{kind.capitalize()}s" for kind in transcription.KINDS}
    rows = [_counts(name, book.where(kind=kind)) for kind, name in names.items()]
    return table(["Kind", *_HEADINGS], rows)


def scoreboard(book: Book) -> str:
    rows = []
    for key, records in book.by_paper.items():
        rows.append(_counts(book.link(book.papers[key].name, key), records, "total"))
        rows += [
            _counts(book.link_to(s[0], s[0]["place"]), s, "part") for s in _places(records)
        ]
    return table(["Paper and place", *_HEADINGS], rows)


def _values(book: Book, records: list[Record], *, with_notes: bool = False) -> str:
    """Printed beside recomputed: numbers in a table, then each claim and formula."""
    rows, parts = [], []
    for record in records:
        printed, note = record["printed"], prose(record["note"]) if with_notes else ""
        if record["kind"] == "number":
            cells = [cell(signed(printed)), cell(beside(printed, record["recomputed"]))]
            name = book.link_to(record, f"{record['place']}: {record['item']}")
            rows.append(row(name, cells + [cell(note, "words")] * with_notes))
        elif record["kind"] == "claim":
            found = f"Found: {sentence(record['found'])}" if record["found"] else ""
            claim = f"{book.link_to(record, 'The claim')}: {sentence(printed)}"
            parts.append(f"<p>{claim} {found} {note}</p>")
        else:
            parts.append(f"<p>{book.link_to(record)} {note}</p>")
            parts.append(formula(record["typeset"], "Our copy"))
            parts += [formula(record["derived"], "Derived")] if record["derived"] else []
    headings = ["Entry", "Printed", "Recomputed"] + ["How"] * with_notes
    return "\n".join([table(headings, rows), *parts] if rows else parts)


def _followers(book: Book, errors: list[Record]) -> list[Record]:
    """All that follows from some errors, directly or at a remove."""
    names = {(error["paper"], f"{error['place']}: {error['item']}") for error in errors}
    direct = [r for r in book.where(verdict="differs") if (r["paper"], r["follows"]) in names]
    return direct + _followers(book, direct) if direct else []


def _notes(records: list[Record], field: str = "note") -> str:
    return " ".join(map(prose, dict.fromkeys(r[field] for r in records if r[field])))


def _card(book: Book, records: list[Record]) -> str:
    first, followers = records[0], _followers(book, records)
    parts = [f'<p class="erratum-title"><b>{book.link_to(first, book.place(first))}</b></p>']
    parts += [_values(book, records), f"<p><b>Cause.</b> {_notes(records)}</p>"]
    if followers:
        parts.append("<p><b>What follows from it.</b></p>")
        parts.append(_values(book, followers, with_notes=True))
    consequence = _notes(records, "consequence") or "No conclusion changes."
    parts.append(f"<p><b>Consequence.</b> {consequence}</p>")
    return f'<div class="erratum">{"".join(parts)}</div>'


def _cards(book: Book, records: list[Record]) -> str:
    """One card to an error, those that spread furthest first."""
    groups = grouped(records, lambda r: (r["paper"], r["place"], r["consequence"] or r["note"]))
    ranked = sorted(groups.values(), key=lambda some: -len(some) - len(_followers(book, some)))
    return "\n".join(_card(book, some) for some in ranked) or "<p>There are none.</p>"


def errors(book: Book, impact: str) -> str:
    return _cards(book, book.where(verdict="differs", follows=None, impact=impact))


def slips(book: Book) -> str:
    found = book.where(verdict="differs", follows=None, impact="last digit")
    count = len(found) + len(_followers(book, found))
    return f"<details><summary>Show all {count}</summary>{_cards(book, found)}</details>"


def approximations(book: Book) -> str:
    return _cards(book, [r for r in book.where(cause="approximation") if r["consequence"]])


def mended(book: Book) -> str:
    rows = []
    for some in _places(record for record in book.records if record["as_read"] is not None):
        place = book.link_to(some[0], book.place(some[0]))
        rows.append(f'<tr class="total"><th colspan="4" scope="rowgroup">{place}</th></tr>')
        for record in some:
            reading = signed(record["printed"]) if record["kind"] == "number" else "see entry"
            cells = [cell(prose(record["as_read"])), cell(reading)]
            evidence = cell(prose(record["evidence"]), "words")
            rows.append(row(book.link_to(record), [*cells, evidence]))
    return table(["Entry", "Our copy", "Mended", "Evidence"], rows)


def unavailable(book: Book) -> str:
    groups = grouped(book.where(verdict="unavailable"), lambda r: (book.place(r), r["note"]))
    points = [
        f"<li><b>{prose(place)}</b> ({'; '.join(map(book.link_to, some))}). {prose(note)}</li>"
        for (place, note), some in groups.items()
    ]
    return f"<ul>{''.join(points)}</ul>"


def exhibits(book: Book) -> str:
    """Every table and figure of the papers, with its place in the book and its status."""
    rows = []
    for key, paper in book.papers.items():
        rows.append(row(book.link(paper.name, key), [cell("", "words")], "total"))
        for some in _places(book.by_paper[key]):
            if paper.places[some[0]["place"]].rows:
                counts = zip(tally(some), COLUMNS, strict=True)
                status = ", ".join(f"{count} {name}" for count, name in counts if count)
                link = book.link_to(some[0], some[0]["place"])
                rows.append(row(link, [cell(status, "words")], "part"))
        for figure in paper.figures:
            status = f"{figure.status.capitalize()}. {prose(figure.note)}"
            link = book.link(figure.name, key, figure.target)
            rows.append(row(link, [cell(status, "words")], "part"))
    return table(["In the paper", "Status"], rows)


REPORTS: dict[str, Callable[[Book], str]] = {
    "totals": totals,
    "kinds": kinds,
    "scoreboard": scoreboard,
    "errors-conclusion": partial(errors, impact="conclusion"),
    "errors-value": partial(errors, impact="value"),
    "slips": slips,
    "approximations": approximations,
    "mended": mended,
    "unavailable": unavailable,
    "exhibits": exhibits,
}
