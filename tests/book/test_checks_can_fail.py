"""Damage the real book, and require that the checks notice.

No test here knows how a line of source is spelled: see `Copy.misprint` and `Copy.skew`.
"""

import json
import re

import nbformat
import pytest
from support import ROOT, moved

from lotkarepro.ledger import transcription

pytestmark = pytest.mark.slow

HORT = "notebooks/apparatus/hort1992.ipynb"
INPUTS = {
    "lotka1933": ("Table II", "1871-1880, L1", "1466.702"),
    "gumbel1936": ("Table VIII", "men, 100", "38"),
    "lotka1940": ("Semi-invariants", "lambda_4", "-12.21"),
    "hort1981": ("Example", "ratio in percent", "81"),
    "hort1992": ("Initial population", "women, 2", "2608"),
}
METHODS = {
    "lotka1933": "cumulants.from_moments",
    "gumbel1936": "extremes.fit",
    "lotka1940": "renewal.cumulant_roots",
    "hort1981": "growth.specific_time",
    "hort1992": "stationary.limit",
}


@pytest.fixture
def apparatus(copy):
    """A copy in which each apparatus stands alone, so that only it can notice."""
    for key in transcription.paper_keys():
        (chapter,) = copy.root.glob(f"notebooks/{key}_*.md")
        (copy.root / f"notebooks/apparatus/{key}.md").replace(chapter)
    return copy


def with_wrong_coefficient(formula):
    """Double the first term of the right side, or of the left if the right is zero."""
    *left, right = re.split(r"(?<![<>=!])=(?!=)", formula)
    return f"2*{formula}" if right.strip() == "0" else "=".join([*left, f"2*{right.strip()}"])


def test_every_exact_number_and_formula_fails_when_mistranscribed(apparatus):
    changed = set()
    for key in transcription.paper_keys():
        for entry in transcription.load(key).entries:
            if entry.verdict == "exact" and entry.kind != "claim":
                is_number = entry.kind == "number"
                wrong = moved(entry, 2) if is_number else with_wrong_coefficient(entry.printed)
                apparatus.misprint(key, entry.place, entry.item, wrong)
                changed.add((key, entry.name))

    done = apparatus.check("--json")
    assert done.returncode == 1
    results = json.loads(done.stdout)
    caught = {
        (r["paper"], f"{r['place']}: {r['item']}") for r in results if r["verdict"] != "exact"
    }
    assert changed - caught == set(), [
        line for line in done.stderr.splitlines() if "stopped" in line
    ]
    assert all(f"{key}: {name} is " in done.stderr for key, name in changed)


def departing_papers(done):
    assert done.returncode == 1
    return set(re.findall(r"^(\w+): .*, but pinned as ", done.stderr, re.MULTILINE))


def test_changing_an_input_fails_the_apparatus_and_names_entries(apparatus):
    for key, change in INPUTS.items():
        apparatus.misprint(key, *change)
    assert departing_papers(apparatus.check(*INPUTS)) == set(INPUTS)


def test_a_method_that_is_one_percent_off_fails_the_apparatus(apparatus):
    for function in METHODS.values():
        apparatus.skew(function, 1.01)
    assert departing_papers(apparatus.check(*METHODS)) == set(METHODS)


def test_a_method_off_in_its_eighth_digit_disagrees_with_the_chapter(copy):
    copy.skew("stationary.limit", 1 + 1e-8)
    done = copy.check("hort1992")
    assert done.returncode == 1
    assert re.search(r"is [\d.]+ in the chapter, [\d.]+ in the apparatus", done.stderr)


def test_changing_an_input_that_feeds_no_result_fails_nbval(copy):
    copy.misprint("hort1992", "Chosen values", "sex ratio", "1.06")
    report = copy.nbval(HORT).stdout
    assert re.search(r"\b1 failed", report)
    assert "Cell outputs differ" in report
    assert re.search(r'^\W*- .*ratio">1\.06<.*^\W*\+ .*ratio">1\.05<', report, re.S | re.M)


def test_an_entry_that_no_notebook_compares_fails(apparatus):
    stray = '\n[place.Stray]\nverdict = "exact"\nitems = { x = "1.5" }\n'
    apparatus.append("lotkarepro/papers/hort1992.toml", stray)
    done = apparatus.check("hort1992")
    assert done.returncode == 1
    assert "Stray: x was never compared" in done.stderr


def test_a_notebook_that_never_closes_its_ledger_fails(apparatus):
    apparatus.append("lotkarepro/ledger/__init__.py", "Paper.finish = lambda paper: None\n")
    done = apparatus.check("hort1992")
    assert done.returncode == 1
    assert "never calls paper.finish()" in done.stderr


def test_storing_new_outputs_cannot_bless_a_wrong_number(copy):
    copy.misprint("hort1992", "Stationary population", "women, 2", "1245.07")
    done = copy.python("tools/refresh.py", HORT.replace(".ipynb", ".md"))
    assert "women, 2 is differs, but pinned as exact" in done.stderr
    assert copy.read(HORT) == (ROOT / HORT).read_text("utf-8")


def test_nbval_passes_noise_in_a_method(copy):
    copy.skew("stationary.limit", 1 + 1e-13)
    done = copy.nbval(HORT)
    assert done.returncode == 0, done.stdout


def test_nbval_fails_a_wrong_shown_digit(copy):
    stored = nbformat.read(copy.root / HORT, as_version=4)
    outputs = [o["data"] for c in stored.cells for o in c.get("outputs", ()) if "data" in o]
    (shown,) = [data for data in outputs if "6741.2033" in data["text/plain"]]
    shown.update({kind: text.replace("6741.2033", "6741.2034") for kind, text in shown.items()})
    nbformat.write(stored, copy.root / HORT)
    assert "1 failed" in copy.nbval(HORT).stdout
