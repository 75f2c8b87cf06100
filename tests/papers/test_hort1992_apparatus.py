"""The apparatus of Hort (1992) rejects statements that are wrong on the point at issue."""

import jupytext
import pytest

from lotkarepro import _sources
from lotkarepro.ledger import LedgerError, transcription

# Each is a slip that someone might make, and none is a mere change of scale.
WRONG = {
    "Discrete model": {
        "survival in two stages, women": "p(y, y + k + n) = p(y, y + k)*p(y, y + n)",
        "replacement": "Sum(p(0, y + 1)*f(y), (y, 0, oo)) = 1",
        "first generation": "F(1) = Sum(Y(y, 0)*Sum(f(y + k), (k, 0, oo)), (y, 0, oo))",
        "second generation": "F(2) = Sum(Y(y, 0), (y, 0, oo))",
        "later generations": "F(t) = F(2)*p(0, 1)**(t - 3)",
        "the shortcut": "Y(1)*c = F",
    },
    "Continuous model": {
        "survival of women": "p(y, y + k) = exp(-Integral(mu(v), (v, 0, k)))",
        "integral for F": "F = Integral(Y(y, 0)*p(0, y + v)*f(y + v), (v, 0, oo), (y, 0, oo))",
        "integral for c": "c = Integral(p(0, y)*f(y + v), (v, 0, oo), (y, 0, oo))",
    },
    "Stochastic model": {
        "extinction by the next generation": "g(n + 1, 0) = Sum(g(n, k)*m(0)**k, (k, 1, oo))",
        "extinction as a sum of increments": "g(n, 0) = Sum(g(t, 0) - g(t - 1, 0), (t, 2, n))",
        "one increment": "g(n + 1, 0) - g(n, 0) = Sum(g(n, k)*m(0), (k, 1, oo))",
    },
}


@pytest.mark.slow
def test_each_wrong_formula_departs_from_its_pin(tmp_path, monkeypatch):
    text = (transcription.FOLDER / "hort1992.toml").read_text("utf-8")
    for place, formulas in WRONG.items():
        for item, wrong in formulas.items():
            text += f'\n[[place."{place}".set]]\nitems = ["{item}"]\nprinted = "{wrong}"\n'
    (tmp_path / "hort1992.toml").write_text(text, "utf-8")
    cells = jupytext.read(_sources.apparatus("hort1992")).cells
    monkeypatch.setattr(transcription, "FOLDER", tmp_path)

    with pytest.raises(LedgerError) as caught:
        exec("\n".join(cell.source for cell in cells if cell.cell_type == "code"), {})
    assert set(str(caught.value).splitlines()[1:]) == {
        f"{place}: {item} is differs, but pinned as exact"
        for place, formulas in WRONG.items()
        for item in formulas
    }
