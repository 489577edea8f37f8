import numpy as np
import pytest
from scipy.linalg import hadamard

from pages.playground.spreading import COMB, FLAT, PANEL
from sketchkit.analysis.playground.spreading import mixed, random_signs, spread
from tests.browser.driver import query
from tests.playground import hands
from tests.playground.views import headlines


@pytest.mark.parametrize("rounds", range(5))
def test_each_round_doubles_the_hadamard_blocks(rounds):
    x, signs, size = np.arange(16.0) ** 2, random_signs(3), 2**rounds
    H = np.kron(np.eye(16 // size), hadamard(size)) / np.sqrt(size)
    np.testing.assert_allclose(mixed(x, rounds=rounds, signs=signs), H @ (signs * x), atol=1e-10)
    assert headlines(PANEL, rounds=rounds)["after"] == pytest.approx(size)


def test_a_flat_vector_collapses_unless_signs_are_random():
    assert headlines(PANEL, vector=FLAT) == {"before": 16, "after": 1, "largest": 4}
    # Only 32 of the 65,536 choices of signs give a spike: two in 50 seeds has chance 3×10⁻⁴.
    assert sum(spread(mixed(FLAT, signs=random_signs(seed))) < 3 for seed in range(50)) < 2


def test_the_stack_never_spreads_less_than_the_comb():
    assert headlines(PANEL, vector=COMB, stack=True)["after"] == pytest.approx(8)
    rng = np.random.default_rng(0)
    sparse = rng.integers(-1, 2, (300, 16)) * (rng.random((300, 16)) < rng.random((300, 1)))
    near = COMB + 0.05 * rng.normal(size=(100, 16))
    assert min(spread(mixed(x, stack=True)) for x in (*sparse, *near) if x.any()) >= 8 - 1e-9


def test_one_stroke_draws_many_entries_from_all_zeros(server, tab):
    zeros = ",".join("0" * 16)
    hands.open_scene(tab, f"{server.url}/playground?view=spreading&vector={zeros}&flip=1&rounds=3")
    assert hands.outputs(tab) == {"before": 0, "after": 0, "largest": 0}
    hands.assert_agrees_with_library(tab)
    hands.drag(tab, hands.handle(tab, "Entry 2 of"), 70, 200)
    assert query(tab)["vector"].split(",").count("0") <= 8
    hands.assert_agrees_with_library(tab)
