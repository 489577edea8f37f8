import math

import numpy as np
import pytest

from sketchkit.analysis.shared.trials import Problem, Setup
from sketchkit.analysis.tradeoffs.gaussian_law import gaussian_error
from sketchkit.analysis.tradeoffs.least_rows import Search, Tally
from sketchkit.analysis.tradeoffs.rows_needed import kappa_of, rows_needed

TEN_PER_CENT = {"quantity": "distortion", "target": kappa_of(0.1)}


def answer(name, r, *, search=None, **changes):
    setup = Setup(**{"matrix": "gaussian", "n": 1024, "d": 20, "r": r, "p": 2.0} | changes)
    *_, need = rows_needed(setup, name, **TEN_PER_CENT, search=search)
    return need


@pytest.mark.parametrize(("r", "d"), [(3, 2), (8, 6), (40, 4)])
def test_the_gaussian_law_holds_nine_explicit_draws_in_ten(r, d):
    # Each margin is over four standard errors, and the law for one more row is rejected.
    G = np.random.default_rng(0).standard_normal((8000, r, d + 1))
    SA, noise = G[..., :d], G[..., d:]
    excess = np.sqrt(1 + ((np.linalg.pinv(SA) @ noise) ** 2).sum(axis=(1, 2))) - 1
    for quantity, errors in (("distortion", np.linalg.cond(SA)), ("regression", excess)):
        assert abs(np.mean(errors <= gaussian_error(r, d, quantity=quantity)) - 0.9) < 0.025
        if r < 10:
            assert np.mean(errors <= gaussian_error(r + 1, d, quantity=quantity)) < 0.875


def test_extrapolating_random_signs_eightfold_agrees_with_the_gaussian_law():
    exact, guess = answer("gaussian", 256), answer("rademacher", 256)
    assert (exact.basis, guess.basis) == ("exact law", "extrapolated")
    assert guess.rows == pytest.approx(exact.rows, rel=0.3)


def test_a_plateau_of_collisions_is_not_extrapolated():
    need = answer("countsketch", 256, matrix="spiked")
    assert (need.basis, need.rows) == ("out of reach", math.inf)


def test_an_estimate_yields_to_a_failed_check(monkeypatch):
    monkeypatch.setattr(Problem, "measure", lambda self, t, seed: kappa_of(2 / t.setup.r**0.5))
    assert answer("osnap", 1024).rows == pytest.approx(400, abs=10)
    failed = Search(None, (Tally(600, 100, True, 50, 11),), True)
    need = answer("osnap", 1024, search=failed)
    assert (need.rows, need.failed_at) == (math.inf, 600)
