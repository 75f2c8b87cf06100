"""The ledger as plain data: one record per entry, and its JSON and CSV forms."""

import csv
import io
import json
import re
from dataclasses import asdict
from typing import Any

from lotkarepro.ledger.verdicts import Result

Record = dict[str, Any]

# The fields that users get, in order. A record holds a few more, for the site and the tests.
FIELDS = (
    "paper",
    "place",
    "item",
    "kind",
    "printed",
    "as_read",
    "recomputed",
    "verdict",
    "note",
    "cause",
    "band",
    "follows",
    "after_mending",
    "evidence",
    "criterion",
    "found",
    "impact",
    "consequence",
    "id",
    "fault_of",
)


def _without_noise(value: float | None, digits: int) -> float | None:
    """Drop the last digits of a float, which carry only the noise of the arithmetic."""
    return None if value is None else float(f"{value:.{digits}g}") + 0.0


def record(result: Result) -> Record:
    fields = asdict(result)
    entry = fields.pop("entry")
    derived = {
        "recomputed": _without_noise(result.recomputed, 12),
        "band": _without_noise(result.band, 6),
        "impact": entry["impact"] if result.verdict == "differs" else None,
        "after_mending": result.after_mending,
        "id": result.entry.anchor,
        "anchor": result.entry.anchor,
    }
    return entry | fields | derived


def to_json(records: list[Record]) -> str:
    public = [{name: record[name] for name in FIELDS} for record in records]
    return json.dumps(public, indent=1, allow_nan=False) + "\n"


def _no_formula(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would try to evaluate."""
    risky = isinstance(value, str) and re.match(r"\s*[-+=@](?![\d.]+$)", value)
    return f"'{value}" if risky else value


def to_csv(records: list[Record]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, FIELDS, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows({name: _no_formula(r[name]) for name in FIELDS} for r in records)
    return text.getvalue()
