"""Find the complex roots of the characteristic equation, and verify their number.

With f the Laplace transform of the density, the roots of f(z) = 1 other than 0 are the zeros
of (1 - f(z)) / z, the transform of the survival curve. None has a positive real part. A scan
by FFT chooses a rectangle that holds enough of them and has none above it; the argument
principle counts the zeros inside; Newton's method must then find just that many.

Further left, the transform is a small difference of ever larger terms. How far left rounding
lets the search go is settled first, from the lifetime alone.

Ages are in units of the highest age throughout.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage, optimize

from lotkarepro._checks import InputError, Vector
from lotkarepro.renewal._lifetime import Lifetime, fit_survival, gauss_panels

Complex = NDArray[np.complex128]

MAX_SCAN_CELLS = 2**18
MAX_ROOT_WORK = 2 * 10**8  # quadrature nodes times the height of the rectangle

_ACCURACY = 1e-7
_MOST_NOISE = 1e-8  # in the transform; it moves a root by about that share of its size


class SurvivalTransform:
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
    even = np.linspace(0, 1, split * math.ceil(size / 12 + 1) + 1)
    # Roots on the left weigh the highest ages most, where survival is smallest.
    near_end = 1 - 0.5 ** np.arange(1, 14, 1 / split)
    return np.unique(np.concatenate([edges, even, near_end]))


def smooth_pieces(life: Lifetime) -> tuple[Vector, float]:
    """Edges between which the survival curve is smooth, and its shortest ripple."""
    if math.isinf(life.upper):
        raise InputError(
            "lifetime has no upper bound, so its characteristic equation need not have a "
            "series of roots: truncate it at a highest age, or use renewal.density"
        )
    curve = fit_survival(life, life.upper, life.upper)
    return curve.edges / life.upper, curve.shortest_ripple()[0] / life.upper


def find(life: Lifetime, count: int) -> Complex:
    """The first `count` roots above the real axis, in the lifetime's own units."""
    edges, ripple = smooth_pieces(life)
    deepest = _deepest_above_noise(life, edges)
    for spare in (1, 3 + count // 4, 10 + count):
        left, top = _enclosing_rectangle(life, count, spare, ripple, deepest)
        size = math.hypot(left, top)
        if top * 16 * (edges.size + size / 12) > MAX_ROOT_WORK:
            raise InputError(
                f"the first {count} roots are spread too far from the real axis to be "
                "counted within the limit of work: ask for fewer"
            )
        transform = SurvivalTransform(life, edges, size)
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
        roots = _zeros_by_newton(transform, left, top, fineness)
        if roots.size >= inside:
            break
    roots = roots[np.argsort(-roots.real)]
    if count <= roots.size != inside:  # those in doubt may all lie beyond the last one wanted
        left = roots[count - 1].real - 1e-3
        roots, inside = roots[roots.real > left], _count_zeros(transform, left, top)
    if not roots.size == inside >= count:
        raise InputError(
            f"the argument principle counts {inside} roots where {roots.size} were found and "
            f"{count} are wanted: two may coincide, or be lost in rounding. Ask for fewer"
        )
    roots = roots[:count]
    value, slope = SurvivalTransform(life, edges, size, split=2)(roots)
    doubtful = ~(np.abs(value / slope) <= _ACCURACY * np.abs(roots))
    if doubtful.any():
        raise InputError(f"root {np.argmax(doubtful) + 1} is lost in rounding. Ask for fewer")
    return (roots - value / slope) / life.upper


def _deepest_above_noise(life: Lifetime, edges: Vector) -> float:
    """How far left of the imaginary axis the transform stands clear of its own noise.

    Two Gauss rules differ, on each panel, by the noise in the survival curve.
    """
    edges = _panel_edges(edges, 200)
    offsets, weights = gauss_panels(edges, 16)
    more_offsets, more_weights = gauss_panels(edges, 17)
    ages = edges[:-1, None] + np.hstack([offsets, more_offsets])
    signed = np.hstack([weights, -more_weights]) * life.survival(ages * life.upper)

    def excess(depth: float) -> float:
        terms = signed * np.exp(depth * ages)
        noise = np.abs(terms.sum(axis=1)) + 1e-16 * np.abs(terms).sum(axis=1)
        return math.log(np.hypot.reduce(noise)) - math.log(_MOST_NOISE)

    return 700.0 if excess(700) < 0 else float(optimize.brentq(excess, 0, 700, xtol=0.01))


def _enclosing_rectangle(
    life: Lifetime, count: int, spare: int, ripple: float, deepest: float
) -> tuple[float, float]:
    """A real part with enough roots to its right, and a height that none of them reaches.

    If there are too few to the right of -`deepest`, that is the real part.
    """
    wanted = count + spare
    cells = 2 ** math.ceil(math.log2(max(1024, 32 * wanted, 16 / ripple)))
    while cells <= MAX_SCAN_CELLS:
        deaths = -np.diff(life.survival(np.linspace(0, life.upper, cells + 1)))
        middles = (np.arange(cells) + 0.5) / cells
        near, far, depth, best = 1e-4, deepest, deepest, None
        while far > 1.002 * near:
            found, top = _windings_and_height(deaths * np.exp(depth * middles))
            if top > cells / 2:  # too near the highest frequency that these cells can show
                far = depth
            elif found < wanted and depth < deepest:
                near = depth
            else:
                far, best = depth, (-depth, top)
                if found <= 1.2 * wanted + 2:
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
    """Roughly how often f winds round 1 up a vertical line, and where it stays below 0.9."""
    cells = weights.size
    v = np.arange(4 * cells + 1) * np.pi / 4
    f = fft.rfft(weights, 8 * cells) * np.exp(-0.5j * v / cells)
    size = np.abs(f)
    high = np.flatnonzero(size > 0.9)[-1]
    f, size = f[1 : high + 2], size[1 : high + 2]
    crossing = (f.real[1:] > 0) & (size[1:] + size[:-1] > 2)
    turns = -np.diff(np.signbit(f.imag) * -1)[crossing].sum()
    return int(turns), float(v[high] * 1.05 + 4)


def _count_zeros(transform: SurvivalTransform, left: float, top: float) -> int:
    """Zeros in the rectangle, by the argument principle.

    The transform is positive on the real axis, so that side adds nothing. On the right side
    1 - f keeps a positive real part, so there the turn follows from the corner alone.
    """
    across = np.linspace(1, left, math.ceil(2 - left) + 1) + 1j * top
    z = np.append(across, left + 1j * np.linspace(top, 0, math.ceil(top) + 1)[1:])
    value, slope = transform(z)
    for _ in range(40):
        turn = np.angle(value[1:] / value[:-1])
        speed = np.abs(slope / value)
        reach = np.maximum(speed[1:], speed[:-1]) * np.abs(np.diff(z))
        coarse = np.flatnonzero((np.abs(turn) > 1.5) | (reach > 1.5))
        if not coarse.size:
            right_side = np.angle(z[0] * value[0]) - np.angle(z[0])
            return round((right_side + turn.sum()) / (2 * np.pi))
        if z.size > 20 * (top - left) + 1000:
            break
        middle = (z[coarse] + z[coarse + 1]) / 2
        z, value, slope = (
            np.insert(old, coarse + 1, new)
            for old, new in zip((z, value, slope), (middle, *transform(middle)), strict=True)
        )
    raise InputError("the roots cannot be counted: they are lost in rounding. Ask for fewer")


def _zeros_by_newton(
    transform: SurvivalTransform, left: float, top: float, fineness: int
) -> Complex:
    """The distinct zeros in the rectangle that Newton's method reaches from a grid."""
    u = np.linspace(left - 0.5, 0.5, math.ceil(fineness * (2 - left)) + 1)
    v = np.arange(0.5, fineness * top + 1) / fineness
    grid = u[:, None] + 1j * v
    miss = transform.newton_steps(u, v)
    z = grid[(miss == ndimage.minimum_filter(miss, 3)) & (miss < 2)]
    step = np.full(z.size, np.inf + 0j)
    moving = np.arange(z.size)
    for _ in range(30):
        if not moving.size:
            break
        value, slope = transform(z[moving])
        step[moving] = value / slope
        z[moving] -= step[moving] / np.maximum(1, np.abs(step[moving]))
        moving = moving[np.abs(step[moving]) > 1e-8]
    z = z[(np.abs(step) < 1e-4) & (z.real > left) & (z.imag > 0) & (z.imag < top)]
    return z[~np.tril(np.abs(z[:, None] - z) < 1e-3, -1).any(axis=1)]
