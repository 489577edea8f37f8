"""Pictures of conditioning in a plane: unit balls before and after, and the rounding's steps."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sketchkit.analysis.shared.norms import image_norms
from sketchkit.analysis.shared.unit_balls import unit_ball
from sketchkit.checks import Array, check_real, dense_matrix
from sketchkit.conditioning.basis import find_basis
from sketchkit.conditioning.factor import basis_from_sketch
from sketchkit.conditioning.rounding import round_ball


def circle() -> Array:
    turn = np.linspace(0, 2 * math.pi, 241)
    return np.column_stack([np.cos(turn), np.sin(turn)])


@dataclass(frozen=True)
class Section:
    """A unit ball cut by a plane through its centre, scaled to a longest radius of 1."""

    curve: Array
    ratio: float  # longest radius ÷ shortest; a lower bound on κₚ


@dataclass(frozen=True)
class BeforeAndAfter:
    before: Section
    after: Section
    bound: float | None  # on κₚ after, where the method's theorem gives a number


def _shortest_radius(curve: Array) -> float:
    """The distance from the origin to the nearest side of a convex polygon around it."""
    sides = np.diff(curve, axis=0)
    lengths = np.hypot(*sides.T)
    doubled_areas = np.abs(curve[:-1, 0] * sides[:, 1] - curve[:-1, 1] * sides[:, 0])
    real = lengths > 1e-9 * np.hypot(*curve[:-1].T)
    return float((doubled_areas[real] / lengths[real]).min())


def _section(plane_image: Array, p: float) -> Section:
    curve = unit_ball(plane_image, p)
    curve /= np.hypot(*curve.T).max()
    return Section(curve, 1 / _shortest_radius(curve))


def _flattest_section(A: Array, ellipsoid: Array, inverse: Array, p: float) -> Section:
    """The ball of U = A @ inverse, along the longest and shortest axes of `ellipsoid`."""
    # After Lewis weights all axes are equal, and rounding errors would choose between them.
    tie_break = np.linspace(1 + 1e-5, 1, len(ellipsoid))[:, None]
    axes = np.linalg.svd(tie_break * ellipsoid @ inverse)[2]
    return _section(A @ (inverse @ axes[[len(ellipsoid) - 1, 0]].T), p)


def before_and_after(
    A: Any, *, method: str, p: float = 1, r: int | None = None, seed: int = 0
) -> BeforeAndAfter:
    """The balls ‖Ax‖ₚ ≤ 1 and ‖AR⁻¹y‖ₚ ≤ 1, each in a plane where it is far from round.

    The Lewis ellipsoid fits the ball to within √d, so its extreme axes find that plane.
    """
    A = dense_matrix("A", A)
    n, d = A.shape
    ellipsoid = find_basis(A, method="lewis", p=p).R
    k = len(ellipsoid)
    if k < 2:
        raise ValueError("A needs two independent columns for a picture. Raise d to 2 or more.")
    inverse = find_basis(A, method=method, p=p, r=r, seed=seed).inverse
    power = abs(1 / p - 0.5)
    return BeforeAndAfter(
        _flattest_section(A, ellipsoid, np.eye(d), p),
        _flattest_section(A, ellipsoid, inverse, p),
        {"qr": n**power, "rounding": 2.0 * k, "lewis": 1.01 * k**power}.get(method),
    )


@dataclass(frozen=True)
class PlaneStep:
    ellipse: Array
    probes: Array  # both ends of both axes, shrunk by 2√2
    outside: Array  # which probes are outside the ball
    slab: Array | None  # 2×2×2: the ends of the two lines that cut the ellipse
    area: float  # as a share of the first ellipse's


@dataclass(frozen=True)
class PlaneRounding:
    """The rounding of A's first two independent columns, in the coordinates that QR gives."""

    ball: Array
    steps: tuple[PlaneStep, ...]
    first_ratio: float  # the factor by which the first ellipse must shrink to fit in the ball
    last_ratio: float
    cuts_in_full: int  # on all of A's columns
    most_cuts_in_full: int  # Theorem 8's 3.15 d ln L

    @property
    def cuts(self) -> int:
        return len(self.steps) - 1


def _slab_edges(cut: Array) -> Array:
    foot = cut / (cut @ cut)
    along = 4 * np.array([-cut[1], cut[0]]) / np.hypot(*cut)  # longer than any ellipse
    return np.array([[side * foot - along, side * foot + along] for side in (1, -1)])


def rounding_in_plane(A: Any, p: float = 1) -> PlaneRounding:
    A, p = dense_matrix("A", A), check_real("p", p, 1, 2)
    whole = basis_from_sketch(A)
    if whole.rank < 2:
        raise ValueError("A needs two independent columns for a picture. Raise d to 2 or more.")
    Q = A @ whole.inverse[:, :2]
    rounding = round_ball(Q, p)
    limit = 2 * math.sqrt(2)
    steps = tuple(
        PlaneStep(
            ellipse=circle() @ step.axes.T,
            probes=np.vstack([step.axes.T, -step.axes.T]) / limit,
            outside=np.tile(step.norms > limit, 2),
            slab=None if step.cut is None else _slab_edges(step.cut),
            area=math.exp(step.log_volume),
        )
        for step in rounding.steps
    )
    first, last = (float(image_norms(Q, steps[k].ellipse[:120], p).max()) for k in (0, -1))
    most = math.floor(3.15 * whole.rank * (1 / p - 0.5) * math.log(len(A)))
    return PlaneRounding(unit_ball(Q, p), steps, first, last, len(round_ball(A, p).steps) - 1, most)
