"""One regression in progress: its rows, its loss, and the stages so far."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np

from sketchkit.checks import Array, check_real
from sketchkit.conditioning.factor import LostRankError
from sketchkit.kernels.row_passes import pinball_sum
from sketchkit.regression.results import Coreset, Stage
from sketchkit.solvers.frame import Frame, find_frame
from sketchkit.solvers.lp_norm import solve_lp
from sketchkit.solvers.quantile import check_quantile, solve_quantile
from sketchkit.solvers.rank import column_basis
from sketchkit.solvers.solution import Solution, lp_norm
from sketchkit.streams.passes import factor_pass
from sketchkit.streams.sources import Block, RowSource


@dataclass(frozen=True)
class Objective:
    """‖r‖ₚ, or the pinball loss if there is a quantile."""

    p: float
    quantile: float | None

    @classmethod
    def checked(cls, p: float, quantile: float | None) -> "Objective":
        p = check_real("p", p, 1)
        if quantile is not None and p != 1:
            raise ValueError(f"A quantile goes with p = 1 only; got quantile={quantile}, p={p:g}.")
        return cls(p, None if quantile is None else check_quantile(quantile))

    @property
    def tau(self) -> float:
        return self.quantile or 0.5

    @property
    def per_pinball(self) -> float:
        """At p = 1, the loss as a multiple of the pinball loss at `tau`."""
        return 1.0 if self.quantile else 2.0

    def solve(self, A: Array, b: Array) -> Solution:
        return solve_quantile(A, b, self.quantile) if self.quantile else solve_lp(A, b, self.p)

    def loss(self, residual: Array) -> float:
        if self.p == 1:
            return self.per_pinball * pinball_sum(residual, self.tau)
        return lp_norm(residual, self.p)

    def total(self, losses: Any) -> float:
        """The loss of a whole from those of its parts, be they blocks or responses."""
        return lp_norm(np.array(losses), self.p)


@dataclass(frozen=True)
class Answer:
    """What a pipeline found. `loss` is None if it has not yet been measured on all rows."""

    coef: Array  # d × responses
    rows_used: int
    dependent: tuple[int, ...]
    loss: float | None = None
    gap: float | None = None
    coreset: Coreset | None = None


@dataclass
class Job:
    source: RowSource
    objective: Objective
    r: int | None
    sketch: str | None
    options: Mapping[str, Any]
    seed: int
    progress: Callable[[str], object] | None
    stages: list[Stage] = field(default_factory=list)

    @property
    def responses(self) -> range:
        return range(self.source.width - self.source.d)

    @contextmanager
    def stage(self, name: str, rows: int, columns: int | None = None) -> Iterator[list[int]]:
        """Time a step. It may correct the size that it is handed."""
        if self.progress:
            self.progress(name)
        size = [rows, self.source.width if columns is None else columns]
        began = time.perf_counter()
        yield size
        self.stages.append(Stage(name, (size[0], size[1]), time.perf_counter() - began))

    @cached_property
    def factor(self) -> Array:
        """The R of [A B] = QR. It costs a pass, so it is asked for only when rank is in doubt."""
        with self.stage("Factor all rows", self.source.width):
            return factor_pass(self.source)

    @cached_property
    def frame(self) -> Frame:
        """The frame of all the rows."""
        factor = self.factor[:, : self.source.d] if "factor" in vars(self) else None
        return find_frame(self.over_rows, self.source.n, factor)

    def over_rows(self, task: Callable[[Block], Any]) -> Iterable[Any]:
        """A pass for a solver, which takes the data to be finite."""
        return self.source.map(partial(_on_finite_rows, task))

    def rank(self, columns: int) -> int:
        """The true rank of the first `columns` columns of [A B]."""
        return column_basis(self.factor[:, :columns], rows=self.source.n).rank

    def column_names(self, columns: tuple[int, ...]) -> tuple[int | str, ...]:
        names = self.source.columns
        return columns if names is None else tuple(names[j] for j in columns)

    def dependent_in(self, small: Array, what: str, advice: str = "") -> tuple[int, ...]:
        """The dependent columns of A, found on a small stand-in that must not have lost rank."""
        d = self.source.d
        found = column_basis(small[:, :d], rows=self.source.n)
        if not found.dependent:
            return ()
        truth = column_basis(self.factor[:, :d], rows=self.source.n)
        if found.rank < truth.rank:
            lost = self.column_names(tuple(sorted({*found.dependent} - {*truth.dependent})))
            advice = advice or (
                "Raise r, draw again, or use the method 'sample' with its default sketch, which "
                "seeks out rare rows."
            )
            raise LostRankError(
                f"{what} of {len(small):,} rows lost rank: it has rank {found.rank} where A has "
                f"{truth.rank}, so it cannot fit column {lost[0]!r}. {advice}"
            )
        return truth.dependent

    def measure(self, objective: Objective, coef: Array) -> float:
        """The loss on all rows."""
        with self.stage("Measure the loss", self.source.n, len(self.responses)):
            return objective.total(list(self.source.map(partial(_block_loss, objective, coef))))


def _on_finite_rows(task: Callable[[Block], Any], block: Block) -> Any:
    result = task(block)
    if isinstance(result, np.ndarray) and not np.isfinite(result).all():
        block.require_finite()
    return result


def _block_loss(objective: Objective, coef: Array, block: Block) -> float:
    losses = [objective.loss(block.residual(j, x)) for j, x in enumerate(coef.T)]
    block.vouch(losses)
    return objective.total(losses)
