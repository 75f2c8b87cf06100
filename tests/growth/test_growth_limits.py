"""The known limits that the docstring of `growth.fit` states, and what a saved fit needs."""

import pickle

import numpy as np
import pytest
from scipy import special, stats

from lotkarepro import InputError, growth


def agrees(outcomes, stated):
    return stats.binomtest(sum(outcomes), len(outcomes), stated).pvalue > 0.01


def test_three_points_of_an_exponential_get_a_ceiling_one_time_in_three():
    random, x = np.random.default_rng(0), np.array([-4, -2, 0])

    def has_ceiling():
        try:
            return growth.fit(x, np.exp(x) + random.normal(0, 0.02, 3)).ceiling > 0
        except InputError:
            return False

    assert agrees([has_ceiling() for _ in range(60)], 1 / 3)


@pytest.mark.filterwarnings("ignore::lotkarepro.DataWarning")
def test_the_interval_covers_the_ceiling_of_cumulative_counts_one_time_in_ten():
    random, u = np.random.default_rng(0), np.linspace(-5, 5, 40)
    increments = np.diff(1000 * special.expit(u), prepend=0)
    fits = [growth.fit(u, random.poisson(increments).cumsum()) for _ in range(150)]
    assert agrees([abs(fit.ceiling - 1000) < 1.96 * fit.ceiling_error for fit in fits], 0.1)


def test_a_fit_and_an_error_survive_a_pickle_under_their_public_names():
    fit = growth.fit([0, 1, 2], [20, 50, 80])
    assert pickle.loads(pickle.dumps(fit)) == fit
    assert pickle.loads(b"clotkarepro.growth\nFit\n.") is growth.Fit
    assert b"lotkarepro.growth\nStepError" in pickle.dumps(growth.StepError("sudden"), 0)
