"""How much each row matters: leverage scores and Lewis weights."""

from sketchkit.checks import Array, MatrixLike, check_real, dense_matrix
from sketchkit.conditioning.basis import find_basis
from sketchkit.conditioning.lewis import fit_lewis
from sketchkit.conditioning.row_norms import row_scorer


def leverage_scores(
    A: MatrixLike,
    p: float = 2,
    *,
    method: str | None = None,
    estimator: str = "exact",
    projections: int | None = None,
    seed: int = 0,
) -> Array:
    """‖Uᵢ‖ₚᵖ for each row of a well-conditioned basis U of A's column space.

    Parameters
    ----------
    A : matrix of shape (n, d)
        It is made dense.
    p : float, default 2
        The norm. At 2 these are the usual leverage scores, which sum to the rank.
    method : str, optional
        How U is found, as in `condition`. The default is "qr" at p = 2 and otherwise "lewis": it
        is not random, and for p ≤ 2 score i bounds row i's share of ‖Ax‖ₚᵖ for every x, to
        within 1%.
    estimator : {"exact", "cauchy", "gaussian"}, default "exact"
        The last two take the median of random projections of each row in place of its norm. They
        estimate ‖Uᵢ‖₁ᵖ and ‖Uᵢ‖₂ᵖ.
    projections : int, optional
        How many. The default follows Figures 2 and 3 of the paper.
    seed : int, default 0
        Fixes every random choice.

    Returns
    -------
    ndarray of shape (n,)
        The scores.

    Notes
    -----
    Unless p = 2, the scores depend on the basis. `lewis_weights` do not. To sample by the scores
    without holding them all, use `coreset`.

    References
    ----------
    Clarkson et al. (2013), "The Fast Cauchy Transform and faster robust linear regression",
    Definition 3.

    Examples
    --------
    >>> leverage_scores([[1, 0], [1, 0], [0, 7]]).round(3)
    array([0.5, 0.5, 1. ])
    """
    A = dense_matrix("A", A)
    if method is None:
        method = "qr" if p == 2 else "lewis"
    basis = find_basis(A, method=method, p=p, seed=seed)
    score = row_scorer(
        basis, n=len(A), p=p, estimator=estimator, projections=projections, seed=seed
    )
    return score(A)


def lewis_weights(A: MatrixLike, p: float = 1, *, tolerance: float = 1e-8) -> Array:
    """The weights w with wᵢ = (aᵢᵀ (Aᵀ W^(1−2/p) A)⁺ aᵢ)^(p/2), where aᵢ is row i of A.

    Parameters
    ----------
    A : matrix of shape (n, d)
        It is made dense.
    p : float, default 1
        The norm, at least 1.
    tolerance : float, default 1e-8
        The equation holds to this relative error in every row. For p ≤ 2 each weight is also that
        close to its true value.

    Returns
    -------
    ndarray of shape (n,)
        The weights. They depend only on A's column space, and sum to its rank.

    Notes
    -----
    Each round of the iteration reads all of A. At p = 2 the weights are the `leverage_scores`,
    which are quicker.

    References
    ----------
    Cohen and Peng (2015), "ℓp row sampling by Lewis weights".

    Examples
    --------
    >>> lewis_weights([[1], [3]]).round(3)
    array([0.25, 0.75])
    """
    return fit_lewis(dense_matrix("A", A), check_real("p", p, 1), tolerance).weights
