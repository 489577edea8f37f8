"""Conditions, verdicts, a teacher's text, links and the file that a student hands in."""

import math

import pytest

from pages.lessons.address import Place, read_place
from pages.lessons.conditions import parse_condition
from pages.lessons.library import built_in

NUMBERS = {"a.two": 2.0, "a.endless": math.inf, "a.undefined": math.nan}


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("a.two<=2", True),
        ("a.two < 2", False),
        ("-1 < a.two < 2.5e0", True),
        ("1 < a.two < 1.5", False),
        ("a.two > 1 and a.two > 3", False),
        ("3 * a.two == 6", True),
        ("a.endless == inf and a.endless > 1e9 * a.two", True),
        ("a.undefined < 1", False),
        ("a.undefined >= 1", False),
    ],
)
def test_conditions(text, holds):
    assert parse_condition(text).holds(NUMBERS) is holds


@pytest.mark.parametrize(
    "text",
    ["", "a.two", "1 < 2", "a.two = 2", "a.two < 1 or a.two > 3", "a.two + 1 < 2", "f() < 1"],
)
def test_anything_else_is_not_a_condition(text):
    with pytest.raises(ValueError):
        parse_condition(text)


def test_the_verdict_follows_the_run_and_not_the_answer_key():
    step = built_in()["short-for-tall"].steps[2]
    usual = step.judge({"before.kappa": 1.4, "after.kappa": 1.5})
    assert (usual.happened, usual.broken) == (step.answer, ())
    unusual = step.judge({"before.kappa": 1.4, "after.kappa": 3.0})
    assert (unusual.happened, unusual.broken) == (step.choices[1], (step.answer, *step.claims))
    assert step.judge({"before.kappa": 1.4, "after.kappa": math.nan}).happened is None


@pytest.mark.parametrize(
    ("query", "place", "notice"),
    [
        ("v=1&lesson=cauchy&step=3&seed=7", Place("cauchy", "3", 7), None),
        ("lesson=cauchy&step=challenge&present=true", Place("cauchy", "challenge", 0), None),
        ("lesson=cauchy&step=9", Place("cauchy", "1", 0), "step=9"),
        ("lesson=cauchy&seed=-1", Place("cauchy", "1", 0), "seed=-1"),
        ("lesson=cauchy&r=3", Place("cauchy", "1", 0), "“r”"),
        ("v=2&lesson=cauchy", Place("cauchy", "1", 0), "v=2"),
        ("lesson=nothing&step=2", Place(None, "1", 0), "“nothing”"),
    ],
)
def test_links(query, place, notice):
    found, notices = read_place(dict(pair.split("=") for pair in query.split("&")), built_in())
    assert found == place
    assert [notice in text for text in notices] == [True] * (notice is not None)
    assert read_place(place.query(), built_in()) == (place, [])
