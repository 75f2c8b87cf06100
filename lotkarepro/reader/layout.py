"""Where the table lies among the rows of a file: titles, header, body and footnotes."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from lotkarepro._checks import InputError
from lotkarepro.reader.cells import Row, is_number, is_word, quote, width
from lotkarepro.reader.header import find_header
from lotkarepro.reader.patterns import known
from lotkarepro.reader.rows import SAMPLE, Numeric


class Layout(NamedTuple):
    """The rows of a file by their part in it. Every row is in exactly one part."""

    header: Row | None
    body: list[Row]
    notes: list[Row]
    numeric: Numeric  # the columns that hold numbers at the top of the table
    doubt: str = ""  # a guess of which the user should be told


def find_layout(rows: list[Row], header_line: int | None) -> Layout:
    """Part the rows. `header_line` is the header's line, 0 for none, or None to find it."""
    top = None
    if header_line:
        top = next((i for i, row in enumerate(rows) if row.line == header_line), None)
        if top is None:
            raise InputError(f"header={header_line} names a line that is empty or not there")
    numeric = Numeric.of(rows[:SAMPLE] if top is None else rows[top + 1 : top + SAMPLE])
    if not numeric:
        # With no numbers to go by, only a well-formed table can be told from prose.
        rows, notes = rows[top or 0 :], rows[: top or 0]
        lengths = {len(row.cells) for row in rows}
        if header_line == 0 or len(rows) < 2 or len(lengths) > 1 or lengths == {1}:
            raise InputError("there are no rows of numbers")
        return Layout(rows[0], rows[1:], notes, numeric)
    top, doubt = find_header(rows, numeric) if header_line is None else (top, "")

    if top is None:
        start = next(i for i, row in enumerate(rows) if numeric.has_values(row))
        end = _end_of_body(rows, start, numeric)
        return Layout(None, rows[start:end], rows[:start] + rows[end:], numeric)

    header, below = rows[top], rows[min(top + 1, len(rows) - 1)]
    units = len(header.cells) > 1 and (
        numeric.is_units(below) or numeric.explains(header, below)
    )
    start = top + 2 if units else top + 1
    if start >= len(rows):
        raise InputError(f"there are no rows of numbers below line {rows[-1].line}")
    if units and set(numeric.values(below)) == {"-"}:
        doubt = (
            f"the dashes in line {below.line} were taken for units. If they are, pass "
            f"skip=[{below.line}]; if they are missing values, write them as NA"
        )
    # The first column's name may stand on the line of the units, or of the headings.
    beside = below if units else rows[top - 1]
    named = (units or beside.adjoins(header)) and not beside.is_title(header)
    if named and known.CORNER_NAME.fullmatch(beside.cells[0]) and not header.cells[0]:
        header = header._replace(cells=[beside.cells[0], *header.cells[1:]])
    end = _end_of_body(rows, start, numeric)
    notes = rows[:top] + rows[top + 1 : start] + rows[end:]
    return Layout(header, rows[start:end], notes, numeric, doubt)


def lost_data(layout: Layout) -> str:
    """A doubt about the first row that was set aside although it could be data."""
    first, last = layout.body[0], layout.body[-1]
    for row in (row for row in layout.notes if row.line > last.line or not layout.header):
        # With no number in it, a row must adjoin the table, and be more than "Source: …".
        marked = ":" in row.cells[0] and (width(row.cells) == 1 or row.cells[0].endswith(":"))
        worded = width(row.cells) == 1 and 0 in layout.numeric
        labels = (last.adjoins(row) or row.adjoins(first)) and not (marked or worded)
        fits = len(row.cells) == len(last.cells) and not (row.spaced and not last.spaced)
        if fits and (labels or any(map(is_number, row.cells[1:]))):
            return (
                f"line {row.line}, {quote(row.text)}, was set aside as a note. If it is one, "
                f"pass skip=[{row.line}]; if it is data, give it a label like the others"
            )
    return ""


def keep_empty_cells(layout: Layout, is_empty: Callable[[int], bool]) -> Layout:
    """In a table of one column, an empty line is how an empty cell is saved."""
    rows = [layout.header, *layout.body] if layout.header else layout.body
    count = width(rows[0].cells)
    if any(width(row.cells) != count or any(row.cells[: count - 1]) for row in rows):
        return layout
    steps = {b.line - a.line for a, b in pairwise(rows)}
    if len(steps) == 1 and len(rows) > 2:  # no gaps, or double spacing
        return layout
    lines = (line for a, b in pairwise(rows) for line in range(a.line + 1, b.line))
    blank = [""] * len(rows[0].cells)
    empty = [Row(line, blank) for line in lines if is_empty(line)]
    return layout._replace(body=sorted(layout.body + empty))


def _end_of_body(rows: list[Row], start: int, numeric: Numeric) -> int:
    """Index of the first footnote. A last row that may be faulty data stays in the body."""
    clean = (i for i in reversed(range(start, len(rows))) if numeric.is_data(rows[i]))
    last = next(clean, None)
    if last is None:
        return len(rows)
    model = rows[last]
    for i in range(last + 1, len(rows)):
        if len(rows[i].cells) == len(model.cells) and is_number(rows[i].cells[0]):
            last = i
    notes = (i for i in range(last + 1, len(rows)) if _is_note(rows, i, model, numeric))
    return next(notes, len(rows))


def _is_note(rows: list[Row], i: int, model: Row, numeric: Numeric) -> bool:
    """Whether a row below the data is marked as a note, or is prose unlike the `model` row."""
    row, text = rows[i], rows[i].text
    numbers, words = (sum(map(test, numeric.values(row))) for test in (is_number, is_word))
    full = 1 < width(row.cells) == len(model.cells) and 0 not in numeric
    if known.NOTE.match(text) and (
        ":" in row.cells[0] or (not full and (words or not numbers))
    ):
        return True
    apart = not rows[i - 1].adjoins(row)
    margin = next(j for j, cell in enumerate(model.cells) if cell)
    labelled = margin not in numeric
    alone = width(row.cells) <= margin + 1 < width(model.cells)
    length = len(re.findall(r"[^\W\d]{2,}", text))
    if alone and apart and not labelled and length > 1:  # "1 Provisional figures"
        return True
    if length <= max(2, numbers) or not is_word(row.filled[0]):
        return False
    if alone:  # "ninety and over 512" is a row that has lost its separator
        return apart or not (labelled or re.search(r" (?!(?:19|20)\d\d$)[\d.,]*\d$", text))
    return apart and not (len(row.cells) == len(model.cells) and (numbers or labelled))
