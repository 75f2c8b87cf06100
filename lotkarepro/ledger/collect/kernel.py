"""Run a notebook with this very Python, whatever kernels and settings the user has."""

import json
import os
import re
from base64 import b64decode, b64encode
from collections.abc import Mapping
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from threading import Event
from typing import Any
from uuid import uuid4

import jupytext
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode, v4
from PIL import Image

from lotkarepro.ledger.collect import handover

EVAL = re.compile(r"\{eval\}`([^`]+)`")

# Notebooks run side by side on small arrays, where threads in the linear algebra only
# compete. A single thread also adds in the same order every time.
_SETTINGS = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
# These would change a figure, add to the output, run the user's own code or skip a check.
_PERSONAL = ("MPLBACKEND", "PYTHONSTARTUP", "PYTHONWARNINGS", "PYTHONOPTIMIZE")
# A kernel takes some 25 of the 256 files that macOS lets one process open.
_MOST_KERNELS = 4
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


class Pool(ThreadPoolExecutor):
    """Runs a notebook on each core, and one more to cover a kernel's start."""

    def __init__(self) -> None:
        super().__init__(min((os.cpu_count() or 1) + 1, _MOST_KERNELS))
        self._stop = Event()

    def run(self, source: Path, variables: Mapping[str, str] | None = None) -> Future[Executed]:
        return self.submit(execute, source, variables, self._stop)

    def __exit__(self, kind: Any, *details: Any) -> None:
        """After an error or Ctrl-C, start no more notebooks, and end each at its next cell."""
        if kind:
            self._stop.set()
            self.shutdown(cancel_futures=True)


def environment(empty: str) -> dict[str, str]:
    """This process's variables, with an `empty` folder in place of the user's settings."""
    kept = {name: value for name, value in os.environ.items() if name not in _PERSONAL}
    Path(empty, "matplotlibrc").touch()
    return _SETTINGS | kept | {"IPYTHONDIR": empty, "MATPLOTLIBRC": empty}


def caption(cell: NotebookNode) -> str:
    return cell.metadata.get("mystnb", {}).get("figure", {}).get("caption", "")


def first_code(notebook: NotebookNode) -> int:
    """The position of the first code cell, which ends a page's opening."""
    return next((i for i, cell in enumerate(notebook.cells) if cell.cell_type == "code"), 0)


def execute(
    source: Path | NotebookNode,
    variables: Mapping[str, str] | None = None,
    stop: Event | None = None,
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
        settings = {**environment(inbox), **(variables or {}), handover.VARIABLE: inbox}
        try:
            _client(notebook, stop or Event()).execute(cwd=empty, env=settings)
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
            if picture := part.get("data", {}).get("image/png"):
                part.data["image/png"] = _with_palette(picture)
    evaluated = [] if error else [(text, _printed(cell)) for text, cell in quotes]
    return Executed(notebook, evaluated, handed, error)


def _with_palette(picture: str) -> str:
    """A PNG in 256 colours, which are enough for a plot and take a third of the space."""
    image, saved = Image.open(BytesIO(b64decode(picture))).convert("RGB"), BytesIO()
    image.quantize().save(saved, "PNG")
    return b64encode(saved.getvalue()).decode()


def _printed(cell: NotebookNode) -> str:
    (output,) = (output for output in cell.outputs if output.get("name") == "stdout")
    return json.loads(output.text)


def _client(notebook: NotebookNode, stop: Event) -> NotebookClient:
    """A client whose kernel opens no network port, where it can help it."""

    def heed_stop(**cell: Any) -> None:
        if stop.is_set():
            raise CancelledError

    client = NotebookClient(notebook, timeout=600, record_timing=False, coalesce_streams=True)
    client.on_cell_start = heed_stop
    client.km = kernels = AsyncKernelManager(config=client.config)
    # With no folders to search, Jupyter falls back on the running interpreter.
    kernels.kernel_spec_manager.kernel_dirs = []
    socket = str(Path(gettempdir(), f"kernel-{uuid4().hex[:12]}"))
    if os.name == "posix" and len(socket) < _LONGEST_SOCKET_PATH:
        kernels.transport, kernels.ip = "ipc", socket
    return client
