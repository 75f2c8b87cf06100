import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from lotkarepro import DataWarning, InputError, extremes

WAYS = [("moments", 0), ("likelihood", 0), ("likelihood", 1)]
FLOWS = [41, 55, 38, 72, 49, 63, 90, 35, 58, 47, 112, 52, 44, 67, 80]

any_data = pytest.mark.filterwarnings("ignore::lotkarepro.DataWarning")

whole_numbers = (
    st.lists(st.integers(0, 40), min_size=2, max_size=40)
    .filter(lambda values: max(values) - min(values) > 1)
    .map(np.array)
)


def warns(maxima, *options):
    """Whether the fit warns. A sample that sets no scale raises no alarm."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        try:
            extremes.fit(maxima, *options)
        except InputError as error:
            if "set no scale" not in str(error):
                raise
    return bool(caught)


@pytest.mark.parametrize(("method", "grouping"), WAYS)
@pytest.mark.parametrize("wild", [0, -9999, 99, 9999, -1e20, 9.97e36])
@pytest.mark.parametrize("size", [10, 60, 5000])
def test_a_wild_value_is_named_with_its_row(size, wild, method, grouping):
    maxima = np.insert(np.random.default_rng(0).gumbel(12, 0.5, size), 6, wild)
    tail = "upper" if wild > 12 else "lower"
    with pytest.warns(DataWarning, match=f"{tail} tail is too long.* in row 7. Remove") as got:
        extremes.fit(np.floor(maxima) if grouping else maxima, method, grouping)
    assert [warning.filename for warning in got] == [__file__]


@pytest.mark.parametrize("codes", [[-9999] * 3, [0] * 20, [-9999, 9999], [999] * 5])
def test_wild_values_do_not_hide_one_another(codes):
    maxima = [*np.random.default_rng(0).gumbel(12, 0.5, 60), *codes]
    with pytest.warns(DataWarning, match=f"reaching {codes[0]} in row 61"):
        extremes.fit(maxima)


@pytest.mark.parametrize("rounded", [False, True])
@pytest.mark.parametrize(
    ("law", "size", "fault"),
    [
        (stats.expon(0, 5), 10_000, "lower tail is too short"),
        (stats.norm(0, 5), 1000, "upper tail is too short|lower tail is too long"),
        (stats.uniform(0, 20), 300, "upper tail is too short"),
        (stats.gumbel_l(0, 5), 100, "upper tail is too short|lower tail is too long"),
        (stats.invweibull(2, 0, 20), 300, "upper tail is too long"),
    ],
)
def test_values_from_another_law_are_said_not_to_fit(law, size, fault, rounded):
    values = law.rvs(size, random_state=np.random.default_rng(0))
    with pytest.warns(DataWarning, match=f"Gumbel's law does not fit.*({fault}).*genextreme"):
        extremes.fit(np.floor(values) if rounded else values, "likelihood")


@pytest.mark.parametrize(
    ("size", "runs"), [(3, 600), (10, 600), (55, 600), (2000, 300), (9000, 300)]
)
def test_true_samples_seldom_warn(size, runs):
    samples = np.random.default_rng(size).gumbel(100, 1.5, (runs, size))
    assert np.mean([warns(sample) for sample in samples]) <= 0.03


@pytest.mark.parametrize("options", [(), ("likelihood", 1)])
@pytest.mark.parametrize(("size", "runs"), [(5, 150), (55, 150), (1000, 100), (30_000, 35)])
def test_true_samples_rounded_down_seldom_warn(size, runs, options):
    rng = np.random.default_rng(size)
    modes, scales = 100 + rng.random(runs), np.geomspace(0.2, 10, runs)
    samples = np.floor(rng.gumbel(modes, scales, (size, runs))).T
    assert np.mean([warns(sample, *options) for sample in samples]) <= 0.03


@pytest.mark.parametrize(("size", "whole"), [(60, 30), (60, 59), (300, 240), (5000, 2500)])
def test_a_record_that_turns_from_whole_units_to_tenths_seldom_warns(size, whole):
    samples = np.random.default_rng(size).gumbel(100.3, 1.5, (200, size))
    records = np.c_[samples[:, :whole].round(), samples[:, whole:].round(1)]
    assert np.mean([warns(record) for record in records]) <= 0.03


@pytest.mark.parametrize("count", [2, 5, 15, 30])
def test_a_heap_of_codes_is_not_taken_for_rounding(count):
    maxima = [12.1, 12.1, *np.linspace(11.5, 13.5, 18), *[-9999] * count]
    with pytest.warns(DataWarning, match="reaching -9999 in row 21"):
        extremes.fit(maxima)


def test_a_wild_value_is_found_wherever_it_stands_in_a_long_series():
    maxima = np.random.default_rng(0).gumbel(12, 0.5, 10_000)
    for row in range(1, 8):
        with pytest.warns(DataWarning, match=f"reaching 0 in row {row}"):
            extremes.fit(np.insert(maxima, row - 1, 0))


def test_rounding_is_recognised_through_floating_point_noise():
    tenths = np.floor(np.random.default_rng(0).gumbel(100, 1.5, 5000))
    assert not warns(np.where(np.arange(5000) % 2, tenths * 0.1, tenths / 10))


@given(whole_numbers, st.integers(-(10**6), 10**6), st.integers(-600, 600))
def test_the_warning_ignores_order_origin_and_units(values, shift, power):
    assert warns(values) == warns((values[::-1] + shift) * 2.0**power)


@any_data
@given(st.lists(st.floats(-1e100, 1e100), min_size=2, max_size=30))
def test_the_test_of_fit_copes_with_any_values(values):
    if np.ptp(values) >= extremes.MIN_RANGE:
        assert extremes.fit(values).scale == pytest.approx(extremes.fit(values * 2).scale)


@pytest.mark.parametrize(("method", "grouping"), WAYS)
@pytest.mark.parametrize("count", [2, 3, 8, 20])
@pytest.mark.parametrize("code", [-1, 0, -2, -9, -99, -99.9, 999])
def test_a_repeated_code_is_named(code, count, method, grouping):
    with pytest.warns(DataWarning, match=f"row 1. The value {code} is repeated.*Remove") as got:
        extremes.fit([*[code] * count, *FLOWS], method, grouping)
    assert [warning.filename for warning in got] == [__file__]


@pytest.mark.parametrize(
    ("maxima", "code"),
    [
        ([*FLOWS, -9, -1, -1, -1], "-1"),
        ([*np.divide(FLOWS, 1.5), 99, 99], "99"),
        (np.float32([*np.divide(FLOWS, 1.5), 99.9, 99.9]), "99.9"),
        ([*np.subtract(FLOWS, 100), -99, -99], "-99"),
        ([*np.divide(FLOWS, 100), 0, 0], "0"),
    ],
)
def test_a_code_is_named_beside_another_code_at_either_end_and_in_any_units(maxima, code):
    with pytest.warns(DataWarning, match=f"The value {code} is repeated"):
        extremes.fit(maxima)


@pytest.mark.parametrize(
    "maxima",
    [
        FLOWS,
        [-1, -1, -1, 0, 2, 1, 3, 5, 2, 4, 1, 8, 0, 3, 6],
        [-1, -1, 2, 3, 3, 4, 5, 5, 6, 7, 9, 12],
        [-1.0, -1.0, -0.4, 0.3, 1.2, 0.8, 2.6, 1.9, 4.1, 0.0, 5.5],
        [-9, -9, -7, -6, -8, -5, -7, -3, -6, -4, -1],
        [93, 94, 94, 95, 95, 95, 96, 97, 99, 99],
    ],
)
def test_real_values_that_look_like_codes_stay_quiet(maxima):
    assert not warns(maxima)


@pytest.mark.parametrize("digits", [0, 1])
@pytest.mark.parametrize("size", [12, 30])
def test_temperatures_that_cross_zero_warn_no_more_than_the_same_in_kelvins(size, digits):
    rng = np.random.default_rng(size)
    modes, scales = rng.uniform(-5, 8, 400), rng.uniform(0.7, 6, 400)
    samples = rng.gumbel(modes, scales, (size, 400)).T.round(digits)
    assert not any(warns(sample) and not warns(sample + 273) for sample in samples)
