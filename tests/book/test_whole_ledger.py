"""The whole ledger, from a fresh run: its margins, its promises and its downloads."""

import csv
from dataclasses import fields, replace

import numpy as np
import pytest
import sympy as sp
from support import RELEASES, WITH_LEDGER, moved, released

from lotkarepro.ledger import records, scoreboard
from lotkarepro.ledger.display import beside, standing
from lotkarepro.ledger.transcription import Entry, load, paper_keys
from lotkarepro.ledger.verdicts import Account, judge_number

pytestmark = WITH_LEDGER


def numbers(ledger, *verdicts):
    found = [r for r in ledger if r["kind"] == "number" and r["verdict"] in verdicts]
    assert found
    return found


def entry_of(record):
    return Entry(**{field.name: record[field.name] for field in fields(Entry)})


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


def accounts(ledger, anchor, cause):
    (record,) = (record for record in ledger if record["id"] == anchor)
    return [(a["centre"], a["width"]) for a in record["accounts"] if a["cause"] == cause]


# The mean age is L1/L0, and each moment is good to half a unit of its last printed digit.
MEAN_AGE = 1352.762 / 41.8752
MEAN_AGE_BAND = 0.0005 / 41.8752 + MEAN_AGE * 0.00005 / 41.8752 + 0.000005
ALIVE = np.cumprod([1, 0.8, 0.9, 0.8, 0.7, 0.6, 0.5, 0.3])
# Lotka's seventh root, where his four terms of log f come to -14πi.
LOG_F = np.polynomial.Polynomial([14j * np.pi, -10, 6.72 / 2, 1.30 / 6, -12.12 / 24])
SEVENTH = min(LOG_F.roots(), key=lambda root: abs(root - (-0.86 + 2j)))


@pytest.mark.parametrize(
    ("anchor", "cause", "centre", "width"),
    [
        ("lotka1933--Table-II-1838-1854-λ1", "rounding", MEAN_AGE, MEAN_AGE_BAND),
        (
            "hort1992--Stationary-population-women-total",
            "route",
            (4081 / 2.36 * ALIVE).round(2).sum(),
            0.005,
        ),
        # From a half to three quarters of the ceiling, a logistic takes log 3 time scales.
        (
            "hort1981--Example-13-years-9-months-in-months",
            "approximation",
            12 * np.log(3) * (1 - 0.5) / 0.04,
            0.5,
        ),
        ("lotka1940--Table-I-u-7", "graph", SEVENTH.real, 0.2 / 10),
    ],
)
def test_a_band_is_what_a_separate_calculation_gives(ledger, anchor, cause, centre, width):
    (found,) = accounts(ledger, anchor, cause)
    assert found == (pytest.approx(centre, rel=1e-9), pytest.approx(width, rel=1e-4))


def test_the_bands_of_an_unstated_step_are_what_a_separate_calculation_gives(ledger):
    """Lotka's rate of 1915 from his printed semi-invariants, by SymPy's derivatives."""
    table, (t, s) = load("lotka1933").place("Table II"), sp.symbols("t s")
    size = 1 / (1 + sp.exp(-0.031425 * (t - 1914.1)))

    def between_tables(row, year):
        ends = [float(table.cell(period, row).printed) for period in ("1910", "1919-1920")]
        return np.interp(year, [1910, 1919.5], ends)

    def rate(year):
        rows = ["L0", "λ1", "λ2", "λ3", "λ4", "λ5"]
        L0, mean, *higher = (between_tables(row, year) for row in rows)
        exponent = sum(-k * (-s) ** n / sp.factorial(n) for n, k in enumerate(higher, 2))
        weights = sp.Poly(1 + exponent + exponent**2 / 2, s).all_coeffs()[::-1][:6]
        births = sum(w * size.diff(t, n).subs(t, year + mean) for n, w in enumerate(weights))
        return float(1000 * births / L0 / size.subs(t, year))

    found = accounts(ledger, "lotka1933--Table-I-gross-1915", "unstated")
    assert [width for _, width in found] == [0.5] * 4
    for year in 1915, 1915.5:
        assert min(abs(centre - rate(year)) for centre, _ in found) < 0.001


def test_noise_changes_no_verdict_and_no_shown_digit(ledger):
    for record in numbers(ledger, "exact", "consistent", "differs"):
        printed, value = record["printed"], record["recomputed"]
        for noise in (-1e-13, 1e-13):
            assert verdict(record, noise=noise) == record["verdict"], record
            assert beside(printed, value * (1 + noise) + noise) == beside(printed, value), (
                record
            )


def test_only_small_slips_are_folded_away(ledger):
    slips = [r for r in ledger if r["impact"] == "last digit" and not r["follows"]]
    assert slips
    for slip in slips:
        assert abs(float(slip["printed"]) - slip["recomputed"]) < 10 * entry_of(slip).unit, slip


def test_the_pins_are_counted_as_the_computed_verdicts_are(ledger):
    pinned = {e.anchor: standing(e) for key in paper_keys() for e in load(key).entries}
    assert pinned == {record["id"]: scoreboard.column(record) for record in ledger}


def test_what_differs_has_a_fault_and_takes_that_of_what_it_follows(ledger):
    faults = {(r["paper"], f"{r['place']}: {r['item']}"): r["fault_of"] for r in ledger}
    for record in ledger:
        assert bool(record["fault_of"]) == (record["verdict"] == "differs"), record["id"]
        if record["fault_of"] and record["follows"]:
            assert record["fault_of"] == faults[record["paper"], record["follows"]]


@pytest.mark.parametrize("release", RELEASES)
def test_no_released_number_has_another_recomputed_value_or_band(ledger, release):
    pinned = released(release, "ledger")
    for record in (r for r in ledger if r["kind"] == "number" and r["id"] in pinned):
        for name, was in zip(("recomputed", "band"), pinned[record["id"]][4:], strict=True):
            assert record[name] == (was and pytest.approx(was, rel=1e-9)), record["id"]


def test_the_downloaded_ledger_is_that_of_another_run_byte_for_byte(site, ledger):
    assert (site / "ledger.json").read_bytes() == records.to_json(ledger).encode()
    assert (site / "ledger.csv").read_bytes() == records.to_csv(ledger).encode("utf-8-sig")
    with (site / "ledger.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = [(row["item"], row["printed"], row["verdict"]) for row in csv.DictReader(file)]
    assert rows == [(entry["item"], entry["printed"], entry["verdict"]) for entry in ledger]
