"""Upper bounds on a distortion that hold for A and SA as given, rounding included.

Each bound works on products such as A @ T, for some change of basis T. T need not be accurate, as
any basis has the same ratios. What rounding does to the product, and to the sums that follow, is
bounded by the standard worst case (Higham 2002, §3.1 and §3.5) and counted against the bound.
"""

import math
from dataclasses import dataclass

import numpy as np

from sketchkit.analysis.shared.norms import Rows, dense_blocks
from sketchkit.checks import Array
from sketchkit.kernels.cone_cover import cover
from sketchkit.solvers.rank import EPSILON

MOST_RANK = 8
# Each cover is tighter than the last, and stands if the next one runs out of work. Two sides
# within 0.48% make 1%. Those after that are tried only while they come cheap.
_NEEDED = (1.0, 0.2, 0.03, 0.0048)
_SPARE = (1e-3, 2e-4, 2e-5)
_SPARE_WORK = 3e7
_POWER_WORK = 16  # |y|ᵖ for p > 1, in multiply-adds
_LEAST_EDGES = 6  # to the power of the rank less one: about what the loosest cover measures
_SMALLEST = 5e-324


def product_error(M: Rows, T: Array, p: float, scale: float = 1.0) -> float:
    """e such that rounding moves (M @ T / scale) z by at most e‖z‖₂ in ℓₚ."""
    n, d = M.shape
    sizes, weights = np.zeros(T.shape[1]), np.abs(T)
    for block in dense_blocks(M, 4096):
        sizes += ((np.abs(block) @ weights / scale) ** p).sum(axis=0)
    underflow = n * d * (_SMALLEST / min(scale, 1.0))
    return (d + 2) * EPSILON * float(np.linalg.norm(sizes ** (1 / p))) + underflow


@dataclass(frozen=True)
class Ceiling:
    """What is proved about max ‖Nx‖ₚ/‖Dx‖ₚ."""

    bound: float
    better: Array | None = None  # a z, with x = Tz, that may beat the ratio already found


def ratio_ceiling(
    top: Rows, bottom: Rows, T: Array, p: float, found: float, most_work: float
) -> Ceiling:
    """Bound the ratio over the span of T's columns, in which `bottom`'s ball should be round.

    `found` is a ratio that some direction attains. `most_work` counts multiply-adds.
    """
    rank = T.shape[1]
    row_work = 2 * rank + (_POWER_WORK if p > 1 else 0)
    if (top.shape[0] + bottom.shape[0]) * row_work * _LEAST_EDGES ** (rank - 1) > most_work:
        return Ceiling(math.inf)
    (N, top_scale, top_slack), (D, bottom_scale, bottom_slack) = (
        _columns(M, T, p) for M in (top, bottom)
    )
    units = top_scale / bottom_scale
    edge_work = float((N.shape[1] + D.shape[1]) * row_work)
    table = np.zeros((1 << min(4 * rank, 19), 2 * rank + 2))
    peak = np.append(np.zeros(rank), found / units)
    slacks, bound, spent = (top_slack, bottom_slack), math.inf, 0.0
    for tolerance in _NEEDED + _SPARE:
        left = (most_work if tolerance in _NEEDED else _SPARE_WORK) - spent
        if left <= 0:
            break
        tighter, work = cover(N, D, p, slacks, tolerance, edge_work, left, table, peak)
        if tighter == math.inf:
            break
        bound, spent = min(bound, tighter), spent + work
    return Ceiling(bound * units * (1 + 16 * EPSILON), peak[:rank] if peak[:rank].any() else None)


def _columns(M: Rows, T: Array, p: float) -> tuple[Array, float, float]:
    """M @ T / scale, one column a row and less its zero rows; the scale; and its slack."""
    U = M @ T
    scale = float(np.abs(U).max())
    columns = np.ascontiguousarray(U[U.any(axis=1)].T) / scale
    size = float(np.linalg.norm(np.linalg.norm(columns, p, axis=1)))
    # The 10⁴ covers exp and log, which lose up to 700 units on arguments near underflow.
    sums = 4 * (len(U) + 1e4) * EPSILON * size
    return columns, scale, product_error(M, T, p, scale) + sums


def widening(error: float, least: float) -> float:
    """How far `error` can move a quotient of two lengths that were computed as `least` or more."""
    return (least + error) / (least - error) if least > error else math.inf


def gram_widening(gram: Array, rows: int, T: Array) -> float:
    """A bound on the ℓ₂ condition number of M @ T, from the computed MᵀM of an M so tall."""
    reach = np.linalg.norm(np.sqrt(gram.diagonal()) @ np.abs(T))
    error = np.linalg.norm(T.T @ gram @ T - np.eye(T.shape[1]))
    return math.sqrt(widening(float(error + (rows + 2 * len(T) + 8) * EPSILON * reach**2), 1.0))


def singular_widening(SA: Rows, T: Array, scale: float, values: Array) -> float:
    """How far the quotient of the computed singular `values` of SA @ T / scale may be out."""
    # Householder QR and the SVD are backward stable (Higham 2002, Theorem 19.4).
    factoring = 8 * (SA.shape[0] + len(values)) * len(values) * EPSILON * np.linalg.norm(values)
    return widening(product_error(SA, T, 2, scale) + float(factoring), float(values[-1]))
