"""How often an embedding meets a target distortion, over r and either d or s."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sketchkit.analysis.shared.bands import fit_power_law
from sketchkit.analysis.shared.trials import Measurements, Setup, Trial, run_trials
from sketchkit.analysis.tradeoffs.sweep import SPARSITIES, doublings
from sketchkit.checks import Array, check_name, check_real

MOST_ROWS = 4096


@dataclass(frozen=True, eq=False)
class SuccessMap:
    """Arrays are indexed by embedding, then r, then the other setting."""

    names: tuple[str, ...]
    over: str
    x: Array
    rows: Array
    target: float
    measured: Measurements

    def _table(self, values: list[int]) -> Array:
        return np.reshape(values, (len(self.names), len(self.rows), len(self.x)))

    @cached_property
    def draws(self) -> Array:
        return self._table([len(cell) for cell in self.measured.values])

    @cached_property
    def rates(self) -> Array:
        """The share of draws with κ ≤ target, or NaN before the first draw."""
        met = self._table([sum(k <= self.target for k in cell) for cell in self.measured.values])
        return met / np.where(self.draws > 0, self.draws, np.nan)

    def edge(self, name: str) -> Array:
        """For each x, the r from which on at least half of the draws succeed.

        It is interpolated in log r, and NaN where the map does not hold the crossing.
        """
        edges = np.full(len(self.x), math.nan)
        for column, rates in enumerate(self.rates[self.names.index(name)].T):
            failing = np.flatnonzero(~(rates >= 0.5))
            if len(failing) and failing[-1] + 1 < len(rates):
                around = slice(failing[-1], failing[-1] + 2)
                edges[column] = 2 ** np.interp(0.5, rates[around], np.log2(self.rows[around]))
        return edges

    def slope(self, name: str) -> float:
        """The power of x that the edge grows like."""
        law = fit_power_law(self.x, self.edge(name))
        return math.nan if law is None else law.slope


def _grid(setup: Setup, over: str) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The values of the other setting, and of r. The setup's d is the largest tried."""
    x: tuple[int, ...]
    if check_name("axis", over, ("d", "s")) == "s":
        x, fewest = SPARSITIES, max(setup.d, SPARSITIES[-1])
    else:
        x = doublings(max(1, setup.d / 16), setup.d, steps=2)
        fewest = x[0]
    most = min(setup.n, MOST_ROWS, max(256, 8 * setup.d**2))
    rows = doublings(fewest, most, steps=1 if most > 64 * fewest else 2)
    if len(x) < 2 or len(rows) < 2:
        raise ValueError(f"A matrix of {setup.n:,} × {setup.d} is too small to map. Raise n or d.")
    return x, rows


def map_trials(setup: Setup, names: Sequence[str], *, over: str) -> list[Trial]:
    x, rows = _grid(setup, over)
    return [
        Trial(setup.changed("r", r).changed(over, value), name, "distortion")
        for name in names
        for r in rows
        for value in x
    ]


def success_map(
    setup: Setup, names: Sequence[str], *, over: str, target: float, draws: int
) -> Iterator[SuccessMap]:
    """Ever fuller maps. For p < 2, κ is a lower bound, so the rates are upper bounds."""
    target = check_real("target", target, 1)
    x, rows = map(np.array, _grid(setup, over))
    for measured in run_trials(map_trials(setup, names, over=over), draws=draws):
        yield SuccessMap(tuple(names), over, x, rows, target, measured)
