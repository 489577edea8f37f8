"""How many non-zeros a column a sparse Johnson–Lindenstrauss sketch needs: measured and proved."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse
import scipy.special
from numpy.typing import ArrayLike

from sketchkit.analysis.point_sets.distances import Pairs, is_outside
from sketchkit.checks import Array
from sketchkit.data.point_sets import make_points
from sketchkit.randomness import child_seed
from sketchkit.sketches.catalogue import make_sketch

SPARSITIES = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)
SUPPORTS = (2, 3, 4, 6, 8, 16, 32, 64, 128, 256)
ROWS_CONSTANT = 12  # in r = C ln N / ε²: enough for a Gaussian sketch to work nine times in ten
_VECTORS_A_ROUND = 1000
_DRAWS, _FAILURES_ALLOWED = 10, 1


def gaussian_failure_rate(r: int, epsilon: float) -> float:
    """Exact for every vector, since ‖Sx‖²/‖x‖² is χ² with r degrees of freedom, divided by r."""
    low, high = r * max(0.0, 1 - epsilon), r * (1 + epsilon)
    return float(scipy.special.chdtr(r, low) + scipy.special.chdtrc(r, high))


@dataclass(frozen=True)
class SparsityFailures:
    sparsities: Array
    pair_rates: Array  # the share of pairs outside 1 ± ε, over all draws
    draw_rates: Array  # the share of draws with any pair outside
    pairs: int
    draws: int
    done: float


def failures_by_sparsity(
    pairs: Pairs, *, r: int, epsilon: float, draws: int = 20, seed: int = 0
) -> Iterator[SparsityFailures]:
    """Ever fuller results, with one more draw at every s in each."""
    sparsities = np.array([s for s in SPARSITIES if s <= min(r, 32)])
    shares = np.empty((draws, len(sparsities)))
    for draw in range(draws):
        for k, s in enumerate(sparsities):
            child = child_seed(seed, draw, k)
            sketch = make_sketch("sparse-jl", r=r, n=pairs.points.shape[0], s=s, seed=child)
            shares[draw, k] = is_outside(pairs.ratios(sketch), epsilon).mean()
        so_far = shares[: draw + 1]
        yield SparsityFailures(
            sparsities=sparsities,
            pair_rates=so_far.mean(axis=0),
            draw_rates=(so_far > 0).mean(axis=0),
            pairs=len(pairs.distances),
            draws=draw + 1,
            done=(draw + 1) / draws,
        )


@dataclass(frozen=True)
class SpikeFailures:
    peaks: Array  # ‖x‖∞/‖x‖₂
    rates: dict[int, Array]  # by s
    trials: int
    done: float


def _flat_vector_ratios(support: int, *, r: int, s: int, seed: int) -> Array:
    """Vectors on disjoint coordinates meet independent columns, so one S gives many trials."""
    n = support * _VECTORS_A_ROUND
    layout = (np.full(n, support**-0.5), np.arange(n) // support, np.arange(n + 1))
    vectors = scipy.sparse.csr_array(layout, shape=(n, _VECTORS_A_ROUND))
    images = make_sketch("sparse-jl", r=r, n=n, s=s, seed=seed) @ vectors
    return np.einsum("ij,ij->j", images, images)


def failures_by_peak(
    sparsities: Sequence[int], *, r: int, epsilon: float, rounds: int = 10, seed: int = 0
) -> Iterator[SpikeFailures]:
    """Failure rates on unit vectors with k equal non-zeros, for which ‖x‖∞/‖x‖₂ = 1/√k."""
    failures = {s: np.zeros(len(SUPPORTS)) for s in sparsities}
    for turn in range(rounds):
        for k, support in enumerate(SUPPORTS):
            for s, counts in failures.items():
                ratios = _flat_vector_ratios(support, r=r, s=s, seed=child_seed(seed, turn, k, s))
                counts[k] += is_outside(ratios, epsilon).sum()
        trials = (turn + 1) * _VECTORS_A_ROUND
        rates = {s: counts / trials for s, counts in failures.items()}
        yield SpikeFailures(np.array(SUPPORTS) ** -0.5, rates, trials, (turn + 1) / rounds)


def sparsity_bounds(*, count: ArrayLike, n: ArrayLike, epsilon: ArrayLike) -> dict[str, Array]:
    """The shapes of the bounds on s for `count` points, with each unknown constant set to 1.

    Kane and Nelson (2014), and Theorems 1.1 to 1.3 of Høgsgaard et al. (2024). Theorem 1.2 is
    taken at the optimal r. Theorem 1.3 is taken for a subspace of dimension lg N, since a net of
    it has about N points.
    """
    points, dimension, eps = np.broadcast_arrays(np.log2(count), np.log2(n), epsilon)
    lower = points / (eps * np.log2(1 / eps))
    return {
        "kane-nelson": points / eps,
        "upper": lower + np.cbrt(points**2 * dimension) / eps,
        "lower": lower,
        "subspace": lower + np.cbrt(points**2 * np.log2(points)) / eps,
    }


def rows_for(count: int, epsilon: float) -> int:
    return math.ceil(ROWS_CONSTANT * math.log(count) / epsilon**2)


def search_sparsity(pairs: Pairs, *, r: int, epsilon: float, seed: int = 0) -> Iterator[float]:
    """Yields the s being tried before each draw, so that a caller can pause, and last the answer.

    That is the first of SPARSITIES to keep every pair within 1 ± ε in nine draws of ten, or ∞.
    """
    for s in (s for s in SPARSITIES if s <= r):
        failures = 0
        for draw in range(_DRAWS):
            yield s
            child = child_seed(seed, s, draw)
            sketch = make_sketch("sparse-jl", r=r, n=pairs.points.shape[0], s=s, seed=child)
            failures += bool(is_outside(pairs.ratios(sketch), epsilon).any())
            if failures > _FAILURES_ALLOWED:
                break
        else:
            return
    yield math.inf


MEASURED_AT: dict[str, tuple[float, ...]] = {
    "count": (16, 32, 64, 128, 256, 512, 1024),
    "n": (256, 512, 1024, 2048, 4096, 8192),
    "epsilon": (0.5, 0.4, 0.3, 0.25, 0.2, 0.15),
}


@dataclass(frozen=True)
class BoundCurves:
    x: Array
    bounds: dict[str, Array]
    measured_x: Array  # for "count", the points that the set really has
    measured_s: Array  # ∞ where no s up to the last of SPARSITIES works
    measured_r: Array
    last_bounds: dict[str, float]  # at the last of measured_x
    done: float


def bound_curves(
    over: str,
    *,
    points: str,
    count: int,
    n: int,
    epsilon: float,
    ell: int = 4,
    largest_count: float = 2.0**20,
    seed: int = 0,
) -> Iterator[BoundCurves]:
    """The bounds as `over` ("count", "n" or "epsilon") varies, and ever more measured least s."""
    fixed = {"count": count, "n": n, "epsilon": epsilon}
    grids = {
        "count": 2 ** np.geomspace(4, math.log2(largest_count), 60),
        "n": np.geomspace(16, 2**20, 60),
        "epsilon": np.geomspace(0.02, 0.5, 60),
    }
    bounds = sparsity_bounds(**(fixed | {over: grids[over]}))
    measured = []
    so_far: list[BoundCurves] = []
    for k, value in enumerate(MEASURED_AT[over]):
        at = fixed | {over: value}
        cloud = make_points(points, n=int(at["n"]), count=int(at["count"]), ell=ell, seed=seed)
        at["count"] = cloud.shape[1]
        r = rows_for(cloud.shape[1], at["epsilon"])
        child = child_seed(seed, "least s", k)
        for tried in search_sparsity(Pairs(cloud), r=r, epsilon=at["epsilon"], seed=child):
            least = tried
            yield from so_far  # nothing new, but a large search can be stopped here
        measured.append((at[over], least, r))
        x, s, rows = np.array(measured).T
        last = {name: float(bound) for name, bound in sparsity_bounds(**at).items()}
        done = (k + 1) / len(MEASURED_AT[over])
        so_far = [BoundCurves(grids[over], bounds, x, s, rows, last, done)]
        yield from so_far
