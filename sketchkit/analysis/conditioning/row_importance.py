"""Three measures of how much each row matters, side by side."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sketchkit.checks import Array, check_integer, dense_matrix
from sketchkit.conditioning.scores import leverage_scores, lewis_weights

MEASURES = {"l2": "ℓ₂ leverage", "l1": "ℓ₁ leverage", "lewis": "Lewis weight"}

_TOP_ROWS = 200
_OTHER_ROWS = 400


@dataclass(frozen=True)
class RowImportance:
    shares: Mapping[str, Array]  # by measure; each sums to 1 over all rows
    columns: tuple[int, int]  # the two that are drawn
    points: Array  # n×2
    ranks: Array  # of each row by Lewis weight, from 1
    row: int  # the one in focus
    drawn: Array  # rows in order of rank: the top ones, a spread of the rest, and `row`

    def top_share(self, measure: str, fraction: float = 0.01) -> float:
        """What the highest-scoring `fraction` of rows hold, at least one row."""
        count = max(1, round(fraction * len(self.ranks)))
        return float(np.partition(self.shares[measure], -count)[-count:].sum())


def row_importance(
    A: Any,
    *,
    rank: int = 1,
    two_columns: bool = True,
    method: str = "lewis",
    estimator: str = "exact",
    seed: int = 0,
) -> RowImportance:
    """Scores for all of A, or with `two_columns` for only the two columns that are drawn.

    `method` and `estimator` are those of the ℓ₁ leverage. `rank` picks the row in focus.
    """
    A = dense_matrix("A", A)
    n, d = A.shape
    if d < 2:
        raise ValueError("A has one column, so there is no scatter to draw. Raise d to 2 or more.")
    rank = check_integer("rank", rank, 1, n)
    constant_last = np.argsort(np.ptp(A, axis=0) == 0, kind="stable")
    first, second = sorted(constant_last[:2].tolist())
    points = A[:, [first, second]]
    scored = points if two_columns else A
    if not scored.any():
        raise ValueError("These columns are all zero, so no row matters more than another.")
    scores = {
        "l2": leverage_scores(scored),
        "l1": leverage_scores(scored, 1, method=method, estimator=estimator, seed=seed),
        "lewis": lewis_weights(scored, 1, tolerance=1e-4),
    }
    order = np.argsort(-scores["lewis"], kind="stable")
    ranks = np.empty(n, dtype=int)
    ranks[order] = np.arange(1, n + 1)
    spread = np.linspace(0, n - 1, _OTHER_ROWS).astype(int)
    places = np.unique(np.r_[: min(n, _TOP_ROWS), spread, rank - 1])
    shares = {name: values / values.sum() for name, values in scores.items()}
    row = int(order[rank - 1])
    return RowImportance(shares, (first, second), points, ranks, row, order[places])
