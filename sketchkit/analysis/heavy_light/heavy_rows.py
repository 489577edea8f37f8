"""Which rows count as heavy: the rule of each paper, as a ranking and a place to cut it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np

from sketchkit.checks import Array, check_integer, check_name, check_real, dense_matrix
from sketchkit.conditioning.scores import leverage_scores, lewis_weights
from sketchkit.solvers.solution import lp_norm


@dataclass(frozen=True)
class Rule:
    label: str
    source: str
    score: str  # what the rows are sorted by
    cut: str  # where the paper puts the threshold
    depends_on_direction: bool


RULES: Mapping[str, Rule] = MappingProxyType(
    {
        "leverage": Rule(
            "ℓ₁ leverage",
            "Meng and Mahoney (2013), §A.2",
            "ℓ₁ leverage",
            "a leverage of at least 1/(d ln² d)",
            depends_on_direction=False,
        ),
        "top-entries": Rule(
            "Largest entries",
            "Wang and Woodruff (2022), §4.2",
            "|yᵢ| ÷ ‖y‖₁",
            "the d² largest entries of y",
            depends_on_direction=True,
        ),
        "head-tail": Rule(
            "Head and tail",
            "Høgsgaard, Kamma, Larsen, Nelson and Schwiegelshohn (2024), §2",
            "|yᵢ| ÷ ‖y‖₂",
            "the ⌈1/√ε⌉ largest entries of y, for ε = √(d/r)",
            depends_on_direction=True,
        ),
        "large-entries": Rule(
            "Rows with a large entry",
            "Li, Woodruff and Yasuda (2021), Definition 6.7",
            "largest entry of the row of A",
            "an entry of at least (n d² ln d / r) to the power 1/α",
            depends_on_direction=False,
        ),
    }
)


@dataclass(frozen=True, eq=False)
class Ranking:
    """The rows from heaviest to lightest. Every threshold makes the first k of them heavy."""

    rule: Rule
    y: Array  # Ax, in the order of A's rows
    order: Array
    scores: Array  # sorted
    sizes: Array  # |y| in the same order, scaled to share an axis with the scores
    paper_count: int  # heavy rows at the paper's own threshold
    paper_threshold: float

    @property
    def most(self) -> int:
        """A row that scores zero is never heavy."""
        return int(np.count_nonzero(self.scores))

    def count(self, heavy: int | None) -> int:
        """The heavy rows if `heavy` are asked for; None asks for the paper's threshold."""
        return self.paper_count if heavy is None else min(check_integer("heavy", heavy), self.most)

    def threshold(self, count: int) -> float:
        """A score that leaves `count` rows heavy: the paper's, or that of the last heavy row."""
        if count == self.paper_count:
            return self.paper_threshold
        return float(self.scores[count - 1] if count else 2 * self.scores[0])


def rank_rows(A: Any, x: Any, *, rule: str, r: int, alpha: float = 1.0) -> Ranking:
    """Sort the rows of y = Ax by one of the `RULES`, for a sketch of r rows.

    - leverage: vⱼ ≥ 1/(ω^¼ d ln² d) with ω = 1. The scores are the ℓ₁ Lewis weights. Like those
      of the proof's Auerbach basis, they sum to the rank, and |yⱼ| ≤ vⱼ‖y‖₁ for every x.
    - top-entries: the d² largest |yᵢ|.
    - head-tail: the ℓ = ⌈ε^−½⌉ largest, where ε = √(d/r) is the error that r rows buy.
    - large-entries: maxⱼ|Aᵢⱼ| ≥ (n d² ln d / r)^(1/α) for tail index α (Lemmas 6.12 and 6.14).

    As in the proofs, ln d is taken to be at least 1. Ties are ranked in the order of the rows.
    """
    chosen = RULES[check_name("rule", rule, RULES)]
    A, x = dense_matrix("A", A), dense_matrix("x", x).ravel()
    n, d = A.shape
    r, alpha = check_integer("r", r, 1), check_real("alpha", alpha, 0.1)
    if len(x) != d:
        raise ValueError(f"x has {len(x)} entries, but A has {d} columns.")
    y = A @ x
    if not y.any():
        raise ValueError("Ax is zero in this direction, so there is nothing to split.")
    log_d = max(1.0, math.log(d))

    if rule == "leverage":
        scores, sizes = lewis_weights(A, tolerance=1e-4), np.abs(y) / lp_norm(y, 1)
    elif rule == "large-entries":
        scores, sizes = np.abs(A).max(axis=1), np.abs(y) / lp_norm(x, 1)
    else:
        scores = sizes = np.abs(y) / lp_norm(y, 1 if rule == "top-entries" else 2)
    order = np.argsort(-scores, kind="stable")
    scores, sizes = scores[order], sizes[order]

    if chosen.depends_on_direction:
        wanted = d * d if rule == "top-entries" else math.ceil((r / d) ** 0.25)
        count = min(wanted, int(np.count_nonzero(scores)))
        threshold = float(scores[count - 1])
    else:
        large = (n * d * d * log_d / r) ** (1 / alpha)
        threshold = 1 / (d * log_d**2) if rule == "leverage" else large
        count = int(np.count_nonzero(scores >= threshold))
    return Ranking(chosen, y, order, scores, sizes, count, threshold)


def ever_heavy(A: Array, levels: Array) -> Array:
    """For each ℓ of `levels`, how many rows reach |yᵢ| ≥ ‖y‖₂/√ℓ in some y = Ax.

    The most that yᵢ²/‖y‖₂² can be is row i's ℓ₂ leverage, so the counts are exact. The leverages
    add up to the rank, so no count passes dℓ (Høgsgaard et al. 2024, Lemma 2.1).
    """
    leverage = leverage_scores(A)
    return np.array([np.count_nonzero(leverage * level >= 1 - 1e-9) for level in levels])


def spread_ranks(rows: int, most: int = 110) -> Array:
    """Ranks from 1 to `rows` for a log axis: all of the first few, then ever fewer."""
    return np.unique(np.geomspace(1, rows, most).round().astype(int))
