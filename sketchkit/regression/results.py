"""What `fit` and `coreset` return."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import stdtr, stdtrit

from sketchkit.checks import Array, TallMatrixLike, check_finite, check_real
from sketchkit.streams.inputs import column_names, sliceable
from sketchkit.streams.lazy import is_lazy

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Stage:
    """One step of a pipeline.

    Attributes
    ----------
    name : str
        What the step does.
    size : tuple of int
        The shape of the matrix that it leaves behind.
    seconds : float
        Its wall time.
    """

    name: str
    size: tuple[int, int]
    seconds: float


@dataclass(frozen=True)
class Coreset:
    """Rows of a problem such that Σₖ weightsₖ·|Aₖx − bₖ|ᵖ is close to ‖Ax − b‖ₚᵖ for every x.

    Attributes
    ----------
    rows : ndarray of int
        The positions of the rows kept, ascending.
    weights : ndarray
        One over the chance that each row was kept, times its `sample_weight`.
    A, b : ndarray
        Those rows as they were. A solver that takes no weights needs them multiplied by
        ``weights ** (1 / p)``.
    stages : tuple of Stage
        The steps that drew them.
    """

    rows: Array
    weights: Array
    A: Array = field(repr=False)
    b: Array = field(repr=False)
    stages: tuple[Stage, ...] = field(repr=False)


@dataclass(frozen=True)
class Fit:
    """A fitted regression.

    Attributes
    ----------
    coef : ndarray of shape (d,) or (d, k)
        The coefficients, with a column for each of several responses.
    loss : float
        On all rows and responses, whatever the method: ‖Ax − b‖ₚ, or the summed pinball loss.
    gap : float or None
        The optimum lies in [loss − gap, loss], rounding included. None for a method that proves
        nothing.
    rows_used : int
        The height of the problem that was solved last.
    method : str
        As given to `fit`.
    dependent : tuple of int or str
        The columns that those to their left explain up to rounding, by name if they have one.
        Their coefficients are 0, and `gap` is that of the problem without them.
    rows, weights : ndarray or None
        Those of the `Coreset`, for a method that solves on one.
    stages : tuple of Stage
        The steps taken. The fits of one `fit_quantiles` share theirs.
    quantile : float or None
        As given to `fit`.
    columns, responses : tuple of str or None
        The names of A's columns and of b's, if they were data frames.
    covariance : ndarray of shape (d, d) or (k, d, d), or None
        Of the coefficients, if `se` was given.
    degrees_of_freedom : int or None
        The rows with a weight, less the rank, if `se` was given.
    notes : tuple of str
        Why a standard error is missing or rough. Each was also issued as a warning.
    """

    coef: Array
    loss: float
    gap: float | None
    rows_used: int
    method: str
    dependent: tuple[int | str, ...]
    rows: Array | None = field(repr=False)
    weights: Array | None = field(repr=False)
    stages: tuple[Stage, ...] = field(repr=False)
    quantile: float | None = None
    columns: tuple[str, ...] | None = field(default=None, repr=False)
    responses: tuple[str, ...] | None = field(default=None, repr=False)
    covariance: Array | None = field(default=None, repr=False)
    degrees_of_freedom: int | None = field(default=None, repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)

    @property
    def seconds(self) -> float:
        """The time of all the stages."""
        return sum(stage.seconds for stage in self.stages)

    @property
    def standard_errors(self) -> Array | None:
        """In the shape of `coef`, or None without `se`. NaN where `dependent` or `notes` say."""
        if self.covariance is None:
            return None
        return np.sqrt(np.diagonal(self.covariance, axis1=-2, axis2=-1)).T

    def intervals(self, level: float = 0.95) -> Array:
        """Confidence intervals for the coefficients, from their standard errors and Student's t.

        Parameters
        ----------
        level : float, default 0.95
            The chance that one interval covers its coefficient, in large samples.

        Returns
        -------
        ndarray of shape (d, 2) or (d, k, 2)
            The lower and upper ends.
        """
        if not 0 < check_real("level", level) < 1:
            raise ValueError(f"level must lie strictly between 0 and 1; got {level}.")
        if (errors := self.standard_errors) is None:
            raise ValueError("This fit has no standard errors. Ask for them with se='nid'.")
        reach = stdtrit(self.degrees_of_freedom, (1 + level) / 2) * errors
        return np.stack([self.coef - reach, self.coef + reach], axis=-1)

    def summary(self, level: float = 0.95) -> "pd.DataFrame":
        """The coefficients as a table.

        Parameters
        ----------
        level : float, default 0.95
            That of the `intervals`.

        Returns
        -------
        DataFrame
            A row for each column of A, by name, under each of several responses. It has ``coef``,
            and with standard errors also ``std_error``, ``t``, ``p_value`` (two-sided, against 0),
            ``lower`` and ``upper``.
        """
        import pandas as pd  # slow to load, and a fit does not need it

        table = {"coef": self.coef}
        if (errors := self.standard_errors) is not None:
            ends = self.intervals(level)
            with np.errstate(all="ignore"):
                t = self.coef / errors
            chance = 2 * stdtr(self.degrees_of_freedom, -np.abs(t))
            table |= {"std_error": errors, "t": t, "p_value": chance}
            table |= {"lower": ends[..., 0], "upper": ends[..., 1]}
        index = pd.Index(self.columns or range(len(self.coef)), name="column")
        if self.coef.ndim == 2:
            responses = pd.Index(self.responses or range(self.coef.shape[1]), name="response")
            index = pd.MultiIndex.from_product([responses, index])
        return pd.DataFrame({name: values.T.ravel() for name, values in table.items()}, index)

    def predict(self, A: TallMatrixLike) -> Array:
        """The fitted values A·coef of new rows.

        Parameters
        ----------
        A : matrix of shape (m, d)
            If both this and the fitted A are data frames, columns are matched by name, and others
            are ignored.

        Returns
        -------
        ndarray of shape (m,) or (m, k)
            For a Dask collection, a Dask array that is not yet computed.
        """
        rows, d = self._in_our_order(A), len(self.coef)
        if is_lazy(rows):
            rows = rows.to_dask_array() if hasattr(rows, "to_dask_array") else rows
        else:
            rows = sliceable("A", rows)
        rows = rows[:, None] if rows.ndim == 1 and d == 1 else rows
        if rows.ndim != 2 or rows.shape[1] != d:
            raise ValueError(f"A must be a matrix of {d} columns; got shape {rows.shape}.")
        fitted = rows @ self.coef
        if isinstance(fitted, np.ndarray):
            fitted = np.asarray(fitted)
            check_finite("The prediction", fitted)
        return fitted

    def _in_our_order(self, A: Any) -> Any:
        names = column_names(A)
        if names is None or self.columns is None or names == self.columns:
            return A
        if missing := [name for name in self.columns if name not in names]:
            raise ValueError(f"A has no column {missing[0]!r}, which the fit uses.")
        labels = dict(zip(names, A.columns, strict=True))
        return A[[labels[name] for name in self.columns]]
