"""A stream sketched in parts and merged, beside the sketch of the whole."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sketchkit.checks import Array
from sketchkit.sketches.base import Sketch
from sketchkit.streams.mergeable import StreamSketch

MOMENTS = 10


@dataclass(frozen=True)
class MergeHistory:
    """The counters at several moments of a stream. The last moment is its end."""

    arrived: Array  # updates so far
    parts: Array  # moment, machine, counter
    whole: Array  # moment, counter: S x, from the vector x itself
    deletions: Array  # so far

    @property
    def items_left(self) -> Array:
        return self.arrived - 2 * self.deletions

    @property
    def merged(self) -> Array:
        return self.parts.sum(axis=1)

    @property
    def difference(self) -> float:
        """The largest gap between merged and whole, over all counters and moments."""
        return float(np.abs(self.merged - self.whole).max())

    @property
    def largest_counter(self) -> float:
        return float(max(np.abs(self.parts).max(), np.abs(self.whole).max()))

    @property
    def matches(self) -> Array:
        """Moment, counter: equal up to the rounding of sums taken in different orders."""
        return np.abs(self.merged - self.whole) <= 1e-9 * self.largest_counter

    @property
    def agrees(self) -> bool:
        return bool(self.matches.all())


def merge_history(sketches: Sequence[Sketch], symbols: Array, changes: Array) -> MergeHistory:
    """Deal the updates in turn to one machine for each sketch; the first also sketches the whole.

    A deletion thus often reaches a machine that never saw the insertion.
    """
    machines = [StreamSketch(sketch) for sketch in sketches]
    arrived = np.unique(np.linspace(0, len(symbols), MOMENTS + 1).astype(int))
    parts, counts = [], []
    for start, stop in pairwise(arrived):
        for k, machine in enumerate(machines):
            share = slice(start + (k - start) % len(machines), stop, len(machines))
            machine.update(symbols[share], changes[share])
        parts.append([machine.counters for machine in machines])
        counts.append(np.bincount(symbols[:stop], changes[:stop], sketches[0].shape[1]))
    return MergeHistory(
        arrived=arrived[1:],
        parts=np.array(parts),
        whole=(sketches[0] @ np.column_stack(counts)).T,
        deletions=np.cumsum(changes < 0)[arrived[1:] - 1],
    )
