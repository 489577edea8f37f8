"""What one draw of a sketch does to all the pairs."""

from dataclasses import replace

from pages.point_sets import options
from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SEED
from pages.ui.panels.spec import Headline, Panel, Preset, View
from sketchkit.analysis.point_sets.distances import (
    error_terms,
    paper_head_size,
    summarise_pairs,
    worst_hard_pair,
)
from sketchkit.data.point_sets import hard_set_size
from sketchkit.figures.point_sets.distances import MOST_DOTS, pairs_figure, terms_figure
from sketchkit.figures.shared.text import format_number, format_share
from sketchkit.options import Integer

_HEAD = Integer(
    "head",
    "Entries in the head",
    4,
    "How many of the largest entries form the head.",
    low=1,
    high=32,
)
_IMPORTS = """\
import sketchkit as sk
from sketchkit.analysis.point_sets.distances import Pairs, {}
from sketchkit.data.point_sets import make_points
"""


def _term_text(value: float) -> str:
    """Rounding error is shown as the 0 that it is."""
    return format_number(round(value, 9) + 0.0)


def _pairs(settings: Settings) -> View:
    pairs, s, epsilon = options.make_pairs(settings), settings["s"], settings["epsilon"]
    recipes: dict[int | None, tuple[str, dict[str, int]]] = {
        1: ("sparse-jl", {"s": 1}),
        s: ("sparse-jl", {"s": s}),
        None: ("gaussian", {}),
    }
    sketches = {key: settings.make_sketch(name, **own) for key, (name, own) in recipes.items()}
    summaries = {key: summarise_pairs(pairs, sketch, epsilon) for key, sketch in sketches.items()}
    thinned = f"A dot is a pair. A strip draws at most {MOST_DOTS} kept and {MOST_DOTS} lost ones."
    notes, searched = (*options.size_notes(settings, pairs), thinned), {}
    if settings["points"] == "hard":
        searched = {key: worst_hard_pair(S, settings["ell"])[0] for key, S in sketches.items()}
        notes += (
            f"The whole hard set has {format_number(hard_set_size(settings.n, settings['ell']))} "
            f"points, and the dots are of {pairs.points.shape[1]:,} of them. The stars come "
            "from a search of the whole set, whose truly worst pair is at least as bad.",
        )

    names = {1: "hashing", s: "sparse", None: "gaussian"}
    labels = {1: "Outside, s = 1", s: f"Outside, s = {s}", None: "Outside, Gaussian"}
    python = f"{_IMPORTS.format('summarise_pairs')}\n{options.pairs_python(settings)}\n"
    for key, (name, own) in recipes.items():
        python += f"S = {settings.sketch_python(name, **own)}\n"
        python += f"{names[key]} = summarise_pairs(pairs, S, {epsilon}).share_outside\n"
    shares = [
        Headline(
            names[key],
            label,
            summaries[key].share_outside,
            "The share of the pairs outside the shaded band.",
            format_share(summaries[key].share_outside),
        )
        for key, label in labels.items()
    ]
    hashing, sparse, gaussian = (format_share(summaries[key].worst_error) for key in labels)
    total = Headline("total", "Pairs", len(pairs.distances), "Pairs of different points.")
    return View(
        figure=pairs_figure(summaries, epsilon, searched),
        headlines=(*shares, total),
        meaning=(
            f"The worst squared distance drawn is off by {hashing} with one non-zero a "
            f"column, by {sparse} with {s}, and by {gaussian} with all {settings.r:,}."
        ),
        python=python + "total = len(pairs.distances)\n",
        notes=notes,
        data={f"ratio, {names[key]}": summary.ratios for key, summary in summaries.items()},
    )


_SHARED = (options.DIMENSION, options.ROWS, SEED, options.POINTS)

PAIRS = Panel(
    name="pairs",
    label="All pairs",
    look_at="Three sketches shrink the same points. Each red dot is a distance that was lost.",
    main=("s", "points"),
    compute=_pairs,
    options=(*_SHARED, options.COUNT, options.SPARSITY, options.EPSILON, options.ELL),
    applies=options.APPLIES,
    presets=(
        Preset("Spread-out points are easy", {"points": "gaussian"}),
        Preset("More rows and non-zeros keep all", {"r": 768, "s": 16}),
        Preset("The paper's hard set", {"points": "hard"}),
        Preset("Basis vectors collide", {"points": "basis", "s": 2}, breaks=True),
    ),
    mathematics=r"""
A sketch keeps a set of points if, for all pairs $x, y$,

$$
\|Sx - Sy\|_2^2 \in (1 \pm \varepsilon)\, \|x - y\|_2^2 .
$$

The norms are **squared**: the distances themselves change by about $\varepsilon/2$. For $N$ points,
$r = O(\varepsilon^{-2} \log N)$ rows are enough, whatever the dimension $n$.

Kane and Nelson (2014) split the $r$ rows into $s$ blocks, and give each column one entry
$\pm 1/\sqrt{s}$ in each block. Feature hashing is $s = 1$: two basis vectors that share a row then
end at a ratio of 0 or 2, and this happens to one pair in $r$.

The hard set of Høgsgaard, Kamma, Larsen, Nelson and Schwiegelshohn (2024, Appendix B) holds the
origin, the basis vectors, and $\sum_{i \in T} e_i/\sqrt{\ell}$ for every set $T$ of $\ell$
coordinates. Whichever columns of $S$ line up, some point adds exactly those. It has so many points
that a Gaussian sketch needs more rows for it too.
""",
)


def _head_and_tail(settings: Settings) -> View:
    pairs, epsilon = options.make_pairs(settings), settings["epsilon"]
    count = pairs.points.shape[1]
    size, papers = settings["head"], paper_head_size(count=count, n=settings.n, epsilon=epsilon)
    sketch = settings.make_sketch("sparse-jl", s=settings["s"])
    terms = error_terms(pairs, sketch, head_size=size, seed=settings.seed)
    python = f"""{_IMPORTS.format("error_terms")}
{options.pairs_python(settings)}
S = {settings.sketch_python("sparse-jl", s=settings["s"])}
terms = error_terms(pairs, S, head_size={size}, seed={settings.seed})
head, tail, cross = terms.spreads.values()
head_share = terms.head_share
"""
    spreads = [
        Headline(
            name,
            f"Typical {name} term",
            spread,
            "The root mean square over the pairs drawn.",
            _term_text(spread),
        )
        for name, spread in terms.spreads.items()
    ]
    head, tail, cross, total = (
        _term_text(term[0]) for term in (terms.head, terms.tail, terms.cross, terms.total)
    )
    share = Headline(
        "head_share",
        "Length in the head",
        terms.head_share,
        "The head's mean share of the squared length.",
        format_share(terms.head_share),
    )
    return View(
        figure=terms_figure(terms, epsilon, size),
        headlines=(*spreads, share),
        meaning=(
            f"With a head of size {size}, the worst pair's error of {total} is {head} from its "
            f"head, {tail} from its tail, and {cross} from head and tail landing in the same rows."
        ),
        python=python,
        notes=(
            f"The proof would take a head of size {papers} here.",
            *options.size_notes(settings, pairs),
        ),
        data={"head": terms.head, "tail": terms.tail, "cross": terms.cross, "total": terms.total},
    )


HEAD_AND_TAIL = Panel(
    name="head-tail",
    label="Head and tail",
    question="Which part of a vector causes the error?",
    look_at="The difference of two points is split into its largest entries and the rest.",
    main=("head", "points"),
    compute=_head_and_tail,
    options=(
        *(*_SHARED, replace(options.SPARSITY, low=1)),
        *(_HEAD, options.EPSILON, options.ELL),
    ),
    applies=options.APPLIES,
    presets=(
        Preset("All tail: Gaussian points", {"points": "gaussian"}),
        Preset("All head: basis vectors", {"points": "basis", "head": 2}),
        Preset("Feature hashing", {"s": 1}, breaks=True),
    ),
    mathematics=r"""
Scale the difference of two points to a unit vector $x = h + t$, where the head $h$ holds its
largest entries. Since $h$ and $t$ share no coordinate,

$$
\|Sx\|^2 - 1 = \big(\|Sh\|^2 - \|h\|^2\big) + \big(\|St\|^2 - \|t\|^2\big)
+ 2\langle Sh, St\rangle .
$$

Høgsgaard, Kamma, Larsen, Nelson and Schwiegelshohn (2024, §2 and §3) bound each term in its own
way. There are few possible heads, however many points there are. Tails have only small entries, so
they are easy. The cross term is the hard part of their proof. Their head has
$\lceil \min(\varepsilon^{-1/2}, (\lg N/\lg n)^{2/3}) \rceil$ entries, which is 1 or 2 at these
sizes. A head of one entry has no error at all, since every column of $S$ has length 1.
""",
)
