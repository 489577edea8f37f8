"""Sweeps: one setting varied, and distortion, regression error or time measured over draws."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sketchkit.analysis.shared.bands import Bands, PowerLaw, fit_power_law, quartile_bands
from sketchkit.analysis.shared.trials import Measurements, Setup, Trial, run_trials
from sketchkit.analysis.tradeoffs.promises import theory_shape
from sketchkit.checks import Array, check_name

AXES: Mapping[str, str] = {
    "r": "Rows kept, r",
    "d": "Columns of A, d",
    "n": "Rows of A, n",
    "s": "Non-zeros a column, s",
    "p": "Norm, p",
    "alpha": "Tail index α",
}
SPARSITIES = (1, 2, 3, 4, 6, 8, 12, 16)

_FIXED_VALUES = {
    "s": SPARSITIES,
    "p": (1.0, 1.2, 1.4, 1.6, 1.8, 2.0),
    "alpha": (0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0),
}
_ROUNDING = 1e-9  # a κ this close to 1 is 1


def doublings(low: float, high: float, *, steps: int = 1) -> tuple[int, ...]:
    """Whole numbers from `high` down to no less than `low`, `steps` to each halving, ascending."""
    count = math.floor(steps * math.log2(high / low) + 1e-9) + 1 if high >= low else 1
    return tuple(sorted({round(high * 2 ** (-k / steps)) for k in range(count)}))


def sweep_values(setup: Setup, over: str) -> tuple[float, ...]:
    """The values to try: for r, d and n, a range around the setup's own, where it makes sense."""
    n, d, r = setup.n, setup.d, setup.r
    if check_name("axis", over, AXES) in _FIXED_VALUES:
        return _FIXED_VALUES[over]
    if over == "r":
        most = min(max(8 * r, 16 * d), n)
        return doublings(max(most / 64, 1.5 * d), most, steps=1 if most >= 24 * d else 2)
    if over == "d":
        most = d if setup.is_table else min(max(3 * d, 8), n)
        return doublings(max(most / 12, 1.9), most, steps=2)
    most = n if setup.is_table else max(n, min(16 * n, 2**19))
    return doublings(max(most / 128, min(2 * r, most / 8), d), most)


@dataclass(frozen=True, eq=False)
class Curve:
    """One embedding's measurements. For distortion they are κ − 1, which falls to 0."""

    bands: Bands
    shape: Array  # the theory's, up to a constant; NaN where it has none

    @cached_property
    def fitted(self) -> PowerLaw | None:
        return fit_power_law(self.bands.x, self.bands.median)

    @property
    def slope(self) -> float:
        """Of log(median) against log(x), or NaN with fewer than two points to fit."""
        return math.nan if self.fitted is None else self.fitted.slope

    @property
    def theory_slope(self) -> float:
        law = fit_power_law(self.bands.x, self.shape)
        return math.nan if law is None else round(law.slope, 9)

    @property
    def theory(self) -> Array:
        """The shape, with its unknown constant chosen to leave half the medians on each side."""
        ratios = self.bands.median / self.shape
        usable = ratios[np.isfinite(ratios) & (ratios > 0)]
        return self.shape * (np.median(usable) if len(usable) else math.nan)


@dataclass(frozen=True, eq=False)
class Sweep:
    over: str
    quantity: str
    x: Array
    shapes: Mapping[str, Array]
    measured: Measurements

    @cached_property
    def curves(self) -> dict[str, Curve]:
        curves = {}
        for index, (name, shape) in enumerate(self.shapes.items()):
            rows = self.measured.values[index * len(self.x) : (index + 1) * len(self.x)]
            samples = [np.array(row) for row in rows]
            if self.quantity == "distortion":
                samples = [np.where(row - 1 < _ROUNDING, 0.0, row - 1) for row in samples]
            curves[name] = Curve(quartile_bands(self.x, samples), shape)
        return curves


def sweep_trials(setup: Setup, names: Sequence[str], *, over: str, quantity: str) -> list[Trial]:
    values = sweep_values(setup, over)
    if len(values) < 2:
        raise ValueError(
            f"With n = {setup.n:,} and d = {setup.d} there is only one value of {over} to try. "
            "Choose a larger matrix, or vary something else."
        )
    return [Trial(setup.changed(over, x), name, quantity) for name in names for x in values]


def sweep(
    setup: Setup, names: Sequence[str], *, over: str, quantity: str, draws: int
) -> Iterator[Sweep]:
    """Ever fuller records of `quantity` against `over`. A is held fixed while S is redrawn."""
    trials = sweep_trials(setup, names, over=over, quantity=quantity)
    shapes = np.reshape([theory_shape(trial) for trial in trials], (len(names), -1))
    x, by_name = np.array(sweep_values(setup, over)), dict(zip(names, shapes, strict=True))
    for measured in run_trials(trials, draws=draws):
        yield Sweep(over, quantity, x, by_name, measured)
