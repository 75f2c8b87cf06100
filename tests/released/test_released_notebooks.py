"""The notebooks that release 1.0.0 offered for download run to their last cell."""

import json
from pathlib import Path

import pytest
from nbformat import v4

from lotkarepro.ledger.collect import kernel

NOTEBOOKS = json.loads((Path(__file__).parent / "notebooks.json").read_text("utf-8"))


@pytest.mark.slow
@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_released_notebook_runs_in_an_empty_folder(name):
    notebook = v4.new_notebook(cells=[v4.new_code_cell(code) for code in NOTEBOOKS[name]])
    assert kernel.execute(notebook, {"MPLBACKEND": "agg"}).error is None
