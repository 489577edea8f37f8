"""Our kernels against the same sketches written with NumPy and SciPy, on this machine.

Both sides draw their random matrix inside the timing. The peers use NumPy's generator, as their
users would; nothing but a time is kept from them.
"""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import scipy.fft
import scipy.linalg
import scipy.sparse

from sketchkit.checks import Array, check_integer
from sketchkit.kernels.threads import thread_count
from sketchkit.sketches.catalogue import make_sketch

Generator = np.random.Generator

SPARSITY = 8
DENSE_ENTRIES = 2**22  # of S: the dense sketches race on fewer rows, so that a lap stays short
_BLOCK_ROWS = 2048


def _scipy_countsketch(A: Array, r: int, generator: Generator) -> Array:
    return scipy.linalg.clarkson_woodruff_transform(A, r, generator)


def _hashed(A: Array, r: int, rows: Array, values: Array) -> Array:
    """S is written straight into compressed columns, which is SciPy's cheapest route."""
    starts = np.arange(0, rows.size + 1, rows.shape[1], dtype=np.int32)
    return scipy.sparse.csc_array((values.ravel(), rows.ravel(), starts), shape=(r, len(A))) @ A


def _scipy_sparse_jl(A: Array, r: int, generator: Generator) -> Array:
    height, shape = r // SPARSITY, (len(A), SPARSITY)
    rows = generator.integers(0, height, shape, dtype=np.int32)
    rows += np.arange(SPARSITY, dtype=np.int32) * height
    signs = 2 * generator.integers(0, 2, shape, dtype=np.int8) - 1
    return _hashed(A, r, rows, signs / math.sqrt(SPARSITY))


def _scipy_sparse_cauchy(A: Array, r: int, generator: Generator) -> Array:
    rows = generator.integers(0, r, (len(A), 1), dtype=np.int32)
    return _hashed(A, r, rows, generator.standard_cauchy(len(A)))


def _scipy_cosine(A: Array, r: int, generator: Generator) -> Array:
    signs = 2.0 * generator.integers(0, 2, len(A), dtype=np.int8) - 1
    columns = np.multiply(A.T, signs, order="C")
    mixed = scipy.fft.dct(columns, norm="ortho", overwrite_x=True, workers=thread_count())
    return mixed[:, generator.choice(len(A), r, replace=False)].T * math.sqrt(len(A) / r)


def _numpy_dense(draw: Callable[..., Array], A: Array, r: int) -> Array:
    out = np.zeros((r, A.shape[1]))
    for start in range(0, len(A), _BLOCK_ROWS):
        block = A[start : start + _BLOCK_ROWS]
        out += draw((r, len(block))) @ block
    return out


def _numpy_gaussian(A: Array, r: int, generator: Generator) -> Array:
    return _numpy_dense(generator.standard_normal, A, r) / math.sqrt(r)


def _numpy_cauchy(A: Array, r: int, generator: Generator) -> Array:
    return _numpy_dense(generator.standard_cauchy, A, r) / r


@dataclass(frozen=True)
class Peer:
    label: str
    apply: Callable[[Array, int, Generator], Array]
    is_dense: bool = False


PEERS: Mapping[str, Peer] = {
    "countsketch": Peer("SciPy's clarkson_woodruff_transform", _scipy_countsketch),
    "sparse-cauchy": Peer("S built as a SciPy sparse matrix", _scipy_sparse_cauchy),
    "sparse-jl": Peer("S built as a SciPy sparse matrix", _scipy_sparse_jl),
    "srht": Peer("Signs, SciPy's cosine transform, sampling", _scipy_cosine),
    "gaussian": Peer("NumPy's draw and @, by blocks", _numpy_gaussian, is_dense=True),
    "cauchy": Peer("NumPy's draw and @, by blocks", _numpy_cauchy, is_dense=True),
}


@dataclass(frozen=True)
class Lane:
    """The best times so far, in seconds; ∞ before the first lap."""

    rows: int
    ours: float = math.inf
    theirs: float = math.inf
    first_call: float = 0.0  # on a tiny input: compiling or loading, if this process had not yet

    @property
    def speed_up(self) -> float:
        return self.theirs / self.ours


@dataclass(frozen=True)
class Race:
    lanes: Mapping[str, Lane]  # those in which both sides have run
    threads: int
    done: float


def _ours(name: str, A: Array, r: int, seed: int) -> Array:
    options: dict[str, Any] = {"s": SPARSITY} if name == "sparse-jl" else {}
    return make_sketch(name, r=r, n=len(A), d=A.shape[1], seed=seed, **options) @ A


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def race(A: Array, *, r: int, laps: int = 3, seed: int = 0) -> Iterator[Race]:
    """Time both sides of every lane in turn, with a record after each run."""
    if not SPARSITY <= check_integer("r", r, 1) <= len(A):
        raise ValueError(f"The race needs r from {SPARSITY} to n = {len(A):,}; got r = {r:,}.")
    generator, lanes = np.random.default_rng(seed), {}
    runs, total = 0, 2 * check_integer("laps", laps, 1) * len(PEERS)
    for _ in range(laps):
        for name, peer in PEERS.items():
            block = A[: max(1, DENSE_ENTRIES // r)] if peer.is_dense else A
            if name not in lanes:
                first_call = _seconds(partial(_ours, name, A[:64], SPARSITY, seed))
                lanes[name] = Lane(len(block), first_call=first_call)
            sides = {
                "ours": partial(_ours, name, block, r, seed),
                "theirs": partial(peer.apply, block, r, generator),
            }
            for side, work in sides.items():
                best: Any = min(_seconds(work), getattr(lanes[name], side))
                lanes[name], runs = replace(lanes[name], **{side: best}), runs + 1
                ready = {key: lane for key, lane in lanes.items() if lane.theirs < math.inf}
                if ready:
                    yield Race(ready, thread_count(), runs / total)
