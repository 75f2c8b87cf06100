"""The stored notebooks agree with their sources, and the transcriptions keep to the rules."""

import itertools
import re
from base64 import b64encode

import jupytext
import nbformat
import pytest
from support import NOTEBOOKS, ROOT

from lotkarepro import _sources
from lotkarepro.ledger import transcription
from lotkarepro.ledger.collect import kernel
from lotkarepro.site.flatten import flatten

ENTRIES = [e for key in transcription.paper_keys() for e in transcription.load(key).entries]
EACH = pytest.mark.parametrize("source", NOTEBOOKS, ids=lambda path: path.stem)


def stored(source):
    return nbformat.read(source.with_suffix(".ipynb"), as_version=4)


def pair_agrees(source):
    """Whether the stored cells are the source's, with anything for each quoted value."""
    blanks = (("", "\0") for _ in itertools.count())
    wanted, found = flatten(jupytext.read(source), blanks).cells, stored(source).cells
    return len(wanted) == len(found) and all(
        (a.cell_type, a.metadata) == (b.cell_type, b.metadata)
        and re.fullmatch(re.escape(a.source).replace("\0", "[^\n]*"), b.source)
        for a, b in zip(wanted, found, strict=True)
    )


@EACH
def test_each_notebook_agrees_with_its_source(source):
    assert pair_agrees(source), "run `make refresh`"


@pytest.mark.parametrize(
    ("old", "new"),
    [("plt.show()", "print(1)"), ("population", "nation"), ("[hide-input]", "[]")],
)
def test_a_pair_that_disagrees_is_noticed(copy, old, new):
    copy.edit("notebooks/hort1992_stationary.md", old, new)
    assert not pair_agrees(copy.root / "notebooks/hort1992_stationary.md")


@EACH
def test_a_stored_notebook_is_plain_markdown_and_says_what_its_prose_quotes(source):
    nbformat.validate(notebook := stored(source))
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    myst = r"\{[\w:]+\}`|```\{|:::|^:\w+:|^\(.*\)=$|\]\(#|\.md[#)]"
    assert re.findall(myst, text, re.MULTILINE) == []
    assert "stays as it was written for the book's own inputs" in text


@EACH
def test_stored_outputs_are_clean_and_nbval_may_skip_none(source):
    text = source.with_suffix(".ipynb").read_text("utf-8")
    assert not re.search(r"(?i)nbval[-_]|raises-exception|site-packages|np\.float64\(", text)
    assert str(ROOT) + "/" not in text
    code = [cell for cell in stored(source).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    outputs = [output for cell in code for output in cell.outputs]
    assert not [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"]


@EACH
def test_every_figure_has_a_caption_and_alt_text(source):
    cells = stored(source).cells
    drawn = [
        (output, cells[position + 1])
        for position, cell in enumerate(cells)
        for output in cell.get("outputs", ())
        if "image/png" in output.get("data", ())
    ]
    captions = [kernel.caption(cell) for cell in jupytext.read(source).cells]
    assert len(drawn) == sum(map(bool, captions))
    assert drawn or source.parent.name == "apparatus"
    for output, caption in drawn:
        assert output.metadata["image/png"]["alt"]
        assert caption.cell_type == "markdown"


@pytest.mark.parametrize("key", transcription.paper_keys())
def test_a_chapter_leaves_the_judging_to_its_apparatus_and_has_the_common_headings(key):
    text = _sources.chapter(key).read_text("utf-8")
    assert re.findall(r"\bCheck\(|\b(?:route|rounding)=|\.compare\(|\bPaper\(", text) == []
    first, *_, before, hindsight, last = re.findall(r"^## (.+)", text, re.MULTILINE)
    common = ["What reproduced", "Before and after", "With hindsight", "Exercises"]
    assert [first, before, hindsight, last] == common


@EACH
def test_no_sentence_wraps_into_a_numbered_list(source):
    assert re.findall(r"^\w.*[^.:\n]\n1\. .*", source.read_text("utf-8"), re.MULTILINE) == []


@pytest.mark.parametrize("file", sorted(ROOT.glob("book/**/*.png")), ids=lambda path: path.stem)
def test_a_stored_picture_is_a_figure_of_the_book(file):
    picture = b64encode(file.read_bytes()).decode()
    assert any(picture in path.with_suffix(".ipynb").read_text("utf-8") for path in NOTEBOOKS)


def test_the_two_special_causes_stay_where_the_verdicts_page_says():
    graphs = {(e.paper, e.place, e.graph) for e in ENTRIES if e.graph}
    unstated = {(e.paper, e.place) for e in ENTRIES if e.cause == "unstated"}
    assert graphs == {("lotka1940", "Table I", "0.02")}
    assert unstated == {("lotka1933", "Table I")}
