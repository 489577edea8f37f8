"""The curves ‖Ax‖ = 1 and ‖SAx‖ = 1 in a plane."""

from dataclasses import replace
from typing import Any

import numpy as np

from pages.embedding_parts import (
    RESCALE,
    check_search,
    kappa_headline,
    kappa_text,
    setting_notes,
)
from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SHARED
from pages.ui.panels.spec import Panel, Preset, Steps, View
from sketchkit.analysis.shared.distortion import Distortion
from sketchkit.analysis.shared.subspace import Subspace
from sketchkit.analysis.shared.unit_balls import UnitBalls, slice_balls
from sketchkit.figures.level_sets.geometry import unit_balls_figure
from sketchkit.figures.shared.text import format_number
from sketchkit.options import Choice

PLANE = Choice(
    "plane",
    "Plane through",
    "worst",
    "The balls have d dimensions, so the figure shows a flat slice through their centre.",
    choices={
        "worst": "The two worst directions",
        "random": "Two random directions",
        "columns": "The first two columns",
    },
)
_BALANCED = replace(
    RESCALE,
    label="Remove the scale",
    default=True,
    help="Resize the sketch's ball to stray equally far inside and outside the true one. "
    "This leaves the distortion unchanged.",
)


def _compute(settings: Settings) -> Steps:
    check_search(settings)
    S, A = settings.make_sketch(), settings.make_matrix()
    SA, space = S @ A, Subspace(A, settings.p)
    yield 0.2
    pairs: dict[str, tuple[Any, str]] = {
        "worst": (None, ""),
        "random": (
            space.random_directions(2, settings.seed),
            f", space.random_directions(2, seed={settings.seed})",
        ),
        "columns": (np.eye(2, settings.d), f", np.eye(2, {settings.d})"),
    }
    pair, pair_python = pairs[settings["plane"]]
    worst, balls = slice_balls(space, SA, pair, rescale=settings["rescale"])
    opening = settings.matrix_python(
        "from sketchkit.analysis.shared.subspace import Subspace",
        "from sketchkit.analysis.shared.unit_balls import slice_balls",
    )
    yield View(
        unit_balls_figure(balls, settings.sketch),
        (
            kappa_headline("plane_kappa", "Distortion in this plane", balls.within),
            kappa_headline("kappa", f"Distortion in all {settings.d} dimensions", worst),
        ),
        _meaning(balls, worst),
        f"""import numpy as np
{opening}SA = {settings.sketch_python()} @ A
space = Subspace(A, p={settings.p!r})

worst, balls = slice_balls(space, SA{pair_python}, rescale={settings["rescale"]})
kappa, plane_kappa = worst.kappa, balls.within.kappa  # the curves: balls.original, balls.sketched
""",
        notes=tuple(setting_notes(settings, [settings.sketch])),
    )


def _meaning(balls: UnitBalls, worst: Distortion) -> str:
    within = balls.within
    if within.reason:
        return (
            "The sketch measures one direction of this plane as zero, so its ball is an endless "
            "strip and **κ = ∞**."
        )
    low, high = (format_number(ratio / balls.scale) for ratio in (within.low, within.high))
    scale = "" if balls.scale == 1 else ", scale apart"
    text = (
        f"The distortion in this plane is **{kappa_text(within)}**: the sketch multiplies lengths "
        f"by {low} to {high}{scale}."
    )
    if worst.kappa > 1.05 * within.kappa:
        return f"{text} It hides the worst: over all directions κ is **{kappa_text(worst)}**."
    return f"{text} A stretched x reaches length 1 sooner, so there the ball is narrower."


PANEL = Panel(
    "geometry",
    "By geometry",
    "Each curve joins the x of equal length. A perfect sketch would make the two coincide.",
    _compute,
    (*SHARED, PLANE, _BALANCED),
    (
        Preset("Two ellipses in ℓ₂", {"sketch": "gaussian", "p": 2.0}),
        Preset("Few rows, few corners", {"sketch": "cauchy", "matrix": "gaussian", "d": 2, "r": 4}),
        Preset("A random plane hides the worst", {"plane": "random", "d": 20}),
        Preset("Fewer rows than columns", {"r": 4}, breaks=True),
    ),
    r"""
The curves are level sets of the two norms $x \mapsto \|Ax\|_p$ and $x \mapsto \|SAx\|_p$. Where the
sketch *stretches*, a shorter $x$ already reaches the level, so its curve lies *inside*. The
distortion $\kappa$ is the least factor by which some multiple of one ball must grow to go from
lying inside the other to containing it (the subspace embedding of Wang and Woodruff 2022, §1, as a
picture).

For $p = 2$ both curves are ellipses. For $p = 1$ they are polygons, with a pair of corners for each
row of the matrix: $n$ pairs for $A$, which may look round, and at most $r$ for $SA$. Between
corners both norms are linear and their ratio is monotone, so checking the corners gives the exact
distortion in the plane.

The horizontal and the vertical are directions whose vectors $Ax$ are perpendicular and of length 1.
So the units of the columns of $A$ do not matter, and for $p = 2$ the true ball is a circle.
""",
    question="How does a sketch bend the unit ball?",
)
