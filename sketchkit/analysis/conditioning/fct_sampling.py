"""The regression experiment of Clarkson et al. (2013, §6.2 and Figure 5)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sketchkit.analysis.conditioning.basis_quality import Recipe
from sketchkit.analysis.conditioning.fct_study import PAPER_DRAWS, TRANSFORMS, paper_recipes
from sketchkit.analysis.shared.bands import Bands, PowerLaw, fit_power_law, quartile_bands
from sketchkit.checks import Array, check_integer, dense_matrix
from sketchkit.conditioning.row_norms import row_scorer
from sketchkit.conditioning.sampling import keep_rows
from sketchkit.randomness import Stream, child_seed
from sketchkit.solvers.quantile import solve_l1
from sketchkit.solvers.solution import lp_norm

SAMPLERS = TRANSFORMS | {"none": "NOCD", "uniform": "UNIF"}
PAPER_SHAPE = (2**18, 7)
PAPER_SIZES = tuple(2**k for k in range(5, 15))
LARGEST_SHOWN = 100.0  # the paper counts a larger relative error as a failure

_TOLERANCE = 1e-10  # far below the smallest error that is measured


def stacked_columns(bands: Mapping[str, Bands], x_name: str) -> dict[str, Array]:
    """A table of each method's quartiles, one under the other."""
    parts = [
        {"method": np.full(len(one.x), method)} | one.columns(x_name)
        for method, one in bands.items()
    ]
    return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}


@dataclass(frozen=True)
class SamplingErrors:
    """Relative errors in the objective, by method: a row for each draw, a column for each size."""

    sizes: tuple[int, ...]
    errors: Mapping[str, Array]  # ∞ for a failure: lost rank, or an error over LARGEST_SHOWN
    done: float

    def bands(self, method: str) -> Bands:
        return quartile_bands(self.sizes, self.errors[method].T)

    def columns(self) -> dict[str, Array]:
        return stacked_columns({SAMPLERS[key]: self.bands(key) for key in self.errors}, "r")

    def law(self, method: str) -> PowerLaw | None:
        """The power law through the medians, at the sizes where under a quarter of draws fail."""
        bands = self.bands(method)
        usable = np.isfinite(bands.upper)
        return fit_power_law(bands.x[usable], bands.median[usable])

    def slope(self, method: str) -> float:
        law = self.law(method)
        return math.nan if law is None else law.slope

    def failed_share(self, method: str) -> float:
        errors = self.errors[method]
        return float(np.isinf(errors).mean()) if errors.size else math.nan


def corrupted_response(A: Array, seed: int = 0) -> Array:
    """b = Ax + ε, for Gaussian x and Laplace ε with ‖ε‖₂ = 0.1‖Ax‖₂.

    Each entry is then replaced by 100‖ε‖₂ with probability 0.001.
    """
    n, d = A.shape
    signal = A @ Stream(seed, "corrupted response", "x").normal(d)
    noise = Stream(seed, "corrupted response", "noise").laplace(n)
    noise_length = 0.1 * lp_norm(signal, 2)
    is_corrupt = Stream(seed, "corrupted response", "rows").uniform(n) < 0.001
    return np.where(
        is_corrupt, 100 * noise_length, signal + noise * noise_length / lp_norm(noise, 2)
    )


def chances_for(scores: Array, sizes: Sequence[int]) -> Iterator[Array]:
    """For each r, the chances min(1, scoreᵢ/τ) that sum to r, or 1 for every row that scores."""
    ranked = np.sort(scores[scores > 0])[::-1]
    rest = np.cumsum(ranked[::-1])[::-1]
    for r in sizes:
        if r >= len(ranked):
            yield 1.0 * (scores > 0)
            continue
        bars = rest[:r] / (r - np.arange(r))  # τ, if so many of the top rows are certain
        yield np.minimum(1, scores / bars[np.argmax(ranked[:r] <= bars)])


class _Problem:
    def __init__(self, A: Array, b: Array) -> None:
        self.A, self.b, self.X = A, b, np.column_stack([A, -b])
        self.best = solve_l1(A, b)
        if self.best.loss <= 1e-9 * np.abs(b).sum():
            raise ValueError("The fit is exact, so a relative error has no meaning. Raise n.")

    def scores(self, recipe: Recipe, seed: int, draw: int) -> Array:
        if recipe.method == "uniform":
            return np.ones(len(self.X))
        basis = recipe.basis(self.X, seed, draw)
        if basis is None:
            return np.zeros(len(self.X))
        return row_scorer(basis, n=len(self.X))(self.X)

    def error(self, probabilities: Array, seed: int) -> float:
        sample = keep_rows(probabilities, seed=seed)
        if len(sample.rows) == 0:
            return math.inf
        fit = solve_l1(sample.apply(self.A), sample.apply(self.b), tolerance=_TOLERANCE)
        error = lp_norm(self.A @ fit.coef - self.b, 1) / self.best.loss - 1
        return math.inf if fit.rank < self.best.rank or error > LARGEST_SHOWN else max(error, 0.0)


def sampling_errors(
    A: Any, *, sizes: Sequence[int] = PAPER_SIZES, draws: int = PAPER_DRAWS, seed: int = 0
) -> Iterator[SamplingErrors]:
    """FastCauchyRegression with exact row norms, on `corrupted_response`, as draws come in.

    Every method expects r rows. The paper's min(1, r·λᵢ/Σλ) can expect far fewer, so what that
    cap takes from certain rows is shared among the rest. One basis serves all the sizes of a draw,
    and each size has a fresh sample.
    """
    A = dense_matrix("A", A)
    sizes = tuple(check_integer("a sample size", size, 1) for size in sizes)
    draws = check_integer("draws", draws, 1)
    problem = _Problem(A, corrupted_response(A, seed))
    baselines = [Recipe(name, SAMPLERS[name]) for name in ("none", "uniform")]
    recipes = paper_recipes(A.shape[1] + 1) + baselines
    errors = dict.fromkeys(SAMPLERS, np.empty((0, len(sizes))))
    for draw in range(draws):
        for count, recipe in enumerate(recipes, draw * len(recipes) + 1):
            scores = problem.scores(recipe, seed, draw)
            row = [
                problem.error(chances, child_seed(seed, recipe.method, draw, r))
                for r, chances in zip(sizes, chances_for(scores, sizes), strict=True)
            ]
            errors = errors | {recipe.method: np.vstack([errors[recipe.method], row])}
            yield SamplingErrors(sizes, errors, count / (draws * len(recipes)))
