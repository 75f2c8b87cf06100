"""From the rows of a table to a DataFrame: the names of its columns, and rows that misfit."""

import unicodedata
from collections import Counter
from typing import Any

import pandas as pd

from lotkarepro._checks import InputError
from lotkarepro.reader.cells import Row, is_number, read, width
from lotkarepro.reader.columns import Column
from lotkarepro.reader.layout import Layout, notes_by_line
from lotkarepro.reader.limits import MAX_CELLS, within


def make_frame(
    layout: Layout,
    separator: str,
    decimal: str | None,
    missing: frozenset[str],
    as_text: set[str],
) -> pd.DataFrame:
    """The table, with floats in each column of numbers."""
    model = layout.header or layout.body[0]
    within(len(model.cells) * len(layout.body), MAX_CELLS, "cells")
    _check_widths(layout, model, delimited=not separator.startswith(" "))
    cells = _named_columns(layout, len(model.cells))
    if unknown := sorted(as_text - set(cells)):
        raise InputError(f"text= names {unknown[0]!r}, but the columns are {list(cells)}")

    lines = [row.line for row in layout.body]
    columns = (
        Column(name, cells[name], lines, missing) for name in cells if name not in as_text
    )
    numeric = {column.name: column for column in columns if column.holds_numbers()}
    proofs = Counter(mark for column in numeric.values() for mark in column.marks())
    spaced = any(column.is_spaced() for column in numeric.values())

    table: dict[str, Any] = {}
    for name in cells:
        if column := numeric.get(name):
            elsewhere = set(proofs - Counter(column.marks()))
            table[name] = column.numbers(decimal, elsewhere, spaced, separator)
        else:
            table[name] = [unicodedata.normalize("NFC", str(c)) or None for c in cells[name]]
    frame = pd.DataFrame(table)
    frame.attrs["notes"] = notes_by_line(layout.notes)
    return frame


def tidy(name: str) -> str:
    """A column's name, trimmed and in lower case."""
    return " ".join(unicodedata.normalize("NFC", name).removeprefix("# ").lower().split())


def _named_columns(layout: Layout, count: int) -> dict[str, list[str]]:
    """The cells of each column, under a name that no other has."""
    found = []
    for j, heading in enumerate(layout.header.cells if layout.header else [""] * count):
        cells = [row.cells[j] if j < len(row.cells) else "" for row in layout.body]
        if heading or any(cells):
            found.append((heading, tidy(heading) or f"column {j + 1}", cells))

    # Bearers of one name are all numbered, so that none is taken for another. But a life
    # table has both lx and Lx, and there the name belongs to the column that is spelt so.
    headings = Counter(heading for heading, _, _ in found)
    uses = Counter(name for _, name, _ in found)
    seen: Counter[str] = Counter()
    columns: dict[str, list[str]] = {}
    for heading, name, cells in found:
        seen[name] += 1
        unique = name
        if uses[name] > 1 and not (heading == name and headings[name] == 1):
            while (unique := f"{name} {seen[name]}") in uses:
                seen[name] += 1
        columns[unique] = cells
    return columns


def _check_widths(layout: Layout, model: Row, delimited: bool) -> None:
    """A row may leave out its last cells, unless the cell that it lacks may be another."""
    body, count = layout.body, len(model.cells)
    needed = 0
    if all(len(row.cells) < width(model.cells) for row in body):
        needed = width(model.cells)
    elif not delimited:  # an empty cell leaves no trace between spaces
        shortest = min(len(row.cells) for row in body)
        ends = (
            j + 1 for r in body for j in range(shortest, len(r.cells)) if is_number(r.cells[j])
        )
        needed = min(count, max(ends, default=0))
    for i, row in enumerate(body):
        neighbour = body[abs(i - 1) % len(body)]
        if len(row.cells) < needed or width(row.cells) > count or _has_moved(row, neighbour):
            has = max(width(row.cells), min(len(row.cells), count))
            role = "the header in " if layout.header else ""
            raise InputError(
                f"line {row.line} has {has} cell{'s' * (has != 1)}, but {role}line "
                f"{model.line} has {count}. Correct it, or pass skip=[{row.line}] to leave it "
                "out; if the table was misjudged, pass separator= or header="
            )


def _has_moved(row: Row, neighbour: Row) -> bool:
    """Whether a short row's last number is unlike its own column, and more like the next."""
    j = len(row.cells) - 1
    if j + 1 >= len(neighbour.cells):
        return False
    readings = [read(cell) for cell in (row.cells[j], *neighbour.cells[j : j + 2])]
    if not all(readings):
        return False
    last, own, following = (abs(r.point or r.comma or 0) for r in readings if r)
    return abs(last - own) > max(abs(last - following), min(last, own))
