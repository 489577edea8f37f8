"""The exported site, as a student meets it. What it shows is held to the library's own results."""

import csv
import gzip
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from playwright.sync_api import expect

from pages.export.scenes import SCENES
from pages.glossary.entries import search
from pages.lessons.model import headline_numbers
from pages.lessons.running import SEED_SPACING
from pages.ui.panels.settings import settings_from
from pages.ui.panels.spec import final_view
from tests.browser import driver
from tests.playground import hands

STEP = "#/lessons?v=1&lesson=tiny&step="


@pytest.fixture(scope="module")
def host(site):
    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    root = site.parents[1]
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=root)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def reader(browser):
    """A new browser, in which nothing may fail. `reader.asked` lists the files that it loaded."""
    tab, faults = driver.new_tab(browser), []
    tab.asked = []
    tab.on("request", lambda r: r.url.startswith(("data:", "blob:")) or tab.asked.append(r.url))
    tab.on("pageerror", lambda error: faults.append(str(error)))
    tab.on("console", lambda message: message.type == "error" and faults.append(message.text))
    yield tab
    tab.context.close()
    assert faults == []


def sees(page, selector, text):
    expect(page.locator(selector).first).to_contain_text(text, timeout=driver.PATIENCE)


def press(page, label):
    page.get_by_role("button", name=label, exact=True).click()


def predict(page, choice):
    page.get_by_text(choice, exact=True).click()
    press(page, "Show what happens")


def view_of(scene, seed, **changes):
    return final_view(scene.panel, scene.settings(seed, changes))


def kappa(scene, seed, **changes):
    return next(h for h in view_of(scene, seed, **changes).headlines if h.name == "kappa")


def assert_scene_shows(tab, view, names=None):
    expected = {h.name: h.value for h in view.headlines if names is None or h.name in names}
    for _ in range(300):
        if hands.outputs(tab) == pytest.approx(expected, rel=1e-6, abs=1e-7):
            return
        tab.wait_for_timeout(50)
    assert hands.outputs(tab) == expected


def take_the_chart_step(page, lesson):
    step = lesson.steps[0]
    scene = step.scene

    def happened(seed):
        before, after = view_of(scene, seed), view_of(scene, seed, r=6)
        return step.judge(headline_numbers(before=before, after=after)).happened

    sees(page, ".numbers", kappa(scene, 0).shown)
    sees(page, driver.PLOT, "r = 4")
    sees(page, ".intro", "</script><b>Not bold.</b>")
    assert page.locator(".intro math mfrac").count() == 1
    predict(page, "It rises.")
    sees(page, driver.PLOT, "Before")
    for seed in (0, 1, 2, 3, 0):
        sees(page, ".outcome", f"{kappa(scene, seed).shown} to {kappa(scene, seed, r=6).shown}.")
        sees(page, ".notice", "Not quite" if happened(seed) is step.answer else "unusual")
        press(page, "Draw again")
    page.get_by_text("Was it luck?").click()
    falls = sum(happened(SEED_SPACING * draw) is step.answer for draw in range(1, 21))
    sees(page, "details li", f"{falls} of 20: It falls.")
    press(page, "Your turn")
    page.get_by_role("slider").press("End")
    sees(page, ".numbers", kappa(scene, 1, r=8).shown)
    sees(page, driver.PLOT, "r = 8")
    sees(page, ".bench", "The full app has more.")


def take_the_challenge(page, lesson):
    scene = lesson.challenge.scene
    press(page, "Challenge")
    sees(page, ".numbers", kappa(scene, 1).shown)
    for r, keys in ((2, ()), (51, ("End", "ArrowLeft"))):
        for key in keys:
            page.get_by_role("slider").press(key)
        sees(page, ".numbers", kappa(scene, 1, r=r).shown)
        press(page, "Check my settings")
        met = sum(kappa(scene, SEED_SPACING * draw, r=r).value < 2 for draw in (1, 2, 3))
        sees(page, ".checked", f"succeed in {met} of 3 draws")
    sees(page, ".checked", "Solved.")


def test_a_lesson_from_a_file_offline(site, lesson, reader):
    tab = reader
    tab.context.set_offline(True)
    tab.goto(f"{(site / 'index.html').as_uri()}{STEP}1")
    tab.locator(driver.FIGURE).first.wait_for()
    loaded = [Path(url2pathname(urlsplit(url).path)) for url in tab.asked]
    assert [path.name for path in loaded if "_" in path.name] == ["lesson_tiny_1_sheet_0.js"]
    assert sum(len(gzip.compress(path.read_bytes(), 6)) for path in loaded) < 2e6
    take_the_chart_step(tab, lesson)
    tab.emulate_media(color_scheme="dark")
    tab.wait_for_function(
        "plot => document.querySelector(plot)._fullLayout.paper_bgcolor === '#0e1117'",
        arg=driver.PLOT,
    )
    take_the_challenge(tab, lesson)

    tab.go_back()
    assert tab.url.endswith(f"{STEP}1&seed=1")
    tab.goto(tab.url.partition("#")[0])
    sees(tab, ".card", "2 of 3 done")
    assert tab.evaluate("window.ran") is None
    tab.get_by_text("Hand in, or clear my answers").click()
    with tab.expect_download() as download:
        press(tab, "Download my answers")
    rows = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
    assert [row["step"] for row in rows] == ["1", "challenge", "challenge"]
    assert (rows[0]["answer"], rows[2]["success"]) == ("It rises.", "yes")
    assert f"before.kappa={kappa(lesson.steps[0].scene, 0).value:.6g}" in rows[0]["numbers"]
    assert all(url.startswith(site.as_uri()) for url in tab.asked)


def test_a_lesson_on_a_phone_in_a_frame_from_a_sub_path(host, lesson, reader, tmp_path):
    tab, address = reader, f"{host}/course/week%203/"
    course = tmp_path / "course.html"
    course.write_text(
        f'<body style="margin: 0"><iframe src="{address}{STEP}1" width="100%" height="840" '
        'style="border: 0" sandbox="allow-scripts allow-same-origin allow-downloads"></iframe>'
    )
    tab.set_viewport_size(hands.PHONE)
    tab.goto(course.as_uri())
    frame = tab.frame_locator("iframe")
    take_the_chart_step(frame, lesson)
    take_the_challenge(frame, lesson)
    assert frame.locator(driver.PLOT).evaluate("plot => plot.layout.dragmode") is False
    assert frame.locator("html").evaluate("page => page.scrollWidth") <= hands.PHONE["width"]
    assert all(url.startswith(address) for url in tab.asked[1:])


def test_scenes_stay_hands_on_and_no_sentence_goes_stale(site, lesson, reader):
    tab, scene = reader, lesson.steps[1].scene
    tab.goto(f"{(site / 'index.html').as_uri()}{STEP}2")
    predict(tab, "Least squares.")
    press(tab, "Your turn")
    press(tab, "Uniform sample")
    press(tab, "Draw again")
    changes = lesson.steps[1].change | {"sample": "uniform"}
    assert_scene_shows(tab, view_of(scene, 1, **changes), ["squares"])
    expect(tab.get_by_role("button", name="Uniform sample")).to_have_attribute(
        "aria-pressed", "true"
    )

    def view(name, **changes):
        panel = SCENES[name][1]
        return final_view(panel, settings_from(panel.options, changes))

    tab.get_by_role("link", name="Playground").click()
    for name, (_, panel) in SCENES.items():
        press(tab, panel.label)
        sees(tab, ".meaning", view(name).meaning.replace("**", ""))
        assert_scene_shows(tab, view(name))
    press(tab, "Cauchy")
    press(tab, "Weighted sums")
    press(tab, "Draw again")
    assert_scene_shows(tab, view("cauchy", part="sums", seed=1))
    assert (tab.locator(".meaning").inner_text(), tab.url[-6:]) == ("", "seed=1")
    press(tab, "Ten swings")
    sees(tab, ".meaning", view("cauchy", swings=9).meaning.replace("**", ""))
    hands.drag(tab, tab.locator('[data-handle="aim"]').first, -40, 10, let_go=False)
    expect(tab.locator(".meaning")).to_have_text("")
    assert not [url for url in tab.asked if "plotly" in url]


def test_the_glossary_and_addresses_that_lead_nowhere(site, reader):
    tab, index = reader, (site / "index.html").as_uri()
    tab.goto(f"{index}#/glossary")
    for text in ("kappa", "l1", "S", "heavy row", "κ", "no such thing"):
        tab.get_by_role("textbox").fill(text)
        assert tab.locator("dt").all_text_contents() == [entry.term for entry in search(text)]
    for address, said in (
        ("#/lessons?lesson=constructor", "no lesson called “constructor”"),
        (f"{STEP}9", "no step “9”"),
        (f"{STEP}2&seed=77", "seeds 0 to 3"),
        ("#/playground?view=<b>", "no scene called “<b>”"),
        ("#/distortion?r=4", "no page “distortion”"),
    ):
        tab.goto(index + address)
        sees(tab, "header .notice", said)
        tab.locator("main h1").wait_for()
