"""The seven curves of Hort (1981), Annexe 1, in forms that keep their digits near zero.

Far in a tail these overflow on the way to a correct 0 or 1, so callers silence NumPy's
floating-point warnings.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from lotkarepro._checks import InputError

Formula = Callable[[Any], Any]

# Gompertz's and Johnson-Schumacher's curves near their limiting form so slowly that the
# search for a ceiling must go this far.
LEAST_SHARE = 1e-100


@dataclass(frozen=True)
class UnitCurve:
    """A growth curve with ceiling 1, origin 0 and scale 1.

    As its ceiling recedes, a curve tends to a multiple of ``(1 + k x / power) ** power``,
    its limiting form. An infinite power stands for the exponential.
    """

    share: Formula  # Hort's r(u)
    slope: Formula  # dr/du
    time: Formula  # Hort's f(r), the inverse of r(u)
    power: float = math.inf
    starts: bool = False  # zero until u = 0, where the others only tend to zero
    corner: bool = False  # the slope jumps at u = 0

    @property
    def limit(self) -> str:
        """The limiting form in words."""
        names = {1.0: "a straight line", 2.0: "a parabola", -1.0: "a hyperbola"}
        return names.get(self.power, "an exponential")

    def limit_share(self, lag: Any) -> Any:
        """The limiting form over its final value; `lag` is time before the end times k."""
        if math.isinf(self.power):
            return np.exp(-lag)
        return np.maximum(1 - lag / self.power, 0.0) ** self.power

    def limit_lag(self, ratio: Any) -> Any:
        """The inverse of `limit_share`."""
        return -special.boxcox(ratio, 1 / self.power)


def _started(u: Any) -> Any:
    # Not quite zero, so that 1/u and its square stay finite.
    return np.maximum(u, 1e-150)


CURVES = {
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


def named(curve: Any) -> UnitCurve:
    """The curve of this name."""
    if not isinstance(curve, str) or curve not in CURVES:
        raise InputError(f"there is no curve {curve!r}; choose from {', '.join(CURVES)}")
    return CURVES[curve]
