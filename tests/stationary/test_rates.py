import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.signal import lfilter

from lotkarepro import DataWarning, InputError, read_table
from lotkarepro.lifetable import LifeTable
from lotkarepro.stationary import from_rates

AGELESS = LifeTable.from_mx([0], [0.02])
FERTILE = list(range(15, 50, 5))
FERTILITY = np.array([0.05, 0.15, 0.2, 0.15, 0.1, 0.04, 0.01])
GROUPS = list(range(0, 55, 5))
WOMEN = [160, 140, 120, 100, 85, 70, 60, 50, 40, 35, 140]


@st.composite
def populations(draw):
    """A table, closed in either way and with corners inside the groups, and its fertility."""
    ages = [0, 1, 7, 22, 38, 61, 80]
    young = np.array(draw(st.lists(st.floats(0.001, 0.02), min_size=5, max_size=5)))
    mx = np.array([*young, 0.05, 1.5])
    table = LifeTable.from_mx(ages, mx) if draw(st.booleans()) else None
    lx = np.exp(-np.cumsum(np.append(0, mx[:-1] * np.diff(ages))))
    rows = draw(st.sampled_from([4, 7]))  # with 4, childbearing runs into the closing group
    table = table or LifeTable.from_lx([*ages[:rows], 95], [*lx[:rows], 0])
    return table, np.array(draw(st.lists(st.floats(0.02, 0.3), min_size=7, max_size=7)))


def lived(table, low, high, rate=0.0):
    corners = [age for age in table.ages if low < age < high]
    return quad(lambda a: table.survival(a)[0] * np.exp(-rate * a), low, high, points=corners)[
        0
    ]


def test_a_constant_death_rate():
    model = from_rates(AGELESS, FERTILE, FERTILITY)
    assert model.net_reproduction == pytest.approx(0.958390, abs=5e-7)
    assert model.intrinsic_rate == pytest.approx(-0.00149502, abs=5e-9)
    assert model.generation_length == pytest.approx(28.4282, abs=5e-5)
    assert model.momentum(GROUPS, WOMEN) == pytest.approx(1.469, abs=5e-4)
    older = np.exp(-(0.02 - 0.00149502) * np.array([0, 15, 50]))
    assert_allclose(model.stable([0, 15, "50+"]), -np.diff(older, append=0), rtol=1e-6)


@settings(max_examples=12)
@given(populations())
def test_the_rate_solves_lotkas_equation_and_gives_the_stable_ages(population):
    table, fertility = population
    model = from_rates(table, FERTILE, fertility, sex_ratio=1)
    r = model.intrinsic_rate
    for rate, total in [(0, model.net_reproduction), (r, 1)]:
        years = [lived(table, age, age + 5, rate) for age in FERTILE]
        assert fertility @ years / 2 == pytest.approx(total)
    assert np.exp(r * model.generation_length) == pytest.approx(model.net_reproduction)
    years = np.array([lived(table, *ends, r) for ends in [(0, 15), (15, 85), (85, 400)]])
    assert_allclose(model.stable([0, 15, 85]), years / years.sum(), rtol=1e-6)


@pytest.mark.filterwarnings("ignore:the groups of women are too wide")
@settings(max_examples=12)
@given(populations(), st.lists(st.floats(1, 100), min_size=4, max_size=4))
def test_momentum_is_where_a_projection_in_small_steps_ends(population, women):
    table, fertility = population
    step, firsts = 0.25, np.array([0, 12, 33, 50])
    ages = np.arange(step / 2, 200, step)
    alive = table.survival(ages)
    group = np.searchsorted(firsts, ages) - 1
    net = alive * np.append(fertility, 0)[np.digitize(ages, [*FERTILE, 50]) - 1]
    net /= net.sum()
    cohorts = (women / np.bincount(group, alive))[group]  # the size of each at its birth
    to_founders = np.correlate(np.pad(net, (0, 4000)), cohorts)[1:]
    births = lfilter([1], np.append(1, -net), to_founders)
    # The first step's births are split between its two halves.
    mean = ages @ net / step
    final = (births[-1] * (mean + 0.5) + cohorts @ net / 2) / mean * alive.sum()
    found = from_rates(table, FERTILE, fertility).momentum(firsts, women)
    assert found == pytest.approx(final / sum(women), rel=1e-3)


@settings(max_examples=12)
@given(populations())
def test_a_stationary_population_has_no_momentum(population):
    table, fertility = population
    model = from_rates(table, FERTILE, fertility)
    ends = zip(GROUPS, [*GROUPS[1:], 400], strict=True)
    assert model.momentum(GROUPS, [lived(table, *pair) for pair in ends]) == pytest.approx(1)


@pytest.mark.parametrize("excess", [0, 1e-15, -1e-9, 9e-7, 2e-6, -1e-4])
def test_at_replacement_a_generation_is_the_mean_age_of_mothers(excess):
    table = LifeTable.from_lx([0, 60, 70], [1, 1, 0])
    model = from_rates(table, ["20-39"], [(1 + excess) / 20], sex_ratio=0)
    # Ages spread evenly over 20 years have a variance of 400 / 12.
    expected = 30 - excess / 30 * 400 / 24
    assert model.generation_length == pytest.approx(expected, abs=1e-8)
    assert model.intrinsic_rate == pytest.approx(np.log1p(excess) / expected, abs=1e-14)


@pytest.mark.parametrize("first", ["Under 20", "<20", "under 20 years"])
def test_a_first_group_without_a_first_age_is_not_spread_over_childhood(tmp_path, first):
    labels, fertility = [first, "20-24", "25-29"], [0.05, 0.15, 0.2]
    rows = [f"{label},{births}" for label, births in zip(labels, fertility, strict=True)]
    (tmp_path / "rates.csv").write_text("\n".join(["age,fertility", *rows]))
    read = read_table(tmp_path / "rates.csv")
    for ages in labels, np.array(labels), read["age"], read["age"].rename("group"):
        with pytest.raises(InputError, match="give its first age"):
            from_rates(AGELESS, ages, fertility)


@pytest.mark.parametrize(
    ("ages", "fertility", "start", "end"),
    [
        (["Under 20", "20-39"], [0, 0.1], 20, 40),
        (["0-19", "20-39"], [0.1, 0.1], 0, 40),
        (["<5", "5-9"], [0.1, 0.1], 0, 10),
    ],
)
def test_a_first_group_that_leaves_no_doubt_is_taken_as_it_stands(ages, fertility, start, end):
    years = (np.exp(-0.02 * start) - np.exp(-0.02 * end)) / 0.02
    model = from_rates(AGELESS, ages, fertility, sex_ratio=0)
    assert model.net_reproduction == pytest.approx(0.1 * years)


def test_labels_single_years_and_barren_groups_give_the_same():
    labels = [f"{age}-{age + 4}" for age in FERTILE]
    expected = from_rates(AGELESS, FERTILE, FERTILITY).momentum(GROUPS, WOMEN)
    for ages, fertility in [
        (labels, FERTILITY),
        ([*labels[:-1], "45+"], FERTILITY),
        (range(15, 50), np.repeat(FERTILITY, 5)),
        (range(0, 105, 5), np.pad(FERTILITY, (3, 11))),
    ]:
        found = from_rates(AGELESS, ages, fertility).momentum(GROUPS, WOMEN)
        assert found == pytest.approx(expected)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"fertility": 1000 * FERTILITY}, "50 in row 1.*per thousand"),
        ({"fertility": 0 * FERTILITY}, "zero at every age"),
        ({"fertility": [*FERTILITY[:-1], None]}, "missing value.*row 7"),
        ({"fertility": FERTILITY[1:]}, "same length"),
        ({"ages": [25], "fertility": [0.2]}, "label that gives its width"),
        ({"table": LifeTable.from_mx([15], [0.02])}, "begin at age 0, not 15"),
        ({"table": LifeTable.from_lx([0, 10], [1, 0])}, "no girl lives"),
        ({"table": [1, 0.9]}, "must be a LifeTable"),
        ({"sex_ratio": 105}, "boys per girl"),
        ({"sex_ratio": -1}, "boys per girl"),
    ],
)
def test_bad_rates_are_refused(change, reason):
    with pytest.raises(InputError, match=reason):
        from_rates(**{"table": AGELESS, "ages": FERTILE, "fertility": FERTILITY} | change)


@pytest.mark.parametrize(
    ("ages", "women", "reason"),
    [
        ([0, 15, "45+"], [3, 2, 1], "begins at age 45, before childbearing ends at 50"),
        ([15, 50], [2, 1], "begin at age 0"),
        ([0, 50], [0, 0], "zero at every age"),
        ([0, 50], [1, 2, 3], "same length"),
    ],
)
def test_bad_counts_of_women_are_refused(ages, women, reason):
    with pytest.raises(InputError, match=reason):
        from_rates(AGELESS, FERTILE, FERTILITY).momentum(ages, women)


def test_an_open_group_that_outlasts_the_births_has_no_stable_share():
    with pytest.raises(InputError, match="no stable population"):
        from_rates(AGELESS, FERTILE, FERTILITY / 3).stable(GROUPS)


def test_likely_slips_give_a_warning():
    with pytest.warns(DataWarning, match=r"17\.5 children.*divide by the group's width"):
        from_rates(AGELESS, FERTILE, 5 * FERTILITY)
    with pytest.warns(DataWarning, match="looks like a share"):
        from_rates(AGELESS, FERTILE, FERTILITY, sex_ratio=0.512)
    with pytest.warns(DataWarning, match="ends at age 55.*taken as open"):
        from_rates(AGELESS, FERTILE, FERTILITY).momentum([*GROUPS[:-1], "50-54"], WOMEN)


@pytest.mark.parametrize("wide", [[0, 15, 65], [0, 15, 50], [0, 50]])
def test_a_young_population_needs_narrow_groups_to_give_keyfitzs_momentum(wide):
    model = from_rates(AGELESS, FERTILE, 2 * FERTILITY)
    r, net = model.intrinsic_rate, model.net_reproduction
    at_replacement = from_rates(AGELESS, FERTILE, 2 * FERTILITY / net)
    keyfitz = (r + 0.02) * 50 / (r * at_replacement.generation_length) * (net - 1) / net
    assert model.momentum(GROUPS, model.stable(GROUPS)) == pytest.approx(keyfitz, rel=2e-3)
    with pytest.warns(DataWarning, match="too wide.*five years"):
        assert model.momentum(wide, model.stable(wide)) < 0.98 * keyfitz


def test_wide_groups_of_a_stationary_population_give_no_warning():
    women = -np.diff(np.exp(-0.02 * np.array([0, 15, 65])), append=0)
    model = from_rates(AGELESS, FERTILE, FERTILITY)
    assert model.momentum([0, 15, 65], women) == pytest.approx(1)


def test_shares_of_all_births_are_not_taken_for_rates():
    shares = (FERTILITY / FERTILITY.sum()).round(3)
    with pytest.warns(DataWarning, match="adds up to 1.*multiply by that total"):
        from_rates(AGELESS, FERTILE, shares)
    from_rates(AGELESS, FERTILE, shares * 5.02 / 5)
