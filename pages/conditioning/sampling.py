"""What conditioning buys a sampled fit: Figures 5 and 6 of Clarkson et al. at a small size."""

import math
from dataclasses import replace

from pages.conditioning.methods import ABBREVIATIONS, DRAWS, HEIGHT, LOPSIDED
from pages.ui.panels import budget
from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import SEED, D
from pages.ui.panels.spec import Headline, Panel, Preset, Steps, View, as_they_come
from sketchkit.analysis.conditioning.fct_sampling import (
    PAPER_SIZES,
    SAMPLERS,
    SamplingErrors,
    sampling_errors,
)
from sketchkit.analysis.conditioning.imbalanced import EntryErrors, entry_errors
from sketchkit.figures.conditioning.sampling import entry_errors_figure, sampling_figure
from sketchkit.figures.shared.text import format_number, format_share
from sketchkit.options import Choice

_HEIGHT = replace(HEIGHT, default=2**13)
_WIDTH = replace(D, default=7)
_DRAWS = replace(DRAWS, default=12)
_AGAINST = Choice(
    "against",
    "Show the error",
    "rows",
    "The second has a matrix of its own, in which some entries of x are measured far more rarely.",
    choices={"rows": "As the sample grows", "entries": "Entry by entry"},
)


def _against_rows(settings: Settings) -> Steps:
    n, d, draws = settings.n, settings.d, settings["draws"]
    sizes = tuple(size for size in PAPER_SIZES if size <= n // 8)
    if len(sizes) < 2:
        raise ValueError(f"A has only {n} rows, too few to sample from. Choose a taller matrix.")
    work = len(SAMPLERS) * draws * (60.0 * n * d + 40.0 * sum(sizes) * d * d)
    budget.check_work(work, "This experiment", "Lower n, d or the number of draws.")
    arguments = {"sizes": sizes, "draws": draws, "seed": settings.seed}

    def show(record: SamplingErrors) -> View:
        slope, failed = record.slope("fct1"), record.failed_share("uniform")
        return View(
            sampling_figure(record),
            (
                Headline(
                    "slope",
                    "Slope, fast Cauchy",
                    slope,
                    "Of the median error against r, on log axes: −1 for 1/r, and −0.5 for 1/√r.",
                ),
                Headline(
                    "failed",
                    "Uniform samples that fail",
                    failed,
                    "They lose rank, or their relative error is over 100.",
                    text=format_share(failed),
                ),
            ),
            "Too few sizes have a result to fit a slope."
            if math.isnan(slope)
            else "After Cauchy conditioning, twice the rows divide the error by "
            f"**{format_number(2**-slope)}**. "
            + (
                f"Uniform sampling fails in **{format_share(failed)}** of draws."
                if failed > 0
                else "No row is irreplaceable here, so uniform sampling works too."
            ),
            settings.matrix_python(
                "from sketchkit.analysis.conditioning.fct_sampling import sampling_errors"
            )
            + f"*_, record = sampling_errors(A{keywords(arguments)})\n"
            + 'slope, failed = record.slope("fct1"), record.failed_share("uniform")\n',
            notes=(
                "Lines are medians. The data download has quartiles, and all seven of the paper's "
                f"methods. {ABBREVIATIONS} NOCD is no conditioning, and UNIF is uniform.",
            ),
            data=record.columns(),
        )

    records = sampling_errors(settings.make_matrix(), **arguments)
    return as_they_come(records, show, lambda record: record.done)


def _by_entry(settings: Settings) -> Steps:
    def show(record: EntryErrors) -> View:
        rises = {"cauchy": "Cauchy", "gaussian": "Gaussian", "uniform": "uniform"}
        explained = "The median error on the rarest entry, divided by that on the commonest."
        return View(
            entry_errors_figure(record),
            tuple(
                Headline(key, f"Rarest ÷ commonest, {name}", record.rise(key), explained)
                for key, name in rises.items()
            ),
            f"The rarest entry has **{format_number(record.rise('uniform'))}** times the error of "
            "the commonest in a uniform sample, and "
            f"**{format_number(record.rise('cauchy'))}** times after Cauchy conditioning.",
            "from sketchkit.analysis.conditioning.imbalanced import entry_errors\n\n"
            f"*_, record = entry_errors(seed={settings.seed})\n"
            'cauchy, gaussian, uniform = map(record.rise, ("cauchy", "gaussian", "uniform"))\n',
            notes=(
                "About 4,000 of 2,046,000 rows are sampled. Lines are medians over 100 draws, each "
                "with its own conditioning. The noise is rounded, by at most 5%, so that equal "
                "rows can be handled together.",
            ),
            data=record.columns(),
        )

    return as_they_come(entry_errors(seed=settings.seed), show, lambda record: record.done)


def _is_against_rows(settings: Settings) -> bool:
    return bool(settings["against"] == "rows")


def _sampling(settings: Settings) -> Steps:
    return (_against_rows if _is_against_rows(settings) else _by_entry)(settings)


SAMPLING = Panel(
    "sampling",
    "Sampling error",
    "Four ways to choose rows, each expecting the same number. An ℓ₁ fit is solved on each sample: "
    "lower is better.",
    _sampling,
    (LOPSIDED, _HEIGHT, _WIDTH, SEED, _AGAINST, _DRAWS),
    (
        Preset("Rare entries of x", {"against": "entries"}),
        Preset("A real table", {"matrix": "rand-health", "draws": 6}),
        Preset("Uniform sampling misses the lone rows", {"matrix": "repeated-row"}, breaks=True),
    ),
    r"""
**As the sample grows** is Figure 5 of Clarkson et al. (2013), whose matrices are $2^{18} \times 7$.
The response is $b = Ax + \varepsilon$ with Laplace noise, $\|\varepsilon\|_2 = 0.1\|Ax\|_2$, and
one entry in a thousand is replaced by $100\|\varepsilon\|_2$. With $U$ a conditioned basis of
$[A \; {-b}]$, row $i$ is kept with probability $p_i = \min(1, \|U_i\|_1 / \tau)$ and weighted by
$1/p_i$. We choose $\tau$ so that $\sum_i p_i = r$. The paper's $\tau = \sum_j \|U_j\|_1 / r$ keeps
far fewer rows when a few hold most of the score. The relative error of the sample's solution is

$$
\|A\hat x - b\|_1 \big/ \min_x \|Ax - b\|_1 - 1.
$$

Their Theorem 4 needs $r \propto 1/\epsilon^2$ for error $\epsilon$, which is the slope $-1/2$. They
observe $-1$, and leave it unexplained. One reason: $\hat x$ is off by about $1/\sqrt r$, and with
many rows of smooth noise the loss is nearly quadratic around its minimum.

**Entry by entry** is their Figure 6, with 10 entries in place of 15. Each row measures one entry of
$x$, and entry $j$ has $m_j$ rows, half as many as the one before. A uniform sample gives it rows in
proportion to $m_j$, Gaussian conditioning to about $\sqrt{m_j}$, and Cauchy conditioning about
equally. An entry's error falls like one over the root of its rows.
""",
    question="Does conditioning give a better sample?",
    applies=dict.fromkeys(("matrix", "n", "d", "draws"), _is_against_rows),
    main=("against", "matrix"),
)
