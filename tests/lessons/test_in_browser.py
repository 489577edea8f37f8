"""Lessons and the glossary, as a student and a teacher meet them."""

import csv
import json
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe

from pages.lessons.library import built_in
from tests.browser import driver
from tests.browser.driver import alerts, drawn, headlines, press, query, settle, visit
from tests.playground import hands

SAMPLE = Path(__file__).with_name("version-1.toml").read_text(encoding="utf-8")
MARKUP = r"""<b id="mine">b</b> ![picture](/favicon.png) [link](other:place) $x^2$"""
STEP = "/lessons?v=1&lesson=sample&step=1&seed=3"
RIGHT, WRONG = "It halves, or better.", "It does not."
KEY = "sketchkit.answers"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lessons")


@pytest.fixture(scope="module")
def teacher(browser, folder):
    """A server with the frozen lesson of version 1, so that no rewording moves these tests."""
    (folder / "mine.toml").write_text(SAMPLE, encoding="utf-8")
    with driver.serve("--lessons", str(folder), env={"SKETCHKIT_WARM_UP": "0"}) as server:
        yield server
        assert "Traceback" not in server.log()


@pytest.fixture
def student(browser, teacher, folder):
    (folder / "mine.toml").write_text(SAMPLE, encoding="utf-8")
    tab = driver.new_tab(browser)
    yield tab
    tab.context.close()


def predict(tab, choice):
    tab.get_by_text(choice, exact=True).click()
    press(tab, "Show what happens")


def click(tab, text):
    tab.get_by_text(text, exact=True).locator("visible=true").first.click()
    settle(tab)


def in_sight(tab, selector):
    box = tab.locator(selector).first.bounding_box()
    return box["y"] >= 0 and box["y"] + box["height"] <= tab.viewport_size["height"]


def test_a_student_predicts_plays_comes_back_and_hands_in(teacher, student):
    tab = student
    visit(tab, teacher.url + STEP)
    before = drawn(tab)
    press(tab, "Show what happens")
    assert "Choose a prediction first" in alerts(tab)[0]
    assert drawn(tab) == before

    predict(tab, WRONG)
    assert "Not quite" in alerts(tab)[0]
    after, (kappa, *_) = drawn(tab), headlines(tab)
    assert after != before
    assert tab.locator(".outcome", has_text=kappa).count()
    click(tab, "Before")
    assert drawn(tab) == before
    click(tab, "Your turn")
    tab.get_by_role("slider", name="Rows kept, r").press("ArrowLeft")
    settle(tab)
    assert headlines(tab)[0] != kappa
    click(tab, "After")
    click(tab, "Was it luck? Try 20 more draws")
    assert tab.get_by_text(f"of 20: {RIGHT}").count()
    click(tab, "Open this in the Distortion page")
    assert kappa in headlines(tab)

    tab.close()
    tab = student.context.new_page()
    visit(tab, teacher.url + STEP)
    assert ("Not quite" in alerts(tab)[0], drawn(tab)) == (True, after)
    press(tab, "Draw again")
    assert (query(tab)["seed"], drawn(tab) != after) == ("4", True)
    press(tab, "All lessons")
    assert tab.get_by_text("1 of 2 done").count()
    press(tab, "Go on:")
    press(tab, "Check my settings")
    assert "Not yet" in alerts(tab)[0]
    tab.get_by_label("Rows kept, r, exactly").fill("128")
    press(tab, "Check my settings")
    assert "Solved" in alerts(tab)[0]

    click(tab, "Hand in, or clear my answers")
    tab.get_by_label("Your name").fill("=Ada")
    with tab.expect_download() as started:
        tab.get_by_role("button", name="Download my answers").click()
    content = started.value.path().read_bytes()
    assert content.startswith(
        b"\xef\xbb\xbfversion,student,lesson,step,title,question,answer,outcome,success,"
        b"usual_answer,numbers,link\r\n1,'=Ada,sample,1,"
    )
    rows = list(csv.DictReader(content.decode("utf-8-sig").splitlines()))
    assert [(row["step"], row["success"]) for row in rows] == [
        ("1", "no"),
        ("challenge", "no"),
        ("challenge", "yes"),
    ]
    assert (rows[0]["answer"], rows[0]["usual_answer"]) == (WRONG, RIGHT)
    assert "seed=3" in rows[0]["link"]

    press(tab, "Clear my answers")
    press(tab, "Yes, erase them all")
    assert "Ada" not in tab.evaluate("JSON.stringify(localStorage)")
    visit(tab, teacher.url + STEP)
    assert tab.get_by_role("button", name="Show what happens").count()


def test_answers_kept_in_version_1_open(teacher, student):
    kept = Path(__file__).with_name("answers-v1.json").read_text(encoding="utf-8")
    student.add_init_script(f"localStorage.setItem('{KEY}', {json.dumps(kept)})")
    visit(student, teacher.url + STEP)
    assert "Not quite" in alerts(student)[0]
    press(student, "All lessons")
    assert student.get_by_text("2 of 2 done").count()


@pytest.mark.parametrize(
    ("script", "said"),
    [
        (f"Storage.prototype.setItem = (key) => {{ if (key === '{KEY}') throw 0; }}", "not let"),
        (f"localStorage.setItem('{KEY}', '{{\"version\": 2}}')", "newer sketchkit"),
    ],
)
def test_a_lesson_works_where_answers_cannot_be_kept(teacher, student, script, said):
    student.add_init_script(script)
    visit(student, teacher.url + STEP)
    predict(student, RIGHT)
    verdict, trouble = alerts(student)
    assert ("Right." in verdict, said in trouble) == (True, True)
    assert student.evaluate(f"localStorage.getItem('{KEY}')") in (None, '{"version": 2}')


def test_a_step_works_by_keyboard_on_a_phone(teacher, student):
    tab = student
    tab.set_viewport_size(hands.PHONE)
    tab.emulate_media(color_scheme="dark")
    visit(tab, teacher.url + STEP)

    def reach(focused):
        for _ in range(60):
            if tab.locator(focused).count():
                return
            tab.keyboard.press("Tab")
        raise AssertionError(f"Tab never reaches {focused}")

    def faults():
        found = Axe().run(tab, context=".sk-lesson").response["violations"]
        return [(each["id"], each["nodes"][0]["html"]) for each in found]

    assert faults() == []
    assert in_sight(tab, ".question legend")
    reach("[type=radio]:focus")
    tab.keyboard.press("ArrowDown")
    reach("button:focus:has-text('Show what happens')")
    tab.keyboard.press("Enter")
    settle(tab)
    assert "You predicted" in alerts(tab)[0]
    assert (in_sight(tab, ".notice"), in_sight(tab, driver.FIGURE), faults()) == (True, True, [])
    main = tab.get_by_test_id("stMain")
    assert main.evaluate("main => main.scrollWidth") <= 390
    reach("button:focus:has-text('On to the challenge')")
    tab.keyboard.press("Enter")
    settle(tab)
    assert (query(tab)["step"], main.evaluate("main => main.scrollTop")) == ("challenge", 0)


def test_a_clicker_moves_through_a_slide_and_a_link_can_lock_it(teacher, student):
    tab = student
    visit(tab, teacher.url + STEP + "&present=true")
    for size in ((1024, 768), (1920, 1080), (1366, 768)):
        tab.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
        tab.keyboard.press("PageDown")
        settle(tab)
        assert RIGHT in alerts(tab)[0]
        assert all(in_sight(tab, part) for part in (".notice", ".outcome", driver.FIGURE))
        assert tab.locator(driver.PLOT).bounding_box()["height"] > 0.55 * size[1]
        tab.keyboard.press("ArrowLeft")
        assert in_sight(tab, ".question")
    for _ in range(2):
        tab.keyboard.press("ArrowRight")
        settle(tab)
    assert query(tab)["step"] == "challenge"

    visit(tab, teacher.url + STEP + "&hide=step&lock=seed,r")
    predict(tab, RIGHT)
    click(tab, "Your turn")
    assert not tab.get_by_role("button", name="challenge").count()
    assert tab.get_by_role("button", name="Draw again").is_disabled()
    assert tab.get_by_role("slider", name="Rows kept, r").is_disabled()
    assert (query(tab)["hide"], query(tab)["lock"]) == ("step", "seed,r")


def test_a_bad_link_gets_notices_and_the_presenter_view_lasts(server, tab):
    visit(tab, server.url + "/lessons?v=1&lesson=cauchy&step=99&seed=<b>x</b>&present=true")
    assert "step=99" in alerts(tab)[0]
    assert "seed=<b>x</b>" in alerts(tab)[0]
    assert query(tab) == {"v": "1", "lesson": "cauchy", "step": "1", "seed": "0", "present": "true"}
    press(tab, "Share")
    assert "lesson=cauchy&step=1&seed=0" in tab.get_by_test_id("stCode").inner_text()


def test_a_teachers_folder_is_served_as_text_and_may_break_meanwhile(teacher, student, folder):
    text = SAMPLE.replace("With 16 rows,", MARKUP).replace(WRONG, "<i id='mine'>No.</i>")
    # The answer key is wrong, so every draw must be called unusual.
    text = text.replace("change = { r = 256 }", "change = { r = 17 }")
    (folder / "mine.toml").write_text(text, encoding="utf-8")
    tab = student
    visit(tab, teacher.url + "/lessons")
    press(tab, "A sample lesson")
    assert tab.get_by_text('<b id="mine">b</b>').count()
    assert tab.locator("math msup").count()
    assert not tab.locator("#mine, img[alt=picture], a[href^=other]").count()
    predict(tab, RIGHT)
    assert "This draw is unusual" in alerts(tab)[0]

    (folder / "mine.toml").write_text(text.replace("minutes", "hours"), encoding="utf-8")
    press(tab, "All lessons")
    assert "mine.toml: hours" in alerts(tab)[0]
    assert tab.locator(".card").count() == len(built_in())


def test_the_glossary_finds_a_symbol_and_links_to_its_figure(server, tab):
    visit(tab, server.url + "/glossary")
    box = tab.get_by_label("Search for a word or a symbol")
    box.fill("kappa bar")
    box.press("Enter")
    settle(tab)
    tab.reload()
    settle(tab)
    assert box.input_value() == "kappa bar"
    link = tab.get_by_role("link", name="See it in").evaluate("link => link.href")
    assert link == server.url + "/conditioning?v=1&view=compare"
