"""`fit` as a scikit-learn regressor. It needs the extra `sklearn`."""

from numbers import Integral
from typing import Any, Self

import numpy as np
import scipy.sparse

from sketchkit.checks import Array, MatrixLike, VectorLike, as_numbers, check_finite
from sketchkit.regression.fit import fit
from sketchkit.streams.inputs import warn_of_other_order

try:
    from sklearn.base import BaseEstimator, RegressorMixin
    from sklearn.utils import check_random_state
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "sketchkit.estimator needs scikit-learn 1.6 or later: pip install -U scikit-learn."
    ) from error


class SketchRegressor(RegressorMixin, BaseEstimator):
    """Linear regression that minimises Σ wᵢ|rᵢ|ᵖ, or Σ wᵢ·pinball(rᵢ) if there is a `quantile`.

    Parameters
    ----------
    p : float, default 1
        The norm, at least 1.
    quantile : float, optional
        τ in (0, 1), with p = 1.
    method : str, default "exact"
        A method of `sketchkit.fit`.
    r : int, optional
        Rows of the sample or the sketch.
    sketch : str, optional
        The embedding or conditioner, in place of the method's own.
    fit_intercept : bool, default True
        Whether to add a constant term.
    random_state : int, RandomState or None, default 0
        An integer is the `seed` of `sketchkit.fit`.

    Attributes
    ----------
    coef_ : ndarray of shape (d,) or (k, d)
        The coefficients, with a row for each of several targets.
    intercept_ : float or ndarray of shape (k,)
        The constant term.
    loss_, gap_, rows_used_
        As in the `Fit` that `sketchkit.fit` returns.
    dependent_ : tuple
        The features that the intercept and the features to their left explain.

    Notes
    -----
    Use this in pipelines and model selection. It holds X in memory and has no penalty term. For
    data beyond memory, call `sketchkit.fit`.

    References
    ----------
    Koenker and Bassett (1978), "Regression quantiles".

    Examples
    --------
    >>> model = SketchRegressor().fit([[0], [1], [2], [3], [4]], [1, 3, 50, 7, 9])
    >>> model.predict([[10]]).round(6)
    array([21.])
    """

    def __init__(
        self,
        *,
        p: float = 1,
        quantile: float | None = None,
        method: str = "exact",
        r: int | None = None,
        sketch: str | None = None,
        fit_intercept: bool = True,
        random_state: int | np.random.RandomState | None = 0,
    ) -> None:
        self.p = p
        self.quantile = quantile
        self.method = method
        self.r = r
        self.sketch = sketch
        self.fit_intercept = fit_intercept
        self.random_state = random_state

    def fit(self, X: MatrixLike, y: VectorLike, sample_weight: VectorLike | None = None) -> Self:
        """Fit the model.

        Parameters
        ----------
        X : matrix of shape (n, d)
            Dense or sparse features.
        y : vector of length n, or matrix of shape (n, k)
            The targets.
        sample_weight : vector of length n, optional
            The wᵢ, none of them negative.

        Returns
        -------
        SketchRegressor
            This estimator.
        """
        warn_of_other_order("X", X, "y", y)
        warn_of_other_order("X", X, "sample_weight", sample_weight)
        _refuse_masked(X=X, y=y)
        A, b = validate_data(self, X, y, accept_sparse="csr", multi_output=True, y_numeric=True)
        b, is_sparse = as_numbers("y", b), scipy.sparse.issparse(A)
        if self.fit_intercept:
            stack = scipy.sparse.hstack if is_sparse else np.hstack
            A = stack([np.ones((len(b), 1)), A])
        result = fit(
            A,
            b,
            p=self.p,
            quantile=self.quantile,
            method=self.method,
            r=self.r,
            sketch=self.sketch,
            sample_weight=sample_weight,
            seed=self._seed(),
        )
        first = 1 if self.fit_intercept else 0
        self.coef_ = result.coef[first:].T
        self.intercept_ = result.coef[0] if self.fit_intercept else 0.0
        self.loss_, self.gap_, self.rows_used_ = result.loss, result.gap, result.rows_used
        names = getattr(self, "feature_names_in_", range(self.n_features_in_))
        self.dependent_ = tuple(names[int(column) - first] for column in result.dependent)
        return self

    def predict(self, X: MatrixLike) -> Array:
        """The fitted values of new rows.

        Parameters
        ----------
        X : matrix of shape (m, d)
            Dense or sparse features, as in `fit`.

        Returns
        -------
        ndarray of shape (m,) or (m, k)
            With a column for each of several targets.
        """
        check_is_fitted(self)
        _refuse_masked(X=X)
        A = validate_data(self, X, accept_sparse="csr", reset=False)
        return A @ self.coef_.T + self.intercept_

    def _seed(self) -> int:
        if isinstance(self.random_state, Integral):
            return int(self.random_state)
        return int(check_random_state(self.random_state).randint(2**31 - 1))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.target_tags.multi_output = True
        return tags


def _refuse_masked(**arguments: Any) -> None:
    """scikit-learn would use the value under the mask."""
    for name, values in arguments.items():
        if np.ma.is_masked(values):
            check_finite(name, as_numbers(name, values))
