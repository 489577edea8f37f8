"""Heavy rows that are hashed to the same bucket, and the birthday formula for how often.

A two-part or multi-level embedding is judged by its first part alone: that part sees every row,
and its job is to keep the heavy ones apart.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sketchkit.analysis.heavy_light.splits import Counts, Draw
from sketchkit.checks import Array, check_integer
from sketchkit.randomness import child_seed
from sketchkit.sketches.base import Sketch
from sketchkit.sketches.hashed import HashedSketch, Layer

NEVER = np.iinfo(np.int64).max


@dataclass(frozen=True, eq=False)
class Placement:
    """Where one sketch puts the heaviest rows. A row's rank is its place in the order, from 0."""

    buckets: int
    # One entry for each non-zero of S in those rows' columns, by rank.
    rank: Array
    bucket: Array
    value: Array
    shared_from: Array  # the fewest heavy rows with which this bucket holds this row and another
    # One entry for each rank.
    collides_from: Array  # the fewest heavy rows with which the row shares any of its buckets
    is_missed: Array

    def colliding(self, count: int) -> int:
        """How many of `count` heavy rows share a bucket with another of them."""
        return int(np.count_nonzero(self.collides_from <= count))

    def missed(self, count: int) -> int:
        return int(np.count_nonzero(self.is_missed[:count]))

    def loads(self, count: int) -> Array:
        """The number of heavy rows in each bucket."""
        return np.bincount(self.bucket[self.rank < count], minlength=self.buckets)


def first_part(S: Sketch) -> tuple[str, int]:
    """The name of the part that is judged, and its number of buckets."""
    name, rows = next(iter(S.parts.items()))
    return name, rows.stop


def place_rows(S: Sketch, rows: Array) -> Placement | None:
    """Follow `rows` of A, heaviest first, into the buckets. None if S is dense and has none."""
    if not S.info.is_hashed:
        return None
    buckets = first_part(S)[1]
    rank, bucket, value = _entries_by_rank(S, rows)
    rank, bucket, value = (array[bucket < buckets] for array in (rank, bucket, value))

    # The first to arrive in a bucket shares it once the second is heavy; the others at once.
    by_bucket = np.argsort(bucket, kind="stable")
    follows = np.flatnonzero(np.diff(bucket[by_bucket]) == 0)
    earlier, later = by_bucket[follows], by_bucket[follows + 1]
    shared_from = np.full(len(rank), NEVER)
    shared_from[earlier] = rank[later] + 1
    shared_from[later] = rank[later] + 1

    collides_from = np.full(len(rows), NEVER)
    np.minimum.at(collides_from, rank, shared_from)
    is_missed = np.bincount(rank, minlength=len(rows)) == 0
    return Placement(buckets, rank, bucket, value, shared_from, collides_from, is_missed)


def _entries_by_rank(S: Sketch, rows: Array) -> tuple[Array, Array, Array]:
    if isinstance(S, HashedSketch):
        buckets, values = _chosen_slots(S, rows)
        rank, slot = np.nonzero(values.T)
        return rank, buckets[slot, rank], values[slot, rank]
    ranks = np.full(S.n, -1)
    ranks[rows] = np.arange(len(rows))
    bucket, column, value = S.entries()
    chosen = np.flatnonzero(ranks[column] >= 0)
    chosen = chosen[np.argsort(ranks[column[chosen]], kind="stable")]
    return ranks[column[chosen]], bucket[chosen], value[chosen]


def _chosen_slots(S: HashedSketch, columns: Array) -> tuple[Array, Array]:
    """`S.slots()` at `columns`, a stretch at a time so that memory does not grow with n."""
    buckets = np.empty((S.slot_count, len(columns)), dtype=np.int64)
    values = np.empty(buckets.shape)
    width = max(1, 2**18 // S.slot_count)
    for stretch in np.unique(columns // width).tolist():
        start, inside = stretch * width, np.flatnonzero(columns // width == stretch)
        found = S.slots(start, int(columns[inside].max()) + 1)
        buckets[:, inside], values[:, inside] = (part[:, columns[inside] - start] for part in found)
    return buckets, values


def read_back(S: Sketch, y: Array, rows: Array) -> Array | None:
    """The entries y[rows] as their buckets in Sy suggest them. None if S has no buckets.

    Each is the least-squares guess ⟨Sⱼ, Sy⟩/‖Sⱼ‖₂², which is exact for a row that is alone in its
    buckets. A row that is not sampled reads 0.
    """
    placement = place_rows(S, rows)
    if placement is None:
        return None
    rank, value = placement.rank, placement.value
    found = np.bincount(rank, value * (S @ y)[placement.bucket], len(rows))
    return found / np.where(placement.is_missed, 1, np.bincount(rank, value**2, len(rows)))


def birthday_rates(S: Sketch, counts: Counts) -> tuple[Array, Array]:
    """For k heavy rows: the chance that any two collide, and the chance that a given one does.

    With s distinct buckets out of B for each row, the row that arrives after i others finds all
    its buckets empty with probability C(B − is, s)/C(B, s). Independent tables multiply. At s = 1
    this is the birthday formula, 1 − ∏(1 − i/B). Both rates are exact.
    """
    counts = np.asarray(counts)
    arrivals = np.arange(max(2, min(counts.max(), S.r + 1)))
    finds_room = np.ones(len(arrivals))
    for layer in _first_layers(S):
        size, s = layer.rows.stop - layer.rows.start, layer.non_zeros
        for slot in range(s):
            finds_room *= np.maximum(0, size - s * arrivals - slot) / (size - slot)
    with np.errstate(under="ignore"):
        all_apart = np.concatenate([[1.0], np.cumprod(finds_room)])
        one_apart = finds_room[1] ** np.maximum(counts - 1, 0)
    return 1 - all_apart[np.minimum(counts, len(arrivals))], 1 - one_apart


def _first_layers(S: Sketch) -> list[Layer]:
    if isinstance(S, HashedSketch):
        return [layer for layer in S.layers if layer.rows.stop <= first_part(S)[1]]
    reason = (
        "keeps a row whole or not at all, so heavy rows can be missed but never collide"
        if S.info.is_hashed
        else "spreads each row of A over many rows of SA, so no row has a bucket of its own"
    )
    raise ValueError(
        f"{S.info.label} {reason}. To count collisions, choose an embedding that hashes rows "
        "to buckets, such as CountSketch or Sparse Cauchy."
    )


@dataclass(frozen=True, eq=False)
class CollisionRates:
    """For each count of heavy rows: measured over `draws` sketches, and exact."""

    counts: Array
    any_measured: Array  # the share of draws in which some two heavy rows collide
    any_exact: Array
    row_measured: Array  # the share of heavy rows that collide
    row_exact: Array
    draws: int
    done: float


def collision_rates(
    draw: Draw, order: Array, counts: Counts, *, draws: int, seed: int
) -> Iterator[CollisionRates]:
    """Hash the rows `order[:count]` with fresh sketches, with a record after each."""
    counts = np.asarray(counts)
    any_exact, row_exact = birthday_rates(draw(seed=seed), counts)
    spoiled, colliding = np.zeros(len(counts)), np.zeros(len(counts))
    for made in range(1, check_integer("draws", draws, 1) + 1):
        placement = place_rows(draw(seed=child_seed(seed, "draw", made)), order[: counts.max()])
        assert placement is not None  # birthday_rates has refused the dense families
        found = np.searchsorted(np.sort(placement.collides_from), counts, side="right")
        spoiled += found > 0
        colliding += found
        rows = colliding / made / np.maximum(counts, 1)
        yield CollisionRates(counts, spoiled / made, any_exact, rows, row_exact, made, made / draws)


@dataclass(frozen=True, eq=False)
class Buckets:
    """What lands in each bucket. A dense sketch has one heavy term an output row."""

    light: Array  # the light rows' sum in each bucket
    # One entry for each heavy term Sᵢⱼyⱼ.
    bucket: Array
    term: Array
    row: Array | None  # j; None for a dense sketch
    is_shared: Array

    @property
    def drowned(self) -> float:
        """The share of the heavy terms that are smaller than the light sum in their bucket."""
        is_drowned = np.abs(self.term) < np.abs(self.light[self.bucket])
        return float(is_drowned.mean()) if len(self.term) else 0.0

    @property
    def cancelled(self) -> float:
        """The share of Σ|Sᵢⱼyⱼ| over heavy j that is lost when opposite signs meet in a bucket."""
        total = np.abs(self.term).sum()
        sums = np.bincount(self.bucket, self.term)
        is_lost = total > 0 and self.is_shared.any()
        return max(0.0, float(1 - np.abs(sums).sum() / total)) if is_lost else 0.0

    def worst_collisions(self, most: int) -> list[Array]:
        """For the shared buckets with the most heavy mass, the positions of their terms."""
        mass = np.bincount(self.bucket, np.abs(self.term) * self.is_shared)
        worst = np.argsort(-mass, kind="stable")[:most]
        return [np.flatnonzero(self.bucket == bucket) for bucket in worst if mass[bucket] > 0]


def fill_buckets(S: Sketch, y: Array, heavy_rows: Array) -> Buckets:
    """Sketch y, keeping each heavy row's term apart from the sum of the light rows."""
    light = y.copy()
    light[heavy_rows] = 0
    placement = place_rows(S, heavy_rows)
    if placement is None:
        heavy, light = (S @ np.column_stack([y - light, light])).T
        bucket = np.flatnonzero(heavy)
        return Buckets(light, bucket, heavy[bucket], None, np.zeros(len(bucket), dtype=bool))
    row = heavy_rows[placement.rank]
    return Buckets(
        light=(S @ light)[: placement.buckets],
        bucket=placement.bucket,
        term=placement.value * y[row],
        row=row,
        is_shared=placement.shared_from != NEVER,
    )
