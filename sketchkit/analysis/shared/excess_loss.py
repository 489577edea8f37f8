"""How much worse than the optimum a randomized fit is, for one draw and over many."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sketchkit.analysis.shared.bands import Bands, quartile_bands
from sketchkit.checks import Array, check_integer
from sketchkit.conditioning.factor import LostRankError
from sketchkit.randomness import child_seed
from sketchkit.regression.fit import fit
from sketchkit.regression.job import Objective
from sketchkit.regression.results import Fit
from sketchkit.solvers.solution import ConvergenceError, lp_norm

_QUICK = 0.02  # seconds; an exact fit this quick is timed again in every round


@dataclass(frozen=True)
class Attempt:
    """One draw. If it failed, `excess` is ∞, `fit` is None and `failure` says why."""

    excess: float
    fit: Fit | None
    failure: str | None = None

    @property
    def seconds(self) -> float:
        return math.nan if self.fit is None else self.fit.seconds


def loss_of(A: Array, b: Array, x: Array, *, p: float = 1, quantile: float | None = None) -> float:
    """The loss that `fit` would report for the coefficients x."""
    return Objective.checked(p, quantile).loss(b - A @ x)


def relative_excess(loss: float, optimum: float, b: Array, p: float = 1) -> float:
    """loss/optimum − 1, or 0 if the difference is lost in the rounding of the residuals."""
    rounding = 1e-13 * lp_norm(b, p)
    if loss - optimum <= rounding + 1e-10 * optimum:
        return 0.0
    return (loss - optimum) / max(optimum, rounding)


def excess_loss(A: Array, b: Array, optimum: float, **arguments: Any) -> Attempt:
    """Run `fit(A, b, **arguments)` against the optimal loss. Bad arguments still raise."""
    try:
        found = fit(A, b, **arguments)
    except (LostRankError, ConvergenceError) as error:
        return Attempt(math.inf, None, str(error))
    return Attempt(relative_excess(found.loss, optimum, b, arguments.get("p", 1)), found)


@dataclass(frozen=True)
class Entrant:
    """A method to be tried at each r in `sizes`, with further arguments for `fit`."""

    sizes: tuple[int, ...]
    arguments: Mapping[str, Any]


@dataclass(frozen=True)
class Contest:
    """By method, against r. A failed draw ranks last in `excess`, and has no time.

    Each time is the least over the draws, which says most about the method on a busy machine.
    """

    excess: Mapping[str, Bands]
    seconds: Mapping[str, Array]
    exact_seconds: float
    done: float

    def median_at(self, method: str, r: int) -> float:
        """NaN if the method was not tried at that r."""
        bands = self.excess[method]
        return float(bands.median[bands.x == r][0]) if r in bands.x else math.nan

    @property
    def failed(self) -> int:
        return sum(int(bands.failed.sum()) for bands in self.excess.values())

    @property
    def draws(self) -> int:
        return sum(int(bands.draws.sum()) for bands in self.excess.values())


def ladder(n: int, d: int, r: int) -> tuple[int, ...]:
    """r, and about five powers of two from 2d to n/2. Those next to r make way for it."""
    first = (2 * d - 1).bit_length()
    last = min(n.bit_length() - 2, first + 8)
    powers = [2**k for k in range(first, last + 1, 2 if last - first > 6 else 1)]
    return tuple(sorted({r, *(size for size in powers if not r / 1.3 < size < r * 1.3)}))


def contest(
    A: Array, b: Array, entrants: Mapping[str, Entrant], *, p: float = 1, draws: int, seed: int = 0
) -> Iterator[Contest]:
    """Fit by each method at each of its sizes, `draws` times over.

    Yields after every fit, though the bands change only when a round is complete. A draw's seed
    depends on r, so the points of a curve are independent.
    """
    draws = check_integer("draws", draws, 1)
    exact = fit(A, b, p=p)
    exact_seconds = exact.seconds
    cells = [(method, r) for method, entrant in entrants.items() for r in entrant.sizes]
    excesses: dict[tuple[str, int], list[float]] = {cell: [] for cell in cells}
    times = dict.fromkeys(cells, math.nan)

    def record(done: float) -> Contest:
        bands, seconds = {}, {}
        for name, entrant in entrants.items():
            bands[name] = quartile_bands(entrant.sizes, [excesses[name, r] for r in entrant.sizes])
            seconds[name] = np.array([times[name, r] for r in entrant.sizes])
        return Contest(bands, seconds, exact_seconds, done)

    result = record(0.0)
    for draw in range(draws):
        for index, (method, r) in enumerate(cells):
            arguments = {"method": method, "p": p, "r": r, **entrants[method].arguments}
            drawn = child_seed(seed, "contest", draw, r)
            attempt = excess_loss(A, b, exact.loss, seed=drawn, **arguments)
            excesses[method, r].append(attempt.excess)
            times[method, r] = np.fmin(times[method, r], attempt.seconds)
            yield replace(result, done=(draw + index / len(cells)) / draws)
        if draw < 2 or exact_seconds < _QUICK:
            exact_seconds = min(exact_seconds, fit(A, b, p=p).seconds)
        result = record((draw + 1) / draws)
        yield result
