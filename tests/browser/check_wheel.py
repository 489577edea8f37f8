"""Checks a wheel that `.ci/run` has installed in FOLDER/venv. Run as a module, with FOLDER."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path

import psutil

from tests.browser import driver


def check_contents(folder):
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        names = wheel.namelist()
    assert {name.split("/")[0].split("-")[0] for name in names} == {"sketchkit"}
    assert not [name for name in names if "__pycache__" in name or "node_modules" in name]


def check_app(command, folder):
    with (
        driver.serve(command=[command, "--no-browser"], cwd=folder) as server,
        driver.chromium() as browser,
    ):
        tab = driver.new_tab(browser)
        for path in ("/distortion?v=1&sketch=countsketch&matrix=engel&r=64&p=2", "/lessons", "/"):
            driver.visit(tab, server.url + path)
            assert not driver.alerts(tab), (path, driver.alerts(tab))
            tab.locator(f"{driver.FIGURE}, .sk-lesson .card, .sk-scene").first.wait_for()
        assert tab.locator(".sk-scene [data-handle]").count()
        assert not tab.get_by_text("Deploy", exact=True).count(), "the shipped config was not read"
        connections = psutil.Process(server.process.pid).net_connections()
        assert {connection.laddr.ip for connection in connections} == {"127.0.0.1"}


def check_fit(command, folder):
    (folder / "line.csv").write_text("x,y\n0,1\n1,3\n2,5\n3,7\n4,100\n")
    arguments = [command, "fit", "line.csv", "--target", "y", "--json"]
    answer = json.loads(subprocess.check_output(arguments, cwd=folder))
    assert abs(answer["loss"] - 91) < 1e-6


def check_export(command, folder):
    lessons = driver.ROOT / "tests" / "export" / "lessons"
    arguments = [command, "export", "site", "--lessons", lessons, "--only", "tiny"]
    subprocess.run(arguments, cwd=folder, check=True)
    with driver.chromium() as browser:
        tab = driver.new_tab(browser)
        tab.goto(f"{(folder / 'site' / 'index.html').resolve().as_uri()}#/lessons?lesson=tiny")
        tab.locator(driver.FIGURE).first.wait_for()


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    command = str(folder / "venv" / "bin" / "sketchkit")
    check_contents(folder)
    check_app(command, folder)
    check_fit(command, folder)
    check_export(command, folder)
    print("The wheel works outside the checkout.")
