"""How many rows each theorem asks for, in logarithms, with every unknown constant taken as 1."""

import math
from dataclasses import dataclass

from sketchkit.checks import check_integer
from sketchkit.sketches.bounds import chernoff_rows
from sketchkit.sketches.catalogue import SKETCHES
from sketchkit.sketches.info import Goal

POLYNOMIAL, EXPONENTIAL, DOUBLY_EXPONENTIAL = "polynomial", "exponential", "doubly exponential"

_LWY = "Li, Woodruff and Yasuda 2021"
_LOG10_E = math.log10(math.e)


@dataclass(frozen=True)
class RowsAsked:
    label: str
    source: str
    norm: str
    distortion: str
    formula: str
    growth: str  # in d
    log10_log10_rows: float  # finite even when log₁₀ of the rows is not; −∞ for one row

    @property
    def log10_rows(self) -> float:
        return 10**self.log10_log10_rows if self.log10_log10_rows < 308 else math.inf


def _log10(value: float) -> float:
    return math.log10(value) if value > 0 else -math.inf


def rows_asked(*, n: int, d: int, epsilon: float, delta: float = 0.1) -> dict[str, RowsAsked]:
    """Every sketch of the catalogue that has a theorem, by name, and four results beyond it."""
    n, d = check_integer("n", n, 1), check_integer("d", d, 1)
    asked = {}
    for name, family in SKETCHES.items():
        info, theory = family.info, family.info.theory
        if (log10 := info.log10_rows(n=n, d=d, epsilon=epsilon, delta=delta)) is not None:
            growth = EXPONENTIAL if name == "random-boundary" else POLYNOMIAL
            texts = (info.label, info.source, info.norms_text, theory.distortion, theory.rows)
            asked[name] = RowsAsked(*texts, growth, _log10(log10))
    inner = (-d * math.log(epsilon) - math.log(delta)) / epsilon**2
    return asked | {
        "lewis-sampling": RowsAsked(
            "Lewis sampling (sees A)",
            "Cohen and Peng 2015",
            "ℓ₁",
            "1 + ε",
            "O(d log d/ε²)",
            POLYNOMIAL,
            _log10(chernoff_rows(Goal(n, d, epsilon, delta))),
        ),
        "lower-bound": RowsAsked(
            "Any oblivious sketch, at least",
            f"Wang and Woodruff 2022, Theorem 1.1; {_LWY}, Remark 2.6",
            "ℓ₁",
            "O(1)",
            "max(d, 2^Ω(√d))",
            EXPONENTIAL,
            _log10(max(math.log10(d), math.sqrt(d) * math.log10(2))),
        ),
        "composed": RowsAsked(
            "Dense Cauchy, then M-sketch",
            f"{_LWY}, Corollary 3.2",
            "ℓ₁",
            "1 + ε",
            "exp(Õ(d²/(δε³)))",
            EXPONENTIAL,
            math.log10(_LOG10_E * d * d / delta) - 3 * math.log10(epsilon),
        ),
        "cauchy-accurate": RowsAsked(
            "Dense Cauchy, for 1 + ε",
            f"{_LWY}, Theorem 2.5",
            "ℓ₁",
            "1 + ε",
            "exp(exp(O((d log 1/ε + log 1/δ)/ε²)))",
            DOUBLY_EXPONENTIAL,
            inner * _LOG10_E + math.log10(_LOG10_E),
        ),
    }
