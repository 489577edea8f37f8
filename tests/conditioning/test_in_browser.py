"""What only a browser can do on the Conditioning page: click a point, and drag the slider."""

import pytest

from tests.browser.driver import headlines, query, settle, visit

pytestmark = pytest.mark.browser


def click_centre(tab, element):
    box = element.bounding_box()
    centre = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    tab.mouse.move(*centre)
    tab.locator(".hovertext").first.wait_for()
    tab.mouse.click(*centre)


def test_a_click_follows_that_row(tab, server):
    visit(tab, f"{server.url}/conditioning?view=scores")
    before = headlines(tab)
    click_centre(tab, tab.locator(".subplot.xy .trace").first.locator(".point").nth(1))
    tab.wait_for_function("location.search.includes('rank=2')")
    settle(tab)
    assert query(tab)["rank"] == "2"
    assert headlines(tab) != before


def test_the_slider_goes_back_to_the_first_ellipse_and_the_numbers_follow(tab, server):
    visit(tab, f"{server.url}/conditioning?view=rounding")
    cuts, last = headlines(tab)[:2]
    tab.get_by_text(f"Cuts so far: {cuts}").wait_for()
    rail = tab.locator(".slider-rail-touch-rect").bounding_box()
    tab.mouse.click(rail["x"] + 5, rail["y"] + rail["height"] / 2)
    tab.wait_for_function("location.search.includes('cut=0')")
    settle(tab)
    assert headlines(tab)[0] == "0" and float(headlines(tab)[1]) > float(last)
    assert tab.get_by_text("cut to this strip").is_visible()
