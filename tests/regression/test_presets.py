"""Each preset of the Regression and Heavy tails pages shows what its label says."""

import math
import re

import numpy as np
import pytest

from pages import heavy_tails, regression
from pages.ui.panels.settings import gather, settings_from
from pages.ui.panels.spec import final_view
from sketchkit.data.tables import Table, load_table

PANELS = {panel.name: panel for page in (regression, heavy_tails) for panel in page.PAGE.panels}
SLOW = ("excess", "algorithms", "designs", "low-rank")


def medians(view):
    return dict(zip(view.data["method"], view.data["median"], strict=True))


def only_conditioning_survives(_, view):
    failed = {method for method, median in medians(view).items() if median == math.inf}
    return failed == {"unconditioned", "uniform"}


def sits_among_the_outliers(name):
    def claim(_, view):
        heights = {trace.name: np.mean(trace.y) for trace in view.figure.data}
        return heights[name] > heights["Least squares"] > np.median(view.figure.data[0].y)

    return claim


# By panel and the start of a preset's label, where "" is the defaults. A claim takes the
# headlines by name, and the view.
CLAIMS = {
    ("fit", ""): lambda h, _: h["excess"] < 0.05 < 0.4 < h["squares_excess"],
    ("fit", "One predictor"): lambda _, view: view.figure.layout.yaxis.title.text == "Response b",
    ("fit", "Real data"): lambda h, _: h["optimum"] == pytest.approx(17559.93, abs=0.01),
    ("fit", "Sketch and solve"): lambda h, _: 0.01 < h["excess"] < math.inf,
    ("fit", "Mostly outliers"): lambda h, _: h["squares_excess"] < 0.02,
    ("fit", "Uniform"): lambda h, _: h["excess"] == math.inf,
    ("excess", ""): lambda h, _: (
        5 * h["sample_excess"] < min(h["uniform_excess"], h["sketch_excess"])
    ),
    ("excess", "No heavy"): lambda h, _: h["uniform_excess"] < 2 * h["sample_excess"],
    ("excess", "In ℓ₂"): lambda h, _: h["sketch_excess"] < 0.1,
    ("excess", "Rare"): lambda h, _: h["sample_excess"] < 0.05 and h["uniform_excess"] == math.inf,
    ("pipeline", "The exact"): lambda _, view: "Fold the far rows" in view.table["Stage"],
    ("pipeline", "Keep every"): lambda h, _: h["rows_used"] == 4096,
    ("algorithms", "Those"): lambda _, view: "fast-cauchy" not in medians(view),
    ("algorithms", "Rare"): only_conditioning_survives,
    ("losses", "What the top"): lambda h, _: h["excess"] < 0.2 < 1 < h["squares_excess"],
    ("losses", "p = 4"): sits_among_the_outliers("Exact fit"),
    ("losses", "p = 50"): sits_among_the_outliers("Exact fit"),
    ("losses", "The 1%"): lambda h, _: h["excess"] > 0.5,
    ("responses", "32 responses on 512"): lambda h, _: h["shared_excess"] < 0.02,
    ("responses", "32 responses on 24"): lambda h, _: h["shared_excess"] > 0.1,
    ("hyperplane", ""): lambda h, _: h["tilt"] < 5 < 45 < h["pca_tilt"] and h["excess"] < 0.05,
    ("hyperplane", "No outliers"): lambda h, _: max(h["tilt"], h["pca_tilt"]) < 1,
    ("hyperplane", "Eight"): lambda h, view: h["tilt"] < 10 < 45 < h["pca_tilt"] and view.notes,
    ("hyperplane", "Enough"): lambda h, _: h["tilt"] > 45,
    ("precondition", ""): lambda h, _: 9 < h["steps"] < 20 and h["plain_steps"] == math.inf,
    ("precondition", "More rows"): lambda h, _: h["steps"] <= 9,
    ("precondition", "An easy"): lambda h, _: h["plain_steps"] <= h["steps"],
    ("precondition", "Uniform"): lambda h, _: h["steps"] > 100,
    ("low-rank", "No outliers"): lambda h, _: h["svd_damage"] < h["damage"] < 0.05,
    ("low-rank", "Many"): lambda h, _: h["damage"] < 0.05 < 1 < h["svd_damage"],
    ("low-rank", "One outlier"): lambda h, _: h["damage"] > 1,
    ("stability", "Between"): lambda h, _: h["estimate"] == pytest.approx(16, rel=0.1),
    ("stability", "Gaussians measure"): lambda h, _: h["estimate"] == pytest.approx(8, rel=0.1),
    ("stability", "Gaussians cannot"): lambda h, _: h["estimate"] < h["norm"] / 7,
    ("averages", "Gaussian"): lambda h, _: h["mean_spread"] < 1.15,
    ("averages", "More data"): lambda h, _: h["median_spread"] < 1.05 < 1.15 < h["mean_spread"],
    ("median", "Many"): lambda h, _: h["worst_error"] < 0.25 and h["violation"] > 1.01,
    ("median", "Seven"): lambda h, _: h["violation"] > 1.2,
    ("tails", "One heavy"): lambda h, _: 0.4 < h["lower"] < 1,
    ("tails", "Dependence"): lambda h, _: h["upper"] < 1 < h["lower"],
    ("growth", "Gaussian"): lambda h, _: abs(h["slope"]) < 0.05,
    ("growth", "Lighter"): lambda h, _: 0.1 < h["slope"] < 0.4,
    ("growth", "65,536"): lambda h, _: h["spread"] > 1.2,
    ("ordering", "Drop"): lambda h, _: h["crossing"] > 0.01,
    ("truncation", "A tiny"): lambda h, _: h["raised"] < 0.01 and h["plain"] > 5 * h["truncated"],
    ("truncation", "A high"): lambda h, _: h["shift"] > 0.5,
    ("designs", "Eight"): lambda h, _: h["countsketch_heavy"] < 2 < 20 < h["uniform_heavy"],
}


@pytest.mark.parametrize(("name", "label"), CLAIMS)
def test_a_preset_shows_what_it_says(name, label):
    panel = PANELS[name]
    presets = [preset.changes for preset in panel.presets if preset.label.startswith(label)]
    for seed in range(2 if name in SLOW else 3):
        changes = (presets[0] if label else {}) | {"seed": seed}
        view = final_view(panel, settings_from(panel.options, changes))
        headlines = {headline.name: headline.value for headline in view.headlines}
        assert CLAIMS[name, label](headlines, view), (seed, headlines)


@pytest.mark.parametrize("name", ["fit", "excess", "pipeline", "losses", "responses", "hyperplane"])
def test_an_upload_is_fitted_on_its_own_response_and_its_names_stay_text(name):
    engel, panel = load_table("engel"), PANELS[name]
    names = ("intercept", "<b>pay</b>"), "<i>food</i>"
    upload = Table("mine", engel.A, engel.b, *names, python="mine")
    views = []
    for matrix in ("upload", "engel"):
        chosen = {"matrix": matrix, "draws": 3}
        settings = gather(
            panel.options, lambda o, chosen=chosen: chosen.get(o.name, o.default), upload
        )
        views.append(final_view(panel, settings))
    for view in views:
        variables = {"mine": upload}
        exec(view.python, variables)
        for headline in views[1].headlines:
            assert headline.is_timing or variables[headline.name] == pytest.approx(headline.value)
    layout = views[0].figure.layout
    assert not re.search("<b>pay|<i>food", f"{layout.xaxis.title.text}{layout.yaxis.title.text}")


def test_the_scatter_marks_the_coreset_with_area_by_weight():
    panel = PANELS["fit"]
    view = final_view(panel, settings_from(panel.options, {"matrix": "engel", "r": 32}))
    kept = next(trace for trace in view.figure.data if trace.name.startswith("Rows kept"))
    areas, weights = np.square(kept.marker.size), np.asarray(kept.customdata)
    is_clear = areas > areas.min()  # the smallest are enlarged, to stay visible
    assert len(weights) == 32
    assert areas[is_clear] / weights[is_clear] == pytest.approx(
        areas.max() / weights.max(), rel=1e-5
    )


@pytest.mark.parametrize(
    ("name", "changes", "untrue"),
    [
        ("tails", {"vector": "spike"}, "exponentially"),
        ("tails", {"dependent": True}, "exponentially"),
        ("low-rank", {"outliers": 0, "draws": 2}, "the outliers"),
        ("hyperplane", {"d": 8, "outliers": 0.05, "r": 512}, "the outliers win"),
    ],
)
def test_the_sentence_does_not_contradict_the_run(name, changes, untrue):
    panel = PANELS[name]
    assert untrue not in final_view(panel, settings_from(panel.options, changes)).meaning
