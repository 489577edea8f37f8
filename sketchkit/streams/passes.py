"""Passes over a source of row blocks. Memory holds a few blocks and the answer, whatever n is."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace
from functools import partial

import numpy as np

from sketchkit.checks import Array
from sketchkit.conditioning.sampling import highest, priorities_from, sample_by_priority
from sketchkit.kernels.selection import select
from sketchkit.sketches.base import MAX_ENTRIES, Sketch
from sketchkit.sketches.hashed import HashedSketch
from sketchkit.solvers.rank import stacked_factor, triangular_factor
from sketchkit.solvers.rows import stack_rows
from sketchkit.streams.sources import Block, RowSource

# The most numbers that a method which needs all rows at once will load from outside memory.
MOST_GATHERED_ENTRIES = 1 << 27
_IN_PASSES = "use a method that works in passes, such as 'sample' with its default sketch"


def sketch_pass(source: RowSource, sketch: Sketch) -> Array:
    """S·[A B]."""
    if sketch.r * source.width > MAX_ENTRIES:
        raise ValueError(f"A sketch of r = {sketch.r:,} rows is too large to hold. Lower r.")
    total = np.zeros((sketch.r, source.width))
    for share in source.map(partial(_sketch_share, sketch)):
        total += share
    return total


def _sketch_share(sketch: Sketch, block: Block) -> Array:
    if isinstance(sketch, HashedSketch) and sketch.slot_count == 1 and block.scales is None:
        share = sketch.apply_side_by_side((block.A, block.B), block.start)
        block.vouch(share)
        return share
    block.require_finite()  # here, for a message that tells A from b
    return sketch.apply(block.joined, start=block.start)


def factor_pass(source: RowSource) -> Array:
    """The R of [A B] = QR, from the factors of the blocks."""
    return stacked_factor(source.map(_factor_block))


def _factor_block(block: Block) -> Array:
    factor = triangular_factor(block.joined)
    block.vouch(factor)
    return factor


def can_gather(source: RowSource) -> bool:
    return source.in_memory or source.n * source.width <= MOST_GATHERED_ENTRIES


def gather(source: RowSource, purpose: str, instead: str = _IN_PASSES) -> Block:
    """All the rows as one block. `purpose` says who needs them, should they be too many."""
    if not can_gather(source):
        raise ValueError(
            f"{purpose} needs all {source.n:,} rows in memory at once. Load them into an array, "
            f"or {instead}."
        )
    if (whole := source.at_once()) is not None:
        return _checked(whole)
    rows = stack_rows(list(source.map(_checked)))
    if source.passes == 1:  # rows that come in no fixed order may not be paired either
        list(source.map(len))
    return Block(rows.A, rows.B, rows.scales)


def _checked(block: Block) -> Block:
    block.require_finite()
    return block


@dataclass(frozen=True)
class Candidates:
    """Rows that may yet be sampled."""

    rows: Array
    scores: Array
    priority: Array
    A: Array
    B: Array
    scales: Array

    def __getitem__(self, positions: Array) -> "Candidates":
        return Candidates(*(getattr(self, f.name).take(positions, axis=0) for f in fields(self)))

    @classmethod
    def join(cls, parts: Iterable["Candidates"]) -> "Candidates":
        columns = zip(
            *([getattr(part, f.name) for f in fields(cls)] for part in parts), strict=True
        )
        return cls(*map(np.concatenate, columns))


class Reservoir:
    """A priority sample of r rows, built from blocks as they come.

    `bar` is a priority that r + 1 rows have already reached. A block offers only its rows above
    it; a worker with an old copy offers more, and the sample is the same.
    """

    def __init__(self, r: int, seed: int) -> None:
        self.r, self.seed, self.bar = r, seed, 0.0
        self._offers: list[Candidates] = []
        self._leading = np.empty(0)  # the highest priorities so far

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"_offers": [], "_leading": None}  # workers only make offers

    def offer(self, block: Block, scores: Array) -> Candidates:
        rows, priority = priorities_from(self.bar, scores, seed=self.seed, start=block.start)
        if len(rows) > self.r + 1:
            best = highest(priority, self.r + 1)
            rows, priority = rows[best], priority[best]
        A, B = block.A.take(rows, axis=0), block.B.take(rows, axis=0)
        scales = np.ones(len(rows)) if block.scales is None else block.scales[rows]
        return Candidates(rows + block.start, scores[rows], priority, A, B, scales)

    def accept(self, offer: Candidates) -> None:
        self._offers.append(offer)
        self._leading = np.concatenate([self._leading, offer.priority])
        if len(self._leading) > self.r:
            self.bar = select(self._leading, len(self._leading) - self.r - 1)
            self._leading = self._leading[-self.r - 1 :]
        if sum(len(offer.rows) for offer in self._offers) > 4 * self.r or len(self._offers) > 64:
            self._offers = [self._above_bar()]

    def _above_bar(self) -> Candidates:
        return Candidates.join(o[np.flatnonzero(o.priority >= self.bar)] for o in self._offers)

    def sample(self) -> tuple[Candidates, Array]:
        """The rows kept, and one over the probability of each."""
        candidates = self._above_bar()
        chosen = sample_by_priority(candidates.scores, candidates.priority, self.r)
        return candidates[chosen.rows], chosen.weights


def sample_pass(
    source: RowSource, score: Callable[[Block], Array], r: int, seed: int
) -> tuple[Candidates, Array]:
    """Score every row and keep r of them, in one pass."""
    reservoir, whole = Reservoir(r, seed), source.in_place()
    for offer in source.map(partial(_offer, reservoir, score, whole is None)):
        reservoir.accept(offer)
    kept, counts = reservoir.sample()
    if whole is not None:
        kept = replace(kept, A=whole.A.take(kept.rows, axis=0), B=whole.B.take(kept.rows, axis=0))
    return kept, counts


def _offer(
    reservoir: Reservoir, score: Callable[[Block], Array], copies_rows: bool, block: Block
) -> Candidates:
    scores = score(block)
    block.vouch(scores.sum())
    if not copies_rows:
        block = replace(block, A=block.A[:, :0], B=block.B[:, :0])
    return reservoir.offer(block, scores)
