"""Run the papers' notebooks afresh, and collect the ledger that they record."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import jupytext
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from lotkarepro import _handover, _sources
from lotkarepro.ledger.records import Record


@dataclass(frozen=True)
class Run:
    """What one paper's notebook recorded, and each way in which it failed."""

    key: str
    records: list[Record]
    faults: list[str]


def execute(notebook: NotebookNode, variables: Mapping[str, str] | None = None) -> None:
    """Run a notebook in place, in an empty folder, with this Python and no other."""
    with TemporaryDirectory() as folder:
        client = NotebookClient(
            notebook, timeout=600, record_timing=False, coalesce_streams=True
        )
        client.km = client.create_kernel_manager()
        # With no folders to search, Jupyter falls back on the running interpreter.
        client.km.kernel_spec_manager.kernel_dirs = []
        environment = _sources.KERNEL_SETTINGS | os.environ | dict(variables or {})
        client.execute(cwd=folder, env=environment)


def run(key: str) -> Run:
    """Run one paper's notebook."""
    faults = ["the notebook never calls paper.finish()"]
    with TemporaryDirectory() as folder:
        try:
            execute(jupytext.read(_sources.notebook(key)), {_handover.VARIABLE: folder})
        except CellExecutionError as error:
            reason = re.sub(r"\s+", " ", f"{error.ename}: {error.evalue}")
            faults = [f"the notebook stopped at {reason}"]
        except (CellTimeoutError, DeadKernelError) as error:
            faults = [f"the notebook stopped: {str(error).splitlines()[0]}"]
        else:
            if ledger := _handover.receive(Path(folder), "ledger", key):
                return Run(key, ledger["records"], ledger["faults"])
        ledger = _handover.receive(Path(folder), "ledger", key) or {"records": [], "faults": []}
    return Run(key, ledger["records"], ledger["faults"] or faults)


def run_all(keys: Sequence[str], report: Callable[[str], None] = lambda _: None) -> list[Run]:
    """Run several papers' notebooks side by side, telling `report` how it goes."""

    def run_and_report(key: str) -> Run:
        report(f"{key}: running")
        result = run(key)
        report(f"{key}: {'FAILED' if result.faults else f'{len(result.records)} entries'}")
        return result

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(run_and_report, keys))
