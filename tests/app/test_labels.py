import numpy as np
import pytest

from sketchkit.figures.shared.labels import ShelvedAxis, end_labels


@pytest.mark.parametrize("height", [0, 0.5, 1])
def test_names_of_lines_that_end_together_are_apart_in_order_and_inside_the_plot(height):
    ends = [(name, "grey", height + k * 1e-3) for k, name in enumerate("abcd")]
    names = end_labels([*ends[::-1], ("not measured", "grey", np.nan)], [0, 1])
    places = [name["y"] for name in names]
    assert [name["text"] for name in names] == list("abcd")
    assert np.diff([0, *places, 1]).min() > 0.03
    assert np.diff(places).min() > 17 / 270


def test_a_name_with_room_stays_at_its_line():
    names = end_labels([("a", "grey", 0.2), ("b", "grey", 0.7)], [0, 1])
    assert [name["y"] for name in names] == pytest.approx([0.2, 0.7])


def test_zero_and_infinity_get_named_places_beyond_the_other_values():
    values = [0, 0.5, 20, np.inf]
    scale = ShelvedAxis(values, zero="lost", infinite="fails")
    placed, axis = scale.placed(values), scale.axis("")
    assert placed[1:3].tolist() == [0.5, 20]
    assert np.all(np.diff([scale.limits[0], *np.log10(placed), scale.limits[1]]) > 0)
    ticks = dict(zip(axis["ticktext"], axis["tickvals"], strict=True))
    assert (ticks["lost"], ticks["fails"]) == (placed[0], placed[-1])
