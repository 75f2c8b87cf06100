"""Pearson's type I curve from four cumulants."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from lotkarepro import InputError, pearson


def cumulants_of(law):
    mean, variance, skewness, kurtosis = law.stats("mvsk")
    return [mean, variance, skewness * variance**1.5, kurtosis * variance**2]


@given(st.floats(0.1, 200), st.floats(0.1, 200), st.floats(-50, 50), st.floats(-8, 8))
def test_a_beta_distribution_is_recovered_from_its_cumulants(p, q, shift, exponent):
    unit = 10**exponent
    curve = pearson.type_one(cumulants_of(stats.beta(p, q, shift * unit, unit)))
    assert_allclose(curve.args, [p, q], 1e-7)
    assert_allclose(np.array(curve.support()) / unit, [shift, shift + 1], 0, 1e-7)


def test_the_uniform_distribution_is_of_type_one():
    curve = pearson.type_one([0.5, 1 / 12, 0, -1 / 120])
    assert_allclose(curve.cdf([0.1, 0.5, 0.9]), [0.1, 0.5, 0.9])


def test_kurtzs_curve_starts_a_little_below_zero():
    curve = pearson.type_one([10, 6.72, -1.30, -12.12])
    assert_allclose(cumulants_of(curve), [10, 6.72, -1.30, -12.12])
    assert curve.cdf(0) == pytest.approx(3e-6, abs=5e-7)


@pytest.mark.parametrize(
    ("cumulants", "message"),
    [
        ([10, 4, 0, 0], "kurtosis lies outside"),
        (cumulants_of(stats.lognorm(0.3)), "kurtosis lies outside"),
        ([10, 1, 0, -2.5], "kurtosis lies outside"),
        ([10, 1, 0, -1e-12], "edge"),
        ([10, 0, 0, -1], "variance"),
        ([10, 4, 0], "at least 4"),
        ([10, 4, np.nan, -1], "row 3"),
    ],
)
def test_other_cumulants_are_refused(cumulants, message):
    with pytest.raises(InputError, match=message):
        pearson.type_one(cumulants)
