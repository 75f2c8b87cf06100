"""The notebooks that each release offered for download run to their last cell."""

import pytest
from nbformat import v4
from support import RELEASES, released

from lotkarepro.ledger.collect import kernel


@pytest.mark.slow
@pytest.mark.parametrize(
    ("release", "name"), [(r, name) for r in RELEASES for name in released(r, "notebooks")]
)
def test_a_released_notebook_runs_in_an_empty_folder(release, name):
    cells = [v4.new_code_cell(code) for code in released(release, "notebooks")[name]]
    assert kernel.execute(v4.new_notebook(cells=cells), {"MPLBACKEND": "agg"}).error is None
