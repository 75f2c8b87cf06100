"""Every page of the built site in Chromium, on a desk and on a phone."""

import re

import pytest
import yaml
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from support import PAGES, ROOT, released

pytestmark = pytest.mark.slow

UNFOLD = """async () => {
  document.querySelectorAll("article details").forEach(box => box.open = true);
  document.querySelectorAll(".toggle-hidden").forEach(b => b.classList.remove("toggle-hidden"));
  await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
  document.getAnimations().forEach(fading => fading.finish());
}"""
PROSE = """() => {
  const article = document.querySelector("article").cloneNode(true);
  article.querySelectorAll("pre, code, samp, script, mjx-container, .sig")
    .forEach(node => node.remove());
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
SCROLLING = """[...document.querySelectorAll("article *")].filter(box =>
  box.clientWidth > 1 && box.scrollWidth > box.clientWidth + 1 &&
  ["auto", "scroll"].includes(getComputedStyle(box).overflowX))"""
NAMED = ".map(box => box.textContent.trim().slice(0, 60))"
CUT_OFF = SCROLLING + NAMED
UNSHADED = (
    SCROLLING + '.filter(box => getComputedStyle(box).backgroundImage === "none")' + NAMED
)
HIDDEN_DIFFERENCES = (
    """[...document.querySelectorAll("article .verdict.differs")].filter(mark =>
  mark.getBoundingClientRect().right >
  (mark.closest(".scrolls") ?? document.body).getBoundingClientRect().right + 1)"""
    + NAMED
)
LOADED = (
    """performance.getEntries().reduce((sum, file) => sum + (file.decodedBodySize ?? 0), 0)"""
)


def assert_rendered(page):
    unrendered = "mjx-merror, article .math:not(:has(mjx-container)), .stderr, .problematic"
    assert page.locator(unrendered).all_text_contents() == []
    assert page.locator("mjx-mtext[style*='red']").count() == 0  # an unknown TeX command
    raw = r"\$|\\[a-zA-Z(]|\{\w+\}`|``|:::|\*\*|\]\(#|np\.float|\bnan\b|−0\.0+(?!\d)"
    assert re.findall(rf".{{0,30}}(?:{raw}).{{0,30}}", page.evaluate(PROSE)) == []
    assert page.evaluate("[...document.images].every(image => image.naturalWidth && image.alt)")


def assert_fits(page, width):
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate(SPILLS) == []
    assert page.evaluate(HIDDEN_DIFFERENCES) == []
    assert page.evaluate(CUT_OFF if width == 1280 else UNSHADED) == []


def assert_accessible(page, **options):
    # Glyphs and code are thousands of elements, in colours that are tested elsewhere, and the
    # scoreboard's 800 rows are alike.
    alike = [
        "mjx-container",
        "details.hide pre",
        ".entries tr:nth-child(n+60):not(:has(.differs))",
    ]
    context = {"include": [["article"]], "exclude": [[selector] for selector in alike]}
    options |= {"preload": False, "resultTypes": ["violations"]}
    found = Axe().run(page, context=context, options=options).response["violations"]
    serious = [v for v in found if v["impact"] in ("serious", "critical")]
    assert [(v["id"], len(v["nodes"]), v["nodes"][0]["html"][:120]) for v in serious] == []


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_rendered_light_and_accessible_and_fits(visit, name):
    """Loaded once. Contrast depends on the theme alone, and the other rules on the width."""
    page = visit(f"{name}.html")
    assert_rendered(page)
    if re.search(r"\d{4}_", name):  # a chapter
        assert page.evaluate("document.documentElement.scrollHeight") <= 24 * 900
    assert 100_000 < page.evaluate(LOADED) <= 3_000_000
    for width, theme, rules in [
        (1280, "light", {}),
        (1280, "dark", {"runOnly": ["color-contrast", "link-in-text-block"]}),
        (390, "dark", None),
        (390, "light", {"rules": {"color-contrast": {"enabled": False}}}),
    ]:
        page.set_viewport_size({"width": width, "height": 900})
        page.emulate_media(color_scheme=theme)
        expect(page.locator("html")).to_have_attribute("data-theme", theme, timeout=60_000)
        page.evaluate(UNFOLD)
        assert_fits(page, width)
        if rules is not None:
            assert_accessible(page, **rules)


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
    chapter = page.locator(".bd-docs-nav a[href='gumbel1936_oldest_age.html']")
    expect(chapter).not_to_be_in_viewport()
    page.locator(".bd-header-article .primary-toggle").click()
    expect(chapter).to_be_in_viewport()


def test_a_released_link_to_an_entry_or_a_heading_goes_on_to_its_new_place(visit):
    entries = released("1.0.0", "ledger")
    claim = next(name for name in entries if name.startswith("hort1992--Claims"))
    for address, end in [
        (f"notebooks/hort1992_stationary.html#{claim}", f"apparatus/hort1992.html#{claim}"),
        ("book/bibliography.html#data", "reproduce.html#data-sources"),
    ]:
        page = visit("search.html")
        page.goto(page.url.replace("search.html", address), wait_until="commit")
        page.wait_for_url(f"**/{end}")
        page.wait_for_function(
            "document.querySelector(':target')?.getBoundingClientRect().top < 900"
        )
