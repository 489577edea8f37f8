import os

import pytest

from pages.ui.serving.internals import LOSS
from tests.browser import driver


@pytest.fixture(scope="session")
def browser():
    if driver.CHROMIUM is None:
        if os.environ.get("CI"):
            pytest.fail("CI may not skip the browser tests, and there is no chromium on PATH.")
        pytest.skip("no chromium on PATH")
    with driver.chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def server(browser):
    # Warming up would compile, a second time, what the other tests are compiling.
    with driver.serve(env={"SKETCHKIT_WARM_UP": "0"}) as server:
        yield server


@pytest.fixture(scope="session")
def spare_tabs():
    """Each in a profile of its own. A used tab loads a page in half the time of a new one."""
    return []


def _forget_visit(tab):
    tab.unroute_all()
    tab.context.clear_permissions()
    tab.goto("about:blank")
    devtools = tab.context.new_cdp_session(tab)
    devtools.send("Page.resetNavigationHistory")
    devtools.detach()


@pytest.fixture
def open_tab(browser, server, spare_tabs):
    """Opens new visitors, and afterwards checks that none reached outside or met a fault."""
    tabs, requests = [], []
    logged_before = len(server.log())

    def record(request):
        requests.append(request.url)

    def open_tab(viewport=driver.LAPTOP, color_scheme="light", permissions=()):
        tab = spare_tabs.pop() if spare_tabs else driver.new_tab(browser)
        tabs.append(tab)
        tab.set_viewport_size(viewport)
        tab.emulate_media(color_scheme=color_scheme)
        if permissions:
            tab.context.grant_permissions(permissions)
        tab.on("request", record)
        return tab

    yield open_tab
    for tab in reversed(tabs):
        tab.remove_listener("request", record)
        _forget_visit(tab)
        spare_tabs.append(tab)
    inside = ("http://127.0.0.1:", "blob:", "data:")
    assert [url for url in requests if not url.startswith(inside)] == []
    assert "Traceback" not in server.log()[logged_before:]
    assert LOSS not in server.log()


@pytest.fixture
def tab(open_tab):
    return open_tab()
