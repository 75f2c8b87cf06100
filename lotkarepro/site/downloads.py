"""What the site offers for download: each chapter as a notebook, and the whole ledger."""

from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from myst_nb.ext.eval import EvalRoleAny
from sphinx.application import Sphinx

from lotkarepro.ledger import records
from lotkarepro.site import running
from lotkarepro.site.flatten import flatten


class _RememberingEval(EvalRoleAny):
    """The ``{eval}`` role, keeping each value for the notebook that readers download."""

    def run(self) -> Any:
        shown, messages = super().run()
        value = "".join(node.astext() for node in shown)
        notes = self.document.settings.env.temp_data
        notes.setdefault("evaluated", []).append((self.text, value))
        # Plain text takes the type of the sentence around it.
        return [nodes.Text(value)], messages


def _is_notebook(app: Sphinx, page: str) -> bool:
    return "kernelspec" in app.env.metadata.get(page, {})


def _keep_values(app: Sphinx, doctree: nodes.document) -> None:
    values = app.env.temp_data.get("evaluated", [])
    app.env.metadata[app.env.docname]["evaluated"] = values


def _offer_notebook(app: Sphinx, doctree: nodes.document, page: str) -> None:
    if _is_notebook(app, page):
        address = "../" * page.count("/") + f"_sources/{page}.ipynb"
        link = f'<p class="offer"><a download href="{address}">Download as a notebook</a></p>'
        title = next(doctree.findall(nodes.title))
        title.parent.insert(title.parent.index(title) + 1, nodes.raw("", link, format="html"))


def _add_to_menu(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    if _is_notebook(app, page):
        context["ipynb_source"] = f"{page}.ipynb"


def _write(app: Sphinx, error: Exception | None) -> None:
    if error:
        return
    site, executed = Path(app.outdir), Path(app.env.mystnb_config.output_folder)  # type: ignore[attr-defined]
    for page in filter(lambda page: _is_notebook(app, page), app.env.found_docs):
        notebook = nbformat.read(executed / f"{page}.ipynb", as_version=4)
        plain = flatten(notebook, app.env.metadata[page]["evaluated"])
        nbformat.write(plain, site / "_sources" / f"{page}.ipynb")
    ledger = running.records(app)
    (site / "ledger.json").write_bytes(records.to_json(ledger).encode())
    (site / "ledger.csv").write_bytes(records.to_csv(ledger).encode("utf-8-sig"))


def setup(app: Sphinx) -> None:
    app.add_role("eval", _RememberingEval(), override=True)
    app.connect("doctree-read", _keep_values)
    app.connect("doctree-resolved", _offer_notebook)
    app.connect("html-page-context", _add_to_menu)
    app.connect("build-finished", _write)
