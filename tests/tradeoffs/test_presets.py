"""The Trade-offs presets show what their labels say, and oversized runs are refused at once."""

import re
from dataclasses import replace

import numpy as np
import pytest

from pages.tradeoffs import PAGE
from pages.ui.panels.settings import gather, settings_from
from pages.ui.panels.shared import UPLOAD
from pages.ui.panels.spec import final_view
from sketchkit.analysis.shared.trials import Problem
from sketchkit.data.tables import load_table
from sketchkit.figures.shared.extents import empty_plots

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def view_of(name, changes):
    panel = PAGE.panel(name)
    result = final_view(panel, settings_from(panel.options, changes))
    assert not empty_plots(result.figure)
    return result


def numbers(view):
    return {headline.name: headline.value for headline in view.headlines}


def medians(view):
    """Those of the first embedding of a sweep."""
    return view.data["median"][view.data["embedding"] == view.data["embedding"][0]]


def least(view):
    return [
        int(text.replace(",", "")) if text[0].isdigit() else np.inf
        for text in (text.removeprefix("about ") for text in view.table["Least r"])
    ]


def least_kappa(view, name):
    return view.data["κ, median"][view.data["embedding"] == name].min()


# Claims about time alone are left out: no test may depend on the clock.
CLAIMS = {
    "ℓ₂ distortion falls like 1/√r": lambda v: -0.7 < numbers(v)["slope"] < -0.4,
    "Regression error falls like 1/r": lambda v: -1.3 < numbers(v)["slope"] < -0.8,
    "A few non-zeros are enough": lambda v: medians(v)[3] < min(2, medians(v)[0] / 3),
    "CountSketch in ℓ₁ worsens with n": lambda v: numbers(v)["slope"] > 0.4,
    "Heavy tails defeat uniform sampling": lambda v: medians(v)[0] > 100 * medians(v)[-1],
    "A few non-zeros escape the d²": lambda v: numbers(v)["rows"] < 48**2 / 8,
    "No spikes, no d²": lambda v: numbers(v)["slope"] < 1.4,
    "Uniform sampling needs nearly all rows": lambda v: numbers(v)["rows"] > 2048,
    "Uniform sampling: fast and wrong": lambda v: (
        least_kappa(v, "uniform") > 10 * least_kappa(v, "lewis-sampling")
    ),
    "10% at d = 20, on 100,000 rows": lambda v: 1800 < numbers(v)["rows"] < 2100,
    "Spikes cost CountSketch dearly": lambda v: least(v)[0] > 4 * least(v)[1],
    "A real table, within 5%": lambda v: numbers(v)["least"] < 1000,
    "Sparse Cauchy never gets close to 1": lambda v: least(v)[0] == np.inf > least(v)[1],
}
PRESETS = {x.label: (panel.name, x.changes) for panel in PAGE.panels for x in panel.presets}


@pytest.mark.parametrize("label", CLAIMS)
def test_a_preset_shows_its_claim(label):
    assert CLAIMS[label](view_of(*PRESETS[label]))


def test_the_map_opens_on_countsketch_needing_d_squared_and_osnap_escaping():
    found = numbers(view_of("map", {}))
    assert 1.7 < found["slope"] < 2.3
    assert found["slope_2"] < 1.5
    assert found["rows"] > 5 * found["rows_2"]


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("sweep", {"sketch": "gaussian", "n": 2**20, "r": 4096}),
        ("sweep", {"over": "alpha", "n": 2**22, "quantity": "time"}),
        ("map", {"p": 1, "d": 128}),
        ("frontier", {"n": 2**22, "d": 128}),
        ("least-rows", {"d": 128}),
        ("speed", {"n": 2**22}),
    ],
)
def test_too_much_work_is_refused_before_any_is_done(name, changes, monkeypatch):
    monkeypatch.delattr(Problem, "measure")
    with pytest.raises(ValueError, match="Lower "):
        view_of(name, changes)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("sweep", {"sketch": "gaussian", "n": 2**20, "r": 4096, "p": 2, "compare": ()}),
        ("least-rows", {"sketch": "rademacher", "n": 2**22, "d": 16, "p": 2, "compare": ()}),
        ("least-rows", {"d": 128}),
    ],
)
def test_each_piece_of_advice_is_new_and_enough(name, changes):
    panel = PAGE.panel(name)
    with pytest.raises(ValueError, match="Lower ") as refusal:
        panel.compute(settings_from(panel.options, changes))
    advice = str(refusal.value)
    assert ("set p = 2" in advice) == ("p" not in changes)
    assert "keep only" not in advice
    ways = re.findall(r"(?:ower|set) (\w) (?:to|=) ([\d,]*\d)", advice)
    assert ways
    for key, value in ways:  # a refusal comes before the first step
        panel.compute(settings_from(panel.options, changes | {key: int(value.replace(",", ""))}))


@pytest.mark.parametrize(("over", "word"), [("s", "OSNAP is added"), ("alpha", "power-law")])
def test_an_axis_that_does_not_apply_gets_a_stand_in_and_a_note(over, word):
    view = view_of("sweep", {"over": over, "n": 64, "d": 2, "r": 32, "p": 2, "compare": ()})
    assert word in view.notes[0]
    assert np.isfinite(medians(view)).all()


def test_an_upload_is_swept_like_the_same_bundled_table():
    panel, table = PAGE.panel("sweep"), replace(load_table("engel"), python="uploaded")
    changes = {"quantity": "regression", "compare": ()}
    wishes = changes | {"matrix": UPLOAD}
    settings = gather(panel.options, lambda x: x.check(wishes.get(x.name, x.default)), table)
    view, variables = final_view(panel, settings), {"uploaded": table}
    exec(view.python, variables)
    bundled = numbers(view_of("sweep", changes | {"matrix": "engel"}))
    assert variables["slope"] == numbers(view)["slope"] == bundled["slope"]
