"""Run the papers' notebooks afresh, and collect the ledger that they record.

`kernel` runs a notebook, and `handover` is how that notebook passes data back.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from lotkarepro import _sources
from lotkarepro.ledger import transcription
from lotkarepro.ledger.records import Record

if TYPE_CHECKING:
    from lotkarepro.ledger.collect.kernel import Executed

# A chapter and its apparatus may differ by the noise of their arithmetic alone: this share of
# a value, or this share of its last printed digit.
_OF_VALUE, _OF_DIGIT = 1e-9, 1e-7


@dataclass(frozen=True)
class Run:
    """What one paper's notebooks recorded, and each way in which they failed."""

    key: str
    records: list[Record]
    faults: list[str]


def run(key: str) -> Run:
    """Run one paper's apparatus and chapter."""
    return run_all([key])[0]


def run_all(keys: Sequence[str], report: Callable[[str], None] = lambda _: None) -> list[Run]:
    """Run several papers' notebooks side by side, telling `report` how it goes."""
    from lotkarepro.ledger.collect import kernel  # a reader's notebook has no need of it

    # Nobody sees the figures here, and this backend spares the time of drawing them.
    undrawn, jobs, runs = {"MPLBACKEND": "agg"}, {}, []
    with kernel.Pool() as pool:
        for key in keys:
            report(f"{key}: running")
            for path in dict.fromkeys([_sources.apparatus(key), _sources.chapter(key)]):
                jobs[path] = pool.run(path, undrawn)
        for key in keys:
            runs.append(done := gather(key, lambda path: jobs[path].result()))
            report(f"{key}: {'FAILED' if done.faults else f'{len(done.records)} entries'}")
    return runs


def gather(key: str, executed: Callable[[Path], "Executed"]) -> Run:
    """A paper's ledger, and its faults, from its notebooks once they have run."""
    apparatus, chapter = executed(_sources.apparatus(key)), executed(_sources.chapter(key))
    ledger = apparatus.handed.get(f"ledger.{key}")
    stopped = [f"the notebook {apparatus.error}"] if apparatus.error else []
    if ledger is None:
        return Run(key, [], stopped or ["the notebook never calls paper.finish()"])
    faults = ledger["faults"] or stopped
    if chapter is not apparatus and chapter.error:
        faults = [*faults, f"the chapter {chapter.error}"]
    elif chapter is not apparatus:
        shown = chapter.handed.get(f"chapter.{key}", {})
        faults = [*faults, *disagreements(key, ledger["records"], shown)]
    return Run(key, ledger["records"], faults)


def disagreements(key: str, records: list[Record], shown: Mapping[str, float]) -> Iterator[str]:
    """Where the numbers that a chapter shows, by entry, are not those of the apparatus."""
    source = transcription.load(key)
    for record in (record for record in records if record["kind"] == "number"):
        place = source.place(record["place"])
        entry, value = place.entry(record["item"]), record["recomputed"]
        ours = shown.get(entry.anchor)
        if ours is None:
            if place.rows and value is not None:
                yield f"{entry.name} is in a table, and the chapter never computes it"
            continue
        value = float(entry.printed) if value is None else value
        if not math.isclose(ours, value, rel_tol=_OF_VALUE, abs_tol=_OF_DIGIT * entry.unit):
            yield f"{entry.name} is {ours:.12g} in the chapter, {value:.12g} in the apparatus"
