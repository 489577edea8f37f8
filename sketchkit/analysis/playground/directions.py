"""Every direction of a plane under a small sketch, and what a net of a few of them proves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from sketchkit.analysis.shared.distortion import distortion
from sketchkit.checks import Array
from sketchkit.data.matrices import make_matrix
from sketchkit.sketches.catalogue import make_sketch

ROWS = 16
_SPIKES = (3, 10)
_EXAMPLE = 4  # a matrix that seed 0 both stretches and shrinks, as most seeds do


def _around(angles: Array) -> Array:
    return np.array([np.cos(angles), np.sin(angles)])


@cache
def small_matrix(table: str, p: float) -> Array:
    """16×2, with ‖Ax‖₂ = ‖x‖₂, or with an ℓ₁ ball that just fits in the unit circle."""
    if table == "spiked":
        return np.eye(ROWS)[:, _SPIKES]
    A = make_matrix("gaussian", n=ROWS, d=2, seed=_EXAMPLE)
    A = A @ np.linalg.inv(np.linalg.cholesky(A.T @ A)).T
    return A / np.linalg.norm(A @ _around(np.linspace(0, np.pi, 360)), p, axis=0).min()


@dataclass(frozen=True)
class Net:
    seen: float  # the distortion among the net's own directions
    proved: float  # at least the distortion of all directions; ∞ if the net is too coarse


@dataclass(frozen=True)
class Plane:
    A: Array
    SA: Array
    p: float
    low: float
    high: float
    kappa: float
    read: list[int]  # the rows of A that S looks at

    def _lengths(self, matrix: Array, X: Array) -> Array:
        return np.linalg.norm(matrix @ X, self.p, axis=0)

    def ratio(self, x: Sequence[float]) -> float:
        """‖SAx‖ ÷ ‖Ax‖, which x = 0 does not have."""
        true, sketched = (float(self._lengths(M, np.array(x))) for M in (self.A, self.SA))
        return sketched / true if true else math.nan

    def net(self, count: int) -> Net:
        """`count` evenly spaced directions, and their opposites.

        In a plane, distance from a point of the unit ball's edge grows along that edge. So no
        direction is further from the net than the furthest of those midway between two neighbours.
        """
        X = _around(np.pi * np.arange(2 * count + 1) / (2 * count))
        X = X / self._lengths(self.A, X)
        gap = self._lengths(self.A, np.diff(X)).max()
        ratios = self._lengths(self.SA, X[:, ::2])
        least, most = ratios.min(), ratios.max()
        high = most / (1 - gap) if gap < 1 else math.inf
        low = least - gap * high
        seen = most / least if least > 1e-9 else math.inf
        return Net(float(seen), float(high / low) if low > 0 else math.inf)


def sketched_plane(table: str, kind: str, *, r: int, p: float, seed: int) -> Plane:
    """`kind` is "pick" for uniform sampling, or "mix" for the dense sketch that is made for p."""
    A = small_matrix(table, p)
    name = "uniform" if kind == "pick" else "cauchy" if p == 1 else "gaussian"
    S = make_sketch(name, r=r, n=ROWS, d=2, p=p, seed=seed)
    SA, read = S @ A, np.flatnonzero(S.toarray().any(axis=0)).tolist()
    worst = distortion(A, SA, p)
    return Plane(A, SA, p, worst.low, worst.high, worst.kappa, read)
