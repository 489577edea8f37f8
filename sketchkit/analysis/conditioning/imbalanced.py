"""The imbalanced measurements of Clarkson et al. (2013, §6.3, Table 4 and Figure 6).

Each row measures one entry of a signal, and each entry has half the rows of the one before. With
the noise rounded to a grid, all rows fall into a few thousand groups of equal ones. A group of m
rows meets a Cauchy sketch as one row times m, a Gaussian sketch as one row times √m, and a sample
as one binomial count. So the cost does not depend on the number of rows.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from sketchkit.analysis.conditioning.fct_sampling import stacked_columns
from sketchkit.analysis.shared.bands import Bands, quartile_bands
from sketchkit.checks import Array, check_integer, check_name, check_real
from sketchkit.conditioning.basis import find_basis
from sketchkit.randomness import Stream, child_seed

METHODS = {"cauchy": "CT", "gaussian": "GT", "none": "NOCD", "uniform": "UNIF"}
PAPER_ENTRIES, PAPER_RAREST, PAPER_SAMPLED = 15, 160_000, 100_000

_CORRUPTED_SHARE, _CORRUPTION = 0.001, 1000
_EDGES = np.r_[0, np.geomspace(1e-4, 25, 131)]  # of |noise|; rounding moves it by at most 5%


@dataclass(frozen=True)
class Measurements:
    """Groups of equal rows: a row of each array for an entry, in order of the response."""

    signal: Array
    responses: Array
    counts: Array

    def rows(self) -> Array:
        """One row of [A b] for each group."""
        d, groups = self.responses.shape
        return np.column_stack([np.repeat(np.eye(d), groups, axis=0), self.responses.ravel()])

    def chances(self, method: str, sampled: int, seed: int) -> Array:
        """The chance that each row of a group is kept, after one conditioning."""
        X, counts = self.rows(), self.counts.ravel()
        if check_name("method", method, METHODS) == "cauchy":
            X = X @ find_basis(X * counts[:, None], method=method, seed=seed).inverse
        elif method == "gaussian":
            merged = X * np.sqrt(counts)[:, None]
            X = X @ find_basis(merged, method=method, r=2 * X.shape[1], seed=seed).inverse
        scores = np.ones(len(X)) if method == "uniform" else np.abs(X).sum(axis=1)
        return np.minimum(1, sampled * scores / (scores @ counts)).reshape(self.counts.shape)

    def errors(self, chances: Array, rng: np.random.Generator) -> Array:
        """Each entry's |x − x*| for the ℓ₁ fit of one sample; ∞ if the sample missed the entry."""
        weight = np.cumsum(rng.binomial(self.counts, chances) / chances, axis=1)
        half, entries = weight[:, -1:] / 2, np.arange(len(self.signal))
        # The fit is a weighted median: where that is an interval, its middle.
        ends = [(weight > half * slack).argmax(axis=1) for slack in (1 - 1e-12, 1 + 1e-12)]
        fitted = np.mean([self.responses[entries, end] for end in ends], axis=0)
        return np.where(half[:, 0] > 0, np.abs(fitted - self.signal), np.inf)


def measurements(
    signal: Array, *, rarest: int = PAPER_RAREST, scale: float = 1, seed: int = 0
) -> Measurements:
    """The signal, read with Laplace noise ε of this scale; 0.1% of rows read 1000ε alone."""
    entries = check_integer("the length of the signal", len(signal), 2, 30)
    rarest = check_integer("rarest", rarest, 1)
    sizes = check_real("scale", scale, 1e-6) * (_EDGES[1:] + _EDGES[:-1]) / 2
    noise, law = np.r_[-sizes, sizes], np.tile(-np.diff(np.exp(-_EDGES)), 2)
    law = np.r_[(1 - _CORRUPTED_SHARE) * law, _CORRUPTED_SHARE * law] / law.sum()
    responses = np.array([np.r_[value + noise, _CORRUPTION * noise] for value in signal])
    rng = np.random.default_rng(child_seed(seed, "imbalanced", "noise"))
    counts = np.array([rng.multinomial(rarest << k, law) for k in reversed(range(entries))])
    order = responses.argsort(axis=1)
    return Measurements(signal, *(np.take_along_axis(M, order, 1) for M in (responses, counts)))


@dataclass(frozen=True)
class EntryErrors:
    errors: Mapping[str, Array]  # by method: draws × entries
    done: float

    def bands(self, method: str) -> Bands:
        errors = self.errors[method]
        return quartile_bands(np.arange(1, errors.shape[1] + 1), errors.T)

    def columns(self) -> dict[str, Array]:
        return stacked_columns({METHODS[key]: self.bands(key) for key in self.errors}, "entry")

    def rise(self, method: str) -> float:
        """The median error on the rarest entry ÷ that on the commonest."""
        median = self.bands(method).median
        return float(median[-1] / median[0])


def entry_errors(
    *, entries: int = 10, rarest: int = 2000, sampled: int = 4000, draws: int = 100, seed: int = 0
) -> Iterator[EntryErrors]:
    """Figure 6, ever fuller. Each draw has its own conditioning, where the paper's share one."""
    signal = Stream(seed, "imbalanced", "signal").normal(check_integer("entries", entries, 2))
    problem = measurements(signal, rarest=rarest, seed=seed)
    sampled = check_integer("sampled", sampled, 1)
    errors = dict.fromkeys(METHODS, np.empty((0, entries)))
    for draw in range(check_integer("draws", draws, 1)):
        for method in METHODS:
            own_seed = child_seed(seed, "imbalanced", method, draw)
            chances = problem.chances(method, sampled, own_seed)
            found = problem.errors(chances, np.random.default_rng(own_seed))
            errors = errors | {method: np.vstack([errors[method], found])}
        yield EntryErrors(errors, (draw + 1) / draws)
