import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from scipy.special import expit

from lotkarepro import DataWarning, InputError, births, datasets
from lotkarepro.lifetable import LifeTable

LOGISTIC = {"rate": 0.031425, "midpoint": 1914.1}
YEARS = np.arange(1700, 2200, 20)


def makeham(infant=0.08, modal_age=75, unit=1):
    ages = np.arange(120)
    mx = 0.003 + 0.09 * np.exp(0.09 * (ages - modal_age))
    mx[0] += infant
    return LifeTable.from_mx(unit * ages, mx / unit)


def step_by_step(table, years, rate, midpoint, step=0.25):
    """The birth rate from eq. 1 by the midpoint rule, solved for one step after another."""
    times = np.arange(midpoint - 25 / rate, max(years) + 1, step)
    lived = step * table.survival(np.arange(step / 2, 130, step))
    born = lfilter([1], lived, expit(rate * (times - midpoint)))
    return np.interp(years, times - step / 2, born) / expit(rate * (years - midpoint))


@given(st.floats(0, 0.3), st.floats(60, 90), st.floats(0.02, 0.2))
def test_direct_solution_agrees_with_stepping(infant, modal_age, rate):
    table = makeham(infant, modal_age)
    years = 1900 + np.linspace(-8, 45, 30) / rate
    assert_allclose(
        births.direct_birth_rate(table, years, rate=rate, midpoint=1900),
        step_by_step(table, years, rate, 1900),
        rtol=1e-3,
    )


@pytest.mark.parametrize("rate", [1e-300, 1e-6, 0.03, 5])
def test_a_constant_death_rate_adds_to_the_rate_of_growth(rate):
    x = np.array([-1e6, -31, -30, -3, 0, 3, 30, 31, 999, 1e6])
    found = births.direct_birth_rate(
        LifeTable.from_mx([0], [0.02]), x / rate, rate=rate, midpoint=0
    )
    assert_allclose(found, 0.02 + rate * expit(-x), rtol=1e-8)


def test_lives_of_one_length_echo_the_growth():
    table = LifeTable.from_lx([0, 50, 50 + 1e-9], [1, 1, 0])
    years = np.linspace(-100, 2000, 43)
    x = 0.1 * (years[:, None] - 50 * np.arange(60))
    expected = (0.1 * expit(x) * expit(-x)).sum(axis=1) / expit(0.1 * years)
    found = births.direct_birth_rate(table, years, rate=0.1, midpoint=0)
    assert_allclose(found, expected, rtol=1e-7)
    with pytest.raises(InputError, match="still swing"):
        births.direct_birth_rate(table, [1e6], rate=0.1, midpoint=0)


@pytest.mark.parametrize(("rate", "error"), [(0.031425, 0.01), (0.01, 1e-4)])
def test_series_is_near_the_stepwise_solution(rate, error):
    found = births.birth_rate(makeham(), YEARS, rate=rate, midpoint=1914.1)
    assert_allclose(found, step_by_step(makeham(), YEARS, rate, 1914.1), rtol=error)


def test_series_serves_a_modern_table_up_to_the_documented_growth():
    qx = datasets.soa_qx(1502, 2007)
    table = LifeTable.from_qx(qx.index, qx)
    found = births.birth_rate(table, YEARS, rate=0.034, midpoint=1914)
    assert_allclose(found, step_by_step(table, YEARS, 0.034, 1914), rtol=births.MAX_ERROR)
    with pytest.raises(InputError, match="direct_birth_rate"):
        births.birth_rate(table, YEARS, rate=0.04, midpoint=1914)


@pytest.mark.parametrize("method", [births.birth_rate, births.direct_birth_rate])
def test_a_table_that_most_people_outlive_needs_its_ending(method):
    ages, lx, curve = [0, 40, 80], [100, 98, 70], {"rate": 0.01, "midpoint": 0}
    with pytest.warns(DataWarning, match="open group decides"):
        cut_short = [LifeTable.from_lx(ages, lx), LifeTable.from_qx(ages, [0.02, 0.1, 0.2])]
    for table in cut_short:
        with pytest.raises(InputError, match=r"age 80 with 7\d% still alive"):
            method(table, [0], **curve)
    with pytest.warns(DataWarning, match="open group decides"):
        one_length = LifeTable.from_qx(ages, [0, 0, 1])
    for table in [
        LifeTable.from_lx(ages, lx, last_expectation=9),
        LifeTable.from_lx([*ages, 100], [*lx, 0]),
        one_length,
    ]:
        expected = step_by_step(table, np.zeros(1), **curve)
        assert_allclose(method(table, [0], **curve), expected, rtol=1e-3)


def test_series_runs_from_the_stable_rate_to_the_stationary_one():
    table = makeham()
    early, late = births.birth_rate(table, [-1e300, 1e300], **LOGISTIC)
    assert early == pytest.approx(1 / table.discounted(LOGISTIC["rate"])[0], rel=0.01)
    assert late == pytest.approx(1 / table.expectation)


@given(st.floats(-1e6, 1e6), st.sampled_from([0.01, 12, 365]))
def test_birth_rate_follows_a_shift_and_a_change_of_units(shift, unit):
    moved = births.birth_rate(
        makeham(unit=unit), unit * YEARS + shift, rate=0.03 / unit, midpoint=unit * 1914 + shift
    )
    assert_allclose(unit * moved, births.birth_rate(makeham(), YEARS, rate=0.03, midpoint=1914))


def test_coefficients_for_a_constant_death_rate():
    # Here 1 / P(s) = 1 + s and lambda_n = (n - 1)!, so the series is that of (1 + s) exp(-s).
    found = births.coefficients(1, [1, 1, 2, 6, 24])
    assert_allclose(found, [1, 0, -1 / 2, 1 / 3, -1 / 8, 1 / 30])


def test_changing_mortality_uses_each_year_s_own_constants():
    # With two cumulants the series is (phi - lambda_2 phi'' / 2) / L0, at t + lambda_1.
    years = np.array([-40.0, 0, 25])
    expectation, mean, variance = np.array([[40, 50, 60], [32, 34, 36], [460, 480, 500]])
    phi = expit(0.03 * (years + mean))
    curvature = 0.03**2 * phi * (1 - phi) * (1 - 2 * phi)
    expected = (phi - variance * curvature / 2) / expectation / expit(0.03 * years)
    terms = births.series_terms(expectation, [mean, variance], years, rate=0.03, midpoint=0)
    assert_allclose(terms.sum(axis=0), expected)


@pytest.mark.parametrize(
    ("expectation", "cumulants", "reason"),
    [
        (0, [35, 500], "zero in row 1"),
        (50, [35, None], "missing value.*row 2"),
        ([50, 60], [35, 500], "same length"),
        ([50, 60], [[35, 36], [500]], "same number"),
        ([50, 60], np.ones((21, 2)), "limit of 20"),
    ],
)
def test_constants_that_do_not_fit_the_years_are_refused(expectation, cumulants, reason):
    with pytest.raises(InputError, match=reason):
        births.series_terms(expectation, cumulants, [1900, 1910], **LOGISTIC)


@given(st.floats(0.001, 10))
def test_the_series_is_right_or_refused(rate):
    years = 1900 + np.linspace(-6, 6, 13) / rate
    direct = births.direct_birth_rate(makeham(), years, rate=rate, midpoint=1900)
    try:
        found = births.birth_rate(makeham(), years, rate=rate, midpoint=1900)
    except InputError:
        assert rate > 0.035
    else:
        assert_allclose(found, direct, rtol=births.MAX_ERROR)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"rate": 0.07}, "series fails.*direct_birth_rate"),
        ({"rate": 3.1}, "0.03 for 3%"),
        ({"rate": 1e200}, "limit of 1000"),
        ({"rate": 0}, "above zero"),
        ({"rate": -0.03}, "above zero"),
        ({"midpoint": np.nan}, "midpoint"),
        ({"years": [1900, np.nan]}, "row 2"),
        ({"years": np.zeros(births.MAX_YEARS + 1)}, "above the limit"),
        ({"table": LifeTable.from_lx([20, 60], [2, 0])}, "begin at age 0, not 20"),
        ({"table": [1, 0.5]}, "must be a LifeTable"),
    ],
)
def test_meaningless_input_is_refused(change, reason):
    with pytest.raises(InputError, match=reason):
        births.birth_rate(**{"table": makeham(), "years": YEARS} | LOGISTIC | change)
