"""Characteristic roots, true and from cumulants, and the series built on them."""

import re

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import special, stats

from lotkarepro import InputError, renewal

BETA = stats.beta(10, 8.5, scale=19)
KURTZ = [10, 6.72, -1.30, -12.12]


def histogram_transform(z, shares, edges):
    z = np.asarray(z)[..., None]
    return (np.diff(-np.exp(-z * edges)) / (z * np.diff(edges))) @ shares


def test_nineteen_roots_of_a_beta_lifetime():
    roots = renewal.roots(BETA, 19)
    expected = [
        -0.0774422868 + 0.5873590276j,
        -0.2390903113 + 1.0593915441j,
        -1.0246740230 + 6.8897100967j,
    ]
    assert_allclose(roots[[0, 1, -1]], expected, 0, 2e-10)
    assert_allclose(renewal.roots(BETA, 5), roots[:5], 1e-11)


def test_uniform_roots_are_branches_of_lamberts_function():
    expected = 1 + special.lambertw(-1 / np.e, np.arange(1, 61))
    assert_allclose(renewal.roots(stats.uniform(), 60), expected, 1e-11)


@pytest.mark.parametrize(("p", "q"), [(0.5, 0.5), (2, 0.3), (0.2, 3)])
def test_densities_that_are_infinite_at_an_end(p, q):
    roots = renewal.roots(stats.beta(p, q), 4)
    assert_allclose([complex(mpmath.hyp1f1(p, p + q, -z)) for z in roots], 1, 1e-8)
    assert_allclose(roots.imag // (2 * np.pi), [1, 2, 3, 4])


def test_roots_where_the_transform_is_steep_are_not_missed():
    lifetime = stats.johnsonsb(4.3, 3.2)
    roots = renewal.roots(lifetime, 6)
    ages = np.linspace(0, 1, 4001)[1:-1]
    line = roots.real[-2:].mean() + 1j * np.arange(0, 200, 0.5)
    transform = np.exp(-np.outer([*roots, *line], ages)) @ lifetime.pdf(ages) / 4000
    assert_allclose(transform[:6], 1, 1e-7)
    angle = np.unwrap(np.angle((1 - transform[6:]) / line))
    assert round((angle[0] - angle[-1] - np.pi / 2) / (2 * np.pi)) == 5


@pytest.mark.parametrize(("p", "q", "least"), [(10, 8.5, 60), (30, 30, 14), (2, 300, 5)])
def test_a_refusal_names_the_number_of_roots_that_can_be_had(p, q, least):
    lifetime = stats.beta(p, q, scale=19)

    def limit(count):
        with pytest.raises(InputError, match="lost in rounding") as refusal:
            renewal.roots(lifetime, count)
        return int(re.search(r"is (\d+), not", str(refusal.value))[1])

    most = limit(renewal.MAX_ROOTS)
    assert least <= most == limit(100) == limit(most + 1)
    last = 19 * renewal.roots(lifetime, most)[-1]
    true = mpmath.findroot(lambda z: mpmath.hyp1f1(p, p + q, -z) - 1, last)
    assert_allclose(last, complex(true), 1e-7)


def test_a_narrow_lifetime_has_roots_close_to_the_imaginary_axis():
    roots = renewal.roots(stats.uniform(9.95, 0.1), 3)
    v = 2 * np.pi * np.arange(1, 4) / 10
    assert_allclose(roots.imag, v, 1e-6)
    assert_allclose(roots.real, np.log(np.sin(v / 20) / (v / 20)) / 10, 1e-4)


@settings(max_examples=8)
@given(st.lists(st.integers(0, 9), min_size=1, max_size=7), st.floats(-6, 9))
def test_the_count_of_roots_agrees_with_the_argument_principle(counts, exponent):
    shares = np.array([*counts, 3]) / (sum(counts) + 3)
    edges, unit = np.linspace(0, 1, shares.size + 1), 10**exponent
    lifetime = stats.rv_histogram((shares, edges * unit), density=False)
    roots = renewal.roots(lifetime, 7) * unit
    assert_allclose(histogram_transform(roots, shares, edges), 1, 1e-8)
    assert (np.diff(roots.real) <= 0).all()

    # Up a line between the last two roots, 1 - f winds once for each root to its right.
    line = roots.real[-2:].mean() + 1j * np.arange(0, 1500, 0.01)
    angle = np.unwrap(np.angle((1 - histogram_transform(line, shares, edges)) / line))
    assert round((angle[0] - angle[-1] - np.pi / 2) / (2 * np.pi)) == 6


def test_the_series_of_true_roots_tends_to_the_direct_solution():
    roots, t = np.append(0, renewal.roots(BETA, 19)), np.linspace(15, 60, 10)
    found = renewal.series(roots, renewal.coefficients(BETA, roots), t)
    assert_allclose(found, renewal.density(BETA, t), 0, 1e-7)


def test_uniform_coefficients_have_their_closed_form():
    roots = 1 + special.lambertw(-1 / np.e, np.arange(1, 6))
    assert_allclose(renewal.coefficients(stats.uniform(), roots), np.ones(5), 1e-10)


def test_a_complex_root_stands_for_a_pair():
    t = np.linspace(0, 5, 7)
    found = renewal.series([0, -1 + 2j], [3, 0.5j], t)
    assert_allclose(found, 3 - np.exp(-t) * np.sin(2 * t))


@given(st.floats(0.01, 2), st.floats(-8, 8))
def test_two_cumulants_give_the_root_of_a_quadratic(spread, exponent):
    mean = 10**exponent
    n = np.arange(1, 30)
    expected = (1 - np.sqrt(1 - 4j * np.pi * n * spread**2)) / spread**2 / mean
    roots = renewal.cumulant_roots([mean, (spread * mean) ** 2], 29)
    assert_allclose(roots, expected, 1e-9)
    slopes = mean - (spread * mean) ** 2 * expected
    assert_allclose(
        renewal.cumulant_coefficients([mean, (spread * mean) ** 2], roots), 1 / slopes, 1e-8
    )


def test_cumulant_roots_are_the_one_quartic_root_in_lotkas_half_quadrant():
    roots = renewal.cumulant_roots(KURTZ, 5000)
    for order in (1, 2, 6, 20, 5000):
        z = np.roots([-12.12 / 24, 1.30 / 6, 6.72 / 2, -10, 2j * np.pi * order])
        assert_allclose(roots[order - 1], z[(z.real < 0) & (z.imag > -z.real)], 1e-11)


def test_more_cumulants_bring_the_first_root_closer_to_the_true_one():
    cumulants = 50 * special.factorial(np.arange(12))  # of Gamma(50), with roots on a circle
    true = np.exp(2j * np.pi / 50) - 1
    errors = [abs(renewal.cumulant_roots(cumulants[:k], 1)[0] - true) for k in (2, 4, 8, 12)]
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < 1e-11


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (renewal.roots, (stats.lognorm(0.5), 3), "no upper bound"),
        (renewal.roots, (stats.uniform(-1, 5), 3), "below zero"),
        (renewal.roots, (BETA, 0), "at least 1"),
        (renewal.roots, (BETA, 2.5), "whole number"),
        (renewal.roots, (BETA, renewal.MAX_ROOTS + 1), "above the limit"),
        (renewal.roots, (stats.beta(2, 50), 40), "lost in rounding"),
        (renewal.coefficients, (BETA, [0, 1j]), "row 2 that is not a root"),
        (renewal.series, ([1j, -1j], [1, 1], [0]), "conjugates"),
        (renewal.series, ([1j], [1, 1], [0]), "same length"),
        (renewal.series, ([1], [1], [1e4]), "overflows"),
        (renewal.cumulant_roots, ([10], 1), "at least 2"),
        (renewal.cumulant_roots, ([-1, 1], 1), "mean"),
        (renewal.cumulant_roots, ([1, 0], 1), "variance"),
        (renewal.cumulant_roots, ([10, 4, 0, 200], 5), "positive real part"),
        (renewal.cumulant_roots, (KURTZ, 10**6), "above the limit"),
    ],
)
def test_bad_input_is_refused(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)
