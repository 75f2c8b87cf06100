"""Run every notebook afresh in each build, and give Sphinx the results to render."""

from concurrent.futures import Future
from functools import cache
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from lotkarepro import _sources
from lotkarepro.ledger import collect, transcription
from lotkarepro.ledger.collect import kernel
from lotkarepro.ledger.records import Record
from lotkarepro.site import links
from lotkarepro.site.flatten import filled, opening_figure

# This build's notebooks, by the name of their page.
notebooks: dict[str, Future[kernel.Executed]] = {}
_pool = cache(kernel.Pool)


@cache
def records() -> list[Record]:
    """The whole ledger, as this build's notebooks recorded it."""

    def executed(source: Path) -> kernel.Executed:
        if _sources.page(source) not in notebooks:
            raise ExtensionError(f"{_sources.page(source)} is missing from _toc.yml")
        return notebooks[_sources.page(source)].result()

    runs = [collect.gather(key, executed) for key in transcription.paper_keys()]
    if faults := [f"{run.key}: {fault}" for run in runs for fault in run.faults]:
        raise ExtensionError("\n".join(faults))
    return [record for run in runs for record in run.records]


def read(text: str) -> nbformat.NotebookNode:
    """MyST-NB's reader for ``.md``: a notebook that has run, or a plain page as one cell."""
    if text.startswith("{"):
        notebook = nbformat.reads(text, as_version=4)
    else:
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)])
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = links.to_entries(cell.source)
    return notebook


def _every_page(app: Sphinx, env: Any, *changes: set[str]) -> list[str]:
    # Sphinx cannot see an edit to the package or to a transcription.
    return sorted(env.found_docs)


def _start(app: Sphinx, env: Any, pages: list[str]) -> None:
    notebooks.clear()
    records.cache_clear()
    _pool.cache_clear()
    for page in pages:
        source = Path(env.doc2path(page))
        if source.read_text("utf-8").startswith("---\njupytext:"):
            notebooks[page] = _pool().run(source)
    pages.sort(key=lambda page: page in notebooks)  # read the plain pages meanwhile


def _put_outputs(app: Sphinx, page: str, source: list[str]) -> None:
    if page in notebooks:
        with _pool():
            done = notebooks[page].result()
            if done.error:
                raise ExtensionError(f"{page} {done.error}")
        notebook = filled(done.notebook, done.evaluated)
        if figure := opening_figure(notebook):
            notebook.cells.remove(figure)
            notebook.cells.insert(kernel.first_code(notebook), figure)
        source[0] = nbformat.writes(notebook)


def _check_ledger(app: Sphinx, env: Any) -> None:
    records()


def setup(app: Sphinx) -> None:
    app.connect("env-get-outdated", _every_page)
    app.connect("env-before-read-docs", _start)
    app.connect("source-read", _put_outputs)
    app.connect("env-updated", _check_ledger)
