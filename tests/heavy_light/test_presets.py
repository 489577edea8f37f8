"""Each preset of Heavy and light shows what its label says, and its Python gives its numbers."""

import numpy as np
import pytest

from pages.heavy_light import PAGE
from pages.ui.panels.settings import settings_from
from pages.ui.panels.spec import final_view
from sketchkit.analysis.shared.distortion import distortion
from tests.app.test_panels import assert_python_reproduces

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def near_one(*values):
    return all(0.75 < value < 1.25 for value in values)


CLAIMS = {
    "Room for every heavy row": lambda h: h["colliding"] == 0 and near_one(h["heavy_keeps"]),
    "Heavy for every x at once": lambda h: 8 <= h["count"] <= 64,
    "ℓ₂ keeps both parts": lambda h: near_one(h["heavy_keeps"], h["light_keeps"]),
    "Light rows cancel in ℓ₁": lambda h: h["light_keeps"] < 0.1 * h["heavy_keeps"],
    "Two spikes in one bucket": lambda h: h["colliding"] == 2 and h["heavy_keeps"] < 0.6,
    "Spikes stand clear": lambda h: h["count"] == 8 and h["drowned"] == 0,
    "OSNAP: four chances each": lambda h: h["drowned"] < 0.25,
    "Too few buckets": lambda h: h["cancelled"] > 0.2,
    "23 people, 365 birthdays": lambda h: 0.4 < h["measured"] < 0.6,
    "r = 5k² makes collisions rare": lambda h: h["measured"] < 0.15,
    "OSNAP collides more often": lambda h: h["measured"] > 0.5,
    "r = 4k is far too few": lambda h: h["measured"] > 0.9,
    "CountSketch in ℓ₂: both near 1": lambda h: near_one(h["heavy_keeps"], h["light_keeps"]),
    "Cauchy weights stop the cancelling": lambda h: h["light_keeps"] > 1,
    "CountSketch in ℓ₁ loses the light part": lambda h: h["light_keeps"] < 0.25 * h["heavy_keeps"],
    "Sampling misses the heavy part": lambda h: h["heavy_keeps"] == 0,
    "Sparse JL keeps all three": lambda h: near_one(h["whole"], 1 + h["cross"]),
    "Eight rows: the cross term matters": lambda h: abs(h["cross"]) > 0.01,
    "The cross term cancels the rest": lambda h: h["whole"] < 0.05 * -h["cross"],
    "Each part carries its own": lambda h: h["heavy_keeps"] > 8 and h["light_keeps"] > 1,
    "Cauchy part off: flat vectors fade": lambda h: h["light_keeps"] < 1 and h["kappa"] > 20,
    "OSNAP part off: spikes are a lottery": lambda h: h["kappa"] > 10,
}


def view_of(panel, changes):
    return final_view(panel, settings_from(panel.options, changes))


def numbers(view):
    return {headline.name: headline.value for headline in view.headlines}


@pytest.mark.parametrize(
    ("panel", "preset"),
    [pytest.param(p, preset, id=preset.label) for p in PAGE.panels for preset in p.presets],
)
def test_a_preset_shows_its_claim(panel, preset):
    for seed in range(3):
        view = view_of(panel, {**preset.changes, "seed": seed})
        assert CLAIMS[preset.label](numbers(view)), (seed, numbers(view))
    assert_python_reproduces(view)


@pytest.mark.parametrize("preset", PAGE.panel("two-parts").presets[1:], ids=lambda x: x.label)
def test_switching_a_part_off_is_worse_than_leaving_both_on(preset):
    off, on = (
        numbers(view_of(PAGE.panel("two-parts"), preset.changes | changes))["kappa"]
        for changes in ({}, {"parts": "both"})
    )
    assert off > 2 * on


def test_a_carried_worst_direction_is_the_one_that_is_split():
    panel, changes = PAGE.panel("cross-term"), {"sketch": "countsketch", "r": 16}
    settings = settings_from(panel.options, changes)
    A = settings.make_matrix()
    worst = distortion(A, settings.make_sketch() @ A, p=2)
    view = view_of(panel, changes | {"direction": "carried", "x": worst.x_low})
    assert numbers(view)["whole"] == pytest.approx(worst.low**2)
    assert_python_reproduces(view)


@pytest.mark.parametrize("panel", PAGE.panels, ids=lambda panel: panel.name)
@pytest.mark.parametrize(
    "changes",
    [
        {"heavy": 0},
        {"n": 4, "d": 1, "heavy": 4},
        {"matrix": "spiked", "background": 0.0},
        {"matrix": "engel", "rule": "large-entries", "r": 2},
    ],
    ids=["all light", "all heavy", "zero rows", "a table"],
)
def test_empty_parts_are_put_into_words(panel, changes):
    view = view_of(panel, changes)
    assert "undefined" not in " ".join([view.meaning, *(h.shown for h in view.headlines)])
    assert_python_reproduces(view)


def test_at_the_opening_heavy_rows_are_read_back_and_light_ones_are_not():
    heavy, colliding, light, true = final_view(
        PAGE.opening_panel, PAGE.opening_settings()
    ).figure.data
    assert len(colliding.x) == 0
    assert near_one(np.median(heavy.y / true.y[:8]))
    assert np.median(light.y[-20:] / true.y[-20:]) > 5
