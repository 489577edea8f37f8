import math

import numpy as np
import pytest

from sketchkit.analysis.shared.distortion import distortion
from sketchkit.analysis.shared.subspace import Subspace
from sketchkit.analysis.shared.unit_balls import plane_through, unit_ball, unit_balls

pytestmark = pytest.mark.filterwarnings("error")
RNG = np.random.default_rng(0)
A = RNG.standard_cauchy((300, 4))
SA = RNG.standard_cauchy((12, 300)) @ A


def area(curve):
    x, y = curve.T
    return abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


@pytest.mark.parametrize(("p", "tolerance"), [(1, 1e-9), (1.5, 1e-3), (2, 1e-3)])
def test_a_needle_shaped_ball_maps_onto_the_whole_lp_ball(p, tolerance):
    B = np.array([[1.0, 1.0], [1e3, 1e3 + 1]])
    expected = 4 * math.gamma(1 + 1 / p) ** 2 / math.gamma(1 + 2 / p)
    assert area(unit_ball(B, p) @ B.T) == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize("p", [1, 1.3, 2])
def test_both_curves_are_closed_and_lie_on_their_levels(p):
    balls = unit_balls(A, SA, p, plane=[[1, 2, 0, 1], [0, 1, -1, 3]], rescale=True)
    for B, curve, level in ((A, balls.original, 1), (SA, balls.sketched, balls.scale)):
        assert np.array_equal(curve[0], curve[-1])
        assert np.linalg.norm(B @ (curve @ balls.plane).T, p, axis=0) == pytest.approx(level)
    assert balls.within.low * balls.within.high == pytest.approx(balls.scale**2)


@pytest.mark.parametrize("p", [1, 1.5, 2])
def test_the_plane_through_the_worst_directions_holds_all_the_distortion(p):
    worst = distortion(A, SA, p)
    plane = plane_through(Subspace(A, p), worst.x_high, worst.x_low)
    assert (A @ plane[0]) @ (A @ plane[1]) == pytest.approx(0, abs=1e-12)
    assert unit_balls(A, SA, p, plane=plane).within.kappa == pytest.approx(worst.kappa, rel=1e-6)


def test_one_direction_twice_is_completed_to_a_plane():
    x = np.eye(4)[0]
    assert np.linalg.matrix_rank(plane_through(Subspace(A), x, -x)) == 2


def test_a_plane_cannot_start_from_a_zero_column():
    with pytest.raises(ValueError, match="Ax = 0"):
        plane_through(Subspace(A * [0, 1, 1, 1]), *np.eye(2, 4))


def test_a_sketch_that_lost_rank_has_a_strip():
    balls = unit_balls(A, SA[:1])
    assert balls.within.kappa == math.inf
    assert np.abs(balls.sketched @ SA[0, :2]) == pytest.approx(1)
    assert area(balls.sketched) > 1e3 / (SA[0, :2] @ SA[0, :2])


def test_one_column_has_no_plane():
    with pytest.raises(ValueError, match="no plane"):
        unit_balls(A[:, :1], SA[:, :1])
