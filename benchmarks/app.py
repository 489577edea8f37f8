"""How long the app takes in Chromium: from a click to a redrawn figure, and from a start."""

import random
import statistics
import sys
import tempfile
import time
from urllib.parse import urlencode

from benchmarks.harness import publish, table, verdict
from pages.contents import LABELS, declared_pages
from pages.ui.panels.links import write_link
from tests.browser import driver

MAIN_PAGES = ("distortion", "level-sets", "heavy-light", "regression")
LARGE = "distortion?v=1&sketch=sparse-cauchy&n=1048576&d=16&r=1024"
CLICKS = 15
YARDSTICK = {
    "command": [sys.executable, "-m", "streamlit", "run", "benchmarks/empty_page.py"],
    "port_flag": "--server.port",
}

# Timed inside the page, up to the first frame on which Plotly has drawn other data.
_CLICK_TO_FIGURE = """async () => {
    const plot = () => document.querySelector(".st-key-figure .js-plotly-plot");
    const old = plot().data;
    const button = [...document.querySelectorAll("button")]
        .find((b) => b.innerText.includes("Draw again"));
    const began = performance.now();
    button.click();
    const isRedrawn = (p) => p?._fullData && p.data !== old && p.querySelector(".trace, .hm");
    while (!isRedrawn(plot())) {
        if (performance.now() - began > 60000) throw new Error(`No redraw at ${location.href}`);
        await new Promise(requestAnimationFrame);
    }
    return (performance.now() - began) / 1000;
}"""


def redraw_seconds(tab):
    seconds = tab.evaluate(_CLICK_TO_FIGURE)
    driver.settle(tab)
    return seconds


def median_redraws(browser, urls, clicks):
    """Pages take turns in changing order, so that drift and each other's wake hit all alike."""
    tabs = {name: driver.new_tab(browser) for name in urls}
    for name, tab in tabs.items():
        driver.visit(tab, urls[name])
        redraw_seconds(tab)
    # A page's cached twin must come after it, so the twins take their turns last.
    rng, rounds = random.Random(0), []
    for _ in range(clicks):
        order = sorted(
            rng.sample(list(tabs), len(tabs)), key=lambda name: name.startswith("cached")
        )
        rounds.append({name: redraw_seconds(tabs[name]) for name in order})
    for tab in tabs.values():
        tab.context.close()
    return {name: statistics.median(times[name] for times in rounds) for name in urls}


def wait_for(tab, selector):
    # A locator's own waiting backs off to half a second, which would be counted.
    tab.wait_for_function("(s) => document.querySelector(s)", arg=selector, polling=20)


def start_seconds(browser, **launch):
    """From launching the command to the Start page's title, and to its figure."""
    tab = driver.new_tab(browser)
    began = time.perf_counter()
    with driver.serve(**launch) as server:
        tab.goto(server.url, wait_until="commit")
        wait_for(tab, "h1")
        title = time.perf_counter() - began
        wait_for(tab, f"{driver.FIGURE}, .sk-scene")
        figure = time.perf_counter() - began
    tab.context.close()
    return title, figure


def opening_query(page, seed):
    return urlencode(write_link(page.opening_panel, page.opening_settings()) | {"seed": seed})


def redraw_rows(browser):
    # Without the warm-up, which would compete; each page's first click is not timed.
    with driver.serve(env={"SKETCHKIT_WARM_UP": "0"}) as server, driver.serve(**YARDSTICK) as empty:
        # Each page counts up from a seed of its own, so that none finds another's matrix cached.
        urls = {
            page.address: f"{server.url}/{page.address}?{opening_query(page, 1000 * index)}"
            for index, page in enumerate(declared_pages(), 1)
            if not page.opening_panel.is_hands_on
        }
        main = {name: urls.pop(name) for name in MAIN_PAGES}
        others = median_redraws(browser, urls | {"large": f"{server.url}/{LARGE}"}, 5)
        # A second visitor follows the first through the same seeds, and so computes nothing.
        cached = {f"cached {name}": url for name, url in main.items()}
        bare = {f"bare {name}": f"{empty.url}/?figure={name}" for name in MAIN_PAGES}
        times = median_redraws(browser, {"empty": empty.url} | main | cached | bare, CLICKS)
    floor, large = times.pop("empty"), others.pop("large")

    def shown(seconds):
        return f"{1e3 * seconds:.0f} ms, {seconds / floor:.1f}×"

    def main_row(name):
        own, cached, bare = (times[prefix + name] for prefix in ("", "cached ", "bare "))
        goal = f"2×: {verdict(own <= 2 * floor)}"
        return LABELS[name], shown(own), goal, shown(cached), shown(bare)

    def other_row(label, seconds):
        return label, shown(seconds), f"1 s: {verdict(seconds <= 1)}", "", ""

    return [
        ("An empty page with one chart of three bars", shown(floor), "", "", ""),
        *map(main_row, MAIN_PAGES),
        *(other_row(LABELS[name], seconds) for name, seconds in others.items()),
        other_row("Distortion, sparse Cauchy, 2²⁰×16", large),
    ]


def start_rows(browser):
    runs = {"sketchkit, empty Numba cache": [], "sketchkit, warm Numba cache": []}
    floors = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as cache:
            for times in runs.values():
                times.append(start_seconds(browser, env={"NUMBA_CACHE_DIR": cache}))
        floors.append(start_seconds(browser, **YARDSTICK))
    medians = map(statistics.median, zip(*floors, strict=True))
    yield "The empty page", *(f"{seconds:.1f} s" for seconds in medians), "", ""
    for (name, times), target in zip(runs.items(), (5, 3), strict=True):
        title, figure = map(statistics.median, zip(*times, strict=True))
        yield name, f"{title:.1f} s", f"{figure:.1f} s", f"{target} s", verdict(title <= target)


def main():
    with driver.chromium() as browser:
        redraws, starts = redraw_rows(browser), list(start_rows(browser))
    publish(
        "app",
        f"""
From a click on "Draw again" to the redrawn main figure, as each page opens, in headless Chromium
on the same cores as the server. Every click is a fresh seed, so no cache helps. Medians of {CLICKS}
clicks for the empty page and the four main pages, taking turns, and of 5 for the rest. Ratios are
to the empty page. "From the cache" is the same page with its result computed already, so no faster
kernel could beat it. "Its figure alone" is the empty page with that page's figure, computed
beforehand, in place of the three bars.

{table(["Page", "Redraw", "Target", "From the cache", "Its figure alone"], redraws)}

From launching `sketchkit` to the Start page, in a browser with nothing cached; median of 3. The
target is for the page, which shows a notice in place of its figure while kernels compile.

{table(["Start of", "Page", "Its figure", "Target", ""], starts)}
""",
    )


if __name__ == "__main__":
    main()
