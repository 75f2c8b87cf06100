"""From columns of cells to columns of numbers: the decimal mark, age groups and faults."""

import math
import re
from itertools import compress
from typing import SupportsIndex

import numpy as np
import pandas as pd

from lotkarepro._ages import parse_label
from lotkarepro._checks import InputError, Vector
from lotkarepro.reader.cells import (
    MAY_BE_NUMBER,
    Formula,
    Reading,
    Stored,
    quote,
    read,
    read_age,
)
from lotkarepro.reader.patterns import known

_KINDS = ("missing", "word", "number", "infinity", "percentage", "group", "open group")
_WORD, _GROUP = _KINDS.index("word"), _KINDS.index("group")
_LEAST_YEAR = 1000  # to tell periods such as 1950-1954 from ages
_HUNDREDS = 100  # values this large make it likely that their neighbours are in thousands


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
        kinds = np.full(len(distinct), _WORD, np.int8)
        readings = self._read(distinct, missing, long)
        for k, reading in readings.items():
            point[k], comma[k] = reading.point, reading.comma  # None becomes NaN
            kinds[k] = _KINDS.index(reading.kind)
        absent = (cell.lower() in missing for cell in distinct)
        if readings or all(cell.lower() in missing for cell in distinct):
            kinds[np.fromiter(absent, bool)] = _KINDS.index("missing")
        self.figures = "\n".join(distinct[kinds > _WORD])
        self.point, self.comma, self.kinds = point[codes], comma[codes], kinds[codes]
        self.filled = self.kinds > _WORD
        self.proofs = {
            ".": np.flatnonzero(self.filled & np.isnan(self.comma)),
            ",": np.flatnonzero(self.filled & np.isnan(self.point)),
        }

    def _read(
        self, cells: np.ndarray, missing: frozenset[str], long: bool
    ) -> dict[int, Reading]:
        """The cells that are numbers. A word such as inf or Y1 is one only if all words are."""
        numbers = {}
        for k in compress(
            range(len(cells)), map(MAY_BE_NUMBER.fullmatch, cells) if long else cells
        ):
            if isinstance(cells[k], Formula):
                raise self.fault(
                    k,
                    "is a formula saved without its result; "
                    "open the workbook in a spreadsheet program and save it again",
                )
            if (reading := read(cells[k])) and cells[k].lower() not in missing:
                numbers[k] = reading

        found, spans, of_ages = dict(numbers), set(), known.AGE_NAME.search(self.name)
        for k, word in enumerate(cells):
            if k in numbers or word.lower() in missing:
                continue
            if numbers and known.INFINITY.fullmatch(word):
                found[k] = Reading(float(word), float(word), "infinity")
            elif (reading := read_age(word)) and (label := parse_label(word)):
                found[k], of_ages = reading, of_ages or known.SURE_AGE.search(word)
                spans.add(
                    (label.first, math.inf if label.ending == "open" else label.last or 0)
                )
            else:
                return numbers
        overlap = any(a < (r.point or 0) < b for a, b in spans for r in set(found.values()))
        return numbers if spans and (overlap or not of_ages) else found

    def _where(self, kind: str) -> np.ndarray:
        return np.flatnonzero(self.kinds == _KINDS.index(kind))

    def fault(self, i: SupportsIndex, problem: str) -> InputError:
        """The error for one cell."""
        place = f"line {self.lines[i]}, column {self.name!r}"
        return InputError(f"{place}: {quote(self.cells[i])} {problem}")

    def holds_numbers(self) -> bool:
        """False for a column of labels. In a column of numbers or ages, a word is an error."""
        numbers, words = int(self.filled.sum()), self._where("word")
        if not numbers or not (words.size or self._misplaced_groups().size):
            return not words.size
        dates = [i for i in words if known.DATE.fullmatch(self.cells[i])]
        if numbers + len(dates) < sum(any(map(str.isalpha, self.cells[i])) for i in words):
            return False
        if dates:
            raise self.fault(
                dates[0],
                "is a date among numbers. Spreadsheets turn age groups such as 1-4 into dates: "
                "format the column as text and type them again, or give each group's first age",
            )
        if self._holds_labels():
            return False
        as_text = f"text=[{self.name!r}] to keep the column as text"
        if not words.size:
            raise self.fault(
                self._misplaced_groups()[0],
                "is a range, but the column does not run like age groups. "
                f"Correct it, or pass {as_text}",
            )
        i = words[0]
        opens = i == 0 or self.lines[i] > self.lines[i - 1] + 1
        early = opens and self.cells[i].replace(" ", "").isalpha() and self.filled[i:].any()
        raise self.fault(
            i,
            f"is not a number. Correct it, or pass missing=[{quote(self.cells[i])}] if it "
            f"marks a missing value, skip=[{self.lines[i]}] to leave the line out, or {as_text}"
            + (f". If it names the column, pass header={self.lines[i]}" if early else ""),
        )

    def _holds_labels(self) -> bool:
        """Whether what is not a plain number here is a class of values, and not a slip."""
        words, groups = (
            set(self.cells[self.kinds == _WORD]),
            set(self.cells[self.kinds >= _GROUP]),
        )
        cells = words | set(self.cells[self.filled])
        plain = {cell for cell in cells - words - groups if not re.search(r"[^\W\de]", cell)}
        labels = [cell for cell in cells - plain if not known.STARRED.fullmatch(cell)]
        unlike_bands = [word for word in words if not known.BAND.fullmatch(word)]
        mostly_labels = 2 * len(labels) > len(cells)
        if known.AGE_NAME.search(self.name):
            return mostly_labels and bool(words) and not unlike_bands
        if mostly_labels:  # unless the rows rise as ages do, and one is mistyped
            rising = groups and (np.diff(self.point[self.filled]) > 0).all()
            return not (rising and re.search(r"\d", "".join(unlike_bands)))
        tops = map(known.TOP_CLASS.fullmatch, cells - plain)
        highest = max(
            (int(cell) if cell.isdecimal() else math.inf for cell in plain), default=0
        )
        return all(top and int(top[1]) >= highest for top in tops)

    def marks(self) -> set[str]:
        """The decimal marks that its cells prove: 0,5 and 1.234.567 both prove a comma."""
        return {mark for mark, cells in self.proofs.items() if cells.size}

    def is_spaced(self) -> bool:
        """Whether spaces or apostrophes part its thousands, so that no other mark does."""
        return bool(known.SPACED_THOUSANDS.search(self.figures))

    def numbers(
        self, decimal: str | None, elsewhere: set[str], spaced: bool, separator: str
    ) -> Vector:
        """The values. `elsewhere` and `spaced` are what the file's other numbers prove."""
        mark = decimal or self._decimal_mark(elsewhere, spaced, separator)
        values = self.point if mark == "." else self.comma
        if (wrong := self.filled & np.isnan(values)).any():
            raise self.fault(np.argmax(wrong), f"is not a number with decimal={mark!r}")
        if (huge := np.isinf(values) & (self.kinds != _KINDS.index("infinity"))).any():
            raise self.fault(np.argmax(huge), "is too large a number")
        self._check_percentages(values)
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
            if written == own or elsewhere == own or np.abs(proved).max() >= _HUNDREDS:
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
        hundreds = ((whole >= _HUNDREDS) & (whole < 10 * _HUNDREDS)).any()
        return not (hundreds and np.abs(self.point[doubtful]).min() < 10)

    def _check_percentages(self, values: Vector) -> None:
        if (signed := self._where("percentage")).size:
            bare = self.filled & (values != 0)
            bare[signed] = False
            for i in np.flatnonzero(bare):
                if not (isinstance(self.cells[i], Stored) and abs(values[i]) <= 1):
                    example = quote(self.cells[signed[0]])
                    raise self.fault(i, f"stands among percentages such as {example}")

    def _misplaced_groups(self) -> np.ndarray:
        """The rows of ranges, unless the column runs as ages or periods do.

        Among measurements, 1200+ is a censored value and 10-20 a guess: neither is exact.
        """
        groups, open_groups = self._where("group"), self._where("open group")
        ranges = open_groups if open_groups.size else groups
        values = np.fmin(self.point, self.comma)
        periods = known.YEAR_NAME.search(self.name) and not (values <= _LEAST_YEAR).any()
        if periods or not ranges.size:
            return ranges[:0]
        if known.AGE_NAME.search(
            self.name
        ):  # the ages may start again, for another year or sex
            inner = open_groups[open_groups + 1 < len(values)]
            sound = not (values[inner + 1] > values[inner]).any()
        else:
            steps = np.diff(pd.unique(values[self.filled]))
            ordered = (steps > 0).all() or (steps < 0).all()
            repeated = (np.diff(open_groups) == 1).any()
            highest = (values[open_groups] == np.nanmax(values)).all()
            sound = bool(ordered and highest and not repeated)
        return ranges[:0] if sound else ranges

    def age_labels(self, values: Vector) -> dict[int, str]:
        """In a column of age groups, each row where a first age gets a new label."""
        if not (self.kinds >= _GROUP).any():
            return {}
        rows = np.flatnonzero(self.filled)
        rows = rows[np.argsort(values[rows], kind="stable")]
        new = np.append(True, self.cells[rows[1:]] != self.cells[rows[:-1]])
        return {int(i): str(self.cells[i]) for i in np.sort(rows[new])}
