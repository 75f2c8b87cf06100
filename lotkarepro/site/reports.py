"""The scoreboard and the other lists that are written from the ledger."""

from collections.abc import Iterable
from importlib.metadata import version
from platform import python_version
from typing import Any

from lotkarepro import _sources
from lotkarepro.ledger import display, transcription
from lotkarepro.ledger.display import FAULT_NAMES, badge, link
from lotkarepro.ledger.records import Record
from lotkarepro.ledger.scoreboard import COLUMNS, column, grouped, tally
from lotkarepro.ledger.tables import cell, prose, row, table
from lotkarepro.site import edition
from lotkarepro.site.templates import render

_SOFTWARE = ("numpy", "scipy", "sympy", "pandas", "matplotlib", "jupyter-book")


class Book:
    """The ledger, with Sphinx's configuration."""

    def __init__(self, records: list[Record], config: Any) -> None:
        self.records, self.config = records, config
        self.by_paper = grouped(records, lambda record: record["paper"])
        self.papers = {key: transcription.load(key) for key in self.by_paper}

    def chapter(self, text: str, paper: str, anchor: str = "") -> str:
        """A link to a chapter from a page in ``book/``."""
        address = f"../{_sources.page(_sources.chapter(paper))}.html#{anchor}".rstrip("#")
        return f'<a href="{address}">{prose(text)}</a>'

    def place(self, record: Record) -> str:
        return f"{self.papers[record['paper']].name}, {record['place']}"

    def where(self, **wanted: object) -> list[Record]:
        return [r for r in self.records if all(r[name] == wanted[name] for name in wanted)]

    def citation(self, record: Record) -> str:
        """One line that cites an entry, but for its address."""
        verdict = record["verdict"] + (" after mending" if record["after_mending"] else "")
        if record["fault_of"]:
            verdict += f" ({FAULT_NAMES[record['fault_of']]})"
        printed = f", printed {record['printed']}" if record["kind"] == "number" else ""
        return (
            f"{self.config.author} ({self.config.copyright}). {edition.name()}, entry "
            f"{record['id']}: {self.place(record)}, {record['item']}{printed}: {verdict}."
        )


def link_to(record: Record, text: str | None = None) -> str:
    return link(record["id"], prose(text or record["item"]))


def places(records: Iterable[Record]) -> Iterable[list[Record]]:
    return grouped(records, lambda record: (record["paper"], record["place"])).values()


def _counts(heading: str, records: Iterable[Record], css: str = "") -> str:
    return row(heading, (cell(str(count or "–")) for count in tally(records)), css)


def _count_table(corner: str, rows: Iterable[str]) -> str:
    return table([corner, *map(badge, COLUMNS)], rows, "counts")


def totals(book: Book) -> str:
    rows = [_counts(link(k, book.papers[k].name), some) for k, some in book.by_paper.items()]
    return _count_table("Paper", [*rows, _counts("All", book.records, "total")])


def faults(book: Book) -> str:
    """What differs, by whose fault it is."""

    def counts(**wanted: object) -> list[str]:
        found = [book.where(fault_of=fault, **wanted) for fault in transcription.FAULTS]
        return [cell(str(len(some) or "–")) for some in found]

    rows = [row(link(key, paper.name), counts(paper=key)) for key, paper in book.papers.items()]
    headings = ["Entries that differ", "Error in the paper", "Fault of our copy", "Unknown"]
    return table(headings, [*rows, row("All", counts(), "total")])


def kinds(book: Book) -> str:
    rows = [_counts(f"{k.capitalize()}s", book.where(kind=k)) for k in transcription.KINDS]
    return _count_table("Kind", rows)


def scoreboard(book: Book) -> str:
    rows = []
    for key, records in book.by_paper.items():
        rows.append(_counts(link(key, book.papers[key].name), records, "total"))
        rows += [_counts(link_to(s[0], s[0]["place"]), s, "part") for s in places(records)]
    counts = _count_table("Paper and place", rows)
    return f"<details><summary>Show the counts for each table</summary>{counts}</details>"


def entries(book: Book) -> str:
    helpers = {"column": column, "display": display, "prose": prose}
    return render("entries", book=book, kinds=transcription.KINDS, verdicts=COLUMNS, **helpers)


def unavailable(book: Book) -> str:
    groups = grouped(book.where(verdict="unavailable"), lambda r: (book.place(r), r["note"]))
    points = [
        f"<li><b>{prose(place)}</b> ({'; '.join(map(link_to, some))}). {prose(note)}</li>"
        for (place, note), some in groups.items()
    ]
    return f"<ul>{''.join(points)}</ul>"


def exhibits(book: Book) -> str:
    """Every table and figure of the papers, with its place in the book and its status."""
    rows = []
    for key, paper in book.papers.items():
        rows.append(row(book.chapter(paper.name, key), [cell("", "words")], "total"))
        for some in places(book.by_paper[key]):
            if paper.places[some[0]["place"]].rows:
                counts = zip(tally(some), COLUMNS, strict=True)
                status = ", ".join(f"{count} {name}" for count, name in counts if count)
                name = book.chapter(some[0]["place"], key, some[0]["id"])
                rows.append(row(name, [cell(status, "words")], "part"))
        for figure in paper.figures:
            status = f"{figure.status.capitalize()}. {prose(figure.note)}"
            name = book.chapter(figure.name, key, figure.target)
            rows.append(row(name, [cell(status, "words")], "part"))
    return table(["In the paper", "Status"], rows)


def software(book: Book) -> str:
    """The versions that made this very site."""
    facts = {"The book": edition.name(), "Python": python_version()}
    facts |= {name: version(name) for name in _SOFTWARE}
    rows = [row(name, [cell(value, "words")]) for name, value in facts.items()]
    return table(["This build", "Value"], rows)


def install(book: Book) -> str:
    saved = f'<p>Save <a download href="../{edition.WHEEL}">the package</a>, and run:</p>'
    return f'{saved}<div class="highlight"><pre>{edition.INSTALL}</pre></div>'


def bibtex(book: Book) -> str:
    return render("bibtex", config=book.config, edition=edition.name())


_LISTS = (totals, faults, kinds, scoreboard, entries, unavailable, exhibits)
REPORTS = {report.__name__: report for report in (*_LISTS, software, install, bibtex)}
