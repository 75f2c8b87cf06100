"""The methods of five classic papers in population mathematics.

Each method is a module: `renewal`, `births`, `extremes`, `growth`, `stationary` and
`branching`, with `lifetable`, `cumulants` and `pearson` to prepare their inputs. `read_table`
reads your own files, and bad input raises `InputError`. A result that the data do not bear
out comes with a `DataWarning`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lotkarepro._checks import DataWarning, InputError

if TYPE_CHECKING:
    from lotkarepro.reader import read_table

__version__ = "1.2.0"

__all__ = ["DataWarning", "InputError", "read_table"]

_METHODS = (
    "births",
    "branching",
    "cumulants",
    "extremes",
    "growth",
    "lifetable",
    "pearson",
    "renewal",
    "stationary",
)


def __getattr__(name: str) -> Any:
    # Imported on first use, so that one method does not pay for pandas or for the others.
    if name == "read_table":
        return import_module("lotkarepro.reader").read_table
    if name in _METHODS:
        return import_module(f"lotkarepro.{name}")
    raise AttributeError(f"module 'lotkarepro' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, *_METHODS})
