"""Lengths in a tall matrix and in its sketch: the first view of version 1's links."""

import math

from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SEED
from pages.ui.panels.spec import Headline, Jump, Panel, Preset, View
from sketchkit.analysis.shared.distortion import distortion
from sketchkit.data.matrices import make_matrix
from sketchkit.figures.shared.text import format_number
from sketchkit.figures.start.overview import overview_figure
from sketchkit.options import Choice, Integer

_ROWS = 256

KEPT = Integer(
    "r", "Rows in the sketch", 32, "How short the stand-in is.", low=1, high=_ROWS, log=True
)
RECIPE = Choice(
    "sketch",
    "How to shrink",
    "gaussian",
    "Add up all the rows with random weights, or keep a few rows and drop the rest.",
    choices={"gaussian": "Mix all the rows", "uniform": "Pick a few rows"},
)
TABLE = Choice(
    "matrix",
    "The tall table",
    "gaussian",
    "Random numbers of similar size, or numbers of which a few are huge.",
    choices={"gaussian": "Similar rows", "cauchy": "A few huge rows"},
)

_WAYS_IN = (
    Jump("Take the first lesson", "lessons"),
    Jump("Measure distortion", "distortion"),
    Jump("Fit a line through outliers", "regression"),
    Jump("Browse the embeddings", "catalogue"),
    Jump("Use your own data", "your-data"),
)


def _first_picture(settings: Settings) -> View:
    A = make_matrix(settings.matrix, n=_ROWS, d=2, seed=settings.seed)
    SA = settings.make_sketch(n=_ROWS, p=2) @ A
    worst = distortion(A, SA, p=2)
    low, high, kappa = worst.low, worst.high, worst.kappa
    if math.isinf(kappa):
        meaning = "This sketch measures one mix of the columns as zero: it has lost a dimension."
    else:
        meaning = (
            f"With {settings.r} of {_ROWS} rows, the sketch measures every mix of the columns at "
            f"between **{format_number(low)}** and **{format_number(high)}** times its true length."
        )
    return View(
        overview_figure(A, SA),
        (
            Headline("low", "Lowest ratio", low, "Sketched length ÷ true length, at its least."),
            Headline("high", "Highest ratio", high, "The same, at its greatest."),
            Headline(
                "distortion",
                "Distortion",
                kappa,
                "The highest ratio divided by the lowest. A perfect sketch has 1.",
            ),
        ),
        meaning,
        f"""import sketchkit as sk

A = sk.make_matrix("{settings.matrix}", n={_ROWS}, d=2, seed={settings.seed})
S = {settings.sketch_python(n=_ROWS, p=2)}
D = sk.distortion(A, S @ A, p=2)
low, high, distortion = D.low, D.high, D.kappa
""",
        notes=("This is one draw: by luck, a few more rows can do a little worse.",),
        jumps=_WAYS_IN,
    )


PANEL = Panel(
    "picture",
    "Every mix of the columns",
    "The closer the curve is to the dashed line, the better the sketch keeps lengths.",
    _first_picture,
    (KEPT, RECIPE, TABLE, SEED),
    (
        Preset("Keep more rows", {"r": 128}),
        Preset("Keep only four", {"r": 4}),
        Preset("Mix a table with huge rows", {"matrix": "cauchy"}),
        Preset(
            "Pick rows, and miss the huge ones",
            {"matrix": "cauchy", "sketch": "uniform", "r": 16},
            breaks=True,
        ),
    ),
    r"""
A *mix* of the columns of $A$ is the vector $Ax$, where $x$ lists the amount of each column. Its
length is $\|Ax\|_2$, the square root of the sum of its squared entries. The curve is
$\|SAx\|_2 / \|Ax\|_2$ as $x$ turns through half a circle, and the distortion is

$$
\kappa = \max_x \frac{\|SAx\|_2}{\|Ax\|_2} \Big/ \min_x \frac{\|SAx\|_2}{\|Ax\|_2}.
$$

Here it is exact, from singular values. If $A$ has $d$ columns and $S$ has $r$ rows of independent
Gaussian entries, the ratios lie between about $1 - \sqrt{d/r}$ and $1 + \sqrt{d/r}$, however tall
$A$ is (Davidson and Szarek 2001, as Meng and Mahoney 2013 cite it in §1).
""",
)
