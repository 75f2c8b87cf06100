"""The claims that Lotka's declared approximation excuses can fail under it too."""

import jupytext
import pytest

from lotkarepro import _sources
from lotkarepro.ledger import LedgerError, transcription


@pytest.mark.slow
@pytest.mark.parametrize(
    ("item", "wrong", "failing"),
    [
        # Further than the graph's 0.02 from the quartic's twelfth root.
        ("v, 12", "2.565", {"roots are those of eq. 4"}),
        # The quartic's seventh root, at -0.856, would outlast such a sixth.
        ("u, 6", "-0.900", {"roots are those of eq. 4", "no root is missed"}),
    ],
)
def test_the_approximation_excuses_no_wrong_root(item, wrong, failing, tmp_path, monkeypatch):
    text = (transcription.FOLDER / "lotka1940.toml").read_text("utf-8")
    text += f'\n[[place."Table I".set]]\nitems = ["{item}"]\nprinted = "{wrong}"\n'
    (tmp_path / "lotka1940.toml").write_text(text, "utf-8")
    cells = jupytext.read(_sources.apparatus("lotka1940")).cells
    monkeypatch.setattr(transcription, "FOLDER", tmp_path)

    with pytest.raises(LedgerError) as caught:
        exec("\n".join(cell.source for cell in cells if cell.cell_type == "code"), {})
    claims = [line for line in str(caught.value).splitlines() if line.startswith("Claims: ")]
    assert {line.removeprefix("Claims: ").split(" is differs")[0] for line in claims} == failing
