"""What every chart owes its reader: marks to see, and the same axes as what it is compared with."""

import json

import numpy as np
import pytest

from pages.contents import declared_pages
from pages.ui.panels.finishing import finished_figure, reveal
from pages.ui.panels.settings import settings_from
from sketchkit.figures.shared.comparison import GHOST
from sketchkit.figures.shared.extents import empty_plots, fix_ranges, in_sight
from sketchkit.figures.shared.plain import axis_key, axis_names, plain, to_json
from sketchkit.figures.shared.shared_axes import are_alike
from tests.app.views import finished_view

pytestmark = [pytest.mark.filterwarnings("error::RuntimeWarning"), pytest.mark.xdist_group("views")]

CHARTS = [
    pytest.param(page, panel, id=f"{page.address}/{panel.name}")
    for page in declared_pages()
    for panel in page.panels
    if not panel.is_hands_on
]


def views(page, panel):
    """The view at its defaults, at each preset, and as the page opens."""
    scenes = {"defaults": {}} | {preset.label: preset.changes for preset in panel.presets}
    for option in panel.options:
        if option.name == "draws":  # the fewest, for speed
            few = {"draws": int(option.low)}
            scenes |= {preset.label: {**preset.changes, **few} for preset in panel.presets}
    if page.address == "tradeoffs":  # seconds each; its own tests compute, and check, them all
        scenes = {label: scenes[label] for label in ("defaults", panel.presets[-1].label)}
    if page.opening and page.opening_panel is panel:
        scenes["opening"] = page.opening.changes
    return {
        label: finished_view(panel, settings_from(panel.options, changes))
        for label, changes in scenes.items()
    }


@pytest.mark.parametrize(("page", "panel"), CHARTS)
def test_no_chart_is_empty(page, panel):
    assert [label for label, view in views(page, panel).items() if empty_plots(view.figure)] == []


@pytest.mark.parametrize(("page", "panel"), CHARTS)
def test_a_comparison_shares_its_axes_and_cuts_off_no_mark(page, panel):
    first, *others = views(page, panel).values()
    for other in others:
        before, after = reveal(first, other)
        for name in axis_names(before):
            if are_alike(before, after, name):
                ours, theirs = (spec["layout"][axis_key(name)] for spec in (before, after))
                assert ours.get("range") == theirs.get("range"), name
        for view, shared in ((first, before), (other, after)):
            alone = fix_ranges(plain(view.figure))
            for was, now in zip(alone["data"], shared["data"], strict=False):
                if was["type"] == "scatter":
                    assert in_sight(shared, now).sum() >= in_sight(alone, was).sum(), was["name"]
        settings = settings_from(panel.options, {})
        json.loads(to_json(finished_figure(after, settings, narrow=True, ghost_is="Before")))


@pytest.mark.parametrize(("page", "panel"), CHARTS)
def test_a_finished_figure_draws_the_same_numbers_and_says_its_settings(page, panel):
    settings = settings_from(panel.options, {})
    view = finished_view(panel, settings)
    untouched, own = view.figure.to_json(), plain(view.figure)
    for screen in ({"narrow": True}, {"large": True}, {"still": True}, {"dragged": "Start"}):
        spec = finished_figure(view, settings, panel=panel, **screen)
        drawn = [trace for trace in spec["data"] if trace.get("meta") != GHOST]
        for ours, theirs in zip(drawn, own["data"], strict=True):
            np.testing.assert_equal(*([t.get(key) for key in "xyz"] for t in (ours, theirs)))
        assert ("sliders" in spec["layout"]) == (
            "sliders" in own["layout"] and "still" not in screen
        )
        assert "seed" not in settings or "seed" in spec["layout"]["title"]["text"].lower()
    assert view.figure.to_json() == untouched  # views are shared between visitors
