"""The book as a web site: a Sphinx extension, and the command that builds with it.

Each notebook runs once, while Sphinx reads it, and hands over its ledger and the data of
its figures. The pages that depend on those are filled in when Sphinx writes.
"""

from typing import Any


def setup(app: Any) -> dict[str, Any]:
    """Sphinx's entry point."""
    from lotkarepro.site import downloads, figure_controls, generated, running, theme

    for part in (running, theme, generated, figure_controls, downloads):
        part.setup(app)
    return {"parallel_read_safe": False}
