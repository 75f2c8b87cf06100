import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import dblquad

from lotkarepro import DataWarning, InputError, stationary
from lotkarepro.stationary import _continuous

SURVIVAL = [0.8, 0.9, 0.8, 0.7, 0.6, 0.5, 0.3, 0]
DAUGHTERS = [0, 0.8, 0.5, 0, 0, 0, 0, 0]
FEMALES = [1872, 764, 2508, 1004, 827, 1280, 1110, 635]


@st.composite
def populations(draw):
    """Women, survival and daughters, fertile at every age so that waves fade quickly."""
    size = draw(st.integers(1, 8))

    def column(low, high):
        return np.array(draw(st.lists(st.floats(low, high), min_size=size, max_size=size)))

    return column(1, 1000), column(0.2, 0.99), column(0.1, 3)


def test_horts_constants_and_stationary_women():
    state = stationary.limit(FEMALES, SURVIVAL, DAUGHTERS)
    assert state.daughters_to_come == pytest.approx(4081)
    assert state.generation_length == pytest.approx(2.36)
    printed = [1729.24, 1383.39, 1245.05, 996.04, 697.23, 418.34, 209.17, 62.75]
    assert_allclose(state.females, printed, atol=0.005)


def test_projection_reaches_horts_stationary_men():
    women = stationary.project(FEMALES, SURVIVAL, DAUGHTERS, 60)
    men = stationary.project_males(
        [1966, 795, 2523, 978, 798, 1174, 782, 984],
        [0.78, 0.88, 0.78, 0.69, 0.59, 0.49, 0.27, 0],
        births=women[:-1] @ [0, 0.84, 0.53, 0, 0, 0, 0, 0],
    )
    printed = [1821.92, 1421.10, 1250.57, 975.44, 673.06, 397.10, 194.58, 52.54]
    assert_allclose(men[-1], printed, atol=0.005)


def test_a_doubling_population_has_a_limit_only_after_rescaling():
    rates = [0.5, 0.5, 0], [1, 4, 0]
    assert stationary.growth_factor(*rates) == pytest.approx(2, rel=1e-14)
    with pytest.raises(InputError, match="net reproduction rate is 3, not 1"):
        stationary.limit([16, 4, 1], *rates)
    state = stationary.limit([16, 4, 1], *rates, rescale=True)
    assert state.momentum == pytest.approx(16 / 15)


def test_a_rate_just_off_replacement_is_shown_with_enough_digits():
    with pytest.raises(InputError, match=r"0\.999998, not 1"):
        stationary.limit([1], [0], [0.999998])


def test_rounded_rates_are_refused_with_the_remedy():
    table = [100, 90, 81], [0.9, 0.9, 0], [0, 0.556, 0.617]  # stationary, but for the rounding
    with pytest.raises(InputError, match=r"1\.00017, not 1.*rounding.*rescale=True"):
        stationary.limit(*table)
    assert_allclose(stationary.limit(*table, rescale=True).females, table[0])


@pytest.mark.parametrize("rescale", [False, True])
@pytest.mark.parametrize(
    ("survival", "daughters", "period"),
    [
        ([0.5, 1 / 3, 0], [0, 0, 6], 3),
        ([1, 1, 1, 0], [0, 0.5, 0, 0.5], 2),
        ([1, 0, 1], [0, 1, 5], 2),  # nobody reaches the age that would break the cycle
    ],
)
def test_a_cycling_population_has_no_limit(survival, daughters, period, rescale):
    assert stationary.growth_factor(survival, daughters, False) == pytest.approx(1)
    with pytest.raises(InputError, match=f"cycles with period {period}"):
        stationary.limit(np.ones(len(survival)), survival, daughters, rescale, open_last=False)


def test_daughters_at_even_ages_only_need_not_cycle():
    rates = [1, 1, 1, 1, 0], [0, 0, 0.5, 0, 0.5]
    start = [4, 0, 0, 0, 0]
    assert_allclose(stationary.project(start, *rates, 1000)[-1], 1)
    assert_allclose(stationary.limit(start, *rates).females, 1)


def test_nobody_outlives_the_last_group():
    closed = stationary.limit(FEMALES, SURVIVAL, DAUGHTERS)
    left_open = stationary.limit(FEMALES, [*SURVIVAL[:-1], 0.4], DAUGHTERS, open_last=False)
    assert_allclose(left_open.females, closed.females)


def test_women_past_childbearing_leave_nobody():
    assert stationary.limit([0, 0, 0, 5, 5, 0, 0, 0], SURVIVAL, DAUGHTERS).momentum == 0


def test_series_are_read_by_position_and_left_unchanged():
    daughters = pd.Series([1.0, 4, 0], index=[10, 5, 0])
    state = stationary.limit(np.uint8([160, 40, 10]), (0.5, 0.5, 0), daughters, rescale=True)
    assert state.momentum == pytest.approx(16 / 15)
    assert daughters.tolist() == [1, 4, 0]


def test_growth_factor_survives_a_survivorship_that_underflows():
    daughters = np.r_[np.zeros(1999), 0.5]
    factor = stationary.growth_factor(np.full(2000, 0.5), daughters, open_last=False)
    assert factor == pytest.approx(0.5)


def test_horts_roots_solve_a_quadratic():
    wave = complex(-0.5, math.sqrt(0.11))
    roots = stationary.characteristic_roots(SURVIVAL, DAUGHTERS)
    assert_allclose(roots, [1, wave, wave.conjugate()])


def test_the_growth_factor_comes_first_among_roots_of_equal_modulus():
    roots = stationary.characteristic_roots([1, 1, 1, 0], [0, 0, 0, 16])
    assert_allclose(roots, [2, 2j, -2j, -2], atol=1e-12)


@given(populations(), st.booleans())
def test_projection_converges_to_horts_shortcut(population, open_last):
    females, survival, daughters = population
    state = stationary.limit(females, survival, daughters, rescale=True, open_last=open_last)
    daughters = daughters / stationary.net_reproduction(survival, daughters, open_last)
    path = stationary.project(females, survival, daughters, 3000, open_last)
    assert_allclose(path[-1], state.females, rtol=1e-8)
    assert state.momentum == pytest.approx(path[-1].sum() / females.sum())
    to_come = path @ stationary.daughters_to_come(survival, daughters, open_last)
    assert_allclose(to_come, state.daughters_to_come)


@given(populations(), st.booleans())
def test_roots_and_projection_agree_with_the_leslie_matrix(population, open_last):
    females, *rates = population
    matrix = stationary.projection_matrix(*rates, open_last)
    fifth = np.linalg.matrix_power(matrix, 5) @ females
    assert_allclose(stationary.project(females, *rates, 5, open_last)[-1], fifth)
    dominant = np.abs(np.linalg.eigvals(matrix)).max()
    roots = stationary.characteristic_roots(*rates, open_last)
    assert_allclose([stationary.growth_factor(*rates, open_last), roots[0]], dominant)
    # A root at zero is no part of the births, and is left out.
    roots = np.pad(roots, (0, len(matrix) - len(roots)))
    assert_allclose(np.poly(roots), np.poly(matrix), atol=1e-9)


@given(populations(), st.sampled_from([1e-200, 1e-3, 1e200]), st.booleans())
def test_momentum_ignores_the_units_of_women_and_of_fertility(population, unit, open_last):
    females, survival, daughters = population
    plain = stationary.limit(females, survival, daughters, True, open_last)
    scaled = stationary.limit(females * unit, survival, daughters * unit, True, open_last)
    assert scaled.momentum == pytest.approx(plain.momentum)


def test_a_fertile_last_group_grows_faster_if_it_is_open():
    rates = [0.5, 0.8, 0.9], [0, 0, 1]
    assert stationary.growth_factor(*rates, open_last=True) == pytest.approx(1.184902)
    assert stationary.growth_factor(*rates, open_last=False) == pytest.approx(0.4 ** (1 / 3))
    with pytest.warns(DataWarning, match="last survival is 0.9.*open_last=True"):
        assert stationary.growth_factor(*rates) == pytest.approx(0.736806)
    assert stationary.net_reproduction(*rates, open_last=True) == pytest.approx(0.4 / 0.1)
    assert (stationary.period(*rates, True), stationary.period(*rates, False)) == (1, 3)


def test_an_open_group_keeps_its_survivors():
    women = stationary.project([10, 20, 40], [0.5, 0.8, 0.25], [0, 2, 0], 1, open_last=True)
    men = stationary.project_males([10, 20, 40], [0.5, 0.8, 0.25], [40], open_last=True)
    assert women[1].tolist() == men[1].tolist() == [40, 5, 16 + 10]


def test_an_open_group_past_childbearing_adds_only_to_itself():
    closed = stationary.limit(FEMALES, SURVIVAL, DAUGHTERS).females
    state = stationary.limit(FEMALES, [*SURVIVAL[:-1], 0.75], DAUGHTERS, open_last=True)
    assert_allclose(state.females, [*closed[:-1], 4 * closed[-1]])


@pytest.mark.parametrize("last_daughters", [0, 1e-300, 1e-20])
def test_an_open_group_that_outlasts_the_births_sets_the_growth(last_daughters):
    rates = [0.5, 0.8, 0.9], [0, 0.5, last_daughters]
    women = stationary.project([1, 1, 1], *rates, 200, open_last=True).sum(axis=1)
    factor = stationary.growth_factor(*rates, open_last=True)
    assert factor == pytest.approx(women[-1] / women[-2])
    assert stationary.characteristic_roots(*rates, True)[0] == pytest.approx(factor)
    with pytest.warns(DataWarning, match="open_last"):
        assert stationary.growth_factor(*rates) == pytest.approx(0.5)


def test_an_open_group_in_which_nobody_dies_has_no_limit():
    with pytest.raises(InputError, match="nobody in the open last group ever dies"):
        stationary.limit([1, 1], [0.5, 1], [1, 0], open_last=True)
    golden = (1 + math.sqrt(5)) / 2  # Fibonacci's rabbits
    assert stationary.growth_factor([1, 1], [0, 1], open_last=True) == pytest.approx(golden)


COUNT_THE_OLD = [
    lambda p, f, **last: stationary.limit(np.ones(len(p)), p, f, True, **last).females,
    lambda p, f, **last: stationary.project(np.ones(len(p)), p, f, 3, **last),
    lambda p, f, **last: stationary.project_males(np.ones(len(p)), p, f, **last),
    stationary.projection_matrix,
]
COUNT_DAUGHTERS = [
    stationary.characteristic_roots,
    stationary.daughters_to_come,
    stationary.growth_factor,
    stationary.net_reproduction,
    stationary.period,
]


@pytest.mark.parametrize("call", COUNT_THE_OLD + COUNT_DAUGHTERS)
def test_an_unsaid_last_group_is_closed_with_one_warning_at_the_callers_line(call):
    rates = [0.5, 0.8, 0.4], [0, 1, 1]
    with pytest.warns(DataWarning, match="open_last=True.*open_last=False") as caught:
        assert_allclose(call(*rates), call(*rates, open_last=False))
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.raises(InputError, match="open_last must be True or False"):
        call(*rates, open_last="no")


@pytest.mark.parametrize("call", COUNT_DAUGHTERS)
def test_no_warning_where_the_last_group_has_no_bearing(call):
    assert_allclose(call([*SURVIVAL[:-1], 0.2], DAUGHTERS), call(SURVIVAL, DAUGHTERS))


@pytest.mark.parametrize("last", [0, 0.1])
@pytest.mark.parametrize("call", COUNT_THE_OLD + COUNT_DAUGHTERS)
def test_a_column_of_survivors_gives_one_warning(call, last):
    with pytest.warns(DataWarning, match="looks like.*lx") as caught:
        call([1, 0.98, 0.95, 0.5, 0.3, last], [0, 0, 0, 3, 4, 0])
    assert len(caught) == 1


@given(populations())
def test_any_survivorship_is_known_for_what_it_is(population):
    survivors = stationary.survivorship([0.9, 0.99, *population[1]])
    with pytest.warns(DataWarning, match="lx"):
        stationary.survivorship(survivors)


@pytest.mark.parametrize(
    "survival",
    [
        [1],
        [1, 1, 1, 0],
        [1, 0.5, 0],
        [1, 0.8, 0.9, 0.5, 0],
        [0.99, 0.9, 0.7, 0.4, 0],
        [1, 1, 1, 0.99, 0.97, 0.9, 0.6, 0.2],  # low mortality, rounded
    ],
)
def test_plausible_survival_is_not_taken_for_survivors(survival):
    assert stationary.survivorship(survival)[-1] == pytest.approx(np.prod(survival[:-1]))


@pytest.mark.parametrize(
    ("females", "survival", "daughters", "message"),
    [
        ([1, 1], [0.5, 0], [0, 0], "no daughters at any age"),
        ([1, 1], [0, 0], [0, 2], "survival is zero in row 1"),
        ([0, 0], [0.5, 0], [0.5, 1], "females is zero at every age"),
        ([1, 1], [0.5, 80], [0.5, 1], "above 1 in row 2"),
        ([1, -1], [0.5, 0], [0.5, 1], "females is negative in row 2"),
        ([1, 1], [0.5, 0], [0.5, np.nan], "daughters has a missing value .* row 2"),
        ([1, 1], [0.5], [0.5, 1], "same length"),
        ([1], [0.5, 0], [0.5, 1], "same length"),
        ([1e308, 1e308], [0.5, 0], [0.5, 1], "beyond the range"),
    ],
)
def test_limit_names_what_is_wrong(females, survival, daughters, message):
    with pytest.raises(InputError, match=message):
        stationary.limit(females, survival, daughters)


def test_growth_factor_needs_daughters():
    with pytest.raises(InputError, match="no daughters at any age"):
        stationary.growth_factor([0.5, 0], [0, 0])


def test_a_projection_that_overflows_is_refused():
    with pytest.raises(InputError, match="beyond the range"):
        stationary.project([1], [0], [10], 400)


def test_sizes_past_the_limits_are_refused():
    wide = np.ones(stationary.MAX_MATRIX_GROUPS + 1)
    for call in (
        lambda: stationary.survivorship(np.ones(stationary.MAX_GROUPS + 1)),
        lambda: stationary.project([1], [0], [1], stationary.MAX_STEPS + 1),
        lambda: stationary.project(wide, wide, wide, stationary.MAX_STEPS),
        lambda: stationary.projection_matrix(wide, wide),
        lambda: stationary.characteristic_roots(wide, wide),
    ):
        with pytest.raises(InputError, match="above the limit"):
            call()


@pytest.mark.parametrize("year", [1, 1e-6, 3e7])
def test_continuous_limit_of_step_functions_in_any_unit_of_time(year):
    state = stationary.continuous_limit(
        females=lambda age: 100 / year * (age < 30 * year),
        mortality=lambda age: 0.1 / year * (age > 50 * year),
        fertility=lambda age: 0.05 / year * (20 * year < age < 40 * year),
        last_age=100 * year,
    )
    F, expectation = 2000 + 750, 50 + 10 * (1 - math.exp(-5))
    assert state.daughters_to_come == pytest.approx(F)
    assert state.generation_length == pytest.approx(30 * year)
    assert state.births * year == pytest.approx(F / 30)
    assert state.total == pytest.approx(F / 30 * expectation)
    assert state.momentum == pytest.approx(F / 30 * expectation / 3000)


def test_de_moivres_law_may_be_infinite_at_the_last_age():
    state = stationary.continuous_limit(
        lambda age: 100 - age, lambda age: 1 / (100 - age), lambda age: 0.02, last_age=100
    )
    assert state.births == pytest.approx(100)
    assert state.momentum == pytest.approx(1)
    assert state.generation_length == pytest.approx(100 / 3)


def test_a_table_by_age_needs_no_row_for_the_last_age():
    women, daughters = [30, 20, 10], [0, 1, 0]
    state = stationary.continuous_limit(
        lambda age: women[int(age)], lambda age: 0, lambda age: daughters[int(age)], last_age=3
    )
    assert state.births == pytest.approx((30 + 20 / 2) / 1.5)


def test_continuous_limit_agrees_with_direct_double_integration():
    def weighted(weight):
        def integrand(z, y):
            return weight(y) * math.exp((y**2 - z**2) / 2) * z

        return dblquad(integrand, 0, 3, lambda y: y, 3)[0] / (1 - math.exp(-4.5))

    state = stationary.continuous_limit(math.cosh, lambda y: y, lambda y: y, 3, rescale=True)
    assert state.daughters_to_come == pytest.approx(weighted(math.cosh), rel=1e-9)
    c = weighted(lambda y: math.exp(-(y**2) / 2))
    assert state.generation_length == pytest.approx(c, rel=1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fertility": lambda age: 3}, "net reproduction rate is 3, not 1"),
        ({"fertility": lambda age: 0}, "no daughters at any age"),
        ({"females": lambda age: 0}, "females is zero at every age"),
        ({"females": [1, 2]}, "females must be a function of age"),
        ({"mortality": lambda age: -1}, "mortality is negative at age 1"),
        ({"mortality": lambda age: math.nan}, "mortality at age 1 must be a finite number"),
        ({"mortality": lambda age: 1e9}, "did not converge"),
        ({"mortality": lambda age: 50, "fertility": round}, "too small to determine"),
        ({"females": lambda age: age**-0.5}, "females has no finite value at age 0"),
        ({"last_age": 0}, "last_age must be above zero"),
        ({"rescale": "no"}, "rescale must be True or False"),
    ],
)
def test_continuous_limit_names_what_is_wrong(change, message, monkeypatch):
    monkeypatch.setattr(_continuous, "MAX_EVALUATIONS", 10_000)
    sound = {"females": lambda age: 1, "mortality": lambda age: 0, "fertility": lambda age: 1}
    with pytest.raises(InputError, match=message):
        stationary.continuous_limit(**sound | {"last_age": 1} | change)
