"""From the rows of a table to a DataFrame: the names of its columns, and rows that misfit."""

import unicodedata
from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from lotkarepro._checks import InputError, warn
from lotkarepro.reader.bulk import BulkRows
from lotkarepro.reader.cells import Options, Row, is_number, quote, read, width
from lotkarepro.reader.columns import Column
from lotkarepro.reader.layout import Layout, lost_data
from lotkarepro.reader.limits import MAX_CELLS, within
from lotkarepro.reader.patterns import known

_ROUNDED_SUM = 1e-3  # a published total may miss the sum of its rounded parts by this share


def make_frame(
    layout: Layout, separator: str, options: Options, bulk: BulkRows | None = None
) -> pd.DataFrame:
    """The table, with floats in each column of numbers."""
    decimal, missing, as_text = options.decimal, options.missing, options.text
    model = layout.header or layout.body[0]
    count = len(model.cells)
    within(count * len(layout.body), MAX_CELLS, "cells")
    _check_widths(layout, model, delimited=not separator.startswith(" "))
    grid = np.array([(row.cells + [""] * count)[:count] for row in layout.body], dtype=object)
    headings = dict(enumerate(layout.header.cells if layout.header else [""] * count))
    empty = [j for j in headings if not (headings[j] or any(grid[:, j]))]
    for j in bulk.still_empty(empty) if bulk else empty:
        del headings[j]
    places = _names(headings)
    if unknown := sorted(as_text - set(places)):
        raise InputError(f"text= names {unknown[0]!r}, but the columns are {list(places)}")
    if bulk:
        bulk.keep_cells(places[name] for name in as_text)

    few = np.array([row.line for row in layout.body])
    lines = bulk.insert_lines(few) if bulk else few
    table, flags, numeric = {}, {}, {}
    for name, j in places.items():
        long = bulk is not None and j not in bulk.plain
        table[name] = cells = bulk.insert(j, grid[:, j]) if bulk and long else grid[:, j]
        if name in as_text:
            continue
        if known.PERIOD.fullmatch(headings[j]):
            cells, flags[name] = _part_flags(cells, missing)
        column = Column(name, cells, lines if long else few, missing, long)
        if column.holds_numbers():
            numeric[name] = column
    if bulk and bulk.plain and not decimal and not _is_settled(bulk, numeric.values()):
        bulk.keep_cells(places.values())
        return make_frame(layout, separator, options, bulk)

    proofs = Counter(mark for column in numeric.values() for mark in column.marks())
    spaced = any(column.is_spaced() for column in numeric.values())
    labels = {}
    for name, j in places.items():
        if name not in numeric:
            table[name] = _words(table[name], all_str=bulk is not None)
            continue
        elsewhere = set(proofs - Counter(numeric[name].marks()))
        values = numeric[name].numbers(decimal, elsewhere, spaced, separator)
        table[name] = bulk.insert(j, values) if bulk and j in bulk.plain else values
        if found := numeric[name].age_labels(values):
            labels[name] = found

    for doubt in filter(None, [layout.doubt, lost_data(layout)]):
        warn(doubt)
    _warn_of_totals(table, numeric, lines)
    for name in numeric:
        if any(flags.get(name, ())):
            table.setdefault(f"{name} flag", _words(flags[name]))
    frame = pd.DataFrame(table)
    frame.attrs["notes"] = {row.line: row.text for row in layout.notes}
    if labels:
        frame.attrs["age_labels"] = labels
    if not separator.startswith(" ") and (full_names := _full_names(layout, places)):
        frame.attrs["full_names"] = full_names
    return frame


def _is_settled(bulk: BulkRows, columns: Collection[Column]) -> bool:
    """Whether the numbers that pandas has read could not have put the decimal mark in doubt."""
    proved = {mark for column in columns for mark in column.marks()}
    other = "." if bulk.mark == "," else ","
    if other in proved or any(other in column.figures for column in columns):
        return False
    return bool(proved) or bulk.separator == "," or bulk.mark not in bulk.text


def _words(cells: np.ndarray, all_str: bool = False) -> np.ndarray:
    """A column of text in NFC, with None for an empty cell.

    `all_str` says that no cell is of a subclass of str, as a workbook's may be. Such a column
    is rebuilt only if it is not in NFC, which saves time on a long file.
    """
    texts = cells.tolist()
    if not (all_str and unicodedata.is_normalized("NFC", "\n".join(texts))):
        cells = np.array([unicodedata.normalize("NFC", str(cell)) for cell in cells], object)
    return cells if all(texts) else np.where(cells == "", np.array(None), cells)


def _part_flags(cells: np.ndarray, missing: frozenset[str]) -> tuple[np.ndarray, np.ndarray]:
    """The values of a column as Eurostat writes it, and their flags."""
    found = [
        None if cell.lower() in missing else known.FLAGGED.fullmatch(cell) for cell in cells
    ]
    values = [m["value"] if m else cell for m, cell in zip(found, cells, strict=True)]
    return (
        np.array(["" if value == ":" else value for value in values], object),
        np.array([m["flag"] if m else "" for m in found], object),
    )


def _warn_of_totals(table: dict[str, Any], numeric: Collection[str], lines: np.ndarray) -> None:
    """A label that comes again, such as a sex called Total, is a category and not a sum."""
    for name in (name for name in table if name not in numeric and len(lines) > 1):
        for i in (-1, 0):
            label = table[name][i]
            found = known.TOTAL_OF.fullmatch(label or "")
            if not found or (table[name] == label).sum() > 1:
                continue
            sums = (
                np.isclose(2 * table[n][i], np.nansum(table[n]), rtol=_ROUNDED_SUM)
                and table[n][i] > 0
                for n in numeric
            )
            if not found["of"] or (len(lines) > 2 and any(sums)):
                warn(
                    f"line {lines[i]} is labelled {quote(label)}, and was read like any other. "
                    f"If it is a total, pass skip=[{lines[i]}] to leave it out"
                )
                return


def tidy(name: str) -> str:
    """A column's name, trimmed and in lower case."""
    return " ".join(unicodedata.normalize("NFC", name).removeprefix("# ").lower().split())


def _names(headings: dict[int, str]) -> dict[str, int]:
    """The place of each column, under a name that no other has."""
    names = {j: tidy(heading) or f"column {j + 1}" for j, heading in headings.items()}
    # Bearers of one name are all numbered, so that none is taken for another. But a life
    # table has both lx and Lx, and there the name belongs to the column that is spelt so.
    spellings, uses = Counter(headings.values()), Counter(names.values())
    seen: Counter[str] = Counter()
    places = {}
    for j, name in names.items():
        seen[name] += 1
        unique = name
        if uses[name] > 1 and not (headings[j] == name and spellings[name] == 1):
            while (unique := f"{name} {seen[name]}") in uses:
                seen[name] += 1
        places[unique] = j
    return places


def _full_names(layout: Layout, places: dict[str, int]) -> dict[str, str]:
    """Each name with the headings above it, of which each reaches to the next on its right."""
    if layout.header is None:
        return {}
    above = {row.line: row.cells for row in layout.notes}
    full, line = {j: layout.header.cells[j] for j in places.values()}, layout.header.line - 1
    while width(cells := above.get(line, [])) > 1 and not cells[0].endswith(":"):
        if all(cells) and len(cells) < len(layout.header.cells):  # a title with a comma in it
            break
        heading = ""
        for j in full:
            heading = "".join(cells[j : j + 1]) or heading
            if j or heading != full[j]:  # the first column may have its name from here
                full[j] = f"{tidy(heading)} {full[j]}".strip()
        line -= 1
    spanned = line < layout.header.line - 1
    return dict(zip(places, _names(full), strict=True)) if spanned else {}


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
            cells = "1 cell" if has == 1 else f"{has} cells"
            raise InputError(
                f"line {row.line} has {cells}, but {role}line "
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
