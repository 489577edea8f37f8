from itertools import islice

import numpy as np
import pytest
import scipy.linalg
from scipy.sparse.linalg import lsqr

import sketchkit as sk
from sketchkit.analysis.regression.iteration import convergence, tangle_columns
from sketchkit.conditioning.factor import LostRankError
from sketchkit.regression.precondition import lsqr_steps, sketch_and_precondition


def problem(spread=1.0, noise=1.0, n=1000, d=20):
    rng = np.random.default_rng(0)
    A = tangle_columns(np.linalg.qr(rng.normal(size=(n, d)))[0], spread)
    x = rng.normal(size=d)
    residual = rng.normal(size=n)
    Q = np.linalg.qr(A)[0]
    residual -= Q @ (Q.T @ residual)
    return A, A @ x + noise * residual / np.linalg.norm(residual), x


def test_iterates_are_scipys():
    A, b, _ = problem(spread=5)
    for step, x in enumerate(islice(lsqr_steps(A, b, np.eye(20), np.zeros(20)), 8), start=1):
        assert x == pytest.approx(lsqr(A, b, atol=0, btol=0, iter_lim=step)[0], abs=1e-10)


@pytest.mark.parametrize("sketch", ["gaussian", "srht", "countsketch", "osnap", "cauchy"])
def test_any_sketch_of_full_rank_gives_lapacks_answer(sketch):
    A, b, _ = problem(spread=1e3)
    found = sk.fit(A, b, p=2, method="precondition", sketch=sketch, r=160)
    assert found.coef == pytest.approx(scipy.linalg.lstsq(A, b)[0], abs=1e-8)


@pytest.mark.parametrize("noise", [0, 1e-10, 1e-4])
def test_error_on_an_ill_conditioned_problem_is_near_a_direct_solves(noise):
    A, b, x = problem(spread=1e10, noise=noise)
    # In their own order, the rows would repeat the very roundings that made the residual.
    direct = np.linalg.norm(scipy.linalg.lstsq(A[::-1], b[::-1])[0] - x)
    assert np.linalg.norm(sketch_and_precondition(A, b).coef - x) < 30 * direct


def test_the_first_iterate_is_sketch_and_solve():
    A, b, _ = problem()
    S = sk.make_sketch("gaussian", r=60, n=1000, seed=4).toarray()
    found = sketch_and_precondition(A, b, sketch="gaussian", r=60, seed=4)
    assert found.iterates[0] == pytest.approx(scipy.linalg.lstsq(S @ A, S @ b)[0])


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_units_and_spare_columns_change_nothing(scale):
    A, b, x = problem()
    wild = np.column_stack([scale * A[:, 0], A[:, 1:], A[:, 3], np.zeros(len(A))])
    found = sketch_and_precondition(wild, scale * b)
    assert found.dependent == (20, 21)
    assert wild @ found.coef / scale == pytest.approx(A @ x, abs=1e-12)


def test_zero_inputs_need_no_steps():
    A, b, _ = problem()
    for found in (sketch_and_precondition(A, 0 * b), sketch_and_precondition(0 * A, b)):
        assert found.iterations == 0
        assert not found.coef.any()


def test_a_sketch_that_loses_rank_is_reported():
    with pytest.raises(LostRankError, match="r = 50"):
        sketch_and_precondition(np.eye(1000, 5), np.ones(1000), sketch="uniform", r=50)


@pytest.mark.parametrize("spread", [1e2, 1e6])
def test_convergence_follows_the_distortion_and_not_the_matrix(spread):
    A, b, _ = problem(spread=spread, d=40)
    result = convergence(A, b, sketch="gaussian", r=320)
    fast = result.preconditioned
    SA = sk.make_sketch("gaussian", r=320, n=1000) @ A
    assert fast.condition == pytest.approx(sk.distortion(A, SA, p=2).kappa)
    assert result.plain.condition == pytest.approx(spread)
    assert np.all(fast.errors[:12] <= fast.bound[:12])
    assert fast.steps_to_target <= 18 < 40 < result.plain.steps_to_target
