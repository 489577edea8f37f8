"""The tail of one sketched length, its three classical bounds, and the median of means."""

from dataclasses import replace

from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SEED, SKETCH
from pages.ui.panels.spec import Headline, Panel, Preset, View
from sketchkit.analysis.uses.averaging import DRAWS, chebyshev, chernoff, markov, sketched_lengths
from sketchkit.figures.shared.text import format_share
from sketchkit.figures.uses.averaging import averaging_figure
from sketchkit.options import Integer, Real

_ROWS = (16, 32, 64, 128, 256, 512)

EMBEDDING = replace(
    SKETCH,
    default="gaussian",
    choices={name: SKETCH.choices[name] for name in ("gaussian", "countsketch")},
)
ROWS = Integer(
    "r",
    "Rows, r",
    256,
    "The shaded column, which the headline numbers are for.",
    low=_ROWS[0],
    high=_ROWS[-1],
    log=True,
)
EPSILON = Real(
    "epsilon",
    "Error allowed, ε",
    0.25,
    "A sketched squared length is too long if it exceeds 1 + ε times the true one.",
    low=0.1,
    high=1.0,
    step=0.05,
)
GROUPS = Integer(
    "groups",
    "Median of how many",
    1,
    "Share the r rows among this many smaller sketches, and take the median of their answers.",
    low=1,
    high=9,
)


def _percent(share: float) -> str:
    """With no trailing zero: a count of 44 draws has two digits."""
    return f"{100 * share:.3g}%" if share >= 1 / DRAWS else format_share(share)


def _share(name: str, label: str, value: float, help: str) -> Headline:
    return Headline(name, label, value, help, _percent(value))


def _compute(settings: Settings) -> View:
    r, epsilon, groups = settings.r, settings["epsilon"], settings["groups"]
    rows, is_gaussian = tuple(sorted({*_ROWS, r})), settings.sketch == "gaussian"
    found = sketched_lengths(settings.sketch, rows, groups=groups, seed=settings.seed)
    too_long, plain = found.too_long(epsilon)[r], found.too_long(epsilon, plain=True)[r]
    counted = f"The share of {DRAWS:,} draws in which the squared length is too long."
    start = f"With {r} rows, one sketch is too long in **{_percent(plain)}** of draws"
    if groups > 1:
        second = _share("one_sketch", "With one sketch", plain, counted)
        meaning = f"{start}, and the median of {groups} in **{_percent(too_long)}**."
    else:
        second = _share("markov_bound", "Markov", markov(r, epsilon), "From the mean alone.")
        meaning = f"{start}. " + (
            "More rows cut that chance exponentially; of the three bounds, only Chernoff's follows."
            if is_gaussian
            else "A collision of two common words can spoil it, so the chance falls slowly with r."
        )
    notes = [
        "The vector holds the counts of the ten commonest words of Pride and Prejudice. The first "
        f"200 of {DRAWS:,} draws are shown as dots, and any above the plot at its top edge.",
        f"At r = {r}, the answer is too short by more than {epsilon:.0%} in "
        f"{_percent(found.too_short(epsilon)[r])} of draws. The bounds are for one sketch.",
    ]
    if r % groups:
        notes.append(f"Each of the {groups} sketches has {r // groups} rows; the rest go unused.")
    return View(
        averaging_figure(found, r=r, epsilon=epsilon, is_gaussian=is_gaussian),
        (
            _share("too_long", "Too long, measured", too_long, counted),
            second,
            _share("chebyshev_bound", "Chebyshev", chebyshev(r, epsilon), "From the variance."),
            _share(
                "chernoff_bound",
                "Chernoff" if is_gaussian else "Chernoff, if Gaussian",
                chernoff(r, epsilon),
                "From all the moments of a Gaussian sketch. It does not bind CountSketch.",
            ),
        ),
        meaning,
        f"""\
from sketchkit.analysis.uses.averaging import chebyshev, chernoff, markov, sketched_lengths

r, epsilon = {r}, {epsilon!r}
found = sketched_lengths("{settings.sketch}", {rows}, groups={groups}, seed={settings.seed})
too_long, one_sketch = found.too_long(epsilon)[r], found.too_long(epsilon, plain=True)[r]
markov_bound, chebyshev_bound = markov(r, epsilon), chebyshev(r, epsilon)
chernoff_bound = chernoff(r, epsilon)
""",
        notes=tuple(notes),
    )


PANEL = Panel(
    name="averaging",
    label="Why averaging works",
    question="How sure can one be of a sketched length?",
    look_at="Follow the red dots as the rows grow. Which bound keeps up with their fall?",
    compute=_compute,
    options=(EMBEDDING, GROUPS, ROWS, EPSILON, SEED),
    presets=(
        Preset("CountSketch has a heavy tail", {"sketch": "countsketch", "r": 512}, breaks=True),
        Preset("The median of 5 mends it", {"sketch": "countsketch", "r": 512, "groups": 5}),
        Preset("A Gaussian needs no median", {"groups": 5}),
    ),
    mathematics=r"""
For $\|x\| = 1$ and a Gaussian $S$, the estimate $Y = \|Sx\|^2$ is the mean of $r$ independent
squared Gaussians. The more that a bound knows of $Y$, the more it says about
$\Pr[Y > 1 + \varepsilon]$:

| Bound | Knows | At most |
| --- | --- | --- |
| Markov | $Y \ge 0$ and $\mathbb{E}Y = 1$ | $1/(1 + \varepsilon)$ |
| Chebyshev | $\operatorname{Var} Y \le 2/r$ | $2/(r\varepsilon^2)$ |
| Chernoff | $\mathbb{E}\,e^{tY}$ | $e^{-r(\varepsilon - \ln(1 + \varepsilon))/2}$ |

CountSketch has the same mean and no more variance, so the first two hold for it. The third does
not: two large entries share a bucket with probability $1/r$, and that alone can spoil the answer.

The **median of means** mends this. Take $g$ sketches of $8/\varepsilon^2$ rows. By Chebyshev each
misses with probability at most $1/4$. Their median misses only if half of them do, and that has
probability at most $e^{-g/8}$.

The Gaussian bound is that of Dasgupta and Gupta (2003), and the median of means is used so by Alon,
Matias and Szegedy (1999). Neither is among the five papers behind the other pages.
""",
)
