"""Well-conditioned bases: find R such that U = A R⁻¹ treats all directions about alike."""

import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
import scipy.sparse

from sketchkit.checks import Array, MatrixLike, check_integer, check_name, check_real, dense_matrix
from sketchkit.conditioning.factor import (
    Basis,
    LostRankError,
    basis_from_sketch,
    identity_basis,
    orthonormal_basis,
)
from sketchkit.conditioning.lewis import fit_lewis
from sketchkit.conditioning.rounding import round_ball
from sketchkit.conditioning.row_norms import row_scorer
from sketchkit.conditioning.sampling import sample_rows
from sketchkit.randomness import child_seed
from sketchkit.sketches.base import Sketch
from sketchkit.sketches.catalogue import SKETCHES, make_sketch

_OTHER_METHODS = {
    "none": "No conditioning",
    "qr": "QR of A",
    "rounding": "Ellipsoidal rounding",
    "fast-lp": "FastLpBasis",
    "two-round": "Sketch, sample, round",
    "lewis": "Lewis weights",
}
# Name to label.
CONDITIONERS: Mapping[str, str] = MappingProxyType(
    {name: family.info.label for name, family in SKETCHES.items()} | _OTHER_METHODS
)
DETERMINISTIC = frozenset({"none", "qr", "rounding", "lewis"})

# A basis gains nothing from the last digits of the weights.
_LEWIS_TOLERANCE = 1e-2


def paper_rows(d: int) -> int:
    """⌈2d ln d⌉, as in the experiments of Clarkson et al. (2013, §6.1), but at least 2d."""
    return max(2 * d, math.ceil(2 * d * math.log(d)))


def conditioning_rows(sketch: str, d: int) -> int:
    """The default height of a sketch that is used for conditioning.

    A hashed sketch loses rank when two of d lone rows collide, which has chance about d²/2r.
    """
    if SKETCHES[check_name("sketch", sketch, SKETCHES)].info.is_hashed:
        return max(64, min(16 * d * d, 256 * d))
    return paper_rows(d)


def sparse_sketch_for(p: float) -> str:
    """The sketch of Meng and Mahoney (2013) for this norm, with one non-zero a column."""
    return "sparse-cauchy" if p == 1 else "sparse-stable" if p < 2 else "countsketch"


def lost_rank_advice(method: str) -> str:
    if method == "fct2":  # its blocks lose rank before r has any say
        return "Draw again, or raise block_rows."
    return "Raise r, or draw again."


def conditioning_sketch(
    name: str, *, n: int, d: int, p: float = 1, r: int | None = None, seed: int = 0, **options: Any
) -> Sketch:
    """The S that `condition` applies, for callers that apply it a block at a time."""
    r = conditioning_rows(name, d) if r is None else r
    return make_sketch(name, r=r, n=n, d=d, seed=seed, p=min(p, 2), **options)


def _sketched_basis(
    A: Array, name: str, p: float, r: int | None, seed: int, **options: Any
) -> Basis:
    n, d = A.shape
    S = conditioning_sketch(name, n=n, d=d, p=p, r=r, seed=seed, **options)
    return basis_from_sketch(S @ A, n=n)


def fast_lp_sizes(n: int, d: int) -> tuple[int, int]:
    """FastLpBasis's s = Θ(d + log n) and t = Θ(sd²), with constants 2 and 1."""
    s = 2 * math.ceil(d + math.log(n))
    return s, 1 << (min(n, s * max(d * d, 2)) - 1).bit_length()


def sketch_blocks(A: Array, *, s: int, t: int, seed: int) -> Array:
    """G·Aᵢ, stacked, for each block Aᵢ of t rows and one s×t SRHT G. The last block is padded."""
    n, d = A.shape
    blocks = -(-n // t)
    padded = A if n == blocks * t else np.vstack([A, np.zeros((blocks * t - n, d))])
    side_by_side = padded.reshape(blocks, t, d).transpose(1, 0, 2).reshape(t, -1)
    sketched = make_sketch("srht", r=s, n=t, seed=seed) @ side_by_side
    return sketched.reshape(s, blocks, d).transpose(1, 0, 2).reshape(-1, d)


def _fast_lp_basis(A: Array, p: float, s: int | None, seed: int) -> Basis:
    default_s, t = fast_lp_sizes(*A.shape)
    s = default_s if s is None else s
    if s >= t:  # there is nothing for G to reduce
        return round_ball(A, p).basis
    return round_ball(sketch_blocks(A, s=s, t=t, seed=seed), p, group=s).basis


def second_round_rows(d: int) -> int:
    """The default size of the sample that the second round rounds."""
    return 32 * paper_rows(d)


def _two_round_basis(A: Array, p: float, r: int | None, seed: int) -> Basis:
    rough = _sketched_basis(A, sparse_sketch_for(p), p, None, seed)
    scores = row_scorer(rough, n=len(A), p=p)(A)
    scores[rough.missed(A)] = scores.sum() or 1.0  # rows that a collision hid must be sampled
    r = second_round_rows(A.shape[1]) if r is None else r
    sample = sample_rows(scores, r, seed=child_seed(seed, "second round"))
    return round_ball(sample.apply(A, p) if len(sample.rows) else A, p).basis


def find_basis(
    A: Array, *, method: str, p: float = 1, r: int | None = None, seed: int = 0, **options: Any
) -> Basis:
    """`condition`, with R⁻¹ too, for an array that has been through `dense_matrix`.

    A sketch and "qr" take a CSR matrix as well.
    """
    check_name("conditioning method", method, CONDITIONERS)
    p, seed = check_real("p", p, 1), check_integer("seed", seed)
    r = None if r is None else check_integer("r", r, 1)
    if method in SKETCHES:
        basis = _sketched_basis(A, method, p, r, seed, **options)
    elif options:
        name, value = next(iter(options.items()))
        raise ValueError(f"The method {method!r} has no setting {name}={value!r}.")
    elif method == "fast-lp":
        basis = _fast_lp_basis(A, p, r, seed)
    elif method == "two-round":
        basis = _two_round_basis(A, p, r, seed)
    elif r is not None:
        raise ValueError(f"The method {method!r} uses every row, so it takes no r; got r={r}.")
    elif method == "rounding":
        return round_ball(A, p).basis
    elif method == "lewis":
        return fit_lewis(A, p, _LEWIS_TOLERANCE).basis
    else:
        return orthonormal_basis(A) if method == "qr" else identity_basis(A.shape[1])
    if basis.dependent and basis.rank < (rank := orthonormal_basis(A).rank):
        raise LostRankError(
            f"{CONDITIONERS[method]} lost rank: A has rank {rank} and its sketch only "
            f"{basis.rank}, so it gives no basis. {lost_rank_advice(method)}"
        )
    return basis


def condition(
    A: MatrixLike,
    *,
    method: str = "lewis",
    p: float = 1,
    r: int | None = None,
    seed: int = 0,
    **options: Any,
) -> Array:
    """An upper triangular R such that U = A R⁻¹ is well conditioned in ℓp.

    That is, ‖Uy‖ₚ/‖y‖₂ varies little with y: by a factor κₚ.

    Parameters
    ----------
    A : matrix of shape (n, d)
        A sparse A stays sparse under a sketch and under "qr".
    method : str, default "lewis"
        With theorems and figures from Clarkson et al.:

        - a sketch's name: R from the QR of SA (FastL1Basis, Figure 1).
        - "qr": R from the QR of A. Perfect for p = 2; otherwise κₚ ≤ n^|1/p − 1/2|.
        - "rounding": ellipsoidal rounding, with κₚ ≤ 2d (Theorems 8 and 9).
        - "fast-lp": rounding after blocks of rows are sketched (FastLpBasis, Figure 4).
        - "two-round": a sparse sketch, a sample by the basis that it gives, and a rounding of the
          sample (Meng and Mahoney, Algorithm 2).
        - "lewis": from Lewis weights, with κₚ ≤ d^|1/p − 1/2| to within 1% (Cohen and Peng).
        - "none": the identity, as a baseline.
    p : float, default 1
        The norm, at least 1.
    r : int, optional
        Rows of the sketch, of each sketched block, or of the sample.
    seed : int, default 0
        Fixes every random choice.
    **options
        Settings of the sketch.

    Returns
    -------
    ndarray of shape (rank, d)
        R. If A has rank under d, then U = A R⁺.

    Raises
    ------
    LostRankError
        A sketch lost rank that A has.

    Notes
    -----
    "lewis" has the best guarantee and is not random, but it reads A many times. A sketch reads it
    once. For p = 2 use "qr". `l1_condition_number` measures the result.

    References
    ----------
    Clarkson et al. (2013), "The Fast Cauchy Transform and faster robust linear regression".

    Meng and Mahoney (2013), "Low-distortion subspace embeddings in input-sparsity time and
    applications to robust linear regression".

    Cohen and Peng (2015), "ℓp row sampling by Lewis weights".

    Examples
    --------
    >>> A = np.array([[3.0, 0.0], [4.0, 0.0], [0.0, 2.0]])
    >>> condition(A, method="qr")
    array([[5., 0.],
           [0., 2.]])
    """
    given: Any = A
    is_sparse = scipy.sparse.issparse(given) and given.ndim == 2 and min(given.shape) > 0
    matrix = given.tocsr() if is_sparse and method in (*SKETCHES, "qr") else dense_matrix("A", A)
    return find_basis(matrix, method=method, p=p, r=r, seed=seed, **options).R
