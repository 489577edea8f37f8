"""When the independence sketch is not worth it, misleads, or is replaced by a simpler one."""

from dataclasses import replace
from typing import Any

from pages.streams import options
from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import SEED
from pages.ui.panels.spec import Headline, Panel, Preset, Steps, View, as_they_come
from sketchkit.analysis.streams.independence import (
    CauchyContest,
    SampleCurves,
    cauchy_contest,
    sample_curves,
    size_curves,
)
from sketchkit.figures.shared.text import format_number, format_share
from sketchkit.figures.streams.independence import contest_figure, sample_figure, size_figure
from sketchkit.options import Choice
from sketchkit.streams.independence import counter_count

_AVERAGE = Choice(
    "average",
    "Cauchy rows are combined by",
    "median",
    "The median is the usual decoder of a Cauchy sketch. The mean gives the paper's ‖S¹P‖₁, "
    "divided by the number of rows.",
    choices={"median": "Their median", "mean": "Their mean"},
)
_WIDTH = replace(
    options.WIDTH, default=128, help="The size of each level of one variable's sketch."
)


def _size(settings: Settings) -> View:
    shape = {"q": settings["q"], "width": settings.r, "step": settings["step"]}
    curves, counters = size_curves(**shape), counter_count(settings.n, **shape)
    cells = settings.n ** settings["q"]
    verdict = (
        f"{format_number(counters / cells)} times the size of the table: just count"
        if counters > cells
        else f"{format_share(counters / cells)} of the size of the table"
    )
    python = f"""\
from sketchkit.analysis.streams.independence import break_even_alphabet
from sketchkit.streams.independence import counter_count

counters = counter_count({settings.n}{keywords(shape)})
cells = {settings.n} ** {settings["q"]}
break_even = break_even_alphabet({keywords(shape)[2:]})
"""
    return View(
        figure=size_figure(curves, settings.n, counters),
        headlines=(
            Headline(
                "break_even",
                "Larger than the table up to",
                curves.break_even,
                "The largest alphabet at which counting every cell takes less room.",
                f"{curves.break_even:,} symbols",
            ),
            Headline("counters", "Counters", counters, "The sketch's size at your alphabet."),
            Headline("cells", "Cells", cells, "The full table's size at your alphabet."),
        ),
        meaning=(
            f"With {settings.r:,} counters a level, the sketch is larger than the table for every "
            f"alphabet of up to {curves.break_even:,} symbols. At {settings.n:,} it is {verdict}."
        ),
        python=python,
        notes=(
            "This is size alone. With the counters a level held fixed, the error grows with the "
            "alphabet. Our hash tables, which follow from the seed, take a few dozen numbers a "
            "symbol besides.",
        ),
    )


SIZE = Panel(
    name="size",
    label="Size",
    question="When is the sketch smaller than the table?",
    look_at="A full table counts every combination of symbols. The sketch hardly grows.",
    compute=_size,
    options=(replace(options.ALPHABET, high=2**20), _WIDTH, options.VARIABLES, options.STEP),
    presets=(
        Preset("A million symbols", {"n": 2**20, "r": 1024}),
        Preset("Three variables", {"q": 3}),
        Preset("The paper's halving levels", {"step": 2}),
        Preset("The letters A to Z", {"n": 26}, breaks=True),
    ),
    mathematics=r"""
With $r$ counters a level and thinning by at most $b$, the sketch of one variable has

$$
t = r\,\big(1 + \lceil \log_b (n/r) \rceil\big)
$$

rows, or $r$ if $n \le r$. The test keeps $t^q$ counters for the joint table, $qt$ for the variables
alone, and the length of the stream. The table has $n^q$ cells. So the sketch is polylogarithmic in
$n$, as in Li, Woodruff and Yasuda (2021, Theorem 5.5), and pays only once $n > t$.
""",
)


def _sparse(settings: Settings) -> Steps:
    arguments: dict[str, Any] = {"alphabet": settings.n, "q": settings["q"], "seed": settings.seed}
    arguments["dependence"] = settings["dependence"]
    python = f"""\
from sketchkit.analysis.streams.independence import sample_curves

*_, curves = sample_curves("{settings["stream"]}"{keywords(arguments)})
shortest, longest = curves.independent[[0, -1]]
dependent = curves.dependent[-1]
"""

    def show(curves: SampleCurves) -> View:
        few, many = (f"{length:,}" for length in curves.lengths[[0, -1]])
        shortest, longest = curves.independent[[0, -1]]
        explained = "The exact distance of the stream from the product of its own marginals."
        return View(
            figure=sample_figure(curves, settings["dependence"]),
            headlines=(
                Headline("shortest", f"Independent, {few} items", shortest, explained),
                Headline("longest", f"Independent, {many} items", longest, explained),
                Headline("dependent", f"Dependent, {many} items", curves.dependent[-1], explained),
            ),
            meaning=(
                "**A short stream looks dependent even when it is not.** Independent symbols "
                f"score {format_number(shortest)} out of 2 after {few} items, and "
                f"{format_number(longest)} after {many}."
            ),
            python=python,
            notes=(f"No sketch is used here. The table has {curves.cells:,} cells.",),
        )

    return as_they_come(sample_curves(settings["stream"], **arguments), show, lambda x: x.done)


SPARSE = Panel(
    name="sparse-samples",
    label="Sparse samples",
    question="Do independent variables look independent?",
    look_at="See how many items it takes before an independent stream looks independent.",
    main=("n", "dependence"),
    compute=_sparse,
    options=(
        *(replace(options.ALPHABET, default=64), SEED),
        *(replace(options.STREAM, default="uniform"), options.DEPENDENCE, options.VARIABLES),
    ),
    presets=(
        Preset("Eight symbols", {"n": 8}),
        Preset("Three variables", {"q": 3}),
        Preset("4,096 symbols: a million items are too few", {"n": 4096}, breaks=True),
    ),
    mathematics=r"""
Li, Woodruff and Yasuda (2021, §5) measure the *empirical* distribution of the stream, and not the
law that it was drawn from. With $m$ independent uniform items in $n^q$ cells, a cell's count is
nearly Poisson with mean $\lambda = m/n^q$. Once every symbol has been seen many times,

$$
\|P - P_1 \otimes \dots \otimes P_q\|_1 \approx
\frac{2 e^{-\lambda} \lambda^{\lfloor\lambda\rfloor}}{\lfloor\lambda\rfloor!} ,
$$

which is $2e^{-\lambda}$ for $\lambda < 1$ and about $\sqrt{2/(\pi\lambda)}$ for large $\lambda$.
To judge a distance, compare it with that of the same stream with each variable shuffled apart.
""",
)


def _cauchy(settings: Settings) -> Steps:
    arguments: dict[str, Any] = {"width": settings.r, "seed": settings.seed}
    arguments["use_median"] = settings["average"] == "median"
    more_rows = "not close the gap" if arguments["use_median"] else "narrow the gap only slowly"
    python = f"""\
from sketchkit.analysis.streams.independence import cauchy_contest

*_, contest = cauchy_contest({keywords(arguments)[2:]})
cauchy_column, cauchy_diagonal = (bands.median[-1] for bands in contest.cauchy.values())
column, diagonal = (bands.median[-1] for bands in contest.subsampling.values())
"""

    def show(contest: CauchyContest) -> View:
        ratios = [x.median[-1] for x in (*contest.cauchy.values(), *contest.subsampling.values())]
        labels = {
            "cauchy_column": "Cauchy, column",
            "cauchy_diagonal": "Cauchy, diagonal",
            "column": "Heavy hitters, column",
            "diagonal": "Heavy hitters, diagonal",
        }
        alphabet = f"{contest.cauchy['column'].x[-1]:,}"
        explained = f"The median of estimate ÷ truth at {alphabet} symbols. The right answer is 1."
        return View(
            figure=contest_figure(contest),
            headlines=tuple(
                Headline(name, label, ratio, explained)
                for (name, label), ratio in zip(labels.items(), ratios, strict=True)
            ),
            meaning=(
                f"At {alphabet} symbols, the Cauchy sketch calls the diagonal "
                f"{format_number(ratios[1] / ratios[0])} times as large as the column, although "
                "their norms are equal. No rescaling can mend both."
            ),
            python=python,
            notes=(
                f"The Cauchy sketch has {2 * settings.r:,} rows a side, and more would "
                f"{more_rows}. The other has {settings.r:,} a level. Each estimate is a median "
                "over draws.",
            ),
        )

    return as_they_come(cauchy_contest(**arguments), show, lambda contest: contest.done)


CAUCHY = Panel(
    name="tensored-cauchy",
    label="Why not Cauchy?",
    question="Why not a Cauchy sketch on each side?",
    look_at="One table has ones on its diagonal, and one in a column. Their ℓ₁ norms are equal.",
    compute=_cauchy,
    options=(replace(_WIDTH, default=48, high=128), SEED, _AVERAGE),
    presets=(
        Preset("The paper's sum of rows", {"average": "mean"}),
        Preset("More rows do not help", {"r": 128}, breaks=True),
    ),
    mathematics=r"""
Sketch an $n \times n$ table as $S^1 P (S^2)^\top$ with Cauchy matrices of $t$ rows. The median of
a row's absolute values estimates the $\ell_1$ norm of that row of $S^1P$ well. The next step fails.

- If $P$ has ones in its first column, a row of $S^1P$ has norm $n\,|C|$ for one Cauchy variable
  $C$. The median over rows is about $n$, and the mean about $\frac{2}{\pi}\, n \ln t$.
- If $P = I$, a row has norm $|C_1| + \dots + |C_n|$. The median is about
  $\frac{2}{\pi}\, n \ln n$, and the mean about $\frac{2}{\pi}\, n \ln (tn)$.

Both tables have $\|P\|_1 = n$. These are the two examples of Li, Woodruff and Yasuda (2021,
§1.2.3). A heavy-hitter sketch escapes because each of its buckets is a signed sum of a few whole
rows of $P$, whose norm still says something about theirs.
""",
)
