"""ℓp and quantile regression: exact, on a sample of the rows, or on a sketch."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from sketchkit.checks import TallMatrixLike, check_integer, check_name
from sketchkit.conditioning.basis import CONDITIONERS
from sketchkit.kernels.threads import single_blas
from sketchkit.regression.catalogue import METHODS, Method
from sketchkit.regression.coresets import default_rows, draw_coreset
from sketchkit.regression.job import Job, Objective
from sketchkit.regression.results import Coreset, Fit
from sketchkit.regression.running import check_errors, run
from sketchkit.solvers.quantile import check_quantile
from sketchkit.streams.inputs import as_source
from sketchkit.streams.sources import RowSource

Progress = Callable[[str], object]


def fit(
    A: TallMatrixLike | RowSource,
    b: TallMatrixLike | None = None,
    *,
    p: float = 1,
    quantile: float | None = None,
    method: str = "exact",
    r: int | None = None,
    sketch: str | None = None,
    sample_weight: TallMatrixLike | None = None,
    se: str | None = None,
    resamples: int = 200,
    seed: int = 0,
    progress: Progress | None = None,
    **options: Any,
) -> Fit:
    """Minimise ‖Ax − b‖ₚ, or the pinball loss of a quantile. No intercept is added.

    Parameters
    ----------
    A : matrix of shape (n, d)
        An array of any order and real type, nested lists, a data frame, a SciPy sparse matrix, a
        memory map, or a Dask array or frame. It is read in passes, a block of rows at a time.
    b : vector of length n, or matrix of shape (n, k)
        The response, or a column for each of several. Rows are paired with A's by position.
    p : float, default 1
        The norm: any finite p ≥ 1. 2 is least squares.
    quantile : float, optional
        τ in (0, 1), with p = 1. The loss is Σ max(τr, (τ − 1)r) for r = b − Ax, so τ = ½ gives
        half of ‖r‖₁.
    method : str, default "exact"
        "exact" finds the optimum and proves it. "sample" solves on a coreset of `r` rows, and
        "sketch" on SA and Sb. The papers' named algorithms are methods too: see
        `sketchkit.regression.catalogue.METHODS`.
    r : int, optional
        Rows of the sample or the sketch; for "exact", of its first sample. The default is 400 for
        each column of [A b] and at least 2,000, divided by 2√(τ(1 − τ)). "exact" and
        "precondition" choose their own.
    sketch : str, optional
        The embedding for "sketch" and "precondition"; for the others, a method of `condition`.
        The default is "sparse-cauchy" at p = 1, "sparse-stable" below 2 and "countsketch" from 2
        on. "precondition" uses "osnap".
    sample_weight : vector of length n, optional
        Row i counts wᵢ ≥ 0 times in the loss, which becomes (Σ wᵢ|rᵢ|ᵖ)^(1/p). For standard errors
        these are survey weights, not counts of repeated rows.
    se : {"nid", "ker", "boot"}, optional
        How to estimate standard errors, for an exact fit at p = 1. All allow unequal variances.
        "nid" also fits two nearby quantiles. "ker" smooths the residuals, and is the quickest.
        "boot" refits under random weights, and needs all rows in memory.
    resamples : int, default 200
        The refits of "boot".
    seed : int, default 0
        Fixes every random choice.
    progress : callable, optional
        Called with the name of each stage as it starts.
    **options
        Settings of the sketch, such as ``s=4``.

    Returns
    -------
    Fit
        The coefficients, the loss on all rows, and for "exact" the proved gap.

    Raises
    ------
    LostRankError
        A sample or sketch has lower rank than A.
    ConvergenceError
        An exact fit could not be proved. Like the last, it is a kind of ValueError.
    ValueError
        An entry is missing or infinite, or the rows changed between passes.

    Notes
    -----
    Start with "exact". "sample" is a few times faster, and its loss is above the optimum by about
    d/r of it. "sketch" is for study: at p = 1 its loss can be several times the optimum. For an
    intercept and pipelines, use `sketchkit.estimator.SketchRegressor`.

    References
    ----------
    Koenker (2005), *Quantile Regression*, §3.4.

    Portnoy and Koenker (1997), "The Gaussian hare and the Laplacian tortoise".

    Clarkson, Drineas, Magdon-Ismail, Mahoney, Meng and Woodruff (2013), "The Fast Cauchy Transform
    and faster robust linear regression".

    Examples
    --------
    >>> line = fit([[1, 0], [1, 1], [1, 2], [1, 3], [1, 4]], [1, 3, 50, 7, 9])
    >>> line.coef.round(6), round(line.loss, 6)
    (array([1., 2.]), 45.0)
    """
    chosen, objective = (
        METHODS[check_name("method", method, METHODS)],
        Objective.checked(p, quantile),
    )
    check_errors(se, resamples, chosen, objective)
    job = _start(A, b, sample_weight, chosen, objective, r, sketch, seed, progress, options)
    return run(job, chosen, [objective], se, resamples)[0]


def fit_quantiles(
    A: TallMatrixLike | RowSource,
    b: TallMatrixLike | None = None,
    quantiles: Iterable[float] = (0.1, 0.25, 0.5, 0.75, 0.9),
    *,
    method: str = "exact",
    r: int | None = None,
    sketch: str | None = None,
    sample_weight: TallMatrixLike | None = None,
    se: str | None = None,
    resamples: int = 200,
    seed: int = 0,
    progress: Progress | None = None,
    **options: Any,
) -> list[Fit]:
    """Fit several quantiles, with one coreset and the same passes for them all.

    Parameters
    ----------
    A, b
        As in `fit`.
    quantiles : iterable of float, default (0.1, 0.25, 0.5, 0.75, 0.9)
        Each in (0, 1), in any order.
    method : str, default "exact"
        "exact", or a method of `fit` that samples rows.
    r, sketch, sample_weight, se, resamples, seed, progress, **options
        As in `fit`.

    Returns
    -------
    list of Fit
        One for each quantile, in the order given.

    Notes
    -----
    Each exact fit has its own proof, and the loss that `fit` would find. The quantiles are not
    tied together, so fitted lines may cross.

    References
    ----------
    Koenker and Bassett (1978), "Regression quantiles".

    Portnoy and Koenker (1997), "The Gaussian hare and the Laplacian tortoise".

    Examples
    --------
    >>> fits = fit_quantiles([[1]] * 5, [1, 2, 3, 4, 5], [0.1, 0.5, 0.9])
    >>> [(one.quantile, float(one.coef[0])) for one in fits]
    [(0.1, 1.0), (0.5, 3.0), (0.9, 5.0)]
    """
    if isinstance(quantiles, str) or not np.iterable(quantiles):
        raise ValueError(f"quantiles must be a list of numbers; got {quantiles!r}.")
    if not (objectives := [Objective(1.0, check_quantile(tau)) for tau in quantiles]):
        raise ValueError("quantiles is empty: give at least one.")
    allowed = [name for name, entry in METHODS.items() if entry.recipe or name == "exact"]
    chosen = METHODS[check_name("method for several quantiles", method, allowed)]
    check_errors(se, resamples, chosen, objectives[0])
    job = _start(A, b, sample_weight, chosen, objectives[0], r, sketch, seed, progress, options)
    return run(job, chosen, objectives, se, resamples)


def coreset(
    A: TallMatrixLike | RowSource,
    b: TallMatrixLike | None = None,
    *,
    p: float = 1,
    quantile: float | None = None,
    method: str = "sample",
    r: int | None = None,
    sketch: str | None = None,
    sample_weight: TallMatrixLike | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    **options: Any,
) -> Coreset:
    """The r weighted rows that `fit` solves on when given the same arguments.

    Row i is kept with a probability proportional to ‖Uᵢ‖ₚᵖ, capped at 1, where U is a
    well-conditioned basis of [A b].

    Parameters
    ----------
    A : matrix of shape (n, d)
        In any form that `fit` takes.
    b : vector of length n, or matrix of shape (n, k)
        Several responses share the one coreset.
    p : float, default 1
        The norm that the coreset keeps.
    quantile : float, optional
        Raises the default `r` for a quantile far from the median.
    method : str, default "sample"
        Any method of `fit` that samples rows.
    r : int, optional
        How many rows to keep. The default is that of `fit`.
    sketch : str, optional
        The method of `condition` that finds U.
    sample_weight : vector of length n, optional
        As in `fit`. The coreset's weights include them.
    seed : int, default 0
        Fixes every random choice.
    progress : callable, optional
        Called with the name of each stage as it starts.
    **options
        Settings of the sketch.

    Returns
    -------
    Coreset
        The rows' positions, weights and values.

    Notes
    -----
    Use this to hand a small problem to another solver, or to keep one for later. If you want only
    the coefficients, ``fit(..., method="sample")`` does both steps.

    References
    ----------
    Clarkson et al. (2013), "The Fast Cauchy Transform and faster robust linear regression",
    Figure 2.

    Duffield, Lund and Thorup (2007), "Priority sampling for estimation of arbitrary subset sums".

    Examples
    --------
    >>> rows = [[1, t] for t in range(1000)]
    >>> coreset(rows, [t % 7 for t in range(1000)], r=50).A.shape
    (50, 2)
    """
    samplers = [name for name, entry in METHODS.items() if entry.recipe]
    chosen = METHODS[check_name("sampling method", method, samplers)]
    objective = Objective.checked(p, quantile)
    job = _start(A, b, sample_weight, chosen, objective, r, sketch, seed, progress, options)
    assert chosen.recipe is not None
    with single_blas:
        return draw_coreset(job, chosen.recipe, job.r or default_rows(job))[0].coreset


def _start(
    A: Any,
    b: Any,
    weights: Any,
    method: Method,
    objective: Objective,
    r: int | None,
    sketch: str | None,
    seed: int,
    progress: Progress | None,
    options: Mapping[str, Any],
) -> Job:
    if not method.allows(objective.p):
        raise ValueError(f"{method.label} is for {method.norms}; got p={objective.p:g}.")
    if sketch is not None:
        if not method.takes_sketch:
            raise ValueError(f"{method.label} has no choice of sketch; got sketch={sketch!r}.")
        check_name("sketch", sketch, CONDITIONERS)
    # An exact fit may never draw its sketch, and a misspelt keyword must not pass for a setting.
    if options and not (method.takes_options and (sketch or method.name != "exact")):
        name, value = next(iter(options.items()))
        raise ValueError(f"The method {method.name!r} has no setting {name}={value!r}.")
    r = None if r is None else check_integer("r", r, 1)
    return Job(
        as_source(A, b, weights, objective.p),
        objective,
        r,
        sketch,
        options,
        check_integer("seed", seed),
        progress,
    )
