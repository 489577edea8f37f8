"""Inputs on which other regression tools have been reported to fail."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import sketchkit as sk
from sketchkit import fit
from sketchkit.conditioning.factor import LostRankError
from sketchkit.estimator import SketchRegressor
from sketchkit.regression import exact
from sketchkit.regression.catalogue import METHODS
from sketchkit.solvers.quantile import solve_quantile
from sketchkit.solvers.solution import ConvergenceError
from tests.solvers.references import highs_loss, tall_problem

# One size is solved directly, and the other through sketches.
SIZES = pytest.mark.parametrize("n", [300, 30_000])


@pytest.fixture(autouse=True)
def fold_sooner(monkeypatch):
    monkeypatch.setattr(exact, "_DIRECT_ROWS", 12_000)


@SIZES
@pytest.mark.parametrize(
    ("method", "p"), [("exact", 1), ("exact", 1.5), ("exact", 2), ("sample", 1), ("uniform", 1)]
)
def test_spare_columns_are_named_and_cost_nothing(n, method, p):
    rng = np.random.default_rng(0)
    frame = pd.get_dummies(pd.Series(rng.choice(["a", "b", "c"], n)))
    frame.insert(0, "intercept", 1)
    frame = frame.assign(x=rng.normal(size=n), zero=0.0, again=lambda table: table.x)
    b = frame.x + frame.a + rng.laplace(size=n)
    result = fit(frame, b, method=method, p=p)
    assert result.dependent == ("c", "zero", "again")
    assert not result.coef[[3, 5, 6]].any()
    lean = fit(frame[["intercept", "a", "b", "x"]], b, p=p)
    assert result.loss == pytest.approx(lean.loss, rel=1e-9 if method == "exact" else 0.01)


@SIZES
@pytest.mark.parametrize("method", ["exact", "sample", "sketch"])
@pytest.mark.parametrize("coef", [(1.0, 2.0), (7.0, 0.0), (0.0, 0.0)])
def test_points_on_a_line(n, method, coef):
    A = np.column_stack([np.ones(n), np.linspace(-3, 5, n)])
    result = fit(A, A @ coef, method=method)
    np.testing.assert_allclose(result.coef, coef, atol=1e-12)
    assert result.loss < 1e-12 * n


@SIZES
@pytest.mark.parametrize("usual", [0.0, 5.0])
def test_a_response_that_is_mostly_one_value(n, usual):
    A, noise = tall_problem(n, 4, design="gaussian")
    b = usual + noise * (np.random.default_rng(1).random(n) < 0.2)
    result = fit(A, b)
    np.testing.assert_allclose(result.coef, [usual, 0, 0, 0], atol=1e-12)
    assert result.rows_used <= max(300, n / 4), "tied rows must be folded like any others"


def test_thousands_of_identical_rows():
    A, b = tall_problem(9, 3)
    result = fit(np.repeat(A, 5000, axis=0), np.repeat(b, 5000))
    assert result.loss == pytest.approx(5000 * 2 * highs_loss(A, b), rel=1e-9)


def test_an_intercept_alone_between_two_medians():
    result = fit([[1]] * 4, [1, 2, 3, 4])
    assert 2 <= result.coef[0] <= 3
    assert result.loss == pytest.approx(4)


@pytest.fixture(scope="module")
def rare_category():
    A, b = tall_problem(200_000, 3, design="gaussian", noise="gaussian")
    return np.column_stack([A, np.arange(len(b)) == 123_456]), b


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", ["exact", "sample"])
def test_a_category_of_one_row_is_fitted(rare_category, method, seed):
    A, b = rare_category
    result = fit(A, b, method=method, seed=seed)
    assert A[123_456] @ result.coef == pytest.approx(b[123_456], abs=1e-9)


@pytest.mark.parametrize(
    "how",
    [
        {"method": "uniform"},
        {"method": "sketch", "sketch": "uniform"},
        {"method": "sample", "sketch": "uniform"},
    ],
)
def test_uniform_sampling_reports_the_lost_category(rare_category, how):
    with pytest.raises(LostRankError, match=r"lost rank.* rank 3 where A has 4.* column 3"):
        fit(*rare_category, r=200, **how)


def test_lone_rows_that_collide_in_the_sketch_are_still_sampled():
    # Some of 60 lone rows share one of the default sketch's 1,984 buckets in 59% of draws.
    n, lone = 3000, 60
    A = np.column_stack([np.ones(n), np.eye(n, lone)])
    b = np.random.default_rng(0).normal(size=n)
    results = [fit(A, b, method="sample", r=1000, seed=seed) for seed in range(8)]
    assert any(stage.name == "Factor all rows" for result in results for stage in result.stages)
    for result in results:
        np.testing.assert_allclose(A[:lone] @ result.coef, b[:lone], atol=1e-9)


@SIZES
@pytest.mark.parametrize(("method", "p"), [("exact", 1), ("exact", 3), ("sample", 1)])
@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_units_change_nothing(n, method, p, unit):
    A, b = tall_problem(n, 3, design="gaussian")
    fitted, scaled = A @ fit(A, b, method=method, p=p).coef, A * [1, unit, 1]
    np.testing.assert_allclose(scaled @ fit(scaled, b, method=method, p=p).coef, fitted, atol=1e-7)
    np.testing.assert_allclose(
        A @ fit(A, b * unit, method=method, p=p).coef / unit, fitted, atol=1e-7
    )


@SIZES
@pytest.mark.parametrize("p", [1, 2])
def test_unix_timestamps(n, p):
    rng = np.random.default_rng(0)
    seconds = rng.integers(0, 3600, n)
    b = seconds / 100 + rng.laplace(size=n)
    near, far = (np.column_stack([np.ones(n), origin + seconds]) for origin in (0, 1.7e9))
    result = fit(far, b, p=p)
    assert not result.dependent
    np.testing.assert_allclose(far @ result.coef, near @ fit(near, b, p=p).coef, atol=1e-6)


def powers_of_the_year(n, first, degree, seed=0):
    """The powers of the year, those of the year standardised, and a response."""
    rng = np.random.default_rng(seed)
    x = rng.integers(first, 2025, n).astype(float)
    z = (x - x.mean()) / x.std()
    b = np.sin(2 * z) + 0.1 * rng.normal(size=n)
    return *(np.vander(v, degree + 1, increasing=True) for v in (x, z)), b


@pytest.mark.parametrize(
    ("n", "first", "degree", "seed", "optimum"),
    [  # HiGHS's, on the standardised year
        (13_000, 1990, 5, 0, 1038.5226),
        (13_000, 1990, 5, 1, 1033.3587),
        (13_000, 1990, 5, 2, 1037.0512),
        (30_000, 2010, 4, 0, 3313.5109),
    ],
)
def test_powers_of_the_year(n, first, degree, seed, optimum):
    A, _, b = powers_of_the_year(n, first, degree, seed)
    result = fit(A, b, r=1500)
    assert result.rows_used < n and result.gap < 1e-6 * optimum
    assert result.loss == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("p", [1, 1.5, 2])
def test_more_rows_do_not_make_a_real_column_dependent(p):
    A, Z, b = powers_of_the_year(100_000, 1995, 5)
    assert fit(A, b, p=p).loss == pytest.approx(fit(Z, b, p=p).loss, rel=1e-5)


@SIZES
@pytest.mark.parametrize("p", [1, 1.5, 2])
@pytest.mark.parametrize(("first", "degree"), [(2010, 5), (1990, 6), (1990, 8)])
def test_a_power_too_high_for_floats_is_refused(n, p, first, degree):
    A, _, b = powers_of_the_year(n, first, degree)
    with pytest.raises(ConvergenceError, match=r"of column \d, .* Centre and scale"):
        fit(A, b, p=p)


@SIZES
def test_a_change_of_units_or_a_full_set_of_indicators_is_only_dependent(n):
    A, Z, b = powers_of_the_year(n, 1990, 3)
    is_late = Z[:, 1] > 0
    assert fit(np.column_stack([A[:, :2], 0.1 * A[:, 1]]), b).dependent == (2,)
    assert fit(np.column_stack([A, is_late, ~is_late]), b).dependent == (5,)


@pytest.mark.parametrize("seed", range(3))
def test_many_small_groups_in_a_small_sample(seed):
    # The best shares of 1,000 rows among these groups leave an excess of 3% on average.
    rng = np.random.default_rng(seed)
    chances = np.arange(1, 101) ** -1.3
    groups = rng.choice(100, 20_000, p=chances / chances.sum())
    A, b = np.eye(100)[groups], rng.normal(size=100)[groups] + rng.normal(size=20_000)
    optimum = np.abs(b - pd.Series(b).groupby(groups).transform("median")).sum()
    assert fit(A, b, method="sample", r=1000, seed=seed).loss < 1.08 * optimum
    assert set(groups[sk.coreset(A, b, r=100, seed=seed).rows]) == set(groups)
    with pytest.raises(LostRankError, match="Raise r to at least 100"):
        fit(A, b, method="sample", r=99)


@pytest.mark.parametrize(
    "use",
    [
        sk.leverage_scores,
        sk.lewis_weights,
        sk.condition,
        sk.l1_condition_number,
        lambda A: fit(A, np.arange(6)),
        lambda A: SketchRegressor().fit(A, np.arange(6)),
        lambda A: SketchRegressor().fit(A.data, np.arange(6)).predict(A),
    ],
)
def test_a_masked_entry_is_missing(use):
    with pytest.raises(ValueError, match="has nan at row 3, column 1"):
        use(np.ma.masked_equal(np.arange(12).reshape(6, 2), 7))


@pytest.mark.parametrize("use", [fit, sk.coreset, lambda A, b: SketchRegressor().fit(A, b)])
def test_labels_in_another_order_are_warned_of(use, recwarn):
    A, b = pd.DataFrame({"x": [1.0, 2, 3]}, index=[*"abc"]), pd.Series([2.0, 4, 6], [*"abc"])
    use(A, b), use(A, b.reset_index(drop=True))
    assert not recwarn
    with pytest.warns(UserWarning, match="paired by position") as caught:
        use(A, b.set_axis([*"cba"]))
    assert caught[0].filename == __file__


def test_a_fit_in_a_thread_that_outlives_the_main_one():
    program = """
import threading, numpy as np, sketchkit as sk
def late():
    threading.main_thread().join()
    print(sk.fit(np.ones(600_001), np.arange(600_001)).coef)
threading.Thread(target=late).start()
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.stdout == "[300000.]\n", run.stderr


@pytest.mark.parametrize("tau", [0.02, 0.98])
def test_extreme_quantiles_over_twenty_seeds(tau):
    for seed in range(20):
        A, b = tall_problem(3000, 4, seed)
        expected = pytest.approx(highs_loss(A, b, tau), rel=1e-8)
        assert fit(A, b, quantile=tau).loss == expected
        folded = fit(A, b, quantile=tau, r=400, seed=seed)
        assert folded.loss == expected


@pytest.mark.parametrize("r", [None, 30_001])
def test_gross_outliers_leave_the_coefficients_exact(r):
    A, b = tall_problem(30_001, 3, design="gaussian", noise="gaussian")
    b[::100] = 1e3
    expected = solve_quantile(A, b).coef
    b[::100] = 1e15
    np.testing.assert_allclose(fit(A, b, r=r).coef, expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"quantile": 0}, "between 0 and 1; got 0"),
        ({"quantile": 1.0}, "between 0 and 1; got 1.0"),
        ({"quantile": float("nan")}, "got nan"),
        ({"quantile": 0.3, "p": 2}, "quantile=0.3, p=2"),
        ({"p": 0.5}, "got 0.5"),
        ({"p": float("inf")}, "got inf"),
        ({"r": 0}, "got 0"),
        ({"seed": -1}, "got -1"),
        ({"method": "smaple"}, "Did you mean 'sample'"),
        ({"sketch": "gausian"}, "Did you mean 'gaussian'"),
        ({"quantiles": 0.5}, "no setting quantiles=0.5"),
        ({"method": "sample", "quantiles": 0.5}, "no setting quantiles=0.5"),
        ({"method": "uniform", "sketch": "fct1"}, "sketch='fct1'"),
        ({"method": "fast-cauchy", "p": 2}, "is for p = 1; got p=2"),
        ({"method": "meng-mahoney-2", "p": 2}, "is for 1 ≤ p < 2; got p=2"),
        ({"method": "precondition"}, "is for p = 2; got p=1"),
        ({"method": "sketch", "quantile": 0.9}, "quantile=0.9"),
        ({"method": "sketch", "p": 3}, "got p=3"),
        ({"method": "sample", "r": 2}, "sample of 2 rows lost rank"),
        ({"b": np.ones(19)}, "A has 20 rows but b has 19"),
        ({"b": None}, "b is missing"),
        ({"b": np.ones((20, 2, 2))}, r"\(20, 2, 2\)"),
        ({"A": np.ones((0, 3)), "b": []}, "no rows"),
        ({"A": np.ones((20, 0))}, "no columns"),
        ({"A": [["x"]] * 20}, "real numbers"),
        ({"A": np.ones((20, 1), complex)}, "complex128"),
        ({"A": pd.DataFrame({"town": ["Oslo"] * 20})}, "'town'"),
        ({"b": pd.Series([1] * 19 + [None], dtype="Int64")}, "b has nan at row 19"),
        ({"b": np.ma.masked_equal(np.arange(20), 4)}, "b has nan at row 4"),
    ],
)
def test_bad_arguments_are_quoted(arguments, message):
    A, b = tall_problem(20, 3)
    with pytest.raises(ValueError, match=message):
        fit(**{"A": A, "b": b} | arguments)


@pytest.mark.parametrize("method", METHODS)
def test_a_missing_value_is_named_by_row(method):
    A, b = tall_problem(20_000, 3)
    p = METHODS[method].least_p
    b[17_000] = -np.inf
    with pytest.raises(ValueError, match=r"b has -inf at row 17000\."):
        fit(A, b, method=method, p=p)
    b[17_000], A[19_999, 2] = 0, np.nan
    with pytest.raises(ValueError, match="A has nan at row 19999, column 2"):
        fit(A, b, method=method, p=p)


@pytest.mark.parametrize("p", [1, 1.5, 2])
def test_memory_is_linear_in_the_rows(p):
    A, b = tall_problem(200_000, 5)
    fit(A, b, p=p)
    tracemalloc.start()
    fit(A, b, p=p)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * A.nbytes


def _read_only(A):
    A = A.copy()
    A.flags.writeable = False
    return A


@pytest.mark.parametrize("method", ["exact", "sample", "sketch"])
@pytest.mark.parametrize(
    "form",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        lambda A: np.repeat(A, 2, axis=0)[::2],
        lambda A: A.astype(np.float32),
        lambda A: A.astype(np.int16),
        _read_only,
        pd.DataFrame,
        lambda A: pd.DataFrame(A).convert_dtypes(),
        scipy.sparse.csr_array,
        scipy.sparse.csc_matrix,
        scipy.sparse.coo_array,
    ],
)
def test_every_form_of_a_matrix_gives_the_same_fit(method, form):
    A, b = tall_problem(13_000, 4, design="few values")
    result, expected = fit(form(A), b.tolist(), method=method), fit(A, b, method=method)
    assert np.array_equal(result.coef, expected.coef)
