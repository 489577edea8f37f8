"""Good embeddings, whose distortion is smaller than the noise of a sample of rows."""

import numpy as np
import pytest

from sketchkit.analysis.shared.distortion import distortion
from sketchkit.analysis.shared.embeddings import embed
from sketchkit.analysis.shared.search import EFFORTS, Quotient
from sketchkit.analysis.shared.subspace import Subspace
from sketchkit.analysis.shared.unit_balls import slice_balls
from sketchkit.data.matrices import make_matrix
from tests.shared.vertex_enumeration import small_case, true_kappa

pytestmark = pytest.mark.filterwarnings("error")


def ratios(A, SA, X, p):
    return np.linalg.norm(SA @ X.T, p, axis=0) / np.linalg.norm(A @ X.T, p, axis=0)


def assert_unbeaten(found, seen):
    assert found.low <= seen.min() * (1 + 1e-9)
    assert found.high >= seen.max() * (1 - 1e-9)


@pytest.mark.parametrize("effort", EFFORTS)
def test_a_uniform_sample_of_a_plane_meets_a_fine_grid_of_angles(effort):
    A = make_matrix("gaussian", n=4096, d=2, seed=13)
    SA = embed("uniform", A, r=256, p=1.5, seed=13)
    angles = np.linspace(0, np.pi, 1000)
    found = distortion(A, SA, 1.5, effort=effort)
    assert_unbeaten(found, ratios(A, SA, np.c_[np.cos(angles), np.sin(angles)], 1.5))
    assert found.kappa == pytest.approx(1.012865, abs=1e-6)


@pytest.mark.parametrize("p", [1, 1.3])
@pytest.mark.parametrize("d", [3, 4, 7])
@pytest.mark.parametrize(
    ("matrix", "name", "r"),
    [
        ("cauchy", "lewis-sampling", 1024),
        ("gaussian", "uniform", 1900),
        ("laplace", "gaussian", 400),
        ("spiked", "leverage-sampling", 700),
    ],
)
def test_random_directions_and_columns_do_not_beat_the_search(matrix, name, r, d, p):
    A = make_matrix(matrix, n=2048, d=d, seed=1)
    SA, space = embed(name, A, r=r, p=p, seed=1), Subspace(A, p)
    seen = ratios(A, SA, np.vstack([space.random_directions(1000, 1), np.eye(d)]), p)
    for effort in ("quick", "standard"):
        assert_unbeaten(distortion(space, SA, p, effort=effort, prove=False), seen)


def test_quick_finds_the_excess_over_one_that_vertex_enumeration_does():
    for seed in range(6):
        rng = np.random.default_rng(seed)
        A = rng.normal(size=(100, 3))
        SA = A * rng.uniform(0.9, 1.1, (100, 1))
        assert distortion(A, SA, effort="quick").kappa - 1 >= 0.98 * (true_kappa(A, SA) - 1)


def test_a_matrix_so_tall_that_its_fine_sample_is_too_rough_is_searched_whole():
    A = make_matrix("gaussian", n=2**17, d=4)
    SA, space = A[: 15 * 2**13], Subspace(A)
    seen = ratios(A, SA, space.random_directions(100, 0), 1)
    assert_unbeaten(distortion(space, SA, effort="quick"), seen)


@pytest.fixture
def blind_search(monkeypatch):
    monkeypatch.setattr(Quotient, "peaks", lambda self, hints, effort: hints[:2])


@pytest.mark.parametrize("rows", [None, 2])
def test_given_directions_never_beat_even_a_blind_search(blind_search, rows):
    widen = np.c_[np.eye(4), [1, 1, 0, 0]] * [1e-9, 1, 1e9, 1, 1]
    A, SA = (B @ widen for B in small_case(1))
    SA = SA[:rows]
    X = np.random.default_rng(0).normal(size=(50, 5)) * [1e9, 1, 1e-9, 1, 1]
    found = distortion(A, SA, prove=False, directions=np.vstack([X, np.zeros(5)]))
    assert_unbeaten(found, ratios(A, SA, X, 1))


@pytest.mark.parametrize("through", [None, np.eye(6)[2:4]])
def test_a_drawn_plane_never_beats_even_a_blind_search(blind_search, through):
    for seed in range(8):
        A = make_matrix("cauchy", n=300, d=6, seed=seed)
        worst, balls = slice_balls(Subspace(A), embed("cauchy", A, r=20, seed=seed), through)
        assert_unbeaten(worst, np.array([balls.within.low, balls.within.high]))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"directions": [1, 2]}, "each direction has 2"), ({"prove": "yes"}, "got 'yes'")],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        distortion(np.eye(3), np.eye(3), **arguments)
