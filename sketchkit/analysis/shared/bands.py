"""Quartile bands over random draws, and the power law fitted to them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from sketchkit.checks import Array


@dataclass(frozen=True)
class Bands:
    """One entry for each x. A quartile is ∞ where failures reach it, NaN where nothing is drawn."""

    x: Array
    lower: Array
    median: Array
    upper: Array
    draws: Array
    failed: Array

    def columns(self, x_name: str = "x") -> dict[str, Array]:
        """The bands as the named columns of a table."""
        return {
            x_name: self.x,
            "lower quartile": self.lower,
            "median": self.median,
            "upper quartile": self.upper,
            "draws": self.draws,
            "failed draws": self.failed,
        }


@dataclass(frozen=True)
class PowerLaw:
    """y ≈ constant · x^slope. `error` is the slope's standard error, NaN from two points."""

    slope: float
    constant: float
    error: float
    points: int


def quantiles(values: Sequence[float] | Array, levels: Sequence[float]) -> Array:
    """NumPy's linear quantiles, with each failed draw (NaN or ∞) ranked last, as ∞."""
    values = np.asarray(values, dtype=float)
    if values.size == 0:
        return np.full(len(levels), np.nan)
    finite = np.sort(values[np.isfinite(values)])
    if finite.size == 0:
        return np.full(len(levels), np.inf)
    ranks = np.asarray(levels) * (values.size - 1)
    return np.interp(ranks, np.arange(finite.size), finite, right=np.inf)


def quartile_bands(
    x: Sequence[float] | Array, samples: Iterable[Sequence[float] | Array] | Array
) -> Bands:
    """Bands from the draws made at each x. They may differ in number, and be none so far."""
    rows = [np.asarray(values, dtype=float) for values in samples]
    if len(rows) != len(x):
        raise ValueError(f"Each of the {len(x)} x values needs its draws; got {len(rows)} lists.")
    quartiles = np.array([quantiles(row, (0.25, 0.5, 0.75)) for row in rows]).reshape(-1, 3)
    return Bands(
        x=np.asarray(x),
        lower=quartiles[:, 0],
        median=quartiles[:, 1],
        upper=quartiles[:, 2],
        draws=np.array([row.size for row in rows], dtype=int),
        failed=np.array([np.count_nonzero(~np.isfinite(row)) for row in rows], dtype=int),
    )


def fit_power_law(x: Sequence[float] | Array, y: Sequence[float] | Array) -> PowerLaw | None:
    """Least squares of log y on log x, over the points where both are positive and finite.

    None if fewer than two distinct x remain.
    """
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    usable = np.isfinite(x) & np.isfinite(y) & (x > 0) & (y > 0)
    log_x, log_y = np.log(x[usable]), np.log(y[usable])
    if np.unique(log_x).size < 2:
        return None
    centred = log_x - log_x.mean()
    slope = centred @ log_y / (centred @ centred)
    residuals = log_y - log_y.mean() - slope * centred
    spare = log_x.size - 2
    error = math.sqrt(residuals @ residuals / spare / (centred @ centred)) if spare else math.nan
    with np.errstate(over="ignore"):
        constant = np.exp(log_y.mean() - slope * log_x.mean())
    return PowerLaw(slope=float(slope), constant=float(constant), error=error, points=log_x.size)
