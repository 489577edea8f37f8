"""A table's correlations, which are the matrix product ZᵀZ, from a sketch of r rows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from sketchkit.checks import Array, check_name
from sketchkit.data.tables import load_table
from sketchkit.randomness import Stream, child_seed
from sketchkit.sketches.catalogue import make_sketch

METHODS = {
    "length": "Sampling by length",
    "uniform": "Uniform sampling",
    "countsketch": "CountSketch",
}


@dataclass(frozen=True, eq=False)
class Product:
    """ZᵀZ and its estimates. Errors are in the Frobenius norm, as shares of that of ZᵀZ."""

    Z: Array
    names: tuple[str, ...]

    @cached_property
    def exact(self) -> Array:
        return self.Z.T @ self.Z

    @cached_property
    def _squared_lengths(self) -> Array:
        return np.einsum("ij,ij->i", self.Z, self.Z)

    @cached_property
    def _running_total(self) -> Array:
        return np.cumsum(self._squared_lengths)

    def _sample(self, method: str, count: int, seed: int) -> Array:
        """Rows drawn with replacement, each divided by the root of its probability."""
        stream, n, total = Stream(seed, "product", method), len(self.Z), self._running_total[-1]
        if method == "uniform":
            return self.Z[stream.integers(n, count)] * math.sqrt(n)
        rows = np.searchsorted(self._running_total, total * stream.uniform(count))
        return self.Z[rows] * np.sqrt(total / self._squared_lengths[rows])[:, None]

    def estimates(self, method: str, rows: Sequence[int], seed: int) -> list[Array]:
        """(SZ)ᵀ(SZ) for each r in `rows`. A larger sample extends a smaller one."""
        if check_name("method", method, METHODS) == "countsketch":
            n = len(self.Z)
            sketches = (make_sketch(method, r=r, n=n, seed=seed) @ self.Z for r in rows)
            return [SZ.T @ SZ for SZ in sketches]
        sample = self._sample(method, max(rows), seed)
        return [sample[:r].T @ sample[:r] / r for r in rows]

    def error(self, estimate: Array) -> float:
        return float(np.linalg.norm(estimate - self.exact) / np.linalg.norm(self.exact))

    def expected_error(self, method: str, r: int) -> float:
        """The root of the mean squared error over all draws. It is exact, not a bound."""
        product, total = np.sum(self.exact**2), self._running_total[-1]
        fourth_powers = self._squared_lengths @ self._squared_lengths
        variances = {
            "length": total**2 - product,
            "uniform": len(self.Z) * fourth_powers - product,
            "countsketch": total**2 + product - 2 * fourth_powers,
        }
        return math.sqrt(variances[check_name("method", method, METHODS)] / (r * product))

    def measured_errors(self, method: str, rows: Sequence[int], draws: int, seed: int) -> Array:
        """The root of the mean squared error over some draws, for each r in `rows`."""
        seeds = (child_seed(seed, "product", draw) for draw in range(draws))
        errors = [list(map(self.error, self.estimates(method, rows, each))) for each in seeds]
        return np.sqrt(np.mean(np.square(errors), axis=0))


@cache
def flight_correlations() -> Product:
    """The columns are centred and of length 1, so that their products are correlations."""
    table = load_table("flights")
    columns = {table.response: table.b} | dict(zip(table.columns, table.A.T, strict=True))
    names = {
        "dep_delay": "left late",
        "arr_delay": "landed late",
        "hour": "hour",
        "distance": "distance",
        "air_time": "time in air",
    }
    Z = np.column_stack([columns[name] - columns[name].mean() for name in names])
    return Product(Z / np.linalg.norm(Z, axis=0), tuple(names.values()))
