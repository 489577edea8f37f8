import math

import numpy as np
import pytest

from sketchkit.analysis.tradeoffs.race import PEERS, SPARSITY, race


def peer_matrix(name):
    return PEERS[name].apply(np.eye(96), 32, np.random.default_rng(0))


@pytest.mark.parametrize(
    ("name", "non_zeros"),
    [
        ("countsketch", 1),
        ("sparse-cauchy", 1),
        ("sparse-jl", SPARSITY),
        ("gaussian", 32),
        ("cauchy", 32),
    ],
)
def test_each_peer_does_the_whole_work_of_its_sketch(name, non_zeros):
    S = peer_matrix(name)
    assert S.shape == (32, 96)
    assert (np.count_nonzero(S, axis=0) == non_zeros).all()


def test_the_cosine_peer_has_orthogonal_rows():
    S = peer_matrix("srht")
    np.testing.assert_allclose(S @ S.T, 3 * np.eye(32), atol=1e-12)


def test_records_hold_only_lanes_that_both_sides_have_run():
    records = list(race(np.ones((128, 2)), r=16, laps=2))
    assert all(0 < lane.speed_up < math.inf for x in records for lane in x.lanes.values())
    assert list(records[-1].lanes) == list(PEERS)
    assert records[-1].done == 1


def test_more_rows_than_the_matrix_has_are_refused():
    with pytest.raises(ValueError, match="got r = 200"):
        next(race(np.ones((128, 2)), r=200))
