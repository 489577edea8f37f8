"""The choice of conditioning method, and the limit on its work."""

import math
from collections.abc import Iterable
from dataclasses import replace

from pages.ui.panels import budget
from pages.ui.panels.shared import MATRIX, N
from sketchkit.conditioning.basis import CONDITIONERS, conditioning_sketch
from sketchkit.options import Choice, Integer
from sketchkit.sketches.catalogue import SKETCHES

LABELS = {name: label for name, label in CONDITIONERS.items() if name not in SKETCHES} | {
    name: label for name, label in CONDITIONERS.items() if name in SKETCHES
}

# The shared default, with Cauchy entries, is round already and would show nothing.
LOPSIDED = replace(MATRIX, default="ill-conditioned")
HEIGHT = replace(N, default=2**14, low=1024, high=2**18)
DRAWS = Integer(
    "draws", "Draws", 20, "How many times each random method is run.", low=2, high=200, log=True
)
ABBREVIATIONS = (
    "The paper's names: CT is the dense Cauchy sketch, FCT1 and FCT2 are the fast Cauchy "
    "transforms, GT is Gaussian, and FJLT is the subsampled Hadamard transform."
)


def method_choice(label: str, default: str) -> Choice:
    return Choice(
        "method",
        label,
        default,
        "How the change of basis R is found. The name of an embedding means: sketch A with it, "
        "and take R from the QR factorisation of the sketch.",
        choices=LABELS,
    )


def method_work(method: str, n: int, d: int, r: int | None = None) -> float:
    """Roughly, in nanoseconds."""
    if method in SKETCHES:
        S = conditioning_sketch(method, n=n, d=d, r=r)
        budget.check_sketch(S, d)
        return S.estimate(d).work + S.r * d * d
    if method in ("rounding", "two-round", "fast-lp"):
        rows = n if method == "rounding" else min(n, 500 * d)
        return 10 * n * d + d * math.log(n) * rows * d * (2 + d / 20)
    return n * d * (40 + d)


def check_methods(methods: Iterable[str], n: int, d: int, *, r: int | None = None) -> None:
    work = sum(method_work(method, n, d, r) for method in methods)
    budget.check_work(work, f"Conditioning a matrix of {n:,} × {d}", "Lower n or d.")
