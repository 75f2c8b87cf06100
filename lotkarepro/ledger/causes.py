"""Work out, by running the author's steps, which printed values each cause would explain.

A notebook states a cause as a function of the printed numbers. Calling it again with one
of them changed shows what each result depends on. That gives the rounding band, and shows
when agreement rests on a mended reading or on a value that is itself wrong.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from lotkarepro.ledger.digits import fixed, within
from lotkarepro.ledger.printed import Printed
from lotkarepro.ledger.transcription import Entry, LedgerError, Place, Transcription
from lotkarepro.ledger.verdicts import Account, Result, judge_number

Steps = Callable[[Printed], Any]


def by_entry(place: Place, values: Any) -> dict[Entry, Any]:
    """Match values to entries. They come by item, or by column of a table."""
    matched: dict[Entry, Any] = {}
    for key, value in values.items():
        if key not in place.columns:
            matched[place.entry(key)] = value
            continue
        cells = {row: place.cell(key, row) for row in place.rows}
        if isinstance(value, pd.Series) and set(value.index) <= set(cells):
            value = value.dropna().to_dict()
        if not isinstance(value, Mapping):
            rows = [row for row in cells if cells[row] or len(value) == len(cells)]
            if len(value) != len(rows):
                raise LedgerError(f"{place.name}: {len(value)} values do not fit column {key}")
            value = dict(zip(rows, value, strict=True))
        if unknown := set(value) - set(cells):
            raise LedgerError(f"{place.name} has no rows {sorted(unknown)}")
        matched |= {entry: value[row] for row in value if (entry := cells[row])}
    return {entry: value for entry, value in matched.items() if value is not None}


class Cause:
    """One cause, run on the printed numbers and on slight changes to them."""

    def __init__(self, name: str, steps: Steps, source: Transcription, place: Place) -> None:
        self.name, self._steps, self._source, self._place = name, steps, source, place
        reader = Printed(source)
        self._values, self._asked = self._run(reader), reader.asked
        # The most that half a unit in each printed number moves each result.
        self._effects: dict[Entry, dict[Entry, float]] = {entry: {} for entry in self._values}
        for used, value in self._asked.items():
            if _is_rounded(used) or used.as_read is not None:
                for step in (-used.unit / 2, used.unit / 2):
                    for entry, move in self._moves({used: value + step}).items():
                        effects = self._effects[entry]
                        effects[used] = max(move, effects.get(used, 0.0))

    def _run(self, reader: Printed) -> dict[Entry, float]:
        values = by_entry(self._place, self._steps(reader))
        return {
            entry: float(value)
            for entry, value in values.items()
            if entry.kind == "number" and math.isfinite(value)
        }

    def _moves(self, changes: dict[Entry, float]) -> dict[Entry, float]:
        """How far the results that depend on some changed numbers move."""
        changed = self._run(Printed(self._source, changes))
        gaps = {e: changed[e] - value for e, value in self._values.items() if e in changed}
        return {e: abs(gap) for e, gap in gaps.items() if not within(gap, 0, e.unit)}

    def uses(self, entry: Entry) -> list[Entry]:
        return list(self._effects.get(entry, ()))

    def _width(self, entry: Entry) -> float:
        """How far from this cause's value a printed number may lie."""
        effects = self._effects[entry] if self.name == "rounding" else {}
        return entry.unit / 2 + sum(effects[used] for used in effects if _is_rounded(used))

    def agreeing_unmended(self) -> set[Entry]:
        """The entries that it would explain with the OCR's raw readings put back."""
        raw = {used: _raw_number(used.as_read) for used in self._asked if used.as_read}
        legible = {used: value for used, value in raw.items() if value is not None}
        values = self._run(Printed(self._source, legible)) if legible else self._values
        return {
            entry
            for entry in values.keys() & self._values.keys()
            if all(used in legible for used in self.uses(entry) if used.as_read)
            and within(float(entry.printed) - values[entry], self._width(entry), entry.unit)
        }

    def accounts(
        self, recomputed: Mapping[Entry, float], errors: Mapping[Entry, float]
    ) -> list[tuple[Entry, Account]]:
        """What the cause explains, given the right values of the entries that differ."""
        righted = {
            entry: round(value / entry.unit) * entry.unit
            for entry, value in errors.items()
            if entry in self._asked
        }
        moved = {error: self._moves({error: value}) for error, value in righted.items()}
        without_errors = self._run(Printed(self._source, righted)) if righted else self._values

        found = []
        for entry in recomputed.keys() & self._values.keys():
            centre, width = self._values[entry], self._width(entry)
            blamed = tuple(error.name for error in moved if entry in moved[error])
            if self.name == "rounding":
                found.append((entry, Account(self.name, recomputed[entry], width)))
                if blamed:
                    found.append((entry, Account(self.name, centre, width, blamed)))
            else:
                other = without_errors.get(entry, centre)
                harmless = fixed(centre / entry.unit) == fixed(other / entry.unit)
                found.append(
                    (entry, Account(self.name, centre, width, () if harmless else blamed))
                )
        return found


def _is_rounded(entry: Entry) -> bool:
    return entry.verdict != "input" or entry.rounded or entry.significant is not None


def _raw_number(text: str) -> float | None:
    try:
        return float(text.translate(str.maketrans("—−,", "--.", " ")))
    except ValueError:
        return None


def judge_numbers(
    recomputed: Mapping[Entry, float], causes: list[Cause], earlier: Mapping[Entry, Result]
) -> dict[Entry, Result]:
    """Verdicts on several numbers, some of which the author may have computed from others."""
    uses = {e: [used for cause in causes for used in cause.uses(e)] for e in recomputed}
    for entry, used_entries in uses.items():
        for used in used_entries:
            if used == entry:
                raise LedgerError(f"{entry.name} cannot be explained by its own printed value")
            if used.verdict == "differs" and used not in earlier and used not in recomputed:
                raise LedgerError(f"compare {used.name} before {entry.name}, which uses it")

    # An error may be handed down a chain of entries, so judge until no new one appears.
    results: dict[Entry, Result] = {}
    for _ in range(len(recomputed) + 2):
        errors = {
            entry: result.recomputed
            for entry, result in {**earlier, **results}.items()
            if result.verdict == "differs" and result.recomputed is not None
        }
        accounts: dict[Entry, list[Account]] = {entry: [] for entry in recomputed}
        for cause in causes:
            for entry, account in cause.accounts(recomputed, errors):
                accounts[entry].append(account)
        for entry, value in recomputed.items():
            if entry.graph:
                accounts[entry].append(Account("graph", value, float(entry.graph)))
        previous = results
        results = {e: judge_number(e, value, accounts[e]) for e, value in recomputed.items()}
        if results == previous:
            mended = {entry for entry in results if any(used.as_read for used in uses[entry])}
            mended = mended.difference(*(cause.agreeing_unmended() for cause in causes))
            return {
                e: replace(result, mended_inputs=e in mended) for e, result in results.items()
            }
    raise LedgerError("the causes explain these entries by one another, in a circle")
