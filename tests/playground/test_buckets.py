import math

import numpy as np
import pytest

import sketchkit as sk
from pages.playground.buckets import KIND, PANEL
from pages.ui.panels.settings import settings_from
from pages.ui.panels.spec import final_view
from sketchkit.analysis.playground.buckets import edited, small_sketch
from tests.browser.driver import press, query, settle
from tests.playground import hands


def view_of(**changes):
    return final_view(PANEL, settings_from(PANEL.options, changes))


def test_it_opens_on_five_meeting_minus_four():
    view = view_of()
    S = sk.make_sketch("countsketch", r=4, n=12, seed=0)
    np.testing.assert_allclose(view.data["SA"], S @ np.array(view.data["A"]))
    assert "5 meets −4 and leaves 1" in view.meaning
    assert view.headlines[0].value == pytest.approx(math.sqrt(41.8))


def test_parting_the_heavy_rows_restores_the_length():
    assert view_of().headlines[2].value < 0.2
    assert view_of(moves=(9, 2)).headlines[2].value == pytest.approx(1, abs=0.1)


def test_an_edit_turns_or_flips_a_whole_column():
    S = np.array([[0, 1, 0], [2, 0, 0], [-3, 0, 0], [0, 0, 0.0]])
    changed = edited(S, moves=(1, 4, 3, 2), signs=(1, -1, 2, 1, 3, -1))
    np.testing.assert_array_equal(changed, [[3, 1, 0], [0, 0, 0], [0, 0, 0], [-2, 0, 0]])


@pytest.mark.parametrize("kind", KIND.choices)
@pytest.mark.parametrize("changes", [{"values": (0,) * 12}, {"step": 0}])
def test_nothing_in_gives_nothing_out(kind, changes):
    assert [h.value for h in view_of(kind=kind, **changes).headlines] == [0, 0, 1]


@pytest.mark.parametrize(
    "changes", [{"values": (1,) * 11}, {"values": (7,) * 12}, {"moves": (1, 5)}, {"signs": (0, 1)}]
)
def test_a_malformed_state_is_refused(changes):
    with pytest.raises(ValueError, match=r"takes 12 numbers|must be"):
        view_of(**changes)


def test_every_kind_follows_the_hand(server, tab):
    hands.open_scene(tab, f"{server.url}/playground")
    for kind, label in KIND.choices.items():
        tab.get_by_role("button", name=label, exact=True).click()
        row = 1 + int(np.flatnonzero(small_sketch(kind, 0).any(axis=0))[0])
        hands.handle(tab, f"Flip the sign of row {row},").click()
        hands.drag(tab, hands.handle(tab, f"Bucket of row {row}"), 60, 200)
        assert query(tab)["kind"] == kind
        assert "none" not in (query(tab)["moves"], query(tab)["signs"])
        hands.assert_agrees_with_library(tab)


def test_play_step_and_reset(server, tab):
    hands.open_scene(tab, f"{server.url}/playground?step=10")
    for button, step in (("Play", "12"), ("Reset", "0"), ("Step", "1")):
        tab.get_by_role("button", name=button, exact=True).click()
        tab.wait_for_function("step => location.search.includes(`step=${step}&`)", arg=step)
        settle(tab)
        hands.assert_agrees_with_library(tab)
    tab.emulate_media(reduced_motion="reduce")
    press(tab, "Play")
    tab.emulate_media(reduced_motion="no-preference")
    assert query(tab)["step"] == "12"


def test_two_shops_counters_add_up_after_a_drag(server, tab):
    hands.open_scene(tab, f"{server.url}/playground?pool=true")
    hands.drag(tab, hands.handle(tab, "Sales of product 1 in shop 2"), 0, -30)
    other = [int(sales) for sales in query(tab)["other"].split(",")]
    found, S = hands.outputs(tab), sk.make_sketch("countsketch", r=4, n=12, seed=0)
    assert other[0] > 0
    assert found["second"] == pytest.approx((S @ np.array(other, dtype=float))[0])
    assert found["pooled"] == pytest.approx(found["first"] + found["second"])
    hands.assert_agrees_with_library(tab)
