"""Run notebooks and store them, flattened and with their outputs, as ``.ipynb`` files.

Usage: ``python tools/refresh.py [notebooks/NAME.md ...]``; with no names, all of them.
The code cells of each ``.md`` are formatted with ruff on the way.
"""

import subprocess
import sys
from base64 import b64decode
from pathlib import Path

import jupytext
import nbformat

from lotkarepro.ledger.collect import kernel
from lotkarepro.site.flatten import flatten, opening_figure

ROOT = Path(__file__).parent.parent
COVER = "fig-lotka1940-answer"  # the figure that the README shows


def formatted(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    command = [sys.executable, "-m", "ruff", "format", "--stdin-filename", "notebooks/_.ipynb"]
    text = nbformat.writes(notebook).encode()
    done = subprocess.run(command, input=text, stdout=subprocess.PIPE, check=True, cwd=ROOT)
    return nbformat.reads(done.stdout.decode(), as_version=4)


def save_picture(cell: nbformat.NotebookNode, name: str) -> None:
    (picture,) = (o.data["image/png"] for o in cell.outputs if "image/png" in o.get("data", ()))
    (ROOT / "book" / name).write_bytes(b64decode(picture))


def refresh(source: Path) -> bool:
    """Store a notebook, unless it stops before its end."""
    notebook = formatted(jupytext.read(source))
    jupytext.write(notebook, source, fmt="md:myst")
    done = kernel.execute(notebook)
    if done.error:
        print(f"{source} {done.error}", file=sys.stderr)
        return False
    for cell in notebook.cells:
        if cell.metadata.get("mystnb", {}).get("figure", {}).get("name") == COVER:
            save_picture(cell, "cover.png")
    if source.parent.name == "trials" and (figure := opening_figure(notebook)):
        save_picture(figure, f"pictures/{source.stem}.png")  # for the front page
    nbformat.write(flatten(notebook, done.evaluated), source.with_suffix(".ipynb"))
    print(f"Stored {source.with_suffix('.ipynb').name}", flush=True)
    return True


if __name__ == "__main__":
    paths = [Path(name) for name in sys.argv[1:]] or sorted(ROOT.glob("notebooks/**/*.md"))
    with kernel.Pool() as pool:
        sys.exit(not all(list(pool.map(refresh, paths))))
