import re
import unicodedata
from pathlib import Path

import pytest

from pages.contents import declared_pages, find_page
from pages.glossary.entries import search, sections
from pages.ui.panels.links import read_link
from pages.ui.panels.shared import SHARED

ENTRIES = [entry for section in sections().values() for entry in section]


def test_every_entry_links_to_a_view_that_exists():
    for entry in ENTRIES:
        assert entry.meaning
        assert read_link(find_page(entry.page), entry.query).notices == [], entry.term


def test_the_shared_controls_bring_their_own_help():
    controls = {(entry.term, entry.meaning) for entry in sections()["Controls"]}
    assert {(option.label, option.help) for option in SHARED} <= controls


def test_every_greek_letter_in_a_lesson_or_on_a_control_is_explained():
    panels = [panel for page in declared_pages() for panel in page.panels]
    texts = [panel.look_at + "".join(option.label for option in panel.options) for panel in panels]
    lessons = (Path(__file__).parents[2] / "pages" / "lessons").glob("*.toml")
    texts += [path.read_text(encoding="utf-8") for path in lessons]
    used = set(re.findall("[Α-ω]", "".join(texts)))
    assert "κ" in used
    explained = "".join(entry.term for entry in sections()["Symbols"])
    assert [unicodedata.name(letter) for letter in used if letter not in explained] == []


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("kappa", "κ (kappa)"),
        ("κ", "κ (kappa)"),
        ("l1", "ℓ₁"),
        ("S", "S"),
        ("s", "s"),
        (" LEVER ", "Leverage"),
        ("column space", "Subspace"),
        ("countsketch", "CountSketch"),
    ],
)
def test_search_puts_the_best_match_first(text, first):
    assert search(text)[0].term == first


@pytest.mark.parametrize("text", ["", "(", "zzzz", "[a-z]*"])
def test_search_may_find_nothing(text):
    assert search(text) == []
