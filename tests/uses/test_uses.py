"""The numbers behind the Uses page against independent answers, and what its views claim."""

import base64
import io
from itertools import product as every

import numpy as np
import pytest
from PIL import Image
from scipy import stats

from pages.ui.panels.settings import settings_from
from pages.uses import PAGE
from sketchkit.analysis.uses import averaging
from sketchkit.analysis.uses.photograph import rank_trial
from sketchkit.analysis.uses.product import METHODS, Product, flight_correlations
from sketchkit.analysis.uses.words import WordCounters
from sketchkit.data.media import load_photograph, load_word_counts
from sketchkit.data.tables import load_table
from tests.app.test_panels import assert_python_reproduces
from tests.app.views import finished_view

pytestmark = pytest.mark.xdist_group("views")

ROWS = (16, 32, 64, 128, 256, 512)


def shown(name, **changes):
    panel = PAGE.panel(name)
    return finished_view(panel, settings_from(panel.options, changes))


def numbers(name, **changes):
    return {headline.name: headline.value for headline in shown(name, **changes).headlines}


@pytest.mark.parametrize("seed", range(3))
def test_an_iteration_or_spare_rows_close_the_gap_to_the_best_picture(seed):
    def excess(sketch="gaussian", oversampling=10, iterations=0, k=40):
        settings = {"sketch": sketch, "oversampling": oversampling, "iterations": iterations}
        return rank_trial(k, seed=seed, **settings).excess

    assert 0 < excess(iterations=1) < 0.03 < excess(oversampling=40) < 0.3 < excess()
    assert excess("uniform", oversampling=0, k=10) > 0.3


def test_each_frame_holds_the_pictures_that_its_captions_describe():
    A = load_photograph()
    for frame in shown("photograph").figure.frames[:6]:
        for image, caption in zip(frame.data, frame.layout.annotations[-2:], strict=False):
            pixels = Image.open(io.BytesIO(base64.b64decode(image.source.partition(",")[2])))
            stated = float(caption.text.partition("<br>")[2].partition("%")[0]) / 100
            error = np.linalg.norm(A - np.asarray(pixels)) / np.linalg.norm(A)
            assert error == pytest.approx(stated, rel=0.05)  # clipping and JPEG move it a little


def test_the_product_is_the_matrix_of_correlations():
    table = load_table("flights")
    columns = table.A[:, 1], table.b, table.A[:, 4], table.A[:, 2], table.A[:, 3]
    np.testing.assert_allclose(flight_correlations().exact, np.corrcoef(columns), atol=1e-10)


SMALL = Product(np.array([[1.0, 2], [0.5, -1], [-4, 3]]), ("a", "b"))


def every_sketch(method):
    """(probability, S) for all the sketches of SMALL with two rows."""
    if method == "countsketch":
        for buckets, signs in every(every((0, 1), repeat=3), every((-1, 1), repeat=3)):
            yield 1 / 64, np.eye(2)[:, buckets] * signs
        return
    weights = np.sum(SMALL.Z**2, axis=1) if method == "length" else np.ones(3)
    for rows in map(list, every(range(3), repeat=2)):
        chances = weights[rows] / weights.sum()
        yield chances.prod(), np.eye(3)[rows] / np.sqrt(2 * chances)[:, None]


@pytest.mark.parametrize("method", METHODS)
def test_expected_and_measured_errors_are_those_of_all_possible_sketches(method):
    """A false alarm has chance 10⁻⁴. A sketch with a row more than it should have is rejected."""
    chances, sketches = zip(*every_sketch(method), strict=True)
    squares = np.array([SMALL.error(SMALL.Z.T @ S.T @ S @ SMALL.Z) ** 2 for S in sketches])
    mean = chances @ squares
    assert SMALL.expected_error(method, 2) ** 2 == pytest.approx(mean)
    allowed = stats.norm.isf(0.5e-4) * np.sqrt(chances @ (squares - mean) ** 2 / 1500)
    right, too_tall = SMALL.measured_errors(method, (2, 3), 1500, seed=0) ** 2
    assert abs(right - mean) < allowed < abs(too_tall - mean)


def test_four_times_the_rows_halve_the_error_and_length_beats_uniform():
    before, after = numbers("product"), numbers("product", r=2048)
    assert after["expected"] == pytest.approx(before["expected"] / 2)
    assert before["uniform_factor"] > 10
    drawn = {trace.name: trace.y for trace in shown("product").figure.data if "meas" in trace.name}
    assert np.all(drawn["Sampling by length, measured"] < drawn["Uniform sampling, measured"])


@pytest.mark.parametrize(("counters", "tables"), [(512, 3), (50, 4), (16, 1)])
def test_the_word_counters_are_those_of_the_explicit_matrix(counters, tables):
    kept, x = WordCounters(counters=counters, tables=tables, seed=1), load_word_counts().counts
    rows, columns, values = kept.sketch.entries(0, len(x))
    S = np.zeros((counters, len(x)))
    S[rows, columns] = np.sign(values)
    plain, signed = np.abs(S) @ x, S @ x
    for word in range(0, len(x), 97):
        [own] = np.nonzero(S[:, word])
        assert kept.count_min[word] == plain[own].min()
        assert kept.count_sketch[word] == np.median(S[own, word] * signed[own])
    assert kept.share_too_low(kept.count_min) == 0
    assert 0.4 < kept.share_too_low(kept.count_sketch) < 0.6


def test_common_words_are_counted_well_until_the_counters_run_out():
    usual, starved = numbers("words"), numbers("words", counters=32)
    assert max(usual["min_error"], usual["sketch_error"]) < 0.15
    assert starved["min_error"] > 1
    assert numbers("words", word="smartphone")["count_min"] > 0


@pytest.mark.parametrize(
    ("typed", "word"),
    [
        (" Darcy’s! ", "darcy's"),
        ("", "elizabeth"),
        ("42", "elizabeth"),
        ('<b>"x\\', "b"),
        ("Ünïcode words", "ünïcode"),
    ],
)
def test_whatever_is_typed_gives_a_view_of_one_plain_word(typed, word):
    view = shown("words", word=typed)
    assert f"“{word}”" in view.meaning
    assert_python_reproduces(view)


def test_text_that_is_too_long_is_refused():
    with pytest.raises(ValueError, match="at most 30 characters"):
        shown("words", word="a" * 31)


def agrees(share, chance):
    """A false alarm has chance 10⁻⁵."""
    return stats.binomtest(round(share * averaging.DRAWS), averaging.DRAWS, chance).pvalue > 1e-5


def test_gaussian_tails_are_those_of_chi_squared_and_lie_under_every_bound():
    found = averaging.sketched_lengths("gaussian", ROWS, groups=5, seed=0)
    for r in ROWS:
        chance, of_a_group = (stats.chi2.sf(1.25 * m, m) for m in (r, r // 5))
        assert agrees(found.too_long(0.25, plain=True)[r], chance)
        assert agrees(found.too_long(0.25)[r], stats.binom.sf(2, 5, of_a_group))
        for epsilon, bound in every((0.1, 1), ("markov", "chebyshev", "chernoff")):
            assert stats.chi2.sf((1 + epsilon) * r, r) < getattr(averaging, bound)(r, epsilon)
    assert not agrees(found.too_long(0.25, plain=True)[64], stats.chi2.sf(1.25 * 32, 32))


def test_countsketch_breaks_chernoff_and_the_median_mends_it():
    """Six pairs of words are each enough to spoil a draw, if they meet with equal signs."""
    x = averaging.word_vector()
    assert np.sum(np.triu(2 * np.outer(x, x), 1) > 0.25) == 6
    found = numbers("averaging", sketch="countsketch", r=512, groups=5)
    assert agrees(found["one_sketch"], 6 / 2 / 512)
    assert not agrees(found["too_long"], 6 / 2 / 512)
    assert found["too_long"] < found["chernoff_bound"] < found["one_sketch"]
    assert found["one_sketch"] < found["chebyshev_bound"]
