"""One direction in the hand, then many: where the Distortion page's histogram comes from."""

import math
from functools import lru_cache
from itertools import product
from typing import Any

from pages.ui.panels.hands_on import HandsOn
from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SEED
from pages.ui.panels.spec import Headline, Jump, Panel, Preset, View
from sketchkit.analysis.playground.directions import ROWS, Plane, sketched_plane, small_matrix
from sketchkit.figures.shared.text import format_number
from sketchkit.options import Choice, Integer, Real, Records
from sketchkit.randomness import Stream

_MOST_ROWS, _MOST_DROPS = 14, 300

X = Records(
    "x",
    "The mix x",
    (1.5, 0.5),
    "How much of each column of A goes into the vector Ax.",
    fields=(Real("an entry of x", "Entry", 0.0, "", low=-2, high=2),),
    least=2,
    most=2,
)
KEPT = Integer("r", "Rows in the sketch", 6, "The height of SA.", low=1, high=_MOST_ROWS)
NORM = Integer("p", "Norm", 2, "2 is the ordinary length, and 1 adds sizes.", low=1, high=2)
KIND = Choice(
    "kind",
    "Sketch",
    "mix",
    "Add up all the rows with random weights, or keep a few and drop the rest.",
    choices={"mix": "Mix rows", "pick": "Pick rows"},
)
TABLE = Choice(
    "table",
    "Matrix",
    "even",
    "Rows of like size, or two rows that hold everything.",
    choices={"even": "Even A", "spiked": "Spiked A"},
)
DROPS = Integer(
    "drops", "Random directions", _MOST_DROPS, "How many have fallen.", low=0, high=_MOST_DROPS
)
NET = Integer("net", "Directions in the net", 0, "Evenly spaced; 0 for no net.", low=0, high=64)


@lru_cache(maxsize=64)
def _given(seed: int) -> dict[str, Any]:
    cases: dict[str, Any] = {}
    for table, kind, p in product(TABLE.choices, KIND.choices, (1, 2)):
        planes = [sketched_plane(table, kind, r=r + 1, p=p, seed=seed) for r in range(_MOST_ROWS)]
        cases[f"{table} {kind} {p}"] = {
            "A": small_matrix(table, p).tolist(),
            "sketches": [
                {"SA": at.SA.tolist(), "low": at.low, "high": at.high, "read": at.read}
                for at in planes
            ],
        }
    angles = 2 * math.pi * Stream(seed, "rain").uniform(_MOST_DROPS)
    return {"cases": cases, "angles": angles.round(3).tolist()}


def _about_all(plane: Plane, net: int) -> str:
    low, high = format_number(plane.low), format_number(plane.high)
    if math.isinf(plane.kappa):
        return "The sketch measures some direction as **0**: it has lost a dimension."
    if not net:
        return f"Every other direction lies between **{low}** and **{high}**."
    proved = plane.net(net).proved
    if math.isinf(proved):
        return f"A net of {net} is too coarse: it proves nothing about the directions in between."
    return (
        f"Checking only the net's {net} directions proves a distortion of at most "
        f"**{format_number(proved)}** for all of them. The truth is {format_number(plane.kappa)}."
    )


def _directions(settings: Settings) -> View:
    table, kind, x, net = (settings[name] for name in ("table", "kind", "x", "net"))
    plane = sketched_plane(table, kind, r=settings.r, p=settings.p, seed=settings.seed)
    ratio = plane.ratio(x)
    python = f"""from sketchkit.analysis.playground.directions import sketched_plane

plane = sketched_plane("{table}", "{kind}", r={settings.r}, p={settings.p}, seed={settings.seed})
ratio, low, high, kappa = plane.ratio({list(x)}), plane.low, plane.high, plane.kappa
"""
    if net:
        checked = plane.net(net)
        python += f"seen, proved = plane.net({net}).seen, plane.net({net}).proved\n"
        more = (
            Headline("seen", "Among those checked", checked.seen, "The net's own distortion."),
            Headline("proved", "Proved limit on distortion", checked.proved, "From the net alone."),
        )
    else:
        more = (
            Headline("low", "Lowest ratio", plane.low, "The least ratio of any x. Exact."),
            Headline("high", "Highest ratio", plane.high, "The greatest ratio of any x. Exact."),
        )
    about_x = (
        "x = 0 has no direction: both lengths are 0."
        if math.isnan(ratio)
        else f"The sketch measures this x at **{format_number(ratio)}** times its true length."
    )
    return View(
        HandsOn("playground/directions.js", settings, _given(settings.seed)),
        (
            Headline("ratio", "Ratio at x", ratio, "Sketched length ÷ true length."),
            *more,
            Headline("kappa", "Distortion", plane.kappa, "The highest ratio ÷ the lowest."),
        ),
        f"{about_x} {_about_all(plane, net)}",
        python,
        data={"A, column 1": plane.A[:, 0], "A, column 2": plane.A[:, 1]}
        | {"SA, column 1": plane.SA[:, 0], "SA, column 2": plane.SA[:, 1]},
        jumps=(Jump("The same at full size: Distortion", "distortion"),),
    )


PANEL = Panel(
    "directions",
    "Directions",
    "Drag x around, and find the direction that the sketch gets most wrong.",
    _directions,
    (X, KEPT, NORM, KIND, TABLE, DROPS, NET, SEED),
    (
        Preset("Lay a net", {"net": 24}),
        Preset("Measure in ℓ₁", {"p": 1}),
        Preset("Keep one row", {"r": 1}, breaks=True),
        Preset("Pick rows of a spiked A", {"kind": "pick", "table": "spiked", "r": 4}, breaks=True),
    ),
    rf"""
$A$ is ${ROWS} \times 2$, so each point $x$ of the plane gives a vector $Ax$. The two curves are the
*unit balls* $\|Ax\|_p = 1$ and $\|SAx\|_p = 1$. Where the sketch stretches, its length reaches 1
sooner. Mixing is Gaussian in $\ell_2$ and Cauchy in $\ell_1$.

**Why a net is enough.** Let every $x$ with $\|Ax\| = 1$ have a point $v$ of the net with
$\|A(x - v)\| \le \gamma < 1$, and let the net's ratios lie in $[a, b]$. Write $h$ for the greatest
ratio of all. Then $\|SAx\| \le \|SAv\| + \|SA(x - v)\| \le b + \gamma h$, so

$$
a - \gamma h \le \|SAx\| \le h \le b / (1 - \gamma).
$$

In $d$ dimensions such a net has up to $(3/\gamma)^d$ points, which is why $r$ grows with $d$. Wang
and Woodruff 2022 use nets in this way (Definition 2.15 and Lemma 2.16).
""",
    question="Is every direction kept?",
    is_hands_on=True,
)
