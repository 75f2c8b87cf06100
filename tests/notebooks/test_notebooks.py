"""The stored notebooks agree with their sources, and the transcriptions keep to the rules."""

import re
from base64 import b64encode

import jupytext
import pytest
from support import NOTEBOOKS, ROOT

from lotkarepro.ledger import transcription

ENTRIES = [e for key in transcription.paper_keys() for e in transcription.load(key).entries]


def cells(path):
    return [(c.cell_type, c.source, dict(c.metadata)) for c in jupytext.read(path).cells]


def pair_agrees(source):
    return cells(source) == cells(source.with_suffix(".ipynb"))


@pytest.mark.parametrize("source", NOTEBOOKS, ids=lambda path: path.stem)
def test_each_notebook_agrees_with_its_source(source):
    assert pair_agrees(source), "run `make refresh`"


@pytest.mark.parametrize(
    ("old", "new"),
    [("paper.finish()", "print(1)"), ("population", "nation"), ("hide-", "remove-")],
)
def test_a_pair_that_disagrees_is_noticed(copy, old, new):
    copy.edit("notebooks/hort1992_stationary.md", old, new)
    assert not pair_agrees(copy.root / "notebooks/hort1992_stationary.md")


@pytest.mark.parametrize("source", NOTEBOOKS, ids=lambda path: path.stem)
def test_stored_outputs_are_clean_and_nbval_may_skip_none(source):
    stored = source.with_suffix(".ipynb")
    text = stored.read_text("utf-8")
    assert not re.search(r"(?i)nbval[-_]|raises-exception|site-packages|np\.float64\(", text)
    assert str(ROOT) + "/" not in text
    code = [cell for cell in jupytext.read(stored).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    outputs = [output for cell in code for output in cell.outputs]
    assert not [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"]


@pytest.mark.parametrize("source", NOTEBOOKS, ids=lambda path: path.stem)
def test_every_figure_has_a_caption_and_alt_text(source):
    stored = jupytext.read(source.with_suffix(".ipynb"))
    drawn = [
        c
        for c in stored.cells
        if any("image/png" in o.get("data", ()) for o in c.get("outputs", ()))
    ]
    assert drawn
    for cell in drawn:
        assert cell.metadata.mystnb.figure.caption
        assert cell.metadata.mystnb.image.alt


@pytest.mark.parametrize("source", NOTEBOOKS, ids=lambda path: path.stem)
def test_no_sentence_wraps_into_a_numbered_list(source):
    assert re.findall(r"^\w.*[^.:\n]\n1\. .*", source.read_text("utf-8"), re.MULTILINE) == []


def test_the_cover_is_a_figure_of_the_book():
    picture = b64encode((ROOT / "book/cover.png").read_bytes()).decode()
    assert any(picture in path.with_suffix(".ipynb").read_text("utf-8") for path in NOTEBOOKS)


def test_the_two_special_causes_stay_where_the_verdicts_page_says():
    graphs = {(e.paper, e.place, e.graph) for e in ENTRIES if e.graph}
    unstated = {(e.paper, e.place) for e in ENTRIES if e.cause == "unstated"}
    assert graphs == {("lotka1940", "Table I", "0.02")}
    assert unstated == {("lotka1933", "Table I")}


def test_only_small_slips_are_folded_away(ledger):
    slips = [r for r in ledger if r["impact"] == "last digit" and not r["follows"]]
    assert slips
    for slip in slips:
        unit = transcription.last_place(slip["printed"], slip["significant"])
        assert abs(float(slip["printed"]) - slip["recomputed"]) < 10 * unit, slip
