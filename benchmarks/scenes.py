"""How long a frame of each hands-on scene takes while it is dragged, in headless Chromium."""

import json
import math

import numpy as np

from benchmarks.harness import publish, table, verdict
from pages.contents import declared_pages
from tests.browser import driver
from tests.playground import hands

MOVES = 120
LIMIT = 16.0  # milliseconds
MOST_HANDLES = 3  # of different settings, in one scene

_COUNT_MESSAGES = """() => {
    const send = WebSocket.prototype.send;
    window.sent = 0;
    WebSocket.prototype.send = function (message) { window.sent++; send.call(this, message); };
}"""


def frame_times(trace: bytes) -> list[float]:
    """For each frame that redrew the scene, all the work of the page's thread since the last."""
    events = json.loads(trace)["traceEvents"]
    redraws = [event for event in events if event["name"] == "FireAnimationFrame"]
    thread = redraws[0]["pid"], redraws[0]["tid"]
    tasks = [e for e in events if e["name"] == "RunTask" and (e["pid"], e["tid"]) == thread]
    starts = sorted(event["ts"] for event in redraws)
    times = np.zeros(len(starts) + 1)
    for task in tasks:
        times[np.searchsorted(starts, task["ts"])] += task.get("dur", 0) / 1000
    return [time for time in times[1:-1] if time]


def dragged(browser, tab, handle) -> tuple[list[float], int]:
    x, y = hands.centre(handle)
    tab.mouse.move(x, y)
    tab.mouse.down()
    before = tab.evaluate("window.sent")
    categories = ["devtools.timeline", "disabled-by-default-devtools.timeline"]
    browser.start_tracing(page=tab, categories=categories)
    for move in range(MOVES):
        tab.mouse.move(x + 70 * math.sin(move / 4), y + 70 * math.sin(move / 5))
    times = frame_times(browser.stop_tracing())
    messages = tab.evaluate("window.sent") - before
    tab.mouse.up()
    driver.settle(tab)
    return times, messages


def measure() -> str:
    rows = []
    with driver.serve(env={"SKETCHKIT_WARM_UP": "0"}) as server, driver.chromium() as browser:
        tab = driver.new_tab(browser)
        scenes = [(p, panel) for p in declared_pages() for panel in p.panels if panel.is_hands_on]
        for page, panel in scenes:
            hands.open_scene(tab, f"{server.url}/{page.address}?view={panel.name}")
            tab.evaluate(_COUNT_MESSAGES)
            sliders = f'{hands.PICTURE} [role="slider"]'
            names = tab.locator(sliders).evaluate_all("all => all.map(h => h.dataset.handle)")
            drags = [
                dragged(browser, tab, tab.locator(f'{sliders}[data-handle="{name}"]').first)
                for name in list(dict.fromkeys(names))[:MOST_HANDLES]
            ]
            times = np.concatenate([times for times, _ in drags])
            messages = sum(messages for _, messages in drags)
            median, slow = np.percentile(times, [50, 95])
            is_met = slow < LIMIT and not messages
            cells = [len(times), f"{median:.1f} ms", f"{slow:.1f} ms", messages, verdict(is_met)]
            rows.append([f"`{panel.name}`", *cells])
    header = ["Scene", "Frames", "Median", "95% under", "Messages", f"Under {LIMIT:g} ms, and none"]
    return table(header, rows)


def main() -> None:
    publish("scenes", measure())


if __name__ == "__main__":
    main()
