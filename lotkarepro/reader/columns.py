"""From columns of cells to columns of numbers: the decimal mark, age groups and faults."""

import math
import re
from itertools import pairwise
from typing import SupportsIndex

import numpy as np

from lotkarepro._checks import InputError, Vector
from lotkarepro.reader.cells import Formula, Reading, Stored, quote, read

_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|avr|mai|okt)[a-z]*\\.?"
_DATE = re.compile(
    rf"\d\d?[-. ]+{_MONTH}|{_MONTH}[-. ]+\d\d?|\d{{4}}-\d\d-\d\d|\d\d?([/.])\d\d?\1\d{{4}}",
    re.IGNORECASE,
)
_SPACED = re.compile(r"\d(?:[^\S\n]|['’])\d{3}")
_AGE_NAME = re.compile(r"(?<![^\W_])(?:[aâ]ge|alter|edad|età|x$)")
_YEAR_NAME = re.compile(r"year|ann[ée]e|jahr|p[ée]riod|cohort")


class Column:
    """One column's cells, read under both decimal marks until the mark is settled."""

    def __init__(
        self, name: str, cells: list[str], lines: list[int], missing: frozenset[str]
    ) -> None:
        self.name, self.cells, self.lines = name, cells, lines
        self.point = np.full(len(cells), math.nan)
        self.comma = np.full(len(cells), math.nan)
        self.kinds: dict[str, list[int]] = {"percentage": [], "group": [], "open group": []}
        self.words: list[int] = []
        for i, cell in enumerate(cells):
            if isinstance(cell, Formula):
                raise self.fault(
                    i,
                    "is a formula saved without its result; "
                    "open the workbook in a spreadsheet program and save it again",
                )
            if cell.lower() not in missing:
                self._record(i, read(cell))
        self.filled = ~(np.isnan(self.point) & np.isnan(self.comma))
        self.proofs = {
            ".": np.flatnonzero(self.filled & np.isnan(self.comma)),
            ",": np.flatnonzero(self.filled & np.isnan(self.point)),
        }

    def _record(self, i: int, reading: Reading | None) -> None:
        if reading is None:
            self.words.append(i)
            return
        if reading.point is not None:
            self.point[i] = reading.point
        if reading.comma is not None:
            self.comma[i] = reading.comma
        if reading.kind != "number":
            self.kinds[reading.kind].append(i)

    def fault(self, i: SupportsIndex, problem: str) -> InputError:
        """The error for one cell."""
        place = f"line {self.lines[i]}, column {self.name!r}"
        return InputError(f"{place}: {quote(self.cells[i])} {problem}")

    def holds_numbers(self) -> bool:
        """True if it has at least as many numbers as words; any word is then an error."""
        numbers = int(self.filled.sum())
        dates = [i for i in self.words if _DATE.fullmatch(self.cells[i])] if numbers else []
        if dates:
            raise self.fault(
                dates[0],
                "is a date among numbers. Spreadsheets turn age groups such as 1-4 into dates: "
                "format the column as text and type them again, or give each group's first age",
            )
        # Dashes, or figures with a star, do not make a column text, however many they are.
        spelt = sum(any(map(str.isalpha, self.cells[i])) for i in self.words)
        if self.words and numbers >= max(spelt, 1):
            i = self.words[0]
            opens = i == 0 or self.lines[i] > self.lines[i - 1] + 1
            early = opens and self.cells[i].replace(" ", "").isalpha() and self.filled[i:].any()
            raise self.fault(
                i,
                f"is not a number. Correct it, or pass missing=[{quote(self.cells[i])}] if it "
                f"marks a missing value, skip=[{self.lines[i]}] to leave the line out, or "
                f"text=[{self.name!r}] to keep the column as text"
                + (f". If it names the column, pass header={self.lines[i]}" if early else ""),
            )
        return not self.words

    def marks(self) -> set[str]:
        """The decimal marks that its cells prove: 0,5 and 1.234.567 both prove a comma."""
        return {mark for mark, cells in self.proofs.items() if cells.size}

    def is_spaced(self) -> bool:
        """Whether spaces or apostrophes part its thousands, so that no other mark does."""
        return bool(_SPACED.search("\n".join(self.cells)))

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
        if signed := self.kinds["percentage"]:
            bare = self.filled & (values != 0)
            bare[signed] = False
            for i in np.flatnonzero(bare):
                if not (isinstance(self.cells[i], Stored) and abs(values[i]) <= 1):
                    example = quote(self.cells[signed[0]])
                    raise self.fault(i, f"stands among percentages such as {example}")

    def _check_groups(self, values: Vector) -> None:
        """Among measurements, 1200+ is a censored value and 10-20 a guess: neither is exact."""
        groups, open_groups = self.kinds["group"], self.kinds["open group"]
        if not (groups or open_groups):
            return
        if _YEAR_NAME.search(self.name) and np.nanmin(values) > 1000:  # 1950-1954, 1914+
            return
        if _AGE_NAME.search(self.name):  # the ages may start again, for another year or sex
            sound = not any(
                values[i + 1] > values[i] for i in open_groups if i + 1 < len(values)
            )
        else:
            steps = np.diff(list(dict.fromkeys(values[self.filled])))
            ordered = (steps > 0).all() or (steps < 0).all()
            repeated = any(a + 1 == b for a, b in pairwise(open_groups))
            highest = (values[open_groups] == np.nanmax(values)).all()
            sound = bool(ordered and highest and not repeated)
        if not sound:
            raise self.fault(
                min(open_groups or groups),
                "is a range, but the column does not run like age groups. "
                f"Correct it, or pass text=[{self.name!r}] to keep the column as text",
            )
