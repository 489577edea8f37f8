"""Panels on p-stability, and on the mean and the median as estimates of a norm."""

from dataclasses import replace

from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import SEED, P, R
from pages.ui.panels.spec import Headline, Panel, Preset, View
from sketchkit.analysis.heavy_tails.stability import (
    SUMMANDS,
    VECTORS,
    median_ball,
    running_averages,
    stable_sum,
    weight_vector,
)
from sketchkit.figures.heavy_tails.stability import (
    median_ball_figure,
    running_averages_figure,
    stable_sum_figure,
)
from sketchkit.figures.shared.text import format_number, format_share, norm_name
from sketchkit.options import Choice, Integer

TERMS = Integer("terms", "Terms, m", 64, "How many variables are added.", low=3, high=256, log=True)
VECTOR = Choice(
    "vector", "Weights", "flat", "The fixed numbers that multiply the variables.", choices=VECTORS
)
LAW = Choice(
    "law",
    "Law of each X",
    "stable",
    "The p-stable law is Cauchy's at p = 1, and a Gaussian of variance 2 at p = 2.",
    choices=SUMMANDS,
)
LENGTH = Integer(
    "length", "Values in a run", 8192, "How long each run goes on.", low=16, high=2**17, log=True
)
BALL_ROWS = replace(R, default=32, low=2, high=4096)


def _sums(settings: Settings) -> View:
    arguments = {name: settings[name] for name in ("p", "law", "seed")}
    result = stable_sum(weight_vector(settings["vector"], settings["terms"]), **arguments)
    norm = f"the {norm_name(settings.p)} length, **{format_number(result.norm)}**"
    if result.gap <= result.chance_gap:
        meaning = f"The shapes agree: a random sum acts like one X times {norm}."
    else:
        meaning = (
            f"The shapes differ: the sums read **{format_number(result.estimate)}** for {norm}."
        )
    return View(
        figure=stable_sum_figure(result),
        headlines=(
            Headline("norm", "True ‖a‖ₚ", result.norm, "(|a₁|ᵖ + … + |aₘ|ᵖ) to the power 1/p."),
            Headline(
                "estimate",
                "Read from the sums",
                result.estimate,
                "The median size of the sums, divided by the median size of one variable.",
            ),
            Headline(
                "gap",
                "Gap between the laws",
                result.gap,
                "The largest difference between the two in the share of draws below a size.",
                format_share(result.gap),
            ),
        ),
        meaning=meaning,
        notes=(
            f"Equal laws have a gap under {format_share(result.chance_gap)} in 99 runs of 100. "
            f"{result.outside} of the {result.draws:,} sums lie off the axis.",
        ),
        python=f"""\
from sketchkit.analysis.heavy_tails.stability import stable_sum, weight_vector

a = weight_vector("{settings["vector"]}", {settings["terms"]})
result = stable_sum(a{keywords(arguments)})
norm, estimate, gap = result.norm, result.estimate, result.gap
""",
    )


SUMS = Panel(
    name="stability",
    label="Sums measure length",
    question="How can one random sum measure a whole vector?",
    look_at="Multiply each entry of a vector a by its own random X, and add. Do such sums "
    "spread out like one X times the length of a?",
    compute=_sums,
    options=(LAW, VECTOR, TERMS, P, SEED),
    presets=(
        Preset("Between Cauchy and Gauss: p = 1.5", {"p": 1.5}),
        Preset("Gaussians measure ℓ₂", {"law": "gaussian", "p": 2}),
        Preset("Gaussians cannot measure ℓ₁", {"law": "gaussian"}, breaks=True),
    ),
    mathematics=r"""
A law is **$p$-stable** if, for independent copies $X_1, \dots, X_m$ of $X$ and any fixed $a$,

$$
\sum_i a_i X_i \quad\text{has the same law as}\quad \|a\|_p \, X .
$$

The standard one has $\mathbb{E}\, e^{itX} = e^{-|t|^p}$: Cauchy's law at $p = 1$, a Gaussian of
variance 2 at $p = 2$. For $p < 2$ its tail is a power, $\Pr[|X| > x] \sim c_p\, x^{-p}$. Any law of
finite variance gives sums that scale like $\|a\|_2$, so $\ell_1$ needs heavy tails.

The dashed curve is computed by quadrature. The allowance for chance is the
Dvoretzky–Kiefer–Wolfowitz bound at 1%.

Meng and Mahoney (2013), §2; Wang and Woodruff (2022), §2.1.
""",
    main=("law", "p"),
)


def _averages(settings: Settings) -> View:
    arguments = {name: settings[name] for name in ("p", "seed")}
    result = running_averages(settings["length"], **arguments)
    largest = float(result.largest_share.max())
    why = (
        "A Gaussian has no heavy tail, so both settle as the runs go on."
        if settings.p == 2
        else "Ever larger values keep jolting the mean. The median ignores them."
    )
    return View(
        figure=running_averages_figure(result),
        headlines=(
            Headline(
                "mean_spread",
                "Means: highest ÷ lowest",
                result.mean_spread,
                "At the end of the runs. 1 would be perfect agreement.",
            ),
            Headline(
                "median_spread",
                "Medians: highest ÷ lowest",
                result.median_spread,
                "At the end of the same runs.",
            ),
            Headline(
                "largest",
                "Largest one value's share",
                largest,
                "The most that a single value contributes to its run's sum.",
                format_share(largest),
            ),
        ),
        meaning=f"The means end **{format_number(result.mean_spread)}** times apart, and the "
        f"medians **{format_number(result.median_spread)}**. {why}",
        python=f"""\
from sketchkit.analysis.heavy_tails.stability import running_averages

result = running_averages({settings["length"]}{keywords(arguments)})
mean_spread, median_spread = result.mean_spread, result.median_spread
largest = result.largest_share.max()
""",
    )


AVERAGES = Panel(
    name="averages",
    label="Mean or median",
    question="Why does the mean never settle, while the median does?",
    look_at="Each line is one run of p-stable values X (Cauchy at p = 1). Watch the means jump, "
    "and the medians of the very same values close in.",
    compute=_averages,
    options=(LENGTH, P, SEED),
    presets=(
        Preset("Gaussian values: both settle", {"p": 2}),
        Preset("More data does not rescue the mean", {"length": 2**17}, breaks=True),
    ),
    mathematics=r"""
By stability, each entry of $Sx$ is $\|x\|_p X_i$, so $\|Sx\|_p^p / r$ is $\|x\|_p^p$ times the mean
of $|X_i|^p$. For $p < 2$, $\Pr[|X|^p > t] \sim c_p / t$, so $\mathbb{E}|X|^p = \infty$. The largest
of $r$ values is about $r$, and their sum about $r \ln r$: one value always matters.

The median only needs half of the values to fall on each side. For Cauchy's law the median of $|X|$
is 1, and that of $r$ values has standard deviation about $\pi / (2\sqrt{r})$.

Clarkson et al. (2013), §2; their Figure 2 estimates row norms by this median.
""",
    main=("p", "length"),
)


def _median(settings: Settings) -> View:
    arguments = {name: settings[name] for name in ("p", "seed")}
    ball = median_ball(settings.r, **arguments)
    dent = (
        "But its ball has dents, so it is no norm, and no ℓₚ solver can use it."
        if ball.violation > 1.0005
        else "This draw shows no dent, but nothing makes the median convex: draw again."
    )
    return View(
        figure=median_ball_figure(ball),
        headlines=(
            Headline(
                "worst_error",
                "Median's worst error",
                ball.worst_error,
                "The largest relative error of the estimate of ‖x‖ₚ, over 720 directions.",
                format_share(ball.worst_error),
            ),
            Headline(
                "violation",
                "Estimate on the chord",
                ball.violation,
                "The triangle inequality says that a norm gives at most 1 here.",
                f"{ball.violation:.3f}",
            ),
            Headline(
                "kappa",
                "Distortion of ‖Sx‖ₚ",
                ball.norm_distortion,
                "Its largest stretch over its least, in the same directions. 1 is perfect.",
                f"at least {format_number(ball.norm_distortion)}",
            ),
        ),
        meaning=f"The median of {settings.r} rows reads 720 lengths to within "
        f"**{format_share(ball.worst_error)}**. {dent}",
        python=f"""\
from sketchkit.analysis.heavy_tails.stability import median_ball

ball = median_ball({settings.r}{keywords(arguments)})
worst_error, violation, kappa = ball.worst_error, ball.violation, ball.norm_distortion
""",
    )


MEDIAN = Panel(
    name="median",
    label="The median's dents",
    question="If the median estimates a norm, why is it no embedding?",
    look_at="Each curve joins the vectors x of length 1, by one way of measuring. The ball of a "
    "norm is convex. Look for the dents in the median's.",
    compute=_median,
    options=(BALL_ROWS, P, SEED),
    presets=(
        Preset("Many rows: accurate, and still dented", {"r": 1024}),
        Preset("Seven rows: deep dents", {"r": 7}, breaks=True),
    ),
    mathematics=r"""
With $S$ an $r \times 2$ matrix of $p$-stable entries, the estimate of $\|x\|_p$ is

$$
m(x) = \operatorname{median}_i |(Sx)_i| \;/\; \operatorname{median} |X| .
$$

Its error falls like $1/\sqrt{r}$. But $m$ is neither a norm nor convex: $m(u + v)$ can exceed
$m(u) + m(v)$. An **embedding** must give a vector whose own $\ell_p$ norm is right, so that the
small problem $\min_x \|SAx - Sb\|_p$ is of the same easy kind as the large one. $\|Sx\|_p$ is a
norm, and pays for it with the distortion of the mean.

Clarkson et al. (2013), §4.2, use the median only to estimate the norms of fixed rows.
""",
)
