"""Life tables, as survival curves that can be evaluated and integrated at any age."""

from lotkarepro.lifetable._table import MAX_ROWS, LifeTable

__all__ = ["MAX_ROWS", "LifeTable"]
