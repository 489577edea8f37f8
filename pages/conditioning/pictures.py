"""Conditioning in pictures: the unit ball, the rounding ellipse and the rows' scores."""

from pages.conditioning.methods import LABELS, LOPSIDED, check_methods, method_choice
from pages.ui.panels import budget
from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import MATRIX, SEED, D, N, P, R
from pages.ui.panels.spec import Headline, Jump, Panel, Preset, View
from sketchkit.analysis.conditioning.roundness import before_and_after, rounding_in_plane
from sketchkit.analysis.conditioning.row_importance import MEASURES, row_importance
from sketchkit.conditioning.row_norms import ESTIMATORS
from sketchkit.figures.conditioning.rounding import cuts_text, rounding_figure, slack
from sketchkit.figures.conditioning.roundness import before_and_after_figure
from sketchkit.figures.conditioning.row_importance import row_importance_figure
from sketchkit.figures.shared.text import format_number, format_share, norm_name
from sketchkit.options import Choice, Integer, Switch
from sketchkit.sketches.catalogue import SKETCHES


def _uses_sketch(settings: Settings) -> bool:
    return settings["method"] in SKETCHES


def _balls(settings: Settings) -> View:
    method, r = settings["method"], settings.r if _uses_sketch(settings) else None
    check_methods([method, "lewis", "qr"], settings.n, settings.d, r=r)
    arguments = {"method": method, "p": settings.p, "r": r, "seed": settings.seed}
    balls = before_and_after(settings.make_matrix(), **arguments)
    before, after = balls.before.ratio, balls.after.ratio
    ratio = "The longest radius of this slice divided by its shortest. A circle has 1."
    headlines = [
        Headline("before", "Long ÷ short, before", before, ratio),
        Headline("after", "Long ÷ short, after", after, ratio),
    ]
    if balls.bound is not None:
        promise = "The most that this method's theorem allows, for any matrix of this size."
        headlines.append(Headline("bound", "Promised at most", balls.bound, promise))
    verdict = (
        "Now a row's size says how much it matters."
        if after < min(5, before)
        else "A sample could still neglect some directions."
        if after >= 5
        else "A was close to round already."
    )
    return View(
        before_and_after_figure(balls),
        tuple(headlines),
        f"With {LABELS[method]}, the {norm_name(settings.p)} ball's length ÷ width goes from "
        f"**{format_number(before)}** to **{format_number(after)}**. {verdict}",
        settings.matrix_python(
            "from sketchkit.analysis.conditioning.roundness import before_and_after"
        )
        + f"balls = before_and_after(A{keywords(arguments)})\n"
        + "before, after, bound = balls.before.ratio, balls.after.ratio, balls.bound\n",
        notes=(
            "Each picture is a flat slice of a d-dimensional ball, taken where it is far from "
            "round and scaled to a longest radius of 1. Another slice may be up to d times worse.",
        ),
    )


BALLS = Panel(
    "balls",
    "Rounding a needle",
    "The unit ball holds every x with ‖Ax‖ ≤ 1. A change of basis R should turn a needle into "
    "something close to a circle.",
    _balls,
    (LOPSIDED, N, D, R, P, SEED, method_choice("Method", "lewis")),
    (
        Preset("A real table", {"matrix": "rand-health", "method": "rounding"}),
        Preset("From a small sketch alone", {"method": "srht"}),
        Preset("QR is perfect in ℓ₂", {"method": "qr", "p": 2}),
        Preset("QR fails in ℓ₁", {"matrix": "repeated-row", "method": "qr"}, breaks=True),
    ),
    r"""
$U = AR^{-1}$ has the same column space as $A$. Its $\ell_p$ condition number is

$$
\kappa_p(U) = \max_{\|y\|_2 = 1} \|Uy\|_p \Big/ \min_{\|y\|_2 = 1} \|Uy\|_p,
$$

the longest radius of its unit ball over the shortest. A slice gives a lower bound on it.

- **QR of A** gives $\kappa_2 = 1$, but only $\kappa_p \le n^{1/p - 1/2}$.
- **A sketch** $SA = QR$ gives a bound free of $n$ if $S$ is an $\ell_p$ embedding (FastL1Basis:
  Clarkson et al. 2013, Figure 1 and Theorem 3).
- **Ellipsoidal rounding** gives $\kappa_p \le 2d$ (their Theorem 9). **FastLpBasis** sketches
  blocks of rows first, and rounds the result (their Figure 4).
- **Sketch, sample, round** rounds a sample chosen by a first, rough basis (Meng and Mahoney 2013,
  Algorithm 2).
- **Lewis weights** give $\kappa_p \le d^{1/p - 1/2}$, here to within 1% (Cohen and Peng 2015).
""",
    applies={"r": _uses_sketch},
    main=("method", "matrix"),
)


_CUTS_MADE = Integer(
    "cut",
    "Cuts so far",
    64,
    "The step shown, or else the last. The figure's slider sets it.",
    low=0,
    high=64,
)


def _rounding(settings: Settings) -> View:
    check_methods(["rounding", "qr"], settings.n, settings.d)
    budget.check_work(2000 * settings.n, "Measuring the ellipses", "Lower n.")
    rounding = rounding_in_plane(settings.make_matrix(), settings.p)
    shown = min(settings["cut"], rounding.cuts)
    too_large = slack(rounding, shown)
    first, now = format_number(rounding.first_ratio), format_number(too_large)
    size = (
        f"After {cuts_text(shown)} the ellipse is **{now}** times too large. It began at "
        f"**{first}**, and has {format_share(rounding.steps[shown].area)} of its area left."
        if shown
        else f"The first ellipse is **{now}** times too large."
    )
    verdict = (
        "A test point lies outside the ball, so it is cut again."
        if shown < rounding.cuts
        else "The cutting stops once a factor of 4 is proved."
    )
    return View(
        rounding_figure(rounding, shown),
        (
            Headline("cuts", "Cuts so far", shown, "On A's first two columns."),
            Headline(
                "slack",
                "Too large by",
                too_large,
                "This ellipse fits inside the ball once it is shrunk by this factor.",
            ),
            Headline(
                "all_cuts",
                f"Cuts on all {settings.d} columns",
                rounding.cuts_in_full,
                "The same method on the whole of A.",
            ),
            Headline(
                "most_cuts",
                "The theorem allows",
                rounding.most_cuts_in_full,
                "3.15 d ln L cuts on the whole of A, where L = n^(1/p − 1/2).",
            ),
        ),
        f"{size} {verdict}",
        settings.matrix_python(
            "from sketchkit.analysis.conditioning.roundness import rounding_in_plane",
            "from sketchkit.figures.conditioning.rounding import slack as slack_after",
        )
        + f"rounding = rounding_in_plane(A, p={settings.p})\n"
        + f"cuts = min({settings['cut']}, rounding.cuts)\nslack = slack_after(rounding, cuts)\n"
        + "all_cuts, most_cuts = rounding.cuts_in_full, rounding.most_cuts_in_full\n",
        notes=(
            "The plane is that of A's first two columns, after QR has made them orthonormal. Every "
            "cut lowers the area, though it may make the ellipse longer.",
        ),
        drag_sets=_CUTS_MADE.name,
    )


ROUNDING = Panel(
    "rounding",
    "Fitting an ellipse",
    "Each cut shrinks the ellipse towards the unit ball. Drag the slider back to see the cuts.",
    _rounding,
    (MATRIX, N, D, P, SEED, _CUTS_MADE),
    (
        Preset("A ball with corners", {"matrix": "repeated-row"}),
        Preset("A loose start", {"matrix": "gaussian", "n": 65536}),
        Preset("Nothing to do in ℓ₂", {"p": 2}),
        Preset(
            "It stops while still loose", {"matrix": "gaussian", "n": 256, "p": 1.45}, breaks=True
        ),
    ),
    r"""
Let $C = \{x : \|Ax\|_p \le 1\}$. QR gives an ellipsoid $E \supseteq C$ that may be
$L = n^{1/p - 1/2}$ times too large. Shrink the tips of its $d$ axes by $2\sqrt d$: these are the
test points.

- Test points that all lie in $C$ span a diamond inside it, and that diamond holds $E/2d$. Then
  $E/2d \subseteq C \subseteq E$, and the method stops.
- At one outside $C$, a subgradient $g$ of $\|Ax\|_p$ gives a strip $|g^\top x| \le 1$ that holds
  $C$. Replace $E$ by the least ellipsoid around its part in the strip.

Each cut multiplies the volume by less than $e^{3/8}/2 \approx 0.73$, so there are at most
$3.15\,d \ln L$ of them (Clarkson et al. 2013, Theorem 8 and Appendix G). The method stops as soon
as it can prove the factor $2d$, even if a much closer ellipsoid exists.
""",
    applies={"cut": lambda settings: False},  # the figure's slider is its control
    question="How do you fit an ellipse around a unit ball?",
    main=("matrix", "p"),
)

_RANK = Integer(
    "rank",
    "Follow the row ranked",
    1,
    "1 is the row with the highest Lewis weight. A click on a point sets this too.",
    low=1,
    high=2**22,
    log=True,
)
_TWO_COLUMNS = Switch(
    "two_columns",
    "Score two columns only",
    True,
    "Score only the columns that are drawn. Otherwise a row may owe its score to another column.",
)
_ESTIMATOR = Choice(
    "estimator",
    "Row norms for ℓ₁ leverage",
    "exact",
    "Compute each row's norm, or estimate it as the median of a few random projections.",
    choices=ESTIMATORS,
)


def _scores(settings: Settings) -> View:
    check_methods([settings["method"], "lewis", "lewis", "qr"], settings.n, settings.d)
    arguments = {"rank": min(settings["rank"], settings.n)} | {
        key: settings[key] for key in ("two_columns", "method", "estimator", "seed")
    }
    record = row_importance(settings.make_matrix(), **arguments)
    row, n = record.row, settings.n
    shares = {name: float(record.shares[name][row]) for name in MEASURES}
    return View(
        row_importance_figure(record),
        tuple(
            Headline(
                name,
                f"{label}, row {row:,}",
                shares[name],
                "This row's share of the total: its chance of being picked in one draw.",
                text=format_share(shares[name]),
            )
            for name, label in MEASURES.items()
        ),
        f"Sampling by Lewis weight picks this row **{format_number(shares['lewis'] * n)}** times "
        "as often as uniform sampling does. By ℓ₁ leverage it is "
        f"{format_number(shares['l1'] * n)} times, and by ℓ₂ leverage "
        f"{format_number(shares['l2'] * n)}.",
        settings.matrix_python(
            "from sketchkit.analysis.conditioning.row_importance import row_importance"
        )
        + f"record = row_importance(A{keywords(arguments)})\n"
        + 'l2, l1, lewis = (record.shares[name][record.row] for name in ("l2", "l1", "lewis"))\n',
        notes=(
            f"The top 1% of rows hold {format_share(record.top_share('l2'))} of the ℓ₂ leverage "
            f"and {format_share(record.top_share('lewis'))} of the Lewis weight. Dots are sized by "
            "Lewis weight. Of a tall matrix, the top 200 rows are drawn, and a spread of the rest.",
        ),
        data={"row": record.drawn}
        | {label: record.shares[name][record.drawn] for name, label in MEASURES.items()},
        jumps=(Jump("What sampling by Lewis weight buys", "limits", "growth"),),
        click_sets=_RANK,
    )


SCORES = Panel(
    "scores",
    "Rows that matter",
    "Rows far from the crowd matter most, so they are sampled most. Click a dot to follow it.",
    _scores,
    (
        MATRIX,
        N,
        D,
        SEED,
        method_choice("Basis for ℓ₁ leverage", "fct1"),
        _ESTIMATOR,
        _RANK,
        _TWO_COLUMNS,
    ),
    (
        Preset("No row stands out", {"matrix": "gaussian"}),
        Preset("Engel's richest household", {"matrix": "engel"}),
        Preset("Estimate the row norms", {"estimator": "gaussian"}),
        Preset(
            "Without conditioning, lone rows hide",
            {"matrix": "repeated-row", "method": "none", "two_columns": False},
            breaks=True,
        ),
    ),
    r"""
With $a_i$ for row $i$ of $A$:

- **$\ell_2$ leverage** is $a_i^\top (A^\top A)^{-1} a_i$, the squared length of row $i$ in any
  orthonormal basis.
- **$\ell_1$ leverage** is $\|U_i\|_1$ for a well-conditioned basis $U = AR^{-1}$. It depends on the
  basis, by factors polynomial in $d$ (Clarkson et al. 2013, Definition 3). Without forming $U$, the
  median of $|a_i^\top R^{-1} \Pi|$ estimates $\|U_i\|_1$ if $\Pi$ has Cauchy entries, and
  $\|U_i\|_2$ if they are Gaussian (their Figures 2 and 3).
- **Lewis weights** solve $w_i^2 = a_i^\top (A^\top W^{-1} A)^{-1} a_i$ with
  $W = \mathrm{diag}(w)$. They need no choice of basis, and sum to $d$. Iterating the equation
  halves the error in each round (Cohen and Peng 2015); here it runs to a relative $10^{-4}$.
""",
    question="Which rows matter most?",
    main=("rank", "matrix"),
)
