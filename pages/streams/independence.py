"""The independence test: estimate against truth, and the decoder's last step."""

from dataclasses import replace
from functools import partial
from typing import Any

from pages.streams import options
from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import SEED
from pages.ui.panels.spec import Headline, Panel, Preset, Steps, View, as_they_come
from sketchkit.analysis.streams.independence import (
    DependenceSweep,
    dependence_sweep,
    largest_width,
    trace_decoding,
)
from sketchkit.data.item_streams import make_items
from sketchkit.figures.shared.text import format_number, format_share
from sketchkit.figures.streams.independence import decoding_figure, dependence_figure
from sketchkit.streams.independence import counter_count
from sketchkit.streams.measures import MEASURES, make_measure
from sketchkit.streams.subsampling import DEFAULT_STEP

_MOST_COUNTERS = 2**23
_QUICK_COUNTERS = 2**20  # larger sketches are drawn fewer times


def _width(settings: Settings, q: int) -> int:
    shape = {"q": q, "step": settings.get("step", DEFAULT_STEP)}
    quarter = min(settings.n**q // 4, _MOST_COUNTERS // 2)
    width = settings["r"] or largest_width(alphabet=settings.n, counters=quarter, **shape)
    if (counters := counter_count(settings.n, width=width, **shape)) > _MOST_COUNTERS:
        raise ValueError(
            f"This sketch needs {counters:,} counters, and the app allows {_MOST_COUNTERS:,}. "
            "Lower the counters a level, or the alphabet."
        )
    return width


def _measure_arguments(settings: Settings) -> dict[str, float]:
    threshold = settings["threshold"] / settings["items"]
    return {"lp": {"p": settings.p}, "huber": {"threshold": threshold}}.get(settings["measure"], {})


def _sweep_view(settings: Settings, arguments: dict[str, Any], sweep: DependenceSweep) -> View:
    share = sweep.counters / sweep.cells
    stored = arguments["count"] * arguments["q"]
    error = round(sweep.median_error, 10)
    accuracy = f"within {format_share(error)} of the truth" if error else "exact"
    measure = f'make_measure("{settings["measure"]}"{keywords(_measure_arguments(settings))})'
    python = f"""\
from sketchkit.analysis.streams.independence import dependence_sweep
from sketchkit.streams.measures import make_measure

measure = {measure}
*_, sweep = dependence_sweep(
    "{settings["stream"]}", measure=measure{keywords(arguments)}
)
error, counters, share = sweep.median_error, sweep.counters, sweep.counters / sweep.cells
baseline = sweep.truth[0]
"""
    notes = [
        f"Each level has {arguments['width']:,} counters. Each point is the median of "
        f"{arguments['draws']} sketches. The truth is exact for this stream, and the "
        "band holds the middle half of the sketches.",
        f"The truth starts at {format_number(sweep.truth[0])} rather than 0, because "
        f"{arguments['count']:,} items cannot fill the table evenly.",
    ]
    if sweep.counters > stored:
        notes.append(
            f"This stream is only {stored:,} numbers, fewer than the sketch. The sketch would be "
            "no larger for billions of items."
        )
    return View(
        figure=dependence_figure(sweep, MEASURES[settings["measure"]], stored),
        headlines=(
            Headline(
                "error",
                "Median error",
                sweep.median_error,
                "The median of |estimate ÷ truth − 1| over all single sketches.",
                format_share(error),
            ),
            Headline(
                "counters",
                "Counters",
                sweep.counters,
                "All that is kept of the stream.",
                f"{sweep.counters:,}",
            ),
            Headline(
                "share",
                "Size against the table",
                share,
                "The counters, divided by the cells of the full table of counts.",
                format_share(share),
            ),
            Headline(
                "baseline",
                "Truth with no dependence",
                sweep.truth[0],
                "A finite sample of independent variables is not itself independent.",
            ),
        ),
        meaning=(
            f"**A typical sketch is {accuracy}.** Its {sweep.counters:,} counters are "
            f"{format_share(share)} of the full table of counts, and "
            f"{format_share(sweep.counters / stored)} of the stream."
            + " At this size it saves nothing."
            * (sweep.counters >= min(stored, sweep.cells))
        ),
        python=python,
        notes=tuple(notes),
    )


def _sweep(q: int, settings: Settings) -> Steps:
    width = _width(settings, q)
    is_quick = counter_count(settings.n, q=q, width=width) <= _QUICK_COUNTERS
    arguments: dict[str, Any] = {"alphabet": settings.n, "count": settings["items"], "q": q}
    arguments |= {"width": width, "draws": 9 if is_quick else 5, "seed": settings.seed}
    measure = make_measure(settings["measure"], **_measure_arguments(settings))
    sweeps = dependence_sweep(settings["stream"], measure=measure, **arguments)
    return as_they_come(sweeps, partial(_sweep_view, settings, arguments), lambda x: x.done)


_SWEEP_OPTIONS = (
    *(options.POWER, SEED, options.STREAM),
    *(options.ITEMS, options.MEASURE, options.THRESHOLD),
)

PAIRS = Panel(
    name="independence",
    label="Independence",
    question="Are two variables in a stream independent?",
    look_at="Each item is a pair of symbols. As they are tied together, does the sketch notice?",
    main=("r", "items"),
    compute=partial(_sweep, 2),
    options=(options.ALPHABET, options.WIDTH, *_SWEEP_OPTIONS),
    applies={
        "p": lambda settings: settings["measure"] == "lp",
        "threshold": lambda settings: settings["measure"] == "huber",
    },
    presets=(
        Preset("4,096 symbols", {"n": 4096, "items": 200_000}),
        Preset("Huber ignores sampling noise", {"measure": "huber", "stream": "uniform"}),
        Preset("Larger than the table", {"n": 32, "r": 64}),
        Preset("Far too few counters", {"r": 16}, breaks=True),
    ),
    mathematics=r"""
Let $P$ be the table of the frequencies of the items, and $P_1, \dots, P_q$ those of each variable
alone. The distance from independence is

$$
\|P - P_1 \otimes \dots \otimes P_q\|_1 ,
$$

which lies between 0 and 2. The other measures sum $|x|^p$, or Huber's function, over the cells.

The product is not linear in the stream, so it cannot be sketched as it arrives. Li, Woodruff and
Yasuda (2021, §5) take $S = S^1 \otimes \dots \otimes S^q$, keep $SP$ and each $S^k P_k$, and use

$$
S\,(P_1 \otimes \dots \otimes P_q) = S^1 P_1 \otimes \dots \otimes S^q P_q
$$

at the end. Each $S^k$ is a subsampling heavy-hitter sketch, and the result is decoded one variable
at a time: see *Inside the decoder*. Their Theorem 5.5 gives a factor of $1 \pm \varepsilon$ in
$2^{O(q^2)} (q \log n / \varepsilon)^{O(q)}$ bits, with constants far too large to run. Ours are
practical, so the errors here are measured and not guaranteed.
""",
)

TRIPLES = replace(
    PAIRS,
    name="triples",
    label="Three variables",
    question="Are three variables in a stream independent?",
    look_at="Each item is now three symbols, and the same sketch is applied to each of them.",
    compute=partial(_sweep, 3),
    options=(options.TRIPLE_ALPHABET, options.TRIPLE_WIDTH, *_SWEEP_OPTIONS),
    presets=(
        Preset("Huber ignores sampling noise", {"measure": "huber", "stream": "uniform"}),
        Preset("Larger than the table", {"n": 16, "r": 32}),
        Preset("Far too few counters", {"n": 256, "r": 12}, breaks=True),
    ),
)


def _decoder(settings: Settings) -> View:
    stream = {"alphabet": settings.n, "count": settings["items"], "seed": settings.seed}
    stream["dependence"] = settings["dependence"]
    sketch = {"alphabet": settings.n, "width": _width(settings, 2), "step": settings["step"]}
    sketch["seed"] = settings.seed
    decoding = trace_decoding(make_items(settings["stream"], **stream), **sketch)
    python = f"""\
from sketchkit.analysis.streams.independence import trace_decoding
from sketchkit.data.item_streams import make_items

items = make_items("{settings["stream"]}"{keywords(stream)})
decoding = trace_decoding(items{keywords(sketch)})
truth, estimate = decoding.truth, decoding.estimate
heavy, sample_alone = decoding.heavy_count, decoding.sample_alone
"""
    levels = " → ".join(f"{count:,}" for count in decoding.survivors)
    return View(
        figure=decoding_figure(decoding),
        headlines=(
            Headline("truth", "Truth", decoding.truth, "The sum of all the symbols' shares."),
            Headline("estimate", "Estimate", decoding.estimate, "From the counters alone."),
            Headline(
                "sample_alone",
                "From the sample alone",
                decoding.sample_alone,
                "The last level, scaled up, with no help from the heavy hitters.",
            ),
            Headline(
                "heavy",
                "Heavy hitters",
                decoding.heavy_count,
                "Symbols whose buckets all stand above a level's boundary.",
            ),
        ),
        meaning=(
            f"**The sketch says {format_number(decoding.estimate)}, and the truth is "
            f"{format_number(decoding.truth)}.** Large shares read one by one (heavy hitters): "
            f"{decoding.heavy_count:,}. A sample of {decoding.survivors[-1]:,} stands in for the "
            "rest."
        ),
        python=python,
        notes=(
            f"Symbols kept by each level: {levels}. The decoder never sees the grey line. A "
            "diamond far above it is a light symbol whose buckets all held heavy ones. "
            "Readings near or below 0 are not drawn.",
        ),
    )


DECODER = Panel(
    name="decoder",
    label="Inside the decoder",
    question="How is the distance read from the counters?",
    look_at="Each symbol holds a share of the distance. The marks are read from the sketch.",
    main=("r", "dependence"),
    compute=_decoder,
    options=(
        *(options.ALPHABET, options.WIDTH, SEED, options.STREAM),
        *(options.ITEMS, options.DEPENDENCE, options.STEP),
    ),
    presets=(
        Preset("The paper's halving levels", {"step": 2, "r": 128}),
        Preset("No heavy symbols", {"stream": "uniform"}),
        Preset("Only heavy symbols", {"stream": "narrow", "n": 4096}),
        Preset("Crowded buckets", {"r": 16}, breaks=True),
    ),
    mathematics=r"""
Level $\ell$ of the sketch of one variable keeps a share $\pi_\ell$ of the symbols, nested inside
the level before, and adds each with a random sign to three buckets. Every bucket holds a sketch
along the other variable, which is decoded first, in the same way, to give the bucket's mass (Li,
Woodruff and Yasuda 2021, Algorithms 1, 3 and 6).

Masses fall into classes with random boundaries $\zeta\,2^j$, for $\zeta$ uniform on $[1/2, 1]$. A
level reads only the classes above twice its median bucket. A symbol is a heavy hitter if all three
of its buckets are there, and its guess $g_\ell(i)$ is then its part of their mass above the median.
Other symbols keep their earlier guess, at first 0. The last level has no collisions, so its guesses
are the masses. The estimate is

$$
\sum_\ell \frac{1}{\pi_\ell} \sum_{i \text{ kept by } \ell} \big(g_\ell(i) - g_{\ell-1}(i)\big).
$$

This sum of corrections is ours: the paper reads each class from one level, which needs buckets so
many that their noise vanishes. Here noise makes the estimate vary, but does not bias it.
""",
)
