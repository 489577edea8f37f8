"""Each weight class of y against each level of an M-sketch (Li, Woodruff and Yasuda 2021, §3.2)."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from sketchkit.analysis.level_sets.classes import checked_vector, class_exponents
from sketchkit.checks import Array, check_real
from sketchkit.sketches.multilevel import MultiLevelSketch

_MOST_CLASSES = 14
_NEGLIGIBLE = 0.002  # the smallest classes are pooled while they hold under this share of ‖y‖₁


class Regime(IntEnum):
    """What a level can make of a class, by the number of its entries that it expects to sample."""

    DEAD = 0
    BADLY_CONCENTRATED = 1
    JUST_RIGHT = 2
    OVERSAMPLED = 3
    POOLED = 4  # several small classes together, to which the paper's cases do not apply


@dataclass(frozen=True)
class WeightClasses:
    """The non-empty classes of y/‖y‖₁, from the largest entries to the smallest."""

    y: Array
    members: Array  # the class of each entry; a zero is in no class, and has −1
    numbers: Array  # q
    counts: Array
    masses: Array
    is_last_pooled: bool  # the last class also holds all those after it


def weight_classes(y: Any) -> WeightClasses:
    y = checked_vector(y)
    y = y / np.abs(y).sum()
    live = np.flatnonzero(y)
    q = -class_exponents(y[live])
    all_masses = np.bincount(q, np.abs(y[live]))
    numbers = np.flatnonzero(all_masses)
    from_here_on = np.cumsum(all_masses[numbers][::-1])[::-1]
    kept = min(_MOST_CLASSES, int(np.sum(from_here_on >= _NEGLIGIBLE)) + 1, len(numbers))
    members = np.full(len(y), -1)
    members[live] = np.minimum(np.searchsorted(numbers, q), kept - 1)
    counts, masses = np.bincount(members[live]), np.bincount(members[live], np.abs(y[live]))
    return WeightClasses(y, members, numbers[:kept], counts, masses, kept < len(numbers))


@dataclass(frozen=True)
class LevelGrid:
    """Arrays with a row for each level and a column for each class. Masses are shares of ‖y‖₁."""

    shift: float
    rates: Array  # one for each level
    expected: Array  # rate × size of the class
    sampled: Array
    regimes: Array
    contributed: Array  # Σ over buckets of sign(bucket) × the class's part of it: sums to ‖Sy‖₁
    alone: Array  # the ℓ₁ norm that the level would give for this class with the others absent

    @property
    def ratio(self) -> float:
        """‖Sy‖₁/‖y‖₁."""
        return float(self.contributed.sum())

    @property
    def unmeasured(self) -> int:
        """How many classes are oversampled even at the last level."""
        return int(np.sum(self.regimes[-1] == Regime.OVERSAMPLED))

    def mass_from(self, regime: Regime) -> float:
        return float(self.contributed[self.regimes == regime].sum())


def level_grid(
    classes: WeightClasses, S: MultiLevelSketch, *, dead: float = 0.1, crowd: float = 4.0
) -> LevelGrid:
    """Sort the cells by m = rate × size of the class, and measure what each adds to ‖Sy‖₁.

    A cell is dead for m < `dead`, badly concentrated up to `crowd`, just right up to B × `crowd`,
    and oversampled beyond. Level 0 does not sample, so it is just right for each class that
    level 1 has too few of, and oversampled for the others (as in the proof of Lemma 3.24).
    """
    crowd = check_real("crowd", crowd, check_real("dead", dead, 0))
    if S.n != len(classes.y):
        raise ValueError(f"This sketch is for n = {S.n:,} entries; y has {len(classes.y):,}.")
    rates = np.array([level.rate for level in S.levels])
    expected = np.outer(rates, classes.counts)
    edges = [dead, crowd, crowd * S.options["branching"]]
    regimes = np.searchsorted(edges, expected * (1 + 1e-12), side="right")
    is_sampled_well = regimes[1] >= Regime.JUST_RIGHT
    regimes[0] = np.where(is_sampled_well, Regime.OVERSAMPLED, Regime.JUST_RIGHT)
    if classes.is_last_pooled:
        regimes[:, -1] = Regime.POOLED

    width = len(classes.counts)
    sampled, contributed, alone = (np.zeros(expected.shape) for _ in range(3))
    for level, buckets, weights in zip(S.levels, *S.slots(), strict=True):
        terms = weights * classes.y
        reached = np.flatnonzero(terms)
        members = classes.members[reached]
        cells = (buckets[reached] - level.rows.start) * width + members
        height = level.rows.stop - level.rows.start
        parts = np.bincount(cells, terms[reached], height * width).reshape(height, width)
        sampled[level.index] = np.bincount(members, minlength=width)
        contributed[level.index] = np.sign(parts.sum(axis=1)) @ parts
        alone[level.index] = np.abs(parts).sum(axis=0)
    shift = S.options.get("shift", 1.0)
    return LevelGrid(shift, rates, expected, sampled, regimes, contributed, alone)
