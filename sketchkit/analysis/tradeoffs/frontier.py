"""Distortion against time, and the choices that nothing beats on both."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sketchkit.analysis.shared.bands import Bands, quartile_bands
from sketchkit.analysis.shared.trials import Measurements, Setup, Trial, run_trials
from sketchkit.analysis.tradeoffs.sweep import doublings
from sketchkit.checks import Array


def unbeaten(first: Array, second: Array) -> Array:
    """The positions of the finite points that no other matches in both and beats in one.

    They come in increasing order of `first`. Lower is better.
    """
    finite = np.flatnonzero(np.isfinite(first) & np.isfinite(second))
    order = finite[np.lexsort((second[finite], first[finite]))]
    best_before = np.minimum.accumulate(np.concatenate([[np.inf], second[order]]))[:-1]
    return order[second[order] < best_before]


@dataclass(frozen=True, eq=False)
class Frontier:
    """One entry for each pair of embedding and r."""

    names: Array
    rows: Array
    measured: Measurements

    @cached_property
    def kappa(self) -> Bands:
        return quartile_bands(self.rows, self.measured.values[: len(self.rows)])

    @cached_property
    def seconds(self) -> Bands:
        return quartile_bands(self.rows, self.measured.values[len(self.rows) :])

    @cached_property
    def best(self) -> Array:
        """The unbeaten pairs, by their medians, from the fastest to the most accurate."""
        return unbeaten(self.seconds.median, self.kappa.median)

    @property
    def least_kappa(self) -> float:
        return float(np.nanmin(self.kappa.median, initial=np.inf))


def frontier_trials(setup: Setup, names: Sequence[str]) -> list[Trial]:
    """Each embedding at the setup's r, a quarter and a sixteenth: distortions, then times."""
    rows = doublings(max(setup.r / 16, 1.5 * setup.d), setup.r)[::-2][::-1]
    return [
        Trial(setup.changed("r", r), name, quantity)
        for quantity in ("distortion", "time")
        for name in names
        for r in rows
    ]


def frontier(setup: Setup, names: Sequence[str], *, draws: int) -> Iterator[Frontier]:
    trials = frontier_trials(setup, names)
    pairs = trials[: len(trials) // 2]
    embeddings = np.array([trial.embedding for trial in pairs])
    rows = np.array([trial.setup.r for trial in pairs])
    for measured in run_trials(trials, draws=draws):
        yield Frontier(embeddings, rows, measured)
