"""The error as rows are added, and the r that meets a target even where no search can go."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sketchkit.analysis.shared.bands import fit_power_law
from sketchkit.analysis.shared.subspace import Subspace
from sketchkit.analysis.shared.trials import Problem, Setup, Trial
from sketchkit.analysis.tradeoffs.gaussian_law import gaussian_error
from sketchkit.analysis.tradeoffs.least_rows import Search
from sketchkit.analysis.tradeoffs.promises import NEAR_ISOMETRY, promised_distortion
from sketchkit.analysis.tradeoffs.sweep import doublings
from sketchkit.randomness import child_seed

Basis = Literal[
    "measured", "exact law", "interpolated", "extrapolated", "out of reach", "failed a check"
]

RUNG_DRAWS = 20
LAW_SLOPES = {"distortion": -0.5, "regression": -1.0}  # of ε, and of the excess loss, against r
_FITTED_RUNGS = 3
_LEAST_SHARE_OF_SLOPE = 0.7
_MOST_EPSILON = 0.7  # nearer to 1 it saturates, and says little about more rows


def epsilon_of(kappa: float) -> float:
    """After one rescaling, a distortion κ keeps every length within 1 ± ε."""
    return 1 - 2 / (kappa + 1)


def kappa_of(epsilon: float) -> float:
    return (1 + epsilon) / (1 - epsilon)


@dataclass(frozen=True)
class Need:
    """One embedding's errors so far, and in the end its answer."""

    rungs: tuple[int, ...] = ()
    errors: tuple[float, ...] = ()  # the κ or excess loss that nine draws in ten stay within
    rows: float = math.inf
    basis: Basis | None = None  # None until the end
    failed_at: int = 0  # the r at which a search refuted what the rungs suggest

    def with_rung(self, r: int, error: float) -> "Need":
        return replace(self, rungs=(*self.rungs, r), errors=(*self.errors, error))


def has_exact_law(name: str, p: float) -> bool:
    return name == "gaussian" and p == 2


def rung_trials(setup: Setup, name: str, quantity: str) -> list[Trial]:
    """Doublings of r from about 2d to the setup's."""
    rungs = doublings(1.5 * setup.d, setup.r)
    return [Trial(setup.changed("r", r), name, quantity, effort="standard") for r in rungs]


def _rounded(rows: float, digits: int) -> float:
    return float(f"{math.ceil(rows):.{digits}g}")


def _by_law(rank: int, quantity: str, target: float, seed: int) -> Iterator[Need]:
    need, low, high = Need(), rank - 1, 2 * rank
    while True:
        need = need.with_rung(high, gaussian_error(high, rank, quantity=quantity, seed=seed))
        yield need
        if need.errors[-1] <= target:
            break
        low, high = high, 2 * high
    is_sampled = quantity == "distortion"
    while high - low > max(1, 0.005 * high * is_sampled):
        middle = (low + high) // 2
        is_met = gaussian_error(middle, rank, quantity=quantity, seed=seed) <= target
        low, high = (low, middle) if is_met else (middle, high)
        yield need
    yield replace(need, rows=_rounded(high, 3) if is_sampled else high, basis="exact law")


def _read_off(need: Need, trial: Trial, target: float) -> tuple[float, Basis]:
    """Between the rungs, or beyond them if the last few follow the law that a theorem gives."""
    rungs, errors = np.array(need.rungs), np.array(need.errors)
    if is_distortion := trial.quantity == "distortion":
        errors, target = np.array([epsilon_of(kappa) for kappa in errors]), epsilon_of(target)
    if errors[-1] <= target:
        last = np.flatnonzero(errors > target).max(initial=-1)
        if last < 0:
            return float(rungs[0]), "interpolated"
        ends = np.log(np.clip(errors[[last + 1, last]], 1e-12, 1e12))
        between = np.interp(math.log(target), ends, np.log(rungs[[last + 1, last]]))
        return math.exp(between), "interpolated"
    rungs, errors, slope = (
        rungs[-_FITTED_RUNGS:],
        errors[-_FITTED_RUNGS:],
        LAW_SLOPES[trial.quantity],
    )
    fitted = fit_power_law(rungs, errors)
    if (
        promised_distortion(trial.embedding, trial.setup.p) != NEAR_ISOMETRY
        or len(rungs) < _FITTED_RUNGS
        or fitted is None
        or fitted.slope > _LEAST_SHARE_OF_SLOPE * slope
        or (is_distortion and errors[-1] > _MOST_EPSILON)
    ):
        return math.inf, "out of reach"
    beyond = rungs[-1] * (target / errors[-1]) ** (1 / slope)
    return float(beyond), "extrapolated"


def _by_rungs(problem: Problem, trials: list[Trial], target: float) -> Iterator[Need]:
    need = Need()
    for trial in trials:
        errors, setup = [], trial.setup
        for draw in range(RUNG_DRAWS):
            errors.append(problem.measure(trial, child_seed(setup.seed, "rung", setup.r, draw)))
            yield need
        need = need.with_rung(setup.r, sorted(errors)[-2])  # a new draw is below it 19 times in 21
        if len(need.errors) > 1 and max(need.errors[-2:]) <= target:
            break
    rows, basis = _read_off(need, trials[-1], target)
    yield replace(need, rows=rows if math.isinf(rows) else _rounded(rows, 2), basis=basis)


def rows_needed(
    setup: Setup, name: str, *, quantity: str, target: float, search: Search | None = None
) -> Iterator[Need]:
    """Ever fuller records of the error against r, up to the setup's r. The last has the answer.

    That is the r which `search` confirmed, if it did. Otherwise it comes from the exact law of a
    Gaussian sketch in ℓ₂, or is read off the errors; `basis` says which.
    """
    problem, check = Problem(setup), search.confirmed if search else None
    if has_exact_law(name, setup.p):
        records = _by_law(Subspace(problem.A, 2).rank, quantity, target, setup.seed)
    else:
        below = setup.changed("r", max(1, check.r // 2)) if check else setup
        records = _by_rungs(problem, rung_trials(below, name, quantity), target)
    tried = search.tallies[-1].r if search and search.tallies else 0
    for need in records:
        if need.basis and check:  # the curve ends on the check, which has far more draws
            kept = sum(r < check.r for r in need.rungs)
            curve = Need(need.rungs[:kept], need.errors[:kept], check.r, "measured")
            yield curve.with_rung(check.r, sorted(check.errors)[9 * check.planned // 10 - 1])
        elif need.basis != "exact law" and need.rows <= tried:
            yield replace(need, rows=math.inf, basis="failed a check", failed_at=tried)
        else:
            yield need
