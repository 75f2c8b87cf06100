"""A survival curve made of pieces, and its integrals."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import special

from lotkarepro._checks import Vector

# Gauss's rule is exact to rounding with this many, even where a piece falls by exp(-50).
_NODES = 32
_BLOCK = 200_000  # rates times pieces in one array, which keeps it to a few megabytes
_USE_SERIES = 1e-3  # below this the closed form cancels, and four terms give 14 digits


@dataclass(frozen=True, eq=False)
class SurvivalCurve:
    """Exponential pieces, of which only the last has no survivors.

    Each has a `start`, counted from the table's first age, a `width`, the share `alive` at
    its start, and a `force` of mortality. The last is either open, with an infinite width,
    or has an infinite force, which stands for deaths at an even pace across its width.

    `curve_from_birth` gives a table's curve. Its methods take NumPy arrays and check nothing:
    they are for code that has checked its own input.
    """

    start: Vector
    width: Vector
    alive: Vector
    force: Vector

    @classmethod
    def from_hazards(
        cls, ages: Vector, widths: Vector, hazards: Vector, open_rate: float | None
    ) -> Self:
        """`hazards` holds minus the logarithm of the chance of surviving each group."""
        with np.errstate(over="ignore"):
            alive = np.exp(-np.append(0.0, np.cumsum(hazards)))
            start = np.append(ages, ages[-1] + widths[-1]) - ages[0]
            width = np.append(widths, widths[-1])
            force = np.append(hazards / widths, np.inf)
        if open_rate is not None:
            width[-2], force[-2] = np.inf, open_rate
        pieces = np.argmax(np.isinf(force) | np.isinf(width)) + 1
        return cls(*(column[:pieces] for column in (start, width, alive, force)))

    @property
    def is_open(self) -> bool:
        """Whether the last piece goes on for ever."""
        return bool(np.isinf(self.width[-1]))

    @property
    def dying(self) -> Vector:
        """The probability of dying in each piece, for those who enter it."""
        return -np.expm1(-self.force * self.width)

    @property
    def years_in_piece(self) -> Vector:
        """The mean time spent in each piece by those who enter it."""
        ordinary = self.width[:-1] * special.exprel(-self.force[:-1] * self.width[:-1])
        with np.errstate(over="ignore"):
            last = 1 / self.force[-1] if self.is_open else self.width[-1] / 2
        return np.append(ordinary, last)

    def at(self, years: Vector) -> tuple[Vector, Vector]:
        """Survival and the density of deaths, `years` after the first age."""
        years = np.maximum(years, 0.0)
        i = np.searchsorted(self.start, years, side="right") - 1
        into, width, force = years - self.start[i], self.width[i], self.force[i]
        closing = np.isinf(force)
        with np.errstate(all="ignore"):  # each branch is kept only where it is valid
            share = np.where(closing, np.maximum(1 - into / width, 0), np.exp(-force * into))
            deaths = np.where(closing, (into <= width) / width, force * share)
        return self.alive[i] * share, self.alive[i] * deaths

    def years_until(self, share: Vector) -> Vector:
        """How long the cohort takes to fall to `share`."""
        i = np.searchsorted(-self.alive, -share, side="right") - 1
        left, force = share / self.alive[i], self.force[i]
        with np.errstate(all="ignore"):  # each branch is kept only where it is valid
            into = np.where(np.isinf(force), (1 - left) * self.width[i], -np.log(left) / force)
        return self.start[i] + into

    def moments(self, count: int) -> Vector:
        """The integrals of age to the powers 0, 1, ... times survival. They may overflow."""
        n = np.arange(count)[:, None]
        width, force = self.width, self.force
        with np.errstate(all="ignore"):  # each branch is kept only where it is valid
            # Each piece's moments about its own start. The first form fails as force -> 0.
            hazard = force * width
            steep = special.gammainc(n + 1, hazard) * special.factorial(n) / force ** (n + 1)
            gentle = special.hyp1f1(n + 1, n + 2, -np.minimum(hazard, 1))
            shape = np.where(np.isinf(force), 1 / (n + 2), gentle)
            own = np.where(
                (hazard > 1) & np.isfinite(force), steep, shape * width ** (n + 1) / (n + 1)
            )
            own, powers = own * self.alive, self.start**n
            # The binomial theorem moves them to the table's first age.
            terms = (special.comb(k, n[: k + 1]) * powers[k::-1] for k in range(count))
            return np.array([np.sum(term * own[: len(term)]) for term in terms])

    def transform(self, rates: NDArray[Any]) -> NDArray[np.complex128]:
        """The integral of survival discounted at each of `rates`, real or complex."""
        blocks = np.array_split(rates + 0j, 1 + len(rates) * len(self.start) // _BLOCK)
        with np.errstate(all="ignore"):
            return np.concatenate([self._transform_block(s[:, None]) for s in blocks])

    def _transform_block(self, s: NDArray[np.complex128]) -> NDArray[np.complex128]:
        z = (s + self.force[:-1]) * self.width[:-1]
        # The ratio is 0 / 0 at zero, and rounds to 1 for any z so small.
        ordinary = self.width[:-1] * np.where(abs(z) < 1e-17, 1, -special.expm1(-z) / z)
        if self.is_open:
            last = 1 / (s + self.force[-1])
        else:
            z = s * self.width[-1]
            near_zero = 1 / 2 - z / 6 + z**2 / 24 - z**3 / 120
            even = np.where(abs(z) < _USE_SERIES, near_zero, (1 + special.expm1(-z) / z) / z)
            last = self.width[-1] * even
        return (np.exp(-s * self.start) * np.hstack([ordinary, last])) @ self.alive

    def diverges(self, rate: float) -> bool:
        """Whether discounting at `rate` outweighs the deaths of an open last piece."""
        return self.is_open and rate + self.force[-1] <= 0

    @property
    def corners(self) -> Vector:
        """Where the curve passes from one piece to the next, or ends."""
        return np.append(self.start, [] if self.is_open else self.start[-1] + self.width[-1])

    def slices(self, edges: Vector) -> tuple[Vector, Vector]:
        """Ages from the least of `edges` to the greatest, and the years lived around each.

        A sum over them integrates survival times any function that is smooth between edges.
        They are the nodes and weights of the Gauss-Legendre rule on each piece.
        """
        knots = np.union1d(edges, np.clip(self.corners, edges.min(), edges.max()))
        nodes, weights = special.roots_legendre(_NODES)
        half = np.diff(knots)[:, None] / 2
        ages = (knots[:-1, None] + half * (1 + nodes)).ravel()
        return ages, (half * weights).ravel() * self.at(ages)[0]

    def years_by_group(self, firsts: Vector, rate: float = 0.0) -> Vector:
        """The years lived in each age group, discounted at `rate`. The last is open."""
        edges = np.append(firsts, max(firsts[-1], self.corners[-1]))
        ages, years = self.slices(edges)
        group = np.searchsorted(firsts, ages, side="right") - 1
        with np.errstate(all="ignore"):
            found = np.bincount(group, years * np.exp(-rate * ages), len(firsts)).astype(float)
            if self.is_open:
                left = self.at(edges[-1:])[0][0] * np.exp(-rate * edges[-1])
                found[-1] += left / (rate + self.force[-1])
        return found
