import numpy as np
import pytest

from sketchkit.analysis.level_sets.classes import level_sets
from sketchkit.analysis.level_sets.grid import Regime, level_grid, weight_classes
from sketchkit.data.matrices import make_matrix
from sketchkit.sketches.catalogue import SKETCHES, make_sketch

pytestmark = pytest.mark.filterwarnings("error")
Y = np.random.default_rng(0).standard_cauchy(1000)


def by_number(sets, values):
    return {int(q): value for q, value in zip(sets.numbers, values, strict=True) if value}


def test_weight_classes_of_a_worked_example():
    y = 7 * np.array([0.5, -0.2, 0.15, 0.1, 0.05, 0])
    sets = level_sets(y, np.array([[1, 1, 0, 0, 0, 0], [0, 0, 1, -1, 1, 1]]))
    assert by_number(sets, sets.before.counts) == {2: 1, 3: 2, 4: 1, 5: 1}
    assert by_number(sets, sets.before.masses) == pytest.approx({2: 0.5, 3: 0.35, 4: 0.1, 5: 0.05})
    assert by_number(sets, sets.after.masses) == pytest.approx({2: 0.3, 4: 0.1})
    assert sets.before.zeros == 1


def test_absolute_level_sets_start_at_powers_of_two_and_pool_all_under_two():
    sets = level_sets([1e-9, 1, -1.99, 2, 3.9, -4, 8], np.eye(7), definition="absolute")
    assert by_number(sets, sets.before.counts) == {0: 3, 1: 2, 2: 1, 3: 1}


def test_a_single_entry_is_in_class_one():
    sets = level_sets([0, -3], np.eye(2))
    assert by_number(sets, sets.before.counts) == {1: 1}


@pytest.mark.parametrize("p", [1, 1.5, 2])
@pytest.mark.parametrize("definition", ["relative", "absolute"])
def test_counts_and_masses_add_up(definition, p):
    S = make_sketch("sparse-cauchy", r=500, n=len(Y))
    sets = level_sets(Y, S, p, definition=definition)
    assert (sets.before.counts.sum(), sets.after.counts.sum() + sets.after.zeros) == (1000, 500)
    assert sets.before.masses.sum() == pytest.approx(1)
    ratio = np.linalg.norm(S.toarray() @ Y, p) / np.linalg.norm(Y, p)
    assert sets.after.masses.sum() == pytest.approx(ratio**p)


@pytest.mark.parametrize("name", SKETCHES)
def test_each_class_alone_matches_the_explicit_matrix(name):
    S = make_sketch(name, r=64, n=len(Y), d=2)
    sets = level_sets(Y, S)
    y = Y / np.abs(Y).sum()
    for q, alone in list(zip(sets.numbers, sets.alone, strict=True))[1:]:
        part = np.where((2.0**-q < abs(y)) & (abs(y) <= 2.0 ** (1 - q)), y, 0)
        assert alone == pytest.approx(np.abs(S.toarray() @ part).sum())


@pytest.mark.parametrize(
    ("y", "message"), [([0, 0], "all zeros"), ([1, np.nan], "row 1"), (np.eye(2), "a vector")]
)
def test_a_bad_vector_is_named(y, message):
    with pytest.raises(ValueError, match=message):
        level_sets(y, np.eye(2))


@pytest.mark.parametrize("name", ["random-boundary", "m-sketch"])
def test_the_cells_match_the_explicit_matrix_and_add_up_to_the_length(name):
    S = make_sketch(name, r=90, n=len(Y), branching=4.0)
    classes = weight_classes(Y)
    grid, explicit = level_grid(classes, S), S.toarray()
    assert classes.masses.sum() == pytest.approx(1)
    assert grid.ratio == pytest.approx(np.abs(explicit @ Y).sum() / np.abs(Y).sum())
    assert sum(map(grid.mass_from, Regime)) == pytest.approx(grid.ratio)
    for h, rows in enumerate(S.parts.values()):
        for j in range(len(classes.counts)):
            is_member = classes.members == j
            part = explicit[rows] @ (classes.y * is_member)
            assert grid.alone[h, j] == pytest.approx(np.abs(part).sum())
            assert grid.contributed[h, j] == pytest.approx(np.sign(explicit[rows] @ Y) @ part)
            assert grid.sampled[h, j] == np.count_nonzero(explicit[rows][:, is_member])


def test_the_regimes_of_the_two_level_vector():
    """64 large entries and 4,032 small, at rates 1, 1/32, 1/1,024 and 1/32,768."""
    classes = weight_classes(make_matrix("two-level", n=4096, d=1)[:, 0])
    grid = level_grid(
        classes, make_sketch("m-sketch", r=64, n=4096, branching=32.0, levels=3), crowd=3
    )
    assert classes.counts.tolist() == [64, 4032]
    assert grid.regimes.tolist() == [
        [Regime.JUST_RIGHT, Regime.OVERSAMPLED],
        [Regime.BADLY_CONCENTRATED, Regime.OVERSAMPLED],
        [Regime.DEAD, Regime.JUST_RIGHT],
        [Regime.DEAD, Regime.BADLY_CONCENTRATED],
    ]


def test_at_every_shift_a_class_has_one_just_right_level_and_is_seldom_left_to_luck():
    """Li, Woodruff and Yasuda 2021, Lemma 3.15: the window takes log(b/a)/log B of the shifts."""
    classes = weight_classes(np.ones(1000))
    sketches = (
        make_sketch("random-boundary", r=16, n=1000, branching=1000.0, levels=4, shift=u)
        for u in (np.arange(200) + 0.5) / 200
    )
    regimes = np.array([level_grid(classes, S, dead=0.4, crowd=4).regimes[:, 0] for S in sketches])
    assert np.all(np.sum(regimes == Regime.JUST_RIGHT, axis=1) == 1)
    assert np.sum(regimes == Regime.BADLY_CONCENTRATED) / 200 == pytest.approx(1 / 3, abs=0.01)


def test_many_small_classes_are_pooled_and_not_given_a_regime():
    classes = weight_classes(0.5 ** np.arange(40))
    assert classes.is_last_pooled and classes.counts.sum() == 40 and classes.masses[-1] < 0.002
    grid = level_grid(classes, make_sketch("m-sketch", r=8, n=40))
    assert set(grid.regimes[:, -1]) == {Regime.POOLED}
