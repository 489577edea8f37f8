"""What a hand does to a scene, in a real browser."""

from urllib.parse import urlsplit

import pytest

from pages.contents import find_page
from pages.ui.panels.links import read_link
from pages.ui.panels.settings import gather
from pages.ui.panels.spec import final_view
from tests.browser import driver

PICTURE = ".st-key-figure .sk-scene > svg"
PHONE = {"width": 390, "height": 844}


def open_scene(tab, url):
    driver.visit(tab, url)
    tab.locator(f"{PICTURE} g *").first.wait_for(state="attached")


def outputs(tab):
    found = tab.locator(".st-key-figure output").evaluate_all(
        "all => all.map(output => [output.name, output.dataset.value])"
    )
    return {name: float(value or "nan") for name, value in found}


def handle(tab, label):
    return tab.locator(f'{PICTURE} [data-handle][aria-label^="{label}"]').first


def centre(element):
    knob = element.locator(".knob")
    box = (knob.first if knob.count() else element).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(tab, element, right, down, *, let_go=True):
    x, y = centre(element)
    tab.mouse.move(x, y)
    tab.mouse.down()
    tab.mouse.move(x + right, y + down, steps=4)
    if let_go:
        tab.mouse.up()
        driver.settle(tab)
    else:
        tab.evaluate("new Promise(requestAnimationFrame)")


def drag_by_touch(tab, element, right, down):
    x, y = centre(element)
    devtools = tab.context.new_cdp_session(tab)
    devtools.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    for kind, share in (("Start", 0), ("Move", 0.5), ("Move", 1), ("End", None)):
        points = [] if share is None else [{"x": x + share * right, "y": y + share * down}]
        devtools.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    devtools.send("Emulation.setTouchEmulationEnabled", {"enabled": False})
    devtools.detach()
    driver.settle(tab)


def assert_agrees_with_library(tab):
    """The browser's numbers are those that the library gives for the address."""
    link = read_link(find_page(urlsplit(tab.url).path.strip("/") or "start"), driver.query(tab))
    view = final_view(link.panel, gather(link.panel.options, link.values.__getitem__))
    assert link.notices == driver.alerts(tab) == []
    expected = {headline.name: headline.value for headline in view.headlines}
    assert outputs(tab) == pytest.approx(expected, rel=1e-6, abs=1e-7, nan_ok=True)
    assert "NaN" not in tab.locator(".st-key-figure .sk-scene").inner_html()
