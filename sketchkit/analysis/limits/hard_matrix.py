"""The lower bound of Wang and Woodruff (2022, Theorem 1.1), seen on their hard matrix."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from sketchkit.analysis.shared.bands import Bands, fit_power_law, quartile_bands
from sketchkit.analysis.shared.distortion import distortion
from sketchkit.analysis.shared.embeddings import embed, make_embedding, sampler_scores
from sketchkit.analysis.shared.subspace import Subspace
from sketchkit.checks import Array, check_integer, check_real
from sketchkit.data.families import HardColumn, hard_columns
from sketchkit.data.matrices import make_matrix
from sketchkit.randomness import child_seed

# An embedding's name to its own options.
Embeddings = Mapping[str, Mapping[str, Any]]

_BANDS_OF_ROWS = 64
_ENTRIES_AT_ONCE = 1 << 20


def _p_norms(M: Array, p: float) -> Array:
    return np.linalg.norm(M, p, axis=0)


@dataclass(frozen=True)
class ColumnStretches:
    columns: tuple[HardColumn, ...]
    density: Array  # the share of non-zeros, by band of rows and by column
    ratios: Mapping[str, Array]  # ‖Saⱼ‖ₚ/‖aⱼ‖ₚ, by embedding

    def spread(self, name: str) -> float:
        """Most stretched ÷ most crushed column: a lower bound on κ."""
        ratios = self.ratios[name]
        return float(ratios.max() / ratios.min()) if ratios.min() > 0 else math.inf


def column_stretches(
    embeddings: Embeddings, *, n: int, d: int, r: int, p: float = 1, seed: int = 0
) -> ColumnStretches:
    """What each embedding does to the length of each column of the hard matrix."""
    A = make_matrix("hard", n=n, d=d, seed=seed)
    lengths = _p_norms(A, check_real("p", p, 1, 2))
    ratios = {
        name: _p_norms(embed(name, A, r=r, p=p, seed=seed, **options), p) / lengths
        for name, options in embeddings.items()
    }
    bands = np.array_split(A != 0, min(n, _BANDS_OF_ROWS))
    return ColumnStretches(hard_columns(n, d), np.array([b.mean(axis=0) for b in bands]), ratios)


def _operator_column_norms(S: Any, p: float) -> Array:
    r, n = S.shape
    if scipy.sparse.issparse(S):
        return abs(S).sum(axis=0)  # a sampler has at most one entry in a column
    step = _ENTRIES_AT_ONCE // (16 if S.info.is_hashed else r)
    powers = np.zeros(n)
    for start in range(0, n, step):
        stop = min(n, start + step)
        _, columns, values = S.entries(start, stop)
        powers[start:stop] = np.bincount(columns - start, np.abs(values) ** p, stop - start)
    return powers ** (1 / p)


@dataclass(frozen=True)
class ColumnNorms:
    """The ℓp norms of S's n columns, with S scaled so that A's dense column keeps its length."""

    norms: Mapping[str, Array]  # by embedding, ascending
    n: int
    d: int
    p: float

    def longer_than(self, name: str, lengths: Array) -> Array:
        return self.n - np.searchsorted(self.norms[name], lengths, side="right")

    def histogram(self, name: str) -> tuple[Array, Array]:
        """Edges, a factor √2 apart, and counts, of the columns that are not zero."""
        norms = self.norms[name]
        places = np.floor(2 * np.log2(norms[norms > 0])).astype(int)
        counts = np.bincount(places - places.min())
        return 2.0 ** ((places.min() + np.arange(len(counts) + 1)) / 2), counts

    def ceiling(self) -> tuple[Array, Array]:
        """Lengths, and how many columns may be longer if κ = 1: Lemma 3.3, with its constant 1."""
        levels = max(1, math.floor(math.log2(self.n / self.d)))
        i = np.arange(levels)
        return 2.0 ** ((i + 1) / self.p), np.minimum(self.n, self.n * levels / self.d / 2.0**i)


def column_norms(
    embeddings: Embeddings, *, n: int, d: int, r: int, p: float = 1, seed: int = 0
) -> ColumnNorms:
    A, p = make_matrix("hard", n=n, d=d, seed=seed), check_real("p", p, 1, 2)
    norms = {}
    for name, options in embeddings.items():
        S = make_embedding(name, A, r=r, p=p, seed=seed, **options)
        kept = np.linalg.norm(S @ A[:, 0], p) / np.linalg.norm(A[:, 0], p)
        if kept == 0:
            raise ValueError(f"This draw of {name} is all zero. Raise r, or draw again.")
        norms[name] = np.sort(_operator_column_norms(S, p)) / kept
    return ColumnNorms(norms, n, d, p)


def lower_bound_shape(*, n: int, d: int, r: int, p: float) -> float:
    """1 / (d^(−1/p) ln^(2/p) r + (r/n)^(1/p − 1/2)), to be multiplied by an unknown constant."""
    return 1 / ((math.log(r) ** 2 / d) ** (1 / p) + (r / n) ** (1 / p - 0.5))


@dataclass(frozen=True)
class Growth:
    widths: tuple[int, ...]
    kappas: Mapping[str, tuple[tuple[float, ...], ...]]  # by embedding and width: the draws so far
    shape: Array  # the lower bound, with its unknown constant taken as 1
    done: float

    def bands(self, name: str) -> Bands:
        return quartile_bands(self.widths, self.kappas[name])

    def last(self, name: str) -> float:
        """The median at the greatest width measured so far."""
        bands = self.bands(name)
        return float(bands.median[bands.draws > 0][-1])

    def slope(self, name: str) -> float:
        law = fit_power_law(self.widths, self.bands(name).median)
        return math.nan if law is None else law.slope


def distortion_growth(
    names: Sequence[str],
    *,
    n: int,
    widths: Sequence[int],
    rows_per_column: int,
    p: float = 1,
    draws: int = 5,
    seed: int = 0,
) -> Iterator[Growth]:
    """κ on the hard matrix at each width d, with r = rows_per_column · d, as draws come in.

    Below p = 2 each κ comes from a search, so it is a lower bound.
    """
    if not names:
        raise ValueError("Choose at least one embedding.")
    heights = [check_integer("rows_per_column", rows_per_column, 1) * d for d in widths]
    shape = np.array(
        [lower_bound_shape(n=n, d=d, r=r, p=p) for d, r in zip(widths, heights, strict=True)]
    )
    found: dict[str, list[list[float]]] = {name: [[] for _ in widths] for name in names}
    prepared: dict[int, tuple[Subspace, dict[str, Array]]] = {}
    for draw in range(check_integer("draws", draws, 1)):
        for place, (d, r) in enumerate(zip(widths, heights, strict=True)):
            if d not in prepared:
                A = make_matrix("hard", n=n, d=d, seed=seed)
                fixed = {"lewis-sampling"} & set(names)  # its scores are the same in every draw
                prepared[d] = Subspace(A, p), {name: sampler_scores(name, A, p=p) for name in fixed}
            space, scores = prepared[d]
            for name in names:
                own_seed = child_seed(seed, "growth", d, draw)
                SA = embed(name, space.A, r=r, p=p, seed=own_seed, scores=scores.get(name))
                found[name][place].append(distortion(space, SA, p, effort="quick").kappa)
            kappas = {name: tuple(map(tuple, lists)) for name, lists in found.items()}
            done = (draw + (place + 1) / len(widths)) / draws
            yield Growth(tuple(widths), kappas, shape, done)
