r"""The renewal equation: how many items must be replaced to keep a stock constant.

A stock is installed at time 0 and each item is replaced as soon as it fails. If lifetimes have
the density :math:`K`, the replacements per item per unit of time satisfy

.. math:: G(t) = K(t) + \int_0^t G(t - \xi)\,K(\xi)\,d\xi .

:func:`density` solves this directly, and :func:`cumulative` counts the replacements up to each
time. Lotka (1940) writes the solution as a :func:`series` of exponentials, whose exponents are
the :func:`roots` of the characteristic equation and whose :func:`coefficients` follow from
them. He replaces that equation by a polynomial in the first four cumulants:
:func:`cumulant_roots`, :func:`cumulant_branch` and :func:`cumulant_coefficients` do as he did.

A lifetime is a frozen continuous ``scipy.stats`` distribution. It may have a probability of up
to ``MAX_MASS_BELOW_ZERO`` (0.0001) below zero, as a fitted curve often does. That part is cut
off, and the rest is scaled up to a total of 1.
"""

from lotkarepro.renewal._cumulants import cumulant_branch, cumulant_coefficients, cumulant_roots
from lotkarepro.renewal._density import MAX_GRID_POINTS, cumulative, density
from lotkarepro.renewal._lifetime import MAX_MASS_BELOW_ZERO
from lotkarepro.renewal._roots import MAX_ROOTS, coefficients, roots
from lotkarepro.renewal._series import MAX_CUMULANT_ROOTS, MAX_CUMULANTS, MAX_TIMES, series

__all__ = [
    "MAX_CUMULANTS",
    "MAX_CUMULANT_ROOTS",
    "MAX_GRID_POINTS",
    "MAX_MASS_BELOW_ZERO",
    "MAX_ROOTS",
    "MAX_TIMES",
    "coefficients",
    "cumulant_branch",
    "cumulant_coefficients",
    "cumulant_roots",
    "cumulative",
    "density",
    "roots",
    "series",
]
