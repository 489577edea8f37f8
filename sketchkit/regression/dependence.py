"""Whether an exact fit may leave out the columns that were found dependent.

A column that others explain up to rounding, as kilograms do pounds, has nothing of its own, and the
gap is that of the problem without it. A high power of the year looks much the same, but what little
is left of it is real. No floats could hold the coefficients that use it, so the fit is refused.
"""

from functools import partial, reduce

import numpy as np

from sketchkit.checks import Array
from sketchkit.regression.job import Job
from sketchkit.solvers.frame import Frame
from sketchkit.solvers.rank import EPSILON
from sketchkit.solvers.rows import Rows, precise_product
from sketchkit.solvers.solution import ConvergenceError

_NOTHING = 1e-4 * EPSILON  # left of a column of length 1
_SIGNIFICANT = 6.0  # standard deviations
_ILL_CONDITIONED, _NEARLY_SINGULAR = 1e7, 1e10


def require_harmless_dependence(job: Job, frame: Frame, coef: Array, tau: float) -> None:
    """Raise if more than rounding is left of a dependent column, and it could lower the loss."""
    if frame.relations is None:
        return
    k, spare = frame.rank, len(frame.dependent)
    task = partial(_gram, frame, frame.relations, coef, job.objective.p, tau)
    gram, full = reduce(lambda a, b: (a[0] + b[0], a[1] | b[1]), job.source.map(task))
    rest = gram[k:, k:] - gram[k:, :k] @ np.linalg.solve(gram[:k, :k], gram[:k, k:])
    sizes = np.sqrt(np.maximum(rest.diagonal(), 1e-300))
    left = sizes[:spare]
    pull = np.abs(rest[:spare, spare:] / sizes[spare:]).max(axis=1) * np.sqrt(job.source.n) / left
    rounding = 2 * EPSILON * ((frame.lengths * full) @ np.abs(frame.relations))
    matters = (pull > _SIGNIFICANT) & ((left > rounding) | (frame.growth > _ILL_CONDITIONED))
    matters |= left > 64 * rounding
    matters |= (left > 4 * EPSILON) & (frame.growth > _NEARLY_SINGULAR)
    nothing = _NOTHING + 1e-6 * np.sqrt(gram.diagonal()[k : k + spare])  # `rest` has its rounding
    for place in np.flatnonzero(matters & (left > nothing)):
        (name,) = job.column_names((frame.dependent[place],))
        raise ConvergenceError(
            f"No optimum can be proved: the other columns explain all but {left[place]:.0e} of "
            f"column {name!r}, which is too little to fit and too much to ignore. Centre and scale "
            "each variable before taking its powers or products, or drop that column."
        )


def _gram(
    frame: Frame, relations: Array, coef: Array, p: float, tau: float, rows: Rows
) -> tuple[Array, Array]:
    """Of Q, what is left of the dependent columns, and a stand-in for each response's dual.

    With it come the columns that may have been rounded: those that use their last three bits.
    """
    residuals = np.array([rows.residual(j, x) for j, x in enumerate(coef.T)])
    duals = (tau - (residuals < 0)) * (residuals != 0) if p == 1 else np.sign(residuals)
    X = np.vstack(
        [frame.coordinates(rows), rows.scaled(precise_product(relations.T, rows.A)), duals]
    )
    return X @ X.T, np.bitwise_or.reduce(rows.A.view(np.uint64), axis=0) & 7 > 0
