"""The rules of the ledger, on a made-up paper whose right answers are plain by hand."""

import re
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from lotkarepro.ledger import Check, LedgerError, Numerically, fixed, show_table
from lotkarepro.ledger.transcription import Entry
from lotkarepro.ledger.verdicts import judge_number

ERROR = 'verdict = "differs", note = "n", impact = "last digit"'


@pytest.mark.parametrize(
    ("recomputed", "verdict"),
    [(2.7504, "exact"), (2.7505, "exact"), (2.7495, "exact"), (2.75051, "differs")],
)
def test_exact_means_rounding_to_the_printed_digits(paper_of, recomputed, verdict):
    paper = paper_of('x = "2.750"')
    paper.compare("T", x=recomputed)
    assert paper.entry("T", "x").verdict == verdict


@pytest.mark.parametrize(
    ("rounded", "printed", "verdict", "band"),
    [
        ("true", "20.5", "consistent", 10 * 0.05 + 0.05),
        ("true", "20.6", "differs", None),
        ("false", "20.5", "differs", None),
    ],
)
def test_the_band_is_half_a_unit_of_each_rounded_input_and_of_the_result(
    paper_of, rounded, printed, verdict, band
):
    paper = paper_of(
        f'a = {{ printed = "2.0", verdict = "input", rounded = {rounded} }}', f'x = "{printed}"'
    )
    paper.compare("T", x=20.0, rounding=lambda read: {"x": 10 * read.value("T", "a")})
    result = paper.entry("T", "x")
    assert (result.verdict, result.band) == (verdict, pytest.approx(band))


def test_zeros_that_only_pad_a_number_are_not_its_last_place(paper_of):
    paper = paper_of(
        'a = { printed = "12000", verdict = "input", significant = 2 }', 'x = "124"'
    )
    paper.compare("T", x=120.0, rounding=lambda read: {"x": read.value("T", "a") / 100})
    assert paper.entry("T", "x").band == pytest.approx(5.5)


def test_a_route_must_give_the_printed_digits(paper_of):
    paper = paper_of('third = "0.33"', 'x = "0.99"', 'y = "0.98"')

    def tripled(read):
        return dict.fromkeys("xy", 3 * read.value("T", "third"))

    paper.compare("T", third=1 / 3, x=1.0, y=1.0, route=tripled)
    assert (paper.entry("T", "x").cause, paper.entry("T", "x").recomputed) == ("route", 1.0)
    assert paper.entry("T", "y").verdict == "differs"


@pytest.mark.parametrize("cause", ["route", "approximation", "rounding"])
def test_an_error_excuses_nothing_down_a_chain(paper_of, cause):
    paper = paper_of(f'a = {{ printed = "0.37", {ERROR} }}', 'b = "1.11"', 'c = "2.22"')

    def steps(read):
        return {"b": 3 * read.value("T", "a"), "c": 2 * read.value("T", "b")}

    paper.compare("T", a=1 / 3, b=1.0, c=2.0, **{cause: steps})
    found = [(paper.entry("T", i).verdict, paper.entry("T", i).follows) for i in "abc"]
    assert found == [("differs", None), ("differs", "T: a"), ("differs", "T: b")]


def test_an_error_too_small_to_matter_is_not_blamed(paper_of):
    paper = paper_of(f'a = {{ printed = "0.3337", {ERROR} }}', 'x = "0.9"')
    paper.compare("T", a=1 / 3)
    paper.compare("T", x=1.0, route=lambda read: {"x": 3 * round(read.value("T", "a"), 1)})
    assert paper.entry("T", "x").verdict == "consistent"


def test_an_error_must_be_judged_before_what_uses_it(paper_of):
    paper = paper_of(f'a = {{ printed = "0.37", {ERROR} }}', 'x = "1.11"')
    with pytest.raises(LedgerError, match="compare T: a before T: x"):
        paper.compare("T", x=1.0, route=lambda read: {"x": 3 * read.value("T", "a")})


def test_a_number_cannot_explain_itself(paper_of):
    paper = paper_of('x = "5.0"')
    with pytest.raises(LedgerError, match="its own printed value"):
        paper.compare("T", x=1.0, route=lambda read: {"x": read.value("T", "x")})


@pytest.mark.parametrize(("recomputed", "verdict"), [(1.119, "consistent"), (1.121, "differs")])
def test_a_graph_has_its_stated_precision(paper_of, recomputed, verdict):
    paper = paper_of('x = { printed = "1.100", graph = "0.02" }')
    paper.compare("T", x=recomputed)
    assert paper.entry("T", "x").verdict == verdict


def test_an_unstated_step_is_never_exact_and_never_an_error(paper_of):
    paper = paper_of('x = "28"', 'y = "27"', 'z = "20"')
    rules = [lambda _, rate=rate: dict.fromkeys("xyz", rate) for rate in (28.1, 27.4)]
    paper.compare("T", x=28.1, y=28.1, z=28.1, unstated=rules)
    verdicts = [paper.entry("T", item).verdict for item in "xyz"]
    assert verdicts == ["consistent", "consistent", "unavailable"]


@pytest.mark.parametrize(
    ("as_read", "expected"), [("8,0", [True, False, False]), ("%,0", [True, True, False])]
)
def test_what_agrees_only_through_a_mended_input_is_counted_apart(paper_of, as_read, expected):
    mended = (
        f'a = {{ printed = "3.0", verdict = "input", as_read = "{as_read}", evidence = "e" }}'
    )
    paper = paper_of(mended, 'x = "6.0"', 'y = "1.0"', 'z = "1.0"')

    def steps(read):
        return {"x": 2 * read.value("T", "a"), "y": 1 + read.value("T", "a") / 1000, "z": 1}

    paper.compare("T", steps(paper), rounding=steps)
    assert [paper.entry("T", item).after_mending for item in "xyz"] == expected


@pytest.mark.parametrize(
    ("printed", "verdict"),
    [("y = x**2 + 2*x + 1", "exact"), ("y = x**2 + 3*x + 1", "differs"), ("(1+x)**2", "exact")],
)
def test_sympy_compares_formulas(paper_of, printed, verdict):
    paper = paper_of(f'f = {{ kind = "formula", printed = "{printed}" }}')
    paper.compare("T", f=(sp.Symbol("x", positive=True) + 1) ** 2)
    assert paper.entry("T", "f").verdict == verdict


def test_a_numerical_check_gets_the_printed_formula_and_says_so(paper_of):
    paper = paper_of('f = { kind = "formula", printed = "N/2" }')
    shown = paper.compare("T", f=Numerically(lambda f: f.subs("N", 4) == 2, "at one point"))
    assert paper.entry("T", "f").verdict == "exact"
    assert "Checked numerically: at one point" in shown.html


@pytest.mark.parametrize("finding", [True, Check(np.array([True, False])), Check("yes")])
def test_a_claim_needs_a_real_check(paper_of, finding):
    paper = paper_of('c = { kind = "claim", printed = "It holds.", criterion = "c" }')
    with pytest.raises(LedgerError, match="needs a Check"):
        paper.compare("T", c=finding)


def test_a_recomputed_nan_is_refused(paper_of):
    with pytest.raises(LedgerError, match="T: x is nan"):
        paper_of('x = "1"').compare("T", x=np.nan)


def test_finish_names_departures_for_better_or_worse_and_omissions(paper_of):
    paper = paper_of('worse = "1"', f'better = {{ printed = "2", {ERROR} }}', 'forgotten = "3"')
    paper.compare("T", worse=5, better=2)
    with pytest.raises(LedgerError) as failure:
        paper.finish()
    assert "worse is differs, but pinned as exact" in str(failure.value)
    assert "better is exact, but pinned as differs" in str(failure.value)
    assert "forgotten was never compared" in str(failure.value)


def test_a_result_cannot_be_passed_off_as_shown(paper_of):
    with pytest.raises(LedgerError, match="is a result"):
        paper_of('x = "1"').show("T", "x")


def test_a_table_keeps_its_shape_and_agreement_is_quiet(paper_of):
    table = """[place.T]
    verdict = "exact"
    columns = ["u", "v"]
    rows = [["1", "-1.0", ""], ["2", "2.0", "7.0"]]"""
    paper = paper_of(place=table)
    shown = paper.compare("T", {"u": [-1.01, 2.01], "v": [7.5]})
    html = re.sub(r"</?a\b[^>]*>", "", shown.html)
    assert '<td class="exact" id="toy--T-u-1">−1.0</td><td></td></tr>' in html
    assert "7.0<br><small>" in html
    assert "✗&nbsp;7.500" in shown.html


@pytest.mark.parametrize(
    ("item", "message"),
    [
        ("x = { printed = 2.75 }", "digits as a string"),
        ('x = "1,234"', "digits as a string"),
        ('x = { printed = "1", tolerance = 0.1 }', "unknown fields"),
        ('x = { printed = "1", verdict = "close" }', "a verdict among"),
        ('x = { printed = "1", verdict = "consistent", note = "n" }', "a cause"),
        ('x = { printed = "1", verdict = "unavailable" }', "a note"),
        ('x = { printed = "1", verdict = "differs", note = "n" }', "an impact"),
        (f'x = {{ printed = "1", {ERROR}, follows = "T: y" }}', "not another error"),
        ('x = { printed = "3", as_read = "8" }', "evidence"),
        ('x = { printed = "So.", kind = "claim" }', "a criterion"),
        ("x = ", "toy.toml"),
    ],
)
def test_a_malformed_transcription_is_refused(paper_of, item, message):
    with pytest.raises(LedgerError, match=message):
        paper_of(item)


@given(st.integers(-(10**7), 10**7), st.integers(0, 7), st.floats(-0.5, 0.5))
def test_two_units_in_the_last_place_always_end_exactness(units, places, offset):
    def verdict(printed_units):
        printed = f"{Decimal(printed_units).scaleb(-places):f}"
        entry = Entry(paper="p", place="T", item="x", verdict="exact", printed=printed)
        return judge_number(entry, (units + offset) / 10**places).verdict

    assert [verdict(units + move) for move in (-2, 0, 2)] == ["differs", "exact", "differs"]


@given(st.integers(-(10**5), 10**5), st.integers(0, 4), st.sampled_from([-1e-13, 1e-13]))
def test_noise_does_not_decide_a_tie(units, places, noise):
    tie = (units + 0.5) / 10**places
    assert fixed(tie * (1 + noise), places) == fixed(tie + noise, places) == fixed(tie, places)


def test_a_whole_number_gets_no_decimals_and_a_wide_table_is_halved(paper_of):
    row = ["1", *["123456789012"] * 6]
    paper = paper_of(
        place=f'[place.T]\nverdict = "exact"\ncolumns = {[*"abcdef"]}\nrows = [{row}]'
    )
    shown = paper.compare("T", {column: [1933.0] for column in "abcdef"})
    assert shown.html.count("<table") == 2
    assert shown.html.count("&nbsp;1933<") == 6


def test_other_tables_show_fixed_digits_and_escape_their_text():
    frame = pd.DataFrame({"n": [1, 2], "a < b": [-1e-9, np.nan], "$x$": ["<none>", 2.5]})
    html = show_table(frame, digits=2).html
    assert "<td>0.00</td><td>&lt;none&gt;</td>" in html
    assert "<td></td><td>2.50</td>" in html
    assert r"\(x\)" in html


@pytest.mark.parametrize(
    ("holds", "approximated", "verdict", "cause", "fault"),
    [
        (True, True, "exact", None, None),
        (False, True, "consistent", "approximation", None),
        (False, False, "differs", None, "unknown"),
    ],
)
def test_a_claim_that_rests_on_a_declared_approximation_is_no_error(
    paper_of, holds, approximated, verdict, cause, fault
):
    paper = paper_of('c = { kind = "claim", printed = "It holds.", criterion = "c" }')
    paper.compare("T", c=Check(holds, holds_as_approximated=approximated))
    result = paper.entry("T", "c")
    assert (result.verdict, result.cause, result.fault_of) == (verdict, cause, fault)


def test_an_input_that_is_restated_keeps_its_value_and_gets_no_verdict(paper_of):
    paper = paper_of('x = { printed = "5", verdict = "input" }')
    paper.compare("T", x=5.0)
    assert (paper.entry("T", "x").verdict, paper.entry("T", "x").recomputed) == ("input", 5)


def test_a_power_of_a_logarithm_is_typeset_outside_it(paper_of):
    """This rests on a private method of SymPy's printer."""
    paper = paper_of('f = { kind = "formula", printed = "y = log(x)**2", verdict = "input" }')
    paper.show("T")
    assert re.fullmatch(r"y = \\left\(\\log.*\\right\)\^\{2\}", paper.entry("T", "f").typeset)
