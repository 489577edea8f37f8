import math

import numpy as np
import pytest
import scipy.stats

from sketchkit.analysis.streams.independence import (
    break_even_alphabet,
    cauchy_contest,
    dependence_sweep,
    largest_width,
    sample_curves,
    trace_decoding,
)
from sketchkit.data.item_streams import make_items
from sketchkit.streams.independence import IndependenceSketch, counter_count


def test_a_sweep_rises_with_dependence_and_is_exact_without_compression():
    *_, sweep = dependence_sweep("uniform", alphabet=16, count=50_000, width=16, draws=2)
    assert sweep.truth == pytest.approx(np.linspace(0, 2 * 15 / 16, 5), abs=0.08)
    assert sweep.estimates.median == pytest.approx(sweep.truth)
    assert sweep.done == 1


def test_the_trace_is_that_of_the_real_decoder():
    items = make_items("zipf", alphabet=512, count=20_000, dependence=1)
    decoding = trace_decoding(items, alphabet=512, width=127, seed=2)
    sketch = IndependenceSketch(alphabet=512, width=127, seed=2)
    sketch.update(items)
    assert decoding.estimate == sketch.estimate()
    shares = np.sort(np.bincount(items[:, 0], minlength=512))[::-1] / len(items)
    assert decoding.masses == pytest.approx(2 * shares * (1 - shares))
    assert decoding.guesses[0] > decoding.boundary
    assert decoding.is_sampled.sum() == len(decoding.readings) == 127


@pytest.mark.parametrize("q", [2, 3])
@pytest.mark.parametrize(("step", "levels"), [(2, 3), (8, 2)])
def test_the_sketch_is_larger_than_the_table_exactly_up_to_break_even(q, step, levels):
    larger = [n for n in range(2, 2000) if counter_count(n, q=q, width=20, step=step) > n**q]
    assert break_even_alphabet(q=q, width=20, step=step) == 20 * levels
    assert larger == list(range(2, 20 * levels + 1))


def test_the_widest_sketch_in_a_quarter_of_the_table():
    assert largest_width(alphabet=4096, counters=4096**2 // 4) == 1023
    assert largest_width(alphabet=8, counters=16) == 12


def test_a_sparse_independent_sample_follows_the_poisson_formula():
    *_, curves = sample_curves("uniform", alphabet=256, dependence=0.5)
    means = curves.lengths[4:] / curves.cells
    expected = 2 * scipy.stats.poisson.pmf(np.floor(means), means)
    assert curves.independent[4:] == pytest.approx(expected, rel=0.02)


def test_tensored_cauchy_inflates_the_diagonal_by_a_logarithm_and_heavy_hitters_do_not():
    *_, contest = cauchy_contest(width=48)
    cauchy = {name: bands.median[-1] for name, bands in contest.cauchy.items()}
    # The sum of n absolute Cauchy variables has its median near (2/π) n (ln n + 1.3).
    assert cauchy["identity"] == pytest.approx(2 / math.pi * (math.log(4096) + 1.3), rel=0.2)
    assert cauchy["column"] == pytest.approx(1, abs=0.4)
    for bands in contest.subsampling.values():
        assert bands.median == pytest.approx(1, abs=0.25)
