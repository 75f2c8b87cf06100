import pickle
from math import factorial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from lotkarepro import InputError, datasets
from lotkarepro.lifetable import MAX_ROWS, LifeTable, curve_from_birth

# These toy tables end early on purpose. test_closing.py tests the warnings that they give.
pytestmark = pytest.mark.filterwarnings("ignore::lotkarepro.DataWarning")

AGES = [0, 1, 5, 10, 20, 40, 60, 80]
LX = np.array([1, 0.9, 0.85, 0.84, 0.8, 0.7, 0.5, 0.1])


@st.composite
def tables(draw):
    """Uneven tables in any unit of time, closed in each of the possible ways."""
    groups = st.tuples(st.floats(0.1, 10), st.just(0.0) | st.floats(1e-12, 0.95))
    widths, qx = np.array(draw(st.lists(groups, min_size=2, max_size=12))).T
    unit = draw(st.sampled_from([1e-3, 1, 365]))
    ages = unit * (draw(st.sampled_from([0, 20])) + np.cumsum(widths) - widths[0])
    ending = draw(st.sampled_from(["short", "complete", "open"]))
    if ending == "open":
        return LifeTable.from_mx(ages, (qx + 0.01) / widths / unit)
    if ending == "complete":
        qx[-1] = 1
    return LifeTable.from_qx(ages, qx)


def integrate(table, weight):
    """The integral of weight times survival, by Gauss's rule between the corners."""
    years, end = table.ages - table.ages[0], table.lifetime().support()[1]
    corners = np.append(years, 2 * years[-1] - years[-2])
    # A steep group needs short panels at its start.
    corners = np.unique(corners[:, None] + np.append(0, end * 2.0 ** np.arange(-24, 3)))
    nodes, weights = np.polynomial.legendre.leggauss(30)
    half = np.diff(corners)[:, None] / 2
    a = (corners[:-1, None] + half * (nodes + 1)).ravel()
    return (half * weights).ravel() @ (weight(a) * table.survival(table.ages[0] + a))


def test_english_life_table_3_gives_lotkas_moments():
    qx = datasets.soa_qx(1603)
    printed = [41.8752, 1352.762, 63298.28, 3482718, 210666300, 13580900000]
    assert_allclose(LifeTable.from_qx(qx.index, qx).moments(6), printed, rtol=1e-3)


def test_the_radix_does_not_matter():
    assert_allclose(
        LifeTable.from_lx(AGES, 100_000 * LX).moments(6), LifeTable.from_lx(AGES, LX).moments(6)
    )


@pytest.mark.parametrize("ages", [AGES, [20, 25, 30], [7]])
def test_a_constant_death_rate_gives_exponential_moments_on_any_groups(ages):
    table = LifeTable.from_mx(ages, [0.04] * len(ages))
    assert_allclose(table.moments(21), [factorial(n) * 25.0 ** (n + 1) for n in range(21)])
    assert_allclose(table.survival([ages[0] - 1, ages[0] + 150]), [1, np.exp(-6)])
    assert table.closing_share == 0


def test_a_high_death_rate_gives_a_probability_below_one():
    table = LifeTable.from_mx([90, 95], [0.6045155, 0.7])
    assert table.qx[0] == pytest.approx(0.951324, abs=5e-7)


def test_an_open_group_lives_the_reciprocal_of_its_rate():
    assert LifeTable.from_mx(["110+"], [0.5]).expectation == pytest.approx(2)
    assert LifeTable.from_mx([100, 110], [0, 0.5]).expectation == pytest.approx(12)


@pytest.mark.parametrize("kind", [list, np.array, pd.Series, pd.Index, pd.Categorical])
@pytest.mark.parametrize(
    "labels",
    [
        ["0", "1-4", " 5 – 109", "110+"],
        ["0-1", "1-5", "5-110", "110 +"],
        ["<1 year", "1-4 years", "5-109 years", "110+ years"],
        ["Under 1", "1 to 4", "5 to 109 years", "110 years and over"],
    ],
)
def test_labels_are_read_as_first_ages(kind, labels):
    assert LifeTable.from_mx(kind(labels), [0.1] * 4).ages.tolist() == [0, 1, 5, 110]


@pytest.mark.parametrize(
    ("ages", "expectation"),
    [([0, 10], 15), ([0, "10+"], 15), (["0", "1-4"], 3), (["0-1", "1-5"], 3)],
)
def test_the_last_group_dies_evenly_across_its_width(ages, expectation):
    assert LifeTable.from_qx(ages, [0, 1]).expectation == pytest.approx(expectation)
    assert LifeTable.from_lx(ages, [7, 7]).expectation == pytest.approx(expectation)


def test_a_table_that_stops_short_gets_one_more_group():
    table = LifeTable.from_qx([0, 5], [0, 0.5])
    assert table.expectation == pytest.approx(5 + 2.5 / np.log(2) + 0.5 * 2.5)
    assert table.closing_share == pytest.approx(0.5)
    assert_allclose(table.survival([10, 12.5, 15, 1e300]), [0.5, 0.25, 0, 0])


@pytest.mark.parametrize("last", [85, 100])
def test_an_abridged_table_keeps_the_expectation_of_the_complete_one(last):
    qx = datasets.soa_qx(1502, 2007).to_numpy()
    lx = np.append(1, np.cumprod(1 - qx))
    years_left = np.cumsum((lx[1:] + lx[:-1])[::-1] / 2)[::-1]  # the usual column Tx
    ages = np.array([0, 1, *range(5, last + 1, 5)])
    deaths, lived = (-np.diff(column[ages], append=0) for column in (lx, years_left))
    ending = {"last_expectation": years_left[last] / lx[last]}
    for table in [
        LifeTable.from_mx(ages, deaths / lived),
        LifeTable.from_lx(ages, lx[ages], **ending),
        LifeTable.from_qx(ages, deaths / lx[ages], **ending),
    ]:
        assert table.expectation == pytest.approx(years_left[0], abs=0.25)
        assert table.closing_share == 0
    lost = years_left[0] - LifeTable.from_lx(ages, lx[ages]).expectation
    assert lost == pytest.approx({85: 2, 100: 0.2}[last], abs=0.1)


@pytest.mark.parametrize("years", [0, -1, np.nan, "7"])
def test_the_last_expectation_must_be_a_positive_number(years):
    with pytest.raises(InputError, match="last_expectation"):
        LifeTable.from_lx(AGES, LX, last_expectation=years)


def test_rows_after_the_last_death_change_nothing():
    assert LifeTable.from_lx([0, 2, 3, 9], [5, 0, 0, 0]).expectation == pytest.approx(1)
    assert LifeTable.from_qx([0, 2, 3], [1, 0.5, 1]).expectation == pytest.approx(1)


def test_a_table_does_not_change_with_its_source():
    ages = np.array([0.0, 1.0])
    table = LifeTable.from_qx(ages, [0.5, 1])
    ages[1] = 9
    assert table.ages[1] == 1
    with pytest.raises(ValueError, match="read-only"):
        table.lx[0] = 2


@given(tables(), st.integers(0, 5))
def test_moments_agree_with_quadrature(table, n):
    assert_allclose(table.moments(n + 1)[n], integrate(table, lambda a: a**n), rtol=1e-7)


@given(tables(), st.sampled_from([-1e-3, -1e-12, 0, 1e-12, 1e-4, 0.1, 3]))
def test_discounted_years_agree_with_quadrature(table, steepness):
    rate = steepness / table.expectation
    if steepness < 0:
        rate = 1000 * steepness / table.lifetime().support()[1]
    assert_allclose(table.discounted(rate), integrate(table, lambda a: np.exp(-rate * a)))


def test_a_negative_rate_is_refused_only_where_the_integral_diverges():
    ageless = LifeTable.from_mx([0], [0.02])
    assert_allclose(ageless.discounted([-0.000166]), 1 / 0.019834)
    with pytest.raises(InputError, match=r"diverges at the rate -0.02 in row 2"):
        ageless.discounted([0, -0.02])
    assert_allclose(LifeTable.from_lx([0, 1], [1, 0]).discounted(-5), (np.exp(5) - 6) / 25)


@given(tables())
def test_the_frame_holds_the_usual_columns_of_the_same_curve(table):
    frame = table.to_frame()
    assert list(frame) == ["age", "qx", "lx", "dx", "Lx", "Tx", "ex"]
    assert_allclose(frame.lx, table.survival(frame.age), atol=1e-12)
    assert_allclose(frame.dx, -np.diff(frame.lx, append=0), atol=1e-12)
    assert_allclose(frame.qx[: len(table.ages)], table.qx)
    years = (frame.age - frame.age[0]).to_numpy()
    beyond = [integrate(table, lambda a, x=x: a >= x) for x in years]
    assert_allclose(frame.Tx, beyond, rtol=1e-7)
    assert_allclose(frame.Lx, -np.diff(frame.Tx, append=0), rtol=1e-6)
    assert_allclose(frame.ex * frame.lx, frame.Tx)


def test_the_frame_has_a_row_for_an_added_group_and_no_gap_where_nobody_is_left():
    assert LifeTable.from_qx([0, 5], [0, 0.5]).to_frame().age.tolist() == [0, 5, 10]
    assert LifeTable.from_lx([0, 2, 3], [5, 0, 0]).to_frame().ex.tolist() == [1, 0, 0]


@given(tables())
def test_lifetime_is_the_distribution_of_the_table(table):
    life = table.lifetime()
    low, high = life.support()
    shares = np.linspace(0.013, 0.987, 9)
    years = life.ppf(shares)
    assert low == 0 < high < np.inf
    assert_allclose(life.mean(), table.expectation)
    assert_allclose(table.survival(table.ages[0] + years), 1 - shares, atol=1e-9)
    assert_allclose(life.cdf(years), shares, atol=1e-9)
    step = 1e-7 * table.expectation
    slope = (life.sf(years - step) - life.sf(years + step)) / (2 * step)
    assert_allclose(life.pdf(years), slope, rtol=1e-4)


@pytest.mark.parametrize("protocol", range(2, pickle.HIGHEST_PROTOCOL + 1))
@pytest.mark.parametrize(
    ("table", "mean", "median"),
    [
        (LifeTable.from_lx([30, 42], [1, 0]), 6, 6),
        (LifeTable.from_mx([0], [0.02]), 50, 50 * np.log(2)),
    ],
)
def test_a_lifetime_survives_pickling_with_its_seed(table, mean, median, protocol):
    life = table.lifetime()
    life.random_state = 1933
    restored = pickle.loads(pickle.dumps(life, protocol))
    assert_allclose([restored.mean(), restored.median()], [mean, median])
    assert restored.support() == life.support()
    assert_allclose(restored.rvs(5), life.rvs(5))


def test_the_curve_of_a_constant_death_rate_has_its_closed_forms():
    curve = curve_from_birth(LifeTable.from_mx([0, 30], [0.02, 0.02]))
    rates = np.array([0.01, 0.03 + 0.2j])
    assert_allclose(curve.transform(rates), 1 / (0.02 + rates))
    beyond = np.exp(-0.03 * 45)
    assert_allclose(0.03 * curve.years_by_group(np.array([0, 45]), 0.01), [1 - beyond, beyond])
    ages, years = curve.slices(np.array([0, 50]))
    assert ages @ years == pytest.approx(2500 * (1 - 2 / np.e))


def test_lifetime_of_one_closing_group_is_uniform():
    life = LifeTable.from_lx([30, 42], [1, 0]).lifetime()
    assert_allclose([*life.support(), life.mean(), life.var()], [0, 12, 6, 12])


@pytest.mark.parametrize(
    ("build", "ages", "values", "reason"),
    [
        ("qx", [0, 1, 2], [0.9, 4.2, 1000], "above 1 in row 2.*per thousand"),
        ("qx", [0, 1, 2], [0.1, -0.1, 1], "negative in row 2"),
        ("qx", [0, 1, 2], [0.1, None, 1], "missing value.*row 2"),
        ("qx", [0, 1, 2], [0.1, 1], "same length"),
        ("qx", [0], [1], "at least 2"),
        ("lx", [0, 1, 2], [100, 90, 95], "rises in row 3"),
        ("lx", [0, 1], [0, 0], "zero in row 1"),
        ("lx", [0, 5, 1], [3, 2, 1], "out of order in row 3"),
        ("lx", [0, 1, 1], [3, 2, 1], "repeat in row 3"),
        ("lx", [-1, 0, 1], [3, 2, 1], "negative in row 1"),
        ("lx", ["0", "1-4", "total"], [3, 2, 1], "'total' in row 3"),
        ("lx", ["0", None, "5+"], [3, 2, 1], "missing value.*row 2"),
        ("lx", ["0", "1-4", "10-14"], [3, 2, 1], "'1-4' in row 2.*gap"),
        ("lx", ["0", "85+", "90"], [3, 2, 1], r"'85\+' in row 2"),
        ("lx", ["<ten", "15+"], [3, 2], "'<ten' in row 1"),
        ("lx", ["0", "1 to 4", "10+"], [3, 2, 1], "'1 to 4' in row 2.*gap"),
        ("lx", ["0", "5-2"], [3, 2], "'5-2' in row 2"),
        ("qx", [0, 1, 2], [0.1, 0.5, None], "missing value.*row 3"),
        ("lx", [0, 1, 2], [9, 5, None], "missing value.*row 3"),
        ("mx", [0, 1], [0, None], "zero or missing in every row"),
        ("mx", [0, 1], [None, None], "missing value.*row 1"),
        ("mx", [107, 108, 109, 110], [0.8, None, 1.2, None], "missing value.*row 2"),
        ("mx", [0, 40, 80, 85], [1.1, 14, 60, 150], "row 2.*per thousand"),
        ("mx", range(MAX_ROWS + 1), [0.1], "above the limit"),
    ],
)
def test_a_bad_table_is_refused_with_its_row(build, ages, values, reason):
    with pytest.raises(InputError, match=reason):
        getattr(LifeTable, f"from_{build}")(ages, values)


def test_requests_past_the_limits_are_refused():
    table = LifeTable.from_lx([0, 1e100], [2, 1])
    with pytest.raises(InputError, match="limit of 21"):
        table.moments(22)
    with pytest.raises(InputError, match="unit of age"):
        table.moments(6)
    with pytest.raises(InputError, match="unit of age"):
        table.discounted([-0.01])
    with pytest.raises(InputError, match="unit of age"):
        LifeTable.from_mx([0], [1e-320]).lifetime()
