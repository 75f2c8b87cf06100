"""The ``{ledger}`` directive: a part of a page that is written from the ledger."""

from importlib.metadata import version
from platform import python_version

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from lotkarepro import _sources
from lotkarepro.ledger.tables import cell, row, table
from lotkarepro.site import reports, running

_SOFTWARE = ("lotkarepro", "numpy", "scipy", "sympy", "pandas", "matplotlib", "jupyter-book")


class _Pending(nodes.General, nodes.Element):
    """Holds a report's place until every notebook has run."""


class _LedgerDirective(SphinxDirective):
    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        if self.arguments[0] == "bibtex":
            return [nodes.literal_block(text=self._bibtex(), language="bibtex")]
        if self.arguments[0] not in (*reports.REPORTS, "software"):
            raise self.error(f"there is no report named {self.arguments[0]!r}")
        return [_Pending(report=self.arguments[0])]

    def _bibtex(self) -> str:
        fields = {
            "author": f"{{{self.config.author}}}",
            "title": "lotkarepro: five classic papers in population mathematics, recomputed",
            "year": self.config.copyright,
            "note": f"Version {self.config.version}",
            "url": self.config.html_theme_options.get("repository_url"),
        }
        lines = [f"  {name} = {{{value}}}," for name, value in fields.items() if value]
        return "\n".join(["@misc{lotkarepro,", *lines, "}"])


def _software(app: Sphinx) -> str:
    """The versions that made this very site, and how long its notebooks ran."""
    runs = [data.get("exec_data") for data in app.env.nb_metadata.values()]  # type: ignore[attr-defined]
    facts = {"Python": python_version()} | {name: version(name) for name in _SOFTWARE}
    facts["Running all notebooks"] = f"{sum(run['runtime'] for run in runs if run):.0f} s"
    return table(["This build", "Value"], [row(k, [cell(v)]) for k, v in facts.items()])


def _fill(app: Sphinx, doctree: nodes.document, page: str) -> None:
    def address(paper: str, anchor: str = "") -> str:
        chapter = f"notebooks/{_sources.notebook(paper).stem}"
        return app.builder.get_relative_uri(page, chapter) + (f"#{anchor}" if anchor else "")

    for pending in list(doctree.findall(_Pending)):
        if pending["report"] == "software":
            html = _software(app)
        else:
            html = reports.REPORTS[pending["report"]](
                reports.Book(running.records(app), address)
            )
        pending.replace_self(
            nodes.raw("", f'<div class="comparison">{html}</div>', format="html")
        )


def setup(app: Sphinx) -> None:
    app.add_directive("ledger", _LedgerDirective)
    app.connect("doctree-resolved", _fill)
