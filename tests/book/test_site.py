"""The built site's files: its links, its downloads and its size."""

import csv
import json
import re
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from support import NOTEBOOKS

import lotkarepro
from lotkarepro.ledger import records
from lotkarepro.ledger.collect import kernel
from lotkarepro.site.flatten import flatten


@cache
def parsed(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


@cache
def ids(path):
    return [tag["id"] for tag in parsed(path).select("[id]")]


def pages(site):
    return [*site.glob("book/*.html"), *site.glob("notebooks/*.html")]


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


def test_every_entry_stands_once_in_its_chapter(site, ledger):
    for record in ledger:
        (chapter,) = site.glob(f"notebooks/{record['paper']}_*.html")
        assert ids(chapter).count(record["anchor"]) == 1, record["anchor"]


@pytest.mark.parametrize("name", ["scoreboard", "errata"])
def test_every_row_links_to_a_chapter(site, name):
    tables = parsed(site / f"book/{name}.html").select("table.ledger")
    rows = [r for t in tables if t.th.get_text() != "Kind" for r in t.select("tbody tr")]
    assert len(rows) > 20
    assert all(row.select_one("a[href^='../notebooks/']") for row in rows)


def test_the_errata_hold_every_error_and_every_mended_reading(site, ledger):
    links = parsed(site / "book/errata.html").select("article a[href*='#']")
    linked = {link["href"].split("#")[1] for link in links}
    assert {r["anchor"] for r in ledger if r["verdict"] == "differs" or r["as_read"]} <= linked


def test_the_downloaded_ledger_is_that_of_another_run_byte_for_byte(site, ledger):
    assert (site / "ledger.json").read_bytes() == records.to_json(ledger).encode()
    with (site / "ledger.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = [(row["item"], row["printed"], row["verdict"]) for row in csv.DictReader(file)]
    entries = json.loads((site / "ledger.json").read_bytes())
    assert rows == [(entry["item"], entry["printed"], entry["verdict"]) for entry in entries]


def test_the_site_is_small_and_names_no_local_path(site):
    files = [path for path in site.rglob("*") if path.is_file()]
    assert sum(path.stat().st_size for path in files) < 20_000_000
    local = str(Path(lotkarepro.__file__).parent).encode()
    assert [path.name for path in files if local in path.read_bytes()] == []


def test_pages_show_the_version_and_load_scripts_only_where_they_are_used(site):
    for page in pages(site):
        html = parsed(page)
        assert f"lotkarepro {lotkarepro.__version__}" in html.get_text()
        assert bool(html.select("script[src*='figures.js']")) == bool(
            html.select(".responsive-figure")
        )
        assert bool(html.select("script[src*='mathjax']")) == bool(html.select(".math")), (
            page.name
        )


def test_downloaded_notebooks_have_no_myst_and_run_in_an_empty_folder(site):
    notebooks = []
    for source in NOTEBOOKS:
        offer = parsed(site / f"notebooks/{source.stem}.html").select_one(".offer a")
        notebook = nbformat.read(site / "notebooks" / offer["href"], as_version=4)
        nbformat.validate(notebook)
        text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
        assert not re.search(r"\{eval\}|```\{|:::|^:\w+:|^\(.*\)=$|\]\(#", text, re.MULTILINE)
        notebooks.append(notebook)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(kernel.execute, notebooks))


def flattened(myst, evaluated=()):
    cells, kernel = [nbformat.v4.new_markdown_cell(myst)], {"name": "k", "display_name": "k"}
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    return flatten(notebook, evaluated).cells[0].source


def test_flattening_fills_in_each_value_where_it_stood():
    myst = "(top)=\n# T\n\n{eval}`x` then {eval}`x`, see [here](#top), $[a](b)$\n"
    myst += "\n```{note}\nSo.\n```"
    plain = "# T\n\n1 then 2, see here, $[a](b)$\n\n> **Note.** So."
    assert flattened(myst, [("x", "1"), ("x", "2")]) == plain


def test_flattening_refuses_myst_that_it_does_not_know():
    with pytest.raises(ValueError, match="no plain form"):
        flattened("See {cite}`kurtz`.")
