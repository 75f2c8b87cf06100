"""How often `stationary` warns, on seeded life tables of Siler's form."""

import warnings
from collections.abc import Callable

import numpy as np

from lotkarepro import DataWarning, stationary
from lotkarepro.lifetable import LifeTable

RUNS = 500

Trial = Callable[[np.random.Generator], object]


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


def _projection(
    column: Callable[[np.random.Generator], np.ndarray], open_last: bool | None
) -> Trial:
    def trial(rng: np.random.Generator) -> object:
        survival = column(rng)
        women = np.ones(len(survival))
        return stationary.project(women, survival, women / 10, 1, open_last)

    return trial


def _momentum(ages: list[int], children: tuple[float, float]) -> Trial:
    """A stable population with so many `children` a woman, each cohort off by about 15%."""

    def trial(rng: np.random.Generator) -> object:
        fives = np.arange(0, 105, 5)
        deaths = rng.uniform(0.0005, 0.008) + 5e-5 * np.exp(0.095 * fives)
        fertility = rng.uniform(*children) * np.array([8, 22, 28, 23, 13, 5, 1]) / 500
        model = stationary.from_rates(LifeTable.from_mx(fives, deaths), fives[3:10], fertility)
        women = model.stable(fives) * rng.lognormal(0, 0.15, len(fives))
        return model.momentum(ages, np.add.reduceat(women, np.searchsorted(fives, ages)))

    return trial


def _share(trial: Trial) -> float:
    rng, warned = np.random.default_rng(1992), 0
    for _ in range(RUNS):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DataWarning)
            trial(rng)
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
    trials = [(name, data, _projection(column, last)) for name, data, column, last in cases]
    wide, fives = "`momentum`: groups too wide", list(range(0, 90, 5))
    trials += [
        (wide, "A young population at 0, 15 and 65+", _momentum([0, 15, 65], (4, 7))),
        (wide, "Groups of five years (false alarms)", _momentum(fives, (1, 7))),
    ]
    return [(name, data, RUNS, _share(trial)) for name, data, trial in trials]
