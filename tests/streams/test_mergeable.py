import numpy as np
import pytest

from sketchkit.analysis.streams.linearity import merge_history
from sketchkit.data.item_streams import make_updates
from sketchkit.sketches.catalogue import SKETCHES, make_sketch
from sketchkit.streams.mergeable import StreamSketch


def countsketch(seed=0, r=16):
    return make_sketch("countsketch", r=r, n=100, seed=seed)


@pytest.mark.parametrize("name", SKETCHES)
def test_merged_parts_equal_the_explicit_matrix_times_the_counts(name):
    S = make_sketch(name, r=32, n=100, d=2, seed=3)
    symbols, changes = make_updates(alphabet=100, count=600, deletions=0.3)
    first, second = StreamSketch(S), StreamSketch(S)
    first.update(symbols[:100], changes[:100])
    second.update(symbols[400:], changes[400:])
    second.update([])
    second.update(symbols[100:400], changes[100:400])
    expected = S.toarray() @ np.bincount(symbols, changes, 100)
    assert first.merge(second).counters == pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda s: s.merge(StreamSketch(countsketch(seed=1))), "seed=1"),
        (lambda s: s.merge(StreamSketch(countsketch(r=8))), r"\(8, 100\)"),
        (lambda s: s.merge(StreamSketch(make_sketch("gaussian", r=16, n=100))), "gaussian"),
        (lambda s: s.update([3, 100]), "row 1 has 100"),
        (lambda s: s.update([3, 4], [1, np.nan]), "nan at row 1"),
        (lambda s: s.update([3, 4], [1, 2, 3]), "one length"),
    ],
)
def test_bad_input_is_named(action, message):
    with pytest.raises(ValueError, match=message):
        action(StreamSketch(countsketch()))


def test_sketches_for_different_norms_do_not_merge():
    ours, theirs = (StreamSketch(make_sketch("stable", r=8, n=50, p=p)) for p in (1.2, 1.5))
    with pytest.raises(ValueError, match=r"p=1\.5"):
        ours.merge(theirs)


def test_deletions_follow_their_insertions_and_can_cancel_all():
    symbols, changes = make_updates(alphabet=100, count=600, deletions=0.5)
    running = np.cumsum(np.eye(100)[symbols] * changes[:, None], axis=0)
    assert running.min() == 0
    assert not running[-1].any()
    history = merge_history([countsketch()] * 3, symbols, changes)
    assert history.difference == 0
    assert history.parts[-1].any() and not history.merged[-1].any()


def test_machines_with_different_seeds_do_not_add_up():
    updates = make_updates(alphabet=100, count=600)
    assert not merge_history([countsketch(0), countsketch(1)], *updates).agrees
