"""How often `LifeTable` warns, on seeded tables of Siler's form."""

import warnings
from collections.abc import Callable

import numpy as np

from lotkarepro import DataWarning
from lotkarepro.lifetable import LifeTable

RUNS = 1000


def _table(
    rng: np.random.Generator, last: int, people: float | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Ages, qx and mx, by one year or five. Among so many `people`, mx has their noise."""
    age = np.arange(1400) / 10
    child = np.exp(rng.uniform(np.log(0.003), np.log(0.2)))
    modal_age = 80 - 4 * np.log(child / 0.03) + rng.uniform(-3, 3)
    old = np.exp(rng.uniform(0.08, 0.12) * (age - modal_age))
    alive = np.exp(child * np.expm1(-age) - 0.02 * child * age - old + old[0])
    beyond = (np.cumsum(alive[::-1])[::-1] - alive / 2) / 10
    ages = np.unique([1, *range(0, last + 1, rng.choice([1, 5]))])
    deaths, lived = (-np.diff(column[10 * ages], append=0) for column in (alive, beyond))
    qx, mx = deaths / alive[10 * ages], deaths / lived
    if people:
        exposure = people * lived / beyond[0]
        mx = rng.poisson(mx * exposure) / exposure
    return ages, qx, mx


def _share(
    build: Callable[..., LifeTable], last: int, people: float | None = None
) -> tuple[int, float]:
    rng, warned = np.random.default_rng(1933), 0
    for _ in range(RUNS):
        columns = _table(rng, last, people)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DataWarning)
            build(*columns)
        warned += bool(caught)
    return RUNS, warned / RUNS


def rates() -> list[tuple[str, str, int, float]]:
    def by_qx(ages: np.ndarray, qx: np.ndarray, _: np.ndarray) -> LifeTable:
        return LifeTable.from_qx(ages, qx)

    def by_mx(ages: np.ndarray, _: np.ndarray, mx: np.ndarray) -> LifeTable:
        return LifeTable.from_mx(ages, mx)

    def mistaken(ages: np.ndarray, qx: np.ndarray, _: np.ndarray) -> LifeTable:
        return LifeTable.from_mx(ages, qx)

    def ended(ages: np.ndarray, qx: np.ndarray, mx: np.ndarray) -> LifeTable:
        return LifeTable.from_qx(ages, qx, last_expectation=1 / mx[-1])

    def cut(ages: np.ndarray, _: np.ndarray, mx: np.ndarray) -> LifeTable:
        return LifeTable.from_mx(ages[:-1], mx[:-1])

    qx, mx = "LifeTable.from_qx", "LifeTable.from_mx"
    return [
        (qx, "Sound: a table to 100+", *_share(by_qx, 100)),
        (qx, "Sound: a table to 85+, with its last expectation", *_share(ended, 85)),
        (qx, "A table to 85+, with no last expectation", *_share(by_qx, 85)),
        (mx, "Sound: rates to 85+", *_share(by_mx, 85)),
        (mx, "Sound: a year's rates to 85+ among 20,000 people", *_share(by_mx, 85, 2e4)),
        (mx, "Probabilities given as rates", *_share(mistaken, 85)),
        (mx, "Rates that stop at 70, with no label to say so", *_share(cut, 70)),
        (mx, "Rates that stop at 85, with no label to say so", *_share(cut, 85)),
    ]
