"""The scripts in examples/ run, end in a figure, and show what they say."""

import runpy
from functools import cache
from pathlib import Path
from unittest import mock

import numpy as np
import plotly.graph_objects as go
import pytest

SCRIPTS = {path.stem: path for path in Path(__file__).parents[2].glob("examples/*.py")}


@cache
def run(name):
    with mock.patch.object(go.Figure, "show", autospec=True) as show:
        names = runpy.run_path(str(SCRIPTS[name]), run_name="__main__")
    show.assert_called_once_with(names["figure"])
    return names


@pytest.mark.parametrize("name", sorted(SCRIPTS))
def test_a_script_is_short_and_ends_in_a_figure(name):
    lines = SCRIPTS[name].read_text("utf-8").splitlines()
    assert len(lines) < 80
    assert lines[-1] == "figure.show()"
    assert run(name)["figure"].data


def test_each_of_the_own_sketches_has_a_proved_distortion():
    names = run("own_sketch")
    legend = [trace.name for trace in names["figure"].data[:3]]
    assert [entry.partition(": κ is ")[0] for entry in legend] == list(names["sketches"])
    assert not any("at least" in entry for entry in legend)


def test_engel_gives_the_median_line_of_r_quantreg():
    fits = run("robust_regression")["fits"]
    assert fits["Median (ℓ₁)"].coef == pytest.approx([81.48225, 0.56018], rel=1e-5)


def test_samples_of_the_file_come_near_the_least_loss():
    excess = np.array(run("larger_than_memory")["excess"])
    assert (excess > 0).all()
    assert excess[-1] < excess[0] / 10
