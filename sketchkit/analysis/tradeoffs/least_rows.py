"""The fewest rows that meet a target in nine draws of ten, checked on fresh draws."""

import math
import time
from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import scipy.special

from sketchkit.analysis.shared.trials import STEP_SECONDS, Problem, Setup, Trial
from sketchkit.analysis.tradeoffs.promises import theorem_log10_rows
from sketchkit.checks import check_integer, check_name, check_real
from sketchkit.randomness import child_seed

SEARCH_DRAWS = 20
CHECK_DRAWS = 100
_BISECTIONS = 4  # so r is placed to within 5%
_RAISES = (1.0, 1.2, 1.7, 3.0)  # of the search's r, until a check passes
# At the largest r, this many draws cost as much as the longest search.
MOST_DRAWS = (3 + _BISECTIONS) * SEARCH_DRAWS + len(_RAISES) * CHECK_DRAWS


@dataclass(frozen=True)
class Tally:
    """Draws at one r. They stop early once more than a tenth of those planned have missed."""

    r: int
    planned: int
    is_check: bool
    met: int = 0
    missed: int = 0
    errors: tuple[float, ...] = ()

    @property
    def share(self) -> float:
        return self.met / (self.met + self.missed)

    @property
    def has_failed(self) -> bool:
        return 10 * self.missed > self.planned

    @property
    def is_over(self) -> bool:
        return self.has_failed or self.met + self.missed == self.planned

    @property
    def least_likely_share(self) -> float:
        """The one-sided 95% Clopper–Pearson bound on the chance of meeting the target."""
        return float(scipy.special.betaincinv(self.met, self.missed + 1, 0.05)) if self.met else 0.0


@dataclass(frozen=True)
class Search:
    theorem_log10: float | None
    tallies: tuple[Tally, ...] = ()
    is_over: bool = False

    @property
    def confirmed(self) -> Tally | None:
        """The check that passed, if one has."""
        passed = (t for t in self.tallies if t.is_check and t.is_over and not t.has_failed)
        return next(passed, None)

    @property
    def least(self) -> float:
        """The r that was confirmed, or ∞."""
        return math.inf if self.confirmed is None else self.confirmed.r


@dataclass(frozen=True)
class Searches:
    by_name: Mapping[str, Search]
    done: float

    @property
    def winner(self) -> str:
        """The embedding that needs the fewest rows; the first, if none meets the target."""
        return min(self.by_name, key=lambda name: self.by_name[name].least)


def search_trials(setup: Setup, names: Sequence[str], *, quantity: str) -> list[Trial]:
    check_name("quantity", quantity, ("distortion", "regression"))
    return [Trial(setup, name, quantity, effort="standard") for name in names]


def _search(problem: Problem, trial: Trial, target: float) -> Iterator[Tally]:
    """Double r until it works, bisect, then check. Yields the running tally after each draw."""
    most = trial.setup.r

    def works(r: int, *, is_check: bool = False) -> Generator[Tally, None, bool]:
        tally = Tally(r, CHECK_DRAWS if is_check else SEARCH_DRAWS, is_check)
        at_r = replace(trial, setup=trial.setup.changed("r", r))
        while not tally.is_over:
            draw = ("check" if is_check else "search", r, tally.met + tally.missed)
            error = problem.measure(at_r, child_seed(trial.setup.seed, *draw))
            is_met, tally = error <= target, replace(tally, errors=(*tally.errors, error))
            tally = replace(tally, met=tally.met + is_met, missed=tally.missed + (not is_met))
            yield tally
        return not tally.has_failed

    low, high = 0, min(trial.setup.d, most)
    while not (yield from works(high)):
        if high == most:
            return
        low, high = high, min(2 * high, most)
    for _ in range(_BISECTIONS):
        if low < (middle := round(math.sqrt(max(low, 1) * high))) < high:
            low, high = (low, middle) if (yield from works(middle)) else (middle, high)
    for r in sorted({min(math.ceil(high * factor), most) for factor in _RAISES}):
        if (yield from works(r, is_check=True)):
            return


def unsearched(setup: Setup, names: Sequence[str], *, quantity: str, target: float) -> Searches:
    """The record before any draw, which holds the theorems' r."""
    trials = search_trials(setup, names, quantity=quantity)
    return Searches({t.embedding: Search(theorem_log10_rows(t, target)) for t in trials}, 0.0)


def least_rows(
    setup: Setup, names: Sequence[str], *, quantity: str, target: float
) -> Iterator[Searches]:
    """For each embedding, search up to the setup's r. The searches take turns, a draw each.

    The search takes success to grow with r, and its lucky draws bias it low. So its r must also
    meet the target in 90 of 100 fresh draws, and is raised and checked afresh until it does.
    """
    check_integer("r", setup.r, 1)
    if check_real("target", target) <= (least := float(quantity == "distortion")):
        raise ValueError(f"The target must be above {least:g}; got {target!r}.")
    trials, problem = search_trials(setup, names, quantity=quantity), Problem(setup)
    found = dict(unsearched(setup, names, quantity=quantity, target=target).by_name)
    running = {t.embedding: _search(problem, t, target) for t in trials}
    made, began = 0, time.monotonic()
    while running:
        for name in list(running):
            search, tally = found[name], next(running[name], None)
            if tally is None:
                found[name] = replace(search, is_over=True)
                del running[name]
            else:
                earlier = search.tallies[: None if tally.met + tally.missed == 1 else -1]
                found[name] = replace(search, tallies=(*earlier, tally))
            if not running or time.monotonic() - began >= STEP_SECONDS:
                unfinished = len(running) * math.exp(-made / 200)  # its length is not known
                yield Searches(dict(found), 1 - unfinished / len(found))
                began = time.monotonic()
        made += 1
