"""Samples of the ratio ‖SAx‖ₚ/‖Ax‖ₚ, over directions or over sketches, and their histograms."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sketchkit.analysis.shared.distortion import Distortion, distortion
from sketchkit.analysis.shared.norms import Rows, image_norms
from sketchkit.analysis.shared.subspace import Subspace
from sketchkit.checks import Array

_MOST_DIRECTIONS = 1000
_LEAST_DIRECTIONS = 200
_BATCH_WORK = 2e9  # multiply-adds, about a tenth of a second
_ZERO = 1e-12  # a ratio under this share of the largest is rounding noise
_BINS = 100


@dataclass(frozen=True)
class Probe:
    """Random directions, one a row, with ‖Ax‖ₚ for each. One probe serves every sketch of A."""

    directions: Array
    lengths: Array
    p: float
    planned: int  # how many directions the last probe of the series has

    def ratios(self, SA: Rows) -> Array:
        return image_norms(SA, self.directions, self.p) / self.lengths


def growing_probes(space: Subspace, seed: int) -> Iterator[Probe]:
    """Probes with ever more directions. A tall matrix gets fewer, and in several steps."""
    n, d = space.A.shape
    work = n * (d + (4 if space.p in (1, 2) else 40))
    affordable = 100 * int(_BATCH_WORK * 4 / work / 100)
    planned = min(_MOST_DIRECTIONS, max(_LEAST_DIRECTIONS, affordable))
    directions = space.random_directions(planned, seed)
    if space.p == 2:  # each Ax was drawn on the Euclidean unit sphere
        yield Probe(directions, np.ones(planned), 2, planned)
        return
    batch = max(25, int(_BATCH_WORK / work))
    lengths = np.empty(0)
    for start in range(0, planned, batch):
        lengths = np.append(lengths, space.norms(directions[start : start + batch]))
        yield Probe(directions[: len(lengths)], lengths, space.p, planned)


@dataclass(frozen=True)
class RatioSample:
    """One embedding's ratios, with the worst directions of its sketch where they are known."""

    embedding: str
    ratios: Array
    worst: Distortion | None = None

    @property
    def median(self) -> float:
        return float(np.median(self.ratios))

    @property
    def is_zero(self) -> Array:
        return self.ratios <= _ZERO * self.ratios.max()

    @property
    def reaches_zero(self) -> bool:
        return bool(self.is_zero.any() or (self.worst and self.worst.reason))

    @property
    def spread(self) -> float:
        """The largest ratio over the smallest: the distortion that the sample alone suggests."""
        return math.inf if self.is_zero.any() else float(self.ratios.max() / self.ratios.min())

    @property
    def middle(self) -> tuple[float, float]:
        """The range that holds nine ratios in ten."""
        low, high = np.quantile(np.where(self.is_zero, 0, self.ratios), [0.05, 0.95])
        return float(low), float(high)

    def share_within(self, tolerance: float) -> float:
        """The share of ratios within 1 ± `tolerance` times the median. A zero never counts."""
        is_near = np.abs(self.ratios - self.median) <= tolerance * self.median
        return float(np.mean(is_near & ~self.is_zero))

    def scale(self, rescale: bool) -> float:
        """What ratios are divided by for show: 1, or the median of those that are not zero."""
        live = self.ratios[~self.is_zero]
        return float(np.median(live)) if rescale and live.size else 1.0


def sample_with_worst(
    name: str, probe: Probe, space: Subspace, SA: Rows, effort: str = "standard"
) -> RatioSample:
    """The probe's ratios, and worst directions that none of them beats."""
    ratios = probe.ratios(SA)
    outermost = probe.directions[[ratios.argmin(), ratios.argmax()]]
    worst = distortion(space, SA, space.p, effort=effort, directions=outermost)
    return RatioSample(name, ratios, worst)


@dataclass(frozen=True)
class Histogram:
    """One sample on a logarithmic axis. All positions are already divided by `scale`."""

    embedding: str
    edges: Array
    counts: Array
    zeros: int  # ratios that a logarithmic axis cannot show
    scale: float
    low: float | None  # of the worst directions
    high: float | None
    first: float  # the first ratio of the sample


def axis_range(samples: Sequence[RatioSample], *, rescale: bool) -> tuple[float, float]:
    """A range that holds every ratio above zero and every worst direction, with a margin.

    It is never tighter than a factor of 1.6 each way, so that a good sketch looks narrow.
    """
    places = [1 / 1.6, 1.6]
    for sample in samples:
        extremes = [sample.worst.low, sample.worst.high] if sample.worst else []
        values = np.append(sample.ratios[~sample.is_zero], extremes) / sample.scale(rescale)
        if (values := values[values > 0]).size:
            places += [values.min(), values.max()]
    low, high = min(places), max(places)
    span = high / low
    below = 0.45 if any(sample.reaches_zero for sample in samples) else 0.16
    return float(low / span**below), float(high * span**0.16)


def histogram(
    sample: RatioSample, limits: tuple[float, float], *, rescale: bool, bins: int = _BINS
) -> Histogram:
    """Counts in `bins` equal steps of the logarithm across `limits`, less the empty ends."""
    scale = sample.scale(rescale)
    # Rounding keeps ratios that are all the same number from straddling an edge.
    logs = np.log(sample.ratios[~sample.is_zero] / scale).round(9) + 1e-10
    counts, edges = np.histogram(logs, bins, (math.log(limits[0]), math.log(limits[1])))
    filled = np.flatnonzero(counts)
    first, last = (filled[0], filled[-1] + 1) if filled.size else (0, 0)
    worst = sample.worst
    return Histogram(
        sample.embedding,
        np.exp(edges[first : last + 1]),
        counts[first:last],
        int(sample.is_zero.sum()),
        scale,
        worst.low / scale if worst else None,
        worst.high / scale if worst else None,
        0.0 if sample.is_zero[0] else float(sample.ratios[0] / scale),
    )


def row_ladder(r: int, n: int, d: int) -> list[int]:
    """Values of r to step through: two to each doubling from 2d to n or 2,048, and r itself."""
    top = max(min(n, 2048), r)
    steps = (factor << k for k in range(top.bit_length()) for factor in (2, 3))
    return sorted({r, *(step for step in steps if min(2 * d, r) <= step <= top)})
