"""What every hands-on scene owes its visitor, in a real browser. `-k VIEW` runs one."""

from urllib.parse import urlencode
from xml.etree import ElementTree

import pytest
from axe_playwright_python.sync_playwright import Axe

from pages.contents import declared_pages
from pages.ui.panels.links import write_link
from pages.ui.panels.settings import settings_from
from tests.browser.driver import LAPTOP, press, query, settle
from tests.playground import hands
from tests.playground.hands import PHONE, PICTURE, assert_agrees_with_library, outputs

SCENES = [
    pytest.param(page, panel, id=panel.name)
    for page in declared_pages()
    for panel in page.panels
    if panel.is_hands_on
]
SLIDERS = f'{PICTURE} [data-handle][role="slider"]'


def address(server, page, panel):
    link = write_link(panel, settings_from(panel.options, {}))
    return f"{server.url}/{page.address}?{urlencode(link)}"


def assert_usable(tab, viewport):
    box = tab.locator(".st-key-figure .sk-scene").bounding_box()
    assert box["y"] + box["height"] <= viewport["height"]
    assert box["x"] + box["width"] <= viewport["width"]
    found = Axe().run(tab, context=".sk-scene").response["violations"]
    assert [(each["id"], each["nodes"][0]["html"]) for each in found] == []


@pytest.mark.parametrize(("page", "panel"), SCENES)
def test_with_a_mouse_and_keys(server, tab, page, panel):
    hands.open_scene(tab, address(server, page, panel))
    assert_agrees_with_library(tab)
    assert_usable(tab, LAPTOP)

    link, numbers = query(tab), outputs(tab)
    hands.drag(tab, tab.locator(SLIDERS).first, -45, 30, let_go=False)
    assert outputs(tab) != numbers
    assert (tab.evaluate("window.askedAt"), query(tab)) == (0, link)
    tab.mouse.up()
    settle(tab)
    assert query(tab) != link
    assert_agrees_with_library(tab)

    link = query(tab)
    tab.locator(SLIDERS).first.focus()
    for key in ("ArrowRight", "ArrowRight", "ArrowUp"):
        tab.keyboard.press(key)
    tab.wait_for_function("old => location.search !== old", arg=tab.evaluate("location.search"))
    settle(tab)
    assert tab.evaluate("document.activeElement.hasAttribute('data-handle')")
    assert_agrees_with_library(tab)
    tab.go_back()
    settle(tab)
    assert query(tab) == link
    assert_agrees_with_library(tab)

    press(tab, "Draw again")
    assert query(tab)["seed"] == "1"
    assert_agrees_with_library(tab)
    for preset in panel.presets:
        press(tab, preset.label)
        assert_agrees_with_library(tab)


@pytest.mark.parametrize(("page", "panel"), SCENES)
def test_by_touch_on_a_dark_phone(server, open_tab, page, panel):
    tab = open_tab(viewport=PHONE, color_scheme="dark")
    hands.open_scene(tab, address(server, page, panel))
    assert_usable(tab, PHONE)
    link = query(tab)
    hands.drag_by_touch(tab, tab.locator(SLIDERS).first, -40, 30)
    assert query(tab) != link
    assert_agrees_with_library(tab)


def test_a_locked_setting_has_no_handle_and_a_bad_state_gets_a_notice(server, tab):
    hands.open_scene(tab, f"{server.url}/playground?lock=values&hide=kind&moves={'1,' * 999}1")
    assert "moves takes 0 to 12 groups of 2 numbers" in tab.get_by_role("alert").inner_text()
    assert not tab.locator('[data-handle="values"]').count()
    assert not tab.get_by_role("button", name="OSNAP").count()
    assert tab.locator('[data-handle="signs"]').count() == 12


def test_a_scene_is_saved_with_its_colours_and_settings(server, tab):
    hands.open_scene(tab, f"{server.url}/playground?seed=7")
    press(tab, "Download")
    saved = {}
    for kind in ("SVG", "PNG"):
        with tab.expect_download() as download:
            tab.get_by_role("button", name=f"Figure as {kind}").click()
        saved[kind] = download.value.path().read_bytes()
    assert saved["PNG"].startswith(b"\x89PNG")
    assert "seed 7" in " ".join(ElementTree.fromstring(saved["SVG"]).itertext()).lower()
    assert b"var(" not in saved["SVG"]
