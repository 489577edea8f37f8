import numpy as np
import pytest
from scipy.optimize import linprog

from pages.playground.outliers import PANEL
from sketchkit.analysis.playground.outliers import best_line, placed
from tests.browser.driver import press, query, settle
from tests.playground import hands
from tests.playground.views import headlines, view_of

FAR = (40, 96, 20)


@pytest.mark.parametrize("seed", range(10))
def test_least_squares_chases_the_outlier_and_the_l1_line_stays(seed):
    clean, spoiled = headlines(PANEL, points=(), seed=seed), headlines(PANEL, seed=seed)
    assert clean["squares"] - spoiled["squares"] > 0.25
    assert spoiled["l1"] == pytest.approx(0.4, abs=0.06)


def test_the_lines_and_leverage_match_numpy_and_a_linear_program():
    points = placed(FAR)
    A, n = points.design, len(points.x)
    np.testing.assert_allclose(best_line(points, 2), np.polyfit(points.x, points.y, 1)[::-1])
    np.testing.assert_allclose(points.importance(2), np.diag(A @ np.linalg.pinv(A)))
    dual = linprog(-points.y, A_eq=A.T, b_eq=[0, 0], bounds=[(-1, 1)] * n)
    assert points.loss(best_line(points, 1), 1) == pytest.approx(-dual.fun)


def test_tied_l1_lines_give_their_mean():
    square = placed((1, 0, 0, 2, 0, 10, 3, 10, 0, 4, 10, 10), count=0)
    np.testing.assert_allclose(best_line(square, 1), [5, 0])


def test_importance_keeps_the_far_point_and_chance_loses_it():
    # Uniformly, kept is Binomial(30, 1/5), which passes 16 with chance 10⁻⁵.
    uniform, weighted = (headlines(PANEL, points=FAR, sample=s) for s in ("uniform", "importance"))
    assert uniform["kept"] <= 16 < 26 <= weighted["kept"]
    assert uniform["good"] < weighted["good"]


def test_one_point_is_refused():
    with pytest.raises(ValueError, match="at least 2 points; got 1"):
        view_of(PANEL, count=1, points=())


@pytest.mark.parametrize(
    "state",
    [
        "count=0&points=1,10,10,2,90,60&sample=importance",
        "count=0&points=1,50,10,2,50,30,3,50,80,4,50,90&sample=importance&loss=l1&size=2",
        "count=0&points=1,0,0,2,0,0,3,0,0",
        "count=0&points=1,0,0,2,0,10,3,10,0,4,10,10,5,10,10&sample=uniform&loss=l1&size=3",
        "points=40,96,20,7,-1,0&sample=importance&loss=l1",
    ],
)
def test_degenerate_points_agree_with_the_library(server, tab, state):
    hands.open_scene(tab, f"{server.url}/playground?view=outliers&{state}")
    hands.assert_agrees_with_library(tab)


def test_points_are_added_and_removed_by_mouse_and_by_keys(server, tab):
    def has_points(text):
        tab.wait_for_function(
            "text => new URLSearchParams(location.search).get('points') === text", arg=text
        )
        settle(tab)
        hands.assert_agrees_with_library(tab)

    hands.open_scene(tab, f"{server.url}/playground?view=outliers&points=none&sample=importance")
    hands.handle(tab, "Add a point").focus()
    for key in ("Enter", "Tab", "Shift+ArrowRight"):
        tab.keyboard.press(key)
    has_points("41,55,50")
    tab.keyboard.press("Delete")
    has_points("none")

    hands.handle(tab, "Add a point").click()
    has_points("41,50,50")
    point = hands.handle(tab, "Point 41")
    (x, y), (to_x, to_y) = map(hands.centre, (point, tab.get_by_text("drop here to remove")))
    hands.drag(tab, point, to_x - x, to_y - y)
    has_points("none")

    hands.drag(tab, hands.handle(tab, "Points in a sample"), 60, 0)
    press(tab, "Reset")
    assert (int(query(tab)["size"]) > 8, query(tab)["draws"]) == (True, "0")
    hands.assert_agrees_with_library(tab)
