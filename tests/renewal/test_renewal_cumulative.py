"""The renewal function, against closed forms and sums of ranks."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from lotkarepro import renewal

RANKS = np.arange(1, 3000)[:, None]


def gamma_ranks(times, shape, loc=0.0):
    """A sum of gamma lifetimes is a gamma lifetime."""
    return stats.gamma.cdf(times, RANKS * shape, RANKS * loc).sum(axis=0)


def test_gamma_2_has_its_closed_form():
    t = np.linspace(0, 20, 1001)
    found = renewal.cumulative(stats.gamma(2), t)
    assert_allclose(found, t / 2 + np.expm1(-2 * t) / 4, 1e-10)


def test_times_may_be_unsorted_repeated_tiny_and_far_out():
    t = np.array([1e100, 3, 0, 1e-30, 3, 1e-6, 1e9, 0.7])
    assert_allclose(renewal.cumulative(stats.expon(scale=4), t), t / 4, 1e-10)


@pytest.mark.parametrize("shape", [0.2, 0.5, 2.5])
def test_weibull_lifetimes_follow_their_power_series(shape):
    """Each power of t**shape in the distribution function is one power in its transform."""
    with mpmath.workdps(40):
        sizes = [mpmath.gamma(1 + k * mpmath.mpf(shape)) for k in range(50)]
        first = [-((-1) ** k) * size / math.factorial(k) for k, size in enumerate(sizes)]
        every = [0]
        for k in range(1, 50):
            every.append(first[k] + sum(first[j] * every[k - j] for j in range(1, k)))
        terms = np.array([float(a / size) for a, size in zip(every, sizes, strict=True)])
    t = np.array([1e-12, 1e-3, 0.3, 1])
    found = renewal.cumulative(stats.weibull_min(shape), t)
    assert_allclose(found, np.polyval(terms[::-1], t**shape), 1e-9)
    if shape == 0.5:
        assert found[-1] == pytest.approx(1.3079842642, abs=1e-10)


@settings(max_examples=10)
@given(st.floats(0.05, 200), st.floats(-9, 12))
def test_gamma_lifetimes_give_the_sum_of_their_ranks_in_any_unit(shape, exponent):
    unit, t = 10**exponent, max(shape, 1) * np.array([0.01, 0.9, 2, 2.5, 30])
    found = renewal.cumulative(stats.gamma(shape, scale=unit), t * unit)
    assert_allclose(found, gamma_ranks(t, shape), 1e-9, 1e-12)


@pytest.mark.parametrize(("shape", "times"), [(0.3, [1.5, 2.001, 3.3]), (0.5, [1, 2, 3, 4])])
def test_shifted_lifetimes_are_right_at_and_beside_their_cusps(shape, times):
    found = renewal.cumulative(stats.gamma(shape, loc=1), times)
    assert_allclose(found, gamma_ranks(np.array(times), shape, loc=1), 1e-6)


def test_uniform_lifetimes_are_right_at_their_kinks():
    t = np.array([0.5, 1, 1.5, 2, 3])
    terms = [np.minimum(k - t, 0) ** k * np.exp(t - k) / math.factorial(k) for k in range(3)]
    assert_allclose(renewal.cumulative(stats.uniform(), t), sum(terms) - 1, 1e-8)


@pytest.mark.parametrize(
    ("spread", "times"), [(1e-7, [0.5, 1, 1.5, 2, 2.5, 3, 7.9]), (0.01, [700, 700.3])]
)
def test_narrow_lifetimes_keep_their_steps(spread, times):
    expected = stats.norm.cdf(times, RANKS, spread * np.sqrt(RANKS)).sum(axis=0)
    assert_allclose(renewal.cumulative(stats.norm(1, spread), times), expected, 1e-8)


def test_a_lifetime_with_no_mean():
    t = np.array([0.1, 1, 1e3, 1e5])
    expected = stats.levy.cdf(t, scale=RANKS**2.0).sum(axis=0)
    assert_allclose(renewal.cumulative(stats.levy(), t), expected, 1e-9)


def test_a_little_mass_below_zero_is_not_counted():
    cut = stats.truncnorm(-3.8, np.inf, loc=3.8)
    mean, variance = cut.stats()
    expected = [0, cut.cdf(1e-6), 500 / mean + (variance / mean**2 - 1) / 2]
    assert_allclose(renewal.cumulative(stats.norm(3.8, 1), [0, 1e-6, 500]), expected, 1e-8)


def test_it_never_falls_between_two_generations():
    found = renewal.cumulative(stats.uniform(1, 0.2), np.linspace(0, 4, 81))
    assert (np.diff(found) >= 0).all()
    assert_allclose(found[[30, 55, 75]], [1, 2, 3], 1e-8)
