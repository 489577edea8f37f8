"""How a sketch changes the squared distances between points (Høgsgaard et al. 2024)."""

import math
from dataclasses import dataclass

import numpy as np
import scipy.sparse

from sketchkit.checks import Array, check_integer
from sketchkit.data.point_sets import Points
from sketchkit.randomness import Stream
from sketchkit.sketches.base import Sketch

_ROUNDING = 1e-9
_SEARCH_STARTS = 16
_ENTRIES_SPLIT = 2**20  # pairs × coordinates


def is_outside(ratios: Array, epsilon: float) -> Array:
    """Which ratios miss 1 ± ε. Sparse sketches often land exactly on its edge, which is inside."""
    return np.abs(ratios - 1) > epsilon + _ROUNDING


def _dense(matrix: Points) -> Array:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


class Pairs:
    """All pairs of distinct columns of `points`, prepared for many sketches."""

    def __init__(self, points: Points) -> None:
        self.points = points
        gram = _dense(points.T @ points)
        self.first, self.second = np.triu_indices(len(gram), 1)
        distances = self._squared_distances(gram)
        distinct = distances > _ROUNDING * gram.max()
        if not distinct.any():
            raise ValueError(f"All {len(gram)} points are the same, so there is nothing to keep.")
        self.first, self.second = self.first[distinct], self.second[distinct]
        self.distances = distances[distinct]

    def _squared_distances(self, gram: Array) -> Array:
        norms = np.diagonal(gram)
        return norms[self.first] + norms[self.second] - 2 * gram[self.first, self.second]

    def ratios(self, sketch: Sketch) -> Array:
        """‖Sx − Sy‖₂² / ‖x − y‖₂² for each pair."""
        images = sketch @ self.points
        return np.maximum(self._squared_distances(images.T @ images), 0) / self.distances

    def differences(self, which: Array) -> Array:
        """The unit vectors (x − y)/‖x − y‖₂ of some pairs, as columns."""
        gaps = self.points[:, self.first[which]] - self.points[:, self.second[which]]
        return _dense(gaps) / np.sqrt(self.distances[which])


@dataclass(frozen=True)
class PairSummary:
    ratios: Array
    share_outside: float
    worst_error: float

    def counts(self, edges: Array) -> Array:
        """A histogram of the ratios. One on an edge, such as 1 ± ε, goes to the side nearer 1."""
        return np.histogram(1 + (self.ratios - 1) * (1 - 1e-9), edges)[0]


def summarise_pairs(pairs: Pairs, sketch: Sketch, epsilon: float) -> PairSummary:
    ratios = pairs.ratios(sketch)
    outside = float(is_outside(ratios, epsilon).mean())
    return PairSummary(ratios, outside, float(np.abs(ratios - 1).max()))


def worst_hard_pair(sketch: Sketch, ell: int) -> tuple[float, Array]:
    """A badly kept pair from the whole hard set: its ratio, and its difference as a unit vector.

    Two disjoint sets of ℓ coordinates are grown greedily from columns of S that line up, as in the
    proof of Theorem 1.2. The truly worst pair may be worse still.
    """
    n = sketch.shape[1]
    ell = check_integer("ell", ell, 1, n // 2)
    if sketch.info.is_hashed:
        rows, columns, values = sketch.entries()
        matrix = scipy.sparse.csc_array((values, (rows, columns)), shape=sketch.shape)
    else:
        matrix = sketch.toarray()
    lengths = (matrix**2).sum(axis=0)[:, None]
    starts = np.arange(2 * _SEARCH_STARTS)
    wish = np.where(starts % 2, -1.0, 1.0)  # half of the starts stretch, and half shrink
    x = np.zeros((n, len(starts)))
    x[starts // 2 % n, starts] = 1.0
    for sign in np.resize([-1.0, 1.0], 2 * ell - 1):
        gains = wish * (2 * sign * (matrix.T @ (matrix @ x)) + lengths)
        x[np.where(x == 0, gains, -np.inf).argmax(axis=0), starts] = sign
    x /= math.sqrt(2 * ell)
    ratios = ((matrix @ x) ** 2).sum(axis=0)
    worst = np.abs(ratios - 1).argmax()
    return float(ratios[worst]), x[:, worst]


@dataclass(frozen=True)
class ErrorTerms:
    """‖Sx‖² − 1 = head + tail + cross for unit differences x. The worst pair comes first."""

    head: Array  # ‖S head‖² − ‖head‖²
    tail: Array  # ‖S tail‖² − ‖tail‖²
    cross: Array  # 2⟨S head, S tail⟩
    total: Array
    head_share: float  # the mean of ‖head‖²

    @property
    def spreads(self) -> dict[str, float]:
        """The root mean square of each term."""
        terms = {"head": self.head, "tail": self.tail, "cross": self.cross}
        return {name: float(np.sqrt(np.mean(term**2))) for name, term in terms.items()}


def paper_head_size(*, count: int, n: int, epsilon: float) -> int:
    """ℓ = ⌈min(ε^(−1/2), (lg N / lg n)^(2/3))⌉, from §3."""
    return math.ceil(min(epsilon**-0.5, (math.log2(count) / math.log2(n)) ** (2 / 3)))


def error_terms(pairs: Pairs, sketch: Sketch, *, head_size: int, seed: int = 0) -> ErrorTerms:
    """Split the worst pair, and a sample of the others, into their largest entries and the rest."""
    n = sketch.shape[1]
    head_size = check_integer("The head's size", head_size, 1, n)
    ratios = pairs.ratios(sketch)
    worst = np.abs(ratios - 1).argmax()
    others = Stream(seed, "pairs").permutation(len(ratios))[: min(500, _ENTRIES_SPLIT // n)]
    which = np.concatenate([[worst], others[others != worst]])
    tails = pairs.differences(which)
    largest = np.argsort(-np.abs(tails), axis=0, kind="stable")[:head_size]
    heads = np.zeros_like(tails)
    np.put_along_axis(heads, largest, np.take_along_axis(tails, largest, axis=0), axis=0)
    tails -= heads
    head_images, tail_images = sketch @ heads, sketch @ tails
    head_norms = (heads**2).sum(axis=0)
    return ErrorTerms(
        head=(head_images**2).sum(axis=0) - head_norms,
        tail=(tail_images**2).sum(axis=0) - (tails**2).sum(axis=0),
        cross=2 * (head_images * tail_images).sum(axis=0),
        total=ratios[which] - 1,
        head_share=float(head_norms.mean()),
    )
