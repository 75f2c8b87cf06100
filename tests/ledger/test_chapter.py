"""What a chapter shows of a made-up paper, and when it must show no verdict."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lotkarepro.ledger import Chapter, LedgerError, Paper, records
from lotkarepro.ledger.collect import disagreements

TABLE = """[place.T]
verdict = "exact"
columns = ["u"]
rows = [["1", "1.0"], ["2", "2.0"], ["3", "3.0"]]
[[place.T.set]]
rows = ["2"]
verdict = "differs"
note = "n"
impact = "last digit"
"""
FOLLOWER = """[[place.T.set]]
rows = ["3"]
verdict = "differs"
note = "n"
follows = "T: u, 2"
"""
JUDGED = np.array([1.01, 2.1, 3.0])


@pytest.fixture
def notebook(paper_of):
    paper_of(place=TABLE + 'fault_of = "copy"')
    names = {}
    names["paper"] = Chapter("toy", names)
    names["printed"] = names["paper"].inputs(u=JUDGED)
    names["u"] = names["printed"].u
    return names


def test_a_table_has_the_pinned_marks_and_each_links_to_its_entry(notebook):
    html = notebook["paper"].beside("T", u=notebook["u"]).html
    assert '<a data-to="toy--T-u-2" title="differs"><span class="verdict differs">✗' in html
    assert "2.100" in html
    assert "1.01" not in html
    assert "we trace 1 to our copy" in notebook["paper"].summary().html


def test_an_edit_in_place_withdraws_every_verdict_until_the_cell_is_run_again(notebook):
    paper = notebook["paper"]
    notebook["u"][0] = 1.6
    shown = paper.beside("T", u=notebook["u"]) + paper.checks("T") + paper.summary()
    assert 'class="verdict' not in shown.html
    assert "You have changed u, so no verdict applies" in shown.html
    assert "1.6<br><small>(1.0)" in shown.html
    notebook["u"] = notebook["printed"].u
    assert paper.changed == []


@pytest.mark.parametrize("values", [[1.2, 2.1, 3], [1, 2, 3], [np.nan, 2.1, 3]])
def test_edited_code_gets_no_marks_that_its_values_belie(notebook, values):
    html = notebook["paper"].beside("T", u=values).html
    assert 'class="verdict' not in html
    assert "no longer gives the values that were judged" in html


@pytest.mark.parametrize(
    ("second", "fault"),
    [
        (2.1 + 1e-12, None),
        (2.1000001, "T: u, 2 is 2.1000001 in the chapter, 2.1 in the apparatus"),
        (None, "T: u, 2 is in a table, and the chapter never computes it"),
    ],
)
def test_a_chapter_must_give_the_apparatus_values_up_to_noise(paper_of, second, fault):
    paper = paper_of(place=TABLE)
    paper.compare("T", u=JUDGED)
    ledger = [records.record(paper.entry("T", f"u, {row}")) for row in "123"]
    shown = {"toy--T-u-1": 1.01, "toy--T-u-2": second, "toy--T-u-3": 3.0}
    assert list(disagreements("toy", ledger, shown)) == [fault] * bool(fault)


@pytest.mark.parametrize(("pin", "fault"), [('fault_of = "paper"\n', "paper"), ("", "unknown")])
def test_what_follows_from_an_error_takes_its_fault(paper_of, pin, fault):
    source = paper_of(place=TABLE + pin + FOLLOWER).transcription
    assert source.fault_of(source.place("T").entry("u, 3")) == fault


@pytest.mark.parametrize("text", ['fault_of = "author"', FOLLOWER + 'fault_of = "copy"'])
def test_a_fault_is_one_of_three_and_belongs_to_a_first_error(paper_of, text):
    with pytest.raises(LedgerError, match="fault_of"):
        paper_of(place=TABLE + text)


def test_only_a_notebook_older_than_an_entrys_revision_may_leave_it_out(paper_of):
    old = paper_of('x = "1.0"', 'y = { printed = "2.0", revision = 2 }')
    new = Paper("toy", revision=2)
    for paper in old, new:
        paper.compare("T", x=1.0)
    assert "1 entries of Toy were revised" in old.finish().text
    with pytest.raises(LedgerError, match="T: y was never compared"):
        new.finish()


@given(st.sampled_from("=+-@"), st.from_regex(r"[a-z][a-z0-9(]*", fullmatch=True))
def test_the_csv_guards_a_formula_and_leaves_a_negative_number(sign, text):
    record = dict.fromkeys(records.FIELDS, "") | {"note": sign + text, "printed": "-2.50"}
    cells = records.to_csv([record]).splitlines()[1].split(",")
    assert [cell for cell in cells if cell] == ["-2.50", f"'{sign}{text}"]
