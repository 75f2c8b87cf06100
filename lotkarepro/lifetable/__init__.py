"""Life tables, as survival curves that can be evaluated and integrated at any age."""

from lotkarepro.lifetable._table import MAX_ROWS as _MAX_ROWS
from lotkarepro.lifetable._table import LifeTable

__all__ = ["MAX_ROWS", "LifeTable"]

#: The most rows in a table, enough for one a day.
MAX_ROWS = _MAX_ROWS
