"""Dask collections as a source whose passes all see the same rows.

A shuffle, as in a merge or a groupby, orders its rows anew each time it runs. Dask also gives each
selection of columns a shuffle of its own, unless they are computed as one. So A and b are joined
into one array first, and a shuffled array is computed once and kept.
"""

import re
import shutil
import tempfile
import weakref
from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from sketchkit.checks import Array, warn
from sketchkit.sketches.distributed import current_client, is_dask_array, with_known_shape
from sketchkit.streams.sources import (
    ArraySource,
    DaskSource,
    LoaderSource,
    RowSource,
    problem_shape,
)

Convert = Callable[[str, Any], Any]  # (name, values in memory) to an array

MOST_ENTRIES_HELD = 1 << 24  # a larger shuffled table stays on the cluster, or goes to disk
_NAMES = ("A", "b", "sample_weight")
_SHUFFLE = re.compile(r"(?!rechunk).*(shuffle|p2p|hash-?join)")


def _is_frame(values: Any) -> bool:
    return hasattr(values, "to_dask_array")


def is_lazy(values: Any) -> bool:
    return _is_frame(values) or is_dask_array(values)


def lazy_source(given: Sequence[Any], convert: Convert, is_by_position: bool = False) -> RowSource:
    """Of A, b and perhaps weights. `is_by_position`: the caller will pair more with these rows."""
    import dask.array

    named = zip(_NAMES, given, strict=False)
    A, b, *weights = _as_one(given, convert) or [_as_array(*pair, convert) for pair in named]
    n, _, responses = problem_shape(A, b)
    shuffles = {frozenset(_shuffles(X)) for X in (A, b, *weights)}
    if any(shuffles) and (len(shuffles) > 1 or is_by_position):
        warn(
            "The arguments do not all come from the same Dask shuffle, so their rows may not be in "
            "the same order. Pass columns of one Dask data frame, or persist it first."
        )
    if weights and weights[0].shape != (n,):
        raise ValueError(f"sample_weight must have shape {(n,)}; got {weights[0].shape}.")
    B = dask.array.hstack([b.reshape(n, -1), weights[0][:, None]]) if weights else b
    source = _computed_once(A, B) if len(shuffles) == 1 and any(shuffles) else DaskSource(A, B)
    return source.with_weights_last(responses) if weights else source


def _computed_once(A: Any, b: Any) -> RowSource:
    import dask.array

    _, d, responses = problem_shape(A, b)
    both = dask.array.hstack([X if X.ndim == 2 else X[:, None] for X in (A, b)]).rechunk({1: -1})
    split = partial(_split, d, responses)
    if both.size <= MOST_ENTRIES_HELD:
        return ArraySource(*split(both.compute()))
    if current_client():
        return DaskSource(*split(both.persist()))
    folder = Path(tempfile.mkdtemp(prefix="sketchkit-"))
    loaders = [partial(_load, folder / f"{i}.npy", split) for i in range(both.numblocks[0])]
    source = LoaderSource(loaders, both.chunks[0], d=d, responses=responses)
    # Tied to a loader that every copy of the source holds.
    in_use = loaders[int(np.argmax(both.chunks[0]))]
    weakref.finalize(in_use, shutil.rmtree, folder, ignore_errors=True)
    dask.array.to_npy_stack(folder, both)
    return source


def _split(d: int, responses: int | None, both: Any) -> tuple[Any, Any]:
    return both[:, :d], both[:, d] if responses is None else both[:, d:]


def _load(path: Path, split: Callable[[Array], tuple[Array, Array]]) -> tuple[Array, Array]:
    return split(np.load(path))


def _shuffles(array: Any) -> set[str]:
    """The names of the steps behind `array` that may order rows differently on each run."""
    keys = array.__dask_graph__() if is_dask_array(array) else ()
    names = {key[0] if isinstance(key, tuple) else key for key in keys}
    return {name for name in map(str, names) if _SHUFFLE.match(name)}


def _as_array(name: str, values: Any, convert: Convert) -> Any:
    if _is_frame(values):
        return values.to_dask_array(lengths=True)
    return with_known_shape(values) if is_dask_array(values) else convert(name, values)


def _as_one(frames: Sequence[Any], convert: Convert) -> list[Any] | None:
    """Frames as slices of one array, if their partitions have the same heights."""
    if not all(map(_is_frame, frames)) or len({frame.npartitions for frame in frames}) > 1:
        return None
    import dask.array
    import dask.dataframe

    together = partial(
        dask.dataframe.map_partitions,
        meta=np.empty((0, 0)),
        align_dataframes=False,
        enforce_metadata=False,
    )
    heights = together(_heights, *frames).compute()
    if (heights != heights[:, :1]).any():
        return None
    widths = [len(frame.columns) if frame.ndim == 2 else 1 for frame in frames]
    joined = together(partial(_side_by_side, convert), *frames)
    chunks = tuple(heights[:, 0].tolist()), (sum(widths),)
    joined = dask.array.Array(joined.dask, joined.name, chunks, dtype=np.float64)
    ends = zip(frames, pairwise(accumulate(widths, initial=0)), strict=True)
    return [joined[:, slice(*pair) if frame.ndim == 2 else pair[0]] for frame, pair in ends]


def _heights(*frames: Any) -> Array:
    return np.array([[len(frame) for frame in frames]])


def _side_by_side(convert: Convert, *frames: Any) -> Array:
    return np.column_stack(list(map(convert, _NAMES, frames))).astype(np.float64, copy=False)
