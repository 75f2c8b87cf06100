"""Finding an entry and citing it, in Chromium."""

import json
import re

import pytest
from playwright.sync_api import expect

import lotkarepro

pytestmark = pytest.mark.slow
expect.set_options(timeout=60_000)

ROWS = "table.entries tbody tr:visible"


@pytest.mark.parametrize(
    ("query", "target"),
    [
        ("etat", "hort1992|glossary|bibliography"),
        ("Table IX", "gumbel1936_oldest_age"),
        ("6741.21", "hort1992--Stationary-population-women-total"),
        ("6741,21", "hort1992--Stationary-population-women-total"),
        ("-12.12", "lotka1940--Semi-invariants-lambda_4"),
        ("0.031425", "lotka1933--Constants-r"),
        ("197493000", "lotka1933--Constants-ultimate-population"),
    ],
)
def test_the_sites_search_puts_the_right_place_first(visit, query, target):
    first = visit(f"search.html?q={query}").locator("#search-results li a").first
    expect(first).to_have_attribute("href", re.compile(target))


def test_search_from_any_page_finds_kurtz(visit):
    page = visit("book/index.html")
    page.locator(".search-button-field:visible").first.click()
    page.keyboard.type("Kurtz\n")
    expect(page.locator("#search-results a[href*='lotka1940']").first).to_be_visible()


def test_the_search_index_has_every_printed_number(site):
    index = (site / "searchindex.js").read_text("utf-8")
    ledger = json.loads((site / "ledger.json").read_bytes())
    assert [
        r["id"] for r in ledger if r["kind"] == "number" and f'"{r["printed"]}":' not in index
    ] == []


def test_on_a_phone_the_keyboard_narrows_the_scoreboard_and_the_address_keeps_it(visit, site):
    page = visit("book/scoreboard.html", width=390)
    box = page.locator("form.lookup input[type=search]")
    for spelling in "6741.21", "6741,21":
        box.fill("")
        box.press_sequentially(spelling)
        expect(page.locator(ROWS)).to_have_count(1)
        expect(page.locator(ROWS)).to_contain_text("women, total")

    box.fill("")
    for keys in "Gumbel", "number", "differs":
        page.keyboard.press("Tab")
        page.keyboard.type(keys)
    wanted = [
        r["id"]
        for r in json.loads((site / "ledger.json").read_bytes())
        if (r["paper"], r["kind"], r["verdict"]) == ("gumbel1936", "number", "differs")
    ]
    expect(page.locator(ROWS)).to_have_count(len(wanted))
    assert "?paper=gumbel1936&kind=number&verdict=differs" in page.url
    page.reload()
    assert page.eval_on_selector_all(ROWS, "rows => rows.map(row => row.id)") == wanted


def test_without_scripts_the_scoreboard_is_a_plain_table(browser, base, site):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(f"{base}book/scoreboard.html")
        assert page.locator(ROWS).count() == len(
            json.loads((site / "ledger.json").read_bytes())
        )
        assert not page.locator("form.lookup").is_visible()


def test_an_erratum_leads_to_its_entry_which_offers_a_citation_to_copy(visit):
    page = visit("book/errata.html")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.locator(".erratum tbody a").first.click()
    expect(page.locator(":target")).to_be_in_viewport()
    page.get_by_role("button", name="Copy citation").click()
    expect(page.locator(".cite-panel [role=status]")).to_have_text("Copied.")
    citation = page.evaluate("navigator.clipboard.readText()")
    assert f"lotkarepro {lotkarepro.__version__} (" in citation
    assert citation.endswith(page.url)
    assert "\n" not in citation
