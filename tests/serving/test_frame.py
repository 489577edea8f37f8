"""The manual's recipe for a frame. To a browser, localhost and 127.0.0.1 are two sites."""

import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.browser import driver

MANUAL = (driver.ROOT / "docs" / "serving.md").read_text("utf-8")
FRAME = re.search(r"(?s)<iframe.*?</iframe>", MANUAL)[0]
SETTINGS = dict(re.findall(r"export (STREAMLIT_SERVER_XSRF\w+)=(\w+)", MANUAL))
SANDBOX = re.search(r"`(allow-scripts.*?)`", MANUAL)[1]


@pytest.fixture
def course(browser, tmp_path):
    """Shows an address in a frame on another site, and returns the tab and the frame."""
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    tab = driver.new_tab(browser)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()

        def show(url, frame=FRAME):
            framed = re.sub('src=".*?"', f'src="{url}"', frame)
            (tmp_path / "index.html").write_text(framed)
            tab.goto(f"http://localhost:{site.server_port}/")
            driver.settle(tab.frames[1])
            return tab, tab.frames[1]

        yield show
        tab.context.close()
        site.shutdown()


def upload_status(tab, frame):
    file = {"name": "t.csv", "mimeType": "text/csv", "buffer": b"x,y\n1,2\n2,5\n3,5\n4,9\n5,9\n"}
    with tab.expect_response(lambda response: response.request.method == "PUT") as answer:
        frame.locator("input[type=file]").set_input_files(file)
    return answer.value.status


def copied_link(tab, frame):
    driver.press(frame, "Share")
    frame.get_by_role("button", name="Copy link").click()
    frame.get_by_role("button", name="Copied").wait_for()
    # Only the course site may read, so this does not help the frame to write.
    tab.context.grant_permissions(["clipboard-read"], origin=tab.url)
    return tab.evaluate("navigator.clipboard.readText()")


def test_by_the_recipe_uploads_downloads_and_copying_work(course):
    env = SETTINGS | {"SKETCHKIT_WARM_UP": "0", "STREAMLIT_SERVER_BASE_URL_PATH": "lab"}
    with driver.serve(env=env) as server:
        sandboxed = FRAME.replace("<iframe", f'<iframe sandbox="{SANDBOX}"')
        tab, frame = course(f"{server.url}/lab/your-data", sandboxed)
        assert upload_status(tab, frame) == 204
        frame.get_by_text("Rows fitted").wait_for()
        frame.locator('[data-testid="stButtonGroup"]').get_by_text("Downloads").click()
        with tab.expect_download():
            frame.get_by_role("button", name="Coefficients as CSV").click()
        tab, frame = course(f"{server.url}/lab/distortion?v=1&r=64", sandboxed)
        assert copied_link(tab, frame).startswith(f"{server.url}/lab/distortion?v=1&")


def test_without_it_uploads_are_refused_but_copying_works(course, server):
    bare = FRAME.replace('allow="clipboard-write"', "")
    assert upload_status(*course(f"{server.url}/your-data", bare)) == 403
    assert "&r=96" in copied_link(*course(f"{server.url}/distortion?v=1&r=96", bare))
