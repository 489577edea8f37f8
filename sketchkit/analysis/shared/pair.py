"""A and one sketch of it, and the ways to their extreme ratios: solve, search and prove."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sketchkit.analysis.shared.norms import Rows, image_norms
from sketchkit.analysis.shared.plane import plane_extremes
from sketchkit.analysis.shared.proof import product_error, ratio_ceiling, singular_widening
from sketchkit.analysis.shared.search import Effort, Quotient, unit_rows
from sketchkit.analysis.shared.subspace import Outline, Subspace, largest, outline_of
from sketchkit.checks import Array
from sketchkit.kernels.threads import run_parts


@dataclass(frozen=True)
class Measured:
    """Directions in the coordinates of the subspace's basis, measured on all of A and SA."""

    points: Array
    lengths: Array  # ‖Ax‖ₚ
    ratios: Array

    def __add__(self, other: "Measured") -> "Measured":
        return Measured(
            np.vstack([self.points, other.points]),
            np.append(self.lengths, other.lengths),
            np.append(self.ratios, other.ratios),
        )


class Pair:
    """Where SA has lost rank, the first point of every result is one that it sends to zero."""

    def __init__(self, space: Subspace, SA: Rows) -> None:
        self.space, self.SA = space, SA
        V = SA @ space.basis
        self.scale = float(np.abs(V).max()) or 1.0
        self.V = V / self.scale
        self.R = np.asarray(np.linalg.qr(self.V, mode="r"))
        _, self.values, self.right = np.linalg.svd(self.R)
        self.rank = int(np.sum(self.values > _noise_level(space) * self.values[0]))
        self.is_lost = self.rank < space.rank

    def solve(self) -> tuple[Measured, float]:
        """The extremes where they have a closed form, and an upper bound on κ."""
        space, points, upper = self.space, self.right[[0, -1]], math.inf
        if space.rank == 1:
            upper = 1.0
        elif space.p == 1 and self.rank > 0:
            errors = (
                product_error(space.A, space.basis, 1),
                product_error(self.SA, space.basis, 1, self.scale),
            )
            points, upper = plane_extremes(space.A @ space.basis, self.V, errors)
        elif not self.is_lost:
            upper = float(self.values[0] / self.values[-1]) * space.skew
            upper *= singular_widening(self.SA, space.basis, self.scale, self.values)
        return self._measure(self._after_null(points)), upper

    def search(self, effort: Effort) -> Measured:
        live = self.space.basis[self.space.basis.any(axis=1)]
        columns = np.linalg.inv(live / np.abs(live).max(axis=1, keepdims=True)).T  # those of A
        hints = np.vstack([columns, self.right[[0, -1]]])
        points = self._stretch.peaks(hints, effort)
        if not self.is_lost:
            from_sketch, to_sketch = self._frames
            shrunk = self._shrink.peaks(hints @ from_sketch.T, effort)
            points = np.vstack([points, shrunk @ to_sketch.T])
        return self._measure(self._after_null(unit_rows(points)))

    def improve(self, found: Measured, points: Array, effort: Effort) -> Measured:
        """`found`, with any of the points that beats it and the peak above that point."""
        if not len(points):
            return found
        tried = self._measure(points)
        better = []
        if tried.ratios.max() > found.ratios.max():
            start = points[[np.argmax(tried.ratios)]]
            better += [start, self._stretch.climb(start, effort)]
        if tried.ratios.min() < found.ratios.min() and not self.is_lost:
            from_sketch, to_sketch = self._frames
            start = points[[np.argmin(tried.ratios)]]
            better += [start, self._shrink.climb(start @ from_sketch.T, effort) @ to_sketch.T]
        return found + self._measure(unit_rows(np.vstack(better))) if better else found

    def prove(self, found: Measured, effort: Effort) -> tuple[Measured, float]:
        """An upper bound on κ, and `found` with any better directions that the proof met."""
        space = self.space
        sides = [
            (self.SA, space.A, space.outline.rounding, found.ratios.max()),
            (space.A, self.SA, self._frames[1] @ self._outline.rounding, 1 / found.ratios.min()),
        ]

        def ceiling(side: tuple[Rows, Rows, Array, float]) -> tuple[float, list[Array]]:
            top, bottom, rounding, ratio = side
            T = space.basis @ (rounding / np.abs(rounding).max())
            proved = ratio_ceiling(top, bottom, T, space.p, ratio, effort.proof_work)
            return proved.bound, [] if proved.better is None else [rounding @ proved.better]

        (stretch, first), (shrink, second) = run_parts(ceiling, sides)
        if first or second:
            found = self.improve(found, unit_rows(np.array(first + second)), effort)
        return found, stretch * shrink

    def _measure(self, points: Array) -> Measured:
        lengths = self.space.norms(points @ self.space.basis.T)
        sketched = self.scale * image_norms(self.V, points, self.space.p)
        return Measured(points, lengths, sketched / lengths)

    def _after_null(self, points: Array) -> Array:
        if not self.is_lost:
            return points
        return np.vstack([_null_direction(self.right[self.rank :]), points])

    @cached_property
    def _frames(self) -> tuple[Array, Array]:
        """To and from coordinates in which SA has orthonormal columns."""
        if self.is_lost:
            kept = self.right[: self.rank]
            sizes = np.linalg.norm(self.V @ kept.T, axis=0)
            return kept * sizes[:, None], kept.T / sizes
        from_sketch = self.R * np.sign(self.R.diagonal())[:, None]
        return from_sketch, np.linalg.inv(from_sketch)

    @cached_property
    def _outline(self) -> Outline:
        return outline_of(self.V, self._frames[1], self.space.p)

    @cached_property
    def _stretch(self) -> Quotient:
        return Quotient(self._outline, self.space.outline, self._frames[0], self.space.p)

    @cached_property
    def _shrink(self) -> Quotient:
        return Quotient(self.space.outline, self._outline, self._frames[1], self.space.p)


def _noise_level(space: Subspace) -> float:
    """Singular values under this share of the largest are rounding.

    The margin is capped, so that a nearly singular A does not make a fair sketch look infinite.
    """
    error = space.rounding_error
    return min(30 * space.rank * error, max(1e-6, 2 * error))


def _null_direction(null_space: Array) -> Array:
    """One unit vector of the space, the same whichever basis of it the SVD returned."""
    projector = null_space.T @ null_space
    nearest = projector[largest(projector.diagonal(), 1)[0]]
    return nearest / np.linalg.norm(nearest)
