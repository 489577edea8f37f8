"""CountSketch's error ‖(SU)ᵀSU − I‖²_F, for U an orthonormal basis: expected, and measured.

Meng and Mahoney (2013, Theorem 1 and Appendix A.1) find its mean exactly. Summed over the pairs of
columns, their expression is (d² + d − 2 Σ ℓᵢ²)/r, where ℓᵢ is the leverage of row i.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sketchkit.analysis.shared.norms import dense_blocks
from sketchkit.analysis.shared.subspace import Subspace
from sketchkit.checks import Array

_NOISE = 1e-20


@dataclass(frozen=True)
class GramErrors:
    rows: Sequence[int]
    expected: Array
    measured: Array  # the mean over the draws
    draws: int


def expected_error(space: Subspace, r: Any) -> Array:
    """The mean over all CountSketches with r rows."""
    leverages = (
        np.sum((block @ space.basis) ** 2, axis=1) for block in dense_blocks(space.A, 4096)
    )
    total = space.rank * (space.rank + 1) - 2 * sum(float(part @ part) for part in leverages)
    return (total if total > 1e-9 else 0.0) / np.asarray(r, dtype=float)


def measured_error(space: Subspace, S: Any) -> float:
    SU = (S @ space.A) @ space.basis
    error = float(np.sum((SU.T @ SU - np.eye(space.rank)) ** 2))
    return error if error > _NOISE else 0.0


def gram_errors(
    space: Subspace, draw: Callable[[int, int], Any], rows: Sequence[int], draws: int
) -> GramErrors:
    """`draw(r, k)` is the k-th sketch with r rows."""
    errors = [[measured_error(space, draw(r, k)) for k in range(draws)] for r in rows]
    return GramErrors(rows, expected_error(space, rows), np.mean(errors, axis=1), draws)
