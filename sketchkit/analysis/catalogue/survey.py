"""Every embedding measured on one matrix, to set beside what its theorem says."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from sketchkit.analysis.shared.bands import quantiles
from sketchkit.analysis.shared.distortion import distortion
from sketchkit.analysis.shared.subspace import Subspace
from sketchkit.checks import Array, check_integer, check_name, dense_matrix
from sketchkit.conditioning.condition_number import L1Ball
from sketchkit.conditioning.factor import basis_from_sketch
from sketchkit.randomness import child_seed
from sketchkit.sketches.base import Sketch
from sketchkit.sketches.catalogue import SKETCHES, make_sketch
from sketchkit.sketches.hashed import HashedSketch

_HASHED_COLUMNS_COUNTED = 2**14
_DENSE_COLUMNS_COUNTED = 4


@dataclass(frozen=True)
class Measured:
    """One embedding's draws so far. A draw that lost rank has the value ∞."""

    values: tuple[float, ...]
    is_exact: bool  # otherwise the values are lower bounds
    non_zeros: float  # a column, in the first draw
    seconds: float  # the best time to make S and apply it

    @property
    def quartiles(self) -> Array:
        return quantiles(self.values, (0.25, 0.5, 0.75))

    @property
    def median(self) -> float:
        return float(self.quartiles[1])

    @property
    def failed(self) -> int:
        return sum(map(math.isinf, self.values))


@dataclass(frozen=True)
class Survey:
    names: tuple[str, ...]
    measured: Mapping[str, Measured]  # those of `names` that have had a draw
    done: float

    @property
    def ranked(self) -> list[str]:
        """The embeddings that have had a draw, from the least median to the greatest."""
        return sorted(self.measured, key=lambda name: self.measured[name].median)

    def best(self, *, among: Callable[[str], bool] = lambda name: True) -> tuple[str | None, float]:
        """The embedding with the least median, and that median. (None, ∞) if all lost rank."""
        medians = {name: one.median for name, one in self.measured.items() if among(name)}
        least = min(medians.values(), default=math.inf)
        return (min(medians, key=medians.__getitem__) if least < math.inf else None), least

    @property
    def failed(self) -> int:
        return sum(one.failed for one in self.measured.values())


def is_sparse(name: str) -> bool:
    return SKETCHES[name].info.is_hashed


def non_zeros_a_column(sketch: Sketch) -> float:
    """The mean over the first columns of S, or over all of them for a row sampler."""
    if isinstance(sketch, HashedSketch):
        columns = min(sketch.n, _HASHED_COLUMNS_COUNTED)
    else:
        columns = sketch.n if sketch.info.is_hashed else min(sketch.n, _DENSE_COLUMNS_COUNTED)
    return len(sketch.entries(0, columns)[0]) / columns


def _measurer(A: Array, measure: str, p: float) -> Callable[[Array], tuple[float, bool]]:
    """A function from SA to its value and whether that is exact. A is prepared only once."""
    if measure == "conditioning":
        ball = L1Ball(A)
        return lambda SA: (ball.condition_number(basis_from_sketch(SA, n=len(A))), True)
    space = Subspace(A, p)

    def kappa(SA: Array) -> tuple[float, bool]:
        found = distortion(space, SA, p, effort="quick")
        return found.kappa, found.exact

    return kappa


def survey(
    A: Any,
    *,
    r: int,
    measure: str = "distortion",
    p: float = 1,
    draws: int = 5,
    seed: int = 0,
    names: Iterable[str] = SKETCHES,
) -> Iterator[Survey]:
    """An ever fuller record after each draw of each embedding, at its default options.

    `measure` is "distortion" for κ in ℓp, or "conditioning" for κ̄₁ of A R⁻¹, where SA = QR.
    """
    A, names = dense_matrix("A", A), tuple(names)
    evaluate = _measurer(A, check_name("measure", measure, ("distortion", "conditioning")), p)
    runs = [(draw, name) for draw in range(check_integer("draws", draws, 1)) for name in names]
    measured: dict[str, Measured] = {}
    for count, (draw, name) in enumerate(runs, 1):
        began = time.perf_counter()
        sketch = make_sketch(
            name, r=r, n=len(A), d=A.shape[1], p=p, seed=child_seed(seed, "survey", draw)
        )
        SA = sketch @ A
        seconds = time.perf_counter() - began
        value, is_exact = evaluate(SA)
        old = measured.get(name) or Measured((), True, non_zeros_a_column(sketch), math.inf)
        new = replace(
            old,
            values=(*old.values, value),
            is_exact=old.is_exact and is_exact,
            seconds=min(old.seconds, seconds),
        )
        measured = measured | {name: new}
        yield Survey(names, measured, count / len(runs))
