"""The same work done by lotkarepro and by another package, each judged against a truth."""

import logging
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import cxroots
import lmfit
import mpmath
import numpy as np
import pandas as pd
from measure import Call
from relife.lifetime_models import Gamma
from relife.stochastic_processes import RenewalProcess
from scipy import special, stats

from lotkarepro import DataWarning, datasets, extremes, growth, read_table, renewal

DIGITS = 40

logging.getLogger("cxroots").setLevel(logging.ERROR)  # it reports each box that it redraws
# The census strays from the logistic, and the Gumbel sample holds one very rare value. The
# tests that find this still run, and are timed.
warnings.filterwarnings("ignore", category=DataWarning, module=__name__)


@dataclass(frozen=True)
class Pair:
    """`error` measures either side's result; ours must be within `tolerance`."""

    work: str
    peer: str
    ours: Call
    theirs: Call
    error: Callable[[Any], float]
    tolerance: float
    target: float
    rounds: int


def renewal_density() -> Pair:
    lifetime, times = stats.gamma(2), np.linspace(0, 20, 1001)
    process = RenewalProcess(Gamma(2, 1))

    def error(result: Any) -> float:
        t, density = map(np.ravel, result)
        return float(np.abs(density + np.expm1(-2 * t) / 2).max())

    return Pair(
        "Renewal density",
        "relife",
        ours=lambda: (times, renewal.density(lifetime, times)),
        theirs=lambda: process.renewal_density(20, 100_000),
        error=error,
        tolerance=1e-9,
        target=300,
        rounds=5,
    )


def renewal_roots() -> Pair:
    p, q, upper, count = 10, 8.5, 19, 19
    lifetime = stats.beta(p, q, scale=upper)

    # cxroots gets every help: a quick Gauss-Jacobi rule, the derivative, and a close box.
    # The rule's path bends below the real axis, or rounding errors would slow it further.
    t, weights = special.roots_sh_jacobi(60, p + q - 1, p)
    ages = upper * t * (1 - 1j * (1 - t))
    bend = (1 - 1j * (1 - t)) ** (p - 1) * (1 + 1j * t) ** (q - 1) * (1 - 1j * (1 - 2 * t))
    weights = weights / weights.sum() * bend
    weighted_ages = weights * ages
    box = cxroots.Rectangle([-1.1, 0], [0.1, 7.05])

    def f(z: Any) -> Any:
        return np.exp(np.multiply.outer(-z, ages)) @ weights - 1

    def df(z: Any) -> Any:
        return -(np.exp(np.multiply.outer(-z, ages)) @ weighted_ages)

    def exact(z: Any) -> Any:
        return mpmath.hyp1f1(p, p + q, -upper * z) - 1

    @cache
    def number_in_box() -> int:
        edge = np.concatenate([side(np.linspace(0, 1, 400)) for side in box.segments])
        phase = np.unwrap([float(mpmath.arg(exact(complex(z)))) for z in edge])
        return round((phase[-1] - phase[0]) / (2 * np.pi))

    def error(roots: Any) -> float:
        with mpmath.workdps(DIGITS):
            truth = [
                complex(mpmath.findroot(exact, (z, z + 1e-6))) for z in map(complex, roots)
            ]
        inside = {np.round(z, 6) for z in truth if box.contains(z)}
        if not len(roots) == len(inside) == number_in_box() == count:
            return np.inf
        return float(np.abs(np.subtract(roots, truth)).max())

    def theirs() -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of its own integrals; the result is checked
            return box.roots(f, df).roots

    return Pair(
        "19 roots",
        "cxroots",
        ours=lambda: renewal.roots(lifetime, count),
        theirs=theirs,
        error=error,
        tolerance=1e-9,
        target=300,
        rounds=3,
    )


def gumbel_fit(size: int) -> Pair:
    maxima = np.random.default_rng(1936).gumbel(103, 1.4, size)

    def ours() -> tuple[float, float]:
        law = extremes.fit(maxima, method="likelihood")
        return law.mode, law.scale

    def error(result: Any) -> float:
        """The distance to the maximum, which one Newton step gives, in units of the scale."""
        z = (maxima.astype(np.longdouble) - result[0]) / result[1]
        w = np.exp(-z)
        score = [np.mean(1 - w), np.mean(z - z * w - 1)]
        cross = np.mean(1 - w + z * w)
        curvature = [[np.mean(w), cross], [cross, np.mean(2 * z * (1 - w) + z * z * w - 1)]]
        step = np.linalg.solve(np.array(curvature, float), np.array(score, float))
        return float(np.abs(step).max())

    return Pair(
        f"Gumbel fit, {size:,} values",
        "SciPy",
        ours=ours,
        theirs=lambda: stats.gumbel_r.fit(maxima),
        error=error,
        tolerance=1e-9,
        target=1,
        rounds=9,
    )


def logistic_fit() -> Pair:
    census = datasets.us_census()
    years, millions = census.index.to_numpy(float), census.to_numpy() / 1e6

    def logistic(x: Any, ceiling: Any, origin: Any, scale: Any) -> Any:
        return ceiling / (1 + np.exp((origin - x) / scale))

    model = lmfit.Model(logistic)
    start = model.make_params(ceiling=500, origin=1990, scale=50)

    def ours() -> tuple[float, float, float]:
        found = growth.fit(years, millions)
        return found.ceiling, found.origin, found.scale

    def normal_equations(ceiling: Any, origin: Any, scale: Any) -> list[Any]:
        u = [(x - origin) / scale for x in years.tolist()]
        r = np.array([1 / (1 + mpmath.exp(-value)) for value in u])
        residuals = millions - r * ceiling
        return [residuals @ column for column in (r, r * (1 - r), r * (1 - r) * u)]

    def error(result: Any) -> float:
        with mpmath.workdps(DIGITS):
            truth = mpmath.findroot(normal_equations, result)
            return float(max(abs(a / b - 1) for a, b in zip(result, truth, strict=True)))

    return Pair(
        "Logistic fit",
        "lmfit",
        ours=ours,
        theirs=lambda: tuple(model.fit(millions, start, x=years).best_values.values()),
        error=error,
        tolerance=1e-6,
        target=1,
        rounds=9,
    )


def clean_csv(path: Path, size: int) -> Pair:
    rng = np.random.default_rng(1992)
    written = pd.DataFrame(
        {
            "region": rng.choice(["North", "East", "South", "West"], size),
            "year": rng.integers(1900, 2025, size),
            "age": rng.integers(0, 111, size),
            "exposure": rng.uniform(1, 1e5, size).round(2),
            "rate": rng.uniform(0.001, 1, size).round(6),
        }
    )
    written.to_csv(path, index=False)

    def error(frame: Any) -> float:
        if list(frame) != list(written) or list(frame["region"]) != list(written["region"]):
            return np.inf
        gaps = frame.iloc[:, 1:].to_numpy() - written.iloc[:, 1:].to_numpy()
        return float(np.abs(gaps).max())

    return Pair(
        f"CSV, {size:,} rows",
        "pandas",
        ours=lambda: read_table(path),
        theirs=lambda: pd.read_csv(path),
        error=error,
        tolerance=0,
        target=0.2,
        rounds=5,
    )


def pairs(folder: Path) -> list[Pair]:
    """Every pair. The file for the reader is written into `folder`."""
    return [
        renewal_density(),
        renewal_roots(),
        gumbel_fit(100),
        gumbel_fit(1_000_000),
        logistic_fit(),
        clean_csv(folder / "clean.csv", 500_000),
    ]
