"""The covariance of a quantile regression's coefficients (Koenker 2005, §3.4 and §3.9).

It is the sandwich τ(1 − τ)H⁻¹JH⁻¹, with J = Σ aᵢaᵢᵀ and H = Σ fᵢaᵢaᵢᵀ, where fᵢ is the density of
row i's response at its quantile. "nid" reads fᵢ from the distance between two neighbouring
quantiles (Hendricks and Koenker), and "ker" from a Gaussian kernel on the residuals (Powell).
"boot" refits under random weights instead. All the sums are taken in the frame's coordinates.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtri

from sketchkit.checks import Array
from sketchkit.kernels.threads import run_parts
from sketchkit.randomness import Stream
from sketchkit.regression.job import Job
from sketchkit.solvers.frame import Frame
from sketchkit.solvers.rank import EPSILON
from sketchkit.solvers.rows import Rows, summed
from sketchkit.solvers.working_set import solve_on_working_set
from sketchkit.streams.order_statistics import order_statistics
from sketchkit.streams.passes import gather

KINDS = ("nid", "ker", "boot")
_LEAST_ROWS_BEYOND = 5  # for each coefficient, on the thin side of the fit
_MOST_NAMED = 5


@dataclass(frozen=True)
class Uncertainty:
    covariance: Array  # responses × d × d, with NaN for a coefficient that has no estimate
    degrees_of_freedom: int
    notes: tuple[str, ...]


def _normal_density(z: Array | float) -> Array:
    return np.exp(-np.square(z) / 2) / math.sqrt(2 * math.pi)


def bandwidth(tau: float, n: int) -> float:
    """Hall and Sheather's, for 95% intervals, halved until τ ± h are quantiles."""
    z = ndtri(tau)
    h = float(1.5 * ndtri(0.975) ** 2 * _normal_density(z) ** 2 / (2 * z * z + 1) / n) ** (1 / 3)
    while not 0 < tau - h <= tau + h < 1:
        h /= 2
    return h


def rows_that_count(job: Job) -> int:
    return sum(job.source.map(_count_weighted)) if job.source.is_weighted else job.source.n


def _count_weighted(rows: Rows) -> int:
    return int(np.count_nonzero(rows.scaled(np.ones(len(rows)))))


@dataclass(frozen=True)
class _Fitted:
    """One response's fit, and the sums over a block that are taken at it."""

    frame: Frame
    response: int
    coef: Array

    def residual(self, rows: Rows) -> Array:
        return rows.residual(self.response, self.coef)

    def counted_residuals(self, rows: Rows) -> Array:
        return self.residual(rows)[slice(None) if rows.scales is None else rows.scales > 0]

    def moments(self, unit: float, rows: Rows) -> Array:
        scaled = self.residual(rows) / unit
        return np.array([scaled.sum(), scaled @ scaled])

    def on_the_fit(self, rows: Rows) -> Rows:
        """The rows whose residual is 0, as nearly as a solver leaves it."""
        sizes = np.abs(self.residual(rows))
        near = 1e-9 * np.median(sizes) + _rounding(rows, self.coef)
        return rows.take(np.flatnonzero(sizes <= near), self.response)

    def grams(self, density: Callable[[Rows], Array] | None, rows: Rows) -> Array:
        """J, H, and J of the rows on the fit."""
        Q, tied = (self.frame.columns(part) for part in (rows, self.on_the_fit(rows)))
        whole = Q.gram()
        return np.array([whole, Q.gram(density(rows)) if density else whole, tied.gram()])

    def spare_ties(self, inverse_root: Array, rows: Rows) -> Array:
        """J of the rows on the fit, less the part of each that it takes to pin the fit down."""
        Q = self.frame.columns(self.on_the_fit(rows))
        return Q.gram(np.maximum(1 - Q.squared_norms(inverse_root), 0.0))


def _rounding(rows: Rows, coef: Array) -> Array:
    return rows.scaled(8 * EPSILON * (abs(rows.A) @ np.abs(coef)))


def _difference_quotient(h: float, below: Array, above: Array, rows: Rows) -> Array:
    """0 where the two quantiles meet or cross."""
    apart = rows.scaled(rows.A @ (above - below))
    least = 1e-7 * np.median(np.abs(apart)) + _rounding(rows, np.abs(above) + np.abs(below))
    return np.divide(2 * h, apart, out=np.zeros(len(apart)), where=apart > least)


def _kernel(fitted: _Fitted, width: float, rows: Rows) -> Array:
    return _normal_density(fitted.residual(rows) / width) / width if width else np.zeros(len(rows))


def _kernel_width(job: Job, fitted: _Fitted, n: int, tau: float, h: float) -> float:
    """h in the residuals' units, by the lesser of their standard deviation and scaled IQR."""
    places = np.array([0.25, 0.75]) * (n - 1)
    ends = [*np.floor(places).astype(int), *np.ceil(places).astype(int)]
    low, high = order_statistics(job.source, fitted.counted_residuals, n, ends).reshape(2, 2)
    first, third = low + (high - low) * (places % 1)
    if not (unit := (third - first) / 1.34) > 0:
        return 0.0
    total, squares = summed(job.source.map(partial(fitted.moments, unit)))
    deviation = math.sqrt(max(squares - total / n * total, 0.0) / (n - 1))
    return float(ndtri(tau + h) - ndtri(tau - h)) * unit * min(1.0, deviation)


def _split(matrix: Array) -> tuple[Array, Array]:
    """A root of the pseudo-inverse of a Gram matrix, and a basis of its null space."""
    values, vectors = np.linalg.eigh(matrix)
    is_real = values > 1e-13 * values.max(initial=0.0)
    return vectors[:, is_real] / np.sqrt(values[is_real]), vectors[:, ~is_real]


def _resampled_root(job: Job, fitted: _Fitted, tau: float, resamples: int) -> Array:
    """Moves of the fit under standard exponential weights, which never lose a rare group."""
    rows = gather(job.source, "se='boot'", "use se='nid' or se='ker', which work in passes")
    Q, residual = fitted.frame.columns(rows), fitted.residual(rows)
    sizes = np.abs(residual)[np.abs(residual) > _rounding(rows, fitted.coef)]
    cap = 1e5 * np.median(sizes) if len(sizes) else 0.0
    residual = np.clip(residual, -cap, cap)  # a gross one would hide the others from the solver

    def refit(draw: int) -> Array:
        weights = -np.log(Stream(job.seed, "bootstrap", draw).uniform(len(rows)))
        return solve_on_working_set(Q.scaled(weights), weights * residual, tau, 1e-9).y

    moves = np.array(run_parts(refit, range(resamples)))
    return (moves - moves.mean(axis=0)).T / math.sqrt(resamples - 1)


def estimate_uncertainty(
    job: Job,
    kind: str,
    tau: float,
    coef: Array,
    neighbours: Sequence[Array],
    n: int,
    resamples: int,
) -> Uncertainty:
    """`neighbours` are the coefficients at τ ∓ `bandwidth`, for "nid". n rows have a weight."""
    frame, h = job.frame, bandwidth(tau, n)
    d, notes = job.source.d, []
    covariance = np.full((coef.shape[1], d, d), np.nan)
    if n <= frame.rank or not frame.rank:
        why = "The fit passes through every row" if frame.rank else "Every column is 0"
        return Uncertainty(covariance, 0, (f"{why}, so it has no standard errors.",))
    if (beyond := n * min(tau, 1 - tau)) < _LEAST_ROWS_BEYOND * frame.rank:
        notes.append(
            f"Only about {beyond:.0f} rows lie beyond the quantile {tau:g}, for {frame.rank} "
            "coefficients. With so few, standard errors and intervals are rough."
        )
    for response, x in enumerate(coef.T):
        fitted = _Fitted(frame, response, x)
        density: Callable[[Rows], Array] | None = None
        if kind == "nid":
            below, above = (X[:, response] for X in neighbours)
            density = partial(_difference_quotient, h, below, above)
        elif kind == "ker":
            density = partial(_kernel, fitted, _kernel_width(job, fitted, n, tau, h))
        J, H, on_fit = summed(job.source.map(partial(fitted.grams, density)))
        half, blind = _split(H)
        if kind == "boot":
            root = frame.transform @ _resampled_root(job, fitted, tau, resamples)
        else:
            root = frame.transform @ half @ (half.T @ np.linalg.cholesky(tau * (1 - tau) * J))
        covariance[response] = root @ root.T

        # Row i's part in coefficient j is about (aᵢᵀJ⁻¹)ⱼ². Ties count by their share of that.
        ties = summed(job.source.map(partial(fitted.spare_ties, _split(on_fit)[0])))
        reach = frame.transform / np.abs(frame.transform).max(axis=1, keepdims=True).clip(1e-300)
        parts = np.linalg.solve(J, reach.T)
        tied = (parts * (ties @ parts)).sum(axis=0) > h / 2 * (parts * reach.T).sum(axis=0)
        unseen = (np.abs(reach @ blind).max(axis=1, initial=0.0) > 1e-6) & ~tied
        lost = tied | unseen
        lost[list(frame.dependent)] = True
        covariance[response, lost], covariance[response, :, lost] = np.nan, np.nan
        where = f"the quantile {tau:g}" + (f" of response {response}" if coef.shape[1] > 1 else "")
        if tied.any():
            notes.append(
                f"No standard error for {_named(job, tied)}: many rows tie exactly at {where}, so "
                "the response has no density there, and the estimate moves in jumps or not at all."
            )
        if unseen.any():
            notes.append(
                f"No standard error for {_named(job, unseen)}: too few distinct values lie near "
                f"{where} to estimate a density, as with ties or a very small group."
            )
    return Uncertainty(covariance, n - frame.rank, tuple(notes))


def _named(job: Job, chosen: Array) -> str:
    names = job.column_names(tuple(np.flatnonzero(chosen).tolist()))
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return f"column{'s' * (len(names) > 1)} {', '.join(map(repr, names[:_MOST_NAMED]))}{more}"
