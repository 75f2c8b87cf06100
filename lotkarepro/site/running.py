"""Run every notebook afresh in each build, and receive what they hand over."""

import os
import shutil
from pathlib import Path
from typing import Any

from myst_nb.core.execute.inline import ModifiedNotebookClient
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from lotkarepro.ledger import transcription
from lotkarepro.ledger.collect import handover, kernel
from lotkarepro.ledger.records import Record


def folder(app: Sphinx) -> Path:
    return Path(app.doctreedir) / "handover"


def records(app: Sphinx) -> list[Record]:
    """The whole ledger, as this build's notebooks recorded it."""
    found = []
    for key in transcription.paper_keys():
        ledger = handover.receive(folder(app), "ledger", key)
        if ledger is None:
            raise ExtensionError(f"{key}: no notebook in _toc.yml calls paper.finish() for it")
        found += ledger["records"]
    return found


def _open_handover(app: Sphinx) -> None:
    shutil.rmtree(folder(app), ignore_errors=True)
    folder(app).mkdir(parents=True)
    os.environ.update(kernel.SETTINGS | os.environ)
    os.environ[handover.VARIABLE] = str(folder(app))


def _every_page(app: Sphinx, env: Any, *changes: set[str]) -> list[str]:
    # Sphinx cannot see an edit to the package or to a transcription.
    return sorted(env.found_docs)


def setup(app: Sphinx) -> None:
    # MyST-NB has no setting for how its kernels are started.
    ModifiedNotebookClient.create_kernel_manager = kernel.manager
    app.connect("builder-inited", _open_handover)
    app.connect("env-get-outdated", _every_page)
