"""The trade-off for entrywise embeddings, and the rows that each theorem asks for."""

from dataclasses import replace

from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import SEED, D, N
from pages.ui.panels.spec import Headline, Jump, Panel, Preset, Steps, View, as_they_come
from sketchkit.analysis.limits.entrywise import INPUTS, EntrywiseSweep, entrywise_sweep
from sketchkit.analysis.limits.theorem_rows import rows_asked
from sketchkit.figures.limits.bounds import entrywise_figure, format_rows, theorem_rows_figure
from sketchkit.figures.shared.text import format_number
from sketchkit.options import Integer, Real, Switch

_SIDE = Integer(
    "d", "Rows and columns, d", 512, "A is a square d×d matrix.", low=128, high=1024, log=True
)
_TWO_SIDED = Switch(
    "two_sided",
    "Sketch both sides",
    False,
    "Shrink the columns too, with a second sketch, to leave an r×r matrix.",
)
_ALL_LEVELS = Switch(
    "all_levels",
    "Use the sampling levels",
    True,
    "Without them the sketch is a plain CountSketch of the same height.",
)


def _entrywise(settings: Settings) -> Steps:
    arguments = {key: settings[key] for key in ("two_sided", "all_levels", "seed")}

    def show(sweep: EntrywiseSweep) -> View:
        medians = sweep.medians
        small, large, low = medians[:, 0].max(), medians[:, -1].max(), medians.min()
        by_input = dict(zip(INPUTS.values(), medians, strict=True))
        stretch = "The largest of the four inputs' median ratios."
        return View(
            entrywise_figure(sweep),
            (
                Headline("small", f"Stretch with {sweep.rows[0]:,} rows", small, stretch),
                Headline("large", f"Stretch with {sweep.rows[-1]:,} rows", large, stretch),
                Headline("low", "Lowest ratio", low, "The least median, over inputs and α."),
            ),
            f"With {sweep.rows[0]:,} rows the sum is multiplied by up to "
            f"**{format_number(small)}**, and with {sweep.rows[-1]:,} by up to "
            f"**{format_number(large)}**. The lowest factor is **{format_number(low)}**.",
            "from sketchkit.analysis.limits.entrywise import entrywise_sweep\n\n"
            f"*_, sweep = entrywise_sweep({settings.d}{keywords(arguments)})\n"
            "medians = sweep.medians  # a row for each input, a column for each exponent\n"
            "small, large, low = medians[:, 0].max(), medians[:, -1].max(), medians.min()\n",
            notes=(
                "Each bar is a median over 20 draws, for the worst of the table's four inputs. The "
                "two Cauchy matrices are the proof's μ₁ and μ₂. The gap between them, on which the "
                "lower bound rests, is a ratio of logarithms, too small to show at any d that can "
                "be run.",
            ),
            table={"Rows": sweep.rows.tolist(), "α": [f"{alpha:g}" for alpha in sweep.exponents]}
            | {name: [format_number(ratio) for ratio in row] for name, row in by_input.items()},
            data={"rows": sweep.rows, "alpha": sweep.exponents} | by_input,
        )

    return as_they_come(entrywise_sweep(settings.d, **arguments), show, lambda sweep: sweep.done)


ENTRYWISE = Panel(
    "entrywise",
    "Only the total",
    "Now keep only the total size of A's entries. A smaller sketch has more sampling levels, and "
    "each counts the total again.",
    _entrywise,
    (_SIDE, SEED, _TWO_SIDED, _ALL_LEVELS),
    (
        Preset("Both sides: the stretch is squared", {"two_sided": True}),
        Preset(
            "Without levels, dense matrices are crushed",
            {"two_sided": True, "all_levels": False},
            breaks=True,
        ),
    ),
    r"""
Write $\|A\|_1 = \sum_{ij} |A_{ij}|$. Take an M-sketch whose level $h$ samples rows at rate
$B^{-h}$, with $B = (\frac d\delta \ln n)^\alpha$. It has
$r = d^\alpha\,\mathrm{poly}(\log n, 1/\delta)$ rows, and with probability $1 - \delta$

$$
\Omega(1)\,\|A\|_1 \le \|SA\|_1 \le O\!\left(\frac{1}{\delta\alpha}\right) \|A\|_1
$$

(Li, Woodruff and Yasuda 2021, Theorem 4.2, with the upper bound that its proof gives). Each of
about $1/\alpha$ levels counts the mass once more. Sketching both sides gives $O(1/\alpha^2)$. Here
$n = d$, $\delta = 1/2$, and a level has $\lceil 2B \rceil$ buckets, where the proof has
$\tilde O(B \log n)$.

No $r \times d$ matrix does better than $\Omega(\log d / \log r)$ (Theorem 4.8). The proof plays two
inputs against each other: $\mu_1$ has Cauchy entries throughout, and $\mu_2$ has them in its first
$r$ columns only, multiplied by $d/r$.
""",
    question="Is it easier to keep only the sum of the entries?",
    main=("two_sided", "all_levels"),
)

_HEIGHT = replace(N, default=2**20, high=2**40)
_EPSILON = Real(
    "epsilon",
    "Accuracy, ε",
    0.25,
    "A theorem with distortion 1 + ε keeps every length to within this share.",
    low=0.001,
    high=0.9,
    log=True,
)
_DELTA = Real(
    "delta",
    "Chance of failure, δ",
    0.1,
    "How often the sketch is allowed to miss that accuracy.",
    low=0.001,
    high=0.5,
    log=True,
)
_HEADLINES = {
    "gaussian": ("gaussian", "ℓ₂, oblivious"),
    "lewis": ("lewis-sampling", "ℓ₁, seeing A first"),
    "exponential": ("random-boundary", "ℓ₁, oblivious M-sketch"),
}


def _rows(settings: Settings) -> View:
    goal = {key: settings[key] for key in ("n", "epsilon", "delta")}
    asked = rows_asked(d=settings.d, **goal)
    shown = {name: format_rows(one) for name, one in asked.items()}
    ordered = sorted(asked.values(), key=lambda one: one.log10_log10_rows)
    headlines = [
        Headline(variable, label, asked[name].log10_rows, asked[name].source, text=shown[name])
        for variable, (name, label) in _HEADLINES.items()
    ]
    doubly = asked["cauchy-accurate"]
    headlines.append(
        Headline(
            "doubly",
            "ℓ₁, oblivious Cauchy",
            doubly.log10_log10_rows,
            doubly.source,
            text=shown["cauchy-accurate"],
        )
    )
    return View(
        theorem_rows_figure(asked, settings.n),
        tuple(headlines),
        f"In ℓ₁, accuracy {settings['epsilon']:g} takes about **{shown['lewis-sampling']}** rows "
        f"if you may look at A first. Blind, the M-sketch asks for **{shown['random-boundary']}**.",
        "from sketchkit.analysis.limits.theorem_rows import rows_asked\n\n"
        f"asked = rows_asked(d={settings.d}{keywords(goal)})\n"
        "# The counts are too large to hold, so these are their logarithms.\n"
        + "".join(
            f'{variable} = asked["{name}"].log10_rows\n'
            for variable, (name, _) in _HEADLINES.items()
        )
        + 'doubly = asked["cauchy-accurate"].log10_log10_rows\n',
        notes=(
            "Every unknown constant is taken as 1, so these are shapes and no guarantee. A "
            "proof may ask for far more than is needed. The table's lower bound is for large n.",
        ),
        table={
            "Theorem for": [one.label for one in ordered],
            "Rows": [format_rows(one) for one in ordered],
            "Norm": [one.norm for one in ordered],
            "Distortion": [one.distortion for one in ordered],
            "Formula": [one.formula for one in ordered],
            "In d": [one.growth for one in ordered],
            "Source": [one.source for one in ordered],
        },
        jumps=(Jump("How few rows are enough in practice", "tradeoffs"),),
    )


ROWS = Panel(
    "rows",
    "The price of accuracy",
    "Each bar is the rows that a theorem asks for, to keep every length within ε. Past the dotted "
    "line, the sketch is larger than A.",
    _rows,
    (_HEIGHT, D, _EPSILON, _DELTA),
    (
        Preset("The easiest case", {"d": 2, "epsilon": 0.5, "delta": 0.5}),
        Preset("One per cent, on 100 columns", {"d": 100, "epsilon": 0.01}, breaks=True),
    ),
    r"""
In $\ell_2$, $O(d/\epsilon^2)$ oblivious rows give distortion $1 + \epsilon$. In $\ell_1$ one must
give something up:

- **Accuracy.** Polynomially many rows give distortion polynomial in $d$ (Meng and Mahoney 2013;
  Clarkson et al. 2013; Wang and Woodruff 2022).
- **Obliviousness.** Sampling by Lewis weight needs $O(d \log d/\epsilon^2)$ rows (Cohen and Peng
  2015).
- **Size.** Once $n$ is large, constant distortion needs $2^{\Omega(\sqrt d)}$ rows. The
  random-boundary M-sketch reaches $1 + \epsilon$ with
  $\mathrm{poly}(d, 1/\epsilon, 1/\delta, \log n)^{d/(\delta\epsilon)}$. The bound proved for a
  dense Cauchy sketch is doubly exponential (Li, Woodruff and Yasuda 2021, Remark 2.6, Theorem 3.1
  and Theorem 2.5).

The M-sketch's count follows their Definition 3.3 with its explicit constants.
""",
    question="How many rows does each theorem ask for?",
    main=("epsilon", "d"),
)
