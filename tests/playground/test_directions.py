import math
from itertools import product

import numpy as np
import pytest

from sketchkit.analysis.playground.directions import sketched_plane
from tests.browser.driver import press, query
from tests.playground import hands

CASES = list(product(("even", "spiked"), ("mix", "pick"), (1, 2)))
ANGLES = np.linspace(0, np.pi, 4001)


def ratios_all_round(plane):
    X = np.array([np.cos(ANGLES), np.sin(ANGLES)])
    sketched, true = (np.linalg.norm(M @ X, plane.p, axis=0) for M in (plane.SA, plane.A))
    return sketched / true


@pytest.mark.parametrize(("table", "kind", "p"), CASES)
def test_the_extremes_are_those_of_a_fine_grid_and_no_net_proves_too_much(table, kind, p):
    for r, seed in product((1, 2, 6, 14), range(5)):
        plane = sketched_plane(table, kind, r=r, p=p, seed=seed)
        ratios = ratios_all_round(plane)
        assert (plane.low, plane.high) == pytest.approx(
            (ratios.min(), ratios.max()), abs=2e-3 * ratios.max()
        )
        for count in (1, 2, 3, 7, 24, 64):
            net = plane.net(count)
            assert net.seen <= plane.kappa * (1 + 1e-9)
            assert net.proved >= plane.kappa


@pytest.mark.parametrize("p", [1, 2])
def test_the_rows_marked_as_picked_are_those_in_the_sketch_in_order(p):
    for r, seed in product((1, 5, 14), range(5)):
        plane = sketched_plane("even", "pick", r=r, p=p, seed=seed)
        np.testing.assert_allclose(plane.SA, (16 / r) ** (1 / p) * plane.A[plane.read])


def test_a_net_in_l2_proves_the_closed_form():
    plane = sketched_plane("even", "mix", r=14, p=2, seed=1)
    ratios, gap = ratios_all_round(plane)[::200], 2 * math.sin(math.pi / 80)
    high = ratios.max() / (1 - gap)
    assert plane.net(20).proved == pytest.approx(high / (ratios.min() - gap * high))


def test_x_the_rain_and_the_net_follow_the_hand(server, tab):
    hands.open_scene(tab, f"{server.url}/playground?view=directions&x=0,0&drops=0")
    hands.assert_agrees_with_library(tab)
    assert "no direction" in tab.locator("body").inner_text()
    tab.get_by_role("button", name="ℓ₁", exact=True).click()
    hands.drag(tab, hands.handle(tab, "The point x"), 50, -70)
    hands.drag(tab, hands.handle(tab, "Rows in the sketch"), 60, 0)
    hands.drag(tab, hands.handle(tab, "Directions in the net"), 230, 0)
    assert "proved" in hands.outputs(tab)
    hands.assert_agrees_with_library(tab)
    tab.emulate_media(reduced_motion="reduce")
    press(tab, "Step")
    tab.emulate_media(reduced_motion="no-preference")
    assert (query(tab)["p"], query(tab)["drops"]) == ("1", "1")
