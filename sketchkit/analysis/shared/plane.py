"""The ℓ₁ norm of a matrix with two columns, which is linear between the corners of its ball."""

import numpy as np

from sketchkit.analysis.shared.proof import widening
from sketchkit.checks import Array
from sketchkit.solvers.rank import EPSILON


def plane_corners(B: Array) -> Array:
    """For each non-zero row b, a vector of its length in the upper half-plane with bᵀx = 0."""
    rows = B[(B[:, 0] != 0) | (B[:, 1] != 0)]
    normals = np.column_stack([-rows[:, 1], rows[:, 0]])
    return np.where(np.signbit(normals[:, 1:]), -normals, normals)


def plane_extremes(U: Array, V: Array, errors: tuple[float, float]) -> tuple[Array, float]:
    """The two unit x, as rows, at which ‖Vx‖₁/‖Ux‖₁ is largest and smallest. U has rank 2.

    With them comes a bound on the quotient of the two ratios, which allows for rounding here, and
    for `errors` in ‖Ux‖₁ and ‖Vx‖₁ at unit x.

    A ratio of linear functions is monotone, so the extremes are at corners of one of the balls.
    Going round the half-plane, each row changes sign once, so Σ sign(bᵀx) b is a running sum and
    one sort gives both norms at every corner.
    """
    own = plane_corners(U)
    corners = np.vstack([own, plane_corners(V)])
    order = np.argsort(np.arctan2(corners[:, 1], corners[:, 0]))
    across, up = corners[:, 0][order], corners[:, 1][order]
    lengths = np.hypot(across, up)
    cosines, sines = across / lengths, up / lengths

    def norms(is_member: Array) -> Array:
        first, second = np.cumsum(across * is_member), np.cumsum(up * is_member)
        return np.abs((2 * first - first[-1]) * sines - (2 * second - second[-1]) * cosines)

    below, above = norms(order < len(own)), norms(order >= len(own))
    ratios = above / below
    extremes = [np.argmax(ratios), np.argmin(ratios)]
    bound = float(ratios.max()) / float(ratios.min()) if ratios.min() > 0 else np.inf
    # On the unit circle a norm is least at a corner, so these are the least lengths of all.
    for M, error, least in ((U, errors[0], below.min()), (V, errors[1], above.min())):
        sums = 8 * (len(M) + 16) * EPSILON * float(np.abs(M).sum())
        bound *= widening(error + sums, float(least) - 2 * sums)
    return np.column_stack([cosines[extremes], sines[extremes]]), bound
