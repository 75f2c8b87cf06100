"""Tables as they are published. Any warning that a test does not expect is an error."""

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


def test_rates_given_as_probabilities_are_noticed():
    with pytest.warns(DataWarning, match="may be death rates"):
        LifeTable.from_qx(AGES, MX)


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
