"""Gumbel's printed formulas against the fitted law that the chapter's tables use."""

import numpy as np
import pytest
import sympy as sp
from scipy import optimize

from lotkarepro import datasets, extremes
from lotkarepro.ledger import Paper

PAPER = Paper("gumbel1936")
AGES = np.array([101, 102, 102, 103, 103, 103, 104, 104, 105, 107])
FIT = extremes.fit(AGES)
LAW = FIT.distribution
CONSTANTS = {"omegatilde": FIT.mode, "mu": 1 / FIT.scale}
SIZES = [5, 55, 110]


def evaluate(expression, **values):
    symbols = sorted(expression.free_symbols, key=str)
    return sp.lambdify(symbols, expression)(*(values[symbol.name] for symbol in symbols))


def right_side(item, **values):
    return evaluate(PAPER.formula("Equations", item).rhs, **values)


def gap(item, **values):
    equation = PAPER.formula("Equations", item)
    return evaluate(equation.lhs - equation.rhs, **values)


def slope(function, x, step=1e-4):
    return (function(x + step) - function(x - step)) / (2 * step)


def steepest_age(distribution):
    """The mode of a law, found from its distribution function alone."""
    grid = np.linspace(95, 115, 401)
    rough = grid[np.argmax(slope(distribution, grid))]
    return optimize.minimize_scalar(
        lambda x: -slope(distribution, x), bounds=(rough - 0.1, rough + 0.1)
    ).x


def test_the_mode_from_the_mean_is_the_fit_by_moments():
    mode = right_side("mode from the mean", omegabar=AGES.mean(), sigma=AGES.std())
    assert mode == pytest.approx(FIT.mode, abs=1e-10)


def test_eq_23_gives_the_quantiles_and_return_levels():
    y = PAPER.labels("Table IX")
    ages, chances = right_side("eq. 23", y=y, **CONSTANTS), np.exp(-np.exp(-y))
    assert ages == pytest.approx(LAW.ppf(chances), abs=1e-9)
    assert ages == pytest.approx(FIT.return_level(1 / (1 - chances)), abs=1e-9)


def test_the_product_law_is_that_of_the_older_of_two_draws():
    other = extremes.GumbelFit(mode=102, scale=2).distribution
    levels = (np.arange(1000) + 0.5) / 1000
    older = np.maximum.outer(LAW.ppf(levels), other.ppf(levels))
    product = PAPER.formula("Equations", "law of the older of the two")
    chance = evaluate(product, W=LAW.cdf(104), W_1=other.cdf(104))
    assert chance == pytest.approx((older < 104).mean(), abs=1e-3)


@pytest.mark.parametrize("n", SIZES)
def test_eqs_24_and_25_give_the_mode_of_the_highest(n):
    peak = steepest_age(lambda x: LAW.cdf(x) ** n)
    assert right_side("eq. 25", n=n, **CONSTANTS) == pytest.approx(peak, abs=1e-3)
    assert right_side("eq. 24", n=n) == pytest.approx((peak - FIT.mode) / FIT.scale, abs=1e-3)


@pytest.mark.parametrize("n", SIZES)
def test_the_density_of_the_lowest_is_the_slope_of_its_law(n):
    ages = np.linspace(99, 103, 9)
    density = right_side("density of the lowest", n=n, W=LAW.cdf(ages), w=LAW.pdf(ages))
    assert density == pytest.approx(slope(lambda x: 1 - LAW.sf(x) ** n, ages), abs=1e-6)


@pytest.mark.parametrize("n", SIZES)
@pytest.mark.parametrize("item", ["mode of the lowest in z", "eq. 26"])
def test_eqs_26_to_28_give_the_mode_of_the_lowest(item, n):
    z = optimize.brentq(lambda z: gap(item, n=n, z=z), 1, 20)
    age = right_side("eq. 28", y_min=right_side("eq. 27", z=z), **CONSTANTS)
    assert age == pytest.approx(steepest_age(lambda x: 1 - LAW.sf(x) ** n), abs=1e-3)


@pytest.mark.parametrize("n", SIZES)
def test_the_peak_condition_holds_at_the_mode_of_the_lowest(n):
    age = steepest_age(lambda x: 1 - LAW.sf(x) ** n)
    at_peak = {"W": LAW.cdf(age), "w": LAW.pdf(age), "wprime": slope(LAW.pdf, age)}
    assert gap("mode of the lowest", n=n, **at_peak) == pytest.approx(0, abs=1e-3)


def test_the_rough_form_of_eq_26_is_right_to_first_order():
    z = 30.0
    n = 1 + right_side("eq. 26", z=z)
    assert abs(gap("rough form of eq. 26", n=n, z=z)) < 1 / z**2


def test_the_dated_maxima_give_the_first_three_rows_of_table_viii():
    ages = datasets.load("swiss_lowest_maxima").pivot(columns="sex", values="age")
    ages["older"] = ages.max(axis=1, skipna=False)
    for age in (96, 97, 98):
        counts = (ages <= age).sum()
        counts = {**counts, "both": (counts["men"] + counts["women"]) / 2}
        assert counts == PAPER.table("Table VIII").loc[str(age)].to_dict()
