"""Several responses on one coreset, against a coreset for each (Clarkson et al. 2013, §4.3.1)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from sketchkit.analysis.shared.bands import quantiles
from sketchkit.analysis.shared.excess_loss import excess_loss, loss_of, relative_excess
from sketchkit.checks import Array, check_integer
from sketchkit.data.problems import make_response
from sketchkit.randomness import child_seed
from sketchkit.regression.fit import fit


def with_more_responses(A: Array, b: Array, count: int, *, seed: int = 0, **response: Any) -> Array:
    """b and further simulated responses, `count` in all, each with its own outliers."""
    seeds = [child_seed(seed, "response", j) for j in range(1, check_integer("count", count, 1))]
    return np.column_stack([b, *(make_response(A, seed=own, **response).b for own in seeds)])


@dataclass(frozen=True)
class Plan:
    """One way to fit the responses."""

    excesses: Array  # one for each response so far; ∞ where the draw failed
    rows: int  # the distinct rows of A that were kept
    seconds: float

    @property
    def median(self) -> float:
        return float(quantiles(self.excesses, [0.5])[0])


@dataclass(frozen=True)
class Sharing:
    shared: Plan
    separate: Plan
    done: float


def sharing(
    A: Array, B: Array, *, p: float = 1, seed: int = 0, **sampling: Any
) -> Iterator[Sharing]:
    """Both plans, a response at a time. `sampling` has `fit`'s method, r and sketch."""
    together = fit(A, B, p=p, seed=seed, **sampling)
    shared, separate = [], []
    rows: set[int] = set()
    seconds = 0.0
    for j, b in enumerate(B.T):
        optimum = fit(A, b, p=p).loss
        shared.append(relative_excess(loss_of(A, b, together.coef[:, j], p=p), optimum, b, p))
        alone = excess_loss(A, b, optimum, p=p, seed=child_seed(seed, "alone", j), **sampling)
        separate.append(alone.excess)
        if alone.fit is not None and alone.fit.rows is not None:
            rows.update(alone.fit.rows.tolist())
            seconds += alone.seconds
        yield Sharing(
            shared=Plan(np.array(shared), together.rows_used, together.seconds),
            separate=Plan(np.array(separate), len(rows), seconds or math.nan),
            done=(j + 1) / B.shape[1],
        )
