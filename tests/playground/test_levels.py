import numpy as np
import pytest

from pages.playground.levels import PANEL
from sketchkit.analysis.playground.levels import BUCKETS, fates, measured_shares, small_sketch
from tests.browser.driver import query
from tests.playground import hands
from tests.playground.views import view_of


@pytest.mark.parametrize("thinning", [2, 7, 32])
def test_the_fates_rebuild_the_librarys_sketch(thinning):
    luck, S = fates(4), small_sketch(thinning, 4).toarray()
    rebuilt, columns = np.zeros_like(S), np.arange(S.shape[1])
    for h, (buckets, lasts) in enumerate(zip(luck.buckets, luck.lasts, strict=True)):
        rebuilt[h * BUCKETS + buckets, columns] = luck.signs * thinning**h * (lasts >= thinning)
    np.testing.assert_allclose(rebuilt, S)


def test_each_class_has_its_own_level_unless_the_levels_are_too_alike():
    def typical(thinning):
        shares = [measured_shares((4, 200, 3000), thinning=thinning, seed=s) for s in range(41)]
        return np.median(shares, axis=0)

    # One draw passes each bound with chance over 0.8, so a median of 41 fails under 10⁻⁵.
    shares = typical(20)
    assert (np.diag(shares) > 0.55).all()
    assert (shares[~np.eye(3, dtype=bool)] < 0.45).all()
    assert typical(2)[:, 2].max() < 0.25


def test_the_crowd_cancels_as_a_random_walk_does():
    shares = [measured_shares((0, 0, 3000), thinning=20, seed=s)[0, 2] for s in range(40)]
    # The mean's standard error is 2.1%, so false alarms are about 10⁻⁵.
    assert np.mean(shares) == pytest.approx(np.sqrt(2 * BUCKETS / (np.pi * 3000)), rel=0.1)


def test_an_empty_vector_says_so():
    view = view_of(PANEL, giants=(0, 750), middling=(0, 15), crowd=(0, 1))
    assert "empty" in view.meaning


def test_classes_follow_the_hand_from_empty(server, tab):
    hands.open_scene(tab, f"{server.url}/playground?view=levels&giants=0,750&crowd=0,1")
    hands.assert_agrees_with_library(tab)
    for name, right in (("giants", 45), ("crowd", 150)):
        hands.drag(tab, hands.handle(tab, f"The {name}"), right, -8)
        assert int(query(tab)[name].split(",")[0]) > 5
        hands.assert_agrees_with_library(tab)
