"""Read a SciPy distribution as a survival curve made of polynomial pieces.

The survival curve is used, not the density, because it is bounded and monotone: an infinite
density does no harm, and no spike can hide between two samples.

Each piece is a Chebyshev interpolant, halved until its last coefficients are negligible. That
much is standard. The tests that tell noise from a kink, and that read ripples from the widths
of the pieces, are our own, and their thresholds are a matter of judgement.
"""

import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from lotkarepro._checks import InputError, Vector

MAX_MASS_BELOW_ZERO = 1e-4  # by judgement: room for a fitted curve's tail, such as Kurtz's
MAX_PIECES = 200_000  # bounds the time and memory of a fit

_EPS = float(np.finfo(float).eps)
_FIT_ERROR = 1e-13  # how closely a piece follows the survival curve
_NONE_ALIVE = _FIT_ERROR / 100  # too small a share for the fit to show
_ALL_ALIVE = 1 - _NONE_ALIVE
_NOISE = 1e-9  # the most noise put up with, in a distribution that SciPy integrates numerically
_OVERSHOOT = 1e-7  # how far that integration may stray outside 0 to 1, at a few ages
_FEW_FAILED = 0.01  # below this, one less survival has lost two digits, so the cdf is asked

# The search for the end of the tail stops when age times survival has fallen below
# this share of the median, or when mere noise keeps this share of its height as age doubles.
_TAIL_ENDS, _TAIL_STALLS = 1e-20, 0.99
# A piece is too narrow to halve below this share of the ages that matter, which is about one
# rounding, or below this width, which is near the smallest that a float holds in full.
_NARROWEST_SHARE, _NARROWEST = 1e-16, 1e-305
_FEW_ROUNDINGS = 64 * _EPS  # nor can 16 nodes be told apart in this share of their own age
_SMOOTH_GAIN = 16  # halving divides the error by more than this, unless it is noise
_TAIL = 1e-3  # survival below this counts as the tail, where pieces are joined only in octaves
# So few rounds of halving leave too few pieces to be worth joining. Joins are repeated, so each
# must keep this many times inside the error allowed.
_FEW_HALVINGS, _JOIN_MARGIN = 6, 4

# Widths within this many halvings are alike, and a peak must rise at least as far. This many
# like pieces in a row mark a wavy density.
_ALIKE, _WAVY_RUN = 2, 64
# A wide piece that holds this share of all deaths is the body of the distribution, and one
# below this share of the age is a leftover of halving. Neither is a gap between two jumps.
_BODY, _SLIVER = 0.3, 1e-9
_MOST_RIPPLES = 2**14  # between zero and a rough age: this bounds the grids that follow them

_NODES = chebyshev.chebpts2(16)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, 15))
_GAUSS_RULES = {order: legendre.leggauss(order) for order in (8, 16, 17)}


class Lifetime:
    """A checked continuous distribution, conditioned on being above zero."""

    def __init__(self, law: Any) -> None:
        not_frozen = InputError(
            "lifetime must be a frozen continuous distribution, such as "
            f"scipy.stats.gamma(2, scale=5), not {type(law).__name__}"
        )
        try:
            self._law, self._alive = law, getattr(law, "sf", None) or law.ccdf
            with np.errstate(all="ignore"):
                lower, upper = law.support()
        except (AttributeError, TypeError):
            raise not_frozen from None
        if np.ndim(lower) or np.ndim(upper):
            raise InputError("lifetime must be one distribution: its parameters are arrays")
        if _is_discrete(law):
            raise InputError(
                "lifetime is discrete, so it has no density: use a continuous distribution, "
                "or spread each probability over its period with scipy.stats.rv_histogram"
            )
        if not lower < upper:
            raise InputError("lifetime has invalid parameters: its range of ages is empty")
        if not hasattr(law, "pdf"):
            raise not_frozen
        self.lower, self.upper = max(float(lower), 0.0), float(upper)
        # The probability above zero, by which everything else is divided.
        self._positive = float(_quietly(self._alive, np.zeros(1))[0]) if lower < 0 else 1.0
        if not 1 - self._positive <= MAX_MASS_BELOW_ZERO:
            raise InputError(
                f"lifetime has a probability of {1 - self._positive:.3g} below zero, above the "
                f"limit of {MAX_MASS_BELOW_ZERO:g}: no item can fail before it is installed. "
                f"Cut it off at zero, with {_truncation(law)}"
            )

    def median(self) -> float:
        value = float(_quietly(self._law.median))
        if not value >= self.lower:
            raise InputError(f"lifetime gives a median of {value:g}")
        return max(value, float(np.nextafter(self.lower, np.inf)))

    def survival(self, ages: Vector) -> Vector:
        values = np.where(ages < self.upper, _quietly(self._alive, ages) / self._positive, 0)
        in_range = np.abs(values - 0.5) <= 0.5 + _OVERSHOOT
        _refuse("a survival probability", values[~in_range], ages[~in_range])
        return values

    def failed(self, ages: Vector) -> Vector:
        """One less survival, with all its digits where it is tiny."""
        values = 1 - self.survival(ages)
        early = values < _FEW_FAILED
        below = _quietly(self._law.cdf, np.append(0, ages[early]))
        values[early] = (below[1:] - below[0]) / self._positive
        return np.clip(values, 0, 1)

    def density(self, ages: Vector) -> Vector:
        values = _quietly(self._law.pdf, ages) / self._positive
        wrong = ~(values >= 0)
        if wrong.any():  # SciPy's formulas give infinity times zero far out in some tails
            wrong[wrong] = _quietly(self._alive, ages[wrong]) != 0
        _refuse("a density", values[wrong], ages[wrong])
        return np.fmax(values, 0)


def _refuse(what: str, values: Vector, ages: Vector) -> None:
    """Name the first of these impossible values, if there are any."""
    if values.size:
        raise InputError(f"lifetime gives {what} of {values[0]:g} at age {ages[0]:g}")


def _is_discrete(law: Any) -> bool:
    # SciPy's newer distributions all have both a pdf and a pmf, and no public base class.
    # Their pmf cannot be asked either: that of a truncated one recurses without end.
    # So this leans on the name of a private class, and a test fails if SciPy changes it.
    kinds = [kind.__name__ for kind in type(law).__mro__]
    return "DiscreteDistribution" in kinds or (hasattr(law, "pmf") and not hasattr(law, "pdf"))


def _truncation(law: Any) -> str:
    """The call that cuts a distribution off at zero."""
    if not hasattr(law, "dist"):
        return "scipy.stats.truncate(lifetime, lb=0)"
    if law.dist.name != "norm":
        return "scipy.stats.make_distribution and then scipy.stats.truncate(..., lb=0)"
    mean, spread = f"{law.mean():g}", f"{law.std():g}"
    return f"scipy.stats.truncnorm(-{mean} / {spread}, numpy.inf, loc={mean}, scale={spread})"


def _quietly(function: Any, *ages: Vector) -> Vector:
    # SciPy warns of overflow at ages where its answer is right; the callers check the values.
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return np.asarray(function(*ages), dtype=float)
        except ArithmeticError as error:
            raise InputError(f"lifetime cannot be evaluated at these ages: {error}") from error


def gauss_panels(edges: Vector, order: int = 16) -> tuple[Vector, Vector]:
    """Gauss's rule, a row for each interval: offsets from its left edge, and weights."""
    half = np.diff(edges)[:, None] / 2
    nodes, weights = _GAUSS_RULES[order]
    return half * (1 + nodes), half * weights


class SurvivalCurve(NamedTuple):
    """A survival curve as one Chebyshev series (a column of `series`) between two `edges`."""

    edges: Vector
    series: Vector

    def _evaluate(self, series: Any, bases: Vector, offsets: Vector) -> tuple[Any, Vector]:
        # Bases and offsets are kept apart: some pieces are only a few roundings wide.
        middle = offsets[:, offsets.shape[1] // 2]
        piece = np.searchsorted(self.edges[1:-1], bases + middle, side="right")
        piece -= (bases - self.edges[piece] + middle < 0) & (piece > 0)
        width = np.diff(self.edges)[piece]
        local = np.clip(2 * (bases - self.edges[piece] + offsets.T.copy()) / width - 1, -1, 1)
        return chebyshev.chebval(local, series.take(piece, 1), tensor=False).T, width[:, None]

    def survival(self, bases: Vector, offsets: Vector) -> Vector:
        """Survival at each base age plus its row of offsets, which stays within one piece."""
        return self._evaluate(self.series, bases, offsets)[0]

    def density(self, bases: Vector, offsets: Vector) -> Vector:
        """Density at each base age plus its row of offsets, which stays within one piece."""
        slope, width = self._evaluate(chebyshev.chebder(self.series), bases, offsets)
        return -2 * slope / width

    def shortest_ripple(self) -> tuple[float, float]:
        """The shortest period with which replacements could ripple, and the last rough age.

        Pieces shrink towards each jump or spike of the density, so a peak in their widths
        measures the gap between two of them, or between one of them and zero. A long run of
        like pieces marks a density that is itself wavy.
        """
        width, ends = np.diff(self.edges), self.edges[1:]
        level = np.round(np.log2(width / width.max()))
        runs = np.flatnonzero(np.diff(level, prepend=np.inf))
        widening = np.diff(level[runs], prepend=-np.inf, append=np.inf) > 0
        turns = runs[np.diff(widening)]
        peaks, valleys = turns[0::2], turns[1::2]
        before = np.append(-np.inf, level[valleys[:-1]])[: peaks.size]
        gaps = peaks[level[peaks] >= np.maximum(before, level[valleys]) + _ALIKE]
        deaths = -2 * self.series[1::2, gaps].sum(axis=0)
        typical = np.max(ends * np.minimum(self.series.sum(axis=0), 0.5))
        gaps = gaps[(deaths < _BODY) & (width > _SLIVER * np.maximum(ends, typical))[gaps]]
        if width.size >= _WAVY_RUN:
            windows = np.lib.stride_tricks.sliding_window_view(level, _WAVY_RUN)
            gaps = np.append(gaps, np.flatnonzero(np.ptp(windows, 1) <= _ALIKE) + _WAVY_RUN - 1)
        if not gaps.size:
            return np.inf, 0.0
        period = np.maximum(width[gaps], ends[gaps] / _MOST_RIPPLES)
        return float(period.min()), float(ends[gaps].max())

    def failing_range(self) -> tuple[int, int]:
        """The first and last edges between which anything fails."""
        alive = np.append(1, self.series.sum(axis=0))
        first = max(int(np.argmax(np.append(alive, 0) < 1 - _FIT_ERROR)) - 1, 0)
        return first, int(np.argmax(np.append(alive, 0) < _NONE_ALIVE))


def fit_survival(life: Lifetime, first: float, last: float) -> SurvivalCurve:
    """The survival curve up to age `last`, fine enough for times from `first` on."""
    edges, floor = _halving_edges(life, first, last)
    left, right = edges[:-1], edges[1:]
    starts, columns = [], []
    before = np.full(left.size, np.inf)
    while left.size:
        series, error, allowed = _fit_pieces(life, left, right)
        # Noise, unlike a kink, is as large in both halves of a piece as in the whole.
        better, worse = np.sort([error, np.roll(error, left.size // 2)], axis=0)
        noise = (better > before / _SMOOTH_GAIN) & (worse < _NOISE)
        tiny = right - left <= np.maximum(floor, _FEW_ROUNDINGS * right)
        # A tiny piece becomes the straight line between its two ends.
        series[1, tiny] = series[1::2, tiny].sum(axis=0)
        series[0, tiny] = series[0::2, tiny].sum(axis=0)
        series[2:, tiny] = 0
        done = (error <= allowed) | noise | tiny
        starts.append(left[done])
        columns.append(series[:, done])
        left, right, before = left[~done], right[~done], np.tile(error[~done], 2)
        middle = left + (right - left) / 2
        left, right = np.append(left, middle), np.append(middle, right)
        if left.size + sum(map(len, starts)) > MAX_PIECES:
            raise InputError(
                "lifetime is too rough, or SciPy computes it too noisily: its survival curve "
                f"needs more than {MAX_PIECES:,} polynomial pieces"
            )
    lefts = np.concatenate(starts)
    order = np.argsort(lefts)
    curve = SurvivalCurve(np.append(lefts[order], edges[-1]), np.hstack(columns)[:, order])
    return _join_smooth_pieces(life, curve) if len(starts) > _FEW_HALVINGS else curve


def _halving_edges(life: Lifetime, first: float, last: float) -> tuple[Vector, float]:
    """Edges that halve the distance to the lowest age, and a width too small to matter."""
    last = min(last, life.upper)
    # The search starts at the median and stops where nothing is left, since SciPy's
    # numerical integration goes wrong far out in a tail.
    median = life.median()
    doublings = np.log2(last - life.lower) - np.log2(median - life.lower)
    ladder = life.lower + np.ldexp(last - life.lower, np.arange(-int(doublings), 0))
    ladder = np.append(ladder, last)
    ages, alive = ladder[:1], life.survival(ladder[:1])
    for age in ladder[1:]:
        if alive[-1] * ages[-1] <= _TAIL_ENDS * median:
            break
        ages, alive = np.append(ages, age), np.append(alive, life.survival(np.array([age])))
        if alive[-2] < _NOISE and alive[-1] > _TAIL_STALLS * alive[-2]:
            ages, alive = ages[:-1], alive[:-1]
            break
    while True:
        floor = max(_NARROWEST_SHARE * min(first, float(np.max(ages * alive))), _NARROWEST)
        if alive[0] >= _ALL_ALIVE or ages[0] - life.lower <= max(floor, _EPS * ages[0]):
            break
        lower = life.lower + (ages[0] - life.lower) * 2.0 ** np.arange(-32, 0)
        ages, alive = np.append(lower, ages), np.append(life.survival(lower), alive)
    if (np.diff(alive) > _NOISE).any():
        age = ages[np.argmax(np.diff(alive)) + 1]
        raise InputError(f"lifetime gives a survival curve that rises, near age {age:g}")
    start = max(int(np.sum(alive >= _ALL_ALIVE)) - 1, 0)
    lowest = [0.0] if alive[start] >= _ALL_ALIVE else [0.0, life.lower]
    return np.unique(np.append(lowest, ages[start:])), floor


def _fit_pieces(life: Lifetime, left: Vector, right: Vector) -> tuple[Vector, Vector, Vector]:
    """Each piece's series, its error, and the error that the rounding of ages explains."""
    ages = left + (right - left) * (1 + _NODES[:, None]) / 2
    ages[-1] = right
    alive = life.survival(ages.ravel()).reshape(ages.shape)
    series = _TO_SERIES @ (alive - alive[-1])
    series[0] += alive[-1]
    rounding = 4 * _EPS * right / (right - left) * np.abs(alive[0] - alive[-1])
    return series, np.abs(series[-3:]).max(axis=0), _FIT_ERROR + rounding


def _join_smooth_pieces(life: Lifetime, curve: SurvivalCurve) -> SurvivalCurve:
    """Join again the many smooth pieces that halving leaves on each side of a kink."""
    edges, series = curve.edges, curve.series.copy()
    # Even and odd pairs take turns, until neither can be joined.
    idle = turn = 0
    while idle < 2:
        pair = np.arange(turn % 2, edges.size - 2, 2)
        joined, error, allowed = _fit_pieces(life, edges[pair], edges[pair + 2])
        # A long tail is kept in octaves: its small values are multiplied by great ages.
        tail = (edges[pair + 2] > 2 * edges[pair]) & (np.abs(joined[0]) < _TAIL)
        good = (error <= allowed / _JOIN_MARGIN) & ~tail
        series[:, pair[good]] = joined[:, good]
        edges, series = np.delete(edges, pair[good] + 1), np.delete(series, pair[good] + 1, 1)
        idle, turn = 0 if good.any() else idle + 1, turn + 1
    return SurvivalCurve(edges, series)
