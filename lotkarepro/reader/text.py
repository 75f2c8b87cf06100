"""From the lines of a text file to rows of cells: the separator, and aligned columns."""

import csv
import re
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate, pairwise, takewhile
from typing import NamedTuple

from lotkarepro._checks import InputError
from lotkarepro.reader import limits
from lotkarepro.reader.cells import Options, Row, is_number, is_word, quote, read, width
from lotkarepro.reader.layout import Layout, find_layout, keep_empty_cells
from lotkarepro.reader.patterns import known
from lotkarepro.reader.rows import SAMPLE

SPACES, WIDE_SPACES, ONE_COLUMN = " ", "  ", "\n"

# In order of preference, where several split a file equally well.
_SEPARATORS = ("\t", ";", "|", ",", WIDE_SPACES, SPACES, ONE_COLUMN)
_SAMPLE_CHARACTERS = 200_000
_SPACED_CELL = {
    SPACES: re.compile(r'"[^"]*"|[^ \t]+'),
    WIDE_SPACES: re.compile(r"[^ \t]+(?: [^ \t]+)*"),
}


def read_lines(saved: list[str], options: Options) -> tuple[Layout, str]:
    """The layout of a text file, and its separator."""
    separator, decimal, header, skip, *_ = options
    widest = max(saved, key=len).rstrip(",;|\t")
    parts = max(map(widest.count, ",;|\t")) or len(widest.split()) - 1
    limits.within(parts + 1, limits.MAX_COLUMNS, "columns")
    # Lines are blanked and not removed, so that the others keep their numbers.
    lines = [
        "" if number in skip or known.RULE.fullmatch(line) else line
        for number, line in enumerate(saved, start=1)
    ]
    if declared := known.DECLARED_SEPARATOR.fullmatch(lines[0]):
        separator, lines[0] = separator or declared[1], ""
    separator = separator or _find_separator(lines, header, decimal)

    layout = find_layout(list(_rows(lines, separator)), header)
    if separator == SPACES:  # the words of a title would pass for a second row of names
        layout = layout._replace(doubt="")
    layout = _name_row_names(layout, lines, separator, guess=True)
    if separator in _SPACED_CELL:
        _align(layout, lines, separator)
    layout = keep_empty_cells(
        layout, lambda line: line not in skip and not saved[line - 1].strip(' \t\xa0",;')
    )
    return layout, separator


def _name_row_names(layout: Layout, lines: list[str], separator: str, guess: bool) -> Layout:
    """R's write.table gives the column of row names no heading, so its header is one short.

    R quotes both kinds of name unless told not to, and by default counts the rows from 1.
    With neither sign, this is a `guess`.
    """
    top = layout.body[:SAMPLE]
    # A lone name passes for a title.
    header = layout.header or next(iter(layout.notes), None)
    if not (top and header and header.line + 1 == top[0].line):
        return layout
    names = [row.cells[0] for row in top]
    quoted = all(lines[row.line - 1].startswith('"') for row in [header, *top])
    counted = names == [str(i + 1) for i in range(len(top))]
    # Split at spaces, "1<tab>Group 0" under two names would look the same.
    signed = quoted or (counted and separator not in _SPACED_CELL)
    likely = (signed or guess) if layout.header else (quoted and counted)
    if not likely or len(set(names) - {""}) < len(top):
        return layout
    count = len(header.cells) + 1
    if any(len(row.cells) != count for row in top) or not any(row.cells[-1] for row in top):
        return layout
    if not quoted and _may_be_halved(top, separator):
        return layout
    worded = all(is_word(row.cells[0]) and not any(map(is_word, row.cells[1:])) for row in top)
    doubt = (
        f"the header in line {header.line} is one cell short, so the first column was taken "
        "for row names, as R writes them. If it is another column that lacks a name, add one"
    )
    return layout._replace(
        header=Row(header.line, ["", *header.cells]),
        notes=[row for row in layout.notes if row is not header],
        doubt="" if quoted or counted or worded else doubt,
    )


def _may_be_halved(rows: list[Row], separator: str) -> bool:
    """Whether two columns may be the halves of one number, such as 1,5 or 1 500."""
    points = any("." in cell and is_number(cell) for row in rows for cell in row.cells)

    def is_one(halves: list[str]) -> bool:
        reading = read(separator.join(halves))
        return reading is not None and not (points and reading.point is None)

    places = range(len(rows[0].cells) - 1)
    return any(all(is_one(row.cells[j : j + 2]) for row in rows) for j in places)


def _rows(lines: list[str], separator: str) -> Iterator[Row]:
    """The rows that hold anything."""
    total = 0
    for number, cells in _records(lines, separator):
        total += len(cells)
        limits.within(total, limits.MAX_CELLS, "cells")
        if any(trimmed := [cell.strip() for cell in cells]):
            line = lines[number - 1]
            punctuated = 0 < line.count(f"{separator} ") == width(trimmed) - 1
            spaced = punctuated and separator in ",;" and '"' not in line
            spaced = "  " not in line if separator == SPACES else spaced
            yield Row(number, trimmed, spaced, 1 + "".join(cells).count("\n"))
        elif separator == ONE_COLUMN and lines[number - 1] == '""':
            # This is how a lone empty cell is written, unless the header is still to come.
            following = "".join(lines[number : number + 1]).strip('" ')
            if not is_word(following):
                yield Row(number, ["NaN"])


def _uncommented(line: str) -> str:
    """NumPy writes # before the names. Before numbers it stays, and is reported."""
    names = line.startswith("# ") and not any(map(is_number, line.split()))
    return " " + line[1:] if names else line


def _records(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator in _SPACED_CELL:
        for number, line in enumerate(lines, start=1):
            cells = _SPACED_CELL[separator].findall(_uncommented(line))
            yield number, [cell.strip('"') for cell in cells]
        return

    def reader(part: list[str], strict: bool) -> Iterator[list[str]]:
        delimiter = "\x1f" if separator == ONE_COLUMN else separator  # no decoded text has one
        ended = (line + "\n" for line in part)
        return csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=strict)

    done = 0
    try:
        for cells in reader(lines, strict=False):
            spanned = 1 + "".join(cells).count("\n")
            if spanned > 1:  # a stray quotation mark would swallow the rows after it
                list(reader(lines[done : done + spanned], strict=True))
            yield done + 1, cells
            done += spanned
    except csv.Error:
        raise InputError(
            f"line {done + 1} has a quotation mark that is not closed, or a cell of more than "
            f"{csv.field_size_limit():,} characters"
        ) from None


class _Trial(NamedTuple):
    """How well one separator splits the top of a file."""

    separator: str
    layout: Layout | None
    whole: bool  # whether it gives a well-formed table: names, then rows just as long
    named: bool  # whether a header stands right above the rows
    fitting: int  # rows that hold a number and are as wide as the table
    broken: int  # cells that look like pieces of numbers, or like several run together


def _try(lines: list[str], separator: str, header: int | None) -> _Trial | None:
    rows: list[Row] = []
    with suppress(InputError):  # the sample may end inside a quoted cell
        for row in _rows(lines, separator):
            rows.append(row)
    try:
        layout = _name_row_names(
            find_layout(rows, header), lines, separator, separator == WIDE_SPACES
        )
    except InputError:
        layout = None
    data = [r.cells for r in (layout.body if layout else rows) if any(map(is_number, r.cells))]
    if separator == ONE_COLUMN:  # "20 f" alone on a line is two cells, not a number and a flag
        data = [cells for cells in data if not known.FLAGGED.fullmatch(cells[0])]
    if not data or (separator != ONE_COLUMN and all(len(cells) == 1 for cells in data)):
        return None
    model = layout.header.cells if layout and layout.header else data[len(data) // 2]
    least = width(model)
    if separator not in _SPACED_CELL and any(len(cells) >= least for cells in data):
        least = min(least, 2)  # a row may leave out its last cells
    fitting = sum(width(cells) <= len(model) and len(cells) >= least for cells in data)
    broken = sum(
        bool(re.search(r"\d", cell) if is_word(cell) else re.fullmatch(r"0\d\d", cell))
        for cells in data
        for cell in cells
    )
    below = layout.body[0].cells if layout and layout.header else []
    named = len(below) == len(model) or any(map(is_number, below))
    even = len(model) > 1 and all(len(cells) == len(model) for cells in data)
    whole = even and named and separator not in _SPACED_CELL and "  " not in "".join(model)
    return _Trial(separator, layout, whole, named, fitting, broken)


def _find_separator(lines: list[str], header: int | None, decimal: str | None) -> str:
    """The separator under which most rows of numbers are as wide as the header."""
    start = header - 1 if header else next((i for i, x in enumerate(lines) if x.strip()), 0)
    top = lines[start : start + SAMPLE]
    room = len(list(takewhile(lambda n: n < _SAMPLE_CHARACTERS, accumulate(map(len, top)))))
    sample = [""] * min(start, len(lines))
    sample += [line[:_SAMPLE_CHARACTERS] for line in top[: max(room, 10)]]
    whole = "\n".join([*sample, ""])
    present = (s for s in _SEPARATORS if s in whole or (s in _SPACED_CELL and "\t" in whole))
    trials = {s: trial for s in present if (trial := _try(sample, s, header))}
    if not trials:
        return max(",;\t|", key="".join(top[:1]).count)
    most = max(trial.fitting for trial in trials.values())

    def merit(trial: _Trial) -> tuple[int, ...]:
        return (
            trial.whole,
            trial.named and 2 * trial.fitting >= most,
            trial.fitting,
            -trial.broken,
        )

    best = max(trials.values(), key=merit)
    single = trials.get(ONE_COLUMN)
    if single is None or single.layout is None or single.fitting < best.fitting:
        return best.separator
    for rival in (",", SPACES):
        if rival in trials and best.separator in (rival, ONE_COLUMN):
            if rival == "," and decimal == ",":
                return ONE_COLUMN
            if _could_be_either(single.layout, trials[rival], best):
                row = next(row for row in single.layout.body if rival in row.cells[0])
                raise InputError(
                    f"line {row.line}, {quote(row.cells[0])}, could be one number or several; "
                    f"pass separator={rival!r} for several columns, or separator='\\n' for one"
                )
    return best.separator


def _could_be_either(single: Layout, split: _Trial, best: _Trial) -> bool:
    """Whether lines such as 1,5 have as good a claim to be two numbers as to be one."""
    if not any(split.separator in row.cells[0] for row in single.body):
        return False
    if single.header and split.separator == "," and "," in single.header.cells[0]:
        return best.separator == ONE_COLUMN  # two names, over values that suit one column
    if split.layout is None or split.named or split.fitting < len(single.body):
        return False
    if single.header is None:
        return True
    if split.separator == "," and split.layout.header:  # "x,y", "Females", "1,5"
        return split.layout.header.line + 1 == single.header.line
    # What stands above may be a title, if the first parts rise as years or ages would.
    firsts = [row.cells[0] for row in split.layout.body]
    rising = all(map(str.isdecimal, firsts)) and all(
        float(a) < float(b) for a, b in pairwise(firsts)
    )
    apart = single.header.line + 1 < single.body[0].line
    return rising and (apart or " " in single.header.cells[0])


def _align(layout: Layout, lines: list[str], separator: str) -> None:
    """Put the cells of short rows under their headings, where the columns are aligned."""
    if layout.header is None:
        return

    def spans(row: Row) -> list[tuple[int, int]]:
        line = _uncommented(lines[row.line - 1])
        ends = (match.span() for match in _SPACED_CELL[separator].finditer(line))
        return [] if "\t" in line else list(ends)

    count = len(layout.header.cells)
    short = [row for row in layout.body if len(row.cells) < count]
    full = [layout.header, *(row for row in layout.body[:SAMPLE] if len(row.cells) == count)]
    if not short or not all(extents := [spans(row) for row in full]):
        return
    limits.within(len(short) * count, limits.MAX_CELLS, "cells")
    columns = [(min(c)[0], max(end for _, end in c)) for c in zip(*extents, strict=True)]
    if any(left[1] >= right[0] for left, right in pairwise(columns)):
        return
    starts = [start for start, _ in columns]
    for row in short:
        places = [bisect_left(starts, end) - 1 for _, end in spans(row)]
        clear = all(
            j >= 0 and start < columns[j][1] and (j == 0 or start >= columns[j - 1][1])
            for j, (start, _) in zip(places, spans(row), strict=True)
        )
        # Cells one space apart may only look aligned, as in "4 5" under "1 2 3".
        padded = "  " in lines[row.line - 1] or "  " in lines[full[-1].line - 1]
        if clear and padded and len(set(places)) == len(row.cells):
            placed = dict(zip(places, row.cells, strict=True))
            row.cells[:] = [placed.get(j, "") for j in range(count)]
