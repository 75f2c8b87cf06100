"""Show comparisons in the shape of the paper's own tables. Agreement is quiet."""

from collections import Counter
from collections.abc import Mapping
from string import ascii_lowercase
from typing import Any

from lotkarepro.ledger.digits import decimals, fixed
from lotkarepro.ledger.tables import Shown, cell, math, prose, row, table
from lotkarepro.ledger.transcription import IMPACTS, VERDICTS, Entry, Place, Transcription
from lotkarepro.ledger.verdicts import Result

MARKS = {"exact": "✓", "consistent": "≈", "differs": "✗", "unavailable": "?", "input": "·"}
CAUSE_NAMES = {
    "route": "the author's route",
    "approximation": "a declared approximation",
    "rounding": "rounding",
    "graph": "read off a graph",
    "unstated": "an unstated step",
}


def badge(verdict: str, text: str | None = None) -> str:
    """A verdict's mark, which does not rely on colour, before its name or another text."""
    return f'<span class="verdict {verdict}">{MARKS[verdict]}&nbsp;{text or verdict}</span>'


def signed(printed: str) -> str:
    return printed.replace("-", "−")


def beside(printed: str, recomputed: float, extra: int = 2) -> str:
    """A recomputed number, with a digit or two more than the printed one."""
    return fixed(recomputed, decimals(printed) + extra)


def sentence(text: str) -> str:
    return prose(text if text.rstrip().endswith((".", "?")) else f"{text.rstrip()}.")


def _tally(verdicts: Counter[str]) -> str:
    return ", ".join(badge(v, f"{verdicts[v]} {v}") for v in VERDICTS if verdicts[v])


def _explanation(result: Result) -> str:
    entry, parts = result.entry, []
    if result.cause:
        parts.append(f"Cause: {CAUSE_NAMES[result.cause]}.")
    if result.follows:
        parts.append(sentence(f"Follows from {result.follows}"))
    if entry.note:
        parts.append(prose(entry.note))
    if entry.as_read is not None:
        parts.append(f"† A mended reading. {prose(entry.evidence or '')}")
    if result.departure:
        parts.append("<strong>This verdict departs from its pin.</strong>")
    return " ".join(parts)


class _Notes:
    """Lettered notes under a table. Entries with the same note share a letter."""

    def __init__(self, results: list[Result]) -> None:
        texts = [_explanation(result) for result in results]
        self._for_all = len(texts) > 1 and len(set(texts)) == 1
        self._first = {text: results[texts.index(text)].entry for text in texts if text}

    def _letter(self, text: str) -> str:
        turn, position = divmod(list(self._first).index(text), 26)
        return ascii_lowercase[position] * (turn + 1)

    def mark(self, result: Result) -> str:
        text = _explanation(result)
        if not text or self._for_all:
            return ""
        target = f"{self._first[text].anchor}--note"
        return f'<sup class="note-mark"><a href="#{target}">{self._letter(text)}</a></sup>'

    def html(self) -> str:
        notes = [
            f'<p id="{entry.anchor}--note">'
            + (text if self._for_all else f"<b>{self._letter(text)}</b> {text}")
            + "</p>"
            for text, entry in self._first.items()
        ]
        return '<div class="ledger-notes">' + "\n".join(notes) + "</div>" if notes else ""


def _printed(entry: Entry) -> str:
    if entry.as_read is None:
        return signed(entry.printed)
    return f'{signed(entry.printed)}<br><small class="as-read">† {prose(entry.as_read)}</small>'


def _grid_cell(entry: Entry | None, results: Mapping[Entry, Result], notes: _Notes) -> str:
    if entry is None:
        return cell("")
    if entry not in results:
        return cell(signed(entry.printed))
    result, content = results[entry], _printed(entry)
    if result.verdict not in ("exact", "input"):
        value = None if result.recomputed is None else beside(entry.printed, result.recomputed)
        content += f"<br><small>{badge(result.verdict, value)}</small>"
    return cell(content + notes.mark(result), result.verdict, entry.anchor)


def _grid(place: Place, results: Mapping[Entry, Result]) -> str:
    notes = _Notes([results[entry] for entry in place.entries.values() if entry in results])
    rows = [
        row(
            prose(signed(name) if name.startswith("-") else name),
            (_grid_cell(place.cell(column, name), results, notes) for column in place.columns),
        )
        for name in place.rows
    ]
    return table([prose(text) for text in (place.corner, *place.headings)], rows) + notes.html()


def _number_list(results: list[Result]) -> str:
    notes, rows = _Notes(results), []
    only_inputs = all(result.verdict == "input" for result in results)
    for result in results:
        entry, value = result.entry, result.recomputed
        cells = [cell(_printed(entry) + notes.mark(result) * only_inputs, anchor=entry.anchor)]
        if not only_inputs:
            extra = 1 if result.verdict == "exact" else 2
            cells.append(cell("" if value is None else beside(entry.printed, value, extra)))
            cells.append(cell(badge(result.verdict) + notes.mark(result), result.verdict))
        rows.append(row(prose(entry.label or entry.item), cells))
    headings = ["Item", "Printed"] + ([] if only_inputs else ["Recomputed", "Verdict"])
    return table(headings, rows) + notes.html()


def formula(latex: str, title: str = "") -> str:
    heading = f"<small>{title}</small> " if title else ""
    return f'<div class="scrolls formula" tabindex="0">{heading}{math(latex, large=True)}</div>'


def _statement(result: Result) -> str:
    entry = result.entry
    show_derived = result.derived and result.verdict not in ("exact", "input")
    by_sympy = result.derived and result.verdict == "exact"
    verdict = badge(result.verdict, "exact, by SymPy" if by_sympy else None)
    lines = [f"<p><b>{prose(entry.label or entry.item)}</b> {verdict}</p>"]
    if entry.kind == "claim":
        lines.append(f"<p>{prose(entry.printed)}</p>")
    if result.typeset:
        lines.append(formula(result.typeset, "Our copy" if show_derived else ""))
    if result.derived and show_derived:
        lines.append(formula(result.derived, "Derived"))
    remarks: list[Any] = [
        entry.criterion and f"Criterion: {sentence(entry.criterion)}",
        result.found
        and not by_sympy
        and "Found: " * (entry.kind == "claim") + sentence(result.found),
        entry.as_read and f"Our copy reads “{prose(entry.as_read)}”.",
        _explanation(result),
    ]
    if any(remarks):
        lines.append(f'<p class="remarks">{" ".join(filter(None, remarks))}</p>')
    body = "\n".join(lines)
    spaced = 'style="margin-bottom: 2em"'  # for Jupyter, which lacks the book's style sheet
    return f'<div class="statement {result.verdict}" id="{entry.anchor}" {spaced}>{body}</div>'


def _line(result: Result) -> str:
    entry = result.entry
    if entry.kind != "number":
        return f"{entry.item}: {result.verdict}"
    value = (
        "" if result.recomputed is None else f" | {beside(entry.printed, result.recomputed)}"
    )
    return f"{entry.item}: {entry.printed}{value} | {result.verdict}"


def comparison(source: Transcription, place: Place, results: Mapping[Entry, Result]) -> Shown:
    """Entries of one place: a table as the paper lays it out, anything else as a list."""
    numbers = [result for result in results.values() if result.entry.kind == "number"]
    parts = [_statement(result) for result in results.values() if result.entry.kind != "number"]
    if numbers:
        tally = _tally(Counter(result.verdict for result in numbers))
        title = f'<p class="ledger-title"><b>{source.name}, {prose(place.name)}</b> {tally}</p>'
        parts[:0] = [title, _grid(place, results) if place.rows else _number_list(numbers)]
    html = '<div class="comparison">' + "\n".join(parts) + "</div>"
    return Shown(html, "\n".join(map(_line, results.values())))


def summary(source: Transcription) -> Shown:
    """A paper's verdicts by kind of entry, and the errors that matter."""
    counts = Counter((entry.kind, entry.verdict) for entry in source.entries)
    rows = [
        row(f"{kind.capitalize()}s", (cell(str(counts[kind, v] or "–")) for v in VERDICTS))
        for kind in ("number", "formula", "claim")
        if any(counts[kind, verdict] for verdict in VERDICTS)
    ]
    errors = [e for e in source.entries if e.verdict == "differs" and not e.follows]
    serious = [e for impact in IMPACTS[:2] for e in errors if e.impact == impact]
    points = [
        ", ".join(
            f'<a href="#{e.anchor}">{prose(e.name)}</a>'
            for e in serious
            if e.consequence == text
        )
        + f". {prose(text or '')}"
        for text in dict.fromkeys(entry.consequence for entry in serious)
    ]
    if slips := len(errors) - len(serious):
        points.append(f"{slips} {'slip' if slips == 1 else 'slips'} in a last digit.")
    listing = "".join(f"<li>{point}</li>" for point in points)
    verdict = f"<p>What differs:</p><ul>{listing}</ul>" if points else "<p>Nothing differs.</p>"
    html = table([source.name, *map(badge, VERDICTS)], rows) + verdict
    totals = Counter(entry.verdict for entry in source.entries)
    text = ", ".join(f"{totals[verdict]} {verdict}" for verdict in VERDICTS)
    return Shown(f'<div class="comparison summary">{html}</div>', text)


def closing(source: Transcription) -> Shown:
    text = (
        f"All {len(source.entries)} entries of {source.name} are accounted for, "
        "and each verdict is the one pinned in the transcription."
    )
    return Shown(f'<div class="comparison"><p>{MARKS["exact"]} {text}</p></div>', text)
