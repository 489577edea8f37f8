"""One lecturer at a 1024×768 projector and three phones, under a base path, through a crash."""

import csv
import re
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tests.browser import driver
from tests.room import people

NAME = '=1+1 <b id="mine">Zoë</b>'
HALF, ONE, TWO = "Near a half", "Near 1,", "Near 2"


def sees(tab, text):
    tab.get_by_text(text).locator("visible=true").first.wait_for()


def press(tab, name):
    tab.get_by_role("button", name=name).click()


def vote(phone, choice):
    phone.locator("label", has_text=choice).click()
    phone.locator(".status.done").wait_for()


def assert_in_sight(tab, selector):
    box, window = tab.locator(selector).bounding_box(), tab.viewport_size
    assert 0 <= box["y"] < box["y"] + box["height"] <= window["height"]
    assert 0 <= box["x"] < box["x"] + box["width"] <= window["width"]


@pytest.fixture
def new_tab(browser):
    tabs, errors = [], []

    def new_tab(width, height):
        tabs.append(tab := driver.new_tab(browser))
        tab.set_viewport_size({"width": width, "height": height})
        tab.on("pageerror", lambda error: errors.append(error))
        return tab

    yield new_tab
    for tab in tabs:
        tab.context.close()
    assert errors == []


@pytest.fixture
def start_server(tmp_path):
    port, environment = driver.free_port(), {"STREAMLIT_SERVER_BASE_URL_PATH": "lab"}
    with ExitStack() as running:
        yield lambda: running.enter_context(
            driver.serve("--data", str(tmp_path), port=port, env=people.ENVIRONMENT | environment)
        )


def test_a_class_votes_discusses_and_draws(new_tab, start_server, tmp_path):
    server, lecturer = start_server(), new_tab(1024, 768)
    site, click = f"{server.url}/lab", lambda key="PageDown": lecturer.keyboard.press(key)
    driver.visit(lecturer, f"{site}/lessons?v=1&lesson={people.LESSON}&step=1&present=true")
    assert list(tmp_path.iterdir()) == []
    press(lecturer, "Open a room")
    sees(lecturer, "sketchkit --host 0.0.0.0")
    code = lecturer.locator(".code").inner_text()
    assert f"http://{lecturer.locator('.address').inner_text()}" == f"{site}/join/{code}"
    assert_in_sight(lecturer, ".door img")

    ann, bob, late = (new_tab(390, 844) for _ in range(3))
    sizes = []
    ann.on("requestfinished", lambda request: sizes.append(len(request.response().body())))
    ann.goto(f"{site}/join/{code}")
    sees(ann, "With 32 rows in place of 8")
    assert 10_000 < sum(sizes) < 150_000  # even before compression
    ann.get_by_label("Your name").fill(NAME)
    ann.keyboard.press("Enter")
    sees(ann, f"Saved as {NAME}")
    # Bob types the code, and his network lets no WebSocket through.
    bob.route_web_socket(re.compile("rooms"), lambda socket: socket.close())
    bob.goto(f"{site}/join")
    bob.get_by_label("The code").fill(f"{code[:3]} {code[3:]}".lower())
    press(bob, "Join")
    sees(lecturer, "2 joined")
    lecturer.get_by_text("Who is here").click()
    sees(lecturer, NAME)
    assert lecturer.locator("#mine").count() == ann.locator("#mine").count() == 0
    click()

    vote(ann, TWO)
    vote(ann, HALF)
    vote(bob, ONE)
    sees(lecturer, "2 voted")
    assert_in_sight(lecturer, ".room")
    assert lecturer.locator(".split, .door[open]").count() == 0
    ann.reload()
    expect(ann.get_by_label(HALF)).to_be_checked(timeout=driver.PATIENCE)

    server.process.kill()
    server.process.wait()
    bob.locator("label", has_text=TWO).click()
    sees(bob, "No connection")
    assert "Your vote is in" not in bob.inner_text("main")
    server = start_server()
    sees(bob, "Your vote is in")
    lecturer.reload()
    sees(lecturer, "2 voted")

    ann.context.set_offline(True)  # asleep
    click()
    sees(lecturer, "convince them")
    assert lecturer.locator(".votes output").all_inner_texts() == ["1 · 50%", "0 · 0%", "1 · 50%"]
    sees(bob, "Voting is closed")
    click()
    sees(lecturer, "0 voted again")
    ann.context.set_offline(False)
    late.goto(f"{site}/join/{code}")
    for phone, choice in ((ann, ONE), (bob, TWO), (late, ONE)):
        sees(phone, "Vote again")
        vote(phone, choice)
    sees(lecturer, "3 voted again")
    click()
    sees(lecturer, "Second vote")
    assert lecturer.locator(".round-2 output").all_inner_texts() == ["0 · 0%", "2 · 67%", "1 · 33%"]
    assert_in_sight(lecturer, ".split")
    click()
    sees(lecturer, "0% → 67% chose the usual answer")
    sees(ann, "Right.")
    sees(bob, "Not quite.")

    click()
    for phone in (ann, bob, late):
        press(phone, "Draw")
        sees(phone, "Your seed was")
    sees(lecturer, "3 drew")
    sees(lecturer, "χ law with 32 degrees of freedom")
    assert_in_sight(lecturer, ".draws")
    results = [float(phone.inner_text(".result output")) for phone in (ann, bob, late)]

    click("PageUp")
    sees(ann, "Right.")
    click()
    click()
    sees(late, "With 16 rows")
    press(lecturer, "Challenge")
    sees(late, "Try it yourself")

    press(lecturer, f"Room {code}")
    with lecturer.expect_download() as download:
        press(lecturer, "Download CSV")
    rows = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))[:3]
    assert [row["name"] for row in rows] == [f"'{NAME}", "", ""]
    assert [row["first_vote"][:6] for row in rows] == [HALF[:6], TWO, ""]
    assert [float(row["result"]) for row in rows] == pytest.approx(results, abs=0.006)

    press(lecturer, "Delete the room")
    press(lecturer, "Delete for good")
    sees(ann, "There is no room with this code")
    assert not any(b"mine" in path.read_bytes() for path in tmp_path.iterdir())
    assert "Traceback" not in server.log()
