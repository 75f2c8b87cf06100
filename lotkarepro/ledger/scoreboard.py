"""Count verdicts. What agrees only after a reading was mended is counted apart."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

from lotkarepro.ledger.records import Record

COLUMNS = ("exact", "consistent", "after mending", "differs", "unavailable", "input")

Key = TypeVar("Key", bound=Hashable)


def column(record: Record) -> str:
    """Which of `COLUMNS` an entry is counted in."""
    return "after mending" if record["after_mending"] else record["verdict"]


def tally(records: Iterable[Record]) -> list[int]:
    """How many entries fall in each of `COLUMNS`."""
    counts = Counter(map(column, records))
    return [counts[name] for name in COLUMNS]


def grouped(records: Iterable[Record], key: Callable[[Record], Key]) -> dict[Key, list[Record]]:
    """Records by a key, in order of first appearance."""
    groups: dict[Key, list[Record]] = {}
    for record in records:
        groups.setdefault(key(record), []).append(record)
    return groups


def as_text(records: list[Record]) -> str:
    """The scoreboard for a terminal, by paper and place."""
    rows: list[tuple[str, Iterable[object]]] = [("", COLUMNS)]
    for paper, entries in grouped(records, lambda r: r["paper"]).items():
        places = grouped(entries, lambda r: r["place"])
        rows.append((paper, tally(entries)))
        rows += [
            (f"  {place}", [n or "-" for n in tally(some)]) for place, some in places.items()
        ]
    rows.append(("Total", tally(records)))
    width = max(len(name) for name, _ in rows)
    return "\n".join(
        name.ljust(width)
        + "".join(str(n).rjust(len(c) + 2) for n, c in zip(counts, COLUMNS, strict=True))
        for name, counts in rows
    )
