"""An input of any size for each function that a user may give much work."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from measure import Call
from scipy import stats

from lotkarepro import births, branching, extremes, growth, read_table, renewal, stationary
from lotkarepro.lifetable import LifeTable

LIFETIME = stats.beta(3, 2, scale=19)  # rounding hides the hundredth root of a smoother curve


class Case(NamedTuple):
    """`prepare(n)` builds an input of `n` units, untimed, and returns the call to time."""

    name: str
    size: int
    unit: str
    prepare: Callable[[int], Call]


def _death_rates(n: int) -> tuple[Any, Any]:
    ages = np.linspace(0, 110, n)
    return ages, 0.003 + 0.00009 * np.exp(0.09 * ages)


def _birth_rate(n: int) -> Call:
    table, years = LifeTable.from_mx(*_death_rates(111)), np.linspace(1800, 2000, n)
    return partial(births.birth_rate, table, years, rate=0.03, midpoint=1914)


def _renewals(solve: Callable[..., Any], n: int) -> Call:
    return partial(solve, LIFETIME, np.linspace(0, 100, n))


def _gumbel_fit(n: int) -> Call:
    return partial(extremes.fit, np.random.default_rng(0).gumbel(103, 1.4, n), "likelihood")


def _noisy_logistic(n: int) -> tuple[Any, Any]:
    years, noise = np.linspace(1800, 2000, n), np.random.default_rng(0).normal(size=n)
    return years, 200 * growth.share("logistic", 0.03 * (years - 1914)) + noise


def _vital_rates(n: int) -> tuple[Any, Any]:
    """Survival and daughters in `n` age groups, the last of which nobody outlives."""
    share = np.arange(n) / n
    survival = np.append(np.full(n - 1, 1 - 0.5 / n), 0)
    return survival, np.where((share > 0.15) & (share < 0.45), 4 / n, 0)


def _text_file(folder: Path, n: int) -> Call:
    frame = pd.DataFrame(np.transpose(_noisy_logistic(n)), columns=["x", "y"]).round(4)
    frame.to_csv(folder / "table.csv", sep=";", decimal=",", index=False)
    return partial(read_table, folder / "table.csv")


def _workbook(folder: Path, n: int) -> Call:
    frame = pd.DataFrame(np.transpose(_noisy_logistic(n)), columns=["x", "y"])
    frame.to_excel(folder / "table.xlsx", index=False)
    return partial(read_table, folder / "table.xlsx")


def cases(folder: Path) -> list[Case]:
    """Every case. Files for the reader are written into `folder`."""
    return [
        Case("read_table", 10_000, "rows, CSV", partial(_text_file, folder)),
        Case("read_table", 2000, "rows, xlsx", partial(_workbook, folder)),
        Case(
            "LifeTable.from_mx",
            4000,
            "ages",
            lambda n: partial(LifeTable.from_mx, *_death_rates(n)),
        ),
        Case("births.birth_rate", 10_000, "dates", _birth_rate),
        Case("renewal.density", 10_000, "times", partial(_renewals, renewal.density)),
        Case("renewal.cumulative", 10_000, "times", partial(_renewals, renewal.cumulative)),
        Case("renewal.roots", 10, "roots", lambda n: partial(renewal.roots, LIFETIME, n)),
        Case("extremes.fit", 100_000, "values", _gumbel_fit),
        Case(
            "growth.fit", 10_000, "points", lambda n: partial(growth.fit, *_noisy_logistic(n))
        ),
        Case(
            "stationary.project",
            1000,
            "steps",
            lambda n: partial(stationary.project, np.ones(100), *_vital_rates(100), n),
        ),
        Case(
            "branching.generation",
            50,
            "generations",
            lambda n: partial(branching.generation, [0.4, 0.2, 0.4], n),
        ),
    ]
