"""Run a notebook with this very Python, whatever kernels the user has registered."""

import os
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from uuid import uuid4

from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbformat import NotebookNode

# Notebooks run side by side on small arrays, where threads in the linear algebra only
# compete. A single thread also adds in the same order every time.
SETTINGS = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

_LONGEST_SOCKET_PATH = 100


def manager(client: NotebookClient) -> AsyncKernelManager:
    """A kernel manager for `client`, which opens no network port where it can help it."""
    kernels = AsyncKernelManager(config=client.config)
    # With no folders to search, Jupyter falls back on the running interpreter.
    kernels.kernel_spec_manager.kernel_dirs = []
    socket = str(Path(gettempdir(), f"kernel-{uuid4().hex[:12]}"))
    if os.name == "posix" and len(socket) < _LONGEST_SOCKET_PATH:
        kernels.transport, kernels.ip = "ipc", socket
    return kernels


def execute(notebook: NotebookNode, variables: Mapping[str, str] | None = None) -> None:
    """Run a notebook in place, in an empty folder, with some more environment variables."""
    client = NotebookClient(notebook, timeout=600, record_timing=False, coalesce_streams=True)
    client.km = manager(client)
    with TemporaryDirectory() as folder:
        client.execute(cwd=folder, env={**SETTINGS, **os.environ, **(variables or {})})
