"""Run the papers' notebooks afresh, and collect the ledger that they record."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from lotkarepro import _sources
from lotkarepro.ledger.collect import handover
from lotkarepro.ledger.records import Record


@dataclass(frozen=True)
class Run:
    """What one paper's notebook recorded, and each way in which it failed."""

    key: str
    records: list[Record]
    faults: list[str]


def run(key: str) -> Run:
    """Run one paper's notebook."""
    import jupytext
    from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

    from lotkarepro.ledger.collect.kernel import execute

    with TemporaryDirectory() as folder:
        # Nobody sees the figures here, and this backend spares the time of drawing them.
        variables = {handover.VARIABLE: folder, "MPLBACKEND": "agg"}
        stopped = []
        try:
            execute(jupytext.read(_sources.notebook(key)), variables)
        except CellExecutionError as error:
            stopped = [
                " ".join(f"the notebook stopped at {error.ename}: {error.evalue}".split())
            ]
        except (CellTimeoutError, DeadKernelError) as error:
            stopped = [f"the notebook stopped: {str(error).splitlines()[0]}"]
        ledger = handover.receive(Path(folder), "ledger", key)
    if ledger is None:
        return Run(key, [], stopped or ["the notebook never calls paper.finish()"])
    return Run(key, ledger["records"], ledger["faults"] or stopped)


def run_all(keys: Sequence[str], report: Callable[[str], None] = lambda _: None) -> list[Run]:
    """Run several papers' notebooks side by side, telling `report` how it goes."""

    def run_and_report(key: str) -> Run:
        report(f"{key}: running")
        result = run(key)
        report(f"{key}: {'FAILED' if result.faults else f'{len(result.records)} entries'}")
        return result

    # More notebooks than cores, so that no core idles while the last one finishes.
    with ThreadPoolExecutor() as pool:
        return list(pool.map(run_and_report, keys))
