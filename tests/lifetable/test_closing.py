"""Tables as they are published. Any warning that a test does not expect is an error."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lotkarepro import DataWarning, datasets, read_table
from lotkarepro.lifetable import LifeTable

# Austrian men, 1992: Preston, Heuveline and Guillot (2001), box 3.1.
AGES = [0, 1, *range(5, 90, 5)]
LABELS = ["0", "1-4", *(f"{age}-{age + 4}" for age in range(5, 85, 5)), "85+"]
QX = [
    0.008672, 0.001479, 0.000766, 0.000963, 0.004872, 0.006405, 0.005659, 0.006779, 0.009368,
    0.014577, 0.023975, 0.035082, 0.054861, 0.089062, 0.132925, 0.187573, 0.304102, 0.435548, 1,
]  # fmt: skip
LX = np.cumprod([1, *(1 - np.array(QX[:-1]))])
MX = [*(-np.log1p(-np.array(QX[:-1])) / np.diff(AGES)), 1 / 5.247]


def through_a_file(folder, labels, values):
    path = folder / "table.csv"
    pd.DataFrame({"age": labels, "value": values}).to_csv(path, index=False)
    data = read_table(path)
    return data["age"], data["value"]


def abridge(modal_age, last, width):
    """Ages, qx, mx and the expectation at birth under Gompertz's law, from a fine grid."""
    grid = np.arange(14_000) / 100
    alive = np.exp(-np.exp(0.1 * (grid - modal_age)) + np.exp(-0.1 * modal_age))
    beyond = (np.cumsum(alive[::-1])[::-1] - alive / 2) / 100
    ages = np.arange(0, last + 1, width)
    deaths, lived = (-np.diff(column[100 * ages], append=0) for column in (alive, beyond))
    return ages, deaths / alive[100 * ages], deaths / lived, beyond[0]


@pytest.mark.parametrize(("build", "column"), [("qx", QX), ("lx", LX)])
@pytest.mark.parametrize("given_as", ["ages", "labels", "file"])
def test_austrian_men_need_their_last_expectation(build, column, given_as, tmp_path):
    columns = {"ages": (AGES, column), "labels": (LABELS, column)}
    columns["file"] = through_a_file(tmp_path, LABELS, column)
    build = getattr(LifeTable, f"from_{build}")
    with pytest.warns(DataWarning, match="open group.*21%.*age 85.*last_expectation") as caught:
        assert build(*columns[given_as]).expectation == pytest.approx(72.18, abs=0.005)
    assert [warning.filename for warning in caught] == [__file__]
    table = build(*columns[given_as], last_expectation=5.247)
    assert table.expectation == pytest.approx(72.889, abs=0.25)


def test_their_death_rates_need_nothing_more():
    assert LifeTable.from_mx(LABELS, MX).expectation == pytest.approx(72.889, abs=0.25)


def test_probabilities_given_as_rates_are_noticed():
    with pytest.warns(DataWarning, match="look like probabilities.*from_qx"):
        assert LifeTable.from_mx(AGES, QX).expectation == pytest.approx(54.2, abs=0.05)


@pytest.mark.parametrize("ages", [AGES, LABELS])
@pytest.mark.parametrize("last_expectation", [None, 5.247])
def test_rates_given_as_probabilities_are_noticed(ages, last_expectation):
    with pytest.warns(DataWarning, match="may be death rates"):
        LifeTable.from_qx(ages, MX, last_expectation=last_expectation)


@pytest.mark.parametrize("modal_age", [82, 92])
def test_rates_that_run_to_100_are_not_taken_for_a_complete_table(modal_age):
    ages, qx, mx, _ = abridge(modal_age, 110, 5)
    LifeTable.from_qx(ages[:21], qx[:21])
    with pytest.warns(DataWarning, match="may be death rates"):
        LifeTable.from_qx(ages[:21], 0.8 * mx[:21])


@pytest.mark.parametrize("last", [100, 115])
def test_single_years_picked_from_a_table_are_not_taken_for_groups(last):
    qx = datasets.soa_qx(1502, 2007).loc[:last:5]
    with pytest.warns(DataWarning, match="probabilities of single years"):
        LifeTable.from_qx(qx.index, qx)


@pytest.mark.parametrize(("per", "last"), [(1000, 50), (1000, 75), (100, 85), (100, 100)])
def test_rates_per_thousand_that_are_too_small_to_refuse_are_noticed(per, last):
    qx = datasets.soa_qx(1502, 2007).loc[:last]
    with pytest.warns(DataWarning, match="per hundred or per thousand"):
        LifeTable.from_mx(qx.index, -per * np.log1p(-qx))


@pytest.mark.parametrize("mistaken", [72.889, 85, 110_000])  # e0, the age itself, Tx
def test_another_figure_given_as_the_last_expectation_is_noticed(mistaken):
    with pytest.warns(DataWarning, match="years still to live at age 85"):
        LifeTable.from_lx(AGES, LX, last_expectation=mistaken)


def test_an_open_group_needs_no_qx_beside_its_expectation():
    blank = LifeTable.from_qx(LABELS, [*QX[:-1], None], last_expectation=5.247)
    assert blank.expectation == pytest.approx(72.889, abs=0.25)


@pytest.mark.parametrize("ending", [{}, {"last_expectation": 5.247}])
@pytest.mark.parametrize(("build", "column"), [("qx", [*QX, 1]), ("lx", [*LX, 0])])
def test_a_row_of_padding_does_not_hide_an_open_group(build, column, ending):
    with pytest.warns(DataWarning, match="21% alive at age 85.*leave out the later rows"):
        getattr(LifeTable, f"from_{build}")([*AGES, 90], column, **ending)


def test_rows_left_out_of_a_file_are_noticed_where_they_matter(tmp_path):
    def without_65_to_74(column):
        ages, values = through_a_file(tmp_path, LABELS, column)
        return ages[~ages.isin([65, 70])], values[~ages.isin([65, 70])]

    LifeTable.from_lx(*without_65_to_74(LX), last_expectation=5.247)
    with pytest.warns(DataWarning, match="ends at 64 but the next begins at 75"):
        LifeTable.from_qx(*without_65_to_74(QX), last_expectation=5.247)
    with pytest.warns(DataWarning, match="ends at 64 but the next begins at 75"):
        LifeTable.from_mx(*without_65_to_74(MX))


def test_cohorts_followed_to_their_end_give_no_warning():
    LifeTable.from_lx(range(6), [530, 159, 80, 48, 21, 5])
    LifeTable.from_qx(range(6), [0.99, 0.7, 0.5, 0.4, 0.4, 1])
    LifeTable.from_qx(range(6), [0.99, 0.7, 0.5, 0.4, 0.4, 0.4], last_expectation=2)
    LifeTable.from_lx(range(0, 91, 6), range(15, -1, -1))  # the same deaths in every group


@pytest.mark.parametrize("column", [LX, 1 - np.array(QX)])
def test_survival_given_as_probabilities_of_dying_is_noticed(column):
    with pytest.warns(DataWarning, match="looks like survivors"):
        LifeTable.from_qx(AGES, column)


@pytest.mark.parametrize(
    ("ages", "mx", "years"),
    [
        ([0, 1, 25, 50], [0.0923, 0.003, 0.005, 0.0069], "145"),
        ([0, 1, 50], [0.05, 0.003, 0.005], "200"),
        (AGES[:14], MX[:14], "53.6"),
        (AGES, [*MX[:-1], 0.09], "11.1"),
    ],
)
def test_an_open_group_that_lives_too_long_is_noticed(ages, mx, years):
    with pytest.warns(DataWarning, match=f"open group from age {ages[-1]} lives {years} years"):
        LifeTable.from_mx(ages, mx)


def test_a_closed_last_label_is_taken_as_open_with_a_warning(tmp_path):
    ages, mx = through_a_file(tmp_path, LABELS, MX)
    for columns in [(LABELS[:-1], MX[:-1]), (ages[ages < 85], mx[ages < 85])]:
        with pytest.warns(DataWarning, match="label is closed, but it is taken as open"):
            LifeTable.from_mx(*columns)


@pytest.mark.parametrize("missing", [None, np.nan, pd.NA, np.ma.masked, 0])
@pytest.mark.parametrize("kind", [list, lambda values: pd.Series(values, dtype=object)])
def test_rates_close_at_the_last_positive_one(kind, missing):
    table = LifeTable.from_mx([107, 108, 109, "110+"], kind([0.857143, 1.2, 0, missing]))
    assert table.expectation == pytest.approx(1.025209, abs=5e-7)
    assert table.ages.tolist() == [107, 108]


def test_a_missing_last_rate_that_many_reach_is_noticed():
    with pytest.warns(DataWarning, match="missing from row 19 on.*taken as open"):
        LifeTable.from_mx(LABELS, [*MX[:-1], np.nan])


def test_empty_rows_after_the_last_death_are_dropped():
    assert LifeTable.from_lx([0, 4, 8], [5, 0, None]).expectation == pytest.approx(2)
    assert LifeTable.from_qx([108, 109, 110], [0, 1, None], last_expectation=2).expectation == 3


@pytest.mark.parametrize("zeros", [1, 2, 3, 4, 20])
@pytest.mark.parametrize("first", [0, 100])
def test_zeros_after_nearly_everyone_has_died_give_no_warning(first, zeros):
    qx = np.pad([0.5, 0.7, 0.9, 0.99999], (0, zeros))
    ages = first + np.arange(len(qx))
    lx = np.cumprod(np.append(1, 1 - qx[:-1]))
    lived = lx[:4] @ (qx[:4] / -np.log1p(-qx[:4]))
    assert LifeTable.from_qx(ages, qx).expectation == pytest.approx(lived, abs=1e-5)
    assert LifeTable.from_lx(ages, lx).expectation == pytest.approx(lived, abs=1e-5)


def test_zeros_that_many_reach_are_noticed():
    qx = datasets.soa_qx(1502, 2007).loc[:99]
    qx.loc[85:] = 0
    with pytest.warns(DataWarning, match="open group decides the result"):
        LifeTable.from_qx(qx.index, qx)


def test_the_width_of_the_last_group_survives_a_file(tmp_path):
    labels, qx = ["0-59", "60-69", "70-79", "80-84", "85-109"], [0.1, 0.15, 0.3, 0.35, 1]
    with pytest.warns(DataWarning, match="12.5 more years"):
        direct = LifeTable.from_qx(labels, qx)
    with pytest.warns(DataWarning, match="12.5 more years"):
        read = LifeTable.from_qx(*through_a_file(tmp_path, labels, qx))
    assert read.expectation == direct.expectation


@pytest.mark.parametrize("first", [0, 65, 90])
@pytest.mark.parametrize("last", [100, 119])
def test_a_complete_table_of_american_women_gives_no_warning(first, last):
    qx = datasets.soa_qx(1502, 2007).loc[first:last]
    LifeTable.from_qx(qx.index, qx)
    LifeTable.from_lx(qx.index, np.cumprod(1 - qx.shift(fill_value=0)))
    LifeTable.from_mx([f"{age}-{age + 1}" for age in qx.index], -np.log1p(-qx))


def test_the_light_mortality_of_japanese_annuitants_gives_no_warning():
    lx = np.cumprod(1 - datasets.soa_qx(1468).shift(fill_value=0))[::5]
    LifeTable.from_qx(lx.index, 1 - lx.shift(-1, fill_value=0) / lx)


@given(st.floats(65, 92), st.sampled_from([100, 105, 110]), st.sampled_from([1, 5]))
def test_no_table_that_runs_to_100_gives_a_warning(modal_age, last, width):
    ages, qx, _, _ = abridge(modal_age, last, width)
    LifeTable.from_qx(ages, qx)


@given(st.floats(65, 92), st.sampled_from(range(60, 101, 5)), st.sampled_from([1, 5]))
def test_true_rates_give_no_warning_wherever_they_end(modal_age, last, width):
    ages, _, mx, expectation = abridge(modal_age, last, width)
    assert LifeTable.from_mx(ages, mx).expectation == pytest.approx(expectation, abs=0.25)


@given(st.floats(65, 92), st.sampled_from(range(60, 100, 5)), st.sampled_from([1, 5]))
def test_an_ending_that_costs_half_a_year_never_passes_in_silence(modal_age, last, width):
    ages, qx, _, expectation = abridge(modal_age, last, width)
    try:
        table = LifeTable.from_qx(ages, qx)
    except DataWarning:
        return
    assert table.expectation == pytest.approx(expectation, abs=0.5)


@pytest.mark.parametrize(
    ("ages", "mx"),
    [
        ([0], [0.001]),
        (range(101), [0.02] * 101),
        ([0, 1, 2], [0.9, 0.3, 0.1]),  # birds, who die young or not from age
        (np.multiply(AGES, 365), np.divide(MX, 365)),
    ],
)
def test_models_and_other_units_give_no_warning(ages, mx):
    LifeTable.from_mx(ages, mx)


@pytest.mark.parametrize("first", [0, 5])
def test_person_years_are_not_taken_for_survivors(first):
    Tx = (1e5 * LifeTable.from_mx(AGES, MX).to_frame()["Tx"]).round()
    with pytest.warns(DataWarning, match="looks like Tx.*survivors") as caught:
        LifeTable.from_lx(LABELS[first:], Tx[first:])
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("power", [0.5, 1, 1.05, 1.5, 2, 8])
def test_de_moivres_survivors_are_not_taken_for_person_years(power):
    ages = np.arange(101)
    table = LifeTable.from_lx(ages, (1 - ages / 100) ** power)
    assert table.expectation == pytest.approx(100 / (power + 1), abs=0.05)


def test_a_table_pickled_by_the_first_release_is_restored():
    table = LifeTable.__new__(LifeTable)
    state = {"ages": 0, "lx": 1, "_start": 0, "_width": np.inf, "_alive": 1, "_force": 0.02}
    table.__setstate__({name: np.array([value], float) for name, value in state.items()})
    assert table.expectation == pytest.approx(50)
    assert pickle.loads(pickle.dumps(table)).expectation == pytest.approx(50)
