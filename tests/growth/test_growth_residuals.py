"""The warning that the residuals of a fit are not independent noise."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from lotkarepro import DataWarning, datasets, growth
from lotkarepro.growth import _residuals

X = np.arange(1, 21)
U = np.linspace(-5, 5, 40)
LOGISTIC = special.expit(U)


def share_warned(draw, runs):
    random = np.random.default_rng(0)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        for _ in range(runs):
            growth.fit(*draw(random))
    return len(caught) / runs


@pytest.mark.parametrize(
    ("x", "y"),
    [
        pytest.param(X, 3 * X, id="line"),
        pytest.param(X, 100 + 3 * X, id="high line"),
        pytest.param(X, X**2, id="parabola"),
        pytest.param(X[:10], 3 * X[:10], id="short line"),
        pytest.param(X, 3 * np.maximum(X - 4, 0), id="line after zeros"),
        pytest.param(X, np.maximum(X - 4, 0), id="whole steps after zeros"),
        pytest.param(np.tile(X, 3)[::-1], np.tile(3 * X, 3)[::-1], id="repeated line"),
        pytest.param(np.arange(5000), np.arange(5000), id="long line"),
        pytest.param(U, 0.5 + LOGISTIC, id="baseline"),
        pytest.param(U, LOGISTIC * (1 - 0.08 * np.maximum(U - 1, 0)), id="peak and decline"),
    ],
)
def test_a_curve_of_the_wrong_shape_warns_at_the_callers_line(x, y):
    with pytest.warns(DataWarning, match="misses the data systematically") as caught:
        growth.fit(x, y)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("row", [25, 33, 40])
def test_a_missing_value_entered_as_zero_is_named_by_its_row(row):
    y = np.where(np.arange(1, 41) == row, 0, LOGISTIC)
    with pytest.warns(DataWarning, match=f"y is 0 in row {row},"):
        growth.fit(U, y)
    with pytest.warns(DataWarning, match=f"y is 0 in row {41 - row},"):
        growth.fit(U[::-1], y[::-1])


@pytest.mark.parametrize("curve", ["logistic", "gompertz"])
def test_a_start_far_below_zero_warns_where_it_is_not_refused(curve):
    x = np.arange(8)
    with pytest.warns(DataWarning, match="y is -4 in row 1,.*cannot follow"):
        growth.fit(x, 10 - 14 * np.exp(-x / 3), curve)


def test_the_logistic_misses_the_censuses_but_not_those_to_1930():
    census = datasets.us_census()
    with pytest.warns(DataWarning, match="ceiling_error is too small"):
        growth.fit(census.index, census)
    growth.fit(census.loc[:1930].index, census.loc[:1930])


def test_on_a_long_plateau_cumulative_counts_warn_and_rounded_measurements_do_not():
    u = 2 * U
    increments = np.diff(1000 * special.expit(u), prepend=0)
    assert share_warned(lambda random: (u, random.poisson(increments).cumsum()), 100) >= 0.85
    level = 100 * special.expit(u)
    assert share_warned(lambda random: (u, random.normal(level, 0.2).round()), 100) <= 0.03


def test_cumulative_counts_warn():
    increments = np.diff(1000 * LOGISTIC, prepend=0)
    assert share_warned(lambda random: (U, random.poisson(increments).cumsum()), 200) >= 0.85


def sorted_repeats(random):
    u = np.repeat(U[::4], 5)
    return u, np.sort(random.normal(special.expit(u), 0.02).reshape(-1, 5)).ravel()


@pytest.mark.slow
@pytest.mark.parametrize(
    "draw",
    [
        pytest.param(lambda random: (U, random.normal(LOGISTIC, 0.02)), id="constant"),
        pytest.param(lambda random: (U, random.normal(LOGISTIC, LOGISTIC / 20)), id="growing"),
        pytest.param(lambda random: (U[::7], random.normal(LOGISTIC[::7], 0.01)), id="short"),
        sorted_repeats,
    ],
)
def test_independent_noise_seldom_warns(draw):
    assert share_warned(draw, 200) <= 0.03


@given(st.sampled_from(growth.CURVES), st.integers(4, 300), st.floats(2, 12))
def test_a_true_curve_with_no_noise_does_not_warn(curve, points, last):
    u = np.linspace(0.1, 0.1 + last / 3, points)
    growth.fit(1900 + 7 * u, 250 * growth.share(curve, u), curve)


@pytest.mark.parametrize("digits", [-1, 0, 1])
def test_rounding_a_long_true_curve_does_not_warn(digits):
    u = np.linspace(-12, 12, 100)
    growth.fit(u, (250 * special.expit(u)).round(digits))


def test_repeats_that_cancel_do_not_warn():
    growth.fit(np.repeat(U, 2), np.repeat(LOGISTIC, 2) + np.tile([-0.1, 0.1], len(U)))


@pytest.mark.parametrize(
    ("above", "below", "ratio"), [(1, 1, 0.001), (3, 9, 0.05), (40, 50, 0.5)]
)
def test_imhofs_formula_gives_the_f_distribution(above, below, ratio):
    form = np.diag(np.repeat([1 / above, -ratio / below], [above, below]))
    expected = stats.f.cdf(ratio, above, below)
    assert _residuals._chance_below_zero(form) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("level", [0, 100])
@pytest.mark.parametrize("points", [4, 5, 6, 7])
def test_a_line_too_short_for_a_pattern_warns(points, level):
    with pytest.warns(DataWarning, match="straight line.*later observations|systematically"):
        growth.fit(X[:points], level + 3 * X[:points])
