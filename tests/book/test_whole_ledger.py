"""The whole ledger, from a fresh run: its margins, its promises and its downloads."""

import csv
from dataclasses import fields, replace

import pytest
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
