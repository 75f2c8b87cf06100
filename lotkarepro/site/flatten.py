"""Turn an executed MyST notebook into one that reads well in any viewer.

This one piece of code makes the ``.ipynb`` files of the repository and those of the site.
"""

import re
from collections.abc import Sequence
from copy import deepcopy
from functools import cache

import yaml
from nbformat import NotebookNode, v4
from pybtex.database import BibliographyData, parse_file

from lotkarepro import _sources
from lotkarepro.ledger.collect.kernel import EVAL, caption, first_code
from lotkarepro.site import edition
from lotkarepro.site.templates import render

_DIRECTIVE = re.compile(
    r"^(?P<fence>`{3,}|:{3,})\{(?P<name>[\w-]+)\} *(?P<title>[^\n]*)\n"
    r"(?::[\w-]+:[^\n]*\n)*(?P<body>.*?)^(?P=fence) *$",
    re.MULTILINE | re.DOTALL,
)
_CITE = re.compile(r"\{cite:([tp])\}`([^`]+)`")
_LABEL = re.compile(r"^\([\w-]+\)= *\n?", re.MULTILINE)
_LINK_IN_BOOK = re.compile(r"\[([^\[\]]+)\]\((?!https?://)[\w./-]*(?:#[\w.-]+|\.md)\)")
_ANY_MYST = re.compile(r"\{[\w:-]+\}`|^(?:`{3,}|:{3,})\{", re.MULTILINE)


def filled(notebook: NotebookNode, evaluated: Sequence[tuple[str, str]]) -> NotebookNode:
    """A copy with each ``{eval}`` replaced by its value, given in the order of the page."""
    notebook, values = deepcopy(notebook), (value for _, value in evaluated)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = EVAL.sub(lambda _: next(values), cell.source)
        elif text := caption(cell):
            cell.metadata["mystnb"]["figure"]["caption"] = EVAL.sub(
                lambda _: next(values), text
            )
    return notebook


def opening_figure(notebook: NotebookNode) -> NotebookNode | None:
    """The cell tagged ``opening``, whose picture the page shows above all its code."""
    return next((c for c in notebook.cells if "opening" in c.metadata.get("tags", ())), None)


def flatten(notebook: NotebookNode, evaluated: Sequence[tuple[str, str]]) -> NotebookNode:
    """Fill in values, write out captions, and replace directives with plain Markdown."""
    cells: list[NotebookNode] = []
    cited: set[str] = set()
    notebook = filled(notebook, evaluated)
    for position, cell in enumerate(notebook.cells):
        tags = cell.metadata.get("tags", ())
        if position == first_code(notebook) and (figure := opening_figure(notebook)):
            cells.append(_picture(figure, cited))
        if cell.cell_type == "markdown":
            cells += _text_cells(cell.source, cited)
        elif "remove-cell" not in tags:
            cells += [_code_cell(cell, tags), *_text_cells(caption(cell), cited)]
    if cited:
        works = sorted(map(_reference, cited))
        cells.append(v4.new_markdown_cell("## References\n\n" + "\n".join(works)))
    code = [cell for cell in cells if cell.cell_type == "code"]
    if code:
        code.insert(0, _folded(v4.new_code_cell(_set_up())))
        first = next(i for i, cell in enumerate(cells) if cell is code[1])
        cells[first:first] = [v4.new_markdown_cell(render("preface")), code[0]]

    # Leave out what would change from one run or machine to the next.
    for position, cell in enumerate(cells):
        cell["id"] = f"cell-{position}"
    for count, cell in enumerate(code, start=1):
        for part in (cell, *cell.outputs):
            if "execution_count" in part:
                part.execution_count = count
    metadata = {"kernelspec": notebook.metadata.kernelspec, "language_info": {"name": "python"}}
    return v4.new_notebook(cells=cells, metadata=metadata)


def _set_up() -> str:
    """Code that gets the package where it is missing, or says how to."""
    settings = yaml.safe_load((_sources.ROOT / "_config.yml").read_text("utf-8"))
    return render("first_cell", install=edition.INSTALL, **settings["repository"])


def _folded(cell: NotebookNode) -> NotebookNode:
    cell.metadata["jupyter"] = {"source_hidden": True}
    return cell


def _code_cell(cell: NotebookNode, tags: Sequence[str]) -> NotebookNode:
    metadata = {"tags": ["parameters"]} if "parameters" in tags else {}
    plain = v4.new_code_cell(cell.source, metadata=metadata, outputs=cell.outputs)
    if alt := cell.metadata.get("mystnb", {}).get("image", {}).get("alt"):
        for output in plain.outputs:
            if "image/png" in output.get("data", ()):
                output.metadata.setdefault("image/png", {})["alt"] = alt
    return _folded(plain) if {"hide-input", "remove-input"} & {*tags} else plain


def _picture(figure: NotebookNode, cited: set[str]) -> NotebookNode:
    """A figure as a text cell, since the cell that draws it must stay where it can run."""
    alt = figure.metadata["mystnb"]["image"]["alt"]
    (cell,) = _text_cells(f"![{alt}](attachment:answer.png)\n\n{caption(figure)}", cited)
    for output in figure.outputs:
        if picture := output.get("data", {}).get("image/png"):
            cell["attachments"] = {"answer.png": {"image/png": picture}}
    return cell


def _text_cells(myst: str, cited: set[str]) -> list[NotebookNode]:
    def citation(found: re.Match[str]) -> str:
        keys = [key.strip() for key in found[2].split(",")]
        cited.update(keys)
        works = [_author_and_year(key) for key in keys]
        if found[1] == "t":
            return ", ".join(f"{author} ({year})" for author, year in works)
        return "(" + "; ".join(f"{author}, {year}" for author, year in works) + ")"

    text = _CITE.sub(citation, _DIRECTIVE.sub(_plain, myst))
    text = _LINK_IN_BOOK.sub(r"\1", _LABEL.sub("", text))
    text = re.sub(r"\n{3,}", "\n\n", text).strip()
    if left := _ANY_MYST.search(text):
        raise ValueError(f"no plain form is known for {text[left.start() :][:60]!r}")
    return [v4.new_markdown_cell(text)] if text else []


def _plain(directive: re.Match[str]) -> str:
    name, title, body = directive["name"], directive["title"], directive["body"].strip()
    if name == "exercise":
        return f"\n### {f'Exercise {title}'.strip()}\n\n{body}"
    if name == "solution-start":
        return f"\n**Solution.**\n\n{body}"
    if name == "solution-end":
        return ""
    if name == "note":
        return "> **Note.** " + f"{title}\n{body}".strip().replace("\n", "\n> ")
    return directive[0]


@cache
def _works() -> BibliographyData:
    return parse_file(_sources.ROOT / "book" / "references.bib")


def _author_and_year(key: str) -> tuple[str, str]:
    if key not in _works().entries:
        raise ValueError(f"book/references.bib has no entry {key!r}")
    work = _works().entries[key]
    names = [
        " ".join(p.prelast_names + p.last_names).strip("{}") for p in work.persons["author"]
    ]
    authors = " and ".join(names) if len(names) < 3 else f"{names[0]} et al."
    return authors, work.fields.get("year", "n.d.")


def _reference(key: str) -> str:
    fields = _works().entries[key].fields
    parts = [fields.get(name) for name in ("title", "journal", "publisher", "howpublished")]
    line = "- {} ({}). ".format(*_author_and_year(key)) + ". ".join(filter(None, parts)) + "."
    return re.sub(r"[{}]", "", line)
