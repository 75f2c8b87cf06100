"""How often `stationary` warns, on seeded life tables of Siler's form."""

import warnings
from collections.abc import Callable

import numpy as np

from lotkarepro import DataWarning, stationary

RUNS = 1000


def _survivors(rng: np.random.Generator) -> np.ndarray:
    """lx at every year or every fifth, with from 0.2% to 30% dying in childhood."""
    ages = np.arange(0, 106, rng.choice([1, 5]))
    child = np.exp(rng.uniform(np.log(0.002), np.log(0.35)))
    senescent = rng.uniform(1e-4, 1e-3) * np.expm1(0.095 * ages)
    return np.exp(child * np.expm1(-ages) - 0.03 * child * ages - senescent)


def _survival(rng: np.random.Generator) -> np.ndarray:
    survivors = _survivors(rng)
    person_years = survivors[1:] + survivors[:-1]
    return person_years[1:] / person_years[:-1]


def _share(
    column: Callable[[np.random.Generator], np.ndarray], open_last: bool | None
) -> float:
    rng, warned = np.random.default_rng(1992), 0
    for _ in range(RUNS):
        survival = column(rng)
        women = np.ones(len(survival))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DataWarning)
            stationary.project(women, survival, women / 10, 1, open_last)
        warned += bool(caught)
    return warned / RUNS


def rates() -> list[tuple[str, str, int, float]]:
    """The warning, the data in words, the number of runs and the share that warned."""
    lx, unsaid = "`stationary`: looks like lx", "`stationary`: last group"
    cases = [
        (lx, "Survivors given as survival", _survivors, False),
        (lx, "Survivors, to two decimals", lambda rng: _survivors(rng).round(2), False),
        (lx, "True survival (false alarms)", _survival, True),
        (lx, "True survival, to two decimals", lambda rng: _survival(rng).round(2), True),
        (unsaid, "An open last group, unsaid", _survival, None),
        (unsaid, "A last survival of 0 (false alarms)", lambda r: np.r_[_survival(r), 0], None),
    ]
    return [(name, data, RUNS, _share(column, last)) for name, data, column, last in cases]
