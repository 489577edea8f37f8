import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from sketchkit import coreset, fit, fit_quantiles
from sketchkit.data.tables import load_table
from sketchkit.regression.catalogue import METHODS
from sketchkit.streams.sources import StreamSource
from tests.solvers.references import highs_loss, pinball, tall_problem


@pytest.mark.parametrize(
    ("tau", "loss"), [(0.25, 27487.56246), (0.5, 33943.30664), (0.9, 12730.83225)]
)
def test_the_weighted_loss_on_engel_is_that_of_r(tau, loss):
    table = load_table("engel")
    weights = np.arange(len(table.b)) % 7 + 1
    result = fit(table.A, table.b, quantile=tau, sample_weight=weights)
    assert result.loss == pytest.approx(loss, rel=1e-9)


@pytest.mark.parametrize("n", [300, 15_000])
@pytest.mark.parametrize("how", [{"quantile": 0.8}, {"r": 2000}, {"p": 1.5}, {"p": 2}, {"p": 5}])
def test_a_whole_weight_repeats_its_row(n, how):
    A, b = tall_problem(n, 4, design="gaussian")
    counts = np.random.default_rng(1).integers(0, 4, n)
    b[counts == 0] = 1e6
    result = fit(A, b, sample_weight=counts, **how)
    expected = fit(np.repeat(A, counts, axis=0), np.repeat(b, counts), **how)
    assert result.loss == pytest.approx(expected.loss, rel=1e-10)
    assert result.gap < 1e-9 * result.loss


@pytest.mark.parametrize("method", METHODS)
def test_every_method_follows_the_weights(method):
    # The heavy tenth of the rows has slope 5, and the rest slope 1.
    rng = np.random.default_rng(0)
    x, is_heavy = rng.normal(size=4000), rng.random(4000) < 0.1
    b, weights = np.where(is_heavy, 5, 1) * x + rng.normal(size=4000) / 100, 1 + 1e4 * is_heavy
    p = METHODS[method].least_p
    result = fit(x, b, method=method, p=p, r=500, sample_weight=weights)
    assert result.coef[0] == pytest.approx(5, abs=0.05)
    assert result.loss**p == pytest.approx(weights @ np.abs(b - x * result.coef) ** p)


@pytest.mark.parametrize("method", ["sample", "uniform"])
def test_a_coresets_weights_include_the_given_ones(method):
    A, b = tall_problem(50, 2)
    weights = np.arange(50.0)
    kept = coreset(A, b, r=50, p=2, method=method, sample_weight=weights)
    np.testing.assert_allclose(kept.weights, weights[1:])
    assert np.array_equal(kept.A, A[1:])


def test_a_column_that_only_weightless_rows_use_is_dependent():
    result = fit([[1, 0], [1, 0], [1, 0], [1, 1]], [1, 2, 3, 9], sample_weight=[1, 1, 1, 0])
    assert (result.dependent, result.loss) == ((1,), pytest.approx(2))


def test_weights_in_every_kind_of_source():
    A, b = tall_problem(900, 3)
    w = np.random.default_rng(1).exponential(size=900)
    table = pd.DataFrame(A, columns=[*"abc"]).assign(y=b, w=w, key=range(900))
    frame = dd.from_pandas(table, npartitions=3).shuffle("key")
    last = StreamSource(lambda: [(A, np.column_stack([b, w]))], n=900, d=3, responses=2)
    results = [
        fit(da.from_array(A, chunks=400), b, sample_weight=w),
        fit(A, b, sample_weight=da.from_array(w, chunks=400)),
        fit(frame[[*"abc"]], frame.y, sample_weight=frame.w),
        fit(StreamSource(lambda: [(A[:9], b[:9]), (A[9:], b[9:])], n=900, d=3), sample_weight=w),
        fit(last.with_weights_last()),
    ]
    expected = 2 * highs_loss(A * w[:, None], b * w)
    assert [(one.loss, one.coef.shape) for one in results] == [(pytest.approx(expected), (3,))] * 5


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([1, -2, 1], "negative at row 1"),
        ([1, 1, np.nan], "nan at row 2"),
        ([0, 0, 0], "zero for every row"),
        ([1, 1], r"shape \(3,\); got \(2,\)"),
        (da.from_array(np.array([1.0, 1, -1]), chunks=2), "negative at row 2"),
    ],
)
def test_bad_weights_are_named(weights, message):
    with pytest.raises(ValueError, match=message):
        fit([1, 2, 3], [1, 2, 4], sample_weight=weights)


@pytest.mark.parametrize("r", [None, 1000])
def test_each_of_several_quantiles_is_its_own_optimum(r):
    A, b = tall_problem(6000, 3, design="gaussian")
    B, quantiles = np.column_stack([b, -b[::-1]]), [0.9, 0.05, 0.5, 0.9]
    fits = fit_quantiles(A, B, quantiles, r=r)
    assert [one.quantile for one in fits] == quantiles
    for one in fits[:3]:
        optimum = sum(highs_loss(A, column, one.quantile) for column in B.T)
        assert pinball(B - A @ one.coef, one.quantile) == pytest.approx(optimum, rel=1e-9)
        assert one.loss - one.gap == pytest.approx(optimum, rel=1e-9)
    assert [stage.name for stage in fits[0].stages].count("Sketch") == (r is not None)


def test_sampled_quantiles_share_a_coreset():
    A, b = tall_problem(6000, 3)
    for one in fit_quantiles(A, b, np.array([0.2, 0.7]), method="sample", r=500):
        alone = fit(A, b, quantile=one.quantile, method="sample", r=500)
        assert (one.loss, one.gap) == (alone.loss, None)


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"quantiles": []}, "empty"),
        ({"quantiles": 0.5}, "list of numbers; got 0.5"),
        ({"quantiles": [0.5, 50]}, "got 50"),
        ({"method": "sketch"}, "method for several quantiles 'sketch'"),
    ],
)
def test_bad_quantiles_are_quoted(how, message):
    with pytest.raises(ValueError, match=message):
        fit_quantiles([1, 2, 3], [1, 2, 4], **how)


def test_predictions_match_columns_by_name():
    frame = pd.DataFrame({"one": 1.0, "x": [0.0, 1, 2]})
    line, new = fit(frame, 1 + 2 * frame.x), np.array([[1.0, 10]])
    shuffled = pd.DataFrame({"town": ["Oslo"], "x": [10], "one": [1]})
    for rows in (new, new.tolist(), scipy.sparse.csr_matrix(new), shuffled, da.from_array(new)):
        np.testing.assert_allclose(line.predict(rows), [21])
    with pytest.raises(ValueError, match="no column 'one'"):
        line.predict(frame[["x"]])
    with pytest.raises(ValueError, match=r"2 columns; got shape \(1, 1\)"):
        line.predict([[10]])
    with pytest.raises(ValueError, match="nan at row 1"):
        line.predict([[1, 2], [1, np.nan]])
