import math
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from lotkarepro import DataWarning, InputError, branching

HORT = [0.4, 0.2, 0.4]
# One daughter on average, and a closed form for every generation.
GEOMETRIC = 0.5 ** np.arange(1, 71)

laws = (
    st.lists(st.integers(0, 9), min_size=1, max_size=5)
    .filter(any)
    .map(lambda weights: np.array(weights) / sum(weights))
)


def assert_same_law(g, exact, atol=1e-13):
    """Compare with a function of k, beyond the end of `g` too."""
    assert_allclose(np.pad(g, (0, 50)), exact(np.arange(len(g) + 50)), rtol=0, atol=atol)


def test_horts_table_of_generations():
    fourth = [6271744, 660608, 1466112, 592896, 660480, 167936, 131072, 32768, 16384]
    assert branching.generation(HORT, 1).tolist() == [0, 1]
    assert_allclose(branching.generation(HORT, 2), HORT)
    assert_allclose(branching.generation(HORT, 4) * 1e7, fourth)


@pytest.mark.parametrize(
    ("offspring", "expected"),
    [
        ([0.25, 0.25, 0.5], 0.5),
        (stats.poisson(1).pmf(range(40)), 1),
        (stats.poisson(1.001).pmf(range(40)), 0.9980026636),
        (stats.poisson(2).pmf(range(40)), 0.2031878700),
        ([0, 1], 0),
        ([0, 1, 0, 0], 0),
        ([1], 1),
        ([1e-12, 1 - 1e-12], 1),
        (HORT, 1),
    ],
)
def test_extinction_probability(offspring, expected):
    assert branching.extinction_probability(offspring) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(
    ("none", "two"), [(0.4, 0.4 + 1e-12), (1e-200, 0.5), (1e-15, 2e-15), (0.3, 0.6)]
)
def test_extinction_with_at_most_two_daughters_is_a_ratio(none, two):
    q = branching.extinction_probability([none, 1 - none - two, two])
    assert q == pytest.approx(none / two, rel=1e-13, abs=0)


@given(laws)
def test_extinction_probability_is_the_fixed_point_that_the_curve_rises_to(offspring):
    q = branching.extinction_probability(offspring)
    curve = branching.extinction_curve(offspring, 2000)
    assert np.polyval(offspring[::-1], q) == pytest.approx(q, abs=1e-14)
    assert np.diff(curve).min() > -1e-15
    assert q - 0.01 < curve[-1] < q + 1e-14


@pytest.mark.parametrize("founders", [1, 4081])
def test_geometric_lines_survive_to_generation_n_with_chance_one_in_n(founders):
    n = np.arange(1, 10_001)
    curve = branching.extinction_curve(GEOMETRIC, 10_000, founders)
    assert_allclose(curve, (1 - 1 / n) ** founders, rtol=1e-9, atol=1e-300)


def test_a_tiny_chance_of_survival_counts_when_founders_are_many():
    mean = 10**12 * 0.5**40
    curve = branching.extinction_curve([0.5, 0.5], 41, founders=10**12)
    assert curve[-1] == pytest.approx(math.exp(-mean), rel=1e-10)
    g = branching.generation([0.5, 0.5], 41, founders=10**12)
    assert_same_law(g, stats.poisson(mean).pmf, atol=1e-11)


@pytest.mark.parametrize("n", [2, 3, 4, 100])
def test_geometric_generations_stay_geometric(n):
    def exact(k):
        return np.where(k == 0, 1 - 1 / n, (1 - 1 / n) ** (k - 1.0) / n**2)

    assert_same_law(branching.generation(GEOMETRIC, n), exact)


@pytest.mark.parametrize("founders", [3, 4096, 4097, 100_000])
def test_single_chains_are_binomial(founders):
    g = branching.generation([0.1, 0.9], 6, founders)
    assert_same_law(g, stats.binom(founders, 0.9**5).pmf)


def test_small_generations_keep_tiny_probabilities_and_exact_zeros():
    g = branching.generation([0.5, 0, 0.5], 9)
    assert g[-1] == pytest.approx(0.5**255, rel=1e-12, abs=0)
    assert not g[1::2].any()


@pytest.mark.parametrize(
    ("offspring", "n", "size"), [([1], 5, 0), ([0, 1], 100_000, 3), ([0, 0, 1], 12, 3 * 2**11)]
)
def test_a_certain_number_of_daughters_gives_a_certain_size(offspring, n, size):
    assert branching.generation(offspring, n, founders=3).tolist() == [0] * size + [1]


@given(laws, st.integers(1, 6), st.sampled_from([1, 2, 7, 300]))
def test_generations_have_the_known_mean_and_variance(offspring, n, founders):
    daughters = np.arange(len(offspring))
    mean = offspring @ daughters
    variance = offspring @ (daughters - mean) ** 2
    spread = founders * variance * sum(mean ** (n - 2 + j) for j in range(n - 1))
    g = branching.generation(offspring, n, founders)
    k = np.arange(len(g))
    assert g.min() >= 0
    assert g.sum() == pytest.approx(1, abs=1e-10)
    assert g @ k == pytest.approx(founders * mean ** (n - 1))
    assert g @ (k - g @ k) ** 2 == pytest.approx(spread, rel=1e-5, abs=1e-9)
    empty = branching.extinction_curve(offspring, n, founders)[-1]
    assert g[0] == pytest.approx(empty, abs=1e-12)


@pytest.mark.parametrize(
    ("offspring", "message"),
    [
        ([0.5, 0.4], r"add up to 0\.9, not 1"),
        ([0.333, 0.333, 0.333], "divide them by their sum"),
        ([40, 20, 40], "add up to 100, not 1"),
        ([0.5, 0.499999], r"add up to 0\.999999, not 1"),
        ([1.5, -0.5], "negative in row 2"),
        ([0.5, None], "missing value .* row 2"),
        ([], "at least 1 value"),
    ],
)
def test_bad_probabilities_are_named(offspring, message):
    with pytest.raises(InputError, match=message):
        branching.extinction_probability(offspring)
    with pytest.raises(InputError, match=message):
        branching.generation(offspring, 2)


@pytest.mark.parametrize(
    "families",
    [[2, 2, 2, 0, 1, 1], [0, 0, 0, 2, 2, 4], [1, 1, 2], [1, 1, 2, 2, 2, 3], [2, 2, 3]],
)
@pytest.mark.parametrize("dtype", [int, float, "Int64", "category"])
def test_a_tally_of_families_is_not_misread_by_position(families, dtype):
    counts = pd.Series(families, dtype=dtype).value_counts()
    divided = counts / counts.sum()
    columns = [pd.Series(families, dtype=dtype).value_counts(normalize=True), divided]
    columns += [divided.to_frame(), counts.div(len(families))]
    for column in columns:
        with pytest.raises(InputError, match="index does not run 0, 1, 2"):
            branching.extinction_probability(column)
    tally = pd.Series(families).value_counts() / len(families)
    mended = tally.reindex(range(max(families) + 1), fill_value=0)
    assert_allclose(branching.generation(mended, 2), np.bincount(families) / len(families))


def test_a_sorted_tally_with_no_childless_family_is_refused():
    counts = pd.Series([1, 1, 2, 2, 2, 3]).value_counts().sort_index()
    with pytest.raises(InputError, match="index does not run 0, 1, 2"):
        branching.generation(counts / counts.sum(), 2)


@pytest.mark.parametrize(
    "counts",
    [
        pd.Series(Counter([2, 1, 1, 3])),
        pd.DataFrame({"daughters": [1, 1, 2, 3]}).groupby("daughters").size(),
        pd.Series([1, 1, 2, 3]).value_counts().rename("families"),
        pd.Series([3, 3, 4, 5]).value_counts().sort_index(),
    ],
)
def test_an_index_that_may_be_family_sizes_gives_a_warning(counts):
    with pytest.warns(DataWarning, match="index does not run 0, 1, 2") as caught:
        by_position = branching.generation(counts / 4, 2)
    assert_allclose(by_position, counts.to_numpy() / 4)
    assert [warning.filename for warning in caught] == [__file__]


def test_a_column_of_counts_under_labels_is_read_in_order():
    counts = pd.Series([1, 1, 2], ["0", "1", "2+"], name="count")
    assert branching.extinction_probability(counts / 4) == pytest.approx(0.5)


@pytest.mark.parametrize("index", [[0, 1, 2], [7, 8, 9], ["0", "1", "2+"]])
def test_rows_of_a_table_are_read_in_order(index):
    shares = pd.Series([0.25, 0.25, 0.5], index)
    for column in shares, shares.to_frame():
        assert branching.extinction_probability(column) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("offspring", "n", "founders", "message"),
    [
        (HORT, 0, 1, "at least 1"),
        (HORT, 2.5, 1, "whole number"),
        (HORT, 2, 0, "founders must be at least 1"),
        (HORT, branching.MAX_GENERATIONS + 1, 1, "above the limit"),
        (HORT, 1, branching.MAX_SIZE + 1, "more than the limit"),
        (HORT, 2, branching.MAX_SIZE, "more than the limit"),
        (HORT, 20_000, 1, "Ask for an earlier generation"),
        (HORT, 2000, 5_000_000, "the work .* above the limit"),
        (GEOMETRIC, branching.MAX_GENERATIONS, 1, "above the limit"),
        ([0.1, 0, 0.9], 100_000, 1, "more than the limit"),
        ([0, 0, 1], 100, 1, "more than the limit"),
    ],
)
def test_generation_refuses_what_is_out_of_range(offspring, n, founders, message):
    with pytest.raises(InputError, match=message):
        branching.generation(offspring, n, founders)
