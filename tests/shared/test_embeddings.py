import numpy as np
import pytest

import sketchkit as sk
from sketchkit.analysis.shared.embeddings import EMBEDDINGS, embed, make_embedding, sampler_scores

SAMPLERS = ["leverage-sampling", "lewis-sampling"]
A = sk.make_matrix("cauchy", n=2000, d=3)


def test_only_the_samplers_have_seen_the_data():
    assert [name for name, one in EMBEDDINGS.items() if one.has_seen_data] == SAMPLERS
    assert list(EMBEDDINGS) == [*sk.SKETCHES, *SAMPLERS]


def test_a_sketch_is_passed_its_settings():
    S = sk.make_sketch("osnap", r=32, n=2000, d=3, seed=2, s=3)
    assert np.array_equal(embed("osnap", A, r=32, seed=2, s=3), S @ A)


@pytest.mark.parametrize("name", SAMPLERS)
@pytest.mark.parametrize("p", [1, 1.5, 2])
def test_samplers_beat_uniform_sampling_on_heavy_rows(name, p):
    def median_kappa(embedding):
        sketches = [embed(embedding, A, r=200, p=p, seed=seed) for seed in range(5)]
        return np.median([sk.distortion(A, SA, p, effort="quick").kappa for SA in sketches])

    assert median_kappa(name) < 1.3 < median_kappa("uniform")


@pytest.mark.parametrize("name", SAMPLERS)
def test_the_operator_and_prepared_scores_give_the_same_draw(name):
    scores = sampler_scores(name, A, seed=1)
    S = make_embedding(name, A, r=50, seed=1, scores=scores)
    assert S.shape == (50, 2000)
    assert np.array_equal(S @ A, embed(name, A, r=50, seed=1))


def test_a_sampler_pads_when_few_rows_are_non_zero():
    spikes = sk.make_matrix("spiked", n=100, d=3, background=0)
    assert np.array_equal(embed("lewis-sampling", spikes, r=8), np.eye(8, 3))


def test_a_sampler_has_no_settings():
    with pytest.raises(ValueError, match="s=2"):
        embed("lewis-sampling", A, r=8, s=2)
