"""The direct solution of the renewal equation, against closed forms and sums of ranks."""

import math
from fractions import Fraction

import numpy as np
import pytest
import scipy
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, stats

from lotkarepro import InputError, renewal
from lotkarepro.renewal import _density

RANKS = np.arange(1, 3000)[:, None]


def gamma_ranks(times, shape, loc=0.0):
    """A sum of gamma lifetimes is a gamma lifetime."""
    return stats.gamma.pdf(times, RANKS * shape, RANKS * loc).sum(axis=0)


def uniform_ranks(time, start, width):
    """Irwin and Hall's densities of sums of uniform lifetimes, in exact arithmetic."""
    total = Fraction(0)
    for n in range(1, 40):
        x = (Fraction(time) - n * Fraction(start)) / Fraction(width)
        if 0 < x < n:
            terms = (
                (-1) ** k * math.comb(n, k) * (x - k) ** (n - 1) for k in range(int(x) + 1)
            )
            total += sum(terms) / math.factorial(n - 1)
    return float(total) / width


def test_gamma_2_has_its_closed_form():
    t = np.linspace(0, 20, 1001)
    assert_allclose(renewal.density(stats.gamma(2), t), -np.expm1(-2 * t) / 2, 0, 1e-11)


def test_times_may_be_unsorted_repeated_tiny_and_far_out():
    t = np.array([1e100, 3, 0, 1e-30, 3, 1e-6, 1e9, 0.7])
    assert_allclose(renewal.density(stats.gamma(2), t), -np.expm1(-2 * t) / 2, 1e-9)


def test_exponential_lifetimes_renew_at_a_constant_rate():
    assert_allclose(renewal.density(stats.expon(scale=4), [0, 0.1, 7, 1e4]), 0.25, 1e-10)


def test_a_density_that_is_infinite_at_zero():
    assert_allclose(renewal.density(stats.gamma(0.5), [1, 0]), [2.0502545417, np.inf], 1e-10)


@pytest.mark.parametrize("shape", [0.05, 0.7, 1.5, 30, 1e4])
def test_gamma_lifetimes_give_the_sum_of_their_ranks(shape):
    t = max(shape, 1) * np.array([0.01, 0.9, 1, 2, 2.5, 7, 30])
    found = renewal.density(stats.gamma(shape), t)
    assert_allclose(found, gamma_ranks(t, shape), 1e-8, 1e-9 / shape)


@pytest.mark.parametrize(
    ("shape", "times"),
    [
        (0.3, [1.5, 2.1, 3.3, 5.2]),
        (0.5, [0.5, 2.01, 3, 4, 6.5]),
        (1, [2.001, 3, 4]),
        (2, [2, 3]),
    ],
)
def test_shifted_lifetimes_are_right_at_and_beside_their_cusps(shape, times):
    found = renewal.density(stats.gamma(shape, loc=1), times)
    assert_allclose(found, gamma_ranks(np.array(times), shape, loc=1), 1e-6)


def test_uniform_lifetimes_grow_exponentially_until_the_first_all_fail():
    t = np.linspace(0, 0.999999, 30)
    assert_allclose(renewal.density(stats.uniform(0, 1), t), np.exp(t), 1e-9)


@pytest.mark.parametrize(
    ("start", "width", "times"),
    [
        (0, 1, [1 + 1e-7, 1.5, 2 - 1e-5, 2, 3, 4.2]),
        (2, 1, [1, 2.5, 3.5, 4, 5, 6, 8, 17]),
        (10, 1e-4, [20.00005, 20.0001, 25, 30.0001, 40.0002]),
    ],
)
def test_uniform_lifetimes_are_right_at_their_kinks(start, width, times):
    expected = [uniform_ranks(time, start, width) for time in times]
    found = renewal.density(stats.uniform(start, width), times)
    assert_allclose(found, expected, 1e-6, 1e-9)


@pytest.mark.parametrize(
    ("spread", "time"), [(1e-7, 3), (1e-3, 20), (0.01, 700), (0.01, 700.5)]
)
def test_narrow_lifetimes_keep_their_waves(spread, time):
    expected = stats.norm.pdf(time, RANKS, spread * np.sqrt(RANKS)).sum()
    assert_allclose(renewal.density(stats.norm(1, spread), [time]), expected, 1e-6)


def test_a_lifetime_with_no_mean():
    t = np.array([0.1, 1, 1e3, 1e5])
    expected = stats.levy.pdf(t, scale=RANKS**2.0).sum(axis=0)
    assert_allclose(renewal.density(stats.levy(), t), expected, 1e-9)


@pytest.mark.parametrize(
    "lifetime",
    [
        stats.beta(2, 0.5),
        stats.triang(0.3),
        stats.lognorm(2),
        stats.rv_histogram(([1, 0, 5, 2], [0, 0.25, 0.5, 0.75, 1]), density=False),
    ],
    ids=["infinite at the end", "triangular", "lognormal", "histogram"],
)
def test_the_survivors_of_all_installations_make_up_the_stock(lifetime):
    time, edges = 1.25, np.linspace(0, 1.25, 6)
    # A cosine substitution crowds the nodes towards the kinks at each quarter.
    angle, weight = np.polynomial.legendre.leggauss(40)
    angle = (angle + 1) * np.pi / 2
    installed = (edges[:-1, None] + (1 - np.cos(angle)) / 8).ravel()
    weights = np.tile(weight * np.sin(angle) * np.pi / 16, 5)
    alive = renewal.density(lifetime, installed) * lifetime.sf(time - installed)
    assert weights @ alive + lifetime.sf(time) == pytest.approx(1, abs=2e-6)


def test_a_fine_comb_is_not_taken_for_its_average():
    teeth = np.tile([1.0, 0.0], 300)
    comb = stats.rv_histogram((teeth, np.linspace(0, 1, 601)), density=False)
    # On the lattice of half-teeth each rank is a B-spline, which sums in closed form.
    cell, total, rank = 1 / 600, 0.0, np.ones(1)
    for n in range(1, 16):
        rank = np.convolve(rank, teeth / teeth.sum())[:500]
        total += rank @ stats.irwinhall(n).pdf(450.5 - np.arange(500)) / cell
    assert_allclose(renewal.density(comb, [450.5 * cell]), total, 1e-6)


@settings(max_examples=12)
@given(st.floats(0.4, 12), st.floats(-9, 12))
def test_the_density_follows_the_unit_and_tends_to_one_over_the_mean(shape, exponent):
    unit, t = 10**exponent, np.array([0.5, 2, 1e6])
    found = renewal.density(stats.weibull_min(shape, scale=unit), t * unit) * unit
    assert_allclose(found, renewal.density(stats.weibull_min(shape), t), 1e-8, 1e-9)
    assert found[-1] == pytest.approx(1 / math.gamma(1 + 1 / shape), rel=1e-8)


def test_a_little_mass_below_zero_is_cut_off_and_the_rest_scaled_up():
    whole = stats.norm(3.8, 1)
    mean = integrate.quad(whole.sf, 0, 20)[0] / whole.sf(0)
    found = renewal.density(whole, [0, 500])
    assert_allclose(found, [whole.pdf(0) / whole.sf(0), 1 / mean], 1e-9)


def test_a_distribution_defined_by_its_density_alone():
    class Erlang(stats.rv_continuous):
        def _pdf(self, x):
            return x * np.exp(-x)

    assert_allclose(renewal.density(Erlang(a=0)(), [3]), (1 - math.exp(-6)) / 2, 1e-8)


def test_a_tail_that_scipy_integrates_wrongly_is_not_read():
    lifetime = stats.geninvgauss(2.3, 1.5)
    assert_allclose(renewal.density(lifetime, [1e9]), 1 / lifetime.mean(), 1e-8)


def test_a_survival_curve_may_stray_a_little_below_zero():
    class Noisy(stats.rv_continuous):
        def _pdf(self, x):
            return np.exp(-x)

        def _cdf(self, x):
            return -np.expm1(-x) + 5e-9 * np.exp(-((x - 22) ** 2))

    assert_allclose(renewal.density(Noisy(a=0)(), [100]), 1, 1e-7)


def test_an_unresolved_time_is_refused(monkeypatch):
    monkeypatch.setattr(_density, "MAX_GRID_POINTS", 2**14)
    with pytest.raises(InputError, match=r"time 5000 is not resolved.*too narrow"):
        renewal.density(stats.norm(1, 0.005), [5000])


@pytest.mark.parametrize(
    ("lifetime", "times", "message"),
    [
        (stats.norm(3, 1), [1], "0.00135 below zero"),
        (stats.poisson(3), [1], "is discrete"),
        (stats.randint(1, 5), [1], "is discrete"),
        (stats.rv_discrete(values=([1, 2], [0.5, 0.5])), [1], "is discrete"),
        (stats.poisson, [1], "frozen continuous"),
        (stats.logistic(10, 3), [1], "make_distribution and then scipy.stats.truncate"),
        (stats.gamma, [1], "frozen continuous"),
        ([1, 2, 3], [1], "frozen continuous"),
        (stats.gamma(-1), [1], "invalid parameters"),
        (stats.gamma([1, 2]), [1], "one distribution"),
        (stats.gamma(2), [1, -1], "negative in row 2"),
        (stats.gamma(2), [1, np.nan], "missing value"),
        (stats.gamma(2), [1e300], "1e-200 to 1e200"),
        (stats.gamma(2), range(renewal.MAX_TIMES + 1), "above the limit"),
    ],
)
@pytest.mark.parametrize("solve", [renewal.density, renewal.cumulative])
def test_bad_input_is_refused(solve, lifetime, times, message):
    with pytest.raises(InputError, match=message):
        solve(lifetime, times)


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="this SciPy has no such laws")
def test_scipys_newer_discrete_laws_are_told_from_its_continuous_ones():
    """Only the name of a private class tells them apart. This fails if SciPy changes it."""
    poisson = stats.make_distribution(stats.poisson)(mu=3)
    for lifetime in stats.Binomial(n=10, p=0.5), stats.Binomial(n=10, p=1.0), poisson:
        with pytest.raises(InputError, match="is discrete"):
            renewal.density(lifetime, [1])
    assert_allclose(renewal.density(stats.Uniform(a=0, b=1), [0.5]), math.exp(0.5))


@pytest.mark.parametrize("lifetime", [stats.norm(10, 3), stats.Normal(mu=10, sigma=3)])
def test_the_truncation_that_an_error_shows_can_be_run(lifetime):
    with pytest.raises(InputError, match="below zero") as refusal:
        renewal.density(lifetime, [1])
    call = str(refusal.value).partition("with ")[2]
    cut = eval(call, {"scipy": scipy, "numpy": np, "lifetime": lifetime})
    mean = 10 + 3 * stats.norm.pdf(10 / 3) / stats.norm.cdf(10 / 3)
    assert_allclose(renewal.density(cut, [1000]), 1 / mean, 1e-9)
