"""Turn an executed MyST notebook into one that reads well in plain Jupyter."""

import re
from collections import defaultdict, deque
from collections.abc import Sequence

from nbformat import NotebookNode, v4

_DIRECTIVE = re.compile(
    r"^(?P<fence>`{3,}|:{3,})\{(?P<name>[\w-]+)\} *(?P<title>[^\n]*)\n"
    r"(?::[\w-]+:[^\n]*\n)*(?P<body>.*?)^(?P=fence) *$",
    re.MULTILINE | re.DOTALL,
)
_EVAL = re.compile(r"\{eval\}`([^`]+)`")
_LABEL = re.compile(r"^\([\w-]+\)= *\n?", re.MULTILINE)
_LINK_IN_BOOK = re.compile(r"\[([^\[\]]+)\]\((?!https?://)[\w./-]*(?:#[\w.-]+|\.md)\)")
_ANY_MYST = re.compile(r"\{[\w:-]+\}`|^(?:`{3,}|:{3,})\{", re.MULTILINE)


def flatten(notebook: NotebookNode, evaluated: Sequence[tuple[str, str]]) -> NotebookNode:
    """Fill in values, write out captions, and replace directives with plain Markdown.

    `evaluated` holds each ``{eval}`` expression with its value, in the order of the page.
    """
    values: defaultdict[str, deque[str]] = defaultdict(deque)
    for expression, value in evaluated:
        values[" ".join(expression.split())].append(value)

    def text_cells(myst: str) -> list[NotebookNode]:
        filled = _EVAL.sub(lambda found: values[" ".join(found[1].split())].popleft(), myst)
        text = _LINK_IN_BOOK.sub(r"\1", _LABEL.sub("", _DIRECTIVE.sub(_plain, filled)))
        text = re.sub(r"\n{3,}", "\n\n", text).strip()
        if left := _ANY_MYST.search(text):
            raise ValueError(f"no plain form is known for {text[left.start() :][:60]!r}")
        return [v4.new_markdown_cell(text)] if text else []

    cells = []
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", ())
        if cell.cell_type == "markdown":
            cells += text_cells(cell.source)
        elif "remove-cell" not in tags:
            folded = {"jupyter": {"source_hidden": True}} if "hide-input" in tags else {}
            kept = {"outputs": cell.outputs, "execution_count": cell.execution_count}
            cells.append(v4.new_code_cell(cell.source, metadata=folded, **kept))
            figure = cell.metadata.get("mystnb", {}).get("figure", {})
            cells += text_cells(figure.get("caption", ""))
    for position, cell in enumerate(cells):
        cell["id"] = f"cell-{position}"
    metadata = {"kernelspec": notebook.metadata.kernelspec, "language_info": {"name": "python"}}
    return v4.new_notebook(cells=cells, metadata=metadata)


def _plain(directive: re.Match[str]) -> str:
    name, title, body = directive["name"], directive["title"], directive["body"].strip()
    if name == "exercise":
        return f"\n### Exercise{': ' if title else ''}{title}\n\n{body}"
    if name == "solution-start":
        return f"\n**Solution.**\n\n{body}"
    if name == "solution-end":
        return ""
    if name == "note":
        return "> **Note.** " + f"{title}\n{body}".strip().replace("\n", "\n> ")
    return directive[0]
