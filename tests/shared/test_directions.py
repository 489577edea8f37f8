import numpy as np
import pytest
import scipy.stats

from sketchkit.analysis.shared.directions import CARRIED, DIRECTION, choose_direction
from sketchkit.analysis.shared.distortion import distortion
from sketchkit.analysis.shared.subspace import Subspace

RNG = np.random.default_rng(0)
A = RNG.normal(size=(100, 3)) * [1e-6, 1, 1e6]
SA = RNG.standard_cauchy((10, 100)) @ A


@pytest.mark.parametrize("p", [1, 1.5])
@pytest.mark.parametrize("direction", DIRECTION.choices)
def test_every_choice_has_unit_length(direction, p):
    x = choose_direction(A, SA, p, direction=direction, x=(1e300, 2, 3))
    assert np.linalg.norm(A @ x, p) == pytest.approx(1)


def test_a_worst_direction_survives_the_trip_through_a_link():
    worst = distortion(A, SA)
    assert np.array_equal(choose_direction(A, SA, direction="shrunk"), worst.x_low)
    carried = CARRIED.parse(CARRIED.format(CARRIED.check(worst.x_high)))
    x = choose_direction(A, direction="carried", x=carried)
    assert np.abs(SA @ x).sum() == pytest.approx(worst.high)


def test_columns_count_from_one():
    assert np.flatnonzero(choose_direction(A, direction="column", column=3)).tolist() == [2]


def test_random_images_are_uniform_on_the_sphere_whatever_the_column_scales():
    """On a sphere in three dimensions each coordinate is uniform. False-alarm rate 10⁻⁴."""
    axis = A[:, 0] / np.linalg.norm(A[:, 0])

    def p_value(directions):
        images = directions @ A.T
        heights = images @ axis / np.linalg.norm(images, axis=1)
        return scipy.stats.kstest(heights, scipy.stats.uniform(-1, 2).cdf).pvalue

    assert p_value(Subspace(A).random_directions(2000, seed=0)) > 1e-4
    assert p_value(RNG.normal(size=(2000, 3))) < 1e-4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"direction": "column", "column": 4}, "no column 4"),
        ({"direction": "carried"}, "carries no direction"),
        ({"direction": "carried", "x": (1, 2)}, "has 2 entries"),
        ({"direction": "carried", "x": (0, 0, 0)}, "Ax = 0"),
        ({"direction": "shrunk"}, "pass SA"),
        ({"direction": "best"}, "'best'"),
    ],
)
def test_a_choice_that_cannot_be_met_says_why(arguments, message):
    with pytest.raises(ValueError, match=message):
        choose_direction(A, **arguments)
