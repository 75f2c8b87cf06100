"""What the site offers for download: the notebooks, package, ledger and bibliography."""

import shutil
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx

from lotkarepro import _sources
from lotkarepro.site import datapackage, edition, running
from lotkarepro.site.flatten import flatten


def _offer_notebook(app: Sphinx, doctree: nodes.document, page: str) -> None:
    if page in running.notebooks:
        top = "../" * page.count("/")
        link = (
            f'<p class="offer"><a download href="{top}_sources/{page}.ipynb">Download as a '
            f'notebook</a>. To run it, save <a download href="{top}{edition.WHEEL}">the '
            f"package</a> and, in that folder: <code>{edition.INSTALL}</code></p>"
        )
        title = next(doctree.findall(nodes.title))
        title.parent.insert(title.parent.index(title) + 1, nodes.raw("", link, format="html"))


def _add_to_menu(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    if page in running.notebooks:
        context["ipynb_source"] = f"{page}.ipynb"


def _launch_notebook(app: Sphinx, page: str, template: str, context: Any, tree: Any) -> None:
    """Open the stored notebook in Binder and Colab, also where a wheel has only its source."""
    for group in context.get("header_buttons", ()):
        for button in group["buttons"] if group.get("label") == "launch-buttons" else ():
            button["url"] = button["url"].replace(f"{page}.md", f"{page}.ipynb")


def _write(app: Sphinx, error: Exception | None) -> None:
    if error:
        return
    site = Path(app.outdir)
    for page, run in running.notebooks.items():
        plain = flatten(run.result().notebook, run.result().evaluated)
        nbformat.write(plain, site / "_sources" / f"{page}.ipynb")
    edition.write_wheel(site)
    datapackage.write(running.records(), site)
    shutil.copyfile(_sources.ROOT / "book" / "references.bib", site / "references.bib")


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", _offer_notebook)
    app.connect("html-page-context", _add_to_menu)
    app.connect("html-page-context", _launch_notebook, priority=900)
    app.connect("build-finished", _write)
