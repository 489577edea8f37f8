"""Lines through a few dozen points, and through weighted samples of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sketchkit.checks import Array
from sketchkit.conditioning.sampling import sample_rows, tickets
from sketchkit.conditioning.scores import lewis_weights
from sketchkit.randomness import Stream, child_seed
from sketchkit.solvers.least_squares import solve_least_squares
from sketchkit.solvers.quantile import solve_l1

CLOUD, MOST_POINTS, MOST_DRAWS = 40, 48, 30
TREND = (52.0, 0.4)  # the intercept and slope that the cloud is scattered around
GOOD = 1.2  # a good line has at most this multiple of the least loss
_TIE = 1e-9


def cloud(seed: int) -> Array:
    """Whole-numbered (x, y) around `TREND`, in the left third of the square from 0 to 100.

    Of each three points, one is on the trend and two are mirrored in it. So the cloud has no tilt
    of its own, whatever the seed.
    """
    x = np.linspace(3, 38, CLOUD).round()
    stream, threes = Stream(seed, "outliers", "cloud"), -(-CLOUD // 3)
    offsets = stream.signs(threes) * (3 + 6 * stream.uniform(threes, start=threes))
    noise = np.outer(offsets, [0, 1, -1]).ravel()[:CLOUD]
    return np.column_stack([x, (TREND[0] + TREND[1] * x + noise).round()])


@dataclass(frozen=True)
class Points:
    numbers: Array  # from 1. A point keeps its number, and so its luck, when others come and go.
    x: Array
    y: Array

    @property
    def design(self) -> Array:
        return np.column_stack([np.ones(len(self.x)), self.x])

    def loss(self, line: Array, p: float) -> float:
        return float(np.linalg.norm(self.y - self.design @ line, p))

    def importance(self, p: float) -> Array:
        """Lewis weights, which for p = 2 are the leverage scores."""
        return lewis_weights(self.design, p, tolerance=1e-11)


def placed(edits: Sequence[float], *, count: int = CLOUD, seed: int = 0) -> Points:
    """`count` points of the cloud after flat (number, x, y) `edits`. x = −1 takes a point away."""
    found = dict(enumerate(cloud(seed)[:count].tolist(), start=1))
    found |= {int(number): [x, y] for number, x, y in np.reshape(edits, (-1, 3))}
    rows = [(number, x, y) for number, (x, y) in sorted(found.items()) if x >= 0]
    if len(rows) < 2:
        raise ValueError(f"A line needs at least 2 points; got {len(rows)}.")
    numbers, x, y = np.array(rows, dtype=float).T
    return Points(numbers.astype(int), x, y)


def best_line(points: Points, p: float, weights: Array | None = None) -> Array:
    """(intercept, slope) with the least Σ weight·|residual|ᵖ, for p = 1 or 2.

    Where ℓ₁ lines tie, it is the mean of those through two points. Where all x are equal, any
    slope fits, and it is 0.
    """
    A, x, y = points.design, points.x, points.y
    scale = np.ones(len(x)) if weights is None else weights ** (1 / p)
    if p == 2:
        return solve_least_squares(A * scale[:, None], y * scale).coef
    least = solve_l1(A * scale[:, None], y * scale).loss
    i, j = np.nonzero(x[:, None] < x)
    slopes = (y[j] - y[i]) / (x[j] - x[i])
    lines = np.column_stack([y[i] - slopes * x[i], slopes] if i.size else [y, np.zeros(len(y))])
    losses = np.abs(y - lines @ A.T) @ scale
    return np.asarray(lines[losses <= least * (1 + _TIE) + _TIE].mean(axis=0))


def lottery(seed: int) -> Array:
    """The tickets that `resample` draws: a row for each sample, a column for each number."""
    return np.array([tickets(MOST_POINTS, seed=child_seed(seed, k)) for k in range(MOST_DRAWS)])


@dataclass(frozen=True)
class Resampled:
    lines: Array  # one for each sample
    kept: int  # samples that hold the most important point
    good: int  # samples whose line is within `GOOD` of the best, on all the points


def resample(
    points: Points, method: str, *, p: float, size: int, draws: int, seed: int
) -> Resampled:
    """Fit `draws` samples of `size` points, drawn by "importance" or else uniformly."""
    importance = points.importance(p)
    top = np.argmax(importance >= importance.max() - 1e-6)
    scores = np.zeros(MOST_POINTS)
    scores[points.numbers - 1] = importance if method == "importance" else 1.0
    lines, kept = [], 0
    for draw in range(draws):
        sample = sample_rows(scores, size, seed=child_seed(seed, draw))
        rows = np.searchsorted(points.numbers, sample.rows + 1)
        chosen = Points(points.numbers[rows], points.x[rows], points.y[rows])
        lines.append(best_line(chosen, p, sample.weights))
        kept += int(top in rows)
    limit = GOOD * points.loss(best_line(points, p), p) + 1e-6
    good = sum(points.loss(line, p) <= limit for line in lines)
    return Resampled(np.reshape(lines, (-1, 2)), kept, good)
