"""The quick way through a long file: its ends are read cell by cell, and its middle by pandas.

The result is the same as if every line were read cell by cell. Where that is not certain,
`BulkRows` raises `Irregular`, and the whole file is read so.
"""

import io
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from lotkarepro._checks import InputError
from lotkarepro.reader import limits
from lotkarepro.reader.cells import Options
from lotkarepro.reader.layout import Layout
from lotkarepro.reader.rows import SAMPLE
from lotkarepro.reader.text import read_lines

HEAD, TAIL = SAMPLE + 200, 100  # lines at each end
_RULES = ("---", "===", "___", "```", "~~~")
# Before version 3.1, pandas rounds the last digit correctly only if asked to.
_VERSION = tuple(map(int, pd.__version__.split(".")[:2]))
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if _VERSION < (3, 1) else {}


class Irregular(Exception):
    """The middle of the file is not one plain row to a line."""


def read_text(text: str, options: Options) -> tuple[Layout, str, "BulkRows | None"]:
    """A text file's rows and separator. The middle of a long file is kept apart if plain."""
    header, skip = options.header, options.skip
    breaks = text.count("\n")
    limits.within(breaks, limits.MAX_LINES, "lines")
    with suppress(Irregular, InputError):  # a fault is best named with every line in view
        ends, inner = cut(text)
        count = breaks - (len(text) - len(text.rstrip("\n"))) + 1 - len(ends)
        lines = [*range(1, HEAD + 1), *range(HEAD + count + 1, HEAD + count + TAIL + 1)]
        skips_inside = skip and any(n in skip for n in range(HEAD + 1, lines[HEAD]))
        if (header or 0) < HEAD and not skips_inside:
            left_out = {i for i, line in enumerate(lines, start=1) if line in skip}
            layout, found = read_lines(ends, options._replace(skip=left_out))
            bulk = BulkRows(inner, count, layout, found, options)
            body, notes = (
                [row._replace(line=lines[row.line - 1]) for row in rows]
                for rows in (layout.body, layout.notes)
            )
            return layout._replace(body=body, notes=notes), found, bulk
    return *read_lines(text.split("\n"), options), None


def cut(text: str) -> tuple[list[str], str]:
    """The lines at the two ends of a text, and all that lies between them."""
    *head, rest = text.split("\n", HEAD)
    bulk, *tail = rest.rstrip("\n").rsplit("\n", TAIL)
    if len(tail) < TAIL:
        raise Irregular
    return head + tail, bulk


class BulkRows:
    """The columns between the ends: floats where all cells are plain numbers, or else cells."""

    def __init__(
        self, text: str, count: int, ends: Layout, separator: str, options: Options
    ) -> None:
        decimal, missing = options.decimal, options.missing
        self.lines = range(HEAD + 1, HEAD + 1 + count)
        self.at = sum(row.line <= HEAD for row in ends.body)
        self.text, self.missing = text, missing
        self.separator = "\x1f" if separator == "\n" else separator
        self.width = len((ends.header or ends.body[0]).cells)
        if not (self._continues(ends) and self._is_delimited()):
            raise Irregular
        limits.within((count + len(ends.body)) * self.width, limits.MAX_CELLS, "cells")

        samples = [set(cells) for cells in zip(*(row.cells for row in ends.body), strict=True)]
        commas = any(re.fullmatch(r"-?\d+,\d+", cell) for cells in samples for cell in cells)
        self.mark = decimal or ("," if commas else ".")
        plain = re.compile(rf"[+-]?\d*[{self.mark}]?\d+(?:[eE][+-]?\d+)?", re.ASCII)
        # pandas would match a numeric mark of a missing value by value, and not by spelling.
        usable = self.mark != separator and not re.search(r"\d|inf", " ".join(missing))
        if self.mark == "," and re.search(rf', *(?:["\n{separator}]|$)', text):
            usable = False  # pandas would take "1," for a number
        self.plain = {
            j
            for j, cells in enumerate(samples)
            if usable and all(plain.fullmatch(c) or c.lower() in missing for c in cells)
        }
        self.columns = self._parse()
        self.keep_cells(j for j in self.plain if not _is_numbers(self.columns[j]))
        self._check_rows()

    def _continues(self, ends: Layout) -> bool:
        """Whether the table runs through the middle, and its ends settle its layout."""
        head, tail = ends.body[: self.at], ends.body[self.at :]
        return (
            len(head) > SAMPLE
            and bool(ends.numeric)
            and any(ends.numeric.is_full(row) for row in head)
            and any(ends.numeric.is_data(row) for row in tail)
            and (head[-1].line, tail[0].line) == (HEAD, HEAD + 1)
            and all(len(row.cells) == self.width for row in ends.body)
        )

    def _is_delimited(self) -> bool:
        ruled = any(rule[0] in self.text and rule in self.text for rule in _RULES)
        return self.separator in (",", ";", "\t", "|", "\x1f") and not ruled

    def _parse(self) -> list[np.ndarray]:
        spellings = [
            "".join(letters)
            for mark in self.missing
            for letters in product(*({c, c.upper()} for c in mark[:4]), [mark[4:]])
        ]
        try:
            frame = pd.read_csv(
                io.BytesIO(self.text.encode()),
                sep=self.separator,
                decimal=self.mark if self.plain else ".",
                header=None,
                dtype={j: object for j in range(self.width) if j not in self.plain},
                na_values=dict.fromkeys(self.plain, spellings),
                keep_default_na=False,
                skipinitialspace=True,
                low_memory=False,
                **_EXACT,
            )
        except (ValueError, OverflowError):
            raise Irregular from None
        if frame.shape != (len(self.lines), self.width):
            raise Irregular
        return [frame[j].to_numpy() for j in frame]

    def keep_cells(self, columns: Iterable[int]) -> None:
        """Have these columns as cells, and not as floats."""
        if changed := self.plain & set(columns):
            self.plain -= changed
            self.columns = self._parse()

    def still_empty(self, columns: list[int]) -> list[int]:
        """Which of these columns, empty at the ends, are empty here too."""
        self.keep_cells(columns)
        return [j for j in columns if not "".join(self.columns[j]).strip()]

    def insert(self, j: int, ends: np.ndarray) -> np.ndarray:
        """A whole column, from its two ends."""
        column = self.columns[j]
        if j not in self.plain:
            column = np.fromiter(map(str.strip, column.tolist()), object, len(column))
        return np.concatenate([ends[: self.at], column, ends[self.at :]])

    def insert_lines(self, ends: np.ndarray) -> np.ndarray:
        """The line of every row, from those at the two ends."""
        return np.insert(ends, self.at, np.arange(self.lines.start, self.lines.stop))

    def _check_rows(self) -> None:
        """pandas fills out a short row, and keeps a row of empty cells."""
        cells = [column for j, column in enumerate(self.columns) if j not in self.plain]
        parts = self.text.count(self.separator)
        if '"' in self.text:
            parts -= sum("".join(column).count(self.separator) for column in cells)
        empty = np.ones(len(self.lines), bool)
        for j in self.plain:
            empty &= np.isnan(self.columns[j])
        blank = empty.any() and re.search(
            rf'\n(?:[^\S\n]|["{self.separator}])*\n', f"\n{self.text}\n"
        )
        if blank or parts != len(self.lines) * (self.width - 1):
            raise Irregular


def _is_numbers(column: np.ndarray) -> bool:
    return column.dtype.kind in "if" and not np.isinf(column).any()
