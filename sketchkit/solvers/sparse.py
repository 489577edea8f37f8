"""Designs that are mostly zeros, as with an indicator for each of many groups.

Making such columns orthonormal would fill them in. So only the few dense columns get a frame of the
usual kind, and the others are scaled to length 1. The proof needs no more than that.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import scipy.linalg
import scipy.sparse

from sketchkit.checks import Array
from sketchkit.kernels.sparse_rows import add_sparse_normal, add_sparse_product, add_sparse_rows
from sketchkit.solvers.columns import Cholesky, Columns
from sketchkit.solvers.frame import Frame, find_frame
from sketchkit.solvers.rank import EPSILON
from sketchkit.solvers.rows import Rows, Sums, kernel_ready, length, over

DENSE_SHARE = 0.25  # of non-zeros, from which a column is held dense
_LEAST_PIVOT = 1e-9  # of a column of length 1 that may be independent


def _parts(A: Any) -> tuple[Array, Array, Array]:
    return A.indptr, A.indices, A.data


@dataclass(frozen=True)
class SparseRows(Rows):
    """Rows whose A is a float64 CSR array with sorted indices."""

    A: Any

    def take(self, positions: Array, response: int) -> "SparseRows":
        scales = None if self.scales is None else self.scales[positions]
        return SparseRows(self.A[positions], self.B[positions, response, None], scales)

    def dense(self) -> Array:
        return self.A.toarray()

    def residual(self, response: int, x: Array, precise: bool = False) -> Array:
        out = self.B[:, response].copy()
        if precise:
            add_sparse_product(*_parts(self.A), -x, out)
        else:
            out -= self.A @ x
        return self.scaled(out)

    def sums(self, response: int, u: Array, precise: bool = True) -> Sums:
        u, sums = kernel_ready(self.scaled(u)), np.zeros((3, self.A.shape[1]))
        add_sparse_rows(*_parts(self.A), u, sums)
        last, error = Sums.of(u, self.B[:, response, None]), 2 * len(u) * EPSILON**2 * sums[2]
        return Sums(*map(np.append, (*sums[:2], error), (last.high, last.low, last.error)))


@dataclass(frozen=True)
class SparseColumns(Columns):
    """Q = [`Qt`ᵀ S], for a CSR array S."""

    S: Any
    is_dense: ClassVar[bool] = False

    @property
    def rank(self) -> int:
        return len(self.Qt) + self.S.shape[1]

    def combine(self, y: Array, out: Array | None = None) -> Array:
        out = super().combine(y[: len(self.Qt)], out)
        out += self.S @ y[len(self.Qt) :]
        return out

    def correlate(self, vector: Array) -> Array:
        return np.concatenate([self.Qt @ vector, vector @ self.S])

    def normal_matrix(self, weights: Array) -> Array:
        lower, k = np.zeros((self.rank, self.rank)), len(self.Qt)
        lower[:k, :k] = super().normal_matrix(weights)
        add_sparse_normal(*_parts(self.S), self.Qt, weights, lower)
        return lower

    def gram(self, weights: Array | None = None) -> Array:
        return super().gram(np.ones(self.S.shape[0]) if weights is None else weights)

    def squared_norms(self, right: Array | None = None) -> Array:
        if right is None:
            return super().squared_norms() + self.S.power(2) @ np.ones(self.S.shape[1])
        norms, k = np.empty(self.S.shape[0]), len(self.Qt)
        for first in range(0, len(norms), 1024):
            some = slice(first, first + 1024)
            norms[some] = np.square(self.Qt.T[some] @ right[:k] + self.S[some] @ right[k:]).sum(1)
        return norms

    @cached_property
    def rough_gram(self) -> Array:
        return self.gram()

    def least_squares(self, b: Array) -> Array:
        return Cholesky(self.rough_gram).solve(self.correlate(b))

    def scaled(self, scales: Array) -> "SparseColumns":
        S = self.S.copy()
        S.data *= np.repeat(scales, np.diff(S.indptr))
        return SparseColumns(self.Qt * scales, S)

    def take(self, rows: Array) -> "SparseColumns":
        return SparseColumns(self.Qt.take(rows, axis=1), self.S[rows])

    def dense(self) -> Array:
        return np.hstack([self.Qt.T, self.S.toarray()])


@dataclass(frozen=True, kw_only=True)
class SparseFrame(Frame):
    """Q is `inner`'s of the `crowded` columns, and then the `scarce` ones over their lengths."""

    inner: Frame | None = field(repr=False)
    crowded: Array
    scarce: Array

    def columns(self, rows: Rows) -> SparseColumns:
        Qt = np.empty((0, len(rows)))
        if self.inner:
            Qt = self.inner.coordinates(_dense_part(rows, self.crowded, None))
        S: Any = rows.A[:, self.scarce]
        S.data /= self.lengths[self.scarce][S.indices]
        S.sort_indices()
        Q = SparseColumns(Qt, S)
        return Q if rows.scales is None else Q.scaled(rows.scales)


def _dense_part(rows: Any, columns: Array, scales: Array | None) -> Rows:
    return Rows(kernel_ready(rows.A[:, columns].toarray()), rows.B, scales)


def sparse_frame(rows: SparseRows) -> tuple[SparseFrame, SparseColumns] | None:
    """The frame and its Q, or None if columns are so nearly dependent that it proves nothing."""
    A, n = rows.A, len(rows)
    with np.errstate(all="ignore"):
        lengths = np.sqrt(rows.scaled(rows.scaled(np.ones(n))) @ A.power(2))
    counts = np.bincount(A.indices, minlength=A.shape[1])
    used = rows.scaled(np.ones(n)) @ abs(A) > 0 if not lengths.all() else lengths > 0
    if not (used.any() and lengths[used].min() > 1e-100 and lengths.max() < 1e100):
        return None
    is_crowded = counts > DENSE_SHARE * n
    found = _frame_on(rows, lengths, used, is_crowded)
    if found and not found[0].least:
        frame, _, gram = found
        order = np.argsort(places := np.concatenate([frame.crowded, frame.scarce]))
        used[places[order][_explained(gram[order][:, order])]] = False
        found = _frame_on(rows, lengths, used, is_crowded)
    if not (found and found[0].least and _are_dependent(rows, *found)):
        return None
    return found[:2]


def _frame_on(
    rows: SparseRows, lengths: Array, used: Array, is_crowded: Array
) -> tuple[SparseFrame, SparseColumns, Array] | None:
    crowded, scarce = np.flatnonzero(used & is_crowded), np.flatnonzero(used & ~is_crowded)
    transform, k, inner, slip = np.zeros((len(used), used.sum())), len(crowded), None, 0.0
    transform[scarce, np.arange(k, k + len(scarce))] = 1 / lengths[scarce]
    if k:
        inner = find_frame(over(_dense_part(rows, crowded, rows.scales)), len(rows))
        if inner.dependent:
            return None
        transform[crowded, :k], slip = inner.transform, inner.coordinate_error
    dependent = tuple(np.flatnonzero(~used).tolist())
    frame = SparseFrame(transform, dependent, lengths, inner=inner, crowded=crowded, scarce=scarce)
    Q = frame.columns(rows)
    gram = Q.rough_gram
    # With columns of length about 1, ‖|Q|‖₂² is at most the most non-zeros in a row.
    size = 1.1 * (k + int(np.diff(Q.S.indptr).max()))
    lowest = scipy.linalg.eigvalsh(gram, subset_by_index=(0, 0))[0]
    lowest -= (len(rows) + 8 * Q.rank) * EPSILON * size
    least = lowest**0.5 - slip - 4 * EPSILON * size if lowest > _LEAST_PIVOT else 0.0
    return replace(frame, least=max(least, 0.0)), Q, gram


def _explained(gram: Array) -> Array:
    """Marks the columns that those to their left explain, by a Cholesky that passes over them."""
    L = np.zeros_like(gram)
    for j in range(len(gram)):
        column = gram[j:, j] - L[j:, :j] @ L[j, :j]
        if column[0] > _LEAST_PIVOT:
            L[j:, j] = column / np.sqrt(column[0])
    return L.diagonal() == 0


def _are_dependent(rows: SparseRows, frame: SparseFrame, Q: SparseColumns, gram: Array) -> bool:
    """Whether nothing but rounding is left of each dropped column, which a pivot cannot show."""
    spare = [j for j in frame.dependent if frame.lengths[j]]
    factor = scipy.linalg.cho_factor(gram) if spare else None
    for j in spare:
        alone, x = replace(rows, B=rows.A[:, [j]].toarray()), np.zeros(len(frame.lengths))
        for _ in range(5):
            left = alone.residual(0, x, precise=True)
            if length(left) <= EPSILON * (frame.lengths[j] + frame.lengths @ np.abs(x)):
                break
            x += frame.transform @ scipy.linalg.cho_solve(factor, Q.correlate(left))
        else:
            return False
    return True
