"""The panel on the best ℓ₁ hyperplane, beside PCA's."""

from dataclasses import replace

from pages.regression.problem import (
    OUTLIERS,
    WHEN_SIMULATED,
    check_fits,
    embedding_arguments,
    format_excess,
    problem_python,
)
from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import MATRIX, SEED, SKETCH, D, N, R
from pages.ui.panels.spec import Headline, Panel, Preset, View
from sketchkit.analysis.regression.lines import MOST_POINTS
from sketchkit.analysis.regression.planted import (
    angle_between,
    centred_points,
    cloud_near_hyperplane,
    edge_on,
)
from sketchkit.analysis.shared.excess_loss import relative_excess
from sketchkit.checks import Array
from sketchkit.figures.regression.planted import hyperplane_figure
from sketchkit.regression.hyperplane import l1_hyperplane, pca_hyperplane

STRAYS = replace(
    OUTLIERS, default=0.08, high=0.5, help="This share of the points sits in a cluster to one side."
)
CLOUD = replace(MATRIX, default="gaussian")
PLANE = replace(D, default=2, low=2, high=32)
_CLOSE = 5  # degrees
_THINNED = f"About {MOST_POINTS} points are drawn, without the farthest. The fits use them all."


def _points(settings: Settings) -> tuple[Array, Array | None, list[str], str]:
    """The points, the planted normal if any, the coordinates' names, and the Python for them."""
    solvers = "from sketchkit.regression.hyperplane import l1_hyperplane, pca_hyperplane"
    excess = "from sketchkit.analysis.shared.excess_loss import relative_excess"
    helpers = "from sketchkit.analysis.regression.planted import angle_between, "
    if (table := settings.table) is not None:
        points, kept = centred_points(table.A, table.b)
        names = [f"{(*table.columns, table.response)[j]}, centred and scaled" for j in kept]
        opening = problem_python(settings, excess, helpers + "centred_points", solvers)
        return points, None, names, opening + "points, _ = centred_points(A, b)\n"
    arguments = {"outliers": settings["outliers"], "seed": settings.seed}
    points, planted = cloud_near_hyperplane(settings.make_matrix(), **arguments)
    opening = settings.matrix_python(excess, helpers + "cloud_near_hyperplane", solvers)
    python = f"{opening}points, planted = cloud_near_hyperplane(A{keywords(arguments)})\n"
    return points, planted, ["First coordinate", "Second coordinate"], python


def _angle_headline(name: str, between: str, u: Array, v: Array) -> Headline:
    angle = angle_between(u, v)
    return Headline(name, f"Angle: {between}", angle, "Between the hyperplanes.", f"{angle:.1f}°")


def _verdict(angles: list[Headline]) -> str:
    if len(angles) == 1:
        return f"PCA, which squares each distance, is {angles[0].shown} from the best in ℓ₁."
    pca, robust = angles
    if _CLOSE < robust.value < pca.value / 3:
        return f"Far points tilt PCA by {pca.shown}, and the best in ℓ₁ by only {robust.shown}."
    if robust.value > _CLOSE:
        return f"Here even the best ℓ₁ hyperplane is tilted, by {robust.shown}: the outliers win."
    if pca.value > _CLOSE:
        return f"PCA squares each distance, so far points tilt it by {pca.shown}; ℓ₁ holds."
    return "Both hyperplanes follow the cloud."


def _hyperplane(settings: Settings) -> View:
    check_fits(settings, "sample", times=3 * settings.d)
    points, planted, names, python = _points(settings)
    arguments = {"r": settings.r, "seed": settings.seed} | embedding_arguments(settings, "sample")
    exact, pca = l1_hyperplane(points), pca_hyperplane(points)
    sampled = l1_hyperplane(points, **arguments)
    excess, pca_excess = (relative_excess(h.loss, exact.loss, points) for h in (sampled, pca))
    if planted is None:
        pairs = [("angle", "ℓ₁ and PCA", "exact.normal, pca.normal", exact.normal, pca.normal)]
    else:
        pairs = [
            ("pca_tilt", "PCA and the cloud", "pca.normal, planted", pca.normal, planted),
            ("tilt", "ℓ₁ and the cloud", "exact.normal, planted", exact.normal, planted),
        ]
    angles = [_angle_headline(name, between, u, v) for name, between, _, u, v in pairs]
    angle_lines = "".join(f"{name} = angle_between({source})\n" for name, _, source, *_ in pairs)
    is_flat = points.shape[1] == 2
    titles = names if is_flat else ["Along the coreset's hyperplane", "Away from it"]
    view = edge_on(points, sampled.normal, pca.normal)
    edge_note = (
        f"The points have {points.shape[1]} coordinates. They are seen from where the coreset's "
        "hyperplane and PCA's are both edge-on, so those two lines and their angle are exact."
    )
    excess_help = "Its sum of ℓ₁ distances to the points, over the least possible, minus 1."
    return View(
        figure=hyperplane_figure(view, sampled=sampled, exact=exact, pca=pca, titles=titles),
        headlines=(
            *angles,
            Headline(
                "pca_excess", "PCA: excess loss", pca_excess, excess_help, format_excess(pca_excess)
            ),
            Headline("excess", "Coreset: excess loss", excess, excess_help, format_excess(excess)),
        ),
        meaning=f"{_verdict(angles)} One coreset of {min(settings.r, len(points)):,} points "
        f"finds a hyperplane within {format_excess(excess)} of the least total distance.",
        notes=(edge_note,) * (not is_flat) + (_THINNED,) * (len(points) > MOST_POINTS),
        python=f"""{python}
exact, pca = l1_hyperplane(points), pca_hyperplane(points)
sampled = l1_hyperplane(points{keywords(arguments)})
excess, pca_excess = (relative_excess(h.loss, exact.loss, points) for h in (sampled, pca))
{angle_lines}""",
    )


HYPERPLANE = Panel(
    name="hyperplane",
    label="Hyperplane",
    question="Which flat surface lies closest to the points?",
    look_at="PCA minimises squared distances, and ℓ₁ plain ones. Which follows the cloud?",
    compute=_hyperplane,
    options=(STRAYS, SKETCH, CLOUD, N, PLANE, R, SEED),
    applies=WHEN_SIMULATED,
    presets=(
        Preset("No outliers: they agree", {"outliers": 0}),
        Preset("Eight dimensions, seen edge-on", {"d": 8, "outliers": 0.05, "r": 512}),
        Preset("Enough outliers capture ℓ₁ too", {"outliers": 0.35}, breaks=True),
    ),
    mathematics=r"""
The $\ell_1$ distance from a point $a$ to the hyperplane $w^\top x = 0$ is
$|w^\top a| / \|w\|_\infty$: every point travels along the same axis $j$. So the best hyperplane
through the origin is one of $d$ regressions,

$$
\min_j \; \min_{w:\, w_j = -1} \|Aw\|_1 .
$$

A coreset keeps $\|Aw\|_1$ for every $w$, so one serves all $d$. PCA takes for $w$ the last right
singular vector of $A$.

This is less robust than regression, since a far point can also act as a lever. A random matrix is
first flattened onto a random hyperplane. A table's columns, with its response, are centred on their
medians and brought to one scale.

Clarkson et al. (2013), §4.3.2 and Theorem 7.
""",
)
