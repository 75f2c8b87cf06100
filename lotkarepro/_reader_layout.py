"""Where the table lies among the rows of a file: titles, header, body and footnotes."""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from lotkarepro._checks import InputError
from lotkarepro._reader_cells import Row, is_number, is_word, quote, read, width

SAMPLE = 400  # the layout is judged from this many rows at the top of the file

_NOTE = re.compile(
    r"(?:(?:data )?sources?|(?:foot)?notes?|n\.?b\.?|quellen?|fuente|fonte|champ)\W? ?:"
    r"|©|# |(?:[*†‡¹²³]+|\(\w\)|\[\w\]|\w\)) ?[^\W\d]",
    re.IGNORECASE,
)
_UNIT = re.compile(
    r"\(.*\)|\[.*\]|[%‰-]|(?:in )?(?:years?|days?|hours?|persons?|thousands?|millions?|units?)"
    r"|per .*|count|number|k?[gm]|[hs]",
    re.IGNORECASE,
)


class Layout(NamedTuple):
    """The rows of a file by their part in it. Every row is in exactly one part."""

    header: Row | None
    body: list[Row]
    notes: list[Row]


def find_layout(rows: list[Row], header_line: int | None) -> Layout:
    """Part the rows. `header_line` is the header's line, 0 for none, or None to find it."""
    top = None
    if header_line:
        top = next((i for i, row in enumerate(rows) if row.line == header_line), None)
        if top is None:
            raise InputError(f"header={header_line} names a line that is empty or not there")
    numeric = _numeric_columns(rows[:SAMPLE] if top is None else rows[top + 1 : top + SAMPLE])
    if not numeric:
        raise InputError("there are no rows of numbers")
    if header_line is None:
        top = _find_header(rows, numeric)

    if top is None:
        start = next(i for i, row in enumerate(rows) if _count(row, numeric)[0] or _gap(row))
        header, notes = None, rows[:start]
    else:
        header, notes, start = rows[top], rows[:top], top + 1
        if _is_units(rows[start]) and len(numeric) > 1:
            notes.append(rows[start])
            start += 1
    end = _end_of_body(rows, start, numeric)
    return Layout(header, rows[start:end], notes + rows[end:])


def _numeric_columns(rows: list[Row]) -> set[int]:
    """Columns that mostly hold numbers, in the rows that hold any."""
    rows = [row for row in rows if any(map(is_number, row.cells))]
    numbers = Counter(j for row in rows for j, c in enumerate(row.cells) if is_number(c))
    words = Counter(j for row in rows for j, c in enumerate(row.cells) if is_word(c))
    # A year in a long title must not pass for a column of its own.
    reach = sorted(len(row.cells) for row in rows)[(len(rows) - 1) // 2] if rows else 0
    inside = {j for j in numbers if j < reach}
    return {j for j in inside if numbers[j] >= words[j]} or inside


def _count(row: Row, numeric: set[int]) -> tuple[int, int]:
    """How many numbers, and how many words, a row has in the columns of numbers."""
    cells = [cell for j, cell in enumerate(row.cells) if j in numeric]
    return sum(map(is_number, cells)), sum(map(is_word, cells))


def _gap(row: Row) -> bool:
    return not any(is_word(cell) or is_number(cell) for cell in row.cells)


def _is_data(row: Row, numeric: set[int]) -> bool:
    numbers, words = _count(row, numeric)
    labelled = row.cells[0].endswith(":") or _NOTE.match(row.cells[0])
    return _gap(row) or (numbers > 0 and words == 0 and not labelled)


def _is_units(row: Row) -> bool:
    return all(_UNIT.fullmatch(cell) for cell in row.cells if cell)


def _find_header(rows: list[Row], numeric: set[int]) -> int | None:
    """Index of the row of column names, or None if the table has none."""
    sample = rows[:SAMPLE]
    whole = [i for i, r in enumerate(sample) if len(r.cells) > max(numeric)]
    first = next((i for i in whole if _is_data(rows[i], numeric)), None)
    if first is None:  # every row has a fault, which the columns will report
        first = next(i for i, row in enumerate(sample) if _count(row, numeric)[0])
    used = {j for r in sample[first : first + 5] for j, c in enumerate(r.cells) if c}
    several = len(numeric) > 1 or sum(map(bool, rows[first].cells)) > 1

    # Going up from the first clean row, pass over rows with numbers: they may be faulty data.
    mixed, top = [], None
    for i in reversed(range(first)):
        if _count(rows[i], numeric)[0]:
            mixed.append(i)
        elif not several or width(rows[i].cells) > min(used) + 1:
            top = i
            break

    if mixed and _names_years(rows[mixed[0]]):
        above = top is not None and rows[top].line + 1 == rows[top + 1].line
        if top is None or not above or width(rows[top].cells) != width(rows[mixed[0]].cells):
            return mixed[0]
    if top is None:
        corner = not rows[first].cells[min(used)] and _names_years(rows[first])
        if mixed or corner:
            raise _doubt(rows[mixed[0] if mixed else first])
        return None

    row, previous = rows[top], rows[top - 1]
    if top and previous.line + 1 == row.line and width(previous.cells) == width(row.cells):
        if several and _is_units(row) and not _is_units(previous):
            return top - 1
        if not several and re.fullmatch(
            r"\W*(?:\w+\.? )?\W*[\d.,]+\W*\w*|\W+|#.*!", _text(row)
        ):
            raise _doubt(row)  # "about 1067" is more likely a faulty value than a name
    return top


def _doubt(row: Row) -> InputError:
    return InputError(
        f"line {row.line}, {quote(_text(row))}, could be the header or a row of data; pass "
        "header= with the line of the column names, or header=0 if there are none"
    )


def _names_years(row: Row) -> bool:
    """Whether the numbers in a row are headings: calendar years, or a run of ages."""
    values = [reading.point for cell in row.cells if (reading := read(cell))]
    whole = [value for value in values if value is not None and value.is_integer()]
    if not whole or len(whole) < len(values):
        return False
    ages = len(whole) > 2 and whole[-1] <= 130 and all(a < b for a, b in pairwise(whole))
    return ages or all(1500 <= value <= 2200 for value in whole)


def _end_of_body(rows: list[Row], start: int, numeric: set[int]) -> int:
    """Index of the first footnote. A last row that may be faulty data stays in the body."""
    clean = (i for i in reversed(range(start, len(rows))) if _is_data(rows[i], numeric))
    last = next(clean, None)
    if last is None:
        return len(rows)
    model = rows[last].cells
    for i in range(last + 1, len(rows)):
        row = rows[i]
        numbers, words = _count(row, numeric)
        apart = row.line > rows[i - 1].line + 1
        prose = len(re.findall(r"[^\W\d]{2,}", _text(row))) > max(2, numbers)
        shaped = len(row.cells) == len(model) and (numbers > 0 or 0 not in numeric)
        alone = width(row.cells) == 1 < width(model) and 0 in numeric
        opens_with_word = is_word(next(cell for cell in row.cells if cell))
        marked = _NOTE.match(_text(row)) and (words or not numbers or ":" in row.cells[0])
        if marked or (prose and opens_with_word and (apart or alone) and not shaped):
            return i
    return len(rows)


def _text(row: Row) -> str:
    return " ".join(cell for cell in row.cells if cell)


def notes_by_line(notes: list[Row]) -> dict[int, str]:
    """The words of each row that was set aside."""
    return {row.line: _text(row) for row in notes}
