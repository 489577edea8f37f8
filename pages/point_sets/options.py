"""Settings that the panels share, and the points that they describe."""

from typing import Any

from pages.ui.panels.settings import Settings, keywords
from sketchkit.analysis.point_sets.distances import Pairs
from sketchkit.data.point_sets import POINT_SETS, make_points
from sketchkit.options import Choice, Integer, Real

POINTS = Choice(
    "points",
    "Point set",
    "words",
    "  \n".join(f"**{info.label}.** {info.description}" for info in POINT_SETS.values()),
    choices={name: info.label for name, info in POINT_SETS.items()},
)
COUNT = Integer("count", "Points, N", 200, "How many points there are.", low=4, high=1024, log=True)
DIMENSION = Integer(
    "n", "Dimension, n", 2048, "The coordinates of a point.", low=32, high=8192, log=True
)
ROWS = Integer(
    "r", "Dimension kept, r", 384, "The coordinates left after S.", low=2, high=1024, log=True
)
SPARSITY = Integer(
    "s",
    "Non-zeros a column, s",
    8,
    "Each coordinate of a point is added to s of the r outputs, so the work is s times that of "
    "feature hashing.",
    low=2,
    high=64,
    log=True,
)
EPSILON = Real(
    "epsilon",
    "Tolerance, ε",
    0.3,
    "A pair is kept if its squared distance changes by a factor between 1 − ε and 1 + ε.",
    low=0.05,
    high=0.95,
    step=0.05,
)
ELL = Integer(
    "ell", "Non-zeros a point, ℓ", 4, "The size of the subsets in the hard set.", low=1, high=16
)
APPLIES = {"ell": lambda settings: settings["points"] == "hard"}


def _point_arguments(settings: Settings) -> dict[str, Any]:
    subsets = {"ell": settings["ell"]} if settings["points"] == "hard" else {}
    count = settings.get("count", COUNT.default)
    return {"n": settings.n, "count": count, "seed": settings.seed} | subsets


def make_pairs(settings: Settings) -> Pairs:
    return Pairs(make_points(settings["points"], **_point_arguments(settings)))


def pairs_python(settings: Settings) -> str:
    return (
        f'pairs = Pairs(make_points("{settings["points"]}"{keywords(_point_arguments(settings))}))'
    )


def size_notes(settings: Settings, pairs: Pairs) -> tuple[str, ...]:
    notes = []
    if (count := pairs.points.shape[1]) < _point_arguments(settings)["count"]:
        notes.append(f"This set has only {count:,} points.")
    if settings.r >= settings.n:
        notes.append("With r ≥ n, nothing is reduced.")
    return tuple(notes)
