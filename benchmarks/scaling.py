"""An input of any size for each public function whose input has a size."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import openpyxl
from measure import Call
from scipy import stats

from lotkarepro import (
    births,
    branching,
    cumulants,
    extremes,
    growth,
    read_table,
    renewal,
    stationary,
)
from lotkarepro.lifetable import LifeTable

BETA = stats.beta(10, 8.5, scale=19)
BLUNT = stats.beta(3, 2, scale=19)  # rounding hides the hundredth root of a smoother curve
KURTZ = [10, 6.72, -1.30, -12.12]
LOGISTIC: dict[str, Any] = {"rate": 0.03, "midpoint": 1914}
OFFSPRING = [0.4, 0.2, 0.4]


class Case(NamedTuple):
    """`prepare(n)` builds an input of `n` units, untimed, and returns the call to time."""

    name: str
    size: int
    unit: str
    prepare: Callable[[int], Call]


def _case(
    function: Callable[..., Any],
    size: int,
    unit: str,
    arguments: Callable[[int], tuple[Any, ...]],
    **options: Any,
) -> Case:
    owner = "" if "." in function.__qualname__ else function.__module__.split(".")[-1] + "."
    name = owner + function.__qualname__
    return Case(name, size, unit, lambda n: partial(function, *arguments(n), **options))


def _lx(n: int) -> tuple[Any, Any]:
    ages = np.linspace(0, 100, n)
    return ages, np.exp(-0.003 * ages - 0.001 * np.expm1(0.09 * ages))


def _table(n: int = 100) -> LifeTable:
    return LifeTable.from_lx(*_lx(n))


def _years(n: int) -> Any:
    return np.linspace(1800, 2000, n)


def _maxima(n: int) -> tuple[Any]:
    return (np.random.default_rng(0).gumbel(103, 1.4, n),)


def _series(n: int) -> tuple[Any, Any]:
    noise = np.random.default_rng(0).normal(size=n)
    return _years(n), 200 * growth.share("logistic", 0.03 * (_years(n) - 1914)) + noise


def _rates(n: int) -> tuple[Any, Any]:
    share = np.arange(n) / n
    return np.full(n, 1 - 0.5 / n), np.where((share > 0.15) & (share < 0.45), 4 / n, 0)


def _life_tables() -> list[Case]:
    return [
        _case(LifeTable.from_lx, 4000, "ages", _lx),
        _case(LifeTable.from_qx, 4000, "ages", lambda n: (_lx(n)[0], np.full(n, 5 / n))),
        _case(LifeTable.from_mx, 4000, "ages", lambda n: (_lx(n)[0], np.full(n, 0.02))),
        _case(LifeTable.moments, 4000, "ages", lambda n: (_table(n), 6)),
        _case(LifeTable.survival, 10_000, "ages", lambda n: (_table(), _lx(n)[0])),
        _case(LifeTable.discounted, 1000, "rates", lambda n: (_table(), _lx(n)[1])),
        _case(cumulants.from_moments, 2, "moments", lambda n: (_table().moments(n),)),
        _case(births.coefficients, 2, "cumulants", lambda n: (50, np.ones(n))),
        *(
            _case(function, 10_000, "dates", lambda n: (_table(), _years(n)), **LOGISTIC)
            for function in (births.birth_rate, births.direct_birth_rate)
        ),
        _case(
            births.series_terms, 10_000, "dates", lambda n: (50, KURTZ, _years(n)), **LOGISTIC
        ),
    ]


def _renewal() -> list[Case]:
    def found(n: int) -> Any:
        return renewal.cumulant_roots(KURTZ, n)

    def times(n: int) -> Any:
        return np.linspace(0, 100, n)

    return [
        _case(renewal.density, 10_000, "times", lambda n: (BETA, times(n))),
        _case(renewal.density, 10, "mean lives", lambda n: (BETA, times(1000) * n / 10)),
        _case(renewal.roots, 10, "roots", lambda n: (BLUNT, n)),
        _case(renewal.coefficients, 10, "roots", lambda n: (BLUNT, renewal.roots(BLUNT, n))),
        _case(renewal.series, 10_000, "times", lambda n: (found(5), np.ones(5), times(n))),
        _case(renewal.cumulant_roots, 10_000, "roots", lambda n: (KURTZ, n)),
        _case(renewal.cumulant_branch, 10_000, "points", lambda n: (KURTZ, times(n))),
        _case(renewal.cumulant_coefficients, 10_000, "roots", lambda n: (KURTZ, found(n))),
    ]


def _fits() -> list[Case]:
    law, curve = extremes.fit(*_maxima(50)), growth.fit(*_series(50))
    return [
        _case(extremes.fit, 100_000, "values, by moments", _maxima),
        _case(extremes.fit, 100_000, "values, by likelihood", _maxima, method="likelihood"),
        _case(
            extremes.fit,
            100_000,
            "values, grouped",
            lambda n: (np.floor(*_maxima(n)),),
            method="likelihood",
            grouping=1,
        ),
        _case(type(law).return_level, 100_000, "periods", lambda n: (law, _years(n))),
        _case(growth.fit, 10_000, "points", _series),
        _case(type(curve).time_at, 100_000, "shares", lambda n: (curve, _years(n) / 3000)),
        *(
            _case(function, 100_000, "values", lambda n: ("gompertz", _years(n) / 3000))
            for function in (growth.share, growth.specific_time, growth.relative_rate)
        ),
    ]


def _populations() -> list[Case]:
    def population(n: int) -> tuple[Any, ...]:
        return np.ones(n), *_rates(n)

    return [
        _case(stationary.limit, 10_000, "groups", population, rescale=True),
        *(
            _case(function, 10_000, "groups", _rates)
            for function in (
                stationary.growth_factor,
                stationary.net_reproduction,
                stationary.daughters_to_come,
                stationary.period,
            )
        ),
        _case(stationary.survivorship, 10_000, "groups", lambda n: _rates(n)[:1]),
        _case(stationary.project, 1000, "steps", lambda n: (*population(100), n)),
        _case(
            stationary.project_males,
            1000,
            "steps",
            lambda n: (*population(100)[:2], np.ones(n)),
        ),
        _case(stationary.projection_matrix, 100, "groups", _rates),
        _case(stationary.characteristic_roots, 100, "groups", _rates),
        _case(
            branching.extinction_probability, 1000, "family sizes", lambda n: (np.ones(n) / n,)
        ),
        _case(branching.extinction_curve, 10_000, "generations", lambda n: (OFFSPRING, n)),
        _case(branching.generation, 10_000, "founders", lambda n: (OFFSPRING, 10, n)),
        _case(branching.generation, 50, "generations", lambda n: (OFFSPRING, n)),
    ]


def _files(folder: Path) -> list[Case]:
    def text(separator: str, decimal: str, n: int) -> Call:
        path = folder / "table.txt"
        rows = (f"{i} {x:.2f} {y:.4f}" for i, (x, y) in enumerate(np.transpose(_series(n))))
        content = "\n".join(["n x y", *rows]).replace(".", decimal).replace(" ", separator)
        path.write_text(content, "utf-8")
        return partial(read_table, path)

    def workbook(n: int) -> Call:
        book = openpyxl.Workbook()
        for row in [["x", "y"], *np.transpose(_series(n)).tolist()]:
            book.worksheets[0].append(row)
        book.save(folder / "table.xlsx")
        return partial(read_table, folder / "table.xlsx")

    return [
        Case("read_table", 5000, "rows, commas", partial(text, ",", ".")),
        Case("read_table", 5000, "rows, semicolons", partial(text, ";", ",")),
        Case("read_table", 5000, "rows, spaces", partial(text, "   ", ".")),
        Case("read_table", 2000, "rows, xlsx", workbook),
    ]


def cases(folder: Path) -> list[Case]:
    """Every case. Files for the reader are written into `folder`."""
    return [*_life_tables(), *_renewal(), *_fits(), *_populations(), *_files(folder)]
