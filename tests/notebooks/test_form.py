"""A chapter or a trial opens with its answer, is short, and can be followed from the page."""

import builtins
import re
import symtable

import jupytext
import pytest
from support import CHAPTERS, ROOT, TRIALS, code_lines

from lotkarepro.ledger import transcription
from lotkarepro.site.flatten import opening_figure

FOLDED = {"hide-input", "remove-input", "hide-cell", "remove-cell"}
OTHERS = [ROOT / "notebooks/connections.md", ROOT / "notebooks/own_data.md"]


def each(sources):
    return pytest.mark.parametrize("source", sources, ids=lambda path: path.stem)


def code_cells(source):
    return [cell for cell in jupytext.read(source).cells if cell.cell_type == "code"]


def in_sight(cell):
    return FOLDED.isdisjoint(cell.metadata.get("tags", ()))


def used(scope):
    """The notebook's names that a cell reads, also from inside its functions."""
    own = {s.get_name() for s in scope.get_symbols() if s.is_global() and s.is_referenced()}
    return own.union(*map(used, scope.get_children()))


def unexplained(cells):
    """Names that code in sight uses, and that it was not the last to give a value."""
    known, found = set(dir(builtins)), set()
    for cell in cells:
        scope = symtable.symtable(cell.source, "cell", "exec")
        defined = {s.get_name() for s in scope.get_symbols() if s.is_local()}
        if in_sight(cell):
            known |= defined
            found |= used(scope) - known
        else:
            known -= defined
    return found


@each(CHAPTERS + TRIALS + OTHERS)
def test_code_in_sight_uses_only_names_defined_in_sight(source):
    cells = code_cells(source)
    assert unexplained(cells) == set()
    assert not any("catch_warnings" in cell.source for cell in cells if in_sight(cell))


def test_a_name_from_a_folded_cell_is_noticed():
    text = "# %% tags=['hide-input']\ntimes = 1\n# %%\ndef f(x):\n    return x + times\n"
    assert unexplained(jupytext.reads(text.replace("'", '"'), "py:percent").cells) == {"times"}


@each(CHAPTERS + TRIALS)
def test_a_page_opens_with_a_picture_and_is_short(source):
    assert not in_sight(opening_figure(jupytext.read(source)))
    lines = sum(code_lines(cell.source) for cell in code_cells(source))
    assert lines <= (140 if source in TRIALS else 300)


@each(TRIALS)
def test_a_trial_has_the_common_headings_and_its_chapter_links_to_it(source):
    text = source.read_text("utf-8")
    headings = re.findall(r"^## (.+)", text, re.MULTILINE)
    assert headings == ["The test", "The result", "What this does not show"]
    (chapter,) = (path for path in CHAPTERS if path.stem.startswith(source.stem))
    assert f"(#trial-{source.stem})" in chapter.read_text("utf-8")


def test_every_paper_has_a_trial():
    assert {path.stem for path in TRIALS} == set(transcription.paper_keys())
