"""Everyone draws, on each built-in step that offers it."""

import math

import numpy as np
import pytest
from scipy.stats import binomtest

from pages.lessons.library import built_in
from pages.lessons.model import headline_numbers
from pages.room.experiments import experiment_for, has_own_experiment
from pages.ui.panels.spec import final_view
from sketchkit.analysis.room.histogram import histogram
from tests.room.test_laws import fits

STEPS = {
    f"{name}-{number}": step
    for name, lesson in built_in().items()
    for number, step in enumerate(lesson.steps, 1)
    if "seed" in step.scene.settings(0, {})
}
SEEDS = range(10**6, 10**6 + 400_000, 1000)


def check_against_the_lesson(step, experiment):
    """A student who opens the step with their seed finds their number and their verdict."""
    views = {
        when: final_view(step.scene.panel, step.scene.settings(SEEDS[0], changes))
        for when, changes in (("before", {}), ("after", step.change))
        if when == "after" or any(name.startswith(when) for name in step.answer.when.names)
    }
    (shown,) = (each for each in views["after"].headlines if each.label == experiment.label)
    assert experiment.measure(SEEDS[0]) == {
        "value": pytest.approx(shown.value),
        "shown": shown.shown,
        "isFlagged": not step.answer.when.holds(headline_numbers(**views)),
    }


def check_against_the_theory(experiment):
    """Each check has a false-alarm rate under 10⁻⁴. test_laws.py shows `fits` rejecting."""
    results = [experiment.measure(seed) for seed in SEEDS]
    values, flags = (np.array([each[name] for each in results]) for name in ("value", "isFlagged"))
    assert experiment.measure(SEEDS[0]) == results[0]
    assert np.isfinite(values).all()
    assert values.min() < values.max()
    columns, _ = histogram(values, flags, experiment.law)
    assert sum(column.count for column in columns) == len(SEEDS)
    if experiment.law:
        assert fits(experiment.law, values)
    if experiment.chance is not None:
        assert binomtest(int(flags.sum()), len(SEEDS), experiment.chance).pvalue > 1e-4
        assert binomtest(int(flags.sum()), len(SEEDS), math.sqrt(experiment.chance)).pvalue < 1e-4


@pytest.mark.parametrize("name", STEPS)
def test_a_step_gives_a_working_experiment(name):
    step = STEPS[name]
    experiment = experiment_for(step, 0)
    if not has_own_experiment(step):
        check_against_the_lesson(step, experiment)
    if has_own_experiment(step) or experiment.law:
        check_against_the_theory(experiment)
