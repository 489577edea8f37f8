"""Each preset of the Conditioning and Limits pages shows what its label says, on several seeds."""

import math

import numpy as np
import pytest

from pages.contents import find_page
from pages.ui.panels.settings import settings_from
from pages.ui.panels.spec import final_view
from sketchkit.analysis.conditioning.roundness import rounding_in_plane
from sketchkit.conditioning.factor import basis_from_sketch
from sketchkit.data.matrices import make_matrix
from sketchkit.figures.conditioning.rounding import slack

# Page, view, the start of the preset's label, and what its headline numbers must satisfy.
CLAIMS = [
    ("conditioning", "balls", "", lambda h: h["before"] > 1000 and h["after"] < 1.1),
    ("conditioning", "balls", "A real", lambda h: h["after"] < h["before"] / 10),
    ("conditioning", "balls", "From a small", lambda h: h["after"] < 2),
    ("conditioning", "balls", "QR is perfect", lambda h: h["after"] < 1.001),
    ("conditioning", "balls", "QR fails", lambda h: h["after"] > h["bound"] / 8**0.5),
    ("conditioning", "rounding", "A ball", lambda h: h["cuts"] >= 1 and h["slack"] <= 4),
    ("conditioning", "rounding", "A loose", lambda h: h["cuts"] >= 2 and h["slack"] <= 4),
    ("conditioning", "rounding", "Nothing", lambda h: h["cuts"] == h["all_cuts"] == 0),
    ("conditioning", "rounding", "It stops", lambda h: h["cuts"] == 0 and h["slack"] > 2.3),
    ("conditioning", "scores", "", lambda h: h["l2"] > h["lewis"] > 50 / 4096),
    ("conditioning", "scores", "No row", lambda h: h["lewis"] < 5 / 4096),
    ("conditioning", "scores", "Engel", lambda h: h["l2"] > h["lewis"] > 5 / 235),
    ("conditioning", "scores", "Without", lambda h: h["l1"] < h["lewis"] / 100),
    ("limits", "hard", "Dense Cauchy", lambda h: h["spread"] > 3),
    ("limits", "hard", "In ℓ₂", lambda h: h["spread"] < 1.3),
    ("limits", "hard", "CountSketch", lambda h: h["low"] < 0.1 < 0.99 < h["high"] < 1.01),
    ("limits", "hard", "Uniform", lambda h: h["spread"] == math.inf),
    ("limits", "column-norms", "Two parts", lambda h: h["longest"] > 10 * h["typical"]),
    ("limits", "column-norms", "CountSketch", lambda h: h["long"] == 65536),
]
# These are medians over draws already, and take longer.
SWEEP_CLAIMS = [
    ("conditioning", "compare", "ℓ₂", lambda h: h["best"] < 8 and h["worst"] > 256),
    ("conditioning", "tables", "More columns", lambda h: h["gaussian"] < h["cauchy"]),
    ("limits", "growth", "CountSketch", lambda h: h["worst"] > (16384 / 256) ** 0.5),
    ("conditioning", "sampling", "", lambda h: h["slope"] < -0.75),
    ("conditioning", "sampling", "Uniform", lambda h: h["failed"] == 1),
    ("limits", "growth", "In ℓ₂", lambda h: h["worst"] < 2),
    ("limits", "growth", "More rows", lambda h: h["best"] < 1.5 and h["worst"] > 10),
    ("limits", "entrywise", "Both sides", lambda h: h["small"] > 20 and h["low"] > 1),
    ("limits", "entrywise", "Without", lambda h: h["low"] < 0.1),
]


def headlines(address, view, label, seed):
    panel = find_page(address).panel(view)
    changes = next(p.changes for p in panel.presets if p.label.startswith(label)) if label else {}
    result = final_view(panel, settings_from(panel.options, {**changes, "seed": seed}))
    return {headline.name: headline.value for headline in result.headlines}


@pytest.mark.parametrize(("address", "view", "label", "holds"), CLAIMS)
def test_a_preset_shows_its_claim(address, view, label, holds):
    for seed in range(3):
        found = headlines(address, view, label, seed)
        assert holds(found), (seed, found)


@pytest.mark.parametrize(("address", "view", "label", "holds"), SWEEP_CLAIMS)
def test_a_sweep_shows_its_claim(address, view, label, holds):
    found = headlines(address, view, label, 0)
    assert holds(found), found


@pytest.mark.parametrize("seed", range(3))
def test_the_opening_shows_cauchy_beating_qr_and_no_conditioning(seed):
    page = find_page("conditioning")
    panel = page.panel("compare")
    changes = {**page.opening.changes, "seed": seed, "methods": ("none", "qr", "cauchy")}
    figure = final_view(panel, settings_from(panel.options, changes)).figure
    assert figure.layout.yaxis.ticktext == ("Cauchy", "QR of A", "No conditioning")


def test_a_failure_is_drawn_above_every_success_and_named():
    panel = find_page("conditioning").panel("sampling")
    changes = {"matrix": "repeated-row", "n": 2048, "d": 4, "draws": 3}
    figure = final_view(panel, settings_from(panel.options, changes)).figure
    cauchy, *_, uniform = figure.data
    assert max(cauchy.y) < min(uniform.y) < 10 ** figure.layout.yaxis.range[1]
    assert any(note.text.endswith("fails") for note in figure.layout.annotations)


def test_each_ellipse_is_labelled_with_the_longest_image_on_it():
    A = make_matrix("cauchy", n=4096, d=2, seed=0)
    rounding, Q = rounding_in_plane(A), A @ basis_from_sketch(A).inverse
    assert rounding.cuts >= 2
    for cuts, step in enumerate(rounding.steps):
        longest = np.abs(Q @ step.ellipse.T).sum(axis=0).max()
        assert slack(rounding, cuts) == pytest.approx(longest, rel=1e-3)
