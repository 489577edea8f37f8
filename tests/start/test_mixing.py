import numpy as np
import pytest

from pages.start import PAGE
from pages.ui.panels.links import read_link
from sketchkit.analysis.start.mixing import OTHER_DRAWS, mix, sales
from tests.browser.driver import query, settle
from tests.playground import hands


def test_the_short_table_is_signed_sums_and_its_answer_is_least_squares():
    mixed = mix(8, 3)
    assert (np.abs(mixed.S).sum(axis=0) == 1).all()
    kilos, price = (mixed.S @ sales()).T
    assert mixed.estimate == pytest.approx(kilos @ price / (kilos @ kilos))


def test_the_typical_error_is_that_of_a_gaussian_sketch():
    # Its error is Student's t, with a mean size of √(2/π)·scatter/√r to within 3% from r = 32.
    # Four standard errors of a mean of 400 half-normal draws: a false alarm in 8,000 runs.
    kilos, price = sales().T
    answer = mix(32, 0).answer
    scatter = np.linalg.norm(price - answer * kilos) / np.linalg.norm(answer * kilos)
    found = {r: np.mean([mix(r, seed).typical_error for seed in range(10)]) for r in (32, 128)}
    margin = 0.03 + 4 * 0.756 / np.sqrt(10 * OTHER_DRAWS)
    expected = {r: np.sqrt(2 / np.pi / r) * scatter for r in found}
    assert found == pytest.approx(expected, rel=margin)
    assert found[32] != pytest.approx(expected[128], rel=margin)  # a sketch that wastes its rows


def test_a_released_link_keeps_its_view():
    assert read_link(PAGE, {"v": "1", "r": "64"}).panel.name == "picture"


def test_a_bare_address_opens_the_scene_with_a_way_into_lesson_1(server, open_tab):
    tab = open_tab(viewport=hands.PHONE)
    hands.open_scene(tab, server.url)
    way_in = tab.get_by_role("link", name="Start lesson 1")
    assert way_in.bounding_box()["y"] < hands.PHONE["height"] - 40
    way_in.click()
    settle(tab)
    assert (query(tab)["lesson"], query(tab)["step"]) == ("short-for-tall", "1")
