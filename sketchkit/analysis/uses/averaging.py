"""How often a sketched squared length is too large, against three bounds on that chance."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sketchkit.checks import Array, check_integer, check_name
from sketchkit.data.media import load_word_counts
from sketchkit.randomness import child_seed
from sketchkit.sketches.catalogue import make_sketch

DRAWS = 10_000

_DRAWS_A_SKETCH = 250  # independent small sketches are cut from one tall one


def markov(r: float, epsilon: float) -> float:
    return 1 / (1 + epsilon)


def chebyshev(r: float, epsilon: float) -> float:
    """The variance is 2/r for a Gaussian sketch, and at most that for CountSketch."""
    return min(1.0, 2 / (r * epsilon**2))


def chernoff(r: float, epsilon: float) -> float:
    """For a Gaussian sketch, from the moment generating function of χ²."""
    return math.exp(-r / 2 * (epsilon - math.log1p(epsilon)))


@dataclass(frozen=True, eq=False)
class Estimates:
    """‖Sx‖²/‖x‖² in many draws of S: a line for each r in `rows`, and a column for each draw."""

    rows: tuple[int, ...]
    groups: int
    means: Array  # from one sketch of r rows
    medians: Array  # over `groups` sketches of r // groups rows; `means` if there is one group

    def too_long(self, epsilon: float, *, plain: bool = False) -> dict[int, float]:
        shares = np.mean((self.means if plain else self.medians) > 1 + epsilon, axis=1)
        return dict(zip(self.rows, shares.tolist(), strict=True))

    def too_short(self, epsilon: float) -> dict[int, float]:
        shares = np.mean(self.medians < 1 - epsilon, axis=1)
        return dict(zip(self.rows, shares.tolist(), strict=True))


def word_vector() -> Array:
    """The counts of the book's ten commonest words, scaled to length 1."""
    counts = load_word_counts().counts[:10]
    return counts / np.linalg.norm(counts)


def _gaussian(x: Array, sizes: list[tuple[int, int]], seed: int) -> list[Array]:
    """For each (groups, rows), squared lengths of shape (draws, groups). Sizes share their rows."""
    most = max(groups * rows for groups, rows in sizes)
    S = make_sketch("gaussian", r=_DRAWS_A_SKETCH * most, n=len(x), seed=seed)
    squares = S.r * (S @ x).reshape(-1, most) ** 2
    return [squares[:, : g * rows].reshape(-1, g, rows).mean(axis=2) for g, rows in sizes]


def _countsketch(x: Array, sizes: list[tuple[int, int]], seed: int) -> list[Array]:
    """The same, where each block of a sparse JL sketch is a CountSketch of its own."""
    s = _DRAWS_A_SKETCH

    def lengths(rows: int, group: int) -> Array:
        own_seed = child_seed(seed, rows, group)
        S = make_sketch("sparse-jl", r=s * rows, n=len(x), s=s, seed=own_seed)
        return s * np.sum((S @ x).reshape(s, rows) ** 2, axis=1)

    return [np.column_stack([lengths(rows, k) for k in range(g)]) for g, rows in sizes]


@lru_cache(maxsize=8)
def sketched_lengths(sketch: str, rows: tuple[int, ...], *, groups: int, seed: int) -> Estimates:
    """Estimates of the squared length of `word_vector`, for each r in `rows`."""
    families = {"gaussian": _gaussian, "countsketch": _countsketch}
    draw = families[check_name("sketch", sketch, families)]
    check_integer("groups", groups, 1, min(rows))
    sizes = [(g, each // g) for g in sorted({1, groups}) for each in rows]
    x = word_vector()
    batches = [
        [np.median(part, axis=1) for part in draw(x, sizes, child_seed(seed, "averaging", batch))]
        for batch in range(DRAWS // _DRAWS_A_SKETCH)
    ]
    found = np.hstack(batches)
    found.setflags(write=False)
    return Estimates(rows, groups, found[: len(rows)], found[-len(rows) :])
