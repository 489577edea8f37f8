"""Each page from a deep link, a changed setting, a redrawn figure; and the address throughout."""

import re
from urllib.parse import urlencode

import pytest

from pages.contents import declared_pages, find_page
from pages.ui.panels.links import write_link
from pages.ui.panels.settings import settings_from
from pages.ui.panels.spec import final_view
from tests.browser import driver
from tests.browser.driver import alerts, drawn, headlines, press, query, settle, visit

LINK = "/distortion?v=1&sketch=countsketch&matrix=cauchy&n=4096&d=8&r=128&p=1&seed=0"
CHART_PAGES = [page for page in declared_pages() if not page.panels[0].is_hands_on]


def expected_headlines(address, changes):
    panel = find_page(address).panels[0]
    view = final_view(panel, settings_from(panel.options, changes))
    return [headline.shown for headline in view.headlines]


def go_to(tab, label):
    tab.get_by_role("link", name=label, exact=True).first.click()
    settle(tab)


@pytest.mark.parametrize("page", CHART_PAGES, ids=lambda page: page.address)
def test_a_deep_link_opens_its_page_and_a_change_redraws_it(server, tab, page):
    panel = page.panels[0]
    link = write_link(panel, settings_from(panel.options, {"seed": 3}))
    visit(tab, f"{server.url}/{page.address}?{urlencode(link)}")
    assert tab.locator("h1").inner_text() == (panel.question or page.question)
    assert (query(tab), alerts(tab)) == (link, [])
    box = tab.locator(driver.FIGURE).first.bounding_box()
    assert box["y"] + box["height"] <= driver.LAPTOP["height"]
    before = drawn(tab)
    press(tab, "Draw again")
    assert query(tab) == link | {"seed": "4"}
    assert drawn(tab) != before


def test_a_phones_deep_link_as_the_first_request_after_a_start(open_tab):
    tab = open_tab(viewport={"width": 390, "height": 800})
    with driver.serve(env={"NUMBA_THREADING_LAYER": "workqueue"}) as fresh:
        visit(tab, fresh.url + LINK)
        assert not tab.get_by_role("dialog").count()
        assert headlines(tab) == expected_headlines("distortion", {"sketch": "countsketch"})


def test_controls_that_arrive_after_the_layout_turns_narrow_show_the_link(server, browser):
    tab, delayed = driver.new_tab(browser), []
    tab.route(re.compile(r"/(Selectbox|Slider)\.[^/]*js"), lambda route: delayed.append(route))
    tab.goto(server.url + LINK)
    tab.get_by_text("The mathematics").wait_for()  # the wide layout is whole
    tab.set_viewport_size({"width": 390, "height": 844})
    tab.locator(".st-key-bar .st-key-settings").wait_for()
    assert delayed
    for route in delayed:
        route.continue_()
    tab.unroute_all()
    settle(tab)
    assert tab.get_by_role("combobox", name="Embedding").input_value() == "CountSketch"
    assert tab.get_by_role("slider", name="Rows kept, r").get_attribute("aria-valuetext") == "128"
    tab.context.close()


def test_address_controls_and_figure_agree_throughout(server, tab):
    visit(tab, server.url + LINK)
    slider = tab.get_by_role("slider", name="Rows kept, r")
    for _ in range(3):
        slider.press("ArrowRight")
        tab.wait_for_timeout(250)  # so that later changes land in mid-run
    driver.choose(tab, "Matrix", "Laplace")
    expected = expected_headlines(
        "distortion", {"sketch": "countsketch", "matrix": "laplace", "r": 224}
    )

    def assert_agreement():
        assert (query(tab)["r"], query(tab)["matrix"]) == ("224", "laplace")
        assert "224" in tab.locator(".st-key-set-r").inner_text().split()

    assert_agreement()
    assert headlines(tab) == expected
    go_to(tab, "Level sets")
    assert_agreement()
    go_to(tab, "Distortion")
    assert_agreement()
    tab.reload()
    settle(tab)
    assert_agreement()
    assert headlines(tab) == expected


def test_the_back_button_undoes_a_change(server, tab):
    visit(tab, server.url + LINK)
    before = headlines(tab)
    press(tab, "Draw again")
    tab.go_back()
    settle(tab)
    assert (query(tab)["seed"], headlines(tab)) == ("0", before)


def test_bad_values_get_a_notice_as_plain_text(server, tab):
    hostile = "[x](http://127.0.0.1:1/) **b** www.example.test :smile: $x$"
    visit(tab, f"{server.url}/distortion?v=1&n=1e12&r=abc&" + urlencode({"sketch": hostile}))
    (notice,) = alerts(tab)
    for words in ("n=1e12", "n=4096", "r=abc", "r=128", "sketch=sparse-cauchy", "**b**"):
        assert words in notice
    assert not tab.locator('[data-testid="stAlert"] :is(a, strong, .katex)').count()
    assert tab.locator(driver.FIGURE).count()


def test_too_large_a_size_is_refused_with_advice(server, tab):
    visit(tab, f"{server.url}/distortion?v=1&n=4194304&d=64")
    assert re.search(r"Lower n", alerts(tab)[0])


def test_a_preset_sets_what_it_names(server, tab):
    preset = find_page("distortion").panels[0].presets[-1]
    visit(tab, server.url + LINK)
    press(tab, preset.label)
    assert headlines(tab) == expected_headlines("distortion", preset.changes)


def test_two_visitors_at_once_keep_their_own_settings(server, open_tab):
    tabs = [open_tab(), open_tab()]
    for tab, r in zip(tabs, (64, 512), strict=True):
        tab.goto(f"{server.url}/distortion?v=1&sketch=gaussian&n=65536&r={r}")
    for tab, r in zip(tabs, (64, 512), strict=True):
        settle(tab)
        changes = {"sketch": "gaussian", "n": 65536, "r": r}
        assert headlines(tab) == expected_headlines("distortion", changes)


def test_going_back_to_a_bare_address_does_not_trap_the_back_button(server, tab):
    visit(tab, server.url + "/glossary")
    visit(tab, server.url + "/distortion")
    for _ in range(2):
        tab.go_back()
        settle(tab)
    assert "/glossary" in tab.url
