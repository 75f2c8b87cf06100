"""Turn what a caller passes into plain numbers, or say what is wrong with it."""

import inspect
import math
import warnings
from collections.abc import Iterator, Mapping, Set, ValuesView
from decimal import Decimal
from itertools import islice
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]

# The default limit on a sequence: 80 MB of floats. Set by judgement, so that a huge or endless
# input is refused before it fills the memory.
_LONGEST = 10_000_000
# From here on a float cannot hold every whole number.
_EXACT_INTEGERS = 2**53


class InputError(ValueError):
    """The input is unusable, or does not determine a result. The message says why."""

    __module__ = "lotkarepro"


class DataWarning(UserWarning):
    """The data do not bear out the result. The message says why, and what to do."""

    __module__ = "lotkarepro"


def row(index: int | np.integer) -> str:
    """How messages name a position in a sequence: rows count from 1."""
    return f"row {index + 1}"


def _is_real(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def number(value: Any, name: str, *, positive: bool = False) -> float:
    """One finite real number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    try:
        finite = _is_real(value) and math.isfinite(value)
    except OverflowError:
        finite = False
    if not finite:
        raise InputError(f"{name} must be a finite number, not {value!r}")
    if positive and value <= 0:
        raise InputError(f"{name} must be above zero, not {float(value):g}")
    return float(value)


def count(value: Any, name: str, *, most: int, least: int = 1) -> int:
    """A whole number from `least` to `most`."""
    whole = number(value, name)
    if not whole.is_integer():
        raise InputError(f"{name} must be a whole number, not {whole:g}")
    if whole < least:
        raise InputError(f"{name} must be at least {least}, not {whole:.0f}")
    if whole > most:
        raise InputError(f"{name} is {whole:,.0f}, above the limit of {most:,}")
    return int(whole)


def vector(
    values: Any, name: str, *, least: int = 1, most: int = _LONGEST, nonnegative: bool = False
) -> Vector:
    """A new one-dimensional array of `least` to `most` finite floats.

    A single number counts as a sequence of one. An error names the first bad row.
    """
    if isinstance(values, Mapping | Set | str | bytes):
        raise InputError(f"{name} must be a sequence of numbers, not {type(values).__name__}")
    if isinstance(values, Iterator | ValuesView):
        values = list(islice(values, most + 1))  # one too many shows that it is too long
    # An array of no dimensions has the method __len__, but calling it fails.
    if hasattr(values, "__len__") and getattr(values, "ndim", None) != 0 and len(values) > most:
        raise InputError(f"{name} has {len(values):,} values, above the limit of {most:,}")
    try:
        given = np.atleast_1d(np.asarray(values))
    except ValueError as error:
        raise InputError(f"{name} must be a flat sequence of numbers") from error
    if given.shape[1:] not in ((), (1,)):  # neither flat nor a single column
        raise InputError(f"{name} must be one column of numbers, not of shape {given.shape}")
    given = given.ravel()
    if given.size < least:
        needs = "1 value" if least == 1 else f"{least} values"
        raise InputError(f"{name} needs at least {needs}, and has {given.size}")

    if given.dtype.kind in "iuf":  # integers, unsigned integers or floats
        result = given.astype(np.float64)
        if given.dtype.kind != "f":
            for index in np.flatnonzero(np.abs(result) >= _EXACT_INTEGERS):
                _cell(given[index], name, index)  # refuses an integer that has lost digits
    elif given.dtype.kind in "mM":  # timedelta64 or datetime64
        raise InputError(f"{name} holds dates or durations: give plain numbers, such as years")
    else:
        # Start again from the caller's values: beside one text, NumPy turns all into text.
        cells = np.asarray(values, dtype=object).ravel()
        result = np.array([_cell(cell, name, i) for i, cell in enumerate(cells)])
    if np.ma.isMaskedArray(values):
        result[np.ma.getmaskarray(values).ravel()] = np.nan

    if not np.isfinite(result).all():
        first = np.flatnonzero(~np.isfinite(result))[0]
        fault = "a missing value (NaN)" if np.isnan(result[first]) else "an infinite value"
        raise InputError(f"{name} has {fault} in {row(first)}")
    if nonnegative and (result < 0).any():
        first = np.flatnonzero(result < 0)[0]
        raise InputError(f"{name} is negative in {row(first)}: {result[first]:g}")
    return result


def _cell(cell: Any, name: str, index: int | np.integer) -> float:
    """One value as a float. If it is missing or too large, `vector` refuses the NaN or inf."""
    if cell is None or type(cell).__name__ == "NAType":  # pandas.NA, without importing pandas
        return math.nan
    if not _is_real(cell):
        raise InputError(f"{name} has {cell!r} in {row(index)}, which is not a real number")
    try:
        value = float(cell)
    except OverflowError:
        return math.inf
    if isinstance(cell, Integral) and int(value) != int(cell):
        raise InputError(
            f"{name} has {cell} in {row(index)}, with more digits than a float can hold: "
            "subtract an origin or change the units"
        )
    return value


def same_length(**vectors: Vector) -> None:
    """Require one value per row in each of several sequences."""
    if len({len(values) for values in vectors.values()}) > 1:
        sizes = ", ".join(f"{name} has {len(values)}" for name, values in vectors.items())
        raise InputError(f"the sequences must have the same length: {sizes}")


def finite(values: Any, fault: str) -> Any:
    """A result as it is, or an error that says `fault` if any of it is not finite."""
    if not np.isfinite(values).all():
        raise InputError(fault)
    return values


def warn(message: str) -> None:
    """Give a `DataWarning` that points at the line which called into the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "lotkarepro":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DataWarning, stacklevel=level)
