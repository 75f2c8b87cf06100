import copy
import dataclasses
import math
import pickle

import numpy as np
import pytest
from scipy import stats

from lotkarepro import InputError, extremes

AGES = np.array([101, 102, 102, 103, 103, 103, 104, 104, 105, 107])
WAYS = [("moments", 0), ("likelihood", 0), ("likelihood", 1)]

any_data = pytest.mark.filterwarnings("ignore::lotkarepro.DataWarning")


def constants(law):
    return law.mode, law.scale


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
    modes, scales = extremes._law._simulated_fits(size, method)
    samples = stats.gumbel_r.ppf(np.random.default_rng(1936).random((size, len(modes))))
    expected = [constants(extremes.fit(sample, method)) for sample in samples.T[:100]]
    assert np.c_[modes, scales][:100] == pytest.approx(np.array(expected), abs=1e-6)


@pytest.mark.parametrize(("method", "grouping"), WAYS)
def test_the_interval_repeats_and_follows_origin_and_units(method, grouping):
    law = extremes.fit(AGES, method, grouping)
    low, high = law.return_interval(100)
    assert isinstance(low, float)
    extremes._law._simulated_fits.cache_clear()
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


def test_a_law_pickled_by_version_1_1_0_still_gives_its_interval():
    fitted = extremes.fit(AGES)
    stored = pickle.dumps(fitted, protocol=0).replace(b"extremes._law", b"extremes")
    assert stored.count(b"lotkarepro.extremes\n") == 2  # the law, and its sample
    assert pickle.loads(stored).return_interval(100) == fitted.return_interval(100)
