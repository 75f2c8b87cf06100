"""Print the built site as one PDF, with a table of contents.

Usage: ``python tools/make_pdf.py SITE FILE [--publish]``. With ``--publish`` the site gets a
copy, and each of its pages a link to it.
"""

import io
import json
import shutil
import sys
from datetime import date
from html import escape
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urldefrag, urljoin

import chromium
import yaml
from bs4 import BeautifulSoup
from playwright.sync_api import Page, sync_playwright
from pypdf import PdfReader

from lotkarepro.site import edition, mathematics
from lotkarepro.site.theme import PDF_LINK

HERE = Path(__file__).parent

# Paper cannot scroll, so shrink whatever is wider than the text.
SHRINK = """() => {
  const boxes = ".scrolls, div.math, .pst-scrollable-table-container";
  for (const box of document.querySelectorAll(boxes)) {
    const excess = box.scrollWidth / box.clientWidth;
    if (excess > 1) box.style.zoom = 0.98 / excess;
  }
}"""


def page_addresses(site: Path) -> list[str]:
    toc = yaml.safe_load((HERE.parent / "_toc.yml").read_text("utf-8"))
    names = [toc["root"], *(c["file"] for part in toc["parts"] for c in part["chapters"])]
    return [(site / f"{name}.html").as_uri() for name in names]


def article(address: str, source: str, addresses: list[str]) -> BeautifulSoup:
    """One page's text, with its ids and links made fit to stand among the others."""

    def anchor(page: str, name: str) -> str:
        return f"p{addresses.index(page)}-{name}".encode("ascii", "backslashreplace").decode()

    found = BeautifulSoup(source, "html.parser").select_one("article.bd-article")
    opening = f'<div class="chapter" id="" style="page: p{addresses.index(address)}">'
    text = BeautifulSoup(f"{opening}{found}</div>", "html.parser")
    for tag in text.select(".scrolls:has(.entries)"):
        tag.replace_with(
            "The site lists them all here. In print, see the apparatus at the back."
        )
    for tag in text.select(
        "script, .headerlink, .offer, .toctree-wrapper, details.hide, .moved"
    ):
        tag.decompose()
    for tag in text.select("details"):
        tag["open"] = ""
    for tag in text.select("[id]"):
        tag["id"] = anchor(address, str(tag["id"]))
    for tag in text.select("img"):
        tag["src"] = urljoin(address, str(tag["src"]))
    for tag in text.select("a[href]"):
        page, name = urldefrag(urljoin(address, str(tag["href"])))
        if page in addresses:
            tag["href"] = f"#{anchor(page, name)}"
        elif not page.startswith("http"):  # a file of the site, which the PDF cannot carry
            tag.unwrap()
    return text


def contents(articles: list[BeautifulSoup]) -> str:
    lines = [
        f'<a class="{heading.name}" href="#{section["id"]}">'
        f"<span>{escape(heading.get_text())}</span><span></span></a>"
        for text in articles
        for heading in text.select("h1, h2")
        if (section := heading.find_parent("section"))
    ]
    return f'<nav class="contents"><p>Contents</p>{"".join(lines)}</nav>'


def running_heads(articles: list[BeautifulSoup]) -> str:
    """Styles that put a chapter's title above each of its pages, and the edition below."""
    foot = json.dumps(f"{edition.name()}, {date.today()}")
    titles = [
        json.dumps(text.select("h1")[0].get_text(), ensure_ascii=False) for text in articles
    ]
    return "".join(
        f"@page p{number} {{ @top-right {{ content: {title} }} "
        f"@bottom-left {{ content: {foot} }} @bottom-right {{ content: counter(page) }} }}"
        for number, title in enumerate(titles)
    )


def whole_book(site: Path) -> str:
    addresses = page_addresses(site)
    sources = [
        (site / a.removeprefix(site.as_uri() + "/")).read_text("utf-8") for a in addresses
    ]
    articles = [article(a, s, addresses) for a, s in zip(addresses, sources, strict=True)]
    static = (site / "_static").as_uri()
    sheets = [f"{static}/{name}" for name in ("pygments.css", mathematics.STYLES, "book.css")]
    sheets.append((HERE / "print.css").as_uri())
    links = "".join(f'<link rel="stylesheet" href="{sheet}">' for sheet in sheets)
    return f"""<!doctype html><html lang="en" data-theme="light"><meta charset="utf-8">
<title>lotkarepro</title>{links}<style>{running_heads(articles)}</style>
<header><p>lotkarepro</p><p>Five classic papers in population mathematics, recomputed</p>
<p>The lotkarepro contributors<br>{edition.name()}<br>{date.today():%d %B %Y}</p>
<p>Code that the site folds away is left out here. It is in the notebooks.</p></header>
{contents(articles)}{"".join(map(str, articles))}</html>"""


def printed(page: Page) -> bytes:
    return page.pdf(
        prefer_css_page_size=True,
        print_background=True,
        outline=True,
        tagged=True,
    )


def make_pdf(site: Path, target: Path) -> None:
    executable = chromium.find() or sys.exit(chromium.MISSING)
    with TemporaryDirectory() as scratch, sync_playwright() as playwright:
        source = Path(scratch, "book.html")
        source.write_text(whole_book(site.resolve()), "utf-8")
        page = playwright.chromium.launch(executable_path=executable).new_page()
        page.emulate_media(media="print")
        page.goto(source.as_uri(), timeout=300_000)
        page.evaluate("document.fonts.ready.then(() => {})")
        page.evaluate(SHRINK)
        # A first printing tells on which page each section begins.
        draft = PdfReader(io.BytesIO(printed(page)))
        numbers = {
            f"#{name.lstrip('/')}": (draft.get_destination_page_number(place) or 0) + 1
            for name, place in draft.named_destinations.items()
        }
        page.eval_on_selector_all(
            ".contents a",
            "(links, numbers) => links.forEach(a => a.lastChild.textContent = numbers[a.hash])",
            numbers,
        )
        target.write_bytes(printed(page))


def publish(pdf: Path, site: Path) -> None:
    shutil.copyfile(pdf, site / "lotkarepro.pdf")
    for page in site.rglob("*.html"):
        top = "../" * (len(page.relative_to(site).parts) - 1)
        link = f' · <a href="{top}lotkarepro.pdf">The whole book as a PDF</a>'
        page.write_text(page.read_text("utf-8").replace(PDF_LINK, link), "utf-8")


if __name__ == "__main__":
    make_pdf(Path(sys.argv[1]), Path(sys.argv[2]))
    if "--publish" in sys.argv[3:]:
        publish(Path(sys.argv[2]), Path(sys.argv[1]))
    print(f"The PDF is at {Path(sys.argv[2]).resolve()}")
