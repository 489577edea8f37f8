"""The distortion of a sketch over a whole column space."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sketchkit.analysis.shared.norms import Rows
from sketchkit.analysis.shared.pair import Pair
from sketchkit.analysis.shared.proof import MOST_RANK
from sketchkit.analysis.shared.search import EFFORTS, unit_rows
from sketchkit.analysis.shared.subspace import Subspace, checked_matrix, largest
from sketchkit.checks import Array, MatrixLike, check_name, check_real, dense_matrix
from sketchkit.kernels.threads import single_blas

_ROUNDING_LEAK = 1e4  # in units of the basis's error; forming SA rounds too


@dataclass(frozen=True)
class Distortion:
    """The extremes of ‖SAx‖ₚ/‖Ax‖ₚ. The true distortion lies between `kappa` and `upper`.

    Attributes
    ----------
    kappa : float
        `high / low`. Two real directions attain it, so it is a lower bound, but for rounding
        of about 10⁻¹⁶ times the condition number of A.
    low, high : float
        The least and the greatest ratio found.
    x_low, x_high : ndarray of shape (d,)
        Directions that attain them, scaled to ‖Ax‖ₚ = 1.
    exact : bool
        Whether `kappa` comes from a closed form and not from a search.
    reason : str or None
        Why `kappa` is infinite, if it is.
    upper : float
        A proved upper bound, rounding included, or ∞ where there is none.
    """

    kappa: float
    low: float
    high: float
    x_low: Array
    x_high: Array
    exact: bool
    reason: str | None = None
    upper: float = math.inf


def distortion(
    A: MatrixLike | Subspace,
    SA: MatrixLike,
    p: float = 1,
    *,
    effort: str = "standard",
    prove: bool | None = None,
    directions: ArrayLike | None = None,
) -> Distortion:
    """κ = max ‖SAx‖ₚ/‖Ax‖ₚ ÷ min ‖SAx‖ₚ/‖Ax‖ₚ over all x with Ax ≠ 0.

    Parameters
    ----------
    A : array_like or sparse matrix of shape (n, d), or Subspace
        The matrix. Columns that are zero, or dependent to within rounding, are set aside.
    SA : array_like or sparse matrix of shape (r, d)
        Its sketch, `S @ A`, for any S.
    p : float, default 1
        The norm, from 1 to 2.
    effort : {"quick", "standard", "thorough"}, default "standard"
        How many climbs the search makes, and how much work the proof may take.
    prove : bool, optional
        Whether to prove `upper` for a searched κ. By default "standard" does so up to rank 4,
        "thorough" up to rank 5, and "quick" never. True tries up to rank 8.
    directions : array_like of shape (k, d), optional
        Directions of your own, one a row. None of them will beat the result.

    Returns
    -------
    Distortion
        `kappa` and `upper`, which enclose the truth, and the two worst directions.

    Raises
    ------
    ValueError
        If A is all zeros, or some x has Ax = 0 and SAx ≠ 0, which no sketch can do.

    Notes
    -----
    κ ignores the scale of S and the units of A's columns. It is exact for p = 2, for A of rank 1,
    for p = 1 with A of rank 2, and when it is infinite because SA has lost rank. Otherwise the
    problem is not convex, and a deterministic search finds it.

    For many sketches of one matrix, pass a `Subspace` for A and choose "quick". To judge a sketch
    for one regression alone, compare the losses from `fit`: κ is the worst case over all of them.

    References
    ----------
    Wang and Woodruff (2022). Tight bounds for ℓ₁ oblivious subspace embeddings, §1.

    Examples
    --------
    >>> distortion([[1, 0], [0, 1]], [[3, 0], [0, 1]]).kappa
    3.0
    """
    plan = EFFORTS[check_name("effort", effort, EFFORTS)]
    if prove not in (None, True, False):
        raise ValueError(f"prove must be True, False or None; got {prove!r}.")
    space = as_subspace(A, p)
    SA = checked_sketch(space, SA)
    given = None if directions is None else _checked_directions(space, directions)
    with single_blas:
        pair = Pair(space, SA)
        exact = space.p == 2 or space.rank == 1 or (space.p == 1 and space.rank == 2)
        if exact or pair.rank == 0:
            found, upper = pair.solve()
        else:
            found, upper = pair.search(plan), math.inf
            if given is not None:
                found = pair.improve(found, given, plan)
            most_rank = plan.proved_rank if prove is None else MOST_RANK * prove
            if space.rank <= most_rank and not pair.is_lost:
                found, upper = pair.prove(found, plan)
    lowest = 0 if pair.is_lost else int(np.argmin(found.ratios))
    highest = int(np.argmax(found.ratios))
    low, high = 0.0 if pair.is_lost else float(found.ratios[lowest]), float(found.ratios[highest])
    x_low, x_high = (
        space.basis @ _signed(found.points[k]) / found.lengths[k] for k in (lowest, highest)
    )
    if pair.is_lost:
        reason = _why(SA.shape[0], pair.rank, space.rank)
        return Distortion(math.inf, low, high, x_low, x_high, True, reason)
    if _leak(space, SA) > _ROUNDING_LEAK * space.rounding_error:
        upper = math.inf  # the columns set aside matter to SA, and no bound covers them
    return Distortion(high / low, low, high, x_low, x_high, exact, upper=max(upper, high / low))


def as_subspace(A: MatrixLike | Subspace, p: float) -> Subspace:
    """A itself if it is already prepared for this p."""
    if not isinstance(A, Subspace):
        return Subspace(A, p)
    return A if A.p == check_real("p", p, 1, 2) else Subspace(A.A, p)


def checked_sketch(space: Subspace, sketch: MatrixLike) -> Rows:
    SA = checked_matrix("SA", sketch)
    if SA.shape[1] != space.A.shape[1]:
        shapes = f"A has shape {space.A.shape} and SA has shape {SA.shape}"
        raise ValueError(f"A sketch keeps the number of columns, but {shapes}.")
    if _leak(space, SA) > max(1e-4, 1e3 * space.rounding_error):
        raise ValueError("SA cannot be a sketch of A: some x has Ax = 0 and SAx ≠ 0.")
    return SA


def _leak(space: Subspace, SA: Rows) -> float:
    """The size of SAx where Ax = 0, relative to its size elsewhere."""
    if not space.null_space.size or not (leak := float(np.abs(SA @ space.null_space).max())):
        return 0.0
    size = float(np.abs(SA @ space.basis).max())
    return leak / size if size else math.inf


def _checked_directions(space: Subspace, directions: ArrayLike) -> Array:
    """Their unit coordinates in `space.basis`, less any with Ax = 0."""
    X, d = dense_matrix("directions", np.atleast_2d(directions)), space.A.shape[1]
    if X.shape[1] != d:
        raise ValueError(f"A has {d} columns, but each direction has {X.shape[1]} entries.")
    return unit_rows(space.coordinates(X))


def _signed(point: Array) -> Array:
    return point * np.sign(point[largest(np.abs(point), 1)[0]])


def _why(r: int, rank: int, full_rank: int) -> str:
    if r < full_rank:
        rows = "1 row" if r == 1 else f"{r} rows"
        return (
            f"SA has {rows}, fewer than the {full_rank} independent columns of A, "
            "so some Ax ≠ 0 is sent to zero."
        )
    return f"SA has rank {rank} where A has rank {full_rank}, so some Ax ≠ 0 is sent to zero."
