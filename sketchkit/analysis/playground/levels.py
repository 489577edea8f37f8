"""What each level of an M-sketch makes of each size class of a vector."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sketchkit.checks import Array
from sketchkit.sketches.multilevel import MSketch

LEVELS, BUCKETS = 3, 32
ROOM = (20, 300, 4000)  # the most giants, middling entries and members of the crowd
STARTS = (0, ROOM[0], ROOM[0] + ROOM[1])
THINNINGS = range(2, 33)


def small_sketch(thinning: int, seed: int) -> MSketch:
    """Level h keeps one row in `thinning`ʰ, and has `BUCKETS` buckets."""
    return MSketch(
        r=LEVELS * BUCKETS,
        n=sum(ROOM),
        p=1,
        seed=seed,
        branching=thinning,
        levels=LEVELS - 1,
        base_share=1 / LEVELS,
    )


@dataclass(frozen=True)
class Fates:
    """Each row's luck at every thinning. Thinning more keeps a subset of the rows."""

    signs: Array
    buckets: Array  # in each level, counted from that level's first
    lasts: Array  # in each level, the greatest thinning that keeps the row, or 0


def fates(seed: int) -> Fates:
    lasts = np.zeros((LEVELS, sum(ROOM)), dtype=int)
    for thinning in THINNINGS:
        rows, values = small_sketch(thinning, seed).slots()
        lasts[values != 0] = thinning
    return Fates(np.sign(values[0]).astype(int), rows % BUCKETS, lasts)


def measured_shares(counts: Sequence[int], *, thinning: int, seed: int) -> Array:
    """[level, class]: the ℓ₁ length of the level's sketch of that class alone, over the class's.

    A class's entries have one size, which cancels from this. Of an empty class, nothing can be
    lost, so its share is 1.
    """
    members = np.zeros((sum(ROOM), len(ROOM)))
    for k, (start, count) in enumerate(zip(STARTS, counts, strict=True)):
        members[start : start + count, k] = 1
    sketched = np.abs(small_sketch(thinning, seed) @ members).reshape(LEVELS, BUCKETS, -1)
    lengths, total = sketched.sum(axis=1), members.sum(axis=0)
    return np.asarray(np.divide(lengths, total, out=np.ones_like(lengths), where=total > 0))
