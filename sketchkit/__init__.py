"""Randomized sketching in ℓ₁, ℓp and ℓ₂.

The names in `__all__` load on first use, so that importing the package, or starting the command,
does not wait for Numba, SciPy or pandas.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from sketchkit.moved import OldPaths

if TYPE_CHECKING:
    from sketchkit.analysis.shared.distortion import distortion
    from sketchkit.conditioning.basis import condition
    from sketchkit.conditioning.condition_number import l1_condition_number
    from sketchkit.conditioning.scores import leverage_scores, lewis_weights
    from sketchkit.data.matrices import MATRICES, make_matrix
    from sketchkit.data.reader import read_table
    from sketchkit.figures.distortion.own_sketch import distortion_figure
    from sketchkit.regression.fit import coreset, fit, fit_quantiles
    from sketchkit.sketches.catalogue import SKETCHES, make_sketch
    from sketchkit.sketches.composition import compose
    from sketchkit.streams.saved import load_sketch, save_sketch
    from sketchkit.svd import randomized_svd

__version__ = "0.1.0"

sys.meta_path.append(OldPaths)

__all__ = [
    "MATRICES",
    "SKETCHES",
    "compose",
    "condition",
    "coreset",
    "distortion",
    "distortion_figure",
    "fit",
    "fit_quantiles",
    "l1_condition_number",
    "leverage_scores",
    "lewis_weights",
    "load_sketch",
    "make_matrix",
    "make_sketch",
    "randomized_svd",
    "read_table",
    "save_sketch",
]

_HOMES = {
    "MATRICES": "data.matrices",
    "SKETCHES": "sketches.catalogue",
    "compose": "sketches.composition",
    "condition": "conditioning.basis",
    "coreset": "regression.fit",
    "distortion": "analysis.shared.distortion",
    "distortion_figure": "figures.distortion.own_sketch",
    "fit": "regression.fit",
    "fit_quantiles": "regression.fit",
    "l1_condition_number": "conditioning.condition_number",
    "leverage_scores": "conditioning.scores",
    "lewis_weights": "conditioning.scores",
    "load_sketch": "streams.saved",
    "make_matrix": "data.matrices",
    "make_sketch": "sketches.catalogue",
    "randomized_svd": "svd",
    "read_table": "data.reader",
    "save_sketch": "streams.saved",
}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'sketchkit' has no attribute {name!r}")
        return getattr(import_module(f"sketchkit.{_HOMES[name]}"), name)
