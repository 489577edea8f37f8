"""A chart is updated in place, and must end up as if it had been drawn from nothing."""

import pytest

from pages.contents import find_page
from tests.browser.driver import FIGURE, PLOT, press, settle, visit

# Every mark and word, where it stands on the screen.
PICTURE = """(plot) => {
    const corner = plot.getBoundingClientRect();
    const marks = plot.querySelectorAll(".main-svg > :not(defs) :is(path, text, image)");
    return [...marks].flatMap((mark) => {
        const box = mark.getBoundingClientRect();
        const place = [box.x - corner.x, box.y - corner.y, box.width, box.height].map(Math.round);
        const fill = getComputedStyle(mark).fill.replace(/url.*/, "pattern");
        return box.width + box.height ? [`${place} ${fill} ${mark.textContent}`] : [];
    }).sort();
}"""


def picture(tab):
    tab.mouse.move(0, 0)
    return tab.locator(PLOT).evaluate(PICTURE)


def picture_after_reload(tab):
    tab.reload()
    settle(tab)
    return picture(tab)


@pytest.mark.parametrize("address", ["start", "heavy-light"])
def test_an_updated_chart_is_the_same_as_a_new_one(server, tab, address):
    visit(tab, f"{server.url}/{address}?v=1")
    first, plot = picture(tab), tab.locator(PLOT).element_handle()
    press(tab, find_page(address).panels[0].presets[-1].label)
    assert plot.evaluate("plot => plot.isConnected")
    assert first != picture(tab) == picture_after_reload(tab)


def test_a_chart_follows_the_window_and_the_theme(server, tab):
    visit(tab, server.url + "/distortion?v=1")
    light = picture(tab)
    tab.set_viewport_size({"width": 1100, "height": 768})
    tab.emulate_media(color_scheme="dark")
    tab.wait_for_function(f"document.querySelector('{FIGURE}').clientWidth < 800")
    settle(tab)
    assert light != picture(tab) == picture_after_reload(tab)


def test_a_lost_script_gets_a_sentence_and_another_try(server, tab):
    tab.route("**/plotly.min.js*", lambda route: route.abort(), times=1)
    tab.goto(server.url + "/?v=1")
    tab.get_by_text("The figure could not be drawn").wait_for()
    press(tab, "Draw again")
    assert tab.locator(FIGURE).count()


def test_a_stale_figure_dims_only_after_a_moment(server, tab):
    visit(tab, server.url + "/?v=1")
    opacities = tab.locator(PLOT).evaluate(
        """(plot) => {
            const element = plot.closest("[data-stale]");
            element.dataset.stale = "true";
            const atOnce = getComputedStyle(element).opacity;
            element.getAnimations().forEach((animation) => animation.finish());
            return [atOnce, getComputedStyle(element).opacity];
        }"""
    )
    assert opacities == ["1", "0.33"]
    assert tab.locator(".st-key-status").evaluate("e => getComputedStyle(e).position") == "fixed"
