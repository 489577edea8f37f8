"""What only a browser can show: sliders that move with no rerun, and a direction that travels."""

import pytest

from tests.browser.driver import PLOT, alerts, drawn, headlines, query, settle, visit

pytestmark = pytest.mark.browser


@pytest.mark.parametrize("path", ["/distortion?view=rows", "/level-sets?view=grid"])
def test_the_figure_changes_while_its_slider_is_still_held(server, tab, path):
    visit(tab, server.url + path)
    before, address = drawn(tab), query(tab)
    grip = tab.locator(".st-key-figure .slider-grip-rect")
    grip.hover()
    box = grip.bounding_box()
    tab.mouse.down()
    tab.mouse.move(box["x"] - 250, box["y"] + box["height"] / 2, steps=4)
    tab.wait_for_function(
        "([plot, old]) => JSON.stringify(plot.data) != old",
        arg=[tab.locator(PLOT).element_handle(), before],
    )
    assert query(tab) == address
    tab.mouse.up()
    if "shift" in address:
        tab.wait_for_function("!location.search.includes('shift=auto')")
        settle(tab)
        assert tab.get_by_text(f"at u = {float(query(tab)['shift']):.2f}").is_visible()
    else:
        tab.wait_for_function("!location.search.includes('r=128')")
        settle(tab)
        assert tab.get_by_text(f"With r = {query(tab)['r']} rows").first.is_visible()
    assert not alerts(tab)


def test_the_most_stretched_direction_is_carried_to_level_sets(server, tab):
    visit(tab, server.url + "/distortion?sketch=cauchy&d=5&seed=3")
    most_stretched = headlines(tab)[3]
    tab.get_by_text("See the most stretched in Level sets").click()
    tab.get_by_text("Which sizes of entry survive a sketch?").wait_for()
    settle(tab)
    assert query(tab)["direction"] == "carried"
    assert headlines(tab)[0] == most_stretched
    tab.reload()
    settle(tab)
    assert headlines(tab)[0] == most_stretched
