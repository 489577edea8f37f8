import math

import numpy as np
import pytest

from sketchkit.analysis.distortion import ratios
from sketchkit.analysis.distortion.ratios import (
    RatioSample,
    axis_range,
    growing_probes,
    histogram,
    row_ladder,
)
from sketchkit.analysis.shared.distortion import distortion
from sketchkit.analysis.shared.subspace import Subspace

pytestmark = pytest.mark.filterwarnings("error")
RNG = np.random.default_rng(0)
A = RNG.standard_cauchy((400, 5))
SA = RNG.standard_cauchy((20, 400)) @ A


@pytest.mark.parametrize("p", [1, 1.5, 2])
def test_probed_ratios_match_numpy_and_lie_between_the_worst_directions(p):
    *_, probe = growing_probes(Subspace(A, p), seed=3)
    X = probe.directions.T
    expected = np.linalg.norm(SA @ X, p, axis=0) / np.linalg.norm(A @ X, p, axis=0)
    assert probe.ratios(SA) == pytest.approx(expected, rel=1e-10)
    worst = distortion(A, SA, p)
    assert worst.low <= expected.min() and expected.max() <= worst.high


def test_a_costly_probe_arrives_in_steps_that_extend_one_another(monkeypatch):
    (whole,) = growing_probes(Subspace(A), seed=0)
    monkeypatch.setattr(ratios, "_BATCH_WORK", 2e5)
    probes = list(growing_probes(Subspace(A), seed=0))
    assert len(probes) > 2
    assert len(probes[-1].lengths) == probes[0].planned
    for probe in probes:
        assert probe.lengths == pytest.approx(whole.lengths[: len(probe.lengths)])


@pytest.mark.parametrize("rescale", [False, True])
@pytest.mark.parametrize(
    "values", [[3.0] * 5, [0.0] * 5, [0, 0, 0, 32], [1e-4, 1, 1e6], [1, 1 + 2e-16, 1 - 2e-16]]
)
def test_every_ratio_is_in_a_bar_or_counted_as_zero(values, rescale):
    sample = RatioSample("uniform", np.array(values, dtype=float))
    shown = histogram(sample, axis_range([sample], rescale=rescale), rescale=rescale)
    assert shown.zeros == values.count(0)
    assert shown.counts.sum() == len(values) - shown.zeros
    assert np.count_nonzero(shown.counts) == len({round(v, 9) for v in values} - {0})
    assert math.isinf(sample.spread) == (0 in values)


def test_removing_the_scale_makes_any_multiple_of_a_sketch_look_the_same():
    probe = next(growing_probes(Subspace(A), seed=0))
    samples = [RatioSample("cauchy", probe.ratios(c * SA), distortion(A, c * SA)) for c in (1, 1e5)]
    limits = axis_range(samples, rescale=True)
    first, second = (histogram(sample, limits, rescale=True) for sample in samples)
    assert np.array_equal(first.counts, second.counts)
    assert (first.low, first.high) == pytest.approx((second.low, second.high))
    assert limits[0] < first.low < 1 < first.high < limits[1]


def test_the_ladder_holds_the_chosen_r_and_stops_at_n():
    assert row_ladder(20, 100, 8) == [16, 20, 24, 32, 48, 64, 96]
    assert row_ladder(3, 8, 8) == [3, 4, 6, 8]
    assert row_ladder(1, 1, 1) == [1]
