"""The built site in Chromium, served under a sub-path as GitHub Pages would serve it."""

import os
import re
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import chromium
import make_pdf
import pytest
import yaml
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright
from pypdf import PdfReader
from support import ROOT, python

TOC = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
PAGES = [TOC["root"], *(c["file"] for part in TOC["parts"] for c in part["chapters"])]

pytestmark = pytest.mark.skipif(
    not chromium.find() and not os.environ.get("LOTKAREPRO_REQUIRE_BROWSER"),
    reason=f"Skipping the browser tests. {chromium.MISSING}",
)

UNFOLD = """async () => {
  document.querySelectorAll("article details").forEach(box => box.open = true);
  document.querySelectorAll(".toggle-hidden").forEach(b => b.classList.remove("toggle-hidden"));
  await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
  document.getAnimations().forEach(fading => fading.finish());
}"""
PROSE = """() => {
  const article = document.querySelector("article").cloneNode(true);
  article.querySelectorAll("pre, code, script, mjx-container").forEach(node => node.remove());
  return article.textContent;
}"""
# Boxes that stick out of the article with no scrolling box around them.
SPILLS = """() => {
  const article = document.querySelector("article");
  const edge = article.getBoundingClientRect().right + 1;
  const contained = node => node !== article &&
    (getComputedStyle(node).overflowX === "auto" || contained(node.parentElement));
  return [...article.querySelectorAll("table, img, svg, mjx-container, .verdict")]
    .filter(node => node.getBoundingClientRect().right > edge && !contained(node))
    .map(node => node.textContent.slice(0, 60));
}"""


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def browser():
    assert chromium.find(), chromium.MISSING
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium.find())


@pytest.fixture(scope="module")
def base(site):
    handler = partial(QuietHandler, directory=site.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{site.name}/"
        server.shutdown()


@pytest.fixture
def visit(browser, base):
    """Open a page. Any error, or any request beyond the site, fails the test."""
    faults, page = [], browser.new_page()
    page.set_default_timeout(120_000)

    def refuse(route):
        faults.append(f"request for {route.request.url}")
        route.abort()

    page.route(lambda url: not url.startswith(base), refuse)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("response", lambda reply: reply.status >= 400 and faults.append(reply.url))

    def open_page(address, width=1280, theme="light"):
        page.set_viewport_size({"width": width, "height": 900})
        page.emulate_media(color_scheme=theme)
        page.goto(base + address)
        page.evaluate("window.MathJax?.startup?.promise?.then(() => {})")
        return page

    yield open_page
    page.close()
    assert faults == []


@pytest.mark.parametrize("name", PAGES)
def test_everything_on_a_page_is_rendered(visit, name):
    page = visit(f"{name}.html")
    unrendered = "mjx-merror, article .math:not(:has(mjx-container)), .stderr, .problematic"
    assert page.locator(unrendered).all_text_contents() == []
    assert page.locator("mjx-mtext[style*='red']").count() == 0  # an unknown TeX command
    raw = r"\$|\\[a-zA-Z(]|\{\w+\}`|``|:::|\*\*|\]\(#|np\.float|\bnan\b|−0\.0+(?!\d)"
    assert re.findall(rf".{{0,30}}(?:{raw}).{{0,30}}", page.evaluate(PROSE)) == []
    assert page.evaluate("[...document.images].every(image => image.naturalWidth && image.alt)")


@pytest.mark.parametrize(
    ("width", "theme"), [(390, "light"), (390, "dark"), (1280, "light"), (1280, "dark")]
)
@pytest.mark.parametrize("name", PAGES)
def test_a_page_fits_and_is_accessible(visit, name, width, theme):
    page = visit(f"{name}.html", width, theme)
    expect(page.locator("html")).to_have_attribute("data-theme", theme)
    page.evaluate(UNFOLD)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate(SPILLS) == []
    # Glyphs and folded code are thousands of elements, in colours that are tested elsewhere.
    context = {"include": [["article"]], "exclude": [["mjx-container"], ["details.hide pre"]]}
    # Contrast is the slow rule, and depends on the theme alone: test it once in each.
    contrast = {"color-contrast": {"enabled": width == 1280}}
    options = {"preload": False, "resultTypes": ["violations"], "rules": contrast}
    found = Axe().run(page, context=context, options=options).response["violations"]
    serious = [v for v in found if v["impact"] in ("serious", "critical")]
    assert [(v["id"], len(v["nodes"]), v["nodes"][0]["html"][:120]) for v in serious] == []


def test_the_top_of_the_site_leads_to_the_front_page(visit, base):
    page = visit("search.html")
    page.goto(base, wait_until="commit")
    page.wait_for_url("**/book/index.html")


def test_the_launch_button_is_hidden_unless_there_is_a_repository(visit):
    public = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))["repository"]["url"]
    page = visit("notebooks/hort1992_stationary.html")
    assert bool(page.locator("a[href*='mybinder'], a[href*='github.com']").count()) == bool(
        public
    )


def test_on_a_phone_the_menu_opens_and_wide_formulas_begin_in_view(visit):
    page = visit("notebooks/lotka1933_births.html", width=390)
    starts = "all => all.map(formula => formula.getBoundingClientRect().left)"
    assert min(page.eval_on_selector_all("div.math mjx-math", starts)) >= 0
    page.locator(".bd-header-article .primary-toggle").click()
    expect(page.get_by_role("link", name="Scoreboard", exact=True)).to_be_in_viewport()


def test_search_finds_kurtz(visit):
    page = visit("search.html?q=Kurtz")
    expect(page.locator("#search-results a[href*='lotka1940']").first).to_be_visible(
        timeout=60_000
    )


def test_an_erratum_leads_to_its_cell(visit):
    page = visit("book/errata.html")
    page.locator(".erratum tbody a").first.click()
    expect(page.locator(":target")).to_be_in_viewport(timeout=60_000)


def drawing(page):
    return page.locator(".responsive > svg").inner_html()


def test_the_slider_adds_terms_to_lotkas_series(visit):
    page = visit("notebooks/lotka1940_renewal.html")
    slider, readout = page.locator(".responsive input"), page.locator(".readout")
    slider.press("Home")
    before = (drawing(page), readout.inner_text())
    slider.press("End")
    expect(page.locator(".responsive output")).to_have_text("20")
    assert drawing(page) != before[0]
    assert readout.inner_text() != before[1]


def test_the_slider_over_censuses_says_where_there_is_no_ceiling(visit):
    page = visit("notebooks/hort1981_capped_growth.html", width=390)
    slider = page.locator(".responsive input")
    logistic = page.locator(".readout div", has_text=re.compile("logistic", re.IGNORECASE))
    seen = {}
    slider.press("Home")
    for _ in range(int(slider.get_attribute("max")) + 1):
        seen[page.locator(".responsive output").inner_text()] = logistic.inner_text()
        slider.press("ArrowRight")
    assert any("no ceiling" in text for text in seen.values())
    assert re.search(r"\d{3}", seen["1930"])


def test_the_surface_turns_by_keyboard_and_by_dragging(visit):
    page = visit("notebooks/lotka1933_births.html")
    views = [drawing(page)]
    page.get_by_role("slider", name="Turn").press("PageDown")
    views.append(drawing(page))
    page.locator(".responsive > svg").drag_to(
        page.locator(".responsive > svg"), target_position={"x": 60, "y": 200}
    )
    assert len({*views, drawing(page)}) == 3
    assert "NaN" not in drawing(page)


@pytest.mark.parametrize(
    "name", ["lotka1933_births", "lotka1940_renewal", "hort1981_capped_growth"]
)
def test_print_shows_the_still_picture(visit, name):
    page = visit(f"notebooks/{name}.html")
    expect(page.locator(".responsive-figure img")).to_be_hidden()
    page.emulate_media(media="print")
    expect(page.locator(".responsive-figure img")).to_be_visible()
    expect(page.locator(".responsive")).to_be_hidden()


def test_the_pdf_has_true_contents_typeset_mathematics_and_every_figure(site, tmp_path):
    done = python(make_pdf.__file__, site, tmp_path / "book.pdf", cwd=ROOT)
    assert done.returncode == 0, done.stderr
    pages = PdfReader(tmp_path / "book.pdf").pages
    texts = [page.extract_text() for page in pages]
    errata = int(re.search(r"^Errata\s+(\d+)", "\n".join(texts[1:6]), re.MULTILINE)[1])
    assert texts[errata - 1].startswith("Errata")
    assert not [text for text in texts if "\\(" in text or "\\[" in text]
    html = "".join((site / f"{name}.html").read_text("utf-8") for name in PAGES)
    assert sum(len(page.images) for page in pages) >= html.count("<figure") > 30
