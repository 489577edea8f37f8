"""A page on one screen, and what the visitor's choices do to it."""

import pytest

from tests.browser import driver
from tests.browser.driver import PLOT, press, query, settle, visit

SCREENS = {
    "laptop": (1366, 768, ""),
    "phone": (390, 844, ""),
    "slide": (1024, 768, "?present=true"),
}
_OUT_OF_SIGHT = """() => {
    const main = document.querySelector('[data-testid="stMain"]');
    const figure = document.querySelector(".st-key-figure :is(.js-plotly-plot, .sk-scene)");
    const control = document.querySelector(".st-key-draw-again, .sk-scene [data-handle]");
    const words = document.querySelector(".st-key-conclusion p");
    const [top, end] = [figure, words].map((part) => part.getBoundingClientRect());
    const isWhole = (box) => box.height && box.top >= 0 && box.bottom <= innerHeight + 1;
    return Object.entries({
        conclusion: isWhole(end),
        control: isWhole(control.getBoundingClientRect()),
        // A phone stacks plots, and shows the first.
        figure: innerWidth < 900 ? end.top - top.top > 300 : isWhole(top),
        width: main.scrollWidth <= innerWidth && figure.clientWidth <= innerWidth,
    }).flatMap(([part, isFine]) => (isFine ? [] : [part]));
}"""


@pytest.mark.parametrize("screen", SCREENS)
def test_figure_control_and_conclusion_are_in_sight_together(server, open_tab, screen):
    width, height, presenting = SCREENS[screen]
    tab = open_tab(viewport={"width": width, "height": height})
    for address in ("", "distortion", "level-sets", "heavy-light", "regression"):
        visit(tab, f"{server.url}/{address}{presenting}")
        tab.locator(".st-key-figure :is(.main-svg, .sk-scene)").first.wait_for()
        assert tab.evaluate(_OUT_OF_SIGHT) == [], address


def test_present_opens_at_the_top_and_fills_a_large_screen(server, open_tab):
    tab = open_tab(viewport={"width": 1920, "height": 1080})
    visit(tab, server.url + "/distortion?v=1")
    press(tab, "Present")
    press(tab, "Settings")
    assert tab.evaluate(_OUT_OF_SIGHT) == []
    assert tab.locator(PLOT).bounding_box()["height"] > 700
    tab.keyboard.press("Escape")
    press(tab, "Share")
    press(tab, "Fill the screen")
    assert tab.get_by_alt_text("QR code").bounding_box()["height"] == 1080


def _choose_embedding(tab, label):
    box = tab.get_by_role("combobox", name="Embedding", exact=True)
    box.click()
    box.fill(label)
    tab.get_by_role("option", name=label, exact=True).click()
    settle(tab)


def test_p_follows_the_embedding_until_it_is_set_and_a_mismatch_is_said(server, tab):
    visit(tab, server.url + "/distortion?v=1")
    _choose_embedding(tab, "Gaussian")
    assert query(tab)["p"] == "2"
    assert "made for" not in tab.locator(PLOT).text_content()
    tab.get_by_role("slider", name="Norm, p").press("ArrowLeft")
    tab.wait_for_url("**p=1.95**")
    settle(tab)
    _choose_embedding(tab, "CountSketch")
    assert query(tab)["p"] == "1.95"
    assert "CountSketch is made for ℓ₂" in tab.locator(PLOT).text_content()


def test_a_drag_reaches_the_link_and_leaves_a_ghost_but_no_slider_in_a_file(server, tab):
    visit(tab, server.url + "/heavy-light?v=1&view=cross-term&heavy=64")
    grip = tab.locator(".slider-grip-rect").bounding_box()
    tab.mouse.move(grip["x"] + 8, grip["y"] + 8)
    tab.mouse.down()
    tab.mouse.move(grip["x"] - 300, grip["y"] + 8, steps=3)
    tab.mouse.up()
    settle(tab)
    assert int(query(tab)["heavy"]) < 64
    assert "Before the drag" in tab.locator(PLOT).text_content()
    press(tab, "Download")
    with tab.expect_download() as started:
        tab.get_by_role("button", name="Figure as SVG").click()
    saved = started.value.path().read_text()
    assert "seed 0" in saved
    assert "slider-grip" not in saved


def test_a_pinned_result_is_a_ghost_in_the_same_figure(server, tab):
    visit(tab, server.url + "/distortion?v=1")
    pinned = driver.headlines(tab)
    press(tab, "Pin")
    press(tab, "Draw again")
    assert tab.locator(".js-plotly-plot").count() == 1
    assert '"meta":"ghost"' in driver.drawn(tab)
    assert tab.get_by_text(f"Pinned: {pinned[0]}").count()
    press(tab, "Unpin")
    assert '"meta":"ghost"' not in driver.drawn(tab)
