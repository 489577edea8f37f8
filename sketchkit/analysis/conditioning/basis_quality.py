"""How good the bases from each conditioning method are, by κ̄₁ over many draws."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sketchkit.analysis.shared.bands import quantiles
from sketchkit.checks import Array, check_integer, check_name, dense_matrix
from sketchkit.conditioning.basis import CONDITIONERS, DETERMINISTIC, find_basis
from sketchkit.conditioning.condition_number import L1Ball
from sketchkit.conditioning.factor import Basis, LostRankError
from sketchkit.randomness import child_seed


@dataclass(frozen=True)
class Recipe:
    """A conditioning method and the arguments that it is run with."""

    method: str
    label: str
    arguments: Mapping[str, Any] = field(default_factory=dict)

    def basis(self, A: Array, seed: int, draw: int) -> Basis | None:
        """The basis from this draw, or None if its sketch lost rank."""
        seed = child_seed(seed, "conditioning", self.method, draw)
        try:
            return find_basis(A, method=self.method, seed=seed, **self.arguments)
        except LostRankError:
            return None


@dataclass(frozen=True)
class BasisQuality:
    """κ̄₁ by method name, one value a draw so far. A draw that lost rank is ∞."""

    labels: Mapping[str, str]
    values: Mapping[str, Array]
    done: float

    def quartiles(self, method: str) -> Array:
        return quantiles(self.values[method], (0.25, 0.5, 0.75))

    def median(self, method: str) -> float:
        return float(self.quartiles(method)[1])

    def failed(self, method: str) -> int:
        return int(np.isinf(self.values[method]).sum())


def default_recipes(methods: Sequence[str]) -> list[Recipe]:
    names = [check_name("conditioning method", method, CONDITIONERS) for method in methods]
    return [Recipe(name, CONDITIONERS[name]) for name in names]


def measure_bases(
    A: Any, recipes: Sequence[Recipe], *, draws: int, seed: int = 0
) -> Iterator[BasisQuality]:
    """An ever fuller record after each basis. A method with no randomness is run once."""
    if not recipes:
        raise ValueError("Choose at least one method to compare.")
    A = dense_matrix("A", A)
    ball = L1Ball(A)
    runs = [
        (draw, recipe)
        for draw in range(check_integer("draws", draws, 1))
        for recipe in recipes
        if draw == 0 or recipe.method not in DETERMINISTIC
    ]
    labels = {recipe.method: recipe.label for recipe in recipes}
    values = dict.fromkeys(labels, np.empty(0))
    for count, (draw, recipe) in enumerate(runs, 1):
        basis = recipe.basis(A, seed, draw)
        value = math.inf if basis is None else ball.condition_number(basis)
        values = values | {recipe.method: np.append(values[recipe.method], value)}
        yield BasisQuality(labels, values, count / len(runs))
