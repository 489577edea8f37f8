"""A bare address may open anywhere. A link, and what the visitor has chosen, come first."""

from dataclasses import replace

import pytest

from pages.contents import find_page
from pages.ui.panels.links import read_link, shortened
from pages.ui.panels.settings import gather, settings_from
from pages.ui.panels.shared import SKETCH, P, R
from pages.ui.panels.spec import Opening
from pages.ui.render.state import Visitor

PAGE = replace(find_page("distortion"), opening=Opening("rows", {"sketch": "gaussian", "p": 2.0}))


def opened(me, query=None, page=PAGE):
    me.new_query = lambda screen: query
    with me.drawing(page.address):
        panel, settings = me.open(page)
    return panel.name, settings.sketch, settings.r, settings.p


@pytest.mark.parametrize("query", [None, {"present": "true"}])
def test_a_bare_address_shows_the_opening(query):
    assert opened(Visitor(), query) == ("rows", "gaussian", 128, 2)


def test_a_link_keeps_the_first_view_and_the_defaults():
    assert opened(Visitor(), {"r": "64"}) == ("directions", "sparse-cauchy", 64, 1)


def test_choices_travel_and_openings_do_not():
    me = Visitor()
    opened(me)
    me.choose_by_hand(R, 64)
    assert opened(me, page=replace(PAGE, opening=None)) == ("directions", "sparse-cauchy", 64, 1)
    me.choose_by_hand(SKETCH, "cauchy")
    assert opened(me) == ("rows", "cauchy", 64, 1)
    me.choose_by_hand(P, 1.5)
    me.choose_by_hand(SKETCH, "countsketch")
    assert opened(me) == ("rows", "countsketch", 64, 1.5)


def test_the_link_in_a_qr_code_is_shorter_and_means_the_same():
    panel = PAGE.panel("rows")
    settings = settings_from(panel.options, {"sketch": "osnap", "r": 64})
    query = shortened(panel, settings)
    assert query == {"v": "1", "view": "rows", "sketch": "osnap", "r": "64"}
    assert gather(panel.options, read_link(PAGE, query).values.__getitem__).key == settings.key
