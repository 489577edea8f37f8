"""Each preset of Distortion and Level sets shows what its label says, on four of seven seeds.

A claim that holds in nine draws of ten fails that by chance 0.3% of the time.
"""

import math

import numpy as np
import pytest

from pages.contents import find_page
from pages.ui.panels.settings import settings_from
from pages.ui.panels.spec import View, final_view

pytestmark = pytest.mark.filterwarnings("error")

CLAIMS = {
    ("distortion", "directions"): {
        "Random directions miss the worst": lambda h: h["kappa"] > 5 * h["spread"],
        "Gaussian in ℓ₂: close to perfect": lambda h: h["kappa"] < 1.35,
        "Oblivious against having seen the data": (
            lambda h: 1.5 * h["kappa_3"] < min(h["kappa"], h["kappa_2"])
        ),
        "Uniform sampling misses the spikes": lambda h: h["kappa"] == math.inf,
    },
    ("distortion", "draws"): {
        "One vector needs few rows": lambda h: h["near"] > 0.9,
        "The worst for one S is ordinary for the next": lambda h: (
            h["first"] < 0.3 < h["median"] / 3
        ),
        "Cauchy's long tail": lambda h: h["largest"] > 10 * h["median"],
        "Uniform sampling loses a spike": lambda h: h["median"] == 0,
    },
    ("distortion", "rows"): {
        "Gaussian in ℓ₂ closes in": lambda h: (
            h["kappa_fewest"] > h["kappa"] > 1.2 > h["kappa_most"]
        ),
        "CountSketch needs more rows than OSNAP": lambda h: h["kappa"] > 10,
        "CountSketch meets its expected error": lambda h: h["kappa_most"] < 1.25,
        "In ℓ₁, seeing the data pays": lambda h: h["kappa_most"] > 1.8,
        "More rows cannot help": lambda h: h["kappa_most"] > 5,
    },
    ("distortion", "picture"): {
        "Dense: Gaussian": lambda h: h["per_column"] == 16,
        "One a column: CountSketch": lambda h: h["per_column"] == h["peak"] == 1,
        "A few giants: dense Cauchy": lambda h: h["peak"] > 50,
        "Sampling levels": lambda h: 1 < h["per_column"] < 3,
        "Most rows are never read": lambda h: h["unread"] > 24,
    },
    ("level-sets", "classes"): {
        "In ℓ₁, the small entries cancel": lambda h: h["kept"] < 0.5 and h["ratio"] < 0.8,
        "Why is the worst direction the worst?": lambda h: h["kept"] > 3,
        "A power law's levels": lambda h: h["classes"] >= 6,
        "Sampling levels rescue a crowd": lambda h: h["ratio"] > 0.8,
        "CountSketch cancels a crowd": lambda h: h["kept"] < 0.2 and h["ratio"] < 0.6,
    },
    ("level-sets", "grid"): {
        "Two classes, each at its own level": lambda h: 0.7 < h["just_right"] < 1.3,
        "A shift that leaves one to luck": lambda h: h["risky"] == 0 or h["risky"] > 0.5,
        "Halving rates count a class many times": lambda h: h["ratio"] > 3,
    },
    ("level-sets", "geometry"): {
        "Two ellipses in ℓ₂": lambda h: h["plane_kappa"] == pytest.approx(h["kappa"]),
        "Few rows, few corners": lambda h: h["plane_kappa"] == pytest.approx(h["kappa"]),
        "A random plane hides the worst": lambda h: h["kappa"] > 3 * h["plane_kappa"],
        "Fewer rows than columns": lambda h: h["plane_kappa"] == math.inf,
    },
}


def view_of(address, name, **changes):
    panel = find_page(address).panel(name)
    return final_view(panel, settings_from(panel.options, changes))


def numbers(view):
    return {headline.name: headline.value for headline in view.headlines}


def preset_changes(address, name, label):
    return {p.label: p.changes for p in find_page(address).panel(name).presets}[label]


@pytest.mark.parametrize(
    ("address", "name", "label"),
    [
        (address, panel.name, preset.label)
        for address in ("distortion", "level-sets")
        for panel in find_page(address).panels
        for preset in panel.presets
    ],
)
def test_a_preset_shows_what_it_claims(address, name, label):
    changes, claim = preset_changes(address, name, label), CLAIMS[address, name][label]
    held = []
    while sum(held) < 4 and len(held) < 7:
        held.append(claim(numbers(view_of(address, name, **changes, seed=len(held)))))
    assert sum(held) == 4


@pytest.mark.parametrize(
    "label", ["CountSketch needs more rows than OSNAP", "In ℓ₁, seeing the data pays"]
)
def test_the_overlaid_embedding_of_a_preset_does_better(label):
    data = view_of("distortion", "rows", **preset_changes("distortion", "rows", label)).data
    chosen, other = np.median(np.reshape(data["kappa"], (-1, 2)), axis=0)
    assert chosen > 2 * other


def test_the_shift_decides_whether_a_heavy_class_is_left_to_luck():
    for label, count in (("Two classes, each", 0), ("A shift that", 1)):
        (preset,) = (p for p in find_page("level-sets").panel("grid").presets if label in p.label)
        cells = view_of("level-sets", "grid", **preset.changes).data
        regimes = np.array(cells["regime"])[cells["u"] == preset.changes["shift"]]
        assert np.sum(regimes == "badly concentrated") == count


def test_all_panels_agree_on_one_sketch():
    shared = {"sketch": "fct1", "matrix": "spiked", "p": 1.3, "seed": 5}
    main = view_of("distortion", "directions", **shared)
    found = numbers(main)
    assert numbers(view_of("distortion", "rows", **shared))["kappa"] == found["kappa"]
    assert numbers(view_of("level-sets", "geometry", **shared))["kappa"] == found["kappa"]
    worst_draw = numbers(view_of("distortion", "draws", **shared, direction="shrunk"))["first"]
    assert worst_draw == pytest.approx(found["low"])
    carried = [jump.changes for jump in main.jumps if jump.page == "level-sets"]
    ratios = [numbers(view_of("level-sets", "classes", **shared, **x))["ratio"] for x in carried]
    assert ratios == pytest.approx([found["high"], found["low"]])


def test_a_large_matrix_shows_its_histogram_before_the_search():
    panel = find_page("distortion").panel("directions")
    first, *_, last = panel.compute(settings_from(panel.options, {"n": 2**17, "d": 16}))
    assert isinstance(first, View) and first.headlines[0].shown == "searching…"
    assert len(first.figure.data[0].x) > 4
    assert last.headlines[0].shown.startswith("at least")


def test_the_page_says_when_nothing_is_reduced_and_when_the_norm_is_wrong():
    notes = " ".join(view_of("distortion", "directions", sketch="countsketch", n=64).notes)
    assert "nothing is reduced" in notes and "built for ℓ₂" in notes


def test_weights_are_called_all_alike_only_when_they_are():
    # The scaled CountSketch part has most of the weights, and the largest; the Cauchy ones differ.
    meanings = {
        view_of("distortion", "picture", sketch="ww-sampled", d=8, seed=seed).meaning
        for seed in range(8)
    }
    assert any("Most of the weights" in meaning for meaning in meanings)
    assert not any("All the weights" in meaning for meaning in meanings)
    assert "All the weights" in view_of("distortion", "picture", sketch="countsketch").meaning
