"""A survival curve as a SciPy distribution."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lotkarepro._checks import InputError, Vector
from lotkarepro.lifetable._curve import SurvivalCurve

_SMALLEST_SHARE = 1e-16  # of a cohort, where an open group is cut off


def distribution(curve: SurvivalCurve, moments: Callable[[int], Vector]) -> Any:
    """The distribution of the years lived. `moments` is the table's checked method.

    The methods with one underscore are those that SciPy documents for subclasses to define.
    """
    from scipy.stats import rv_continuous  # slow to import, and needed only here

    end = curve.years_until(np.array(_SMALLEST_SHARE)) if curve.is_open else curve.corners[-1]
    if not np.isfinite(end):
        raise InputError("the longest life is too large a number: change the unit of age")

    class Lifetime(rv_continuous):
        def _sf(self, x: Vector) -> Vector:
            return curve.at(x)[0]

        def _cdf(self, x: Vector) -> Vector:
            return 1 - curve.at(x)[0]

        def _pdf(self, x: Vector) -> Vector:
            return curve.at(x)[1]

        def _isf(self, share: Vector) -> Vector:
            return np.minimum(curve.years_until(share), end)

        def _ppf(self, share: Vector) -> Vector:
            return self._isf(1 - share)

        def _munp(self, n: int) -> float:
            return n * moments(n)[-1] if n else 1.0

        def __reduce__(self) -> tuple[Any, ...]:
            # Pickle cannot name a class that a function defines, so it calls that function.
            return distribution, (curve, moments), self.__getstate__()

    return Lifetime(a=0.0, b=float(end), name="lifetime")
