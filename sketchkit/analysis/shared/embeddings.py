"""Everything that shortens a matrix: the oblivious sketches, and sampling that reads A first."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
import scipy.sparse

from sketchkit.checks import Array, check_name, check_real
from sketchkit.conditioning.sampling import sample_rows
from sketchkit.conditioning.scores import leverage_scores, lewis_weights
from sketchkit.options import Option, resolve_options
from sketchkit.randomness import child_seed
from sketchkit.sketches.catalogue import SKETCHES, make_sketch

# Sampling needs its probabilities only roughly.
_LEWIS_TOLERANCE = 1e-2


@dataclass(frozen=True)
class Embedding:
    name: str
    label: str
    source: str
    has_seen_data: bool
    options: tuple[Option, ...] = ()


_SAMPLERS = (
    Embedding("leverage-sampling", "Leverage sampling", "Clarkson et al. 2013, Figure 2", True),
    Embedding("lewis-sampling", "Lewis-weight sampling", "Cohen and Peng 2015", True),
)

EMBEDDINGS: Mapping[str, Embedding] = MappingProxyType(
    {
        name: Embedding(name, family.info.label, family.info.source, False, family.info.options)
        for name, family in SKETCHES.items()
    }
    | {sampler.name: sampler for sampler in _SAMPLERS}
)


def sampler_scores(name: str, A: Any, *, p: float = 1, seed: int = 0) -> Array:
    """What a sampler's probabilities are proportional to. Lewis weights ignore the seed.

    For p < 2, leverage is taken in the basis from a dense p-stable sketch, as in FastL1Basis.
    """
    if check_name("sampler", name, [sampler.name for sampler in _SAMPLERS]) == "lewis-sampling":
        return lewis_weights(A, p, tolerance=_LEWIS_TOLERANCE)
    method = "cauchy" if p == 1 else "stable" if p < 2 else None
    return leverage_scores(A, p, method=method, seed=child_seed(seed, "basis"))


def make_embedding(
    name: str,
    A: Any,
    *,
    r: int,
    p: float = 1,
    seed: int = 0,
    scores: Array | None = None,
    **options: Any,
) -> Any:
    """The r×n operator S for this A: a `Sketch`, or for a sampler a CSR array.

    Pass `scores` from `sampler_scores` to spare a sampler from finding them again at each draw.
    If fewer than r rows of A are non-zero, a sampler's last rows are empty.
    """
    n, d = np.shape(A)
    if not EMBEDDINGS[check_name("embedding", name, EMBEDDINGS)].has_seen_data:
        return make_sketch(name, r=r, n=n, d=d, seed=seed, p=p, **options)
    resolve_options(name, (), options)
    p = check_real("p", p, 1)
    if scores is None:
        scores = sampler_scores(name, A, p=p, seed=seed)
    sample = sample_rows(scores, r, seed=seed)
    places = (np.arange(len(sample.rows)), sample.rows)
    return scipy.sparse.csr_array((sample.weights ** (1 / p), places), shape=(r, n))


def embed(name: str, A: Any, *, r: int, p: float = 1, seed: int = 0, **options: Any) -> Array:
    """SA for one draw of `make_embedding`, which takes the same arguments."""
    return make_embedding(name, A, r=r, p=p, seed=seed, **options) @ A
