"""A paper as its chapter sees it: tables with the pinned marks, for as long as they apply."""

import math
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from lotkarepro.ledger import brief
from lotkarepro.ledger.causes import by_entry
from lotkarepro.ledger.collect import handover
from lotkarepro.ledger.digits import within
from lotkarepro.ledger.printed import Printed
from lotkarepro.ledger.tables import Shown
from lotkarepro.ledger.transcription import Entry, LedgerError, load


class Chapter(Printed):
    """A paper's printed numbers, to set beside a chapter's own. It judges nothing.

    `namespace` is the notebook's ``globals()``, where it looks to see whether the reader
    has changed a parameter.
    """

    def __init__(self, key: str, namespace: Mapping[str, Any]) -> None:
        super().__init__(load(key))
        self._namespace = namespace
        self._inputs: dict[str, Any] = {}
        self._shown: dict[str, float] = {}

    def inputs(self, **printed: Any) -> SimpleNamespace:
        """Name the chapter's parameters, with their printed values. Returns copies."""
        self._inputs = deepcopy(printed)
        return _Copies(**printed)

    @property
    def changed(self) -> list[str]:
        """The parameters that no longer hold their printed values."""
        return [
            name
            for name, value in self._inputs.items()
            if not np.array_equal(self._namespace.get(name, value), value)
        ]

    def beside(
        self,
        place: str,
        values: Any = None,
        /,
        *,
        columns: Sequence[str] = (),
        rows: Sequence[str] = (),
        **named: Any,
    ) -> Shown:
        """Show a table of the paper with the chapter's values, given by column or by item.

        `columns` and `rows` pick a part of it. A build fails unless the values are those
        that the apparatus computes.
        """
        where = self.transcription.place(place)
        given = by_entry(where, {**({} if values is None else values), **named})
        ours = {entry: float(value) for entry, value in given.items() if math.isfinite(value)}
        if unknown := {*columns} - {*where.columns} or {*rows} - {*where.rows}:
            raise LedgerError(f"{place} has no columns or rows {sorted(unknown)}")
        self._shown |= {entry.anchor: value for entry, value in ours.items()}
        handover.send("chapter", self.transcription.key, self._shown)

        columns = tuple(columns or where.columns)
        headings = tuple(where.headings[where.columns.index(name)] for name in columns)
        part = replace(where, columns=columns, headings=headings, rows=(*(rows or where.rows),))
        entries = [where.cell(column, row) for row in part.rows for column in columns]
        entries = entries or [*given] or [*where.entries.values()]
        shown = {e: ours.get(e) for e in entries if e and e.kind == "number"}
        if self.changed:
            return brief.unmarked(self.transcription, part, shown, self._why_unmarked())
        if any(_departs(entry, ours.get(entry)) for entry in given):
            why = "The code above no longer gives the values that were judged"
            return brief.unmarked(self.transcription, part, shown, why)
        return brief.marked(self.transcription, part, shown)

    def checks(self, place: str, *items: str) -> Shown:
        """One line on some entries' verdicts; with no `items`, on all those of a place."""
        where = self.transcription.place(place)
        entries = [where.entry(item) for item in items or where.entries]
        return brief.line(entries, self._why_unmarked())

    def summary(self) -> Shown:
        """One line on all the paper's verdicts."""
        return brief.summary(self.transcription, self._why_unmarked())

    def _why_unmarked(self) -> str:
        return f"You have changed {', '.join(self.changed)}" if self.changed else ""


class _Copies(SimpleNamespace):
    """Hands out copies, so that running the parameters cell again undoes an edit in place."""

    def __getattribute__(self, name: str) -> Any:
        value = super().__getattribute__(name)
        return value if name.startswith("_") else deepcopy(value)


def _departs(entry: Entry, value: float | None) -> bool:
    """Whether a value plainly is not the one that the entry's pin was given for."""
    if value is None:
        return entry.verdict != "unavailable"
    rounds = within(value - float(entry.printed), entry.unit / 2, entry.unit)
    if entry.verdict in ("exact", "input"):
        return not rounds
    return rounds and entry.verdict == "differs"
