"""The seven curves of Hort (1981), Annexe 1, in forms that keep their digits near zero.

Far in a tail these overflow on the way to a correct 0 or 1, so whatever calls the formulas
of a `UnitCurve` silences NumPy's floating-point warnings.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lotkarepro import _checks
from lotkarepro._checks import InputError, Vector

Formula = Callable[[Any], Any]

# Gompertz's and Johnson-Schumacher's curves near their limiting form so slowly that the
# search for a ceiling must go this far.
LEAST_SHARE = 1e-100


class UnitCurve(NamedTuple):
    """A growth curve with ceiling 1, origin 0 and scale 1.

    As its ceiling recedes, a curve tends to a multiple of ``(1 + k x / power) ** power``,
    its limiting form. An infinite power stands for the exponential.
    """

    share: Formula  # Hort's r(u)
    slope: Formula  # dr/du
    time: Formula  # Hort's f(r), the inverse of r(u)
    power: float = np.inf
    starts: bool = False  # zero until u = 0, where the others only tend to zero
    corner: bool = False  # the slope jumps at u = 0

    @property
    def limit(self) -> str:
        """The limiting form in words."""
        names = {1.0: "a straight line", 2.0: "a parabola", -1.0: "a hyperbola"}
        return names.get(self.power, "an exponential")

    def limit_share(self, lag: Any) -> Any:
        """The limiting form over its final value; `lag` is time before the end times k."""
        if self.power == np.inf:
            return np.exp(-lag)
        return np.maximum(1 - lag / self.power, 0.0) ** self.power

    def limit_lag(self, ratio: Any) -> Any:
        """The inverse of `limit_share`."""
        return -special.boxcox(ratio, 1 / self.power)


def _started(u: Any) -> Any:
    """`u`, or nearly zero before the origin: 1/u and its square must stay finite."""
    return np.maximum(u, 1e-150)


_BY_NAME = {
    "logistic": UnitCurve(
        share=lambda u: 1 / (1 + np.exp(-u)),
        slope=lambda u: 0.5 / (1 + np.cosh(u)),
        time=special.logit,
    ),
    "mitscherlich": UnitCurve(
        share=lambda u: -np.expm1(-np.maximum(u, 0.0)),
        slope=lambda u: np.exp(-np.abs(u)) * (u > 0),
        time=lambda r: -np.log1p(-r),
        power=1.0,
        starts=True,
        corner=True,
    ),
    "johnson-schumacher": UnitCurve(
        share=lambda u: np.exp(-1 / _started(u)),
        slope=lambda u: np.exp(-1 / _started(u)) / _started(u) ** 2,
        time=lambda r: -1 / np.log(r),
        starts=True,
    ),
    "gompertz": UnitCurve(
        share=lambda u: np.exp(-np.exp(-u)),
        slope=lambda u: np.exp(-u - np.exp(-u)),
        time=lambda r: -np.log(-np.log(r)),
    ),
    "modified-gauss": UnitCurve(
        share=lambda u: -np.expm1(-(np.maximum(u, 0.0) ** 2)),
        slope=lambda u: 2 * np.maximum(u, 0.0) * np.exp(-(u**2)),
        time=lambda r: np.sqrt(-np.log1p(-r)),
        power=2.0,
        starts=True,
    ),
    "arctangent": UnitCurve(
        share=lambda u: np.arctan2(1.0, -u) / np.pi,
        slope=lambda u: 1 / (np.pi * (1 + u**2)),
        time=lambda r: -1 / np.tan(np.pi * r),
        power=-1.0,
    ),
    "hyperbolic": UnitCurve(
        share=lambda u: np.arctan(np.exp(u)) / (np.pi / 2),
        slope=lambda u: 1 / (np.pi * np.cosh(u)),
        time=lambda r: np.log(np.tan(np.pi / 2 * r)),
    ),
}
CURVES = tuple(_BY_NAME)


def named(curve: Any) -> UnitCurve:
    """The curve of this name."""
    if not isinstance(curve, str) or curve not in CURVES:
        raise InputError(f"there is no curve {curve!r}; choose from {', '.join(CURVES)}")
    return _BY_NAME[curve]


def _apply(formula: Formula, values: ArrayLike, name: str) -> Any:
    """A float for one number, and an array for a sequence."""
    checked = _checks.vector(values, name, least=0)
    with np.errstate(all="ignore"):
        result = formula(checked)
    return result if np.iterable(values) else float(result[0])


def _checked_shares(shares: Vector) -> Vector:
    outside = (shares < LEAST_SHARE) | (shares >= 1)
    if outside.any():
        first = np.argmax(outside)
        raise InputError(
            f"a share of the ceiling must be at least {LEAST_SHARE:g} and below 1, "
            f"and is {shares[first]:g} in {_checks.row(first)}"
        )
    return shares


def share(curve: str, u: ArrayLike) -> Any:
    """Hort's :math:`r(u)`, equation 5: the share of the ceiling reached at specific time `u`.

    Like the next two functions, it gives a float for a number and an array for a sequence.

    Examples
    --------
    >>> share("mitscherlich", [-1, 0, 1]).round(4)
    array([0.    , 0.    , 0.6321])
    """
    return _apply(named(curve).share, u, "u")


def specific_time(curve: str, r: ArrayLike) -> Any:
    """Hort's :math:`f(r)`, equation 8: the specific time at which the share `r` is reached.

    Examples
    --------
    >>> round(specific_time("logistic", 0.75), 4)
    1.0986
    """
    return _apply(lambda r: named(curve).time(_checked_shares(r)), r, "r")


def relative_rate(curve: str, r: ArrayLike) -> Any:
    r"""Hort's :math:`v(r) = d \ln r / du`, equation 9: the growth rate in specific time.

    Examples
    --------
    >>> round(relative_rate("mitscherlich", 0.24), 4)
    3.1667
    """
    form = named(curve)
    return _apply(lambda r: form.slope(form.time(_checked_shares(r))) / r, r, "r")
