"""Dates as days since 1970, and back. pandas' dates are read without importing pandas."""

import re
from collections.abc import Iterator, ValuesView
from contextlib import suppress
from datetime import UTC, date, datetime
from itertools import islice
from typing import Any

import numpy as np

from lotkarepro import _checks
from lotkarepro._checks import InputError, Vector

_EPOCH = np.datetime64(0, "ms")
_DAY = np.timedelta64(1, "D")
_LIKE_A_DATE = re.compile(r"\d[-/. ]+\w+[-/., ]+\d|\d{4}[-/MQ]\w|\w[-/ ]\d{4}")
_MONTH = re.compile(r"\s*\d\d(\d\d)-(\d\d)\s*")
_YEAR_LAST = re.compile(r"\s*(\d\d?)[-/.](\d\d?)[-/.](\d\d)(\d\d)?\b")
# A year, then a month and day with or without a time (20231101), or a month or week
# alone (202311, 202345). With a day, the century may be left out (231101).
_DAY_DIGITS = r"(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
_AFTER_YEAR = rf"{_DAY_DIGITS}(([01]\d|2[0-3])([0-5]\d){{0,2}})?|0[1-9]|[1-4]\d|5[0-3]"
_IN_DIGITS = re.compile(rf"(1[89]|20)\d\d({_AFTER_YEAR})|\d\d{_DAY_DIGITS}")
_REMEDY = "Write it as year-month-day, or convert the column with pandas.to_datetime(format=…)"


def numbers_or_days(x: Any, least: int = 1, most: int = 10_000_000) -> tuple[Vector, bool]:
    """The values of `x` as floats, and whether they were dates."""
    if isinstance(x, Iterator | ValuesView):
        x = list(islice(x, most + 1))
    if getattr(getattr(x, "dtype", None), "kind", None) == "M":
        dates = np.asanyarray(x, dtype="datetime64[us]")
    else:
        try:
            return _checks.vector(x, "x", least=least, most=most), False
        except InputError:
            cells = np.asarray(x, dtype=object)
            if cells.size > most or not any(map(_is_date, cells.flat)):
                raise
        _refuse_seasons(cells)
        read = [_date(cell, i) for i, cell in enumerate(cells.flat)]
        dates = np.array(read, "datetime64[us]").reshape(cells.shape)
    return _checks.vector((dates - _EPOCH) / _DAY, "x", least=least, most=most), True


def warn_of_dates_in_digits(x: Vector) -> None:
    """Warn if the rising numbers `x` all read as dates, and so step unevenly.

    While only their last two digits change they step evenly, and the fit is right.
    """
    if x[0] // 100 < x[-1] // 100 and all(_IN_DIGITS.fullmatch(f"{v:.15g}") for v in x):
        _checks.warn(
            f"the values of x look like dates, such as {x[0]:.0f}, but were fitted as numbers, "
            "which jump at the end of a month or year. If they are dates, convert them as in "
            "pandas.to_datetime(x.astype(int).astype(str), format='%Y%m%d')"
        )


def after(days: Any, start: np.datetime64 = _EPOCH) -> Any:
    """The date so many days after `start`, to the millisecond."""
    if np.any(np.abs(days) > 1e10):  # a datetime64 in milliseconds ends at ten times that
        raise InputError("that date is over 27 million years away: give x as numbers instead")
    return start + np.rint(days * 86_400_000).astype("timedelta64[ms]")


def _is_date(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(_LIKE_A_DATE.search(cell))
    return isinstance(cell, date | np.datetime64) or hasattr(cell, "start_time")


def _refuse_seasons(cells: Any) -> None:
    """Refuse 2009-10, 2010-11, 2011-12, which would pass for months."""
    months = (isinstance(cell, str) and _MONTH.fullmatch(cell) for cell in cells.flat)
    if cells.size > 1 and all(m and int(m[2]) == (int(m[1]) + 1) % 100 for m in months):
        raise InputError(
            f"x has {cells.flat[0]!r} in row 1, which can be read in two ways: as a month, or "
            "as a span of two years. Give the years as numbers, or each date with its day"
        )


def _date(cell: Any, index: int) -> Any:
    """One cell as NumPy can read it: None if it is missing."""
    if str(cell).strip() in ("", "None", "nan", "NaT", "<NA>"):
        return None
    cell = getattr(cell, "start_time", cell)  # a pandas Period
    if isinstance(cell, str):
        with suppress(ValueError):
            text = cell.strip()
            cell = datetime.fromisoformat(f"{text}-01" if _MONTH.fullmatch(text) else text)
    if isinstance(cell, datetime) and cell.tzinfo:
        return cell.astimezone(UTC).replace(tzinfo=None)
    if isinstance(cell, date | np.datetime64):
        return cell

    fault = "is not an ISO date"
    if parts := _YEAR_LAST.match(str(cell)):
        first, second = int(parts[1]), int(parts[2])
        if not parts[4] or (max(first, second) <= 12 and first != second):
            fault = "can be read in two ways: the order of day, month and year is ambiguous"
    raise InputError(f"x has {cell!r} in {_checks.row(index)}, which {fault}. {_REMEDY}")
