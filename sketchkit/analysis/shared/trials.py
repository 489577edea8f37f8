"""One measurement of one embedding on one matrix, and many of them run a little at a time."""

import math
import time
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from sketchkit.analysis.shared.distortion import distortion
from sketchkit.analysis.shared.embeddings import EMBEDDINGS, make_embedding, sampler_scores
from sketchkit.analysis.shared.excess_loss import loss_of, relative_excess
from sketchkit.analysis.shared.subspace import Subspace
from sketchkit.checks import Array, check_integer, check_name
from sketchkit.data.matrices import make_matrix
from sketchkit.data.problems import make_response
from sketchkit.data.tables import TABLES, load_table
from sketchkit.options import resolve_options
from sketchkit.randomness import child_seed
from sketchkit.regression.fit import fit
from sketchkit.sketches.base import Sketch, TooFewRowsError
from sketchkit.sketches.catalogue import make_sketch
from sketchkit.solvers.lp_norm import solve_lp
from sketchkit.solvers.solution import ConvergenceError

QUANTITIES: Mapping[str, str] = {
    "distortion": "Distortion",
    "regression": "Regression error",
    "time": "Time",
}
OUTLIERS = 0.05  # the share in the response that is made for a random matrix
STEP_SECONDS = 0.03


@dataclass(frozen=True, kw_only=True, eq=False)
class Setup:
    """A matrix and a size of sketch. `matrix` is a name from `MATRICES`, or a pair (A, b).

    A table or a pair is cut to n evenly spaced rows and its first d columns. `sketch_options` maps
    an embedding's name to its settings, and `s` overrides them in every embedding that has one.
    """

    matrix: str | tuple[Array, Array]
    n: int
    d: int
    r: int
    p: float = 1.0
    seed: int = 0
    s: int | None = None
    matrix_options: Mapping[str, Any] = field(default_factory=dict)
    sketch_options: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    @property
    def is_table(self) -> bool:
        return not isinstance(self.matrix, str) or self.matrix in TABLES

    def changed(self, name: str, value: float) -> "Setup":
        """With one of r, d, n, s, p and alpha set to `value`."""
        if name == "alpha":
            return replace(self, matrix_options={**self.matrix_options, name: value})
        return replace(self, **{name: value})  # type: ignore[arg-type]

    def options_of(self, name: str) -> dict[str, Any]:
        known = EMBEDDINGS[check_name("embedding", name, EMBEDDINGS)].options
        options = dict(self.sketch_options.get(name, {}))
        if self.s is not None and has_sparsity(name):
            options["s"] = self.s
        return resolve_options(name, known, options)

    def sketch(self, name: str, seed: int = 0) -> Sketch | None:
        """A draw of an oblivious family, or None if it cannot be built with so few rows."""
        options = self.options_of(name)
        try:
            return make_sketch(name, r=self.r, n=self.n, d=self.d, p=self.p, seed=seed, **options)
        except TooFewRowsError:
            return None


def has_sparsity(name: str) -> bool:
    return any(option.name == "s" for option in EMBEDDINGS[name].options)


@dataclass(frozen=True, eq=False)
class Trial:
    """What to measure: κ, the excess loss of sketch-and-solve, or the seconds to make SA."""

    setup: Setup
    embedding: str
    quantity: str
    effort: str = "quick"  # of the search for κ

    @property
    def problem_key(self) -> Hashable:
        setup = self.setup
        return setup.n, setup.d, setup.p, tuple(setup.matrix_options.items())


class Problem:
    """One matrix, and what all the draws on it share."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._scores: dict[str, Array] = {}
        self._b: Array | None = None
        matrix, n, d = setup.matrix, setup.n, setup.d
        if isinstance(matrix, str) and not setup.is_table:
            self.A = make_matrix(matrix, n=n, d=d, seed=setup.seed, **setup.matrix_options)
            return
        A, b = (load_table(matrix).A, load_table(matrix).b) if isinstance(matrix, str) else matrix
        rows = np.arange(check_integer("n", n, 1, len(A))) * len(A) // n
        self.A = np.ascontiguousarray(A[rows, : check_integer("d", d, 1, A.shape[1])])
        self._b = b[rows]

    @cached_property
    def _space(self) -> Subspace:
        return Subspace(self.A, self._setup.p)

    @cached_property
    def _solved(self) -> tuple[Array, float]:
        """b, and the least loss."""
        b, setup = self._b, self._setup
        if b is None:
            b = make_response(self.A, outliers=OUTLIERS, seed=setup.seed).b
        return b, fit(self.A, b, p=setup.p).loss

    def measure(self, trial: Trial, seed: int) -> float:
        """The trial's quantity for one draw: ∞ if the draw loses rank or cannot be made."""
        if check_name("quantity", trial.quantity, QUANTITIES) == "time":
            return self._seconds(trial, seed)
        if trial.setup.r < self._space.rank or (S := self._draw(trial, seed)) is None:
            return math.inf
        if trial.quantity == "distortion":
            return distortion(self._space, S @ self.A, self._space.p, effort=trial.effort).kappa
        return self._excess_loss(S)

    def _draw(self, trial: Trial, seed: int) -> Any:
        name, setup = trial.embedding, trial.setup
        if not EMBEDDINGS[name].has_seen_data:
            return setup.sketch(name, seed)
        if trial.quantity == "time" or name not in self._scores:  # reading A is part of the time
            self._scores[name] = sampler_scores(name, self.A, p=setup.p, seed=setup.seed)
        scores = self._scores[name]
        return make_embedding(name, self.A, r=setup.r, p=setup.p, seed=seed, scores=scores)

    def _excess_loss(self, S: Any) -> float:
        (b, optimum), p = self._solved, self._setup.p
        try:
            solution = solve_lp(S @ self.A, S @ b, p)
        except ConvergenceError:
            return math.inf
        if solution.rank < self._space.rank:
            return math.inf
        return relative_excess(loss_of(self.A, b, solution.coef, p=p), optimum, b, p)

    def _seconds(self, trial: Trial, seed: int) -> float:
        """The better of two runs, so that neither compiling nor a cold cache is counted."""
        best = math.inf
        for _ in range(2):
            began = time.perf_counter()
            if (S := self._draw(trial, seed)) is None:
                break
            S @ self.A
            best = min(best, time.perf_counter() - began)
        return best


@dataclass(frozen=True, eq=False)
class Measurements:
    values: tuple[tuple[float, ...], ...]  # for each trial, its draws so far
    done: float


def run_trials(trials: Sequence[Trial], *, draws: int) -> Iterator[Measurements]:
    """Independent draws of every trial, with a record about every `STEP_SECONDS`.

    Each trial gets one draw, in an order that spreads over the list, before any gets another. So
    the first records are a coarse picture of the last, which does not depend on the clock.
    """
    problems: dict[Hashable, Problem] = {}
    values: list[list[float]] = [[] for _ in trials]
    order = sorted(range(len(trials)), key=lambda index: f"{index:020b}"[::-1])
    total, began = check_integer("draws", draws, 1) * len(trials), time.monotonic()
    for made in range(total):
        draw, index = made // len(trials), order[made % len(trials)]
        trial = trials[index]
        if trial.problem_key not in problems:
            problems[trial.problem_key] = Problem(trial.setup)
        seed = child_seed(trial.setup.seed, "trial", index, draw)
        values[index].append(problems[trial.problem_key].measure(trial, seed))
        if made + 1 == total or time.monotonic() - began >= STEP_SECONDS:
            yield Measurements(tuple(map(tuple, values)), (made + 1) / total)
            began = time.monotonic()
