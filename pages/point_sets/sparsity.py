"""Failure rates over many draws, and the bounds on the non-zeros a column."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, TypeVar

from pages.point_sets import options
from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import SEED
from pages.ui.panels.spec import Headline, Panel, Preset, Steps, View, as_they_come
from sketchkit.analysis.point_sets.sparsity import (
    ROWS_CONSTANT,
    SPARSITIES,
    BoundCurves,
    SparsityFailures,
    SpikeFailures,
    bound_curves,
    failures_by_peak,
    failures_by_sparsity,
    gaussian_failure_rate,
)
from sketchkit.figures.point_sets.distances import bounds_figure, peak_figure, sparsity_figure
from sketchkit.figures.shared.text import format_share
from sketchkit.options import Choice, Integer

Record = TypeVar("Record", BoundCurves, SparsityFailures, SpikeFailures)

_OVER = Choice(
    "over",
    "Vary",
    "count",
    "The setting along the horizontal axis.",
    choices={"count": "Points, N", "n": "Dimension, n", "epsilon": "Tolerance, ε"},
)
_REACH = Integer(
    "reach",
    "Curves up to lg N",
    20,
    "How far the formulas are drawn: to 2 to this power. Only small sets are measured.",
    low=10,
    high=640,
    log=True,
)


def _steps(records: Iterable[Record], show: Callable[[Record], View]) -> Steps:
    return as_they_come(records, show, lambda record: record.done)


def _rate(name: str, label: str, value: float, help: str) -> Headline:
    return Headline(name, label, value, help, format_share(value))


def _gaussian_headline(settings: Settings) -> Headline:
    rate = gaussian_failure_rate(settings.r, settings["epsilon"])
    return _rate("gaussian", "Gaussian", rate, "Exact, and the same for every vector.")


def _sampling_arguments(settings: Settings) -> dict[str, Any]:
    return {name: settings[name] for name in ("r", "epsilon", "seed")}


def _by_sparsity(settings: Settings) -> Steps:
    pairs, gaussian = options.make_pairs(settings), _gaussian_headline(settings)
    arguments = _sampling_arguments(settings) | {"draws": 40 if settings["count"] <= 400 else 10}
    python = f"""\
from sketchkit.analysis.point_sets.distances import Pairs
from sketchkit.analysis.point_sets.sparsity import failures_by_sparsity, gaussian_failure_rate
from sketchkit.data.point_sets import make_points

{options.pairs_python(settings)}
*_, failures = failures_by_sparsity(pairs{keywords(arguments)})
hashing, densest = failures.pair_rates[[0, -1]]
gaussian = gaussian_failure_rate({settings.r}, {settings["epsilon"]})
"""

    def show(failures: SparsityFailures) -> View:
        most, explained = failures.sparsities[-1], "The share of pairs outside 1 ± ε."
        hashing = _rate("hashing", "s = 1", failures.pair_rates[0], explained)
        densest = _rate("densest", f"s = {most}", failures.pair_rates[-1], explained)
        return View(
            figure=sparsity_figure(failures, gaussian.value),
            headlines=(hashing, densest, gaussian),
            meaning=(
                f"{hashing.shown} of the pairs fail at s = 1 and {densest.shown} at s = {most}, "
                f"against {gaussian.shown} for a dense Gaussian sketch. At s = {most}, "
                f"{format_share(failures.draw_rates[-1])} of the draws lose at least one pair."
            ),
            python=python,
            notes=(
                f"Estimated from {failures.draws} draws of {failures.pairs:,} pairs. Failures come "
                "in clumps, since one collision of common coordinates spoils many pairs.",
                *options.size_notes(settings, pairs),
            ),
            data={
                "s": failures.sparsities,
                "share of pairs lost": failures.pair_rates,
                "share of draws that lose any": failures.draw_rates,
            },
        )

    return _steps(failures_by_sparsity(pairs, **arguments), show)


SPARSITY = Panel(
    name="sparsity",
    label="How many non-zeros?",
    question="How many non-zeros a column are enough?",
    look_at="See where the failures stop falling: beyond that, only more rows help.",
    main=("points", "r"),
    compute=_by_sparsity,
    options=(
        *(options.DIMENSION, options.ROWS, SEED),
        *(options.POINTS, options.COUNT, options.EPSILON, options.ELL),
    ),
    applies=options.APPLIES,
    presets=(
        Preset("Basis vectors", {"points": "basis"}),
        Preset("Gaussian points need only s = 1", {"points": "gaussian", "n": 1024}),
        Preset("Too few rows for any s", {"r": 64}, breaks=True),
    ),
    mathematics=r"""
For every $s$, the ratio $\|Sx\|^2/\|x\|^2$ has mean 1 and variance
$\frac{2}{r}\big(1 - \|x\|_4^4/\|x\|_2^4\big)$, when $s$ divides $r$. Sparsity changes only the
tails. For two basis vectors, each block where they collide moves the ratio by $\pm 1/s$, so it
takes more than $\varepsilon s$ collisions to fail. The rate therefore falls in steps, and can rise
in between.

Kane and Nelson (2014) show that $s = O(\varepsilon^{-1} \log(1/\delta))$ and
$r = O(\varepsilon^{-2} \log(1/\delta))$ fail with probability at most $\delta$. For a Gaussian
sketch the ratio is $\chi^2_r/r$, which gives the level line. A sparse sketch can end a little
under it, because its columns have length exactly 1.
""",
)


def _by_peak(settings: Settings) -> Steps:
    s, gaussian, arguments = (
        settings["s"],
        _gaussian_headline(settings),
        _sampling_arguments(settings),
    )
    python = f"""\
from sketchkit.analysis.point_sets.sparsity import failures_by_peak, gaussian_failure_rate

*_, failures = failures_by_peak([1, {s}]{keywords(arguments)})
hashing, sparse = (rates.max() for rates in failures.rates.values())
gaussian = gaussian_failure_rate({settings.r}, {settings["epsilon"]})
"""

    def show(failures: SpikeFailures) -> View:
        explained = "The highest failure rate over the vectors tried."
        hashing = _rate("hashing", "Worst rate, s = 1", failures.rates[1].max(), explained)
        sparse = _rate("sparse", f"Worst rate, s = {s}", failures.rates[s].max(), explained)
        return View(
            figure=peak_figure(failures, gaussian.value),
            headlines=(hashing, sparse, gaussian),
            meaning=(
                f"Feature hashing fails {format_share(failures.rates[1][-1])} of the time on the "
                f"flattest vector and {hashing.shown} on its worst one. With s = {s}, the worst "
                f"rate is {sparse.shown}."
            ),
            python=python,
            notes=(f"Estimated from {failures.trials:,} independent trials at each point.",),
            data={"largest entry ÷ length": failures.peaks}
            | {f"failure rate, s = {key}": rates for key, rates in failures.rates.items()},
        )

    return _steps(failures_by_peak([1, s], **arguments), show)


PEAKS = Panel(
    name="peaks",
    label="Spiky vectors",
    question="Which vectors does a sparse sketch get wrong?",
    look_at="A dense sketch treats all vectors alike. A very sparse one does not.",
    main=("s", "r"),
    compute=_by_peak,
    options=(replace(options.ROWS, default=256), SEED, options.SPARSITY, options.EPSILON),
    presets=(
        Preset("32 non-zeros are enough for all", {"s": 32}),
        Preset("More rows do not cure collisions", {"r": 1024, "s": 2}, breaks=True),
    ),
    mathematics=r"""
A unit vector with $k$ equal entries has $\|x\|_\infty/\|x\|_2 = 1/\sqrt{k}$. Each collision of two
entries moves $\|Sx\|^2$ by $\pm 2/(ks)$. With small $ks$ one collision is enough to fail; with
large $ks$ many must agree in sign, and the error is nearly Gaussian. Of the vectors that a
single collision breaks, the flattest fails most, since it has the most pairs that can collide.

Jagadeesan (2019), as quoted by Høgsgaard, Kamma, Larsen, Nelson and Schwiegelshohn (2024, §2),
shows that $s = \Omega(\varepsilon^{-1} \lg N/\lg(1/\varepsilon))$ is enough for vectors with
$\|x\|_\infty/\|x\|_2 \le \sqrt{\varepsilon s/\lg N}$.
""",
)


def _bounds(settings: Settings) -> Steps:
    over = settings["over"]
    arguments = {
        name: settings[name] for name in ("points", "count", "n", "epsilon", "ell", "seed")
    }
    arguments["largest_count"] = 2.0 ** settings["reach"]
    python = f"""\
from sketchkit.analysis.point_sets.sparsity import bound_curves

*_, curves = bound_curves("{over}"{keywords(arguments)})
least, rows = curves.measured_s[-1], curves.measured_r[-1]
kane_nelson, upper = curves.last_bounds["kane-nelson"], curves.last_bounds["upper"]
"""

    def show(curves: BoundCurves) -> View:
        least, shapes = curves.measured_s[-1], curves.last_bounds
        symbol = {"count": "N", "n": "n", "epsilon": "ε"}[over]
        place = f"{symbol} = {curves.measured_x[-1]:,g}"
        found = (
            f"s = {least:g} is the least that keeps every pair in nine draws of ten"
            if least <= SPARSITIES[-1]
            else f"no s up to {SPARSITIES[-1]} keeps every pair in nine draws of ten"
        )
        shape = f"The formula at {place}, with its unknown constant set to 1."
        notes = [
            f"Each measurement uses r = {ROWS_CONSTANT} ln N/ε² rows, and tries s = 1, 2, 3, 4, 6, "
            "8, 12, … on ten draws each, so it is an estimate. The solid line is Kane and "
            "Nelson's. The dashed one is Theorem 1.2, which is stated for ε < ¼. Theorem 1.1 is "
            "drawn where it is the better bound."
        ]
        if settings["points"] == "hard":
            notes.append("The hard set is sampled: the whole of it would need a larger r and s.")
        if (curves.measured_r >= (curves.measured_x if over == "n" else settings.n)).any():
            notes.append("Some of these measurements have r ≥ n, where nothing is reduced.")
        return View(
            figure=bounds_figure(curves, over),
            headlines=(
                Headline("least", f"Least s at {place}", least, "Measured on this point set."),
                Headline("kane_nelson", "Kane and Nelson's shape", shapes["kane-nelson"], shape),
                Headline("upper", "Theorem 1.1's shape", shapes["upper"], shape),
                Headline("rows", "Rows used, r", curves.measured_r[-1], f"At {place}."),
            ),
            meaning=(
                f"At {place}, **{found}**. Theory covers the worst points and hides its constants, "
                "so compare slopes, not heights."
            ),
            python=python,
            notes=tuple(notes),
            data={over: [*curves.x, *curves.measured_x]}
            | {name: [*s, *[None] * len(curves.measured_x)] for name, s in curves.bounds.items()}
            | {"measured": [*[None] * len(curves.x), *curves.measured_s]},
        )

    return _steps(bound_curves(over, **arguments), show)


BOUNDS = Panel(
    name="bounds",
    label="What theory asks",
    question="How many non-zeros do the theorems ask for?",
    look_at="The band is theory, for the worst points. Blue is the fewest that worked here.",
    main=("points", "over"),
    compute=_bounds,
    options=(
        *(options.DIMENSION, SEED, _OVER, options.POINTS, replace(options.COUNT, high=512)),
        *(replace(options.EPSILON, low=0.15, high=0.5), _REACH, options.ELL),
    ),
    applies={
        **options.APPLIES,
        "n": lambda settings: settings["over"] != "n",
        "count": lambda settings: settings["over"] != "count",
        "epsilon": lambda settings: settings["over"] != "epsilon",
        "reach": lambda settings: settings["over"] == "count",
    },
    presets=(
        Preset("Where the newer bound wins", {"reach": 640, "epsilon": 0.15}),
        Preset("Dimension hardly matters", {"over": "n"}),
        Preset("Gaussian points need only s = 1", {"points": "gaussian", "n": 1024}),
        Preset("A small ε is dear", {"over": "epsilon", "points": "basis"}, breaks=True),
    ),
    mathematics=r"""
For $N$ points in dimension $n$, squared distances within $1 \pm \varepsilon$, and the optimal
$r = \Theta(\varepsilon^{-2} \lg N)$, with $\lg = \log_2$:

- Kane and Nelson (2014): $s = O(\varepsilon^{-1} \lg N)$ is enough.
- Theorem 1.1:
  $s = O\big(\varepsilon^{-1} (\lg N/\lg(1/\varepsilon) + \lg^{2/3} N \lg^{1/3} n)\big)$
  is enough. This is better only when $\lg n$ is far below $\lg N$, and $\varepsilon$ is small.
- Theorem 1.2: some point set needs $s = \Omega\big(\varepsilon^{-1} \lg N/\lg(r/\lg N)\big)$, which
  is $\Omega\big(\varepsilon^{-1} \lg N/\lg(1/\varepsilon)\big)$ at this $r$, if $r$ is well below
  $n$. An easier set can lie under this curve.
- Theorem 1.3: for a whole subspace of dimension $d$ and $r = O(d/\varepsilon^2)$,
  $s = O\big(\varepsilon^{-1} (d/\lg(1/\varepsilon) + d^{2/3} \lg^{1/3} d)\big)$ is enough. A net of
  that subspace has $2^{O(d)}$ points, so the CSV has it at $d = \lg N$.

The theorems are from Høgsgaard, Kamma, Larsen, Nelson and Schwiegelshohn (2024), who write $n$ for
our $N$, $d$ for $n$, $m$ for $r$ and $k$ for $d$.
""",
)
