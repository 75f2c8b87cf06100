"""The built site's files: its links, its downloads and its size."""

import csv
import json
import re
import subprocess
from collections import Counter
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import frictionless
import nbformat
import openpyxl
import pytest
from bs4 import BeautifulSoup
from pybtex.database import parse_file
from support import CHAPTERS, NOTEBOOKS, PAGES, RELEASES, ROOT, TRIALS, released

import lotkarepro

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("files")]


@cache
def parsed(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


@cache
def ids(path):
    return Counter(tag["id"] for tag in parsed(path).select("[id]"))


def pages(site):
    return [site / f"{name}.html" for name in PAGES]


@pytest.fixture(scope="module")
def published(site):
    return json.loads((site / "ledger.json").read_bytes())


def test_every_link_and_image_within_the_site_leads_somewhere(site):
    broken = []
    for page in pages(site):
        for tag in parsed(page).select("[href], [src]"):
            address = urlsplit(tag.get("href") or tag.get("src") or "")
            if address.scheme:
                continue
            target = (page.parent / unquote(address.path)).resolve() if address.path else page
            if not (target.is_relative_to(site.resolve()) and target.is_file()) or (
                address.fragment and unquote(address.fragment) not in ids(target)
            ):
                broken.append((page.name, address.geturl()))
    assert broken == []


def test_every_entry_stands_once_in_its_apparatus_and_is_reached_from_its_chapter(
    site, published
):
    for record in published:
        (chapter,) = site.glob(f"notebooks/{record['paper']}_*.html")
        apparatus = site / f"notebooks/apparatus/{record['paper']}.html"
        assert (ids(chapter)[record["id"]], ids(apparatus)[record["id"]]) == (1, 1), record[
            "id"
        ]


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_page_keeps_its_anchors(site, release):
    anchors = released(release, "anchors")
    lost = [(page, a) for page in anchors for a in anchors[page] if a not in ids(site / page)]
    assert lost == []


@pytest.mark.parametrize("name", ["scoreboard", "errata"])
def test_every_row_links_to_a_notebook(site, name):
    tables = parsed(site / f"book/{name}.html").select("table.ledger")
    rows = [r for t in tables if t.th.get_text() != "Kind" for r in t.select("tbody tr")]
    rows = [row for row in rows if row.th.get_text() != "All"]
    assert len(rows) > 20
    assert all(row.select_one("a[href^='../notebooks/']") for row in rows)


def linked(site, part):
    links = parsed(site / "book/errata.html").select(f"{part} a[href*='#']")
    return [link["href"].split("#")[1] for link in links]


def test_the_errata_hold_every_error_and_every_mended_reading(site, published):
    wanted = {r["id"] for r in published if r["verdict"] == "differs" or r["as_read"]}
    assert wanted <= set(linked(site, "article"))


@pytest.mark.parametrize(
    ("section", "fault"),
    [
        ("#other-errors-in-the-papers", "paper"),
        ("#faults-of-our-copy", "copy"),
        ("#differences-that-we-cannot-assign", "unknown"),
    ],
)
def test_the_errata_set_each_partys_faults_apart(site, published, section, fault):
    faults = {record["id"]: record["fault_of"] for record in published}
    assert {faults[name] for name in linked(site, section) if name in faults} == {fault}


def test_the_errata_open_with_horts_wait_and_lotkas_roots(site):
    first, second, *_ = parsed(site / "book/errata.html").select(".erratum-title")
    assert "13 years 9 months" in first.get_text()
    assert "roots" in second.get_text()


def test_the_data_package_is_valid_and_describes_every_field(site, published):
    report = frictionless.validate(site / "datapackage.json")
    assert report.valid, report.flatten(["rowNumber", "fieldName", "message"])[:5]
    assert [task.stats.get("rows") for task in report.tasks] == [
        len(published),
        None,
        len(published),
    ]
    package = json.loads((site / "datapackage.json").read_bytes())
    fields = package["resources"][0]["schema"]["fields"]
    assert [field["name"] for field in fields if field["description"]] == list(published[0])
    assert [licence["name"] for licence in package["licenses"]] == ["MIT"]


def test_the_sites_counts_follow_from_the_fields(site, published):
    counts = Counter("after mending" if r["after_mending"] else r["verdict"] for r in published)
    table = parsed(site / "book/index.html").select_one("table.counts")
    names = [heading.get_text()[2:] for heading in table.select("thead .verdict")]
    totals = [int(cell.get_text()) for cell in table.select("tr.total td")]
    assert dict(zip(names, totals, strict=True)) == counts


def test_a_spreadsheet_keeps_the_printed_digits_and_finds_no_formula(site, published):
    header, *rows = openpyxl.load_workbook(site / "ledger.xlsx").active.iter_rows()
    column = [cell.value for cell in header].index("printed")
    assert [row[column].value or "" for row in rows] == [r["printed"] for r in published]
    assert "f" not in {cell.data_type for row in rows for cell in row}
    with (site / "ledger.csv").open(encoding="utf-8-sig", newline="") as file:
        texts = [cell for row in csv.reader(file) for cell in row]
    texts += [cell.value for row in rows for cell in row if isinstance(cell.value, str)]
    signed = [text for text in texts if text.lstrip().startswith(tuple("=+-@"))]
    assert [text for text in signed if not re.fullmatch(r"-[\d.]+(e-\d+)?", text)] == []


def test_the_bibliography_lists_every_work_of_the_download(site):
    works = {f"ref-{key}" for key in parse_file(site / "references.bib").entries}
    assert len(works) > 30
    assert works <= set(ids(site / "book/bibliography.html"))


def test_the_site_is_small_and_names_no_local_path(site):
    files = [path for path in site.rglob("*") if path.is_file()]
    assert sum(path.stat().st_size for path in files if path.suffix != ".pdf") < 20_000_000
    local = re.compile(re.escape(f"{ROOT}/".encode()) + rb"|site-packages/lotkarepro")
    assert [path.name for path in files if local.search(path.read_bytes())] == []


def test_every_footer_and_the_data_package_name_the_version_and_commit(site):
    head = subprocess.run(
        ["git", "rev-parse", "HEAD"], cwd=ROOT, capture_output=True, text=True
    )
    commit = head.stdout.strip() if (ROOT / ".git").exists() else ""
    source = f"commit {commit[:7]}" if commit else "built from unknown sources"
    for page in pages(site):
        footer = parsed(page).select_one(".extra_footer")
        assert f"lotkarepro {lotkarepro.__version__} ({source}" in footer.get_text()
        assert footer.select_one("a[href$='lotkarepro.pdf']")
    package = json.loads((site / "datapackage.json").read_bytes())
    assert package["version"] == lotkarepro.__version__
    assert (package["commit"] or "").rstrip("+") == commit


def test_pages_load_scripts_only_where_they_are_used(site):
    for page in pages(site):
        for asset, use in [
            ("script[src*='figures.js']", ".responsive-figure"),
            ("link[href*='mathematics.css']", ".math"),
        ]:
            assert bool(parsed(page).select(asset)) == bool(parsed(page).select(use)), page.name
        assert not parsed(page).select("script[src*='mathjax'], .math:not(:has(mjx-container))")


@pytest.mark.parametrize("source", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_download_is_the_stored_notebook_with_every_quoted_value(site, source):
    """So nbval has run it, and the prose of the stored one is not stale."""
    page = site / source.relative_to(ROOT).with_suffix(".html")
    paths = (
        page.parent / parsed(page).select_one(".offer a")["href"],
        source.with_suffix(".ipynb"),
    )
    offered, stored = (nbformat.read(path, as_version=4).cells for path in paths)
    assert [cell.source for cell in offered] == [cell.source for cell in stored]


def test_what_we_mend_in_the_theme_and_its_extensions_is_still_mended(site):
    """These lean on markup and names that are not public, and may change with any version."""
    page = parsed(site / "notebooks/hort1992_stationary.html")
    titles = [title.get_text() for title in page.select(".exercise > .admonition-title")]
    assert titles
    assert all(re.fullmatch(r"Exercise \d+\. .*[^)]", title.strip()) for title in titles)
    assert page.select_one(".dropdown-download-buttons a[href$='.ipynb']")
    assert (site / "_static/scripts/fontawesome.js").read_bytes() == b""
    assert page.select_one("script[src*='scripts/fontawesome.js']")
    assert "thebe" not in str(page.head).lower()


@pytest.mark.parametrize("source", CHAPTERS + TRIALS, ids=lambda path: path.stem)
def test_a_page_shows_its_picture_before_any_code(site, source):
    page = parsed(site / source.relative_to(ROOT).with_suffix(".html"))
    assert page.select_one("article :is(figure, div.cell > .cell_input)").name == "figure"


def test_the_front_page_gives_each_paper_a_picture_and_both_links(site):
    cards = parsed(site / "book/index.html").select(".paper")
    assert len(cards) == len(TRIALS)
    for card in cards:
        links = {urlsplit(link["href"]).path for link in card.select("p a")}
        assert sorted(Path(link).parent.name for link in links) == ["notebooks", "trials"]
        assert card.img["alt"]


def test_a_moved_anchor_leads_to_its_new_place(site):
    moved = parsed(site / "notebooks/hort1981_capped_growth.html")
    link = moved.select_one("#fifteen-censuses-and-what-followed a")["href"]
    assert link == "trials/hort1981.html#fifteen-censuses-and-what-followed"
