import pytest

from tests.browser.driver import PLOT, query, settle, visit

pytestmark = pytest.mark.browser


def test_the_slider_walks_through_the_stages(server, tab):
    visit(tab, f"{server.url}/regression?view=pipeline")
    figure = tab.locator(PLOT)
    assert tab.get_by_test_id("stMetricValue").first.inner_text() == "5"
    rail = figure.locator(".slider-rail-touch-rect").bounding_box()
    tab.mouse.click(rail["x"] + 0.6 * rail["width"], rail["y"] + 10)
    tab.locator(".st-key-conclusion").get_by_text("of the time). One pass scores").wait_for()
    settle(tab)
    assert query(tab)["stage"] == "3"
    assert tab.get_by_test_id("stMetricValue").first.inner_text() == "3 of 5"
