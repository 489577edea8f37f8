"""Two lines through points that can be dragged, and the lines of samples of them."""

import numpy as np

from pages.ui.panels.hands_on import HandsOn
from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SEED
from pages.ui.panels.spec import Headline, Jump, Panel, Preset, View
from sketchkit.analysis.playground.outliers import (
    CLOUD,
    GOOD,
    MOST_DRAWS,
    MOST_POINTS,
    TREND,
    Points,
    Resampled,
    best_line,
    cloud,
    lottery,
    placed,
    resample,
)
from sketchkit.figures.shared.text import format_number
from sketchkit.options import Choice, Integer, Records

_FAR = (CLOUD, 96, 20)
_NORMS = {"squares": 2, "l1": 1}

POINTS = Records(
    "points",
    "Points placed",
    (CLOUD, 46, 6),
    "The number, x and y of each point that was moved or added. x = -1 takes it away.",
    fields=(
        Integer("a point", "Point", 1, "", low=1, high=MOST_POINTS),
        Integer("x", "x", 0, "", low=-1, high=100),
        Integer("y", "y", 0, "", low=0, high=100),
    ),
    most=MOST_POINTS,
)
COUNT = Integer("count", "Points in the cloud", CLOUD, "Before any are placed.", low=0, high=CLOUD)
SAMPLE = Choice(
    "sample",
    "Sampling",
    "none",
    "How the points of a sample are picked.",
    choices={"none": "All points", "uniform": "Uniform sample", "importance": "By importance"},
)
LOSS = Choice(
    "loss",
    "Line fitted to a sample",
    "squares",
    "It also decides what importance is: leverage, or the ℓ₁ Lewis weight.",
    choices={"squares": "Squares", "l1": "ℓ₁"},
)
SIZE = Integer("size", "Points in a sample", 8, "How many points a sample keeps.", low=2, high=20)
DRAWS = Integer("draws", "Samples", MOST_DRAWS, "How many are drawn.", low=0, high=MOST_DRAWS)


def _about_lines(points: Points, squares: float, l1: float) -> str:
    if np.ptp(points.x) == 0:
        return "Every point has the same x, so any slope fits as well as any other. We draw 0."
    if len(points.x) == 2:
        return "Two points decide a line, so both fits pass through them."
    slopes = (
        f"Least squares has slope **{format_number(round(squares, 9))}** and the ℓ₁ line "
        f"**{format_number(round(l1, 9))}**; the cloud was scattered around {TREND[1]}."
    )
    if abs(squares - TREND[1]) > abs(l1 - TREND[1]) + 0.1:
        return f"{slopes} In least squares, a point pulls harder the further off it lies."
    return slopes


def _about_samples(found: Resampled, settings: Settings) -> str:
    if not settings["draws"]:
        return "No sample is drawn yet. Play or Step draws them, one at a time."
    how = "uniformly" if settings["sample"] == "uniform" else "by importance"
    return (
        f"Of {settings['draws']} drawn {how}, **{found.kept}** kept the most important point, "
        f"and **{found.good}** gave a line within {GOOD - 1:.0%} of the least loss."
    )


def _outliers(settings: Settings) -> View:
    seed, count, p = settings.seed, settings["count"], _NORMS[settings["loss"]]
    points = placed(settings["points"], count=count, seed=seed)
    squares, l1 = (float(best_line(points, norm)[1]) for norm in (2, 1))
    importance = points.importance(p)
    headlines = [
        Headline("squares", "Least-squares slope", squares, "Of the line through all the points."),
        Headline("l1", "ℓ₁ slope", l1, "Of the line with the least sum of vertical distances."),
    ]
    python = f"""from sketchkit.analysis.playground.outliers import best_line, placed, resample

points = placed({list(settings["points"])}, count={count}, seed={seed})
squares, l1 = best_line(points, p=2)[1], best_line(points, p=1)[1]
"""
    if (method := settings["sample"]) == "none":
        name = "leverage" if p == 2 else "Lewis weight"
        about = "From 0 to 1. At 1, the point alone decides where the line passes it."
        headlines.append(Headline("largest", f"Largest {name}", float(importance.max()), about))
        python += f"largest = points.importance(p={p}).max()\n"
        meaning = _about_lines(points, squares, l1)
    else:
        size, draws = settings["size"], settings["draws"]
        found = resample(points, method, p=p, size=size, draws=draws, seed=seed)
        about = f"Samples whose line has at most {GOOD} times the least loss, on all the points."
        headlines += [
            Headline(
                "kept", "Samples with the biggest circle", found.kept, "The most important point."
            ),
            Headline("good", "Good lines", found.good, about),
        ]
        python += (
            f'found = resample(points, "{method}", p={p}, size={size}, draws={draws}, seed={seed})'
            "\nkept, good = found.kept, found.good\n"
        )
        meaning = _about_samples(found, settings)
    given = {"cloud": cloud(seed).tolist(), "tickets": lottery(seed).tolist()}
    return View(
        HandsOn(
            "playground/outliers.js",
            settings,
            given | {"trend": list(TREND), "good": GOOD},
        ),
        tuple(headlines),
        meaning,
        python,
        data={"point": points.numbers, "x": points.x, "y": points.y, "importance": importance},
        jumps=(Jump("The same at full size: Regression", "regression"),),
    )


PANEL = Panel(
    "outliers",
    "Outliers",
    "Drag a point up and down, and then far to the side.",
    _outliers,
    (POINTS, COUNT, SAMPLE, LOSS, SIZE, DRAWS, SEED),
    (
        Preset("No outlier", {"points": ()}),
        Preset("A point far to the side", {"points": _FAR}),
        Preset("Keep it by importance", {"points": _FAR, "sample": "importance"}),
        Preset("Lose it by chance", {"points": _FAR, "sample": "uniform"}, breaks=True),
        Preset(
            "Fool the ℓ₁ line too",
            {"points": (*_FAR, 39, 92, 24, 38, 98, 14, 37, 89, 17, 36, 99, 27)},
        ),
    ),
    r"""
Least squares minimises $\sum_i r_i^2$, where $r_i$ is point $i$'s height above the line, so a point
pulls in proportion to $r_i$. The $\ell_1$ line minimises $\sum_i |r_i|$, so only the side that a
point is on counts. Enough points far to the side still turn it. Where several $\ell_1$ lines tie,
we draw their mean.

A point's area shows its importance, which depends on $x$ alone. For least squares that is its
leverage, $1/n + (x_i - \bar x)^2 / \sum_j (x_j - \bar x)^2$ (Drineas, Mahoney and Muthukrishnan
2006). For $\ell_1$ it is its Lewis weight (Cohen and Peng 2015).

A sample keeps a point with a chance in proportion to its importance, up to 1, or with the same
chance for all. It weights the point by one over that chance (priority sampling: Duffield, Lund and
Thorup 2007).
""",
    question="Which points decide a line?",
    is_hands_on=True,
)
