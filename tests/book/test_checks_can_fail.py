"""Damage the real book, and require that the checks notice."""

import json
import re
from dataclasses import fields, replace
from decimal import Decimal

from support import ROOT

from lotkarepro.ledger import transcription
from lotkarepro.ledger.display import beside
from lotkarepro.ledger.transcription import Entry
from lotkarepro.ledger.verdicts import Account, judge_number

HORT = "notebooks/hort1992_stationary.ipynb"


def numbers(ledger, *verdicts):
    found = [r for r in ledger if r["kind"] == "number" and r["verdict"] in verdicts]
    assert found
    return found


def entry_of(record):
    return Entry(**{field.name: record[field.name] for field in fields(Entry)})


def moved(entry, units):
    step = Decimal(repr(entry.unit)).normalize()
    return f"{Decimal(entry.printed) + units * step:f}"


def verdict(record, *, units=0, noise=0.0):
    entry = entry_of(record)
    accounts = [Account(**account) for account in record["accounts"]]
    entry = replace(entry, printed=moved(entry, units))
    return judge_number(entry, record["recomputed"] * (1 + noise) + noise, accounts).verdict


def test_moving_any_exact_number_by_two_units_changes_its_verdict(ledger):
    for record in numbers(ledger, "exact"):
        assert verdict(record) == "exact", record
        assert "exact" not in (verdict(record, units=-2), verdict(record, units=2)), record


def test_moving_any_consistent_number_out_of_its_band_changes_its_verdict(ledger):
    for record in numbers(ledger, "consistent"):
        printed, unit = float(record["printed"]), entry_of(record).unit
        bands = [account for account in record["accounts"] if not account["errors"]]
        above = max(band["centre"] + band["width"] - printed for band in bands)
        below = max(printed - band["centre"] + band["width"] for band in bands)
        assert verdict(record) == "consistent", record
        for units in (int(above / unit + 1.001), -int(below / unit + 1.001)):
            assert verdict(record, units=units) != "consistent", record


def test_noise_changes_no_verdict_and_no_shown_digit(ledger):
    for record in numbers(ledger, "exact", "consistent", "differs"):
        printed, value = record["printed"], record["recomputed"]
        for noise in (-1e-13, 1e-13):
            assert verdict(record, noise=noise) == record["verdict"], record
            assert beside(printed, value * (1 + noise) + noise) == beside(printed, value), (
                record
            )


def with_wrong_coefficient(formula):
    """Double the first term of the right side, or of the left if the right is zero."""
    *left, right = re.split(r"(?<![<>=!])=(?!=)", formula)
    return f"2*{formula}" if right.strip() == "0" else "=".join([*left, f"2*{right.strip()}"])


def test_every_exact_number_and_formula_fails_when_mistranscribed(copy):
    changed = set()
    for key in transcription.paper_keys():
        text = copy.read(f"lotkarepro/papers/{key}.toml")
        for entry in transcription.load(key).entries:
            if entry.verdict == "exact" and entry.kind != "claim":
                is_number = entry.kind == "number"
                wrong = moved(entry, 2) if is_number else with_wrong_coefficient(entry.printed)
                place, item, wrong = map(json.dumps, (entry.place, entry.item, wrong))
                text += f"\n[[place.{place}.set]]\nitems = [{item}]\nprinted = {wrong}\n"
                changed.add((key, entry.name))
        copy.write(f"lotkarepro/papers/{key}.toml", text)

    done = copy.check("--json")
    assert done.returncode == 1
    results = json.loads(done.stdout)
    caught = {
        (r["paper"], f"{r['place']}: {r['item']}") for r in results if r["verdict"] != "exact"
    }
    assert changed - caught == set(), [
        line for line in done.stderr.splitlines() if "stopped" in line
    ]
    assert all(f"{key}: {name} is " in done.stderr for key, name in changed)


INPUTS = {
    "lotka1933": ('"1466.602"', '"1466.702"'),
    "gumbel1936": ('"39", "31"', '"38", "31"'),
    "lotka1940": ('printed = "-12.12"', 'printed = "-12.21"'),
    "hort1981": ('printed = "80"', 'printed = "81"'),
    "hort1992": ('"2508"', '"2608"'),
}

SIGNS = {
    "lotka1933": ("cumulants.py", "m[n] - lower", "m[n] + lower"),
    "gumbel1936": ("extremes.py", "- np.euler_gamma", "+ np.euler_gamma"),
    "lotka1940": ("renewal.py", "(-log_f).deriv()", "(+log_f).deriv()"),
    "hort1981": ("_curves.py", "-np.log1p(-r),", "-np.log1p(+r),"),
    "hort1992": ("stationary.py", "now + survives", "now - survives"),
}


def failed_papers(done):
    return set(re.findall(r"^(\w+): FAILED$", done.stderr, re.MULTILINE))


def test_changing_an_input_fails_the_papers_notebook(copy):
    for key, (old, new) in INPUTS.items():
        copy.edit(f"lotkarepro/papers/{key}.toml", old, new)
    done = copy.check(*INPUTS)
    assert (done.returncode, failed_papers(done)) == (1, set(INPUTS))


def test_a_wrong_sign_in_a_method_fails_the_papers_notebook(copy):
    for module, old, new in SIGNS.values():
        copy.edit(f"lotkarepro/{module}", old, new)
    done = copy.check(*SIGNS)
    assert (done.returncode, failed_papers(done)) == (1, set(SIGNS))


def test_changing_an_input_that_feeds_no_result_fails_nbval(copy):
    copy.edit("lotkarepro/papers/hort1992.toml", '"1.05"', '"1.06"')
    assert " failed" in copy.nbval(HORT).stdout


def test_an_entry_that_no_notebook_compares_fails(copy):
    copy.edit("lotkarepro/papers/hort1992.toml", "\nF = ", '\nstray = "1.5"\nF = ')
    done = copy.check("hort1992")
    assert done.returncode == 1
    assert "Constants: stray was never compared" in done.stderr


def test_a_notebook_that_never_closes_its_ledger_fails(copy):
    copy.edit("notebooks/hort1992_stationary.md", "paper.finish()", "pass")
    done = copy.check("hort1992")
    assert done.returncode == 1
    assert "never calls paper.finish()" in done.stderr


def test_storing_new_outputs_cannot_bless_a_wrong_number(copy):
    copy.edit("lotkarepro/papers/hort1992.toml", '"1245.05"', '"1245.07"')
    done = copy.python("tools/refresh.py", "notebooks/hort1992_stationary.md")
    assert "women, 2 is differs, but pinned as exact" in done.stderr
    assert copy.read(HORT) == (ROOT / HORT).read_text("utf-8")


def test_nbval_passes_noise_in_a_method(copy):
    copy.edit("lotkarepro/stationary.py", "now + survives", "now * (1 + 1e-13) + survives")
    done = copy.nbval(HORT)
    assert done.returncode == 0, done.stdout


def test_nbval_fails_a_wrong_shown_digit(copy):
    stored = copy.read(HORT)
    assert "6741.2033" in stored
    copy.write(HORT, stored.replace("6741.2033", "6741.2034"))
    done = copy.nbval(HORT)
    assert "1 failed" in done.stdout
