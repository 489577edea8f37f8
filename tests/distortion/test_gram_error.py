"""Meng and Mahoney 2013, Theorem 1: the mean of CountSketch's squared error."""

import itertools

import numpy as np
import pytest

from sketchkit.analysis.distortion.gram_error import expected_error, measured_error
from sketchkit.analysis.shared.subspace import Subspace
from sketchkit.data.matrices import make_matrix
from sketchkit.sketches.catalogue import make_sketch
from tests.distortion.test_presets import preset_changes, view_of


@pytest.mark.parametrize("r", [1, 3])
def test_the_formula_is_the_mean_over_every_countsketch(r):
    A = np.random.default_rng(0).standard_cauchy((4, 2)) @ [[1, 0, 1], [0, 1, 1]]
    U = np.linalg.qr(A[:, :2])[0]
    columns = np.vstack([np.eye(r), -np.eye(r)])
    every = [np.transpose(chosen) for chosen in itertools.product(columns, repeat=4)]
    errors = [np.linalg.norm(U.T @ S.T @ S @ U - np.eye(2)) ** 2 for S in every]
    space = Subspace(A, 2)
    assert expected_error(space, r) == pytest.approx(np.mean(errors))
    assert [measured_error(space, S) for S in every] == pytest.approx(errors)


def test_our_countsketch_meets_it_and_one_without_signs_does_not():
    """Four standard errors: a false alarm about once in 15,000."""
    space = Subspace(make_matrix("gaussian", n=200, d=3) + 1, 2)
    drawn = [make_sketch("countsketch", r=16, n=200, seed=k).toarray() for k in range(400)]

    def is_met(sketches):
        errors = [measured_error(space, S) for S in sketches]
        return abs(np.mean(errors) - expected_error(space, 16)) < 4 * np.std(errors) / 20

    assert is_met(drawn)
    assert not is_met(np.abs(drawn))


def test_the_dots_of_the_preset_follow_its_line():
    """A mean of 20 draws is off by about 5% here, so 30% is six standard errors."""
    changes = preset_changes("distortion", "rows", "CountSketch meets its expected error")
    traces = {trace.name: trace for trace in view_of("distortion", "rows", **changes).figure.data}
    assert traces["Measured"].y == pytest.approx(traces["Expected"].y, rel=0.3)
    assert traces["Expected"].y * traces["Expected"].x == pytest.approx(72, rel=0.01)
