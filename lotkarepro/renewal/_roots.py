"""Find the complex roots of the characteristic equation, and verify their number.

With f the Laplace transform of the density, the roots of f(z) = 1 other than 0 are the zeros
of (1 - f(z)) / z, the transform of the survival curve. None has a positive real part. A scan
by FFT chooses a rectangle that holds enough of them and has none above it; the argument
principle counts the zeros inside; Newton's method must then find just that many.

Further left, the transform is a small difference of ever larger terms. How far left rounding
lets the search go is settled first, from the lifetime alone.

The argument principle, Newton's method and Gauss's rule are standard. The scan and the estimate
of noise are our own, and thresholds with no other reason given are a matter of judgement.

Ages are in units of the highest age throughout.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, ndimage, optimize

from lotkarepro import _checks
from lotkarepro._checks import InputError, Vector
from lotkarepro.renewal._lifetime import Lifetime, fit_survival, gauss_panels
from lotkarepro.renewal._series import Complex, as_complex

# These three limits bound the time and memory of one call.
MAX_ROOTS = 500
MAX_SCAN_CELLS = 2**18
MAX_ROOT_WORK = 2 * 10**8  # quadrature nodes times the height of the rectangle

_ACCURACY = 1e-7  # of a root, as a share of its size: what `roots` promises
_MOST_NOISE = 1e-8  # in the transform; it moves a root by about that share of its size
_DEEPEST = 700.0  # left of the imaginary axis: a little further, exp(-z) overflows
_PANEL_RADIANS = 12  # of a wave in one panel: few enough for 16 nodes to integrate to rounding
_DEPTH_KNOWN = 1.002  # the search for the rectangle's left side stops at this ratio of bounds
_NOT_A_ROOT = 0.01  # f misses 1 by more than this. It is loose, to let rounded roots pass
_CLEAR_OF_ONE = 0.9  # where a rough scan finds f smaller than this, there is no root
_MOST_TURN = 1.5  # radians between two points of the contour: under half of what is ambiguous
# Newton's method stops at the first length of step, and has found a root below the second.
_SETTLED, _CONVERGED = 1e-8, 1e-4
_SAME_ROOT = 1e-3  # results closer than this are one root: ten times the step just allowed
# It starts where its step is below the first length, and gives up after so many steps.
_LONGEST_START, _MOST_STEPS = 2, 30
# A contour is following noise if it needs more halvings, or more points to a unit of length.
_MOST_HALVINGS, _DENSEST = 40, 20
# Noise is measured on panels fit for roots of this height, and is at least one rounding.
_NOISE_HEIGHT, _ROUNDING = 200, 1e-16
# The scan's cells: at least so many in all, for each root wanted, and in the shortest ripple.
_FEWEST_CELLS, _PER_ROOT, _PER_RIPPLE = 1024, 32, 16
# It looks no nearer the imaginary axis than this, and is content with so many times the roots
# wanted. The height that it finds gets a margin, since it sees only one line.
_SHALLOWEST, _ENOUGH, _MARGIN = 1e-4, 1.2, 1.05


class _Transform:
    """The transform of a bounded survival curve, for arguments up to a given size."""

    def __init__(self, life: Lifetime, edges: Vector, size: float, split: int = 1) -> None:
        edges = _panel_edges(edges, size, split)
        offsets, weights = gauss_panels(edges)
        ages = edges[:-1, None] + offsets
        self.ages = ages.ravel()
        self.weights = weights.ravel() * life.survival(self.ages * life.upper)
        self._bases = edges[:-1, None].astype(np.float32).astype(float)
        self._offsets = edges[:-1, None] - self._bases + offsets

    def __call__(self, z: Complex) -> tuple[Complex, Complex]:
        """The transform and its derivative."""
        both = np.column_stack([self.weights, -self.ages * self.weights])
        blocks = np.array_split(z, z.size * self.ages.size // 2**20 + 1)
        value, slope = np.vstack([self._waves(block) @ both for block in blocks]).T
        return value, slope

    def _waves(self, z: Complex) -> Complex:
        """exp(-z * age), a row for each z."""
        # The rounding of a large phase would be the largest error here. So most of the
        # phase is taken from two single-precision numbers, whose product is exact.
        z = z[:, None, None]
        short = z.astype(np.complex64).astype(complex)
        at_bases = np.exp(-short * self._bases) * np.exp((short - z) * self._bases)
        return (at_bases * np.exp(-z * self._offsets)).reshape(z.size, self.ages.size)

    def newton_steps(self, u: Vector, v: Vector) -> Vector:
        """The length of Newton's step from each point u[i] + 1j * v[j]; v is evenly spaced."""
        rows = self.weights * np.exp(-np.outer(u, self.ages))
        rows = np.vstack([rows, rows * self.ages])
        block = 32
        waves = np.exp(-1j * np.outer(self.ages, v[:block] - v[0]))
        parts = [rows * np.exp(-1j * start * self.ages) @ waves for start in v[::block]]
        both = np.hstack(parts)[:, : v.size]
        return np.abs(both[: u.size] / both[u.size :])


def _panel_edges(edges: Vector, size: float, split: int = 1) -> Vector:
    """Edges close enough for Gauss's rule, with arguments up to `size`."""
    even = np.linspace(0, 1, split * math.ceil(size / _PANEL_RADIANS + 1) + 1)
    # Roots on the left weigh the highest ages most, where survival is smallest.
    near_end = 1 - 0.5 ** np.arange(1, 14, 1 / split)
    return np.unique(np.concatenate([edges, even, near_end]))


def _smooth_pieces(life: Lifetime) -> tuple[Vector, float]:
    """Edges between which the survival curve is smooth, and its shortest ripple."""
    if math.isinf(life.upper):
        raise InputError(
            "lifetime has no upper bound, so its characteristic equation need not have a "
            "series of roots: truncate it at a highest age, or use renewal.density"
        )
    curve = fit_survival(life, life.upper, life.upper)
    return curve.edges / life.upper, curve.shortest_ripple()[0] / life.upper


def roots(lifetime: Any, count: int) -> Complex:
    r"""Roots of the characteristic equation above the real axis, by falling real part.

    The equation is eq. 4 of Lotka (1940),

    .. math:: f(z) = \int_0^a e^{-z\xi} K(\xi)\,d\xi = 1 .

    Its other roots are 0 and the conjugates of these. The number of roots to the right of the
    last one is verified by the argument principle, up to a height above which a scan finds
    :math:`|f| < 1`.

    Parameters
    ----------
    lifetime : frozen continuous ``scipy.stats`` distribution
        It must have an upper bound :math:`a`.
    count : int
        At most ``MAX_ROOTS``. Each root needs an integral with as many waves as there are
        roots below it, so the cost grows with the square of `count`.

    Raises
    ------
    InputError
        If a root is not known to 1 part in 10 million. Late roots of a density that dies away
        smoothly are small differences of huge terms, so rounding limits their number, and the
        message gives that limit. It is about 70 for the example below, and about 12 for
        ``beta(2, 50)``, whose highest ages hardly anything reaches.

    Examples
    --------
    >>> from scipy import stats
    >>> roots(stats.beta(10, 8.5, scale=19), 2).round(6)
    array([-0.077442+0.587359j, -0.23909 +1.059392j])
    """
    life, count = Lifetime(lifetime), _checks.count(count, "count", most=MAX_ROOTS)
    edges, ripple = _smooth_pieces(life)
    deepest = _deepest_above_noise(life, edges)
    # The scan is rough, so it is asked for spare roots, and for more if they fall short.
    for spare in (1, 3 + count // 4, 10 + count):
        left, top = _enclosing_rectangle(life, count, spare, ripple, deepest)
        size = math.hypot(left, top)
        if top * 16 * (edges.size + size / _PANEL_RADIANS) > MAX_ROOT_WORK:
            raise InputError(
                f"the first {count} roots are spread too far from the real axis to be "
                "counted within the limit of work: ask for fewer"
            )
        transform = _Transform(life, edges, size)
        inside = _count_zeros(transform, left, top)
        if inside >= count:
            break
        if left == -deepest:
            raise InputError(
                f"the number of roots that can be computed for this lifetime is {inside}, not "
                f"{count}: later ones rest on the very end of its survival curve, and are "
                "lost in rounding"
            )
    for fineness in (1, 2, 4):
        found = _newton_zeros(transform, left, top, fineness)
        if found.size >= inside:
            break
    found = found[np.argsort(-found.real)]
    if count <= found.size != inside:  # those in doubt may all lie beyond the last one wanted
        left = found[count - 1].real - _SAME_ROOT
        found, inside = found[found.real > left], _count_zeros(transform, left, top)
    if not found.size == inside >= count:
        raise InputError(
            f"the argument principle counts {inside} roots where {found.size} were found and "
            f"{count} are wanted: two may coincide, or be lost in rounding. Ask for fewer"
        )
    found = found[:count]
    value, slope = _Transform(life, edges, size, split=2)(found)
    doubtful = ~(np.abs(value / slope) <= _ACCURACY * np.abs(found))
    if doubtful.any():
        raise InputError(f"root {np.argmax(doubtful) + 1} is lost in rounding. Ask for fewer")
    return (found - value / slope) / life.upper


def coefficients(lifetime: Any, roots: ArrayLike) -> Complex:
    r"""The coefficient :math:`-1/f'(z)` of each root in the series for :func:`density`.

    These are eqs. 35 and 36 of Lotka (1940), for one item. The root 0 gives the constant term,
    one over the mean lifetime. A number that is not a root is refused.

    Examples
    --------
    >>> from scipy import stats
    >>> coefficients(stats.uniform(0, 4), [0]).real.round(6)
    array([0.5])
    """
    life = Lifetime(lifetime)
    edges, _ = _smooth_pieces(life)
    z = as_complex(roots, "roots", MAX_ROOTS + 1) * life.upper
    wrong = (np.abs(z.real) > _DEEPEST) | (np.abs(z.imag) > MAX_SCAN_CELLS)
    if not wrong.any():
        value, slope = _Transform(life, edges, np.abs(z).max())(z)
        wrong = np.abs(z * value) > _NOT_A_ROOT
    if wrong.any():
        fault = f"roots has a number in {_checks.row(np.argmax(wrong))} that is not a root"
        raise InputError(f"{fault} of this lifetime's characteristic equation")
    return 1 / (life.upper * (value + z * slope))


def _deepest_above_noise(life: Lifetime, edges: Vector) -> float:
    """How far left of the imaginary axis the transform stands clear of its own noise.

    Two Gauss rules differ, on each panel, by the noise in the survival curve.
    """
    edges = _panel_edges(edges, _NOISE_HEIGHT)
    offsets, weights = gauss_panels(edges, 16)
    more_offsets, more_weights = gauss_panels(edges, 17)
    ages = edges[:-1, None] + np.hstack([offsets, more_offsets])
    signed = np.hstack([weights, -more_weights]) * life.survival(ages * life.upper)

    def excess(depth: float) -> float:
        terms = signed * np.exp(depth * ages)
        noise = np.abs(terms.sum(axis=1)) + _ROUNDING * np.abs(terms).sum(axis=1)
        return math.log(np.hypot.reduce(noise)) - math.log(_MOST_NOISE)

    return _DEEPEST if excess(_DEEPEST) < 0 else optimize.brentq(excess, 0, _DEEPEST, xtol=0.01)


def _enclosing_rectangle(
    life: Lifetime, count: int, spare: int, ripple: float, deepest: float
) -> tuple[float, float]:
    """A real part with enough roots to its right, and a height that none of them reaches.

    If there are too few to the right of -`deepest`, that is the real part.
    """
    wanted = count + spare
    needed = max(_FEWEST_CELLS, _PER_ROOT * wanted, _PER_RIPPLE / ripple)
    cells = 2 ** math.ceil(math.log2(needed))
    while cells <= MAX_SCAN_CELLS:
        deaths = -np.diff(life.survival(np.linspace(0, life.upper, cells + 1)))
        middles = (np.arange(cells) + 0.5) / cells
        near, far, depth, best = _SHALLOWEST, deepest, deepest, None
        # Bisect the depth on a logarithmic scale, until it is known or the scan finds
        # not many more roots than are wanted.
        while far > _DEPTH_KNOWN * near:
            found, top = _windings_and_height(deaths * np.exp(depth * middles))
            if top > cells / 2:  # too near the highest frequency that these cells can show
                far = depth
            elif found < wanted and depth < deepest:
                near = depth
            else:
                far, best = depth, (-depth, top)
                if found <= _ENOUGH * wanted + 2:
                    break
            depth = math.sqrt(near * far)
        if best:
            return best
        cells *= 4
    raise InputError(
        f"the first {count} roots cannot be enclosed with {MAX_SCAN_CELLS:,} cells: too many "
        "have nearly the same real part, as when a lifetime is very narrow, concentrated at "
        "one age, or exponential"
    )


def _windings_and_height(weights: Vector) -> tuple[int, float]:
    """Roughly how often f winds round 1 up a vertical line, and where it stays clear of 1."""
    cells = weights.size
    v = np.arange(4 * cells + 1) * np.pi / 4
    f = fft.rfft(weights, 8 * cells) * np.exp(-0.5j * v / cells)
    size = np.abs(f)
    high = np.flatnonzero(size > _CLEAR_OF_ONE)[-1]
    f, size = f[1 : high + 2], size[1 : high + 2]
    # f winds round 1 each time that it crosses the real axis to the right of 1.
    crossing = (f.real[1:] > 0) & (size[1:] + size[:-1] > 2)
    below_axis = np.signbit(f.imag).astype(int)
    return int(np.diff(below_axis)[crossing].sum()), float(v[high] * _MARGIN + 4)


def _count_zeros(transform: _Transform, left: float, top: float) -> int:
    """Zeros in the rectangle, by the argument principle.

    The transform is positive on the real axis, so that side adds nothing. On the right side
    1 - f keeps a positive real part, so there the turn follows from the corner alone.
    """
    across = np.linspace(1, left, math.ceil(2 - left) + 1) + 1j * top
    z = np.append(across, left + 1j * np.linspace(top, 0, math.ceil(top) + 1)[1:])
    value, slope = transform(z)
    for _ in range(_MOST_HALVINGS):
        turn = np.angle(value[1:] / value[:-1])
        speed = np.abs(slope / value)
        reach = np.maximum(speed[1:], speed[:-1]) * np.abs(np.diff(z))
        coarse = np.flatnonzero((np.abs(turn) > _MOST_TURN) | (reach > _MOST_TURN))
        if not coarse.size:
            right_side = np.angle(z[0] * value[0]) - np.angle(z[0])
            return round((right_side + turn.sum()) / (2 * np.pi))
        if z.size > _DENSEST * (top - left) + 1000:  # the thousand is for a small rectangle
            break
        middle = (z[coarse] + z[coarse + 1]) / 2
        at_middle = [middle, *transform(middle)]
        z, value, slope = np.insert([z, value, slope], coarse + 1, at_middle, axis=1)
    raise InputError("the roots cannot be counted: they are lost in rounding. Ask for fewer")


def _newton_zeros(transform: _Transform, left: float, top: float, fineness: int) -> Complex:
    """The distinct zeros in the rectangle that Newton's method reaches from a grid."""
    u = np.linspace(left - 0.5, 0.5, math.ceil(fineness * (2 - left)) + 1)
    v = np.arange(0.5, fineness * top + 1) / fineness
    miss = transform.newton_steps(u, v)
    # Start wherever Newton's step is shorter than at the points around, and not long itself.
    starts = (miss == ndimage.minimum_filter(miss, 3)) & (miss < _LONGEST_START)
    z = np.add.outer(u, 1j * v)[starts]
    step = np.full(z.size, np.inf + 0j)
    moving = np.arange(z.size)
    for _ in range(_MOST_STEPS):
        if not moving.size:
            break
        value, slope = transform(z[moving])
        step[moving] = value / slope
        z[moving] -= step[moving] / np.maximum(1, np.abs(step[moving]))
        moving = moving[np.abs(step[moving]) > _SETTLED]
    z = z[(np.abs(step) < _CONVERGED) & (z.real > left) & (z.imag > 0) & (z.imag < top)]
    return z[~np.tril(np.abs(z[:, None] - z) < _SAME_ROOT, -1).any(axis=1)]
