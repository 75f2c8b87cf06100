"""Life tables, as survival curves that can be evaluated and integrated at any age.

.. py:data:: MAX_ROWS

   The most rows in a table: 50,000, enough for one a day.
"""

from lotkarepro.lifetable._curve import SurvivalCurve
from lotkarepro.lifetable._table import MAX_ROWS, LifeTable, curve_from_birth

__all__ = ["MAX_ROWS", "LifeTable", "SurvivalCurve", "curve_from_birth"]
