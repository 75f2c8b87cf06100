"""Sum a series of exponentials, whichever way its roots were found, and read its inputs."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lotkarepro import _checks
from lotkarepro._checks import InputError, Vector

Complex = NDArray[np.complex128]

# Limits on the length of an input, which bound the time and memory of one call.
MAX_TIMES = 1_000_000
MAX_CUMULANT_ROOTS = 100_000
MAX_CUMULANTS = 12


def series(roots: ArrayLike, coefficients: ArrayLike, times: ArrayLike) -> Vector:
    r"""The sum :math:`\sum A_n e^{z_n t}`, equation 3 of Lotka (1940).

    A real root counts once. A complex root stands for itself and its conjugate, so that the
    pair gives one real oscillation: pass only one of the two.

    Examples
    --------
    Gamma(2) lifetimes have only the roots 0 and -2:

    >>> series([0, -2], [0.5, -0.5], [0, 1]).round(6)
    array([0.      , 0.432332])
    """
    z = as_complex(roots, "roots", MAX_CUMULANT_ROOTS + 1)
    weights = as_complex(coefficients, "coefficients", MAX_CUMULANT_ROOTS + 1)
    _checks.same_length(roots=z.real, coefficients=weights.real)
    if (z.imag > 0).any() and (z.imag < 0).any():
        raise InputError("roots lie on both sides of the real axis: leave out the conjugates")
    t = _checks.vector(times, "times", most=MAX_TIMES, nonnegative=True)
    total = np.zeros_like(t)
    with np.errstate(all="ignore"):
        for root, weight in zip(z, weights, strict=True):
            total += (2 if root.imag else 1) * (weight * np.exp(root * t)).real
    if not np.isfinite(total).all():
        raise InputError(f"the series overflows at time {t[~np.isfinite(total)][0]:g}")
    return total


def as_complex(values: ArrayLike, name: str, most: int) -> Complex:
    """A checked sequence of at most `most` real or complex numbers."""
    try:
        given = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{name} must be a flat sequence of numbers") from error
    if given.dtype.kind != "c":
        return _checks.vector(values, name, most=most).astype(complex)
    real, imaginary = (_checks.vector(x, name, most=most) for x in (given.real, given.imag))
    return real + 1j * imaginary
