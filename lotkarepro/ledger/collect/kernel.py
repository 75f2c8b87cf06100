"""Run a notebook with this very Python, whatever kernels the user has registered."""

import json
import os
import re
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from typing import Any
from uuid import uuid4

import jupytext
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode, v4

from lotkarepro.ledger.collect import handover

EVAL = re.compile(r"\{eval\}`([^`]+)`")

# Notebooks run side by side on small arrays, where threads in the linear algebra only
# compete. A single thread also adds in the same order every time.
_SETTINGS = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_LONGEST_SOCKET_PATH = 100
_AS_JSON = "__import__('json').dumps"  # leaves no name behind in the notebook


@dataclass(frozen=True)
class Executed:
    """A notebook with its outputs, and all else that came of running it.

    `evaluated` holds each ``{eval}`` expression with its value, in the order of the page.
    `error` says why it stopped before its end, if it did.
    """

    notebook: NotebookNode
    evaluated: list[tuple[str, str]]
    handed: dict[str, Any]
    error: str | None


def side_by_side() -> ThreadPoolExecutor:
    """A pool with a notebook to each core, and one more to cover a kernel's start."""
    return ThreadPoolExecutor((os.cpu_count() or 1) + 1)


def caption(cell: NotebookNode) -> str:
    return cell.metadata.get("mystnb", {}).get("figure", {}).get("caption", "")


def first_code(notebook: NotebookNode) -> int:
    """The position of the first code cell, which ends a page's opening."""
    return next((i for i, cell in enumerate(notebook.cells) if cell.cell_type == "code"), 0)


def execute(
    source: Path | NotebookNode, variables: Mapping[str, str] | None = None
) -> Executed:
    """Run a notebook in an empty folder, with some more environment variables."""
    notebook = jupytext.read(source) if isinstance(source, Path) else source
    cells, error = notebook.cells, None
    # What the prose quotes is worked out in passing cells, at its own place on the page.
    # A page opens with its answer, so the prose above all code waits for the last cell.
    steps, quotes = [], []
    for cell in cells:
        steps.append(cell)
        text = cell.source if cell.cell_type == "markdown" else caption(cell)
        for expression in EVAL.findall(text):
            one_line = expression.replace("\n", " ")
            steps.append(v4.new_code_cell(f"print({_AS_JSON}(str({one_line})))"))
            quotes.append((expression, steps[-1]))

    opening = steps.index(cells[first_code(notebook)]) if quotes else 0
    notebook.cells = steps[opening:] + steps[:opening]
    with TemporaryDirectory() as empty, TemporaryDirectory() as inbox:
        settings = {**_SETTINGS, **os.environ, **(variables or {}), handover.VARIABLE: inbox}
        try:
            _client(notebook).execute(cwd=empty, env=settings)
        except CellExecutionError as fault:
            line = re.search(r"-+> *\d+ (.*)", re.sub(r"\x1b\[[\d;]*m", "", fault.traceback))
            where = f" (in `{line[1].strip()}`)" if line else ""
            error = " ".join(f"stopped at {fault.ename}: {fault.evalue}{where}".split())
        except (CellTimeoutError, DeadKernelError) as fault:
            error = f"stopped: {str(fault).splitlines()[0]}"
        handed = handover.receive(Path(inbox))

    notebook.cells = cells
    for count, cell in enumerate((c for c in cells if c.cell_type == "code"), start=1):
        for part in (cell, *cell.outputs):
            if "execution_count" in part:
                part.execution_count = count
    evaluated = [] if error else [(text, _printed(cell)) for text, cell in quotes]
    return Executed(notebook, evaluated, handed, error)


def _printed(cell: NotebookNode) -> str:
    (output,) = (output for output in cell.outputs if output.get("name") == "stdout")
    return json.loads(output.text)


def _client(notebook: NotebookNode) -> NotebookClient:
    """A client whose kernel opens no network port, where it can help it."""
    client = NotebookClient(notebook, timeout=600, record_timing=False, coalesce_streams=True)
    client.km = kernels = AsyncKernelManager(config=client.config)
    # With no folders to search, Jupyter falls back on the running interpreter.
    kernels.kernel_spec_manager.kernel_dirs = []
    socket = str(Path(gettempdir(), f"kernel-{uuid4().hex[:12]}"))
    if os.name == "posix" and len(socket) < _LONGEST_SOCKET_PATH:
        kernels.transport, kernels.ip = "ipc", socket
    return client
