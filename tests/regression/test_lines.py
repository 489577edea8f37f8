import numpy as np
import pytest

from sketchkit.analysis.regression.lines import MOST_POINTS, lone_predictor, scatter
from sketchkit.analysis.regression.planted import angle_between, centred_points, edge_on

RNG = np.random.default_rng(0)


@pytest.mark.parametrize("x", [RNG.standard_cauchy(5000), np.eye(5000)[7], 1.7e9 + np.arange(9.0)])
def test_with_one_predictor_a_line_is_the_whole_fit(x):
    A, coef = np.column_stack([np.ones(len(x)), x]), np.array([2.0, -3.0])
    plot = scatter(A, A @ coef + 1, {"fit": coef}, lone_predictor(A))
    assert plot.column == 1
    assert plot.lines["fit"].heights == pytest.approx(2 - 3 * np.array(plot.x_range), abs=1e-5)


def test_every_row_out_of_view_is_counted():
    A = RNG.standard_cauchy((20_000, 1))
    b = A.sum(axis=1) + RNG.standard_cauchy(20_000)
    plot = scatter(A, b, {}, 0)
    assert 0 < plot.hidden == np.sum(~plot.is_in_view(np.arange(20_000))) < 5000
    assert plot.is_in_view(plot.shown).all()
    assert len(plot.shown) == pytest.approx(MOST_POINTS, rel=0.15)


def test_the_edge_on_view_keeps_distances_to_both_hyperplanes():
    points, normals = RNG.normal(size=(30, 5)), RNG.normal(size=(3, 5))
    first, second, third = normals / np.linalg.norm(normals, axis=1, keepdims=True)
    view = edge_on(points, first, second)
    for normal in (first, second):
        x, y = view.direction(normal)
        assert np.abs(view.points @ [y, -x]) == pytest.approx(np.abs(points @ normal))
    assert view.direction(third) is None
    assert angle_between(first, second) == pytest.approx(np.degrees(np.arccos(abs(first @ second))))


def test_centring_drops_the_intercept_and_the_units():
    x, b = RNG.normal(size=(2, 41))
    points, kept = centred_points(np.column_stack([np.ones(41), 1e6 * x + 5]), b)
    assert kept.tolist() == [1, 2]
    assert points == pytest.approx(centred_points(x[:, None], b)[0])
    with pytest.raises(ValueError, match="has 1"):
        centred_points(np.ones((41, 1)), b)
