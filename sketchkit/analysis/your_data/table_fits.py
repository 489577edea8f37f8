"""Least squares, ℓ₁ and a quantile fit of one table, and the rows that sway least squares."""

from dataclasses import dataclass

import numpy as np

from sketchkit.checks import Array
from sketchkit.conditioning.scores import leverage_scores
from sketchkit.data.tables import Table
from sketchkit.regression.fit import fit
from sketchkit.regression.results import Fit

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class TableFit:
    fit: Fit
    fitted: Array
    residuals: Array  # b − fitted; exactly 0 where only rounding is left
    weights: Array | None = None

    @property
    def typical_miss(self) -> float:
        """The median of |residual|."""
        sizes = np.abs(self.residuals)
        if self.weights is None:
            return float(np.median(sizes))
        return float(np.quantile(sizes, 0.5, weights=self.weights, method="inverted_cdf"))

    @property
    def share_below(self) -> float:
        return float(np.average(self.residuals <= 0, weights=self.weights))


def fit_table(table: Table, *, p: float = 1, quantile: float | None = None) -> TableFit:
    result = fit(table.A, table.b, p=p, quantile=quantile, sample_weight=table.weights)
    fitted = table.A @ result.coef
    residuals = table.b - fitted
    residuals[np.abs(residuals) <= _ROUNDING * np.abs(table.b)] = 0.0
    return TableFit(result, fitted, residuals, table.weights)


@dataclass(frozen=True, eq=False)
class Comparison:
    table: Table
    quantile: float
    least_squares: TableFit
    l1: TableFit
    at_quantile: TableFit

    @property
    def fits(self) -> tuple[TableFit, TableFit, TableFit]:
        return self.least_squares, self.l1, self.at_quantile

    @property
    def spreads(self) -> Array:
        """Each column's standard deviation: times a coefficient, it is in the response's units."""
        A = self.table.A
        return np.where(A.min(axis=0) < A.max(axis=0), A.std(axis=0), 0.0)

    @property
    def effects(self) -> Array:
        """A row for each fit: its coefficients times their columns' standard deviations."""
        return np.array([one.fit.coef for one in self.fits]) * self.spreads

    @property
    def most_disputed(self) -> int:
        """The column on whose effect least squares and ℓ₁ differ most; 0 if all are constant."""
        spreads = self.spreads
        differences = np.abs(self.least_squares.fit.coef - self.l1.fit.coef) * spreads
        return int(np.argmax(np.where(spreads > 0, differences, -1.0)))


@dataclass(frozen=True, eq=False)
class Influence:
    """Cook's (1977) distance: how far least squares moves when a row is removed.

    Dᵢ = eᵢ² hᵢ / (k s² (1 − hᵢ)²), with residual e, leverage h, rank k and s² = ‖e‖² / (n − k).
    It is given as 0 where h = 1: without that row, some coefficient is not defined at all.
    With weights, e and h are those of the rows times √w, and n counts the rows with a weight.
    """

    leverage: Array
    residuals: Array
    distances: Array
    lone_rows: int  # with leverage 1

    def top(self, count: int) -> Array:
        """The rows of the largest distances, largest first."""
        count = min(count, len(self.distances))
        rows = np.sort(np.argpartition(-self.distances, count - 1)[:count])
        return rows[np.argsort(-self.distances[rows], kind="stable")]


def influence(table: Table) -> Influence:
    least_squares = fit_table(table, p=2)
    roots = np.ones(len(table.b)) if table.weights is None else np.sqrt(table.weights)
    n, d = np.count_nonzero(roots), table.A.shape[1]
    rank = d - len(least_squares.fit.dependent)
    residuals = roots * least_squares.residuals
    if n <= rank or not rank or not residuals.any():
        raise ValueError(
            "No row sways the fit: least squares passes through every row, or has nothing to fit."
        )
    leverage = leverage_scores(table.A if table.weights is None else roots[:, None] * table.A, p=2)
    is_lone = leverage > 1 - _ROUNDING
    scaled = residuals / np.abs(residuals).max()  # so that the squares cannot overflow
    variance = scaled @ scaled / (n - rank)
    distances = (
        scaled**2 * leverage / (rank * variance * np.where(is_lone, np.inf, 1 - leverage) ** 2)
    )
    return Influence(leverage, least_squares.residuals, distances, int(is_lone.sum()))


def rows_to_draw(importance: Array, *, most: int = 1500, extremes: int = 150) -> Array:
    """All rows of a small table; else the most important ones, and an even spread of the rest."""
    n = len(importance)
    if n <= most:
        return np.arange(n)
    spread = np.arange(most - extremes) * n // (most - extremes)
    return np.union1d(spread, np.argpartition(importance, -extremes)[-extremes:])


def window_on_bulk(values: Array) -> tuple[tuple[float, float] | None, int]:
    """An axis range, and the count outside it, if a few wild values would flatten all the rest."""
    low, high = np.quantile(values, [0.02, 0.98])
    spread = high - low
    if not 0 < 30 * spread < np.ptp(values):
        return None, 0
    near = values[(values >= low - 3 * spread) & (values <= high + 3 * spread)]
    margin = 0.1 * spread
    return (float(near.min() - margin), float(near.max() + margin)), len(values) - len(near)
