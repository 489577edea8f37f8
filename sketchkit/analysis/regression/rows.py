"""Which rows of a regression are rare, and how far one fit's predictions are from another's."""

import warnings
from dataclasses import dataclass

import numpy as np

from sketchkit.analysis.shared.excess_loss import loss_of, relative_excess
from sketchkit.checks import Array
from sketchkit.conditioning.scores import leverage_scores
from sketchkit.randomness import Stream
from sketchkit.regression.fit import fit

_RARE = 0.4
_DRAWN = 200
_NUDGES = 101


@dataclass(frozen=True)
class RowOrder:
    """Rows by falling ℓ₂ leverage: all of the first few, then ever fewer."""

    ranks: Array  # from 1
    rows: Array
    rare: int  # so many hold, alone, 40% of some direction's squared length, and are far from usual


def order_rows(A: Array) -> RowOrder:
    leverage = leverage_scores(A)
    rare = int(np.sum(leverage >= max(_RARE, 4 * leverage.mean())))
    ranks = np.union1d(np.geomspace(1, len(A), _DRAWN).round().astype(int), np.arange(1, rare + 1))
    return RowOrder(ranks, np.argsort(-leverage, kind="stable")[ranks - 1], rare)


def prediction_shifts(A: Array, b: Array, coef: Array, exact: Array) -> Array:
    """A(coef − exact), in units of the exact fit's average miss.

    By the triangle inequality their average size is at least the excess ℓ₁ loss: a poor fit cannot
    have small shifts.
    """
    miss = max(float(np.abs(A @ exact - b).mean()), 1e-9 * float(np.abs(b).mean())) or 1.0
    return A @ (coef - exact) / miss


def standard_error_excess(A: Array, b: Array, *, seed: int = 0) -> float:
    """The excess ℓ₁ loss that the exact fit's own uncertainty is worth, or NaN if that is unknown.

    It is the median over fits drawn from the normal law that `se="nid"` estimates around the exact
    one. A coreset with less excess is closer to the exact fit than that fit is to the truth.
    """
    try:
        with warnings.catch_warnings(action="ignore"):  # `notes` has them
            exact = fit(A, b, se="nid")
    except ValueError:  # too few rows
        return np.nan
    if exact.covariance is None or exact.notes or not np.isfinite(exact.covariance).all():
        return np.nan
    errors = np.sqrt(np.diag(exact.covariance))
    if not errors.all():
        return np.nan
    values, vectors = np.linalg.eigh(exact.covariance / np.outer(errors, errors))
    root = errors[:, None] * vectors * np.sqrt(np.maximum(values, 0))
    nudges = Stream(seed, "standard errors").normal((_NUDGES, len(errors))) @ root.T
    loss = float(np.median([loss_of(A, b, exact.coef + nudge) for nudge in nudges]))
    return relative_excess(loss, exact.loss, b) or np.nan
