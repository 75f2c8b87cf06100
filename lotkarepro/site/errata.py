"""The errata: what matters first, then what differs, by whose fault it is."""

from collections.abc import Callable
from functools import partial
from html import escape
from math import inf

from lotkarepro.ledger.display import FAULT_NAMES, beside, formula, sentence, signed
from lotkarepro.ledger.records import Record
from lotkarepro.ledger.scoreboard import grouped
from lotkarepro.ledger.tables import cell, prose, row, table
from lotkarepro.ledger.transcription import IMPACTS
from lotkarepro.site.reports import Book, link_to, places
from lotkarepro.site.templates import render


def _values(records: list[Record], *, with_notes: bool = False) -> str:
    """Printed beside recomputed: numbers in a table, then each claim and formula."""
    rows, parts = [], []
    for record in records:
        printed, note = record["printed"], prose(record["note"]) if with_notes else ""
        if record["kind"] == "number":
            cells = [cell(signed(printed)), cell(beside(printed, record["recomputed"]))]
            name = link_to(record, record["label"] or f"{record['place']}: {record['item']}")
            rows.append(row(name, [*cells, cell(note, "words")] if with_notes else cells))
        elif record["kind"] == "claim":
            found = f"Found: {sentence(record['found'])}" if record["found"] else ""
            parts.append(
                f"<p>{link_to(record, 'The claim')}: {sentence(printed)} {found} {note}</p>"
            )
        else:
            parts.append(f"<p>{link_to(record)} {note}</p>")
            parts.append(formula(record["typeset"], "Our copy"))
            parts += [formula(record["derived"], "Derived")] if record["derived"] else []
    headings = ["Entry", "Printed", "Recomputed"] + (["How"] if with_notes else [])
    return "\n".join([table(headings, rows), *parts] if rows else parts)


def _followers(book: Book, errors: list[Record]) -> list[Record]:
    """All that follows from some errors, directly or at a remove."""
    names = {(error["paper"], f"{error['place']}: {error['item']}") for error in errors}
    direct = [r for r in book.where(verdict="differs") if (r["paper"], r["follows"]) in names]
    return direct + _followers(book, direct) if direct else []


def _card(book: Book, records: list[Record]) -> str:
    helpers = {"link_to": link_to, "prose": prose, "values": _values, "faults": FAULT_NAMES}
    followers = _followers(book, records)
    return render("erratum", book=book, records=records, followers=followers, **helpers)


def _cards(book: Book, records: list[Record]) -> str:
    """One card to a finding: by rank, then by impact, then claims and what spreads furthest."""

    def weight(some: list[Record]) -> tuple[float, ...]:
        first, spread = some[0], len(some) + len(_followers(book, some))
        impact = (*IMPACTS, None).index(first["impact"])
        return first["rank"] or inf, impact, first["kind"] != "claim", -spread

    groups = grouped(records, lambda r: (r["paper"], r["place"], r["consequence"] or r["note"]))
    cards = [_card(book, some) for some in sorted(groups.values(), key=weight)]
    return "\n".join(cards) or "<p>There are none.</p>"


def leading(book: Book) -> str:
    """What is ranked, and any other approximation that moves an answer."""
    moved = [r for r in book.where(cause="approximation", rank=None) if r["consequence"]]
    return _cards(book, [record for record in book.records if record["rank"]] + moved)


def differences(book: Book, fault: str) -> str:
    """All else that differs by one party's fault, with the last digits folded away."""
    found = book.where(fault_of=fault, follows=None, rank=None)
    slight = [record for record in found if record["impact"] == "last digit"]
    others = [record for record in found if record not in slight]
    html = _cards(book, others) if others or not slight else ""
    if slight:
        summary = f"{len(slight)} off in the last digit only, and what follows from them"
        html += f"<details><summary>{summary}</summary>{_cards(book, slight)}</details>"
    return html


def mended(book: Book) -> str:
    rows = []
    for some in places(record for record in book.records if record["as_read"] is not None):
        place = link_to(some[0], book.place(some[0]))
        rows.append(f'<tr class="total"><th colspan="3" scope="rowgroup">{place}</th></tr>')
        for record in some:
            reading = f"<samp>{escape(record['as_read'])}</samp>"
            reading += f" → {signed(record['printed'])}" if record["kind"] == "number" else ""
            cells = [cell(reading, "words"), cell(prose(record["evidence"]), "words")]
            rows.append(row(link_to(record), cells))
    listing = table(["Entry", "Our copy", "Evidence"], rows)
    return f"<details><summary>Show them all</summary>{listing}</details>"


REPORTS: dict[str, Callable[[Book], str]] = {"leading": leading, "mended": mended} | {
    f"fault-of-{fault}": partial(differences, fault=fault) for fault in FAULT_NAMES
}
