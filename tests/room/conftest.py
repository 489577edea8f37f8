"""One server, under a base path, for all the tests that need no browser."""

from contextlib import ExitStack

import pytest

from tests.browser import driver
from tests.room import people


class Site:
    def __init__(self, folder, running):
        self.folder, self._running, self._port = folder, running, driver.free_port()
        self.url = f"http://127.0.0.1:{self._port}/lab"
        self.start()

    def start(self):
        environment = people.ENVIRONMENT | {"STREAMLIT_SERVER_BASE_URL_PATH": "lab"}
        serving = driver.serve("--data", str(self.folder), port=self._port, env=environment)
        self.server = self._running.enter_context(serving)

    def kill(self):
        self.server.process.kill()
        self.server.process.wait()


@pytest.fixture(scope="session")
def _site(tmp_path_factory):
    with ExitStack() as running:
        yield Site(tmp_path_factory.mktemp("rooms"), running)


@pytest.fixture
def site(_site):
    yield _site
    assert "Traceback" not in _site.server.log()


@pytest.fixture
def lecturer(site):
    lecturer = people.open_room(site.url)
    lecturer.go("1")
    return lecturer


@pytest.fixture
def join(lecturer):
    return lambda: people.join(lecturer.url, lecturer.code)
