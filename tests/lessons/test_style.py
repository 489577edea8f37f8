"""The built-in lessons keep the rules of docs/writing-lessons.md, as far as a machine can tell."""

import re
from dataclasses import replace

import pytest

from pages.glossary.entries import search
from pages.lessons.library import built_in, current_library
from pages.lessons.model import setting_numbers
from pages.lessons.running import attempt_challenge
from pages.ui.panels.finishing import reveal
from pages.ui.panels.spec import final_view
from pages.ui.render.controls import slider_stops
from sketchkit.figures.shared.extents import empty_plots
from sketchkit.options import Number

LESSONS = built_in()
STEPS = {
    f"{name}-{number}": step
    for name, lesson in LESSONS.items()
    for number, step in enumerate(lesson.steps, 1)
}


def words(text):
    return len(text.split())


def new_terms(step):
    return re.findall(
        r"\*\*(.*?)\*\*", " ".join(f"{step.text} {step.question} {step.explanation}".split())
    )


@pytest.mark.parametrize("name", STEPS)
def test_a_step_is_short_and_sets_a_task(name):
    step = STEPS[name]
    assert words(step.text) <= 60
    assert words(step.question) <= 25
    assert max(words(choice.text) for choice in step.choices) <= 10
    assert words(step.explanation) <= 45
    assert len(new_terms(step)) <= 2
    assert 0 < words(step.task) <= 25
    assert len(step.scene.controls) in ((0,) if step.scene.panel.is_hands_on else (1, 2))


def test_every_new_term_is_in_the_glossary():
    assert [term for step in STEPS.values() for term in new_terms(step) if not search(term)] == []


def test_there_are_two_paths_and_each_lesson_starts_with_the_thing_itself():
    assert [len(names) for names in current_library().paths().values()] == [6, 5]
    for lesson in LESSONS.values():
        first = lesson.steps[0].scene.panel
        assert first.is_hands_on or first.name == "photograph"


def axis_ranges(spec):
    return {name: axis.get("range") for name, axis in spec["layout"].items() if name[1:5] == "axis"}


@pytest.mark.parametrize(
    "name", [name for name, step in STEPS.items() if not step.scene.panel.is_hands_on]
)
def test_a_reveal_shares_its_axes_and_has_no_empty_chart(name):
    step = STEPS[name]
    before, after = reveal(
        *(final_view(step.scene.panel, step.scene.settings(0, c)) for c in ({}, step.change))
    )
    assert (empty_plots(before), empty_plots(after)) == ([], [])
    first, second = axis_ranges(before), axis_ranges(after)
    has_twin = len(second) > len(first)  # a heat map stands beside the earlier one instead
    assert has_twin or (first == second and any(second.values()))


def is_solved_by(challenge, chosen):
    """Goals on the settings alone are tried first, since they cost nothing."""
    settings = setting_numbers(challenge.scene.settings(0, chosen))
    limits = [goal.when for goal in challenge.goals if set(goal.when.names) <= set(settings)]
    if not all(limit.holds(settings) for limit in limits):
        return False
    return challenge.successes(attempt_challenge(final_view, challenge, chosen)) >= challenge.needed


@pytest.mark.parametrize("name", LESSONS)
def test_a_challenge_is_not_solved_by_typing_its_numbers_or_by_taking_the_most(name):
    challenge = LESSONS[name].challenge
    said = " ".join([challenge.title, challenge.text, *(goal.text for goal in challenge.goals)])
    stated = {int(number.replace(",", "")) for number in re.findall(r"(?<![\d.])\d[\d,]*", said)}
    sliders = [option for option in challenge.scene.controls if isinstance(option, Number)]
    assert not is_solved_by(challenge, challenge.solution | {o.name: o.high for o in sliders})
    for option in sliders:
        assert challenge.solution[option.name] in slider_stops(option)
        for number in stated:
            if option.low <= number <= option.high:
                assert not is_solved_by(challenge, challenge.solution | {option.name: number})


def test_a_solution_is_recognised():
    challenge = replace(LESSONS["whole-subspace"].challenge, draws=2, needed=1)
    assert is_solved_by(challenge, challenge.solution)
