"""What p-stability gives a sketch, and why the median of a sketch is not an embedding."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import ConvexHull

from sketchkit.analysis.heavy_tails.stable_law import stable_median, stable_tail
from sketchkit.checks import Array, check_integer, check_name, check_real
from sketchkit.randomness import Stream

VECTORS = {"flat": "All entries equal", "decaying": "Entries 1, ½, ⅓, …", "spike": "One entry only"}
SUMMANDS = {"stable": "p-stable (Cauchy at p = 1)", "gaussian": "Gaussian", "laplace": "Laplace"}


def weight_vector(shape: str, terms: int) -> Array:
    """One of `VECTORS`, with first entry 1."""
    ranks = np.arange(1.0, check_integer("terms", terms, 1) + 1)
    check_name("vector", shape, VECTORS)
    return {"flat": np.ones(terms), "decaying": 1 / ranks, "spike": 1.0 * (ranks == 1)}[shape]


def ks_critical_value(draws: int, false_alarm: float = 0.01) -> float:
    """The gap between a sample's distribution function and its law's that chance rarely passes.

    From the Dvoretzky–Kiefer–Wolfowitz inequality, so it holds at every sample size.
    """
    return math.sqrt(math.log(2 / false_alarm) / (2 * draws))


@dataclass(frozen=True)
class StableSum:
    """|Σ aᵢXᵢ| over many draws, beside the exact law of ‖a‖ₚ |X|, in bins of equal ratio."""

    norm: float  # ‖a‖ₚ
    edges: Array
    simulated: Array  # share of the draws in each bin
    predicted: Array
    outside: int  # draws in no bin
    draws: int
    estimate: float  # the sums' median over the median of |X|
    gap: float  # the largest difference of the distribution functions at a bin's edge
    chance_gap: float  # a true law passes this in under 1% of runs


def stable_sum(
    a: Array, *, p: float = 1, law: str = "stable", draws: int = 4000, seed: int = 0
) -> StableSum:
    """Test Σ aᵢXᵢ ≃ ‖a‖ₚ X, the definition of p-stability (Wang and Woodruff 2022, §2.1).

    The Gaussian here has variance 2, so that it is the 2-stable law.
    """
    p = check_real("p", p, 1, 2)
    norm = float(np.linalg.norm(a, p))
    if not 0 < norm < math.inf:
        raise ValueError(f"The vector a must be finite and not zero; its norm is {norm}.")
    stream, shape = Stream(seed, "stable sum"), (check_integer("draws", draws, 1), len(a))
    if check_name("law", law, SUMMANDS) == "laplace":
        sums = np.abs(stream.laplace(shape) @ a)
        median = math.log(2)
    else:
        index = p if law == "stable" else 2
        sums = np.abs(stream.stable(index, shape) @ a)
        median = stable_median(index)
    ratios = np.logspace(-4, 3, 57)
    tail = np.exp(-ratios) if law == "laplace" else stable_tail(index, ratios)
    above = 1 - np.searchsorted(np.sort(sums), norm * ratios, side="right") / draws
    return StableSum(
        norm=norm,
        edges=norm * ratios,
        simulated=-np.diff(above),
        predicted=-np.diff(tail),
        outside=round(draws * (1 - above[0] + above[-1])),
        draws=draws,
        estimate=float(np.median(sums)) / median,
        gap=float(np.abs(above - tail).max()),
        chance_gap=ks_critical_value(draws),
    )


@dataclass(frozen=True)
class RunningAverages:
    """The mean and the median of the first r values of |X|ᵖ. One row for each run."""

    r: Array
    means: Array
    medians: Array
    true_median: float
    largest_share: Array  # of each run's sum, held by its one largest term

    @property
    def mean_spread(self) -> float:
        """The largest final mean over the smallest."""
        return float(self.means[:, -1].max() / self.means[:, -1].min())

    @property
    def median_spread(self) -> float:
        return float(self.medians[:, -1].max() / self.medians[:, -1].min())


def running_averages(length: int, *, p: float = 1, runs: int = 8, seed: int = 0) -> RunningAverages:
    """Both estimates of ‖x‖ₚᵖ = 1 from the first r rows of a dense p-stable sketch of x.

    For p < 2, E|X|ᵖ is infinite, so the mean grows for ever and by jumps.
    """
    length, runs = check_integer("length", length, 2), check_integer("runs", runs, 1)
    values = np.abs([Stream(seed, "running", run).stable(p, length) for run in range(runs)]) ** p
    r = np.unique(np.geomspace(1, length, 80).round().astype(int))
    return RunningAverages(
        r=r,
        means=np.cumsum(values, axis=1)[:, r - 1] / r,
        medians=np.column_stack([np.median(values[:, :count], axis=1) for count in r]),
        true_median=stable_median(p) ** p,
        largest_share=values.max(axis=1) / values.sum(axis=1),
    )


@dataclass(frozen=True)
class MedianBall:
    """Three closed curves in the plane, as points, and two vectors that expose the median."""

    true_curve: Array  # ‖x‖ₚ = 1
    median_curve: Array  # m(x) = 1, where m(x) = median|Sx| / median|X|
    norm_curve: Array  # ‖Sx‖ₚ = constant, scaled to the true curve's mean radius
    worst_error: float  # the largest |m(x)/‖x‖ₚ − 1| on the grid of directions
    norm_distortion: float  # of ‖Sx‖ₚ, on the same grid
    ends: Array  # u and v, both on the median's curve
    between: Array  # a point on the segment from u to v
    violation: float  # m(between); a norm would give at most 1


def median_ball(r: int, *, p: float = 1, seed: int = 0) -> MedianBall:
    """The "unit ball" of the median estimate under an r×2 p-stable sketch, in 720 directions.

    It hugs the true ball, but it is not convex: the median breaks the triangle inequality, so
    minimising it over x is no convex problem.
    """
    S = Stream(seed, "median ball").stable(p, (check_integer("r", r, 2), 2))
    angles = np.linspace(0, math.pi, 360, endpoint=False)
    half = np.column_stack([np.cos(angles), np.sin(angles)])
    half /= np.linalg.norm(half, p, axis=1, keepdims=True)
    sketched = np.abs(half @ S.T)
    circle = np.vstack([half, -half])
    estimates = np.tile(np.median(sketched, axis=1), 2) / stable_median(p)
    norms = np.tile(np.linalg.norm(sketched, p, axis=1), 2)
    curve = circle / estimates[:, None]
    ends, between, violation = _deepest_dent(curve)
    closed = np.arange(len(circle) + 1) % len(circle)
    return MedianBall(
        true_curve=circle[closed],
        median_curve=curve[closed],
        norm_curve=(circle / (norms * np.mean(1 / norms))[:, None])[closed],
        worst_error=float(np.abs(estimates - 1).max()),
        norm_distortion=float(norms.max() / norms.min()),
        ends=ends,
        between=between,
        violation=violation,
    )


def _deepest_dent(curve: Array) -> tuple[Array, Array, float]:
    """The chord that strays furthest outside a star-shaped curve, where, and by what factor."""
    hull = ConvexHull(curve)
    # Each edge is normal·x + offset = 0, so this is 1 on the hull and less inside it.
    gauges = curve @ (hull.equations[:, :2] / -hull.equations[:, 2:]).T
    point = gauges.max(axis=1).argmin()
    edge = gauges[point].argmax()
    depth = gauges[point, edge]
    return curve[hull.simplices[edge]], curve[point] / depth, float(1 / depth)
