"""A small S, entry by entry."""

from dataclasses import replace

import numpy as np

from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SEED, SKETCH, D, N, P, R
from pages.ui.panels.spec import Headline, Panel, Preset, View
from sketchkit.figures.shared.sketch_picture import sketch_picture
from sketchkit.figures.shared.text import format_number

_N = replace(N, default=48, high=96, help="How wide S is. It is kept small here, to be legible.")
_D = replace(D, default=2, high=8, help="Some embeddings size their parts by d.")
_R = replace(R, default=16, high=32, help="How tall S is. It is kept small here, to be legible.")


def _compute(settings: Settings) -> View:
    sketch = settings.make_sketch()
    S = sketch.toarray()
    sizes = np.abs(S[S != 0])
    per_column = sizes.size / settings.n
    unread = int(np.sum(~S.any(axis=0)))
    peak = float(sizes.max() / np.median(sizes)) if sizes.size else 0.0
    meaning = (
        f"Each row of A is added into **{format_number(per_column)}** of the {settings.r} rows of "
        "SA on average. "
    )
    if peak < 1 + 1e-9:
        share = "Most of" if sizes.size and np.ptp(sizes) > 1e-9 * sizes.max() else "All"
        meaning += f"{share} the weights have the same size."
    else:
        meaning += f"The largest weight is **{format_number(peak)}** times the median one."
    if unread:
        meaning += f" **{unread} of {settings.n}** rows of A are never read."
    return View(
        sketch_picture(S, sketch.parts),
        (
            Headline(
                "per_column",
                "Non-zeros a column",
                per_column,
                "The average. For a sparse embedding, the work of S @ A grows with it.",
            ),
            Headline(
                "peak",
                "Largest ÷ median entry",
                peak,
                "Among the non-zeros. Heavy-tailed weights make it large.",
            ),
            Headline("unread", "Empty columns", unread, "Each is a row of A that S ignores."),
        ),
        meaning,
        f"""import numpy as np
import sketchkit as sk

S = {settings.sketch_python()}.toarray()
sizes = abs(S[S != 0])
per_column = sizes.size / {settings.n}
peak = sizes.max() / np.median(sizes) if sizes.size else 0
unread = np.sum(~S.any(axis=0))
""",
        notes=(
            f"{sketch.info.recipe} Source: {sketch.info.source}.",
            "Larger entries have larger marks. Point at one for its value.",
        ),
        data={f"column {j + 1}": column for j, column in enumerate(S.T)},
    )


PANEL = Panel(
    "picture",
    "S as a picture",
    "Each mark is a non-zero of S, and its column says which rows of SA one row of A is added to.",
    _compute,
    (SKETCH, _N, _D, _R, P, SEED),
    (
        Preset("Dense: Gaussian", {"sketch": "gaussian"}),
        Preset("One a column: CountSketch", {"sketch": "countsketch"}),
        Preset("A few giants: dense Cauchy", {"sketch": "cauchy"}),
        Preset("Sampling levels", {"sketch": "random-boundary", "branching": 4.0, "r": 24}),
        Preset("Most rows are never read", {"sketch": "uniform"}, breaks=True),
    ),
    r"""
Row $k$ of the sketch is $\sum_j S_{kj} a_j$, a weighted sum of the rows $a_j$ of $A$. So column $j$
of $S$ says where row $j$ of $A$ goes, and with what weights.

A dense $S$ costs $r$ operations for each non-zero of $A$. With $s$ non-zeros a column it costs $s$,
and $s = 1$ is *input-sparsity time* (Meng and Mahoney 2013, Theorems 1 and 2). The price is that
two important rows of $A$ may land in the same row of $SA$ with nothing else to tell them apart.

$S$ is written out only for this picture. Elsewhere each column is recomputed from the seed when it
is needed, and never stored.
""",
    question="What does a sketching matrix look like?",
)
