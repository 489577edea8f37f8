"""The choice of one direction x, and so of one vector y = Ax, to look at closely."""

from typing import Any

import numpy as np

from sketchkit.analysis.shared.distortion import Distortion, as_subspace, distortion
from sketchkit.checks import Array, check_integer
from sketchkit.options import Choice, Integer, Vector

DIRECTION = Choice(
    "direction",
    "Direction x",
    "random",
    "Which mix x of the columns of A to look at. The vector on show is y = Ax.",
    choices={
        "random": "A random direction",
        "stretched": "Worst: most stretched",
        "shrunk": "Worst: most shrunk",
        "column": "One column of A",
        "carried": "Carried in the link",
    },
)
COLUMN = Integer(
    "column", "Column", 1, "Which column of A, counted from 1.", low=1, high=512, log=True
)
CARRIED = Vector("x", "Carried direction", (), "The entries of x, one for each column of A.")
DIRECTION_OPTIONS = (DIRECTION, COLUMN, CARRIED)


def choose_direction(
    A: Any,
    SA: Any = None,
    p: float = 1,
    *,
    direction: str = "random",
    column: int = 1,
    x: Any = (),
    seed: int = 0,
) -> Array:
    """The direction that `direction` names, scaled to ‖Ax‖ₚ = 1.

    A may be a `Subspace`. Only the two worst directions use SA, which may be its `Distortion`.
    """
    direction = DIRECTION.check(direction)
    space = as_subspace(A, p)
    d = space.A.shape[1]
    if direction in ("stretched", "shrunk"):
        if SA is None:
            raise ValueError(f"The most {direction} direction depends on the sketch: pass SA.")
        worst = SA if isinstance(SA, Distortion) else distortion(space, SA, p)
        return worst.x_high if direction == "stretched" else worst.x_low
    if direction == "random":
        chosen = space.random_directions(1, seed)[0]
    elif direction == "column":
        if check_integer("column", column, 1) > d:
            raise ValueError(f"A has {d} columns, so there is no column {column}.")
        chosen = np.eye(1, d, column - 1)[0]
    else:
        chosen = _carried(CARRIED.check(x), d)
    image = np.abs(space.A @ chosen)
    if not image.max() > 1e-13 * (abs(space.A) @ np.abs(chosen)).max():
        raise ValueError("This direction has Ax = 0, so there is nothing to show. Choose another.")
    chosen = chosen / image.max()
    return chosen / space.norms(chosen[None])[0]


def _carried(entries: tuple[float, ...], d: int) -> Array:
    if not entries:
        raise ValueError(
            "This link carries no direction. Carry one over from the Distortion page, "
            "or choose another direction."
        )
    if len(entries) != d:
        raise ValueError(
            f"The carried direction has {len(entries)} entries, but A now has {d} columns. "
            f"Set d back to {len(entries)}, or choose another direction."
        )
    return np.array(entries) / (max(map(abs, entries)) or 1.0)
