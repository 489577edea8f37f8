"""A tall table is mixed into a short one, which gives nearly the same answer."""

from typing import Any

import numpy as np

from pages.ui.panels.hands_on import HandsOn
from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SEED
from pages.ui.panels.spec import Headline, Jump, Panel, Preset, View
from sketchkit.analysis.start.mixing import OTHER_DRAWS, ROWS, mix, sales
from sketchkit.figures.shared.text import format_share
from sketchkit.options import Integer

_STOPS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128)
_ROWS_IN_SIGHT = 12

KEPT = Integer("r", "Rows in the sketch", 8, "The height of SA.", low=1, high=128, log=True)


def _stop(r: int, seed: int) -> dict[str, Any]:
    mixed = mix(r, seed)
    columns = mixed.S[:, [*range(_ROWS_IN_SIGHT), -1]]
    return {
        "r": r,
        "short": mixed.short.round(1).tolist(),
        "buckets": np.argmax(columns != 0, axis=0).tolist(),
        "signs": columns.sum(axis=0).tolist(),
        "others": mixed.others.round(3).tolist(),
        "typical": mixed.typical_error,
    }


def _mixing(settings: Settings) -> View:
    r, seed = settings.r, settings.seed
    mixed = mix(r, seed)
    given = {"tall": sales().tolist(), "stops": [_stop(k, seed) for k in sorted({*_STOPS, r})]}
    error, typical = mixed.error, mixed.typical_error
    return View(
        HandsOn("start/mixing.js", settings, given),
        (
            Headline(
                "error",
                "This sketch's error",
                error,
                "In the price of a kilo.",
                format_share(error),
            ),
            Headline(
                "typical",
                "Typical error",
                typical,
                f"The mean error of {OTHER_DRAWS} other draws with as many rows.",
                format_share(typical),
            ),
        ),
        f"A **sketch** is a short table mixed from a tall one. With **{r}** of {ROWS:,} rows, this "
        f"one finds the price of a kilo to within **{format_share(error)}**.",
        f"""from sketchkit.analysis.start.mixing import mix

mixed = mix(r={r}, seed={seed})
error, typical = mixed.error, mixed.typical_error
""",
        data={"kilos": sales()[:, 0], "price": sales()[:, 1]}
        | {"mixed kilos": mixed.short[:, 0], "mixed price": mixed.short[:, 1]},
        jumps=(
            Jump("Start lesson 1", "lessons", changes={"lesson": "short-for-tall"}, is_main=True),
            Jump("Change a sketch by hand", "playground"),
            Jump("Use your own data", "your-data"),
        ),
    )


PANEL = Panel(
    "mixing",
    "Mixing rows",
    "Drag the number of rows.",
    _mixing,
    (KEPT, SEED),
    (Preset("Keep 128 rows", {"r": 128}), Preset("Keep only one", {"r": 1}, breaks=True)),
    r"""
The tall table $A$ holds made-up sales. Each row gets a random sign and is added to a random row of
the short table $SA$; this $S$ is a CountSketch (Meng and Mahoney 2013, §2). Both tables are then
asked for the number $c$ that makes $\sum (\text{price} - c \cdot \text{kilos})^2$ least.

If every price were exactly $c$ times its kilos, every sum and difference of rows would be too. Only
the scatter around the line disturbs the answer, and the error falls like $1/\sqrt{r}$ for $r$ rows,
however tall $A$ is.
""",
    is_hands_on=True,
)
