"""Experiments with the independence test: its error, its size, and what it improves on."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from sketchkit.analysis.shared.bands import Bands, quartile_bands
from sketchkit.checks import Array
from sketchkit.data.item_streams import make_items
from sketchkit.randomness import child_seed
from sketchkit.streams.independence import IndependenceSketch, counter_count
from sketchkit.streams.measures import Measure, exact_dependence, slice_dependence
from sketchkit.streams.subsampling import DEFAULT_STEP, LEAST_WIDTH
from sketchkit.streams.tensored_cauchy import cauchy_row_norms

DEPENDENCES = (0.0, 0.25, 0.5, 0.75, 1.0)
EXAMPLES = ("column", "identity")


@dataclass(frozen=True)
class DependenceSweep:
    truth: Array  # exact, for each of DEPENDENCES
    estimates: Bands
    median_error: float  # of |estimate/truth − 1|, over all draws and dependences
    counters: int
    cells: int
    done: float


def dependence_sweep(
    stream: str,
    *,
    alphabet: int,
    count: int,
    width: int,
    q: int = 2,
    step: int = DEFAULT_STEP,
    measure: Measure = np.abs,
    draws: int = 9,
    seed: int = 0,
) -> Iterator[DependenceSweep]:
    """Ever fuller results as one stream for each dependence goes through `draws` fresh sketches."""
    shape: dict[str, Any] = {"alphabet": alphabet, "q": q}
    streams = [
        make_items(stream, **shape, count=count, dependence=t, seed=seed) for t in DEPENDENCES
    ]
    truth = np.array([exact_dependence(x, alphabet=alphabet, measure=measure) for x in streams])
    estimates: list[list[float]] = [[] for _ in streams]
    errors = []
    for draw, (k, items) in itertools.product(range(draws), enumerate(streams)):
        sketch = IndependenceSketch(**shape, width=width, step=step, seed=child_seed(seed, draw, k))
        sketch.update(items)
        estimate = sketch.estimate(measure)
        estimates[k].append(estimate)
        errors.append(abs(estimate / truth[k] - 1) if truth[k] else 0.0)  # 0 is decoded exactly
        yield DependenceSweep(
            truth=truth,
            estimates=quartile_bands(DEPENDENCES, estimates),
            median_error=float(np.median(errors)),
            counters=sketch.counters,
            cells=alphabet**q,
            done=len(errors) / (draws * len(streams)),
        )


@dataclass(frozen=True)
class Decoding:
    """The last step of the decoder. Arrays run over the first mode's symbols, heaviest first."""

    masses: Array  # exact ℓ₁ norm of each symbol's slice of P − P₁⊗…⊗P_q
    guesses: Array  # as read from the hashed levels; 0 unless taken for a heavy hitter
    is_sampled: Array  # survives to the last level
    readings: Array  # from the last level, for the sampled symbols alone
    boundary: float  # a heavy hitter of level 0 exceeds it in all of its buckets
    survivors: Array
    estimate: float
    counters: int = 0
    items: int = 0

    @property
    def truth(self) -> float:
        return float(self.masses.sum())

    @property
    def heavy_count(self) -> int:
        return int(np.count_nonzero(self.guesses))

    @property
    def sample_alone(self) -> float:
        """What the last level would say without the heavy hitters."""
        return float(self.readings.mean() * len(self.masses))


def trace_decoding(
    items: Array, *, alphabet: int, width: int, step: int = DEFAULT_STEP, seed: int = 0
) -> Decoding:
    sketch = IndependenceSketch(
        alphabet=alphabet, q=items.shape[1], width=width, step=step, seed=seed
    )
    sketch.update(items)
    mode, buckets = sketch.modes[0], sketch.bucket_masses()
    masses = slice_dependence(items, alphabet=alphabet)
    order = np.argsort(-masses, kind="stable")
    ranks = np.argsort(mode.symbols)[order]
    is_sampled = ranks < mode.survivors[-1]
    boundaries = mode.noise_boundaries(buckets[None])[1][0]
    return Decoding(
        masses=masses[order],
        guesses=mode.heavy_hitters(buckets)[order],
        is_sampled=is_sampled,
        readings=buckets[-width:][ranks[is_sampled]],
        boundary=float(boundaries[0]) if len(boundaries) else 0.0,
        survivors=mode.survivors,
        estimate=max(0.0, float(mode.decode(buckets))),
        items=len(items),
        counters=sketch.counters,
    )


def largest_width(*, alphabet: int, counters: int, q: int = 2, step: int = DEFAULT_STEP) -> int:
    """The widest sketch with at most so many counters, or the narrowest if none is so small."""
    widths = range(min(alphabet, int(counters ** (1 / q))), LEAST_WIDTH, -1)
    fitting = (w for w in widths if counter_count(alphabet, q=q, width=w, step=step) <= counters)
    return next(fitting, LEAST_WIDTH)


def break_even_alphabet(*, q: int, width: int, step: int = DEFAULT_STEP) -> int:
    """The largest alphabet whose full table has fewer cells than the sketch has counters."""
    alphabet = width
    while counter_count(alphabet + 1, q=q, width=width, step=step) > (alphabet + 1) ** q:
        alphabet += 1
    return alphabet


@dataclass(frozen=True)
class SizeCurves:
    alphabets: Array
    counters: Array
    cells: Array
    break_even: int


def size_curves(*, q: int, width: int, step: int = DEFAULT_STEP) -> SizeCurves:
    alphabets = np.unique(np.geomspace(8, 2**20, 17 * 12 + 1).round().astype(int))
    return SizeCurves(
        alphabets=alphabets,
        counters=np.array(
            [counter_count(n, q=q, width=width, step=step) for n in alphabets], float
        ),
        cells=alphabets.astype(float) ** q,
        break_even=break_even_alphabet(q=q, width=width, step=step),
    )


@dataclass(frozen=True)
class SampleCurves:
    """The exact ℓ₁ distance of the first `lengths` items of two streams."""

    lengths: Array
    independent: Array
    dependent: Array
    cells: int
    done: float


def sample_curves(
    stream: str, *, alphabet: int, q: int = 2, dependence: float, seed: int = 0
) -> Iterator[SampleCurves]:
    lengths = np.array([100, 300, 1000, 3000, 10_000, 30_000, 100_000, 300_000, 1_000_000])
    distances = np.full((2, len(lengths)), np.nan)
    for k, count in enumerate(lengths):
        for row, t in enumerate((0.0, dependence)):
            items = make_items(stream, alphabet=alphabet, count=count, q=q, dependence=t, seed=seed)
            distances[row, k] = exact_dependence(items, alphabet=alphabet)
        independent, dependent = distances[:, : k + 1].copy()
        done = (k + 1) / len(lengths)
        yield SampleCurves(lengths[: k + 1], independent, dependent, alphabet**q, done)


@dataclass(frozen=True)
class CauchyContest:
    """Estimate ÷ truth against the alphabet, for each of EXAMPLES."""

    cauchy: dict[str, Bands]
    subsampling: dict[str, Bands]
    done: float


def example_items(name: str, alphabet: int) -> Array:
    """A table of ones in its first column, or on its diagonal. Either has ℓ₁ norm `alphabet`."""
    rows = np.arange(alphabet)
    return np.column_stack([rows, rows if name == "identity" else np.zeros_like(rows)])


def cauchy_contest(
    *, width: int, use_median: bool = True, draws: int = 9, seed: int = 0
) -> Iterator[CauchyContest]:
    """Both sketches on the two tables of Li, Woodruff and Yasuda (2021, §1.2.3).

    The Cauchy sketch has 2·width rows a mode at every alphabet. Its first mode is decoded by the
    median, or by the mean, which is the paper's ‖S¹P‖₁ divided by the number of rows.
    """
    alphabets = (16, 64, 256, 1024, 4096)
    ratios = np.empty((2, len(EXAMPLES), len(alphabets), draws))
    for draw in range(draws):
        for k, alphabet in enumerate(alphabets):
            child = child_seed(seed, draw, k)
            for e, name in enumerate(EXAMPLES):
                items = example_items(name, alphabet)
                norms = cauchy_row_norms(items, alphabet=alphabet, r=2 * width, seed=child)
                sketch = IndependenceSketch(alphabet=alphabet, width=width, seed=child)
                sketch.update(items)
                cauchy = np.median(norms) if use_median else norms.mean()
                ratios[:, e, k, draw] = cauchy / alphabet, sketch.estimate_l1_norm() / alphabet
        cauchy_bands, subsampling_bands = (
            {name: quartile_bands(alphabets, rows) for name, rows in zip(EXAMPLES, x, strict=True)}
            for x in ratios[..., : draw + 1]
        )
        yield CauchyContest(cauchy_bands, subsampling_bands, (draw + 1) / draws)
