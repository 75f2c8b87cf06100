"""Which row holds the names of the columns, and whether another could.

The names are the lowest row above the data that cannot be data itself. Where that row is a
weak candidate, because it holds years, units or too few words, a full row of names above it
wins: so a well-formed table keeps every row. Any other rival is reported.
"""

import re
from collections import Counter
from itertools import pairwise

from lotkarepro._checks import InputError
from lotkarepro.reader.cells import Row, is_number, is_word, quote, read, width
from lotkarepro.reader.patterns import known
from lotkarepro.reader.rows import SAMPLE, Numeric

# Numbers that may head columns: the years of any census or projection, and human ages.
_FIRST_YEAR, _LAST_YEAR, _OLDEST_AGE = 1500, 2200, 130


def find_header(rows: list[Row], numeric: Numeric) -> tuple[int | None, str]:
    """Index of the row of names, or None if there is none; and any doubt about it."""
    first = _first_full_row(rows, numeric)
    used = {j for j, cell in enumerate(rows[first].cells) if cell} | numeric

    def is_candidate(i: int) -> bool:
        cells = rows[i].cells
        if not numeric.has_values(rows[i]):
            return len(used) == 1 or width(cells) > min(used) + 1  # more than a title
        # Names such as "id,1st" look like faulty data, but need not be if they open the file.
        worded = len(set(filter(is_word, cells))) > max(sum(map(is_number, cells)), 1)
        return _numbers_are_names(rows, i, numeric) or (i == 0 < first and worded)

    candidates = [i for i in reversed(range(first + 1)) if is_candidate(i)]
    if not candidates:
        start = next(i for i, row in enumerate(rows) if numeric.has_values(row))
        if start < first or _headings(rows, first):
            raise InputError(_names_or_data(rows[max(start, first - 1)]))
        return None, ""

    top, doubt = candidates[0], ""
    for i in candidates[1:]:
        row, rival = rows[top], rows[i]
        filled = {j for j, cell in enumerate(rival.cells) if cell}
        if not all(map(Row.adjoins, rows[i:top], rows[i + 1 : top + 1])):
            break
        title = rival.is_title(rows[first]) or filled == {min(used)}
        if title or not numeric - {min(used)} <= filled:
            continue
        distinct = len(set(rival.filled)) == len(filled)
        if numeric.explains(rival, row) or _lacks_names(row, numeric, min(used)):
            top = i
        elif numeric.is_units(row):
            also_names = all(map(known.UNIT_OR_NAME.fullmatch, row.cells))
            top, doubt = i, _either(rival, row) if also_names else ""
        elif not distinct:
            continue  # headings that span several names
        elif _could_be_data(row, numeric):
            top, doubt = i, "" if rival.cells[0] else _either(rival, row)
        elif i == top - 1 and any(map(known.SYMBOL.fullmatch, row.cells)):
            break  # a life table's symbols are neither units nor data
        elif rival.cells[0] and i == top - 1 and _may_be_slip(row, numeric, used):
            raise InputError(_names_or_data(row))
        elif not _lacks_names(rival, numeric, min(used)):
            return top, _either(row, rival)
    found = numeric.values(rows[top])
    few = len(found) == 1 or any(map(is_number, found))
    if few and numeric.has_values(rows[top]) and not _numbers_are_names(rows, top, numeric):
        doubt = f"{_names_or_data(rows[top])}. It was taken for the header"
    return top, doubt


def _lacks_names(row: Row, numeric: Numeric, corner: int) -> bool:
    """Whether a row has labels and gaps, as "Bern,women," has, where names would have none."""
    named = numeric.values(row)
    return not named or (len(named) < len(numeric) and any(row.cells[: corner + 1]))


def _could_be_data(row: Row, numeric: Numeric) -> bool:
    plain = not any(map(is_word, numeric.values(row)))
    return plain and not known.EUROSTAT_CORNER.search(row.text)


def _may_be_slip(row: Row, numeric: Numeric, used: set[int]) -> bool:
    """Where rows begin with a word, "Bern,lost" under "city,n" is as likely data as names."""
    faulty = used - numeric or any(map(known.FAULT.fullmatch, numeric.values(row)))
    return bool(faulty) and not numeric.has_values(row)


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


def _first_full_row(rows: list[Row], numeric: Numeric) -> int:
    """Index of the first row that is plainly data, or failing that the first with a number."""
    for i, row in enumerate(rows):
        if numeric.is_full(row) and not _dates_names(rows, i, numeric):
            return i
    return next(i for i, row in enumerate(rows) if any(map(is_number, numeric.values(row))))


def _dates_names(rows: list[Row], i: int, numeric: Numeric) -> bool:
    """Whether a row only dates the names below it, as ",2019,2019" does "age,men,women"."""
    if i + 2 >= len(rows) or numeric.has_values(rows[i + 1]) or numeric.is_units(rows[i + 1]):
        return False
    fewer = len(set(numeric.values(rows[i]))) < len(numeric.values(rows[i + 1]))
    return (fewer or rows[i].is_title(rows[i + 2])) and _headings(rows, i)


def _numbers_are_names(rows: list[Row], i: int, numeric: Numeric) -> bool:
    """Whether a row of years or ages bears a sign that it is not data."""
    found, below = numeric.values(rows[i]), rows[i + 1 : SAMPLE]
    cells = (cell for row in below for cell in numeric.values(row))
    flags = (cell == ":" or known.FLAGGED.fullmatch(cell) for cell in cells)
    flagged = all(map(known.PERIOD.fullmatch, found)) and any(flags)
    if flagged or known.EUROSTAT_CORNER.search(rows[i].text):
        return True
    if not _headings(rows, i):
        return False
    years = [int(cell) for cell in found if re.fullmatch(r"[12][0-9]{3}", cell)]
    steps = Counter(b - a for a, b in pairwise(years) if a != b)
    evenly_spaced = len(years) > 2 and 2 * max(steps.values(), default=0) >= len(years)
    return evenly_spaced or not numeric.is_full(rows[i]) or numeric.is_units(below[0])


def _headings(rows: list[Row], i: int) -> bool:
    """Whether a row, unlike the next, heads its columns with calendar years or rising ages."""

    def kind(row: Row) -> str | None:
        numbers = [reading.point for cell in row.cells if (reading := read(cell))]
        whole = [number for number in numbers if number is not None and number.is_integer()]
        if not whole or len(whole) < len(numbers):
            return None
        years = all(_FIRST_YEAR <= number <= _LAST_YEAR for number in whole)
        if is_number(row.cells[0]):
            return "years" if years and len(whole) > 1 else None
        rising = len(whole) > 2 and all(a < b for a, b in pairwise(whole))
        return "years" if years else "ages" if rising and whole[-1] <= _OLDEST_AGE else None

    if i + 1 == len(rows) or width(rows[i].cells) < width(rows[i + 1].cells):
        return False
    return kind(rows[i]) not in (None, kind(rows[i + 1]))
