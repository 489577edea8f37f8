"""Released module paths, and where each module is now. Old imports and pickles go through here."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_BELOW_PACKAGE = {
    "analysis.bands": "analysis.shared.bands",
    "analysis.basis_quality": "analysis.conditioning.basis_quality",
    "analysis.collisions": "analysis.heavy_light.collisions",
    "analysis.convergence": "analysis.regression.iteration",
    "analysis.directions": "analysis.shared.directions",
    "analysis.distortion": "analysis.shared.distortion",
    "analysis.embeddings": "analysis.shared.embeddings",
    "analysis.entrywise": "analysis.limits.entrywise",
    "analysis.excess_loss": "analysis.shared.excess_loss",
    "analysis.fct_sampling": "analysis.conditioning.fct_sampling",
    "analysis.fct_study": "analysis.conditioning.fct_study",
    "analysis.fitted_lines": "analysis.regression.lines",
    "analysis.frontier": "analysis.tradeoffs.frontier",
    "analysis.hard_matrix": "analysis.limits.hard_matrix",
    "analysis.heavy_rows": "analysis.heavy_light.heavy_rows",
    "analysis.independence": "analysis.streams.independence",
    "analysis.least_rows": "analysis.tradeoffs.least_rows",
    "analysis.level_grid": "analysis.level_sets.grid",
    "analysis.level_sets": "analysis.level_sets.classes",
    "analysis.linearity": "analysis.streams.linearity",
    "analysis.norms": "analysis.shared.norms",
    "analysis.pairs": "analysis.point_sets.distances",
    "analysis.plane": "analysis.shared.plane",
    "analysis.planted": "analysis.regression.planted",
    "analysis.power_law_designs": "analysis.heavy_tails.designs",
    "analysis.promises": "analysis.tradeoffs.promises",
    "analysis.race": "analysis.tradeoffs.race",
    "analysis.ratios": "analysis.distortion.ratios",
    "analysis.roundness": "analysis.conditioning.roundness",
    "analysis.row_importance": "analysis.conditioning.row_importance",
    "analysis.search": "analysis.shared.search",
    "analysis.shared_coreset": "analysis.regression.shared_coreset",
    "analysis.sparsity": "analysis.point_sets.sparsity",
    "analysis.splits": "analysis.heavy_light.splits",
    "analysis.stability": "analysis.heavy_tails.stability",
    "analysis.stable_law": "analysis.heavy_tails.stable_law",
    "analysis.subspace": "analysis.shared.subspace",
    "analysis.success_map": "analysis.tradeoffs.success_map",
    "analysis.survey": "analysis.catalogue.survey",
    "analysis.sweeps": "analysis.tradeoffs.sweep",
    "analysis.table_fits": "analysis.your_data.table_fits",
    "analysis.tail_bounds": "analysis.heavy_tails.inequalities",
    "analysis.theorem_rows": "analysis.limits.theorem_rows",
    "analysis.trial_cost": "analysis.tradeoffs.trial_cost",
    "analysis.trials": "analysis.shared.trials",
    "analysis.two_parts": "analysis.heavy_light.two_parts",
    "analysis.unit_balls": "analysis.shared.unit_balls",
    "figures.axes": "figures.shared.axes",
    "figures.basis_quality": "figures.conditioning.basis_quality",
    "figures.buckets": "figures.heavy_light.collisions",
    "figures.export": "figures.shared.export",
    "figures.frames": "figures.shared.frames",
    "figures.guides": "figures.shared.guides",
    "figures.hard_matrix": "figures.limits.hard_matrix",
    "figures.heavy_light": "figures.heavy_light.splits",
    "figures.layout": "figures.shared.layout",
    "figures.least_rows": "figures.tradeoffs.least_rows",
    "figures.level_grid": "figures.level_sets.grid",
    "figures.level_sets": "figures.level_sets.classes",
    "figures.limits": "figures.limits.bounds",
    "figures.overview": "figures.start.overview",
    "figures.pipelines": "figures.regression.pipelines",
    "figures.point_sets": "figures.point_sets.distances",
    "figures.race": "figures.tradeoffs.race",
    "figures.ratios": "figures.distortion.ratios",
    "figures.regression": "figures.regression.lines",
    "figures.roundness": "figures.conditioning.roundness",
    "figures.row_importance": "figures.conditioning.row_importance",
    "figures.screens": "figures.shared.screens",
    "figures.sketch_picture": "figures.shared.sketch_picture",
    "figures.stability": "figures.heavy_tails.stability",
    "figures.streams": "figures.streams.independence",
    "figures.style": "figures.shared.style",
    "figures.subspaces": "figures.regression.planted",
    "figures.survey": "figures.catalogue.survey",
    "figures.table_fits": "figures.your_data.table_fits",
    "figures.tail_bounds": "figures.heavy_tails.inequalities",
    "figures.text": "figures.shared.text",
    "figures.traces": "figures.shared.traces",
    "figures.tradeoffs": "figures.tradeoffs.sweep",
    "figures.two_parts": "figures.heavy_light.two_parts",
    "figures.unit_balls": "figures.level_sets.geometry",
}
MOVED = {f"sketchkit.{old}": f"sketchkit.{new}" for old, new in _BELOW_PACKAGE.items()}


class OldPaths:
    """The last finder on `sys.meta_path`, so it is asked only for modules that have no file."""

    @classmethod
    def find_spec(cls, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, cls) if name in MOVED else None  # type: ignore[arg-type]

    @staticmethod
    def create_module(spec: ModuleSpec) -> None:
        return None

    @staticmethod
    def exec_module(module: ModuleType) -> None:
        # An import returns whatever it finds here afterwards.
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def forwarding(package: str) -> Callable[[str], Any]:
    """The `__getattr__` of a topic's package, where a released module had the same name."""

    def attribute(name: str) -> Any:
        # `from package import submodule` asks here first, perhaps while that module is loading.
        is_submodule = f"{package}.{name}" in MOVED.values()
        if name == "__all__":
            return [key for key in vars(import_module(MOVED[package])) if not key.startswith("_")]
        if is_submodule or name.startswith("__"):
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(MOVED[package]), name)

    return attribute
