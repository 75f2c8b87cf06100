"""A paper as its apparatus sees it: the printed numbers in, the recomputed ones back."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lotkarepro.ledger import brief, display, records
from lotkarepro.ledger.causes import Cause, Steps, by_entry, judge_numbers
from lotkarepro.ledger.collect import handover
from lotkarepro.ledger.printed import Printed
from lotkarepro.ledger.tables import Shown
from lotkarepro.ledger.transcription import Entry, LedgerError, Place, load
from lotkarepro.ledger.verdicts import Check, Result, judge_statement

_DECLARED = ("input", "unavailable")


class Paper(Printed):
    """The ledger of one paper, opened by its key, such as ``"hort1992"``.

    `revision` is that of the transcription for which the notebook was written. An entry
    revised since then is shown with its pinned verdict and not judged, so that a notebook
    downloaded long ago still runs. A build allows no such entry.
    """

    def __init__(self, key: str, revision: int = 1) -> None:
        super().__init__(load(key))
        self._results: dict[Entry, Result] = {}
        self._revised = [e for e in self.transcription.entries if e.revision > revision]

    def summary(self) -> Shown:
        """The pinned verdicts in brief. `finish` fails unless they are the computed ones."""
        return brief.summary(self.transcription, "")

    def show(self, place: str, *items: str) -> Shown:
        """Display entries that have nothing to recompute; with no `items`, all of a place's."""
        where = self.transcription.place(place)
        entries = [where.entry(item) for item in items]
        entries = entries or [e for e in where.entries.values() if e.verdict in _DECLARED]
        for entry in entries:
            if entry.verdict not in _DECLARED and entry not in self._revised:
                raise LedgerError(f"{entry.name} is a result: compare it")
        return self._enter(where, {entry: self._judge(entry, None) for entry in entries})

    def compare(
        self,
        place: str,
        values: Any = None,
        /,
        *,
        route: Steps | None = None,
        approximation: Steps | None = None,
        rounding: Steps | None = None,
        unstated: Sequence[Steps] = (),
        **named: Any,
    ) -> Shown:
        """Judge recomputed values against the printed ones, and display the comparison.

        Values come by item, or by column of a table: a float for a number, a `Check` for a
        claim, a SymPy object or `Numerically` for a formula. Each cause is a function that
        takes a `Printed` and returns values in the same shape.
        """
        where = self.transcription.place(place)
        findings = by_entry(where, {**({} if values is None else values), **named})
        if where.rows:  # a table is shown whole
            findings = {
                e: None for e in where.entries.values() if e.verdict in _DECLARED
            } | findings
        numbers = {
            entry: _recomputed(entry, value)
            for entry, value in findings.items()
            if entry.kind == "number" and entry.verdict != "input" and value is not None
        }
        stated = [("route", route), ("approximation", approximation), ("rounding", rounding)]
        stated += [("unstated", steps) for steps in unstated]
        causes = [
            Cause(name, steps, self.transcription, where) for name, steps in stated if steps
        ]
        earlier = {e: result for e, result in self._results.items() if e not in numbers}
        judged = judge_numbers(numbers, causes, earlier)
        results = {e: judged.get(e) or self._judge(e, value) for e, value in findings.items()}
        return self._enter(where, results)

    def _judge(self, entry: Entry, finding: Any) -> Result:
        if entry in self._revised:
            found = "Pinned by a later apparatus, and not checked by this notebook"
            return Result(entry, entry.verdict, None, entry.cause, None, entry.follows, found)
        if entry.kind == "formula":
            from lotkarepro.ledger import formulas

            return formulas.judge_formula(entry, finding, self._names)
        if finding is None or entry.verdict == "input":
            # A number that only restates the inputs has no verdict, but may have a value.
            restated = entry.kind == "number" and finding is not None
            return Result(
                entry, entry.verdict, _recomputed(entry, finding) if restated else None
            )
        if not isinstance(finding, Check) or not isinstance(finding.holds, bool | np.bool_):
            raise LedgerError(f"{entry.name} needs a Check whose `holds` is True or False")
        value = None if finding.value is None else _recomputed(entry, finding.value)
        if finding.holds_as_approximated and not finding.holds:
            return Result(entry, "consistent", value, "approximation", found=finding.found)
        return judge_statement(entry, finding.holds, recomputed=value, found=finding.found)

    def _enter(self, place: Place, results: dict[Entry, Result]) -> Shown:
        for entry, result in results.items():
            if result.verdict == "differs":
                results[entry] = replace(result, fault_of=self.transcription.fault_of(entry))
        self._results |= results
        return display.comparison(place, results)

    def entry(self, place: str, item: str) -> Result:
        """The result of a comparison already made."""
        entry = self.transcription.place(place).entry(item)
        if entry not in self._results:
            raise LedgerError(f"{entry.name} has not been compared yet")
        return self._results[entry]

    def count(
        self, place: str | None = None, verdict: str | None = None, kind: str | None = None
    ) -> int:
        """How many entries there are, by their pins, of a place, a verdict or a kind."""
        source = self.transcription
        entries = source.place(place).entries.values() if place else source.entries
        return sum(verdict in (None, e.verdict) and kind in (None, e.kind) for e in entries)

    def finish(self) -> Shown:
        """Close the ledger. Fails unless every entry was compared and matches its pin."""
        entries = [e for e in self.transcription.entries if e not in self._revised]
        results = [self._results[entry] for entry in entries if entry in self._results]
        faults = [result.departure for result in results if result.departure]
        faults += [f"{e.name} was never compared" for e in entries if e not in self._results]
        skipped = [f"{e.name} needs Paper(revision={e.revision})" for e in self._revised]
        ledger = {"records": list(map(records.record, results)), "faults": faults + skipped}
        handover.send("ledger", self.transcription.key, ledger)
        if faults:
            raise LedgerError("\n".join([f"{self.transcription.name}:", *faults]))
        return display.closing(self.transcription, len(skipped))


def _recomputed(entry: Entry, value: Any) -> float:
    if not math.isfinite(value):
        raise LedgerError(f"the recomputed value of {entry.name} is {value}")
    return float(value)
