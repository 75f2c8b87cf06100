from math import factorial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from lotkarepro import InputError, cumulants


def moments_of(points, weights, count=6):
    return [np.dot(weights, np.asarray(points, float) ** n) for n in range(count)]


def test_lotka_1933_table_2_for_1901():
    moments = [51.1019, 1740.587, 84027.48, 4731810, 291690700, 19112870000]
    printed = [34.06113, 484.1531, 3606.870, -202749.2, -7689962]
    assert_allclose(cumulants.from_moments(moments), printed, rtol=3e-5)


def test_exponential_distribution_to_the_highest_order():
    orders = range(cumulants.MAX_ORDER + 1)
    found = cumulants.from_moments([factorial(n) * 3.0**n for n in orders])
    assert_allclose(found, [factorial(n - 1) * 3.0**n for n in orders[1:]], rtol=1e-9)


def test_normal_distribution_has_only_two_cumulants():
    moments = [stats.norm(-2, 3).moment(n) for n in range(7)]
    assert_allclose(cumulants.from_moments(moments), [-2, 9, 0, 0, 0, 0], atol=1e-7)


def test_a_single_point_has_only_a_mean():
    assert cumulants.from_moments([1, 2, 4, 8]).tolist() == [2, 0, 0]


@given(
    weights=st.lists(st.floats(0.1, 10), min_size=3, max_size=8),
    shift=st.floats(-5, 5),
    unit=st.sampled_from([1e-9, 1 / 12, 1, 365, 1e9]),
    total=st.sampled_from([1e-6, 1, 1e5]),
)
def test_cumulants_follow_a_shift_and_a_change_of_units(weights, shift, unit, total):
    points = np.arange(len(weights))
    expected = cumulants.from_moments(moments_of(points, weights))
    expected[0] += shift
    moved = moments_of(unit * (points + shift), total * np.array(weights))
    assert_allclose(
        cumulants.from_moments(moved) / unit ** np.arange(1, 6), expected, atol=1e-8
    )


@pytest.mark.parametrize(
    ("moments", "reason"),
    [
        ([1], "at least 2"),
        ([0, 1, 2], "L0 above zero"),
        ([1, 10, 6.72], "negative variance"),
        ([1, np.nan, 2], "row 2"),
        ([1, 1e200, 1e300], "overflow"),
        ([1] * 22, "limit of 21"),
        (moments_of([1e6, 1e6 + 1, 1e6 + 7], [1, 1, 1]), "rounding swamps"),
    ],
)
def test_bad_moments_are_refused(moments, reason):
    with pytest.raises(InputError, match=reason):
        cumulants.from_moments(moments)
