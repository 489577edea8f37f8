"""The curves ‖Ax‖ₚ = 1 and ‖SAx‖ₚ = 1 in a plane of coefficient vectors x."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sketchkit.analysis.shared.distortion import Distortion, distortion
from sketchkit.analysis.shared.norms import image_norms
from sketchkit.analysis.shared.plane import plane_corners
from sketchkit.analysis.shared.subspace import Subspace, checked_matrix, largest
from sketchkit.checks import Array, check_real, dense_matrix

_ANGLES = 180  # over half a turn; the other half is its mirror image
_CORNERS = 200
_TURNS = 4
_FAR = 1e4  # an unbounded ball is drawn this many times longer than it is wide


@dataclass(frozen=True)
class UnitBalls:
    """Two closed curves as rows (a, b), where a point stands for x = a·plane[0] + b·plane[1]."""

    original: Array  # ‖Ax‖ₚ = 1
    sketched: Array  # ‖SAx‖ₚ = scale
    scale: float
    plane: Array
    within: Distortion  # over this plane alone; its directions are points (a, b) of `original`


def unit_ball(B: Any, p: float = 1) -> Array:
    """The closed curve ‖Bx‖ₚ = 1 for B with two columns, as rows x in order of angle.

    Every point is on the curve. For p = 1 they include its sharpest 200 pairs of corners, so the
    polygon of a short B is exact. If B has rank 1 the ball is a strip, which is cut off far away.
    """
    B, p = dense_matrix("B", B), check_real("p", p, 1, 2)
    if B.shape[1] != 2:
        raise ValueError(f"A unit ball is drawn for a matrix with 2 columns; got {B.shape[1]}.")
    if not B.any():
        raise ValueError("The matrix sends this whole plane to zero, so it has no unit ball here.")
    space = Subspace(B, p)
    if space.rank == 1:
        return _strip(B, p)
    # Even angles in an orthonormal basis stay dense at the tips of a needle-shaped ball.
    U = B @ space.basis
    angles = np.arange(_ANGLES) * (math.pi / _ANGLES)
    corners = plane_corners(U[largest(np.hypot(*U.T), _CORNERS if p < 1.5 else 1)])
    angles = np.unique(np.append(angles, np.arctan2(corners[:, 1], corners[:, 0])))
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    half = (points / image_norms(U, points, p)[:, None]) @ space.basis.T
    return np.vstack([half, -half, half[:1]])


def _strip(B: Array, p: float) -> Array:
    across = B[np.argmax(np.abs(B).max(axis=1))]
    across = across / np.hypot(*across)
    across = across / image_norms(B, across[None], p)
    along = _FAR * np.array([-across[1], across[0]])
    return np.array([across - along, across + along, along - across, -across - along] * 2)[:5]


def unit_balls(
    A: Any, SA: Any, p: float = 1, *, plane: Any = None, rescale: bool = False
) -> UnitBalls:
    """Both unit balls in the plane of the two rows of `plane` (default: A's first two columns).

    With `rescale`, the sketch's ball is sized to stray equally far inside and outside A's, because
    the scale of S is no part of its distortion.
    """
    A, SA = checked_matrix("A", A), checked_matrix("SA", SA)
    d = A.shape[1]
    if d < 2:
        raise ValueError("A has one column, so there is no plane to draw. Raise d to 2 or more.")
    plane = np.eye(2, d) if plane is None else dense_matrix("plane", plane)
    if plane.shape != (2, d) or SA.shape[1] != d:
        shapes = f"A has shape {A.shape}, SA {SA.shape} and the plane {plane.shape}"
        raise ValueError(f"A plane is 2 directions with one entry for each column, but {shapes}.")
    B, SB = A @ plane.T, SA @ plane.T
    # A direction that S sends to zero arrives here as rounding noise.
    SB[:, np.abs(SB).max(axis=0) <= 1e-12 * (abs(SA) @ np.abs(plane.T)).max(axis=0)] = 0.0
    original = unit_ball(B, p)
    within = distortion(B, SB, p)
    if within.high == 0:
        raise ValueError(
            "The sketch sends this whole plane to zero, so it has no unit ball here. "
            "Raise r, or choose another embedding."
        )
    scale = (math.sqrt(within.low) * math.sqrt(within.high) or within.high) if rescale else 1.0
    sketched = _strip(SB / scale, p) if within.reason else unit_ball(SB / scale, p)
    return UnitBalls(original, sketched, scale, plane, within)


def slice_balls(
    space: Subspace, SA: Any, through: Any = None, *, rescale: bool = False
) -> tuple[Distortion, UnitBalls]:
    """The distortion, and the balls in the plane `through` two directions (default: the worst).

    A plane can hold a direction that the search missed. The search then goes on from there, so
    that nothing in the plane beats the worst.
    """
    worst, met = distortion(space, SA, space.p), np.empty((0, space.A.shape[1]))
    for _ in range(_TURNS):
        pair = (worst.x_low, worst.x_high) if through is None else through
        balls = unit_balls(space.A, SA, space.p, plane=plane_through(space, *pair), rescale=rescale)
        within, slack = balls.within, 1 + 1e-10
        if worst.low <= within.low * slack and within.high <= worst.high * slack:
            break
        met = np.vstack([met, within.x_low @ balls.plane, within.x_high @ balls.plane])
        worst = distortion(space, SA, space.p, directions=met)
        if through is not None or worst.exact:
            break
    return worst, balls


def plane_through(space: Subspace, first: Array, second: Array) -> Array:
    """Two rows that span `first` and `second`, and whose images under A are perpendicular.

    The first row is along `first`, and both have ‖Ax‖ₚ = 1. If the two directions coincide, the
    plane is completed by another direction of the column space.
    """
    if space.rank < 2:
        raise ValueError("A has only one independent column, so there is no plane to draw.")
    image = space.A @ first
    if not image.any():
        raise ValueError("The plane's first direction has Ax = 0. Choose another plane.")
    for other in (second, *space.basis.T):
        other_image = space.A @ other
        share = (other_image @ image) / (image @ image)
        if np.linalg.norm(other_image - share * image) > 1e-6 * np.linalg.norm(other_image):
            break
    plane = np.array([first, other - share * first])
    return plane / space.norms(plane)[:, None]
