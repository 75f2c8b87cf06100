"""The book as a web site: a Sphinx extension, and the command that builds with it.

The notebooks run side by side while Sphinx reads, and hand over their ledgers and the data
of their figures. The pages that depend on those are filled in when Sphinx writes.
"""

from importlib import import_module
from pkgutil import iter_modules
from typing import Any


def setup(app: Any) -> dict[str, Any]:
    """Sphinx's entry point. Each module here that takes part has a `setup` of its own."""
    for part in iter_modules(__path__, f"{__name__}."):
        if set_up := getattr(import_module(part.name), "setup", None):
            set_up(app)
    return {"parallel_read_safe": False}
