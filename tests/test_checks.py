"""Every container that a user may pass gives the same numbers, or a reason."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from lotkarepro import InputError, _checks


@pytest.mark.parametrize(
    "make",
    [
        lambda: (1, 2, 3),
        lambda: range(1, 4),
        lambda: iter([1, 2, 3]),
        lambda: {"a": 1, "b": 2, "c": 3}.values(),
        lambda: np.array([1, 2, 3], dtype=np.uint8),
        lambda: [Decimal(1), Fraction(2), 3.0],
        lambda: pd.Series([1, 2, 3], index=[9, 8, 7], dtype="Int64"),
        lambda: pd.DataFrame({"age": [1, 2, 3]}),
    ],
)
def test_containers_give_the_same_floats(make):
    result = _checks.vector(make(), "x")
    assert (result.tolist(), result.dtype) == ([1.0, 2.0, 3.0], np.float64)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([1, None], "missing value .* row 2"),
        (pd.Series([1, pd.NA], dtype="Int64"), "missing value .* row 2"),
        (np.ma.array([1, 2], mask=[False, True]), "missing value .* row 2"),
        ([1, np.inf], "infinite value in row 2"),
        ([1, "2"], "'2' in row 2"),
        ([True, False], "True in row 1"),
        ([1j], "not a real number"),
        ([1, 10**17 + 1], "row 2, with more digits"),
        ([1, 10**30 + 1], "row 2, with more digits"),
        (np.array(["2020"], dtype="datetime64[Y]"), "dates"),
        ([[1, 2], [3, 4]], "one column"),
        ([[1], [2, 3]], "flat sequence"),
        ({1, 2}, "not set"),
        ([], "at least 1 value"),
        (range(10**12), "above the limit"),
    ],
)
def test_what_is_not_a_column_of_numbers_is_named(values, message):
    with pytest.raises(InputError, match=message):
        _checks.vector(values, "x")


def test_the_callers_array_is_left_alone():
    given = np.array([1.0, 2.0])
    _checks.vector(given, "x")[0] = 5
    assert given[0] == 1


@pytest.mark.parametrize("value", [2.5, True, "3", None, np.nan, 0, 11, 10**400])
def test_a_count_is_a_whole_number_in_range(value):
    with pytest.raises(InputError, match="count"):
        _checks.count(value, "count", most=10)
