"""Which row holds the names of the columns, and whether another could.

The names are the lowest row above the data that cannot be data itself. Where that row is a
weak candidate, because it holds years, units or too few words, a full row of names above it
wins: so a well-formed table keeps every row. Any other rival is reported.
"""

import re
from collections import Counter
from itertools import pairwise

from lotkarepro._checks import InputError
from lotkarepro.reader.cells import FLAGGED, PERIOD, Row, is_number, is_word, quote, read, width
from lotkarepro.reader.rows import (
    FAULT,
    SAMPLE,
    SYMBOL,
    UNIT_OR_NAME,
    explains,
    has_values,
    is_full,
    is_sentence,
    is_title,
    is_units,
    touch,
    values,
)

# Numbers that may head columns: the years of any census or projection, and human ages.
_FIRST_YEAR, _LAST_YEAR, _OLDEST_AGE = 1500, 2200, 130
_EUROSTAT_CORNER = re.compile(r"\w\\time(?:_period)?(?: \d{4}\S*)+$", re.IGNORECASE)


def find_header(rows: list[Row], numeric: set[int]) -> tuple[int | None, str]:
    """Index of the row of names, or None if there is none; and any doubt about it."""
    first = _first_full_row(rows, numeric)
    used = {j for j, cell in enumerate(rows[first].cells) if cell} | numeric

    def is_candidate(i: int) -> bool:
        cells = rows[i].cells
        if not has_values(rows[i], numeric):
            return len(used) == 1 or width(cells) > min(used) + 1  # more than a title
        # Names such as "id,1st" look like faulty data, but need not be if they open the file.
        worded = len(set(filter(is_word, cells))) > max(sum(map(is_number, cells)), 1)
        return _numbers_are_names(rows, i, numeric) or (i == 0 < first and worded)

    candidates = [i for i in reversed(range(first + 1)) if is_candidate(i)]
    if not candidates:
        start = next(i for i, row in enumerate(rows) if has_values(row, numeric))
        if start < first or _headings(rows, first):
            raise InputError(_names_or_data(rows[max(start, first - 1)]))
        return None, ""

    top, doubt = candidates[0], ""
    for i in candidates[1:]:
        row, rival = rows[top], rows[i]
        filled = {j for j, cell in enumerate(rival.cells) if cell}
        if not all(map(touch, rows[i:top], rows[i + 1 : top + 1])):
            break
        if is_title(rival, rows[first]) or not numeric - {min(used)} <= filled:
            continue
        distinct = len({rival.cells[j] for j in filled}) == len(filled)
        if explains(rival, row, numeric) or _lacks_names(row, numeric, min(used)):
            top = i
        elif is_units(row, numeric):
            top, doubt = (
                i,
                _either(rival, row) if all(map(UNIT_OR_NAME.fullmatch, row.cells)) else "",
            )
        elif not distinct:
            continue  # headings that span several names
        elif has_values(row, numeric) and not _EUROSTAT_CORNER.search(row.text):
            top, doubt = i, "" if rival.cells[0] else _either(rival, row)
        elif i == top - 1 and any(map(SYMBOL.fullmatch, row.cells)):
            break  # a life table's symbols are neither units nor data
        elif rival.cells[0] and i == top - 1 and _may_be_slip(row, numeric, used):
            raise InputError(_names_or_data(row))
        elif not _lacks_names(rival, numeric, min(used)):
            return top, _either(row, rival)
    found = values(rows[top], numeric)
    few = len(found) == 1 or any(map(is_number, found))
    if few and has_values(rows[top], numeric) and not _numbers_are_names(rows, top, numeric):
        doubt = f"{_names_or_data(rows[top])}. It was taken for the header"
    return top, doubt


def _lacks_names(row: Row, numeric: set[int], corner: int) -> bool:
    """Whether a row has labels and gaps, as "Bern,women," has, where names would have none."""
    named = values(row, numeric)
    return not named or (len(named) < len(numeric) and any(row.cells[: corner + 1]))


def _may_be_slip(row: Row, numeric: set[int], used: set[int]) -> bool:
    """Where rows begin with a word, "Bern,lost" under "city,n" is as likely data as names."""
    faulty = used - numeric or any(map(FAULT.fullmatch, values(row, numeric)))
    return bool(faulty) and not has_values(row, numeric)


def _either(chosen: Row, other: Row) -> str:
    upper, lower = sorted([chosen.line, other.line])
    return (
        f"the names were taken from line {chosen.line}, but line {other.line} could hold them "
        f"too. If line {lower} gives units, pass header={upper}, skip=[{lower}]; if not, pass "
        f"header={lower}, or header={upper} if it is data"
    )


def _names_or_data(row: Row) -> str:
    return (
        f"line {row.line}, {quote(row.text)}, could be the header or a row of data; pass "
        "header= with the line of the column names, or header=0 if there are none"
    )


def _first_full_row(rows: list[Row], numeric: set[int]) -> int:
    """Index of the first row that is plainly data, or failing that the first with a number."""
    for i, row in enumerate(rows):
        if is_full(row, numeric) and not _dates_names(rows, i, numeric):
            return i
    return next(i for i, row in enumerate(rows) if any(map(is_number, values(row, numeric))))


def _dates_names(rows: list[Row], i: int, numeric: set[int]) -> bool:
    """Whether a row only dates the names below it, as ",2019,2019" does "age,men,women"."""
    if i + 2 >= len(rows) or has_values(rows[i + 1], numeric) or is_units(rows[i + 1], numeric):
        return False
    fewer = len(set(values(rows[i], numeric))) < len(values(rows[i + 1], numeric))
    return (fewer or is_sentence(rows[i], rows[i + 2])) and _headings(rows, i)


def _numbers_are_names(rows: list[Row], i: int, numeric: set[int]) -> bool:
    """Whether a row of years or ages bears a sign that it is not data."""
    found, below = values(rows[i], numeric), rows[i + 1 : SAMPLE]
    cells = (cell for row in below for cell in values(row, numeric))
    flagged = all(map(PERIOD.fullmatch, found)) and any(
        cell == ":" or FLAGGED.fullmatch(cell) for cell in cells
    )
    if flagged or _EUROSTAT_CORNER.search(rows[i].text):
        return True
    if not _headings(rows, i):
        return False
    years = [int(cell) for cell in found if re.fullmatch(r"[12][0-9]{3}", cell)]
    steps = Counter(b - a for a, b in pairwise(years) if a != b)
    evenly_spaced = len(years) > 2 and 2 * max(steps.values(), default=0) >= len(years)
    return evenly_spaced or not is_full(rows[i], numeric) or is_units(below[0], numeric)


def _headings(rows: list[Row], i: int) -> bool:
    """Whether a row, unlike the next, heads its columns with calendar years or rising ages."""

    def kind(row: Row) -> str | None:
        numbers = [reading.point for cell in row.cells if (reading := read(cell))]
        whole = [number for number in numbers if number is not None and number.is_integer()]
        if not whole or len(whole) < len(numbers):
            return None
        years = all(_FIRST_YEAR <= number <= _LAST_YEAR for number in whole)
        if is_number(row.cells[0]):
            return "years" if years and len(whole) == width(row.cells) > 1 else None
        rising = len(whole) > 2 and all(a < b for a, b in pairwise(whole))
        return "years" if years else "ages" if rising and whole[-1] <= _OLDEST_AGE else None

    if i + 1 == len(rows) or width(rows[i].cells) < width(rows[i + 1].cells):
        return False
    return kind(rows[i]) not in (None, kind(rows[i + 1]))
