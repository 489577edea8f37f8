"""`sketchkit export` of every built-in lesson: its time, its size, and what a step first loads."""

import gzip
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from benchmarks.harness import publish, table, verdict
from pages.lessons.library import built_in
from tests.browser import driver


def compressed(path: Path) -> int:
    return len(gzip.compress(path.read_bytes(), 6))


def first_loads(index: Path) -> list[int]:
    """For each lesson, the bytes that a new browser needs until step 1 shows its figure."""
    sizes = []
    with driver.chromium() as browser:
        for name in built_in():
            tab = driver.new_tab(browser)
            asked: list[str] = []
            tab.on("request", lambda request, asked=asked: asked.append(request.url))
            tab.goto(f"{index.as_uri()}#/lessons?v=1&lesson={name}&step=1")
            tab.locator(f"{driver.FIGURE}, .sk-scene > svg").first.wait_for()
            files = [url2pathname(urlsplit(url).path) for url in asked if url.startswith("file:")]
            sizes.append(sum(compressed(Path(file)) for file in files))
            tab.context.close()
    return sizes


def measure(folder: Path) -> str:
    began, before = time.perf_counter(), os.times()
    subprocess.run([sys.executable, "-m", "sketchkit.cli", "export", folder], check=True)
    seconds, after = time.perf_counter() - began, os.times()
    cpu = sum(after[2:4]) - sum(before[2:4])  # of the children
    sizes = [path.stat().st_size for path in folder.rglob("*") if path.is_file()]
    size, loads = sum(sizes) / 1e6, [load / 1e6 for load in first_loads(folder / "index.html")]
    rows = [
        ["Time", f"{seconds:.0f} s ({cpu:.0f} s of CPU)", "300 s", verdict(seconds < 300)],
        ["Size", f"{size:.1f} MB in {len(sizes)} files", "40 MB", verdict(size < 40)],
        [
            "A lesson's first step, under gzip",
            f"{min(loads):.2f} to {max(loads):.2f} MB",
            "2 MB",
            verdict(max(loads) < 2),
        ],
    ]
    return table([f"{len(built_in())} lessons", "Measured", "Target: under", ""], rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        publish("export", measure(Path(folder)), document="export.md")


if __name__ == "__main__":
    main()
