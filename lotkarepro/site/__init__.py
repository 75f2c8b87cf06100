"""The book as a web site: a Sphinx extension, and the command that builds with it.

The notebooks run side by side while Sphinx reads, and hand over their ledgers and the data
of their figures. The pages that depend on those are filled in when Sphinx writes.
"""

from importlib import import_module
from typing import Any

_PARTS = (
    "running",
    "theme",
    "mathematics",
    "generated",
    "links",
    "figure_controls",
    "downloads",
    "search",
)


def setup(app: Any) -> dict[str, Any]:
    """Sphinx's entry point."""
    for part in _PARTS:
        import_module(f"{__name__}.{part}").setup(app)
    return {"parallel_read_safe": False}
