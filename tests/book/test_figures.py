"""The figures that respond to the reader, in Chromium."""

import re

import pytest
from playwright.sync_api import expect
from support import PAGES

pytestmark = pytest.mark.slow

CHAPTERS = [name for name in PAGES if re.search(r"\d{4}_", name)]


def drawing(page):
    return page.locator(".responsive > svg").last.inner_html()


def test_the_slider_adds_terms_to_lotkas_series(visit):
    page = visit("notebooks/lotka1940_renewal.html")
    slider, readout = page.locator(".responsive input"), page.locator(".readout")
    slider.press("Home")
    before = (drawing(page), readout.inner_text())
    slider.press("End")
    expect(page.locator(".responsive output")).to_have_text("20")
    assert drawing(page) != before[0]
    assert readout.inner_text() != before[1]


def test_the_slider_over_horts_rate_says_where_there_is_no_ceiling(visit):
    page = visit("notebooks/hort1981_capped_growth.html", width=390)
    logistic = page.locator(".readout div", has_text="logistic")
    expect(logistic).to_contain_text(f"ceiling {1 / 0.535793:.2f}")
    page.locator(".responsive input").press("End")
    expect(logistic).to_contain_text("no ceiling")


def test_the_surface_turns_by_keyboard_and_by_dragging(visit):
    page = visit("notebooks/lotka1933_births.html")
    views = [drawing(page)]
    page.get_by_role("slider", name="Turn").press("PageDown")
    views.append(drawing(page))
    surface = page.locator("svg.turns")
    surface.drag_to(surface, target_position={"x": 60, "y": 200})
    assert len({*views, drawing(page)}) == 3
    assert "NaN" not in drawing(page)


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_chapter_has_a_figure_that_responds_and_a_still_picture_for_print(visit, name):
    page = visit(f"{name}.html")
    figure = page.locator(".responsive-figure").first
    views = set()
    for key in "Home", "End", "PageDown":
        figure.locator("input").first.press(key)
        views.add(figure.locator(".responsive > svg").inner_html())
    assert len(views) == 3
    assert "NaN" not in "".join(views)
    expect(figure.locator("img")).to_be_hidden()
    page.emulate_media(media="print")
    expect(figure.locator("img")).to_be_visible()
    expect(figure.locator(".responsive")).to_be_hidden()
