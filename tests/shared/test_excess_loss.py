import math

import numpy as np
import pytest

import sketchkit as sk
from sketchkit.analysis.regression.shared_coreset import sharing, with_more_responses
from sketchkit.analysis.shared.excess_loss import Entrant, contest, excess_loss, ladder, loss_of

RNG = np.random.default_rng(0)
A = RNG.normal(size=(600, 3))
b = A @ [1, 2, 3] + RNG.laplace(size=600)


def test_excess_is_that_of_least_squares_on_the_explicit_sketch():
    S = sk.make_sketch("gaussian", r=30, n=600, seed=5).toarray()
    optimum = np.linalg.norm(A @ np.linalg.lstsq(A, b)[0] - b)
    expected = np.linalg.norm(A @ np.linalg.lstsq(S @ A, S @ b)[0] - b) / optimum - 1
    attempt = excess_loss(A, b, optimum, p=2, method="sketch", sketch="gaussian", r=30, seed=5)
    assert attempt.excess == pytest.approx(expected)


def test_losses_by_hand():
    ones, response = np.ones((2, 1)), np.array([3.0, -4.0])
    assert loss_of(ones, response, np.zeros(1), p=2) == 5
    assert loss_of(ones, response, np.zeros(1), quantile=0.75) == 3.25


def test_a_perfect_fit_has_no_excess():
    exact = A @ [1, 2, 3]
    assert excess_loss(A, exact, sk.fit(A, exact).loss, method="uniform", r=20).excess == 0


def test_lost_rank_is_a_failed_draw_but_a_bad_argument_is_an_error():
    attempt = excess_loss(A, b, 1.0, method="uniform", r=2)
    assert attempt.excess == math.inf
    assert "lost rank" in attempt.failure
    with pytest.raises(ValueError, match="unifrom"):
        excess_loss(A, b, 1.0, method="unifrom")


def test_a_contest_counts_every_draw():
    *_, result = contest(A, b, {"uniform": Entrant((2, 30, 600), {})}, draws=5)
    assert (result.failed, result.draws, result.done) == (5, 15, 1)
    assert result.median_at("uniform", 2) == math.inf
    assert 0 == result.median_at("uniform", 600) < result.median_at("uniform", 30) < 1
    assert math.isnan(result.median_at("uniform", 31))
    assert np.isnan(result.seconds["uniform"]).tolist() == [True, False, False]


def test_the_ladder_holds_r_and_stays_under_n():
    assert ladder(4096, 9, 120) == (32, 64, 120, 256, 512, 1024, 2048)
    assert ladder(4, 9, 128) == (128,)


def test_each_response_is_fitted_on_the_one_coreset():
    B = with_more_responses(A, b, 3, outliers=0.1)
    *_, result = sharing(A, B, method="sample", r=60, seed=2)
    kept = sk.coreset(A, B, r=60, seed=2)
    for response, excess in zip(B.T, result.shared.excesses, strict=True):
        x = sk.fit(kept.A * kept.weights[:, None], response[kept.rows] * kept.weights).coef
        loss = np.abs(A @ x - response).sum()
        assert excess == pytest.approx(loss / sk.fit(A, response).loss - 1, abs=1e-7)
    assert result.shared.rows == 60 < result.separate.rows <= 180
