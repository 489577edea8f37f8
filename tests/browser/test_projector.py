"""Sharing, pinning, presenting, downloading, and use without a mouse or on a phone."""

import csv
from urllib.parse import parse_qsl, urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser import driver
from tests.browser.driver import headlines, press, query, settle, visit

LINK = "/distortion?v=1&sketch=countsketch&r=64"


def test_copy_link_spells_out_every_setting_and_can_lock_one(server, open_tab):
    tab = open_tab(permissions=["clipboard-read", "clipboard-write"])
    visit(tab, server.url + LINK)
    press(tab, "Share")
    code = tab.get_by_alt_text("QR code")
    assert code.evaluate("image => image.naturalWidth") > 100
    expect(code).to_be_in_viewport(ratio=1)
    driver.choose(tab, "Lock in the link", "Seed")
    tab.keyboard.press("Tab")
    press(tab, "Copy link")
    copied = tab.evaluate("navigator.clipboard.readText()")
    assert dict(parse_qsl(urlsplit(copied).query)) == query(tab) | {"lock": "seed"}

    student = open_tab()
    visit(student, copied + "&hide=n")
    assert headlines(student) == headlines(tab)
    assert student.get_by_role("button", name="Draw again").first.is_disabled()
    assert not student.get_by_role("slider", name="Rows of A, n").count()
    assert student.get_by_role("slider", name="Rows kept, r").is_enabled()


def test_the_presenter_view_is_larger_and_has_no_sidebar(server, tab):
    visit(tab, server.url + LINK)
    before = tab.locator(driver.FIGURE).first.bounding_box()
    press(tab, "Present")
    tab.reload()
    settle(tab)
    assert tab.locator(driver.FIGURE).first.bounding_box()["width"] > 1.2 * before["width"]
    assert not tab.get_by_test_id("stSidebar").is_visible()


def test_the_figure_and_its_data_download(server, tab):
    visit(tab, server.url + LINK)
    tab.locator(".st-key-download button").click()

    def download(label):
        with tab.expect_download() as started:
            tab.get_by_role("dialog").get_by_role("button", name=label).click()
        settle(tab)
        return started.value.path().read_bytes()

    assert download("Figure as SVG").startswith(b"<svg")
    assert download("Figure as PNG").startswith(b"\x89PNG")
    header, *rows = csv.reader(download("Data as CSV").decode("utf-8-sig").splitlines())
    assert len(rows) > 10
    assert header == ["CountSketch"]
    assert all(0 < float(ratio) <= 1 for (ratio,) in rows)  # it never lengthens a vector in ℓ₁


def test_the_keyboard_reaches_and_works_the_controls(server, tab):
    visit(tab, server.url)
    for _ in range(40):
        tab.keyboard.press("Tab")
        if tab.locator("button:focus", has_text="Draw again").count():
            break
    tab.keyboard.press("Enter")
    settle(tab)
    assert query(tab)["seed"] == "1"


@pytest.mark.parametrize("path", ["/", LINK, "/lessons"])
def test_nothing_overflows_a_phone(server, open_tab, path):
    tab = open_tab(viewport={"width": 390, "height": 800})
    visit(tab, server.url + path)
    main = tab.get_by_test_id("stMain")
    assert main.evaluate("main => main.scrollWidth") <= 390
    assert tab.locator("h1").is_visible()


@pytest.mark.parametrize(
    ("path", "theme"),
    [
        ("/", "light"),
        (LINK, "light"),
        ("/regression", "dark"),
        ("/lessons", "dark"),
        ("/your-data", "light"),
        ("/glossary", "light"),
    ],
)
def test_axe_finds_nothing_serious(server, open_tab, path, theme):
    tab = open_tab(color_scheme=theme)
    visit(tab, server.url + path)
    found = [
        (violation["id"], node["html"][:200])
        for violation in Axe().run(tab).response["violations"]
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]
    assert found == []
