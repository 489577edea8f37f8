"""Rough fits on a coreset, each with a band around it where the optimum should lie."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.selection import select
from sketchkit.kernels.threads import run_parts
from sketchkit.randomness import Stream
from sketchkit.regression.coresets import Sample
from sketchkit.solvers.columns import Cholesky, Columns
from sketchkit.solvers.frame import Frame
from sketchkit.solvers.quantile import Problem
from sketchkit.solvers.rank import EPSILON, triangular_factor
from sketchkit.solvers.rows import one_response

_MOST_RESHAPINGS, _ROWS_PROBED = 5, 12_000
_JITTER = 1e-5  # as a share of the typical residual


@dataclass(frozen=True)
class Target:
    """One quantile of one response."""

    response: int
    tau: float


@dataclass(frozen=True)
class Guess:
    """A rough fit, and how far off it may be at row i: `band`·‖spread·aᵢ‖₂.

    Where many residuals are zero, `jitter` breaks the ties at random to choose their sides, and a
    residual within `slack` of zero is on either. The problem that is solved has no jitter.
    """

    target: Target
    coef: Array
    spread: Array
    jitter: float
    slack: float
    stream: Stream
    band: float = 0.0

    def noise(self, start: int, count: int) -> Array:
        """What `jitter` multiplies, for these rows."""
        return self.stream.uniform(count, start=start) - 0.5


@dataclass(frozen=True)
class RoughFit:
    guess: Guess
    distances: Array  # of the coreset's rows from the guess, as multiples of their spread
    counts: Array  # how many rows each stands for

    def keeping(self, rows: float) -> Guess:
        """The guess, with a band that holds about this many of all the rows."""
        stride = 1 + len(self.counts) // _ROWS_PROBED
        distances, counts = self.distances[::stride], self.counts[::stride]
        order = np.argsort(distances)
        place = int(np.searchsorted(np.cumsum(counts[order]), rows / stride))
        place = min(max(place, 2 * len(self.guess.coef)), len(order) - 1)
        return replace(self.guess, band=float(distances[order[place]]))


def kept_rows(n: int, d: int, tau: float, sampled: int) -> int:
    """A fit on m rows is off by about √(τ(1 − τ)d/m) in rank. Keep 3.5 times that on each side."""
    return math.ceil(7 * n * math.sqrt(tau * (1 - tau) * d / sampled)) + 10 * d


def rough_rows(n: int, d: int, tau: float) -> int:
    """The m that about minimises m + kept_rows(m), with enough rows on the thin side of the fit."""
    return math.ceil(max(1.8 * (tau * (1 - tau) * n * n * d) ** (1 / 3), 5 * d / min(tau, 1 - tau)))


def fit_roughly(
    sample: Sample, frame: Frame, targets: Sequence[Target], seed: int
) -> list[RoughFit]:
    """Quantiles of one response share a spread, so that a pass computes it once for them all."""
    coreset = sample.coreset
    weights, B = coreset.weights, coreset.b.reshape(len(coreset.weights), -1)
    Q = Columns(frame.coordinates(one_response(coreset.A, B[:, 0])))
    shared = Problem.of(one_response(Q.Qt.T, B[:, 0], weights), 0.5)

    magnitudes = np.abs(coreset.A)

    def solve(target: Target) -> tuple[Array, Array, float, float]:
        problem = shared.for_response(B[:, target.response], target.tau)
        return _solve_with_ties(problem, frame, magnitudes, seed)

    solved = dict(zip(targets, run_parts(solve, targets), strict=True))
    spreads, fits = {}, {}
    for target in sorted(targets, key=lambda target: abs(target.tau - 0.5)):
        y, residual, jitter, slack = solved[target]
        if target.response not in spreads:
            root, sizes = _error_root(Q, weights, residual)
            spreads[target.response] = (frame.transform @ root).T, sizes
        spread, sizes = spreads[target.response]
        guess = Guess(target, frame.transform @ y, spread, jitter, slack, Stream(seed, "ties"))
        fits[target] = RoughFit(guess, np.abs(residual) / sizes, sample.counts)
    return [fits[target] for target in targets]


def _solve_with_ties(
    problem: Problem, frame: Frame, sizes: Array, seed: int
) -> tuple[Array, Array, float, float]:
    """(y, residual, jitter, slack) on the coreset, whose |A| is `sizes`."""
    tau, Q, b = problem.tau, problem.rows.A, problem.rows.B[:, 0]
    rough = problem.solve()
    y, residual = rough.coef, b - Q @ rough.coef
    rounding = 8 * EPSILON * (sizes @ (np.abs(frame.transform) @ np.abs(y)))
    is_free = (tau - rough.dual) * (rough.dual + (1 - tau)) > 1e-3 * tau * (1 - tau)
    tied = is_free | (np.abs(residual) <= 8 * EPSILON * np.abs(b).clip(min=rounding))
    if tied.sum() <= 2 * len(y) + 8:
        return y, residual, 0.0, 0.0
    typical = 0.0 if tied.all() else float(np.median(np.abs(residual[~tied])))
    jitter = max(_JITTER * typical, 1e3 * float(rounding.mean()))
    residual = residual + jitter * (Stream(seed, "coreset ties").uniform(len(b)) - 0.5)
    move = problem.for_response(residual, tau).solve().coef
    return y + move, residual - Q @ move, jitter, max(_JITTER * jitter, float(rounding.mean()))


def _error_root(Q: Columns, weights: Array, residual: Array) -> tuple[Array, Array]:
    """A root of the rough fit's covariance, up to a factor, and the error that it gives each row.

    It is the sandwich formula. The density comes from the rows that are near the fit for their own
    error, again and again, until a noisier group has a band that is wide enough.
    """
    weights = weights / weights.max()
    meat = Cholesky(Q.normal_matrix(weights**2)).lower
    sizes, errors = np.abs(residual), np.ones(len(residual))
    place = min(len(sizes) // 4 + Q.rank, len(sizes) - 1)
    for _ in range(_MOST_RESHAPINGS):
        bands = errors * (select(sizes / errors, place) or sizes.max() or 1.0)
        density = np.where(sizes <= bands, 1.0, 0.01) / np.maximum(bands, sizes) * (errors > 1e-99)
        root = Cholesky(Q.normal_matrix(weights * density / density.max())).solve(meat)
        root /= np.abs(root).max()
        before, errors = errors, np.sqrt(Q.squared_norms(root)) + 1e-100
        change = (errors / before)[errors > 1e-99]
        if change.max() < 2 * change.min():
            break
    # A triangular root halves the work of a pass.
    return triangular_factor(root.T[:, ::-1]).T[::-1, ::-1], errors
