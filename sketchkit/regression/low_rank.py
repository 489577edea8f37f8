"""Rank-k approximation in the entrywise ℓ₁ norm, ‖M‖₁ = Σ|Mᵢⱼ|.

The best one is NP-hard to find, so nothing here claims to be it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from sketchkit.checks import Array, check_integer, dense_matrix
from sketchkit.randomness import child_seed
from sketchkit.sketches.catalogue import make_sketch
from sketchkit.solvers.columns import Columns
from sketchkit.solvers.frisch_newton import frisch_newton
from sketchkit.solvers.rank import column_basis

_ENTRIES_AT_ONCE = 1 << 13  # so that the solver's vectors stay in the cache
_TOLERANCE = 1e-6  # of each small regression; the next round moves its answer anyway


@dataclass(frozen=True)
class LowRank:
    left: Array  # n × at most k
    right: Array
    error: float  # ‖A − left @ right‖₁

    @property
    def matrix(self) -> Array:
        return self.left @ self.right


def _measured(A: Array, left: Array, right: Array) -> LowRank:
    return LowRank(left, right, float(np.abs(A - left @ right).sum()))


def _checked(A: Any, k: int) -> tuple[Array, int]:
    A = dense_matrix("A", A)
    return A, check_integer("k", k, 1, min(A.shape))


def svd_low_rank(A: Any, k: int) -> LowRank:
    """The truncated SVD, which is best for the sum of squared errors."""
    A, k = _checked(A, k)
    left, values, right = np.linalg.svd(A, full_matrices=False)
    return _measured(A, left[:, :k] * values[:k], right[:k])


def sketched_low_rank(
    A: Any,
    k: int,
    *,
    sketch: str = "sparse-cauchy",
    r: int | None = None,
    seed: int = 0,
    **options: Any,
) -> LowRank:
    """(ARX)(YSA), where X and Y minimise ‖T₁(ARXYSA − A)T₂‖_F, which has a closed form.

    S, R, T₁ and T₂ are ℓ₁ embeddings, of r rows (2k by default) for S and R and 4r for the others.
    This follows Song, Woodruff and Zhong (2017), whose error is within poly(k)·log d of the best;
    Wang and Woodruff (2022, §1.4) improve the factor by changing the embedding. In practice it can
    be worse than the zero matrix, and its use is as a start for `polish`.
    """
    A, k = _checked(A, k)
    r = 2 * k if r is None else check_integer("r", r, k)

    def shorten(M: Array, rows: int, role: str) -> Array:
        drawn = child_seed(seed, "low rank", role)
        return make_sketch(sketch, r=rows, n=len(M), d=k, p=1, seed=drawn, **options) @ M

    SA, AR = shorten(A, r, "S"), shorten(A.T, r, "R").T
    columns, T1A = np.hsplit(shorten(np.hstack([AR, A]), 4 * r, "T1"), [r])
    rows, target = np.vsplit(shorten(np.vstack([SA, T1A]).T, 4 * r, "T2").T, [r])
    to_left, to_right = column_basis(columns).transform, column_basis(rows.T).transform
    core = (columns @ to_left).T @ target @ (rows.T @ to_right)
    left, values, right = np.linalg.svd(core, full_matrices=False)
    return _measured(A, AR @ to_left @ (left[:, :k] * values[:k]), right[:k] @ to_right.T @ SA)


def _fit_columns(A: Array, left: Array) -> tuple[Array, Array]:
    """An orthonormal basis of `left`, and the ℓ₁ regression of each column of A on it."""
    Qt = np.ascontiguousarray((left @ column_basis(left).transform).T)
    right = np.zeros((len(Qt), A.shape[1]))
    step = max(1, _ENTRIES_AT_ONCE // len(A))
    for first in range(0, A.shape[1], step):
        some = slice(first, first + step)
        right[:, some] = frisch_newton(Columns(Qt), A.T[some], 0.5, _TOLERANCE).y.T
    return Qt.T, right


def polish(A: Array, start: LowRank, rounds: int) -> list[LowRank]:
    """`start`, and the result of each round of ℓ₁ regressions: all the rows, then all the columns.

    The error never rises, but it may stop at a local minimum.
    """
    path = [start]
    is_stuck = False
    for _ in range(check_integer("rounds", rounds)):
        best = path[-1]
        if not is_stuck:
            left = _fit_columns(A.T, best.right.T)[1].T
            better = _measured(A, *_fit_columns(A, left))
            is_stuck = better.error >= (1 - 10 * _TOLERANCE) * best.error
            best = better if better.error < best.error else best
        path.append(best)
    return path


def polished_draws(
    A: Any, k: int, *, draws: int = 8, rounds: int = 5, seed: int = 0, **sketching: Any
) -> Iterator[list[LowRank]]:
    """For each of several independent starts by `sketched_low_rank`, its path under `polish`."""
    A, k = _checked(A, k)
    for draw in range(check_integer("draws", draws, 1)):
        start = sketched_low_rank(A, k, seed=child_seed(seed, "draw", draw), **sketching)
        yield polish(A, start, rounds)


def l1_low_rank(A: Any, k: int, **settings: Any) -> LowRank:
    """The best end of `polished_draws`, which takes the same settings."""
    return min((path[-1] for path in polished_draws(A, k, **settings)), key=lambda end: end.error)
