"""Panels on the tail inequalities, the growth of sums, the order of the laws, and truncation."""

import math
from dataclasses import replace

from pages.heavy_tails.stability import TERMS, VECTOR
from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import SEED, P
from pages.ui.panels.spec import Headline, Panel, Preset, View
from sketchkit.analysis.heavy_tails.inequalities import growth, ordering, tails, truncation
from sketchkit.analysis.heavy_tails.stability import weight_vector
from sketchkit.figures.heavy_tails.inequalities import (
    growth_figure,
    ordering_figure,
    tails_figure,
    truncation_figure,
)
from sketchkit.figures.shared.text import format_number, format_share
from sketchkit.options import Integer, Switch
from sketchkit.sketches.sparse_stable import FLOOR

FEW_TERMS = replace(TERMS, default=8)
DEPENDENT = Switch(
    "dependent",
    "Make all the variables equal",
    False,
    "The strongest dependence there is. One of the two inequalities survives it.",
)
LONGEST = Integer(
    "length", "Longest sum", 4096, "The last r on the axis.", low=256, high=2**16, log=True
)
SCALED = Switch(
    "scaled", "Use the best constants", True, "Otherwise compare |C|, |X|ᵖ and G² as they are."
)
MIDDLE_P = replace(P, default=1.5)
LEVEL = replace(FLOOR, low=0.01, step=0.01)


def _how_rarely_small(settings: Settings) -> str:
    if settings["dependent"]:
        return "The limit on being too short is not promised here, but is loose enough to hold."
    if settings["vector"] == "flat":
        return "Being far too short gets exponentially rarer with each added term."
    return "A few weights carry the sum, so added terms do little against being too short."


def _tails(settings: Settings) -> View:
    arguments = {name: settings[name] for name in ("p", "dependent", "seed")}
    result = tails(weight_vector(settings["vector"], settings["terms"]), **arguments)
    if result.lower.closest > 1:
        meaning = (
            "The limit on being too short is broken: it needs independent variables. The limit on "
            "being too long needs none."
        )
    else:
        long = " The long side thins out slowly." if settings.p < 2 else ""
        meaning = _how_rarely_small(settings) + long
    return View(
        figure=tails_figure(result),
        headlines=(
            Headline("median", "Typical mean", result.median, "The median over all the draws."),
            *(
                Headline(
                    name,
                    f"Too {word}: simulated ÷ bound",
                    tail.closest,
                    "At the level where it is largest. Above 1, the inequality has failed.",
                )
                for name, word, tail in [
                    ("lower", "small", result.lower),
                    ("upper", "large", result.upper),
                ]
            ),
        ),
        meaning=meaning,
        python=f"""\
from sketchkit.analysis.heavy_tails.stability import weight_vector
from sketchkit.analysis.heavy_tails.inequalities import tails

weights = weight_vector("{settings["vector"]}", {settings["terms"]})
result = tails(weights{keywords(arguments)})
median, lower, upper = result.median, result.lower.closest, result.upper.closest
""",
    )


TAILS = Panel(
    name="tails",
    label="Too short, too long",
    question="How often is a sketch much too short, or much too long?",
    look_at="A sketched length is a mean of m heavy-tailed sizes. Compare how fast the chance "
    "falls on the two sides of its typical value.",
    compute=_tails,
    options=(VECTOR, FEW_TERMS, DEPENDENT, P, SEED),
    presets=(
        Preset("One heavy weight: little protection", {"vector": "spike"}),
        Preset("The same for p = 1.5", {"p": 1.5}),
        Preset("Dependence breaks the lower bound", {"dependent": True, "terms": 64}, breaks=True),
    ),
    mathematics=r"""
Let $Y = \sum_i \gamma_i |X_i|^p / \gamma$, with weights $\gamma_i \ge 0$ that add up to $\gamma$.
At $p = 1$, for $m$ Cauchy variables **with any dependence** and $t \ge 1$,

$$
\Pr[Y > t] \le \frac{1}{\pi t}\left(\frac{\ln(1 + (2mt)^2)}{1 - 1/(\pi t)} + 1\right),
$$

and for **independent** ones and $t \le 1$,

$$
\Pr[Y \le t] \le \exp\left(-\frac{(1 - t)^2 \gamma^2}{3 \sum_i \gamma_i^2}\right).
$$

These are Lemmas 3 and 4 of Clarkson et al. (2013), which are meant for $|X_i|$. For $p > 1$ the
curves are Lemmas 9 and 10 of Meng and Mahoney (2013), with the constants of *Cauchy to Gauss*:
$\Pr[Y > \alpha_p t] \le 2 \ln(mt)/t$, and
$\Pr[Y \le \beta_p t] \le \exp(-(1 - t)^2 \gamma / (6 \max_i \gamma_i))$.
""",
    main=("terms", "dependent"),
)


def _growth(settings: Settings) -> View:
    arguments = {name: settings[name] for name in ("p", "seed")}
    result = growth(settings["length"], **arguments)
    spread, last = float(result.spread[-1]), int(result.bands.x[-1])
    if result.constant:
        meaning = (
            f"The average never settles: it gains **{format_number(result.slope * math.log(2))}** "
            "each time r doubles. So the sum grows like r ln r."
        )
    else:
        meaning = (
            "For Gaussians the mean levels off at their variance, 2, and the band closes: at "
            f"r = {last:,} the quartiles are a factor of {format_number(spread)} apart."
        )
    return View(
        figure=growth_figure(result),
        headlines=(
            Headline(
                "slope",
                "Fitted slope",
                result.slope,
                "Of the medians against ln r, from r = 64 on. It varies by about 0.05 with the "
                "seed.",
            ),
            Headline("constant", "Slope in theory", result.constant, "2/π for Cauchy's law."),
            Headline("spread", "Upper ÷ lower quartile", spread, "At the largest r."),
        ),
        meaning=meaning,
        notes=(
            "The values are |X|ᵖ. The line is the median of 200 runs, and the band holds half.",
        ),
        data=result.bands.columns("r"),
        python=f"""\
from sketchkit.analysis.heavy_tails.inequalities import growth

result = growth({settings["length"]}{keywords(arguments)})
slope, constant, spread = result.slope, result.constant, result.spread[-1]
""",
    )


GROWTH = Panel(
    name="growth",
    label="A growing average",
    question="How fast does a sum of heavy-tailed values grow?",
    look_at="An ordinary average settles as values come in. Does this one?",
    compute=_growth,
    options=(LONGEST, P, SEED),
    presets=(
        Preset("Gaussian values: flat", {"p": 2}),
        Preset("Lighter tails, a gentler slope", {"p": 1.7}),
        Preset("65,536 rows, and the band stays wide", {"length": 2**16}, breaks=True),
    ),
    mathematics=r"""
For $p < 2$, $\Pr[|X|^p > t] \sim c_p / t$ with $c_p = \frac{2}{\pi}\Gamma(p)\sin\frac{\pi p}{2}$.
So each range from $2^k$ to $2^{k+1}$ adds about the same to the sum, and $r$ values reach about
$\log_2 r$ such ranges:

$$
\sum_{i=1}^{r} |X_i|^p = c_p\, r \ln r + O(r) \quad\text{in probability.}
$$

The $O(r)$ term stays random, so the relative error falls only like $1/\ln r$. That is why a dense
Cauchy sketch, scaled by $1/(\frac{2}{\pi} r \ln r)$, is only proved to have constant distortion
when $r$ is doubly exponential in $d$.

Wang and Woodruff (2022), Lemmas 2.12 and 2.14 and Theorem 3.5; Li, Woodruff and Yasuda (2021),
Theorem 2.5, whose statement leaves out that scale.
""",
)


def _ordering(settings: Settings) -> View:
    arguments = {"scaled": settings["scaled"], "seed": settings.seed}
    result = ordering(settings.p, **arguments)
    if settings["scaled"] or result.crossing < 1e-4:
        meaning = (
            "The p-stable tail lies between the other two. So it inherits Cauchy's bound on being "
            "too large, and Gauss's on being too small."
        )
    else:
        meaning = (
            f"Without the constants the curves cross, by up to {format_share(result.crossing)} in "
            "probability."
        )
    return View(
        figure=ordering_figure(result),
        notes=(
            f"The curves are the exact tails of {result.alpha:.3g} |C|, |X|ᵖ and "
            f"{result.beta:.3g} G². The dots are simulated.",
        ),
        headlines=(
            Headline("alpha", "Cauchy's constant", result.alpha, "It multiplies |C|."),
            Headline("beta", "Gauss's constant", result.beta, "It multiplies G²."),
            Headline(
                "crossing",
                "Largest crossing",
                result.crossing,
                "The most probability by which any curve is out of order.",
                f"{result.crossing:.1%}",
            ),
        ),
        meaning=meaning,
        python=f"""\
from sketchkit.analysis.heavy_tails.inequalities import ordering

result = ordering({settings.p}{keywords(arguments)})
alpha, beta, crossing = result.alpha, result.beta, result.crossing
""",
    )


ORDERING = Panel(
    name="ordering",
    label="Cauchy to Gauss",
    question="Where does a p-stable law sit between Cauchy and Gauss?",
    look_at="A higher curve is a heavier tail. The p-stable one should stay between the other two.",
    compute=_ordering,
    options=(SCALED, MIDDLE_P, SEED),
    presets=(
        Preset("Nearly Cauchy", {"p": 1.1}),
        Preset("Nearly Gaussian, with a heavy tail still", {"p": 1.95}),
        Preset("Drop the constants", {"p": 1.9, "scaled": False}, breaks=True),
    ),
    mathematics=r"""
Write $Y \succeq Z$ when $\Pr[Y \ge t] \ge \Pr[Z \ge t]$ for every $t$. For each $1 < p < 2$ there
are constants with

$$
\alpha_p |C| \;\succeq\; |X|^p \;\succeq\; \beta_p G^2 .
$$

The $p$-stable density has no closed form, and this order lets proofs do without one. The lemma
gives no values. Here $\alpha_p$ is the largest ratio of a quantile of $|X|^p$ to the same quantile
of $|C|$, and $\beta_p$ the least ratio to one of $G^2$, found numerically to about three digits.

Meng and Mahoney (2013), Lemma 8.
""",
)


def _truncation(settings: Settings) -> View:
    arguments = {name: settings[name] for name in ("p", "seed")}
    result = truncation(settings["floor"], **arguments)
    plain, truncated = float(result.plain.median[-1]), float(result.truncated.median[-1])
    d = f"{result.plain.x[-1]:,}"
    return View(
        figure=truncation_figure(result),
        headlines=(
            Headline(
                "raised",
                "Values raised",
                result.raised,
                "The exact share of values that are smaller than the level.",
                format_share(result.raised),
            ),
            Headline("plain", "κ as drawn", plain, f"The median over draws, at d = {d}."),
            Headline("truncated", "κ truncated", truncated, "The median for the same draws."),
            Headline(
                "shift",
                "Largest shift of a sum",
                result.largest_shift,
                "How far truncation moved the mean of 16 values, at most. It cannot pass the "
                "level.",
            ),
        ),
        meaning=f"Raising the smallest {format_share(result.raised)} of the multipliers makes κ "
        f"**{format_number(plain / truncated)}** times smaller at d = {d}: no row is crushed.",
        notes=(
            "Medians over 400 draws, on d lone rows. The large multipliers stay, and so does their "
            "share of κ. The price is that sums are no longer exactly stable.",
        ),
        python=f"""\
from sketchkit.analysis.heavy_tails.inequalities import truncation

result = truncation({settings["floor"]}{keywords(arguments)})
raised, shift = result.raised, result.largest_shift
plain, truncated = result.plain.median[-1], result.truncated.median[-1]
""",
    )


TRUNCATION = Panel(
    name="truncation",
    label="Raising small values",
    question="What changes when the small multipliers are raised?",
    look_at="A sparse sketch multiplies each row by one p-stable X. Truncation raises the small "
    "ones to a floor.",
    compute=_truncation,
    options=(LEVEL, P, SEED),
    presets=(
        Preset("A tiny floor already helps", {"floor": 0.01}),
        Preset("A high floor changes most values", {"floor": 2}, breaks=True),
    ),
    mathematics=r"""
$\operatorname{trunc}_\tau(x) = \operatorname{sign}(x) \max(|x|, \tau)$: small values are raised,
and large ones are **not** cut.

On $A = [I; 0]$ without collisions, a sparse sketch has $\kappa = \max_i |X_i| / \min_i |X_i|$ over
$d$ multipliers. For Cauchy's law the largest is about $d$ and the smallest about $1/d$, so $\kappa$
is about $d^2$. With the floor it is about $d/\tau$.

Stability survives approximately, because
$|\sum_i a_i \operatorname{trunc}_\tau(X_i) - \sum_i a_i X_i| \le \tau \|a\|_1$. The proof needs
$\tau < 1/4$.

Wang and Woodruff (2022), §6.2; Meng and Mahoney (2013), §4.
""",
)
