import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from lotkarepro import InputError, extremes

AGES = np.array([101, 102, 102, 103, 103, 103, 104, 104, 105, 107])
FITS = [
    ("moments", 0, 102.668750, 1.266857),
    ("likelihood", 0, 102.647781, 1.311355),
    ("likelihood", 1, 103.164168, 1.276436),
]
WAYS = [fit[:2] for fit in FITS]

any_data = pytest.mark.filterwarnings("ignore::lotkarepro.DataWarning")

whole_numbers = (
    st.lists(st.integers(0, 40), min_size=2, max_size=40)
    .filter(lambda values: max(values) - min(values) > 1)
    .map(np.array)
)


def constants(law):
    return law.mode, law.scale


def grouped_fit_by_search(values, counts, start):
    """Maximise the product of class probabilities, without derivatives."""

    @np.errstate(all="ignore")
    def cost(point):
        lower, upper = np.exp((point[0] - np.array([values, values + 1])) / point[1])
        total = counts @ (upper - np.log(-np.expm1(upper - lower)))
        return total if np.isfinite(total) else 1e300

    options = {"xatol": 1e-8, "fatol": 1e-7}
    return optimize.minimize(cost, start, method="Nelder-Mead", options=options).x


@pytest.mark.parametrize(("method", "grouping", "mode", "scale"), FITS)
def test_ten_ages_give_the_known_constants(method, grouping, mode, scale):
    law = extremes.fit(AGES, method, grouping)
    assert constants(law) == pytest.approx((mode, scale), abs=5e-7)


def test_moments_reproduce_gumbels_table_vii_for_women():
    ages = np.repeat(np.arange(97, 107), [3, 6, 9, 13, 12, 8, 1, 2, 0, 1])
    assert constants(extremes.fit(ages)) == pytest.approx((99.46558, 1.39837), abs=1e-5)


@pytest.mark.parametrize(("method", "grouping", "mode", "scale"), FITS)
def test_a_shift_of_a_billion_moves_only_the_mode(method, grouping, mode, scale):
    law = extremes.fit(AGES + 1e9, method, grouping)
    assert (law.mode - 1e9, law.scale) == pytest.approx((mode, scale), abs=1e-6)


@pytest.mark.parametrize(("method", "grouping"), WAYS)
@pytest.mark.parametrize(
    "given_as",
    [
        AGES.astype(np.uint8),
        AGES.astype(np.int8),
        AGES.astype(np.float16),
        tuple(AGES.tolist()),
        pd.Series(AGES, index=range(1900, 1910), dtype="Int64"),
    ],
)
def test_the_type_of_the_sequence_does_not_matter(given_as, method, grouping):
    assert extremes.fit(given_as, method, grouping) == extremes.fit(AGES, method, grouping)


def test_the_callers_array_is_left_alone():
    ages = AGES.astype(float)
    extremes.fit(ages, "likelihood")
    assert ages.tolist() == AGES.tolist()


@any_data
@pytest.mark.parametrize(("method", "grouping"), WAYS)
@given(values=whole_numbers, shift=st.integers(-(10**6), 10**6), power=st.integers(-200, 200))
def test_fits_follow_a_shift_and_a_change_of_units(values, shift, power, method, grouping):
    unit = 10.0**power
    law = extremes.fit(values, method, grouping)
    moved = extremes.fit((values[::-1] + shift) * unit, method, grouping * unit)
    assert (moved.mode / unit - shift, moved.scale / unit) == pytest.approx(
        constants(law), abs=1e-7
    )


@any_data
@given(whole_numbers)
def test_the_law_fitted_by_moments_has_the_datas_mean_and_variance(values):
    law = extremes.fit(values).distribution
    assert (law.mean(), law.var()) == pytest.approx((values.mean(), values.var()))


@any_data
@given(whole_numbers)
def test_likelihood_agrees_with_scipy(values):
    expected = stats.gumbel_r.fit(values.astype(float))
    assert constants(extremes.fit(values, "likelihood")) == pytest.approx(expected, abs=1e-9)


@any_data
@given(whole_numbers)
def test_grouped_likelihood_agrees_with_a_direct_search(values):
    start = (values.mean(), values.std() + 1)
    expected = grouped_fit_by_search(values, np.ones(len(values)), start)
    law = extremes.fit(values, "likelihood", grouping=1)
    assert constants(law) == pytest.approx(expected, abs=1e-5)


@any_data
@pytest.mark.parametrize(
    "counts",
    [(10**5, 0, 1), (1, 0, 10**5), (1, 10**5, 1), (10**5, 10**5, 1), (1, 10**5, 10**5)],
)
def test_grouped_likelihood_copes_with_lopsided_classes(counts):
    classes = np.arange(3)
    expected = grouped_fit_by_search(classes, np.array(counts), start=(1, 1))
    law = extremes.fit(np.repeat(classes, counts), "likelihood", grouping=1)
    assert constants(law) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("grouping", [1e-6, 1e-14, 1e-320])
def test_narrow_classes_give_the_ungrouped_fit(grouping):
    law = extremes.fit(AGES, "likelihood", grouping)
    assert constants(law) == pytest.approx((102.647781, 1.311355), abs=2e-6)


@any_data
@pytest.mark.parametrize("grouping", [0, 1])
def test_one_remote_value_gives_the_limiting_scale(grouping):
    # The remote value has no weight, so the scale is the mean's distance from the rest.
    law = extremes.fit([*np.tile(AGES, 100), 1e18], "likelihood", grouping)
    assert law.scale == pytest.approx(1e18 / 1001)


def test_grouping_undoes_the_rounding_down():
    exact = stats.gumbel_r(100.3, 0.6).ppf((np.arange(20_000) + 0.5) / 20_000)
    law = extremes.fit(np.floor(exact), "likelihood", grouping=1)
    assert constants(law) == pytest.approx((100.3, 0.6), abs=1e-3)


@pytest.mark.parametrize(("method", "grouping"), WAYS)
@pytest.mark.parametrize(
    ("maxima", "message"),
    [
        ([101, 102, math.nan, 105], r"missing value \(NaN\) in row 3"),
        ([101, math.inf], "infinite value in row 2"),
        ([101, "old"], "'old' in row 2"),
        ([], "at least 2 values, and has 0"),
        ([103], "at least 2 values, and has 1"),
        ([0.1] * 7, r"all the maxima are equal \(0.1\)"),
        ([[101, 102], [103, 105]], "one column"),
        ([-1e308, 1e308], "change their units"),
        ([0, 5e-324], "change their units"),
        (range(extremes.MAX_VALUES + 1), "above the limit"),
    ],
)
def test_unusable_maxima_are_refused_with_the_reason(maxima, message, method, grouping):
    with pytest.raises(InputError, match=message):
        extremes.fit(maxima, method, grouping)


@pytest.mark.parametrize(
    ("maxima", "grouping"),
    [([101, 102, 102], 1), ([10.2, 10.3], 0.1), (np.float32([10.2, 10.3]), 0.1), (AGES, 10)],
)
def test_two_neighbouring_classes_set_no_scale(maxima, grouping):
    with pytest.raises(InputError, match="two neighbouring classes"):
        extremes.fit(maxima, "likelihood", grouping)


@pytest.mark.parametrize(
    ("maxima", "grouping", "message"),
    [
        ([106.13, 101.17, 104.65, 100.88], 1, "100.88 in row 4 and 101.17 in row 2"),
        (AGES, 2, "101 in row 1 and 102 in row 2"),
        (AGES + 1e9, 3, "1000000101 in row 1 and 1000000102 in row 2"),
        ([0, 500, 1, 900], 100, "0 in row 1 and 1 in row 3"),
    ],
)
def test_values_finer_than_the_grouping_are_refused(maxima, grouping, message):
    with pytest.raises(InputError, match=message):
        extremes.fit(maxima, "likelihood", grouping)


@pytest.mark.parametrize(
    ("maxima", "unit", "error"),
    [
        (np.where(np.arange(10) % 2, AGES * 0.1, AGES / 10), 0.1, 1e-6),
        (np.float32(AGES / 10), 0.1, 1e-4),
        (np.round(AGES * 2.54, 1), 2.54, 0.02),  # whole inches, given in centimetres
    ],
)
def test_classes_need_not_meet_exactly(maxima, unit, error):
    law = extremes.fit(maxima, "likelihood", grouping=unit)
    assert (law.mode / unit, law.scale / unit) == pytest.approx(FITS[2][2:], abs=error)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "mle"}, "'moments' or 'likelihood', not 'mle'"),
        ({"grouping": 1}, "grouping needs method='likelihood'"),
        ({"method": "likelihood", "grouping": -1}, "zero or more"),
        ({"method": "likelihood", "grouping": math.nan}, "finite number"),
    ],
)
def test_unusable_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        extremes.fit(AGES, **options)


def test_a_search_that_does_not_converge_is_an_error(monkeypatch):
    monkeypatch.setattr(extremes._estimates, "_NEWTON_STEPS", 1)
    with pytest.raises(InputError, match="did not converge"):
        extremes.fit(AGES, "likelihood", grouping=1)


def test_censored_maxima_are_refused_by_name():
    with pytest.raises(InputError, match="does not allow for censoring"):
        extremes.fit(stats.CensoredData(uncensored=AGES, right=[108]), "likelihood")
