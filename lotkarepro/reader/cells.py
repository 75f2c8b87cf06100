"""What the text of one cell means: a number, an age group, a missing value or a word."""

import re
from collections.abc import Container
from functools import lru_cache
from typing import NamedTuple

from lotkarepro._ages import LABEL, parse_label
from lotkarepro.reader.patterns import known


class Options(NamedTuple):
    """What the caller of `read_table` has said of the file, or else None."""

    separator: str | None
    decimal: str | None
    header: int | None
    skip: Container[int]
    missing: frozenset[str]
    text: set[str]


class Row(NamedTuple):
    """The trimmed cells of one row, with its line in the file or its row in the sheet."""

    line: int
    cells: list[str]
    spaced: bool = False  # whether one space follows each cell, as in prose
    height: int = 1  # in lines, since a quoted cell may hold several

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def text(self) -> str:
        return " ".join(self.filled)

    def adjoins(self, lower: "Row") -> bool:
        """Whether no empty line parts it from a lower row."""
        return self.line + self.height == lower.line

    def is_title(self, data: "Row") -> bool:
        """Whether it is one cell, a heading with its colon, or prose: "Sweden, women, 2019"."""
        prose = self.spaced and not data.spaced
        return prose or width(self.cells) < 2 or self.cells[0].endswith(":")


class Stored(str):
    """A number that a workbook holds as a number, so that its decimal mark is in no doubt."""

    __slots__ = ()


class Formula(str):
    """A formula that a workbook holds without its result."""

    __slots__ = ()


class Reading(NamedTuple):
    """A cell's value if the decimal mark is a point and if it is a comma, or else None."""

    point: float | None
    comma: float | None
    kind: str = "number"  # or "percentage", "group" (1-4) or "open group" (110+)


# A dash is not among these: it means zero in some tables and "unknown" in others.
MISSING = frozenset({"", ".", "..", "...", "…", "na", "n/a", "n.a.", "nan", "#n/a"})

_SIGNS = str.maketrans(dict.fromkeys("−–—‐‑‒", "-") | dict.fromkeys("’‘ʼ´`′", "'"))
_POWERS = {"": 0, "%": -2, "‰": -3}
_PLAIN = re.compile(r"-?\d+\.(?:\d\d?|\d{4,})", re.ASCII)  # the usual case, in no doubt
# A quick test that nearly every word, date and code fails, and that all numbers pass.
MAY_BE_NUMBER = re.compile(
    r"(?!\d++(?:-\d\d?-|\.\d\d?\.|[/:]))"
    rf"(?:[^\w/:]*+(?:[\dʼe]++[^\w/:]*+)++|{LABEL.pattern})",
    re.IGNORECASE,
)


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<mark>[{thousands}])\d{{3}}(?:(?P=mark)\d{{3}})*"
    return re.compile(
        rf"(?P<whole>[+-]?(?=[{decimal}]?\d)(?:\d*|{grouped}))"
        rf"(?:[{decimal}](?P<part>\d+|(?=[eE])))?(?:[eE](?P<power>[+-]?\d{{1,99}}))?"
        r"(?: ?(?P<unit>[%‰]))?",
        re.ASCII,
    )


_POINT, _COMMA = _pattern(".", ", '"), _pattern(",", ". '")


def _value(match: re.Match[str] | None) -> float | None:
    if match is None:
        return None
    whole, mark, part, power, unit = match.groups("")
    if mark:
        whole = whole.replace(mark, "")
    # Moving the exponent keeps 7% the same float as 0.07, which a division would not.
    return float(f"{whole}.{part}e{int(power or 0) + _POWERS[unit]}")


@lru_cache(maxsize=8192, typed=True)  # finding the layout asks about each cell many times
def read(cell: str) -> Reading | None:
    """The number in a cell, under either decimal mark, or None if it holds no number."""
    if isinstance(cell, Stored) or (cell.isascii() and cell.isdigit()):
        value = float(cell)
        return Reading(value, value)
    if _PLAIN.fullmatch(cell):
        return Reading(float(cell), None)
    if not MAY_BE_NUMBER.fullmatch(cell):
        return None
    if not cell.isascii():
        cell = re.sub(r"\s", " ", cell).translate(_SIGNS)
    if cell.endswith(".") and cell[:-1].lstrip("+-").isdigit():
        cell += "0"
    point, comma = _value(_POINT.fullmatch(cell)), _value(_COMMA.fullmatch(cell))
    if point is not None or comma is not None:
        return Reading(point, comma, "percentage" if cell[-1] in "%‰" else "number")
    # Outside a column of ages, 1.2-3.4 is more likely an interval of confidence.
    return (
        read_age(cell) if LABEL.fullmatch(cell) and not re.search(r"\.|\d{5}", cell) else None
    )


def read_age(cell: str) -> Reading | None:
    """The first age of a label such as 1-4, or None if the cell holds none."""
    label = parse_label(cell)
    if label is None or (label.last is not None and label.last < label.first):
        return None
    kinds = {
        "open": "open group",
        "closed": "group",
        "unsaid": "group" if "-" in cell else "number",
    }
    return Reading(label.first, label.first, kinds[label.ending])


def is_number(cell: str) -> bool:
    """Whether the cell holds a number, with or without a flag, or a formula for one."""
    flagged = " " in cell and cell[0] != ":" and known.FLAGGED.fullmatch(cell)
    return isinstance(cell, Formula) or read(cell) is not None or bool(flagged)


def is_word(cell: str) -> bool:
    """Whether the cell holds something that is neither a number nor a missing value."""
    return cell.lower() not in MISSING and not is_number(cell)


def width(cells: list[str]) -> int:
    """The number of cells up to the last that is filled."""
    count = len(cells)
    while count and not cells[count - 1]:
        count -= 1
    return count


def quote(text: str) -> str:
    """Text from the file, short enough for a message."""
    return repr(str(text) if len(text) <= 40 else text[:39] + "…")
