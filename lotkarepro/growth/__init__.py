r"""Growth towards a ceiling: the seven curves of Hort (1981).

Each curve is :math:`y(x) = M\,r(u)` with :math:`u = (x - a)/b`, where :math:`M` is the
ceiling, :math:`a` the origin and :math:`b` the scale. As the ceiling recedes, the curve
tends to a limiting form that has none.

====================== ================================================= ==============
Name                   :math:`r(u)`                                      Limiting form
====================== ================================================= ==============
``logistic``           :math:`1/(1 + e^{-u})`                            exponential
``mitscherlich``       :math:`1 - e^{-u}`, and 0 before the origin       straight line
``johnson-schumacher`` :math:`e^{-1/u}`, and 0 before the origin         exponential
``gompertz``           :math:`\exp(-e^{-u})`                             exponential
``modified-gauss``     :math:`1 - e^{-u^2}`, and 0 before the origin     parabola
``arctangent``         :math:`1/2 + \arctan(u)/\pi`                      hyperbola
``hyperbolic``         :math:`1/2 + \arcsin(\tanh u)/\pi`                exponential
====================== ================================================= ==============

`CURVES` lists the names in this order.
"""

from lotkarepro.growth._curves import CURVES, relative_rate, share, specific_time
from lotkarepro.growth._equation import MAX_RATIO, attained_share  # noqa: F401
from lotkarepro.growth._fit import MAX_POINTS, Fit, fit  # noqa: F401
from lotkarepro.growth._refusals import (
    NoCeilingError,
    NoGrowthError,
    StepError,
    UncertainCeilingError,
)

__all__ = [
    "CURVES",
    "Fit",
    "NoCeilingError",
    "NoGrowthError",
    "StepError",
    "UncertainCeilingError",
    "attained_share",
    "fit",
    "relative_rate",
    "share",
    "specific_time",
]
