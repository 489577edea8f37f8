"""What the theorems say about a trial, with every unknown constant taken as 1."""

import math

from sketchkit.analysis.shared.trials import Setup, Trial, has_sparsity
from sketchkit.analysis.tradeoffs.trial_cost import sketching_work
from sketchkit.sketches.bounds import chernoff_rows
from sketchkit.sketches.catalogue import SKETCHES
from sketchkit.sketches.info import Goal

NEAR_ISOMETRY = "1 + ε"
_FAILURE = 0.1


def promised_distortion(name: str, p: float) -> str | None:
    """The theorem's distortion as text, or None where no theorem gives a number of rows."""
    if name not in SKETCHES:  # a sampler; for p < 2, leverage's bound depends on the basis
        return NEAR_ISOMETRY if name == "lewis-sampling" or p == 2 else None
    info = SKETCHES[name].info
    return info.theory.distortion if info.suits(p) and info.theory.log10_rows else None


def _log10_rows(name: str, setup: Setup, d: int, epsilon: float) -> float | None:
    if promised_distortion(name, setup.p) is None:
        return None
    if name not in SKETCHES:
        return chernoff_rows(Goal(setup.n, d, epsilon, _FAILURE))
    return SKETCHES[name].info.log10_rows(n=setup.n, d=d, epsilon=epsilon, delta=_FAILURE)


def theorem_log10_rows(trial: Trial, target: float) -> float | None:
    """log₁₀ of the rows that the theorem asks for, to fail one time in ten.

    A distortion κ is ε = (κ − 1)/(κ + 1). An excess loss e follows from κ = 1 + e on the d + 1
    columns of [A b]. Only the 1 + ε theorems depend on the target, or promise to meet it.
    """
    is_regression = trial.quantity == "regression"
    kappa = target + is_regression
    epsilon = (kappa - 1) / (kappa + 1)
    return _log10_rows(trial.embedding, trial.setup, trial.setup.d + is_regression, epsilon)


def theory_shape(trial: Trial) -> float:
    """κ − 1, the excess loss or the time, up to a constant factor. NaN where no bound stands.

    A 1 + ε theorem that needs m/ε² rows gives the shape √(m/r), and where s is being
    varied, 1/s. Least squares does better than its distortion, with an excess like d/r.
    """
    name, setup = trial.embedding, trial.setup
    if trial.quantity == "time":
        return sketching_work(setup, name) or math.nan
    promised = promised_distortion(name, setup.p)
    if promised is None or (name in SKETCHES and SKETCHES[name].info.theory.shape is None):
        return math.nan
    d = setup.d + (trial.quantity == "regression")
    if promised != NEAR_ISOMETRY:
        bound = SKETCHES[name].info.distortion_shape(r=setup.r, n=setup.n, d=d, p=setup.p)
        return bound or math.nan
    if trial.quantity == "regression" and setup.p == 2:
        return setup.d / setup.r
    if setup.s is not None and has_sparsity(name):
        return 1 / setup.s
    return math.sqrt(10 ** (_log10_rows(name, setup, d, 0.5) or 0.0) / setup.r)
