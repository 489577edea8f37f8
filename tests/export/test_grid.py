"""Which settings are computed ahead."""

from pathlib import Path

import pytest

from pages.export import grid as grids
from pages.export import steps
from pages.lessons.library import LESSONS_VARIABLE, built_in
from sketchkit.options import Choice, Choices, Integer, Real, Switch, Text

ROWS = Integer("r", "Rows", 37, "", low=2, high=4096, log=True)
KIND = Choice("kind", "Kind", "b", "", choices=dict.fromkeys("abc", ""))


def values(axes, most):
    return {option.name: found for option, found in grids.choose_grid(axes, most).items()}


def test_a_step_offers_its_start_its_task_its_past_and_its_ends():
    axis = grids.step_axis(ROWS, {"r": 5}, "Set **r** to 1,000, and not r = 9999.")
    assert values([axis], 3) == {"r": [5, 37, 1000]}
    assert values([axis], 5) == {"r": [2, 5, 37, 1000, 4096]}
    assert len(values([axis], 24)["r"]) == 9


def test_controls_share_the_bound():
    axes = [grids.Axis(option, most_stops=9) for option in (ROWS, KIND)]
    found = values(axes, 24)
    assert (len(found["r"]), found["kind"]) == (8, ["a", "b", "c"])


@pytest.mark.parametrize(
    "option",
    [
        Integer("s", "", None, "", low=1, high=8),
        Real("x", "", 2.5, "", low=0, high=float("inf")),
        Switch("on", "", True, ""),
        Choices("with", "", ("a", "b"), "", choices=dict.fromkeys("abc", ""), most=2),
        Text("word", "", "hello", "", most=9),
    ],
    ids=lambda option: option.name,
)
def test_every_kind_of_control_keeps_its_start_and_reads_its_own_values(option):
    grid = grids.choose_grid([grids.Axis(option, most_stops=5)], 24)
    assert option.default in grid[option]
    assert [option.parse(point[option.name]) for point in grids.points(grid)] == grid[option]


@pytest.mark.parametrize("name", built_in())
def test_the_thinnest_grid_of_a_challenge_holds_its_start_and_solution(name):
    challenge = built_in()[name].challenge
    controls = challenge.scene.controls
    axes = [grids.challenge_axis(o, challenge) for o in controls]
    found = values(axes, 1)
    for option in controls:
        assert option.default in found[option.name]
        assert challenge.solution.get(option.name, option.default) in found[option.name]


def test_values_that_would_take_long_are_left_out(lesson):
    scene = lesson.steps[0].scene
    tall = Integer("n", "", 64, "", low=4, high=2**22, log=True)
    axis = grids.step_axis(tall, {}, "", grids.quick_values(scene, {"r": 1024}))
    assert axis.is_cut_short
    assert 1024 <= max(axis.ranked) <= 2**17


def test_a_teachers_large_grid_is_thinned_with_a_note(tmp_path, monkeypatch):
    text = (Path(__file__).with_name("lessons") / "tiny.toml").read_text(encoding="utf-8")
    text = text.replace("{ r = [4, 8] }", "{ r = [4, 32], n = [32, 128], d = [1, 3] }")
    (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
    monkeypatch.setenv(LESSONS_VARIABLE, str(tmp_path))
    monkeypatch.setattr(steps, "DRAWS", 1)
    monkeypatch.setattr(steps, "_MOST_BYTES", 15_000)
    made = steps.step_packs(("tiny",), "tiny", "1")
    assert len(made.scripts["lesson_tiny_1_play_0"]) <= 15_000
    (note,) = made.notes
    assert note.startswith("mine.toml: steps[1]: Its grid is too large, and was thinned")
