"""Where the table lies among the rows of a file: titles, header, body and footnotes."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from lotkarepro._checks import InputError
from lotkarepro.reader.cells import FLAGGED, PERIOD, Row, is_number, is_word, quote, read, width

SAMPLE = 400  # the layout is judged from this many rows at the top of the file

_NOTE = re.compile(
    r"(?:(?:data )?sources?|(?:foot)?notes?|n\.?b\.?|quellen?|fuente|fonte|champ)\W? ?:"
    r"|special values?$|available flags"  # Eurostat's legend
    r"|©|# |(?:[*†‡¹²³]+|\(\w\)|\[\w\]|\w\)) ?[^\W\d]",
    re.IGNORECASE,
)
_UNIT = re.compile(
    r"(?:in )?(?:years?|days?|hours?|persons?|thousands?|millions?|units?)"
    r"|\(.*\)|\[.*\]|[%‰$€£-]|per .*|count|number|k?[gm]|[hs]",
    re.IGNORECASE,
)
# These may be units or names.
_MEASURE = re.compile(
    r"(?:in )?(?:anzahl|ziffer|personen|jahren?|prozent|tausend|nombre|milliers|années"
    rf"|rate|probability|{_UNIT.pattern})",
    re.IGNORECASE,
)
_SYMBOL = re.compile(r"n?[adelmpqt]_?\(?x\)?", re.IGNORECASE)  # of a life table

# What is typed where a number should be, and is not the name of a column.
_FAULT = re.compile(
    r"[^\w%‰$€£]+|#[A-Z].*[!?]|[+-]?inf(?:inity)?|unknown|missing|none|null|nil|tbd|not \w+"
    r"|(?:about|approx|around|circa|ca?|over)\.? \d.*|[<>~≈] ?\d.*|[+-]?[\d.,]+(?:\W.*|\w)"
    r"|n\.\w\.|(?:\d|[lio]\d\d)(?!\d*[a-z]x$|\d*[qm]\d)[\w.,]*",  # 1O5, but not 5qx or 45q15
    re.IGNORECASE,
)


class Layout(NamedTuple):
    """The rows of a file by their part in it. Every row is in exactly one part."""

    header: Row | None
    body: list[Row]
    notes: list[Row]
    numeric: set[int]  # the columns that hold numbers at the top of the table
    doubt: str = ""  # a guess of which the user should be told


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
        start = next(i for i, row in enumerate(rows) if _has_values(row, numeric))
        header, notes = None, rows[:start]
    else:
        header, notes, start = rows[top], rows[:top], top + 1
        if (_is_units(rows[start]) or _explains(header, rows[start])) and len(numeric) > 1:
            notes.append(rows[start])
            start += 1
    end = _end_of_body(rows, start, numeric)
    doubt = ""
    if top and header_line is None and start == top + 1 and _may_be_units(rows, top):
        line = rows[top].line
        doubt = (
            f"the names were taken from line {line}, but line {line - 1} could hold them too. "
            f"If line {line} gives units, pass header={line - 1}, skip=[{line}]; "
            f"if not, pass header={line}"
        )
    return Layout(header, rows[start:end], notes + rows[end:], numeric, doubt)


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


def _numeric_columns(rows: list[Row]) -> set[int]:
    """Columns that mostly hold numbers, in the rows that hold any."""
    rows = [row for row in rows if any(map(is_number, row.cells))]
    numbers = Counter(j for row in rows for j, c in enumerate(row.cells) if is_number(c))
    words = Counter(j for row in rows for j, c in enumerate(row.cells) if is_word(c))
    # A year in a long title must not pass for a column of its own.
    reach = sorted(len(row.cells) for row in rows)[(len(rows) - 1) // 2] if rows else 0
    inside = {j for j in numbers if j < reach}
    return {j for j in inside if numbers[j] >= words[j]} or inside


def _values(row: Row, numeric: set[int]) -> list[str]:
    """What a row holds in the columns of numbers."""
    return [cell for j, cell in enumerate(row.cells) if cell and j in numeric]


def _count(row: Row, numeric: set[int]) -> tuple[int, int]:
    """How many of those cells are numbers, and how many words."""
    values = _values(row, numeric)
    return sum(map(is_number, values)), sum(map(is_word, values))


def is_data(row: Row, numeric: set[int]) -> bool:
    """Whether the columns of numbers hold values here, and nothing else."""
    values = _values(row, numeric)
    labelled = row.cells[0].endswith(":") or _NOTE.match(row.cells[0])
    return bool(values) and not any(map(is_word, values)) and not labelled


def _has_values(row: Row, numeric: set[int]) -> bool:
    """Whether a row looks more like data, sound or faulty, than like names."""
    values = _values(row, numeric)
    faulty = all(_FAULT.fullmatch(cell) or not is_word(cell) for cell in values)
    return any(map(is_number, values)) or (bool(values) and faulty)


def _is_units(row: Row) -> bool:
    return all(_UNIT.fullmatch(cell) for cell in row.cells if cell)


def _explains(above: Row, row: Row) -> bool:
    """Whether a row of words gives units to the names above it. It takes two signs of three."""
    words = [cell for cell in row.cells if cell]
    names = {a for a, b in zip(above.cells, row.cells, strict=False) if a and b}
    if len(names) < len(words) or any(
        _SYMBOL.fullmatch(w) or _FAULT.fullmatch(w) for w in words
    ):
        return False
    symbols = any(map(_SYMBOL.fullmatch, names))
    measures = all(map(_MEASURE.fullmatch, words))
    unfit_for_names = len(set(words)) < len(words) or not row.cells[0]
    return all(map(is_word, words)) and symbols + measures + unfit_for_names >= 2


def _may_be_units(rows: list[Row], i: int) -> bool:
    """Whether a header has a full row of names above it. Two cells may be a title's halves."""
    above = rows[i - 1].cells[: width(rows[i - 1].cells)]
    named = all(re.fullmatch(r"[^\W\d][^\s:]*(?: [^\s:\d]+)?", cell) for cell in above)
    enough = len(above) > 2 or any(map(_SYMBOL.fullmatch, above))
    plain = not any(_SYMBOL.fullmatch(cell) or is_number(cell) for cell in rows[i].cells)
    return _is_twin(rows, i) and named and enough and plain and len(set(above)) == len(above)


def is_full(row: Row, numeric: set[int]) -> bool:
    """Whether a row is plainly data."""
    full = 2 * len(_values(row, numeric)) > len(numeric) and len(row.cells) > max(numeric)
    return full and is_data(row, numeric)


def _first_full_row(rows: list[Row], numeric: set[int]) -> int:
    """Index of the first row that is plainly data, or failing that the first with a number."""
    for i, row in enumerate(rows):
        if is_full(row, numeric) and not _dates_names(rows, i, numeric):
            return i
    return next(i for i, row in enumerate(rows) if _count(row, numeric)[0])


def _dates_names(rows: list[Row], i: int, numeric: set[int]) -> bool:
    """Whether a row only dates the names below it, as ",2019,2019" does "age,men,women"."""
    if not _names_years(rows, i) or _has_values(rows[i + 1], numeric) or _is_units(rows[i + 1]):
        return False
    years = _values(rows[i], numeric)
    return len(set(years)) < len(_values(rows[i + 1], numeric)) and i + 2 < len(rows)


def _find_header(rows: list[Row], numeric: set[int]) -> int | None:
    """Index of the row of column names, or None if the table has none."""
    for i, row in enumerate(rows[:SAMPLE]):
        if "\\time" in _text(row).lower():  # Eurostat's corner, as in geo\time
            return i
    first = _first_full_row(rows, numeric)
    used = {j for j, cell in enumerate(rows[first].cells) if cell} | numeric
    calendar = _names_years(rows, first) and _is_calendar(rows[first])
    if calendar or _heads_flags(rows, first, numeric):
        return first

    # Going up from there, pass over what may be data, and over titles in the margin.
    passed, top = [], None
    for i in reversed(range(first)):
        if _has_values(rows[i], numeric):
            passed.append(i)
        elif len(used) == 1 or width(rows[i].cells) > min(used) + 1:
            top = i
            break

    named_above = bool(passed) and top == passed[0] - 1 and _is_twin(rows, passed[0])
    if passed and _names_years(rows, passed[0]) and not named_above:
        return passed[0]
    if top is None:
        if passed or _names_years(rows, first):
            raise _doubt(rows[passed[0] if passed else first])
        return None
    top = _above_empty_rows(rows, top, numeric)
    if len(used) > 1 and _is_twin(rows, top):
        units = _is_units(rows[top]) and not _is_units(rows[top - 1])
        if units or _explains(rows[top - 1], rows[top]):
            return top - 1
        # Where rows begin with a word, "Bern, lost" under "city, n" is not a header.
        above = rows[top - 1].cells
        suspect = used - numeric or any(map(_FAULT.fullmatch, _values(rows[top], numeric)))
        if suspect and all(above[: width(above)]) and not above[0].endswith(":"):
            raise _doubt(rows[top])
    return top


def _above_empty_rows(rows: list[Row], top: int, numeric: set[int]) -> int:
    """Rows with labels but no values, as "Bern,women," has, are data if names stand above."""
    i = top
    while i and not _values(rows[i], numeric) and rows[i - 1].line + 1 == rows[i].line:
        i -= 1
    names = rows[i].cells
    return i if len(names) == len(rows[top].cells) and all(map(is_word, names)) else top


def _is_twin(rows: list[Row], i: int) -> bool:
    """Whether the line above a row holds a row just as wide."""
    touching = i > 0 and rows[i - 1].line + 1 == rows[i].line
    return touching and width(rows[i - 1].cells) == width(rows[i].cells)


def _doubt(row: Row) -> InputError:
    return InputError(
        f"line {row.line}, {quote(_text(row))}, could be the header or a row of data; pass "
        "header= with the line of the column names, or header=0 if there are none"
    )


def _names_years(rows: list[Row], i: int) -> bool:
    """Whether a row, unlike the next, heads its columns with calendar years or rising ages."""

    def headings(row: Row) -> str | None:
        values = [reading.point for cell in row.cells if (reading := read(cell))]
        whole = [value for value in values if value is not None and value.is_integer()]
        if not whole or len(whole) < len(values):
            return None
        years = all(1500 <= value <= 2200 for value in whole)
        if is_number(row.cells[0]):
            return "years" if years and len(whole) == width(row.cells) > 1 else None
        ages = len(whole) > 2 and whole[-1] <= 130 and all(a < b for a, b in pairwise(whole))
        return "years" if years else "ages" if ages else None

    if i + 1 == len(rows) or width(rows[i].cells) < width(rows[i + 1].cells):
        return False
    return headings(rows[i]) not in (None, headings(rows[i + 1]))


def _is_calendar(row: Row) -> bool:
    """Whether a row holds three or more evenly spaced years, which data would hardly do."""
    years = [int(cell) for cell in row.cells if re.fullmatch(r"[12][0-9]{3}", cell)]
    steps = {b - a for a, b in pairwise(years)}
    return len(years) > 2 and len(steps) == 1 and steps != {0}


def _heads_flags(rows: list[Row], i: int, numeric: set[int]) -> bool:
    """Whether a row holds years, with no names above it and Eurostat's marks below."""
    dated = all(map(PERIOD.fullmatch, _values(rows[i], numeric))) and not _is_twin(rows, i)
    below = (cell for row in rows[i + 1 : SAMPLE] for cell in _values(row, numeric))
    return dated and any(cell == ":" or FLAGGED.fullmatch(cell) for cell in below)


def _end_of_body(rows: list[Row], start: int, numeric: set[int]) -> int:
    """Index of the first footnote. A last row that may be faulty data stays in the body."""
    clean = (i for i in reversed(range(start, len(rows))) if is_data(rows[i], numeric))
    last = next(clean, None)
    if last is None:
        return len(rows)
    model = rows[last]
    for i in range(last + 1, len(rows)):
        if len(rows[i].cells) == len(model.cells) and is_number(rows[i].cells[0]):
            last = i
    notes = (i for i in range(last + 1, len(rows)) if _is_note(rows, i, model, numeric))
    return next(notes, len(rows))


def _is_note(rows: list[Row], i: int, model: Row, numeric: set[int]) -> bool:
    """Whether a row below the data is marked as a note, or is prose unlike the `model` row."""
    row, text = rows[i], _text(rows[i])
    numbers, words = _count(row, numeric)
    full = 1 < width(row.cells) == len(model.cells) and 0 not in numeric
    if _NOTE.match(text) and (":" in row.cells[0] or (not full and (words or not numbers))):
        return True
    apart = row.line > rows[i - 1].line + 1
    margin = next(j for j, cell in enumerate(model.cells) if cell)
    labelled = margin not in numeric
    alone = width(row.cells) <= margin + 1 < width(model.cells)
    length = len(re.findall(r"[^\W\d]{2,}", text))
    if alone and apart and not labelled and length > 1:  # "1 Provisional figures"
        return True
    if length <= max(2, numbers) or not is_word(next(filter(None, row.cells))):
        return False
    if alone:  # "ninety and over 512" is a row that has lost its separator
        return apart or not (labelled or re.search(r" (?!(?:19|20)\d\d$)[\d.,]*\d$", text))
    return apart and not (len(row.cells) == len(model.cells) and (numbers or labelled))


def _text(row: Row) -> str:
    return " ".join(cell for cell in row.cells if cell)


def notes_by_line(notes: list[Row]) -> dict[int, str]:
    """The words of each row that was set aside."""
    return {row.line: _text(row) for row in notes}
