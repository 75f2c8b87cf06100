"""Run notebooks and store their outputs in the paired ``.ipynb`` files.

Usage: ``python tools/refresh.py [notebooks/NAME.md ...]``; with no names, all of them.
The code cells of each ``.md`` are formatted with ruff on the way.
"""

import subprocess
import sys
from base64 import b64decode
from pathlib import Path

import jupytext
import nbformat

from lotkarepro.ledger.collect.kernel import execute

ROOT = Path(__file__).parent.parent
COVER = "fig-lotka1940-answer"  # the figure that the front page and the README show


def formatted(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    command = [sys.executable, "-m", "ruff", "format", "--stdin-filename", "notebook.ipynb"]
    text = nbformat.writes(notebook).encode()
    done = subprocess.run(command, input=text, stdout=subprocess.PIPE, check=True, cwd=ROOT)
    return nbformat.reads(done.stdout.decode(), as_version=4)


def refresh(source: Path) -> None:
    notebook = formatted(jupytext.read(source))
    jupytext.write(notebook, source, fmt="md:myst")
    execute(notebook)
    # Leave out what would change from one run or machine to the next.
    notebook.metadata["language_info"] = {"name": "python"}
    notebook.metadata["jupytext"].pop("text_representation", None)
    for position, cell in enumerate(notebook.cells):
        cell["id"] = f"cell-{position}"
        if cell.metadata.get("mystnb", {}).get("figure", {}).get("name") == COVER:
            (ROOT / "book/cover.png").write_bytes(b64decode(cell.outputs[0].data["image/png"]))
    nbformat.write(notebook, source.with_suffix(".ipynb"))


if __name__ == "__main__":
    for path in [Path(name) for name in sys.argv[1:]] or sorted(ROOT.glob("notebooks/*.md")):
        print(f"Running {path.name}", flush=True)
        refresh(path)
