"""What the figures of Distortion and Level sets show, as opposed to what their numbers say."""

import numpy as np
import pytest

import sketchkit as sk
from pages.contents import find_page
from pages.ui.panels.finishing import reveal
from pages.ui.panels.spec import final_view
from sketchkit.analysis.shared.search import EFFORTS, Quotient
from sketchkit.figures.shared.comparison import has_ghost
from sketchkit.figures.shared.extents import empty_plots
from tests.distortion.test_presets import numbers, view_of

pytestmark = pytest.mark.filterwarnings("error")
SMALL = {"n": 256, "d": 4, "r": 32, "p": 2.0}
SPIKES = SMALL | {"sketch": "uniform", "matrix": "spiked", "background": 0.0, "r": 2}
TWO_LEVELS = {"matrix": "two-level", "direction": "column", "n": 4096, "d": 1}


@pytest.mark.parametrize(
    ("address", "scene"), [("distortion", "directions"), ("level-sets", "levels")]
)
def test_a_page_opens_on_success_with_a_way_to_its_scene(address, scene):
    page = find_page(address)
    view = final_view(page.opening_panel, page.opening_settings())
    assert view.meaning.startswith("**Every") and len(view.meaning) <= 200
    assert ("playground", scene) in [(jump.page, jump.view) for jump in view.jumps]


@pytest.mark.parametrize(
    ("name", "more", "letter"),
    [("directions", {}, "x"), ("draws", {"direction": "column"}, "x"), ("rows", {}, "y")],
)
def test_a_ratio_of_zero_is_drawn_at_a_tick_of_its_own(name, more, letter):
    figure = view_of("distortion", name, **SPIKES, **more).figure
    axis = figure.layout[f"{letter}axis"]
    assert axis.ticktext[0] == "0" and empty_plots(figure) == []
    assert min(figure.data[0][letter]) == pytest.approx(axis.tickvals[0], rel=0.2)


@pytest.mark.parametrize(
    ("address", "name", "settings", "change"),
    [
        ("distortion", "directions", SPIKES, {"sketch": "gaussian", "r": 32}),
        ("distortion", "draws", SMALL | {"sketch": "gaussian"}, {"r": 8}),
        ("distortion", "rows", SMALL | {"sketch": "gaussian"}, {"r": 64}),
        ("level-sets", "classes", TWO_LEVELS | {"sketch": "countsketch"}, {"p": 2.0}),
        ("level-sets", "geometry", SMALL | {"sketch": "gaussian"}, {"r": 8}),
    ],
)
def test_a_change_leaves_a_ghost(address, name, settings, change):
    before, after = (view_of(address, name, **each) for each in (settings, settings | change))
    assert has_ghost(reveal(before, after)[1])


def test_dragging_r_keeps_the_slider_and_the_band():
    before, after = (view_of("distortion", "rows", **SMALL | {"r": r}) for r in (32, 96))
    assert after.drag_sets == "r" and "**r = 96**" in after.meaning
    assert np.array_equal(before.figure.data[0].y, after.figure.data[0].y)
    assert numbers(after)["kappa"] == before.data["kappa"][before.data["r"].index(96)]


@pytest.mark.parametrize("name", ["directions", "draws", "rows"])
def test_the_sentence_speaks_of_each_overlaid_embedding(name):
    view = view_of("distortion", name, **SMALL, sketch="uniform", compare=("gaussian", "osnap"))
    assert all(label in view.meaning for label in ("Uniform", "Gaussian", "OSNAP"))


def test_classes_have_one_order_and_one_name_in_both_views():
    down = view_of("level-sets", "classes", **TWO_LEVELS).figure.layout.yaxis
    across = view_of("level-sets", "grid", **TWO_LEVELS).figure.layout.xaxis
    names = ["64 largest", "4,032 smallest"]
    assert [text.split("<br>")[0] for text in down.ticktext] == names
    assert [text.replace("<br>", " ") for text in across.ticktext[:2]] == names
    assert down.range[0] > down.range[1] and across.range[0] < across.range[1]
    bars, grid = (view_of("level-sets", name).figure.layout.yaxis for name in ("classes", "grid"))
    assert bars.ticktext[:8] == grid.ticktext[:8]


def test_the_rows_of_the_classes_hold_all_of_y():
    view = view_of("level-sets", "classes", sketch="countsketch")
    true, sketched = view.figure.data[:2]
    assert sum(true.x) == pytest.approx(1, rel=1e-5)
    assert sum(sketched.x) == pytest.approx(
        sum(view.data["mass of the class sketched alone"]), 1e-5
    )


@pytest.mark.parametrize("effort", EFFORTS)
def test_no_bar_lies_beyond_the_worst_directions_of_even_a_blind_search(effort, monkeypatch):
    monkeypatch.setattr(Quotient, "peaks", lambda self, hints, effort: hints[:2])
    A = sk.make_matrix("gaussian", n=300, d=6)
    bars, worst = sk.distortion_figure(A, A[:270], effort=effort).data[:2]
    assert worst.x[0] <= bars.x[2] and bars.x[-3] <= worst.x[1]
    view = view_of("distortion", "directions", sketch="uniform", matrix="gaussian", n=300, r=270)
    (ratios,), found = view.data.values(), numbers(view)
    assert found["low"] <= ratios.min() * (1 + 1e-9) and ratios.max() <= found["high"] * (1 + 1e-9)
