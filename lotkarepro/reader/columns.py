"""From columns of cells to columns of numbers: the decimal mark, age groups and faults."""

import math
import re
from itertools import compress
from typing import SupportsIndex

import numpy as np
import pandas as pd

from lotkarepro._checks import InputError, Vector
from lotkarepro.reader.cells import MAY_BE_NUMBER, Formula, Stored, quote, read, read_age

_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|avr|mai|okt)[a-z]*\\.?"
_DATE = re.compile(
    rf"\d\d?[-. ]+{_MONTH}|{_MONTH}[-. ]+\d\d?|\d{{4}}-\d\d-\d\d|\d\d?([/.])\d\d?\1\d{{4}}",
    re.IGNORECASE,
)
_SPACED = re.compile(r"\d(?:[^\S\n]|['’])\d{3}")
_AGE_NAME = re.compile(r"(?<![^\W_])(?:[aâ]ge|alter|edad|età|x$)")
_KINDS = ("missing", "word", "number", "percentage", "group", "open group")
_ONLY_AGE = re.compile(r"[aâ]ges?(?: group)?|alter|x")
_YEAR_NAME = re.compile(r"year|ann[ée]e|jahr|p[ée]riod|cohort")


class Column:
    """One column's cells, read under both decimal marks until the mark is settled."""

    def __init__(
        self,
        name: str,
        cells: np.ndarray,
        lines: np.ndarray,
        missing: frozenset[str],
        long: bool,
    ) -> None:
        self.name, self.cells, self.lines = name, cells, lines
        # In a long text file, equal cells are read once. In a workbook they may differ in type.
        codes, distinct = pd.factorize(cells) if long else (np.arange(len(cells)), cells)
        point, comma = np.full((2, len(distinct)), math.nan)
        kinds = np.full(len(distinct), _KINDS.index("word"), np.int8)
        hopeful = map(MAY_BE_NUMBER.fullmatch, distinct) if long else distinct
        for k in compress(range(len(distinct)), hopeful):
            cell = distinct[k]
            if isinstance(cell, Formula):
                raise self.fault(
                    k,
                    "is a formula saved without its result; "
                    "open the workbook in a spreadsheet program and save it again",
                )
            reading = read(cell) or (read_age(cell) if _ONLY_AGE.fullmatch(name) else None)
            if reading and cell.lower() not in missing:
                point[k], comma[k] = reading.point, reading.comma  # None becomes NaN
                kinds[k] = _KINDS.index(reading.kind)
        absent = (cell.lower() in missing for cell in distinct)
        if (kinds > _KINDS.index("word")).any() or all(c.lower() in missing for c in distinct):
            kinds[np.fromiter(absent, bool)] = _KINDS.index("missing")
        self.figures = "\n".join(distinct[kinds > _KINDS.index("word")])
        self.point, self.comma, self.kinds = point[codes], comma[codes], kinds[codes]
        self.filled = self.kinds > _KINDS.index("word")
        self.proofs = {
            ".": np.flatnonzero(self.filled & np.isnan(self.comma)),
            ",": np.flatnonzero(self.filled & np.isnan(self.point)),
        }

    def _where(self, kind: str) -> np.ndarray:
        return np.flatnonzero(self.kinds == _KINDS.index(kind))

    def fault(self, i: SupportsIndex, problem: str) -> InputError:
        """The error for one cell."""
        place = f"line {self.lines[i]}, column {self.name!r}"
        return InputError(f"{place}: {quote(self.cells[i])} {problem}")

    def holds_numbers(self) -> bool:
        """True if it has at least as many numbers as words; any word is then an error."""
        numbers, words = int(self.filled.sum()), self._where("word")
        if not (numbers and words.size):
            return not words.size
        if dates := [i for i in words if _DATE.fullmatch(self.cells[i])]:
            raise self.fault(
                dates[0],
                "is a date among numbers. Spreadsheets turn age groups such as 1-4 into dates: "
                "format the column as text and type them again, or give each group's first age",
            )
        # Dashes, or figures with a star, do not make a column text, however many they are.
        spelt = sum(any(map(str.isalpha, self.cells[i])) for i in words)
        if numbers >= spelt:
            i = words[0]
            opens = i == 0 or self.lines[i] > self.lines[i - 1] + 1
            early = opens and self.cells[i].replace(" ", "").isalpha() and self.filled[i:].any()
            raise self.fault(
                i,
                f"is not a number. Correct it, or pass missing=[{quote(self.cells[i])}] if it "
                f"marks a missing value, skip=[{self.lines[i]}] to leave the line out, or "
                f"text=[{self.name!r}] to keep the column as text"
                + (f". If it names the column, pass header={self.lines[i]}" if early else ""),
            )
        return False

    def marks(self) -> set[str]:
        """The decimal marks that its cells prove: 0,5 and 1.234.567 both prove a comma."""
        return {mark for mark, cells in self.proofs.items() if cells.size}

    def is_spaced(self) -> bool:
        """Whether spaces or apostrophes part its thousands, so that no other mark does."""
        return bool(_SPACED.search(self.figures))

    def numbers(
        self, decimal: str | None, elsewhere: set[str], spaced: bool, separator: str
    ) -> Vector:
        """The values. `elsewhere` and `spaced` are what the file's other numbers prove."""
        mark = decimal or self._decimal_mark(elsewhere, spaced, separator)
        values = self.point if mark == "." else self.comma
        if (wrong := self.filled & np.isnan(values)).any():
            raise self.fault(np.argmax(wrong), f"is not a number with decimal={mark!r}")
        if np.isinf(values).any():
            raise self.fault(np.argmax(np.isinf(values)), "is too large a number")
        self._check_percentages(values)
        self._check_groups(values)
        return values

    def _decimal_mark(self, elsewhere: set[str], spaced: bool, separator: str) -> str:
        own = self.marks()
        if len(own) == 2:
            usual, odd = sorted(self.proofs.values(), key=lambda cells: (-cells.size, cells[0]))
            raise self.fault(
                odd[0],
                f"does not have the decimal mark of {quote(self.cells[usual[0]])} "
                f"in line {self.lines[usual[0]]}",
            )
        doubtful = np.flatnonzero((self.point < self.comma) | (self.point > self.comma))
        if not doubtful.size:
            return own.pop() if own else "."
        written = {"," if "," in self.cells[i] else "." for i in doubtful}
        if own:
            (mark,) = own
            # One 2,5 among values such as 1.234 is as likely a slip as a proof of thousands.
            proved = (self.point if mark == "." else self.comma)[self.proofs[mark]]
            if written == own or elsewhere == own or np.abs(proved).max() >= 100:
                return mark
        elif len(elsewhere) == 1:
            return next(iter(elsewhere))
        elif spaced and len(written) == 1 and not elsewhere and not self.is_spaced():
            return written.pop()
        elif written == {"."} and not elsewhere and self._points_are_plain(doubtful, separator):
            return "."
        i = doubtful[0]
        raise self.fault(
            i,
            f"could be {self.point[i]:g} or {self.comma[i]:g}; "
            "pass decimal='.' for the first or decimal=',' for the second",
        )

    def _points_are_plain(self, doubtful: np.ndarray, separator: str) -> bool:
        """1.234 is a decimal, unless semicolons, or neighbours such as 987, say otherwise."""
        if separator in (",", ";"):
            return separator == ","
        whole = np.abs(np.delete(self.point, doubtful))
        hundreds = ((whole >= 100) & (whole < 1000)).any()
        return not (hundreds and np.abs(self.point[doubtful]).min() < 10)

    def _check_percentages(self, values: Vector) -> None:
        if (signed := self._where("percentage")).size:
            bare = self.filled & (values != 0)
            bare[signed] = False
            for i in np.flatnonzero(bare):
                if not (isinstance(self.cells[i], Stored) and abs(values[i]) <= 1):
                    example = quote(self.cells[signed[0]])
                    raise self.fault(i, f"stands among percentages such as {example}")

    def _check_groups(self, values: Vector) -> None:
        """Among measurements, 1200+ is a censored value and 10-20 a guess: neither is exact."""
        groups, open_groups = self._where("group"), self._where("open group")
        if not (groups.size or open_groups.size):
            return
        if _YEAR_NAME.search(self.name) and np.nanmin(values) > 1000:  # 1950-1954, 1914+
            return
        if _AGE_NAME.search(self.name):  # the ages may start again, for another year or sex
            inner = open_groups[open_groups + 1 < len(values)]
            sound = not (values[inner + 1] > values[inner]).any()
        else:
            steps = np.diff(pd.unique(values[self.filled]))
            ordered = (steps > 0).all() or (steps < 0).all()
            repeated = (np.diff(open_groups) == 1).any()
            highest = (values[open_groups] == np.nanmax(values)).all()
            sound = bool(ordered and highest and not repeated)
        if not sound:
            raise self.fault(
                (open_groups if open_groups.size else groups)[0],
                "is a range, but the column does not run like age groups. "
                f"Correct it, or pass text=[{self.name!r}] to keep the column as text",
            )

    def age_labels(self, values: Vector) -> dict[int, str]:
        """In a column of age groups, each row where a first age gets a new label."""
        if not (self.kinds >= _KINDS.index("group")).any():
            return {}
        rows = np.flatnonzero(self.filled)
        rows = rows[np.argsort(values[rows], kind="stable")]
        new = np.append(True, self.cells[rows[1:]] != self.cells[rows[:-1]])
        return {int(i): str(self.cells[i]) for i in np.sort(rows[new])}
