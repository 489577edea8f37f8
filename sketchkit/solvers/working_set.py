"""Quantile regression on many rows in memory, at the cost of a few products with them.

Newton's method on a smoothed loss comes close to the optimum, and only rows within the smoothing
band have curvature. As the band narrows, few rows are left in doubt. The interior-point method
solves on those, with the duals of the others fixed by their signs, which are then checked.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.selection import select
from sketchkit.kernels.smoothing import list_within, smoothed_duals, smoothed_slope
from sketchkit.solvers.columns import Cholesky, Columns
from sketchkit.solvers.frisch_newton import Run, frisch_newton

_NARROWING = 4
_MOST_NEWTON_STEPS = 30
_MOST_REPAIRS, _MOST_RESHAPINGS = 6, 3
_POOR_STEP = 0.08
_PROBED_ROWS = 2048  # to place a band that holds a given number of rows


def rows_in_doubt(rank: int) -> int:
    """How many rows the last band holds."""
    return 20 * rank + 200


def solve_on_working_set(
    Q: Columns, b: Array, tau: float, tolerance: float, pull: Array | None = None
) -> Run:
    """What `frisch_newton` finds, sooner where there are many rows."""
    n, wanted = len(b), rows_in_doubt(Q.rank)
    if n < 5 * wanted or not Q.rank:
        return frisch_newton(Q, b, tau, tolerance, pull=pull)
    near = _Approach(Q, b, tau, np.zeros(Q.rank) if pull is None else pull)
    outcome = near.run(n * min(tau, 1 - tau) if pull is None else n / 2)
    if outcome == "unbounded" and pull is not None:
        return Run(near.y, np.zeros(n), 0, balanced=False)
    y, residual, steps = near.y, near.residual, 0
    rows = near.nearest(wanted)[0]
    for _ in range(_MOST_REPAIRS if outcome == "near" else 0):
        if len(rows) > n / 3:
            break
        dual = tau - (residual <= 0)
        dual[rows] = 0
        others = near.pull + Q.correlate(dual)
        run = frisch_newton(Q.take(rows), residual[rows], tau, tolerance, pull=others)
        steps += run.steps
        crossed = np.flatnonzero(dual * (residual - Q.combine(run.y)) < 0)
        if run.balanced and not len(crossed):
            dual[rows] = run.dual
            return Run(y + run.y, dual, steps)
        if not run.balanced or len(crossed) > len(rows):
            crossed = np.append(crossed[: len(rows)], near.nearest(3 * len(rows))[0])
        rows = np.union1d(rows, crossed)
    if np.abs(residual).sum() > 4 * np.abs(b).sum():  # the approach ran away
        y, residual = np.zeros(Q.rank), b
    run = frisch_newton(Q, residual, tau, tolerance, pull=pull)
    return replace(run, y=y + run.y, steps=steps + run.steps)


class _Approach:
    """Newton's method on a smoothed loss. Row i's band is ± band/sharpnessᵢ."""

    def __init__(self, Q: Columns, b: Array, tau: float, pull: Array) -> None:
        self.Q, self.tau, self.pull = Q, tau, pull
        self.y, self.residual = np.zeros(Q.rank), b.copy()
        self._sharpness = _one_over_root(Q.squared_norms())
        self._listed, self._vector = np.empty(len(b), np.int64), np.empty(len(b))

    def nearest(self, count: float) -> tuple[Array, float]:
        """About `count` rows that are nearest to the fit, and the band that holds them."""
        stride = max(1, min(len(self.residual) // _PROBED_ROWS, int(count) // 128)) | 1
        distances = np.abs(self.residual[::stride]) * self._sharpness[::stride]
        place = min(int(count / stride), len(distances) - 1)
        band = select(distances, place)
        found = list_within(self.residual, self._sharpness, band, self._listed)
        return self._listed[:found].copy(), band

    def run(self, count: float) -> Literal["near", "tied", "unbounded"]:
        """Go on until the band, which starts with `count` rows, holds only those in doubt."""
        Q, change = self.Q, self._vector
        # A band that holds more rows than lie on the thin side would push the fit outwards.
        last = min(rows_in_doubt(Q.rank), max(int(count), 4 * Q.rank))
        reshapings, widest = _MOST_RESHAPINGS if Q.is_dense else 0, 0.0
        most_beyond = 2 * (count + Q.rank)
        for step in range(_MOST_NEWTON_STEPS):
            count = max(count, last)
            rows, band = self.nearest(count)
            is_spreading = count == last and step > 5 and band > 1.1 * widest > 0
            if is_spreading and self._beyond() <= most_beyond:
                break
            widest = max(widest, band) if step > 2 else 0.0
            if not band > 1e-3 * widest or len(rows) > 2 * count:
                return "tied"
            smoothed_duals(self.residual, self._sharpness, band, self.tau, self._vector)
            gradient = Q.correlate(self._vector) + self.pull
            curvature = self._curvature(rows[:: max(1, len(rows) // (4 * last))], len(rows), band)
            dy = curvature.solve(gradient)
            Q.combine(dy, out=change)
            slope = partial(self._slope, change, float(self.pull @ dy), band)
            length = _line_search(slope, float(gradient @ dy))
            if length == np.inf:
                edge = np.abs(self.residual * self._sharpness).max()
                self.y += 3 * edge / max(np.abs(change * self._sharpness).max(), 1e-300) * dy
                return "unbounded"
            self.y += length * dy
            change *= length
            self.residual -= change
            stride = 1 + len(change) // _PROBED_ROWS
            moved = np.abs(change[::stride] * self._sharpness[::stride]).mean() / band
            if length < _POOR_STEP and moved < _POOR_STEP and reshapings:
                # Some direction has few rows in the band, as when one group is far noisier.
                inverse = curvature.solve(np.eye(Q.rank))
                self._sharpness = _one_over_root(Q.squared_norms(inverse / inverse.trace()))
                reshapings, widest = reshapings - 1, 0.0
            elif moved < 0.4:
                if count == last and self._beyond() <= most_beyond:
                    break
                count, widest = count / _NARROWING, 0.0
        return "near"

    def _beyond(self) -> int:
        """The rows on the thin side. Far too many show that an extreme fit is not yet near."""
        return int(np.count_nonzero(self.residual > 0 if self.tau > 0.5 else self.residual < 0))

    def _curvature(self, some: Array, of: int, band: float) -> Cholesky:
        """From `some` of the rows in the band, with a ridge for directions that have none."""
        weights = self._sharpness[some] * (of / max(len(some), 1) / 2 / band)
        lower, shape = self.Q.take(some).normal_matrix(weights), self.Q.rough_gram
        return Cholesky(lower + 1e-3 * lower.trace() / shape.trace() * shape)

    def _slope(self, change: Array, pull: float, band: float, length: float) -> float:
        return pull + smoothed_slope(self.residual, change, length, self._sharpness, band, self.tau)


def _one_over_root(squares: Array) -> Array:
    squares += 1e-200
    return np.divide(1.0, np.sqrt(squares, out=squares), out=squares)


def _line_search(slope: Callable[[float], float], descent: float) -> float:
    """A length after which most of the descent is spent, or ∞ if the loss has no minimum."""
    low, high, at_low, at_high, length = 0.0, np.inf, descent, 0.0, 1.0
    if not descent > 0:
        return 0.0
    for _ in range(12):
        left = slope(length)
        if abs(left) <= descent / 4:
            return length
        if left > 0:
            low, at_low = length, left
        else:
            high, at_high = length, left
        if high == np.inf:
            length *= min(descent / max(descent - left, 1e-300), 8.0)
        else:
            length = low + (high - low) * min(max(at_low / (at_low - at_high), 0.1), 0.9)
    return low if high < np.inf or slope(1e30) <= 0 else np.inf
