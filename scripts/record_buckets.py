"""Records the README's animation from the running app: `python -m scripts.record_buckets`.

It needs the test extra, and chromium on the PATH.
"""

import io
from collections.abc import Iterator
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page

from tests.browser import driver
from tests.playground import hands

FILE = Path(__file__).resolve().parents[1] / "docs" / "buckets.gif"
FRAME, PAUSE = 80, 2200  # milliseconds
WIDTH, HEIGHT = 960, 412  # of the scene's picture


def frames(tab: Page) -> Iterator[tuple[Image.Image, int]]:
    """The rows go in, 5 meets −4, and then row 9 is pulled to another bucket."""
    box = tab.locator(hands.PICTURE).bounding_box()
    assert box is not None
    box["width"] = box["height"] * WIDTH / HEIGHT

    def shot(milliseconds: int = FRAME) -> tuple[Image.Image, int]:
        tab.clock.run_for(FRAME)
        picture = Image.open(io.BytesIO(tab.screenshot(clip=box))).convert("RGB")
        return picture.resize((WIDTH, HEIGHT), Image.Resampling.LANCZOS), milliseconds

    tab.clock.pause_at(tab.evaluate("Date.now()") / 1000 + 60)
    yield shot(PAUSE)
    tab.get_by_role("button", name="Play", exact=True).dispatch_event("click")
    yield shot()
    while tab.get_by_role("button", name="Pause").count():
        yield shot()
    yield shot(PAUSE)
    x, y = hands.centre(hands.handle(tab, "Bucket of row 9"))
    tab.mouse.move(x, y)
    yield shot(PAUSE // 2)
    tab.mouse.down()
    tab.mouse.move(x + 100, y - 0.1 * box["height"])
    yield shot(2 * PAUSE)


def main() -> None:
    with driver.serve(env={"SKETCHKIT_WARM_UP": "0"}) as server, driver.chromium() as browser:
        tab = driver.new_tab(browser)
        tab.clock.install()
        hands.open_scene(tab, f"{server.url}/playground?view=buckets")
        pictures, durations = zip(*frames(tab), strict=True)
    # One palette, so that each frame stores only what changed.
    palette = pictures[-1].quantize(64)
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in pictures)
    first.save(FILE, save_all=True, append_images=rest, duration=list(durations), loop=0)
    print(f"{FILE.name}: {len(pictures)} frames, {FILE.stat().st_size / 1000:,.0f} kB")


if __name__ == "__main__":
    main()
