import statistics

import pytest

from pages.start.picture import PANEL
from pages.ui.panels.settings import settings_from
from pages.ui.panels.spec import final_view


def median_headline(name, changes):
    views = (
        final_view(PANEL, settings_from(PANEL.options, changes | {"seed": k})) for k in range(41)
    )
    return statistics.median(h.value for view in views for h in view.headlines if h.name == name)


@pytest.mark.parametrize("sketch", ["gaussian", "uniform"])
def test_both_recipes_keep_lengths_on_similar_rows(sketch):
    changes = {"sketch": sketch}
    assert 0.7 < median_headline("low", changes) < 1 < median_headline("high", changes) < 1.3


def test_huge_rows_break_picking_and_not_mixing():
    breaking = next(preset for preset in PANEL.presets if preset.breaks).changes
    assert median_headline("low", breaking) < 0.35
    assert median_headline("low", breaking | {"sketch": "gaussian"}) > 0.7
