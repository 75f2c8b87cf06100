"""How often `extremes.fit` warns, and how often its intervals cover the true level."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lotkarepro import DataWarning, InputError, extremes

Draw = Callable[[], Any]
Rate = tuple[str, str, int, float]


def fits(draw: Draw, runs: int, *options: Any) -> list[tuple[extremes.GumbelFit, bool]]:
    """Each run's law and whether it warned. A sample that sets no scale is drawn again."""
    found: list[tuple[extremes.GumbelFit, bool]] = []
    while len(found) < runs:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DataWarning)
            try:
                found.append((extremes.fit(draw(), *options), bool(caught)))
            except InputError:
                continue
    return found


def rates() -> list[Rate]:
    rng = np.random.default_rng(1)
    truth = extremes.GumbelFit(100.3, 1.5)

    def exact(size: int) -> NDArray[np.float64]:
        return rng.gumbel(truth.mode, truth.scale, size)

    def whole(size: int) -> NDArray[np.float64]:
        return np.floor(exact(size))

    def warned(data: str, draw: Draw, runs: int, *options: Any) -> Rate:
        share = sum(warns for _, warns in fits(draw, runs, *options)) / runs
        return "extremes.fit", data, runs, share

    def covered(data: str, draw: Draw, *options: Any, runs: int = 2000) -> Rate:
        ends = np.array([law.return_interval(100) for law, _ in fits(draw, runs, *options)])
        inside = (ends[:, 0] <= truth.return_level(100)) & (
            truth.return_level(100) <= ends[:, 1]
        )
        return "return_interval(100), cover", data, runs, float(inside.mean())

    found = []
    for size, runs in [(10, 2000), (100, 2000), (10_000, 1000)]:
        data = f"{size:,} true Gumbel maxima"
        found += [
            warned(data, partial(exact, size), runs),
            warned(f"{data}, rounded down to whole years", partial(whole, size), runs),
        ]
    found += [
        warned(
            "55 true Gumbel maxima, rounded down, with grouping",
            partial(whole, 55),
            1000,
            "likelihood",
            1,
        ),
        warned(
            "60 true Gumbel maxima, half to whole years and half to tenths",
            lambda: np.r_[exact(30).round(), exact(30).round(1)],
            1000,
        ),
        warned("60 maxima near 12, and one 0", lambda: np.r_[rng.gumbel(12, 0.5, 60), 0], 500),
        warned(
            "60 maxima near 12, and one 20", lambda: np.r_[rng.gumbel(12, 0.5, 60), 20], 500
        ),
    ]
    for size in (30, 100, 10_000):
        found += [
            warned(f"{size:,} exponential values", partial(rng.exponential, 1, size), 500),
            warned(f"{size:,} normal values", partial(rng.normal, 0, 1, size), 500),
        ]
    other = np.random.default_rng(2)

    def temperatures(size: int, digits: int) -> NDArray[np.float64]:
        return other.gumbel(other.uniform(-5, 8), other.uniform(0.7, 6), size).round(digits)

    def coded(size: int) -> NDArray[np.float64]:
        return np.r_[other.gumbel(50, 15, size).round(), -1, -1, -1]

    for size in (15, 60):
        data = f"{size} true Gumbel temperatures near zero"
        found += [
            warned(f"{data}, in whole degrees", partial(temperatures, size, 0), 2000),
            warned(f"{data}, in tenths", partial(temperatures, size, 1), 2000),
            warned(f"{size} maxima near 50, and three codes of −1", partial(coded, size), 500),
        ]
    for size in (10, 30, 100):
        found += [
            covered(f"{size} maxima, by moments", partial(exact, size)),
            covered(f"{size} maxima, by likelihood", partial(exact, size), "likelihood"),
            covered(
                f"{size} whole years, with grouping", partial(whole, size), "likelihood", 1
            ),
        ]
    return [*found, covered("5,000 maxima, by moments", partial(exact, 5000))]
