"""Shared axes and ghosts, on figures small enough to work out by hand."""

from itertools import combinations

import numpy as np
import pytest

from sketchkit.analysis.shared.embeddings import EMBEDDINGS
from sketchkit.figures.shared.axes import axis, log_axis
from sketchkit.figures.shared.comparison import GHOST, compared
from sketchkit.figures.shared.extents import empty_plots, fix_ranges
from sketchkit.figures.shared.labels import end_labels
from sketchkit.figures.shared.layout import new_figure
from sketchkit.figures.shared.overlays import tell_apart
from sketchkit.figures.shared.plain import plain
from sketchkit.figures.shared.shared_axes import hold_axes
from sketchkit.figures.shared.style import BLUE, Look, embedding_label, embedding_look
from sketchkit.figures.shared.traces import AT_EDGE, curve, dots


def figure(x, y=(1, 2), x_axis=None, **more):
    trace = dots("Marks", Look(BLUE), x, y, **more)
    return new_figure([trace], xaxis=x_axis or axis("Size"), yaxis=axis("Count"))


def ghosts(spec):
    return [trace for trace in spec["data"] if trace.get("meta") == GHOST]


def test_log_axes_get_one_range_and_ticks_across_it():
    wide = figure([1, 62], x_axis=log_axis("κ", [0, 2]))
    narrow = figure([0.2, 3], x_axis=log_axis("κ, at least", [-1, 0.5]))
    before, after = compared(wide, narrow, "Pinned")
    for spec in (before, after):
        assert spec["layout"]["xaxis"]["range"] == [-1, 2]
        assert {"0.1", "1", "10", "100"} <= set(spec["layout"]["xaxis"]["ticktext"])
    marks, words = ghosts(after)
    assert list(marks["x"]) == [1, 62]
    assert words["text"] == ["<i>Pinned</i>"]
    assert (words["x"], words["y"]) in (([1], [1]), ([62], [2]))
    assert not ghosts(before)


@pytest.mark.parametrize(("earlier", "is_parted"), [([5, 5, 0], max), ([0, 5, 5], min)])
def test_a_ghost_is_named_where_it_parts_from_the_new_curve(earlier, is_parted):
    def line(y):
        trace = curve("Line", Look(BLUE), [0, 1, 2], y)
        return new_figure([trace], xaxis=axis("x", range=[-1, 3]), yaxis=axis("y", range=[-3, 8]))

    _, words = ghosts(compared(line(earlier), line([5, 5, 5]))[1])
    assert (words["x"], words["y"]) == ([is_parted(0, 2)], [0])


def test_another_quantity_shares_nothing():
    _, after = compared(
        figure([1, 900], x_axis=axis("Rows")), figure([1, 2], x_axis=axis("Columns"))
    )
    assert after["layout"]["xaxis"]["range"][1] < 3
    assert not ghosts(after)


def test_the_place_for_zero_stays_beyond_every_real_value():
    ticks = {"tickvals": [0.1, 1, 10], "ticktext": ["0", "1", "10"]}
    lost = figure([0.1, 5], x_axis=log_axis("Ratio", [-1.1, 1], **ticks))
    _, after = compared(lost, figure([0.001, 1], x_axis=log_axis("Ratio", [-3, 1])))
    shared = after["layout"]["xaxis"]
    zero = shared["tickvals"][shared["ticktext"].index("0")]
    assert 10 ** shared["range"][0] < zero < 0.001
    assert list(ghosts(after)[0]["x"]) == pytest.approx([zero, 5])


def test_a_log_axis_keeps_ticks_in_words():
    def worded(values, words, limits):
        return figure(values, x_axis=log_axis("Size", limits, tickvals=values, ticktext=words))

    _, after = compared(
        worded([0.1, 1], ["÷10", "true"], [-2, 0]), worded([1, 10], ["true", "×10"], [0, 2])
    )
    shared = after["layout"]["xaxis"]
    assert (shared["tickvals"], shared["ticktext"]) == ([0.1, 1, 10], ["÷10", "true", "×10"])


def test_a_mark_at_the_edge_goes_with_the_edge():
    edged = figure([0.5, 10], x_axis=axis("Size", range=[0, 10]), meta=AT_EDGE)
    before, _ = compared(edged, figure([1, 50], x_axis=axis("Size", range=[0, 50])))
    assert list(before["data"][0]["x"]) == [0.5, 50]


def test_stacked_bars_leave_a_ghost_outside_the_new_stack():
    def stacks(*heights):
        bars = [{"type": "bar", "x": [0, 1], "y": y} for y in heights]
        return new_figure(bars, xaxis=axis("Class"), yaxis=axis("Mass"), barmode="stack")

    _, after = compared(stacks([5, 1], [4, 2]), stacks([1, 1], [1, 1]))
    assert after["layout"]["yaxis"]["range"][1] > 9
    assert [list(ghost["base"]) for ghost in ghosts(after)[:2]] == [[0, 0], [5, 1]]


def test_an_earlier_heat_map_stands_beside_the_new_on_one_colour_scale():
    def cells(z):
        return new_figure([{"type": "heatmap", "z": z}], xaxis=axis("Column"), yaxis=axis("Row"))

    _, after = compared(cells(9 * np.eye(4)), cells(-np.eye(2)))
    layout = after["layout"]
    assert [(trace["zmin"], trace["zmax"]) for trace in after["data"]] == [(-1, 9)] * 2
    assert layout["xaxis2"]["domain"][1] < layout["xaxis"]["domain"][0]
    assert layout["xaxis2"]["range"] == layout["xaxis"]["range"] == [-0.5, 3.5]


@pytest.mark.parametrize(
    ("x", "low", "high"),
    [([1, 9], -0.6, 10.6), ([1, 20], -0.6, 23.6936), ([5, 6], 4.94, 6.06)],
    ids=["fits", "widens one end", "would be dwarfed"],
)
def test_another_draw_keeps_the_axes(x, low, high):
    spec = fix_ranges(plain(figure(x)))
    hold_axes(spec, fix_ranges(plain(figure([0, 10]))))
    assert spec["layout"]["xaxis"]["range"] == pytest.approx([low, high])


def test_an_empty_chart_is_found():
    assert empty_plots(figure([1, 2])) == []
    assert empty_plots(figure([np.inf, np.nan])) == ["x"]
    assert empty_plots(figure([0, 0], x_axis=log_axis("Ratio", [-1, 1]))) == ["x"]
    assert empty_plots(figure([5, 6], x_axis=axis("Size", range=[0, 1]))) == ["x"]
    assert empty_plots(figure([1, 2], [0, 0], fill="tozeroy")) == ["x"]


def test_any_three_embeddings_differ_in_colour_and_in_dash():
    for names in combinations(EMBEDDINGS, 3):
        spec = {"data": [curve(embedding_label(n), embedding_look(n), [0], [0]) for n in names]}
        tell_apart(spec)
        for cue in ("color", "dash"):
            assert len({trace["line"][cue] for trace in spec["data"]}) == 3, names


def test_end_labels_stay_apart_when_an_earlier_result_widens_the_axis():
    def named(top):
        words = end_labels([("Ours", BLUE, 0.4), ("Exact", BLUE, 0.6)], [0, top])
        trace = dots("Marks", Look(BLUE), [1, 2], [0, top])
        y_axis = axis("Count", range=[0, top])
        return new_figure([trace], xaxis=axis("Size"), yaxis=y_axis, annotations=words)

    _, after = compared(named(50), named(1))
    lower, upper = (word["y"] for word in after["layout"]["annotations"])
    assert after["layout"]["yaxis"]["range"] == [0, 50]
    assert lower > 0
    assert (upper - lower) / 50 * 270 >= 17  # a line of text, in a phone's pixels
