"""The answers in docs/teaching.md are what its links show."""

import re
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest

from pages.contents import find_page
from pages.lessons.address import read_place
from pages.lessons.library import built_in
from pages.ui.panels.links import read_link
from pages.ui.panels.settings import gather
from pages.ui.panels.spec import final_view

GUIDE = (Path(__file__).parents[2] / "docs" / "teaching.md").read_text(encoding="utf-8")
LINKS = dict(re.findall(r"^\[(\d+)\]: (\S+)", GUIDE, re.MULTILINE))
ANSWERS = re.findall(r"\*Answer\.\*(.*?)\n\n", GUIDE, re.DOTALL)


@pytest.mark.parametrize("number", range(1, len(LINKS) + 1))
def test_an_answer_is_what_its_link_shows(number):
    answer, address = ANSWERS[number - 1], urlsplit(LINKS[str(number)])
    link = read_link(find_page(address.path[1:]), dict(parse_qsl(address.query)))
    view = final_view(link.panel, gather(link.panel.options, link.values.get))
    bold = set(re.findall(r"\*\*(.*?)\*\*", answer))
    assert (link.notices, f"][{number}]" in answer, bool(bold)) == ([], True, True)
    assert bold <= {headline.shown for headline in view.headlines}


def test_the_guide_lists_every_lesson_and_links_every_answer():
    assert re.findall(r"^\| \d+ \| \[(.*?)\]", GUIDE, re.MULTILINE) == list(built_in())
    assert len(ANSWERS) == len(LINKS) > 0


def test_the_links_of_the_course_lead_where_they_say():
    named = dict(re.findall(r"^\[([a-z-]+)\]: (\S+)", GUIDE, re.MULTILINE))
    assert set(built_in()) < set(named)
    for name, link in named.items():
        address = urlsplit(link)
        query = dict(parse_qsl(address.query))
        if address.path == "/lessons":
            place, notices = read_place(query, built_in())
            assert (place.lesson, notices) == (name, [])
        else:
            assert read_link(find_page(address.path[1:]), query).notices == []
