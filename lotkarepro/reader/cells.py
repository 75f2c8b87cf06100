"""What the text of one cell means: a number, an age group, a missing value or a word."""

import re
from typing import NamedTuple


class Row(NamedTuple):
    """The trimmed cells of one row, with its line in the file or its row in the sheet."""

    line: int
    cells: list[str]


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
_YEARS = re.compile(r"(?<=\d) (?:years?|ans?|jahren?|jahr)\b", re.IGNORECASE)
_OPEN_GROUP = re.compile(
    r"(?:>=|≥) ?([0-9]{1,4})|([0-9]{1,4}) ?(?:\+|(?:and|or|&) (?:over|more|older|above)"
    r"|(?:et|ou) plus|(?:und|oder) (?:mehr|älter))",
    re.IGNORECASE,
)
_GROUP = re.compile(r"([0-9]{1,4}) ?(?:-|to|à|bis) ?([0-9]{1,4})")
_FIRST_GROUP = re.compile(r"(?:<|under|unter|moins de) ?[15]|moins d'un an", re.IGNORECASE)


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<mark>[{thousands}])\d{{3}}(?:(?P=mark)\d{{3}})*"
    return re.compile(
        rf"(?P<whole>[+-]?(?=[{decimal}]?\d)(?:\d*|{grouped}))(?:[{decimal}](?P<part>\d+))?"
        r"(?:[eE](?P<power>[+-]?\d{1,4}))?(?: ?(?P<unit>[%‰]))?",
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


def read(cell: str) -> Reading | None:
    """The number in a cell, under either decimal mark, or None if it holds no number."""
    if isinstance(cell, Stored) or (cell.isascii() and cell.isdigit()):
        value = float(cell)
        return Reading(value, value)
    if _PLAIN.fullmatch(cell):
        return Reading(float(cell), None)
    if not cell.isascii():
        cell = re.sub(r"\s", " ", cell).translate(_SIGNS)
    if cell.endswith(".") and cell[:-1].lstrip("+-").isdigit():
        cell += "0"
    point, comma = _value(_POINT.fullmatch(cell)), _value(_COMMA.fullmatch(cell))
    if point is not None or comma is not None:
        return Reading(point, comma, "percentage" if cell[-1] in "%‰" else "number")
    return _age(_YEARS.sub("", cell))


def _age(cell: str) -> Reading | None:
    if match := re.fullmatch(r"([0-9]{1,4})(-?)", cell):  # 12- is "12 and under"
        return Reading(float(match[1]), float(match[1]), "group" if match[2] else "number")
    if match := _OPEN_GROUP.fullmatch(cell):
        first = float(match[1] or match[2])
        return Reading(first, first, "open group")
    if (match := _GROUP.fullmatch(cell)) and int(match[1]) <= int(match[2]):
        return Reading(float(match[1]), float(match[1]), "group")
    return Reading(0.0, 0.0, "group") if _FIRST_GROUP.fullmatch(cell) else None


def is_number(cell: str) -> bool:
    """Whether the cell holds a number under some decimal mark, or a formula for one."""
    return isinstance(cell, Formula) or read(cell) is not None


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
