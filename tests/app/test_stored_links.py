"""Links of version 1 give the same numbers for good.

links-v1.json only ever grows. Run this file as a module to add the views that it lacks.
"""

import json
from pathlib import Path
from urllib.parse import parse_qsl, urlencode

import pytest

from pages.contents import declared_pages, find_page
from pages.ui.panels.links import read_link, write_link
from pages.ui.panels.settings import gather, settings_from
from pages.ui.panels.shared import MATRIX, SKETCH, UPLOAD
from tests.app.views import finished_view

pytestmark = pytest.mark.xdist_group("views")

FILE = Path(__file__).with_name("links-v1.json")
STORED = json.loads(FILE.read_text())


def numbers(link):
    address, _, query = link.lstrip("/").partition("?")
    opened = read_link(find_page(address), dict(parse_qsl(query)))
    assert not opened.notices
    view = finished_view(opened.panel, gather(opened.panel.options, opened.values.__getitem__))
    return {h.name: float(h.value) for h in view.headlines if not h.is_timing}


def wanted_links():
    """Every view, embedding and matrix, with how a link to it begins."""
    for page in declared_pages():
        for panel in page.panels:
            yield f"/{page.address}?v=1&view={panel.name}&", page, panel, {}
    page = find_page("distortion")
    begins = f"/distortion?v=1&view={page.panels[0].name}&sketch="
    for name in SKETCH.choices:
        yield f"{begins}{name}&", page, page.panels[0], {"sketch": name, "p": 1.5, "seed": 7}
    for name in sorted(MATRIX.choices.keys() - {UPLOAD}):
        changes = {"sketch": "countsketch", "matrix": name, "p": 2, "r": 512, "seed": 7}
        yield f"{begins}countsketch&matrix={name}&", page, page.panels[0], changes


def missing_links():
    for begins, page, panel, changes in wanted_links():
        if not any(link.startswith(begins) for link in STORED):
            query = write_link(panel, settings_from(panel.options, changes))
            yield f"/{page.address}?{urlencode(query, safe=',')}"


@pytest.mark.parametrize("link", STORED, ids=lambda link: link[:90])
def test_a_stored_link_gives_its_numbers(link):
    # Pages show three digits; the slack is for solvers that round differently on another processor.
    expected = {name: float(text) for name, text in STORED[link].items()}
    found = {name: value for name, value in numbers(link).items() if name in expected}
    assert found == pytest.approx(expected, rel=1e-4, abs=1e-9, nan_ok=True)


def test_every_view_embedding_and_matrix_has_a_stored_link():
    assert list(missing_links()) == []


if __name__ == "__main__":
    for link in missing_links():
        STORED[link] = {name: f"{value:.9g}" for name, value in numbers(link).items()}
    FILE.write_text(json.dumps(STORED, indent=1) + "\n")
