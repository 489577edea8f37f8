"""Data with a known flat or low-rank shape, and outliers that hide it."""

import math
from dataclasses import dataclass

import numpy as np

from sketchkit.checks import Array, check_integer, check_real
from sketchkit.randomness import Stream

_NOISE = 0.05  # as a share of the typical size of the clean data


def cloud_near_hyperplane(
    A: Array, *, outliers: float, distance: float = 6.0, seed: int = 0
) -> tuple[Array, Array]:
    """Points near a random hyperplane through the origin, and its unit normal.

    The rows of A are flattened onto it, with a little noise. A share of them is replaced by a
    cluster to one side, at `distance` times the typical size of a coordinate.
    """
    n, d = A.shape
    check_integer("d", d, 2)
    normal, along = np.linalg.qr(Stream(seed, "cloud", "axes").normal((d, 2)))[0].T
    points = A - np.outer(A @ normal, normal)
    sizes = np.linalg.norm(points, axis=1) / math.sqrt(d - 1)
    typical = float(np.median(sizes[sizes > 0])) if sizes.any() else 1.0
    noise = typical * Stream(seed, "cloud", "noise").normal((n, d))
    points += 3 * _NOISE * noise
    rows = Stream(seed, "cloud", "rows").uniform(n) < check_real("outliers", outliers, 0, 1)
    centre = check_real("distance", distance, 0) * typical * (0.96 * normal + 0.28 * along)
    points[rows] = centre + 0.4 * noise[rows]
    return points, normal


def centred_points(A: Array, b: Array) -> tuple[Array, Array]:
    """The columns of [A b] that vary, each less its median and over its mean distance from it.

    A distance between rows means nothing until their columns share a unit. Also returns which
    columns those are.
    """
    points = np.column_stack([A, b])
    points -= np.median(points, axis=0)
    spread = np.abs(points).mean(axis=0)
    if (varying := np.count_nonzero(spread)) < 2:
        raise ValueError(f"A hyperplane needs two columns that vary; this table has {varying}.")
    return points[:, spread > 0] / spread[spread > 0], np.flatnonzero(spread)


def angle_between(u: Array, v: Array) -> float:
    """The angle in degrees, from 0 to 90, between the hyperplanes with unit normals u and v."""
    return math.degrees(math.atan2(float(np.linalg.norm(v - (u @ v) * u)), abs(float(u @ v))))


@dataclass(frozen=True)
class EdgeOn:
    """Points seen along all that two hyperplanes share, so that each of them is exactly a line."""

    points: Array  # n × 2
    frame: Array  # 2 × d, orthonormal

    def direction(self, normal: Array) -> Array | None:
        """The line that a hyperplane is seen as, or None if it is not seen edge-on."""
        x, y = self.frame @ normal
        return np.array([y, -x]) if math.hypot(x, y) > 1 - 1e-12 else None


def edge_on(points: Array, first: Array, second: Array) -> EdgeOn:
    """The first hyperplane becomes the horizontal axis. Points in a plane are left as they are."""
    if points.shape[1] == 2:
        return EdgeOn(points, np.eye(2))
    frame = np.linalg.qr(np.column_stack([first, second]))[0].T[::-1]
    return EdgeOn(points @ frame.T, frame)


@dataclass(frozen=True)
class Corrupted:
    A: Array
    clean: Array
    outliers: int

    def damage(self, approximation: Array) -> float:
        """‖approximation − clean‖₁/‖clean‖₁. The zero matrix scores 1."""
        return float(np.abs(approximation - self.clean).sum() / np.abs(self.clean).sum())


def corrupted_low_rank(
    n: int, d: int, k: int, *, outliers: float, size: float, seed: int = 0
) -> Corrupted:
    """A smooth matrix of rank k with entries of about 1, a little noise, and gross outliers.

    Each entry is an outlier with chance `outliers`, and then moves by 1 to 2 times `size`.
    """
    k = check_integer("k", k, 1, min(check_integer("n", n, 1), check_integer("d", d, 1)))

    def waves(length: int, side: str) -> Array:
        phases = Stream(seed, "low rank", side).uniform(k)
        turns = np.outer(np.arange(length) / length, np.arange(1, k + 1)) + phases
        return np.cos(2 * math.pi * turns)

    clean = 2 / math.sqrt(k) * waves(n, "left") @ waves(d, "right").T
    places = Stream(seed, "low rank", "places").uniform((n, d))
    is_outlier = places < check_real("outliers", outliers, 0, 1)
    moves = 2 * Stream(seed, "low rank", "moves").uniform((n, d)) - 1
    moves = check_real("size", size, 0) * (moves + np.sign(moves))
    noise = _NOISE * Stream(seed, "low rank", "noise").normal((n, d))
    return Corrupted(clean + noise + is_outlier * moves, clean, int(is_outlier.sum()))
