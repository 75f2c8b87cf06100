r"""Fit Gumbel's law to a series of maxima, such as each year's oldest age at death.

The law gives the probability that a maximum is below :math:`x` as

.. math:: W(x) = \exp\left(-e^{-(x - u)/b}\right),

where :math:`u` is the mode and :math:`b` the scale. Gumbel (1936) fits it by moments.

.. py:data:: MAX_VALUES

   The longest series that :func:`fit` accepts: 10,000,000.

.. py:data:: MAX_RANGE

   The largest gap between the lowest and highest of the maxima: 1e250.

.. py:data:: MIN_RANGE

   The smallest such gap: 1e-250.
"""

from lotkarepro.extremes._fit import MAX_RANGE, MIN_RANGE, fit

# A law pickled by version 1.1.0 looks for `_Sample` here.
from lotkarepro.extremes._law import MAX_VALUES, GumbelFit, _Sample  # noqa: F401

__all__ = ["MAX_RANGE", "MAX_VALUES", "MIN_RANGE", "GumbelFit", "fit"]
