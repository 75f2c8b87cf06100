"""Solve the renewal equation by inverting its Laplace transform with the FFT.

If f is the transform of the lifetime, the replacements of rank k and above have the
transform f**k / (1 - f). Cutting off its high frequencies smoothly blurs the solution over a
few grid steps, and leaves it unchanged wherever it is smooth on that scale. So the grid is
refined until three cut-offs agree. The first rank is never blurred: it is the lifetime's own
density. At a time close to a kink, the second rank is taken out too and integrated directly.

The renewal function is the integral of that solution. Its transform is the same, divided by
the argument, and every step serves both.

The inversion is the common Fourier-series method, with exponential damping and a smooth
spectral filter. Gauss's rule, barycentric interpolation and Aitken's extrapolation are standard
too. The test of three cut-offs, the closing up of narrow ranks and the search for ripples are
our own, and thresholds with no other reason given are a matter of judgement.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, special

from lotkarepro import _checks
from lotkarepro._checks import InputError, Vector
from lotkarepro.renewal._lifetime import Lifetime, SurvivalCurve, fit_survival, gauss_panels
from lotkarepro.renewal._series import MAX_TIMES, Complex

MAX_GRID_POINTS = 2**22  # bounds the time and memory of one transform
_LATEST = 1e200  # a time and its inverse stay below this, so that a grid's steps stay in range

# Estimated errors: a fifth of the accuracy that `density` states.
_ERROR_SOUGHT, _ERROR_ALLOWED = 2e-10, 2e-7
# Refining starts at the first grid. From the fine one on, the allowed error is accepted.
_FIRST_GRID, _FINE_GRID = 2**12, 2**18
_NEGLIGIBLE = 1e-12  # a share of the items or of a time: far below the error sought
_CUTOFFS = (1, 0.7, 0.5)  # the shares of a grid's frequencies whose answers must agree
# The filter's middle and width, as shares of the cut-off. It is then within 1e-12 of 0 there.
_FILTER_MIDDLE, _FILTER_WIDTH = 0.65, 0.07
_FEW_TIMES = 200  # for this many, plus an eighth of all, one integral each is cheap enough
_SLOWEST_SHRINKING = 0.97  # changes that shrink more slowly than this are not extrapolated
# A rounding is added to the typical rate, so that a solution of zero can pass. A time is moved
# by some dozens of roundings, to see whether the answer depends on them.
_ROUNDING, _NUDGE = 1e-15, 1e-14
_OFF_SAMPLE = 1e-30  # keeps a position that lies on a sample from dividing by zero
_SPAN = 8  # one grid serves the times from horizon / _SPAN to horizon
_REACH = 1.125  # ages up to this many horizons are used, to keep the cut away from the times
_PERIOD = 4  # of the Fourier series, in horizons
_DAMPING = 7.0  # per horizon: the next period weighs exp(-28), and rounding grows by exp(7)
_TERMS = 12  # of the Taylor series of exp(-s x) within one cell
_POWERS = np.arange(_TERMS)[:, None]
_FACTORIALS = special.factorial(_POWERS)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_WHOLE_CELL = (_NODES / 2) ** _POWERS / _FACTORIALS * _WEIGHTS / 2
_STENCIL = np.arange(-5, 7)
_BARYCENTRIC = np.array([1 / np.prod(k - _STENCIL[k != _STENCIL]) for k in _STENCIL])


def density(lifetime: Any, times: ArrayLike) -> Vector:
    r"""Replacements per item per unit of time, for a stock that is new at time 0.

    This solves eq. 1 of Lotka (1940) directly, with no series. The result tends to one over
    the mean lifetime.

    Parameters
    ----------
    lifetime : frozen continuous ``scipy.stats`` distribution
        Its density may jump or be infinite, and its mean may be infinite.
    times : array_like
        Up to ``MAX_TIMES`` times, in any order and in the lifetime's units. None is negative.

    Returns
    -------
    ndarray
        One rate for each time. Where the lifetime's own density is infinite it is ``inf``.
        Exactly at a jump, it lies on one side or between the two.

    Raises
    ------
    InputError
        If a time is not resolved by ``MAX_GRID_POINTS``. That happens after many
        generations to a lifetime whose spread is a thousandth of its mean or less, and very
        close to a time at which the solution is infinite.

    Notes
    -----
    The Laplace transform of the solution is inverted by FFT, on a grid that is refined until
    the answer stops changing. The error, as a share of the result plus the mean rate up to
    about that time, is estimated to be below 1e-9 where the solution is smooth. It is below
    1e-6 at a kink or cusp, and for a lifetime so narrow that it needs over 100,000 grid points.
    It cannot be smaller than the error of the distribution's own ``sf``.

    The cost grows in step with the number of times, and with the logarithm of their range.
    A distribution whose ``sf`` SciPy integrates numerically, such as ``geninvgauss``, can take
    many seconds.

    Examples
    --------
    >>> from scipy import stats
    >>> density(stats.gamma(2), [0, 1, 1000]).round(6)
    array([0.      , 0.432332, 0.5     ])
    """
    return _solve(Lifetime(lifetime), _times(times), cumulative=False)


def cumulative(lifetime: Any, times: ArrayLike) -> Vector:
    r"""The renewal function: the expected replacements per item up to each time.

    This is the integral of :func:`density` from 0, and has the same arguments and limits. It is
    finite even where the density is not.

    Notes
    -----
    No density is sampled and summed: the transform of the integral is inverted directly. The
    errors are those of :func:`density`, as a share of the result plus the replacements up to
    about that time.

    Examples
    --------
    >>> from scipy import stats
    >>> cumulative(stats.weibull_min(0.5), [0, 1]).round(8)
    array([0.        , 1.30798426])
    """
    return _solve(Lifetime(lifetime), _times(times), cumulative=True)


def _times(times: ArrayLike) -> Vector:
    given = _checks.vector(times, "times", most=MAX_TIMES, nonnegative=True)
    extreme = (given > _LATEST) | ((given > 0) & (given < 1 / _LATEST))
    if extreme.any():
        fault = f"times has {given[extreme][0]:g} in {_checks.row(np.argmax(extreme))}"
        raise InputError(f"{fault}: a time must be 0, or from 1e-200 to 1e200")
    return given


def _solve(life: Lifetime, times: Vector, *, cumulative: bool) -> Vector:
    """The renewal density, or its integral."""
    times, position = np.unique(times, return_inverse=True)
    result = life.failed(times) if cumulative else life.density(times)
    # Where a tiny share has failed, the later ranks add no more than its square.
    later_ranks_count = result > _NEGLIGIBLE if cumulative else np.isfinite(result)
    todo = np.flatnonzero((times > 2 * life.lower) & later_ranks_count)
    if not todo.size:
        return result[position]
    curve = fit_survival(life, times[todo[0]], _REACH * times[todo[-1]])
    steps: list[tuple[float, float]] = []
    while todo.size:
        horizon = times[todo[-1]]
        todo, group = np.split(todo, [np.searchsorted(times[todo], horizon / _SPAN)])
        if (later := _narrow_ranks(curve, times[group], cumulative)) is None:
            steps = steps or _steps_below_ripples(curve, horizon)
            step = max(step for start, step in steps if start <= times[group[0]])
            later = _later_ranks(curve, times[group], result[group], step, cumulative)
        if np.isnan(later).any():
            raise InputError(
                f"the solution at time {times[group][np.isnan(later)][0]:.15g} is not "
                f"resolved by the limit of {MAX_GRID_POINTS:,} grid points: the lifetime is "
                "too narrow for so late a time, or the solution is infinite or jumps beside it"
            )
        result[group] += later
    # Where the renewal function is flat, rounding must not make its differences negative.
    return (np.maximum.accumulate(result) if cumulative else result)[position]


def _narrow_ranks(curve: SurvivalCurve, times: Vector, cumulative: bool) -> Vector | None:
    """The later ranks if they lie far apart, found by closing up the gaps between them."""
    first, last = curve.failing_range()
    if first == 0 or last == curve.edges.size:
        return None
    age, width = curve.edges[first], curve.edges[last] - curve.edges[first]
    # Rank k is k times as wide as the first. The last one must fill at most an eighth of the
    # space between two ranks, so that closing up saves work.
    if 8 * (times[-1] + age) * (width / age) > age:
        return None
    rank = np.floor(times / age)
    late = times - rank * age
    busy = (rank > 1) & (late <= rank * width)
    result = np.maximum(rank - 1, 0) if cumulative else np.zeros_like(times)
    if busy.any():
        gap = 2 * rank.max() * width
        edges = np.append(0, curve.edges[first : last + 1] - age + gap)
        closed = SurvivalCurve(edges, curve.series[:, first - 1 : last])
        moved = rank[busy] * gap + late[busy]
        result[busy] = _later_ranks(closed, moved, np.zeros_like(moved), gap / 8, cumulative)
    return result


class _Spectrum:
    """The Laplace transform of a lifetime, at the frequencies of one grid."""

    def __init__(self, curve: SurvivalCurve, horizon: float, points: int) -> None:
        self.horizon, self.points = horizon, points
        cell = _PERIOD / points
        end = min(_REACH * horizon, curve.edges[-1])
        beyond = 0.0
        if end == _REACH * horizon:
            beyond = max(curve.survival(np.array([end]), np.zeros((1, 1))).item(), 0.0)
        moments = _cell_moments(curve, beyond, end, cell * horizon)
        moments *= cell * np.exp(-_DAMPING * cell * np.arange(moments.shape[1]))
        s = _DAMPING + 2j * np.pi / _PERIOD * np.arange(points // 2 + 1)
        self.arguments = s / horizon
        total, shift = np.zeros_like(s), -s * cell
        for batch in np.split(moments[::-1], 3):
            for term in fft.rfft(batch, points):
                total *= shift
                total += term
        # Taken from the survival curve, 1 - f keeps its digits where f is close to 1.
        self.complement = beyond + s * total * np.exp(shift / 2)
        self.mean_rate = abs(1 / self.complement[0] - 1) / horizon

    def ranks_from(self, rank: int) -> Complex:
        return (1 - self.complement) ** rank / self.complement

    def invert(self, image: Complex, cutoff: float, times: Vector, samples: int = 4) -> Vector:
        """The function with the transform `image`, less the frequencies above a share `cutoff`.

        It is interpolated between `samples` points to the shortest wave.
        """
        kept = int(cutoff * self.points / 2)
        taper = special.erfc((np.arange(kept) / kept - _FILTER_MIDDLE) / _FILTER_WIDTH) / 2
        size = fft.next_fast_len(samples * kept, real=True)
        damped = fft.irfft(image[:kept] * taper, size) * (size / _PERIOD)
        share = times / self.horizon
        values = _interpolate(damped, share * (size / _PERIOD))
        return values * np.exp(_DAMPING * share) / self.horizon


def _cell_moments(curve: SurvivalCurve, beyond: float, end: float, step: float) -> Vector:
    """Integrals of (survival - beyond) x**p / p! over each cell, x running from -1/2 to 1/2."""
    cells = max(math.ceil(end / step), 1)
    moments = np.zeros((_TERMS, cells))
    grid = np.minimum(np.arange(cells + 1) * step, end)
    edges = np.union1d(grid, curve.edges[curve.edges < end])
    for first in range(0, edges.size - 1, 2048):  # in blocks, to bound the memory
        block = edges[first : first + 2049]
        offsets, weights = gauss_panels(block, _NODES.size)
        alive = curve.survival(block[:-1], offsets) - beyond
        cell = np.searchsorted(grid, block[:-1], side="right") - 1
        cut = (block[:-1] != cell * step) | (block[1:] != (cell + 1) * step)
        moments[:, cell[~cut]] = _WHOLE_CELL @ alive[~cut].T
        x = (block[:-1] - cell * step)[cut, None] / step + offsets[cut] / step - 0.5
        powers = np.vander(x.ravel(), _TERMS, increasing=True).reshape(*x.shape, _TERMS)
        parts = np.einsum("ij,ijp->pi", alive[cut] * (weights[cut] / step), powers)
        np.add.at(moments.T, cell[cut], (parts / _FACTORIALS).T)
    return moments


def _interpolate(values: Vector, positions: Vector) -> Vector:
    """Lagrange's polynomial through the twelve values around each position."""
    below = positions.astype(np.intp)
    distance = np.maximum(positions - below, _OFF_SAMPLE)[:, None] - _STENCIL
    weights = _BARYCENTRIC / distance
    return (weights * values[below[:, None] + _STENCIL]).sum(axis=1) / weights.sum(axis=1)


def _later_ranks(
    curve: SurvivalCurve, times: Vector, first: Vector, step: float, cumulative: bool
) -> Vector:
    """Replacements of the second and later ranks, on grids no coarser than `step`.

    A time that no grid resolves gets NaN.
    """
    horizon = float(times.max())
    result, second = np.zeros_like(times), np.zeros_like(times)
    todo, rank = np.arange(times.size), 2
    second_rank = _second_rank_failed if cumulative else _second_rank
    points = _grid_points(horizon, step)
    while points <= MAX_GRID_POINTS:
        spectrum = _Spectrum(curve, horizon, points)
        # The second rank costs an integral for each time, so it waits until few are left.
        if rank == 2 and points >= _FINE_GRID // 4 and todo.size < times.size / 8 + _FEW_TIMES:
            second[todo], rank = [second_rank(curve, time) for time in times[todo]], 3
            if np.isnan(second).any():
                return second
        transform, typical = spectrum.ranks_from(rank), spectrum.mean_rate + _ROUNDING / horizon
        if cumulative:
            transform, typical = transform / spectrum.arguments, typical * horizon
        value, *blurred = (spectrum.invert(transform, c, times[todo]) for c in _CUTOFFS)
        error = np.abs(value - blurred).max(axis=0)
        size = first[todo] + np.abs(second[todo] + value) + typical
        allowed = size * (_ERROR_SOUGHT if points < _FINE_GRID else _ERROR_ALLOWED)
        if points >= _FINE_GRID and rank == 3 and (rough := error > allowed).any():
            cusps = times[todo[rough]]
            coarser = [spectrum.invert(transform, 0.5**k, cusps, 12) for k in range(1, 7)]
            value[rough], error[rough] = _extrapolate(np.array(coarser[::-1]))
        result[todo] = second[todo] + value
        todo = todo[~(error <= allowed)]
        if not todo.size:
            return np.maximum(result, 0)
        points *= 2 if 2 * points == MAX_GRID_POINTS else 4
    result[todo] = np.nan
    return result


def _grid_points(horizon: float, step: float) -> int:
    """The power of two that gives this step. The cap keeps an endless demand finite."""
    return 2 ** math.ceil(math.log2(min(max(_PERIOD * horizon / step, _FIRST_GRID), 2.0**60)))


def _second_rank(curve: SurvivalCurve, time: float) -> float:
    """The density of the sum of two lifetimes, or NaN if the rounding of `time` decides it."""
    parts, widths = _convolve(curve, time, cumulative=False)
    total = float(parts.sum())
    allowed = _ERROR_ALLOWED * (total + 1 / time)
    # Two infinite densities may meet in pieces that are too small to place.
    if np.abs(parts[widths < _NEGLIGIBLE * time]).sum() > allowed:
        nudged = _convolve(curve, time * (1 + _NUDGE), cumulative=False)[0].sum()
        return total if abs(nudged - total) <= allowed else np.nan
    return total


def _second_rank_failed(curve: SurvivalCurve, time: float) -> float:
    """The chance that two lifetimes add up to at most `time`."""
    both_outlive_half = curve.survival(np.array([time / 2]), np.zeros((1, 1))).item() ** 2
    return 1 - both_outlive_half - float(_convolve(curve, time, cumulative=True)[0].sum())


def _convolve(curve: SurvivalCurve, time: float, cumulative: bool) -> tuple[Vector, Vector]:
    """Twice the integral of density(x) other(time - x) up to time / 2, in parts.

    The other factor is the survival curve if `cumulative`, and otherwise the density again. It
    takes Gauss's rule between the kinks of both factors, and returns each part's width too.
    """
    start = min(max(time - curve.edges[-1], 0), time / 2)
    edges = np.unique(np.clip(np.append(curve.edges, time - curve.edges), start, time / 2))
    offsets, weights = gauss_panels(edges)
    parts = 2 * weights * curve.density(edges[:-1], offsets)
    parts *= (curve.survival if cumulative else curve.density)(time - edges[:-1], -offsets)
    return parts.sum(axis=1), np.diff(edges)


def _extrapolate(values: Vector) -> tuple[Vector, Vector]:
    """The limit of rows blurred half as much each time, by Aitken's rule, and its error.

    Exactly at a cusp the effect of blurring is a sum of powers of the grid step.
    """
    change = np.diff(values, axis=0)
    shrinking = (np.abs(change[1:]) < _SLOWEST_SHRINKING * np.abs(change[:-1])).all(axis=0)
    with np.errstate(all="ignore"):
        for _ in range(2):
            change = np.diff(values, axis=0)
            values = values[2:] - change[1:] ** 2 / np.diff(change, axis=0)
        return values[-1], np.where(shrinking, np.abs(values[-1] - values[-2]), np.inf)


def _steps_below_ripples(curve: SurvivalCurve, last: float) -> list[tuple[float, float]]:
    """Pairs of a time and a grid step that can miss no ripple from that time on.

    Three cut-offs would agree, wrongly, if all were too coarse to see a regular ripple. So
    the step starts below the shortest ripple that the lifetime could cause, and grows only
    once the solution is seen to have lost its ripples.
    """
    ripple, rough_until = curve.shortest_ripple()
    step = ripple / 4
    steps = [(0.0, step)]
    horizon = max(4 * rough_until, step * _FIRST_GRID)
    while horizon < last and (points := _grid_points(horizon, step)) <= MAX_GRID_POINTS:
        spectrum = _Spectrum(curve, horizon, points)
        transform = spectrum.ranks_from(2)
        # Uneven times cannot all fall on the same phase of a ripple.
        times = horizon * (0.5 + np.linspace(0, 1, 2000) ** 2 / 2)
        sharp, blurred = (spectrum.invert(transform, c, times) for c in (1, 1 / 16))
        if np.abs(sharp - blurred).max() <= _ERROR_SOUGHT * (sharp.max() + spectrum.mean_rate):
            step = 4 * step if step < 4 * rough_until else np.inf
            steps.append((horizon / 2, step))
        horizon = max(2 * horizon, step * _FIRST_GRID)
    return steps
