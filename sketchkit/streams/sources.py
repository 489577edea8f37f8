"""Sources of row blocks: what a regression reads, wherever the rows are kept.

An algorithm is a few passes, and a pass is `source.map(task)` with a picklable function of one
block. So arrays, memory maps, files, generated rows and Dask clusters share one code path.
"""

import copy
import mmap
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate, islice
from typing import Any, Self, TypeVar

import numpy as np
import scipy.sparse

from sketchkit.checks import Array, as_numbers, check_finite, check_weights
from sketchkit.kernels.digest import digest_words
from sketchkit.kernels.threads import MAX_PARTS, run_parts, thread_count
from sketchkit.sketches.distributed import compute_in_order, row_chunks
from sketchkit.solvers.rows import Rows, kernel_ready

Result = TypeVar("Result")
Loader = Callable[[], tuple[Any, Any]]

BLOCK_ENTRIES = 1 << 20
_ALIGNMENT = 1024
_ROWS_GLANCED_AT = 256
_ROWS_SPOT_CHECKED = 64  # of each block of an array in memory


class DataChangedError(ValueError):
    """Two passes over a source saw different rows."""

    def __str__(self) -> str:
        return (
            f"The data changed between passes: {self.args[0]}. A source must give the same rows in "
            "the same order each time. Save or persist it first, and fit that."
        )


@dataclass(frozen=True)
class Block(Rows):
    """Rows `start` onwards of A and of the responses B."""

    @classmethod
    def of(cls, start: int, A: Any, b: Any) -> "Block":
        return cls(_matrix("A", A), _matrix("b", b), start=start)

    @property
    def joined(self) -> Array:
        """[A B], scaled."""
        return self.scaled(np.hstack([self.A, self.B]).T).T

    def require_finite(self) -> None:
        check_finite("A", self.A, self.start)
        check_finite("b", self.B[:, 0] if self.B.shape[1] == 1 else self.B, self.start)

    def vouch(self, summary: Any) -> None:
        """Name the row of a NaN or ∞ if one reached `summary`. This saves a pass over the data."""
        if not np.isfinite(summary).all():
            self.require_finite()
            raise ValueError(
                f"Sums over the rows from {self.start} overflow: the data reach "
                f"{np.abs(self.joined).max():.3g}. Rescale them."
            )


def _matrix(name: str, values: Any) -> Array:
    array = kernel_ready(as_numbers(name, values))
    return array[:, None] if array.ndim == 1 else array


def _scales(weights: Array, p: float, start: int) -> Array:
    check_weights(weights, start)
    return np.array(weights) if p == 1 else weights ** (1 / p)


def _weigh_by_position(weights: Array, block: Block, p: float) -> Block:
    scales = _scales(weights[block.start : block.start + len(block)], p, block.start)
    return replace(block, scales=scales)


def _weigh_by_last(block: Block, p: float) -> Block:
    scales = _scales(block.B[:, -1], p, block.start)
    return replace(block, B=kernel_ready(block.B[:, :-1]), scales=scales)


def _on_weighted(
    weigh: Callable[[Block, float], Block], p: float, task: Callable[[Block], Result], block: Block
) -> Result:
    return task(weigh(block, p))


def _with_digest(task: Callable[[Block], Result], block: Block) -> tuple[Result, int]:
    words = (X.reshape(-1).view(np.uint64) for X in (block.A, block.B))
    firsts = block.start * block.A.shape[1], (1 << 62) + block.start * block.B.shape[1]
    return task(block), sum(map(int, map(digest_words, words, firsts)))


def _with_spot_check(task: Callable[[Block], Result], block: Block) -> tuple[Result, int]:
    some = slice(None, None, 1 + len(block) // _ROWS_SPOT_CHECKED)
    return task(block), zlib.crc32(block.A[some].tobytes() + block.B[some].tobytes())


class RowSource(ABC):
    """n rows of a d-column A and its responses, which can be read any number of times.

    `responses` is None for a vector b, else the number of columns of B. `columns` names A's.
    """

    def __init__(
        self, n: int, d: int, responses: int | None, columns: Sequence[str] | None
    ) -> None:
        if n == 0 or d == 0:
            raise ValueError(f"A has no {'columns' if n else 'rows'}: its shape is {(n, d)}.")
        self.n, self.d, self.responses = n, d, responses
        self.columns = None if columns is None else tuple(columns)
        self.width = d + (1 if responses is None else responses)  # of [A B]
        self.in_memory = False
        self.response_names: tuple[str, ...] | None = None
        self.passes = self._digest = 0
        self._weigh: Callable[[Block, float], Block] | None = None
        self._p = 1.0

    @property
    def is_weighted(self) -> bool:
        return self._weigh is not None

    def with_weights(self, weights: Array) -> Self:
        """The same rows, where row i counts weightsᵢ times in the loss."""
        source = copy.copy(self)
        source._weigh = partial(_weigh_by_position, weights)
        return source

    def with_weights_last(self, responses: int | None = None) -> Self:
        """The same rows, where B's last column holds weights, after `responses` of its own."""
        source = copy.copy(self)
        source._weigh, source.responses, source.width = _weigh_by_last, responses, self.width - 1
        return source

    def map(self, task: Callable[[Block], Result]) -> Iterator[Result]:
        """`task(block)` for each block, in the order of the rows, a few blocks at a time.

        A pass that saw other rows than the first did raises `DataChangedError` as it ends.
        """
        if self._weigh:
            task = partial(_on_weighted, self._weigh, self._p, task)
        total = 0
        for result, digest in self._map(
            partial(_with_spot_check if self.in_memory else _with_digest, task)
        ):
            total = (total + digest) % 2**64
            yield result
        if self.passes and total != self._digest:
            raise DataChangedError("the rows have other values, or another order")
        self.passes, self._digest = self.passes + 1, total

    def begin(self, p: float) -> None:
        """Start a fit in ℓp. Earlier passes are forgotten, for rows may change between fits."""
        self.passes, self._p = 0, p

    def at_once(self) -> Block | None:
        """All the rows, if they can be had without a pass."""
        return None

    def in_place(self) -> Block | None:
        """All the rows, if they need no copy. A pass can then note positions, and not rows."""
        return None

    def weighed(self, block: Block) -> Block:
        """The block with its weights as scales."""
        return self._weigh(block, self._p) if self._weigh else block

    def glance(self) -> Block | None:
        """A few rows from all over, if they can be had without a pass."""
        return None

    def nonzero_shares(self) -> Array | None:
        """About what share of each column is not zero, if that is known without a pass."""
        return None if (some := self.glance()) is None else (some.A != 0).mean(axis=0)

    def sparse_rows(self) -> tuple[Any, Any] | None:
        """All of A as a SciPy sparse matrix, and b, if A need not be made dense to get them."""
        return None

    @abstractmethod
    def _map(self, task: Callable[[Block], Result]) -> Iterator[Result]: ...


def _run_in_waves(jobs: Iterable[Callable[[], Result]], depth: int = 1) -> Iterator[Result]:
    """`depth` jobs a thread. Deeper waves hold more results at once, and leave threads idle less.

    The first is shallow, since a sampler has much less to do once it has seen some results.
    """
    waiting, size = iter(jobs), thread_count()
    while wave := list(islice(waiting, size)):
        yield from run_parts(lambda job: job(), wave)
        size = depth * thread_count()


def _run_task(task: Callable[[Block], Result], start: int, A: Any, b: Any) -> Result:
    with np.errstate(all="ignore"):  # tasks report bad values through Block.vouch
        return task(Block.of(start, A, b))


class ArraySource(RowSource):
    """Dense, sparse or memory-mapped arrays. Only a block at a time is converted."""

    def __init__(self, A: Any, b: Any, columns: Sequence[str] | None = None) -> None:
        super().__init__(*problem_shape(A, b), columns)
        self._A, self._b = A, b
        self.in_memory = not isinstance(A, np.memmap)

    def at_once(self) -> Block | None:
        return self.weighed(Block.of(0, self._A, self._b)) if self.in_memory else None

    def in_place(self) -> Block | None:
        is_ready = (
            isinstance(X, np.ndarray) and X.dtype == np.float64 and X.flags.c_contiguous
            for X in (self._A, self._b)
        )
        return self.at_once() if all(is_ready) else None

    def glance(self) -> Block | None:
        rows = np.linspace(0, self.n - 1, _ROWS_GLANCED_AT).astype(int)
        return Block.of(0, self._A[rows], self._b[rows]) if self.in_memory else None

    def sparse_rows(self) -> tuple[Any, Any] | None:
        return (self._A, self._b) if scipy.sparse.issparse(self._A) else None

    def _map(self, task: Callable[[Block], Result]) -> Iterator[Result]:
        count = -(-self.n * self.width // BLOCK_ENTRIES)
        if count > 1:  # share out evenly among the threads
            count = -(-count // MAX_PARTS) * MAX_PARTS
        height = -(-self.n // (count * _ALIGNMENT)) * _ALIGNMENT
        rows = (slice(start, start + height) for start in range(0, self.n, height))
        jobs = (partial(self._run, task, part) for part in rows)
        return _run_in_waves(jobs, depth=4 if self.in_memory else 1)

    def _run(self, task: Callable[[Block], Result], rows: slice) -> Result:
        result = _run_task(task, rows.start, self._A[rows], self._b[rows])
        _release_pages(self._A)
        _release_pages(self._b)
        return result


def _release_pages(array: Any) -> None:
    """Unmap what was read of a file, or it would count towards this process's memory."""
    # A copy-on-write map (mode "c") would lose its edits.
    if getattr(array, "mode", None) in ("r", "r+", "w+") and hasattr(mmap, "MADV_DONTNEED"):
        mapping = getattr(array, "_mmap", None)
        if mapping is not None:
            mapping.madvise(mmap.MADV_DONTNEED)


class LoaderSource(RowSource):
    """Blocks that load apart, such as Parquet row groups, byte ranges of a CSV or generated rows.

    `loaders[i]()` returns the (A, b) of `heights[i]` rows, the same each time. With a Dask
    `client` the loaders are pickled and run on its workers.
    """

    def __init__(
        self,
        loaders: Sequence[Loader],
        heights: Sequence[int],
        *,
        d: int,
        responses: int | None = None,
        columns: Sequence[str] | None = None,
        client: Any = None,
    ) -> None:
        super().__init__(sum(heights), d, responses, columns)
        starts = accumulate(heights, initial=0)
        self._parts = [part for part in zip(loaders, starts, heights, strict=False) if part[2]]
        self._client = client

    def _map(self, task: Callable[[Block], Result]) -> Iterator[Result]:
        if self._client is None:
            return _run_in_waves(partial(_load_and_run, task, *part) for part in self._parts)
        return compute_in_order(partial(_load_and_run, task), self._parts, self._client)


def _load_and_run(task: Callable[[Block], Result], load: Loader, start: int, height: int) -> Result:
    A, b = load()
    return _run_on_height(task, height, start, A, b)


def _run_on_height(
    task: Callable[[Block], Result], height: int, start: int, A: Any, b: Any
) -> Result:
    require_unchanged(np.shape(A)[0], height)
    require_unchanged(len(b), height)
    return _run_task(task, start, A, b)


def require_unchanged(found: int, expected: int) -> None:
    if found != expected:
        raise DataChangedError(f"{found:,} rows where there were {expected:,}")


class StreamSource(RowSource):
    """Blocks that come only in order, as from a compressed file. `read()` starts a new pass."""

    def __init__(
        self,
        read: Callable[[], Iterable[tuple[Any, Any]]],
        *,
        n: int,
        d: int,
        responses: int | None = None,
        columns: Sequence[str] | None = None,
    ) -> None:
        super().__init__(n, d, responses, columns)
        self._read = read

    def _map(self, task: Callable[[Block], Result]) -> Iterator[Result]:
        def jobs() -> Iterator[Callable[[], Result]]:
            start = 0
            for A, b in self._read():
                if start + len(b) > self.n:
                    require_unchanged(start + len(b), self.n)
                if len(b):
                    yield partial(_run_task, task, start, A, b)
                start += len(b)
            require_unchanged(start, self.n)

        return _run_in_waves(jobs())


class DaskSource(RowSource):
    """Dask arrays of known shape, on the current scheduler. Only small results leave a worker."""

    def __init__(self, A: Any, b: Any, columns: Sequence[str] | None = None) -> None:
        super().__init__(*problem_shape(A, b), columns)
        self._arrays = A, b  # a cluster drops persisted chunks once nothing refers to them
        parts = row_chunks(A, b)
        stops = [*(part[0] for part in parts[1:]), self.n]
        self._parts = [(stop - part[0], *part) for stop, part in zip(stops, parts, strict=True)]

    def _map(self, task: Callable[[Block], Result]) -> Iterator[Result]:
        return compute_in_order(partial(_run_on_height, task), self._parts)


def problem_shape(A: Any, b: Any) -> tuple[int, int, int | None]:
    if A.ndim not in (1, 2):
        raise ValueError(f"A must be a matrix; got shape {A.shape}.")
    if b.ndim not in (1, 2) or b.shape[1:] == (0,):
        raise ValueError(f"b must be a vector, or one column for each response; got {b.shape}.")
    if A.shape[0] != b.shape[0]:
        raise ValueError(f"A has {A.shape[0]:,} rows but b has {b.shape[0]:,}.")
    return A.shape[0], A.shape[1] if A.ndim == 2 else 1, b.shape[1] if b.ndim == 2 else None
