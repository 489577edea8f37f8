"""Sketch, condition, sample: the pipeline that the papers' regression algorithms share."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from sketchkit.checks import Array, check_name
from sketchkit.conditioning.basis import (
    CONDITIONERS,
    conditioning_sketch,
    find_basis,
    lost_rank_advice,
    second_round_rows,
    sparse_sketch_for,
)
from sketchkit.conditioning.factor import Basis, LostRankError, basis_from_sketch, identity_basis
from sketchkit.conditioning.rounding import round_ball
from sketchkit.conditioning.row_norms import row_scorer
from sketchkit.kernels.lanes import WIDTH
from sketchkit.kernels.row_passes import basis_norms, in_lanes
from sketchkit.randomness import child_seed
from sketchkit.regression.job import Job
from sketchkit.regression.results import Coreset
from sketchkit.sketches.catalogue import SKETCHES
from sketchkit.solvers.frame import find_frame
from sketchkit.solvers.rank import column_basis, pivot_rows
from sketchkit.solvers.rows import Rows, one_response, over
from sketchkit.streams.passes import gather, sample_pass, sketch_pass
from sketchkit.streams.sources import BLOCK_ENTRIES, Block

Score = Callable[[Block], Array]

_LOPSIDED = 2.5  # times the variance of an even sample
_CERTAIN = 1e100  # a score that no lottery ticket can beat
_LARGEST_POWER = 8.0  # beyond it most scores would underflow, and their rows could never be drawn


@dataclass(frozen=True)
class Recipe:
    """How rows are scored."""

    conditioner: str | None = None  # None: the sparse sketch for p
    estimator: str | None = "exact"  # of the row norms; None: all rows score alike
    insists: bool = False  # on full rank, where the papers accept a constant chance of failure
    rounds: bool = False  # the unit ball of a first sample, for the basis of the second


@dataclass(frozen=True)
class Sample:
    """A coreset. Its weights are `counts`, the rows that each stands for, times scalesᵖ."""

    coreset: Coreset
    counts: Array
    scales: Array

    def __len__(self) -> int:
        return len(self.counts)

    def weighted(self, p: float) -> Array:
        """[A B] of these rows, scaled so that its ℓp norms estimate those of all the rows."""
        scales = self.scales * self.counts ** (1 / p)
        return np.column_stack([self.coreset.A, self.coreset.b]) * scales[:, None]

    def standing_for_all(self) -> Rows:
        """Rows whose Gram matrix estimates that of all of A."""
        return one_response(self.coreset.A, self.counts, self.scales * np.sqrt(self.counts))


def default_rows(job: Job, tau: float | None = None) -> int:
    """Enough for an excess loss of a few tenths of a percent, which falls like d/r."""
    tau = tau or job.objective.tau
    return math.ceil(max(2000, 400 * job.source.width) / (2 * math.sqrt(tau * (1 - tau))))


def draw_coreset(job: Job, recipe: Recipe, r: int) -> tuple[Sample, tuple[int, ...]]:
    """A coreset of r rows with A's rank, and A's dependent columns."""
    if job.sketch is not None:
        recipe = replace(recipe, conditioner=job.sketch, insists=False)
    seed = child_seed(job.seed, "coreset", 1) if recipe.insists else job.seed
    score = _alike if recipe.estimator is None else _scoring_rule(job, recipe, seed)
    sample = _draw(job, score, r, seed)
    dependent_in_sample = partial(job.dependent_in, sample.coreset.A, "The sample")
    if not recipe.insists or not len(sample):
        return sample, dependent_in_sample()
    with suppress(LostRankError):
        rows = sample.standing_for_all()
        frame = find_frame(over(rows), len(rows))
        dependent = frame.dependent and dependent_in_sample()
        variance = (sample.counts - 1) @ frame.columns(rows).squared_norms()
        if variance <= _LOPSIDED * frame.rank * job.source.n / r:
            return sample, dependent
    truth = column_basis(job.factor[:, : job.source.d], rows=job.source.n)
    if r < truth.rank:
        dependent_in_sample(f"Raise r to at least {truth.rank}.")
    seed = child_seed(job.seed, "coreset", 2)
    return _draw(job, _spanning_rule(job, truth.transform), r, seed), truth.dependent


def _draw(job: Job, score: Score, r: int, seed: int) -> Sample:
    with job.stage("Sample" if score is _alike else "Score and sample", r) as size:
        kept, counts = sample_pass(job.source, score, r, seed)
        size[0] = len(counts)
    b = kept.B[:, 0] if job.source.responses is None else kept.B
    weights = counts * kept.scales**job.objective.p if job.source.is_weighted else counts
    return Sample(Coreset(kept.rows, weights, kept.A, b, tuple(job.stages)), counts, kept.scales)


def _spanning_rule(job: Job, transform: Array) -> Score:
    """Scores by exact leverage, under which a set of rows that spans A is certain to be drawn.

    A Cauchy sketch misjudges some directions by a large factor. With many small groups and few
    rows for each, that leaves a group with too few rows or none.
    """
    basis = basis_from_sketch(job.factor, n=job.source.n)
    leverage, power = (
        RowNorms(basis.inverse, squared=True),
        min(job.objective.p, _LARGEST_POWER) / 2,
    )
    total, spanning, Q = 0.0, np.empty(0, int), np.empty((0, transform.shape[1]))
    with job.stage("Find rows that span", transform.shape[1]):
        for share, rows, more in job.source.map(partial(_survey, leverage, power, transform)):
            total, spanning, Q = total + share, np.append(spanning, rows), np.vstack([Q, more])
            best = pivot_rows(Q)
            spanning, Q = spanning[best], Q[best]
    return partial(_by_leverage, leverage, power, total / (2 * basis.rank), spanning)


def _survey(
    leverage: Score, power: float, transform: Array, block: Block
) -> tuple[float, Array, Array]:
    Q = block.scaled(transform.T @ block.A.T).T
    best = pivot_rows(Q)
    return float((leverage(block) ** power).sum()), best + block.start, Q[best]


def _by_leverage(leverage: Score, power: float, even: float, certain: Array, block: Block) -> Array:
    """Two thirds of the scores' total follow the loss, and one third is even over directions."""
    values = leverage(block)
    scores, places = values**power + even * values, certain - block.start
    scores[places[(places >= 0) & (places < len(block))]] = _CERTAIN
    return scores


def _alike(block: Block) -> Array:
    block.require_finite()
    return np.sign(block.scaled(np.ones(len(block))))


def _scoring_rule(job: Job, recipe: Recipe, seed: int) -> Score:
    p = min(job.objective.p, _LARGEST_POWER)
    basis = _find_basis(job, recipe.conditioner or sparse_sketch_for(p), recipe.insists, seed)
    score = _scores_in(job, recipe, basis, seed)
    if not recipe.rounds:
        return score
    first = _draw(job, score, second_round_rows(job.source.width), child_seed(seed, "first round"))
    job.dependent_in(first.coreset.A, "The first sample", "Draw again.")
    with job.stage("Round the sample", job.source.width):
        basis = round_ball(first.weighted(p), p).basis if len(first) else basis
    return _scores_in(job, recipe, basis, child_seed(seed, "second round"))


def _scores_in(job: Job, recipe: Recipe, basis: Basis, seed: int) -> Score:
    p = min(job.objective.p, _LARGEST_POWER)
    if recipe.estimator == "exact" and p in (1, 2) and basis.rank:
        score: Score = RowNorms(basis.inverse, squared=p == 2)
    else:
        estimator = recipe.estimator or "exact"
        scorer = row_scorer(basis, n=job.source.n, p=p, estimator=estimator, seed=seed)
        score = partial(_on_joined, scorer)
    if basis.dependent and basis.rank < job.rank(job.source.width):
        return partial(_with_missed_rows, score, basis)
    return score


def _find_basis(job: Job, conditioner: str, insists: bool, seed: int) -> Basis:
    """A basis of [A B]."""
    n, width, p = job.source.n, job.source.width, job.objective.p
    check_name("conditioner", conditioner, CONDITIONERS)
    if conditioner in SKETCHES:
        rows = _rows_with_repair(width) if insists else None
        S = conditioning_sketch(conditioner, n=n, d=width, p=p, r=rows, seed=seed, **job.options)
        with job.stage("Sketch", S.shape[0]):
            small = sketch_pass(job.source, S)
        if not insists:
            advice = lost_rank_advice(conditioner) if conditioner == "fct2" else ""
            job.dependent_in(small, "The conditioning sketch", advice)
    elif conditioner == "none" and not job.options:
        return identity_basis(width)
    elif conditioner == "qr" and not job.options:
        small = job.factor
    else:
        with job.stage("Condition", width):
            X = gather(job.source, f"The conditioner {conditioner!r}").joined
            return find_basis(X, method=conditioner, p=p, seed=seed, **job.options)
    with job.stage("Condition", width):
        return basis_from_sketch(small, n=n)


def _rows_with_repair(width: int) -> int:
    """A sketch whose collisions get repaired needs rows in proportion to d, not d²."""
    return max(256, 4 * width, min(32 * width, BLOCK_ENTRIES // width))


class RowNorms:
    """Gives a block's ‖Uᵢ‖₁, or ‖Uᵢ‖₂² if `squared`, for U = [A B]·inverse.

    If `inverse` has rows for A alone, B is left out.
    """

    def __init__(self, inverse: Array, *, squared: bool = False) -> None:
        # R⁻¹ is triangular, so its early columns need only the early columns of the block. They
        # are the cheapest place for the padding.
        padding = -inverse.shape[1] % WIDTH
        self._inverse, self._squared = np.roll(in_lanes(inverse), padding, axis=1), squared
        is_used = self._inverse.reshape(len(inverse), -1, WIDTH).any(axis=2)
        self._depths = len(inverse) - np.flip(is_used, axis=0).argmax(axis=0)

    def __call__(self, block: Rows) -> Array:
        norms = np.empty(len(block))
        basis_norms(block.A, block.B, self._inverse, self._depths, self._squared, norms)
        if block.scales is not None:
            norms *= block.scales**2 if self._squared else block.scales
        return norms


def _on_joined(scorer: Callable[[Array], Array], block: Block) -> Array:
    return scorer(block.joined)


def _with_missed_rows(score: Score, basis: Basis, block: Block) -> Array:
    """Rows that the sketch lost to a collision have no score in its basis, and matter most."""
    return score(block) + _CERTAIN * basis.missed(block.joined)
