import numpy as np
import pytest
import scipy.stats

from sketchkit.analysis.shared.trials import Measurements, Setup
from sketchkit.analysis.tradeoffs.frontier import frontier, unbeaten
from sketchkit.analysis.tradeoffs.success_map import SuccessMap, success_map
from sketchkit.analysis.tradeoffs.sweep import AXES, sweep, sweep_values

SMALL = Setup(matrix="power-law", n=256, d=2, r=32, p=2.0)


@pytest.mark.parametrize("quantity", ["distortion", "regression", "time"])
@pytest.mark.parametrize("over", AXES)
def test_every_axis_and_quantity_is_measured_at_every_point(over, quantity):
    *_, found = sweep(SMALL, ["osnap", "leverage-sampling"], over=over, quantity=quantity, draws=2)
    assert len(found.x) >= 4
    for curve in found.curves.values():
        assert (curve.bands.draws == 2).all()
        assert np.isfinite(curve.bands.median).all()


def test_a_table_is_never_swept_past_its_size():
    table = Setup(matrix="rand-health", n=20190, d=10, r=128)
    assert [sweep_values(table, over)[-1] for over in "nd"] == [20190, 10]


def test_gaussian_least_squares_follows_its_exact_law():
    # The squared loss is 1 + χ²(d)/χ²(r − d + 1) times the best. Kolmogorov–Smirnov at level 1e-4.
    setup = Setup(matrix="laplace", n=256, d=4, r=16, p=2.0)

    def p_value(name):
        *_, found = sweep(setup, [name], over="r", quantity="regression", draws=25)
        levels = [
            scipy.stats.f.cdf(((1 + np.array(excess)) ** 2 - 1) * (r - 3) / 4, 4, r - 3)
            for r, excess in zip(found.x, found.measured.values, strict=True)
        ]
        return scipy.stats.kstest(np.concatenate(levels), "uniform").pvalue

    assert p_value("gaussian") > 1e-4
    assert p_value("cauchy") < 1e-4


@pytest.mark.parametrize(
    ("name", "p", "over", "quantity", "slope"),
    [
        ("gaussian", 2.0, "r", "distortion", -0.5),
        ("gaussian", 2.0, "r", "regression", -1),
        ("osnap", 2.0, "s", "distortion", -1),
        ("ww-countsketch", 1.0, "d", "distortion", 1),
        ("cauchy", 1.0, "r", "distortion", 0),
    ],
)
def test_theory_slopes(name, p, over, quantity, slope):
    found = next(sweep(SMALL.changed("p", p), [name], over=over, quantity=quantity, draws=1))
    assert found.curves[name].theory_slope == pytest.approx(slope)


def test_countsketch_succeeds_on_pure_spikes_as_often_as_birthdays_differ():
    # The count of successes over all cells is within four deviations: a false alarm in 1e4 runs.
    setup = Setup(matrix="spiked", n=256, d=12, r=1, p=2.0, matrix_options={"background": 0.0})
    *_, found = success_map(setup, ["countsketch", "osnap"], over="d", target=10, draws=6)
    apart = np.array(
        [[np.prod(1 - np.minimum(np.arange(d) / r, 1)) for d in found.x] for r in found.rows]
    )
    deviations = (found.rates - apart).sum(axis=(1, 2)) / np.sqrt((apart * (1 - apart)).sum() / 6)
    assert abs(deviations[0]) < 4 < abs(deviations[1])


def test_the_edge_is_where_success_last_crosses_a_half():
    kappas = [[(1, 1), (9, 9), (9, 9)], [(9, 9), (9, 9), (9, 9)], [(1, 1), (1, 9), (9, 9)]]
    measured = Measurements(tuple(cell for row in kappas for cell in row), 1.0)
    found = SuccessMap(("a",), "d", np.array([1, 2, 3]), np.array([1, 4, 16]), 3.0, measured)
    np.testing.assert_allclose(found.edge("a"), [8, 16, np.nan])
    assert found.slope("a") == pytest.approx(1)


def test_unbeaten_matches_the_definition():
    points = np.random.default_rng(0).integers(0, 12, (40, 2)).astype(float)
    points[:3] = [[-1, np.inf], [np.nan, -1], [np.inf, -1]]
    finite = {tuple(point) for point in points[3:]}
    expected = {
        a for a in finite if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in finite)
    }
    assert list(map(tuple, points[unbeaten(*points.T)])) == sorted(expected)


def test_the_frontier_ends_at_the_least_distortion_and_leaves_out_failures():
    setup = Setup(matrix="repeated-row", n=4096, d=3, r=128, p=2.0)
    *_, found = frontier(setup, ["uniform", "gaussian"], draws=3)
    assert set(found.names[found.best]) == {"gaussian"}
    assert found.kappa.median[found.best[-1]] == found.least_kappa
