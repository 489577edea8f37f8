"""The Catalogue page's presets show what their labels say, and its links lead somewhere."""

import math

import numpy as np
import pytest

from pages.catalogue import PAGE
from pages.contents import find_page
from pages.ui.panels.settings import settings_from
from pages.ui.panels.spec import final_view
from sketchkit.sketches.catalogue import SKETCHES

L2 = ("gaussian", "rademacher", "srht", "countsketch", "osnap", "sparse-jl")
CAUCHY = ("cauchy", "sparse-cauchy", "truncated-cauchy", "fct1", "fct2")


def view(panel, **changes):
    return final_view(PAGE.panel(panel), settings_from(PAGE.panel(panel).options, changes))


def lowest(medians, names):
    return min(medians[name] for name in names)


def highest(medians, names):
    return max(medians[name] for name in names)


CLAIMS = {
    "In ℓ₂ the Cauchy sketches lose": lambda m: lowest(m, CAUCHY) > highest(m, L2),
    "On an easy matrix, sampling is enough": lambda m: m["uniform"] < 2,
    "A spike and a flat vector in ℓ₁": lambda m: lowest(m, L2) > m["cauchy"],
    "Too few buckets for one non-zero a column": lambda m: (
        math.isinf(lowest(m, ["countsketch", "sparse-cauchy"])) and math.isfinite(m["osnap"])
    ),
    "Tall and thin: ℓ₁ sketches win": lambda m: lowest(m, L2) > np.median([m[k] for k in CAUCHY]),
    "Even rows: ℓ₂ sketches win": lambda m: highest(m, L2) < lowest(m, CAUCHY),
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("panel", "preset"),
    [
        pytest.param(panel.name, preset, id=f"{panel.name}: {preset.label}")
        for panel in PAGE.panels[1:]
        for preset in panel.presets
    ],
)
def test_table_presets(panel, preset, seed):
    data = view(panel, **preset.changes, seed=seed).data
    names, values = np.array(data["embedding"]), np.array(data[panel])
    assert CLAIMS[preset.label]({name: np.median(values[names == name]) for name in SKETCHES})


@pytest.mark.parametrize("name", SKETCHES)
def test_each_entry_is_whole_and_links_to_a_valid_breaking_setting(name):
    shown, info = view("entry", sketch=name, n=256, d=2), SKETCHES[name].info
    for text in (info.recipe, info.promise, info.source, info.departures, info.breakage.why):
        assert text and text in shown.details
    jump = shown.jumps[0]
    assert settings_from(find_page(jump.page).panel(jump.view).options, jump.changes).sketch == name


def test_options_too_large_for_the_picture_still_apply_to_the_measurement():
    shown = view("entry", sketch="osnap", s=64)
    assert shown.headlines[1].value == 64 and "default settings" in " ".join(shown.notes)


def test_embeddings_that_cannot_run_are_named_and_the_rest_are_shown():
    shown = view("distortion", n=64, d=2, r=3, draws=3)
    assert "need a larger r: OSNAP" in " ".join(shown.notes)
    assert "Gaussian" in shown.table["Embedding"] and "OSNAP" not in shown.table["Embedding"]


def test_too_much_work_is_refused_at_once():
    with pytest.raises(ValueError, match="Lower n"):
        view("distortion", n=2**21, d=16)
