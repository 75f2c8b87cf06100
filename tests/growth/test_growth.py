import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from lotkarepro import InputError, growth

YEARS = np.arange(1790, 1931, 10)
EXAMPLE = {"span": 5, "ratio": 0.8, "rate": 0.04}


def started(u):
    return np.maximum(u, 1e-9)


# Written as in Annexe 1, and not as in the package.
SHARES = {
    "logistic": lambda u: (1 + np.tanh(u / 2)) / 2,
    "mitscherlich": lambda u: 1 - np.exp(-np.maximum(u, 0)),
    "johnson-schumacher": lambda u: np.exp(-1 / started(u)),
    "gompertz": lambda u: np.exp(-np.exp(-np.maximum(u, -50))),
    "modified-gauss": lambda u: 1 - np.exp(-(np.maximum(u, 0) ** 2)),
    "arctangent": lambda u: (np.pi / 2 + np.arctan(u)) / np.pi,
    "hyperbolic": lambda u: (np.pi / 2 + np.arcsin(np.tanh(u))) / np.pi,
}
LIMITS = dict.fromkeys(SHARES, lambda x: 4 * np.exp(0.03 * (x - 1790))) | {
    "mitscherlich": lambda x: np.maximum(x - 1815, 0),
    "modified-gauss": lambda x: np.maximum(x - 1815, 0) ** 2,
    "arctangent": lambda x: 1 / (1950 - x),
}

every_curve = pytest.mark.parametrize("curve", SHARES)
curves = st.sampled_from(list(SHARES))
# For tests of the search alone, on data that the curve need not suit.
may_warn = pytest.mark.filterwarnings("ignore::lotkarepro.DataWarning")
seeds = st.integers(0, 2**32 - 1)


def parameters(found):
    return found.ceiling, found.origin, found.scale


def time_of(curve, share):
    return optimize.brentq(lambda u: SHARES[curve](u) - share, -100, 100, xtol=1e-14)


def noisy(curve, seed, noise, points=20):
    random = np.random.default_rng(seed)
    u = random.uniform(time_of(curve, 0.05) - 0.5, time_of(curve, 0.9), points)
    return u, SHARES[curve](u) + noise * random.normal(size=points)


def least_misfit(curve, x, y):
    """A dense grid, then SciPy's three-parameter fit from its best few cells."""
    origin, scale = np.meshgrid(
        x.min() + np.ptp(x) * np.linspace(-0.5, 1.2, 120), np.ptp(x) * np.geomspace(3e-3, 3, 40)
    )
    shapes = SHARES[curve]((x - origin.reshape(-1, 1)) / scale.reshape(-1, 1))
    ceiling = np.maximum(shapes @ y, 0) / ((shapes**2).sum(axis=1) + 1e-20)
    best = np.argsort(((ceiling[:, None] * shapes - y) ** 2).sum(axis=1))[:3]
    return min(
        2
        * optimize.least_squares(
            lambda p: p[0] * SHARES[curve]((x - p[1]) / p[2]) - y,
            [ceiling[i], origin.flat[i], scale.flat[i]],
            bounds=([0, -np.inf, 1e-9], np.inf),
            max_nfev=30,
        ).cost
        for i in best
    )


def test_the_curves_are_horts_seven():
    assert tuple(SHARES) == growth.CURVES


@pytest.mark.parametrize(
    ("curve", "truth"),
    [("logistic", (197.273, 1913.25, 1 / 0.03134)), ("gompertz", (300, 1920, 1 / 0.015))],
)
def test_census_years_need_no_starting_values(curve, truth):
    y = truth[0] * SHARES[curve]((YEARS - truth[1]) / truth[2])
    assert parameters(growth.fit(YEARS, y, curve)) == pytest.approx(truth, rel=1e-9)


def test_a_series_that_starts_with_zeros():
    y = pd.Series([0, 0, 0.13, 0.35, 0.75, 0.89, 0.91], index=range(400, 1601, 200))
    found = growth.fit(y.index, y)
    assert found.ceiling == pytest.approx(0.926336, abs=5e-7)
    assert (found.origin, found.scale) == pytest.approx((1045.786, 114.141), abs=5e-4)


@given(curves, st.floats(0.03, 0.85), st.floats(0.05, 0.12), st.integers(3, 40))
def test_parameters_are_recovered_from_any_short_stretch(curve, first, rise, points):
    u = np.linspace(time_of(curve, first), time_of(curve, first + rise), points)
    found = growth.fit(1900 + 30 * u, 250 * SHARES[curve](u), curve)
    assert parameters(found) == pytest.approx((250, 1900, 30), rel=1e-6)


@every_curve
def test_a_rise_in_the_first_thousandth_of_a_long_series(curve):
    x = np.geomspace(0.01, 5000, 2000)
    found = growth.fit(x, 7 * SHARES[curve]((x - 2) / 0.5), curve)
    assert parameters(found) == pytest.approx((7, 2, 0.5), rel=1e-6)


@may_warn
@given(curves, seeds, st.integers(-200, 200), st.integers(-200, 200), st.floats(-1e5, 1e5))
def test_fits_follow_order_shift_and_units(curve, seed, x_power, y_power, shift):
    x, y = noisy(curve, seed, 0.01)
    plain, kx, ky = growth.fit(x, y, curve), 10.0**x_power, 10.0**y_power
    moved = growth.fit(kx * (x[::-1] + shift), ky * y[::-1], curve)
    back = moved.ceiling / ky, moved.origin / kx - shift, moved.scale / kx
    assert back == pytest.approx(parameters(plain), rel=1e-5, abs=1e-5)
    assert moved.rms_error / ky == pytest.approx(plain.rms_error, rel=1e-6)


@may_warn
@given(curves, curves, seeds, st.sampled_from([0.02, 0.1, 0.15]))
def test_no_brute_force_search_finds_a_better_fit(curve, source, seed, noise):
    x, y = noisy(source, seed, noise)
    # A long plateau, so that every curve has a ceiling to find.
    x, y = np.append(x, x.max() + np.ptp(x) * np.linspace(0.2, 1, 5)), np.append(y, [0.9] * 5)
    found = growth.fit(x, y, curve)
    assert np.sum((found(x) - y) ** 2) <= least_misfit(curve, x, y) * (1 + 1e-8)


@may_warn
@every_curve
def test_growth_in_two_stages_gets_the_best_of_its_local_minima(curve):
    x = np.arange(30.0)
    y = 0.3 * SHARES["logistic"](x - 4) + SHARES["logistic"](3 * (x - 16))
    found = growth.fit(x, y, curve)
    assert len(x) * found.rms_error**2 <= least_misfit(curve, x, y) * (1 + 1e-8)


def test_mitscherlichs_origin_may_sit_on_an_observation():
    x = np.arange(10.0)
    y = SHARES["mitscherlich"]((x - 1.9) / 2)
    y[2] = -0.1
    found = growth.fit(x, y, "mitscherlich")
    assert found.origin == pytest.approx(2, abs=1e-9)
    assert len(x) * found.rms_error**2 <= least_misfit("mitscherlich", x, y) * (1 + 1e-8)


def test_a_flat_valley_with_large_residuals_is_followed_to_its_end():
    x = np.array([0, 0.54157961, 0.69105558, 0.82743343, 1])
    y = np.array([-0.06268047, 0.9900444, 0.93370611, 1, 0.98762321])
    found = growth.fit(x, y, "johnson-schumacher")
    # The first point is best left at zero, and the rest then fit two parameters.
    rest = optimize.least_squares(lambda p: p[0] * np.exp(-p[1] / x[1:]) - y[1:], [1, 0.01])
    assert len(x) * found.rms_error**2 == pytest.approx(y[0] ** 2 + 2 * rest.cost, rel=1e-4)


@every_curve
def test_repeated_times_and_the_standard_error_agree_with_scipy(curve):
    x = np.repeat(np.linspace(time_of(curve, 0.1), time_of(curve, 0.9), 6), [1, 4, 2, 1, 3, 2])
    y = SHARES[curve](x) + np.random.default_rng(1).normal(0, 0.02, len(x))
    expected, covariance = optimize.curve_fit(
        lambda x, m, a, b: m * SHARES[curve]((x - a) / b), x, y, [1, 0.01, 1]
    )
    found = growth.fit(x, y, curve)
    assert parameters(found) == pytest.approx(expected, abs=1e-4)
    assert found.ceiling_error == pytest.approx(math.sqrt(covariance[0, 0]), rel=1e-3)


def test_three_equally_spaced_points_give_the_logistics_closed_form():
    a, b, c = 4.0, 31.0, 123.0
    found = growth.fit([1790, 1860, 1930], [a, b, c])
    assert found.ceiling == pytest.approx(b * (a * b + b * c - 2 * a * c) / (b * b - a * c))
    assert found.ceiling_error is None
    assert isinstance(found(1860), float)
    assert found.time_at([b / found.ceiling]) == pytest.approx([1860])


@every_curve
def test_a_curves_limiting_form_sets_no_ceiling(curve):
    with pytest.raises(growth.NoCeilingError, match="set no ceiling"):
        growth.fit(YEARS, LIMITS[curve](YEARS), curve)


@every_curve
def test_growth_faster_than_the_limiting_form_sets_no_ceiling(curve):
    with pytest.raises(growth.NoCeilingError):
        growth.fit(YEARS, LIMITS[curve](1790 + (YEARS - 1790) ** 2 / 140), curve)


@pytest.mark.parametrize("digits", range(1, 10))
def test_rounding_an_exponential_does_not_give_it_a_ceiling(digits):
    with pytest.raises(growth.NoCeilingError):
        growth.fit(YEARS, LIMITS["logistic"](YEARS).round(digits))


@pytest.mark.slow
@pytest.mark.parametrize("curve", ["logistic", "gompertz", "mitscherlich"])
def test_noise_seldom_gives_a_limiting_form_a_ceiling(curve):
    random, y = np.random.default_rng(0), LIMITS[curve](YEARS)
    kinds = []
    for _ in range(30):
        try:
            kinds.append(type(growth.fit(YEARS, y + random.normal(0, 0.02 * y[-1], 15), curve)))
        except growth.NoCeilingError as refusal:
            kinds.append(type(refusal))
    # Half of the series bend down by chance, and so have a finite least-squares ceiling.
    assert kinds.count(growth.Fit) <= 3
    assert kinds.count(growth.UncertainCeilingError) >= 8
    assert kinds.count(growth.NoCeilingError) >= 8


def test_an_uncertain_ceiling_is_named_in_the_refusal():
    x, y = np.arange(6), np.array([10, 14, 24, 31, 50, 70])
    (ceiling, _, _), covariance = optimize.curve_fit(
        lambda x, m, a, b: m * SHARES["logistic"]((x - a) / b), x, y, [300, 8, 2]
    )
    assert math.sqrt(covariance[0, 0]) > ceiling / 2
    with pytest.raises(growth.UncertainCeilingError, match=f"best is {ceiling / 70:.3g} times"):
        growth.fit(x, y)


def test_a_short_series_that_levels_off_needs_no_f_test():
    # One spare observation could not pass it.
    assert growth.fit([1, 2, 3, 4], [2, 4, 9, 10]).ceiling == pytest.approx(10.5, abs=0.5)


def test_a_distant_ceiling_is_found_when_the_data_are_exact_enough():
    y = 1 / (1 + np.exp(-(YEARS - 2300) / 30))
    assert parameters(growth.fit(YEARS, y)) == pytest.approx((1, 2300, 30), rel=1e-6)


@every_curve
@pytest.mark.parametrize(
    ("y", "error", "reason"),
    [
        ([5, 5, 5, 5, 5, 5], growth.NoGrowthError, "flat"),
        ([0, 0, 0, 0, 0, 0], growth.NoGrowthError, "flat"),
        ([5, 5.1, 4.9, 5.1, 4.95, 5.05], growth.NoGrowthError, "flat"),
        ([9, 8, 6, 3, 2, 1], growth.NoGrowthError, "falls"),
        ([0, 0, 0, 1, 1, 1], growth.StepError, "one step"),
        ([0, 0, 0.4, 1.1, 0.9, 1], growth.StepError, "one step"),
        ([1, 5, 5, 5, 5, 5], growth.StepError, "one step"),
        ([0, 0, 0, 0, 0, 1], growth.NoCeilingError, "no ceiling"),
        ([-9, -8, -6, -3, -2, -1], InputError, "never above zero"),
        ([-9, -8, -6, -3, 1, 2], InputError, "mostly below zero"),
    ],
)
def test_series_that_fix_no_curve_say_why(curve, y, error, reason):
    with pytest.raises(InputError, match=reason) as refusal:
        growth.fit(range(6), y, curve)
    assert refusal.type is error


def test_a_falling_s_can_be_turned_round_as_the_error_says():
    y = 80 * SHARES["logistic"]((1860 - YEARS) / 20)
    with pytest.raises(growth.NoGrowthError, match=r"against -x.*first level minus y"):
        growth.fit(YEARS, y)
    assert parameters(growth.fit(-YEARS, y)) == pytest.approx((80, -1860, 20))
    assert parameters(growth.fit(YEARS, 80 - y)) == pytest.approx((80, 1860, 20))


def test_a_bell_is_not_blamed_on_noise_and_its_running_total_has_a_ceiling():
    x = np.arange(-20, 21)
    total = 900 * SHARES["logistic"](x / 2)
    with pytest.raises(growth.NoGrowthError, match="running total") as refusal:
        growth.fit(x, np.diff(total, prepend=0))
    assert "noise" not in str(refusal.value)
    assert growth.fit(x, total).ceiling == pytest.approx(900)


@pytest.mark.parametrize(
    ("depth", "curve"), [(14, "mitscherlich"), (20, "arctangent"), (30, "logistic")]
)
def test_an_exact_curve_from_below_zero_is_not_blamed_on_noise(depth, curve):
    x = np.arange(8)
    y = 10 - depth * np.exp(-x / 3)
    with pytest.raises(InputError, match=r"below zero.*add a constant") as refusal:
        growth.fit(x, y, curve)
    assert "noise" not in str(refusal.value)
    assert growth.fit(x, y + 25, "mitscherlich").ceiling - 25 == pytest.approx(10)


def test_an_exact_curve_at_the_end_of_a_long_valley_is_reached():
    u = np.array([-1.94693494, -1.81206668, -0.95935069, 0.22483772])
    found = growth.fit(u, SHARES["gompertz"](u), "gompertz")
    assert parameters(found) == pytest.approx((1, 0, 1), abs=1e-8)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (([1, 2], [1, 2]), "at least 3 values"),
        (([1, 1, 2, 2], [1, 2, 3, 4]), "3 different values, and has 2"),
        (([1, 1, 1], [1, 2, 3]), "3 different values, and has 1"),
        (([1, 2, 3], [1, 2, 3, 4]), "same length"),
        (([1, 2, 3], [1, math.nan, 3]), "missing value.*row 2"),
        (([-1e308, 0, 1e308], [1, 2, 3]), "too wide"),
        (([1, 2, 3], [1e307, 5e307, 1.7e308]), "change the units"),
        (([1, 2, 3], [1, 2, 3], "Verhulst"), "choose from logistic"),
        ((range(growth.MAX_POINTS + 1), [1, 2, 3]), "above the limit"),
    ],
)
def test_bad_input_to_fit(arguments, reason):
    with pytest.raises(InputError, match=reason):
        growth.fit(*arguments)


@pytest.mark.parametrize(
    "container", [list, iter, pd.Series, lambda v: dict(enumerate(v)).values()]
)
@pytest.mark.parametrize("times", [[0], [0, 1, 2]])
def test_any_sequence_gives_an_array_of_its_length(container, times):
    expected = SHARES["logistic"](np.array(times))
    assert growth.share("logistic", container(times)).tolist() == pytest.approx(expected)


@pytest.mark.parametrize("zero", [0, np.float32(0), np.array(0.0)])
def test_any_single_number_gives_a_float(zero):
    assert repr(growth.share("logistic", zero)) == "0.5"


def test_horts_example():
    assert growth.attained_share("logistic", **EXAMPLE) == pytest.approx(0.535793, abs=5e-7)
    assert growth.attained_share("gompertz", **EXAMPLE) == pytest.approx(0.394701, abs=5e-7)


@pytest.mark.parametrize("ratio", [0.8, 0.7, 0.1, 0.9999999])
def test_a_straight_line_gives_mitscherlich_no_false_root(ratio):
    rate = round(1 - ratio, 7) / 5
    with pytest.raises(growth.NoCeilingError, match="no solution"):
        growth.attained_share("mitscherlich", span=5, ratio=ratio, rate=rate)


@every_curve
def test_eq_10_has_a_root_just_below_the_limiting_forms_rate_and_none_above(curve):
    y = LIMITS[curve]
    rate = math.log(y(1900.001) / y(1899.999)) / 0.002
    observed = {"span": 20, "ratio": y(1880) / y(1900)}
    assert 0 < growth.attained_share(curve, **observed, rate=0.99 * rate) < 0.3
    with pytest.raises(growth.NoCeilingError):
        growth.attained_share(curve, **observed, rate=1.000001 * rate)


@given(curves, st.floats(0.1, 0.98), st.floats(0.1, 0.95), st.integers(-100, 100))
def test_eq_10_returns_the_share_behind_the_observations(curve, share, ratio, power):
    r, scale = SHARES[curve], 10.0**power
    now, before = time_of(curve, share), time_of(curve, ratio * share)
    rate = math.log(r(now + 1e-5) / r(now - 1e-5)) / 2e-5 / scale
    found = growth.attained_share(curve, span=scale * (now - before), ratio=ratio, rate=rate)
    assert found == pytest.approx(share, rel=1e-4)


@every_curve
def test_growth_that_has_all_but_stopped_is_at_its_ceiling(curve):
    assert growth.attained_share(curve, span=5, ratio=0.8, rate=1e-30) == 1


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"ratio": 80}, "below 1"),
        ({"ratio": 1 - 1e-12}, "ratio must lie between"),
        ({"ratio": 0}, "ratio must be above zero"),
        ({"span": -5}, "span must be above zero"),
        ({"rate": math.nan}, "rate must be a finite number"),
    ],
)
def test_bad_input_to_eq_10(change, reason):
    with pytest.raises(InputError, match=reason):
        growth.attained_share("logistic", **EXAMPLE | change)


@every_curve
def test_the_tails_are_finite_and_shares_outside_them_are_refused(curve):
    assert growth.share(curve, [-1e308, 1e308]) == pytest.approx([0, 1])
    for function in growth.specific_time, growth.relative_rate:
        assert np.isfinite(function(curve, [1e-100, 1 - 1e-16])).all()
        with pytest.raises(InputError, match="is 1 in row 2"):
            function(curve, [0.5, 1])
