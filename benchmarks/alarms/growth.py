"""How often `growth.fit` warns, and how often the interval of its ceiling covers the truth."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from lotkarepro import DataWarning, InputError, growth

Draw = Callable[[], tuple[Any, Any]]
Rate = tuple[str, str, int, float]
CEILING = 1000


def fits(draw: Draw, runs: int, curve: str = "logistic") -> list[tuple[growth.Fit, bool]]:
    """The fit and whether it warned, for each run that is not refused."""
    found = []
    for _ in range(runs):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DataWarning)
            try:
                found.append((growth.fit(*draw(), curve), bool(caught)))
            except InputError:
                continue
    return found


def warned(data: str, draw: Draw, runs: int = 1000, curve: str = "logistic") -> Rate:
    found = fits(draw, runs, curve)
    return "growth.fit", data, len(found), float(np.mean([warns for _, warns in found]))


def covered(data: str, draw: Draw, runs: int = 1000) -> Rate:
    found = [fit for fit, _ in fits(draw, runs)]
    inside = [abs(fit.ceiling - CEILING) < 1.96 * (fit.ceiling_error or 0) for fit in found]
    return "ceiling ± 1.96 ceiling_error, cover", data, len(found), float(np.mean(inside))


def rates() -> list[Rate]:
    rng = np.random.default_rng(1)

    def truth(points: int, last: float = 5, curve: str = "logistic") -> tuple[Any, Any]:
        u = np.linspace(-5, last, points)
        return u, CEILING * growth.share(curve, u)

    def noisy(points: int, curve: str = "logistic") -> tuple[Any, Any]:
        u, y = truth(points, curve=curve)
        return u, y + rng.normal(0, 20, points)

    def proportional(points: int, last: float) -> tuple[Any, Any]:
        u, y = truth(points, last)
        return u, y * rng.normal(1, 0.05, points)

    def counts() -> tuple[Any, Any]:
        u, y = truth(40)
        return u, rng.poisson(y)

    def repeated() -> tuple[Any, Any]:
        u = rng.choice(np.linspace(-5, 5, 12), 60)
        return u, CEILING * growth.share("logistic", u) + rng.normal(0, 20, 60)

    def rounded() -> tuple[Any, Any]:
        u, y = truth(int(rng.integers(8, 200)), rng.uniform(1, 10))
        return u, y.round(rng.integers(-1, 15))

    def cumulative(reach: float) -> tuple[Any, Any]:
        u = np.linspace(-reach, reach, 40)
        increments = np.diff(CEILING * growth.share("logistic", u), prepend=0)
        return u, rng.poisson(increments).cumsum()

    def line(points: int) -> tuple[Any, Any]:
        x = np.arange(1, points + 1)
        return x, 3 * x + rng.normal(0, 0.03 * points, points)

    def baseline() -> tuple[Any, Any]:
        u, y = noisy(40)
        return u, y + 500

    def gap() -> tuple[Any, Any]:
        u, y = noisy(20)
        y[rng.integers(12, 20)] = 0
        return u, y

    def exponential(points: int) -> tuple[Any, Any]:
        x = np.linspace(-4, 0, points)
        return x, np.exp(x) + rng.normal(0, 0.02, points)

    def given_a_ceiling(points: int, runs: int = 300) -> Rate:
        share = len(fits(partial(exponential, points), runs)) / runs
        return "growth.fit, a false ceiling", f"{points} points of an exponential", runs, share

    true = "points of a true logistic"
    return [
        *(
            warned(f"{points} {true}, with independent noise", partial(noisy, points))
            for points in (6, 15, 40, 400)
        ),
        warned(
            "20 points of a true Gompertz curve, with independent noise",
            partial(noisy, 20, "gompertz"),
            curve="gompertz",
        ),
        warned(f"40 {true}, with noise of 5% of the level", partial(proportional, 40, 5)),
        warned("15 such points, up to 82% of the ceiling", partial(proportional, 15, 1.5)),
        warned("15 such points, up to 62% of the ceiling", partial(proportional, 15, 0.5)),
        warned("40 independent Poisson counts along a true logistic", counts),
        warned(f"60 noisy {true}, at 12 times in no order", repeated),
        warned("A true logistic with no noise, rounded to 2 to 17 digits", rounded),
        warned(
            "40 cumulative Poisson counts, 1% to 99% of the ceiling", partial(cumulative, 5)
        ),
        warned("40 such counts, half of them in the flat tails", partial(cumulative, 9)),
        warned("10 points of a straight line, with noise of 1% of its rise", partial(line, 10)),
        warned("20 such points", partial(line, 20)),
        warned("40 noisy points of a logistic on a baseline of half its rise", baseline),
        warned("20 noisy points of a logistic, with one of the last 8 entered as 0", gap),
        covered(f"40 {true}, with independent noise", partial(noisy, 40)),
        covered("40 cumulative Poisson counts", partial(cumulative, 5)),
        given_a_ceiling(4),
        given_a_ceiling(15),
        given_a_ceiling(3),
    ]
