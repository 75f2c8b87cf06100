"""Show comparisons in the shape of the paper's own tables. Agreement is quiet."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from html import escape
from string import ascii_lowercase
from typing import Any

from lotkarepro.ledger.digits import decimals, fixed
from lotkarepro.ledger.tables import Shown, cell, math, prose, row, table
from lotkarepro.ledger.transcription import Entry, Place, Transcription
from lotkarepro.ledger.verdicts import Result

MARKS = {
    "exact": "✓",
    "consistent": "≈",
    "after mending": "†",
    "differs": "✗",
    "unavailable": "?",
    "input": "·",
}
CAUSE_NAMES = {
    "route": "the author's route",
    "approximation": "a declared approximation",
    "rounding": "rounding",
    "graph": "read off a graph",
    "unstated": "an unstated step",
}
FAULT_NAMES = {
    "paper": "an error in the paper",
    "copy": "a fault of our copy",
    "unknown": "whose fault is unknown",
}
_PAGE_WIDTH = 75  # in digits


def badge(verdict: str, text: str | None = None) -> str:
    """A verdict's mark, which does not rely on colour, before its name or another text."""
    css = verdict.replace(" ", "-")
    return f'<span class="verdict {css}">{MARKS[verdict]}&nbsp;{text or verdict}</span>'


def link(target: str, content: str, title: str = "") -> str:
    """A link to an entry by its id, or to an apparatus by its paper's key.

    The site gives it its address. In a notebook, which may be anywhere, it is plain text.
    """
    tip = f' title="{escape(title)}"' if title else ""
    return f'<a data-to="{target}"{tip}>{content}</a>'


def signed(printed: str) -> str:
    return printed.replace("-", "−")


def beside(printed: str, recomputed: float, extra: int = 2) -> str:
    """A recomputed number, with a digit or two more than the printed one unless whole."""
    noise = 1e-12 * max(abs(recomputed), 1)
    whole = not decimals(printed) and abs(recomputed - round(recomputed)) < noise
    return fixed(recomputed, 0 if whole else decimals(printed) + extra)


def sentence(text: str) -> str:
    return prose(text if text.rstrip().endswith((".", "?")) else f"{text.rstrip()}.")


def standing(entry: Entry) -> str:
    """Where an entry's pin is counted: apart, if it agrees only after mending."""
    mended = entry.as_read is not None or entry.rests_on_mending
    return (
        "after mending"
        if mended and entry.verdict in ("exact", "consistent")
        else entry.verdict
    )


def badges(counts: Counter[str]) -> str:
    judged = [badge(n, f"{counts[n]} {n}") for n in MARKS if counts[n] and n != "input"]
    given = [f"{counts['input']} input (nothing to check)"] if counts["input"] else []
    return ", ".join(judged + given)


def _explanation(result: Result) -> str:
    entry, parts = result.entry, []
    if result.cause:
        parts.append(f"Cause: {CAUSE_NAMES[result.cause]}.")
    if result.follows:
        parts.append(sentence(f"Follows from {result.follows}"))
    if result.fault_of:
        parts.append(f"{FAULT_NAMES[result.fault_of].capitalize()}.")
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
    number = link(entry.anchor, signed(entry.printed))
    if entry.as_read is None:
        return number
    return f'{number}<br><small class="as-read">† {prose(entry.as_read)}</small>'


def grid(place: Place, draw: Callable[[Entry], str]) -> str:
    """A table as the paper lays it out, with each entry's cell made by `draw`.

    One that is too wide for the page comes in two halves.
    """
    widths = [
        max(len(e.printed) + 4 if (e := place.cell(column, name)) else 0 for name in place.rows)
        for column in place.columns
    ]
    if len(widths) > 1 and sum(widths) > _PAGE_WIDTH:
        halves = slice(len(widths) // 2), slice(len(widths) // 2, None)
        parts = (
            replace(place, columns=place.columns[h], headings=place.headings[h]) for h in halves
        )
        return "".join(grid(part, draw) for part in parts)
    rows = []
    for name in place.rows:
        entries = [place.cell(column, name) for column in place.columns]
        cells = [draw(entry) if entry else cell("") for entry in entries]
        rows.append(row(prose(signed(name) if name.startswith("-") else name), cells))
    return table([prose(text) for text in (place.corner, *place.headings)], rows)


def _number_grid(place: Place, results: Mapping[Entry, Result]) -> str:
    notes = _Notes([results[entry] for entry in place.entries.values() if entry in results])

    def draw(entry: Entry) -> str:
        if entry not in results:
            return cell(signed(entry.printed))
        result, content = results[entry], _printed(entry)
        if result.verdict not in ("exact", "input"):
            value = result.recomputed
            ours = None if value is None else beside(entry.printed, value)
            content += f"<br><small>{badge(result.verdict, ours)}</small>"
        return cell(content + notes.mark(result), result.verdict, entry.anchor)

    return grid(place, draw) + notes.html()


def _number_list(results: list[Result]) -> str:
    notes, rows = _Notes(results), []
    only_inputs = all(result.verdict == "input" for result in results)
    for result in results:
        entry, value = result.entry, result.recomputed
        mark = notes.mark(result) if only_inputs else ""
        cells = [cell(_printed(entry) + mark, anchor=entry.anchor)]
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
    """A formula or a claim, as a row: its name and verdict, then what it says."""
    entry = result.entry
    show_derived = result.derived and result.verdict not in ("exact", "input")
    lines = [f"<p>{prose(entry.printed)}</p>"] if entry.kind == "claim" else []
    if result.typeset:
        lines.append(formula(result.typeset, "Our copy" if show_derived else ""))
    if result.derived and show_derived:
        lines.append(formula(result.derived, "Derived"))
    by_sympy = result.derived and result.verdict == "exact"
    opening = "Found: " if entry.kind == "claim" else ""
    remarks: list[Any] = [
        entry.criterion and f"Criterion: {sentence(entry.criterion)}",
        result.found and not by_sympy and opening + sentence(result.found),
        entry.as_read and f"Our copy reads <samp>{escape(entry.as_read)}</samp>.",
        _explanation(result),
    ]
    if any(remarks):
        lines.append(f'<p class="remarks">{" ".join(filter(None, remarks))}</p>')
    verdict = badge("after mending" if result.after_mending else result.verdict)
    name = f"{link(entry.anchor, prose(entry.label or entry.item), entry.item)}<br>{verdict}"
    body = '<div style="text-align: left">' + "\n".join(lines) + "</div>"  # in Jupyter too
    return row(name, [cell(body, "words")], result.verdict, entry.anchor)


def _line(result: Result) -> str:
    entry = result.entry
    if entry.kind != "number":
        return f"{entry.item}: {result.verdict}"
    value = (
        "" if result.recomputed is None else f" | {beside(entry.printed, result.recomputed)}"
    )
    return f"{entry.item}: {entry.printed}{value} | {result.verdict}"


def comparison(place: Place, results: Mapping[Entry, Result]) -> Shown:
    """Entries of one place: a table as the paper lays it out, anything else as a list."""
    numbers = [result for result in results.values() if result.entry.kind == "number"]
    others = [result for result in results.values() if result.entry.kind != "number"]
    parts = []
    if numbers:
        counts = badges(
            Counter("after mending" if r.after_mending else r.verdict for r in numbers)
        )
        parts.append(f'<p class="ledger-title"><b>{prose(place.name)}</b> {counts}</p>')
        parts.append(_number_grid(place, results) if place.rows else _number_list(numbers))
    if others:
        headings = [prose(place.name), "Statement"]
        parts.append(table(headings, map(_statement, others), "statements"))
    html = '<div class="comparison">' + "\n".join(parts) + "</div>"
    return Shown(html, "\n".join(map(_line, results.values())))


def closing(source: Transcription, skipped: int) -> Shown:
    text = (
        f"All {len(source.entries)} entries of {source.name} are accounted for, "
        "and each verdict is the one pinned in the transcription."
    )
    if skipped:
        text = (
            f"{skipped} entries of {source.name} were revised after this notebook was written, "
            "and are left to the book's apparatus. Each other verdict is the one pinned."
        )
    return Shown(f'<div class="comparison"><p>{MARKS["exact"]} {text}</p></div>', text)
