"""A photograph at rank k, from the randomized SVD."""

from dataclasses import replace

from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SEED, SKETCH
from pages.ui.panels.spec import Headline, Panel, Preset, Steps, View
from sketchkit.analysis.uses.photograph import RankTrial, rank_trial
from sketchkit.data.media import PHOTOGRAPH_CREDIT
from sketchkit.figures.shared.text import format_share
from sketchkit.figures.uses.photograph import photograph_figure
from sketchkit.options import Integer

_RANKS = (1, 2, 5, 10, 20, 40, 80, 160)
_FAMILIES = ("gaussian", "rademacher", "srht", "countsketch", "uniform")

EMBEDDING = replace(
    SKETCH, default="gaussian", choices={name: SKETCH.choices[name] for name in _FAMILIES}
)
RANK = Integer(
    "k", "Rank, k", 40, "How many patterns the picture is built from.", low=1, high=160, log=True
)
ITERATIONS = Integer(
    "iterations",
    "Power iterations",
    1,
    "Each reads the photograph twice more, and turns the sketch towards its strongest patterns.",
    low=0,
    high=4,
)
OVERSAMPLING = Integer(
    "oversampling", "Spare rows", 10, "The sketch has k rows and this many more.", low=0, high=40
)


def _compute(settings: Settings) -> Steps:
    arguments = {name: settings[name] for name in ("sketch", "oversampling", "iterations", "seed")}
    ranks, trials = sorted({*_RANKS, settings["k"]}), []
    for k in ranks:
        trials.append(rank_trial(k, **arguments))
        yield len(trials) / (len(ranks) + 1)
    yield _view(settings, trials, trials[ranks.index(settings["k"])])


def _view(settings: Settings, trials: list[RankTrial], shown: RankTrial) -> View:
    k, iterations, spare = shown.k, settings["iterations"], settings["oversampling"]
    numbers = (
        ("error", "Randomized error", "Distance from the photograph, as a share of its size."),
        ("best_error", "Best possible", "No picture of rank k is closer than the exact SVD's."),
        ("excess", "Above the best by", "The randomized error over the best, less 1."),
        ("stored", "Numbers stored", "The two factors, as a share of the 262,144 pixels."),
    )
    return View(
        photograph_figure(trials, k=k, iterations=iterations),
        tuple(
            Headline(name, label, getattr(shown, name), help, format_share(getattr(shown, name)))
            for name, label, help in numbers
        ),
        f"From a sketch of {k + spare} rows in place of 512, and {iterations or 'no'} power "
        f"iteration{'s' * (iterations > 1)}, the error is **{format_share(shown.excess)} above the "
        f"best possible** at rank {k}.",
        f"""\
import numpy as np
import sketchkit as sk
from sketchkit.data.media import load_photograph

A = load_photograph()
U, s, Vt = sk.randomized_svd(
    A, {k}, sketch="{settings.sketch}", oversampling={spare}, power_iterations={iterations}, \
seed={settings.seed}
)
error = np.linalg.norm(A - (U * s) @ Vt) / np.linalg.norm(A)
best_error = np.linalg.norm(np.linalg.svd(A, compute_uv=False)[{k}:]) / np.linalg.norm(A)
excess, stored = error / best_error - 1, (U.size + Vt.size) / A.size
""",
        notes=(
            PHOTOGRAPH_CREDIT,
            "Errors are measured before the pictures are clipped to black and white and sent as "
            "JPEG.",
        ),
        drag_sets=RANK.name,
    )


PANEL = Panel(
    name="photograph",
    label="Photograph",
    question="Can a sketch find the best low-rank picture?",
    look_at="Drag the rank. Can you tell the randomized picture from the best one?",
    compute=_compute,
    options=(RANK, ITERATIONS, OVERSAMPLING, EMBEDDING, SEED),
    applies={RANK.name: lambda settings: False},  # the figure's slider is its control
    presets=(
        Preset("No power iteration", {"iterations": 0}),
        Preset("Spare rows in its place", {"iterations": 0, "oversampling": 40}),
        Preset("Only five patterns", {"k": 5}),
        Preset(
            "Just pick ten rows",
            {"sketch": "uniform", "k": 10, "iterations": 0, "oversampling": 0},
            breaks=True,
        ),
    ),
    mathematics=r"""
The photograph is a $512 \times 512$ matrix $A$. The closest matrix of rank $k$ is $A_k$, its SVD
cut off after $k$ terms. The randomized SVD looks only among matrices whose rows are combinations of
the $k + m$ rows of $SA$, where $m$ counts the spare rows:

1. Find an orthonormal basis $Q$ of the rows of $SA$.
2. Take the exact SVD of the thin matrix $AQ^\top$, and keep $k$ terms.

For a Gaussian $S$ and $m \ge 2$,

$$
\mathbb{E}\,\|A - AQ^\top Q\|_F^2 \le \Bigl(1 + \frac{k}{m - 1}\Bigr) \|A - A_k\|_F^2 .
$$

With $q$ power iterations, $SA(A^\top A)^q$ takes the place of $SA$. That raises each singular value
to the power $2q + 1$, so the strong patterns stand out from the weak. Here each iteration also
subtracts a small multiple of $I$ from $A^\top A$, which speeds it up.

The method and the bound are from Halko, Martinsson and Tropp (2011), and the shift from Feng, Yu,
Xie and Tang (2024). Neither is among the five papers behind the other pages.
""",
)
