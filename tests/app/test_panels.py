"""What every panel of every page owes its visitor. `-k ADDRESS` runs one page."""

import json
import math
import re
from base64 import b64decode

import numpy as np
import plotly.graph_objects as go
import pytest

from pages.contents import LABELS, declared_pages, find_page
from pages.ui.panels.links import read_link, write_link
from pages.ui.panels.settings import gather, settings_from
from sketchkit.figures.shared.export import drawn_data
from tests.app.views import finished_view

pytestmark = [pytest.mark.filterwarnings("error::RuntimeWarning"), pytest.mark.xdist_group("views")]

PANELS = [
    pytest.param(page, panel, id=f"{page.address}/{panel.name}")
    for page in declared_pages()
    for panel in page.panels
]

CHARTS = [case for case in PANELS if not case.values[1].is_hands_on]


def assert_python_reproduces(view):
    variables = {}
    exec(view.python, variables)
    for headline in view.headlines:
        value = variables[headline.name]
        if not headline.is_timing:
            assert value == pytest.approx(headline.value, rel=1e-9, nan_ok=True), headline.name


@pytest.mark.parametrize(("page", "panel"), PANELS)
def test_defaults_give_a_whole_view_that_its_python_reproduces(page, panel):
    view = finished_view(panel, settings_from(panel.options, {}))
    assert 2 <= len(view.headlines) <= 4
    assert all(headline.help and not math.isnan(headline.value) for headline in view.headlines)
    assert view.meaning
    assert not re.search(r"\b(nan|inf)\b", view.meaning)
    assert view.data or drawn_data(view.figure)
    assert_python_reproduces(view)
    for jump in view.jumps:
        assert jump.page in LABELS
        if jump.view:
            settings_from(find_page(jump.page).panel(jump.view).options, jump.changes)


@pytest.mark.parametrize(("page", "panel"), PANELS)
def test_declaration_is_complete(page, panel):
    assert (panel.question or page.question).endswith("?")
    assert panel.look_at
    assert re.search(r"(19|20)\d\d", panel.mathematics), "the mathematics names no source"
    assert all(option.help for option in panel.options)
    assert len({option.name for option in panel.options}) == len(panel.options)
    assert any(preset.breaks for other in page.panels for preset in other.presets)
    assert panel.presets
    assert set(panel.main) <= {option.name for option in panel.options}
    assert page.opening_settings() and page.panels_in_sight
    for preset in panel.presets:
        settings_from(panel.options, preset.changes)


@pytest.mark.parametrize(("page", "panel"), PANELS)
def test_links_restore_every_preset(page, panel):
    for changes in [{}, *(preset.changes for preset in panel.presets)]:
        settings = settings_from(panel.options, changes)
        link = read_link(page, write_link(panel, settings))
        assert link.panel is panel
        assert not link.notices
        assert gather(panel.options, link.values.__getitem__).key == settings.key


def decoded(value):
    if isinstance(value, dict) and "bdata" in value:
        array = np.frombuffer(b64decode(value["bdata"]), value["dtype"])
        shape = [int(size) for size in value.get("shape", "-1").split(",")]
        return np.where(np.isnan(array), None, array).reshape(shape).tolist()
    if isinstance(value, dict):
        return {key: decoded(item) for key, item in value.items() if item not in (None, {})}
    return list(map(decoded, value)) if isinstance(value, list) else value


@pytest.mark.parametrize(("page", "panel"), CHARTS)
def test_unchecked_frames_are_what_plotly_would_have_sent(page, panel):
    figure = finished_view(panel, settings_from(panel.options, {})).figure
    ours, checked = (json.loads(each.to_json()) for each in (figure, go.Figure(figure)))
    assert decoded(ours.get("frames")) == decoded(checked.get("frames"))
