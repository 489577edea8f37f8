"""A real server on loopback and a real Chromium, for the browser tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[2]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
LAPTOP = {"width": 1366, "height": 768}
PLOT = ".st-key-figure .js-plotly-plot"
FIGURE = f"{PLOT} .main-svg"
PATIENCE = 120_000  # milliseconds; a cold start compiles kernels

_QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@dataclass
class Server:
    url: str
    process: subprocess.Popen
    log_path: Path

    def log(self):
        return self.log_path.read_text(errors="replace")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def serve(*flags, command=None, env=None, cwd=ROOT, port_flag="--port", port=None):
    """Run the `sketchkit` command, or another, until the block ends."""
    port = port or free_port()
    command = command or [sys.executable, "-m", "sketchkit.cli", "--no-browser"]
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "log").open("w") as log:
        process = subprocess.Popen(
            [*command, port_flag, str(port), *flags],
            cwd=cwd,
            env=os.environ | {"SKETCHKIT_DATA": folder} | (env or {}),  # never the user's own rooms
            stdout=log,
            stderr=subprocess.STDOUT,
        )
        server = Server(f"http://127.0.0.1:{port}", process, Path(log.name))
        try:
            _wait_for_port(server, port)
            yield server
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


def _wait_for_port(server, port):
    deadline = time.monotonic() + PATIENCE / 1000
    while server.process.poll() is None and time.monotonic() < deadline:
        try:
            socket.create_connection(("127.0.0.1", port), timeout=1).close()
            return
        except OSError:
            time.sleep(0.03)
    raise RuntimeError(f"The server did not start:\n{server.log()}")


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=_QUIET_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


# Streamlit looks idle until the server answers a change, which a busy server does late.
_WATCH_SOCKET = """window.WebSocket = class extends WebSocket {
    constructor(...given) {
        super(...given);
        this.addEventListener("message", () => (window.askedAt = window.settledSince = 0));
    }
    send(message) {
        window.askedAt = performance.now();
        super.send(message);
    }
};"""


def new_tab(browser):
    """A tab in a browser context of its own, with nothing cached."""
    context = browser.new_context(viewport=LAPTOP)
    context.add_init_script(_WATCH_SOCKET)
    context.set_default_timeout(PATIENCE)
    return context.new_page()


_SETTLED = """() => {
    const app = document.querySelector('[data-testid="stApp"]');
    const isBusy = !app || app.dataset.testScriptState !== "notRunning"
        || (window.askedAt && performance.now() - window.askedAt < 20000)
        || !document.querySelector('h1, [data-testid="stAlert"]')
        || document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')
        || document.querySelector('[aria-busy="true"], .sk-lesson .st-key-figure:empty')
        || document.querySelector(".sk-lesson .chart:not(:has(.main-svg))")
        || [...document.querySelectorAll('[class*="st-key-chart-"]')]
            .some((chart) => !chart.querySelector(".main-svg"));
    if (isBusy || !window.settledSince) window.settledSince = performance.now();
    return performance.now() - window.settledSince > 350;
}"""


def settle(tab):
    """Wait until the page has finished running and drawing."""
    tab.evaluate("window.settledSince = 0")
    tab.wait_for_function(_SETTLED, polling=50)


def visit(tab, url):
    tab.goto(url)
    settle(tab)


def alerts(tab):
    kinds = '[data-testid="stAlert"], [data-testid="stException"], .sk-lesson .notice'
    return tab.locator(kinds).all_inner_texts()


def headlines(tab):
    return tab.locator('[data-testid="stMetricValue"], .numbers output').all_inner_texts()


def query(tab):
    return dict(parse_qsl(urlsplit(tab.evaluate("location.href")).query))


def press(tab, label):
    tab.get_by_role("button", name=label).locator("visible=true").first.click()
    settle(tab)


def choose(tab, control, label):
    box = tab.get_by_role("combobox", name=control)
    box.click()
    box.fill(label)
    tab.get_by_role("option", name=label, exact=True).click()
    settle(tab)


def drawn(tab):
    """What the main figure plots, in a form to compare."""
    return tab.locator(PLOT).evaluate("p => JSON.stringify(p.data)")
