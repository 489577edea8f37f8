"""Li, Woodruff and Yasuda's (2021) Table 1 as an experiment.

On a matrix of independent power-law entries, hashing all rows competes with keeping a few.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from sketchkit.analysis.shared.bands import Bands, quartile_bands
from sketchkit.analysis.shared.distortion import Distortion, distortion
from sketchkit.analysis.shared.subspace import Subspace
from sketchkit.checks import check_integer, check_name
from sketchkit.data.matrices import make_matrix
from sketchkit.randomness import child_seed
from sketchkit.sketches.catalogue import make_sketch

RIVALS = ("countsketch", "uniform")
MEASURES = {"shape": "κ, ignoring scale", "scale": "κ, with no rescaling"}


@dataclass(frozen=True)
class Regime:
    """A row of the table, and the tail index that stands for it."""

    alpha: float
    label: str
    method: str
    upper_bound: str
    lower_bound: str
    conditions: str  # under which the two bounds are proved


REGIMES = (
    Regime(0.5, "α < 1", "CountSketch", "O(1)", "1", "r of order d² log² d (Theorem 6.8)"),
    Regime(
        1,
        "α = 1",
        "CountSketch",
        "O(log n / log(r/(d² log d)))",
        "Ω(log n / log r)",
        "Upper: r from C(d log d)² to o(√n) (Theorem 6.9). Lower: n = O(d), Cauchy entries, and "
        "for the sum of all entries (Theorem 6.24)",
    ),
    Regime(
        1.5,
        "1 < α < 2",
        "Sampling if n is large, else CountSketch",
        "O(d^(1/α) / (r/d²)^(1−1/α)), up to logs",
        "Ω(d^(1/α) / r^(1−1/α))",
        "Sampling, and the lower bound: α-stable entries. Lower: for the sum of all entries "
        "(Theorems 6.18, 6.19 and 6.25)",
    ),
    Regime(3, "α ≥ 2", "Uniform sampling", "1 + ε", "1", "r a power of d/ε (Theorem 6.23)"),
)


@dataclass(frozen=True)
class Race:
    bands: Mapping[tuple[float, str], Bands]  # by tail index and sketch: κ against r
    exact: bool  # if not, every κ is a lower bound
    done: float

    def final(self, alpha: float, sketch: str) -> float:
        """The median κ at the largest r."""
        return float(self.bands[alpha, sketch].median[-1])

    def winner(self, alpha: float) -> str | None:
        """The sketch whose quartile band lies wholly lower at the largest r, if one does."""
        first, second = sorted(RIVALS, key=lambda sketch: self.final(alpha, sketch))
        is_clear = self.bands[alpha, first].upper[-1] < self.bands[alpha, second].lower[-1]
        return first if is_clear else None


def _kappa(found: Distortion, measure: str) -> float:
    """With "scale", the range of ‖SAx‖₁/‖Ax‖₁ must include 1, as in the paper's theorems."""
    if measure == "shape" or found.low == 0:
        return found.kappa
    return max(found.high, 1) / min(found.low, 1)


def race(
    n: int, d: int, *, measure: str = "shape", draws: int = 15, seed: int = 0
) -> Iterator[Race]:
    """ℓ₁ distortion against r in each regime, ever fuller. A draw has its own A and S."""
    check_name("measure", measure, MEASURES)
    d = check_integer("d", d, 1)
    n = check_integer("n", n, 32 * d)
    sizes = np.geomspace(4 * d, n // 4, 5).round().astype(int).tolist()
    kappas: dict[tuple[float, str], list[list[float]]] = {
        (regime.alpha, name): [[] for _ in sizes] for regime in REGIMES for name in RIVALS
    }
    bands = {key: quartile_bands(sizes, samples) for key, samples in kappas.items()}
    for draw in range(check_integer("draws", draws, 1)):
        for index, regime in enumerate(REGIMES):
            drawn = child_seed(seed, "power-law race", draw, index)
            A = make_matrix("power-law", n=n, d=d, alpha=regime.alpha, seed=drawn)
            space = Subspace(A, 1)
            for name in RIVALS:
                samples = kappas[regime.alpha, name]
                for r, sample in zip(sizes, samples, strict=True):
                    S = make_sketch(name, r=r, n=n, d=d, p=1, seed=drawn)
                    sample.append(_kappa(distortion(space, S @ A, 1, effort="quick"), measure))
                bands = bands | {(regime.alpha, name): quartile_bands(sizes, samples)}
            done = (draw + (index + 1) / len(REGIMES)) / draws
            yield Race(bands, exact=d <= 2, done=done)
