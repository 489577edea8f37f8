import math

import numpy as np
import pytest

from sketchkit.analysis.shared.trials import Problem, Setup
from sketchkit.analysis.tradeoffs.least_rows import CHECK_DRAWS, Tally, least_rows

SPIKES = Setup(matrix="spiked", n=64, d=6, r=4096, p=2.0, matrix_options={"background": 0.0})


def search(setup, name, target=2):
    *_, found = least_rows(setup, [name], quantity="distortion", target=target)
    assert found.done == 1
    return found.by_name[name]


def test_the_answer_on_spikes_has_about_nine_chances_in_ten():
    # An r with a true chance under 0.75 passes a check once in 7,000 tries. One with a chance over
    # 0.99 is reached only by failing at a chance over 0.97, which is about as rare.
    found = search(SPIKES, "countsketch")
    assert 0.75 < np.prod(1 - np.arange(6) / found.least) < 0.99
    assert found.confirmed.met + found.confirmed.missed == CHECK_DRAWS
    assert found.confirmed.met >= 90


def test_a_sharp_threshold_is_found_with_no_draw_used_twice(monkeypatch):
    seeds = []

    def measure(self, trial, seed):
        seeds.append(seed)
        return 1.0 if trial.setup.r >= 700 else 9.0

    monkeypatch.setattr(Problem, "measure", measure)
    assert 700 <= search(SPIKES, "countsketch").least <= 735
    assert len(set(seeds)) == len(seeds)


def test_a_lucky_search_is_corrected_by_the_check(monkeypatch):
    calls = []

    def measure(self, trial, seed):
        calls.append(trial.setup.r)
        is_lucky = trial.setup.r == 96 and calls.count(96) <= 20
        return 1.0 if is_lucky or trial.setup.r >= 150 else 9.0

    monkeypatch.setattr(Problem, "measure", measure)
    checks = [(t.r, t.has_failed) for t in search(SPIKES, "countsketch").tallies if t.is_check]
    assert checks == [(96, True), (116, True), (164, False)]


def test_an_unreachable_target_has_no_answer():
    found = search(SPIKES.changed("r", 32), "uniform")
    assert found.least == math.inf
    assert found.tallies[-1].r == 32
    assert found.theorem_log10 is None


def test_the_confidence_bound_has_its_closed_form_with_no_misses():
    assert Tally(1, 100, True, met=100).least_likely_share == pytest.approx(0.05 ** (1 / 100))


def test_an_impossible_target_is_refused():
    with pytest.raises(ValueError, match="above 1; got 1"):
        search(SPIKES, "countsketch", target=1)
