"""What a chapter shows of the ledger: marks that lead to the apparatus, and no notes."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from lotkarepro.ledger.display import badge, badges, beside, grid, link, signed, standing
from lotkarepro.ledger.tables import Shown, cell, prose, row, table
from lotkarepro.ledger.transcription import Entry, Place, Transcription

Values = Mapping[Entry, float | None]

_NAMED = 3  # a line names this many entries of a kind, and counts any more
_WHOSE = {"paper": "to the paper", "copy": "to our copy", "unknown": "to no known cause"}


def _table(place: Place, values: Values, draw: Callable[[Entry], str], heading: str) -> str:
    if place.rows:
        return grid(place, draw)
    return table(["Item", heading], [row(prose(e.label or e.item), [draw(e)]) for e in values])


def _shown(source: Transcription, place: Place, body: str, values: Values, foot: str) -> Shown:
    title = f'<p class="ledger-title"><b>{source.name}, {prose(place.name)}</b></p>'
    lines = [
        f"{e.item}: {e.printed}" + ("" if value is None else f" | {beside(e.printed, value)}")
        for e, value in values.items()
    ]
    html = f'<div class="comparison">{title}{body}<p class="ledger-notes">{foot}</p></div>'
    return Shown(html, "\n".join(lines))


def marked(source: Transcription, place: Place, values: Values) -> Shown:
    """Printed numbers with their pinned marks, and our value wherever it is another."""

    def draw(entry: Entry) -> str:
        content, value = signed(entry.printed), values[entry]
        if entry.as_read is not None:
            content += link(entry.anchor, "<sup>†</sup>", "A mended reading")
        if entry.verdict not in ("exact", "input"):
            mark = badge(entry.verdict, None if value is None else beside(entry.printed, value))
            content += f"<br><small>{link(entry.anchor, mark, entry.verdict)}</small>"
        return cell(content, entry.verdict, entry.anchor)

    verdicts = {entry.verdict for entry in values}
    apparatus = link(next(iter(values)).anchor, "apparatus")
    foot, heading = f"Verdicts in the {apparatus}: {_counts([*values])}.", "Printed"
    if verdicts == {"input"}:
        foot = f"These are given in the paper, so the {apparatus} has nothing to check."
    elif verdicts & {"consistent", "differs"}:
        foot += " Where a cell has two numbers, the upper is printed and the lower is ours."
        heading = "Printed, and ours below"
    return _shown(source, place, _table(place, values, draw, heading), values, foot)


def unmarked(source: Transcription, place: Place, values: Values, why: str) -> Shown:
    """The reader's numbers above the printed ones."""

    def draw(entry: Entry) -> str:
        value = values[entry]
        ours = "–" if value is None else beside(entry.printed, value, extra=0)
        return cell(f"{ours}<br><small>({signed(entry.printed)})</small>")

    body = _table(place, values, draw, "Yours (printed)")
    foot = (
        f"{why}, so no verdict applies. Your values stand above the printed ones, in brackets."
    )
    return _shown(source, place, body, values, foot)


def _counts(entries: Sequence[Entry]) -> str:
    return badges(Counter(map(standing, entries)))


def _quiet(html: str, text: str) -> Shown:
    return Shown(f'<p class="ledger-line"><small>{html}</small></p>', text)


def line(entries: Sequence[Entry], why: str) -> Shown:
    """The verdicts on a section's formulas and claims."""
    names = [link(entry.anchor, prose(entry.item)) for entry in entries]
    if len(names) > _NAMED:
        kinds = " and ".join(dict.fromkeys(f"{entry.kind}s" for entry in entries))
        names = [link(entries[0].anchor, f"{len(names)} {kinds}")]
    verdicts = "judged for the printed inputs only" if why else _counts(entries)
    text = "; ".join(entry.item + ("" if why else f": {standing(entry)}") for entry in entries)
    return _quiet(f"Verdicts in the apparatus on {'; '.join(names)}: {verdicts}.", text)


def summary(source: Transcription, why: str) -> Shown:
    """All of a paper's verdicts."""
    apparatus = link(source.key, "apparatus")
    if why:
        return _quiet(f"{why}. The {apparatus} judges the printed inputs only.", f"{why}.")
    count = len(source.entries)
    html = f"The {apparatus} judges all {count} numbers, formulas and claims: "
    html += f"{_counts(source.entries)}."
    faults = Counter(source.fault_of(e) for e in source.entries if e.verdict == "differs")
    if faults:
        whose = ", ".join(f"{faults[key]} {to}" for key, to in _WHOSE.items() if faults[key])
        html += f" Of those that differ, we trace {whose}."
    return _quiet(html, f"{count} entries")
