import numpy as np
import pytest
from scipy import stats

from pages.playground.cauchy import PANEL
from sketchkit.analysis.playground.cauchy import draws
from tests.browser.driver import query
from tests.playground import hands
from tests.playground.views import headlines


def test_the_angles_are_uniform():
    def chance(law):  # false alarms: 10⁻⁴
        return stats.kstest(np.arctan(draws(law, 0)).ravel() / np.pi + 0.5, "uniform").pvalue

    assert chance("cauchy") > 1e-4 > chance("gaussian")


def test_one_grazing_swing_moves_the_mean_and_not_the_median():
    usual, grazing = headlines(PANEL), headlines(PANEL, aim=89.99)
    assert grazing["mean"] - usual["mean"] == pytest.approx((5729.58 - 2.75) / 1001, rel=1e-4)
    assert grazing["median"] == usual["median"]


@pytest.mark.parametrize(
    ("weights", "l1", "l2"), [((1, 2, 2, 4), 9, 5), ((3, -3, 3, -3), 12, 6), ((4, 0, 0, 0), 4, 4)]
)
def test_each_sum_spreads_with_its_own_length(weights, l1, l2):
    found = headlines(PANEL, part="sums", weights=weights)
    # Four standard errors, so false alarms are about 10⁻⁴; the other length is 44% or more away.
    assert found == pytest.approx({"l1": l1, "cauchy": l1, "l2": l2, "gaussian": l2}, rel=0.2)


def test_your_swing_alone_and_then_more(server, tab):
    hands.open_scene(tab, f"{server.url}/playground?view=cauchy&swings=0&aim=0")
    assert hands.outputs(tab) == {"mean": 0, "median": 0, "farthest": 0}
    hands.drag(tab, hands.handle(tab, "Random swings"), 120, 0)
    assert int(query(tab)["swings"]) > 10
    hands.assert_agrees_with_library(tab)


def test_weights_follow_the_hand_from_all_zeros(server, tab):
    hands.open_scene(tab, f"{server.url}/playground?view=cauchy&part=sums&weights=0,0,0,0")
    hands.assert_agrees_with_library(tab)
    hands.drag(tab, hands.handle(tab, "Weight 3"), -60, 0)
    assert hands.outputs(tab)["l1"] > 1
    hands.assert_agrees_with_library(tab)
