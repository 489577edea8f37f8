import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sketchkit import coreset, fit, make_sketch
from sketchkit.conditioning.basis import CONDITIONERS
from sketchkit.data.tables import load_table
from sketchkit.kernels.threads import use_threads
from sketchkit.regression import coresets, folding
from sketchkit.regression.catalogue import METHODS
from sketchkit.solvers.lp_norm import solve_lp
from sketchkit.solvers.quantile import solve_quantile
from tests.solvers.references import QUANTILES, awkward_problems, highs_loss, pinball, tall_problem

SAMPLERS = [name for name, method in METHODS.items() if method.recipe]


def stage_names(result):
    return [stage.name for stage in result.stages]


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(awkward_problems(st.just(3000)), QUANTILES, st.integers(0, 99))
def test_the_exact_fit_through_sketches_has_the_loss_of_highs(problem, tau, seed):
    A, b, column_units, unit = problem
    result = fit(A * column_units, b * unit, quantile=tau, r=500, seed=seed)
    assert "Check every sign" in stage_names(result)
    close = pytest.approx(highs_loss(A, b, tau), rel=1e-8, abs=1e-13 * np.abs(b).sum())
    assert pinball(b - A @ (result.coef * column_units / unit), tau) == close
    assert result.loss / unit == close
    assert (result.loss - result.gap) / unit == close


@pytest.mark.parametrize(
    ("wanted", "repeated"), [(1500, "Check every sign"), (60, "Fold the far rows")]
)
def test_keeping_too_few_rows_is_repaired(monkeypatch, wanted, repeated):
    monkeypatch.setattr(folding, "kept_rows", lambda *sizes: wanted)
    A, b = tall_problem(40_000, 5, design="gaussian")
    result = fit(A, b, r=2000)
    assert stage_names(result).count(repeated) > 1
    assert result.rows_used < 10_000
    np.testing.assert_allclose(result.coef, solve_quantile(A, b).coef, rtol=1e-9)


@pytest.mark.parametrize("name", ["engel", "rand-health", "flights"])
@pytest.mark.parametrize("tau", [0.1, 0.5, 0.9])
def test_real_tables(name, tau):
    table = load_table(name)
    A, b = table.A[:80_000], table.b[:80_000]  # enough for tied rows to be folded
    result = fit(A, b, quantile=tau)
    assert result.loss == pytest.approx(solve_quantile(A, b, tau).loss, rel=1e-10)
    assert result.gap <= 1e-9 * result.loss


def test_engels_median_line_is_that_of_statsmodels():
    table = load_table("engel")
    np.testing.assert_allclose(fit(table.A, table.b).coef, [81.48, 0.5602], rtol=1e-4)


@pytest.mark.parametrize("p", [1.1, 2, 4])
def test_exact_lp_in_passes_is_the_dense_solve(p):
    A, b = tall_problem(20_000, 4)
    result = fit(A, b, p=p)
    assert result.loss == pytest.approx(solve_lp(A, b, p).loss, rel=1e-10)
    assert result.loss == pytest.approx(np.linalg.norm(A @ result.coef - b, p), rel=1e-12)
    assert result.gap <= 1e-9 * result.loss


def test_preconditioning_reaches_least_squares():
    A, b = tall_problem(2000, 4)
    result = fit(A, b, p=2, method="precondition")
    np.testing.assert_allclose(result.coef, np.linalg.lstsq(A, b)[0], rtol=1e-9)


@pytest.mark.parametrize(("name", "p"), [("cauchy", 1), ("osnap", 2), ("sparse-stable", 1.5)])
def test_sketch_and_solve_solves_the_explicit_sketch(name, p):
    A, b = tall_problem(1500, 3)
    S = make_sketch(name, r=60, n=1500, d=4, p=p, seed=3).toarray()
    result = fit(A, b, p=p, method="sketch", sketch=name, r=60, seed=3)
    np.testing.assert_allclose(result.coef, solve_lp(S @ A, S @ b, p).coef, rtol=1e-5)
    assert (result.rows_used, result.gap, result.rows) == (60, None, None)


@pytest.mark.parametrize("method", SAMPLERS)
def test_a_sampled_fit_is_the_optimum_of_its_coreset(method):
    A, b = tall_problem(5000, 4)
    kept, result = coreset(A, b, method=method, r=300), fit(A, b, method=method, r=300)
    assert len(np.unique(kept.rows)) == result.rows_used == 300
    assert np.array_equal(kept.rows, result.rows) and np.array_equal(kept.weights, result.weights)
    assert np.array_equal(kept.A, A[kept.rows]) and np.array_equal(kept.b, b[kept.rows])
    small_A, small_b = kept.A * kept.weights[:, None], kept.b * kept.weights
    assert pinball(small_b - small_A @ result.coef, 0.5) == pytest.approx(
        highs_loss(small_A, small_b), rel=1e-8
    )
    assert result.loss == pytest.approx(np.abs(A @ result.coef - b).sum(), rel=1e-12)


def median_excess(A, b, **how):
    optimum = fit(A, b, p=how.get("p", 1), quantile=how.get("quantile")).loss
    return np.median([fit(A, b, seed=seed, **how).loss for seed in range(9)]) / optimum - 1


@pytest.mark.parametrize("method", SAMPLERS)
def test_conditioning_is_what_makes_a_small_sample_good(method):
    # Two of the three directions rest on five rows each, in units that hide it. A typical
    # excess is d/r = 1% with conditioning, and above 10% without.
    rng = np.random.default_rng(0)
    U = rng.normal(size=(6000, 3)) * [1, 1e-4, 1e-4]
    U[:5, 1], U[5:10, 2] = 10, 10
    A, b = U * [1e6, 1, 1], rng.laplace(size=6000)
    excess = median_excess(A, b, method=method, r=300)
    assert (excess > 0.1) if method in ("uniform", "unconditioned") else (excess < 0.03)


@pytest.mark.parametrize("how", [{"p": 1.5}, {"p": 2}, {"p": 4}, {"p": 50}, {"quantile": 0.95}])
def test_sampling_serves_every_loss(how):
    A, b = tall_problem(8000, 4, noise="gaussian")
    assert -1e-9 < median_excess(A, b, method="sample", r=800, **how) < 0.03


@pytest.mark.parametrize("p", [1.2, 1.8])
def test_algorithm_2_samples_in_a_basis_that_is_round_on_all_rows(monkeypatch, p):
    # Steps 3 and 4 promise κₚ ≤ 2d on a sample of distortion 3, and so 6d on [A b].
    bases, scores_in = [], coresets._scores_in
    monkeypatch.setattr(
        coresets, "_scores_in", lambda *given: bases.append(given[2]) or scores_in(*given)
    )
    A, b = tall_problem(20_000, 3)
    A *= [1, 1e6, 1e-3]
    result = fit(A, b, p=p, method="meng-mahoney-2", r=1000)
    assert stage_names(result)[2:5] == ["Score and sample", "Round the sample", "Score and sample"]
    directions = np.random.default_rng(0).normal(size=(4, 200))
    directions /= np.linalg.norm(directions, axis=0)
    norms = np.linalg.norm(np.column_stack([A, b]) @ bases[1].inverse @ directions, p, axis=0)
    assert norms.min() >= 0.5 and norms.max() <= 1.5 * 2 * 4
    assert result.rows_used == 1000
    assert 0 <= median_excess(A, b, p=p, method="meng-mahoney-2", r=1000) < 0.02


@pytest.mark.parametrize("conditioner", sorted(set(CONDITIONERS) - {"uniform", "none"}))
def test_every_conditioner_can_drive_the_sample(conditioner):
    A, b = tall_problem(3000, 3)
    assert fit(A, b, method="sample", sketch=conditioner, r=600).loss < 1.1 * fit(A, b).loss


@pytest.mark.parametrize("p", [1, 2])
def test_coreset_weights_are_unbiased(p):
    # A two-sided z-test at 4 standard errors: a false alarm about once in 10,000.
    A, b = tall_problem(1000, 3, design="gaussian", noise="gaussian")
    terms = np.abs(b) ** p
    draws = [coreset(A, b, p=p, r=100, seed=seed) for seed in range(200)]

    def z_score(estimates):
        return abs(np.mean(estimates) - terms.sum()) / (np.std(estimates) / np.sqrt(200))

    assert z_score([terms[kept.rows] @ kept.weights for kept in draws]) < 4
    assert z_score([terms[kept.rows].sum() * 1000 / 100 for kept in draws]) > 4


@pytest.mark.parametrize(("n", "p"), [(500, 1), (20_000, 1), (20_000, 1.5), (20_000, 2)])
def test_several_responses_are_fitted_as_if_apart(n, p):
    A, b = tall_problem(n, 3, design="gaussian")
    B = np.column_stack([b, b[::-1]])
    result, apart = fit(A, B, p=p), [fit(A, column, p=p) for column in B.T]
    np.testing.assert_allclose(result.coef.T, [one.coef for one in apart], rtol=1e-7)
    assert result.loss == pytest.approx(np.linalg.norm([one.loss for one in apart], p))


def test_several_responses_share_one_coreset():
    A, b = tall_problem(5000, 3)
    B = np.column_stack([b, b[::-1]])
    kept, result = coreset(A, B, r=400), fit(A, B, method="sample", r=400)
    assert stage_names(result).count("Score and sample") == 1
    for x, column in zip(result.coef.T, kept.b.T, strict=True):
        alone = solve_quantile(kept.A * kept.weights[:, None], column * kept.weights)
        np.testing.assert_allclose(x, alone.coef, rtol=1e-9)


def test_asking_for_every_row_gives_the_optimum():
    A, b = tall_problem(200, 3)
    result = fit(A, b, method="sample", r=1000)
    assert result.rows_used == 200
    assert result.loss == pytest.approx(2 * highs_loss(A, b), rel=1e-9)


def test_stages_are_announced_and_sized():
    announced = []
    result = fit(*tall_problem(2000, 3), method="sample", r=50, progress=announced.append)
    assert [(stage.name, stage.size) for stage in result.stages] == [
        ("Sketch", (256, 4)),
        ("Condition", (4, 4)),
        ("Score and sample", (50, 4)),
        ("Solve", (3, 1)),
        ("Measure the loss", (2000, 1)),
    ]
    assert announced == stage_names(result)


@pytest.mark.parametrize("method", ["exact", "sample", "sketch"])
def test_the_same_bits_on_any_number_of_threads(method):
    A, b = tall_problem(300_000, 4)
    results = []
    for count in (1, 3):
        with use_threads(count):
            results.append(fit(A, b, method=method))
    assert np.array_equal(results[0].coef, results[1].coef)
    assert results[0].loss == results[1].loss
