import copy
import dataclasses
import math
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from lotkarepro import DataWarning, InputError, extremes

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
    monkeypatch.setattr(extremes, "_NEWTON_STEPS", 1)
    with pytest.raises(InputError, match="did not converge"):
        extremes.fit(AGES, "likelihood", grouping=1)


def test_a_return_level_is_passed_once_in_its_period():
    law, periods = extremes.GumbelFit(100, 1.5), np.array([1.01, 2, 100, 1e20])
    assert 1 / stats.gumbel_r.sf(law.return_level(periods), 100, 1.5) == pytest.approx(periods)
    assert law.return_level(2) == pytest.approx(100 - 1.5 * math.log(math.log(2)))
    assert isinstance(law.return_level(2), float)
    assert law.return_level(iter([2, 10])).shape == (2,)


def test_a_return_period_must_exceed_one():
    with pytest.raises(InputError, match="above 1, and is 1 in row 2"):
        extremes.GumbelFit(100, 1.5).return_level([10, 1])


def test_a_law_needs_a_positive_scale():
    with pytest.raises(InputError, match="scale must be above zero"):
        extremes.GumbelFit(100, 0)


def test_censored_maxima_are_refused_by_name():
    with pytest.raises(InputError, match="does not allow for censoring"):
        extremes.fit(stats.CensoredData(uncensored=AGES, right=[108]), "likelihood")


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


def cover(size, runs, method, grouping=0, scale=1.5, level=0.95):
    """The share of intervals that hold the true 100-year level."""
    rng, held = np.random.default_rng(size), []
    for mode in 100 + rng.random(runs):
        maxima = rng.gumbel(mode, scale, size)
        if not grouping or np.ptp(maxima := np.floor(maxima)) > 1:
            low, high = extremes.fit(maxima, method, grouping).return_interval(100, level)
            held.append(low <= stats.gumbel_r.isf(0.01, mode, scale) <= high)
    return np.mean(held)


@any_data
@pytest.mark.slow
@pytest.mark.parametrize("method", ["moments", "likelihood"])
@pytest.mark.parametrize("size", [10, 30, 100, 3000])
def test_the_interval_covers_the_true_level(size, method):
    assert 0.93 <= cover(size, 1500, method) <= 0.97


@any_data
@pytest.mark.slow
@pytest.mark.parametrize(("size", "scale"), [(10, 1.5), (55, 0.5), (1000, 0.4)])
def test_the_interval_covers_the_true_level_of_grouped_maxima(size, scale):
    assert 0.93 <= cover(size, 1500, "likelihood", 1, scale) <= 0.97


@any_data
def test_the_level_sets_the_cover():
    assert cover(10, 400, "moments", level=0.5) == pytest.approx(0.5, abs=0.075)  # 3 errors


@pytest.mark.parametrize(
    ("method", "variance"),
    [  # the large-sample variances of the level at reduced value y, as polynomials in y
        ("likelihood", [1.10866, 0.51404, 0.60793]),
        ("moments", [1.16781, 0.19165, 1.1]),
    ],
)
def test_a_long_series_gets_the_normal_interval(method, variance):
    size, y = 100_000, stats.gumbel_r.isf(0.01)
    law = extremes.fit(np.random.default_rng(0).gumbel(100, 1.5, size), method)
    low, high = law.return_interval(100)
    error = law.scale * math.sqrt(np.polynomial.polynomial.polyval(y, variance) / size)
    assert high - low == pytest.approx(2 * 1.96 * error, rel=0.03)
    assert low < law.return_level(100) < high


@any_data
@pytest.mark.parametrize("method", ["moments", "likelihood"])
@pytest.mark.parametrize("size", [2, 3, 10])
def test_the_simulation_fits_as_the_fit_does(size, method):
    modes, scales = extremes._simulated_fits(size, method)
    samples = stats.gumbel_r.ppf(np.random.default_rng(1936).random((size, len(modes))))
    expected = [constants(extremes.fit(sample, method)) for sample in samples.T[:100]]
    assert np.c_[modes, scales][:100] == pytest.approx(np.array(expected), abs=1e-6)


@pytest.mark.parametrize(("method", "grouping"), WAYS)
def test_the_interval_repeats_and_follows_origin_and_units(method, grouping):
    law = extremes.fit(AGES, method, grouping)
    low, high = law.return_interval(100)
    assert isinstance(low, float)
    extremes._simulated_fits.cache_clear()
    for same in (law, copy.deepcopy(law), pickle.loads(pickle.dumps(law))):
        assert same.return_interval(100) == (low, high)
    months = extremes.fit(12 * AGES - 7, method, 12 * grouping).return_interval([10, 100])
    assert np.array(months)[:, 1] == pytest.approx([12 * low - 7, 12 * high - 7])


@any_data
@pytest.mark.parametrize("counts", [(1, 1, 1), (1, 10**4, 1), (10**4, 0, 1), (1, 0, 10**4)])
def test_coarse_classes_still_give_an_interval_around_the_level(counts):
    law = extremes.fit(np.repeat([0, 1, 2], counts), "likelihood", grouping=1)
    low, high = law.return_interval(100)
    assert -math.inf < low < law.return_level(100) < high < math.inf


@pytest.mark.parametrize(
    ("period", "level", "message"),
    [
        (1, 0.95, "period must be above 1"),
        (100, 95, "at most 0.999, not 95"),
        (100, 0, "above 0"),
        (100, math.nan, "finite number"),
    ],
)
def test_an_unusable_period_or_level_is_refused(period, level, message):
    with pytest.raises(InputError, match=message):
        extremes.fit(AGES).return_interval(period, level)


def test_a_law_is_still_its_two_constants_but_only_a_fitted_one_has_an_interval():
    fitted = extremes.fit(AGES)
    built = extremes.GumbelFit(fitted.mode, fitted.scale)
    assert (fitted, hash(fitted), repr(fitted)) == (built, hash(built), repr(built))
    assert dataclasses.astuple(fitted) == constants(built)
    assert repr(extremes.GumbelFit(100, 1.5)) == "GumbelFit(mode=100.0, scale=1.5)"
    for law in (built, dataclasses.replace(fitted, mode=0)):
        with pytest.raises(InputError, match=r"built from a mode and a scale.*extremes\.fit"):
            law.return_interval(100)
