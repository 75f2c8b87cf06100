"""Read a paper's transcription: what it prints, and the verdict pinned for each entry."""

import re
import tomllib
import unicodedata
from collections import Counter
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from lotkarepro.ledger.digits import last_place

FOLDER = Path(__file__).parent.parent / "papers"

KINDS = ("number", "claim", "formula")
VERDICTS = ("exact", "consistent", "differs", "unavailable", "input")
CAUSES = ("route", "approximation", "rounding", "graph", "unstated")
IMPACTS = ("conclusion", "value", "last digit")
FAULTS = ("paper", "copy", "unknown")


class LedgerError(Exception):
    """A transcription is malformed, or a notebook does not bear out its pins."""


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One thing that a paper prints. `verdict`, `cause` and `follows` are the pins.

    CONTRIBUTING.md explains each field.
    """

    paper: str
    place: str
    item: str
    verdict: str
    printed: str = ""
    kind: str = "number"
    label: str | None = None
    cause: str | None = None
    follows: str | None = None
    note: str | None = None
    criterion: str | None = None
    as_read: str | None = None
    evidence: str | None = None
    rounded: bool = False
    significant: int | None = None
    graph: str | None = None
    impact: str | None = None
    consequence: str | None = None
    fault_of: str | None = None
    rank: int | None = None
    headline: str | None = None
    revision: int = 1
    rests_on_mending: bool = False

    @property
    def name(self) -> str:
        return f"{self.place}: {self.item}"

    @property
    def unit(self) -> float:
        return last_place(self.printed, self.significant)

    @property
    def anchor(self) -> str:
        """The entry's id, which people cite: it never changes."""
        text = re.sub(r"(?<!\w)[-−](?=[\d.])", "minus ", self.name)
        text = unicodedata.normalize("NFKD", text.replace("'", " prime"))
        return f"{self.paper}--" + "-".join(re.findall(r"\w+", text))


@dataclass(frozen=True)
class Place:
    """A table of the paper, or a list of things printed in one part of its text."""

    name: str
    entries: dict[str, Entry]
    corner: str = ""
    columns: tuple[str, ...] = ()
    headings: tuple[str, ...] = ()
    rows: tuple[str, ...] = ()

    def cell(self, column: str, row: str) -> Entry | None:
        return self.entries.get(f"{column}, {row}")

    def entry(self, item: str) -> Entry:
        if item not in self.entries:
            raise LedgerError(f"{self.name} has no item {item!r}")
        return self.entries[item]


@dataclass(frozen=True)
class Figure:
    """A figure of the paper, and the name of the figure that answers to it in the chapter."""

    name: str
    target: str
    status: str
    note: str = ""


@dataclass(frozen=True)
class Transcription:
    key: str
    name: str
    title: str
    places: dict[str, Place]
    figures: tuple[Figure, ...]

    @property
    def entries(self) -> list[Entry]:
        return [entry for place in self.places.values() for entry in place.entries.values()]

    def place(self, name: str) -> Place:
        if name not in self.places:
            raise LedgerError(f"{self.name} has no place {name!r}")
        return self.places[name]

    def fault_of(self, entry: Entry) -> str:
        """Whose fault an entry that differs is: that of the first error behind it."""
        named = {other.name: other for other in self.entries}
        while entry.follows in named:
            entry = named.pop(entry.follows)
        return entry.fault_of or "unknown"


def paper_keys() -> list[str]:
    """The papers' keys, in order of publication."""
    stems = [path.stem for path in FOLDER.glob("*.toml")]
    return sorted(stems, key=lambda key: (re.findall(r"\d+", key), key))


def load(key: str) -> Transcription:
    """The transcription of the paper with this key."""
    if key not in paper_keys():
        raise LedgerError(f"unknown paper {key!r}: choose from {', '.join(paper_keys())}")
    try:
        return parse(key, (FOLDER / f"{key}.toml").read_text("utf-8"))
    except (LedgerError, tomllib.TOMLDecodeError, TypeError) as error:
        raise LedgerError(f"{key}.toml: {error}") from error
    except KeyError as error:
        raise LedgerError(f"{key}.toml: {error} is missing") from error


def parse(key: str, text: str) -> Transcription:
    data = tomllib.loads(text)
    places = {name: _place(key, name, spec) for name, spec in data["place"].items()}
    figures = tuple(Figure(**figure) for figure in data.get("figure", ()))
    result = Transcription(key, data["paper"]["name"], data["paper"]["title"], places, figures)

    errors = {entry.name for entry in result.entries if entry.verdict == "differs"}
    anchors = Counter(entry.anchor for entry in result.entries)
    for entry in result.entries:
        if entry.verdict == "differs" and entry.follows not in {None, *errors} - {entry.name}:
            raise LedgerError(f"{entry.name} follows {entry.follows!r}, not another error")
        if anchors[entry.anchor] > 1:
            raise LedgerError(f"{entry.name} needs a name that differs in more than signs")
    return result


def _place(key: str, name: str, spec: dict[str, Any]) -> Place:
    defaults = dict(spec)
    corner, columns = defaults.pop("corner", ""), tuple(defaults.pop("columns", ()))
    headings, rows = tuple(defaults.pop("headings", columns)), defaults.pop("rows", ())
    settings, listed = defaults.pop("set", ()), defaults.pop("items", {})
    if rows and listed:
        raise LedgerError(f"{name} is a table or a list of items, not both")

    items = {
        item: {"printed": given} if isinstance(given, str) else dict(given)
        for item, given in listed.items()
    }
    labels = tuple(row[0] for row in rows)
    for label, *cells in rows:
        if not len(cells) == len(columns) == len(headings) or labels.count(label) > 1:
            raise LedgerError(f"{name}: row {label!r} is repeated or does not fit the columns")
        for column, cell in zip(columns, cells, strict=True):
            if cell != "":
                items[f"{column}, {label}"] = {"printed": cell}

    for setting in map(dict, settings):
        for item in _chosen(name, setting, items, columns, labels):
            items[item] |= setting
    entries = {item: _entry(key, name, item, defaults | given) for item, given in items.items()}
    return Place(name, entries, corner, columns, headings, labels)


def _chosen(
    place: str,
    setting: dict[str, Any],
    items: dict[str, Any],
    columns: tuple[str, ...],
    rows: tuple[str, ...],
) -> list[str]:
    """Take the selectors out of a ``set`` block, and return the items that they pick."""
    known = {"items": list(items), "columns": list(columns), "rows": list(rows)}
    picked = {name: setting.pop(name) for name in known if name in setting}
    unknown = [value for name in picked for value in picked[name] if value not in known[name]]
    if unknown or not picked:
        raise LedgerError(f"{place}: a `set` block picks nothing, or the unknown {unknown}")
    chosen = list(picked.get("items", ()))
    if "columns" in picked or "rows" in picked:
        block = known | picked
        chosen += [f"{column}, {row}" for row in block["rows"] for column in block["columns"]]
    return [item for item in chosen if item in items]


def _entry(key: str, place: str, item: str, given: dict[str, Any]) -> Entry:
    unknown = set(given) - {field.name for field in fields(Entry)}
    if unknown or "verdict" not in given:
        fault = f"unknown fields {sorted(unknown)}" if unknown else "no verdict"
        raise LedgerError(f"{place}: {item} has {fault}")
    entry = Entry(paper=key, place=place, item=item, **given)
    for holds, requirement in _requirements(entry):
        if not holds:
            raise LedgerError(f"{entry.name} needs {requirement}")
    return entry


def _requirements(entry: Entry) -> list[tuple[Any, str]]:
    digits = isinstance(entry.printed, str) and re.fullmatch(r"-?\d+(\.\d+)?", entry.printed)
    judged = entry.verdict not in ("input", "unavailable")
    first_error = entry.verdict == "differs" and not entry.follows
    return [
        (entry.kind in KINDS, f"a kind among {KINDS}"),
        (entry.verdict in VERDICTS, f"a verdict among {VERDICTS}"),
        (entry.kind != "number" or digits, 'its digits as a string, such as "-2.750"'),
        (entry.kind != "claim" or entry.criterion or not judged, "a criterion"),
        (entry.verdict != "consistent" or entry.cause in CAUSES, f"a cause among {CAUSES}"),
        (entry.verdict in ("exact", "input") or entry.note, "a note"),
        (entry.as_read is None or entry.evidence, "evidence for its mended reading"),
        (not first_error or entry.impact in IMPACTS, f"an impact among {IMPACTS}"),
        (not first_error or entry.impact == "last digit" or entry.consequence, "a consequence"),
        (entry.fault_of in (None, *FAULTS), f"a fault_of among {FAULTS}"),
        (first_error or not entry.fault_of, "no fault_of, which is for a first error"),
        (
            not entry.rank or (entry.headline and entry.consequence),
            "a headline and consequence",
        ),
    ]
