"""How the two parts of Wang and Woodruff's embeddings share the work (2022, Lemmas 4.7 and 4.8)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sketchkit.analysis.heavy_light.splits import Draw, Part, count_ladder, split_sketch
from sketchkit.analysis.shared.bands import Bands, quartile_bands
from sketchkit.analysis.shared.distortion import Distortion, as_subspace, distortion
from sketchkit.checks import Array, check_integer
from sketchkit.randomness import child_seed
from sketchkit.sketches.base import Sketch
from sketchkit.sketches.two_part import TwoPartSketch
from sketchkit.solvers.solution import lp_norm

PARTS_ON: Mapping[str, str] = {
    "both": "Both parts",
    "l2": "ℓ₂ part only",
    "stable": "Stable part only",
}
WIDEST = 2**17  # entries of the flattest test vector: enough for the parts to cross at d = 8

Gains = Mapping[str, float]  # a name of PARTS_ON to ‖S′v‖ₚ ÷ ‖v‖ₚ, for those rows S′ of S


def part_rows(S: Sketch) -> dict[str, slice]:
    """The rows of S that each name of `PARTS_ON` leaves on."""
    if not isinstance(S, TwoPartSketch):
        raise ValueError(f"{S.info.label} is not a two-part embedding.")
    return dict(zip(PARTS_ON, (slice(0, S.r), *S.parts.values()), strict=True))


def _gains(S: Sketch, part: Part, p: float) -> dict[str, Array]:
    before = np.where(part.before > 0, part.before, np.nan)
    return {
        name: np.array([lp_norm(image[rows], p) for image in part.images]) / before
        for name, rows in part_rows(S).items()
    }


def part_gains(S: Sketch, y: Array, order: Array, count: int, *, p: float) -> tuple[Gains, Gains]:
    """The gains on the heavy part of y and on the light part. They are NaN for an empty part."""
    splits = split_sketch(S, y, order, [count], p=p)
    heavy, light = (
        {name: float(gain[0]) for name, gain in _gains(S, part, p).items()}
        for part in (splits.heavy, splits.light)
    )
    return heavy, light


def carried_share(gains: Gains, name: str, p: float) -> float:
    """The share of ‖Sv‖ₚᵖ that lies in one part. The two shares add up to 1."""
    return (gains[name] / gains["both"]) ** p if gains["both"] > 0 else 0.0


def part_distortions(A: Any, S: Sketch, *, p: float) -> Iterator[tuple[str, Distortion]]:
    """The distortion on A with both parts on, and then with each alone."""
    space = as_subspace(A, p)
    SA = S @ space.A
    for name, rows in part_rows(S).items():
        yield name, distortion(space, SA[rows], p)


@dataclass(frozen=True, eq=False)
class SpreadGains:
    """Gains on vectors with k equal entries, against k, for each name of `PARTS_ON`."""

    bands: Mapping[str, Bands]
    done: float


def gains_by_spread(draw: Draw, *, p: float, draws: int, seed: int) -> Iterator[SpreadGains]:
    """From one spike to `WIDEST` equal entries, with a record after each fresh sketch."""
    spreads = count_ladder(WIDEST, steps=12)[1:]
    flat, order = np.ones(WIDEST), np.arange(WIDEST)
    found = []
    for index in range(check_integer("draws", draws, 1)):
        S = draw(seed=child_seed(seed, "draw", index), n=WIDEST)
        found.append(_gains(S, split_sketch(S, flat, order, spreads, p=p).heavy, p))
        bands = {
            name: quartile_bands(spreads, np.column_stack([gains[name] for gains in found]))
            for name in PARTS_ON
        }
        yield SpreadGains(bands, (index + 1) / draws)
