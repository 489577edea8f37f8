"""What the built-in lessons say is true of the method, and not of one draw.

A claim may miss in 6 of 30 draws. One that is true in 95% of all draws fails here with chance
0.0006, so the false-alarm rate for up to 85 such claims is under 5%. One that is true in only half
of all draws passes with chance 0.0007. The lessons' thresholds were set on other seeds.
"""

from dataclasses import replace

import pytest
from scipy.stats import binom

from pages.lessons.conditions import parse_condition
from pages.lessons.library import built_in, current_library
from pages.lessons.model import Statement
from pages.lessons.running import attempt_challenge, repeat_step
from pages.ui.panels.spec import final_view

DRAWS, MOST_MISSES = 30, 6
LESSONS = built_in()
STEPS = {
    f"{name}-{number}": step
    for name, lesson in LESSONS.items()
    for number, step in enumerate(lesson.steps, 1)
}

_VIEWS = {}


def run_once(panel, settings):
    """Neighbouring steps often share a figure."""
    key = (id(panel), settings.key)
    if key not in _VIEWS:
        _VIEWS[key] = final_view(panel, settings)
    return _VIEWS[key]


def false_claims(step, draws):
    broken = [claim for numbers in draws for claim in step.judge(numbers).broken]
    return {claim.text for claim in broken if broken.count(claim) > MOST_MISSES}


def test_the_lessons_load_under_the_names_that_links_use():
    assert current_library().problems == []
    assert list(LESSONS) == [
        "short-for-tall",
        "whole-subspace",
        "collisions",
        "how-sure",
        "least-squares",
        "low-rank",
        "cauchy",
        "level-sets",
        "robust-regression",
        "limits",
        "streams",
    ]
    for lesson in LESSONS.values():
        assert 4 <= len(lesson.steps) <= 6
        assert 10 <= lesson.minutes <= 15


def test_the_stated_error_rates():
    claims = sum(1 + len(step.claims) for step in STEPS.values())
    assert claims * binom.sf(MOST_MISSES, DRAWS, 0.05) < 0.05
    assert binom.cdf(MOST_MISSES, DRAWS, 0.5) < 0.001


@pytest.mark.parametrize("name", STEPS)
def test_a_steps_answer_and_claims_hold_over_many_draws(name):
    step = STEPS[name]
    draws = repeat_step(run_once, step, DRAWS)
    step.scene.check_mentions(draws[0])
    assert false_claims(step, draws) == set()
    for numbers in draws:
        assert sum(choice.when.holds(numbers) for choice in step.choices) <= 1


def test_a_wrong_answer_and_a_claim_that_needs_luck_are_rejected():
    step = STEPS["short-for-tall-3"]
    lucky = Statement("A taller matrix is easier.", parse_condition("after.kappa < before.kappa"))
    wrong = replace(step, answer=step.choices[1], claims=(lucky,))
    assert false_claims(wrong, repeat_step(run_once, wrong, DRAWS)) == {
        step.choices[1].text,
        lucky.text,
    }


@pytest.mark.parametrize("name", LESSONS)
def test_a_challenge_starts_unsolved_and_its_solution_passes(name):
    challenge = LESSONS[name].challenge
    start, solved = (
        challenge.successes(attempt_challenge(final_view, challenge, chosen))
        for chosen in ({}, challenge.solution)
    )
    assert start < challenge.needed / 2
    assert solved >= challenge.needed


def test_neither_luck_nor_brute_force_passes_a_challenge():
    challenge = LESSONS["whole-subspace"].challenge
    borderline, lavish = (
        challenge.successes(attempt_challenge(final_view, challenge, {"r": r})) for r in (144, 512)
    )
    assert 0 < borderline < challenge.needed
    assert lavish == 0
