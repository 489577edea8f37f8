"""The regression algorithms, by the name that `fit` takes as its method."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from types import MappingProxyType
from typing import Any

from sketchkit.regression.approximate import sketch_and_solve, solve_on_coreset
from sketchkit.regression.coresets import Recipe
from sketchkit.regression.exact import precondition_and_iterate, solve_exactly
from sketchkit.regression.job import Answer, Job


@dataclass(frozen=True, kw_only=True)
class Method:
    name: str
    label: str
    source: str
    summary: str
    run: Callable[[Job], Answer] = field(repr=False)
    recipe: Recipe | None = None  # of a method that solves on a coreset
    least_p: float = 1
    greatest_p: float = math.inf
    takes_sketch: bool = True  # whether `sketch=` may replace its own
    takes_options: bool = True  # whether it hands settings on to its sketch

    def allows(self, p: float) -> bool:
        return self.least_p <= p <= self.greatest_p

    @property
    def norms(self) -> str:
        """The p that it allows, in words, for a method that does not allow all."""
        if self.least_p == self.greatest_p:
            return f"p = {self.least_p:g}"
        return f"{self.least_p:g} ≤ p < {self.greatest_p:g}"


def _sampling(recipe: Recipe, **facts: Any) -> Method:
    return Method(run=partial(solve_on_coreset, recipe), recipe=recipe, **facts)


_METHODS = (
    Method(
        name="exact",
        label="Exact",
        source="Portnoy and Koenker 1997, with leverage in place of a uniform sample",
        summary="Fit a coreset, fold the rows far from that fit into two sums, solve what is "
        "left, and check every sign. A small problem is solved directly.",
        run=solve_exactly,
    ),
    _sampling(
        Recipe(insists=True),
        name="sample",
        label="Conditioned sampling",
        source="Clarkson et al. 2013, §6.2",
        summary="Condition [A b] with a sketch, sample rows by their exact norms in that basis, "
        "and solve on the weighted sample.",
    ),
    Method(
        name="sketch",
        label="Sketch and solve",
        source="Meng and Mahoney 2013, Theorems 1 and 2",
        summary="Solve the problem on SA and Sb. The loss is within the sketch's distortion of "
        "the optimum, which for a Cauchy sketch is far from 1 at any practical r.",
        run=sketch_and_solve,
    ),
    Method(
        name="precondition",
        label="Sketch and precondition",
        source="Rokhlin and Tygert 2008",
        summary="Use the QR of SA to precondition LSQR, and iterate to full precision.",
        run=precondition_and_iterate,
        least_p=2,
        greatest_p=2,
    ),
    _sampling(
        Recipe("fct1", "cauchy"),
        name="fast-cauchy",
        label="FastCauchyRegression",
        source="Clarkson et al. 2013, Figure 2",
        summary="Condition with the Fast Cauchy Transform, and estimate each row's ℓ₁ norm as a "
        "median of O(log n) Cauchy projections.",
        greatest_p=1,
    ),
    _sampling(
        Recipe("fct1", "gaussian"),
        name="fast-cauchy-optimized",
        label="OptimizedFastCauchyRegression",
        source="Clarkson et al. 2013, Figure 3",
        summary="Condition with the Fast Cauchy Transform, and estimate each row's ℓ₂ norm from "
        "far fewer Gaussian projections.",
        greatest_p=1,
    ),
    _sampling(
        Recipe("fast-lp", "gaussian"),
        name="fast-lp",
        label="FastLpRegression",
        source="Clarkson et al. 2013, §5.4",
        summary="Condition by sketching blocks of rows and rounding their unit ball, and sample "
        "by Gaussian estimates of the row norms.",
        takes_sketch=False,
        takes_options=False,
    ),
    _sampling(
        Recipe(None, "gaussian"),
        name="meng-mahoney",
        label="Meng and Mahoney's Algorithm 1",
        source="Meng and Mahoney 2013, Algorithm 1",
        summary="Condition with the sparse Cauchy sketch, which reads each entry once, and "
        "estimate each row's ℓ₂ norm from Gaussian projections.",
        greatest_p=1,
        takes_sketch=False,
    ),
    _sampling(
        Recipe(None, "gaussian", rounds=True),
        name="meng-mahoney-2",
        label="Meng and Mahoney's Algorithm 2",
        source="Meng and Mahoney 2013, Algorithm 2 and Corollary 4",
        summary="Condition with the sparse p-stable sketch and draw a first sample. Round that "
        "sample's unit ball for a better basis, and sample again.",
        greatest_p=math.nextafter(2, 0),
        takes_sketch=False,
    ),
    _sampling(
        Recipe("none"),
        name="unconditioned",
        label="Unconditioned sampling",
        source="Clarkson et al. 2013, §6.2 (NOCD)",
        summary="Sample by the row norms of [A b] itself, which favours outliers and large units.",
        takes_sketch=False,
        takes_options=False,
    ),
    _sampling(
        Recipe(estimator=None),
        name="uniform",
        label="Uniform sampling",
        source="Clarkson et al. 2013, §6.2 (UNIF)",
        summary="Give every row the same chance, which misses rare rows that matter.",
        takes_sketch=False,
        takes_options=False,
    ),
)

METHODS: Mapping[str, Method] = MappingProxyType({method.name: method for method in _METHODS})
