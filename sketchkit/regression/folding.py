"""Exact ℓ₁ and quantile regression from a rough fit, by folding away the rows that are far from it.

A row's residual enters the loss linearly as long as its sign holds. So the rows safely above or
below the rough fit can be summed into one linear term. The small problem's optimum is a lower bound
however the rows were sorted, and it is the true optimum once no folded row has changed sign
(Portnoy and Koenker 1997). The sum is taken in twice the usual precision, for it cancels the kept
rows' share almost wholly.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.folding import check_rows, fold_rows
from sketchkit.kernels.lanes import WIDTH
from sketchkit.kernels.row_passes import pinball_sum
from sketchkit.kernels.row_tiles import STRIDE
from sketchkit.kernels.threads import run_parts
from sketchkit.regression.coresets import Sample
from sketchkit.regression.guesses import Guess, RoughFit, Target, fit_roughly, kept_rows
from sketchkit.regression.job import Job
from sketchkit.sketches.operands import aligned_zeros
from sketchkit.solvers.frame import Frame, column_lengths, find_frame
from sketchkit.solvers.proof import TOLERANCE
from sketchkit.solvers.quantile import Problem, UnbalancedError
from sketchkit.solvers.rank import EPSILON
from sketchkit.solvers.rows import Rows, Sums, depths_of, over, stack_rows
from sketchkit.solvers.solution import Optimum
from sketchkit.streams.passes import can_gather
from sketchkit.streams.sources import Block, DataChangedError

_MOST_REPAIRS = 5
_MOST_ENTRIES_KEPT = 1 << 24  # by the targets that share a pass


@dataclass(frozen=True)
class Folded:
    """A small problem, or a change to one: rows to solve on, and uᵀ[A b] of the others."""

    positions: Array
    copies: tuple[Rows, ...]  # of those rows, unless they can be had in place
    sums: Sums

    @classmethod
    def join(cls, parts: Sequence["Folded"]) -> "Folded":
        positions = np.concatenate([part.positions for part in parts])
        copies = tuple(rows for part in parts for rows in part.copies)
        return cls(positions, copies, Sums.total([part.sums for part in parts]))


@dataclass(frozen=True)
class Trial:
    """The solution of a small problem, to be checked on all the rows."""

    guess: Guess
    coef: Array
    lower: float | None = None  # None if the small problem had no optimum
    precise: bool = False  # whether residuals need twice the precision
    floor: float = 0.0


@dataclass
class Search:
    """The state of the search for one target. It has failed once its rows are too many."""

    rough: RoughFit
    wanted: int
    guess: Guess
    small: Folded | None = None
    repairs: int = 0
    optimum: Optimum | None = None
    solved: list[int] = field(default_factory=list)  # the rows of each small problem so far

    def goes_on(self, most: float, spare: float) -> bool:
        """A band may hold `most` rows. Tries after the second may solve on `spare` together."""
        rows = self.wanted if self.small is None else len(self.small.positions)
        is_cheap = sum([*self.solved, rows][2:]) <= spare
        return self.optimum is None and self.wanted <= most and is_cheap

    def widen(self) -> None:
        self.wanted *= 3
        self.guess, self.small, self.repairs = self.rough.keeping(self.wanted), None, 0


def solve_by_folding(
    job: Job, sample: Sample, targets: Sequence[Target]
) -> tuple[list[Optimum | None], Frame]:
    """Each target's least pinball loss, or None where folding saves nothing; and A's frame."""
    n, d = job.source.n, job.source.d
    frame = find_frame(over(sample.standing_for_all()), len(sample))
    if frame.dependent:
        frame = job.frame
    if not frame.rank:
        return [None] * len(targets), frame
    with job.stage("Solve the coreset", d, len(targets)):
        searches = []
        for rough in fit_roughly(sample, frame, targets, job.seed):
            wanted = min(kept_rows(n, d, rough.guess.target.tau, len(sample)), (n - 1) // 2)
            searches.append(Search(rough, wanted, rough.keeping(wanted)))
    for search in searches:
        if not search.rough.distances.any():  # the coreset lies on the guess, so perhaps all do
            trial = Trial(search.guess, search.guess.coef, precise=True)
            with job.stage("Check every sign", n, 1):
                if not sum(job.source.map(partial(_block_loss, trial))):
                    search.optimum = Optimum(trial.coef, 0.0, 0.0, len(sample))
    # Further tries with many rows cost more than solving the whole, where that can be done.
    spare = n / 5 if can_gather(job.source) and not job.r else math.inf
    most = max(min(spare, n / 2), *(search.wanted for search in searches))
    while waiting := [search for search in searches if search.goes_on(most, spare)]:
        held = np.cumsum([search.wanted * (d + 2) for search in waiting])
        _advance(job, frame, waiting[: max(1, int(np.searchsorted(held, _MOST_ENTRIES_KEPT)))])
    return [search.optimum for search in searches], frame


def _advance(job: Job, frame: Frame, searches: list[Search]) -> None:
    """Fold where that is due, solve, and check: two passes at most, for all the searches."""
    n, d, whole = job.source.n, job.source.d, job.source.in_place()
    if due := [search for search in searches if search.small is None]:
        with job.stage("Fold the far rows", 0, d + 1) as size:
            guesses = [search.guess for search in due]
            blocks = job.source.map(partial(_fold_block, guesses, whole is None))
            smalls = map(Folded.join, zip(*blocks, strict=True))
            for search, small in zip(due, smalls, strict=True):
                search.small, size[0] = small, max(size[0], len(small.positions) + 1)
    with job.stage("Solve the folded problem", d, len(searches)):
        trials = run_parts(partial(_solve_small, frame, n, whole), searches)
    with job.stage("Check every sign", n, len(searches)):
        verdicts = [_Verdict(search) for search in searches]
        for results in job.source.map(partial(_check_block, trials)):
            for verdict, result in zip(verdicts, results, strict=True):
                verdict.add(*result)
        for verdict, trial in zip(verdicts, trials, strict=True):
            verdict.settle(trial)


def _for_kernel(guesses: Sequence[Guess], block: Block) -> tuple[Array, ...]:
    """The first arguments of both kernels."""
    jitters, none = np.array([guess.jitter for guess in guesses]), np.empty(0)
    return (
        *(block.A, block.B, none if block.scales is None else block.scales),
        guesses[0].noise(block.start, len(block)) if jitters.any() else none,
        np.array([guess.coef for guess in guesses]),
        np.array([guess.target.response for guess in guesses]),
        jitters,
        np.array([guess.target.tau for guess in guesses]),
    )


def _tile(block: Block, spare: int) -> Array:
    return aligned_zeros(block.A.shape[1] + block.B.shape[1] + spare, STRIDE)


def _fold_block(guesses: Sequence[Guess], copies_rows: bool, block: Block) -> list[Folded]:
    (n, d), bands = block.A.shape, np.array([guess.band for guess in guesses])
    rank = len(guesses[0].spread)
    roots = np.zeros((block.B.shape[1], rank + rank % 2, d))
    for guess in guesses:
        roots[guess.target.response, rank % 2 :] = guess.spread
    depths, tile = depths_of(roots), _tile(block, spare=len(roots) + 2)
    kept, sums = np.empty((len(guesses), n), bool), np.zeros((len(guesses), 3, (d + 1) * WIDTH))
    fold_rows(*_for_kernel(guesses, block), bands, roots, depths, tile, kept, sums)
    smalls = []
    for guess, rows, lanes in zip(guesses, map(np.flatnonzero, kept), sums, strict=True):
        copies = (block.take(rows, guess.target.response),) if copies_rows else ()
        smalls.append(Folded(rows + block.start, copies, Sums.of_lanes(lanes, n)))
    return smalls


def _solve_small(frame: Frame, n: int, whole: Block | None, search: Search) -> Trial:
    guess, small = search.guess, search.small
    assert small is not None
    response = guess.target.response
    rows = stack_rows(small.copies) if whole is None else whole.take(small.positions, response)
    if not len(rows):
        return Trial(guess, guess.coef)
    own = replace(frame, lengths=column_lengths(rows))
    Q = own.columns(rows)
    if not (own := own.proved(Q.gram(), len(rows))).least:  # these rows do not span A
        return Trial(guess, guess.coef)
    problem = Problem(rows, guess.target.tau, own, Q, small.sums)
    try:
        solution = problem.solve(start=guess.coef)
    except UnbalancedError as runaway:
        return Trial(guess, runaway.coef)
    precise = frame.needs_precision(solution.coef, n, 1, solution.loss)
    floor = frame.spacing(solution.coef, n)
    return Trial(guess, solution.coef, solution.lower, precise, floor)


def _block_loss(trial: Trial, block: Block) -> float:
    target = trial.guess.target
    return pinball_sum(block.residual(target.response, trial.coef, trial.precise), target.tau)


def _check_block(trials: Sequence[Trial], block: Block) -> list[tuple[float, Array, Rows, Array]]:
    """Each trial's loss; and the positions, rows and noise where the sign is not the guess's."""
    guesses, found = [trial.guess for trial in trials], np.array([trial.coef for trial in trials])
    slacks, losses = np.array([guess.slack for guess in guesses]), np.zeros(len(trials))
    crossed, given = np.empty((len(trials), len(block)), bool), _for_kernel(guesses, block)
    check_rows(*given, slacks, found, _tile(block, spare=2), crossed, losses)
    results, noise = [], given[3]
    for trial, rough, places in zip(trials, losses, map(np.flatnonzero, crossed), strict=True):
        loss = _block_loss(trial, block) if trial.precise else float(rough)
        rows = block.take(places, trial.guess.target.response)
        results.append(
            (loss, places + block.start, rows, noise[places] if len(noise) else 0.0 * places)
        )
    return results


class _Verdict:
    """Collects the loss of a trial, and the folded rows that crossed, until those are too many."""

    def __init__(self, search: Search) -> None:
        assert search.small is not None
        self._search, self._small = search, search.small
        self._kept = np.append(np.sort(search.small.positions, kind="stable"), -1)
        self._loss, self._room = 0.0, search.wanted
        self._crossed: list[Folded] = []

    def add(self, loss: float, positions: Array, rows: Rows, noise: Array) -> None:
        self._loss += loss
        folded = np.flatnonzero(
            self._kept[np.searchsorted(self._kept[:-1], positions)] != positions
        )
        self._room -= len(folded)
        if not len(folded) or self._room < 0:
            return
        guess, rows = self._search.guess, rows.take(folded, 0)
        old = rows.B[:, 0] - rows.A @ guess.coef + guess.jitter * noise[folded]
        terms = np.abs(rows.B[:, 0]) + np.abs(rows.A) @ np.abs(guess.coef)
        if (np.abs(old) <= (len(guess.coef) + 2) * EPSILON * terms).any():
            self._room = -1  # rounding may have folded this row on the other side
        out_of_the_sum = rows.sums(0, (old <= 0) - guess.target.tau)
        self._crossed.append(Folded(positions[folded], (rows,), out_of_the_sum))

    def settle(self, trial: Trial) -> None:
        search, is_clean = self._search, self._room == self._search.wanted
        search.solved.append(len(self._small.positions))
        if trial.lower is not None:
            if not self._loss >= trial.lower * (1 - 100 * TOLERANCE):
                raise DataChangedError("the loss is below what the earlier rows allow")
            found = Optimum(
                trial.coef, self._loss, trial.lower, len(self._small.positions) + 1, trial.floor
            )
            if is_clean or (trial.guess.jitter and found.gap <= TOLERANCE * found.loss):
                search.optimum, search.small = found, None
                return
        if is_clean or self._room < 0 or search.repairs == _MOST_REPAIRS:
            search.widen()
        else:
            search.small = Folded.join([self._small, *self._crossed])
            search.repairs += 1
